//! Turns a vector that is nearly a certificate into one, by the least relative change of its entries.
//!
//! An iterate meets a certificate's equations M v = 0 only beside its largest entry, while the check
//! wants each to hold beside its own terms. With vₖ (1 + εₖ) in place of vₖ, and each equation divided
//! by its terms, the change is the solution of a quadratic program without bounds:
//!
//! ```text
//! min ½ ‖ε‖²   subject to   B ε = −B 1,   where   B = diag(|M| |v|)⁻¹ M diag(v)
//! ```
//!
//! Signs and zeros stay as they are. An inequality counts as an equation if it is broken or nearly tight.

use crate::check::certificate::{is_stopped, share};
use crate::check::{Checker, fix_signs, pointed_at};
use crate::linalg::compensated::{Sum, transposed_product};
use crate::linalg::sparse::Csc;
use crate::linalg::vector::weighted_max_norm;
use crate::problem::Model;

/// An inequality with less room than this share of its terms is tight. Tuned on power flow models.
const TIGHT: f64 = 1e-6;
/// Entries below this share of the largest, once scaled, are noise even in an accurate iterate.
const NOISE: f64 = 1e-13;

pub(crate) struct Projection {
    /// Its columns are the ε of the vector's entries that are not zero.
    pub model: Model,
    vector: Vec<f64>,
}

impl Projection {
    /// `None` for an operator, or if there is nothing to change.
    pub fn of_farkas(checker: &Checker, mut y: Vec<f64>) -> Option<Self> {
        let model = checker.model;
        fix_signs(&mut y, &model.row_lower, &model.row_upper);
        drop_noise(&mut y, &checker.scaling.rows);
        let is_forbidden =
            |j: usize, price: f64| pointed_at(-price, model.col_lower[j], model.col_upper[j]).is_infinite();
        Self::new(&model.matrix, y, is_forbidden)
    }

    /// Likewise for a ray.
    pub fn of_ray(checker: &Checker, mut ray: Vec<f64>) -> Option<Self> {
        let (model, rows) = (checker.model, checker.model.rows());
        for (j, d) in ray.iter_mut().enumerate() {
            *d = if is_stopped(*d, model.col_lower[j], model.col_upper[j]) { 0.0 } else { *d };
        }
        drop_noise(&mut ray, &checker.scaling.cols);
        let equations = model.matrix.transpose().beside(&model.hessian);
        Self::new(&equations, ray, |i, value| {
            i >= rows || is_stopped(value, model.row_lower[i], model.row_upper[i])
        })
    }

    /// Each column of `equations` is a row of M. `is_forbidden` says whether it may not have a value's sign.
    fn new(equations: &Csc, vector: Vec<f64>, is_forbidden: impl Fn(usize, f64) -> bool) -> Option<Self> {
        let is_tight = |(k, sum): &(usize, Sum)| {
            sum.terms.is_normal()
                && (is_forbidden(*k, sum.value()) || share(*sum) < TIGHT && is_forbidden(*k, -sum.value()))
        };
        let mut sums = Vec::new();
        transposed_product(equations, &vector, &mut sums);
        let tight: Vec<_> = sums.into_iter().enumerate().filter(is_tight).collect();
        if tight.iter().all(|(_, sum)| sum.value() == 0.0) {
            return None;
        }
        let (mut position, mut cols) = (Vec::with_capacity(vector.len()), 0);
        for value in &vector {
            position.push(cols);
            cols += usize::from(*value != 0.0);
        }
        let entries = tight.iter().enumerate().flat_map(|(row, &(k, sum))| {
            let (vector, position) = (&vector, &position);
            let terms = equations.column(k).filter(move |&(i, _)| vector[i] != 0.0);
            terms.map(move |(i, entry)| (row, position[i], entry * vector[i] / sum.terms))
        });
        let rhs: Vec<f64> = tight.iter().map(|(_, sum)| -sum.value() / sum.terms).collect();
        let model = Model {
            matrix: Csc::from_entries(tight.len(), cols, entries),
            hessian: Csc::from_entries(cols, cols, (0..cols).map(|j| (j, j, 1.0))),
            col_lower: vec![f64::NEG_INFINITY; cols],
            row_lower: rhs.clone(),
            row_upper: rhs,
            ..Model::empty(cols, tight.len())
        };
        Some(Self { model, vector })
    }

    /// The vector after these relative changes.
    pub fn apply(&self, changes: &[f64]) -> Vec<f64> {
        let mut vector = self.vector.clone();
        for (value, &change) in vector.iter_mut().filter(|value| **value != 0.0).zip(changes) {
            // An entry that had to go all but completely was noise.
            *value = if 1.0 + change < TIGHT { 0.0 } else { *value + *value * change };
        }
        vector
    }
}

fn drop_noise(vector: &mut [f64], scales: &[f64]) {
    let weights: Vec<f64> = scales.iter().map(|scale| 1.0 / scale).collect();
    let least = NOISE * weighted_max_norm(vector, &weights);
    for (value, weight) in vector.iter_mut().zip(weights) {
        *value = if value.abs() * weight > least { *value } else { 0.0 };
    }
}
