//! What each error of a point is relative to.
//!
//! A scale may not grow with anything that can be made large without changing the optimum: a bound
//! that is not reached, multipliers that cancel, the objective's constant, or the origin. With the
//! [`Units`] that the point sees, and in the scaled model:
//!
//! ```text
//! row i:      min(Σⱼ |aᵢⱼxⱼ| + the rows' unit, 100 in the user's units)
//! column j:   |cⱼ| + min(Σᵢ |aᵢⱼyᵢ| + Σₖ |qⱼₖxₖ|, 1000 G) + the columns' unit,    G = maxⱼ (|cⱼ| + |Qx|ⱼ − |zⱼ|)
//! objective:  max(min(|objective|, T), its unit),    T = the magnitudes of its terms, the constant aside
//! aimed at:   max(min(|objective|, max(S, unit)), 1e-7 (T + unit)),    S = Σⱼ |gⱼ| min(|xⱼ|, |xⱼ − its bound|, |gⱼ| / qⱼⱼ)
//! ```
//!
//! G is the largest part of the gradient that the rows have to pay for. S is what the columns' moves
//! away from where they would rest are worth, which does not depend on the origin.

use super::Checker;
use crate::form::Units;
use crate::linalg::compensated::Sum;
use crate::linalg::vector::larger;
use crate::problem::{AccurateProducts, Model};

/// A solve's error in a row goes with the largest terms of any row. Those may raise the rows' unit up to
/// this many times, and no further, so that one huge value hides nothing. Tuned on large LPs.
const ROW_UNIT_REACH: f64 = 100.0;
/// The same for the columns. Multipliers grow without limit where the rows leave no interior. The
/// largest cost that is no penalty comes on top, since the usual cost may be a mere tie-breaker.
const COLUMN_UNIT_REACH: f64 = 1000.0;
/// A row's violation is relative to no more than this, in the user's own units. At the default
/// tolerance that allows 1e-6, which is what users of simplex codes expect.
pub(super) const LARGEST_SCALE: f64 = 100.0;
/// At the default tolerance, a gap beside this share of the objective's terms is their rounding.
const RESOLUTION: f64 = 1e-7;

pub(super) struct Scales {
    pub units: Units,
    row_unit: f64,
    column_unit: f64,
    /// 1000 G
    price_limit: f64,
}

/// The objective as its terms are added, with S.
pub(super) struct ObjectiveSize {
    sum: Sum,
    variation: f64,
}

impl Scales {
    pub fn new(checker: &Checker, x: &[f64], z: &[f64], activity: &[f64], sums: &AccurateProducts) -> Self {
        let Checker { model, scaling, .. } = checker;
        let units = checker.units.seen_from(model, scaling, x, activity);
        let largest = |sums: &[Sum], factors: &[f64]| {
            sums.iter().zip(factors).fold(0.0, |most, (sum, factor)| larger(sum.terms * factor, most))
        };
        let paid = (0..x.len()).fold(0.0, |most, j| {
            let gradient = model.cost[j].abs() + sums.curvature.get(j).map_or(0.0, |sum| sum.value().abs());
            larger((gradient - z[j].abs()) * scaling.cols[j], most)
        });
        let row_unit =
            largest(&sums.activity, &scaling.rows).max(units.primal).min(ROW_UNIT_REACH * units.primal);
        let column_unit = (largest(&sums.prices, &scaling.cols).max(units.dual))
            .min(COLUMN_UNIT_REACH * units.dual + units.ordinary_cost);
        Self { units, row_unit, column_unit, price_limit: COLUMN_UNIT_REACH * paid }
    }

    /// `factor` is the row's in the scaling.
    #[inline(always)]
    pub fn of_row(&self, terms: f64, factor: f64) -> f64 {
        (terms + self.row_unit / factor).min(LARGEST_SCALE)
    }

    /// `terms` are those of the reduced cost.
    #[inline(always)]
    pub fn of_column(&self, cost: f64, terms: f64, factor: f64) -> f64 {
        terms.min(cost.abs() + self.price_limit / factor) + self.column_unit / factor
    }

    pub fn of_objective(&self, size: &ObjectiveSize) -> f64 {
        self.units.objective_scale(size.value().abs().min(size.sum.terms))
    }

    /// What the uncertainty from rounding is relative to. An optimum of zero among large costs can be no
    /// surer than its terms, but costs that the point does not pay excuse nothing.
    pub fn of_rounding(&self, size: &ObjectiveSize) -> f64 {
        self.units.objective_scale(size.value()).max(self.units.objective().min(size.sum.terms))
    }

    /// The scale that a run aims at for as long as its steps bring that nearer.
    pub fn sharpest_of_objective(&self, size: &ObjectiveSize) -> f64 {
        let (unit, resolved) = (self.units.objective_scale(0.0), RESOLUTION * size.sum.terms);
        let own = size.value().abs().min(size.variation.max(unit));
        own.max(resolved + RESOLUTION * unit).min(self.of_objective(size))
    }
}

impl ObjectiveSize {
    pub fn new(model: &Model) -> Self {
        let mut sum = Sum::default().plus(model.offset);
        sum.terms = 0.0;
        Self { sum, variation: 0.0 }
    }

    /// `curvature` is entry `j` of Qx.
    #[inline(always)]
    pub fn include(&mut self, model: &Model, j: usize, x: f64, curvature: Option<&Sum>) {
        let (lower, upper, mut gradient) = (model.col_lower[j], model.col_upper[j], model.cost[j]);
        let mut moved = x.abs().min(if lower.is_finite() { x - lower } else { upper - x });
        self.sum = self.sum.plus_product(gradient, x);
        if let Some(&curvature) = curvature {
            self.sum = self.sum.plus_multiple(0.5 * x, curvature);
            gradient += curvature.value();
            moved = moved.min((gradient / model.hessian.get(j, j)).abs());
        }
        self.variation += gradient.abs() * moved;
    }

    pub fn terms(&self) -> f64 {
        self.sum.terms
    }

    pub fn value(&self) -> f64 {
        self.sum.value()
    }
}
