//! How far one cost or one right-hand side may move before the basis stops being optimal.

use super::lists::{Entry, pairs};
use super::tableau::{State, Tableau};
use super::{Ranges, Vertex};
use crate::kkt::Budget;
use crate::support::control::Control;
use crate::support::error::Result;

/// Entries of α up to this are taken for rounding, and end no range.
const LEAST_ENTRY: f64 = 1e-11;

/// The least and greatest t for which quantities that change by −t α stay within their `room`.
fn interval(alphas: &[Entry], room: impl Fn(usize, f64) -> f64) -> (f64, f64) {
    let longest = |direction: f64| {
        let entries = pairs(alphas).filter(|(_, alpha)| alpha.abs() > LEAST_ENTRY);
        entries
            .map(|(j, alpha)| room(j, -direction * alpha).max(0.0) / alpha.abs())
            .fold(f64::INFINITY, f64::min)
    };
    (-longest(-1.0), longest(1.0))
}

impl Vertex {
    /// For the costs of the minimization.
    pub fn cost_ranges(&self, cols: impl Iterator<Item = usize>) -> Result<Ranges> {
        self.ranges(cols, |tableau, j| {
            let (cost, d) =
                (self.lp.cost[j], if tableau.dual_violation(j) > 0.0 { 0.0 } else { tableau.d[j] });
            let (down, up) = match tableau.state[j] {
                State::Basic => {
                    tableau.compute_row(j);
                    interval(&tableau.row, |q, rate| tableau.dual_room(q, rate))
                }
                State::Lower => (-d, f64::INFINITY),
                State::Upper => (f64::NEG_INFINITY, -d),
                State::Fixed => (f64::NEG_INFINITY, f64::INFINITY),
                State::Between => (0.0, 0.0),
            };
            [cost + down, cost + up].map(|end| end * self.lp.units.of_multiplier(j))
        })
    }

    /// A row's right-hand side is the bound nearer its activity, or both bounds of an equation.
    pub fn rhs_ranges(&self, rows: impl Iterator<Item = usize>) -> Result<Ranges> {
        self.ranges(rows.map(|i| self.lp.num_cols() + i), |tableau, j| {
            let (lower, upper) = (self.lp.lower[j], self.lp.upper[j]);
            let (x, state) = (tableau.x[j].max(lower).min(upper), tableau.state[j]);
            let ends = match state {
                _ if lower.is_infinite() && upper.is_infinite() => [lower, upper],
                State::Basic if lower == upper => [x, x],
                State::Basic if tableau.resting_value(j) == lower => [f64::NEG_INFINITY, x],
                State::Basic => [x, f64::INFINITY],
                _ => {
                    tableau.compute_column(j);
                    let (down, up) = interval(&tableau.column, |p, rate| tableau.primal_room(p, rate));
                    match state {
                        State::Lower => [x + down, upper.min(x + up)],
                        State::Upper => [lower.max(x + down), x + up],
                        _ => [x + down, x + up],
                    }
                }
            };
            ends.map(|end| end * self.lp.units.of_value(j))
        })
    }

    fn ranges(
        &self,
        variables: impl Iterator<Item = usize>,
        range: impl Fn(&mut Tableau, usize) -> [f64; 2],
    ) -> Result<Ranges> {
        let control = Control::new(f64::INFINITY, Default::default());
        let budget = Budget::new(&control, f64::INFINITY);
        let mut tableau = Tableau::new(&self.lp, self.x.clone(), self.d.clone(), budget);
        tableau.choose_basis(&self.basis.basic(), 0.0)?;
        let (lower, upper) = variables.map(|j| range(&mut tableau, j).map(|end| end + 0.0).into()).unzip();
        Ok(Ranges { lower, upper })
    }
}
