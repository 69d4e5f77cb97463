//! The dense block of a sparse matrix: finding it, and products with it.
//!
//! A product reads each entry once and no index, in an order that the number of threads does not change.

use super::sparse::Csc;
use super::vector::simd;
use crate::support::memory;
use crate::support::parallel::{self, LEAST_SHARE, Shared};
use std::array::from_fn;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

/// The rows that one vector instruction of AVX2 takes, and the columns that share one pass over a vector.
const GROUP: usize = 4;
/// A block has at least this many rows and this many columns. With fewer, the sparse loops are as quick.
const LEAST_SIDE: usize = 16;
/// Each of its columns and rows has at least this share of its entries. A stored zero costs a third of a sparse entry.
const LEAST_FILL: f64 = 0.5;
/// The most parts in which a product is summed, and so the most threads.
const MOST_PARTS: usize = 32;
/// The place of a row or column that is outside the block.
pub(crate) const OUTSIDE: u32 = u32::MAX;

/// Rows and columns, each ascending, that meet in mostly nonzero entries.
#[derive(Clone)]
pub(crate) struct Block {
    pub rows: Vec<u32>,
    pub cols: Vec<u32>,
    /// For each row of the matrix, its place among `rows`.
    pub place: Vec<u32>,
    /// For each column of the matrix, whether its rows are exactly `rows`.
    pub is_full: Vec<bool>,
}

impl Block {
    /// The block of the long columns that `admits` allows, if they share their rows.
    pub fn find(matrix: &Csc, admits: impl Fn(usize) -> bool) -> Option<Self> {
        let length = |j: u32| matrix.range(j as usize).len();
        let long = || (0..matrix.cols() as u32).filter(|&j| length(j) >= LEAST_SIDE && admits(j as usize));
        let entries: usize = long().map(length).sum();
        if entries < LEAST_SIDE * LEAST_SIDE {
            return None;
        }
        // The length of the column that holds the median entry, so that neither short nor lone ones decide.
        let (mut cols, mut seen): (Vec<u32>, usize) = (long().collect(), 0);
        let mut lengths: Vec<usize> = cols.iter().map(|&j| length(j)).collect();
        lengths.sort_unstable();
        let usual = lengths.into_iter().find(|length| {
            seen += length;
            2 * seen >= entries
        })?;
        let fills = |count: usize, of: usize| count as f64 >= LEAST_FILL * of as f64;
        cols.retain(|&j| fills(length(j), usual));
        let is_whole = |&&j: &&u32| length(j) == matrix.rows();
        let mut place = vec![cols.iter().filter(is_whole).count() as u32; matrix.rows()];
        for &j in cols.iter().filter(|j| !is_whole(j)) {
            matrix.rows_of(j as usize).iter().for_each(|&i| place[i as usize] += 1);
        }
        let rows: Vec<u32> =
            (0..).zip(&place).filter(|&(_, &n)| fills(n as usize, cols.len())).map(|(i, _)| i).collect();
        let mut block = Self::new(matrix, rows, Vec::new(), place);
        cols.retain(|&j| fills(block.entries_within(matrix, j as usize), block.rows.len()));
        block.cols = cols;
        (block.rows.len().min(block.cols.len()) >= LEAST_SIDE).then_some(block)
    }

    /// The same for a symmetric matrix, with the same rows as columns.
    pub fn find_principal(matrix: &Csc) -> Option<Self> {
        let block = Self::find(matrix, |_| true)?;
        if block.rows == block.cols {
            return Some(block);
        }
        let Self { mut cols, place, .. } = block;
        cols.retain(|&j| place[j as usize] != OUTSIDE);
        (cols.len() >= LEAST_SIDE).then(|| Self::new(matrix, cols.clone(), cols, place))
    }

    fn new(matrix: &Csc, rows: Vec<u32>, cols: Vec<u32>, mut place: Vec<u32>) -> Self {
        place.fill(OUTSIDE);
        rows.iter().zip(0..).for_each(|(&i, k)| place[i as usize] = k);
        let is_full = (0..matrix.cols()).map(|j| matrix.rows_of(j) == rows).collect();
        Self { rows, cols, place, is_full }
    }

