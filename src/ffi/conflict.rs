//! Conflicts, sparse rays and the least violation.

use super::guard::guard;
use super::handle::{read, write};
use super::pointers::{optional_slice, optional_slice_mut};
use super::problem::qnipm_problem;
use super::solver::qnipm_solver;
use crate::conflict::Bound;
use crate::problem::Problem;

/// The lower bound of this row or column is in the conflict.
pub const QNIPM_CONFLICT_LOWER: i32 = 1;
/// Its upper bound is in the conflict. Crossed bounds have the sum of the two constants.
pub const QNIPM_CONFLICT_UPPER: i32 = 2;

fn put<T>(out: Option<&mut [T]>, value: impl FnOnce() -> T) {
    if let Some(out) = out {
        out[0] = value();
    }
}

fn new_handle(problem: Problem) -> *mut qnipm_problem {
    Box::into_raw(Box::new(qnipm_problem::new(problem)))
}

/// Finds a small irreducible infeasible set of problem, which the last solve must have found
/// infeasible. The certificate becomes that of the set, and the explanation shows the set. The search
/// has time_limit to itself. If that or the caller stops it, it gives the smallest set so far.
///
/// col_sides[num_cols] and row_sides[num_rows] get a QNIPM_CONFLICT_ constant for each member, and 0
/// elsewhere. *irreducible is 1 if the others were shown to be feasible without any one member, and
/// otherwise 0. *miss is the least sum of violations of the member rows. *out is a new problem with
/// the members alone, which the caller frees. NULL skips any of these.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_find_conflict(
    solver: *mut qnipm_solver,
    problem: *const qnipm_problem,
    col_sides: *mut i32,
    row_sides: *mut i32,
    irreducible: *mut i32,
    miss: *mut f64,
    out: *mut *mut qnipm_problem,
) -> i32 {
    guard(|| unsafe {
        let (mut solver, problem) = (write(solver)?, read(problem)?);
        let cols = optional_slice_mut("col_sides", col_sides, problem.num_cols())?;
        let rows = optional_slice_mut("row_sides", row_sides, problem.num_rows())?;
        let irreducible = optional_slice_mut("irreducible", irreducible, 1)?;
        let (miss, out) = (optional_slice_mut("miss", miss, 1)?, optional_slice_mut("out", out, 1)?);
        let conflict = solver.find_conflict(&problem)?;
        for (sides, is_row) in [(cols, false), (rows, true)] {
            let Some(sides) = sides else { continue };
            sides.fill(0);
            for bound in conflict.bounds.iter().filter(|bound| bound.is_row() == is_row) {
                sides[bound.index()] |=
                    if bound.is_lower() { QNIPM_CONFLICT_LOWER } else { QNIPM_CONFLICT_UPPER };
            }
        }
        put(irreducible, || conflict.irreducible.into());
        put(miss, || conflict.miss);
        put(out, || new_handle(conflict.problem));
        Ok(())
    })
}

/// Finds a ray of problem with few columns. The last solve must have found it unbounded. The ray is
/// copied to ray[num_cols] unless that is NULL. It becomes the certificate, and the explanation names
/// its columns. If the search is stopped or finds no sparser ray, it gives the solve's own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_find_sparse_ray(
    solver: *mut qnipm_solver,
    problem: *const qnipm_problem,
    ray: *mut f64,
) -> i32 {
    guard(|| unsafe {
        let (mut solver, problem) = (write(solver)?, read(problem)?);
        let out = optional_slice_mut("ray", ray, problem.num_cols())?;
        let ray = solver.find_sparse_ray(&problem)?;
        out.into_iter().for_each(|out| out.copy_from_slice(&ray));
        Ok(())
    })
}

/// Finds the least weighted sum of moves of bounds that makes problem feasible, takes the moves with
/// the best objective among those, and solves the problem that they give. The solver's status and
/// results are those of that solve. problem itself does not change.
///
/// col_weights[num_cols] and row_weights[num_rows] are positive. An infinite weight holds both bounds
/// still, and NULL gives each the weight 1. The four arrays of moves get each bound's new value less its
/// old one, and *violation their weighted sum. *out is a new problem with the moved bounds, which the
/// caller frees. NULL skips any of these. If the bounds that are held contradict each other, or a limit
/// comes first, the status says so, nothing moves, and *violation is NaN.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_solve_relaxed(
    solver: *mut qnipm_solver,
    problem: *const qnipm_problem,
    col_weights: *const f64,
    row_weights: *const f64,
    col_lower_moves: *mut f64,
    col_upper_moves: *mut f64,
    row_lower_moves: *mut f64,
    row_upper_moves: *mut f64,
    violation: *mut f64,
    out: *mut *mut qnipm_problem,
) -> i32 {
    guard(|| unsafe {
        let (mut solver, problem) = (write(solver)?, read(problem)?);
        let (cols, rows) = (problem.num_cols(), problem.num_rows());
        let col_weights = optional_slice("col_weights", col_weights, cols)?;
        let row_weights = optional_slice("row_weights", row_weights, rows)?;
        let mut arrays = [
            optional_slice_mut("col_lower_moves", col_lower_moves, cols)?,
            optional_slice_mut("col_upper_moves", col_upper_moves, cols)?,
            optional_slice_mut("row_lower_moves", row_lower_moves, rows)?,
            optional_slice_mut("row_upper_moves", row_upper_moves, rows)?,
        ];
        let violation = optional_slice_mut("violation", violation, 1)?;
        let out = optional_slice_mut("out", out, 1)?;
        let relaxation = solver.solve_relaxed(&problem, col_weights, row_weights)?;
        arrays.iter_mut().flatten().for_each(|moves| moves.fill(0.0));
        for (bound, change) in relaxation.moves {
            let array = match bound {
                Bound::ColLower(_) => &mut arrays[0],
                Bound::ColUpper(_) => &mut arrays[1],
                Bound::RowLower(_) => &mut arrays[2],
                Bound::RowUpper(_) => &mut arrays[3],
            };
            array.iter_mut().for_each(|moves| moves[bound.index()] = change);
        }
        put(violation, || relaxation.violation);
        put(out, || new_handle(relaxation.problem));
        Ok(())
    })
}
