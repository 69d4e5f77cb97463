//! Changes to a problem that has been set up.

use super::guard::guard;
use super::handle::{read, write};
use super::matrix::{Arrays, layout_from, part_from};
use super::pointers::{self, fill, index, slice, text};
use super::problem::qnipm_problem;
use crate::support::error::Result;
use std::ffi::c_char;

/// Changes the cost of one column, counted from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_change_cost(problem: *mut qnipm_problem, col: i64, cost: f64) -> i32 {
    guard(|| unsafe { write(problem) }?.change_cost(pointers::count("col", col)?, cost))
}

/// Changes the bounds of one column, counted from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_change_col_bounds(
    problem: *mut qnipm_problem,
    col: i64,
    lower: f64,
    upper: f64,
) -> i32 {
    guard(|| unsafe { write(problem) }?.change_col_bounds(pointers::count("col", col)?, lower, upper))
}

/// Changes the bounds of one row, counted from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_change_row_bounds(
    problem: *mut qnipm_problem,
    row: i64,
    lower: f64,
    upper: f64,
) -> i32 {
    guard(|| unsafe { write(problem) }?.change_row_bounds(pointers::count("row", row)?, lower, upper))
}

/// Changes the values of A and keeps its pattern. values[nnz] has one for each stored entry, in the
/// order in which qnipm_problem_matrix gives them for this layout. An entry that becomes zero stays stored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_change_matrix_values(
    problem: *mut qnipm_problem,
    layout: i32,
    nnz: i64,
    values: *const f64,
) -> i32 {
    guard(|| unsafe {
        let values = slice("values", values, pointers::count("nnz", nnz)?)?;
        write(problem)?.change_matrix_values(layout_from(layout)?, values)
    })
}

/// Changes the values of Q and keeps its pattern. values[nnz] is in the order in which
/// qnipm_problem_hessian gives them for this part and layout.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_change_hessian_values(
    problem: *mut qnipm_problem,
    part: i32,
    layout: i32,
    nnz: i64,
    values: *const f64,
) -> i32 {
    guard(|| unsafe {
        let values = slice("values", values, pointers::count("nnz", nnz)?)?;
        write(problem)?.change_hessian_values(part_from(part)?, layout_from(layout)?, values)
    })
}

impl<I: Copy + Into<i64> + TryFrom<usize>> Arrays<I> {
    unsafe fn add_rows(
        &self,
        problem: *mut qnipm_problem,
        count: i64,
        bounds: [*const f64; 2],
        nnz: i64,
    ) -> i32 {
        guard(|| unsafe {
            let (mut problem, count) = (write(problem)?, dimension(count)?);
            let entries = self.borrow(count, problem.num_cols(), nnz)?;
            problem.add_rows(slice("lower", bounds[0], count)?, slice("upper", bounds[1], count)?, entries)
        })
    }

    unsafe fn add_cols(
        &self,
        problem: *mut qnipm_problem,
        count: i64,
        vectors: [*const f64; 3],
        nnz: i64,
    ) -> i32 {
        guard(|| unsafe {
            let (mut problem, count, [c, lower, upper]) = (write(problem)?, dimension(count)?, vectors);
            let entries = self.borrow(problem.num_rows(), count, nnz)?;
            let (lower, upper) = (slice("lower", lower, count)?, slice("upper", upper, count)?);
            problem.add_cols(slice("c", c, count)?, lower, upper, entries)
        })
    }
}

/// A number of new rows or columns.
fn dimension(count: i64) -> Result<usize> {
    let count = pointers::count("count", count)?;
    crate::problem::check_dimension("count", count).map(|()| count)
}

/// Appends count rows, with the bounds lower[count] and upper[count]. The other arguments give the new
/// part of A, a matrix of count rows and num_cols columns, as for qnipm_problem_set_matrix. A call takes
/// time for what it adds, and copies nothing else. If the rows have names, the new ones get numbered names.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_add_rows(
    problem: *mut qnipm_problem,
    count: i64,
    lower: *const f64,
    upper: *const f64,
    layout: i32,
    index_base: i32,
    nnz: i64,
    outer: *const i32,
    inner: *const i32,
    values: *const f64,
) -> i32 {
    unsafe {
        Arrays { layout, index_base, outer, inner, values }.add_rows(problem, count, [lower, upper], nnz)
    }
}

/// qnipm_problem_add_rows with 64-bit indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_add_rows_i64(
    problem: *mut qnipm_problem,
    count: i64,
    lower: *const f64,
    upper: *const f64,
    layout: i32,
    index_base: i32,
    nnz: i64,
    outer: *const i64,
    inner: *const i64,
    values: *const f64,
) -> i32 {
    unsafe {
        Arrays { layout, index_base, outer, inner, values }.add_rows(problem, count, [lower, upper], nnz)
    }
}

