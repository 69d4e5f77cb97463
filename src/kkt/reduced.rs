//! The matrix that is factorized: the Newton system with some columns eliminated.
//!
//! Eliminating every column gives the normal equations, and none the augmented system. Columns
//! that are dense, or coupled through Q, are kept. The kept columns come first, then the rows.
//! With subscripts for the kept and the eliminated columns, and the diagonal W = (Qₑ + Dₑ)⁻¹:
//!
//! ```text
//! [ -(Qₖ + Dₖ)        Aₖᵀ       ] [xₖ]   [     fₖ      ]
//! [     Aₖ      Aₑ W Aₑᵀ + δI ] [y ] = [ g + Aₑ W fₑ ],      xₑ = W (Aₑᵀ y − fₑ)
//! ```

use super::Budget;
use super::gram::Gram;
use super::ldl::{Pattern, Precision};
use super::singletons::Singletons;
use crate::linalg::dense::{Block, OUTSIDE};
use crate::linalg::vector::{assign, modify};
use crate::problem::Model;
use crate::support::control::Control;
use crate::support::error::Result;
use crate::support::memory;
use crate::support::parallel::{self, Shared};

/// The position of a column that is not kept.
const ELIMINATED: u32 = u32::MAX;
/// The position of one that is eliminated with the dense block.
const IN_BLOCK: u32 = u32::MAX - 1;
/// The least that an entry of the pattern will take: its index, and 24 bytes in the ordering.
const BYTES_PER_ENTRY: usize = 28;
/// Rows between two looks at the clock. A row takes at most one pass over A.
const ROWS_PER_CHECK: usize = 64;

/// An entry of an eliminated column, as its row sees it.
#[derive(Clone, Copy, Default)]
struct RowEntry {
    col: u32,
    /// Its place in A's arrays, and the end of its column there.
    at: u32,
    end: u32,
}

pub(super) struct Reduced {
    kept: Vec<u32>,
    /// The number of entries in A.
    entries: usize,
    row_start: Vec<u32>,
    row_entries: Vec<RowEntry>,
    /// The lower triangle's pattern.
    start: Vec<usize>,
    index: Vec<u32>,
    /// 1 / (Q + D) for eliminated columns, and 0 for kept ones.
    weights: Vec<f64>,
    /// For each row and then for the end, the multiplications of the rows before it, and one more for each row.
    work_before: Vec<usize>,
    /// For each thread, one row of the normal equations while it is summed; otherwise zero.
    sums: Vec<f64>,
    scratch: Vec<f64>,
    /// The eliminated columns outside the dense block, when A is not multiplied by as a whole: they are too
    /// small a part of it, or there is such a block.
    few_eliminated: Option<Vec<u32>>,
    gram: Option<Gram>,
    /// The eliminated columns, if none has two entries. The fields that serve other columns are then empty.
    singletons: Option<Singletons>,
    cols: usize,
    assembly_work: f64,
}

/// Whether Q has nothing off the diagonal in column `j`.
pub(super) fn is_separable(model: &Model, j: usize) -> bool {
    model.hessian.rows_of(j).iter().all(|&i| i as usize == j)
}

