//! The order of a solve: presolve, one strategy after another, and a diagnosis when they fail.

mod auxiliary;
pub(crate) mod engine;
pub(crate) mod extended;
mod first_order;
mod goals;
pub(crate) mod monitor;
pub(crate) mod options;
pub(crate) mod policy;
mod projection;
mod report;
mod run;

pub use report::{Progress, Statistics, Status};

use crate::check::Evidence;
use crate::check::{Checker, Solution};
use crate::form::Scaling;
use crate::ipm;
use crate::kkt::{Formulation, SharedLinearSolver};
use crate::presolve::{self, Halt, Outcome};
use crate::problem::{Model, Point};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::memory;
use engine::{Choice, Engine};
use extended::{Effort, Extended};
use first_order::FirstOrder;
use goals::{AUXILIARY_TOLERANCE, Optimum, Projected, Proof, Question};
use monitor::{Monitor, stop_status};
use options::Options;
use policy::{STRATEGIES, Strategy};
use projection::Projection;
use run::{End, Goal};
use std::borrow::Cow;

/// An answer within this many times the tolerance is near-optimal.
const NEAR_OPTIMAL: f64 = 1e3;
/// Scaled entries spread wider than this can magnify rounding past the tolerance, as chains of big-M
/// rows do. Tuned on small generated models with exact answers.
pub(crate) const DOUBTFUL_SPREAD: f64 = 1e3;
/// A projection can break an inequality that it left out, which the next one takes in.
const MAX_PROJECTIONS: usize = 3;
/// Who asks for a looser tolerance than this wants speed, and gets no confirmation.
const CONFIRMED_TOLERANCE: f64 = 1e-7;

pub(crate) struct Search<'a, 'm> {
    /// Its model is a convex minimization without crossed bounds.
    pub checker: &'a Checker<'a>,
    pub options: &'a Options,
    pub own_solver: Option<&'a SharedLinearSolver>,
    pub monitor: &'a mut Monitor<'m>,
    /// The last run's engine, whose analysis the next may reuse.
    pub engine: &'a mut Option<Engine>,
    /// The system that the first strategy factorized.
    pub first_system: Formulation,
    /// Extended precision has had its turn.
    pub extended: bool,
}

impl Search<'_, '_> {
    fn tolerance(&self) -> f64 {
        self.options.tolerance
    }

    /// Not every back end has two systems, and the user may have chosen one.
    fn has_other_system(&self) -> bool {
        self.options.linear_system == Formulation::Auto
            && self.engine.as_ref().is_none_or(|last| last.formulation().is_some())
    }

    pub fn solve(&mut self, start: Option<&Point>, evidence: &mut Evidence) -> Result<Status> {
        let status = match self.search(start, evidence)? {
            Some(status) if self.is_in_doubt(evidence) => self.confirm(status, evidence)?,
            status => status,
        };
        Ok(status.unwrap_or(if self.is_near_optimal(evidence) {
            Status::NearOptimal
        } else {
            Status::NumericalFailure
        }))
    }

    fn is_near_optimal(&self, evidence: &Evidence) -> bool {
        evidence.best_error() <= NEAR_OPTIMAL * self.tolerance()
    }

