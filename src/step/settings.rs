//! What the caller of a step chooses.

use crate::quasi_newton::Update;
use crate::support::option_table::words;

/// How quasi-Newton steps, which are drawn to the boundary, are made longer. Gondzio and Sobral
/// compare these three ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lengthening {
    /// Add weighted centrality correctors.
    Correctors,
    /// Aim at a μ only a little lower.
    Sigma,
    /// Raise the targets of the pairs that block the step, and solve again.
    Perturb,
    None,
}

words!(Lengthening:
    "correctors" => Self::Correctors,
    "sigma" => Self::Sigma,
    "perturb" => Self::Perturb,
    "none" => Self::None,
);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Settings {
    pub newton_correctors: usize,
    /// The same for a short Newton step, which has the most to gain from them.
    pub short_step_correctors: usize,
    pub quasi_newton_correctors: usize,
    pub lengthening: Lengthening,
    /// The dual equations involve x, as in a QP, so all unknowns get one step length.
    pub coupled: bool,
    /// Quasi-Newton steps may follow, which need a point well away from the boundary.
    pub cautious: bool,
}

/// The centrality correctors that pay on a quasi-Newton step, from tuning. Multisecant directions
/// need few.
pub(crate) fn usual_correctors(update: Update) -> usize {
    if update == Update::Multisecant { 1 } else { 4 }
}
