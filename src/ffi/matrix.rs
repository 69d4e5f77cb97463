//! Matrices in and out, in every layout, index base and index width.

use super::guard::{guard, guard_value};
use super::handle::{read, write};
use super::pointers::{count, optional_slice_mut, slice};
use super::problem::qnipm_problem;
use crate::problem::{Layout, Part, Problem, SparseMatrix};
use crate::support::error::{Result, fail};
use crate::support::limits::MAX_NONZEROS;
use crate::support::memory;

/// outer[num_cols + 1] holds the start of each column and the end of the last; inner[nnz] holds rows.
pub const QNIPM_LAYOUT_COLUMNS: i32 = 0;
/// outer[num_rows + 1] holds the start of each row and the end of the last; inner[nnz] holds columns.
pub const QNIPM_LAYOUT_ROWS: i32 = 1;
/// outer[nnz] holds rows and inner[nnz] holds columns.
pub const QNIPM_LAYOUT_TRIPLETS: i32 = 2;
/// values[nnz] holds every entry, one column after another, as in Fortran; nnz is rows times columns.
/// outer and inner are not used, and zeros are not stored. A triangle of Q is given within the whole
/// square, of which the rest is not read.
pub const QNIPM_LAYOUT_DENSE_COLUMNS: i32 = 3;
/// The same with one row after another, as in C.
pub const QNIPM_LAYOUT_DENSE_ROWS: i32 = 4;

/// Both triangles of Q, which must be symmetric.
pub const QNIPM_PART_FULL: i32 = 0;
/// The diagonal of Q and what lies below it.
pub const QNIPM_PART_LOWER: i32 = 1;
/// The diagonal of Q and what lies above it.
pub const QNIPM_PART_UPPER: i32 = 2;

type Entry = (usize, usize, f64);

/// The order of a dense layout's values.
fn dense_order(layout: i32) -> Option<Layout> {
    match layout {
        QNIPM_LAYOUT_DENSE_COLUMNS => Some(Layout::Columns),
        QNIPM_LAYOUT_DENSE_ROWS => Some(Layout::Rows),
        _ => None,
    }
}

/// A layout with a pattern.
pub(super) fn layout_from(layout: i32) -> Result<Layout> {
    Ok(match layout {
        QNIPM_LAYOUT_COLUMNS => Layout::Columns,
        QNIPM_LAYOUT_ROWS => Layout::Rows,
        QNIPM_LAYOUT_TRIPLETS => Layout::Triplets,
        QNIPM_LAYOUT_DENSE_COLUMNS | QNIPM_LAYOUT_DENSE_ROWS => {
            fail!(
                InvalidArgument,
                "layout is {layout}, which is dense and has no pattern to keep: set the matrix anew"
            )
        }
        _ => fail!(
            InvalidArgument,
            "layout is {layout}, not 0 (columns), 1 (rows), 2 (triplets), 3 (dense columns) or 4 (dense rows)"
        ),
    })
}

pub(super) fn part_from(part: i32) -> Result<Part> {
    Ok(match part {
        QNIPM_PART_FULL => Part::Full,
        QNIPM_PART_LOWER => Part::Lower,
        QNIPM_PART_UPPER => Part::Upper,
        _ => fail!(InvalidArgument, "part is {part}, not 0 (full), 1 (lower) or 2 (upper)"),
    })
}

fn hessian_entries(problem: &Problem, part: Part) -> impl Iterator<Item = Entry> + '_ {
    problem.hessian_entries().filter(move |&(i, j, _)| part.holds(i, j))
}

/// The caller's arrays for one matrix. A setter only reads them.
pub(super) struct Arrays<I> {
    pub layout: i32,
    pub index_base: i32,
    pub outer: *const I,
    pub inner: *const I,
    pub values: *const f64,
}

impl<I: Copy + Into<i64> + TryFrom<usize>> Arrays<I> {
    fn base(&self) -> Result<usize> {
        match self.index_base {
            base @ (0 | 1) => Ok(base as usize),
            base => fail!(InvalidArgument, "index_base is {base}, not 0 or 1"),
        }
    }

    /// The sparse layout, the index base and the length of `outer`.
    fn shape(&self, rows: usize, cols: usize, nnz: usize) -> Result<(Layout, usize, usize)> {
        let (base, layout) = (self.base()?, layout_from(self.layout)?);
        let outer_len = match layout {
            Layout::Columns => cols + 1,
            Layout::Rows => rows + 1,
            Layout::Triplets => nnz,
        };
        Ok((layout, base, outer_len))
    }