impl Reduced {
    /// Eliminates the columns of `block`, and those for which `eliminates` holds. All must be separable.
    pub fn new(
        model: &Model,
        block: Option<Block>,
        eliminates: impl Fn(usize) -> bool,
        budget: Budget,
    ) -> Result<Self> {
        let (matrix, cols, rows) = (&model.matrix, model.cols(), model.rows());
        let mut position = vec![ELIMINATED; cols];
        block.iter().flat_map(|block| &block.cols).for_each(|&j| position[j as usize] = IN_BLOCK);
        let kept: Vec<u32> =
            (0..cols).filter(|&j| position[j] == ELIMINATED && !eliminates(j)).map(|j| j as u32).collect();
        kept.iter().enumerate().for_each(|(place, &j)| position[j as usize] = place as u32);
        let eliminated = || (0..cols).filter(|&j| position[j] == ELIMINATED);
        let mut row_start = vec![0u32; rows + 2];
        eliminated().for_each(|j| matrix.rows_of(j).iter().for_each(|&i| row_start[i as usize + 2] += 1));
        (2..rows + 2).for_each(|i| row_start[i] += row_start[i - 1]);
        let mut row_entries = vec![RowEntry::default(); row_start[rows + 1] as usize];
        let mut products = block.as_ref().map_or(0, |block| block.rows.len().pow(2) / 2);
        for j in eliminated() {
            products = products.saturating_add(matrix.range(j).len().pow(2) / 2);
            for at in matrix.range(j) {
                let next = &mut row_start[matrix.indices()[at] as usize + 1];
                row_entries[*next as usize] =
                    RowEntry { col: j as u32, at: at as u32, end: matrix.range(j).end as u32 };
                *next += 1;
            }
        }
        let most =
            products.min(rows.saturating_mul(rows) / 2) + matrix.nnz() + model.hessian.nnz() + cols + rows;
        // The bound may be far above the truth, so only the pattern itself can exceed `memory_limit`.
        let room = most.min(budget.left() / BYTES_PER_ENTRY);
        budget.require(room.saturating_mul(BYTES_PER_ENTRY), "the linear system")?;
        let (start, index) = (Vec::with_capacity(kept.len() + rows + 1), memory::with_capacity(room));
        let is_diagonal = rows > 0 && block.is_none() && eliminated().all(|j| matrix.range(j).len() <= 1);
        let few_eliminated: Option<Vec<u32>> = (!is_diagonal
            && (block.is_some() || 4 * row_entries.len() < matrix.nnz()))
        .then(|| eliminated().map(|j| j as u32).collect());
        let (weights, sums, scratch) = (
            memory::repeated(0.0, if is_diagonal { 0 } else { cols }),
            Vec::new(),
            memory::repeated(0.0, if is_diagonal || few_eliminated.is_some() { 0 } else { cols + rows }),
        );
        let mut reduced = Self {
            kept,
            entries: matrix.nnz(),
            row_start,
            row_entries,
            start,
            index,
            weights,
            work_before: vec![0; rows + 1],
            sums,
            scratch,
            few_eliminated,
            gram: block.map(Gram::new),
            singletons: None,
            cols,
            assembly_work: 0.0,
        };
        reduced.find_pattern(model, &position, room, most, budget)?;
        let products = reduced.row_entries.iter().map(|entry| f64::from(entry.end - entry.at));
        reduced.assembly_work = products.sum::<f64>() + reduced.index.len() as f64;
        if is_diagonal {
            let eliminated: Vec<u32> = eliminated().map(|j| j as u32).collect();
            reduced.singletons = Some(Singletons::new(matrix, &eliminated));
            (reduced.row_start, reduced.row_entries, reduced.work_before) = Default::default();
        }
        Ok(reduced)
    }

    /// Gives up past `room` entries, of the `most` that there may be. `position` has each column's place among the kept ones.
    fn find_pattern(
        &mut self,
        model: &Model,
        position: &[u32],
        room: usize,
        most: usize,
        budget: Budget,
    ) -> Result<()> {
        let first_row = self.kept.len() as u32;
        for (place, &j) in self.kept.iter().enumerate() {
            self.start.push(self.index.len());
            self.index.push(place as u32);
            let coupled = model.hessian.rows_of(j as usize);
            let below = coupled[coupled.partition_point(|&i| i <= j)..].iter();
            self.index.extend(below.map(|&i| position[i as usize]));
            self.index.extend(model.matrix.rows_of(j as usize).iter().map(|i| first_row + i));
        }
        let mut seen_by = vec![u32::MAX; model.rows()];
        for row in 0..model.rows() {
            if self.index.len() > room {
                budget.require(most.saturating_mul(BYTES_PER_ENTRY), "the linear system")?;
            }
            if row % ROWS_PER_CHECK == 0 {
                budget.control.check()?;
            }
            self.start.push(self.index.len());
            self.index.push(first_row + row as u32);
            // The rows of the dense block come first.
            let dense =
                self.gram.as_ref().and_then(|gram| gram.block.rows.get(gram.block.place[row] as usize..));
            for &other in dense.into_iter().flatten().skip(1) {
                seen_by[other as usize] = row as u32;
                self.index.push(first_row + other);
            }
            self.work_before[row + 1] = self.work_before[row] + 1 + dense.map_or(0, <[u32]>::len);
            for entry in &self.row_entries[self.row_start[row] as usize..self.row_start[row + 1] as usize] {
                self.work_before[row + 1] += (entry.end - entry.at) as usize;
                for &other in &model.matrix.indices()[entry.at as usize + 1..entry.end as usize] {
                    if std::mem::replace(&mut seen_by[other as usize], row as u32) != row as u32 {
                        self.index.push(first_row + other);
                    }
                }
            }
        }
        self.start.push(self.index.len());
        Ok(())
    }