    /// Tries one strategy after another, until one gives a status.
    fn search(&mut self, start: Option<&Point>, evidence: &mut Evidence) -> Result<Option<Status>> {
        let first_order = self.begins_first_order()?;
        if start.is_some() {
            self.monitor.say(|| "Warm start".into());
            self.monitor.begin_strategy(String::new);
            let end = match first_order {
                true => self.first_order(None, start, evidence)?,
                false => self
                    .optimize(STRATEGIES[0], None, start, true, evidence)
                    .map_err(|error| self.with_way_out(error))?,
            };
            if let Some(status) = verdict(evidence, end) {
                return Ok(Some(status));
            }
        }
        self.monitor.begin_strategy(|| "Starting cold instead".into());
        let settings = policy::presolve_settings(self.options, self.checker.model, start.is_some());
        let outcome = presolve::presolve(self.checker.model, settings, &self.monitor.control)?;
        let (mut reduction, mut diagnosed) = (None, false);
        match outcome {
            Outcome::Halted(Halt::Stopped(stop)) => return Ok(Some(stop_status(stop))),
            Outcome::Reduced(reduced) => {
                if let Some(folded) = reduced.folded_model() {
                    self.monitor.say(|| format!("Folded: {}", describe(folded)));
                }
                self.monitor.say(|| format!("Presolved: {}", describe(reduced.model())));
                reduction = Some(reduced);
            }
            Outcome::Unchanged => {}
            Outcome::Halted(halt) => {
                if let Halt::Infeasible(multipliers) = halt {
                    self.monitor.say(|| "Presolve found a contradiction".into());
                    evidence.try_farkas(self.checker, multipliers)?;
                }
                diagnosed = true;
                if let Some(status) = self.diagnose(evidence)? {
                    return Ok(Some(status));
                }
            }
        }
        if first_order && start.is_none() {
            let end = self.first_order(reduction.as_deref(), None, evidence)?;
            if let Some(status) = verdict(evidence, end) {
                return Ok(Some(status));
            }
            self.monitor.begin_strategy(|| "Going on with the interior point method".into());
        }
        let mut strategies = STRATEGIES;
        for turn in 0..strategies.len() {
            let strategy = strategies[turn];
            if !strategy.presolve && reduction.is_none() || strategy.other_system && !self.has_other_system()
            {
                continue;
            }
            if turn > 0 {
                self.monitor.begin_strategy(|| format!("Trying again with {}", strategy.name));
            }
            let reduction = reduction.as_deref().filter(|_| strategy.presolve);
            let end = match self.optimize(strategy, reduction, None, !diagnosed, evidence) {
                Err(error) if turn > 0 && error.kind() == ErrorKind::OutOfMemory => continue,
                end => end.map_err(|error| self.with_way_out(error))?,
            };
            let mut status = verdict(evidence, end);
            if status.is_none() && turn == 0 {
                status = self.extend(Effort::FIRST_RESORT, evidence)?;
            }
            if status.is_none() && end == End::Unstable && self.has_other_system() {
                strategies[1..].sort_by_key(|strategy| !(strategy.other_system && strategy.presolve));
                continue;
            }
            let is_rounding = evidence.is_limited_by_rounding(self.tolerance());
            if status.is_none() && turn == 0 && reduction.is_some() && !is_rounding {
                status = self.continue_unpresolved(evidence)?;
            }
            // A run that came near an optimum gives no reason to think that there is none.
            if status.is_none() && !self.is_near_optimal(evidence) && !std::mem::replace(&mut diagnosed, true)
            {
                status = self.diagnose(evidence)?;
            }
            if status.is_some() || is_rounding {
                return Ok(status);
            }
        }
        if !diagnosed && let Some(status) = self.diagnose(evidence)? {
            return Ok(Some(status));
        }
        self.extend(Effort::LAST_RESORT, evidence)
    }

    /// An operator that brings its own preconditioner is meant for conjugate gradients.
    fn begins_first_order(&self) -> Result<bool> {
        let model = self.checker.model;
        let begins = policy::begins_first_order(self.options, model);
        match model.operator.as_ref().filter(|_| begins && self.options.first_order.is_none()) {
            Some(operator) => {
                Ok(!operator.build_preconditioner(&vec![1.0; model.cols()], &vec![1.0; model.rows()])?)
            }
            None => Ok(begins),
        }
    }

    /// Names the matrix-free route when a factor does not fit, unless the user has chosen a back end.
    fn with_way_out(&self, error: Error) -> Error {
        let is_open =
            self.options.linear_solver.is_none() && !policy::is_matrix_free(self.options, self.checker.model);
        if !is_open || !matches!(error.kind(), ErrorKind::OutOfMemory | ErrorKind::TooLarge) {
            return error;
        }
        let advice =
            "the option linear_solver=iterative needs no factor, and suits a tolerance of about 1e-4";
        Error::new(error.kind(), format!("{error}; {advice}"))
    }

    fn first_order(
        &mut self,
        reduction: Option<&presolve::Reduction>,
        start: Option<&Point>,
        evidence: &mut Evidence,
    ) -> Result<End> {
        let (checker, tolerance, memory_limit) =
            (self.checker, self.tolerance(), policy::memory_limit(self.options));
        FirstOrder { checker, reduction, tolerance, memory_limit, monitor: self.monitor }.run(start, evidence)
    }

