//! The sparse LU factorization of a basis, with Forrest and Tomlin's update (1972).
//!
//! Pivots are numbered in the order of elimination, so L and U are plainly triangular. An update
//! retires the leaving column's pivot p and adds a new last one. With the spike s = L⁻¹a of the
//! entering column, and w = U⁻ᵀeₚ,
//!
//! ```text
//! new row of L = −w / wₚ,    new column of U = s,    new pivot = wᵀs / wₚ
//! ```
//!
//! Both factors are held by rows and by columns, so that all four triangular solves skip zeros.

mod dense;
mod elimination;
mod markowitz;
#[cfg(test)]
mod tests;

use super::lists::{Accumulator, Entry, Lists, Order, pairs};
use super::require_entries;
use crate::kkt::Budget;
use crate::support::error::Result;
use elimination::{Elimination, Triplet};

/// An entry of the factors, or of a sparse solution, that is this small is taken for rounding.
pub(super) const NEGLIGIBLE: f64 = 1e-14;
/// The two computations of an update's pivot may differ by this much, relatively.
const UPDATE_ERROR: f64 = 1e-9;
/// Most updates between factorizations, since their rounding errors add up.
const MAX_UPDATES: usize = 5000;
/// What a factorization spends on each row and on each entry of the factors, and on each entry that
/// elimination touches, in the time that a solve spends on an entry. Tuned on the test problems.
const ROW_COST: usize = 60;
const ENTRY_COST: usize = 18;
const ELIMINATION_COST: usize = 3;
/// In the same unit, what a solve spends on a line that it uses, and the lines that it passes over in one.
const LINE_COST: usize = 8;
const SCANNED_LINES: usize = 128;

const NONE: u32 = u32::MAX;

/// A triangular factor, by rows or by columns, without its diagonal.
#[derive(Default)]
struct Triangle {
    lines: Lists<Entry>,
    /// How many entries of each line the updates have added.
    added: Vec<u32>,
    /// The work of all solves with it, in entries.
    work: usize,
}

impl Triangle {
    fn fill(&mut self, size: usize, entries: impl Iterator<Item = (usize, Entry)> + Clone) {
        self.lines.fill(size, entries);
        self.added.clear();
        self.added.resize(size, 0);
    }

    /// Adds a last line to this, and the same entries to the same factor held the other way.
    fn extend(&mut self, transposed: &mut Self, entries: impl Iterator<Item = (usize, f64)>) {
        let last = self.lines.count();
        self.lines.append(entries.map(|(k, value)| Entry::new(k, value)));
        self.added.push(self.lines[last].len() as u32);
        transposed.lines.append([]);
        transposed.added.push(0);
        for (k, value) in pairs(&self.lines[last]) {
            transposed.lines.push(k, Entry::new(last, value));
            transposed.added[k] += 1;
        }
    }

    /// Substitution, which empties `work`. `finish` turns an entry into the solution's, or into
    /// `None` for zero. Returns the work that was due to updates.
    #[inline(always)]
    fn solve(
        &mut self,
        order: Order,
        work: &mut Accumulator,
        mut finish: impl FnMut(usize, f64) -> Option<f64>,
    ) -> usize {
        let (mut added, mut entries) = (0, self.lines.count() / SCANNED_LINES);
        work.drain(order, |work, k, value| {
            if let Some(value) = finish(k, value) {
                work.add_multiple(-value, &self.lines[k]);
                added += self.added[k] as usize;
                entries += LINE_COST + self.lines[k].len();
            }
        });
        self.work += entries;
        added
    }
}

/// Whether the factorization may be used on after an update.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Upkeep {
    Sound,
    /// A new one would be more accurate, or would soon repay its cost.
    Refactorize,
}

/// Columns go by their number in the matrix, of which the last `rows` are those of −I.
#[derive(Default)]
pub(super) struct Lu {
    lower_columns: Triangle,
    lower_rows: Triangle,
    upper_columns: Triangle,
    upper_rows: Triangle,
    /// One over each pivot, and zero for a retired one.
    inverses: Vec<f64>,
    pivot_of_row: Vec<u32>,
    row_of_pivot: Vec<u32>,
    pivot_of_col: Vec<u32>,
    col_of_pivot: Vec<u32>,
    work: Accumulator,
    /// s and w of the latest solves.
    spike: Vec<Entry>,
    eta: Vec<Entry>,
    elimination: Elimination,
    /// The work of the factorization, and what updates have added to the solves since.
    factor_work: usize,
    update_work: usize,
    /// The work of all factorizations so far.
    past_work: usize,
}

