//! How much regularization a factorization gets: ρ is added to D, and δ stands in the rows' zero block
//! (Saunders, "Cholesky-based methods for sparse least squares: the benefits of regularization", 1996).
//!
//! Too small a ρ leaves rounding errors in the primal equations, and too large a one leaves a bias of
//! ρ Δx in the dual ones; δ is the other way round. Each solve measures both, and the levels move to
//! balance them. The constants were tuned on Netlib and Maros–Mészáros.

use crate::kkt::Quality;
use crate::linalg::PrimalDual;

/// The first level of ρ.
const PRIMAL_LEVEL: f64 = 1e-11;
/// The first level of δ in the normal equations, where it only adds to a pivot.
const DUAL_LEVEL: f64 = 1e-14;
/// The first level of δ where it can be a pivot by itself.
const DUAL_PIVOT_LEVEL: f64 = 1e-10;
/// The least level of such a δ in single precision, where its bias is about the noise that it causes.
/// This one was tuned on large LPs.
const SINGLE_PIVOT_LEVEL: f64 = 1e-4;
/// ρ does no harm while it is this share of the barrier's own curvature.
const PRIMAL_SHARE: f64 = 1e-3;
/// The same for δ in the normal equations.
const DUAL_SHARE: f64 = 1e-6;
/// The same for δ as a pivot.
const DUAL_PIVOT_SHARE: f64 = 1e-4;
/// Balancing lowers no level below this.
const LEAST: f64 = 1e-22;
/// Neither balancing nor the barrier's share raises one above this.
const MOST: f64 = 1e-6;
/// The least factor by which one balancing changes a level.
const STEEPEST_FALL: f64 = 1.0 / 30.0;
/// The greatest.
const STEEPEST_RISE: f64 = 10.0;
/// Refinement removes noise far more easily than bias, so bias counts this many times over.
const BIAS_WEIGHT: f64 = 1e3;
/// After a failure both levels grow by this factor.
const RAISE: f64 = 100.0;
/// They are then at least this, which is where they begin to matter in a double.
const LEAST_RAISED: f64 = 1e-14;
/// They are at most this, beyond which refinement no longer converges.
const MOST_RAISED: f64 = 1e-2;

/// The sizes of the iterate's x and of its multipliers, which give regularization its units.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sizes {
    pub primal: f64,
    pub dual: f64,
    pub mu: f64,
}

#[derive(Default)]
pub(super) struct Regularization {
    /// Of ρ and δ, without units.
    levels: PrimalDual<f64>,
    pivots_on_delta: bool,
}

impl Regularization {
    pub fn new(pivots_on_delta: bool) -> Self {
        let dual = if pivots_on_delta { DUAL_PIVOT_LEVEL } else { DUAL_LEVEL };
        Self { levels: PrimalDual { primal: PRIMAL_LEVEL, dual }, pivots_on_delta }
    }

    /// ρ and δ for an iterate.
    pub fn amounts(&self, sizes: Sizes, in_single_precision: bool) -> (f64, f64) {
        // The barrier's curvature on the largest variable is μ / size².
        let (barrier, unit) = (sizes.mu / (sizes.primal * sizes.dual), sizes.dual / sizes.primal);
        let dual_share = if self.pivots_on_delta { DUAL_PIVOT_SHARE } else { DUAL_SHARE };
        let amount = |level: f64, share: f64| level.max((share * barrier).min(MOST));
        let least_dual = if in_single_precision && self.pivots_on_delta { SINGLE_PIVOT_LEVEL } else { 0.0 };
        (
            amount(self.levels.primal, PRIMAL_SHARE) * unit,
            amount(self.levels.dual, dual_share).max(least_dual) / unit,
        )
    }

    pub fn raise(&mut self) {
        self.levels = self.levels.map(|level| (RAISE * level).clamp(LEAST_RAISED, MOST_RAISED));
    }

    /// Learns from a solve that needed refinement. Bias grows with a level and noise with its
    /// reciprocal, so the factor √(noise / bias) would make them equal.
    pub fn balance(&mut self, Quality { bias, noise, .. }: Quality) {
        let balanced = |level: f64, bias: f64, noise: f64| {
            let factor = (noise / (BIAS_WEIGHT * bias)).sqrt().clamp(STEEPEST_FALL, STEEPEST_RISE);
            if bias.max(noise) > 1.0 { (level * factor).clamp(LEAST, MOST) } else { level }
        };
        self.levels = PrimalDual {
            primal: balanced(self.levels.primal, bias.dual, noise.primal),
            dual: balanced(
                self.levels.dual,
                bias.primal,
                if self.pivots_on_delta { noise.dual } else { 0.0 },
            ),
        };
    }
}
