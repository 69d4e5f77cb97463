//! Starting points made from an earlier iterate or optimum.
//!
//! A pair that is too near the boundary is moved onto the curve p q = μ, with p − ω q kept as it is
//! (the smoothing of Chen and Harker, 1993). The ratio ω of a usual slack to a usual dual slack says which of the
//! two is the small one. To first order, that is how the central path leaves an optimum.

use super::iterate::Iterate;
use super::start::split_into_pairs;
use crate::form::Form;
use crate::linalg::PrimalDual;
use crate::linalg::magnitudes::Magnitudes;
use crate::linalg::vector::{max_norm, modify};
use crate::problem::Point;
use crate::support::error::Result;

/// A slack this many times the largest value belongs to a far bound, and says nothing of usual sizes.
const FAR: f64 = 100.0;
/// A slack below this share of the usual size is zero but for the error of a solve, even if the start has no multipliers.
const AT_BOUND: f64 = 1e-6;
/// No product of a start is below this share of its μ. This and the next two were tuned on Netlib and
/// Maros–Mészáros problems with changed costs and bounds.
const LEAST_PRODUCT: f64 = 0.7;
/// A residual counts for a move of this share of the usual size, even where its partner is zero.
const POSSIBLE_MOVE: f64 = 0.3;
/// One large residual, such as that of a new bound, would be lost in the mean. It counts by this share of its square.
const WORST_SHARE: f64 = 0.03;
/// A point is wild if it has a wider gap than this, and values or multipliers of this many times their usual size.
/// A run would keep whatever part of them does no harm.
const WILD_GAP: f64 = 0.1;
const WILD_SIZE: f64 = 1e4;
/// No start has a μ below this share of a usual slack times a usual dual slack.
const LEAST_MU: f64 = 1e-12;

/// Makes an iterate of `given`, with no product far below `mu`.
pub(super) fn begin_at(form: &Form, iterate: &mut Iterate, given: &Point, mu: f64) -> Result<()> {
    let usual = load(form, iterate, given)?;
    centre(form, iterate, usual, LEAST_PRODUCT * mu)
}

/// What the residuals would add to the gap, for each pair, if every partner had the usual size.
fn at_usual_sizes(form: &Form, iterate: &Iterate, usual: PrimalDual<f64>) -> f64 {
    let shape = form.shape();
    let total = |block: std::ops::Range<usize>| iterate.residual[block].iter().map(|r| r.abs()).sum::<f64>();
    (total(shape.x()) * usual.primal + total(shape.primal_equations()) * usual.dual)
        / shape.pairs.max(1) as f64
}

/// The μ that matches how far `given` is from optimal, and the relative gap that goes with it. `None` for a wild point.
pub(super) fn distance(form: &Form, iterate: &mut Iterate, given: &Point) -> Result<Option<(f64, f64)>> {
    let usual = load(form, iterate, given)?;
    modify(&mut iterate.point[form.shape().slack().start..], [], |value, []| value.max(0.0));
    iterate.evaluate(form)?;
    let (measures, scale) = (iterate.measures, usual.primal * usual.dual);
    let distance = measures.mu + measures.residual_gap + POSSIBLE_MOVE * at_usual_sizes(form, iterate, usual);
    let worst = (measures.primal_norm / usual.primal).max(measures.dual_norm / usual.dual);
    let mu = distance.max(scale * (WORST_SHARE * worst * worst.min(1.0)).max(LEAST_MU));
    let gap = mu * form.shape().pairs as f64 / form.units.objective_scale(measures.objective);
    let excess =
        (measures.sizes.primal / form.units.primal).max(measures.sizes.dual / form.units.ordinary_cost);
    Ok((gap <= WILD_GAP || excess <= WILD_SIZE).then_some((mu, gap)))
}

/// Puts the point into the iterate as it is, and gives the usual slack and dual slack away from zero.
fn load(form: &Form, iterate: &mut Iterate, given: &Point) -> Result<PrimalDual<f64>> {
    let shape = form.shape();
    iterate.point[shape.x()].copy_from_slice(&given.x);
    iterate.point[shape.y()].copy_from_slice(&given.y);
    iterate.residual[shape.x()].copy_from_slice(&given.z);
    split_into_pairs(form, iterate);
    let (size, (slack, dual_slack)) = (max_norm(&given.x), shape.pair_blocks(&iterate.point));
    let rough = PrimalDual {
        primal: if size > 0.0 { size.min(form.units.primal) } else { form.units.primal.min(1.0) },
        dual: form.units.dual,
    };
    let pairs = || slack.iter().zip(dual_slack).filter(|(p, _)| **p <= FAR * size);
    let is_slack = |(p, q): &(&f64, &f64)| **p / rough.primal > (**q / rough.dual).max(AT_BOUND);
    Ok(PrimalDual {
        primal: Magnitudes::of(pairs().filter(is_slack).map(|(p, _)| *p)).median().unwrap_or(rough.primal),
        dual: (Magnitudes::of(pairs().filter(|pair| !is_slack(pair)).map(|(_, q)| *q)).median())
            .map_or(rough.dual, |median| median.min(form.units.ordinary_cost)),
    })
}

/// Raises each product that is below `least` to it.
fn centre(form: &Form, iterate: &mut Iterate, usual: PrimalDual<f64>, least: f64) -> Result<()> {
    let (ratio, [_, _, slack, dual_slack]) =
        (usual.primal / usual.dual, form.shape().split_mut(&mut iterate.point));
    for (p, q) in slack.iter_mut().zip(dual_slack).filter(|(p, q)| !(**p > 0.0 && **p * **q >= least)) {
        let difference = *p - ratio * *q;
        let larger = (difference.abs() + difference.hypot(2.0 * (least * ratio).sqrt())) / 2.0;
        *p = if difference >= 0.0 { larger } else { least * ratio / larger };
        *q = least / *p;
    }
    iterate.evaluate(form)
}
