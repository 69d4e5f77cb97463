//! Turns a run's iterates into evidence about the original model, and says when the run has done enough.

use super::engine::Choice;
use super::monitor::Monitor;
use super::plan::{Attempt, Precision, Target};
use super::projection::Projector;
use super::trail::{Trail, Walk};
use crate::check::certificate::{ALLOWED_MISS, EXACT_MISS};
use crate::check::{Assessment, Checker, Claim, Evidence};
use crate::form::Form;
use crate::ipm::{Measures, Method, Taken};
use crate::linalg::PrimalDual;
use crate::presolve::Reduction;
use crate::problem::Point;
use crate::support::error::Result;

/// An iterate within this many times the tolerance is checked on the original data.
const WORTH_CHECKING: f64 = 2.0;
/// Above this share of the tolerance, the multipliers gain enough to pay for a finishing step. Tuned on
/// dispatch models.
const WORTH_FINISHING: f64 = 3e-3;
/// An optimum is bettered until this many iterates in a row have failed to halve its shortfall.
const MAX_IDLE_OPTIMA: usize = 2;
/// Whether a long row also holds when it is summed plainly is partly luck, and so is the last digit of a
/// dual residual. Those get this many, while the solves are sound.
const MAX_DRAWS: usize = 6;
/// The measures in doubles are never asked to fall below this, which is rounding.
const FINEST_AIM: f64 = 1e-15;
/// Two big-M rows in a chain can magnify a residual 10¹⁸ times, so extended precision goes on to this.
const EXTENDED_AIM: f64 = 1e-22;
/// The rounding of multipliers up to this many times the costs hides nothing at the default tolerance.
const MODERATE: f64 = 1e8;
/// A primal residual that stays above this may buy a far better objective, as one does when two rows are nearly
/// parallel. It is taken beside the largest value too, since a solve leaves less than this of that.
const STUBBORN_PRIMAL: f64 = 1e-11;
/// An iterate this near to a certificate is tried as one. Tuned on Chinneck's infeasible problems.
const NEAR_CERTIFICATE: f64 = 1e-6;
/// After this many such iterates, and each time that their number has doubled, the last is projected onto a certificate. Tuned on the same.
const SIGNS_PER_PROJECTION: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Verdict {
    /// The run is over.
    Met,
    Going,
    /// The original data show a larger error than the iterate's measures, which must fall to this.
    Needs(f64),
}

/// What a run is for.
#[derive(Clone, Copy)]
pub(super) struct Quest<'a> {
    pub attempt: Attempt,
    /// Without one, the run's model has the checker's rows and columns.
    pub reduction: Option<&'a Reduction>,
    pub tolerance: f64,
    /// It ends by the paper's tests.
    pub follows_paper: bool,
    /// It is given up when its factorizations keep failing.
    pub is_wary: bool,
    /// A slight doubt would get a second opinion, which costs more than a few more steps.
    pub is_small: bool,
}

impl Quest<'_> {
    /// Such a run goes on until its answer is exact to all the digits of a double.
    fn is_exact(&self) -> bool {
        matches!(self.attempt, Attempt::Homogeneous(Precision::Extended(_), _))
    }

    pub fn seeks_optimum(&self) -> bool {
        !matches!(self.attempt, Attempt::Homogeneous(_, Target::FeasiblePoint))
    }
}

pub(super) struct Goal<'a> {
    pub quest: Quest<'a>,
    checker: &'a Checker<'a>,
    form: &'a Form,
    projector: Projector<'a>,
    evidence: &'a mut Evidence,
    /// Where iterates are kept for later solves.
    trail: Option<&'a mut Trail>,
    walk: Walk,
    tally: Tally,
}

#[derive(Default)]
struct Tally {
    /// Iterates that looked like a certificate.
    signs: usize,
    /// The shortfall of the optimum when it last halved, and the iterates since.
    shortfall: Option<f64>,
    idle: usize,
    /// Those of the last iterate, by its own measures.
    residuals: PrimalDual<f64>,
    /// The solves for it were in trouble, so that further steps are costly and no more accurate.
    troubled: bool,
    /// Its largest multiplier.
    dual_size: f64,
}

impl<'a> Goal<'a> {
    pub fn new(
        quest: Quest<'a>,
        checker: &'a Checker<'a>,
        form: &'a Form,
        choice: &'a Choice,
        evidence: &'a mut Evidence,
    ) -> Self {
        let (projector, walk, tally) = (Projector { checker, choice }, Walk::default(), Tally::default());
        Self { quest, checker, form, projector, evidence, trail: None, walk, tally }
    }

    pub fn along(self, trail: Option<&'a mut Trail>, walk: Walk) -> Self {
        Self { trail, walk, ..self }
    }

