//! Changes to part of a problem: single numbers, the values of a matrix, and rows and columns.
//!
//! Each checks everything before it changes anything. Adding takes time in proportion to what is added.
//! Deleting copies the matrices, however few rows or columns it concerns.

use super::input::BYTES_PER_ENTRY;
use super::labels::Numbering;
use super::{
    Layout, NameList, Part, Problem, SparseMatrix, as_bound, check_bounds, check_finite, impossible_bound,
};
use crate::linalg::sparse::Csc;
use crate::support::error::{Result, fail};
use crate::support::limits::{MAX_DIMENSION, MAX_NONZEROS};
use crate::support::memory;

type Entry = (usize, usize, f64);

impl Problem {
    /// Changes one entry of c.
    pub fn change_cost(&mut self, col: usize, cost: f64) -> Result<()> {
        check_index("col", col, self.num_cols(), "columns")?;
        if !cost.is_finite() {
            fail!(InvalidArgument, "cost is {cost}, not a finite number");
        }
        self.model.vectors().cost[col] = cost;
        Ok(())
    }

    /// Changes the bounds of one column.
    pub fn change_col_bounds(&mut self, col: usize, lower: f64, upper: f64) -> Result<()> {
        check_index("col", col, self.num_cols(), "columns")?;
        let model = self.model.vectors();
        (model.col_lower[col], model.col_upper[col]) = bound_pair(lower, upper)?;
        Ok(())
    }

    /// Changes the bounds of one row.
    pub fn change_row_bounds(&mut self, row: usize, lower: f64, upper: f64) -> Result<()> {
        check_index("row", row, self.num_rows(), "rows")?;
        let model = self.model.vectors();
        (model.row_lower[row], model.row_upper[row]) = bound_pair(lower, upper)?;
        Ok(())
    }

    /// Changes the values of A and keeps its pattern. There is one value for each stored entry, sorted
    /// row by row for [`Layout::Rows`], and otherwise column by column as in [`Self::matrix_entries`].
    pub fn change_matrix_values(&mut self, layout: Layout, values: &[f64]) -> Result<()> {
        self.check_stored()?;
        let entries = with_values(self.model.matrix.entries(), layout, values)?;
        self.model.matrix = Csc::from_entries(self.num_rows(), self.num_cols(), entries.iter().copied());
        Ok(())
    }

    /// Changes the values of Q and keeps its pattern. There is one value for each stored entry of `part`,
    /// sorted as for [`Self::change_matrix_values`].
    pub fn change_hessian_values(&mut self, part: Part, layout: Layout, values: &[f64]) -> Result<()> {
        self.check_stored()?;
        let pattern = self.model.hessian.entries().filter(|&(i, j, _)| part.holds(i, j));
        let (rows, cols, values): (Vec<_>, Vec<_>, Vec<_>) =
            with_values(pattern, layout, values)?.into_iter().collect();
        self.set_hessian(part, SparseMatrix::new(Layout::Triplets, &rows, &cols, &values))
    }

    /// Appends `lower.len()` rows. `entries` is the new part of A, so its rows count from the first new one.
    pub fn add_rows<I: Copy + TryInto<i64>>(
        &mut self,
        lower: &[f64],
        upper: &[f64],
        entries: SparseMatrix<'_, I>,
    ) -> Result<()> {
        let (rows, cols, count) = (self.num_rows(), self.num_cols(), lower.len());
        check_bounds(lower, upper, count)?;
        let added = entries.to_transposed(count, cols)?;
        self.check_growth(rows + count, cols, added.nnz())?;
        self.model.append(added.nnz(), added.entries().map(|(j, i, v)| (rows + i, j, v)), |model| {
            model.row_lower.extend(lower.iter().copied().map(as_bound));
            model.row_upper.extend(upper.iter().copied().map(as_bound));
        })?;
        self.row_numbering.extend(&mut self.row_names, count, "r");
        self.identity.rows.append(count);
        Ok(())
    }

    /// Appends `c.len()` columns, with no entries in Q. `entries` is the new part of A, so its columns
    /// count from the first new one.
    pub fn add_cols<I: Copy + TryInto<i64>>(
        &mut self,
        c: &[f64],
        lower: &[f64],
        upper: &[f64],
        entries: SparseMatrix<'_, I>,
    ) -> Result<()> {
        let (rows, cols, count) = (self.num_rows(), self.num_cols(), c.len());
        check_finite("c", c, count)?;
        check_bounds(lower, upper, count)?;
        let added = entries.to_csc(rows, count)?;
        self.check_growth(rows, cols + count, added.nnz())?;
        self.model.append(added.nnz(), added.entries().map(|(i, j, v)| (i, cols + j, v)), |model| {
            model.cost.extend(c);
            model.col_lower.extend(lower.iter().copied().map(as_bound));
            model.col_upper.extend(upper.iter().copied().map(as_bound));
        })?;
        self.col_numbering.extend(&mut self.col_names, count, "x");
        self.identity.cols.append(count);
        Ok(())
    }

