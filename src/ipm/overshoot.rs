//! A step that goes on past the few pairs that block it.
//!
//! In a large model, a handful of pairs among a million often halve the step of all the others. The step
//! passes them by, and puts each back inside:
//!
//! ```text
//! α = the longest step at which at most a small share of the slacks, or of the dual slacks, leave the interior
//! a pair whose p has all but vanished gets p = min(θ μ⁺ / q, its last p), and likewise for q
//! ```
//!
//! Here μ⁺ is the μ that the step aims at. The change stays as a residual of that pair's bound or column, which an
//! infeasible method removes like any other. It is a centrality corrector that is put off until the next step, and so needs
//! no backsolve of its own. Gill and Zhang ("A projected-search interior-point method for nonlinearly constrained
//! optimization", 2024) bend a step at the boundary in a like way.
//!
//! The constants were tuned on energy models and large LPs.

use crate::linalg::vector::{axpy, by_blocks, larger, modify_both};
use crate::linalg::{PrimalDual, Shape};

/// The share of the pairs that may be passed on each side.
const PASSED_SHARE: f64 = 2e-3;
/// A longer step has little to gain, and a shorter one has a direction that is not to be trusted further.
const SHORT: std::ops::Range<f64> = 0.1..0.8;
/// The most by which a step length grows.
const MOST_GAIN: f64 = 0.45;
/// The lengths that are tried, evenly spaced up to that.
const TRIALS: usize = 16;
/// A variable is passed when it keeps less than this share of its value.
const KEPT: f64 = 0.04;
/// θ
const CENTRED: f64 = 0.3;
/// μ⁺ is at least this share of μ.
const LEAST_REDUCTION: f64 = 0.05;

/// The lengths of a step that passes a few pairs, if they are longer than the `usual` ones.
pub(super) fn lengths(
    shape: Shape,
    point: &[f64],
    direction: &[f64],
    usual: PrimalDual<f64>,
    is_coupled: bool,
) -> Option<PrimalDual<f64>> {
    let allowed = (PASSED_SHARE * shape.pairs as f64) as u32;
    if allowed == 0 || !SHORT.contains(&usual.min()) {
        return None;
    }
    let longer = shape.sides().zip(usual).map(|([_, positive], usual)| {
        let (point, direction) = (&point[positive.clone()], &direction[positive]);
        let longest = (usual + MOST_GAIN).min(1.0);
        let spacing = (longest - usual) / TRIALS as f64;
        // How many variables each trial length is the first to pass.
        let count = |block: std::ops::Range<usize>| {
            let mut passed = [0u32; TRIALS];
            for (value, change) in point[block.clone()].iter().zip(&direction[block]) {
                let room = (1.0 - KEPT) * value;
                if -change * longest > room {
                    passed[(((room / -change - usual) / spacing) as usize).min(TRIALS - 1)] += 1;
                }
            }
            passed
        };
        let passed = by_blocks(point.len(), count, |a, b| std::array::from_fn(|k| a[k] + b[k]));
        let totals = passed.into_iter().scan(0, |total, more| {
            *total += more;
            Some(*total)
        });
        match totals.take_while(|&total| total <= allowed).count() {
            TRIALS => longest,
            trials => usual + spacing * trials as f64,
        }
    });
    let longer = if is_coupled { PrimalDual::both(longer.min()) } else { longer };
    (longer.sum() > usual.sum()).then_some(longer)
}

/// Takes such a step, which aims at `sigma` times `mu`.
pub(super) fn take(
    shape: Shape,
    point: &mut [f64],
    direction: &[f64],
    lengths: PrimalDual<f64>,
    sigma: f64,
    mu: f64,
) {
    let least = CENTRED * mu * (1.0 - lengths.min() * (1.0 - sigma)).max(LEAST_REDUCTION);
    let ([x, y, p, q], (dp, dq)) = (shape.split_mut(point), shape.pair_blocks(direction));
    axpy(lengths.primal, &direction[shape.x()], x);
    axpy(lengths.dual, &direction[shape.y()], y);
    modify_both([p, q], [dp, dq], |[p, q], [dp, dq]| {
        let (new_p, new_q) = (p + lengths.primal * dp, q + lengths.dual * dq);
        let (kept_p, kept_q) = (larger(new_p, KEPT * p), larger(new_q, KEPT * q));
        if (new_p >= KEPT * p) & (new_q >= KEPT * q) | (new_p > 0.0) & (new_p * new_q >= least) {
            [new_p, new_q]
        } else if new_p * q < new_q * p {
            [p.min(least / kept_q), kept_q]
        } else {
            [kept_p, q.min(least / kept_p)]
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_pairs_are_passed_and_put_back_inside() {
        let shape = Shape { cols: 1, rows: 1, pairs: 2500 };
        let (mut point, mut direction) = (vec![1.0; shape.len()], vec![-0.5; shape.len()]);
        let (p, q, usual) = (shape.slack().start, shape.dual_slack().start, PrimalDual::both(0.24));
        direction[p..p + 5].fill(-4.0);
        direction[q + 4..q + 10].fill(-4.0);
        let longer = lengths(shape, &point, &direction, usual, false).unwrap();
        assert_eq!(longer.into_array(), [0.24 + MOST_GAIN, 0.24]);
        assert!(lengths(shape, &point, &direction, usual, true).is_none());

        take(shape, &mut point, &direction, longer, 0.0, 1.0);
        assert_eq!((point[0], point[1], point[p + 5]), (1.0 - 0.5 * longer.primal, 0.88, point[0]));
        assert!(point.iter().all(|&value| value > 0.0 && value <= 1.0));
        assert!((point[p] * point[q] - CENTRED * 0.76).abs() < 1e-15);
    }
}
