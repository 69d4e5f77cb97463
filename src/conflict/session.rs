//! The solves of one search. They share the caller's options, time limit, interrupter and iteration callback.

use crate::crossover::BasisStatus;
use crate::problem::Problem;
use crate::solver::{Solver, Status};
use crate::support::control::{Control, Stop};
use crate::support::error::{Result, fail};
use crate::support::option_table::OptionValue;

/// A vertex is refined to rounding, so its solve needs no more than the default tolerance, and no less.
const VERTEX_TOLERANCE: &str = "1e-8";

pub(super) struct Session<'a> {
    pub caller: &'a mut Solver,
    /// Holds the result of the latest solve.
    pub inner: Solver,
    pub control: Control,
    pub solves: usize,
    time_limit: f64,
}

impl<'a> Session<'a> {
    pub fn new(caller: &'a mut Solver, problem: &Problem) -> Result<Self> {
        if problem.model.operator.is_some() {
            fail!(Unsupported, "this search needs stored matrices, and the problem is given by an operator");
        }
        let time_limit = match caller.option("time_limit")? {
            OptionValue::Real(seconds) => seconds,
            _ => f64::INFINITY,
        };
        let (control, mut inner) = (Control::new(time_limit, caller.interrupter()), caller.assistant());
        inner.set_option("preset", "default")?;
        caller.swap_iteration_callbacks(&mut inner);
        Ok(Self { caller, inner, control, solves: 0, time_limit })
    }

    /// The status of a search that must stop now.
    pub fn stop(&self) -> Option<Status> {
        self.control.stop().map(|stop| match stop {
            Stop::TimeLimit => Status::TimeLimit,
            Stop::Interrupted => Status::Interrupted,
        })
    }

    pub fn seconds_left(&self) -> f64 {
        (self.time_limit - self.control.seconds()).max(0.0)
    }

    /// Solves `problem` afresh, and goes on to a vertex if crossover can.
    pub fn solve_to_vertex(&mut self, problem: &Problem) -> Result<Status> {
        self.inner.clear_start();
        self.solve(problem, &[("tolerance", VERTEX_TOLERANCE), ("crossover", "on"), ("warm_start", "off")])
    }

    /// Makes the next solve, of `problem`, start from the basis of its rows.
    pub fn start_from_slacks(&mut self, problem: &Problem) -> Result<()> {
        let cols = vec![BasisStatus::Lower; problem.num_cols()];
        self.inner.set_basis(problem, &cols, &vec![BasisStatus::Basic; problem.num_rows()])
    }

    /// Solves `problem` at the caller's tolerance, by pivots from the last basis while that pays.
    pub fn solve_again(&mut self, problem: &Problem) -> Result<Status> {
        let tolerance = self.caller.option("tolerance")?.to_string();
        self.solve(problem, &[("tolerance", &tolerance), ("crossover", "on"), ("warm_start", "on")])
    }

    fn solve(&mut self, problem: &Problem, options: &[(&str, &str)]) -> Result<Status> {
        options.iter().try_for_each(|(name, value)| self.inner.set_option(name, value))?;
        self.inner.set_option("time_limit", &self.seconds_left().to_string())?;
        self.solves += 1;
        self.inner.solve(problem)
    }

    /// The caller's own solve of `problem`, within `seconds`.
    pub fn conclude(&mut self, problem: &Problem, seconds: f64) -> Result<Status> {
        self.caller.set_option("time_limit", &seconds.to_string())?;
        self.caller.swap_iteration_callbacks(&mut self.inner);
        let status = self.caller.solve(problem);
        self.caller.swap_iteration_callbacks(&mut self.inner);
        self.caller.set_option("time_limit", &self.time_limit.to_string())?;
        status
    }
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        self.caller.swap_iteration_callbacks(&mut self.inner);
        self.caller.interrupter().clear();
    }
}
