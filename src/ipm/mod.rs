//! The infeasible primal-dual interior point iteration on a standard form (Kojima, Megiddo and Mizuno,
//! 1993), with the quasi-Newton steps of Gondzio and Sobral (2018).
//!
//! It joins `step` and `quasi_newton` to `kkt`. Whether an iterate is an answer is for the caller
//! to say, who has the original data.

mod finish;
pub(crate) mod homogeneous;
mod iterate;
mod jacobian;
mod method;
mod overshoot;
mod regularization;
mod start;
mod warm;
mod watch;

pub(crate) use iterate::Measures;
pub(crate) use jacobian::{Jacobian, eliminate, restore_dual_slack};
pub(crate) use method::Method;
pub(crate) use watch::{Trend, Watch};

use crate::form::Form;
use crate::kkt::Work;
use crate::linalg::vector::{axpy, copy, dot};
use crate::linalg::{PrimalDual, Shape};
use crate::problem::Point;
use crate::quasi_newton::Backsolve;
use crate::quasi_newton::{Advice, Capacity, Distance, QuasiNewton, Request, Rules};
use crate::step::{self, Step};
use crate::support::error::Result;
use crate::support::{memory, parallel};
use homogeneous::{Embedding, Equations};
use iterate::Iterate;
use regularization::Sizes;

/// Added to the logarithm of the factor by which the gap has yet to fall. Tuned on QAP relaxations.
const GAIN_MARGIN: f64 = 0.3;
/// Once the gap has been below this, a step adds no residual, since few steps are left to remove it. Tuned on large LPs.
const LEAST_OVERSHOOTING_GAP: f64 = 1e-5;
/// Nor does it unless μ has just fallen to this share of its least so far. A run in trouble has no use for more residuals.
const GAINING: f64 = 0.95;
/// From this many times the tolerance on, the next iterate may be checked, which needs memory of its own.
const NEAR_CHECK: f64 = 1e3;
/// Factorizations at one iterate before a poor direction is taken as it is. Each has more regularization.
const MAX_REFACTORIZATIONS: usize = 3;

/// What to do when the backsolves show that the factorization is too inaccurate.
#[derive(Clone, Copy, PartialEq)]
enum IfUnusable {
    GiveUp,
    GoOn,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub capacity: Capacity,
    pub rules: Rules,
    pub step: step::Settings,
    /// The accuracy aimed at.
    pub tolerance: f64,
    /// Take the steps of the homogeneous method.
    pub homogeneous: bool,
    /// Steps may go past the few pairs that block them.
    pub overshoots: bool,
}

/// A step that was taken.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Taken {
    pub quasi_newton: bool,
    pub lengths: PrimalDual<f64>,
    /// The first factorization for this step was of no use, or refinement fell well short on it.
    pub troubled: bool,
    /// τ after a step of the homogeneous method.
    pub tau: Option<f64>,
}

/// The vectors of a run, which the next run on the same form can take over.
pub(crate) struct Vectors {
    iterate: Iterate,
    quasi_newton: QuasiNewton,
    step: Step,
    previous: Vec<f64>,
}

impl Vectors {
    /// Ready for a run with these settings, in the room of `last` if that fits.
    pub fn new(form: &Form, settings: &Settings, last: Option<Self>) -> Result<Self> {
        let (shape, capacity) = (form.shape(), settings.capacity);
        if let Some(mut last) = last.filter(|last| last.quasi_newton.has_room_for(shape, capacity)) {
            last.iterate.reset(form);
            last.quasi_newton.reset(settings.rules);
            last.step.settings = settings.step;
            return Ok(last);
        }
        memory::require(Self::bytes(shape, capacity), f64::INFINITY, "the iteration")?;
        let (iterate, step) =
            parallel::in_workers_heap(shape.len(), || (Iterate::new(form), Step::new(shape, settings.step)));
        Ok(Self {
            iterate,
            quasi_newton: QuasiNewton::new(shape, capacity, settings.rules)?,
            step,
            previous: Vec::with_capacity(if capacity.steps > 0 { shape.len() } else { 0 }),
        })
    }

    /// With the few copies of an iterate that a caller keeps.
    pub fn bytes(shape: Shape, capacity: Capacity) -> usize {
        capacity.bytes(shape) + 8 * size_of::<f64>() * shape.len()
    }
}

pub(crate) struct Ipm<'a> {
    form: &'a Form,
    pub jacobian: &'a mut Jacobian,
    pub iterate: &'a mut Iterate,
    quasi_newton: &'a mut QuasiNewton,
    step: &'a mut Step,
    /// The point before the last step, kept while quasi-Newton steps may have to be taken back.
    previous: &'a mut Vec<f64>,
    tolerance: f64,
    must_factorize: bool,
    is_homogeneous: bool,
    overshoots: bool,
    least_mu: f64,
    embedding: Option<Embedding<f64>>,
}

