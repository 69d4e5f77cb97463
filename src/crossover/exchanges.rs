//! Solves a quadratic program from the active set of a similar one, by the primal-dual active set method
//! of Hintermüller, Ito and Kunisch (2002).
//!
//! A guess holds some columns of the standard form at their bounds, and solves for the rest as
//! [`super::active_set`] does. Every bound that this violates is then held, and every one with a multiplier
//! of the wrong sign is released. From a good guess a few such exchanges are enough. The method need not
//! converge, so the search ends once they stop getting fewer.
//!
//! A held column gets a huge diagonal entry in place of being removed. So all guesses, of all solves on one
//! pattern, share an analysis and allocate nothing, and a guess that is the last one again shares its factor.

use super::Judge;
use crate::form::{Form, Scaling};
use crate::kkt::{Direct, DirectSettings, Factorization, System, Tolerance};
use crate::linalg::rounding::{NOISE, ROUNDING};
use crate::linalg::sparse::Refill;
use crate::linalg::vector::{dot, larger, max_norm};
use crate::linalg::{PrimalDual, Spare};
use crate::problem::{Model, Point};
use crate::support::control::Control;
use crate::support::error::Result;
use std::ops::ControlFlow;

/// ρ and δ, and the diagonal entry of a held column, in typical sizes.
const REGULARIZATION: f64 = 1e-8;
const HELD: f64 = 1e40;
/// The most guesses, and the most in a row that leave no fewer obstacles than an earlier one. Tuned on
/// control, portfolio and Maros–Mészáros sequences.
const MAX_GUESSES: usize = 12;
const PATIENCE: usize = 3;
/// A violation this many times the size of the start shows a guess whose equations are singular, so that only ρ and δ
/// have stopped the step. No search on those sequences recovered from one.
const WILD: f64 = 1e4;
/// Most Newton steps for a guess. They end sooner with one that does not cut the residual to this share.
const MAX_STEPS: usize = 10;
const PROGRESS: f64 = 0.5;
/// Refinement ends at this relative residual, well within what the check sets aside.
const REFINED: f64 = ROUNDING / 4.0;
/// One that is this many times the residual is no error of the solve, so refinement can be left out.
const CLEAR_MARGIN: f64 = 1e3;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Hold {
    No,
    Lower,
    Upper,
}

/// A guess that took a factorization, as a log shows it.
pub(crate) struct Guessed {
    pub objective: f64,
    /// The largest violation of a bound, and of a multiplier's sign, in typical sizes.
    pub violations: PrimalDual<f64>,
}

/// One search, and who takes part in it.
pub(crate) struct Search<'a> {
    /// The model that the form was filled from.
    pub model: &'a Model,
    pub start: &'a Point,
    pub judge: &'a mut dyn Judge,
    /// Sees each new guess with the system, whose work it may count. It may end the search.
    pub watch: &'a mut dyn FnMut(Guessed, &mut System) -> ControlFlow<()>,
    pub spare: &'a Spare,
}

/// A standard form with its analysed system, and the vectors of a search.
pub(crate) struct Exchanges {
    pub system: System,
    form: Form,
    settings: DirectSettings,
    holds: Vec<Hold>,
    /// The columns that are held in the factor; empty if there is none.
    factorized: Vec<bool>,
    /// The start, in the form's variables.
    start: Point,
    /// x and y in the layout of an iterate, and c + Qx − Aᵀy.
    iterate: Vec<f64>,
    reduced_costs: Vec<f64>,
    /// The right-hand side of the next Newton step, and room for a product.
    residual: Vec<f64>,
    product: Vec<f64>,
    objective: f64,
}

impl Exchanges {
    /// Becomes that of `model`, if it has the same pattern and settings. Otherwise it is of no more use.
    pub fn refill(&mut self, model: &Model, scaling: &Scaling, settings: &DirectSettings) -> Result<bool> {
        let change = self.form.refill(model, scaling)?;
        if change != Refill::Unchanged {
            self.factorized.clear();
        }
        Ok(change != Refill::OtherPattern && self.settings == *settings)
    }

