//! One predictor-corrector step with weighted centrality correctors, on top of `quasi_newton`.
//!
//! Like that module it asks for backsolves and is resumed, and it never sees the problem's data.
//! With slacks p, dual slacks q, n pairs and μ = pᵀq / n, a step is made of these solves:
//!
//! 1. The predictor Δ solves J Δ = −F.
//! 2. Mehrotra's corrector adds centring and the second-order term.
//! 3. Centrality correctors pull outlying products towards their target, while that lengthens the step.
//!
//! The correctors have only a product block, so the linear equations are met whatever their weights.
//!
//! - S. Mehrotra, "On the implementation of a primal-dual interior point method", 1992.
//! - J. Gondzio, "Multiple centrality corrections in a primal-dual method for linear programming", 1996.
//! - M. Colombo and J. Gondzio, "Further development of multiple centrality correctors for interior
//!   point methods", 2008.
//!
//! A constant "from tuning" was chosen by the solver's iteration counts on its benchmark sets.

mod lengths;
mod safe_lengths;
mod settings;

pub(crate) use safe_lengths::{LengthLimits, safe_lengths};
pub(crate) use settings::{Lengthening, Settings, usual_correctors};

use crate::linalg::vector::{assign, axpy, dot, larger, modify, reduce};
use crate::linalg::{PrimalDual, Shape};
use crate::quasi_newton::{Backsolve, Purpose, QuasiNewton, Request, RightHandSide, Variant};
use crate::support::memory;
use lengths::{Blocking, blocking, longest_step, weights};

/// The share of the way to the boundary that a short step goes when quasi-Newton steps may follow.
/// From tuning.
const CAUTIOUS_FRACTION: f64 = 0.9;
/// Any other step stops short of the boundary by this times (1 − its length + σ). From tuning.
const MARGIN_PER_SHORTFALL: f64 = 0.05;
/// The least such margin, which keeps the point inside in spite of rounding. From tuning.
const LEAST_MARGIN: f64 = 1e-6;
/// The largest such margin. From tuning.
const MOST_MARGIN: f64 = 0.04;

/// σ is this power of the share of μ that the predictor would leave. From Mehrotra.
const MEHROTRA_POWER: i32 = 3;
/// The same where quasi-Newton steps may follow, which gain from a bolder target. From tuning.
const SIGMA_POWER: i32 = 6;
/// A short step aims at no μ below this share of what the residuals add to the gap for each pair,
/// so that complementarity does not vanish while the point is still infeasible. From tuning.
const RESIDUAL_GAP_SHARE: f64 = 0.5;
/// No second-order term counts for more than this many times μ. A larger one belongs to a pair that blocks
/// the predictor early, and would be true only of a full step. From tuning, on energy models.
const MOST_SECOND_ORDER: f64 = 10.0;
/// σ exceeds 1 only for that reason, and never this. From tuning.
const MAX_SIGMA: f64 = 10.0;
/// Or this, after a step that jammed. From tuning, on plain hosts.
const JAMMED_SIGMA: f64 = 1e3;
/// σ for the gentle reduction of μ. Gondzio and Sobral ask for a value close to 1.
const GENTLE_SIGMA: f64 = 0.9;
/// A step paces the residuals while they add at most this many times pᵀq to the gap. From tuning, on
/// plain hosts.
const PACING_LIMIT: f64 = 2.0;
/// A step that paces the residuals still aims at this share of them. From tuning, on plain hosts.
const LEAST_RESIDUAL_SHARE: f64 = 0.1;

