//! What is tried before the interior point method: going on from the last basis of a linear program, or
//! from the last active set of a quadratic one.

mod active_set;
mod examiner;
mod pivots;

use super::Statistics;
use super::crossover::Outcome;
use crate::check::Checker;
use crate::check::Evidence;
use crate::problem::{Point, Problem};
use crate::search::monitor::Monitor;
use crate::search::options::Options;
use crate::support::error::Result;

/// What one solve leaves for the next to go on from.
#[derive(Default)]
pub(super) struct Resume {
    pivots: pivots::Pivots,
    active_set: active_set::ActiveSet,
}

/// What a solve gives to [`Resume::attempt`].
pub(super) struct Occasion<'a, 'm> {
    pub problem: &'a Problem,
    pub checker: &'a Checker<'a>,
    pub options: &'a Options,
    /// The last solution or the caller's point, as a point of the checker's model.
    pub start: Option<&'a Point>,
    /// That is the caller's point, which comes before the last basis.
    pub has_given_point: bool,
    /// The caller has set a linear solver.
    pub has_own_solver: bool,
    pub monitor: &'a mut Monitor<'m>,
    pub evidence: &'a mut Evidence,
}

impl Resume {
    /// If going on proves a status, puts that in the evidence, and gives what stands in the place of
    /// crossover's outcome. Otherwise the evidence stays empty.
    pub fn attempt(&mut self, occasion: Occasion) -> Result<Option<Outcome>> {
        let model = occasion.checker.model;
        if model.operator.is_none() && model.hessian.values().iter().all(|&value| value == 0.0) {
            return self.pivots.attempt(occasion);
        }
        if self.pivots.given.is_some() {
            occasion.monitor.say(|| {
                "The given basis is not used, since it needs a linear program with a stored matrix".into()
            });
        }
        self.active_set.attempt(occasion)
    }

    /// Takes note of a solve by the interior point method, and of its crossover.
    pub fn keep(&mut self, problem: &Problem, crossover: &Outcome, statistics: &Statistics) {
        self.pivots.keep(problem, crossover, statistics);
        self.active_set.keep(&problem.model, statistics);
    }

    /// Called after every solve.
    pub fn after_solve(&mut self, options: &Options) {
        self.pivots.after_solve(options);
        if !options.warm_start {
            self.active_set = Default::default();
        }
    }

    /// Forgets the caller's basis.
    pub fn withdraw(&mut self) {
        self.pivots.given = None;
    }
}
