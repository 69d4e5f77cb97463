//! Solves a quadratic program by a few exchanges from the active set of its warm start.

use super::Occasion;
use super::examiner::Examiner;
use crate::crossover::{Crossover, CrossoverStatus, Exchanges, Guessed, Search};
use crate::ipm::{Measures, Taken};
use crate::kkt::{DirectSettings, System};
use crate::linalg::PrimalDual;
use crate::problem::{Model, Point};
use crate::search::monitor::Monitor;
use crate::search::{Statistics, policy};
use crate::solver::crossover::Outcome;
use crate::support::error::Result;
use std::ops::ControlFlow;

/// With more flops than this for each entry of the factor and of the model, factorizing is the main cost.
/// Quasi-Newton steps then need fewer factorizations than exchanges do, and no second factor.
const COSTLY_FLOPS: f64 = 200.0;
/// After n failures in a row, 2ⁿ⁻¹ − 1 solves make no attempt. This is the most that count.
const MOST_FAILURES: u32 = 6;

#[derive(Default)]
pub(super) struct ActiveSet {
    exchanges: Option<Exchanges>,
    is_costly: bool,
    failures: u32,
    /// Solves that are still to make no attempt.
    pause: u32,
}

impl ActiveSet {
    pub fn attempt(&mut self, mut occasion: Occasion) -> Result<Option<Outcome>> {
        let Some(start) = occasion.start.filter(|_| self.applies(&occasion)) else { return Ok(None) };
        if self.pause > 0 {
            self.pause -= 1;
            return Ok(None);
        }
        occasion.monitor.statistics.strategies += 1;
        occasion.monitor.say(|| "Warm start".into());
        occasion.monitor.say(|| "Exchanges from its active set".into());
        let started = occasion.monitor.control.seconds();
        let found = self.search(start, &mut occasion);
        let Occasion { options, monitor, .. } = occasion;
        if !found.as_ref().is_ok_and(|&found| found) {
            monitor.say(|| {
                found
                    .map_or_else(|error| format!("Giving that up: {error}"), |_| "They did not settle".into())
            });
            self.failures = (self.failures + 1).min(MOST_FAILURES);
            self.pause = (1 << (self.failures - 1)) - 1;
            return Ok(None);
        }
        self.failures = 0;
        let seconds = monitor.control.seconds() - started;
        let report = Crossover { status: CrossoverStatus::ActiveSet, pivots: 0, seconds };
        Ok(Some(Outcome {
            report: if options.crossover { report } else { Crossover::default() },
            ..Outcome::default()
        }))
    }

    /// Exchanges stand in for the direct back end alone.
    fn applies(&self, occasion: &Occasion) -> bool {
        let (options, model) = (occasion.options, occasion.checker.model);
        options.warm_start
            && (options.crossover || !self.is_costly)
            && !occasion.has_own_solver
            && !policy::is_matrix_free(options, model)
            && !policy::begins_first_order(options, model)
            && !policy::follows_paper(options)
            && occasion.monitor.limit().is_none()
    }

    fn search(&mut self, start: &Point, occasion: &mut Occasion) -> Result<bool> {
        let Occasion { checker, options, monitor, evidence, .. } = occasion;
        let (model, scaling, mut judge) =
            (checker.model, &checker.scaling, Examiner::new(checker, options, evidence));
        if judge.is_strict && checker.could_magnify_rounding() {
            return Ok(false);
        }
        let usual = policy::direct_settings(options, None);
        let (settings, mut last) = (DirectSettings { allow_single: false, ..usual }, self.exchanges.take());
        if !last.as_mut().map_or(Ok(false), |last| last.refill(model, scaling, &settings))? {
            drop(last);
            monitor.statistics.analyses += 1;
            last = Some(Exchanges::new(model, scaling, settings, &monitor.control)?);
        }
        let exchanges = self.exchanges.insert(last.expect("it was kept or made"));
        exchanges.system.backend.begin_solve(&monitor.control);
        monitor.begin_table();
        let watch = &mut |guessed: Guessed, system: &mut System| {
            count_work(system, monitor);
            monitor.statistics.newton_steps += 1;
            let Guessed { objective, violations: PrimalDual { primal, dual } } = guessed;
            let whole = Taken { lengths: PrimalDual { primal: 1.0, dual: 1.0 }, ..Taken::default() };
            monitor.report(&Measures { objective, primal, dual, ..Measures::default() }, Some(whole));
            if monitor.limit().is_none() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let found =
            exchanges.search(Search { model, start, judge: &mut judge, watch, spare: &checker.spare });
        exchanges.system.backend.end_solve();
        count_work(&mut exchanges.system, monitor);
        found
    }

    pub fn keep(&mut self, model: &Model, statistics: &Statistics) {
        let entries = statistics.factor_nonzeros as usize + model.matrix.nnz() + model.hessian.nnz();
        self.is_costly = statistics.factor_flops > COSTLY_FLOPS * entries as f64;
    }
}

/// Moves the work done since the last call into the statistics.
fn count_work(system: &mut System, monitor: &mut Monitor) {
    monitor.count(system.take_work(), None);
    monitor.note_factor(system.backend.cost());
}
