//! How a solve ended, and the work that it took.

use crate::check::{Claim, Residuals};
use std::fmt;

/// How a solve ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// No solve has finished.
    #[default]
    NotSolved,
    /// The answer meets the tolerance on the original data.
    Optimal,
    /// No point meets the bounds.
    Infeasible,
    /// There is a feasible point, and a ray along which the objective improves without end.
    Unbounded,
    /// The answer misses the tolerance, by a factor of at most 1000.
    NearOptimal,
    /// `max_iterations` was reached.
    IterationLimit,
    /// `time_limit` was reached.
    TimeLimit,
    /// The caller stopped the solve.
    Interrupted,
    /// Every strategy failed.
    NumericalFailure,
}

impl Status {
    pub(crate) fn of(claim: Claim) -> Self {
        match claim {
            Claim::Optimal => Self::Optimal,
            Claim::Infeasible => Self::Infeasible,
            Claim::Unbounded => Self::Unbounded,
        }
    }

    pub(crate) fn claim(self) -> Option<Claim> {
        [Claim::Optimal, Claim::Infeasible, Claim::Unbounded]
            .into_iter()
            .find(|&claim| Self::of(claim) == self)
    }

    /// The name used in logs and in JSON, such as `near_optimal`.
    pub fn name(self) -> &'static str {
        match self {
            Self::NotSolved => "not_solved",
            Self::Optimal => "optimal",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::NearOptimal => "near_optimal",
            Self::IterationLimit => "iteration_limit",
            Self::TimeLimit => "time_limit",
            Self::Interrupted => "interrupted",
            Self::NumericalFailure => "numerical_failure",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// The work of the last solve, over every strategy that it tried.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// Steps taken on a new factorization.
    pub newton_steps: u64,
    /// Steps taken on an earlier factorization.
    pub quasi_newton_steps: u64,
    /// Every numeric factorization; with the iterative solver, every preconditioner built.
    pub factorizations: u64,
    /// Solves with a factorization, refinement included.
    pub backsolves: u64,
    /// Rounds of the first-order method, each of 200 or more inner iterations.
    pub first_order_rounds: u64,
    /// Iterations of the iterative linear solver and of the first-order method.
    pub inner_iterations: u64,
    /// Orderings with symbolic analysis; 0 when the last solve's was reused.
    pub analyses: u64,
    /// Ways of solving the problem that were tried: 1 unless the first failed or left a doubt.
    pub strategies: u64,
    /// Entries of the largest factor or preconditioner; 0 with the caller's linear solver.
    pub factor_nonzeros: u64,
    /// Floating-point operations of one factorization of that factor.
    pub factor_flops: f64,
    /// Wall time spent factorizing, in seconds.
    pub factor_seconds: f64,
    /// Wall time of the solve, in seconds.
    pub seconds: f64,
}

impl Statistics {
    /// Newton steps, quasi-Newton steps and rounds of the first-order method together.
    pub fn iterations(&self) -> u64 {
        self.newton_steps + self.quasi_newton_steps + self.first_order_rounds
    }
}

/// The state after an iteration, as the iteration callback sees it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// Steps taken so far; 0 at the starting point.
    pub iteration: u64,
    /// Whether the last step was a quasi-Newton step.
    pub quasi_newton: bool,
    /// The primal objective.
    pub objective: f64,
    /// The iterate's relative errors.
    pub residuals: Residuals,
    /// The mean complementarity product, μ.
    pub mu: f64,
    /// The last primal step length.
    pub primal_step: f64,
    /// The last dual step length.
    pub dual_step: f64,
    /// Factorizations so far.
    pub factorizations: u64,
    /// Seconds since the solve began.
    pub seconds: f64,
}
