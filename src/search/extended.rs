//! A run of the homogeneous method in extended precision, on the original model and within a budget.

use super::monitor::Monitor;
use super::run::End;
use crate::check::Checker;
use crate::check::Evidence;
use crate::check::certificate::{self, Source};
use crate::extended::Homogeneous;
use crate::form::Form;
use crate::ipm::Taken;
use crate::linalg::PrimalDual;
use crate::linalg::sparse::Csc;
use crate::problem::{Model, Point};
use crate::support::error::Result;

/// How far a model's data can be taken at their word.
struct Precision {
    /// The run goes on to this error.
    settled: f64,
    /// A run that gets no further has still found an optimum if its error is this small.
    accepted: f64,
    /// What is smaller than this beside its terms passes for rounding.
    resolution: f64,
    certificates: Source,
}

/// Two big-M rows in a chain can magnify a residual 10¹⁸ times, so exact data need all the digits.
const EXACT: Precision =
    Precision { settled: 1e-22, accepted: 1e-14, resolution: 1e-32, certificates: Source::Extended };
/// Rounded data often describe a model that is infeasible or unbounded by a hair, as when one equation
/// is the rounded sum of two others. The run must not see that, and the check alone judges its answer.
const ROUNDED: Precision =
    Precision { settled: 1e-13, accepted: 1e-6, resolution: 1e-14, certificates: Source::Double };

/// Certificates are tried once τ is below this.
const SMALL_TAU: f64 = 1e-8;
/// No double is a certificate that has not shown by this τ.
const VANISHED_TAU: f64 = 1e-50;
/// The run ends after this many steps in a row that are short and do not halve the error.
const PATIENCE: usize = 12;
/// A step of this length gains next to nothing.
const SHORT_STEP: f64 = 0.1;
/// The most steps of a run. Most take 20 to 60.
const BUDGETED_STEPS: f64 = 150.0;
/// Bytes for each entry of the factor, with room for its vector to grow.
const BYTES_PER_ENTRY: f64 = 48.0;

/// How much a run may cost, in double-double multiplications for each step. One takes about 5 ns.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) struct Effort(f64);

impl Effort {
    /// Milliseconds in all: worth spending to confirm a status that is in doubt.
    pub const CONFIRMATION: Self = Self(2e4);
    /// A few hundredths of a second: surer than the other strategies, and not much slower.
    pub const FIRST_RESORT: Self = Self(2e5);
    /// About half a minute: for when all else has failed.
    pub const LAST_RESORT: Self = Self(1e8);

    /// Whether a model is small enough to be worth an analysis.
    pub fn may_cover(self, model: &Model) -> bool {
        model.operator.is_none() && Homogeneous::vector_work(model) <= self.0
    }
}

pub(crate) struct Extended<'a, 'm> {
    pub checker: &'a Checker<'a>,
    pub tolerance: f64,
    pub effort: Effort,
    /// In bytes.
    pub memory_limit: f64,
    pub monitor: &'a mut Monitor<'m>,
}

impl Extended<'_, '_> {
    /// Adds what it finds to `evidence`. Gives `None`, having done nothing, if the budget is too small.
    pub fn run(&mut self, evidence: &mut Evidence) -> Result<Option<End>> {
        let model = self.checker.model;
        let form = Form::new(model, &self.checker.scaling)?;
        let method = Homogeneous::new(&form, self.precision().resolution)?;
        if Homogeneous::vector_work(model) + method.factor_work() > self.effort.0 {
            return Ok(None);
        }
        self.monitor.begin_strategy(|| "Solving in extended precision".into());
        let (mut end, point) = self.iterate(&form, method, evidence)?;
        if let Some(point) = point {
            evidence.offer(self.checker, self.checker.assess(point)?, self.tolerance);
        } else if evidence.ray.is_some() && evidence.status().is_none() {
            self.monitor.say(|| "Looking for a feasible point".into());
            let cols = model.cols();
            let costless =
                Model { cost: vec![0.0; cols], offset: 0.0, hessian: Csc::zero(cols, cols), ..model.clone() };
            let form = Form::new(&costless, &self.checker.scaling)?;
            let point;
            (end, point) =
                self.iterate(&form, Homogeneous::new(&form, self.precision().resolution)?, evidence)?;
            if let Some(Point { x, .. }) = point {
                evidence.feasible = self.checker.feasible(x, self.tolerance)?;
            }
        }
        Ok(Some(end))
    }

    fn precision(&self) -> Precision {
        if self.checker.model.has_exact_data() { EXACT } else { ROUNDED }
    }

    /// Gives the form's optimum if it finds one, and puts a certificate into `evidence`.
    fn iterate(
        &mut self,
        form: &Form,
        mut method: Homogeneous<'_>,
        evidence: &mut Evidence,
    ) -> Result<(End, Option<Point>)> {
        let (model, mut work_left) = (self.checker.model, BUDGETED_STEPS * self.effort.0);
        let (mut best, mut best_error, mut taken) = (Vec::new(), f64::INFINITY, None);
        let (mut mark, mut idle, mut steps) = (f64::INFINITY, 0, 0.0);
        let precision = self.precision();
        let seeks_ray = evidence.ray.is_none() || evidence.feasible.is_some();
        self.monitor.statistics.analyses += 1;
        self.monitor.begin_table();
        let end = loop {
            self.monitor.report(&method.measures, taken);
            let error = method.measures.error();
            if error < best_error {
                (best, best_error) = (method.point(), error);
            }
            if method.tau < SMALL_TAU {
                let Point { x, y, .. } = form.recover(model, &method.point())?;
                evidence.farkas = certificate::farkas(self.checker, &y, precision.certificates)?;
                if evidence.farkas.is_some() {
                    return Ok((End::Met, None));
                }
                if seeks_ray && let Some(ray) = certificate::ray(self.checker, &x, precision.certificates)? {
                    evidence.ray = Some(ray);
                    return Ok((End::Met, None));
                }
            }
            // The embedding's own residuals fall with every step of some length, even while these do not.
            let is_moving = best_error > precision.accepted
                && taken.is_some_and(|taken: Taken| taken.lengths.primal > SHORT_STEP);
            idle = if is_moving || error < 0.5 * mark { 0 } else { idle + 1 };
            mark = if idle == 0 { best_error } else { mark };
            steps += 1.0;
            if error <= precision.settled
                || method.tau < VANISHED_TAU
                || idle > PATIENCE
                || steps > BUDGETED_STEPS
            {
                break End::Stalled;
            }
            if let Some(status) = self.monitor.limit() {
                break End::Limit(status);
            }
            let (control, started) = (&self.monitor.control, std::time::Instant::now());
            let length = method.advance(|work, entries| {
                work_left -= work as f64;
                work_left > 0.0
                    && BYTES_PER_ENTRY * entries as f64 <= self.memory_limit
                    && control.stop().is_none()
            });
            let statistics = &mut self.monitor.statistics;
            statistics.factorizations += 1;
            statistics.factor_seconds += started.elapsed().as_secs_f64();
            let Some(length) = length else { break self.monitor.limit().map_or(End::Stalled, End::Limit) };
            statistics.newton_steps += 1;
            statistics.backsolves += Homogeneous::BACKSOLVES_PER_STEP;
            taken = Some(Taken { lengths: PrimalDual { primal: length, dual: length }, ..Taken::default() });
        };
        Ok((end, (best_error <= precision.accepted).then(|| form.recover(model, &best)).transpose()?))
    }
}
