//! The test of an answer on the original data, in compensated arithmetic.
//!
//! With g = Qx + c, an answer (x, y, z) leaves a violation vᵢ of each row, and a residual
//! rⱼ = gⱼ − (Aᵀy)ⱼ − zⱼ in each column. A double has only so many digits, so the part of each that
//! rounding its own terms explains is set aside. Of the rest,
//!
//! ```text
//! primal = maxᵢ |vᵢ| / the row's scale
//! dual   = maxⱼ |rⱼ| / the column's scale
//! gap    = |Σ multiplier × distance to its bound + Σ yᵢvᵢ + Σ rⱼxⱼ| / the objective's scale
//! ```
//!
//! The gap's numerator is the primal objective less the dual one, in a form where nothing large
//! cancels. [`scales`] defines the scales, [`certificate`] tests the proofs that there is no optimum,
//! and [`evidence`] ranks all that a solve has found.

mod answer;
pub(crate) mod certificate;
mod evidence;
mod scales;

pub use answer::{Certificate, Residuals, Solution};
pub(crate) use evidence::{Claim, Doubt, Evidence, SHARP_RESIDUAL};

use crate::form::{Scaling, ScalingScratch, Units};
use crate::linalg::Spare;
use crate::linalg::compensated::Sum;
use crate::linalg::rounding::ROUNDING;
use crate::linalg::vector::{larger, simd};
use crate::problem::{AccurateProducts, Model, Point};
use crate::support::error::Result;
use scales::{LARGEST_SCALE, ObjectiveSize, Scales};
use std::cell::RefCell;
use std::mem::take;

/// The share of its terms that rounding explains in a sum in plain arithmetic, which adds roundings of its own.
const PLAIN_ROUNDING: f64 = 2.0 * ROUNDING;
/// A point says nothing of feasibility once a row's violation and the rounding of its terms come to this share of its size.
/// That size leaves out terms that cancel, since a ray makes those as large as one likes.
const BLURRED_SHARE: f64 = 1e-4;
/// The gap's terms may cancel by chance, so it is never less than this share of their magnitudes.
const UNCANCELLED_SHARE: f64 = 0.1;
/// Rounding may leave the objective uncertain by this many times the tolerance.
const ROUNDING_ALLOWANCE: f64 = 100.0;
/// A column's rounding times its own value reaches the objective only at second order, so that counts
/// only once it is large enough to hide a ray: at the default tolerance, at a hundredth of the objective.
const SECOND_ORDER_ALLOWANCE: f64 = 1e6;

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
    /// What the gap is relative to.
    pub objective_scale: f64,
    /// How far rounding the costs and Q to doubles may have moved the objective.
    pub objective_rounding: f64,
    /// The gap beside the scale that is aimed at.
    pub sharp_gap: f64,
    /// A residual is more than a solve should leave, by this factor.
    pub stubbornness: f64,
    /// The largest violation that a user would find by summing a row plainly, beyond the rounding of
    /// its terms and over [`LARGEST_SCALE`]. Thousands of tiny terms, each lost, can make it large.
    pub plain_violation: f64,
}

