//! Tells, without reading it through, that a matrix with every entry has nothing to remove.
//!
//! Copying such a matrix for presolve and reading it by rows takes as long as several factorizations. It has no short
//! lines, and its long rows are hardly ever redundant. What remains are fixed columns, which the standard form leaves out
//! anyway, and parallel lines, which show in any few of their entries.

use crate::linalg::sparse::Csc;

/// A matrix with fewer rows or columns than the first of these, or fewer entries than the second, is simply presolved.
const LEAST_SIDE: usize = 64;
const LEAST_ENTRIES: usize = 100_000;
/// Ratios of entries that differ by less than this share may belong to parallel lines.
const ALIKE: f64 = 1e-12;

pub(super) fn is_irreducible(matrix: &Csc) -> bool {
    let (rows, cols, values) = (matrix.rows(), matrix.cols(), matrix.values());
    if rows.min(cols) < LEAST_SIDE
        || values.len() < LEAST_ENTRIES
        || values.len() != rows.saturating_mul(cols)
    {
        return false;
    }
    let differ = |mut ratios: Vec<f64>| {
        ratios.sort_unstable_by(f64::total_cmp);
        ratios.iter().all(|ratio| ratio.is_normal())
            && ratios.windows(2).all(|pair| pair[1] - pair[0] > ALIKE * pair[1].abs())
    };
    differ(values.chunks(rows).map(|column| column[0] / column[rows - 1]).collect())
        && differ((0..rows).map(|i| values[i] / values[(cols - 1) * rows + i]).collect())
        && !values.contains(&0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parallel_line_or_a_stored_zero_calls_for_presolve() {
        let (rows, cols, rng) = (100, 1000, &mut fastrand::Rng::with_seed(0));
        let values: Vec<f64> = (0..rows * cols).map(|_| rng.f64() - 0.5).collect();
        let judged = |entry: &dyn Fn(usize, usize) -> f64| {
            is_irreducible(&Csc::from_columns(rows, cols, values.len(), {
                let columns: Vec<Vec<_>> =
                    (0..cols).map(|j| (0..rows).map(|i| (i, entry(i, j))).collect()).collect();
                move |j| columns[j].clone().into_iter()
            }))
        };
        let given = |i: usize, j: usize| values[j * rows + i];
        assert!(judged(&given));
        assert!(!judged(&|i, j| if j == 700 { -3.0 * given(i, 5) } else { given(i, j) }));
        assert!(!judged(&|i, j| if i == 70 { 0.1 * given(5, j) } else { given(i, j) }));
        assert!(!judged(&|i, j| if (i, j) == (50, 50) { 0.0 } else { given(i, j) }));
    }
}
