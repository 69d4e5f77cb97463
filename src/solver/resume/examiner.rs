//! The check of what pivots and exchanges find.

use crate::check::certificate::{ALLOWED_MISS, EXACT_MISS};
use crate::check::{Checker, Evidence, Residuals};
use crate::crossover::{Judge, SHARP_RESIDUAL, Verdict};
use crate::problem::Point;
use crate::search::is_small;
use crate::search::options::Options;
use crate::support::error::Result;

/// Puts in the evidence what passes the check, and nothing else.
pub(super) struct Examiner<'a> {
    checker: &'a Checker<'a>,
    tolerance: f64,
    /// The model is so small that an answer in doubt would be solved for again in extended precision. Such an
    /// answer does not pass here.
    pub is_strict: bool,
    evidence: &'a mut Evidence,
}

impl<'a> Examiner<'a> {
    pub fn new(checker: &'a Checker<'a>, options: &Options, evidence: &'a mut Evidence) -> Self {
        let is_strict = is_small(checker.model);
        Self { checker, tolerance: options.tolerance, is_strict, evidence }
    }

    /// Refinement makes the vectors of a basis as exact as those of extended precision.
    fn allowance(&self) -> f64 {
        if self.is_strict { EXACT_MISS } else { ALLOWED_MISS }
    }

    /// Keeps a certificate only if no point within the tolerance could beat it.
    fn keep_if_firm(&mut self, trial: Evidence) -> bool {
        let is_firm = trial.claim().is_some() && !trial.is_marginal();
        if is_firm {
            *self.evidence = trial;
        }
        is_firm
    }
}

impl Judge for Examiner<'_> {
    fn optimum(&mut self, point: Point, can_improve: bool) -> Result<Verdict> {
        let found = self.checker.assess(point)?;
        let error = found.solution.residuals.worst().max(found.plain_violation);
        let Residuals { primal, dual, .. } = found.solution.residuals;
        // The true optimum may have other multipliers, which make a tolerated violation costly.
        let is_blunt = can_improve && primal.max(dual) > SHARP_RESIDUAL;
        let passes = !is_blunt && found.shortfall(self.tolerance, self.is_strict) <= 1.0;
        match passes {
            true => self.evidence.offer(self.checker, found)?,
            false => self.checker.spare.take_back(found.solution.into_vectors()),
        }
        Ok(Verdict { passes, error })
    }

    fn farkas(&mut self, y: &[f64]) -> Result<bool> {
        let mut trial = Evidence::new(self.tolerance, None);
        trial.offer_farkas(self.checker, y, self.allowance())?;
        Ok(self.keep_if_firm(trial))
    }

    fn ray(&mut self, x: Vec<f64>, ray: &[f64]) -> Result<bool> {
        let (mut trial, model) = (Evidence::new(self.tolerance, None), self.checker.model);
        if trial.offer_ray(self.checker, ray, self.allowance())? {
            let point = self.checker.assess(Point { x, ..Point::zero(model.cols(), model.rows()) })?;
            trial.offer_feasible(self.checker, &point.solution)?;
        }
        Ok(self.keep_if_firm(trial))
    }
}
