//! Reading and writing files.

use super::guard::{guard, guard_value};
use super::handle::{create, read};
use super::pointers;
use super::problem::qnipm_problem;
use super::solver::qnipm_solver;
use crate::problem::Problem;
use std::ffi::c_char;

/// Makes a problem from an MPS, QPS or CPLEX LP file, plain or compressed with gzip, bzip2, xz or zstd.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_read(path: *const c_char, out: *mut *mut qnipm_problem) -> i32 {
    unsafe { create(out, || Problem::read(pointers::path("path", path)?).map(qnipm_problem::new)) }
}

/// Writes free-format MPS that reads back to the same model, compressed if path ends in .gz, .bz2 or
/// .zst. The file is replaced atomically. Names that other programs would misread are respelled, and the
/// objective's constant is a fixed column; comments let qnipm_problem_read undo both.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_write_mps(problem: *const qnipm_problem, path: *const c_char) -> i32 {
    guard(|| unsafe { read(problem)?.write_mps(pointers::path("path", path)?) })
}

/// Writes the CPLEX LP format, in the same way as qnipm_problem_write_mps.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_write_lp(problem: *const qnipm_problem, path: *const c_char) -> i32 {
    guard(|| unsafe { read(problem)?.write_lp(pointers::path("path", path)?) })
}

/// How many warnings the reader of the problem's file gave; -1 on error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_num_warnings(problem: *const qnipm_problem) -> i64 {
    guard_value(-1, || Ok(unsafe { read(problem) }?.warnings().len() as i64))
}

/// Gives, as text, a warning, counted from 0: what the reader passed over or had to assume, and where.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_warning(
    problem: *const qnipm_problem,
    index: i64,
    buffer: *mut c_char,
    capacity: i64,
    length: *mut i64,
) -> i32 {
    guard(|| unsafe {
        let problem = read(problem)?;
        let index = pointers::index("index", index, problem.warnings().len(), "warnings")?;
        pointers::text_out(&problem.warnings()[index], buffer, capacity, length)
    })
}

/// Writes the last result with the names of problem. The file is replaced atomically.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_solver_write_solution(
    solver: *const qnipm_solver,
    problem: *const qnipm_problem,
    path: *const c_char,
) -> i32 {
    guard(|| unsafe { read(solver)?.write_solution(&*read(problem)?, pointers::path("path", path)?) })
}
