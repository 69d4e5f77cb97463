//! Whether a quasi-Newton step has left the iterate worse than it found it.

use crate::linalg::PrimalDual;

/// A quasi-Newton step may multiply μ by this, since σ can exceed 1. From tuning.
pub(super) const HARMLESS_MU_GROWTH: f64 = 2.0;
/// It may raise a residual by this many times what one solve may leave. From tuning.
const HARMLESS_RESIDUAL_GROWTH: f64 = 100.0;

/// How far a point is from optimal.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Distance {
    pub mu: f64,
    /// The largest entries of the residuals of the linear equations.
    pub residuals: PrimalDual<f64>,
}

impl Distance {
    /// Whether a step from here to `after` did no harm, when a solve may leave residuals of `noise`.
    /// A value that is not a number counts as harm.
    pub fn allows(self, after: Self, noise: PrimalDual<f64>) -> bool {
        let limit =
            self.residuals.zip(noise).map(|(before, noise)| before + HARMLESS_RESIDUAL_GROWTH * noise);
        after.mu <= HARMLESS_MU_GROWTH * self.mu
            && after.residuals.primal <= limit.primal
            && after.residuals.dual <= limit.dual
    }
}