    pub fn judge(&mut self, method: &dyn Method, monitor: &mut Monitor) -> Result<Verdict> {
        let measures = method.measures();
        (self.tally.residuals, self.tally.dual_size) = (measures.residuals(), measures.sizes.dual);
        self.leave_trail(method.point(), &measures)?;
        let is_near = |error: f64| error <= WORTH_CHECKING * self.quest.tolerance;
        if !self.quest.seeks_optimum() && is_near(measures.primal) {
            let found = self.assess(method.point())?;
            self.evidence.offer_feasible(self.checker, &found.solution)?;
            let is_exact = !self.quest.is_exact() || measures.primal <= EXTENDED_AIM;
            if self.evidence.claim() == Some(Claim::Unbounded) && is_exact {
                return Ok(Verdict::Met);
            }
        }
        if !self.quest.seeks_optimum() {
            if is_near(measures.error()) {
                return Ok(Verdict::Needs(self.finest_aim()));
            }
        } else if self.quest.follows_paper {
            if self.meets_paper_tests(method.point(), &measures)? {
                return Ok(Verdict::Met);
            }
        } else if is_near(measures.primal.max(measures.dual).max(measures.complementarity)) {
            return self.check(method.point(), &measures);
        }
        let is_over =
            measures.farkas.min(measures.ray) < NEAR_CERTIFICATE && self.seek_certificate(method, monitor)?;
        Ok(if is_over { Verdict::Met } else { Verdict::Going })
    }

    /// Whether an iterate that is nearly good enough should get a finishing step.
    pub fn wants_finish(&self, measures: &Measures) -> bool {
        let may_be_doubted =
            measures.dual.max(if self.quest.is_small { measures.primal } else { 0.0 }) > FINEST_AIM;
        !self.quest.follows_paper
            && self.quest.seeks_optimum()
            && (measures.error() > WORTH_FINISHING * self.quest.tolerance || may_be_doubted)
    }

    /// Whether the point after a finishing step ends the run.
    pub fn judge_finished(&mut self, method: &dyn Method) -> Result<bool> {
        self.tally.residuals = method.measures().residuals();
        self.offer(method.point())?;
        Ok(self.shortfall().is_some_and(|shortfall| shortfall <= 1.0))
    }

    /// Factorizations are bound to fail on the way to a certificate.
    pub fn yields_to_instability(&self) -> bool {
        self.quest.is_wary && self.tally.signs == 0
    }

    /// Adds an iterate to the evidence.
    pub fn offer(&mut self, point: &[f64]) -> Result<()> {
        let found = self.assess(point)?;
        self.evidence.offer(self.checker, found)
    }

    /// Whether the run is worth going on with after this step.
    pub fn goes_on(&mut self, taken: Taken, measures: &Measures) -> bool {
        self.tally.troubled = taken.troubled;
        self.walk.goes_on(self.trail.as_deref_mut(), taken, measures.sizes)
    }

    /// Keeps the iterate for later solves, if the trail has a place for it.
    fn leave_trail(&mut self, point: &[f64], measures: &Measures) -> Result<()> {
        let Some(trail) = self.trail.take() else { return Ok(()) };
        if let Some(waypoint) = self.walk.place(trail, measures.error()) {
            let found = self.recover(point)?;
            waypoint.point.assign(&found);
            waypoint.mu = Some(measures.mu);
            self.checker.spare.take_back([found.x, found.y, found.z]);
        }
        self.trail = Some(trail);
        Ok(())
    }

    fn finest_aim(&self) -> f64 {
        if self.quest.is_exact() { EXTENDED_AIM } else { FINEST_AIM }
    }

    /// The original model's point for an iterate.
    fn recover(&self, point: &[f64]) -> Result<Point> {
        let Checker { model, spare, .. } = self.checker;
        Ok(match self.quest.reduction {
            Some(reduction) => reduction.undo(model, &self.form.recover(reduction.model(), point)?),
            None => self.form.recover_into(model, point, Point::spare(model, spare))?,
        })
    }

    fn assess(&self, point: &[f64]) -> Result<Assessment> {
        // Undoing a chain of forcing rows can need huge multipliers, which are right by construction.
        let is_moderate = self.tally.dual_size <= MODERATE * self.form.units.ordinary_cost;
        let mut found =
            self.checker.assess_with(self.recover(point)?, self.quest.reduction.is_some() && is_moderate)?;
        // What is left once the reduced model's own residual has gone is presolve's rounding.
        if self.quest.reduction.is_some() && self.tally.residuals.dual <= FINEST_AIM {
            found.stubbornness = 0.0;
        }
        let primal = self.tally.residuals.primal.min(found.solution.residuals.primal);
        found.stubbornness = found.stubbornness.max(primal / STUBBORN_PRIMAL);
        Ok(found)
    }

    /// That of the optimum, if there is one.
    fn shortfall(&self) -> Option<f64> {
        self.evidence.optimum().map(|optimum| optimum.shortfall(self.quest.tolerance, self.quest.is_small))
    }

