//! What a solve has found out about the model, and the one rule that ranks it.
//!
//! Two findings that contradict each other cannot both be exact, and weak duality says which is at fault.
//! One of them has multipliers y that bound the objective from below, or that prove that nothing is
//! feasible. The other is a point x that does better than this bound allows, by some amount Δ. Then
//!
//! ```text
//! Δ ≤ Σ |yᵢ| × (the violation of row i at x)  +  (what the multipliers' own residuals are worth at x)
//! ```
//!
//! If the first term covers half of Δ, the point owes its advantage to its violations, and it loses.
//! So does one that owes it to the rounding of its costs. Otherwise the multipliers lose. A ray counts as such a point. Which route found either plays no part, and
//! neither does a run that found nothing.
//!
//! The one exception is a certificate whose margin is below the tolerance. It is true, but it yields to a
//! point that passes the check.

use super::certificate::{self, EXACT_MISS, Proof, Strength, is_stopped};
use super::{Assessment, Certificate, Checker, Solution};
use crate::problem::{Model, Point};
use crate::support::error::Result;

/// A residual above this is more than a backward stable solve leaves, so the point may be the optimum
/// of a nearby model only. Tuned on small generated models with exact answers.
pub(crate) const SHARP_RESIDUAL: f64 = 1e-14;
/// A dual residual that stays above this, though the run tried to remove it, may hide a far better point,
/// as one does when two columns are nearly parallel. Rounding leaves less on nearly all public problems.
pub(super) const STUBBORN_RESIDUAL: f64 = 1e-13;
/// Scaled entries spread wider than this can magnify rounding past the tolerance, as chains of big-M
/// rows do. Tuned on small generated models with exact answers.
const DOUBTFUL_SPREAD: f64 = 1e3;
/// Two objectives disagree when they differ by this many times the tolerance, which is more than the
/// gaps of two optimal points can add up to.
const DISAGREEMENT: f64 = 30.0;

/// What the evidence shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    Optimal,
    Infeasible,
    Unbounded,
}

/// How much reason there is to think that a claim holds only for a nearby model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Doubt {
    None,
    /// It is less exact than doubles allow, or the model could magnify even rounding.
    Slight,
    /// A residual would not go.
    Grave,
}

#[derive(Default)]
pub(crate) struct Evidence {
    tolerance: f64,
    /// The point nearest to optimal.
    pub best: Option<Assessment>,
    /// `best` has passed the check, and no other point has refuted it.
    optimal: bool,
    /// A point within the tolerance of every bound, which a ray can start from.
    feasible: Option<Solution>,
    pub farkas: Option<Certificate>,
    pub ray: Option<Certificate>,
    farkas_strength: Strength,
    ray_strength: Strength,
    /// A run was given up because its factorizations kept failing.
    pub is_unstable: bool,
}

impl Assessment {
    /// By what factor the point misses the accuracy that is worth buying; at most 1 if it does not.
    /// `is_small` says that a slight doubt would cost a second opinion.
    pub fn shortfall(&self, tolerance: f64, is_small: bool) -> f64 {
        let residuals = self.solution.residuals;
        let doubtful = if is_small && seeks_sharpness(tolerance) {
            residuals.primal.max(residuals.dual) / SHARP_RESIDUAL
        } else {
            0.0
        };
        let stubborn = if seeks_sharpness(tolerance) { self.stubbornness } else { 0.0 };
        (self.sharp_gap.max(self.plain_violation).max(residuals.worst()) / tolerance)
            .max(doubtful)
            .max(stubborn)
    }
}

/// Who asks for a looser tolerance than this wants speed, and has no doubts.
fn seeks_sharpness(tolerance: f64) -> bool {
    tolerance <= 1e-7
}

impl Checker<'_> {
    pub fn could_magnify_rounding(&self) -> bool {
        self.scaling.spread(self.model) > DOUBTFUL_SPREAD
    }

    /// Of two points whose objectives disagree, whether `point` shows that `other` is not optimal.
    /// A point can refute by being feasible and cheaper, or by being optimal and dearer.
    pub fn refutes(&self, point: &Assessment, other: &Assessment, tolerance: f64) -> Result<bool> {
        let (own, others) = (&point.solution, &other.solution);
        let saving = others.objective - own.objective;
        if saving.abs() <= DISAGREEMENT * tolerance * point.objective_scale.max(other.objective_scale) {
            return Ok(false);
        }
        Ok(if saving > 0.0 {
            self.is_clearly_feasible(own, tolerance)?
                && self.price_of_violations(&own.x, &others.y)? + point.objective_rounding < saving / 2.0
        } else {
            own.residuals.worst() <= tolerance
                && self.price_of_violations(&others.x, &own.y)? + other.objective_rounding >= -saving / 2.0
        })
    }
}