    pub fn new(
        model: &Model,
        scaling: &Scaling,
        settings: DirectSettings,
        control: &Control,
    ) -> Result<Self> {
        let form = Form::new(model, scaling)?;
        let system = System::new(&form.model, Box::new(Direct::new(&form.model, &settings, control)?));
        let shape = form.shape();
        Ok(Self {
            system,
            form,
            settings,
            holds: vec![Hold::No; shape.cols],
            factorized: Vec::with_capacity(shape.cols),
            start: Point::default(),
            iterate: vec![0.0; shape.len()],
            reduced_costs: vec![0.0; shape.cols],
            residual: vec![0.0; shape.cols + shape.rows],
            product: vec![0.0; shape.cols],
            objective: 0.0,
        })
    }

    /// Returns whether the judge has passed an optimum.
    pub fn search(&mut self, search: Search) -> Result<bool> {
        self.form.transform(search.model, search.start, &mut self.start)?;
        self.guess_from_start();
        let (Point { x, y, z }, units) = (&self.start, self.form.units);
        let wild_primal = WILD * (max_norm(x) / units.primal).max(1.0);
        let wild_dual = WILD * (max_norm(y).max(max_norm(z)) / units.dual).max(1.0);
        let (mut fewest, mut setbacks) = (usize::MAX, 0);
        for _ in 0..MAX_GUESSES {
            let is_new = !self.holds.iter().map(|&hold| hold != Hold::No).eq(self.factorized.iter().copied());
            if is_new && !self.factorize()? {
                break;
            }
            let threshold = self.solve_guess()?;
            let violations = self.largest_violations();
            let guessed = Guessed { objective: self.objective, violations };
            if is_new && (search.watch)(guessed, &mut self.system).is_break() {
                break;
            }
            if violations.primal > wild_primal || violations.dual > wild_dual {
                break;
            }
            let obstacles = self.exchange(threshold);
            if obstacles == 0 {
                let point = self.user_point(search.model, search.spare)?;
                return Ok(search.judge.optimum(point, false)?.passes);
            }
            (fewest, setbacks) = if obstacles < fewest { (obstacles, 0) } else { (fewest, setbacks + 1) };
            if setbacks == PATIENCE {
                break;
            }
        }
        Ok(false)
    }

    /// Holds each bound that the start violates, or whose multiplier outweighs its distance.
    fn guess_from_start(&mut self) {
        let (model, rate) = (&self.form.model, self.form.units.primal / self.form.units.dual);
        for (j, hold) in self.holds.iter_mut().enumerate() {
            *hold = match self.start.x[j] - rate * self.start.z[j] {
                pushed if pushed < model.col_lower[j] => Hold::Lower,
                pushed if pushed > model.col_upper[j] => Hold::Upper,
                _ => Hold::No,
            };
        }
    }

    /// Returns false if the system is singular.
    fn factorize(&mut self) -> Result<bool> {
        let curvature = self.form.units.dual / self.form.units.primal;
        for (entry, &hold) in self.system.diagonal_mut().iter_mut().zip(&self.holds) {
            *entry = if hold == Hold::No { 0.0 } else { HELD * curvature };
        }
        self.factorized.clear();
        let (rho, delta) = (REGULARIZATION * curvature, REGULARIZATION / curvature);
        if self.system.factorize(&self.form.model, rho, delta)? == Factorization::Singular {
            return Ok(false);
        }
        self.factorized.extend(self.holds.iter().map(|&hold| hold != Hold::No));
        Ok(true)
    }

    /// Takes Newton steps until the guess is solved or is clearly wrong, and gives the size from which a
    /// violation counts. They begin at the start, so that what a wrong guess has done to x or y along a
    /// direction in which they are not unique is forgotten.
    fn solve_guess(&mut self) -> Result<f64> {
        let (shape, model) = (self.form.shape(), &self.form.model);
        for (j, x) in self.iterate[shape.x()].iter_mut().enumerate() {
            *x = match self.holds[j] {
                Hold::No => self.start.x[j].max(model.col_lower[j]).min(model.col_upper[j]),
                Hold::Lower => model.col_lower[j],
                Hold::Upper => model.col_upper[j],
            };
        }
        self.iterate[shape.y()].copy_from_slice(&self.start.y);
        let mut error = self.measure()?;
        for step in 0..MAX_STEPS {
            if error <= REFINED {
                break;
            }
            self.system.solve(&self.form.model, &mut self.residual, Tolerance::default())?;
            let (dx, dy) = self.residual.split_at(shape.cols);
            for ((x, dx), &hold) in self.iterate[shape.x()].iter_mut().zip(dx).zip(&self.holds) {
                *x += if hold == Hold::No { *dx } else { 0.0 };
            }
            self.iterate[shape.y()].iter_mut().zip(dy).for_each(|(y, dy)| *y += dy);
            let before = std::mem::replace(&mut error, self.measure()?);
            let (threshold, violations) = (NOISE.max(CLEAR_MARGIN * error), self.largest_violations());
            if violations.primal.max(violations.dual) > threshold {
                return Ok(threshold);
            }
            if step > 0 && error > PROGRESS * before {
                break;
            }
        }
        Ok(NOISE)
    }

