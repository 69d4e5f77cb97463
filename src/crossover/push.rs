//! From a complementary point to a basis, by Megiddo's pushes (1991), in the manner of Bixby and
//! Saltzman (1994) and of Schork and Gondzio (2020).
//!
//! A primal push moves a nonbasic variable to a bound, and a dual push moves a basic variable's
//! reduced cost to zero. Each takes at most one pivot, and the point stays optimal throughout.

use super::guess::Variable;
use super::lists::pairs;
use super::ratio::harris;
use super::tableau::{State, Tableau, Verdict};
use crate::support::error::Result;

/// The first basis takes no pivot below this share of its column. A column that is left out merely
/// costs a push. Tuned on the test problems, as are the next two.
const FIRST_PIVOT: f64 = 1e-3;
/// Entries of α up to this never block a push.
const LEAST_PIVOT: f64 = 1e-6;
/// How far a push may carry a value or a reduced cost past its bound, for the sake of a larger pivot.
const OVERSHOOT: f64 = 1e-9;
/// Pushes are repeated at most this often after a singular basis had to be repaired.
const MAX_ROUNDS: usize = 3;

/// How many pushes there were.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pushes {
    pub primal: usize,
    pub dual: usize,
}

impl Tableau<'_> {
    /// Takes as many as it can of the variables that are at no bound, preferring those far from one.
    pub fn guess_basis(&mut self, variables: &[Variable]) -> Result<()> {
        let distances = variables.iter().map(Variable::distance).zip(0..);
        let mut candidates: Vec<(f64, u32)> = distances.filter(|&(distance, _)| distance > 0.0).collect();
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        let candidates: Vec<u32> = candidates.into_iter().map(|(_, j)| j).collect();
        self.choose_basis(&candidates, FIRST_PIVOT).map(drop)
    }

    pub fn push_all(&mut self) -> Result<Pushes> {
        let mut pushes = Pushes::default();
        for _ in 0..MAX_ROUNDS {
            let repairs = self.repairs;
            pushes.primal += self.push_primals()?;
            pushes.dual += self.push_duals()?;
            if self.repairs == repairs {
                break;
            }
        }
        Ok(pushes)
    }

    fn push_primals(&mut self) -> Result<usize> {
        // The model's own order keeps related columns together, and took fewer pivots than an order by value.
        let queue: Vec<usize> =
            (0..self.x.len()).rev().filter(|&j| self.state[j] == State::Between).collect();
        for &q in &queue {
            self.budget.control.check()?;
            while self.state[q] == State::Between && self.push_primal(q)? == Verdict::Retry {}
        }
        Ok(queue.len())
    }

    fn push_primal(&mut self, q: usize) -> Result<Verdict> {
        let target = self.resting_value(q);
        let (direction, limit) = ((target - self.x[q]).signum(), (target - self.x[q]).abs());
        self.compute_column(q);
        // A basic variable that still has a reduced cost must stay at its bound.
        let stop = |tableau: &Self, p: usize, rate: f64| {
            tableau.bound_ahead(p, if tableau.d[p] == 0.0 { rate } else { -tableau.d[p] })
        };
        let room = |p: usize, rate: f64| (stop(self, p, rate) - self.x[p]) * rate.signum();
        if let Some(block) = harris(&self.column, direction, limit, LEAST_PIVOT, room, |_| OVERSHOOT) {
            self.prepare_leaving(block.variable);
            let verdict = self.judge_pivot(block.alpha)?;
            if verdict == Verdict::Accepted {
                let value = stop(self, block.variable, -direction * block.alpha);
                self.move_values(q, direction * block.length);
                self.exchange(block.variable, value, q, block.alpha)?;
            }
            return Ok(verdict);
        }
        self.move_values(q, direction * limit);
        self.rest(q, target);
        Ok(Verdict::Accepted)
    }

    /// Makes each free row basic, since a basis file cannot say that one is not. Returns whether any was not.
    pub fn push_free_rows(&mut self) -> Result<bool> {
        let pivots = self.pivots;
        for q in self.lp.num_cols()..self.x.len() {
            while self.state[q] == State::Between && self.push_free_row(q)? == Verdict::Retry {}
        }
        Ok(self.pivots > pivots)
    }

    /// Where no bound stops the row either way, it takes the place of a free column.
    fn push_free_row(&mut self, q: usize) -> Result<Verdict> {
        self.budget.control.check()?;
        self.compute_column(q);
        let blocked = [1.0, -1.0].into_iter().find_map(|direction| {
            let room = |p, rate| self.primal_room(p, rate);
            let block = harris(&self.column, direction, f64::INFINITY, LEAST_PIVOT, room, |_| 0.0)?;
            Some((block.variable, block.alpha, self.bound_ahead(block.variable, -direction * block.alpha)))
        });
        let free_column = || {
            let columns =
                pairs(&self.column).filter(|&(p, alpha)| p < self.lp.num_cols() && alpha.abs() > LEAST_PIVOT);
            columns.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).map(|(p, alpha)| (p, alpha, 0.0))
        };
        let Some((p, alpha, value)) = blocked.or_else(free_column) else { return Ok(Verdict::Refused) };
        self.prepare_leaving(p);
        let verdict = self.judge_pivot(alpha)?;
        if verdict == Verdict::Accepted {
            self.move_values(q, (self.x[p] - value) / alpha);
            self.exchange(p, value, q, alpha)?;
        }
        Ok(verdict)
    }

    fn push_duals(&mut self) -> Result<usize> {
        let mut queue: Vec<usize> =
            (0..self.x.len()).filter(|&j| self.state[j] == State::Basic && self.d[j] != 0.0).collect();
        queue.sort_by(|&a, &b| self.d[a].abs().total_cmp(&self.d[b].abs()));
        for &p in &queue {
            self.budget.control.check()?;
            while self.state[p] == State::Basic && self.push_dual(p)? == Verdict::Retry {}
        }
        Ok(queue.len())
    }

    fn push_dual(&mut self, p: usize) -> Result<Verdict> {
        let (direction, limit) = (self.d[p].signum(), self.d[p].abs());
        self.compute_row(p);
        let room = |q: usize, rate: f64| self.dual_room(q, rate);
        if let Some(block) = harris(&self.row, direction, limit, LEAST_PIVOT, room, |_| OVERSHOOT) {
            self.prepare_entering(block.variable);
            let verdict = self.judge_pivot(block.alpha)?;
            if verdict == Verdict::Accepted {
                self.move_costs(p, direction * block.length);
                self.exchange(p, self.bound_ahead(p, -direction), block.variable, block.alpha)?;
            }
            return Ok(verdict);
        }
        self.move_costs(p, direction * limit);
        Ok(Verdict::Accepted)
    }
}