    /// How many entries of column `j` lie in the block's rows.
    pub fn entries_within(&self, matrix: &Csc, j: usize) -> usize {
        match matrix.rows_of(j) {
            rows if self.is_full[j] => rows.len(),
            rows => rows.iter().filter(|&&i| self.place[i as usize] != OUTSIDE).count(),
        }
    }

    /// Writes `entry` of each value that column `j` has in the block's rows from place `first` on. `out` is
    /// zero where it has none.
    #[inline(always)]
    pub fn read<T>(&self, matrix: &Csc, j: usize, first: usize, out: &mut [T], entry: impl Fn(f64) -> T) {
        if self.is_full[j] {
            let values = &matrix.values()[matrix.range(j)][first..];
            return out.iter_mut().zip(values).for_each(|(out, &value)| *out = entry(value));
        }
        for (i, value) in matrix.column(j) {
            if let Some(out) = (self.place[i] as usize).checked_sub(first).and_then(|k| out.get_mut(k)) {
                *out = entry(value);
            }
        }
    }
}

/// A matrix by columns, padded with zeros to whole groups of rows and columns.
pub(crate) struct Dense<T> {
    rows: usize,
    cols: usize,
    /// Each group of columns begins at the row of its first column.
    is_lower: bool,
    values: Vec<T>,
    /// The first group of each part, and then the end of the last.
    parts: Vec<usize>,
    room: Mutex<Room>,
}

struct Room {
    /// A value for each column, and one for each row.
    x: Vec<f64>,
    y: Vec<f64>,
    /// Each part's combination of its columns, and each column's inner product.
    sums: Vec<f64>,
    dots: Vec<f64>,
}

impl<T: Copy + Default + Into<f64> + Send + Sync> Dense<T> {
    pub fn zero(rows: usize, cols: usize, is_lower: bool) -> Self {
        let [height, width] = [rows, cols].map(|len| len.next_multiple_of(GROUP));
        let start = |group: usize| start_of(group, height, is_lower);
        let len = start(width / GROUP);
        // Adding up the parts takes a pass over a column for each.
        let count = (len / (16 * LEAST_SHARE)).min(width / 64).next_power_of_two().min(MOST_PARTS);
        let first = |part: usize| (0..).find(|&group| start(group) >= len * part / count).unwrap_or(0);
        let [x, y, sums, dots] = [width, height, count * height, width].map(|len| vec![0.0; len]);
        let (values, parts) = (memory::repeated(T::default(), len), (0..=count).map(first).collect());
        Self { rows, cols, is_lower, values, parts, room: Mutex::new(Room { x, y, sums, dots }) }
    }

    /// The distance between the columns of a matrix that is not triangular.
    pub fn height(&self) -> usize {
        self.rows.next_multiple_of(GROUP)
    }

    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// The first row of a group of columns, and the place of their values.
    fn group(&self, group: usize) -> (usize, Range<usize>) {
        let start = |group: usize| start_of(group, self.height(), self.is_lower);
        (if self.is_lower { GROUP * group } else { 0 }, start(group)..start(group + 1))
    }

    /// Calls `write(j, first, column)` for each column, whose stored rows begin at `first`.
    pub fn fill(&mut self, write: impl Fn(usize, usize, &mut [T]) + Sync) {
        let mut values = std::mem::take(&mut self.values);
        let (work, shared) = (values.len(), Shared::new(&mut values));
        parallel::ranges(self.parts.len() - 1, work, |parts| {
            for group in self.parts[parts.start]..self.parts[parts.end] {
                let (first, range) = self.group(group);
                // SAFETY: each group is in one part.
                let columns = unsafe { shared.part_mut(range) }.chunks_exact_mut(self.height() - first);
                (GROUP * group..self.cols)
                    .zip(columns)
                    .for_each(|(j, column)| write(j, first, &mut column[..self.rows - first]));
            }
        });
        self.values = values;
    }

    /// Gives `take(i, v)` each entry of M x, where `x(j)` is an entry of x.
    pub fn multiply(&self, x: impl Fn(usize) -> f64, take: impl FnMut(usize, f64)) {
        self.products::<true, false>(x, |_| 0.0, take, |_, _| ());
    }

