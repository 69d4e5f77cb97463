//! Linear algebra for the Newton system. Knows nothing of the interior point loop.
//!
//! Every back end solves the quasi-definite system
//!
//! ```text
//! [ -(Q + D)  Aᵀ ] [x]   [f]
//! [     A     δI ] [y] = [g]
//! ```
//!
//! for a positive diagonal D. Iterative refinement lives above the back ends, in [`System`].

mod budget;
#[cfg(test)]
mod conformance;
mod custom;
mod direct;
mod formulation;
mod gram;
mod iterative;
pub(crate) mod ldl;
mod reduced;
mod singletons;
mod system;

pub(crate) use budget::Budget;
pub use custom::LinearSolver;
pub(crate) use custom::{Custom, SharedLinearSolver};
pub(crate) use direct::{Direct, DirectSettings};
pub(crate) use formulation::{Formulation, elimination_order};
pub(crate) use iterative::{FEW_ROWS, Iterative, IterativeSettings};
pub(crate) use system::{Quality, System, Tolerance, Work};

use crate::problem::Model;
use crate::support::control::Control;
use crate::support::error::Result;

/// What a back end's work costs, from structure alone.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cost {
    /// Modelled seconds for a factorization and for a solve; only their ratio and rough size matter.
    pub factor_time: f64,
    pub solve_time: f64,
    pub nonzeros: usize,
    pub flops: f64,
    pub bytes: usize,
}

/// How a numeric factorization ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Factorization {
    Done,
    /// The matrix is too near singular; more regularization may help.
    Singular,
}

/// A linear solver. Its constructor analyses the pattern of a model's matrices; their values are
/// read from the model passed to each call.
pub(crate) trait Backend: Send {
    /// Factorizes the system with D = `diagonal` and δ = `delta`.
    fn factorize(&mut self, model: &Model, diagonal: &[f64], delta: f64) -> Result<Factorization>;

    /// Overwrites (f, g) with (x, y). `tolerance` says what residuals are small enough.
    fn solve(&mut self, model: &Model, rhs: &mut [f64], tolerance: Tolerance) -> Result<()>;

    fn cost(&self) -> Cost;

    /// One line for the log.
    fn describe(&self) -> String;

    /// The system that was chosen, if the back end could have taken the other.
    fn formulation(&self) -> Option<Formulation> {
        None
    }

    /// Whether δ may be a pivot by itself, and so must not be too small.
    fn pivots_on_delta(&self) -> bool {
        true
    }

    /// Whether the factor is in single precision, until [`Self::use_double_precision`].
    fn is_single_precision(&self) -> bool {
        false
    }

    /// Makes the factorizations from now on as accurate as they can be.
    fn use_double_precision(&mut self) {}

    /// Whether a solve runs until it meets the tolerance, which leaves nothing for refinement.
    fn is_iterative(&self) -> bool {
        false
    }

    /// The inner iterations since the last call.
    fn take_iterations(&mut self) -> u64 {
        0
    }

    /// Begins a solve. A long factorization or backsolve ends early when `control` says so.
    fn begin_solve(&mut self, _control: &Control) {}

    /// Ends a solve: stops any threads, and forgets what was learned about its accuracy.
    fn end_solve(&mut self) {}
}
