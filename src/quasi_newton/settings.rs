//! What the caller chooses: the update, the size of its memory, and the rules for restarting it.

use super::Criterion;
use super::effort::USUAL_DIRECTIONS;
use super::multisecant::Multisecant;
use crate::linalg::Shape;
use crate::support::option_table::words;

/// The multisecant update's extra backsolves for one right-hand side. From tuning, by the solver's time on QAP relaxations.
const USUAL_INNER_SOLVES: usize = 3;
/// The same when safeguarded, where most solves stop well short of it. From tuning, on plain hosts.
const SAFEGUARDED_INNER_SOLVES: usize = 16;

/// How much the quasi-Newton steps may risk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Variant {
    /// The paper's updates, and multisecant solves that are accurate only in norm. For a caller that
    /// can recover from a bad step.
    Plain,
    /// Updates that no scaling changes, accurate multisecant solves, and the rules of `safeguards`.
    Safeguarded,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Update {
    /// U1
    BroydenBad,
    /// U2
    BroydenSparse,
    /// U3
    BroydenGood,
    Schubert,
    Multisecant,
}

words!(Update:
    "broyden_bad" => Self::BroydenBad,
    "broyden_sparse" => Self::BroydenSparse,
    "broyden_good" => Self::BroydenGood,
    "schubert" => Self::Schubert,
    "multisecant" => Self::Multisecant,
);

/// The kinds of [`Criterion`], as an option names them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Restart {
    Centrality,
    StepLength,
    Memory,
    Progress,
}

words!(Restart:
    "centrality" => Self::Centrality,
    "step_length" => Self::StepLength,
    "memory" => Self::Memory,
    "progress" => Self::Progress,
);

/// What fixes the size of the secant memory.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Capacity {
    pub update: Update,
    /// The most quasi-Newton steps on one factorization, ℓ_max; 0 gives Newton's method.
    pub steps: usize,
    /// Multisecant only: directions carried from one iterate to the next.
    pub directions: usize,
    /// Multisecant only: the most extra backsolves for one right-hand side.
    pub inner_solves: usize,
    /// Multisecant only: Q is zero, so the primal and the dual part of a direction each get a weight.
    pub separate_sides: bool,
}

impl Capacity {
    /// With the usual effort for the multisecant update.
    pub fn new(update: Update, steps: usize) -> Self {
        Self {
            update,
            steps,
            directions: USUAL_DIRECTIONS,
            inner_solves: USUAL_INNER_SOLVES,
            separate_sides: false,
        }
    }

    /// With room for safeguarded solves.
    pub fn safeguarded(update: Update, steps: usize) -> Self {
        Self { inner_solves: SAFEGUARDED_INNER_SOLVES, ..Self::new(update, steps) }
    }

    pub fn bytes(&self, shape: Shape) -> usize {
        let vectors = match self.update {
            _ if self.steps == 0 => return 0,
            Update::Multisecant => Multisecant::capacity(self.directions, self.inner_solves) * 3 / 2,
            _ => 2 * self.steps,
        };
        (vectors + 8).saturating_mul(shape.len()).saturating_mul(size_of::<f64>())
    }
}

/// Whether quasi-Newton steps are wanted, whatever the restart test and the safeguards say.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Allowance {
    Always,
    Never,
    /// Not now, since a factorization costs only this many backsolves.
    TooCheap(f64),
    /// While they save time, when a factorization costs `price` backsolves with their vector work.
    WhileTheyPay {
        price: f64,
    },
}

impl Allowance {
    pub(super) fn is_open(self) -> bool {
        matches!(self, Self::Always | Self::WhileTheyPay { .. })
    }
}

/// What may change at any time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rules {
    pub criterion: Criterion,
    /// Discard a quasi-Newton step that fails the criterion.
    pub reject_steps: bool,
}
