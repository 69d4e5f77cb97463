#![doc = include_str!("../docs/rust.md")]
#![warn(missing_docs)]

mod check;
mod conflict;
mod crossover;
mod extended;
mod ffi;
mod first_order;
mod form;
mod formats;
mod ipm;
mod kkt;
mod linalg;
mod presolve;
mod problem;
mod quasi_newton;
mod search;
mod solver;
mod step;
mod stepper;
mod support;

pub use conflict::{Bound, Conflict, Relaxation};
pub use crossover::{Basis, BasisStatus, Crossover, CrossoverStatus, Ranges};
pub use kkt::LinearSolver;
pub use problem::{Layout, Operator, Part, Problem, Sense, SparseMatrix};
pub use quasi_newton::Advice;
pub use solver::{
    Certificate, IterationCallback, LogCallback, Progress, Residuals, Solution, Solver, SolverOption,
    Statistics, Status, solver_options,
};
/// The version of sprs whose matrices [`Problem`] takes and gives.
pub use sprs;
pub use stepper::{Blocks, StepLengths, Stepper, StepperOption, stepper_options};
pub use support::control::Interrupter;
pub use support::error::{Error, ErrorKind, Result};
pub use support::option_table::{OptionInfo, OptionValue};