    /// Computes the reduced costs, the objective and the residual, and gives the residual's relative size.
    fn measure(&mut self) -> Result<f64> {
        let (shape, Form { model, units, .. }) = (self.form.shape(), &self.form);
        let (x, y) = (&self.iterate[shape.x()], &self.iterate[shape.y()]);
        let (dual, primal) = self.residual.split_at_mut(shape.cols);
        model.multiply_hessian(x, &mut self.reduced_costs)?;
        model.multiply_both(x, y, primal, &mut self.product)?;
        self.objective = model.offset + dot(&model.cost, x) + 0.5 * dot(&self.reduced_costs, x);
        let mut terms = units.dual;
        for (j, (z, residual)) in self.reduced_costs.iter_mut().zip(dual.iter_mut()).enumerate() {
            let (is_held, size) = (self.holds[j] != Hold::No, z.abs() + model.cost[j].abs());
            *z += model.cost[j] - self.product[j];
            (*residual, terms) = if is_held { (0.0, terms) } else { (*z, larger(size, terms)) };
        }
        primal.iter_mut().zip(&model.row_lower).for_each(|(residual, rhs)| *residual = rhs - *residual);
        Ok(larger(max_norm(dual) / terms, max_norm(primal) / max_norm(x).max(units.primal)))
    }

    /// How far column j is outside its bounds, and its multiplier on the wrong side, in the form's units.
    #[inline(always)]
    fn violations(&self, j: usize) -> PrimalDual<f64> {
        let (model, x) = (&self.form.model, self.iterate[j]);
        let dual = match self.holds[j] {
            Hold::No => 0.0,
            Hold::Lower => -self.reduced_costs[j],
            Hold::Upper => self.reduced_costs[j],
        };
        PrimalDual { primal: larger(model.col_lower[j] - x, x - model.col_upper[j]), dual }
    }

    /// In typical sizes.
    fn largest_violations(&self) -> PrimalDual<f64> {
        let (primal, dual) = (0..self.form.bounded)
            .map(|j| self.violations(j))
            .fold((0.0, 0.0), |most, next| (larger(next.primal, most.0), larger(next.dual, most.1)));
        PrimalDual { primal: primal / self.form.units.primal, dual: dual / self.form.units.dual }
    }

    /// Holds or releases each column with a violation above `threshold`, and returns how many there are.
    fn exchange(&mut self, threshold: f64) -> usize {
        let (units, mut count) = (self.form.units, 0);
        for j in 0..self.form.bounded {
            self.holds[j] = match self.violations(j) {
                PrimalDual { dual, .. } if dual > threshold * units.dual => Hold::No,
                PrimalDual { primal, .. } if primal > threshold * units.primal => {
                    if self.iterate[j] < self.form.model.col_lower[j] { Hold::Lower } else { Hold::Upper }
                }
                _ => continue,
            };
            count += 1;
        }
        count
    }

    fn user_point(&mut self, model: &Model, spare: &Spare) -> Result<Point> {
        let Form { boxed, bounded, .. } = self.form;
        let (lower, upper) = self.iterate[self.form.shape().dual_slack()].split_at_mut(bounded);
        for (j, (&hold, &z)) in self.holds.iter().zip(&self.reduced_costs).enumerate().take(bounded) {
            lower[j] = if hold == Hold::Lower { z.max(0.0) } else { 0.0 };
            if j < boxed {
                upper[j] = if hold == Hold::Upper { (-z).max(0.0) } else { 0.0 };
            }
        }
        self.form.recover_into(model, &self.iterate, Point::spare(model, spare))
    }
}
