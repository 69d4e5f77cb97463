//! The sizes that a model's own data suggest for its values, multipliers and objective.
//!
//! A residual whose terms all tend to zero has nothing of its own to be compared with. It is
//! compared with these, in place of the usual 1, which would depend on the units of the model.

use super::Scaling;
use crate::linalg::magnitudes::Magnitudes;
use crate::linalg::vector::larger;
use crate::problem::Model;

/// The usual sizes once the model is scaled. Each is a lower quartile, so that far bounds and
/// penalty costs do not count.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Units {
    /// Of a column's value or a row's activity.
    pub primal: f64,
    /// Of a multiplier or an entry of the gradient.
    pub dual: f64,
    /// A cost above this is a penalty, far beyond all the others.
    pub ordinary_cost: f64,
}

/// A point reaches a bound when it has come this share of the way from zero. The middle of a box does not.
const REACHED: f64 = 0.75;
/// The unit of x is at least this share of the largest bound, or of 1 if that is less. Smaller bounds, such as the
/// tails of a distribution, cannot be met to their own digits.
const LEAST_SIZE: f64 = 1.0 / (1 << 20) as f64;

/// The bounds of a row or column, scaled. Those that are noise, or repeat the other, are given as zero.
#[inline(always)]
fn scaled(lower: f64, upper: f64, factor: f64, noise: f64) -> [f64; 2] {
    [lower, if upper == lower { 0.0 } else { upper }].map(|bound| unless_noise(bound, noise) * factor)
}

#[inline(always)]
fn unless_noise(value: f64, noise: f64) -> f64 {
    if value.abs() < noise { 0.0 } else { value }
}

/// The lower quartile, unless that is next to nothing beside the largest.
fn usual_bound(bounds: impl Iterator<Item = f64>) -> Option<f64> {
    let magnitudes = Magnitudes::of(bounds);
    Some(magnitudes.lower_quartile()?.max(LEAST_SIZE * magnitudes.largest()?.min(1.0)))
}

impl Units {
    pub fn new(model: &Model, scaling: &Scaling) -> Self {
        let noise = model.bound_noise();
        let rows = (0..model.rows())
            .flat_map(|i| scaled(model.row_lower[i], model.row_upper[i], scaling.rows[i], noise));
        let cols = |fixed: bool| {
            let chosen =
                (0..model.cols()).filter(move |&j| fixed == (model.col_lower[j] == model.col_upper[j]));
            chosen.flat_map(|j| scaled(model.col_lower[j], model.col_upper[j], 1.0 / scaling.cols[j], noise))
        };
        // Fixing columns at an answer must leave it an answer, so they count only for want of other bounds.
        let usual = usual_bound(rows.chain(cols(false))).or_else(|| Magnitudes::of(cols(true)).largest());
        Self::from_bounds(model, scaling, usual, 1.0)
    }

    /// These units, made no larger than the bounds that `x` reaches would make them. So a bound that is
    /// never reached can only ask for more accuracy.
    pub fn seen_from(self, model: &Model, scaling: &Scaling, x: &[f64], activity: &[f64]) -> Self {
        let (noise, mut size) = (model.bound_noise(), 0.0);
        let rows = (0..model.rows())
            .map(|i| (model.row_lower[i], model.row_upper[i], activity[i], scaling.rows[i], true));
        let cols = (0..model.cols())
            .map(|j| (model.col_lower[j], model.col_upper[j], x[j], 1.0 / scaling.cols[j], false));
        let reached = rows.chain(cols).flat_map(|(lower, upper, value, factor, is_row)| {
            let value = value.max(lower).min(upper) * factor;
            size = larger(value.abs(), size);
            let is_reached =
                |bound: f64| (is_row || lower < upper) && value * bound >= REACHED * bound * bound;
            scaled(lower, upper, factor, noise).map(|bound| if is_reached(bound) { bound } else { 0.0 })
        });
        let usual = usual_bound(reached);
        if usual.is_some_and(|usual| usual >= self.primal) {
            return self;
        }
        let seen = Self::from_bounds(model, scaling, usual, size.max(LEAST_SIZE * self.primal.min(1.0)));
        if seen.primal < self.primal { seen } else { self }
    }

    /// Without a `usual` bound, x takes its unit from where the curvature balances the costs, or else `otherwise`.
    fn from_bounds(model: &Model, scaling: &Scaling, usual: Option<f64>, otherwise: f64) -> Self {
        let cost_noise = model.cost_noise();
        // The scaled diagonal of Q and the scaled cost, for each column with curvature.
        let curved = || {
            let diagonal = 0..if model.hessian.nnz() > 0 { model.cols() } else { 0 };
            let entry = |j: usize| Some((j, model.hessian.get(j, j))).filter(|&(_, v)| v != 0.0);
            diagonal
                .filter_map(entry)
                .map(|(j, v)| (v * scaling.cols[j].powi(2), model.cost[j] * scaling.cols[j]))
        };
        let primal = usual
            .or_else(|| Magnitudes::of(curved().map(|(curvature, cost)| cost / curvature)).lower_quartile())
            .unwrap_or(otherwise);
        let costs = model
            .cost
            .iter()
            .zip(&scaling.cols)
            .map(|(&cost, factor)| unless_noise(cost, cost_noise) * factor);
        let gradient = Magnitudes::of_costs(costs.chain(curved().map(|(curvature, _)| curvature * primal)));
        let dual = gradient.lower_quartile().unwrap_or(1.0 / primal);
        Self { primal, dual, ordinary_cost: gradient.ordinary_limit().unwrap_or(dual) }
    }

    /// Of a term of the objective.
    pub fn objective(self) -> f64 {
        self.primal * self.dual
    }

    /// What an objective's error is relative to. The cap of 1 only ever asks for more accuracy.
    pub fn objective_scale(self, value: f64) -> f64 {
        value.abs().max(self.objective().min(1.0))
    }
}
