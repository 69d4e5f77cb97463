//! Step lengths for a host, which cannot take back a step or recover from one that goes too far.

use super::lengths::longest_step;
use super::{CAUTIOUS_FRACTION, Step, long_step_fraction};
use crate::linalg::vector::{larger, reduce, sums_and_sizes};
use crate::linalg::{PrimalDual, Shape};
use crate::quasi_newton::Variant;

/// How often an inexact step is halved to keep μ from rising. Beyond that the rise is small.
const MAX_HALVINGS: usize = 3;
/// A whole step that is shorter than this gives each side its own length, if it may. From tuning, on
/// plain hosts.
const CRAWLING_LENGTH: f64 = 0.3;

#[derive(Clone, Copy, Debug)]
pub(crate) struct LengthLimits {
    /// The largest share of the way to the boundary.
    pub fraction: f64,
    /// Both sides get one length.
    pub coupled: bool,
    /// The direction is inexact. It gets one length too, so that neither side's residual falls much
    /// faster than μ, and that length is cut while it would raise μ.
    pub inexact: bool,
}

/// What decides the lengths along a direction.
#[derive(Clone, Copy)]
struct Outlook {
    blocking: PrimalDual<f64>,
    /// A step of length α changes pᵀq by α (slope + α curvature).
    complementarity: f64,
    slope: f64,
    curvature: f64,
}

impl Outlook {
    fn new(shape: Shape, point: &[f64], direction: &[f64], blocking: PrimalDual<f64>) -> Self {
        let ((p, q), (dp, dq)) = (shape.pair_blocks(point), shape.pair_blocks(direction));
        let ([complementarity, slope, curvature], []) =
            sums_and_sizes([p, q, dp, dq], |[p, q, dp, dq]| ([p * q, q * dp + p * dq, dp * dq], []));
        Self { blocking, complementarity, slope, curvature }
    }

    /// With α the longest step to the boundary, the length is min(1, τ α). The share τ is the one that
    /// the solver's own cautious steps take, but no more than the limit.
    fn lengths(self, limits: LengthLimits) -> PrimalDual<f64> {
        let Self { blocking, complementarity, slope, curvature } = self;
        let longest = blocking.map(longest_step).min();
        let sigma = (1.0 + (slope + curvature) / complementarity).max(0.0);
        let fraction =
            if longest < CAUTIOUS_FRACTION { CAUTIOUS_FRACTION } else { long_step_fraction(longest, sigma) };
        let fraction = fraction.min(limits.fraction);
        let lengths = blocking.map(|blocking| fraction / larger(blocking, fraction));
        if !limits.inexact {
            return if limits.coupled { PrimalDual::both(lengths.min()) } else { lengths };
        }
        let mut length = lengths.min();
        for _ in 0..MAX_HALVINGS {
            if slope + length * curvature > 0.0 {
                length /= 2.0;
            }
        }
        PrimalDual::both(length)
    }
}

/// The lengths along a host's own direction.
pub(crate) fn safe_lengths(
    shape: Shape,
    point: &[f64],
    direction: &[f64],
    limits: LengthLimits,
) -> PrimalDual<f64> {
    let blocking = shape.sides().map(|[_, positive]| {
        reduce(&point[positive.clone()], &direction[positive], |value, step| -step / value, larger)
    });
    Outlook::new(shape, point, direction, blocking).lengths(limits)
}

impl Step {
    /// The lengths of a host's whole step from `point`. Safeguarded, both sides get the same one,
    /// unless the step crawls: then the side that is not blocked must get ahead.
    pub fn safe_lengths(&self, point: &[f64], limits: LengthLimits, variant: Variant) -> PrimalDual<f64> {
        let outlook = Outlook::new(self.shape, point, self.direction(), self.blocking);
        let separate = outlook.lengths(LengthLimits { inexact: false, ..limits });
        let crawls = !self.has_one_length() && separate.min() < CRAWLING_LENGTH;
        if crawls || variant == Variant::Plain {
            separate
        } else {
            outlook.lengths(LengthLimits { coupled: true, ..limits })
        }
    }
}
