//! The stepper's options. A name that the solver has too means the same there.

use super::costs::Costs;
use crate::quasi_newton::effort::{PAYING_RATIO, newton_correctors_for};
use crate::quasi_newton::{Allowance, Capacity, Criterion, Restart, Rules, Variant};
use crate::step::{self, LengthLimits, Lengthening};
use crate::support::option_table::{OptionInfo, option_table, words};

/// The cost ratio of a host that neither states one nor is timed.
const ASSUMED_RATIO: f64 = 40.0;
/// The centrality correctors of a Newton step in such a host, and the fewest in any. From tuning, on plain hosts.
const USUAL_NEWTON_CORRECTORS: usize = 2;

option_table! {
    Options;
    quasi_newton: Option<bool> = "on",
        "Whether to advise quasi-Newton steps. auto does so only while they save time, and sizes their effort to match.";
    residuals: ResidualForm = "lhs_minus_rhs",
        "Whether recorded residuals are of the form Ax - b or b - Ax, in all three blocks.";
    dual_equation: DualEquation = "standard",
        "standard is A'y + z - w - Qx = c; negated is that times -1, in residuals and right-hand sides alike.";
    restart: Restart = "centrality",
        "What calls for a new factorization, besides full memory and the safeguards.";
    centrality_threshold: f64 = "0.99" in 0.0..=1.0,
        "With restart=centrality, steps go on while each cuts complementarity to this share of its value.";
    step_length_threshold: f64 = "0.1" in 0.0..=2.0,
        "With restart=step_length, steps go on while the two step lengths add up to this.";
    cost_ratio: Option<f64> = "auto" in 1.0..=1e12,
        "The cost of a factorization divided by that of a backsolve, for quasi_newton=auto and restart=progress. auto times the host if quasi_newton is auto, so that runs may differ, and is otherwise 40.";
    reject_steps: bool = "off",
        "Advise going back from a quasi-Newton step that fails the restart test, does harm or does not help.";
    lengthening: Lengthening = "correctors", "How a whole quasi-Newton step is lengthened.";
    newton_correctors: Option<usize> = "auto" in 0..=100,
        "Most centrality correctors in a whole Newton step; auto is 2, or with quasi_newton=auto up to 6, by the cost ratio.";
    quasi_newton_correctors: Option<usize> = "auto" in 0..=100,
        "Most centrality correctors in a whole quasi-Newton step; auto is 1 with multisecant and otherwise 4.";
    equal_step_lengths: bool = "off",
        "Give a step one length for all unknowns, as a QP or a homogeneous method needs. The safeguards often do so anyway.";
    step_fraction: f64 = "0.999999" in 0.1..=0.999999,
        "The largest share of the way to the boundary that a step goes; below that limit a short step goes 0.9 of it, and a long one 0.96 or more.";
    safeguards: bool = "on",
        "Keep quasi-Newton steps close to Newton steps. off gives the paper's updates and restart rules alone, from the next factorization on.";
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ResidualForm {
    LhsMinusRhs,
    RhsMinusLhs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DualEquation {
    Standard,
    Negated,
}

words!(ResidualForm: "lhs_minus_rhs" => Self::LhsMinusRhs, "rhs_minus_lhs" => Self::RhsMinusLhs);
words!(DualEquation: "standard" => Self::Standard, "negated" => Self::Negated);

/// Every stepper option, in the order of the documentation.
pub fn stepper_options() -> &'static [OptionInfo] {
    Options::TABLE
}

impl Options {
    pub(super) fn dual_sign(&self) -> f64 {
        if self.dual_equation == DualEquation::Negated { -1.0 } else { 1.0 }
    }

    /// What turns the host's dual residual, and its other residuals, into ours.
    pub(super) fn residual_signs(&self) -> [f64; 2] {
        let sign = if self.residuals == ResidualForm::RhsMinusLhs { -1.0 } else { 1.0 };
        [sign * self.dual_sign(), sign]
    }

    pub(super) fn variant(&self) -> Variant {
        if self.safeguards { Variant::Safeguarded } else { Variant::Plain }
    }

    /// The limits on a step along a direction that is `exact`, or is not.
    pub(super) fn length_limits(&self, exact: bool) -> LengthLimits {
        LengthLimits {
            fraction: self.step_fraction,
            coupled: self.equal_step_lengths,
            inexact: !exact && self.variant() == Variant::Safeguarded,
        }
    }

    pub(super) fn allowance(&self, costs: Option<Costs>) -> Allowance {
        match (self.quasi_newton, costs) {
            // Only a quasi-Newton step can time the backsolves of a host that makes its Newton steps alone.
            (Some(true), _) | (None, None) => Allowance::Always,
            (Some(false), _) => Allowance::Never,
            (None, Some(Costs { price, .. })) if price >= Costs::stated(PAYING_RATIO).price => {
                Allowance::WhileTheyPay { price }
            }
            (None, Some(costs)) => Allowance::TooCheap(costs.ratio),
        }
    }

    /// `costs` are known only with `quasi_newton=auto`.
    pub(super) fn rules(&self, costs: Option<Costs>) -> Rules {
        let criterion = match self.restart {
            Restart::Memory => Criterion::Memory,
            Restart::StepLength => Criterion::StepLength(self.step_length_threshold),
            Restart::Progress => Criterion::Progress {
                cost_ratio: costs.map(|costs| costs.price).or(self.cost_ratio).unwrap_or(ASSUMED_RATIO),
            },
            Restart::Centrality => Criterion::Centrality(self.centrality_threshold),
        };
        Rules { criterion, reject_steps: self.reject_steps }
    }

    pub(super) fn step_settings(&self, capacity: Capacity, costs: Option<Costs>) -> step::Settings {
        // Below that ratio the times decide nothing, so a cheap problem takes the same steps in every run.
        let costly = costs.filter(|costs| costs.ratio >= PAYING_RATIO);
        let paying = costly.map_or(0, |costs| newton_correctors_for(costs.ratio));
        let newton_correctors = self.newton_correctors.unwrap_or(paying.max(USUAL_NEWTON_CORRECTORS));
        step::Settings {
            newton_correctors,
            short_step_correctors: newton_correctors,
            quasi_newton_correctors: self
                .quasi_newton_correctors
                .unwrap_or(step::usual_correctors(capacity.update)),
            lengthening: self.lengthening,
            coupled: self.equal_step_lengths,
            // Whatever the memory, so that the host gets the same Newton steps with every setting.
            cautious: true,
        }
    }
}
