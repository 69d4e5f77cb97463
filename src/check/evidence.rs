//! What the runs of a solve have established about the original model.

use super::certificate::{self, Source};
use super::{Assessment, Checker};
use super::{Certificate, Solution};
use crate::problem::{Model, Point};
use crate::search::Status;
use crate::support::error::Result;

/// A residual above this is more than a backward stable solve leaves, so the point may be the optimum
/// of a nearby model only. Tuned on small generated models with exact answers.
const DOUBTFUL_RESIDUAL: f64 = 1e-14;

#[derive(Default)]
pub(crate) struct Evidence {
    /// The point nearest to optimal.
    pub best: Option<Assessment>,
    /// A point within the tolerance of every bound.
    pub feasible: Option<Solution>,
    pub farkas: Option<Certificate>,
    pub ray: Option<Certificate>,
    /// The latest vectors that came near to a Farkas vector and to a ray, without passing.
    pub near_farkas: Option<Vec<f64>>,
    pub near_ray: Option<Vec<f64>>,
    /// `best` meets the stopping test.
    pub optimal: bool,
    /// Extended precision did not bear out the status that doubles gave.
    pub unconfirmed: bool,
}

impl Evidence {
    pub fn best_error(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.solution.residuals.worst())
    }

    /// The status that these evidence prove.
    pub fn status(&self) -> Option<Status> {
        match self {
            Self { optimal: true, .. } => Some(Status::Optimal),
            Self { farkas: Some(_), .. } => Some(Status::Infeasible),
            Self { ray: Some(_), feasible: Some(_), .. } => Some(Status::Unbounded),
            _ => None,
        }
    }

    /// Whether the best point would be optimal but for the uncertainty that rounding leaves in its objective.
    pub fn is_limited_by_rounding(&self, tolerance: f64) -> bool {
        !self.optimal && self.best.as_ref().is_some_and(|best| best.error_without_rounding <= tolerance)
    }

    /// Whether the optimum passed the check by less than the full accuracy of doubles.
    pub fn is_doubtful(&self, tolerance: f64) -> bool {
        self.best.as_ref().filter(|_| self.optimal).is_some_and(|best| {
            let residuals = best.solution.residuals;
            residuals.primal.max(residuals.dual) > DOUBTFUL_RESIDUAL || best.whole_gap > tolerance
        })
    }

    /// Keeps the point if it is the best, and notes whether it is optimal. Among optimal points, rows that hold
    /// in plain arithmetic count first.
    pub fn offer(&mut self, checker: &Checker, found: Assessment, tolerance: f64) {
        let error = found.solution.residuals.worst();
        let is_better = match &self.best {
            Some(best) if self.optimal => {
                let rank = |point: &Assessment| {
                    (point.plain_violation.max(tolerance), point.solution.residuals.worst())
                };
                error <= tolerance && rank(&found) < rank(best)
            }
            _ => error < self.best_error(),
        };
        if is_better {
            self.optimal = error <= tolerance;
        }
        if let Some(worse) = if is_better { self.best.replace(found) } else { Some(found) } {
            checker.spare.take_back(worse.solution.into_vectors());
        }
    }

    /// Keeps `y` as a Farkas vector if it is one, and says so. Otherwise it is kept as a near one.
    pub fn try_farkas(&mut self, checker: &Checker, y: Vec<f64>) -> Result<bool> {
        self.farkas = certificate::farkas(checker, &y, Source::Double)?;
        self.near_farkas = Some(y);
        Ok(self.farkas.is_some())
    }

    /// Likewise for a ray.
    pub fn try_ray(&mut self, checker: &Checker, x: Vec<f64>) -> Result<bool> {
        if self.ray.is_none() {
            self.ray = certificate::ray(checker, &x, Source::Double)?;
            self.near_ray = self.ray.is_none().then_some(x);
        }
        Ok(self.ray.is_some())
    }

    /// The solution and certificate to report with `status`.
    pub fn conclude(self, model: &Model, status: Status) -> Result<(Solution, Option<Certificate>)> {
        let best = self.best.map(|best| best.solution);
        let (solution, certificate) = match status {
            Status::Infeasible => (best, self.farkas),
            Status::Unbounded => (self.feasible, self.ray),
            _ => (best.or(self.feasible), None),
        };
        let solution =
            solution.map_or_else(|| super::assess(model, Point::zero(model.cols(), model.rows())), Ok)?;
        Ok((solution, certificate))
    }
}
