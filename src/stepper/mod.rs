//! The step routine for other interior point codes: an adapter from a host's arrays to the
//! `quasi_newton` and `step` code that our own solver runs, with a check of the host's use of it.

mod costs;
mod directions;
mod layout;
mod log;
mod mistakes;
mod options;
mod typed;

pub use layout::Blocks;
pub use options::stepper_options;
pub use typed::{StepLengths, StepperOption};

use crate::LogCallback;
use crate::linalg::PrimalDual;
use crate::linalg::vector::max_norm;
use crate::problem::check_length;
use crate::quasi_newton::{Advice, Capacity, QuasiNewton, Update};
use crate::step::Step;
use crate::support::error::{Result, fail};
use crate::support::limits::MAX_DIMENSION;
use crate::support::memory;
use crate::support::option_table::from_word;
use costs::{Costs, Stopwatch};
use directions::Turn;
use layout::{Layout, Meaning};
use log::{Decision, Log};
use mistakes::{Detector, Given, Mistake};
use options::Options;
use std::ffi::CStr;
use std::sync::{Mutex, PoisonError};

/// A limit on the size of the secant memory, far above any use.
const MAX_MEMORY: usize = 1000;

/// With `quasi_newton=auto`, a right-hand side may have this share of a factorization's price in extra
/// backsolves. From tuning, on PCx and qpSWIFT.
const INNER_SHARE: f64 = 0.125;

/// What is being computed by reverse communication.
#[derive(Clone, Copy, PartialEq)]
enum Task {
    Apply,
    Step,
}

/// A packed point with its residuals F.
struct State {
    point: Vec<f64>,
    residual: Vec<f64>,
}

/// Keeps the secant memory for a host that has its own data, loop and factorization.
///
/// The host's Newton system, with regularization R_p and R_d, is
///
/// ```text
/// x:  Aᵀdy + dz − dw − (Q + R_p) dx      z:  z ∘ dx + (x − lower) ∘ dz
/// y:  A dx + R_d dy                      s:  dx + ds          w:  w ∘ ds + s ∘ dw
/// ```
///
/// and a backsolve overwrites each block of a right-hand side with the unknown of the same name.
/// Nothing is allocated after [`Stepper::new`], but for the text of errors and of the log.
pub struct Stepper {
    layout: Layout,
    capacity: Capacity,
    options: Options,
    quasi_newton: QuasiNewton,
    step: Step,
    current: State,
    /// The next state while it is checked, and otherwise scratch.
    incoming: State,
    /// The points recorded so far.
    iterates: u64,
    /// −R_p and then R_d.
    regularization: Vec<f64>,
    /// The vector that H is applied to.
    vector: Vec<f64>,
    /// The last direction whose step lengths were asked for, and whether that was at the current point.
    measured: Mutex<(Vec<f64>, bool)>,
    /// Arrays for a backsolve callback.
    exchange: Blocks<Vec<f64>>,
    task: Option<(Task, Turn)>,
    step_lengths: Option<PrimalDual<f64>>,
    /// The host has been given a whole step from the current point.
    has_step: bool,
    /// That step was a Newton step, and went almost nowhere.
    is_jammed: bool,
    /// Some whole step has shown that the backsolves are inexact.
    has_strayed: bool,
    detector: Detector,
    warning: Option<Mistake>,
    log: Log,
    stopwatch: Stopwatch,
    factorizations: u64,
}

impl Stepper {
    /// `lower` has an entry for each column: its lower bound, or −∞ if it has no z. If none has, every z may be empty.
    /// `upper` has one
    /// for each entry of s and w: anything finite, or +∞ if the entry is not in use. `update` is one of
    /// the solver's, and `memory` is the most quasi-Newton steps on one factorization.
    pub fn new(num_rows: usize, lower: &[f64], upper: &[f64], update: &str, memory: usize) -> Result<Self> {
        let Some(update) = from_word::<Update>(update) else {
            fail!(
                InvalidArgument,
                "update is {update:?}, not broyden_bad, broyden_sparse, broyden_good, schubert or multisecant"
            );
        };
        Self::check_size(lower.len(), num_rows, upper.len())?;
        if memory > MAX_MEMORY {
            fail!(InvalidArgument, "memory is {memory}, above the limit of {MAX_MEMORY}");
        }
        let (layout, options, capacity) =
            (Layout::new(num_rows, lower, upper)?, Options::default(), Capacity::safeguarded(update, memory));
        let (shape, [x, y, z, s, w]) = (layout.shape, layout.lengths().map(|len| vec![0.0; len]));
        let zeros = || vec![0.0; shape.len()];
        let state = || State { point: zeros(), residual: zeros() };
        let mut quasi_newton = QuasiNewton::new(shape, capacity, options.rules(None))?;
        quasi_newton.next_variant = options.variant();
        Ok(Self {
            quasi_newton,
            step: Step::new(shape, options.step_settings(capacity, None)),
            current: state(),
            incoming: state(),
            iterates: 0,
            regularization: vec![0.0; shape.cols + shape.rows],
            vector: zeros(),
            measured: Mutex::new((zeros(), false)),
            exchange: Blocks { x, y, z, s, w },
            task: None,
            step_lengths: None,
            has_step: false,
            is_jammed: false,
            has_strayed: false,
            detector: Detector::new(shape),
            warning: None,
            log: Log::default(),
            stopwatch: Stopwatch::new(),
            factorizations: 0,
            layout,
            capacity,
            options,
        })
    }

