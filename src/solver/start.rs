//! Where a solve begins: a point that the caller gave, or the last solution, carried across any
//! rows and columns that were added or deleted since.

use super::{Solver, Status};
use crate::check::Checker;
use crate::linalg::Spare;
use crate::problem::{Identity, Model, Point, Problem, check_finite};
use crate::search::trail::Trail;
use crate::support::error::{Result, fail};

/// A relative primal residual above this says that a point is nowhere near. A round figure.
const FAR_RESIDUAL: f64 = 0.1;

/// What a solver remembers in order to start its next solve.
#[derive(Default)]
pub(super) struct Start {
    given: Option<(Point, Identity)>,
    /// The problem that the solver's solution belongs to, as it was then.
    solved: Option<Identity>,
    /// Iterates of that problem.
    pub trail: Trail,
}

impl Start {
    /// Whether the given start has no multipliers and is far from feasible, as is the x = 0 that many
    /// programs pass for want of a guess. It tells nothing, and would cost presolve and a centred start.
    pub fn is_uninformative(&self, start: &Point, checker: &Checker) -> Result<bool> {
        if self.given.is_none() || start.y.iter().chain(&start.z).any(|&multiplier| multiplier != 0.0) {
            return Ok(false);
        }
        let residual = checker.assess(start.clone())?.solution.residuals.primal;
        Ok(residual.is_nan() || residual > FAR_RESIDUAL)
    }

    pub fn is_given(&self) -> bool {
        self.given.is_some()
    }

    /// Called after every solve; `finished` says that it reached a status.
    pub fn after_solve(&mut self, problem: &Problem, finished: bool) {
        self.given = None;
        if finished {
            self.solved.get_or_insert_with(|| problem.identity.clone()).assign(&problem.identity);
        } else {
            self.trail.forget();
        }
    }
}

impl Solver {
    /// Starts the next solve of `problem` from this point, falling back to a cold start if it does
    /// not help. Multipliers that are not given are taken as zero. That solve uses the start up, even
    /// if it fails.
    pub fn set_start(
        &mut self,
        problem: &Problem,
        x: &[f64],
        y: Option<&[f64]>,
        z: Option<&[f64]>,
    ) -> Result<()> {
        let copy = |name: &str, given: Option<&[f64]>, len: usize| match given {
            Some(values) => check_finite(name, values, len).map(|()| values.to_vec()),
            None => Ok(vec![0.0; len]),
        };
        let (cols, rows) = (problem.num_cols(), problem.num_rows());
        let point = Point { x: copy("x", Some(x), cols)?, y: copy("y", y, rows)?, z: copy("z", z, cols)? };
        self.start.given = Some((point, problem.identity.clone()));
        Ok(())
    }

    /// Withdraws the point given to [`Self::set_start`] and the basis given to [`Self::set_basis`].
    pub fn clear_start(&mut self) {
        self.resume.withdraw();
        self.start.given = None;
    }

    /// The given start or the last solution, with multipliers for the minimization.
    pub(super) fn starting_point(
        &mut self,
        problem: &Problem,
        model: &Model,
        sign: f64,
    ) -> Result<Option<Point>> {
        let spare = &self.checker_room.spare;
        let Start { given, solved, trail } = &mut self.start;
        match solved.as_ref().filter(|_| self.options.warm_start && given.is_none()) {
            Some(earlier) if earlier.same_lines(&problem.identity) => {}
            Some(earlier) => {
                for waypoint in trail.waypoints.iter_mut().filter(|waypoint| waypoint.mu.is_some()) {
                    let Point { x, y, z } = &waypoint.point;
                    match carry([x, y, z], earlier, &problem.identity, model, spare) {
                        Some(carried) => {
                            waypoint.point.assign(&carried);
                            let Point { x, y, z } = carried;
                            spare.take_back([x, y, z]);
                        }
                        None => waypoint.mu = None,
                    }
                }
            }
            None => trail.forget(),
        }
        let last_is_useful = self.options.warm_start
            && !matches!(self.status, Status::Infeasible | Status::Unbounded | Status::NumericalFailure);
        let mut start = match (&self.start.given, &self.solution, &self.start.solved) {
            (Some((Point { x, y, z }, identity)), ..) => {
                let Some(start) = carry([x, y, z], identity, &problem.identity, &problem.model, spare) else {
                    let (cols, rows) = (x.len(), y.len());
                    fail!(
                        InvalidArgument,
                        "the start that was set is for {cols} columns and {rows} rows, which this problem does not have; it has been dropped"
                    );
                };
                Some(start)
            }
            (None, Some(last), Some(identity)) if last_is_useful => {
                carry([&last.x, &last.y, &last.z], identity, &problem.identity, &problem.model, spare)
            }
            _ => None,
        };
        if let Some(Point { y, z, .. }) = &mut start {
            y.iter_mut().chain(z).for_each(|multiplier| *multiplier *= sign);
        }
        Ok(start)
    }
}

/// A point of the problem `earlier` as a point of `problem`, or `None` if the two are unrelated and
/// differ in size.
///
/// A new row gets y = 0, which keeps the dual equations. A new column gets the x nearest to zero. Its z is
/// the reduced cost c + Qx − Aᵀy if x is at the bound that this points to, and otherwise zero. So the point
/// stays complementary, and what the change has broken shows in the residuals, by which the iteration
/// judges how far from the bounds to begin.
fn carry(
    [x, y, z]: [&[f64]; 3],
    earlier: &Identity,
    now: &Identity,
    model: &Model,
    spare: &Spare,
) -> Option<Point> {
    if !now.same_origin(earlier) && (x.len(), y.len()) != (model.cols(), model.rows()) {
        return None;
    }
    // An unrelated problem of the same size takes the point as it is.
    let earlier = if now.same_origin(earlier) { earlier } else { now };
    let (cols, mut point) = (|| now.cols.positions_in(&earlier.cols).enumerate(), Point::spare(model, spare));
    let nearest_zero = |j: usize| model.col_lower[j].max(0.0).min(model.col_upper[j]);
    cols().for_each(|(j, old)| point.x[j] = old.map_or_else(|| nearest_zero(j), |old| x[old]));
    for (i, old) in now.rows.positions_in(&earlier.rows).enumerate() {
        point.y[i] = old.map_or(0.0, |old| y[old]);
    }
    let new_z = |j: usize| {
        let z = model.reduced_cost(j, &point.x, &point.y);
        let bound = if z > 0.0 { model.col_lower[j] } else { model.col_upper[j] };
        if point.x[j] == bound { z } else { 0.0 }
    };
    cols().for_each(|(j, old)| point.z[j] = old.map_or_else(|| new_z(j), |old| z[old]));
    Some(point)
}
