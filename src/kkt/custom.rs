//! The back end that hands the augmented system, or a reduced one, to the caller's own linear solver.

use super::formulation::{self, Candidate};
use super::ldl::{Ordering, Plan, Precision};
use super::reduced::Reduced;
use super::{Backend, Budget, Cost, DirectSettings, Factorization, Formulation, Tolerance};
use crate::problem::Model;
use crate::support::control::Control;
use crate::support::error::Result;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A caller's solver for the symmetric quasi-definite matrix
///
/// ```text
/// [ -(Q + D)  Aᵀ ]
/// [     A     R  ]
/// ```
///
/// of the presolved and scaled problem, where D and R are positive diagonal matrices.
pub trait LinearSolver: Send {
    /// Receives the pattern of the lower triangle in compressed columns, counted from 0. Rows ascend
    /// within a column, and each begins with its diagonal entry. The first `num_negative` pivots
    /// are negative and the rest positive. Called again whenever the pattern changes.
    fn analyse(&mut self, num_negative: usize, col_starts: &[i64], row_indices: &[i32]) -> Result<()>;

    /// Factorizes the matrix with these values. Return `Ok(false)` if it is numerically singular:
    /// the call is then repeated with more regularization. An error ends the solve.
    fn factorize(&mut self, values: &[f64]) -> Result<bool>;

    /// Overwrites the right-hand side with the solution. An error ends the solve.
    fn solve(&mut self, rhs: &mut [f64]) -> Result<()>;

    /// The cost of a factorization divided by that of a solve, asked for after each analysis.
    /// `quasi_newton=auto` follows it. Without it, a ratio is estimated from the pattern.
    fn cost_ratio(&self) -> Option<f64> {
        None
    }

    /// Return `true` to get the smaller matrix that the built-in solver would factorize, in which some
    /// columns of A are eliminated. It is quasi-definite too, and positive definite if `num_negative` is 0.
    fn takes_reduced_system(&self) -> bool {
        false
    }

    /// Receives the built-in solver's fill-reducing ordering of a reduced system, just before
    /// [`Self::analyse`]: `order[k]` is the row and column to eliminate in step `k`.
    fn suggest_order(&mut self, _order: &[i32]) -> Result<()> {
        Ok(())
    }
}

/// The caller's solver, held by the solver handle and by the one back end that is alive.
pub(crate) type SharedLinearSolver = Arc<Mutex<Box<dyn LinearSolver>>>;

fn lock(solver: &SharedLinearSolver) -> MutexGuard<'_, Box<dyn LinearSolver>> {
    solver.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The diagonal of a reduced system grows by this share, so that dependent rows keep a pivot. It is a hundred
/// times what the built-in solver adds, since the caller's may have no rule for vanishing pivots.
const BOOST: f64 = 1e-13;

pub(crate) struct Custom {
    solver: SharedLinearSolver,
    system: Reduced,
    /// `None` for the whole augmented system.
    formulation: Option<Formulation>,
    values: Vec<f64>,
    solution: Vec<f64>,
    cost: Cost,
    control: Control,
}

impl Custom {
    pub fn new(
        model: &Model,
        solver: SharedLinearSolver,
        settings: &DirectSettings,
        control: &Control,
    ) -> Result<Self> {
        let budget = Budget::new(control, settings.memory_limit);
        let takes_reduced = lock(&solver).takes_reduced_system();
        let (system, formulation, plan) = if takes_reduced {
            let Candidate { formulation, mut reduced, plan } = formulation::choose(model, settings, budget)?;
            reduced.sort_rows();
            lock(&solver).suggest_order(&plan.order().iter().map(|&v| v as i32).collect::<Vec<_>>())?;
            (reduced, Some(formulation), Some(plan.cost()))
        } else {
            (Reduced::new(model, None, |_| false, budget)?, None, None)
        };
        let pattern = system.pattern();
        let starts: Vec<i64> = pattern.start.iter().map(|&start| start as i64).collect();
        let indices: Vec<i32> = pattern.index.iter().map(|&index| index as i32).collect();
        lock(&solver).analyse(system.num_kept(), &starts, &indices)?;
        let stated = lock(&solver).cost_ratio().filter(|ratio| ratio.is_finite() && *ratio > 0.0);
        let (factor_time, solve_time) = match (stated, plan) {
            // The caller's backsolve is taken to dwarf our own vector work.
            (Some(ratio), _) => (ratio, 1.0),
            (None, Some(cost)) => (cost.factor_time, cost.solve_time),
            (None, None) => {
                let cost = Plan::new(pattern, Ordering::MinimumFill, budget.holding(system.bytes()))?.cost();
                (cost.factor_time, cost.solve_time)
            }
        };
        let cost =
            Cost { factor_time, solve_time, bytes: 12 * indices.len() + system.bytes(), ..Cost::default() };
        let values = vec![0.0; indices.len()];
        let solution = vec![0.0; if takes_reduced { system.size() } else { 0 }];
        Ok(Self { solver, system, formulation, values, solution, cost, control: control.clone() })
    }
}

impl Backend for Custom {
    fn factorize(&mut self, model: &Model, diagonal: &[f64], delta: f64) -> Result<Factorization> {
        let boost = if self.formulation.is_some() { BOOST } else { 0.0 };
        self.system.assemble(
            model,
            diagonal,
            delta,
            (boost, Precision::Double),
            &mut self.values,
            &self.control,
        )?;
        let done = lock(&self.solver).factorize(&self.values)?;
        Ok(if done { Factorization::Done } else { Factorization::Singular })
    }

    fn solve(&mut self, model: &Model, rhs: &mut [f64], _: Tolerance) -> Result<()> {
        if self.formulation.is_none() {
            return lock(&self.solver).solve(rhs);
        }
        self.system.reduce(model, rhs)?;
        self.solution
            .iter_mut()
            .enumerate()
            .for_each(|(index, entry)| *entry = rhs[self.system.place(index)]);
        lock(&self.solver).solve(&mut self.solution)?;
        self.solution.iter().enumerate().for_each(|(index, &entry)| rhs[self.system.place(index)] = entry);
        self.system.expand(model, rhs)
    }

    fn cost(&self) -> Cost {
        self.cost
    }

    fn describe(&self) -> String {
        let name = self.formulation.unwrap_or(Formulation::Augmented).describe(&self.system);
        format!("{name} with {} entries, for the caller's linear solver", self.values.len())
    }

    fn formulation(&self) -> Option<Formulation> {
        self.formulation
    }

    fn pivots_on_delta(&self) -> bool {
        self.system.num_kept() > 0
    }

    fn begin_solve(&mut self, control: &Control) {
        self.control = control.clone();
    }
}