impl<'a> Ipm<'a> {
    pub fn new(
        form: &'a Form,
        jacobian: &'a mut Jacobian,
        vectors: &'a mut Vectors,
        settings: &Settings,
    ) -> Self {
        let Vectors { iterate, quasi_newton, step, previous } = vectors;
        jacobian.begin_run(settings.homogeneous);
        Self {
            form,
            jacobian,
            iterate,
            quasi_newton,
            step,
            previous,
            tolerance: settings.tolerance,
            must_factorize: true,
            is_homogeneous: settings.homogeneous,
            overshoots: settings.overshoots,
            least_mu: f64::INFINITY,
            embedding: None,
        }
    }

    /// Starts cold. Returns false on failure.
    pub fn start(&mut self) -> Result<bool> {
        if !start::cold(self.form, self.jacobian, self.iterate)? {
            return Ok(false);
        }
        self.iterate.evaluate(self.form)?;
        if self.quasi_newton.is_multisecant() {
            self.jacobian.adopt_start(self.form, &self.iterate.point);
            self.inherit_factorization();
        }
        Ok(true)
    }

    /// The μ that a start near `given` needs, and the relative gap that goes with it, or `None` if
    /// the point is of no use. It is in the form's variables.
    pub fn distance_to_optimum(&mut self, given: &Point) -> Result<Option<(f64, f64)>> {
        warm::distance(self.form, self.iterate, given)
    }

    /// Starts at `given`, with no product far below `mu`.
    pub fn start_at(&mut self, given: &Point, mu: f64) -> Result<()> {
        warm::begin_at(self.form, self.iterate, given, mu)?;
        self.inherit_factorization();
        Ok(())
    }

    /// Starts at an earlier iterate, moved far from the boundary again.
    pub fn widen(&mut self, earlier: &[f64]) -> Result<()> {
        self.restore(earlier)?;
        start::widen(self.form, self.iterate)
    }

    /// Takes the first steps on the factorization that is there, if it and the update allow that.
    fn inherit_factorization(&mut self) {
        let (slack, dual_slack) = self.jacobian.anchor();
        self.must_factorize = !(self.quasi_newton.is_multisecant()
            && self.jacobian.usable
            && self.quasi_newton.inherit(&self.iterate.point, slack, dual_slack));
    }

    /// A step of the homogeneous method, which can begin at any iterate.
    fn homogeneous_step(&mut self) -> Result<Option<Taken>> {
        let (shape, mu) = (self.form.shape(), self.iterate.measures.mu);
        let mu = if mu > 0.0 { mu } else { self.form.units.objective() };
        let mut embedding = self.embedding.unwrap_or_else(|| Embedding::new(shape, mu));
        for tries_left in (0..MAX_REFACTORIZATIONS).rev() {
            // On the way to a certificate μ grows as 1 / τ, and the regularization must vanish all the same.
            let sizes = Sizes { mu: mu * embedding.tau.min(1.0), ..self.iterate.sizes };
            if !self.jacobian.factorize(self.form, &self.iterate.point, sizes)? {
                break;
            }
            let direction = embedding.direction(self)?;
            if let Some(direction) = direction.filter(|_| tries_left == 0 || !self.jacobian.is_unusable()) {
                let lengths = PrimalDual::both(embedding.take(self, &direction));
                self.embedding = Some(embedding);
                self.iterate.evaluate(self.form)?;
                let troubled = tries_left + 1 < MAX_REFACTORIZATIONS;
                return Ok(Some(Taken { lengths, troubled, tau: Some(embedding.tau), ..Taken::default() }));
            }
        }
        Ok(None)
    }

    fn newton_step(&mut self) -> Result<Option<Taken>> {
        for tries_left in (0..MAX_REFACTORIZATIONS).rev() {
            if !self.jacobian.factorize(self.form, &self.iterate.point, self.iterate.sizes)? {
                return Ok(None);
            }
            // Refinement takes the regularization out again, so J₀ has none.
            self.quasi_newton.factorized(&self.iterate.point, &self.iterate.residual, |_| 0.0);
            if self.find_direction(if tries_left > 0 { IfUnusable::GiveUp } else { IfUnusable::GoOn })? {
                let lengths = self.take_step()?;
                self.quasi_newton.record(&self.iterate.point, &self.iterate.residual, lengths);
                self.must_factorize = self.jacobian.is_inaccurate();
                let troubled = tries_left + 1 < MAX_REFACTORIZATIONS || self.must_factorize;
                return Ok(Some(Taken { quasi_newton: false, lengths, troubled, tau: None }));
            }
        }
        Ok(None)
    }

    /// `None` if the step did harm or was rejected; the iterate is then as it was.
    fn quasi_newton_step(&mut self) -> Result<Option<Taken>> {
        if !self.find_direction(IfUnusable::GiveUp)? {
            return Ok(None);
        }
        let (before, allowed) = (self.distance(), self.iterate.tolerance(self.form, self.tolerance));
        self.previous.resize(self.iterate.point.len(), 0.0);
        copy(&self.iterate.point, self.previous);
        let lengths = self.take_step()?;
        if !before.allows(self.distance(), allowed)
            || self.quasi_newton.record(&self.iterate.point, &self.iterate.residual, lengths)
                == Advice::Rejected
        {
            self.iterate.point.copy_from_slice(self.previous);
            self.iterate.evaluate(self.form)?;
            return Ok(None);
        }
        self.must_factorize = self.jacobian.is_inaccurate();
        Ok(Some(Taken { quasi_newton: true, lengths, ..Taken::default() }))
    }