impl Lu {
    /// Factorizes a basis made of as many of the `chosen` columns as are independent, to the
    /// relative `tolerance`, and of columns of −I for the rows that are left.
    pub fn factorize(
        &mut self,
        matrix: &Lists<Entry>,
        rows: usize,
        chosen: &[u32],
        tolerance: f64,
        budget: Budget,
    ) -> Result<()> {
        self.elimination.run(matrix, rows, chosen, tolerance, budget)?;
        let Elimination { pivots, lower, upper, work, .. } = &self.elimination;
        require_entries(budget, lower.len() + upper.len())?;
        let mut pivot_of_chosen = vec![NONE; chosen.len()];
        self.pivot_of_row.clear();
        self.pivot_of_row.resize(rows, NONE);
        self.pivot_of_col.resize(matrix.count(), NONE);
        self.row_of_pivot.clear();
        self.col_of_pivot.clear();
        self.inverses.clear();
        for (k, &Triplet { row, col, value }) in pivots.iter().enumerate() {
            (self.pivot_of_row[row as usize], pivot_of_chosen[col as usize]) = (k as u32, k as u32);
            self.row_of_pivot.push(row);
            self.col_of_pivot.push(chosen[col as usize]);
            self.inverses.push(1.0 / value);
        }
        for (row, pivot) in self.pivot_of_row.iter_mut().enumerate().filter(|(_, pivot)| **pivot == NONE) {
            *pivot = self.inverses.len() as u32;
            self.row_of_pivot.push(row as u32);
            self.col_of_pivot.push((matrix.count() - rows + row) as u32);
            self.inverses.push(-1.0);
        }
        for (k, &col) in self.col_of_pivot.iter().enumerate() {
            self.pivot_of_col[col as usize] = k as u32;
        }
        for (entries, by_columns, by_rows) in [
            (lower, &mut self.lower_columns, &mut self.lower_rows),
            (upper, &mut self.upper_columns, &mut self.upper_rows),
        ] {
            let entries = entries.iter().filter_map(|entry| {
                let (i, j) = (self.pivot_of_row[entry.row as usize], pivot_of_chosen[entry.col as usize]);
                (j != NONE).then_some((i as usize, j as usize, entry.value))
            });
            by_columns.fill(rows, entries.clone().map(|(i, j, value)| (j, Entry::new(i, value))));
            by_rows.fill(rows, entries.map(|(i, j, value)| (i, Entry::new(j, value))));
        }
        self.work.grow(rows + 1);
        self.factor_work =
            ROW_COST * rows + ENTRY_COST * (lower.len() + upper.len()) + ELIMINATION_COST * work;
        self.past_work += self.factor_work;
        self.update_work = 0;
        Ok(())
    }

    /// The modelled time of all factorizations and solves so far, in that of an entry of a solve.
    pub fn work(&self) -> usize {
        let triangles = [&self.lower_columns, &self.lower_rows, &self.upper_columns, &self.upper_rows];
        self.past_work + triangles.iter().map(|triangle| triangle.work).sum::<usize>()
    }

    /// That of the latest factorization.
    pub fn factor_work(&self) -> usize {
        self.factor_work
    }

