//! A sparse LDLᵀ factorization of a quasi-definite matrix, in double-double arithmetic.
//!
//! It is the up-looking method (Davis, "Algorithm 849", 2005): each row of L is a sparse triangular solve
//! with the rows before it, whose pattern is a subtree of the elimination tree. faer's has only an absolute test of
//! a pivot, and cannot be stopped.

use super::Real;
use crate::linalg::sparse::Csc;
use crate::linalg::vector::simd;
use crate::support::control::Control;
use crate::support::error::Result;
use crate::support::memory;

/// A pivot is at least this share of the terms that it is the sum of, which is some tens of roundings.
const LEAST_PIVOT: f64 = 1e-30;
/// Rows between two looks at the clock.
const ROWS_PER_CHECK: usize = 64;
const ROOT: usize = usize::MAX;

pub(super) struct Ldl {
    parent: Vec<usize>,
    /// Where each column of L begins, without its diagonal.
    start: Vec<usize>,
    entries: Vec<(usize, Real)>,
    reciprocals: Vec<Real>,
}

/// `from` − `a b`, by one error-free product and one error-free sum (Dekker, 1971).
#[inline(always)]
pub(super) fn less_product(from: Real, a: Real, b: Real) -> Real {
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

/// Lists the columns in which row `k` of L has an entry, each after its ancestors.
fn find_row(matrix: &Csc, k: usize, parent: &mut [usize], seen_by: &mut [usize], row: &mut Vec<usize>) {
    row.clear();
    seen_by[k] = k;
    for (mut j, _) in matrix.column(k).filter(|&(j, _)| j < k) {
        let first = row.len();
        while std::mem::replace(&mut seen_by[j], k) != k {
            row.push(j);
            parent[j] = parent[j].min(k);
            j = parent[j];
        }
        row[first..].reverse();
    }
}

impl Ldl {
    /// For a symmetric `matrix` in the order of elimination. `None` if a factorization would take more than `work`
    /// multiplications.
    pub fn new(matrix: &Csc, mut work: f64, memory_limit: f64) -> Result<Option<Self>> {
        let size = matrix.cols();
        let (mut parent, mut seen_by, mut row) = (vec![ROOT; size], vec![ROOT; size], Vec::new());
        let mut start = vec![0; size + 1];
        for k in 0..size {
            find_row(matrix, k, &mut parent, &mut seen_by, &mut row);
            for &j in &row {
                start[j + 1] += 1;
                work -= start[j + 1] as f64;
            }
            if work < 0.0 {
                return Ok(None);
            }
        }
        (0..size).for_each(|j| start[j + 1] += start[j]);
        let what = "the factor in extended precision";
        memory::within_limit(start[size] * size_of::<(usize, Real)>(), memory_limit, what)?;
        let entries = memory::filled((0, Real::ZERO), start[size], what)?;
        Ok(Some(Self { parent, start, entries, reciprocals: vec![Real::ZERO; size] }))
    }

    /// Factorizes `matrix` with `diagonal` added, whose signs are those of the pivots.
    pub fn factorize(&mut self, matrix: &Csc, diagonal: &[Real], control: &Control) -> Result<()> {
        let size = diagonal.len();
        let (mut values, mut seen_by, mut row) = (vec![Real::ZERO; size], vec![ROOT; size], Vec::new());
        let mut end = self.start.clone();

        for k in 0..size {
            find_row(matrix, k, &mut self.parent, &mut seen_by, &mut row);
            matrix.column(k).filter(|&(j, _)| j <= k).for_each(|(j, entry)| values[j] = entry.into());
            let mut pivot = std::mem::replace(&mut values[k], Real::ZERO) + diagonal[k];
            let mut terms = pivot.0.abs();
            simd(
                #[inline(always)]
                || {
                    for &j in row.iter().rev() {
                        let value = std::mem::replace(&mut values[j], Real::ZERO);
                        for &(i, entry) in &self.entries[self.start[j]..end[j]] {
                            values[i] = less_product(values[i], entry, value);
                        }
                        let entry = less_product(Real::ZERO, -value, self.reciprocals[j]);
                        (pivot, terms) =
                            (less_product(pivot, entry, value), terms + (entry.0 * value.0).abs());
                        (self.entries[end[j]], end[j]) = ((k, entry), end[j] + 1);
                    }
                },
            );
            let is_sound = diagonal[k].0.signum() * pivot.0 > LEAST_PIVOT * terms;
            let replacement = pivot.0.abs().max(LEAST_PIVOT * terms).copysign(diagonal[k].0);
            self.reciprocals[k] = if is_sound { pivot } else { replacement.into() }.recip();
            if k.is_multiple_of(ROWS_PER_CHECK) {
                control.check()?;
            }
        }
        Ok(())
    }

    /// Overwrites a right-hand side with its solution.
    pub fn solve(&self, vector: &mut [Real]) {
        let column = |j: usize| &self.entries[self.start[j]..self.start[j + 1]];
        simd(
            #[inline(always)]
            || {
                for j in 0..vector.len() {
                    for &(i, entry) in column(j) {
                        vector[i] = less_product(vector[i], entry, vector[j]);
                    }
                }
                for j in (0..vector.len()).rev() {
                    let mut value = less_product(Real::ZERO, -vector[j], self.reciprocals[j]);
                    for &(i, entry) in column(j) {
                        value = less_product(value, entry, vector[i]);
                    }
                    vector[j] = value;
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_condition_of_1e24_leaves_digits_and_a_dependent_row_a_pivot() {
        // Two columns, and three rows that are parallel but for one entry.
        let tiny = 2f64.powi(-40);
        let lower = [(2, 0, 1.0), (2, 1, 1.0), (3, 0, 1.0), (3, 1, 1.0 + tiny), (4, 0, 1.0), (4, 1, 1.0)];
        let matrix = Csc::from_entries(5, 5, lower.into_iter().flat_map(|(i, j, v)| [(i, j, v), (j, i, v)]));
        assert!(Ldl::new(&matrix, 5.0, f64::INFINITY).unwrap().is_none());
        let mut factor = Ldl::new(&matrix, 100.0, f64::INFINITY).unwrap().unwrap();
        factor
            .factorize(&matrix, &[-1.0, -1.0, 0.0, 0.0, 0.0].map(Real::from), &Control::unlimited())
            .unwrap();
        let mut vector = [0.0, 0.0, 3.0, 3.0 + 2.0 * tiny, 3.0].map(Real::from);
        factor.solve(&mut vector);
        assert!((vector[0].0 - 1.0).abs() < 1e-6 && (vector[1].0 - 2.0).abs() < 1e-6, "{vector:?}");
    }
}
