//! Secant updates of a factorized Jacobian J₀, and the rule for restarting them.
//!
//! This module knows vectors and a backsolve, and nothing else. It never calls the backsolve: it
//! asks for one and is resumed, so that callbacks and reverse communication run the same code.

mod broyden;
pub(crate) mod effort;
mod fit;
mod harm;
mod multisecant;
mod restart;
mod safeguards;
mod settings;

pub(crate) use harm::Distance;
pub use restart::Advice;
pub(crate) use restart::Criterion;
pub(crate) use safeguards::Objection;
pub(crate) use settings::{Allowance, Capacity, Restart, Rules, Update, Variant};

use crate::linalg::vector::{assign, copy, modify};
use crate::linalg::{PrimalDual, Shape};
use crate::support::error::Result;
use crate::support::memory;
use broyden::{Bad, Good};
use multisecant::Multisecant;
use restart::{Cycle, Outcome};
use safeguards::{Accuracy, Move, Safeguards};

/// What a resumed computation needs next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Request {
    /// Serve its [`Backsolve`], and resume it.
    Backsolve,
    Done,
}

/// Which blocks of a right-hand side count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RightHandSide {
    Whole,
    /// The three linear blocks stand for zeros, whatever they hold.
    ProductsOnly,
}

/// What a solve is for, which decides how accurate it must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// The step relies on it.
    Direction,
    /// It is used only as far as it lengthens the step, so no single entry need be accurate.
    Trial,
}

/// A request to overwrite `vector` with J₀⁻¹ `vector`.
pub(crate) struct Backsolve<'a> {
    pub vector: &'a mut [f64],
    /// The three linear blocks stand for zeros, whatever they hold.
    pub products_only: bool,
}

enum Memory {
    None,
    Bad(Bad),
    Good(Good),
    Multisecant(Box<Multisecant>),
}

/// Where a solve is, named after the backsolve that it waits for.
#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Begun,
    /// The good updates' backsolve of a new pair.
    Pair,
    /// The backsolve of the caller's own vector.
    Main,
    /// The multisecant update's backsolve of a miss.
    Inner,
}

/// An approximation H to the inverse of the current Jacobian.
pub(crate) struct QuasiNewton {
    pub rules: Rules,
    pub allowance: Allowance,
    /// Takes effect at the next factorization.
    pub next_variant: Variant,
    variant: Variant,
    /// The logarithm of the factor by which complementarity has yet to fall, if the caller knows it.
    /// Close to the end a new factorization has little left to gain.
    pub gain_needed: f64,
    shape: Shape,
    capacity: Capacity,
    memory: Memory,
    /// The current point and its residuals, and the point of the factorization.
    point: Vec<f64>,
    residual: Vec<f64>,
    anchor: Vec<f64>,
    /// What regularization adds to the dual and primal residuals, per unit step in x and y.
    regularization: Vec<f64>,
    /// Scratch for a secant pair.
    step: Vec<f64>,
    change: Vec<f64>,
    cycle: Cycle,
    safeguards: Safeguards,
    advice: Advice,
    /// The reason for the advice, if it comes from the safeguards.
    objection: Option<Objection>,
    stage: Stage,
    products_only: bool,
    purpose: Purpose,
    /// Backsolves asked for, in all and when the last step was recorded.
    backsolves: u64,
    backsolves_before: u64,
}

