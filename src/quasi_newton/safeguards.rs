//! Calls for a factorization before quasi-Newton steps can harm a code that has no way to recover.
//!
//! Our solver refines its solves, takes back a harmful step and can start again. A host does none
//! of that. It is safe while its iterates stay close to those of its own Newton method, so these
//! rules allow a quasi-Newton step only where it is likely to be nearly as good as a Newton step.
//!
//! The constants are from tuning, on the Netlib and Maros–Mészáros problems in plain
//! predictor-corrector codes, a homogeneous code and GLPK.

use super::harm::HARMLESS_MU_GROWTH;
use super::{Advice, Distance};
use crate::linalg::vector::{larger, max_norm, norm, reduce};
use crate::linalg::{PrimalDual, Shape};
use std::fmt;

/// A multisecant step whose solves missed a product by more than this share is the last of its cycle.
const MAX_MISS: f64 = 0.2;
/// A step is even when it cut μ by nearly as large a factor as it cut any slack or dual slack: when
/// the first factor is within this of the second. A rank-one update is tried after such a Newton step.
const EVEN_NEWTON_STEP: f64 = 3.0;
/// The same for going on after a quasi-Newton step.
const EVEN_QUASI_NEWTON_STEP: f64 = 4.0;
/// And only while the least product is this share of μ. Nearer the boundary its error blocks the step.
const LEAST_CENTRALITY: f64 = 0.01;
/// A quasi-Newton step helps if it gains this share of what the last Newton step gained in log μ.
const HELPFUL_SHARE: f64 = 0.25;
/// Or if it cuts μ to this share, whatever the Newton step did.
const HELPFUL_REDUCTION: f64 = 0.7;
/// A Newton step gains nothing unless it cuts μ to this share.
const USEFUL_REDUCTION: f64 = 0.99;
/// A residual has risen when it has grown by this factor, which rounding alone does not reach.
const RISE: f64 = 1.01;
/// A rise is noise while the residual adds no more than this share of complementarity to the gap.
const NOISE_OF_GAP: f64 = 1e-4;
/// Or no more than this share of ‖p‖ ‖q‖, which has the units of the gap but does not vanish with it.
/// That is the usual tolerance of a host.
const NOISE_OF_SIZE: f64 = 1e-8;

/// Why a factorization is due, although the restart test is met.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Objection {
    Off,
    /// With its cost in backsolves.
    CheapFactorization(f64),
    /// The last step gained too little for its time.
    Costly,
    /// A Newton step raised a residual or gained nothing.
    PoorNewtonStep,
    Harm,
    /// An earlier quasi-Newton step raised a residual.
    Distrust,
    NoHelp,
    /// With the largest relative miss.
    Inaccurate(f64),
    ShortStep,
    /// With the least product over μ.
    OffCentre(f64),
    /// With the Newton steps still to come.
    Paused(u32),
}

impl Objection {
    pub(super) fn advice(self) -> Advice {
        match self {
            Self::Off => Advice::MemoryFull,
            Self::PoorNewtonStep | Self::Harm | Self::Distrust | Self::OffCentre(_) => Advice::Centrality,
            Self::ShortStep => Advice::StepLength,
            Self::CheapFactorization(_)
            | Self::Costly
            | Self::NoHelp
            | Self::Inaccurate(_)
            | Self::Paused(_) => Advice::Progress,
        }
    }

    /// Whether the step itself was bad, and not just the outlook for the next one.
    pub(super) fn faults_the_step(self) -> bool {
        matches!(self, Self::Harm | Self::NoHelp)
    }
}

impl fmt::Display for Objection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Off => write!(f, "quasi_newton is off"),
            Self::CheapFactorization(ratio) => {
                write!(f, "at a cost ratio of {ratio:.1}, quasi-Newton steps would not save time")
            }
            Self::Costly => write!(f, "the step gained too little for its time"),
            Self::PoorNewtonStep => write!(f, "the Newton step raised a residual or gained nothing"),
            Self::Distrust => write!(f, "an earlier quasi-Newton step raised a residual"),
            Self::Harm => write!(f, "the step raised mu or a residual"),
            Self::NoHelp => write!(f, "the step gained far less than the last Newton step"),
            Self::Inaccurate(miss) => write!(f, "a solve missed a product by {miss:.2} of its size"),
            Self::ShortStep => write!(f, "the step was blocked too soon for a rank-one update to follow"),
            Self::OffCentre(share) => write!(f, "the least product is only {share:.1e} of mu"),
            Self::Paused(left) => write!(f, "quasi-Newton steps did not help, and pause for {left} more"),
        }
    }
}

/// What is known of the accuracy of a step's directions.
#[derive(Clone, Copy)]
pub(super) enum Accuracy {
    /// The largest relative miss of a product equation.
    Measured(f64),
    /// A rank-one update never learns what it missed.
    Unknown,
}

