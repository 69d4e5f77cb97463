//! The solver handle: options, callbacks and results around the search.

mod admission;
mod assistant;
mod convexity;
mod crossover;
mod explanation;
mod resume;
mod start;
mod typed;

pub use crate::check::{Certificate, Residuals, Solution};
pub use crate::search::monitor::{IterationCallback, LogCallback};
pub use crate::search::options::solver_options;
pub use crate::search::{Progress, Statistics, Status};
pub use typed::SolverOption;

use crate::check::{self, Evidence};
use crate::kkt::{LinearSolver, SharedLinearSolver};
use crate::problem::{Model, Point, Problem, Sense};
use crate::search::{self, Search, engine, monitor, options, policy};
use crate::support::control::{Control, Interrupter};
use crate::support::error::Result;
use crate::support::option_table::OptionValue;
use crate::support::parallel::Team;
use engine::Engine;
use monitor::{Monitor, stop_status};
use options::Options;
use std::sync::{Arc, Mutex};

/// The vectors of a start, of the best point so far and of the next point that is checked.
const SPARE_VECTORS: usize = 3 + 4 + 4;

/// Holds options, callbacks, the last result, and what can be reused from the last solve.
#[derive(Default)]
pub struct Solver {
    options: Options,
    log: Option<LogCallback>,
    on_iteration: Option<IterationCallback>,
    linear_solver: Option<SharedLinearSolver>,
    interrupter: Interrupter,
    start: start::Start,
    resume: resume::Resume,
    status: Status,
    solution: Option<Solution>,
    certificate: Option<Certificate>,
    explanation: String,
    statistics: Statistics,
    crossover: crossover::Outcome,
    /// The last analysis.
    engine: Option<Engine>,
    /// What else a solve leaves, so that the next one on the same pattern need not allocate.
    convexity_room: convexity::Room,
    checker_room: check::CheckerRoom,
    minimization: Option<Model>,
}

impl Solver {
    /// A silent solver with default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets one of [`solver_options`] from text.
    pub fn set_option(&mut self, name: &str, value: &str) -> Result<()> {
        self.options.set(name, value)
    }

    /// The value of an option.
    pub fn option(&self, name: &str) -> Result<OptionValue> {
        self.options.get(name)
    }

    /// Sets or removes the log's receiver.
    pub fn set_log_callback(&mut self, callback: Option<LogCallback>) {
        self.log = callback;
    }

    /// Sets or removes the iteration callback.
    pub fn set_iteration_callback(&mut self, callback: Option<IterationCallback>) {
        self.on_iteration = callback;
    }

    /// Sets or removes the caller's own linear solver.
    pub fn set_linear_solver(&mut self, solver: Option<Box<dyn LinearSolver>>) {
        self.linear_solver = solver.map(|solver| Arc::new(Mutex::new(solver)));
        self.engine = None;
    }

    /// A handle that stops this solver's solves.
    pub fn interrupter(&self) -> Interrupter {
        self.interrupter.clone()
    }

    /// Solves the problem. On an error, the results of the last solve remain.
    pub fn solve(&mut self, problem: &Problem) -> Result<Status> {
        let mut minimization = self.minimization.take();
        let outcome = admission::admit(problem, &self.options, &mut minimization)
            .and_then(|model| self.run(problem, model));
        self.minimization = minimization;
        self.start.after_solve(problem, outcome.is_ok());
        self.resume.after_solve(&self.options);
        // Last of all, since even the closing lines of the log may ask for a stop.
        self.interrupter.clear();
        outcome
    }

