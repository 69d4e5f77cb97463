//! A basis with its factorization, values x and reduced costs d, and the steps that change them.
//!
//! With α = B⁻¹[A −I], moving a nonbasic xq by t changes each basic xp by −t αpq. Moving the reduced
//! cost of a basic p by −t changes each nonbasic dq by −t αpq.
//!
//! Steps only ever update x and d. Whatever error or deliberate shift they hold acts as a small
//! change to the right-hand side or the costs, until they are computed afresh.

use super::lists::{Accumulator, Entry, Order, pairs};
use super::lp::Lp;
use super::lu::{Lu, NEGLIGIBLE, Upkeep};
use crate::kkt::Budget;
use crate::linalg::compensated::Sum;
use crate::linalg::rounding::ROUNDING;
use crate::support::error::Result;
use std::mem::take;

/// A basis is singular when a pivot is below this share of its column. The usual value.
pub(super) const SINGULAR: f64 = 1e-11;
/// A pivot is refused when its two computations differ by more than this, relatively.
const PIVOT_ERROR: f64 = 1e-6;
/// Most solves for x or d. Each gains the digits that the basis's condition leaves.
const MAX_REFINEMENTS: usize = 5;
/// Refinement ends with a correction below this, in typical sizes: what it leaves is far smaller.
const REFINED: f64 = 1e-9;
/// The share of a sum's terms that rounding the data explains. The check allows several times as much.
pub(super) const DATA_ROUNDING: f64 = ROUNDING / 8.0;
/// What a pivot's ratio test and updates spend on an entry of its row or column, in the time that a solve
/// spends on one. From profiles of Netlib.
const ALPHA_COST: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    Basic,
    Lower,
    Upper,
    /// Nonbasic, with equal bounds.
    Fixed,
    /// Nonbasic and at no bound: superbasic, or free.
    Between,
}

/// What came of an attempt to exchange two variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Accepted,
    /// The factorization was inaccurate and is now new, so the step must be found again.
    Retry,
    /// The pivot is mere rounding.
    Refused,
}

pub(super) struct Tableau<'a> {
    pub lp: &'a Lp,
    pub budget: Budget<'a>,
    pub state: Vec<State>,
    pub x: Vec<f64>,
    pub d: Vec<f64>,
    /// The magnitudes of the terms of each row and of each nonbasic dj, when they were last computed afresh.
    pub row_terms: Vec<f64>,
    pub cost_terms: Vec<f64>,
    /// The right-hand side in [A −I] x = 0, which [`Self::absorb`] changes by no more than rounding.
    rhs: Vec<Entry>,
    /// The latest column of α, and the nonbasic part of the latest row.
    pub column: Vec<Entry>,
    pub row: Vec<Entry>,
    pub pivots: u64,
    pub factorizations: u64,
    /// Factorizations that found the basis singular, and replaced columns.
    pub repairs: u64,
    pub lu: Lu,
    /// Entries touched outside the factors.
    own_work: usize,
    /// The latest row of B⁻¹.
    inverse_row: Vec<Entry>,
    prices: Accumulator,
}

impl<'a> Tableau<'a> {
    /// With every variable nonbasic, until [`Self::choose_basis`].
    pub fn new(lp: &'a Lp, x: Vec<f64>, d: Vec<f64>, budget: Budget<'a>) -> Self {
        let (state, column, row, lu, inverse_row, mut prices): (_, _, _, _, _, Accumulator) =
            Default::default();
        prices.grow(lp.num_variables());
        let mut tableau = Self {
            lp,
            budget,
            state,
            x,
            d,
            column,
            row,
            pivots: 0,
            factorizations: 0,
            repairs: 0,
            lu,
            own_work: 0,
            row_terms: vec![0.0; lp.num_rows()],
            cost_terms: vec![0.0; lp.num_variables()],
            rhs: Vec::new(),
            inverse_row,
            prices,
        };
        tableau.state = (0..lp.num_variables()).map(|j| tableau.resting_state(j)).collect();
        tableau
    }

    /// The state that variable j has when it is nonbasic at its present value.
    fn resting_state(&self, j: usize) -> State {
        match (self.x[j], self.lp.lower[j], self.lp.upper[j]) {
            (_, lower, upper) if lower == upper => State::Fixed,
            (x, lower, _) if x <= lower => State::Lower,
            (x, _, upper) if x >= upper => State::Upper,
            _ => State::Between,
        }
    }

    /// Makes variable j nonbasic at this value.
    pub fn rest(&mut self, j: usize, value: f64) {
        self.x[j] = value;
        self.state[j] = self.resting_state(j);
    }

