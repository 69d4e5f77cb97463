//! The basis that crossover finds, its ranges, and a basis to start from.

use super::edit::indices;
use super::guard::{guard, guard_value};
use super::handle::{read, write};
use super::pointers::{self, copy_out, optional_slice_mut, slice};
use super::problem::qnipm_problem;
use super::solver::qnipm_solver;
use crate::crossover::{BasisStatus, CrossoverStatus, Ranges};
use crate::solver::Solver;
use crate::support::error::{Result, fail};
use std::ffi::c_char;

/// The column, or the row's activity, is not basic and is at its lower bound.
pub const QNIPM_BASIS_LOWER: i32 = 0;
/// Basic.
pub const QNIPM_BASIS_BASIC: i32 = 1;
/// Not basic, and at its upper bound.
pub const QNIPM_BASIS_UPPER: i32 = 2;
/// Not basic, with no bounds, and at zero.
pub const QNIPM_BASIS_FREE: i32 = 3;

/// The option crossover is off, the solve found no optimum, or the problem is given by an operator.
pub const QNIPM_CROSSOVER_NOT_RUN: i32 = 0;
/// The solution is a vertex of the linear program; see qnipm_solver_basis.
pub const QNIPM_CROSSOVER_BASIS: i32 = 1;
/// The quadratic program was solved on its active set. There is no basis.
pub const QNIPM_CROSSOVER_ACTIVE_SET: i32 = 2;
/// Crossover failed, and the interior answer stands.
pub const QNIPM_CROSSOVER_FAILED: i32 = 3;
/// The time limit or the caller stopped crossover, and the interior answer stands.
pub const QNIPM_CROSSOVER_STOPPED: i32 = 4;

/// How the last solve's crossover ended, as a QNIPM_CROSSOVER_ constant; -1 on error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_solver_crossover_status(solver: *const qnipm_solver) -> i32 {
    guard_value(-1, || {
        Ok(match unsafe { read(solver) }?.crossover().status {
            CrossoverStatus::NotRun => QNIPM_CROSSOVER_NOT_RUN,
            CrossoverStatus::Basis => QNIPM_CROSSOVER_BASIS,
            CrossoverStatus::ActiveSet => QNIPM_CROSSOVER_ACTIVE_SET,
            CrossoverStatus::Failed => QNIPM_CROSSOVER_FAILED,
            CrossoverStatus::Stopped => QNIPM_CROSSOVER_STOPPED,
        })
    })
}

/// Exchanges of a basic variable in the last solve's crossover, or in its pivots from a basis;
/// -1 on error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_solver_crossover_pivots(solver: *const qnipm_solver) -> i64 {
    guard_value(-1, || Ok(unsafe { read(solver) }?.crossover().pivots as i64))
}

/// Wall time of the last solve's crossover, which qnipm_solver_seconds includes; NaN on error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_solver_crossover_seconds(solver: *const qnipm_solver) -> f64 {
    guard_value(f64::NAN, || Ok(unsafe { read(solver) }?.crossover().seconds))
}

/// Copies the optimal basis, as QNIPM_BASIS_ constants, into col_status[num_cols] and
/// row_status[num_rows]. NULL skips one. There is a basis when the crossover status is
/// QNIPM_CROSSOVER_BASIS: after an optimal solve of a linear program with the option crossover=on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_solver_basis(
    solver: *const qnipm_solver,
    col_status: *mut i32,
    row_status: *mut i32,
) -> i32 {
    let code = |status: &BasisStatus| match status {
        BasisStatus::Lower => QNIPM_BASIS_LOWER,
        BasisStatus::Basic => QNIPM_BASIS_BASIC,
        BasisStatus::Upper => QNIPM_BASIS_UPPER,
        BasisStatus::Free => QNIPM_BASIS_FREE,
    };
    guard(|| unsafe {
        let solver = read(solver)?;
        let basis = &solver.vertex()?.basis;
        let cols = optional_slice_mut("col_status", col_status, basis.cols.len())?;
        let rows = optional_slice_mut("row_status", row_status, basis.rows.len())?;
        for (to, from) in [(cols, &basis.cols), (rows, &basis.rows)] {
            to.into_iter().flatten().zip(from).for_each(|(to, status)| *to = code(status));
        }
        Ok(())
    })
}

