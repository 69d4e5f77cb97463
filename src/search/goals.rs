//! What the runs look for: an optimum, a feasible point or its refutation, and a ray.

use super::projection::Projection;
use super::run::{Goal, Verdict};
use crate::check::Checker;
use crate::check::Evidence;
use crate::form::Form;
use crate::ipm::Measures;
use crate::presolve::Reduction;
use crate::problem::{Model, Point};
use crate::support::error::Result;

/// An iterate within this many times the tolerance is checked on the original data.
const WORTH_CHECKING: f64 = 2.0;
/// Above this share of the tolerance, the multipliers gain enough to pay for a finishing step. Tuned on
/// dispatch models.
const WORTH_FINISHING: f64 = 3e-3;
/// An optimum in doubt, or whose rows hold only when summed accurately, is bettered by up to this many more iterates.
const MAX_OPTIMA: usize = 4;
/// The measures are never asked to fall below this, which is rounding.
const FINEST_AIM: f64 = 1e-15;
/// An iterate this near to a certificate is tried as one. Tuned on Chinneck's infeasible problems.
const NEAR_CERTIFICATE: f64 = 1e-6;
/// After this many such iterates, the auxiliary programs are the quicker way. Tuned on the same.
const MAX_SIGNS: usize = 4;
/// The accuracy that an auxiliary program is solved to.
pub(crate) const AUXILIARY_TOLERANCE: f64 = 1e-13;
/// Its iterates are tried as certificates from this error on.
const PROMISING: f64 = 1e-2;
/// At this error their large entries are known apart from their noise.
const SETTLED: f64 = 1e-10;
/// At this error they have no more to give.
const EXHAUSTED: f64 = 1e-15;
/// A steepest ray known to gain about this share of the objective's unit is none.
const NEGLIGIBLE: f64 = 1e-10;

/// A projection is a linear system, so steps after the first only refine it.
const PROJECTION_STEPS: usize = 2;

impl From<bool> for Verdict {
    fn from(met: bool) -> Self {
        if met { Self::Met } else { Self::Going }
    }
}

/// The optimum of the checker's model, sought on the presolved model if there is one.
pub(crate) struct Optimum<'a> {
    pub checker: &'a Checker<'a>,
    pub reduction: Option<&'a Reduction>,
    pub tolerance: f64,
    /// Stop by the paper's tests.
    pub paper: bool,
    /// End the run when the iterates look infeasible or unbounded.
    pub heed_signs: bool,
    pub evidence: &'a mut Evidence,
    /// Iterates that looked so.
    pub signs: usize,
    /// Iterates that passed the check.
    pub optima: usize,
    /// An optimum in doubt would be confirmed, which costs more than a few more steps.
    pub confirms: bool,
    /// The other linear system has yet to be tried.
    pub has_other_system: bool,
}

impl Optimum<'_> {
    /// The original model's point for an iterate.
    fn recover(&self, form: &Form, point: &[f64]) -> Result<Point> {
        let Checker { model, spare, .. } = self.checker;
        Ok(match self.reduction {
            Some(reduction) => reduction.undo(model, &form.recover(reduction.model(), point)?),
            None => form.recover_into(model, point, Point::spare(model, spare))?,
        })
    }

    /// μ / (1 + |objective|) at a hundredth of the tolerance, and a QP's dual residual at a hundred times it.
    fn meets_paper_tests(&mut self, form: &Form, point: &[f64], measures: &Measures) -> Result<bool> {
        if measures.mu > 1e-2 * self.tolerance * (1.0 + measures.objective.abs()) {
            return Ok(false);
        }
        let found = self.checker.assess(self.recover(form, point)?)?;
        let dual_tolerance =
            if self.checker.model.is_quadratic() { 1e2 * self.tolerance } else { self.tolerance };
        let residuals = found.solution.residuals;
        // The test on μ allows a gap that grows with the number of pairs; never let it pass 100 times the tolerance.
        let met = residuals.primal <= self.tolerance
            && residuals.dual <= dual_tolerance
            && residuals.gap <= 1e2 * self.tolerance;
        if met {
            (self.evidence.best, self.evidence.optimal) = (Some(found), true);
        }
        Ok(met)
    }

    fn check(&mut self, form: &Form, point: &[f64], measures: &Measures) -> Result<Verdict> {
        let (found, tolerance) = (self.checker.assess(self.recover(form, point)?)?, self.tolerance);
        let (residuals, reachable) = (found.solution.residuals, found.error_without_rounding);
        if self.reduction.is_some()
            && residuals.gap > tolerance
            && measures.complementarity < 0.1 * residuals.gap
        {
            self.evidence.offer(
                self.checker,
                self.checker.assess(self.checker.snapped(&found.solution)?)?,
                tolerance,
            );
        }
        self.evidence.offer(self.checker, found, tolerance);
        let is_met = match &self.evidence.best {
            Some(best) if self.evidence.optimal => {
                self.optima += 1;
                let is_doubtful = self.confirms && self.evidence.is_doubtful(tolerance);
                best.plain_violation <= tolerance && !is_doubtful || self.optima > MAX_OPTIMA
            }
            // Where only rounding is in the way, and more steps have not helped, none will.
            _ => reachable <= 1e-2 * tolerance,
        };
        let needed = measures.error() * tolerance / residuals.worst().max(tolerance);
        Ok(if is_met { Verdict::Met } else { Verdict::Needs(needed.max(FINEST_AIM)) })
    }

    /// Tries the step that led to the iterate, and then the iterate, as a Farkas vector.
    fn seek_farkas(&mut self, form: &Form, point: &[f64], direction: &[f64]) -> Result<()> {
        for vector in [direction, point] {
            let y = match self.reduction {
                Some(reduction) => reduction.undo_farkas(&form.recover(reduction.model(), vector)?.y),
                None => form.recover(self.checker.model, vector)?.y,
            };
            if self.evidence.try_farkas(self.checker, y)? {
                break;
            }
        }
        Ok(())
    }
}