    /// The nearer bound of variable j, or zero if it is free.
    pub fn resting_value(&self, j: usize) -> f64 {
        let (x, lower, upper) = (self.x[j], self.lp.lower[j], self.lp.upper[j]);
        let nearer = if x - lower <= upper - x { lower } else { upper };
        if nearer.is_finite() { nearer } else { 0.0 }
    }

    /// Makes a basis of the candidates that are independent to `tolerance`, and of rows' variables.
    /// Returns how many candidates it has.
    pub fn choose_basis(&mut self, candidates: &[u32], tolerance: f64) -> Result<usize> {
        self.factorizations += 1;
        self.lu.factorize(&self.lp.columns, self.lp.num_rows(), candidates, tolerance, self.budget)?;
        candidates.iter().for_each(|&j| self.state[j as usize] = self.resting_state(j as usize));
        self.lu.basic().for_each(|j| self.state[j] = State::Basic);
        Ok(candidates.iter().filter(|&&j| self.state[j as usize] == State::Basic).count())
    }

    pub fn refactorize(&mut self) -> Result<()> {
        let basic: Vec<u32> =
            (0..self.state.len() as u32).filter(|&j| self.state[j as usize] == State::Basic).collect();
        self.repairs += u64::from(self.choose_basis(&basic, SINGULAR)? < basic.len());
        Ok(())
    }

    pub fn updates(&self) -> usize {
        self.lu.updates()
    }

    /// The modelled time so far; see [`Lu::work`].
    pub fn work(&self) -> usize {
        self.lu.work() + self.own_work
    }

    pub fn compute_column(&mut self, q: usize) {
        self.lu.solve(&self.lp.columns[q], NEGLIGIBLE, &mut self.column);
        self.own_work += ALPHA_COST * self.column.len();
    }

    pub fn compute_row(&mut self, p: usize) {
        self.lu.solve_transposed(&[Entry::new(p, 1.0)], NEGLIGIBLE, &mut self.inverse_row);
        for (i, value) in pairs(&self.inverse_row) {
            self.prices.add_multiple(value, &self.lp.rows[i]);
            self.own_work += self.lp.rows[i].len();
        }
        self.row.clear();
        self.prices.drain(Order::Ascending, |_, j, value| {
            if value.abs() > NEGLIGIBLE && self.state[j] != State::Basic {
                self.row.push(Entry::new(j, value));
            }
        });
        self.own_work += ALPHA_COST * self.row.len();
    }

    /// In place of [`Self::compute_column`], when only an exchange needs it.
    pub fn prepare_entering(&mut self, q: usize) {
        self.lu.solve_lower(&self.lp.columns[q], NEGLIGIBLE);
    }

    /// In place of [`Self::compute_row`], when only an exchange needs it.
    pub fn prepare_leaving(&mut self, p: usize) {
        self.lu.solve_upper_transposed(&[Entry::new(p, 1.0)], NEGLIGIBLE);
    }

    /// Moves xq, whose column is the latest, by `step`.
    pub fn move_values(&mut self, q: usize, step: f64) {
        if step != 0.0 {
            self.x[q] += step;
            pairs(&self.column).for_each(|(p, alpha)| self.x[p] -= step * alpha);
        }
    }

    /// Moves dp, whose row is the latest, by −`step`.
    pub fn move_costs(&mut self, p: usize, step: f64) {
        if step != 0.0 {
            self.d[p] -= step;
            pairs(&self.row).for_each(|(q, alpha)| self.d[q] -= step * alpha);
        }
    }

    /// Checks the pivot `alpha` of the latest row and column.
    pub fn judge_pivot(&mut self, alpha: f64) -> Result<Verdict> {
        Ok(if self.lu.pivot_error(alpha) <= PIVOT_ERROR {
            Verdict::Accepted
        } else if self.lu.updates() > 0 {
            self.refactorize()?;
            Verdict::Retry
        } else {
            Verdict::Refused
        })
    }

    /// Variable q enters the basis, and p leaves it to rest at `value`.
    pub fn exchange(&mut self, p: usize, value: f64, q: usize, alpha: f64) -> Result<()> {
        self.rest(p, value);
        (self.state[q], self.d[q]) = (State::Basic, 0.0);
        self.pivots += 1;
        match self.lu.update(p, q, alpha) {
            Upkeep::Sound => Ok(()),
            Upkeep::Refactorize => self.refactorize(),
        }
    }

    /// Puts every nonbasic variable at its bound, and solves for the basic ones.
    pub fn compute_values(&mut self) {
        for j in 0..self.x.len() {
            if self.state[j] == State::Basic { self.x[j] = 0.0 } else { self.rest(j, self.resting_value(j)) }
        }
        let (mut x, rhs) = (take(&mut self.x), take(&mut self.rhs));
        self.row_terms = self.complete_values(&mut x, &rhs);
        (self.x, self.rhs) = (x, rhs);
    }

