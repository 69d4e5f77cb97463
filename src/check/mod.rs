//! The test of an answer on the original data, in compensated arithmetic.
//!
//! With g = Qx + c, an answer (x, y, z) leaves a violation vᵢ of each row, and a residual
//! rⱼ = gⱼ − (Aᵀy)ⱼ − zⱼ in each column. A double has only so many digits, so the part of each that
//! rounding its own terms explains is set aside. Of the rest,
//!
//! ```text
//! primal = maxᵢ |vᵢ| / min(Σⱼ |aᵢⱼxⱼ| + the row's unit, 100)
//! dual   = maxⱼ |rⱼ| / (the magnitudes of its terms + the column's unit)
//! gap    = |Σ multiplier × distance to its bound + Σ yᵢvᵢ + Σ rⱼxⱼ| / max(|objective|, its unit)
//! ```
//!
//! The gap's numerator is the primal objective less the dual one, in a form where nothing large
//! cancels. The units are those of [`Units`].

mod answer;
pub(crate) mod certificate;
mod evidence;

pub use answer::{Certificate, Residuals, Solution};
pub(crate) use evidence::Evidence;

use crate::form::{Scaling, ScalingScratch, Units};
use crate::linalg::Spare;
use crate::linalg::compensated::Sum;
use crate::linalg::vector::{larger, simd};
use crate::problem::{AccurateProducts, Model, Point};
use crate::support::error::Result;
use std::cell::RefCell;
use std::mem::take;

/// The share of a sum's terms that rounding explains: a few roundings of each, as a backward stable
/// solve leaves them.
pub(crate) const ROUNDING: f64 = 4e-15;
/// The same for a sum in plain arithmetic, which adds roundings of its own.
const PLAIN_ROUNDING: f64 = 2.0 * ROUNDING;
/// A solve's error in a row goes with the largest terms of any row. Those may raise the rows' unit up to
/// this many times, and no further, so that one huge value hides nothing. Tuned on large LPs.
const ROW_UNIT_REACH: f64 = 100.0;
/// The same for the columns. Multipliers grow without limit where the rows leave no interior. The
/// largest cost that is no penalty comes on top, since the usual cost may be a mere tie-breaker.
const COLUMN_UNIT_REACH: f64 = 1000.0;
/// A row's violation is relative to no more than this, in the user's own units. At the default
/// tolerance that allows 1e-6, which is what users of simplex codes expect.
const LARGEST_ROW_SCALE: f64 = 100.0;
/// A point says nothing of feasibility once rounding its terms blurs a row by this share of its size.
const BLURRED_SHARE: f64 = 1e-4;
/// The gap's terms may cancel by chance, so it is never less than this share of their magnitudes.
const UNCANCELLED_SHARE: f64 = 0.1;
/// Rounding in the rows may leave the objective uncertain by this many times the tolerance.
const ROW_ROUNDING_ALLOWANCE: f64 = 100.0;
/// Rounding in the columns reaches the objective only at second order, so it counts only once it is
/// large enough to hide a ray: at the default tolerance, at a hundredth of the objective.
const COLUMN_ROUNDING_ALLOWANCE: f64 = 1e6;

/// Measures points of one minimization.
pub(crate) struct Checker<'a> {
    pub model: &'a Model,
    pub scaling: Scaling,
    pub units: Units,
    /// Vectors for the points that are checked.
    pub spare: Spare,
    sums: RefCell<AccurateProducts>,
}

/// What a checker leaves for the next one.
#[derive(Default)]
pub(crate) struct CheckerRoom {
    scaling: Scaling,
    scratch: ScalingScratch,
    pub spare: Spare,
    sums: AccurateProducts,
}

/// A point with what the check found.
pub(crate) struct Assessment {
    pub solution: Solution,
    /// The worst residual if rounding did not make the objective uncertain.
    pub error_without_rounding: f64,
    /// The gap if nothing were set aside as rounding.
    pub whole_gap: f64,
    /// The largest violation that a user would find by summing a row plainly, beyond the rounding of
    /// its terms and over [`LARGEST_ROW_SCALE`]. Thousands of tiny terms, each lost, can make it large.
    pub plain_violation: f64,
}

/// The gap as its terms are added.
#[derive(Default)]
struct Gap {
    signed: f64,
    magnitudes: f64,
    /// What was set aside as rounding, in the rows and in the columns.
    row_rounding: f64,
    column_rounding: f64,
}

impl Gap {
    #[inline(always)]
    fn add(&mut self, term: f64) {
        self.signed += term;
        self.magnitudes += term.abs();
    }
}

/// The largest of some errors, and where it is. NaN counts as the largest.
#[derive(Default)]
struct Worst {
    error: f64,
    position: Option<usize>,
}