    /// Deletes these rows, given in any order and with any repeats. The others keep their order.
    pub fn delete_rows(&mut self, rows: &[usize]) -> Result<()> {
        self.check_room_to_copy()?;
        let (left, model) = (Remaining::new("rows", rows, self.num_rows(), "rows")?, &mut *self.model);
        let entries = model.matrix.entries().filter_map(|(i, j, v)| Some((left.position[i]?, j, v)));
        model.matrix = Csc::from_entries(left.count, model.cols(), entries);
        left.retain(&mut model.row_lower);
        left.retain(&mut model.row_upper);
        self.row_names = left.names(&self.row_names);
        self.row_numbering = Numbering::default();
        self.identity.rows.retain(|row| left.position[row].is_some());
        Ok(())
    }

    /// Deletes these columns, with their entries of A and Q, as [`Self::delete_rows`] does rows.
    pub fn delete_cols(&mut self, cols: &[usize]) -> Result<()> {
        self.check_room_to_copy()?;
        let (left, model) = (Remaining::new("cols", cols, self.num_cols(), "columns")?, &mut *self.model);
        let moved = |index: usize| left.position[index];
        let entries = model.matrix.entries().filter_map(|(i, j, v)| Some((i, moved(j)?, v)));
        model.matrix = Csc::from_entries(model.rows(), left.count, entries);
        let entries = model.hessian.entries().filter_map(|(i, j, v)| Some((moved(i)?, moved(j)?, v)));
        model.hessian = Csc::from_entries(left.count, left.count, entries);
        for values in [&mut model.cost, &mut model.col_lower, &mut model.col_upper] {
            left.retain(values);
        }
        self.col_names = left.names(&self.col_names);
        self.col_numbering = Numbering::default();
        self.integer_cols = self.integer_cols.iter().filter_map(|&col| moved(col)).collect();
        self.identity.cols.retain(|col| moved(col).is_some());
        Ok(())
    }

    fn check_stored(&mut self) -> Result<()> {
        if self.model.vectors().operator.is_some() {
            fail!(OutOfOrder, "this problem takes its matrices from an operator, so they cannot be changed");
        }
        Ok(())
    }

    /// Checks that A can have this size, and `added` more entries.
    fn check_growth(&mut self, rows: usize, cols: usize, added: usize) -> Result<()> {
        self.check_stored()?;
        let nnz = self.model.entries() + added;
        for (what, count, limit) in
            [("rows", rows, MAX_DIMENSION), ("columns", cols, MAX_DIMENSION), ("entries", nnz, MAX_NONZEROS)]
        {
            if count > limit {
                fail!(TooLarge, "A would have {count} {what}, above the limit of {limit}");
            }
        }
        Ok(())
    }

    fn check_room_to_copy(&mut self) -> Result<()> {
        self.check_stored()?;
        let items = self.model.matrix.nnz() + self.model.hessian.nnz() + self.num_rows() + self.num_cols();
        memory::require(items * BYTES_PER_ENTRY, f64::INFINITY, "changing the problem")
    }
}

/// The rows or columns that a deletion leaves.
struct Remaining {
    /// Where each one goes, or `None` if it is deleted.
    position: Vec<Option<usize>>,
    count: usize,
}

impl Remaining {
    fn new(name: &str, deleted: &[usize], len: usize, what: &str) -> Result<Self> {
        let mut position = vec![Some(0); len];
        check_indices(name, deleted, len, what)?;
        deleted.iter().for_each(|&index| position[index] = None);
        let mut count = 0;
        for to in position.iter_mut().flatten() {
            (*to, count) = (count, count + 1);
        }
        Ok(Self { position, count })
    }

    fn names(&self, names: &NameList) -> NameList {
        names.iter().zip(&self.position).filter_map(|(name, position)| position.map(|_| name)).collect()
    }

    fn retain<T>(&self, values: &mut Vec<T>) {
        let mut position = self.position.iter();
        values.retain(|_| position.next().is_some_and(Option::is_some));
    }
}

/// Checks the list `name` of indices into `len` things called `what`.
pub(crate) fn check_indices(name: &str, indices: &[usize], len: usize, what: &str) -> Result<()> {
    (0..).zip(indices).try_for_each(|(k, &index)| check_index(format_args!("{name}[{k}]"), index, len, what))
}

fn check_index(name: impl std::fmt::Display, index: usize, len: usize, what: &str) -> Result<()> {
    if index >= len {
        fail!(InvalidArgument, "{name} is {index}, out of range for {len} {what} counted from 0");
    }
    Ok(())
}

fn bound_pair(lower: f64, upper: f64) -> Result<(f64, f64)> {
    if let Some((side, _, value)) = impossible_bound(&[lower], &[upper]) {
        fail!(InvalidArgument, "{side} is {value:e}, which no number can have as its {side} bound");
    }
    Ok((as_bound(lower), as_bound(upper)))
}

/// The entries of `pattern`, which come column by column, with `values` in the order of `layout`.
fn with_values(
    pattern: impl Iterator<Item = Entry> + Clone,
    layout: Layout,
    values: &[f64],
) -> Result<Vec<Entry>> {
    check_finite("values", values, pattern.clone().count())?;
    memory::require(2 * values.len() * BYTES_PER_ENTRY, f64::INFINITY, "changing the values")?;
    let mut entries: Vec<Entry> = pattern.collect();
    if layout == Layout::Rows {
        entries.sort_unstable_by_key(|&(i, j, _)| (i, j));
    }
    entries.iter_mut().zip(values).for_each(|(entry, &value)| entry.2 = value);
    Ok(entries)
}