/// Appends count columns, with c[count], lower[count] and upper[count] and no entries in Q. The new
/// part of A has num_rows rows and count columns; see qnipm_problem_add_rows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_add_cols(
    problem: *mut qnipm_problem,
    count: i64,
    c: *const f64,
    lower: *const f64,
    upper: *const f64,
    layout: i32,
    index_base: i32,
    nnz: i64,
    outer: *const i32,
    inner: *const i32,
    values: *const f64,
) -> i32 {
    unsafe {
        Arrays { layout, index_base, outer, inner, values }.add_cols(problem, count, [c, lower, upper], nnz)
    }
}

/// qnipm_problem_add_cols with 64-bit indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_add_cols_i64(
    problem: *mut qnipm_problem,
    count: i64,
    c: *const f64,
    lower: *const f64,
    upper: *const f64,
    layout: i32,
    index_base: i32,
    nnz: i64,
    outer: *const i64,
    inner: *const i64,
    values: *const f64,
) -> i32 {
    unsafe {
        Arrays { layout, index_base, outer, inner, values }.add_cols(problem, count, [c, lower, upper], nnz)
    }
}

/// The caller's `count` indices into `len` things called `what`.
pub(super) unsafe fn indices(
    name: &str,
    given: *const i64,
    count: i64,
    len: usize,
    what: &str,
) -> Result<Vec<usize>> {
    let given = unsafe { slice(name, given, pointers::count("count", count)?) }?;
    given.iter().enumerate().map(|(k, &value)| index(&format!("{name}[{k}]"), value, len, what)).collect()
}

/// Deletes rows[count], which count from 0 and may come in any order or repeat. The others keep their order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_delete_rows(
    problem: *mut qnipm_problem,
    count: i64,
    rows: *const i64,
) -> i32 {
    guard(|| unsafe {
        let mut problem = write(problem)?;
        let rows = indices("rows", rows, count, problem.num_rows(), "rows")?;
        problem.delete_rows(&rows)
    })
}

/// Deletes cols[count], with their entries of A and Q, as qnipm_problem_delete_rows does rows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_delete_cols(
    problem: *mut qnipm_problem,
    count: i64,
    cols: *const i64,
) -> i32 {
    guard(|| unsafe {
        let mut problem = write(problem)?;
        let cols = indices("cols", cols, count, problem.num_cols(), "columns")?;
        problem.delete_cols(&cols)
    })
}

unsafe fn texts<'a>(names: *const *const c_char, count: usize) -> Result<Vec<&'a str>> {
    let names = unsafe { slice("names", names, count) }?;
    names.iter().enumerate().map(|(k, &name)| unsafe { text(&format!("names[{k}]"), name) }).collect()
}

/// Names the columns, for files and messages. names[num_cols] must differ, and none may be empty or
/// hold a control character.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_set_col_names(
    problem: *mut qnipm_problem,
    names: *const *const c_char,
) -> i32 {
    guard(|| unsafe {
        let mut problem = write(problem)?;
        let names = texts(names, problem.num_cols())?;
        problem.set_col_names(&names)
    })
}

/// Names the rows with names[num_rows], as qnipm_problem_set_col_names does the columns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_set_row_names(
    problem: *mut qnipm_problem,
    names: *const *const c_char,
) -> i32 {
    guard(|| unsafe {
        let mut problem = write(problem)?;
        let names = texts(names, problem.num_rows())?;
        problem.set_row_names(&names)
    })
}

/// Marks as integer each column for which is_integer[num_cols] is not 0. Files keep the marks, and a
/// solve refuses a problem that has any unless the option relax_integrality is on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_set_integrality(
    problem: *mut qnipm_problem,
    is_integer: *const i32,
) -> i32 {
    guard(|| unsafe {
        let mut problem = write(problem)?;
        let marks = slice("is_integer", is_integer, problem.num_cols())?;
        problem.set_integrality(&marks.iter().map(|&mark| mark != 0).collect::<Vec<_>>())
    })
}

/// Fills is_integer[num_cols] with 1 for each column that is marked as integer, and 0 for the others.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_integrality(
    problem: *const qnipm_problem,
    is_integer: *mut i32,
) -> i32 {
    guard(|| unsafe {
        let marks: Vec<i32> = read(problem)?.integrality().into_iter().map(i32::from).collect();
        fill("is_integer", is_integer, &marks)
    })
}
