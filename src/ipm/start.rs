//! The cold starting point, after Mehrotra ("On the implementation of a primal-dual interior point
//! method", 1992). Unless they say otherwise, the constants were tuned on half of the
//! benchmark sets and checked on the rest.

use super::iterate::Iterate;
use super::jacobian::Jacobian;
use super::regularization::Sizes;
use crate::form::{Form, Units};
use crate::kkt::Tolerance;
use crate::linalg::PrimalDual;
use crate::linalg::vector::{absolute_dot, assign, dot, larger, max_norm, modify, reduce};
use crate::support::error::Result;

/// A free column's weight in the least-squares problems, beside 1 for the others.
const FREE_WEIGHT: f64 = 1e-2;
/// The μ for which they are regularized.
const NOMINAL_MU: f64 = 1e-4;
/// Slacks and dual slacks move inside by at least this share of their scale.
const LEAST_SHIFT: f64 = 1e-2;
/// The first shift is this many times the violation of the bounds. From Mehrotra.
const VIOLATION_FACTOR: f64 = 1.5;
/// The second is this share of a weighted mean of the slacks, and of the dual slacks. Mehrotra has ½ for both.
const CENTRING_SHARE: PrimalDual<f64> = PrimalDual { primal: 0.25, dual: 0.5 };
/// A bound is far when its slack is this many times the size of x.
const FAR: f64 = 1e5;
/// A bound is far beyond this when x is zero, and gives no scale to judge by.
const FAR_FROM_ZERO: f64 = 1e9;
/// Widening adds this many times its largest entry to the side that was too small.
const WIDENING: f64 = 100.0;

/// Least-squares x and y, with slacks moved well inside. Returns false if nothing factorizes.
///
/// ```text
/// x = argmin ‖x − x₀‖² + xᵀQx subject to Ax = b,      y = argmin ‖Qx + c − Aᵀy‖
/// ```
///
/// Here x₀ is the point within the bounds that is nearest to zero, and the second norm is weighted by (Q + I)⁻¹.
pub(super) fn cold(form: &Form, jacobian: &mut Jacobian, iterate: &mut Iterate) -> Result<bool> {
    let (shape, model) = (form.shape(), &form.model);
    if shape.pairs == 0 {
        iterate.point.fill(0.0);
        return Ok(true);
    }
    let diagonal = jacobian.system.diagonal_mut();
    diagonal.fill(1.0);
    diagonal[form.bounded..].fill(FREE_WEIGHT);
    if !jacobian.factorize_diagonal(form, Sizes { primal: 1.0, dual: 1.0, mu: NOMINAL_MU })? {
        return Ok(false);
    }
    let size = shape.cols + shape.rows;
    let loose = |rhs: &[f64]| {
        let allowed = 1e-4 * max_norm(rhs).max(f64::MIN_POSITIVE.sqrt());
        Tolerance { dual: allowed, primal: allowed }
    };
    // The solution of Ax = b nearest to the point of the box that is nearest to zero.
    let primal = &mut iterate.point[..size];
    assign(&mut primal[shape.x()], [&model.col_lower, &model.col_upper], |[lower, upper]| {
        -lower.max(0.0).min(upper)
    });
    primal[shape.y()].copy_from_slice(&model.row_lower);
    jacobian.system.solve(model, primal, loose(primal))?;
    if model.is_quadratic() {
        model.multiply_hessian(&primal[shape.x()], &mut iterate.curvature)?;
    }
    let dual = &mut iterate.residual[..size];
    let penalty = form.units.ordinary_cost.max(max_norm(&iterate.curvature));
    let is_penalty =
        |j: usize| j < form.bounded && model.cost[j] > penalty || j < form.boxed && -model.cost[j] > penalty;
    for j in shape.x() {
        dual[j] = iterate.curvature[j] + if is_penalty(j) { 0.0 } else { model.cost[j] };
    }
    let gradient_size = max_norm(&dual[shape.x()]).max(max_norm(&iterate.curvature));
    dual[shape.y()].fill(0.0);
    jacobian.system.solve(model, dual, loose(dual))?;
    let (reduced_cost, y) = dual.split_at_mut(shape.cols);
    primal[shape.y()].copy_from_slice(y);
    model.multiply_transposed(y, reduced_cost)?;
    modify(reduced_cost, [&model.cost, &iterate.curvature], |priced, [cost, curvature]| {
        cost + curvature - priced
    });

    split_into_pairs(form, iterate);
    let [x, _, slack, dual_slack] = shape.split_mut(&mut iterate.point);
    // Like a far bound, a penalty must not set the scale of everything else. Its column starts so
    // near to its bound that its pair is centred.
    let is_pressed =
        |&(_, (j, sign, _)): &(usize, (usize, f64, f64))| is_penalty(j) && sign * model.cost[j] > 0.0;
    let pressed = || form.pairs().enumerate().filter(is_pressed);
    pressed().for_each(|(k, _)| (slack[k], dual_slack[k]) = (0.0, 0.0));
    move_inside(slack, dual_slack, max_norm(x), gradient_size, form.units);
    let mu = dot(slack, dual_slack) / shape.pairs as f64;
    for (k, (j, sign, bound)) in pressed() {
        dual_slack[k] += sign * model.cost[j];
        slack[k] = mu / dual_slack[k];
        x[j] = bound + sign * slack[k];
    }
    Ok(true)
}

