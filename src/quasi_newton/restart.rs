//! When to give up on a factorization, and why.

use crate::linalg::PrimalDual;

/// The test that quasi-Newton steps must pass to go on, besides having room in the memory.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Criterion {
    /// No test.
    Memory,
    /// Complementarity falls to this share of its value.
    Centrality(f64),
    /// The primal and dual step lengths add up to this.
    StepLength(f64),
    /// The step gains as much per unit of work as a new factorization and its steps would.
    /// `cost_ratio` is the cost of a factorization in backsolves.
    Progress { cost_ratio: f64 },
}

/// What the next iteration should do. Everything but `Reuse` says to factorize, and why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Advice {
    /// Take a quasi-Newton step on the factorization that there is.
    Reuse,
    /// There is no factorization yet.
    First,
    /// The secant memory is full.
    MemoryFull,
    /// The last step cut complementarity too little, did harm, or ended too near the boundary.
    Centrality,
    /// The last step was too short.
    StepLength,
    /// Quasi-Newton steps gain less for their work than a new factorization would.
    Progress,
    /// Go back to the point before the last step, and factorize there.
    Rejected,
}

/// One step, as the restart rule sees it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outcome {
    /// Complementarity after the step over complementarity before it.
    pub reduction: f64,
    pub step_lengths: PrimalDual<f64>,
    pub backsolves: u64,
}

impl Outcome {
    fn gain_and_work(self) -> (f64, f64) {
        (-self.reduction.ln(), self.backsolves.max(1) as f64)
    }
}

/// The steps since the last factorization.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cycle {
    pub steps: usize,
    gain: f64,
    backsolves: f64,
}

/// A step that gains less than this is no progress, however cheap. From tuning.
const LEAST_GAIN: f64 = 0.02;

/// The next step will gain less than the last, and leave a point from which the Newton step is shorter. So
/// the last must beat the cycle's rate by this factor. From tuning, on large LPs and QAP relaxations.
const PROGRESS_MARGIN: f64 = 1.5;

/// What a Newton step commonly gains: the logarithm of the factor by which it cuts complementarity.
/// From the logs of the benchmark sets.
const USUAL_GAIN: f64 = 1.5;

impl Cycle {
    /// The cycle of a factorization that was made for another point, as if a Newton step had followed it.
    pub fn inherited() -> Self {
        Self { steps: 1, gain: USUAL_GAIN, backsolves: 0.0 }
    }

    /// The test of progress, for a step that is not yet counted. Let g be a step's gain, −log of its
    /// reduction, b its backsolves and R the cost ratio. Steps go on while g / b ≥ 1.5 Σg / (R + Σb),
    /// with sums over the cycle.
    fn progresses(&self, outcome: Outcome, cost_ratio: f64, gain_needed: f64) -> bool {
        let (gain, backsolves) = outcome.gain_and_work();
        let cycle_rate = ((self.gain + gain.max(0.0)) / (cost_ratio + self.backsolves + backsolves))
            .min((gain_needed - gain).max(0.0) / cost_ratio);
        gain > LEAST_GAIN && gain / backsolves >= PROGRESS_MARGIN * cycle_rate
    }

    /// Whether another quasi-Newton step is likely to save time after this one, which is not yet counted.
    pub fn pays(&self, outcome: Outcome, price: f64) -> bool {
        self.steps == 0 || self.progresses(outcome, price, f64::INFINITY)
    }

    /// Counts a step, and says which test it failed. A Newton step fails none: a quasi-Newton
    /// step is always tried after it. The tests of centrality and step length are the paper's.
    pub fn judge(&mut self, outcome: Outcome, criterion: Criterion, gain_needed: f64) -> Advice {
        let (passed, failure) = match criterion {
            Criterion::Memory => (true, Advice::Reuse),
            Criterion::Centrality(threshold) => (outcome.reduction <= threshold, Advice::Centrality),
            Criterion::StepLength(threshold) => (outcome.step_lengths.sum() >= threshold, Advice::StepLength),
            Criterion::Progress { cost_ratio } => {
                (self.progresses(outcome, cost_ratio, gain_needed), Advice::Progress)
            }
        };
        let (gain, backsolves) = outcome.gain_and_work();
        self.steps += 1;
        self.gain += gain.max(0.0);
        self.backsolves += backsolves;
        if passed || self.steps == 1 { Advice::Reuse } else { failure }
    }
}