/// The least weight tried for Mehrotra's corrector. From tuning.
const LEAST_MEHROTRA_WEIGHT: f64 = 0.5;
/// The least weight tried for a centrality corrector. From tuning.
const LEAST_CENTRALITY_WEIGHT: f64 = 0.05;
/// A centrality corrector looks at a trial step of this many times the present length. From Colombo
/// and Gondzio.
const TRIAL_FACTOR: f64 = 1.5;
/// This is added to that trial step. From Colombo and Gondzio.
const TRIAL_INCREMENT: f64 = 0.3;
/// Where all steps are Newton steps, the present length counts as this much longer. From tuning, on energy models.
const FURTHER: f64 = 0.13;
/// It leaves alone the products within this factor of their target. From tuning; Gondzio has 10.
const CENTRAL_RANGE: f64 = 4.0;
/// It centres on no less than this share of μ. From tuning.
const LEAST_CENTRAL_SIGMA: f64 = 1e-3;
/// It is kept when it lengthens a step by this factor. From Colombo and Gondzio.
const WORTHWHILE_GAIN: f64 = 1.01;
/// Another is tried while the two step lengths together grow by this, or in a short Newton step by this share.
/// From tuning.
const ENCOURAGING_GAIN: f64 = 0.05;
/// A step is short below this length. From tuning, on energy models.
const SHORT_STEP: f64 = 0.6;
/// None is tried once both step lengths are above this. From tuning.
pub(crate) const LONG_STEP: f64 = 0.95;

/// The share of the way to the boundary for a step that could go as far as `longest`, and aims at σμ.
/// It tends to 1 as the iterates converge, which makes the last steps superlinear.
fn long_step_fraction(longest: f64, sigma: f64) -> f64 {
    1.0 - ((1.0 - longest + sigma) * MARGIN_PER_SHORTFALL).clamp(LEAST_MARGIN, MOST_MARGIN)
}

/// The longer step at which a centrality corrector looks.
pub(crate) fn trial_length(length: f64) -> f64 {
    (TRIAL_FACTOR * length + TRIAL_INCREMENT).min(1.0)
}

/// The change that a centrality corrector asks of a product.
#[inline(always)]
pub(crate) fn centrality_correction(product: f64, centre: f64) -> f64 {
    let (low, high) = (centre / CENTRAL_RANGE, centre * CENTRAL_RANGE);
    larger(low - product, 0.0) - larger(product - high, 0.0).min(high)
}

/// The solve in progress.
#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Predictor,
    Mehrotra,
    /// With this many more allowed after it.
    Centrality(usize),
}

pub(crate) struct Step {
    pub settings: Settings,
    /// What the residuals add to the duality gap, for each pair. The caller keeps it up to date.
    pub residual_gap: f64,
    /// The last step went almost nowhere, and the caller has no other way to free the iterate. σ may then be
    /// far larger. The second-order term is cut to α_P α_D Δp ∘ Δq, since that of a full step would jam this one too.
    pub is_jammed: bool,
    shape: Shape,
    direction: Vec<f64>,
    correction: Vec<f64>,
    /// 1 / p and then 1 / q.
    reciprocals: Vec<f64>,
    /// The blocking ratios of `direction`.
    blocking: PrimalDual<f64>,
    phase: Phase,
    newton: bool,
    /// Mehrotra's corrector also takes in the residual that an inexact predictor left in the product
    /// equations, as a step of iterative refinement would.
    refines_predictor: bool,
    /// The step cuts the residuals no faster than it aims to cut μ, and both sides get one length.
    /// On a problem without an interior, iterates grow as the ratio of μ to the residuals does, until
    /// no solve is accurate. A safeguarded step does this unless the residuals are far the larger part
    /// of the gap, when it would only crawl.
    paces_residuals: bool,
    /// η: the share of the residuals that a step of length 1 removes.
    residual_share: f64,
    mu: f64,
    sigma: f64,
}

impl Step {
    pub fn new(shape: Shape, settings: Settings) -> Self {
        Self {
            settings,
            residual_gap: 0.0,
            is_jammed: false,
            shape,
            direction: memory::repeated(0.0, shape.len()),
            correction: memory::repeated(0.0, shape.len()),
            reciprocals: memory::repeated(0.0, 2 * shape.pairs),
            blocking: PrimalDual::default(),
            phase: Phase::Predictor,
            newton: true,
            refines_predictor: false,
            paces_residuals: false,
            residual_share: 1.0,
            mu: 0.0,
            sigma: 0.0,
        }
    }

    /// Whether no quasi-Newton step can follow, so that the step need not leave room for one.
    fn is_newton_only(&self) -> bool {
        self.newton && !self.settings.cautious
    }