impl QuasiNewton {
    /// Makes every allocation that the methods need.
    pub fn new(shape: Shape, capacity: Capacity, rules: Rules) -> Result<Self> {
        memory::require(capacity.bytes(shape), f64::INFINITY, "the secant memory")?;
        let Capacity { update, steps, .. } = capacity;
        let memory = match update {
            _ if steps == 0 => Memory::None,
            Update::BroydenBad | Update::BroydenSparse => {
                Memory::Bad(Bad::new(shape, update == Update::BroydenSparse, steps))
            }
            Update::BroydenGood | Update::Schubert => {
                Memory::Good(Good::new(shape, update == Update::Schubert, steps))
            }
            Update::Multisecant => Memory::Multisecant(Box::new(Multisecant::new(shape, capacity))),
        };
        let keeps_pairs = matches!(memory, Memory::Bad(_) | Memory::Good(_));
        let zeros = |needed: bool, len: usize| vec![0.0; if needed { len } else { 0 }];
        Ok(Self {
            rules,
            allowance: Allowance::Always,
            next_variant: Variant::Plain,
            variant: Variant::Plain,
            gain_needed: f64::INFINITY,
            shape,
            capacity,
            memory,
            point: zeros(steps > 0, shape.len()),
            anchor: zeros(steps > 0, shape.len()),
            residual: zeros(keeps_pairs, shape.len()),
            step: zeros(keeps_pairs, shape.len()),
            change: zeros(keeps_pairs, shape.len()),
            regularization: zeros(keeps_pairs, shape.cols + shape.rows),
            cycle: Cycle::default(),
            safeguards: Safeguards::default(),
            advice: Advice::First,
            objection: None,
            stage: Stage::Begun,
            products_only: false,
            purpose: Purpose::Direction,
            backsolves: 0,
            backsolves_before: 0,
        })
    }

    /// Whether this is what [`Self::new`] would allocate.
    pub fn has_room_for(&self, shape: Shape, capacity: Capacity) -> bool {
        (self.shape, self.capacity) == (shape, capacity)
    }

    /// Forgets the factorization, and takes new rules.
    pub fn reset(&mut self, rules: Rules) {
        (self.rules, self.advice, self.cycle) = (rules, Advice::First, Cycle::default());
    }

    /// Has the multisecant update use less than its capacity.
    pub fn limit_effort(&mut self, directions: usize, inner_solves: usize) {
        if let Memory::Multisecant(multisecant) = &mut self.memory {
            multisecant.kept = directions.min(self.capacity.directions);
            multisecant.inner_solves = inner_solves.min(self.capacity.inner_solves);
        }
    }

    /// Allows quasi-Newton steps again after one that raised a residual, when the cause is known.
    pub fn forgive(&mut self) {
        self.safeguards.distrusts = false;
    }

    pub fn advice(&self) -> Advice {
        self.advice
    }

    pub fn variant(&self) -> Variant {
        self.variant
    }

    pub fn objection(&self) -> Option<Objection> {
        self.objection
    }

    /// Whether no step has been recorded since the factorization, so that H is exact.
    pub fn is_fresh(&self) -> bool {
        self.cycle.steps == 0
    }

    pub fn backsolves(&self) -> u64 {
        self.backsolves
    }

    /// Starts a cycle: J₀ has been factorized at `point`, whose residuals are F = `residual`.
    ///
    /// `regularization(i)` is the diagonal entry that J₀ has on top of the true Jacobian, for `i`
    /// over x and then y: −R_p in the dual block and R_d in the primal block.
    pub fn factorized(&mut self, point: &[f64], residual: &[f64], regularization: impl Fn(usize) -> f64) {
        (self.cycle, self.advice, self.backsolves_before) =
            (Cycle::default(), Advice::Reuse, self.backsolves);
        (self.variant, self.objection) = (self.next_variant, None);
        match &mut self.memory {
            Memory::None => return,
            Memory::Bad(bad) => bad.restart(self.variant, point),
            Memory::Good(good) => good.restart(self.variant, point),
            Memory::Multisecant(multisecant) => multisecant.restart(self.variant),
        }
        self.regularization.iter_mut().enumerate().for_each(|(i, entry)| *entry = regularization(i));
        if self.variant == Variant::Safeguarded {
            self.safeguards.factorized(self.shape, point, residual);
        }
        copy(point, &mut self.anchor);
        self.move_to(point, residual);
    }

