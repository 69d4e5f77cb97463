//! A run of the first-order method, whose iterates are checked on the original data after each round.

use super::monitor::{Monitor, stop_status};
use super::run::End;
use crate::check::certificate::ALLOWED_MISS;
use crate::check::{Checker, Evidence};
use crate::first_order::Pdhg;
use crate::presolve::Reduction;
use crate::problem::Point;
use crate::support::error::Result;
use crate::support::memory;

/// The least iterations of a round. A check costs as much as 20 to 50.
const LEAST_ROUND: u64 = 200;
/// A later round adds one in this many to the iterations, so that checks take a small share of the time.
const ROUND_DIVISOR: u64 = 25;
/// No round is longer than this, so that `max_iterations` bounds the work.
const LONGEST_ROUND: u64 = 5_000;
/// The run has stalled when its error has not halved while its iterations grew by this factor. A round
/// figure, chosen large because conjugate gradients seldom do better.
const PATIENCE: u64 = 100;
/// Below this error, rounding rather than a plateau is the likely cause of a halt. A round figure.
const NEAR_ROUNDING: f64 = 1e-10;
/// There the run is given only this factor.
const PATIENCE_NEAR_ROUNDING: u64 = 2;
/// No run stalls before this many iterations.
const LEAST_PATIENCE: u64 = 100_000;
/// An error above this says little of how near the optimum is, so it need not halve.
const MEANINGFUL_ERROR: f64 = 1.0;

pub(super) struct FirstOrder<'a, 'm> {
    pub checker: &'a Checker<'a>,
    pub reduction: Option<&'a Reduction>,
    pub tolerance: f64,
    /// In bytes.
    pub memory_limit: f64,
    pub monitor: &'a mut Monitor<'m>,
}

impl FirstOrder<'_, '_> {
    /// Adds what it finds to `evidence`. `start` is a point of the model that is solved.
    pub fn run(&mut self, start: Option<&Point>, evidence: &mut Evidence) -> Result<End> {
        let model = self.reduction.map_or(self.checker.model, Reduction::model);
        memory::require(Pdhg::bytes(model), self.memory_limit, "the first-order method")?;
        let mut method = Pdhg::new(model, start, &self.monitor.control)?;
        self.monitor.begin_first_order_table();
        // The error when it last halved, and the iterations then.
        let mut mark = (MEANINGFUL_ERROR, 0);
        loop {
            if let Some(status) = self.monitor.limit() {
                return Ok(End::Limit(status));
            }
            let stop = self.round(&mut method)?;
            let error = self.check(&method, evidence)?;
            if evidence.optimum().is_some() || evidence.farkas.is_some() || evidence.ray.is_some() {
                return Ok(End::Met);
            }
            if let Some(end) = stop {
                return Ok(end);
            }
            if error < mark.0 / 2.0 {
                mark = (error, method.iterations);
            }
            let patience = if mark.0 < NEAR_ROUNDING { PATIENCE_NEAR_ROUNDING } else { PATIENCE };
            let has_stalled = method.iterations > LEAST_PATIENCE.max(patience * mark.1);
            if has_stalled || error.is_infinite() || evidence.is_limited_by_rounding() {
                return Ok(End::Stalled);
            }
        }
    }

    /// Iterates for one round, or until the solve is stopped.
    fn round(&mut self, method: &mut Pdhg) -> Result<Option<End>> {
        let (before, mut end) = (method.iterations, None);
        let length = (before / ROUND_DIVISOR).clamp(LEAST_ROUND, LONGEST_ROUND);
        while end.is_none() && method.iterations < before + length {
            if let Err(error) = method.advance(&self.monitor.control) {
                end = Some(End::Limit(stop_status(error.stop().ok_or(error)?)));
            }
        }
        self.monitor.statistics.inner_iterations += method.iterations - before;
        self.monitor.statistics.first_order_rounds += 1;
        Ok(end)
    }

    /// Offers the iterate as an optimum, and while it is far from one, its drift as a certificate. Gives its error.
    fn check(&mut self, method: &Pdhg, evidence: &mut Evidence) -> Result<f64> {
        let (checker, reduction, point) = (self.checker, self.reduction, method.point()?);
        let found = checker.assess(reduction.map(|by| by.undo(checker.model, &point)).unwrap_or(point))?;
        let error = found.solution.residuals.worst();
        self.monitor.report_first_order(&found.solution);
        let is_best = error < evidence.best_error();
        evidence.offer(checker, found)?;
        if !is_best && evidence.best_error() > self.tolerance.sqrt() {
            let drift = method.drift();
            let y = reduction.map(|by| by.undo_farkas(&drift.dual)).unwrap_or(drift.dual);
            evidence.offer_farkas(checker, &y, ALLOWED_MISS)?;
            let ray = reduction.map(|by| by.undo_ray(&drift.primal)).unwrap_or(drift.primal);
            evidence.offer_ray(checker, &ray, ALLOWED_MISS)?;
        }
        Ok(error)
    }
}
