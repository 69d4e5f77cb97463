//! The three ways to a direction, by callback and by reverse communication, and their step lengths.

use super::layout::{Blocks, Layout, Meaning};
use super::mistakes::Mistake;
use super::{State, Stepper, Task};
use crate::linalg::vector::sums_and_sizes;
use crate::quasi_newton::{Advice, Backsolve, Purpose, Request, RightHandSide, Update};
use crate::step::{LengthLimits, safe_lengths};
use crate::support::error::{Error, ErrorKind, Result, fail};
use std::sync::PoisonError;

/// After a whole Newton step this short, the next may raise μ to what the residuals add to the gap, as the
/// solver's always may. A start that is too small for the solution otherwise jams at the boundary.
/// From tuning, on GLPK, PCx and qpSWIFT.
const JAMMED_LENGTH: f64 = 0.1;

/// A step strays when it turns the primal residual by an angle with this sine, and that residual adds this
/// share of complementarity to the gap. From tuning, on a plain host.
const STRAY: f64 = 0.01;
/// From then on, steps go no more than this share of the way to the boundary. Nearer to it the backsolves
/// get worse so fast that the residual is never removed.
const WARY_FRACTION: f64 = 0.9;

/// Whether the host has been asked for a backsolve, whose result the next call brings.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Turn {
    Begun,
    Asked,
}

impl Stepper {
    fn prepare(&mut self) -> Result<()> {
        self.stopwatch.abandon();
        match self.quasi_newton.advice() {
            Advice::First => {
                fail!(
                    OutOfOrder,
                    "there is no factorization yet: record a point, factorize, and say so first"
                )
            }
            Advice::Reuse => {}
            _ if self.detector.factorizes_silently() => self.start_cycle(),
            _ => {}
        }
        Ok(())
    }

    /// Changes the z and w blocks of a right-hand side, so that the host's own backsolve of it gives
    /// the quasi-Newton direction. For `broyden_bad` and `broyden_sparse` only.
    pub fn adjust(&mut self, linear: [&[f64]; 3], z: &mut [f64], w: &mut [f64]) -> Result<()> {
        if !matches!(self.capacity.update, Update::BroydenBad | Update::BroydenSparse) {
            fail!(
                Unsupported,
                "only broyden_bad and broyden_sparse work by adjusting a right-hand side; use apply"
            );
        }
        let [x, y, s] = linear;
        self.stopwatch.enter();
        self.begin_apply(Blocks { x, y, z, s, w })?;
        self.quasi_newton.advance(&mut self.vector);
        self.detector.adjusted(&self.vector);
        self.layout.scatter_products(&self.vector, z, w);
        self.task = None;
        self.stopwatch.leave(true);
        Ok(())
    }

    /// Begins to apply H to a right-hand side. Go on with [`Self::resume`].
    pub fn begin_apply(&mut self, rhs: Blocks<&[f64]>) -> Result<()> {
        self.prepare()?;
        self.layout.gather(rhs, Meaning::Equations(self.options.dual_sign()), &mut self.incoming.point)?;
        std::mem::swap(&mut self.vector, &mut self.incoming.point);
        let no_linear_part = self.vector[..self.layout.shape.dual_slack().start].iter().all(|&v| v == 0.0);
        self.quasi_newton.begin(
            if no_linear_part { RightHandSide::ProductsOnly } else { RightHandSide::Whole },
            Purpose::Direction,
        );
        self.detector.given(&self.vector, &self.current.residual);
        self.task = Some((Task::Apply, Turn::Begun));
        Ok(())
    }

    /// Begins a whole predictor-corrector step from the current point. Go on with [`Self::resume`].
    pub fn begin_step(&mut self) -> Result<()> {
        self.prepare()?;
        let (shape, State { point, residual }) = (self.layout.shape, &self.current);
        let gap = if self.step.is_jammed { shape.gap_from_residuals(point, residual).sum() } else { 0.0 };
        self.step.residual_gap = gap / shape.pairs.max(1) as f64;
        self.step.begin(&mut self.quasi_newton, point, residual);
        (self.task, self.step_lengths, self.has_step) = (Some((Task::Step, Turn::Begun)), None, false);
        Ok(())
    }