impl Goal for Optimum<'_> {
    fn judge(
        &mut self,
        form: &Form,
        point: &[f64],
        direction: &[f64],
        measures: &Measures,
    ) -> Result<Verdict> {
        if self.paper {
            if self.meets_paper_tests(form, point, measures)? {
                return Ok(Verdict::Met);
            }
        } else if measures.primal.max(measures.dual).max(measures.complementarity)
            <= WORTH_CHECKING * self.tolerance
        {
            return self.check(form, point, measures);
        }
        if measures.farkas < NEAR_CERTIFICATE {
            self.signs += 1;
            self.seek_farkas(form, point, direction)?;
        } else if measures.ray < NEAR_CERTIFICATE {
            self.signs += 1;
            self.evidence.try_ray(self.checker, self.recover(form, point)?.x)?;
        }
        // A ray proves nothing without a feasible point, but it is a reason to go and look for one.
        let ray_counts = self.heed_signs || self.evidence.feasible.is_some();
        Ok(Verdict::from(
            self.evidence.farkas.is_some()
                || self.evidence.ray.is_some() && ray_counts
                || self.heed_signs && self.signs > MAX_SIGNS,
        ))
    }

    fn shuns_instability(&self) -> bool {
        self.has_other_system && self.signs == 0
    }

    fn wants_finish(&self, measures: &Measures) -> bool {
        let may_be_doubted = self.confirms && measures.primal.max(measures.dual) > FINEST_AIM;
        !self.paper && (measures.error() > WORTH_FINISHING * self.tolerance || may_be_doubted)
    }

    fn settle_for(&mut self, form: &Form, point: &[f64]) -> Result<()> {
        let found = self.checker.assess(self.recover(form, point)?)?;
        self.evidence.offer(self.checker, found, self.tolerance);
        Ok(())
    }
}

/// Which auxiliary program a [`Proof`] runs on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Question {
    Feasible,
    Bounded,
}

/// A certificate for the checker's model, or the knowledge that there is none, from an auxiliary program.
pub(crate) struct Proof<'a> {
    pub checker: &'a Checker<'a>,
    pub auxiliary: &'a Model,
    pub question: Question,
    pub tolerance: f64,
    pub evidence: &'a mut Evidence,
}

impl Goal for Proof<'_> {
    fn judge(&mut self, form: &Form, point: &[f64], _: &[f64], measures: &Measures) -> Result<Verdict> {
        if measures.error() > PROMISING && measures.farkas > NEAR_CERTIFICATE {
            return Ok(Verdict::Going);
        }
        let Point { mut x, y, .. } = form.recover(self.auxiliary, point)?;
        let (original, exhausted) = (self.checker.model, measures.error() < EXHAUSTED);
        let value = measures.objective / form.units.objective_scale(0.0);
        // An optimum that is surely not zero is a certificate but for noise, which a projection removes.
        let is_settled = measures.error() < SETTLED && value.abs() > SETTLED;
        if self.question == Question::Bounded {
            let is_flat = measures.error() < NEGLIGIBLE && value > -10.0 * NEGLIGIBLE;
            let is_proved = self.evidence.try_ray(self.checker, x)?;
            self.evidence.near_ray.take_if(|_| is_flat);
            return Ok(Verdict::from(is_proved || is_settled || exhausted || is_flat));
        }
        if self.evidence.try_farkas(self.checker, y)? {
            return Ok(Verdict::Met);
        }
        x.truncate(original.cols());
        self.evidence.feasible = self.checker.feasible(x, self.tolerance)?.or(self.evidence.feasible.take());
        // A point feasible to the tolerance does not yet rule out a proof that none is exactly so.
        let is_feasible = self.evidence.feasible.is_some() && value < 10.0 * AUXILIARY_TOLERANCE;
        self.evidence.near_farkas.take_if(|_| is_feasible);
        Ok(Verdict::from(is_settled || exhausted || is_feasible))
    }

    fn settle_for(&mut self, _: &Form, _: &[f64]) -> Result<()> {
        Ok(())
    }
}

/// A certificate from the solution of a [`Projection`].
pub(crate) struct Projected<'a> {
    pub checker: &'a Checker<'a>,
    pub projection: &'a Projection,
    pub question: Question,
    pub evidence: &'a mut Evidence,
    pub steps: usize,
}

impl Goal for Projected<'_> {
    fn judge(&mut self, form: &Form, point: &[f64], _: &[f64], _: &Measures) -> Result<Verdict> {
        self.steps += 1;
        if self.steps == 1 {
            return Ok(Verdict::Needs(FINEST_AIM));
        }
        let vector = self.projection.apply(&form.recover(&self.projection.model, point)?.x);
        let is_proved = match self.question {
            Question::Feasible => self.evidence.try_farkas(self.checker, vector)?,
            Question::Bounded => self.evidence.try_ray(self.checker, vector)?,
        };
        Ok(Verdict::from(is_proved || self.steps > PROJECTION_STEPS))
    }

    fn settle_for(&mut self, _: &Form, _: &[f64]) -> Result<()> {
        Ok(())
    }
}