impl Evidence {
    /// `crossed` names bounds that cross, if there are any.
    pub fn new(tolerance: f64, crossed: Option<Certificate>) -> Self {
        let farkas_strength = Strength { residual: f64::INFINITY, ..Strength::default() };
        Self { tolerance, farkas: crossed, farkas_strength, ..Self::default() }
    }

    pub fn best_error(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.solution.residuals.worst())
    }

    /// The point that has passed the check, unless another has refuted it.
    pub fn optimum(&self) -> Option<&Assessment> {
        self.best.as_ref().filter(|_| self.optimal)
    }

    /// The strongest claim that stands.
    pub fn claim(&self) -> Option<Claim> {
        let is_unbounded = self.ray.is_some() && self.feasible.is_some();
        let claims = [
            (Claim::Infeasible, self.has_firm_farkas()),
            (Claim::Unbounded, is_unbounded && self.has_firm_ray()),
            (Claim::Optimal, self.optimal && !self.has_firm_ray()),
            (Claim::Unbounded, is_unbounded),
            (Claim::Infeasible, self.farkas.is_some() && self.feasible.is_none()),
        ];
        claims.into_iter().find_map(|(claim, stands)| stands.then_some(claim))
    }

    /// Whether there is a Farkas vector that no point within the tolerance can get past.
    pub fn has_firm_farkas(&self) -> bool {
        self.farkas.is_some() && self.farkas_strength.residual > self.tolerance
    }

    pub fn has_firm_ray(&self) -> bool {
        self.ray.is_some() && self.ray_strength.residual > self.tolerance
    }

    /// Whether the claim rests on a certificate that a point within the tolerance would beat.
    pub fn is_marginal(&self) -> bool {
        match self.claim() {
            Some(Claim::Infeasible) => !self.has_firm_farkas(),
            Some(Claim::Unbounded) => !self.has_firm_ray(),
            _ => false,
        }
    }

    /// Whether a ray has yet to be given a point to start from.
    pub fn lacks_feasible_point(&self) -> bool {
        self.ray.is_some() && self.claim().is_none()
    }

    /// Whether the best point would be optimal but for the uncertainty that rounding leaves in its objective.
    pub fn is_limited_by_rounding(&self) -> bool {
        !self.optimal && self.best.as_ref().is_some_and(|best| best.error_without_rounding <= self.tolerance)
    }

    pub fn doubt(&self, checker: &Checker, is_small: bool) -> Doubt {
        let miss = match (self.claim(), &self.best) {
            _ if !seeks_sharpness(self.tolerance) => return Doubt::None,
            (Some(Claim::Optimal), Some(best)) => match best.solution.residuals {
                _ if best.stubbornness > 1.0 => return Doubt::Grave,
                _ if best.whole_gap > self.tolerance => f64::INFINITY,
                residuals => residuals.primal.max(residuals.dual),
            },
            _ => 0.0,
        };
        match is_small && (miss > SHARP_RESIDUAL || checker.could_magnify_rounding()) {
            true => Doubt::Slight,
            false => Doubt::None,
        }
    }

    /// Keeps the point if it is the best. Among optimal points that agree, rows that hold in plain
    /// arithmetic count first.
    pub fn offer(&mut self, checker: &Checker, found: Assessment) -> Result<()> {
        let (tolerance, error) = (self.tolerance, found.solution.residuals.worst());
        let rank =
            |point: &Assessment| (point.plain_violation.max(tolerance), point.shortfall(tolerance, true));
        let (is_better, is_optimal) = match &self.best {
            Some(best) if self.optimal && checker.refutes(&found, best, tolerance)? => {
                (true, error <= tolerance)
            }
            Some(best) if error <= tolerance && checker.refutes(best, &found, tolerance)? => (false, false),
            Some(best) if self.optimal => (error <= tolerance && rank(&found) < rank(best), true),
            _ => (error < self.best_error(), error <= tolerance),
        };
        self.offer_feasible(checker, &found.solution)?;
        if is_better {
            self.optimal = is_optimal;
        }
        if let Some(worse) = if is_better { self.best.replace(found) } else { Some(found) } {
            checker.spare.take_back(worse.solution.into_vectors());
        }
        self.reconcile(checker)
    }

    /// Takes a point that has met other tests than the check's as the optimum.
    pub fn accept(&mut self, found: Assessment) {
        (self.best, self.optimal) = (Some(found), true);
    }

    /// Keeps the point as a feasible one, if it is and there is a certificate that it bears on.
    pub fn offer_feasible(&mut self, checker: &Checker, point: &Solution) -> Result<()> {
        let is_wanted = (self.ray.is_some() || self.farkas.is_some())
            && self.feasible.as_ref().is_none_or(|known| point.residuals.primal < known.residuals.primal);
        if is_wanted && checker.is_clearly_feasible(point, self.tolerance)? {
            self.feasible = Some(point.clone());
        }
        self.reconcile(checker)
    }

    /// Keeps the Farkas vector near `y`, if there is one whose equations miss by no more than `allowance`.
    pub fn offer_farkas(&mut self, checker: &Checker, y: &[f64], allowance: f64) -> Result<bool> {
        let Some(Proof { certificate, strength }) = certificate::farkas(checker, y, allowance)? else {
            return Ok(false);
        };
        if self.farkas.is_none() || self.is_stronger(strength, self.farkas_strength) {
            (self.farkas, self.farkas_strength) = (Some(certificate), strength);
        }
        self.reconsider(checker).map(|()| self.farkas.is_some())
    }

    /// Likewise for a ray.
    pub fn offer_ray(&mut self, checker: &Checker, x: &[f64], allowance: f64) -> Result<bool> {
        let Some(Proof { certificate, strength }) = certificate::ray(checker, x, allowance)? else {
            return Ok(false);
        };
        if self.ray.is_none() || self.is_stronger(strength, self.ray_strength) {
            (self.ray, self.ray_strength) = (Some(certificate), strength);
        }
        self.reconsider(checker).map(|()| self.ray.is_some())
    }

    fn is_stronger(&self, new: Strength, old: Strength) -> bool {
        let rank = |strength: Strength| (strength.residual > self.tolerance, -strength.miss.max(EXACT_MISS));
        rank(new) > rank(old)
    }

    /// Holds a new certificate against the best point.
    fn reconsider(&mut self, checker: &Checker) -> Result<()> {
        match self.best.as_ref().filter(|best| best.solution.residuals.primal <= self.tolerance) {
            Some(best) => self.offer_feasible(checker, &best.solution.clone()),
            None => self.reconcile(checker),
        }
    }

    /// Drops each certificate that a point shows to be at fault.
    fn reconcile(&mut self, checker: &Checker) -> Result<()> {
        if let (Some(Certificate::Farkas { y, .. }), Some(point)) = (&self.farkas, &self.feasible)
            && checker.price_of_violations(&point.x, y)? < self.farkas_strength.margin / 2.0
        {
            self.farkas = None;
        }
        if let (Some(Certificate::Ray(ray)), Some(best)) =
            (&self.ray, self.best.as_ref().filter(|_| self.optimal))
            && price_of_ray(checker.model, ray, &best.solution)? >= self.ray_strength.margin / 2.0
        {
            self.ray = None;
        }
        Ok(())
    }

    /// The solution and certificate to report with `claim`.
    pub fn conclude(self, model: &Model, claim: Option<Claim>) -> Result<(Solution, Option<Certificate>)> {
        let best = self.best.map(|best| best.solution);
        let (solution, certificate) = match claim {
            Some(Claim::Infeasible) => (best, self.farkas),
            Some(Claim::Unbounded) => (self.feasible, self.ray),
            _ => (best.or(self.feasible), None),
        };
        let solution =
            solution.map_or_else(|| super::assess(model, Point::zero(model.cols(), model.rows())), Ok)?;
        Ok((solution, certificate))
    }
}

/// What an optimum charges for the misses of a ray d: Σ |yᵢ| |Ad|ᵢ over the rows that stop it, and |xᵀQd|.
fn price_of_ray(model: &Model, ray: &[f64], optimum: &Solution) -> Result<f64> {
    let mut sums = crate::problem::AccurateProducts::default();
    sums.multiply_primal(model, ray)?;
    let rows = sums.activity.iter().map(|sum| sum.value()).enumerate();
    let stopped = rows.filter(|&(i, value)| is_stopped(value, model.row_lower[i], model.row_upper[i]));
    let bent: f64 = sums.curvature.iter().zip(&optimum.x).map(|(sum, x)| sum.value() * x).sum();
    Ok(stopped.map(|(i, value)| (optimum.y[i] * value).abs()).sum::<f64>() + bent.abs())
}