    pub(super) unsafe fn borrow<'a>(
        &self,
        rows: usize,
        cols: usize,
        nnz: i64,
    ) -> Result<SparseMatrix<'a, I>> {
        let nnz = count("nnz", nnz)?;
        if nnz > MAX_NONZEROS {
            fail!(TooLarge, "nnz is {nnz}, above the limit of {MAX_NONZEROS}");
        }
        let matrix = match dense_order(self.layout) {
            Some(order) => SparseMatrix::new(order, &[], &[], unsafe { slice("values", self.values, nnz) }?)
                .without_indices(),
            None => unsafe {
                let (layout, _, outer_len) = self.shape(rows, cols, nnz)?;
                let (outer, inner) =
                    (slice("outer", self.outer, outer_len)?, slice("inner", self.inner, nnz)?);
                SparseMatrix::new(layout, outer, inner, slice("values", self.values, nnz)?)
            },
        };
        Ok(if self.base()? == 1 { matrix.one_based() } else { matrix })
    }

    /// Writes `entries`, which come column by column, to each array that is not NULL.
    unsafe fn store<E: Iterator<Item = Entry>>(
        &self,
        rows: usize,
        cols: usize,
        entries: impl Fn() -> E,
    ) -> Result<()> {
        if let Some(order) = dense_order(self.layout) {
            self.base()?;
            let (down, across) = if order == Layout::Columns { (1, rows) } else { (cols, 1) };
            let values =
                unsafe { optional_slice_mut("values", self.values.cast_mut(), rows.saturating_mul(cols)) }?;
            if let Some(values) = values {
                values.fill(0.0);
                entries().for_each(|(i, j, value)| values[i * down + j * across] = value);
            }
            return Ok(());
        }
        let nnz = entries().count();
        let (layout, base, outer_len) = self.shape(rows, cols, nnz)?;
        if I::try_from(nnz + base).is_err() {
            fail!(TooLarge, "the matrix has {nnz} entries, too many for 32-bit indices");
        }
        let shown =
            |index: usize| I::try_from(index + base).ok().expect("dimensions and nnz fit the index type");
        let mut outer = unsafe { optional_slice_mut("outer", self.outer.cast_mut(), outer_len) }?;
        let mut inner = unsafe { optional_slice_mut("inner", self.inner.cast_mut(), nnz) }?;
        let mut values = unsafe { optional_slice_mut("values", self.values.cast_mut(), nnz) }?;

        // Triplets take the order of compressed columns.
        let by_row = layout == Layout::Rows;
        let mut next = memory::filled(0, if by_row { rows } else { cols } + 1, "copying the matrix")?;
        entries().for_each(|(i, j, _)| next[if by_row { i } else { j } + 1] += 1);
        (1..next.len()).for_each(|k| next[k] += next[k - 1]);
        if let Some(starts) = outer.take_if(|_| layout != Layout::Triplets) {
            starts.iter_mut().zip(&next).for_each(|(to, &start)| *to = shown(start));
        }
        for (i, j, value) in entries() {
            let slot = &mut next[if by_row { i } else { j }];
            put(&mut outer, *slot, shown(i));
            put(&mut inner, *slot, shown(if layout == Layout::Columns { i } else { j }));
            put(&mut values, *slot, value);
            *slot += 1;
        }
        Ok(())
    }

    unsafe fn set_matrix(&self, problem: *mut qnipm_problem, nnz: i64) -> i32 {
        guard(|| unsafe {
            let mut problem = write(problem)?;
            let matrix = self.borrow(problem.num_rows(), problem.num_cols(), nnz)?;
            problem.set_matrix(matrix)
        })
    }

    unsafe fn set_hessian(&self, problem: *mut qnipm_problem, part: i32, nnz: i64) -> i32 {
        guard(|| unsafe {
            let mut problem = write(problem)?;
            let size = problem.num_cols();
            problem.set_hessian(part_from(part)?, self.borrow(size, size, nnz)?)
        })
    }

    unsafe fn get_matrix(&self, problem: *const qnipm_problem) -> i32 {
        guard(|| unsafe {
            let problem = read(problem)?;
            self.store(problem.num_rows(), problem.num_cols(), || problem.matrix_entries())
        })
    }

    unsafe fn get_hessian(&self, problem: *const qnipm_problem, part: i32) -> i32 {
        guard(|| unsafe {
            let (problem, part) = (read(problem)?, part_from(part)?);
            self.store(problem.num_cols(), problem.num_cols(), || hessian_entries(&problem, part))
        })
    }
}