    fn lengthens_by(&self, way: Lengthening) -> bool {
        !self.newton && self.settings.lengthening == way
    }

    /// Begins a step from `point`, whose residuals are F = `residual`. Then call [`Self::advance`]
    /// until it is done.
    pub fn begin(&mut self, quasi_newton: &mut QuasiNewton, point: &[f64], residual: &[f64]) {
        (self.phase, self.newton, self.mu) =
            (Phase::Predictor, quasi_newton.is_fresh(), self.shape.mu(point));
        assign(&mut self.reciprocals, [&point[self.shape.slack().start..]], |[value]| 1.0 / value);
        assign(&mut self.direction, [residual], |[residual]| -residual);
        if self.lengthens_by(Lengthening::Sigma) {
            let target = GENTLE_SIGMA * self.mu;
            modify(&mut self.direction[self.shape.dual_slack()], [], |product, []| product + target);
        }
        self.refines_predictor =
            !self.newton && quasi_newton.is_multisecant() && !self.lengthens_by(Lengthening::Sigma);
        self.paces_residuals = quasi_newton.variant() == Variant::Safeguarded
            && !self.lengthens_by(Lengthening::Sigma)
            && self.shape.gap_from_residuals(point, residual).sum()
                <= PACING_LIMIT * self.shape.complementarity(point);
        self.residual_share = 1.0;
        // A rough predictor would be blocked early, and make σ too large.
        quasi_newton.begin(RightHandSide::Whole, Purpose::Direction);
    }

    /// Goes on until it is done or needs [`Self::request`] to be served.
    pub fn advance(&mut self, quasi_newton: &mut QuasiNewton, point: &[f64]) -> Request {
        while quasi_newton.advance(self.in_progress()) == Request::Done {
            let next = match self.phase {
                Phase::Predictor => self.after_predictor(point),
                Phase::Mehrotra => {
                    self.add_correction();
                    self.next_centrality(point, self.corrector_limit())
                }
                Phase::Centrality(left) => {
                    let left = if self.add_correction() { left } else { 0 };
                    self.next_centrality(point, left)
                }
            };
            let Some(phase) = next else { return Request::Done };
            self.phase = phase;
            let purpose = if phase == Phase::Mehrotra { Purpose::Direction } else { Purpose::Trial };
            quasi_newton.begin(RightHandSide::ProductsOnly, purpose);
        }
        Request::Backsolve
    }

    /// The backsolve that [`Self::advance`] asked for.
    pub fn request<'a>(&'a mut self, quasi_newton: &'a mut QuasiNewton) -> Backsolve<'a> {
        quasi_newton.request(self.in_progress())
    }

    fn in_progress(&mut self) -> &mut [f64] {
        if self.phase == Phase::Predictor { &mut self.direction } else { &mut self.correction }
    }

    /// Lets the system have the memory that only the search for a direction uses.
    pub fn give_back_scratch(&mut self) {
        memory::give_back(&mut self.correction);
        memory::give_back(&mut self.reciprocals);
    }

    pub fn direction(&self) -> &[f64] {
        &self.direction
    }

    /// Whether the primal and the dual side must get the same step length.
    fn has_one_length(&self) -> bool {
        self.settings.coupled || self.paces_residuals
    }

    /// The share of μ that a step of length 1 aims at.
    pub fn sigma(&self) -> f64 {
        self.sigma
    }

    pub fn residual_share(&self) -> f64 {
        self.residual_share
    }

    /// α_P and α_D: the longest steps up to 1 that go no further than the boundary.
    fn longest_steps(&self) -> PrimalDual<f64> {
        self.blocking.map(longest_step)
    }

    /// The step lengths to take, which keep the point strictly inside.
    pub fn lengths(&self) -> PrimalDual<f64> {
        let longest = self.longest_steps().min();
        let fraction = if self.settings.cautious && longest < CAUTIOUS_FRACTION {
            CAUTIOUS_FRACTION
        } else {
            long_step_fraction(longest, self.sigma)
        };
        let lengths = self.blocking.map(|blocking| (fraction / blocking).min(1.0));
        // Unequal steps would leave (α_D − α_P) Q Δx in the dual residual.
        if self.has_one_length() { PrimalDual::both(lengths.min()) } else { lengths }
    }

