//! Runs crossover after an optimal solve, and gives its results to the caller.

use super::monitor::Monitor;
use super::options::Options;
use super::{Solution, Solver, Status, policy};
use crate::check::Checker;
use crate::crossover::{Basis, Crossover, CrossoverStatus, Ranges, Task, Vertex};
use crate::kkt::Budget;
use crate::problem::{Model, Point, check_indices};
use crate::support::error::{Result, fail};
use std::sync::Arc;

/// What the last solve's crossover left.
#[derive(Default)]
pub(super) struct Outcome {
    pub report: Crossover,
    pub vertex: Option<Arc<Vertex>>,
    /// −1 when the vertex is that of a maximization's negated costs.
    pub sign: f64,
}

/// Replaces the interior optimum `solution` if crossover is wanted and succeeds, which may make a
/// near-optimal `status` optimal. `model` is a minimization.
pub(super) fn run(
    model: &Model,
    status: &mut Status,
    solution: &mut Solution,
    options: &Options,
    monitor: &mut Monitor,
) -> Outcome {
    if !options.crossover || !matches!(status, Status::Optimal | Status::NearOptimal) {
        return Outcome::default();
    }
    if model.operator.is_some() {
        monitor.say(|| "Crossover is left out, since it needs stored matrices".into());
        return Outcome::default();
    }
    let (control, started) = (monitor.control.clone(), monitor.control.seconds());
    monitor.say(|| "Crossover from the interior optimum".into());
    let (tolerance, checker) = (options.tolerance, Checker::new(model));
    let mut task = Task {
        model,
        interior: solution,
        assess: &|point| Ok(checker.assess(point)?.solution),
        log: &mut |line| monitor.say(|| line.into()),
        budget: Budget::new(&control, policy::memory_limit(options)),
        pivots: 0,
        factorizations: 0,
    };
    let found = if model.hessian.entries().any(|(.., value)| value != 0.0) {
        task.solve_on_active_set(policy::threads(options)).map(|solution| (solution, None))
    } else {
        task.find_vertex(tolerance).map(|(solution, vertex)| (solution, Some(Arc::new(vertex))))
    };
    let Task { pivots, factorizations, .. } = task;
    let found = found
        .and_then(|found| check_against_interior(&checker, &found.0, solution, tolerance).map(|()| found));
    let seconds = control.seconds() - started;
    let (ending, vertex, words) = match found {
        Ok((better, vertex)) => {
            if better.residuals.worst() <= tolerance {
                *status = Status::Optimal;
            }
            *solution = better;
            match vertex {
                Some(_) => (CrossoverStatus::Basis, vertex, "found an optimal basis".into()),
                None => (CrossoverStatus::ActiveSet, None, "solved on the active set".into()),
            }
        }
        Err(error) if error.stop().is_some() => {
            (CrossoverStatus::Stopped, None, "was stopped, so the interior answer stands".into())
        }
        Err(error) => {
            (CrossoverStatus::Failed, None, format!("failed, so the interior answer stands: {error}"))
        }
    };
    monitor.say(|| format!("Crossover {words} ({seconds:.3} s)"));
    monitor.statistics.factorizations += factorizations;
    Outcome { report: Crossover { status: ending, pivots, seconds }, vertex, sign: monitor.sign }
}

/// Fails if the rule that ranks all evidence puts the `interior` answer above `found`.
fn check_against_interior(
    checker: &Checker,
    found: &Solution,
    interior: &Solution,
    tolerance: f64,
) -> Result<()> {
    let assess = |Solution { x, y, z, .. }: &Solution| {
        checker.assess(Point { x: x.clone(), y: y.clone(), z: z.clone() })
    };
    let (found, interior) = (assess(found)?, assess(interior)?);
    if checker.refutes(&interior, &found, tolerance)? {
        fail!(
            Internal,
            "the interior answer shows that its objective of {:e} is wrong",
            found.solution.objective
        );
    }
    if found.plain_violation > tolerance.max(interior.plain_violation) {
        fail!(Internal, "its answer meets the rows less well when they are summed plainly");
    }
    Ok(())
}

impl Solver {
    /// How the last solve's crossover ended, and its work.
    pub fn crossover(&self) -> &Crossover {
        &self.crossover.report
    }

