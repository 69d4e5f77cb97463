//! What the caller sees and steers during a solve: the log, the iteration callback and the limits.

use super::plan::{Attempt, Precision, Target};
use super::{Progress, Statistics, Status};
use crate::check::{Residuals, Solution};
use crate::ipm::{Measures, Taken};
use crate::kkt::{Cost, Work};
use crate::linalg::PrimalDual;
use crate::support::control::{Control, Stop};

/// Receives each line of the log, without its newline.
pub type LogCallback = Box<dyn FnMut(&str) + Send>;
/// Sees each iterate, and stops the solve by returning `Break`.
pub type IterationCallback = Box<dyn FnMut(&Progress) -> std::ops::ControlFlow<()> + Send>;

pub(crate) struct Monitor<'a> {
    pub log: Option<&'a mut LogCallback>,
    pub on_iteration: Option<&'a mut IterationCallback>,
    pub control: Control,
    pub max_iterations: u64,
    /// −1 when maximizing, since the iteration minimizes the negated objective.
    pub sign: f64,
    pub statistics: Statistics,
}

pub(crate) fn stop_status(stop: Stop) -> Status {
    match stop {
        Stop::TimeLimit => Status::TimeLimit,
        Stop::Interrupted => Status::Interrupted,
    }
}

impl Monitor<'_> {
    /// Logs a line, which is built only if someone listens.
    pub fn say(&mut self, line: impl FnOnce() -> String) {
        if let Some(log) = &mut self.log {
            log(&line());
        }
    }

    /// Counts another way of solving the problem, and names it unless it is the usual first.
    pub(super) fn begin_attempt(&mut self, attempt: Attempt) {
        self.statistics.strategies += 1;
        let means = |precision: Precision| match precision {
            Precision::Double => "the homogeneous method",
            Precision::Extended(_) => "extended precision",
        };
        let (doing, means) = match attempt {
            Attempt::Homogeneous(precision, Target::Optimum) => ("Trying again with", means(precision)),
            Attempt::Homogeneous(precision, _) => ("Looking for a feasible point with", means(precision)),
            Attempt::GoOn(precision) => ("Going on with", means(precision)),
            Attempt::Widened => ("Going on with", "a point further from the boundary"),
            Attempt::Warm => ("Warm", "start"),
            Attempt::Cold if self.statistics.strategies > 1 => ("Starting", "the interior point method cold"),
            Attempt::Cold | Attempt::FirstOrder => return,
        };
        self.say(|| format!("{doing} {means}"));
    }

    /// Adds to the statistics the work of a step, or of anything else if `taken` is `None`.
    pub fn count(&mut self, work: Work, taken: Option<Taken>) {
        let statistics = &mut self.statistics;
        statistics.factorizations += work.factorizations;
        statistics.backsolves += work.backsolves;
        statistics.inner_iterations += work.inner_iterations;
        statistics.factor_seconds += work.factor_seconds;
        match taken {
            Some(Taken { quasi_newton: true, .. }) => statistics.quasi_newton_steps += 1,
            Some(_) => statistics.newton_steps += 1,
            None => {}
        }
    }

    /// Keeps the size of the largest factor.
    pub fn note_factor(&mut self, cost: Cost) {
        if cost.nonzeros as u64 >= self.statistics.factor_nonzeros {
            (self.statistics.factor_nonzeros, self.statistics.factor_flops) =
                (cost.nonzeros as u64, cost.flops);
        }
    }

    pub fn begin_table(&mut self) {
        self.say(|| {
            "iter  step            objective   primal     dual      gap       mu  lengths    factors   time"
                .into()
        });
    }

    /// Reports an iterate; `taken` is `None` at a starting point.
    pub fn report(&mut self, measures: &Measures, taken: Option<Taken>) {
        if self.log.is_none() && self.on_iteration.is_none() {
            return;
        }
        let Taken { quasi_newton, lengths: PrimalDual { primal: primal_step, dual: dual_step }, .. } =
            taken.unwrap_or_default();
        let Measures { primal, dual, gap, mu, .. } = *measures;
        let (iteration, factorizations) = (self.statistics.iterations(), self.statistics.factorizations);
        let (objective, seconds) = (self.sign * measures.objective, self.control.seconds());
        let kind = taken.map_or("start", |taken| if taken.quasi_newton { "quasi" } else { "Newton" });
        self.say(|| {
            format!(
                "{iteration:4}  {kind:6} {objective:18.10e} {primal:8.1e} {dual:8.1e} {gap:8.1e} {mu:8.1e}  \
                 {primal_step:4.2} {dual_step:4.2} {factorizations:8} {seconds:6.2}"
            )
        });
        let residuals = Residuals { primal, dual, gap };
        let progress = Progress {
            iteration,
            quasi_newton,
            objective,
            residuals,
            mu,
            primal_step,
            dual_step,
            factorizations,
            seconds,
        };
        self.show(&progress);
    }

    pub fn begin_first_order_table(&mut self) {
        self.say(|| "First-order method".into());
        self.say(|| "iter      inner          objective   primal     dual      gap   time".into());
    }

    /// Reports the iterate after a round of the first-order method, which has no μ and no step lengths.
    pub fn report_first_order(&mut self, solution: &Solution) {
        let (residuals, inner) = (solution.residuals, self.statistics.inner_iterations);
        let (iteration, factorizations) = (self.statistics.iterations(), self.statistics.factorizations);
        let (objective, seconds) = (self.sign * solution.objective, self.control.seconds());
        let Residuals { primal, dual, gap } = residuals;
        self.say(|| {
            format!("{iteration:4} {inner:10} {objective:18.10e} {primal:8.1e} {dual:8.1e} {gap:8.1e} {seconds:6.2}")
        });
        self.show(&Progress {
            iteration,
            objective,
            residuals,
            factorizations,
            seconds,
            ..Progress::default()
        });
    }

    fn show(&mut self, progress: &Progress) {
        if self.on_iteration.as_mut().is_some_and(|callback| callback(progress).is_break()) {
            self.control.interrupt();
        }
    }

    pub fn finish(&mut self, status: Status, solution: &Solution, explanation: &str) {
        if !explanation.is_empty() {
            self.say(|| explanation.into());
        }
        self.statistics.seconds = self.control.seconds();
        let Statistics {
            newton_steps,
            quasi_newton_steps,
            factorizations,
            backsolves,
            inner_iterations,
            seconds,
            ..
        } = self.statistics;
        let (objective, Residuals { primal, dual, gap }) = (solution.objective, solution.residuals);
        self.say(|| match status {
            Status::Infeasible | Status::Unbounded => format!("Status: {status}"),
            _ => format!("Status: {status}, objective {objective:.10e}, primal {primal:.1e}, dual {dual:.1e}, gap {gap:.1e}"),
        });
        self.say(|| {
            let inner = if inner_iterations > 0 {
                format!(", {inner_iterations} inner iterations")
            } else {
                String::new()
            };
            format!(
                "Work: {newton_steps} Newton steps, {quasi_newton_steps} quasi-Newton steps, \
                 {factorizations} factorizations, {backsolves} backsolves{inner}, {seconds:.3} s"
            )
        });
    }

    /// The limit that has been reached, if any.
    pub fn limit(&self) -> Option<Status> {
        let spent = self.statistics.iterations() >= self.max_iterations;
        self.control.stop().map(stop_status).or(spent.then_some(Status::IterationLimit))
    }
}
