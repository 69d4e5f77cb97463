//! The solver handle: its life, its starting point and the solve.

use super::guard::guard;
use super::handle::{Handle, create, free, read, write};
use super::pointers::{optional_slice, reference, slice};
use super::problem::qnipm_problem;
use crate::solver::Solver;
use crate::support::control::Interrupter;
use std::sync::RwLock;

/// Options, callbacks, the last result, and what can be reused from the last solve.
pub struct qnipm_solver {
    solver: RwLock<Solver>,
    /// Outside the lock, so that it can be reached during a solve.
    interrupter: Interrupter,
}

impl Handle for qnipm_solver {
    const NAME: &'static str = "solver";
    type Inner = Solver;
    fn lock(&self) -> &RwLock<Solver> {
        &self.solver
    }
}

/// Makes a silent solver with default options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_solver_create(out: *mut *mut qnipm_solver) -> i32 {
    unsafe {
        create(out, || {
            let solver = Solver::new();
            Ok(qnipm_solver { interrupter: solver.interrupter(), solver: RwLock::new(solver) })
        })
    }
}

/// Frees a solver. NULL is ignored. A solver that is in use is not freed, and qnipm_last_error says so.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_solver_free(solver: *mut qnipm_solver) {
    unsafe { free(solver) }
}

/// Starts the next solve of problem from x[num_cols], y[num_rows] and z[num_cols], falling back to
/// a cold start if that does not help. y and z may be NULL, which stands for zeros. The start
/// follows rows and columns that are added or deleted later. That solve uses it up, even if it fails.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_solver_set_start(
    solver: *mut qnipm_solver,
    problem: *const qnipm_problem,
    x: *const f64,
    y: *const f64,
    z: *const f64,
) -> i32 {
    guard(|| unsafe {
        let (mut solver, problem) = (write(solver)?, read(problem)?);
        let (cols, rows) = (problem.num_cols(), problem.num_rows());
        solver.set_start(
            &problem,
            slice("x", x, cols)?,
            optional_slice("y", y, rows)?,
            optional_slice("z", z, cols)?,
        )
    })
}

/// Withdraws the point given to qnipm_solver_set_start and the basis given to qnipm_solver_set_basis.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_solver_clear_start(solver: *mut qnipm_solver) -> i32 {
    guard(|| unsafe { write(solver) }.map(|mut solver| solver.clear_start()))
}

/// Solves the problem. Returns QNIPM_OK whenever it reached a status, optimal or not. After an
/// error, the results of the last solve remain.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_solve(solver: *mut qnipm_solver, problem: *const qnipm_problem) -> i32 {
    guard(|| unsafe { write(solver)?.solve(&*read(problem)?).map(drop) })
}

/// Asks the running solve, or the next one if none is running, to stop at its best iterate. May be
/// called from any thread, from a callback or from a signal handler.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_solver_interrupt(solver: *mut qnipm_solver) -> i32 {
    guard(|| {
        unsafe { reference("solver", solver) }?.interrupter.interrupt();
        Ok(())
    })
}

/// Withdraws an interruption that came too late for the solve that it was meant for, so that it does
/// not stop the next one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_solver_clear_interrupt(solver: *mut qnipm_solver) -> i32 {
    guard(|| unsafe { write(solver) }.map(|solver| solver.interrupter().clear()))
}
