//! One run of an interior point method, from its starting point until it meets its goal or gives up.

use super::Status;
use super::goal::{Goal, Verdict};
use super::monitor::{Monitor, stop_status};
use super::plan::Attempt;
use crate::ipm::{Method, Taken, Trend, Watch};
use crate::linalg::vector::copy;
use crate::support::error::Result;

/// Convergence is fast when a Newton step cuts the error to this share. Tuned on Netlib and Maros–Mészáros.
const FAST: f64 = 0.05;
/// A run that converges fast ends this far within the tolerance, by a finishing step or by one more
/// Newton step, since the multipliers are less accurate than the gap. Tuned on power flow models.
const FINISHED: f64 = 0.03;
/// The finishing step is tried from this many times the tolerance on. Further out it seldom gets there.
const FINISHING_RANGE: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    /// The goal has what it wanted, or has seen that this method will not give it.
    Met,
    /// It gained nothing for long, or its steps jammed since the solution is beyond its reach or there is none.
    Stalled,
    /// It was given up early, since its factorizations kept failing.
    Unstable,
    /// Its start was too small for the solution.
    Crawling,
    /// It did not fit in the work or the memory allowed.
    TooCostly,
    Limit(Status),
}

/// `best` is room for an iterate.
pub(super) fn run(
    method: &mut dyn Method,
    best: &mut [f64],
    goal: &mut Goal,
    monitor: &mut Monitor,
) -> Result<End> {
    let mut watch = Watch::new(goal.quest.tolerance);
    monitor.begin_table();
    copy(method.point(), best);
    let (mut taken, mut last_error) = (None, f64::INFINITY);
    let end = loop {
        let measures = method.measures();
        monitor.count(method.take_work(), taken);
        monitor.report(&measures, taken);
        let error = measures.error();
        let is_fast = taken.is_some_and(|taken: Taken| !taken.quasi_newton) && error <= FAST * last_error;
        last_error = error;
        // Such an iterate is as good as the best, and takes its place.
        let finishes = is_fast
            && error <= FINISHING_RANGE * watch.aim
            && goal.wants_finish(&measures)
            && method.finish(best)?;
        if finishes {
            if method.measures().error() < error.min(FINISHED * watch.aim) && goal.judge_finished(method)? {
                return Ok(End::Met);
            }
            method.restore(best)?;
        }
        if error.is_finite() && !(finishes && error > FINISHED * watch.aim) {
            match goal.judge(method, monitor)? {
                Verdict::Met => return Ok(End::Met),
                Verdict::Needs(accuracy) => {
                    watch.aim = watch.aim.min(accuracy);
                    method.aim_at(watch.aim)?;
                }
                Verdict::Going if watch.suspects_rounding(&measures) => method.aim_at(watch.aim)?,
                Verdict::Going => {}
            }
        }
        match watch.observe(&measures, taken.unwrap_or_default()) {
            Trend::Best => copy(method.point(), best),
            Trend::Unstable if goal.yields_to_instability() => break End::Unstable,
            Trend::Crawling if goal.quest.attempt == Attempt::Cold => {
                copy(method.point(), best);
                break End::Crawling;
            }
            Trend::Going | Trend::Unstable | Trend::Crawling => {}
            Trend::Stalled => break End::Stalled,
        }
        if let Some(status) = monitor.limit() {
            break End::Limit(status);
        }
        taken = match method.advance() {
            Ok(taken) => taken,
            Err(error) => break End::Limit(stop_status(error.stop().ok_or(error)?)),
        };
        if !taken.is_some_and(|taken| goal.goes_on(taken, &method.measures())) {
            monitor.count(method.take_work(), taken);
            break End::Stalled;
        }
    };
    goal.offer(best)?;
    Ok(end)
}