    /// Starts a cycle at `point` on a J₀ that was factorized elsewhere, at `slack` and `dual_slack`.
    /// Returns false, and does nothing, unless the update can make up for that.
    pub fn inherit(&mut self, point: &[f64], slack: impl Iterator<Item = f64>, dual_slack: &[f64]) -> bool {
        let Memory::Multisecant(multisecant) = &mut self.memory else { return false };
        multisecant.restart(self.variant);
        (self.cycle, self.advice, self.backsolves_before) =
            (Cycle::inherited(), Advice::Reuse, self.backsolves);
        self.anchor[self.shape.slack()].iter_mut().zip(slack).for_each(|(to, from)| *to = from);
        self.anchor[self.shape.dual_slack()].copy_from_slice(dual_slack);
        copy(point, &mut self.point);
        true
    }

    fn move_to(&mut self, point: &[f64], residual: &[f64]) {
        copy(point, &mut self.point);
        assign(&mut self.residual, [residual], |[residual]| residual);
    }

    /// Takes in the point that a step led to, with its residuals F (whose product block is
    /// slack ∘ dual slack), and says what to do next. A rejected point is not taken in.
    pub fn record(&mut self, point: &[f64], residual: &[f64], step_lengths: PrimalDual<f64>) -> Advice {
        if self.advice == Advice::First {
            return self.advice;
        }
        if self.capacity.steps == 0 {
            self.cycle.steps += 1;
            self.advice = Advice::MemoryFull;
            return self.advice;
        }
        let reduction = self.shape.complementarity(point) / self.shape.complementarity(&self.point);
        let backsolves = self.backsolves - std::mem::replace(&mut self.backsolves_before, self.backsolves);
        let outcome = Outcome { reduction, step_lengths, backsolves };
        self.objection = self.review(point, residual, outcome);
        self.advice = self.cycle.judge(outcome, self.rules.criterion, self.gain_needed);
        let failed = self.advice != Advice::Reuse || self.objection.is_some_and(Objection::faults_the_step);
        match self.objection {
            Some(objection) if self.advice == Advice::Reuse => self.advice = objection.advice(),
            _ => self.objection = None,
        }
        if failed && self.rules.reject_steps {
            self.cycle.steps -= 1;
            self.advice = Advice::Rejected;
            return self.advice;
        }
        if self.cycle.steps <= self.capacity.steps {
            self.store_pair(point, residual);
        } else if self.advice == Advice::Reuse {
            self.advice = Advice::MemoryFull;
        }
        if let Memory::Multisecant(multisecant) = &mut self.memory {
            multisecant.point_moved(reduction);
        }
        self.move_to(point, residual);
        self.advice
    }

    /// Says why no quasi-Newton step should follow the one to `point`, if the allowance or the safeguards object.
    fn review(&mut self, point: &[f64], residual: &[f64], outcome: Outcome) -> Option<Objection> {
        let pays = match self.allowance {
            Allowance::Always => true,
            Allowance::Never => return Some(Objection::Off),
            Allowance::TooCheap(ratio) => return Some(Objection::CheapFactorization(ratio)),
            Allowance::WhileTheyPay { price } => self.cycle.pays(outcome, price),
        };
        let accuracy = match &self.memory {
            Memory::Multisecant(multisecant) => Accuracy::Measured(multisecant.worst_miss()),
            _ => Accuracy::Unknown,
        };
        let step = Move { from: &self.point, to: point, residual, position: self.cycle.steps, accuracy };
        // Without pairs J never changes, and no safeguard is needed.
        let is_guarded = self.variant == Variant::Safeguarded && self.shape.pairs > 0;
        let objection = if is_guarded { self.safeguards.review(self.shape, &step) } else { None };
        objection.or((!pays).then_some(Objection::Costly))
    }