    /// Goes on from a nearly optimal point on the original model. Presolve rounds the data that it
    /// combines, so the reduced model's optimum may be all that its run could reach.
    fn continue_unpresolved(&mut self, evidence: &mut Evidence) -> Result<Option<Status>> {
        let Some(best) = evidence.best.as_ref().filter(|_| self.is_near_optimal(evidence)) else {
            return Ok(None);
        };
        let Solution { x, y, z, .. } = best.solution.clone();
        self.monitor.begin_strategy(|| "Going on from there without presolve".into());
        let strategy = Strategy { careful: true, ..STRATEGIES[0] };
        let end = match self.optimize(strategy, None, Some(&Point { x, y, z }), false, evidence) {
            Err(error) if error.kind() == ErrorKind::OutOfMemory => return Ok(None),
            end => end?,
        };
        Ok(verdict(evidence, end))
    }

    /// Extended precision has a factorization of its own, so it stands in only for the direct back end.
    fn may_extend(&self, effort: Effort) -> bool {
        !self.extended
            && effort.may_cover(self.checker.model)
            && self.own_solver.is_none()
            && !policy::is_matrix_free(self.options, self.checker.model)
    }

    /// Solves in extended precision, if that has not been done and the budget covers it.
    fn extend(&mut self, effort: Effort, evidence: &mut Evidence) -> Result<Option<Status>> {
        if !self.may_extend(effort) {
            return Ok(None);
        }
        let (checker, tolerance, memory_limit) =
            (self.checker, self.tolerance(), policy::memory_limit(self.options));
        let end =
            Extended { checker, tolerance, effort, memory_limit, monitor: self.monitor }.run(evidence)?;
        self.extended = end.is_some();
        Ok(end.and_then(|end| verdict(evidence, end)))
    }

    /// Whether a status in doubt is wanted and cheap to confirm.
    fn confirms(&self) -> bool {
        self.may_extend(Effort::CONFIRMATION)
            && !policy::follows_paper(self.options)
            && self.tolerance() <= CONFIRMED_TOLERANCE
    }

    /// Whether the status may be true of a nearby model only, and should be confirmed.
    fn is_in_doubt(&self, evidence: &Evidence) -> bool {
        evidence.status().is_some()
            && self.confirms()
            && (evidence.is_doubtful(self.tolerance())
                || self.checker.scaling.spread(self.checker.model) > DOUBTFUL_SPREAD)
    }

    /// Puts what extended precision finds in the place of `status`.
    fn confirm(&mut self, status: Status, evidence: &mut Evidence) -> Result<Option<Status>> {
        let mut second = Evidence::default();
        let confirmed = self.extend(Effort::CONFIRMATION, &mut second)?;
        if second.status().is_none() {
            // The first opinion passed the check, so it stands if there was no time for a second, or if
            // the data are rounded and so say no more than the check does.
            if !self.extended || confirmed.is_some() || !self.checker.model.has_exact_data() {
                return Ok(Some(status));
            }
            (second.unconfirmed, second.best) = (second.best.is_none(), second.best.or(evidence.best.take()));
        }
        *evidence = second;
        Ok(confirmed)
    }

    fn optimize(
        &mut self,
        strategy: Strategy,
        reduction: Option<&presolve::Reduction>,
        start: Option<&Point>,
        heed_signs: bool,
        evidence: &mut Evidence,
    ) -> Result<End> {
        let (checker, tolerance) = (self.checker, self.tolerance());
        let model = reduction.map_or(checker.model, |reduction| reduction.model());
        let (paper, confirms) = (policy::follows_paper(self.options), self.confirms());
        let has_other_system = !strategy.careful && start.is_none() && self.has_other_system();
        self.run(
            model,
            strategy,
            tolerance,
            start,
            &mut Optimum {
                checker,
                reduction,
                tolerance,
                paper,
                heed_signs,
                evidence,
                signs: 0,
                optima: 0,
                confirms,
                has_other_system,
            },
        )
    }

