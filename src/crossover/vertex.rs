//! Crossover for a linear program: a first basis, the pushes, simplex pivots, and the check.

use super::guess::{Variable, scaled_variables};
use super::lp::Lp;
use super::simplex::Simplex;
use super::tableau::{State, Tableau};
use super::{Basis, BasisStatus, Task, require_entries};
use crate::check::Solution;
use crate::problem::Point;
use crate::support::error::{Result, fail};

/// The simplex method's tolerances are multiplied by each of these in turn, until the check passes.
const STRICTNESS: [f64; 3] = [1.0, 1e-2, 1e-4];
/// A value this near a bound, or a reduced cost this near zero, is put there if the check allows it.
/// In typical sizes: a few hundred roundings of the data.
const SNAP: f64 = 1e-13;

/// An optimal basis, with what its ranges are computed from.
pub(crate) struct Vertex {
    pub basis: Basis,
    pub(super) lp: Lp,
    pub(super) x: Vec<f64>,
    pub(super) d: Vec<f64>,
}

impl Task<'_> {
    /// An optimal basic solution whose residuals are within `tolerance`, or no larger than the interior point's.
    pub fn find_vertex(&mut self, tolerance: f64) -> Result<(Solution, Vertex)> {
        let (mut variables, units) = scaled_variables(self.model, self.interior);
        variables.iter_mut().for_each(|variable| *variable = variable.complementary());
        require_entries(self.budget, self.model.matrix.nnz() + variables.len())?;
        let (lp, budget) = (Lp::new(self.model, &variables, units), self.budget);
        let (x, d) = variables.iter().map(|v| (v.value, v.multiplier)).unzip();
        let mut tableau = Tableau::new(&lp, x, d, budget);
        let solution = self.pivot_to_optimum(&mut tableau, &variables, tolerance);
        (self.pivots, self.factorizations) = (tableau.pivots, tableau.factorizations);
        let mut cols: Vec<BasisStatus> = (0..lp.num_variables()).map(|j| status(&tableau, j)).collect();
        let (rows, Tableau { x, d, .. }) = (cols.split_off(lp.num_cols()), tableau);
        Ok((solution?, Vertex { basis: Basis { cols, rows }, lp, x, d }))
    }

    fn pivot_to_optimum(
        &mut self,
        tableau: &mut Tableau,
        variables: &[Variable],
        tolerance: f64,
    ) -> Result<Solution> {
        tableau.guess_basis(variables)?;
        let pushes = tableau.push_all()?;
        let pushed = tableau.pivots;
        (self.log)(&format!(
            "Crossover: {} primal and {} dual pushes, with {pushed} pivots",
            pushes.primal, pushes.dual
        ));
        let mut error = f64::INFINITY;
        for (turn, strictness) in (1..).zip(STRICTNESS) {
            let allowed = if turn < STRICTNESS.len() {
                tolerance
            } else {
                tolerance.max(self.interior.residuals.worst())
            };
            Simplex::new(tableau, strictness, self.interior.residuals.worst()).run(tableau)?;
            for snap in [SNAP, 0.0] {
                let solution = (self.assess)(basic_solution(tableau, snap))?;
                error = solution.residuals.worst();
                if error <= allowed {
                    (self.log)(&format!("Crossover: {} simplex pivots", tableau.pivots - pushed));
                    return Ok(solution);
                }
            }
            if tableau.updates() > 0 {
                tableau.refactorize()?;
            }
        }
        fail!(Internal, "the basic solution has a residual of {error:.1e}")
    }
}

fn status(tableau: &Tableau, j: usize) -> BasisStatus {
    match tableau.state[j] {
        State::Basic => BasisStatus::Basic,
        State::Upper => BasisStatus::Upper,
        State::Fixed if tableau.d[j] < 0.0 => BasisStatus::Upper,
        State::Lower | State::Fixed => BasisStatus::Lower,
        State::Between => BasisStatus::Free,
    }
}

fn basic_solution(tableau: &Tableau, snap: f64) -> Point {
    let Tableau { x, d, .. } = tableau;
    tableau.lp.user_point(
        |j| [tableau.resting_value(j), 0.0].into_iter().find(|at| (x[j] - at).abs() <= snap).unwrap_or(x[j]),
        |j| if tableau.dual_violation(j) > 0.0 || d[j].abs() <= snap { 0.0 } else { d[j] },
    )
}