    /// The same for Mᵀ y.
    pub fn multiply_transposed(&self, y: impl Fn(usize) -> f64, take: impl FnMut(usize, f64)) {
        self.products::<false, true>(|_| 0.0, y, |_, _| (), take);
    }

    /// M x if `COMBINES` and Mᵀ y if `DOTS`, in one pass over M.
    pub fn products<const COMBINES: bool, const DOTS: bool>(
        &self,
        x: impl Fn(usize) -> f64,
        y: impl Fn(usize) -> f64,
        mut take_row: impl FnMut(usize, f64),
        mut take_col: impl FnMut(usize, f64),
    ) {
        let (room, height) = (&mut *self.room.lock().unwrap_or_else(PoisonError::into_inner), self.height());
        room.x[..self.cols].iter_mut().enumerate().for_each(|(j, entry)| *entry = x(j));
        room.y[..self.rows].iter_mut().enumerate().for_each(|(i, entry)| *entry = y(i));
        let (x, y, sums, dots) =
            (room.x.as_chunks().0, &room.y, Shared::new(&mut room.sums), Shared::new(&mut room.dots));
        parallel::ranges(self.parts.len() - 1, self.values.len() / 2, |parts| {
            for part in parts {
                // SAFETY: each part has its own sums, and each group is in one part.
                let sums = unsafe { sums.part_mut(part * height..(part + 1) * height) };
                sums.fill(0.0);
                for (group, &x) in (self.parts[part]..self.parts[part + 1]).zip(&x[self.parts[part]..]) {
                    let (first, range) = self.group(group);
                    let found = simd(
                        #[inline(always)]
                        || {
                            sweep::<T, COMBINES, DOTS>(
                                &self.values[range],
                                x,
                                &y[first..],
                                &mut sums[first..],
                            )
                        },
                    );
                    // SAFETY: as above.
                    unsafe { dots.part_mut(GROUP * group..GROUP * (group + 1)) }.copy_from_slice(&found);
                }
            }
        });
        if COMBINES {
            let (total, others) = room.sums.split_at_mut(height);
            others
                .chunks_exact(height)
                .for_each(|part| total.iter_mut().zip(part).for_each(|(total, v)| *total += v));
            total[..self.rows].iter().enumerate().for_each(|(i, &sum)| take_row(i, sum));
        }
        if DOTS {
            room.dots[..self.cols].iter().enumerate().for_each(|(j, &dot)| take_col(j, dot));
        }
    }
}

/// The entries stored before a group of columns.
fn start_of(group: usize, height: usize, is_lower: bool) -> usize {
    GROUP * (group * height - if is_lower { GROUP * group * group.saturating_sub(1) / 2 } else { 0 })
}

/// Adds a group of columns times `x` to `sums`, and gives their inner products with `y`.
#[inline(always)]
fn sweep<T: Copy + Into<f64>, const COMBINES: bool, const DOTS: bool>(
    values: &[T],
    x: [f64; GROUP],
    y: &[f64],
    sums: &mut [f64],
) -> [f64; GROUP] {
    let count = y.len() / GROUP;
    let columns: [&[[T; GROUP]]; GROUP] = from_fn(|c| &values.as_chunks().0[c * count..][..count]);
    let (y, sums) = (&y.as_chunks::<GROUP>().0[..count], &mut sums.as_chunks_mut::<GROUP>().0[..count]);
    let mut dots = [[0.0; GROUP]; GROUP];
    for k in 0..count {
        let (entries, y): ([[f64; GROUP]; GROUP], _) =
            (from_fn(|c| from_fn(|lane| columns[c][k][lane].into())), y[k]);
        if COMBINES {
            let ([a, b, c, d], old) = (entries, sums[k]);
            sums[k] = from_fn(|i| old[i] + ((a[i] * x[0] + b[i] * x[1]) + (c[i] * x[2] + d[i] * x[3])));
        }
        if DOTS {
            dots = from_fn(|c| from_fn(|lane| dots[c][lane] + entries[c][lane] * y[lane]));
        }
    }
    // Kept apart from the loop, which the compiler would otherwise vectorize across the columns.
    std::hint::black_box(dots).map(|[a, b, c, d]| (a + b) + (c + d))
}
