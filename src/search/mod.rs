//! The search for a status: makes the attempts that [`plan`] asks for, and gathers their evidence.

pub(crate) mod engine;
mod first_order;
mod goal;
mod launch;
pub(crate) mod monitor;
pub(crate) mod options;
mod plan;
pub(crate) mod policy;
mod projection;
mod reduce;
mod report;
mod run;
pub(crate) mod trail;

pub use report::{Progress, Statistics, Status};

use crate::check::{Checker, Doubt, Evidence};
use crate::extended::Extended;
use crate::kkt::{Formulation, SharedLinearSolver};
use crate::linalg::sparse::Csc;
use crate::presolve::Reduction;
use crate::problem::{Model, Point};
use crate::support::error::{Error, Result};
use engine::Engine;
use first_order::FirstOrder;
use goal::Quest;
use monitor::Monitor;
use options::Options;
use plan::{Attempt, MAX_ATTEMPTS, Means, Outcome, Precision, Standing};
use run::End;
use trail::Trail;

/// An answer within this many times the tolerance is near-optimal.
const NEAR_OPTIMAL: f64 = 1e3;

pub(crate) struct Search<'a, 'm> {
    /// Its model is a convex minimization without crossed bounds.
    pub checker: &'a Checker<'a>,
    pub options: &'a Options,
    pub own_solver: Option<&'a SharedLinearSolver>,
    pub monitor: &'a mut Monitor<'m>,
    /// The last run's engine, whose analysis the next may reuse.
    pub engine: &'a mut Option<Engine>,
    pub evidence: &'a mut Evidence,
    /// Present if the caller means to solve again.
    pub trail: Option<&'a mut Trail>,
}

impl Search<'_, '_> {
    pub fn solve(&mut self, start: Option<&Point>) -> Result<Status> {
        let first_order = self.begins_first_order()?;
        let reduction = self.reduce()?;
        let means = Means {
            presolved: self.standing(),
            start: start.is_some(),
            first_order,
            extended_work: self.extended_work(),
        };
        // On the stack, since a solve like the last one allocates nothing.
        let blank = Outcome { attempt: Attempt::Cold, end: End::Met, standing: Standing::Open };
        let (mut history, mut count) = ([blank; MAX_ATTEMPTS], 0);
        let mut avoided = None;
        while let Some(attempt) = plan::next_attempt(&history[..count], means) {
            let end = match self.make(attempt, avoided, reduction.as_deref(), start) {
                Err(error) if error.is_lack_of_room() && count > 0 => End::TooCostly,
                Err(error) => {
                    End::Limit(monitor::stop_status(error.stop().ok_or_else(|| self.with_way_out(error))?))
                }
                Ok(end) => end,
            };
            if end == End::Unstable && attempt != Attempt::Warm {
                self.evidence.is_unstable = true;
                avoided = self.engine.as_ref().and_then(Engine::formulation);
            }
            (history[count], count) = (Outcome { attempt, end, standing: self.standing() }, count + 1);
        }
        self.monitor.statistics.strategies = self.monitor.statistics.strategies.max(1);
        Ok(match (self.evidence.claim(), history[count.saturating_sub(1)].end) {
            (Some(claim), End::Limit(_)) if !self.evidence.is_marginal() => Status::of(claim),
            (_, End::Limit(status)) => status,
            (Some(claim), _) => Status::of(claim),
            _ if self.evidence.best_error() <= NEAR_OPTIMAL * self.options.tolerance => Status::NearOptimal,
            _ => Status::NumericalFailure,
        })
    }

    fn standing(&self) -> Standing {
        match self.evidence.claim() {
            Some(_) if self.evidence.is_marginal() => Standing::Marginal,
            Some(_) if policy::follows_paper(self.options) => Standing::Claimed(Doubt::None),
            Some(_) => Standing::Claimed(self.evidence.doubt(self.checker, is_small(self.checker.model))),
            None if self.evidence.lacks_feasible_point() => Standing::RayAlone,
            None if self.evidence.is_limited_by_rounding() => Standing::Rounding,
            None => Standing::Open,
        }
    }

    /// `avoided` is a linear system that has proved unstable.
    fn make(
        &mut self,
        attempt: Attempt,
        avoided: Option<Formulation>,
        reduction: Option<&Reduction>,
        start: Option<&Point>,
    ) -> Result<End> {
        let (checker, tolerance, may_extend) =
            (self.checker, self.options.tolerance, self.extended_work().is_finite());
        let is_usual = !attempt.is_homogeneous();
        let reduction = reduction.filter(|_| !matches!(attempt, Attempt::Homogeneous(..)));
        let quest = Quest {
            attempt,
            reduction,
            tolerance,
            follows_paper: is_usual && policy::follows_paper(self.options),
            is_wary: may_extend && (is_usual || avoided.is_some()),
            is_small: may_extend && is_small(checker.model),
        };
        let costless = (!quest.seeks_optimum()).then(|| without_objective(checker.model));
        let model = costless.as_ref().or(reduction.map(Reduction::model)).unwrap_or(checker.model);
        match attempt {
            Attempt::FirstOrder => {
                self.monitor.begin_attempt(attempt);
                let mapped = start.zip(reduction).map(|(start, reduction)| reduction.apply(start));
                let memory_limit = policy::memory_limit(self.options);
                FirstOrder { checker, reduction, tolerance, memory_limit, monitor: self.monitor }
                    .run(mapped.as_ref().or(start), self.evidence)
            }
            Attempt::GoOn(Precision::Extended(work)) | Attempt::Homogeneous(Precision::Extended(work), _) => {
                self.run_extended(model, quest, work)
            }
            _ => self.run_in_doubles(model, quest, start.filter(|_| attempt == Attempt::Warm), avoided),
        }
    }

    /// Extended precision has a factorization of its own, so it stands in only for the direct back end.
    fn extended_work(&self) -> f64 {
        match self.own_solver.is_some() || policy::is_matrix_free(self.options, self.checker.model) {
            true => f64::INFINITY,
            false => Extended::vector_work(self.checker.model),
        }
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
        if !is_open || !error.is_lack_of_room() {
            return error;
        }
        let advice =
            "the option linear_solver=iterative needs no factor, and suits a tolerance of about 1e-4";
        Error::new(error.kind(), format!("{error}; {advice}"))
    }
}

/// An operator keeps its Q, which does no harm, since it is bounded below.
fn without_objective(model: &Model) -> Model {
    let cols = model.cols();
    Model {
        cost: vec![0.0; cols],
        offset: 0.0,
        hessian: Csc::zero(cols, cols),
        packed: None,
        ..model.clone()
    }
}

/// Whether the model is so small that even a slight doubt gets a second opinion.
pub(crate) fn is_small(model: &Model) -> bool {
    Extended::vector_work(model) <= plan::SLIGHT_DOUBT
}

pub(crate) fn describe(model: &Model) -> String {
    let size = format!("{} rows, {} columns", model.rows(), model.cols());
    match (&model.operator, model.hessian.nnz()) {
        (Some(_), _) => format!("{size}, matrices given by their products"),
        (None, 0) => format!("{size}, {} entries in A", model.matrix.nnz()),
        (None, entries) => format!("{size}, {} entries in A, {entries} in Q", model.matrix.nnz()),
    }
}