/// The gap as its terms are added.
#[derive(Default)]
struct Gap {
    signed: f64,
    magnitudes: f64,
    /// What was set aside as rounding, by the order at which it reaches the objective.
    rounding: f64,
    second_order: f64,
    /// What the multipliers are too large to show, even where x is zero. Smaller ones may do.
    hidden: f64,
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
        self.assess_with(point, false)
    }

    /// `is_derived` says that any huge multipliers were derived from moderate ones by exact rules, so that their
    /// rounding hides no residual.
    pub fn assess_with(&self, point: Point, is_derived: bool) -> Result<Assessment> {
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
        let mut row_activities = self.spare.zeros(model.rows());
        row_activities.iter_mut().zip(&sums.activity).for_each(|(out, activity)| *out = activity.value());
        let scales = Scales::new(self, &x, &z, &row_activities, sums);
        let (primal, plain_violation) = self.measure_rows(&scales, &sums.activity, &y, &mut gap);
        let (dual, size) = self.measure_columns(&scales, &x, sums, &mut z, &mut gap);
        sums.rest(model);

        let (objective, scale) = (size.value(), scales.of_objective(&size));
        let distance = larger(UNCANCELLED_SHARE * gap.magnitudes, gap.signed.abs());
        let resolved = scales.of_rounding(&size);
        let hidden = if is_derived { 0.0 } else { gap.hidden };
        let plain_gap = larger(hidden / ROUNDING_ALLOWANCE / resolved, distance / scale);
        let uncertainty =
            (gap.rounding / ROUNDING_ALLOWANCE + gap.second_order / SECOND_ORDER_ALLOWANCE) / resolved;
        let residuals = Residuals { primal: primal.error, dual: dual.error, gap: plain_gap };
        Ok(Assessment {
            error_without_rounding: residuals.worst(),
            whole_gap: plain_gap + (gap.rounding + gap.second_order) / scale,
            stubbornness: dual.error / evidence::STUBBORN_RESIDUAL,
            objective_scale: scale,
            objective_rounding: f64::EPSILON * size.terms(),
            sharp_gap: distance / scales.sharpest_of_objective(&size),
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

    /// Whether the point is feasible, and not so far out that rounding could hide a contradiction.
    fn is_clearly_feasible(&self, point: &Solution, tolerance: f64) -> Result<bool> {
        let model = self.model;
        let is_clear = |(i, activity): (usize, &Sum)| {
            let has_bound = model.row_lower[i].is_finite() || model.row_upper[i].is_finite();
            let size = activity.value().abs() + self.units.primal / self.scaling.rows[i];
            !has_bound
                || f64::EPSILON * activity.terms + self.violation(i, activity).abs() <= BLURRED_SHARE * size
        };
        Ok(point.residuals.primal <= tolerance
            && model.accurate_activity(&point.x)?.iter().enumerate().all(is_clear))
    }

    /// What the multipliers `y` charge for the violations of the rows at `x`: Σ |yᵢvᵢ|.
    fn price_of_violations(&self, x: &[f64], y: &[f64]) -> Result<f64> {
        let activities = self.model.accurate_activity(x)?;
        Ok(activities
            .iter()
            .enumerate()
            .map(|(i, activity)| (y[i] * self.violation(i, activity)).abs())
            .sum())
    }

    #[inline(always)]
    fn violation(&self, row: usize, activity: &Sum) -> f64 {
        let (lower, upper) = (self.model.row_lower[row], self.model.row_upper[row]);
        match activity.value() {
            value if value <= lower => activity.plus(-lower).value().min(0.0),
            value if value >= upper => activity.plus(-upper).value().max(0.0),
            value => 0.0 * value,
        }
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
    fn measure_rows(&self, scales: &Scales, activities: &[Sum], y: &[f64], gap: &mut Gap) -> (Worst, f64) {
        let (model, mut worst, mut plain) = (self.model, Worst::default(), 0.0);
        for (i, activity) in activities.iter().enumerate() {
            let (lower, upper, factor) = (model.row_lower[i], model.row_upper[i], self.scaling.rows[i]);
            let violation = beyond_rounding(self.violation(i, activity), activity.terms);
            worst.include(i, violation.abs() / scales.of_row(activity.terms, factor));
            let plain_excess = larger(lower - activity.plain(), activity.plain() - upper);
            plain = larger(plain_excess - PLAIN_ROUNDING * activity.terms, plain);
            if y[i] != 0.0 {
                let distance = activity.plus(-pointed_at(y[i], lower, upper)).value();
                let real = beyond_rounding(distance, activity.terms);
                gap.add(y[i] * real);
                gap.rounding += (y[i] * (distance - real)).abs();
            }
        }
        (worst, plain / LARGEST_SCALE)
    }

    /// Gives the worst dual residual and the objective. A column's multiplier takes its residual in
    /// where that makes the gap no wider.
    fn measure_columns(
        &self,
        scales: &Scales,
        x: &[f64],
        sums: &AccurateProducts,
        z: &mut [f64],
        gap: &mut Gap,
    ) -> (Worst, ObjectiveSize) {
        let (model, mut worst, mut size) = (self.model, Worst::default(), ObjectiveSize::new(self.model));
        let AccurateProducts { prices, curvature, .. } = sums;
        // A residual also counts for a move of this much, since x may be zero and far from its optimum.
        let reach = self.units.primal.min(1.0);
        simd(
            #[inline(always)]
            || {
                for j in 0..x.len() {
                    let mut reduced_cost = Sum::default().plus(model.cost[j]).plus_multiple(-1.0, prices[j]);
                    if let Some(&curvature) = curvature.get(j) {
                        reduced_cost = reduced_cost.plus_multiple(1.0, curvature);
                    }
                    size.include(model, j, x[j], curvature.get(j));
                    let slackness = |z: f64| {
                        let bound = pointed_at(z, model.col_lower[j], model.col_upper[j]);
                        if z == 0.0 { 0.0 } else { z * (x[j] - bound) }
                    };
                    let residual = reduced_cost.plus(-z[j]).value();
                    let real = beyond_rounding(residual, reduced_cost.terms);
                    let (kept, absorbed) = (slackness(z[j]), slackness(reduced_cost.value()));
                    let (factor, span) = (self.scaling.cols[j], model.col_upper[j] - model.col_lower[j]);
                    let reach = span.min(reach * factor);
                    if z[j] != 0.0 && absorbed <= kept + real.abs() * (x[j].abs() + reach) {
                        z[j] = reduced_cost.value();
                        gap.add(absorbed);
                        continue;
                    }
                    worst
                        .include(j, real.abs() / scales.of_column(model.cost[j], reduced_cost.terms, factor));
                    gap.add(kept);
                    gap.add(real * x[j]);
                    gap.magnitudes += real.abs() * reach;
                    gap.hidden += (residual - real).abs() * reach;
                    gap.second_order += ((residual - real) * x[j]).abs();
                }
            },
        );
        (worst, size)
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