    /// `model` is the minimization that `problem` stands for.
    fn run(&mut self, problem: &Problem, model: &Model) -> Result<Status> {
        let control = Control::new(self.options.time_limit, self.interrupter.clone());
        let size = model.matrix.nnz() + model.hessian.nnz() + 3 * model.cols() + model.rows();
        let _team = Team::new(size, || policy::threads(&self.options));
        let sign = if problem.sense == Sense::Maximize { -1.0 } else { 1.0 };
        let spares = if policy::expects_resolves(&self.options) { SPARE_VECTORS } else { 0 };
        self.checker_room.spare.stock(spares, model.cols().max(model.rows()));
        let start = self.starting_point(problem, model, sign)?;
        let mut statistics = Statistics::default();
        let (options, room) = (&self.options, &mut self.convexity_room);
        let stop = match admission::check_convexity(problem, model, options, &control, room, &mut statistics)
        {
            Ok(()) => None,
            Err(error) => Some(error.stop().ok_or(error)?),
        };
        let max_iterations = self.options.max_iterations as u64;
        let (log, on_iteration) = (self.log.as_mut(), self.on_iteration.as_mut());
        let mut monitor = Monitor { log, on_iteration, control, max_iterations, sign, statistics };
        monitor.say(|| format!("qnipm {}: {}", env!("CARGO_PKG_VERSION"), search::describe(model)));

        let mut evidence = Evidence::new(self.options.tolerance, admission::crossed_bounds(model));
        let mut resumed = None;
        let status = if evidence.farkas.is_some() {
            Ok(Status::Infeasible)
        } else if let Some(stop) = stop {
            Ok(stop_status(stop))
        } else {
            let (options, own_solver, engine) =
                (&self.options, self.linear_solver.as_ref(), &mut self.engine);
            let checker = check::Checker::in_room(model, &mut self.checker_room);
            let start = match &start {
                Some(start) if self.start.is_uninformative(start, &checker)? => {
                    monitor.say(|| {
                        "The start is far from feasible and has no multipliers, so it is not used".into()
                    });
                    None
                }
                start => start.as_ref(),
            };
            resumed = self.resume.attempt(resume::Occasion {
                problem,
                checker: &checker,
                options,
                start,
                has_own_solver: own_solver.is_some(),
                has_given_point: self.start.is_given(),
                monitor: &mut monitor,
                evidence: &mut evidence,
            })?;
            let status = match evidence.claim() {
                Some(claim) => Ok(Status::of(claim)),
                None => {
                    let (checker, monitor, evidence) = (&checker, &mut monitor, &mut evidence);
                    let trail = options.warm_start.then_some(&mut self.start.trail);
                    Search { checker, options, own_solver, monitor, engine, evidence, trail }.solve(start)
                }
            };
            checker.vacate(&mut self.checker_room);
            status
        };
        // A stop within an ordering or a factorization arrives as an error.
        let mut status = status.or_else(|error| error.stop().map(stop_status).ok_or(error))?;
        let mut explanation = explanation::explain(problem, status, &evidence, &monitor.statistics);
        let (mut solution, certificate) = evidence.conclude(model, status.claim())?;
        self.crossover = resumed.unwrap_or_else(|| {
            let outcome = crossover::run(model, &mut status, &mut solution, &self.options, &mut monitor);
            self.resume.keep(problem, &outcome, &monitor.statistics);
            outcome
        });
        if status == Status::Optimal {
            explanation.clear();
        }
        solution
            .y
            .iter_mut()
            .chain(&mut solution.z)
            .chain([&mut solution.objective])
            .for_each(|v| *v = sign * *v + 0.0);
        monitor.finish(status, &solution, &explanation);
        (self.status, self.statistics) = (status, monitor.statistics);
        (self.certificate, self.explanation) = (certificate, explanation);
        let spare = &mut self.checker_room.spare;
        self.solution.replace(solution).into_iter().for_each(|last| spare.take_back(last.into_vectors()));
        start.into_iter().for_each(|Point { x, y, z }| spare.take_back([x, y, z]));
        spare.stock(spares, model.cols().max(model.rows()));
        Ok(status)
    }

    /// How the last solve ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The last solve's optimum or best iterate; `None` before any solve.
    pub fn solution(&self) -> Option<&Solution> {
        self.solution.as_ref()
    }

    /// The proof, when the status is infeasible or unbounded.
    pub fn certificate(&self) -> Option<&Certificate> {
        self.certificate.as_ref()
    }

    /// Why the last solve did not end optimal, with the row or column that is worst; otherwise empty.
    /// It is meant for people, and its words may change.
    pub fn explanation(&self) -> &str {
        &self.explanation
    }

    /// The work of the last solve.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }
}