    /// Runs `action` on the backsolve that is due.
    fn with_request<T>(
        &mut self,
        task: Task,
        action: impl FnOnce(Backsolve<'_>, &Layout, &mut super::Detector, &[f64]) -> T,
    ) -> T {
        let request = match task {
            Task::Apply => self.quasi_newton.request(&mut self.vector),
            Task::Step => self.step.request(&mut self.quasi_newton),
        };
        action(request, &self.layout, &mut self.detector, &self.current.point)
    }

    fn take_backsolve(&mut self, task: Task, solved: Blocks<&[f64]>) -> Result<()> {
        let advice = self.quasi_newton.advice();
        let mistake = self.with_request(task, |request, layout, detector, point| {
            layout
                .gather(solved, Meaning::Direction, request.vector)
                .map(|()| detector.solved(point, request.vector, advice))
                .map_err(|error| Error::new(ErrorKind::Callback, format!("the backsolve failed: {error}")))
        })?;
        self.warn(mistake);
        Ok(())
    }

    /// Goes on with what was begun. `true` means that `blocks` hold a right-hand side: backsolve it
    /// in place and call again. `false` means that they hold the direction. To give up, begin anew.
    pub fn resume(&mut self, mut blocks: Blocks<&mut [f64]>) -> Result<bool> {
        let Some((task, turn)) = self.task else {
            fail!(OutOfOrder, "there is nothing to resume: begin an apply or a step first")
        };
        self.layout.check_lengths(blocks.as_slices())?;
        self.task = None;
        self.stopwatch.enter();
        if turn == Turn::Asked {
            self.take_backsolve(task, blocks.as_slices())?;
        }
        let request = match task {
            Task::Apply => self.quasi_newton.advance(&mut self.vector),
            Task::Step => self.step.advance(&mut self.quasi_newton, &self.current.point),
        };
        match (request, task) {
            (Request::Backsolve, _) => {
                let sign = self.options.dual_sign();
                self.with_request(task, |request, layout, detector, _| {
                    detector.requested(request.vector);
                    layout.scatter(request.vector, sign, request.products_only, &mut blocks);
                });
                self.task = Some((task, Turn::Asked));
            }
            (Request::Done, Task::Apply) => self.layout.scatter(&self.vector, 1.0, false, &mut blocks),
            (Request::Done, Task::Step) => {
                self.layout.scatter(self.step.direction(), 1.0, false, &mut blocks);
                let lengths =
                    self.step.safe_lengths(&self.current.point, self.length_limits(), self.options.variant());
                (self.step_lengths, self.has_step) = (Some(lengths), true);
                self.is_jammed = self.quasi_newton.is_fresh() && lengths.min() < JAMMED_LENGTH;
            }
        }
        self.stopwatch.leave(request == Request::Backsolve);
        Ok(request == Request::Backsolve)
    }

    /// Serves the task that was begun with a callback, and writes `out` only on success.
    fn serve(
        &mut self,
        out: Blocks<&mut [f64]>,
        mut backsolve: impl FnMut(Blocks<&mut [f64]>) -> Result<()>,
    ) -> Result<()> {
        let mut exchange = std::mem::take(&mut self.exchange);
        let mut run = || {
            while self.resume(exchange.as_mut_slices())? {
                backsolve(exchange.as_mut_slices())?;
            }
            Ok(())
        };
        // Whatever happens in the callback, the arrays must come back.
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(&mut run));
        (self.exchange, self.task) = (exchange, None);
        let served: Result<()> = outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        let found = &self.exchange;
        served.map(|()| {
            [(out.x, &found.x), (out.y, &found.y), (out.z, &found.z), (out.s, &found.s), (out.w, &found.w)]
                .into_iter()
                .for_each(|(to, from)| to.copy_from_slice(&from[..to.len()]))
        })
    }

    /// Overwrites a right-hand side v with H v. `backsolve` solves the factorized system in place.
    pub fn apply(
        &mut self,
        blocks: Blocks<&mut [f64]>,
        backsolve: impl FnMut(Blocks<&mut [f64]>) -> Result<()>,
    ) -> Result<()> {
        self.begin_apply(blocks.as_slices())?;
        self.serve(blocks, backsolve)
    }

    /// Writes a whole predictor-corrector direction, and returns its primal and dual step lengths.
    pub fn step(
        &mut self,
        direction: Blocks<&mut [f64]>,
        backsolve: impl FnMut(Blocks<&mut [f64]>) -> Result<()>,
    ) -> Result<[f64; 2]> {
        self.layout.check_lengths(direction.as_slices())?;
        self.begin_step()?;
        self.serve(direction, backsolve)?;
        self.step_lengths()
    }

    /// The last whole step's length for x and s, and for y, z and w. Both keep the point inside.
    pub fn step_lengths(&self) -> Result<[f64; 2]> {
        let Some(lengths) = self.step_lengths else { fail!(OutOfOrder, "no whole step has been completed") };
        Ok(lengths.into_array())
    }

    /// Step lengths for the host's own `direction` from the current point: one for x and s, and one
    /// for y, z and w. They follow the rule of a whole step, and so leave room for quasi-Newton steps.
    /// They are for adding the direction, so a host that subtracts its own must pass it negated.
    pub fn safe_step_lengths(&self, direction: Blocks<&[f64]>) -> Result<[f64; 2]> {
        if self.iterates == 0 {
            fail!(OutOfOrder, "no point has been recorded: record the point that the step starts from first");
        }
        let (packed, is_current) = &mut *self.measured.lock().unwrap_or_else(PoisonError::into_inner);
        *is_current = false;
        self.layout.gather(direction, Meaning::Direction, packed)?;
        if self.detector.points_backwards(&self.current.point, packed) {
            fail!(InvalidArgument, "the direction raises the products: {}", Mistake::Subtracts.text());
        }
        *is_current = true;
        Ok(safe_lengths(self.layout.shape, &self.current.point, packed, self.length_limits()).into_array())
    }

    fn length_limits(&self) -> LengthLimits {
        let limits = self.options.length_limits(self.quasi_newton.is_fresh());
        let is_wary = self.has_strayed && self.options.safeguards;
        LengthLimits { fraction: limits.fraction.min(if is_wary { WARY_FRACTION } else { 1.0 }), ..limits }
    }

    /// Whether the whole step to the incoming point shows inexact backsolves while the primal residual
    /// still matters. An exact step shortens that residual, and does not turn it.
    pub(super) fn strays(&self) -> bool {
        let (shape, State { point, residual }) = (self.layout.shape, &self.incoming);
        let residuals = [&self.current.residual, residual].map(|all| &all[shape.primal_equations()]);
        let ([old, both, new], []) = sums_and_sizes(residuals, |[a, b]| ([a * a, a * b, b * b], []));
        both * both < (1.0 - STRAY * STRAY) * old * new
            && shape.gap_from_residuals(point, residual).primal > STRAY * shape.complementarity(point)
    }
}