/// A step, as the safeguards see it.
pub(super) struct Move<'a> {
    pub from: &'a [f64],
    pub to: &'a [f64],
    /// F at `to`.
    pub residual: &'a [f64],
    /// 0 for the Newton step of a cycle, 1 for its first quasi-Newton step, and so on.
    pub position: usize,
    pub accuracy: Accuracy,
}

#[derive(Default)]
pub(super) struct Safeguards {
    distance: Distance,
    /// μ after the last Newton step over μ before it.
    newton_reduction: f64,
    /// Cycles in a row whose first quasi-Newton step failed.
    failures: u32,
    /// Newton steps to take before the next try. Each failure doubles the pause.
    pause: u32,
    /// A quasi-Newton step has raised a residual. So the backsolves are too inexact to be combined, and
    /// they only get worse as μ falls.
    pub distrusts: bool,
}

fn distance(shape: Shape, point: &[f64], residual: &[f64]) -> Distance {
    let (primal, dual) = (max_norm(&residual[shape.primal_equations()]), max_norm(&residual[shape.x()]));
    Distance { mu: shape.mu(point), residuals: PrimalDual { primal, dual } }
}

impl Safeguards {
    pub fn factorized(&mut self, shape: Shape, point: &[f64], residual: &[f64]) {
        self.distance = distance(shape, point, residual);
    }

    /// Takes in a step, and says why no quasi-Newton step should follow it, if none should.
    pub fn review(&mut self, shape: Shape, step: &Move<'_>) -> Option<Objection> {
        let after = distance(shape, step.to, step.residual);
        let before = std::mem::replace(&mut self.distance, after);
        let reduction = after.mu / before.mu;
        let raised = raised_a_residual(shape, step.to, before, after);
        if self.distrusts {
            return Some(Objection::Distrust);
        } else if step.position == 0 {
            self.newton_reduction = reduction;
            if raised || reduction > USEFUL_REDUCTION {
                return Some(Objection::PoorNewtonStep);
            } else if self.pause > 0 {
                self.pause -= 1;
                return Some(Objection::Paused(self.pause + 1));
            }
        } else {
            let helpful = self.newton_reduction.powf(HELPFUL_SHARE).clamp(HELPFUL_REDUCTION, 1.0);
            let fault = if raised || reduction > HARMLESS_MU_GROWTH {
                Some(Objection::Harm)
            } else {
                (reduction > helpful).then_some(Objection::NoHelp)
            };
            self.distrusts = raised;
            if step.position == 1 {
                self.pause = if fault.is_some() { 2_u32.saturating_pow(self.failures) } else { 0 };
                self.failures = if fault.is_some() { self.failures + 1 } else { 0 };
            }
            if fault.is_some() {
                return fault;
            }
        }
        match step.accuracy {
            Accuracy::Measured(miss) => (miss > MAX_MISS).then_some(Objection::Inaccurate(miss)),
            Accuracy::Unknown => rank_one_outlook(shape, step, reduction),
        }
    }
}

/// Whether a step to `point` raised a residual, by more than noise.
fn raised_a_residual(shape: Shape, point: &[f64], before: Distance, after: Distance) -> bool {
    let rose = after.residuals.zip(before.residuals).map(|(after, before)| after > RISE * before);
    if !(rose.primal || rose.dual) {
        return false;
    }
    let (p, q) = shape.pair_blocks(point);
    let noise = (NOISE_OF_GAP * after.mu * shape.pairs as f64).max(NOISE_OF_SIZE * norm(p) * norm(q));
    // A residual r adds about |r|ᵀ|v| to the gap, where v are the unknowns of the other side.
    rose.primal && after.residuals.primal * norm(&point[shape.y()]).hypot(norm(q)) > noise
        || rose.dual && after.residuals.dual * norm(&point[shape.x()]) > noise
}

/// A rank-one update gives a good direction from a well-centred point that an even step led to.
/// After a step that a few pairs blocked, its direction is blocked much sooner.
fn rank_one_outlook(shape: Shape, step: &Move<'_>, reduction: f64) -> Option<Objection> {
    let (p, q) = shape.pair_blocks(step.to);
    let centrality = 1.0 / (shape.mu(step.to) * reduce(p, q, |p, q| 1.0 / (p * q), larger));
    let positive = shape.slack().start;
    let least_share =
        1.0 / reduce(&step.from[positive..], &step.to[positive..], |old, new| old / new, larger);
    let allowed = if step.position == 0 { EVEN_NEWTON_STEP } else { EVEN_QUASI_NEWTON_STEP };
    if reduction > allowed * least_share {
        Some(Objection::ShortStep)
    } else {
        (centrality < LEAST_CENTRALITY).then_some(Objection::OffCentre(centrality))
    }
}
