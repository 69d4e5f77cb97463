//! A sparse LU factorization in double-double arithmetic, with threshold pivoting.
//!
//! It is the left-looking method of Gilbert and Peierls (1988): each column is a sparse triangular
//! solve with the columns before it. Pivoting lets it do with next to no regularization, which the
//! LDLᵀ factorization cannot. faer's sparse LU always takes the largest pivot, which ruins a
//! symmetric ordering, and cannot be stopped when its fill outgrows a budget.

use super::Real;
use crate::linalg::vector::simd;

/// A pivot off the diagonal is at least this share of the largest.
const OFF_DIAGONAL_THRESHOLD: f64 = 1e-3;
const UNPIVOTED: usize = usize::MAX;

/// `from` − `a b`, by one error-free product and one error-free sum (Dekker, 1971).
#[inline(always)]
fn less_product(from: Real, a: Real, b: Real) -> Real {
    let product = a.0 * b.0;
    let error = a.1.mul_add(b.0, a.0.mul_add(b.1, a.0.mul_add(b.0, -product)));
    let high = from.0 - product;
    let taken = from.0 - high;
    let low = (from.0 - (high + taken)) + (taken - product) + (from.1 - error);
    let rounded = high + low;
    let mut result = Real::from(rounded);
    result.1 = low - (rounded - high);
    result
}

/// `values` −= `multiple` × `column`
pub(super) fn subtract(values: &mut [Real], multiple: Real, column: &[(usize, Real)]) {
    simd(
        #[inline(always)]
        || {
            for &(row, entry) in column {
                values[row] = less_product(values[row], entry, multiple);
            }
        },
    );
}

/// Columns of `(row, value)`, one after another.
#[derive(Default)]
pub(super) struct Columns {
    pub ends: Vec<usize>,
    pub entries: Vec<(usize, Real)>,
}

impl Columns {
    pub fn column(&self, j: usize) -> &[(usize, Real)] {
        &self.entries[j.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[j]]
    }

    pub fn end_column(&mut self) {
        self.ends.push(self.entries.len());
    }

    pub fn clear(&mut self) {
        self.ends.clear();
        self.entries.clear();
    }
}

#[derive(Default)]
pub(super) struct Lu {
    /// By the matrix's own rows, without the unit diagonal.
    lower: Columns,
    /// By steps of the elimination, without the pivots.
    upper: Columns,
    /// For each step, its row and the reciprocal of its pivot.
    pivots: Vec<(usize, Real)>,
    /// For each row, the step that it was the pivot of.
    step_of: Vec<usize>,
}

impl Lu {
    /// Factorizes a matrix whose columns are in a good order. The diagonal entry is the pivot if it is above the share
    /// `threshold` of the largest candidate. `afford` is told the multiplications
    /// of each column and the entries so far. Returns false if it refuses, or on overflow. A column
    /// that cancels completely gets a pivot at the level of rounding, for a matrix with entries near 1.
    pub fn factorize(
        &mut self,
        matrix: &Columns,
        threshold: f64,
        mut afford: impl FnMut(usize, usize) -> bool,
    ) -> bool {
        let size = matrix.ends.len();
        self.lower.clear();
        self.upper.clear();
        self.pivots.clear();
        self.step_of = vec![UNPIVOTED; size];
        // A column that takes another's diagonal row leaves it its own.
        let mut diagonal_row: Vec<usize> = (0..size).collect();
        let mut diagonal_column = diagonal_row.clone();
        let (mut values, mut seen_by, mut reach) =
            (vec![Real::ZERO; size], vec![UNPIVOTED; size], Vec::new());
        for step in 0..size {
            self.find_reach(matrix.column(step), step, &mut seen_by, &mut reach);
            matrix.column(step).iter().for_each(|&(row, value)| values[row] = value);
            let mut work = reach.len();
            for &row in reach.iter().rev().filter(|&&row| self.step_of[row] != UNPIVOTED) {
                let (value, below) =
                    (std::mem::replace(&mut values[row], Real::ZERO), self.lower.column(self.step_of[row]));
                self.upper.entries.push((self.step_of[row], value));
                subtract(&mut values, value, below);
                work += below.len();
            }
            reach.retain(|&row| self.step_of[row] == UNPIVOTED);
            let largest = reach.iter().fold(0.0, |most, &row| values[row].0.abs().max(most));
            if !largest.is_finite() || !afford(work, self.lower.entries.len() + self.upper.entries.len()) {
                return false;
            }
            let own = diagonal_row[step];
            if largest == 0.0 {
                values[own] = Real::EPSILON;
                reach.push(own);
            }
            let candidates =
                reach.iter().filter(|&&row| values[row].0.abs() >= OFF_DIAGONAL_THRESHOLD * largest);
            let pivot = if values[own].0.abs() > threshold * largest {
                own
            } else {
                // The row whose own turn is soonest makes the least fill.
                candidates.copied().min_by_key(|&row| diagonal_column[row]).unwrap_or(own)
            };
            (diagonal_row[diagonal_column[pivot]], diagonal_column[own]) = (own, diagonal_column[pivot]);
            let reciprocal = values[pivot].recip();
            for &row in &reach {
                let value = std::mem::replace(&mut values[row], Real::ZERO);
                if row != pivot && value.0 != 0.0 {
                    self.lower.entries.push((row, value * reciprocal));
                }
            }
            self.step_of[pivot] = step;
            self.pivots.push((pivot, reciprocal));
            self.lower.end_column();
            self.upper.end_column();
        }
        true
    }

