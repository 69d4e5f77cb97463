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

use super::engine::Choice;
use super::monitor::Monitor;
use crate::check::certificate::{ALLOWED_MISS, is_stopped, share};
use crate::check::{Checker, Evidence, fix_signs, pointed_at};
use crate::kkt::{Factorization, Tolerance};
use crate::linalg::compensated::{Sum, transposed_product};
use crate::linalg::rounding::NOISE;
use crate::linalg::sparse::Csc;
use crate::linalg::vector::weighted_max_norm;
use crate::problem::Model;
use crate::support::error::Result;

/// An inequality with less room than this share of its terms is tight. Tuned on power flow models.
const TIGHT: f64 = 1e-6;

/// A projection can break an inequality that it left out, which the next one takes in.
const MAX_PROJECTIONS: usize = 4;
/// The δ of the least-squares system, whose rows have entries that add up to 1.
const REGULARIZATION: f64 = 1e-12;
/// Refinement aims at this residual, which is rounding.
const REFINED: f64 = 1e-16;

/// Projects with the kind of linear solver that the run has.
pub(super) struct Projector<'a> {
    pub checker: &'a Checker<'a>,
    pub choice: &'a Choice,
}

impl Projector<'_> {
    /// Adds the Farkas vector near `y` to the evidence, if a small change makes one. Says whether it did.
    pub fn seek_farkas(&self, y: Vec<f64>, evidence: &mut Evidence, monitor: &mut Monitor) -> Result<bool> {
        self.seek(y, Projection::of_farkas, |y| evidence.offer_farkas(self.checker, y, ALLOWED_MISS), monitor)
    }

    /// Likewise for a ray.
    pub fn seek_ray(&self, x: Vec<f64>, evidence: &mut Evidence, monitor: &mut Monitor) -> Result<bool> {
        self.seek(x, Projection::of_ray, |x| evidence.offer_ray(self.checker, x, ALLOWED_MISS), monitor)
    }

    fn seek(
        &self,
        mut vector: Vec<f64>,
        projection: fn(&Checker, Vec<f64>) -> Option<Projection>,
        mut offer: impl FnMut(&[f64]) -> Result<bool>,
        monitor: &mut Monitor,
    ) -> Result<bool> {
        // The caller's linear solver holds one pattern at a time, and the run is still using it.
        let choice = self.choice.without_callers_solver();
        for _ in 0..MAX_PROJECTIONS {
            let Some(projection) = projection(self.checker, vector) else { break };
            monitor.say(|| "Projecting onto a certificate".into());
            let model = &projection.model;
            let mut system = match choice.analyse(model, monitor) {
                Err(error) if error.is_lack_of_room() => break,
                system => system?,
            };
            let mut changes = [vec![0.0; model.cols()], model.row_lower.clone()].concat();
            system.backend.begin_solve(&monitor.control);
            system.backend.use_double_precision();
            system.diagonal_mut().fill(1.0);
            let is_regular = system.factorize(model, 0.0, REGULARIZATION)? == Factorization::Done;
            if is_regular {
                system.solve_refined(model, &mut changes, Tolerance::both(REFINED), usize::MAX)?;
            }
            monitor.count(system.take_work(), None);
            vector = projection.apply(&changes);
            if !is_regular || offer(&vector)? {
                return Ok(is_regular);
            }
        }
        Ok(false)
    }
}

struct Projection {
    /// Its columns are the ε of the vector's entries that are not zero.
    model: Model,
    vector: Vec<f64>,
}

impl Projection {
    /// `None` for an operator, or if there is nothing to change.
    fn of_farkas(checker: &Checker, mut y: Vec<f64>) -> Option<Self> {
        let model = checker.model;
        fix_signs(&mut y, &model.row_lower, &model.row_upper);
        drop_noise(&mut y, &checker.scaling.rows);
        let is_forbidden =
            |j: usize, price: f64| pointed_at(-price, model.col_lower[j], model.col_upper[j]).is_infinite();
        Self::new(&model.matrix, y, is_forbidden)
    }

    /// Likewise for a ray.
    fn of_ray(checker: &Checker, mut ray: Vec<f64>) -> Option<Self> {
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
        let mut model = Model {
            matrix: Csc::from_entries(tight.len(), cols, entries),
            row_lower: rhs,
            ..Model::empty(cols, tight.len())
        };
        model.pack();
        Some(Self { model, vector })
    }

    /// The vector after these relative changes.
    fn apply(&self, changes: &[f64]) -> Vec<f64> {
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
