//! The check of what pivots and exchanges find.

use crate::check::Checker;
use crate::check::Evidence;
use crate::check::certificate::{self, Source};
use crate::crossover::{Judge, Verdict};
use crate::problem::Point;
use crate::search::extended::Effort;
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
        let is_strict = Effort::CONFIRMATION.may_cover(checker.model);
        Self { checker, tolerance: options.tolerance, is_strict, evidence }
    }

    /// Refinement makes the vectors of a basis as exact as those of extended precision.
    fn source(&self) -> Source {
        if self.is_strict { Source::Extended } else { Source::Double }
    }
}

impl Judge for Examiner<'_> {
    fn optimum(&mut self, point: Point) -> Result<Verdict> {
        let (found, mut trial) = (self.checker.assess(point)?, Evidence::default());
        let error = found.solution.residuals.worst().max(found.plain_violation);
        trial.offer(self.checker, found, self.tolerance);
        let passes = error <= self.tolerance && !(self.is_strict && trial.is_doubtful(self.tolerance));
        match trial.best {
            Some(_) if passes => *self.evidence = trial,
            best => {
                best.into_iter().for_each(|best| self.checker.spare.take_back(best.solution.into_vectors()))
            }
        }
        Ok(Verdict { passes, error })
    }

    fn farkas(&mut self, y: &[f64]) -> Result<bool> {
        self.evidence.farkas = certificate::farkas(self.checker, y, self.source())?;
        Ok(self.evidence.farkas.is_some())
    }

    fn ray(&mut self, x: Vec<f64>, ray: &[f64]) -> Result<bool> {
        let Some(ray) = certificate::ray(self.checker, ray, self.source())? else { return Ok(false) };
        let Some(point) = self.checker.feasible(x, self.tolerance)? else { return Ok(false) };
        (self.evidence.ray, self.evidence.feasible) = (Some(ray), Some(point));
        Ok(true)
    }
}
