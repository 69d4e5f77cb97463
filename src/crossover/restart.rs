//! The simplex method from a given basis, which is usually the optimal one of a similar program.
//!
//! New rows and bounds leave that basis dual feasible, and new columns and costs leave it primal
//! feasible, so one of the two methods has all the work. Any other basis takes both in turn.

use super::guess::{Units, ordinary_multiplier};
use super::lp::Lp;
use super::lu::Lu;
use super::simplex::{Endless, Plan};
use super::tableau::{SINGULAR, State, Tableau};
use super::vertex::STRICTEST;
use super::{Basis, BasisStatus, Vertex, require_entries};
use crate::form::{self, Scaling};
use crate::kkt::Budget;
use crate::problem::{Model, Point};
use crate::support::error::Result;
use std::cell::RefCell;
use std::sync::Arc;

/// The work may always be that of this many factorizations of the basis. An interior point solve with its
/// crossover takes at least as many, of matrices that are no sparser.
const LEAST_FACTORIZATIONS: usize = 5;

/// What the check says of a point.
pub(crate) struct Verdict {
    pub passes: bool,
    /// Its largest residual.
    pub error: f64,
}

/// Checks what a restart finds, on the user's own data, and keeps what passes.
pub(crate) trait Judge {
    /// `can_improve` says that a point which does not pass will be worked on further.
    fn optimum(&mut self, point: Point, can_improve: bool) -> Result<Verdict>;
    /// Whether these row multipliers prove that no point is feasible.
    fn farkas(&mut self, y: &[f64]) -> Result<bool>;
    /// Whether x is feasible, and the objective falls without end along `ray`.
    fn ray(&mut self, x: Vec<f64>, ray: &[f64]) -> Result<bool>;
}

/// The factorization of a vertex's basis, which saves the next restart from making one.
#[derive(Default)]
pub(crate) struct Factors(Option<Lu>);

/// One run, and the count of its work. An error means that another method must take over.
pub(crate) struct Restart<'a> {
    /// A linear minimization with a stored matrix, its scaling, and the sizes of its scaled data.
    pub model: &'a Model,
    pub scaling: &'a Scaling,
    pub sizes: form::Units,
    pub judge: &'a mut dyn Judge,
    pub budget: Budget<'a>,
    /// The most work, in the unit of [`Vertex::work`].
    pub allowance: usize,
    pub pivots: u64,
    pub factorizations: u64,
}

impl Restart<'_> {
    /// Pivots from `basis`, which may be singular or have any number of basic entries, until the judge
    /// has passed something. Gives the last basis.
    ///
    /// `factors` are those of `last` before, and of that basis afterwards.
    pub fn run(&mut self, basis: &Basis, last: Option<&Vertex>, factors: &mut Factors) -> Result<Vertex> {
        let (model, last, lu) = (self.model, last.map(|last| &last.lp), factors.0.take());
        require_entries(self.budget, model.matrix.nnz() + model.cols() + model.rows())?;
        let ordinary =
            ordinary_multiplier(model, &self.scaling.cols, |j| basis.cols[j] == BasisStatus::Basic);
        let lp =
            Lp::new(model, Units::new(self.scaling, self.sizes.primal, self.sizes.dual.min(ordinary)), last);
        let x = basis.statuses().enumerate().map(|(j, status)| match status {
            BasisStatus::Lower if lp.lower[j].is_finite() => lp.lower[j],
            BasisStatus::Upper if lp.upper[j].is_finite() => lp.upper[j],
            _ => 0.0,
        });
        let mut tableau = Tableau::new(&lp, x.collect(), vec![0.0; lp.num_variables()], self.budget);
        let lu = lu.filter(|_| last.is_some_and(|last| Arc::ptr_eq(&last.columns, &lp.columns)));
        let spent = lu.as_ref().map_or(0, Lu::work);
        let ending = tableau.take_basis(&basis.basic(), lu).and_then(|()| {
            let allowance = self.allowance.max(LEAST_FACTORIZATIONS * tableau.lu.factor_work());
            self.pivot(&mut tableau, spent.saturating_add(allowance))
        });
        (self.pivots, self.factorizations) = (tableau.pivots, tableau.factorizations);
        ending?;
        let (basis, work) = (tableau.basis(), tableau.work() - spent);
        let Tableau { x, d, lu, .. } = tableau;
        factors.0 = Some(lu);
        Ok(Vertex { basis, work, lp, x, d })
    }

    fn pivot(&mut self, tableau: &mut Tableau, work: usize) -> Result<()> {
        let judge = RefCell::new(&mut *self.judge);
        let mut prover = |tableau: &mut Tableau, step: Endless| match step {
            Endless::Dual(p) => judge.borrow_mut().farkas(&tableau.farkas_vector(p)),
            Endless::Primal(q) => {
                let (x, ray) = tableau.point_and_ray(q);
                judge.borrow_mut().ray(x, &ray)
            }
        };
        let plan = Plan { near_optimal: false, pivots: u64::MAX, work };
        tableau.settle(plan, &mut prover, |point, strictness| {
            judge.borrow_mut().optimum(point, strictness > STRICTEST)
        })
    }
}

impl Tableau<'_> {
    /// Makes a basis of as many of `basic` as it can. `lu` is a factorization of some basis of this matrix.
    fn take_basis(&mut self, basic: &[u32], lu: Option<Lu>) -> Result<()> {
        let is_theirs = |lu: &Lu| {
            basic.len() == self.lp.num_rows() && lu.basic().all(|j| basic.binary_search(&(j as u32)).is_ok())
        };
        let fits = lu.as_ref().is_some_and(is_theirs);
        self.lu = lu.unwrap_or_default();
        if !fits {
            return self.choose_basis(basic, SINGULAR).map(drop);
        }
        basic.iter().for_each(|&j| self.state[j as usize] = State::Basic);
        Ok(())
    }

    /// The row of B⁻¹ for the basic variable p, in the user's units. Its sign gives p a multiplier that
    /// points at the bound which p violates.
    fn farkas_vector(&mut self, p: usize) -> Vec<f64> {
        let mut cost = vec![0.0; self.x.len()];
        cost[p] = if self.x[p] < self.lp.lower[p] { -1.0 } else { 1.0 };
        let y = self.multipliers(&cost).into_iter().zip(self.lp.num_cols()..);
        y.map(|(y, j)| y * self.lp.units.of_multiplier(j)).collect()
    }

    /// In the user's units, the basic solution without its shifts, and the edge along which xq improves it.
    fn point_and_ray(&mut self, q: usize) -> (Vec<f64>, Vec<f64>) {
        let (mut x, mut ray) = (self.x.clone(), vec![0.0; self.x.len()]);
        ray[q] = -self.d[q].signum();
        let unscaled = [&mut x, &mut ray].map(|values| {
            self.complete_values(values, &[]);
            (0..self.lp.num_cols()).map(|j| values[j] * self.lp.units.of_value(j)).collect()
        });
        unscaled.into()
    }
}