    /// μ / (1 + |objective|) at a hundredth of the tolerance, and a QP's dual residual at a hundred times it.
    fn meets_paper_tests(&mut self, point: &[f64], measures: &Measures) -> Result<bool> {
        if measures.mu > 1e-2 * self.quest.tolerance * (1.0 + measures.objective.abs()) {
            return Ok(false);
        }
        let found = self.assess(point)?;
        let dual_tolerance =
            if self.checker.model.is_quadratic() { 1e2 * self.quest.tolerance } else { self.quest.tolerance };
        let residuals = found.solution.residuals;
        // The test on μ allows a gap that grows with the number of pairs; never let it pass 100 times the tolerance.
        let met = residuals.primal <= self.quest.tolerance
            && residuals.dual <= dual_tolerance
            && residuals.gap <= 1e2 * self.quest.tolerance;
        if met {
            self.evidence.accept(found);
        }
        Ok(met)
    }

    /// Offers the iterate. Once there is an optimum, the run buys accuracy for as long as that comes fast.
    fn check(&mut self, point: &[f64], measures: &Measures) -> Result<Verdict> {
        let (checker, found, tolerance) = (self.checker, self.assess(point)?, self.quest.tolerance);
        let (gap, reachable) = (found.solution.residuals.gap, found.error_without_rounding);
        let excess = (found.solution.residuals.worst().max(found.sharp_gap) / tolerance).max(1.0);
        if self.quest.reduction.is_some() && gap > tolerance && measures.complementarity < 0.1 * gap {
            self.evidence.offer(checker, checker.assess(checker.snapped(&found.solution)?)?)?;
        }
        self.evidence.offer(checker, found)?;
        if self.quest.is_exact() {
            return Ok(if measures.error() <= EXTENDED_AIM {
                Verdict::Met
            } else {
                Verdict::Needs(EXTENDED_AIM)
            });
        }
        let is_met = match self.shortfall() {
            Some(shortfall) => {
                let tally = &mut self.tally;
                tally.idle += 1;
                if tally.shortfall.is_none_or(|last| shortfall < last / 2.0) {
                    (tally.shortfall, tally.idle) = (Some(shortfall), 0);
                }
                let is_luck = self
                    .evidence
                    .optimum()
                    .is_some_and(|optimum| optimum.plain_violation > tolerance || optimum.stubbornness > 1.0);
                shortfall <= 1.0
                    || tally.idle >= if is_luck && !tally.troubled { MAX_DRAWS } else { MAX_IDLE_OPTIMA }
            }
            // Where only rounding is in the way, and more steps have not helped, none will.
            None => reachable <= 1e-2 * tolerance,
        };
        Ok(if is_met { Verdict::Met } else { Verdict::Needs((measures.error() / excess).max(FINEST_AIM)) })
    }

    /// Tries the iterate, and the step that led to it, as a certificate. Says whether the run should end.
    fn seek_certificate(&mut self, method: &dyn Method, monitor: &mut Monitor) -> Result<bool> {
        let (checker, measures) = (self.checker, method.measures());
        self.tally.signs += 1;
        let is_exact = self.quest.is_exact();
        let projects = !is_exact
            && self.tally.signs.is_multiple_of(SIGNS_PER_PROJECTION)
            && (self.tally.signs / SIGNS_PER_PROJECTION).is_power_of_two();
        let allowances: &[f64] = if is_exact { &[EXACT_MISS, ALLOWED_MISS] } else { &[ALLOWED_MISS] };
        if measures.farkas < NEAR_CERTIFICATE {
            let mut y = Vec::new();
            for vector in method.direction().into_iter().chain([method.point()]) {
                y = match self.quest.reduction {
                    Some(reduction) => {
                        reduction.undo_farkas(&self.form.recover(reduction.model(), vector)?.y)
                    }
                    None => self.form.recover(checker.model, vector)?.y,
                };
                for &allowance in allowances {
                    if self.evidence.offer_farkas(checker, &y, allowance)? && self.evidence.has_firm_farkas()
                    {
                        return Ok(allowance == allowances[0]);
                    }
                }
            }
            if projects
                && self.projector.seek_farkas(y, self.evidence, monitor)?
                && self.evidence.has_firm_farkas()
            {
                return Ok(true);
            }
        }
        if measures.ray < NEAR_CERTIFICATE && self.quest.seeks_optimum() {
            let mut x = Vec::new();
            for vector in method.direction().into_iter().chain([method.point()]) {
                x = match self.quest.reduction {
                    Some(reduction) => reduction.undo_ray(&self.form.recover(reduction.model(), vector)?.x),
                    None => self.form.recover(checker.model, vector)?.x,
                };
                for &allowance in allowances {
                    if self.evidence.offer_ray(checker, &x, allowance)? && self.evidence.has_firm_ray() {
                        return Ok(allowance == allowances[0]);
                    }
                }
            }
            if projects && self.projector.seek_ray(x, self.evidence, monitor)? && self.evidence.has_firm_ray()
            {
                return Ok(true);
            }
        }
        Ok(projects && !self.quest.attempt.is_homogeneous())
    }
}