    /// The optimal basis of a linear program that was solved with the option `crossover=on`.
    ///
    /// ```
    /// use qnipm::{BasisStatus, Problem, Solver};
    ///
    /// let text = "max 3x + 2y\nst\n labour: x + y <= 4\nbounds\n x <= 3\nend";
    /// let mut solver = Solver::new();
    /// solver.set_option("crossover", "on")?;
    /// solver.solve(&Problem::read_from(text.as_bytes(), "example")?)?;
    /// assert_eq!(solver.solution().unwrap().x, [3.0, 1.0]);
    /// assert_eq!(solver.basis().unwrap().cols, [BasisStatus::Upper, BasisStatus::Basic]);
    /// assert_eq!(solver.cost_ranges()?.lower, [2.0, 0.0]);
    /// # Ok::<(), qnipm::Error>(())
    /// ```
    pub fn basis(&self) -> Option<&Basis> {
        self.crossover.vertex.as_ref().map(|vertex| &vertex.basis)
    }

    /// The values of each cost over which the basis stays optimal. Takes a solve for each basic column.
    pub fn cost_ranges(&self) -> Result<Ranges> {
        self.signed_cost_ranges(0..self.vertex()?.basis.cols.len())
    }

    /// The ranges of [`Self::cost_ranges`] for these columns alone, in this order.
    pub fn cost_ranges_of(&self, cols: &[usize]) -> Result<Ranges> {
        check_indices("cols", cols, self.vertex()?.basis.cols.len(), "columns")?;
        self.signed_cost_ranges(cols.iter().copied())
    }

    fn signed_cost_ranges(&self, cols: impl Iterator<Item = usize>) -> Result<Ranges> {
        let Ranges { lower, upper } = self.vertex()?.cost_ranges(cols)?;
        let negated = |ends: Vec<f64>| ends.into_iter().map(|end| 0.0 - end).collect();
        Ok(if self.crossover.sign < 0.0 {
            Ranges { lower: negated(upper), upper: negated(lower) }
        } else {
            Ranges { lower, upper }
        })
    }

    /// The values of each row's right-hand side over which the basis stays optimal. That is the bound
    /// nearer the row's activity, or both bounds of an equation. Takes a solve for each nonbasic row.
    pub fn rhs_ranges(&self) -> Result<Ranges> {
        self.vertex().and_then(|vertex| vertex.rhs_ranges(0..vertex.basis.rows.len()))
    }

    /// The ranges of [`Self::rhs_ranges`] for these rows alone, in this order.
    pub fn rhs_ranges_of(&self, rows: &[usize]) -> Result<Ranges> {
        check_indices("rows", rows, self.vertex()?.basis.rows.len(), "rows")?;
        self.vertex()?.rhs_ranges(rows.iter().copied())
    }

    /// The basis, or an error that says why there is none.
    pub(crate) fn vertex(&self) -> Result<&Vertex> {
        let reason = match (&self.crossover.vertex, self.crossover.report.status) {
            (Some(vertex), _) => return Ok(vertex),
            (_, CrossoverStatus::ActiveSet) => "the problem is quadratic",
            (_, CrossoverStatus::Failed) => "crossover failed",
            (_, CrossoverStatus::Stopped) => "crossover was stopped",
            _ => "crossover did not run; it needs the option crossover=on, stored matrices and an optimum",
        };
        fail!(OutOfOrder, "solver has no basis: its status is {}, and {reason}", self.status)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::sparse::Csc;

    #[test]
    fn an_answer_whose_terms_a_plain_sum_would_lose_is_not_kept() {
        // Beside 2⁴⁰ each term of 2⁻¹⁴ is lost, and together they are 1.
        let (large, count) = (2f64.powi(40), 1 << 14);
        let model = Model {
            matrix: Csc::from_entries(1, count + 1, (0..=count).map(|j| (0, j, 1.0))),
            row_lower: vec![large + 1.0],
            row_upper: vec![large + 1.0],
            ..Model::empty(count + 1, 1)
        };
        let checker = Checker::new(&model);
        let [spread, gathered] = [(large, 1.0 / count as f64), (large + 1.0, 0.0)].map(|(first, rest)| {
            let mut point = Point::zero(count + 1, 1);
            point.x.fill(rest);
            point.x[0] = first;
            checker.assess(point).unwrap().solution
        });
        assert_eq!((spread.residuals.primal, gathered.residuals.primal), (0.0, 0.0));
        assert!(check_against_interior(&checker, &spread, &gathered, 1e-8).is_err());
        assert!(check_against_interior(&checker, &gathered, &spread, 1e-8).is_ok());
        assert!(check_against_interior(&checker, &spread, &spread, 1e-8).is_ok());
    }
}