    /// The secant pair is s = the step and y = the change in F, plus what regularization adds to J₀s.
    fn store_pair(&mut self, point: &[f64], residual: &[f64]) {
        assign(&mut self.step, [point, &self.point], |[new, old]| new - old);
        assign(&mut self.change, [residual, &self.residual], |[new, old]| new - old);
        if self.variant == Variant::Safeguarded && !self.step.is_empty() {
            let ((p, q), (dp, dq)) = (self.shape.pair_blocks(point), self.shape.pair_blocks(&self.step));
            assign(&mut self.change[self.shape.dual_slack()], [p, q, dp, dq], |[p, q, dp, dq]| {
                q * dp + p * dq
            });
        }
        let regularized = &mut self.change[..self.regularization.len()];
        modify(regularized, [&self.regularization, &self.step], |change, [entry, step]| {
            change + entry * step
        });
        match &mut self.memory {
            Memory::Bad(bad) => bad.push(&self.step, &self.change, &self.anchor),
            Memory::Good(good) => good.push(&self.step, &self.change, &self.anchor),
            Memory::None | Memory::Multisecant(_) => {}
        }
    }

    /// Begins to overwrite a vector v with H v. Pass that vector to [`Self::advance`] until it
    /// is done. A solve may be abandoned at any request.
    pub fn begin(&mut self, rhs: RightHandSide, purpose: Purpose) {
        self.purpose = purpose;
        (self.stage, self.products_only) = (Stage::Begun, rhs == RightHandSide::ProductsOnly);
    }

    /// Whether solves aim at the current Jacobian itself, so that what they miss can be made up.
    pub fn is_multisecant(&self) -> bool {
        matches!(self.memory, Memory::Multisecant(_))
    }

    /// Goes on until it is done or needs [`Self::request`] to be served.
    pub fn advance(&mut self, vector: &mut [f64]) -> Request {
        let next = if self.is_fresh() { self.advance_newton(vector) } else { self.advance_update(vector) };
        let Some(stage) = next else { return Request::Done };
        self.stage = stage;
        self.backsolves += 1;
        Request::Backsolve
    }

    fn advance_newton(&mut self, vector: &[f64]) -> Option<Stage> {
        match &mut self.memory {
            _ if self.stage == Stage::Begun => return Some(Stage::Main),
            Memory::Multisecant(multisecant) if self.products_only && self.allowance.is_open() => {
                multisecant.remember(vector)
            }
            _ => {}
        }
        None
    }

    fn advance_update(&mut self, vector: &mut [f64]) -> Option<Stage> {
        let products = self.shape.dual_slack();
        if self.stage == Stage::Begun && self.products_only {
            vector[..products.start].fill(0.0);
        }
        match (&mut self.memory, self.stage) {
            (Memory::None, Stage::Begun) => Some(Stage::Main),
            (Memory::Bad(bad), Stage::Begun) => {
                bad.adjust(vector, &self.point, &self.anchor);
                Some(Stage::Main)
            }
            (Memory::None | Memory::Bad(_), _) => None,
            (Memory::Good(good), Stage::Main) => {
                good.correct(vector);
                None
            }
            (Memory::Good(good), stage) => {
                if stage == Stage::Pair {
                    good.finish_waiting();
                }
                Some(if good.prepare_waiting() { Stage::Pair } else { Stage::Main })
            }
            (Memory::Multisecant(multisecant), stage) => {
                match stage {
                    Stage::Begun => {
                        multisecant.begin(&vector[products.clone()], &self.point, &self.anchor, self.purpose);
                        if !self.products_only {
                            multisecant.first_products(&mut vector[products]);
                            return Some(Stage::Main);
                        }
                        vector[products].fill(0.0);
                    }
                    Stage::Main => multisecant.subtract(vector),
                    Stage::Inner | Stage::Pair => multisecant.accept_direction(),
                }
                (multisecant.fit(vector) == Request::Backsolve).then_some(Stage::Inner)
            }
        }
    }

    /// The backsolve that [`Self::advance`] asked for.
    pub fn request<'a>(&'a mut self, vector: &'a mut [f64]) -> Backsolve<'a> {
        match (&mut self.memory, self.stage) {
            (Memory::Good(good), Stage::Pair) => Backsolve { vector: good.scratch(), products_only: false },
            (Memory::Multisecant(multisecant), Stage::Inner) => {
                Backsolve { vector: multisecant.next_direction(), products_only: true }
            }
            _ => Backsolve { vector, products_only: self.products_only },
        }
    }
}