fn put<T>(array: &mut Option<&mut [T]>, position: usize, value: T) {
    if let Some(array) = array {
        array[position] = value;
    }
}

/// Sets A, in place of any operator. layout is a QNIPM_LAYOUT_ constant. index_base, 0 or 1, applies
/// to indices and starts alike. Entries may come in any order, and repeated ones add up.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_set_matrix(
    problem: *mut qnipm_problem,
    layout: i32,
    index_base: i32,
    nnz: i64,
    outer: *const i32,
    inner: *const i32,
    values: *const f64,
) -> i32 {
    unsafe { Arrays { layout, index_base, outer, inner, values }.set_matrix(problem, nnz) }
}

/// qnipm_problem_set_matrix with 64-bit indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_set_matrix_i64(
    problem: *mut qnipm_problem,
    layout: i32,
    index_base: i32,
    nnz: i64,
    outer: *const i64,
    inner: *const i64,
    values: *const f64,
) -> i32 {
    unsafe { Arrays { layout, index_base, outer, inner, values }.set_matrix(problem, nnz) }
}

/// Sets Q from the given QNIPM_PART_ of it, with arrays as for qnipm_problem_set_matrix. An entry on
/// the wrong side of the diagonal, or a full Q that is not symmetric, is an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_set_hessian(
    problem: *mut qnipm_problem,
    part: i32,
    layout: i32,
    index_base: i32,
    nnz: i64,
    outer: *const i32,
    inner: *const i32,
    values: *const f64,
) -> i32 {
    unsafe { Arrays { layout, index_base, outer, inner, values }.set_hessian(problem, part, nnz) }
}

/// qnipm_problem_set_hessian with 64-bit indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_set_hessian_i64(
    problem: *mut qnipm_problem,
    part: i32,
    layout: i32,
    index_base: i32,
    nnz: i64,
    outer: *const i64,
    inner: *const i64,
    values: *const f64,
) -> i32 {
    unsafe { Arrays { layout, index_base, outer, inner, values }.set_hessian(problem, part, nnz) }
}

/// The number of stored entries of A; -1 on error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_matrix_nnz(problem: *const qnipm_problem) -> i64 {
    guard_value(-1, || Ok(unsafe { read(problem) }?.matrix_entries().count() as i64))
}

/// The number of stored entries in the given QNIPM_PART_ of Q; -1 on error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_hessian_nnz(problem: *const qnipm_problem, part: i32) -> i64 {
    guard_value(-1, || Ok(hessian_entries(&*unsafe { read(problem) }?, part_from(part)?).count() as i64))
}

/// Copies A, sorted and without repeats, into arrays sized by layout and qnipm_problem_matrix_nnz.
/// NULL skips one. A dense layout fills only values, which must have room for rows times columns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_matrix(
    problem: *const qnipm_problem,
    layout: i32,
    index_base: i32,
    outer: *mut i32,
    inner: *mut i32,
    values: *mut f64,
) -> i32 {
    unsafe { Arrays { layout, index_base, outer, inner, values }.get_matrix(problem) }
}

/// qnipm_problem_matrix with 64-bit indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_matrix_i64(
    problem: *const qnipm_problem,
    layout: i32,
    index_base: i32,
    outer: *mut i64,
    inner: *mut i64,
    values: *mut f64,
) -> i32 {
    unsafe { Arrays { layout, index_base, outer, inner, values }.get_matrix(problem) }
}

/// Copies the given QNIPM_PART_ of Q into arrays sized by layout and qnipm_problem_hessian_nnz.
/// NULL skips one. A dense layout fills the whole square, with zeros outside that part.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_hessian(
    problem: *const qnipm_problem,
    part: i32,
    layout: i32,
    index_base: i32,
    outer: *mut i32,
    inner: *mut i32,
    values: *mut f64,
) -> i32 {
    unsafe { Arrays { layout, index_base, outer, inner, values }.get_hessian(problem, part) }
}

/// qnipm_problem_hessian with 64-bit indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qnipm_problem_hessian_i64(
    problem: *const qnipm_problem,
    part: i32,
    layout: i32,
    index_base: i32,
    outer: *mut i64,
    inner: *mut i64,
    values: *mut f64,
) -> i32 {
    unsafe { Arrays { layout, index_base, outer, inner, values }.get_hessian(problem, part) }
}