    /// Makes the rows of each column ascend, which our own factorization does not need.
    pub fn sort_rows(&mut self) {
        self.start.windows(2).for_each(|ends| self.index[ends[0]..ends[1]].sort_unstable());
    }

    /// Gives up the rows that the assembly does not read. [`Self::pattern`] is then of no use.
    pub fn forget_pattern(&mut self) {
        let unread = if self.singletons.is_some() { self.size() } else { self.kept.len() };
        memory::give_back(&mut self.index[..self.start[unread]]);
        if self.singletons.is_some() {
            memory::give_back(&mut self.start[self.kept.len() + 1..]);
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.index[..])
            + size_of_val(&self.row_entries[..])
            + 24 * (self.size() + self.cols)
            + self.gram.as_ref().map_or(0, Gram::bytes)
            + self.singletons.as_ref().map_or(0, Singletons::bytes)
    }

    pub fn gram(&self) -> Option<&Gram> {
        self.gram.as_ref()
    }

    pub fn pattern(&self) -> Pattern<'_> {
        Pattern { start: &self.start, index: &self.index }
    }

    pub fn num_kept(&self) -> usize {
        self.kept.len()
    }

    pub fn size(&self) -> usize {
        self.start.len() - 1
    }

    /// Multiplications in one [`Self::assemble`], apart from the dense block's.
    pub fn assembly_work(&self) -> f64 {
        self.assembly_work
    }

    /// Writes the values that follow the pattern. Each row's diagonal grows by the share `boost`. The dense
    /// block's part is formed in `precision`.
    pub fn assemble(
        &mut self,
        model: &Model,
        diagonal: &[f64],
        delta: f64,
        (boost, precision): (f64, Precision),
        values: &mut [f64],
        control: &Control,
    ) -> Result<()> {
        let (matrix, hessian, first_row) = (&model.matrix, &model.hessian, self.kept.len());
        let (values, kept_entries) = (Shared::new(values), self.start[first_row]);
        parallel::ranges(kept_entries, kept_entries, |entries| {
            let [first, end] = [entries.start, entries.end]
                .map(|at| self.start[..first_row].partition_point(|&start| start < at));
            for place in first..end {
                // SAFETY: each column begins in one range.
                let out = unsafe { values.part_mut(self.start[place]..self.start[place + 1]) };
                let j = self.kept[place] as usize;
                let (curvature, couplings) = out.split_at_mut(out.len() - matrix.range(j).len());
                couplings.iter_mut().zip(&matrix.values()[matrix.range(j)]).for_each(|(out, v)| *out = *v);
                curvature[0] = -diagonal[j] - model.hessian_diagonal()[j];
                let below = &hessian.values()[hessian.range(j).end + 1 - curvature.len()..];
                curvature[1..].iter_mut().zip(below).for_each(|(out, v)| *out = -v);
            }
        });
        assert_eq!((matrix.nnz(), matrix.rows()), (self.entries, self.size() - first_row), "another pattern");
        if let Some(singletons) = &mut self.singletons {
            // SAFETY: no other thread is left.
            let pivots = unsafe { values.part_mut(kept_entries..kept_entries + model.rows()) };
            singletons.assemble(model, diagonal, pivots);
            modify(pivots, [], |own, []| own * (1.0 + boost) + delta);
            return control.check();
        }
        assign(&mut self.weights, [diagonal, model.hessian_diagonal()], |[d, curvature]| {
            1.0 / (d + curvature)
        });
        self.kept.iter().for_each(|&j| self.weights[j as usize] = 0.0);
        if let Some(gram) = &mut self.gram {
            gram.form(matrix, &self.weights, precision, control)?;
        }
        let (rows, total) = (model.rows(), self.work_before[model.rows()]);
        let shares = parallel::threads_for(total);
        let mut sums = std::mem::take(&mut self.sums);
        if sums.len() < shares * rows {
            sums = memory::filled(0.0, shares * rows, "the linear system")?;
        }
        let (all_sums, this) = (Shared::new(&mut sums), &*self);
        let first = |share: usize| this.work_before.partition_point(|&work| work < total * share / shares);
        let entries_of_a = (matrix.indices(), matrix.values());
        parallel::each(shares, &|share| {
            // SAFETY: each share has its own sums.
            let sums = unsafe { all_sums.part_mut(share * rows..(share + 1) * rows) };
            let goes_on = |row: &usize| !row.is_multiple_of(ROWS_PER_CHECK) || control.stop().is_none();
            for row in (first(share)..first(share + 1)).take_while(goes_on) {
                let entries = this.start[first_row + row]..this.start[first_row + row + 1];
                // SAFETY: each row is in one share.
                let values = unsafe { values.part_mut(entries.clone()) };
                let mut own = this.sum_row(entries_of_a, row, sums);
                if let Some(gram) = this.gram.as_ref().filter(|gram| gram.block.place[row] != OUTSIDE) {
                    own += gram.add_column(gram.block.place[row] as usize, sums);
                }
                values[0] = own * (1.0 + boost) + delta;
                for (value, &other) in values[1..].iter_mut().zip(&this.index[entries][1..]) {
                    *value = std::mem::take(&mut sums[other as usize - first_row]);
                }
            }
        });
        self.sums = sums;
        control.check()
    }

    /// Adds a row of A W Aᵀ past its diagonal into `sums`, and gives the diagonal. sprs's general product
    /// would find the pattern and form both triangles every time.
    #[inline(always)]
    fn sum_row(&self, (indices, values): (&[u32], &[f64]), row: usize, sums: &mut [f64]) -> f64 {
        let mut own = 0.0;
        for entry in &self.row_entries[self.row_start[row] as usize..self.row_start[row + 1] as usize] {
            // SAFETY: the matrix has the pattern that the entries were taken from, and `sums` has its rows.
            unsafe {
                let first = *values.get_unchecked(entry.at as usize);
                let scaled = first * self.weights.get_unchecked(entry.col as usize);
                own += scaled * first;
                for at in entry.at as usize + 1..entry.end as usize {
                    *sums.get_unchecked_mut(*indices.get_unchecked(at) as usize) +=
                        scaled * values.get_unchecked(at);
                }
            }
        }
        own
    }

    /// The entry of (f, g) that an index of the reduced system stands for.
    pub fn place(&self, index: usize) -> usize {
        self.kept.get(index).map_or_else(|| self.cols + index - self.kept.len(), |&j| j as usize)
    }

    /// Adds Aₑ W fₑ to g, which leaves the reduced right-hand side at its [places](Self::place) in (f, g).
    pub fn reduce(&mut self, model: &Model, rhs: &mut [f64]) -> Result<()> {
        let (f, g) = rhs.split_at_mut(model.cols());
        if let Some(singletons) = &self.singletons {
            singletons.reduce(f, g);
        } else if self.few_eliminated.is_some() {
            let (values, weights) = (model.matrix.values(), &self.weights[..]);
            let term = |&RowEntry { col, at, .. }: &RowEntry| {
                values[at as usize] * (f[col as usize] * weights[col as usize])
            };
            parallel::parts(g, 2 * (g.len() + self.row_entries.len()), |range, sums| {
                for (sum, ends) in sums.iter_mut().zip(self.row_start[range.start..].windows(2)) {
                    let entries = &self.row_entries[ends[0] as usize..ends[1] as usize];
                    *sum = entries.iter().fold(*sum, |sum, entry| sum + term(entry));
                }
            });
            self.gram.iter().for_each(|gram| gram.reduce(f, g));
        } else {
            let (weighted, sums) = self.scratch.split_at_mut(f.len());
            assign(weighted, [f, &self.weights], |[f, weight]| f * weight);
            model.multiply(weighted, sums)?;
            modify(g, [sums], |g, [sum]| sum + g);
        }
        Ok(())
    }

    /// Overwrites fₑ with xₑ, once the reduced solution is at its places in (f, g).
    pub fn expand(&mut self, model: &Model, rhs: &mut [f64]) -> Result<()> {
        let (x, y) = rhs.split_at_mut(model.cols());
        if let Some(singletons) = &self.singletons {
            singletons.expand(y, x);
        } else if let Some(eliminated) = &self.few_eliminated {
            let x = Shared::new(x);
            parallel::ranges(eliminated.len(), 4 * eliminated.len(), |range| {
                for j in eliminated[range].iter().map(|&j| j as usize) {
                    // SAFETY: no column is listed twice.
                    let x = unsafe { &mut x.part_mut(j..j + 1)[0] };
                    *x = (model.matrix.column_dot(j, y) - *x) * self.weights[j];
                }
            });
        } else {
            let priced = &mut self.scratch[..x.len()];
            model.multiply_transposed(y, priced)?;
            self.kept.iter().for_each(|&j| priced[j as usize] = x[j as usize]);
            modify(x, [priced, &self.weights], |f, [priced, weight]| (priced - f) * weight);
            self.kept.iter().for_each(|&j| x[j as usize] = priced[j as usize]);
        }
        self.gram.iter().for_each(|gram| gram.expand(y, x));
        Ok(())
    }
}
