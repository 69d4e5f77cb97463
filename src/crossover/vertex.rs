//! Crossover for a linear program: a first basis, the pushes, simplex pivots, and the check.

use super::guess::{Variable, scaled_variables};
use super::lp::Lp;
use super::simplex::{Plan, Prover, Simplex};
use super::tableau::{State, Tableau};
use super::{Basis, BasisStatus, Task, Verdict, require_entries};
use crate::check::Solution;
use crate::problem::Point;
use crate::support::error::{Result, fail};

/// The simplex method's tolerances are multiplied by each of these in turn, until the check passes.
/// The last ones are for values or costs far below the typical ones, which refinement still resolves.
const STRICTNESS: [f64; 6] = [1.0, 1e-2, 1e-4, 1e-8, 1e-13, STRICTEST];
pub(super) const STRICTEST: f64 = 1e-19;
/// From this strictness on, a vertex need only be as good as the interior point.
const LENIENT_STRICTNESS: f64 = 1e-4;
/// An optimal basis has no residual but rounding. One above this is a violation that the pivots have tolerated.
pub(crate) const SHARP_RESIDUAL: f64 = 1e-14;
/// A value this near a bound, or a reduced cost this near zero, is put there if the check allows it.
/// In typical sizes: a few hundred roundings of the data.
const SNAP: f64 = 1e-13;

/// Most pivots for each variable, and for any problem. A solve from scratch seldom takes more.
const PIVOTS_PER_VARIABLE: f64 = 2.0;
const LEAST_PIVOT_LIMIT: u64 = 1000;
/// An interior point with no larger error than this shows the optimal face.
const ACCURATE: f64 = 1e-8;
/// From there the most pivots for each variable are these. A need for more means that the bases are too
/// ill-conditioned to settle. On Netlib and the mixed LPs, none takes over 500 in all.
const PIVOTS_FROM_ACCURATE: f64 = 0.02;

/// A basis, with what its ranges are computed from.
pub(crate) struct Vertex {
    pub basis: Basis,
    /// The modelled time that it took to get here; see [`Tableau::work`].
    pub work: usize,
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
        let (lp, budget) = (Lp::new(self.model, units, None), self.budget);
        let (x, d) = variables.iter().map(|v| (v.value, v.multiplier)).unzip();
        let mut tableau = Tableau::new(&lp, x, d, budget);
        let solution = self.pivot_to_optimum(&mut tableau, &variables, tolerance);
        (self.pivots, self.factorizations) = (tableau.pivots, tableau.factorizations);
        let (basis, work, Tableau { x, d, .. }) = (tableau.basis(), tableau.work(), tableau);
        Ok((solution?, Vertex { basis, work, lp, x, d }))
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
        let error = self.interior.residuals.worst();
        let share = if error <= ACCURATE { PIVOTS_FROM_ACCURATE } else { PIVOTS_PER_VARIABLE };
        let pivots = LEAST_PIVOT_LIMIT + (share * variables.len() as f64) as u64;
        let plan = Plan { near_optimal: true, pivots, work: usize::MAX };
        let mut found = None;
        tableau.settle(plan, &mut |_, _| Ok(false), |point, strictness| {
            let allowed = if strictness <= LENIENT_STRICTNESS { tolerance.max(error) } else { tolerance };
            let Solution { residuals, objective, .. } = *found.insert((self.assess)(point)?);
            // A violation that the tolerances let through can be worth far more than they are.
            let is_suspect = strictness > LENIENT_STRICTNESS
                && residuals.primal.max(residuals.dual) > SHARP_RESIDUAL
                && (objective - self.interior.objective).abs() > tolerance * objective.abs();
            Ok(Verdict { passes: residuals.worst() <= allowed && !is_suspect, error: residuals.worst() })
        })?;
        (self.log)(&format!("Crossover: {} simplex pivots", tableau.pivots - pushed));
        Ok(found.expect("a point has passed"))
    }
}

impl Tableau<'_> {
    /// Pivots with ever stricter tolerances, until `judge` passes the basic solution or `prover` shows that
    /// there is no optimum. `judge` is told the strictness.
    pub(super) fn settle(
        &mut self,
        plan: Plan,
        prover: &mut Prover,
        mut judge: impl FnMut(Point, f64) -> Result<Verdict>,
    ) -> Result<()> {
        let mut error = f64::INFINITY;
        for strictness in STRICTNESS {
            if !Simplex::new(self, strictness, plan, prover).run(self)? {
                return Ok(());
            }
            for snap in [SNAP, 0.0] {
                let verdict = judge(basic_solution(self, snap), strictness)?;
                if verdict.passes {
                    return Ok(());
                }
                error = verdict.error;
            }
            if self.updates() > 0 {
                self.refactorize()?;
            }
        }
        fail!(Internal, "the basic solution has a residual of {error:.1e}")
    }

    pub(super) fn basis(&self) -> Basis {
        let mut cols: Vec<BasisStatus> = (0..self.x.len()).map(|j| status(self, j)).collect();
        Basis { rows: cols.split_off(self.lp.num_cols()), cols }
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