    /// The columns of the basis.
    pub fn basic(&self) -> impl Iterator<Item = usize> + '_ {
        let live = self.col_of_pivot.iter().zip(&self.inverses).filter(|(_, inverse)| **inverse != 0.0);
        live.map(|(&col, _)| col as usize)
    }

    pub fn updates(&self) -> usize {
        self.inverses.len() - self.pivot_of_row.len()
    }

    /// The first half of a solve with B, which is all that an update needs of the entering column.
    /// Here and below, entries up to `negligible` are dropped.
    pub fn solve_lower(&mut self, rhs: &[Entry], negligible: f64) {
        pairs(rhs).for_each(|(i, value)| self.work.add(self.pivot_of_row[i] as usize, value));
        self.spike.clear();
        self.update_work += self.lower_columns.solve(Order::Ascending, &mut self.work, |k, value| {
            (value.abs() > negligible).then(|| {
                if self.inverses[k] != 0.0 {
                    self.spike.push(Entry::new(k, value));
                }
                value
            })
        });
    }

    /// Solves Bx = `rhs`, from entries by row to entries by basic column.
    pub fn solve(&mut self, rhs: &[Entry], negligible: f64, out: &mut Vec<Entry>) {
        self.solve_lower(rhs, negligible);
        self.work.add_multiple(1.0, &self.spike);
        out.clear();
        self.update_work += self.upper_columns.solve(Order::Descending, &mut self.work, |k, value| {
            let value = value * self.inverses[k];
            (value.abs() > negligible).then(|| {
                out.push(Entry::new(self.col_of_pivot[k] as usize, value));
                value
            })
        });
    }

    /// The first half of a solve with Bᵀ, which is all that an update needs of the leaving column.
    pub fn solve_upper_transposed(&mut self, rhs: &[Entry], negligible: f64) {
        pairs(rhs).for_each(|(j, value)| self.work.add(self.pivot_of_col[j] as usize, value));
        self.eta.clear();
        self.update_work += self.upper_rows.solve(Order::Ascending, &mut self.work, |k, value| {
            let value = value * self.inverses[k];
            (value.abs() > negligible).then(|| {
                self.eta.push(Entry::new(k, value));
                value
            })
        });
    }

    /// Solves Bᵀy = `rhs`, from entries by basic column to entries by row.
    pub fn solve_transposed(&mut self, rhs: &[Entry], negligible: f64, out: &mut Vec<Entry>) {
        self.solve_upper_transposed(rhs, negligible);
        self.work.add_multiple(1.0, &self.eta);
        out.clear();
        self.update_work += self.lower_rows.solve(Order::Descending, &mut self.work, |k, value| {
            (value.abs() > negligible).then(|| {
                out.extend(self.row_of_pivot.get(k).map(|&i| Entry::new(i as usize, value)));
                value
            })
        });
    }

    /// The relative difference between `alpha` and the entry of B⁻¹a that the latest solves give,
    /// for the column a and for the unit vector of a basic column.
    pub fn pivot_error(&self, alpha: f64) -> f64 {
        (self.pivot_element() / alpha - 1.0).abs()
    }

    /// wᵀs. Both are in ascending order.
    fn pivot_element(&self) -> f64 {
        let (mut spike, mut sum) = (pairs(&self.spike).peekable(), 0.0);
        for (k, w) in pairs(&self.eta) {
            while spike.next_if(|&(other, _)| other < k).is_some() {}
            sum += spike.next_if(|&(other, _)| other == k).map_or(0.0, |(_, s)| w * s);
        }
        sum
    }

    /// Replaces a column of the basis. The latest solves must have been for `entering` and for the
    /// unit vector of `leaving`, and `alpha` is the pivot element as the caller found it.
    pub fn update(&mut self, leaving: usize, entering: usize, alpha: f64) -> Upkeep {
        let (retired, element) = (self.pivot_of_col[leaving] as usize, self.pivot_element());
        let own = std::mem::take(&mut self.inverses[retired]);
        self.lower_rows.extend(&mut self.lower_columns, pairs(&self.eta).map(|(k, w)| (k, -w / own)));
        self.upper_columns.extend(&mut self.upper_rows, pairs(&self.spike).filter(|&(k, _)| k != retired));
        self.pivot_of_col[entering] = self.inverses.len() as u32;
        self.col_of_pivot.push(entering as u32);
        self.inverses.push(own / element);
        self.work.grow(self.inverses.len());
        // The mean cost of a pivot is least when updates have cost as much as the factorization.
        let accurate = (element / alpha - 1.0).abs() <= UPDATE_ERROR;
        if accurate && self.update_work < self.factor_work && self.updates() < MAX_UPDATES {
            Upkeep::Sound
        } else {
            Upkeep::Refactorize
        }
    }
}
