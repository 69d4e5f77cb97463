//! The infeasible primal-dual interior point iteration on a standard form (Kojima, Megiddo and Mizuno,
//! 1993), with the quasi-Newton steps of Gondzio and Sobral (2018).
//!
//! It joins `step` and `quasi_newton` to `kkt`. Whether an iterate is an answer is for the caller
//! to say, who has the original data.

mod finish;
mod iterate;
mod jacobian;
mod regularization;
mod start;
mod watch;

pub(crate) use iterate::Measures;
pub(crate) use jacobian::Jacobian;
pub(crate) use watch::{Trend, Watch};

use crate::form::Form;
use crate::linalg::vector::{axpy, copy, dot};
use crate::linalg::{PrimalDual, Shape};
use crate::problem::Point;
use crate::quasi_newton::{Advice, Capacity, Distance, QuasiNewton, Request, Rules};
use crate::step::{self, Step};
use crate::support::error::Result;
use crate::support::{memory, parallel};
use iterate::Iterate;

/// A Newton step crawls when it is this short. This and the next four were tuned on Netlib and
/// Maros–Mészáros, with their data rescaled.
const SHORT_STEP: f64 = 0.1;
/// The residuals' part of the gap must also be this share of complementarity's.
const CRAWL_RESIDUAL_SHARE: f64 = 0.3;
/// The error must also be this large, since short steps near the end have other causes.
const CRAWL_ERROR: f64 = 1e-5;
/// Such steps in a row that call for widening the iterate.
const CRAWLS_BEFORE_WIDENING: usize = 3;
/// Widenings in one run. If more seem needed, the model is probably infeasible or unbounded.
const MAX_WIDENINGS: usize = 2;
/// Added to the logarithm of the factor by which the gap has yet to fall. Tuned on QAP relaxations.
const GAIN_MARGIN: f64 = 0.3;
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
    /// Times the usual regularization.
    pub regularization: f64,
}

/// A step that was taken.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Taken {
    pub quasi_newton: bool,
    pub lengths: PrimalDual<f64>,
    /// The iterate was first moved away from the boundary, which sets every measure back.
    pub widened: bool,
    /// The first factorization for this step was of no use.
    pub refactorized: bool,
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
    /// Short Newton steps in a row that the residuals held back, and the widenings left.
    crawl: usize,
    widenings: usize,
}

impl<'a> Ipm<'a> {
    pub fn new(
        form: &'a Form,
        jacobian: &'a mut Jacobian,
        vectors: &'a mut Vectors,
        settings: &Settings,
    ) -> Self {
        let Vectors { iterate, quasi_newton, step, previous } = vectors;
        jacobian.reset_regularization(settings.regularization);
        Self {
            form,
            jacobian,
            iterate,
            quasi_newton,
            step,
            previous,
            tolerance: settings.tolerance,
            must_factorize: true,
            crawl: 0,
            widenings: MAX_WIDENINGS,
        }
    }

    /// Starts near `given`, a point in the form's variables, or else cold. Returns false on failure.
    pub fn start(&mut self, given: Option<&Point>) -> Result<bool> {
        match given {
            Some(given) => start::warm(self.form, self.iterate, given)?,
            None if !start::cold(self.form, self.jacobian, self.iterate)? => return Ok(false),
            None => {}
        }
        self.iterate.evaluate(self.form)?;
        if self.quasi_newton.is_multisecant() {
            if given.is_none() {
                self.jacobian.adopt_start(self.form, &self.iterate.point);
            }
            let (slack, dual_slack) = self.jacobian.anchor();
            self.must_factorize =
                !(self.jacobian.usable && self.quasi_newton.inherit(&self.iterate.point, slack, dual_slack));
        }
        Ok(true)
    }

    pub fn direction(&self) -> &[f64] {
        self.step.direction()
    }

    /// Takes one step; `None` if none can be computed.
    pub fn advance(&mut self) -> Result<Option<Taken>> {
        if !self.must_factorize
            && self.quasi_newton.advice() == Advice::Reuse
            && let Some(taken) = self.quasi_newton_step()?
        {
            return Ok(Some(taken));
        }
        self.newton_step()
    }

    fn newton_step(&mut self) -> Result<Option<Taken>> {
        let widened = self.crawl >= CRAWLS_BEFORE_WIDENING && self.widenings > 0;
        if widened {
            (self.crawl, self.widenings) = (0, self.widenings - 1);
            start::widen(self.form, self.iterate)?;
        }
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
                let Measures { residual_gap, mu, .. } = self.iterate.measures;
                let crawls = lengths.min() < SHORT_STEP
                    && residual_gap > CRAWL_RESIDUAL_SHARE * mu
                    && self.iterate.measures.error() > CRAWL_ERROR;
                self.crawl = if crawls { self.crawl + 1 } else { 0 };
                let refactorized = tries_left + 1 < MAX_REFACTORIZATIONS;
                return Ok(Some(Taken { quasi_newton: false, lengths, widened, refactorized }));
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
        Ok(dot(self.direction(), self.direction()).is_finite())
    }

    fn take_step(&mut self) -> Result<PrimalDual<f64>> {
        let (shape, lengths) = (self.form.shape(), self.step.lengths());
        for (blocks, length) in shape.sides().zip(lengths).into_array() {
            for block in blocks {
                axpy(length, &self.step.direction()[block.clone()], &mut self.iterate.point[block]);
            }
        }
        self.iterate.evaluate(self.form)?;
        Ok(lengths)
    }
}
