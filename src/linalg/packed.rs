//! A sparse matrix laid out for many products.
//!
//! Most columns of a linear program have a handful of entries, so a plain loop spends its time
//! leaving loops. Here columns of like length are summed four at a time, which is why the iteration does
//! not use sprs's products. The test `beside_sprs` measures the two.

use crate::linalg::sparse::Csc;
use crate::support::memory;
use crate::support::parallel::{self, Shared};
use std::ops::Range;

/// Columns summed at a time: enough independent sums to hide the latency of an addition.
const WIDTH: usize = 4;
/// Columns up to this length are sorted by counting; the few longer ones by comparing.
const SHORT: usize = 64;
/// Columns are sorted within blocks of about this many entries and columns. A block's results then lie
/// close together in the cache, and threads that take different blocks write to different lines of it.
const BLOCK_WORK: usize = 16_384;
/// A loop whose end is not foreseen takes about as long as this many entries.
const ENTRIES_PER_CHANGE: usize = 10;

/// `WIDTH` columns, padded with zeros to one length. A block's last group repeats a column if need be.
struct Group {
    columns: [u32; WIDTH],
    length: u32,
}

pub(crate) struct Packed {
    rows: usize,
    cols: usize,
    /// For each block and then for the end, its first group and its first entry.
    blocks: Vec<(usize, usize)>,
    groups: Vec<Group>,
    index: Vec<[u32; WIDTH]>,
    value: Vec<[f64; WIDTH]>,
}

fn sort_by_length(matrix: &Csc, columns: Range<usize>, order: &mut Vec<u32>) {
    let bucket = |j: usize| matrix.range(j).len().min(SHORT);
    let mut next = [0; SHORT + 2];
    columns.clone().for_each(|j| next[bucket(j) + 1] += 1);
    (1..next.len()).for_each(|k| next[k] += next[k - 1]);
    let first_long = next[SHORT];
    order.resize(columns.len(), 0);
    for j in columns {
        order[next[bucket(j)]] = j as u32;
        next[bucket(j)] += 1;
    }
    order[first_long..].sort_by_key(|&j| matrix.range(j as usize).len());
}

/// `out = matrixᵀ * y`, with the bits that a packed copy would give.
pub(crate) fn multiply_unpacked(matrix: &Csc, y: &[f64], out: &mut [f64]) {
    let y = &y[..matrix.rows()];
    parallel::parts(&mut out[..matrix.cols()], matrix.nnz() + matrix.cols(), |columns, out| {
        for (j, out) in columns.zip(out) {
            // SAFETY: an index is a row of the matrix.
            *out = matrix.column(j).fold(0.0, |sum, (i, value)| sum + value * unsafe { *y.get_unchecked(i) });
        }
    });
}

impl Packed {
    /// Whether the lengths of the columns keep changing, so that a product without a copy would be much slower.
    pub fn is_needed_for(matrix: &Csc) -> bool {
        let changes =
            (1..matrix.cols()).filter(|&j| matrix.range(j).len() != matrix.range(j - 1).len()).count();
        ENTRIES_PER_CHANGE * changes > matrix.nnz()
    }

    pub fn new(matrix: &Csc) -> Self {
        let (rows, cols) = (matrix.rows(), matrix.cols());
        let (mut blocks, mut groups, mut order) =
            (vec![(0, 0)], Vec::with_capacity(cols / WIDTH + 1), Vec::new());
        let (mut first, mut total) = (0, 0);
        while first < cols {
            let work = |end: usize| matrix.range(end).start - matrix.range(first).start + end - first;
            let end = (first..cols).step_by(WIDTH).find(|&end| work(end) >= BLOCK_WORK).unwrap_or(cols);
            sort_by_length(matrix, first..end, &mut order);
            for columns in order.chunks(WIDTH) {
                let columns: [u32; WIDTH] = std::array::from_fn(|lane| columns[lane.min(columns.len() - 1)]);
                let length = matrix.range(columns[WIDTH - 1] as usize).len();
                groups.push(Group { columns, length: length as u32 });
                total += length;
            }
            blocks.push((groups.len(), total));
            first = end;
        }
        let (mut index, mut value, mut first) =
            (memory::repeated([0; WIDTH], total), memory::repeated([0.0; WIDTH], total), 0);
        for group in &groups {
            for (lane, &j) in group.columns.iter().enumerate() {
                for ((index, value), (i, v)) in
                    index[first..].iter_mut().zip(&mut value[first..]).zip(matrix.column(j as usize))
                {
                    (index[lane], value[lane]) = (i as u32, v);
                }
            }
            first += group.length as usize;
        }
        Self { rows, cols, blocks, groups, index, value }
    }