    fn distance(&self) -> Distance {
        let Measures { mu, primal_norm, dual_norm, .. } = self.iterate.measures;
        Distance { mu, residuals: PrimalDual { primal: primal_norm, dual: dual_norm } }
    }

    /// Returns false if the factorization turns out to be of no use.
    fn find_direction(&mut self, if_unusable: IfUnusable) -> Result<bool> {
        let tolerance = self.iterate.tolerance(self.form, self.tolerance);
        self.step.residual_gap = self.iterate.measures.residual_gap;
        self.quasi_newton.gain_needed = (self.iterate.measures.gap / self.tolerance).ln() + GAIN_MARGIN;
        self.step.begin(self.quasi_newton, &self.iterate.point, &self.iterate.residual);
        while self.step.advance(self.quasi_newton, &self.iterate.point) == Request::Backsolve {
            self.jacobian.backsolve(self.form, self.step.request(self.quasi_newton), tolerance)?;
            if if_unusable == IfUnusable::GiveUp && self.jacobian.is_unusable() {
                return Ok(false);
            }
        }
        Ok(dot(self.step.direction(), self.step.direction()).is_finite())
    }

    fn take_step(&mut self) -> Result<PrimalDual<f64>> {
        let (shape, lengths) = (self.form.shape(), self.step.lengths());
        if self.form.model.is_huge() && self.iterate.measures.gap < NEAR_CHECK * self.tolerance {
            self.jacobian.system.rest(&self.form.model);
            self.step.give_back_scratch();
        }
        let (point, direction, Measures { gap, mu, .. }) =
            (&mut self.iterate.point, self.step.direction(), self.iterate.measures);
        let is_gaining = mu < GAINING * self.least_mu;
        self.least_mu = self.least_mu.min(mu);
        self.overshoots &= gap > LEAST_OVERSHOOTING_GAP;
        if self.overshoots
            && is_gaining
            && let Some(longer) =
                overshoot::lengths(shape, point, direction, lengths, self.step.settings.coupled)
        {
            overshoot::take(shape, point, direction, longer, self.step.sigma(), mu);
            return self.iterate.evaluate_and_reset(self.form, true).map(|()| longer);
        }
        for (blocks, length) in shape.sides().zip(lengths).into_array() {
            for block in blocks {
                axpy(length, &direction[block.clone()], &mut point[block]);
            }
        }
        self.iterate.evaluate(self.form)?;
        Ok(lengths)
    }
}

impl Method for Ipm<'_> {
    fn measures(&self) -> Measures {
        let measures = self.iterate.measures;
        let tau = self
            .embedding
            .filter(|_| measures.gap > watch::WIDE_GAP)
            .map_or(f64::INFINITY, |embedding| embedding.tau);
        Measures { farkas: measures.farkas.min(tau), ray: measures.ray.min(tau), ..measures }
    }

    fn point(&self) -> &[f64] {
        &self.iterate.point
    }

    fn direction(&self) -> Option<&[f64]> {
        (!self.is_homogeneous).then(|| self.step.direction())
    }

    fn advance(&mut self) -> Result<Option<Taken>> {
        if self.is_homogeneous {
            return self.homogeneous_step();
        }
        if !self.must_factorize
            && self.quasi_newton.advice() == Advice::Reuse
            && let Some(taken) = self.quasi_newton_step()?
        {
            return Ok(Some(taken));
        }
        self.newton_step()
    }

    /// The residuals are then also kept free of the error of summing them.
    fn aim_at(&mut self, accuracy: f64) -> Result<()> {
        self.tolerance = accuracy;
        if self.form.model.operator.is_none() && !std::mem::replace(&mut self.iterate.compensated, true) {
            self.iterate.evaluate(self.form)?;
        }
        Ok(())
    }

    fn finish(&mut self, saved: &mut [f64]) -> Result<bool> {
        self.take_chord_step(saved).map(|()| true)
    }

    fn restore(&mut self, saved: &[f64]) -> Result<()> {
        self.iterate.point.copy_from_slice(saved);
        self.iterate.evaluate(self.form)
    }

    fn take_work(&mut self) -> Work {
        self.jacobian.system.take_work()
    }
}

impl Equations<f64> for Ipm<'_> {
    fn point(&self) -> &[f64] {
        &self.iterate.point
    }

    fn point_mut(&mut self) -> &mut [f64] {
        &mut self.iterate.point
    }

    fn residual(&self) -> &[f64] {
        &self.iterate.residual
    }

    fn backsolve(&mut self, vector: &mut [f64]) -> Result<()> {
        let tolerance = self.iterate.strict_tolerance();
        self.jacobian.backsolve(self.form, Backsolve { vector, products_only: false }, tolerance)
    }
}