    fn corrector_limit(&self) -> usize {
        match self.settings.lengthening {
            _ if self.newton && self.longest_steps().min() < SHORT_STEP => {
                self.settings.short_step_correctors
            }
            _ if self.newton => self.settings.newton_correctors,
            Lengthening::Correctors => self.settings.quasi_newton_correctors,
            Lengthening::Perturb => 1,
            Lengthening::Sigma | Lengthening::None => 0,
        }
    }

    /// Sets up Mehrotra's corrector (1992). With the predictor's step lengths α_P and α_D:
    ///
    /// ```text
    /// μ_aff = (p + α_P Δp)ᵀ(q + α_D Δq) / n,    σ = (μ_aff / μ)⁶,    r = σμ − Δp ∘ Δq
    /// ```
    ///
    /// To refine an inexact predictor, r = σμ − (p + Δp) ∘ (q + Δq), which is the same for an exact one.
    /// To pace the residuals, the predictor is also cut to the share η = 1 − σ, and r makes up for that:
    /// r = σμ − p ∘ q − η (q ∘ Δp + p ∘ Δq) − Δp ∘ Δq.
    fn after_predictor(&mut self, point: &[f64]) -> Option<Phase> {
        let ((p, q), (dp, dq)) = (self.shape.pair_blocks(point), self.shape.pair_blocks(&self.direction));
        let (over_p, over_q) = self.reciprocals.split_at(self.shape.pairs);
        self.blocking = PrimalDual { primal: blocking(over_p, dp), dual: blocking(over_q, dq) };
        if self.shape.pairs == 0 {
            return None;
        }
        let PrimalDual { primal, dual } = self.longest_steps();
        let change = primal * dot(dp, q) + dual * dot(p, dq) + primal * dual * dot(dp, dq);
        let reduction = (1.0 + change / (self.mu * self.shape.pairs as f64)).clamp(0.0, 1.0);
        let least = RESIDUAL_GAP_SHARE * self.residual_gap * (1.0 - primal.min(dual)) / self.mu;
        self.sigma = reduction
            .powi(if self.is_newton_only() { MEHROTRA_POWER } else { SIGMA_POWER })
            .max(least.min(if self.is_jammed { JAMMED_SIGMA } else { MAX_SIGMA }));
        let mut target = self.sigma * self.mu;
        let second = if self.is_jammed { primal * dual } else { 1.0 };
        if self.lengthens_by(Lengthening::Sigma) {
            (self.sigma, target) = (GENTLE_SIGMA, 0.0);
        }
        let most = if self.is_newton_only() { MOST_SECOND_ORDER * self.mu } else { f64::INFINITY };
        let products = &mut self.correction[self.shape.dual_slack()];
        if self.paces_residuals {
            let share = (1.0 - self.sigma).max(LEAST_RESIDUAL_SHARE);
            assign(products, [p, q, dp, dq], |[p, q, dp, dq]| {
                target - p * q - share * (q * dp + p * dq) - second * dp * dq
            });
            modify(&mut self.direction, [], |entry, []| share * entry);
            (self.residual_share, self.blocking) = (share, self.blocking.map(|blocking| share * blocking));
        } else if self.refines_predictor {
            assign(products, [p, q, dp, dq], |[p, q, dp, dq]| target - (p + dp) * (q + dq));
        } else {
            assign(products, [dp, dq], |[dp, dq]| target - larger(second * dp * dq, -most).min(most));
        }
        Some(Phase::Mehrotra)
    }