    /// Takes new values for the same pattern: `value(row, column)`, which is zero where there is no entry.
    pub fn refill(&mut self, value: impl Fn(usize, usize) -> f64) {
        let mut entries = self.index.iter().zip(&mut self.value);
        for group in &self.groups {
            for (k, (rows, values)) in entries.by_ref().take(group.length as usize).enumerate() {
                // Rows ascend, so a later row 0 is padding.
                for lane in (0..WIDTH).filter(|&lane| k == 0 || rows[lane] > 0) {
                    values[lane] = value(rows[lane] as usize, group.columns[lane] as usize);
                }
            }
        }
    }

    /// `out = selfᵀ * y`
    pub fn multiply_transposed(&self, y: &[f64], out: &mut [f64]) {
        let (y, out) = (&y[..self.rows], Shared::new(&mut out[..self.cols]));
        let count = self.blocks.len() - 1;
        let shares = parallel::threads_for(WIDTH * self.index.len() + self.cols).min(count);
        // Shares of equal work, since a few long columns can make one block much of the whole.
        let work = |&(groups, entries): &(usize, usize)| groups + entries;
        let start = |share: usize| {
            let before = work(&self.blocks[count]) * share / shares;
            self.blocks[self.blocks.partition_point(|block| work(block) < before)]
        };
        parallel::each(shares, &|share| {
            let ((first, mut entry), (end, _)) = (start(share), start(share + 1));
            let (indices, values, y, out) =
                (self.index.as_ptr(), self.value.as_ptr(), y.as_ptr(), out.pointer());
            for group in &self.groups[first..end] {
                let mut sums = [0.0; WIDTH];
                for _ in 0..group.length {
                    for (lane, sum) in sums.iter_mut().enumerate() {
                        // SAFETY: the groups' lengths add up to the entries. An index is a row of the matrix, or 0
                        // beside an entry that shows that there is a row.
                        *sum += unsafe {
                            (*values.add(entry))[lane] * *y.add((*indices.add(entry))[lane] as usize)
                        };
                    }
                    entry += 1;
                }
                for (&j, sum) in group.columns.iter().zip(sums) {
                    // SAFETY: the column is in range, and only this group has it.
                    unsafe { *out.add(j as usize) = sum };
                }
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::Instant;

    /// A matrix like an LP's, with one to six entries in a column, and a vector for it.
    fn sample(rows: usize, cols: usize) -> (Csc, Vec<f64>) {
        let rng = &mut fastrand::Rng::with_seed(1);
        let mut entries = Vec::new();
        (0..cols)
            .for_each(|j| entries.extend((0..rng.usize(1..=6)).map(|_| (rng.usize(..rows), j, rng.f64()))));
        (Csc::from_entries(rows, cols, entries.into_iter()), (0..rows).map(|_| rng.f64()).collect())
    }

    #[test]
    fn the_product_has_the_bits_of_the_plain_one() {
        let ((matrix, y), mut products) = (sample(40, 101), [[0.0; 101]; 3]);
        matrix.multiply_transposed(&y, &mut products[0]);
        Packed::new(&matrix).multiply_transposed(&y, &mut products[1]);
        multiply_unpacked(&matrix, &y, &mut products[2]);
        assert_eq!(products, [products[0]; 3]);
    }

    #[test]
    #[ignore = "a benchmark: cargo test --release --lib beside_sprs -- --ignored --nocapture"]
    fn beside_sprs() {
        let ((matrix, y), mut out) = (sample(20_000, 60_000), vec![0.0; 60_000]);
        let packed = Packed::new(&matrix);
        let mut seconds = |multiply: &dyn Fn(&mut [f64])| {
            let started = Instant::now();
            (0..200).for_each(|_| multiply(std::hint::black_box(&mut out)));
            started.elapsed().as_secs_f64()
        };
        let plain = seconds(&|out| matrix.multiply_transposed(&y, out));
        println!(
            "sprs takes {:.1} times as long",
            plain / seconds(&|out| packed.multiply_transposed(&y, out))
        );
    }
}