impl Worst {
    #[inline(always)]
    fn include(&mut self, position: usize, error: f64) {
        if error > self.error || error.is_nan() {
            *self = Self { error, position: Some(position) };
        }
    }
}

/// `value` less the part that rounding of its terms explains.
#[inline(always)]
fn beyond_rounding(value: f64, terms: f64) -> f64 {
    value - value.max(-ROUNDING * terms).min(ROUNDING * terms)
}

/// Measures one point of a minimization; see [`Checker::assess`].
pub(crate) fn assess(model: &Model, point: Point) -> Result<Solution> {
    Ok(Checker::new(model).assess(point)?.solution)
}

impl<'a> Checker<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self::in_room(model, &mut CheckerRoom::default())
    }

    /// Takes what it needs out of `room`, until [`Self::vacate`].
    pub fn in_room(model: &'a Model, room: &mut CheckerRoom) -> Self {
        room.scaling.update(model, &mut room.scratch);
        if !room.spare.is_stocked() {
            room.scratch = ScalingScratch::default();
        }
        let (scaling, spare, sums) = (take(&mut room.scaling), take(&mut room.spare), take(&mut room.sums));
        Self { model, units: Units::new(model, &scaling), scaling, spare, sums: RefCell::new(sums) }
    }

    pub fn vacate(self, room: &mut CheckerRoom) {
        (room.scaling, room.spare, room.sums) = (self.scaling, self.spare, self.sums.into_inner());
    }

    /// Moves x into its bounds and gives the multipliers possible signs, then measures the point.
    pub fn assess(&self, point: Point) -> Result<Assessment> {
        let (model, Point { mut x, mut y, mut z }) = (self.model, point);
        for (j, x) in x.iter_mut().enumerate() {
            *x = x.max(model.col_lower[j]).min(model.col_upper[j]);
        }
        fix_signs(&mut y, &model.row_lower, &model.row_upper);
        fix_signs(&mut z, &model.col_lower, &model.col_upper);
        let mut gap = Gap::default();
        let sums = &mut *self.sums.borrow_mut();
        sums.multiply_primal(model, &x)?;
        sums.multiply_dual(model, &y)?;
        let (primal, plain_violation) = self.measure_rows(&sums.activity, &y, &mut gap);
        let (dual, objective) = self.measure_columns(&x, sums, &mut z, &mut gap);
        let mut row_activities = self.spare.zeros(model.rows());
        row_activities.iter_mut().zip(&sums.activity).for_each(|(out, activity)| *out = activity.value());

        let scale = self.units.objective_scale(objective);
        let plain_gap = larger(UNCANCELLED_SHARE * gap.magnitudes, gap.signed.abs()) / scale;
        let uncertainty = (gap.row_rounding / ROW_ROUNDING_ALLOWANCE
            + gap.column_rounding / COLUMN_ROUNDING_ALLOWANCE)
            / objective.abs().max(self.units.objective());
        let residuals = Residuals { primal: primal.error, dual: dual.error, gap: plain_gap };
        Ok(Assessment {
            error_without_rounding: residuals.worst(),
            whole_gap: plain_gap + (gap.row_rounding + gap.column_rounding) / scale,
            plain_violation,
            solution: Solution {
                residuals: Residuals { gap: larger(uncertainty, plain_gap), ..residuals },
                worst_row: primal.position,
                worst_col: dual.position,
                x,
                y,
                z,
                row_activities,
                objective,
            },
        })
    }

    /// `x` as a solution, if it is feasible and not so far out that rounding could hide a contradiction.
    pub fn feasible(&self, x: Vec<f64>, tolerance: f64) -> Result<Option<Solution>> {
        let model = self.model;
        let found = self.assess(Point { x, ..Point::zero(model.cols(), model.rows()) })?.solution;
        let is_clear = |(i, activity): (usize, &Sum)| {
            let has_bound = model.row_lower[i].is_finite() || model.row_upper[i].is_finite();
            let size = activity.value().abs() + self.units.primal / self.scaling.rows[i];
            !has_bound || f64::EPSILON * activity.terms <= BLURRED_SHARE * size
        };
        let passes = found.residuals.primal <= tolerance
            && model.accurate_activity(&found.x)?.iter().enumerate().all(is_clear);
        Ok(passes.then_some(found))
    }

    /// The solution with each column on the bound that its multiplier points at, wherever that is
    /// within the rounding of every row that it is in. Undoing presolve leaves columns that far off,
    /// which shows in the objective if their costs are large.
    pub fn snapped(&self, solution: &Solution) -> Result<Point> {
        let (model, Solution { x, y, z, .. }) = (self.model, solution);
        let (activities, mut point) =
            (model.accurate_activity(x)?, Point { x: x.clone(), y: y.clone(), z: z.clone() });
        for (j, x) in
            point.x.iter_mut().enumerate().filter(|&(j, _)| z[j] != 0.0 && !model.matrix.range(j).is_empty())
        {
            let bound = pointed_at(z[j], model.col_lower[j], model.col_upper[j]);
            let is_unseen =
                |(i, entry): (usize, f64)| (entry * (*x - bound)).abs() <= ROUNDING * activities[i].terms;
            if model.matrix.column(j).all(is_unseen) {
                *x = bound;
            }
        }
        Ok(point)
    }

    /// Gives the worst violation, and [`Assessment::plain_violation`].
    fn measure_rows(&self, activities: &[Sum], y: &[f64], gap: &mut Gap) -> (Worst, f64) {
        let (model, mut worst, mut plain) = (self.model, Worst::default(), 0.0);
        let largest = activities
            .iter()
            .zip(&self.scaling.rows)
            .fold(0.0, |most, (sum, factor)| larger(sum.terms * factor, most));
        let unit = largest.max(self.units.primal).min(ROW_UNIT_REACH * self.units.primal);
        for (i, activity) in activities.iter().enumerate() {
            let (lower, upper) = (model.row_lower[i], model.row_upper[i]);
            let above = |bound: f64| activity.plus(-bound).value();
            let violation = match activity.value() {
                value if value <= lower => above(lower).min(0.0),
                value if value >= upper => above(upper).max(0.0),
                value => 0.0 * value,
            };
            let scale = (activity.terms + unit / self.scaling.rows[i]).min(LARGEST_ROW_SCALE);
            worst.include(i, beyond_rounding(violation, activity.terms).abs() / scale);
            let plain_excess = larger(lower - activity.plain(), activity.plain() - upper);
            plain = larger(plain_excess - PLAIN_ROUNDING * activity.terms, plain);
            if y[i] != 0.0 {
                let distance = above(pointed_at(y[i], lower, upper));
                let real = beyond_rounding(distance, activity.terms);
                gap.add(y[i] * real);
                gap.row_rounding += (y[i] * (distance - real)).abs();
            }
        }
        (worst, plain / LARGEST_ROW_SCALE)
    }

    /// Gives the worst dual residual and the objective. A column's multiplier takes its residual in
    /// where that makes the gap no wider.
    fn measure_columns(
        &self,
        x: &[f64],
        sums: &AccurateProducts,
        z: &mut [f64],
        gap: &mut Gap,
    ) -> (Worst, f64) {
        let (model, mut worst) = (self.model, Worst::default());
        let AccurateProducts { prices, curvature, .. } = sums;
        let largest = prices
            .iter()
            .zip(&self.scaling.cols)
            .fold(0.0, |most, (sum, factor)| larger(sum.terms * factor, most));
        let unit =
            largest.max(self.units.dual).min(COLUMN_UNIT_REACH * self.units.dual + self.units.ordinary_cost);
        let mut objective = Sum::default().plus(model.offset);
        simd(
            #[inline(always)]
            || {
                for j in 0..x.len() {
                    let mut reduced_cost = Sum::default().plus(model.cost[j]).plus_multiple(-1.0, prices[j]);
                    objective = objective.plus_product(model.cost[j], x[j]);
                    if let Some(&curvature) = curvature.get(j) {
                        reduced_cost = reduced_cost.plus_multiple(1.0, curvature);
                        objective = objective.plus_multiple(0.5 * x[j], curvature);
                    }
                    let slackness = |z: f64| {
                        let bound = pointed_at(z, model.col_lower[j], model.col_upper[j]);
                        if z == 0.0 { 0.0 } else { z * (x[j] - bound) }
                    };
                    let residual = reduced_cost.plus(-z[j]).value();
                    let real = beyond_rounding(residual, reduced_cost.terms);
                    let (kept, absorbed) = (slackness(z[j]), slackness(reduced_cost.value()));
                    if z[j] != 0.0 && absorbed <= kept + (real * x[j]).abs() {
                        z[j] = reduced_cost.value();
                        gap.add(absorbed);
                        continue;
                    }
                    worst.include(j, real.abs() / (reduced_cost.terms + unit / self.scaling.cols[j]));
                    gap.add(kept);
                    gap.add(real * x[j]);
                    gap.column_rounding += ((residual - real) * x[j]).abs();
                }
            },
        );
        (worst, objective.value())
    }
}

/// Zeroes each multiplier that points at an infinite bound.
pub(crate) fn fix_signs(multipliers: &mut [f64], lower: &[f64], upper: &[f64]) {
    for (multiplier, (&lower, &upper)) in multipliers.iter_mut().zip(lower.iter().zip(upper)) {
        if pointed_at(*multiplier, lower, upper).is_infinite() {
            *multiplier = 0.0;
        }
    }
}

/// The bound that a multiplier points at.
#[inline(always)]
pub(crate) fn pointed_at(multiplier: f64, lower: f64, upper: f64) -> f64 {
    if multiplier > 0.0 { lower } else { upper }
}