unsafe fn copy_ranges(
    solver: *const qnipm_solver,
    compute: impl FnOnce(&Solver) -> Result<Ranges>,
    lower: *mut f64,
    upper: *mut f64,
) -> i32 {
    guard(|| unsafe {
        let ranges = compute(&*read(solver)?)?;
        copy_out(&[("lower", lower, &ranges.lower), ("upper", upper, &ranges.upper)])
    })
}

/// Gives the values of each cost over which the basis stays optimal while nothing else changes:
/// lower[num_cols] and upper[num_cols], with IEEE infinities. NULL skips one. Each call takes a
/// sparse solve for each basic column.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_solver_cost_ranges(
    solver: *const qnipm_solver,
    lower: *mut f64,
    upper: *mut f64,
) -> i32 {
    unsafe { copy_ranges(solver, Solver::cost_ranges, lower, upper) }
}

/// The same for each row's right-hand side, which is the bound nearer its activity, or both bounds
/// of an equation: lower[num_rows] and upper[num_rows]. Each call takes a sparse solve for each
/// row that is not basic.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_solver_rhs_ranges(
    solver: *const qnipm_solver,
    lower: *mut f64,
    upper: *mut f64,
) -> i32 {
    unsafe { copy_ranges(solver, Solver::rhs_ranges, lower, upper) }
}

/// qnipm_solver_cost_ranges for cols[count] alone, which count from 0: lower[count] and upper[count].
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_solver_cost_ranges_of(
    solver: *const qnipm_solver,
    count: i64,
    cols: *const i64,
    lower: *mut f64,
    upper: *mut f64,
) -> i32 {
    let compute = |solver: &Solver| {
        let len = solver.vertex()?.basis.cols.len();
        solver.cost_ranges_of(&unsafe { indices("cols", cols, count, len, "columns") }?)
    };
    unsafe { copy_ranges(solver, compute, lower, upper) }
}

/// qnipm_solver_rhs_ranges for rows[count] alone, which count from 0: lower[count] and upper[count].
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_solver_rhs_ranges_of(
    solver: *const qnipm_solver,
    count: i64,
    rows: *const i64,
    lower: *mut f64,
    upper: *mut f64,
) -> i32 {
    let compute = |solver: &Solver| {
        let len = solver.vertex()?.basis.rows.len();
        solver.rhs_ranges_of(&unsafe { indices("rows", rows, count, len, "rows") }?)
    };
    unsafe { copy_ranges(solver, compute, lower, upper) }
}

unsafe fn statuses(name: &str, codes: *const i32, len: usize) -> Result<Vec<BasisStatus>> {
    let status = |(k, &code): (usize, &i32)| match code {
        QNIPM_BASIS_LOWER => Ok(BasisStatus::Lower),
        QNIPM_BASIS_BASIC => Ok(BasisStatus::Basic),
        QNIPM_BASIS_UPPER => Ok(BasisStatus::Upper),
        QNIPM_BASIS_FREE => Ok(BasisStatus::Free),
        _ => fail!(InvalidArgument, "{name}[{k}] is {code}, which is no QNIPM_BASIS_ constant"),
    };
    unsafe { slice(name, codes, len) }?.iter().enumerate().map(status).collect()
}

/// Begins the next solve of this linear program with simplex pivots from the basis
/// col_status[num_cols] and row_status[num_rows], whatever the options. The interior point method
/// takes over if they cost more than it would. A basis that is singular, or has too many or too
/// few basic entries, is mended. That solve uses the basis up, even if it fails.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_solver_set_basis(
    solver: *mut qnipm_solver,
    problem: *const qnipm_problem,
    col_status: *const i32,
    row_status: *const i32,
) -> i32 {
    guard(|| unsafe {
        let (mut solver, problem) = (write(solver)?, read(problem)?);
        let cols = statuses("col_status", col_status, problem.num_cols())?;
        solver.set_basis(&problem, &cols, &statuses("row_status", row_status, problem.num_rows())?)
    })
}

/// qnipm_solver_set_basis from a file in the MPS basis format, with the names of problem.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_solver_read_basis(
    solver: *mut qnipm_solver,
    problem: *const qnipm_problem,
    path: *const c_char,
) -> i32 {
    guard(|| unsafe { write(solver)?.read_basis(&*read(problem)?, pointers::path("path", path)?) })
}

/// Writes the basis in the MPS basis format, with the names of problem. The file is replaced
/// atomically.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_solver_write_basis(
    solver: *const qnipm_solver,
    problem: *const qnipm_problem,
    path: *const c_char,
) -> i32 {
    guard(|| unsafe { read(solver)?.write_basis(&*read(problem)?, pointers::path("path", path)?) })
}