/// Sets the slacks from x, and the dual slacks from the reduced costs in the residual's first block.
pub(super) fn split_into_pairs(form: &Form, iterate: &mut Iterate) {
    let [x, _, slack, dual_slack] = form.shape().split_mut(&mut iterate.point);
    let (bounded, boxed, reduced_cost) = (form.bounded, form.boxed, &iterate.residual[..]);
    assign(&mut slack[..bounded], [x, &iterate.limits], |[x, limit]| x - limit);
    assign(&mut slack[bounded..], [x, &iterate.limits[bounded..]], |[x, limit]| -x - limit);
    dual_slack[..bounded].copy_from_slice(&reduced_cost[..bounded]);
    assign(&mut dual_slack[..boxed], [reduced_cost], |[z]| z.max(0.0));
    assign(&mut dual_slack[bounded..], [reduced_cost], |[z]| (-z).max(0.0));
}

/// Makes negative values zero, and gives the root mean square of the change.
fn clip(values: &mut [f64]) -> f64 {
    // Relative to the largest, so that no square overflows.
    let largest = reduce(values, values, |value, _| -value, larger).max(f64::MIN_POSITIVE);
    let squares = reduce(values, values, |value, _| (larger(-value, 0.0) / largest).powi(2), |a, b| a + b);
    modify(values, [], |value, []| larger(value, 0.0));
    largest * (squares / values.len() as f64).sqrt()
}

/// Shifts the slacks inside, after Mehrotra, and likewise the dual slacks with their own δ′:
///
/// ```text
/// δ = 1.5 rms(min(p, 0)),    p ← max(p, 0) + δ,    and then    p ← p + ¼ pᵀq / Σ q
/// ```
///
/// Mehrotra shifts by the worst violation. In a large model that is an outlier, and starts everything too far out.
///
/// Bounds far beyond the size of x take no part: they would set the scale of
/// everything else, so they only get a dual slack small enough to centre them.
fn move_inside(
    slack: &mut [f64],
    dual_slack: &mut [f64],
    primal_size: f64,
    gradient_size: f64,
    units: Units,
) {
    let shift = |values: &mut [f64], least: f64| least.max(VIOLATION_FACTOR * clip(values));
    // The bounds may all be far, so their usual size can only lower this.
    let unit = units.primal.min(1.0);
    let mut primal_shift = shift(slack, LEAST_SHIFT * primal_size.max(unit));
    let mut dual_shift =
        shift(dual_slack, LEAST_SHIFT * if gradient_size > 0.0 { gradient_size } else { 1.0 / unit });
    let far =
        if primal_size > 0.0 { FAR * (primal_size + primal_shift).max(unit) } else { FAR_FROM_ZERO * unit };
    let (mut products, mut slacks, mut duals, mut count) = (0.0, 0.0, 0.0, 0.0);
    for (p, q) in slack.iter().zip(&*dual_slack).filter(|(p, _)| **p < far) {
        let (p, q) = (p + primal_shift, q + dual_shift);
        (products, slacks, duals, count) = (products + p * q, slacks + p, duals + q, count + 1.0);
    }
    let mut typical = primal_shift;
    if count > 0.0 {
        primal_shift += CENTRING_SHARE.primal * products / duals;
        dual_shift += CENTRING_SHARE.dual * products / slacks;
        typical = primal_shift + slacks / count;
    }
    for (p, q) in slack.iter_mut().zip(dual_slack) {
        *q = if *p < far { *q + dual_shift } else { dual_shift * typical / *p };
        *p += primal_shift;
    }
}

/// Moves the iterate far from the boundary again. An infeasible method crawls when its start was
/// small beside the solution: a primal residual that will not go calls for larger multipliers, and
/// a dual residual for larger slacks.
pub(super) fn widen(form: &Form, iterate: &mut Iterate) -> Result<()> {
    let (shape, sizes, measures) = (form.shape(), iterate.sizes, iterate.measures);
    let dual_part =
        absolute_dot(&iterate.point[shape.x()], &iterate.residual[shape.x()]) / shape.pairs as f64;
    let (primal, dual) = if dual_part > 0.5 * measures.residual_gap {
        (WIDENING, 1.0 / WIDENING)
    } else {
        (1.0 / WIDENING, WIDENING)
    };
    let [_, _, slack, dual_slack] = shape.split_mut(&mut iterate.point);
    modify(slack, [], |p, []| p + primal * sizes.primal);
    // As at the start, a far bound gets only as much as centres it.
    let share = |p: f64| if p < FAR * sizes.primal { 1.0 } else { sizes.primal / p };
    modify(dual_slack, [slack], |q, [p]| q + dual * sizes.dual * share(p));
    iterate.evaluate(form)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::form::Scaling;
    use crate::problem::{Model, Point};

    #[test]
    fn clipping_gives_the_root_mean_square_at_any_scale() {
        for scale in [1e-200, 1.0, 1e200] {
            let mut values = [-3.0, 7.0, 0.0, -4.0].map(|v| v * scale);
            assert!((clip(&mut values) / scale - 2.5).abs() < 1e-15);
            assert_eq!(values, [0.0, 7.0 * scale, 0.0, 0.0]);
        }
        assert_eq!(clip(&mut [1.0, 0.0]), 0.0);
    }

    #[test]
    fn a_far_bound_does_not_set_mu_when_widening() {
        let model = Model { cost: vec![1.0; 2], col_upper: vec![1e15; 2], ..Model::empty(2, 0) };
        let form = Form::new(&model, &Scaling::new(&model)).unwrap();
        let mut iterate = Iterate::new(&form);
        crate::ipm::warm::begin_at(
            &form,
            &mut iterate,
            &Point { x: vec![1.0; 2], y: vec![], z: vec![1.0; 2] },
            1.0,
        )
        .unwrap();
        widen(&form, &mut iterate).unwrap();
        assert!(iterate.measures.mu < WIDENING * WIDENING, "{}", iterate.measures.mu);
    }
}