    pub(crate) fn check_size(cols: usize, rows: usize, slacks: usize) -> Result<()> {
        if let Some((name, count)) = [("num_cols", cols), ("num_rows", rows), ("num_slacks", slacks)]
            .into_iter()
            .find(|size| size.1 > MAX_DIMENSION)
        {
            fail!(TooLarge, "{name} is {count}, above the limit of {MAX_DIMENSION}");
        }
        memory::require(16 * size_of::<f64>() * (3 * cols + rows + 2 * slacks), f64::INFINITY, "the stepper")
    }

    /// The lengths of x, y, z, s and w.
    pub(crate) fn lengths(&self) -> [usize; 5] {
        self.layout.lengths()
    }

    /// The length of a C caller's z, which may be null if it has no entry in use.
    pub(crate) fn z_length(&self, z: *const f64) -> usize {
        if z.is_null() && !self.layout.needs_z() { 0 } else { self.layout.shape.cols }
    }

    /// Sets one of [`stepper_options`] from text. Any option but `cost_ratio` ends what was begun by
    /// reverse communication.
    pub fn set_option(&mut self, name: &str, value: &str) -> Result<()> {
        self.options.set(name, value)?;
        self.task = self.task.filter(|_| name == "cost_ratio");
        self.stopwatch.running = self.options.quasi_newton.is_none() && self.options.cost_ratio.is_none();
        self.quasi_newton.next_variant = self.options.variant();
        if self.task.is_none() {
            self.plan();
        }
        Ok(())
    }

    /// Turns the options, and with `quasi_newton=auto` the costs, into the settings of the next step.
    fn plan(&mut self) {
        let (options, capacity) = (&self.options, self.capacity);
        let costs = match (options.quasi_newton, options.cost_ratio) {
            (Some(_), _) => None,
            (None, Some(ratio)) => Some(Costs::stated(ratio)),
            (None, None) => self.stopwatch.costs(self.layout.shape.pairs),
        };
        (self.quasi_newton.rules, self.quasi_newton.allowance) =
            (options.rules(costs), options.allowance(costs));
        self.step.settings = options.step_settings(capacity, costs);
        let (directions, inner_solves) = costs
            .map_or((capacity.directions, capacity.inner_solves), |costs| {
                (costs.directions, ((INNER_SHARE * costs.price) as usize).max(1))
            });
        self.quasi_newton.limit_effort(directions, inner_solves);
    }

    /// States the regularization of the factorizations from the next one on. R_p and R_d are each a
    /// multiple of the identity plus, if it is given, a diagonal. Only the rank-one updates with
    /// `safeguards=off` use it.
    pub fn set_regularization(
        &mut self,
        primal: f64,
        dual: f64,
        primal_diagonal: Option<&[f64]>,
        dual_diagonal: Option<&[f64]>,
    ) -> Result<()> {
        let shape = self.layout.shape;
        let parts = [
            ("primal", primal, primal_diagonal, shape.x(), -1.0),
            ("dual", dual, dual_diagonal, shape.y(), 1.0),
        ];
        let is_bad = |value: &f64| !(0.0..f64::INFINITY).contains(value);
        for (name, multiple, diagonal, block, _) in &parts {
            if is_bad(multiple) {
                fail!(InvalidArgument, "{name} is {multiple}, but must be finite and not negative");
            }
            let Some(diagonal) = diagonal else { continue };
            check_length(
                if *name == "dual" { "dual_diagonal" } else { "primal_diagonal" },
                diagonal.len(),
                block.len(),
            )?;
            if let Some(k) = diagonal.iter().position(is_bad) {
                fail!(
                    InvalidArgument,
                    "{name}_diagonal[{k}] is {}, but must be finite and not negative",
                    diagonal[k]
                );
            }
        }
        for (_, multiple, diagonal, block, sign) in parts {
            for (k, entry) in self.regularization[block].iter_mut().enumerate() {
                *entry = sign * (multiple + diagonal.map_or(0.0, |diagonal| diagonal[k]));
            }
        }
        Ok(())
    }