    /// Lists the rows that the solve with `column` fills, each after those that depend on it.
    fn find_reach(
        &self,
        column: &[(usize, Real)],
        step: usize,
        seen_by: &mut [usize],
        reach: &mut Vec<usize>,
    ) {
        let below = |row: usize| match self.step_of[row] {
            UNPIVOTED => [].iter(),
            earlier => self.lower.column(earlier).iter(),
        };
        let mut path = Vec::new();
        reach.clear();
        for &(root, _) in column {
            if std::mem::replace(&mut seen_by[root], step) != step {
                path.push((root, below(root)));
            }
            while let Some((row, rest)) = path.last_mut() {
                if let Some(&(next, _)) = rest.find(|&&(next, _)| seen_by[next] != step) {
                    seen_by[next] = step;
                    path.push((next, below(next)));
                } else {
                    reach.push(*row);
                    path.pop();
                }
            }
        }
    }

    /// The solution for `rhs`, which is used up.
    pub fn solve(&self, mut rhs: Vec<Real>) -> Vec<Real> {
        let mut solution = Vec::with_capacity(rhs.len());
        for (step, &(row, _)) in self.pivots.iter().enumerate() {
            let value = rhs[row];
            subtract(&mut rhs, value, self.lower.column(step));
            solution.push(value);
        }
        for (step, &(_, reciprocal)) in self.pivots.iter().enumerate().rev() {
            let value = solution[step] * reciprocal;
            subtract(&mut solution, value, self.upper.column(step));
            solution[step] = value;
        }
        solution
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_zero_diagonal_and_a_condition_of_1e24_leave_digits() {
        let (tiny, mut matrix) = (2f64.powi(-40), Columns::default());
        let dense = [[0.0, 1.0, 0.0], [1.0, 0.0, tiny], [0.0, tiny, 0.0]];
        for (j, column) in dense.iter().enumerate() {
            let shift = |i: usize| if (i, j) == (0, 0) { 1.0 } else { 0.0 };
            matrix.entries.extend((0..3).map(|i| (i, Real::from(column[i] + shift(i)))));
            matrix.end_column();
        }
        let mut lu = Lu::default();
        assert!(lu.factorize(&matrix, 1e-10, |_, _| true));
        // The solution is (1, 2, 3).
        let solution = lu.solve([3.0, 1.0 + 3.0 * tiny, 2.0 * tiny].map(Real::from).to_vec());
        assert_eq!(solution.iter().map(|value| value.0).collect::<Vec<_>>(), [1.0, 2.0, 3.0]);
        assert!(!lu.factorize(&matrix, 1e-10, |_, entries| entries == 0));
    }
}