    /// Settles whether the model is infeasible or unbounded, by programs that always have an optimum.
    fn diagnose(&mut self, evidence: &mut Evidence) -> Result<Option<Status>> {
        let (checker, original, tolerance) = (self.checker, self.checker.model, self.tolerance());
        if let Some(status) = evidence.status() {
            return Ok(Some(status));
        }
        for question in [Question::Feasible, Question::Bounded] {
            if let Some(status) = self.project(question, evidence)? {
                return Ok(Some(status));
            }
            let (auxiliary, purpose) = match question {
                Question::Feasible => {
                    (auxiliary::least_violation(original, &checker.scaling), "a feasible point")
                }
                Question::Bounded if evidence.feasible.is_none() || original.operator.is_some() => break,
                Question::Bounded => {
                    (auxiliary::steepest_ray(original, &checker.scaling), "an improving ray")
                }
            };
            self.monitor.say(|| format!("Looking for {purpose}"));
            for other_system in [false, true].into_iter().take(1 + usize::from(self.has_other_system())) {
                let strategy = Strategy { careful: true, other_system, ..STRATEGIES[0] };
                let end = self.run(
                    &auxiliary,
                    strategy,
                    AUXILIARY_TOLERANCE,
                    None,
                    &mut Proof { checker, auxiliary: &auxiliary, question, tolerance, evidence },
                )?;
                if let Some(status) = verdict(evidence, end) {
                    return Ok(Some(status));
                }
                if let Some(status) = self.project(question, evidence)? {
                    return Ok(Some(status));
                }
                if end == End::Met {
                    break;
                }
            }
        }
        Ok(None)
    }

    /// Makes a certificate of the latest vector that came near to one, if a small change is enough.
    fn project(&mut self, question: Question, evidence: &mut Evidence) -> Result<Option<Status>> {
        let checker = self.checker;
        for _ in 0..MAX_PROJECTIONS {
            let projection = match question {
                Question::Feasible => {
                    evidence.near_farkas.take().and_then(|y| Projection::of_farkas(checker, y))
                }
                Question::Bounded => evidence.near_ray.take().and_then(|x| Projection::of_ray(checker, x)),
            };
            let Some(projection) = projection else { break };
            self.monitor.say(|| "Projecting onto a certificate".into());
            let goal = &mut Projected { checker, projection: &projection, question, evidence, steps: 0 };
            let strategy = Strategy { careful: true, ..STRATEGIES[0] };
            let end = self.run(&projection.model, strategy, AUXILIARY_TOLERANCE, None, goal)?;
            if let Some(status) = verdict(evidence, end) {
                return Ok(Some(status));
            }
        }
        Ok(None)
    }

    fn run(
        &mut self,
        model: &Model,
        strategy: Strategy,
        tolerance: f64,
        start: Option<&Point>,
        goal: &mut dyn Goal,
    ) -> Result<End> {
        let direct = policy::direct_settings(self.options, strategy, self.first_system);
        let choice = Choice::new(self.options, model, self.own_solver, direct)?;
        let scaling = match std::ptr::eq(model, self.checker.model) {
            true => Cow::Borrowed(&self.checker.scaling),
            false => Cow::Owned(Scaling::new(model)),
        };
        let engine = Engine::new(model, &scaling, choice, self.engine.take(), self.monitor)?;
        let engine = self.engine.insert(engine);
        if !strategy.other_system {
            self.first_system = engine.formulation().unwrap_or(Formulation::Auto);
        }
        self.monitor.say(|| engine.describe());
        let backend = &mut engine.jacobian.system.backend;
        if strategy.careful {
            backend.use_double_precision();
        }
        let inherits = start.is_some() && engine.jacobian.usable;
        let settings =
            policy::ipm_settings(self.options, strategy, &engine.form, backend.cost(), inherits, tolerance);
        let vectors = ipm::Vectors::bytes(engine.form.shape(), settings.capacity);
        let limit = policy::memory_limit(self.options);
        memory::within_limit(backend.cost().bytes + vectors, limit, "the factorization with the iterates")?;
        run::run(engine, settings, start.map(|start| (model, start)), goal, self.monitor)
    }
}

/// The status that ends the solve, if the evidence or a limit give one.
fn verdict(evidence: &Evidence, end: End) -> Option<Status> {
    match end {
        End::Limit(status) => evidence.status().or(Some(status)),
        End::Met | End::Stalled | End::Unstable => evidence.status(),
    }
}

pub(crate) fn describe(model: &Model) -> String {
    let size = format!("{} rows, {} columns", model.rows(), model.cols());
    match (&model.operator, model.hessian.nnz()) {
        (Some(_), _) => format!("{size}, matrices given by their products"),
        (None, 0) => format!("{size}, {} entries in A", model.matrix.nnz()),
        (None, entries) => format!("{size}, {} entries in A, {entries} in Q", model.matrix.nnz()),
    }
}
