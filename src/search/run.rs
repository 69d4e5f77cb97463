//! One run of the iteration, from a starting point until its goal is met or it gives up.

use super::Status;
use super::engine::{Copies, Engine};
use super::monitor::Monitor;
use crate::form::Form;
use crate::ipm::{self, Ipm, Measures, Taken, Trend, Watch};
use crate::linalg::vector::copy;
use crate::problem::{Model, Point};
use crate::support::error::Result;

/// Convergence is fast when a Newton step cuts the error to this share. Tuned on Netlib and Maros–Mészáros.
const FAST: f64 = 0.05;
/// A run that converges fast ends this far within the tolerance, by a finishing step or by one more
/// Newton step, since the multipliers are less accurate than the gap. Tuned on power flow models.
const FINISHED: f64 = 0.03;
/// The finishing step is tried from this many times the tolerance on. Further out it seldom gets there.
const FINISHING_RANGE: f64 = 10.0;

/// What a run is for. It looks at the iterates, in the form's variables.
pub(crate) trait Goal {
    /// Looks at an iterate, which was reached along `direction`.
    fn judge(
        &mut self,
        form: &Form,
        point: &[f64],
        direction: &[f64],
        measures: &Measures,
    ) -> Result<Verdict>;

    /// Whether an iterate that is nearly good enough should get a finishing step.
    fn wants_finish(&self, _measures: &Measures) -> bool {
        false
    }

    /// Whether the run should end when its factorizations keep failing, since there is a better way.
    fn shuns_instability(&self) -> bool {
        false
    }

    /// Takes the best iterate of a run that ended short of the goal.
    fn settle_for(&mut self, form: &Form, point: &[f64]) -> Result<()>;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Verdict {
    /// The run is over.
    Met,
    Going,
    /// The original data show a larger error than the iterate's measures, which must fall to this.
    Needs(f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Met,
    Stalled,
    /// It was given up early, since its factorizations kept failing.
    Unstable,
    Limit(Status),
}

/// `start` is a point of the model that the engine's form stands for, with that model.
pub(crate) fn run(
    engine: &mut Engine,
    settings: ipm::Settings,
    start: Option<(&Model, &Point)>,
    goal: &mut dyn Goal,
    monitor: &mut Monitor<'_>,
) -> Result<End> {
    let cost = engine.jacobian.system.backend.cost();
    if cost.nonzeros as u64 >= monitor.statistics.factor_nonzeros {
        (monitor.statistics.factor_nonzeros, monitor.statistics.factor_flops) =
            (cost.nonzeros as u64, cost.flops);
    }
    let Engine { form, jacobian, vectors, copies, .. } = engine;
    let ready = ipm::Vectors::new(form, &settings, vectors.take())?;
    let vectors = vectors.insert(ready);
    if let Some((model, start)) = start {
        form.transform(model, start, &mut copies.start)?;
    }
    let Copies { start: transformed, best } = copies;
    best.resize(form.shape().len(), 0.0);
    jacobian.system.backend.begin_solve(&monitor.control);
    let (mut ipm, start) = (Ipm::new(form, jacobian, vectors, &settings), start.and(Some(&*transformed)));
    let end = iterate(&mut ipm, form, settings.tolerance, start, best, goal, monitor);
    count(&mut ipm, None, monitor);
    jacobian.system.backend.end_solve();
    end
}

fn iterate(
    ipm: &mut Ipm<'_>,
    form: &Form,
    tolerance: f64,
    start: Option<&Point>,
    best: &mut [f64],
    goal: &mut dyn Goal,
    monitor: &mut Monitor<'_>,
) -> Result<End> {
    if let Some(stop) = monitor.control.stop() {
        return Ok(End::Limit(super::monitor::stop_status(stop)));
    }
    if !ipm.start(start)? {
        return Ok(End::Stalled);
    }
    monitor.begin_table();
    copy(&ipm.iterate.point, best);
    let (mut watch, mut taken, mut last_error) = (Watch::new(tolerance), None, f64::INFINITY);
    let end = loop {
        let measures = ipm.iterate.measures;
        count(ipm, taken, monitor);
        monitor.report(&measures, taken);
        let error = measures.error();
        let is_fast = taken.is_some_and(|taken: Taken| !taken.quasi_newton) && error <= FAST * last_error;
        last_error = error;
        let finishes = is_fast && error <= FINISHING_RANGE * watch.aim && goal.wants_finish(&measures);
        // Such an iterate is as good as the best, and takes its place.
        if finishes {
            ipm.finish(best)?;
            let finished = ipm.iterate.measures;
            if finished.error() < error.min(FINISHED * watch.aim)
                && goal.judge(form, &ipm.iterate.point, ipm.direction(), &finished)? == Verdict::Met
            {
                return Ok(End::Met);
            }
            ipm.restore(best)?;
        }
        if error.is_finite() && !(finishes && error > FINISHED * watch.aim) {
            match goal.judge(form, &ipm.iterate.point, ipm.direction(), &measures)? {
                Verdict::Met => return Ok(End::Met),
                Verdict::Needs(accuracy) => {
                    watch.aim = watch.aim.min(accuracy);
                    ipm.aim_at(watch.aim)?;
                }
                Verdict::Going if watch.suspects_rounding(&measures) => ipm.aim_at(watch.aim)?,
                Verdict::Going => {}
            }
        }
        match watch.observe(&measures, taken.unwrap_or_default()) {
            Trend::Best => copy(&ipm.iterate.point, best),
            Trend::Unstable if goal.shuns_instability() => break End::Unstable,
            Trend::Going | Trend::Unstable => {}
            Trend::Stalled => break End::Stalled,
        }
        if let Some(status) = monitor.limit() {
            break End::Limit(status);
        }
        taken = match ipm.advance() {
            Ok(taken) => taken,
            Err(error) => break End::Limit(super::monitor::stop_status(error.stop().ok_or(error)?)),
        };
        if taken.is_none() {
            break End::Stalled;
        }
    };
    goal.settle_for(form, best)?;
    Ok(end)
}

/// Moves the work done since the last call into the statistics.
fn count(ipm: &mut Ipm<'_>, taken: Option<Taken>, monitor: &mut Monitor<'_>) {
    let (work, statistics) = (std::mem::take(&mut ipm.jacobian.system.work), &mut monitor.statistics);
    statistics.factorizations += work.factorizations;
    statistics.backsolves += work.backsolves;
    statistics.inner_iterations += ipm.jacobian.system.backend.take_iterations();
    statistics.factor_seconds += work.factor_seconds;
    match taken {
        Some(Taken { quasi_newton: true, .. }) => statistics.quasi_newton_steps += 1,
        Some(_) => statistics.newton_steps += 1,
        None => {}
    }
}