    /// Takes in each iterate, the first too, with the residuals of its dual, primal and slack
    /// equations and the primal and dual step lengths that led to it. Says what to do next.
    /// Fails, with a message that names it, when a mistake in the host is doing harm.
    pub fn record(
        &mut self,
        point: Blocks<&[f64]>,
        residuals: [&[f64]; 3],
        step_lengths: [f64; 2],
    ) -> Result<Advice> {
        if let Some((name, length)) = ["primal_step", "dual_step"]
            .into_iter()
            .zip(step_lengths)
            .find(|(_, length)| !(0.0..f64::INFINITY).contains(length))
        {
            fail!(InvalidArgument, "{name} is {length}, but must be finite and not negative");
        }
        self.stopwatch.enter();
        self.layout.check_lengths(point)?;
        let State { point: packed, residual } = &mut self.incoming;
        let gathered = self.layout.gather(point, Meaning::Point, packed);
        let (measured, is_current) = self.measured.get_mut().unwrap_or_else(PoisonError::into_inner);
        let direction =
            if self.has_step { Some(self.step.direction()) } else { is_current.then_some(&measured[..]) };
        let subtracts = direction
            .is_some_and(|direction| self.detector.subtracted(&self.current.point, direction, packed));
        if subtracts && (gathered.is_err() || self.has_step) {
            let harm =
                gathered.map_or_else(|error| error.to_string(), |()| "the step went backwards".to_owned());
            fail!(InvalidArgument, "{harm}: {}", Mistake::Subtracts.text());
        }
        gathered?;
        self.layout.gather_residuals(residuals, self.options.residual_signs(), packed, residual)?;
        if self.iterates > 0 {
            let given = Given { direction: self.step.direction(), share: self.step.residual_share() };
            let (advice, given) = (self.quasi_newton.advice(), self.has_step.then_some(given));
            let mistake = self.detector.stepped(&self.current, &self.incoming, advice, given)?;
            self.warn(subtracts.then_some(Mistake::Subtracts).or(mistake));
        }
        self.has_strayed = self.has_strayed || self.has_step && self.strays();
        self.stopwatch.stepped(self.quasi_newton.is_fresh());
        self.plan();
        let ([primal, dual], State { point, residual }) = (step_lengths, &self.incoming);
        let advice = self.quasi_newton.record(point, residual, PrimalDual { primal, dual });
        if self.detector.has_seen_harm() {
            // The host's mistake explains the harm, and must get its chance to show again and be an error.
            self.quasi_newton.forgive();
        }
        self.step.is_jammed = std::mem::take(&mut self.is_jammed);
        self.log_iterate(advice);
        if advice != Advice::Rejected {
            std::mem::swap(&mut self.current, &mut self.incoming);
        }
        (self.iterates, self.task, self.has_step) = (self.iterates + 1, None, false);
        self.measured.get_mut().unwrap_or_else(PoisonError::into_inner).1 = false;
        self.stopwatch.advised();
        Ok(advice)
    }

    fn log_iterate(&mut self, advice: Advice) {
        let (shape, State { point, residual }) = (self.layout.shape, &self.incoming);
        self.log.line(|| {
            let PrimalDual { primal, dual } = shape.linear_equations().map(|block| max_norm(&residual[block]));
            format!(
                "{:3}  mu {:8.2e}  primal {primal:8.2e}  dual {dual:8.2e}  factorizations {:2}  backsolves {:3}  {}",
                self.iterates,
                shape.mu(point),
                self.factorizations,
                self.quasi_newton.backsolves(),
                Decision(advice, self.quasi_newton.objection())
            )
        });
    }

    /// Keeps a mistake as the warning, and logs it unless it is the same as the last.
    fn warn(&mut self, mistake: Option<Mistake>) {
        if let Some(new) = mistake.filter(|_| mistake != self.warning) {
            self.warning = mistake;
            self.log.line(|| format!("warning: {}", new.text()));
        }
    }

    /// The latest mistake noticed in the host that has done no harm, or none that could be seen.
    pub fn warning(&self) -> Option<&'static str> {
        self.warning.map(Mistake::text)
    }

    pub(crate) fn warning_for_c(&self) -> &'static CStr {
        self.warning.map_or(c"", Mistake::message)
    }

    /// Sets the receiver of one line for each iterate, with the advice and its reason, and of one
    /// for each warning. `None` removes it.
    pub fn set_log_callback(&mut self, callback: Option<LogCallback>) {
        self.log = Log::new(callback);
    }

    /// Says that the host has factorized at the last point recorded and not rejected.
    pub fn factorized(&mut self) -> Result<()> {
        if self.iterates == 0 {
            fail!(OutOfOrder, "no point has been recorded: record the point that was factorized first");
        }
        self.start_cycle();
        self.factorizations += 1;
        Ok(())
    }

    fn start_cycle(&mut self) {
        let State { point, residual } = &self.current;
        self.quasi_newton.factorized(point, residual, |i| self.regularization[i]);
        self.detector.factorized(point);
        self.task = None;
    }

    /// The factorizations that the host has told of.
    pub fn factorizations(&self) -> u64 {
        self.factorizations
    }

    /// The backsolves asked for, one for each adjusted right-hand side included.
    pub fn backsolves(&self) -> u64 {
        self.quasi_newton.backsolves()
    }
}
