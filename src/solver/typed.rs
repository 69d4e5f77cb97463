//! The options that most Rust callers set, as typed values.

use super::Solver;
use crate::support::error::Result;
use crate::support::option_table::Field;
use std::time::Duration;

/// An option with its value, for [`Solver::set`]. `None` is `auto`. [`solver_options`](crate::solver_options)
/// describes each under its name in snake case, and lists the rarer ones, which are set from text.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum SolverOption {
    /// The largest relative residual and gap of an optimal answer.
    Tolerance(f64),
    /// The time after which a solve stops at its best iterate.
    TimeLimit(Duration),
    /// The most steps of a solve.
    MaxIterations(usize),
    /// Megabytes of working memory above which a solve is refused.
    MemoryLimit(f64),
    /// The most threads to use.
    Threads(Option<usize>),
    /// Whether to simplify the problem first.
    Presolve(Option<bool>),
    /// Whether to treat integer columns as continuous.
    RelaxIntegrality(bool),
    /// Whether to start from what the last solve left.
    WarmStart(bool),
    /// Whether to reuse factorizations with quasi-Newton steps.
    QuasiNewton(Option<bool>),
    /// Whether to go on to an optimal basis or an exact active set.
    Crossover(bool),
}

impl Solver {
    /// Sets an option. It fails as [`Self::set_option`] does, if the value is out of range.
    ///
    /// ```
    /// use qnipm::{OptionValue, Solver, SolverOption};
    ///
    /// let mut solver = Solver::new();
    /// solver.set(SolverOption::TimeLimit(std::time::Duration::from_millis(1500)))?;
    /// solver.set(SolverOption::Presolve(Some(false)))?;
    /// assert_eq!(solver.option("time_limit")?, OptionValue::Real(1.5));
    /// assert_eq!(solver.option("presolve")?, OptionValue::Word("off"));
    /// assert!(solver.set(SolverOption::Tolerance(2.0)).is_err());
    /// # Ok::<(), qnipm::Error>(())
    /// ```
    pub fn set(&mut self, option: SolverOption) -> Result<()> {
        let (name, value) = match option {
            SolverOption::Tolerance(value) => ("tolerance", value.value()),
            SolverOption::TimeLimit(value) => ("time_limit", value.as_secs_f64().value()),
            SolverOption::MaxIterations(value) => ("max_iterations", value.value()),
            SolverOption::MemoryLimit(value) => ("memory_limit", value.value()),
            SolverOption::Threads(value) => ("threads", value.value()),
            SolverOption::Presolve(value) => ("presolve", value.value()),
            SolverOption::RelaxIntegrality(value) => ("relax_integrality", value.value()),
            SolverOption::WarmStart(value) => ("warm_start", value.value()),
            SolverOption::QuasiNewton(value) => ("quasi_newton", value.value()),
            SolverOption::Crossover(value) => ("crossover", value.value()),
        };
        self.set_option(name, &value.to_string())
    }
}