    /// Solves [A −I] x = `rhs` for the basic entries of x, and gives the magnitudes of each row's terms.
    pub fn complete_values(&mut self, x: &mut [f64], rhs: &[Entry]) -> Vec<f64> {
        let mut sums = Vec::new();
        for _ in 0..MAX_REFINEMENTS {
            sums = self.lp.residual(x);
            pairs(rhs).for_each(|(i, value)| sums[i] = sums[i].plus(value));
            self.lu.solve(&nonzeros(sums.iter().map(|sum| sum.value()).enumerate()), 0.0, &mut self.column);
            if add_correction(x, &self.column) <= REFINED {
                break;
            }
        }
        sums.iter().map(|sum| sum.terms).collect()
    }

    /// Moves the basic xp, whose row is the latest, by `step`, if a change to one right-hand side that is
    /// within the rounding of that row does it. Returns whether it did.
    ///
    /// Rounded data are often infeasible by that much, as when supplies and demands add up to 1 − ε and 1. A
    /// basis puts all of the difference in one place, which may be a row whose own terms are no larger.
    pub fn absorb(&mut self, step: f64) -> bool {
        let reach = |&(i, weight): &(usize, f64)| weight.abs() * self.row_terms[i];
        let widest = pairs(&self.inverse_row).max_by(|a, b| reach(a).total_cmp(&reach(b)));
        let all: f64 = pairs(&self.inverse_row).map(|entry| reach(&entry)).sum();
        let limit = |widest| (DATA_ROUNDING * all).min(ROUNDING * reach(&widest));
        let Some((i, weight)) = widest.filter(|&widest| step.abs() <= limit(widest)) else { return false };
        self.rhs.push(Entry::new(i, step / weight));
        self.compute_column(self.lp.num_cols() + i);
        pairs(&self.column).for_each(|(p, alpha)| self.x[p] -= step / weight * alpha);
        true
    }

    /// Solves Bᵀy = c_B, and sets d = c − [A −I]ᵀy.
    pub fn compute_costs(&mut self) {
        let (lp, y) = (self.lp, self.multipliers(&self.lp.cost));
        self.d.fill(0.0);
        let put = |j: usize, sum: Sum| (self.d[j], self.cost_terms[j]) = (sum.value(), sum.terms);
        lp.price(&lp.cost, &y, |j| self.state[j] != State::Basic, put);
    }

    /// Solves Bᵀy = the basic part of `cost`.
    pub fn multipliers(&mut self, cost: &[f64]) -> Vec<f64> {
        let (lp, mut y, mut residual) = (self.lp, vec![0.0; self.lp.num_rows()], cost.to_vec());
        for turn in 0..MAX_REFINEMENTS {
            if turn > 0 {
                lp.price(cost, &y, |j| self.state[j] == State::Basic, |j, sum| residual[j] = sum.value());
            }
            let residual = nonzeros(self.lu.basic().map(|j| (j, residual[j])));
            self.lu.solve_transposed(&residual, 0.0, &mut self.inverse_row);
            if add_correction(&mut y, &self.inverse_row) <= REFINED {
                break;
            }
        }
        for (y, j) in y.iter_mut().zip(lp.num_cols()..).filter(|&(_, j)| self.state[j] == State::Basic) {
            *y = 0.0 - cost[j];
        }
        y
    }

    /// How far xj is outside its bounds; negative inside them.
    pub fn primal_violation(&self, j: usize) -> f64 {
        (self.lp.lower[j] - self.x[j]).max(self.x[j] - self.lp.upper[j])
    }

    /// How far dj is on the wrong side of zero; negative on the right side.
    pub fn dual_violation(&self, j: usize) -> f64 {
        match self.state[j] {
            State::Lower => -self.d[j],
            State::Upper => self.d[j],
            State::Between => self.d[j].abs(),
            State::Basic | State::Fixed => 0.0,
        }
    }
}

fn nonzeros(values: impl Iterator<Item = (usize, f64)>) -> Vec<Entry> {
    values.filter(|&(_, value)| value != 0.0).map(|(k, value)| Entry::new(k, value)).collect()
}

/// Returns the largest change, relative to 1 + the new value.
fn add_correction(values: &mut [f64], correction: &[Entry]) -> f64 {
    pairs(correction).fold(0.0, |largest, (k, change)| {
        values[k] += change;
        (change.abs() / (1.0 + values[k].abs())).max(largest)
    })
}