    /// Adds the solved corrector Δᶜ as Colombo and Gondzio (2008) do: Δ becomes Δ + ω Δᶜ, where each
    /// side takes the weight ω in [α_P α_D, 1] that gives it the longest step. A side takes a
    /// centrality corrector only if its step grows. Returns whether another is worth trying.
    fn add_correction(&mut self) -> bool {
        let (shape, before, required) = (self.shape, self.longest_steps(), self.phase == Phase::Mehrotra);
        let least = if required { LEAST_MEHROTRA_WEIGHT } else { LEAST_CENTRALITY_WEIGHT };
        let weights = weights((before.primal * before.dual).max(least));
        let measured = shape.sides().map(|[_, positive]| {
            let reciprocals = &self.reciprocals[positive.start - shape.slack().start..][..shape.pairs];
            let (direction, correction) = (&self.direction[positive.clone()], &self.correction[positive]);
            Blocking::measure(reciprocals, direction, correction, weights)
        });
        let best = if self.has_one_length() {
            PrimalDual::both(measured.primal.worse(measured.dual).best())
        } else {
            measured.map(Blocking::best)
        };
        let blocking = measured.zip(best).map(|(measured, best)| measured.at(best));
        let gain = blocking.zip(before).map(|(blocking, before)| 1.0 / (larger(blocking, 1.0) * before));
        let taken = if self.has_one_length() {
            let after = (gain.primal * before.primal).min(gain.dual * before.dual);
            PrimalDual::both(required || after >= WORTHWHILE_GAIN * before.min())
        } else {
            gain.map(|gain| required || gain >= WORTHWHILE_GAIN)
        };
        for ((blocks, best), taken) in shape.sides().zip(best).zip(taken).into_array() {
            for block in blocks.into_iter().filter(|_| taken) {
                axpy(weights[best], &self.correction[block.clone()], &mut self.direction[block]);
            }
        }
        self.blocking =
            taken.zip(blocking.zip(self.blocking)).map(|(taken, (new, old))| if taken { new } else { old });
        let encouraging = ENCOURAGING_GAIN * if self.is_newton_only() { before.sum().min(1.0) } else { 1.0 };
        (taken.primal || taken.dual) && self.longest_steps().sum() >= before.sum() + encouraging
    }

    /// Sets up a centrality corrector (Gondzio, 1996), if `left` allows one and the step is short.
    /// It looks at the products t after a longer trial step, and moves them into a range about σμ:
    ///
    /// ```text
    /// α̃ = min(1.5 α + 0.3, 1),    t = (p + α̃_P Δp) ∘ (q + α̃_D Δq)
    /// r = max(σμ / 4 − t, 0) − min(max(t − 4 σμ, 0), 4 σμ)
    /// ```
    ///
    /// A quasi-Newton step seldom reaches σμ, so it centres on the mean of t if that is larger. Where
    /// all steps are Newton steps, they centre half way to that mean.
    fn next_centrality(&mut self, point: &[f64], left: usize) -> Option<Phase> {
        let longest = self.longest_steps();
        if left == 0 || longest.min() > LONG_STEP {
            return None;
        }
        let perturbs = self.lengthens_by(Lengthening::Perturb);
        let further = if self.is_newton_only() { FURTHER } else { 0.0 };
        let towards_mean = if self.is_newton_only() { 0.5 } else { f64::from(u8::from(!self.newton)) };
        let ((p, q), (dp, dq)) = (self.shape.pair_blocks(point), self.shape.pair_blocks(&self.direction));
        let products = &mut self.correction[self.shape.dual_slack()];
        if perturbs {
            // What would bring each variable that a full step makes negative back to zero.
            assign(products, [p, q, dp, dq], |[p, q, dp, dq]| {
                larger(larger(-q * (p + dp), -p * (q + dq)), 0.0)
            });
            return Some(Phase::Centrality(0));
        }
        let trial = longest.map(|length| trial_length(length + further));
        assign(products, [p, q, dp, dq], |[p, q, dp, dq]| (p + trial.primal * dp) * (q + trial.dual * dq));
        let mean = reduce(products, products, |product, _| product, |a, b| a + b) / products.len() as f64;
        let target = self.sigma.max(LEAST_CENTRAL_SIGMA) * self.mu;
        let centre = target + towards_mean * (mean - target).max(0.0);
        modify(products, [], |product, []| centrality_correction(product, centre));
        Some(Phase::Centrality(left - 1))
    }
}
