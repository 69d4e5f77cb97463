//! A problem as a reader collects it.

use super::READING;
use super::names::unused_name;
use super::notes::Notes;
use super::text::shown;
use super::warnings::Warnings;
use crate::linalg::sparse::Csc;
use crate::problem::{Model, NameList, Problem, Sense, as_bound};
use crate::support::error::{Result, fail};
use crate::support::limits::{MAX_DIMENSION, MAX_NONZEROS};
use crate::support::memory;
use std::collections::{HashMap, HashSet};

/// Bytes for each entry while a matrix is compressed: 12 in each of three copies, if it must be sorted.
const BYTES_PER_ENTRY: usize = 36;

/// Appends to an array that grows with the file, or fails for want of memory.
#[inline]
pub(super) fn append<T>(items: &mut Vec<T>, item: T) -> Result<()> {
    memory::reserve(items, 1, READING).map(|()| items.push(item))
}

/// Adds to a set that grows with the file, and returns whether `name` is new.
pub(super) fn insert<'a>(set: &mut HashSet<&'a str>, name: &'a str) -> Result<bool> {
    memory::reserve_in_table(set.len(), set.capacity(), size_of::<&str>(), READING)?;
    Ok(set.insert(name))
}

/// Names in the order of their first appearance.
#[derive(Default)]
pub(super) struct Names<'a> {
    list: Vec<&'a str>,
    positions: HashMap<&'a str, usize>,
}

impl<'a> Names<'a> {
    pub fn find(&self, name: &str) -> Option<usize> {
        self.positions.get(name).copied()
    }

    pub fn get(&self, position: usize) -> &'a str {
        self.list[position]
    }

    /// An empty name is not looked up, and gets a made-up one in the end.
    fn add(&mut self, name: &'a str, what: &str) -> Result<usize> {
        let position = self.list.len();
        if position == MAX_DIMENSION {
            fail!(TooLarge, "there are more {what}s than the limit of {MAX_DIMENSION}");
        }
        let table = &self.positions;
        memory::reserve_in_table(table.len(), table.capacity(), size_of::<(&str, usize)>(), READING)?;
        if !name.is_empty() && self.positions.insert(name, position).is_some() {
            fail!(Format, "{what} {} is declared twice", shown(name));
        }
        append(&mut self.list, name)?;
        Ok(position)
    }

    fn into_list(self) -> Result<NameList> {
        let text: usize = self.list.iter().map(|name| name.len()).sum();
        memory::require(text + size_of::<usize>() * self.list.len(), f64::INFINITY, READING)?;
        let made_up = |position: usize| {
            unused_name(format!("c{}", position + 1), position, |name| self.find(name).is_some())
        };
        let mut names = NameList::with_capacity(self.list.len(), text);
        for (position, &name) in self.list.iter().enumerate() {
            if name.is_empty() { names.push(&made_up(position)) } else { names.push(name) }
        }
        Ok(names)
    }
}

pub(super) struct Draft<'a> {
    pub name: &'a str,
    pub objective_name: &'a str,
    pub sense: Sense,
    /// Everything but its matrices.
    pub model: Model,
    pub cols: Names<'a>,
    pub rows: Names<'a>,
    pub integer: Vec<bool>,
    pub warnings: Warnings,
    /// `(row, column, value)`; repeated ones add up. Q has both triangles.
    matrix: Vec<(u32, u32, f64)>,
    hessian: Vec<(u32, u32, f64)>,
}

fn push(entries: &mut Vec<(u32, u32, f64)>, row: usize, col: usize, value: f64) -> Result<()> {
    if entries.len() == MAX_NONZEROS {
        fail!(TooLarge, "there are more entries than the limit of {MAX_NONZEROS}");
    }
    if value != 0.0 {
        append(entries, (row as u32, col as u32, value))?;
    }
    Ok(())
}

/// `value` as a bound, unless no number could meet it.
pub(super) fn bound(value: f64, is_lower: bool) -> Result<f64> {
    let bound = as_bound(value);
    if bound == if is_lower { f64::INFINITY } else { f64::NEG_INFINITY } {
        fail!(
            Format,
            "{value:e} is infinite, so no number can have it as its {} bound",
            if is_lower { "lower" } else { "upper" }
        );
    }
    Ok(bound)
}

impl Default for Draft<'_> {
    fn default() -> Self {
        let (cols, rows, integer, warnings, matrix, hessian) = Default::default();
        Self {
            name: "",
            objective_name: "",
            sense: Sense::Minimize,
            model: Model::empty(0, 0),
            cols,
            rows,
            integer,
            warnings,
            matrix,
            hessian,
        }
    }
}

impl<'a> Draft<'a> {
    /// The column of this name, which is made if it is new.
    pub fn col(&mut self, name: &'a str) -> Result<usize> {
        if let Some(col) = self.cols.find(name) {
            return Ok(col);
        }
        append(&mut self.model.cost, 0.0)?;
        append(&mut self.model.col_lower, 0.0)?;
        append(&mut self.model.col_upper, f64::INFINITY)?;
        append(&mut self.integer, false)?;
        self.cols.add(name, "column")
    }

    /// A new row, which is free until its bounds are set.
    pub fn add_row(&mut self, name: &'a str) -> Result<usize> {
        append(&mut self.model.row_lower, f64::NEG_INFINITY)?;
        append(&mut self.model.row_upper, f64::INFINITY)?;
        self.rows.add(name, "row")
    }

    pub fn set_row_bounds(&mut self, row: usize, lower: f64, upper: f64) -> Result<()> {
        (self.model.row_lower[row], self.model.row_upper[row]) = (bound(lower, true)?, bound(upper, false)?);
        Ok(())
    }

    pub fn add_entry(&mut self, row: usize, col: usize, value: f64) -> Result<()> {
        push(&mut self.matrix, row, col, value)
    }

    /// Adds to Q at `(first, second)` and at its mirror image.
    pub fn add_curvature(&mut self, first: usize, second: usize, value: f64) -> Result<()> {
        push(&mut self.hessian, first, second, value)?;
        if first == second { Ok(()) } else { push(&mut self.hessian, second, first, value) }
    }

    /// Makes the last row the upper bound of the one before, if the two have the same entries and each
    /// has only that bound.
    pub fn join_last_rows(&mut self) {
        let Model { row_lower, row_upper, .. } = &mut self.model;
        let Some(first) = row_lower.len().checked_sub(2) else { return };
        let start = |row: usize| self.matrix.partition_point(|entry| (entry.0 as usize) < row);
        let (above, last) = self.matrix[start(first)..].split_at(start(first + 1) - start(first));
        let terms = |entry: &(u32, u32, f64)| (entry.1, entry.2);
        if row_upper[first].is_infinite()
            && row_lower[first + 1].is_infinite()
            && above.iter().map(terms).eq(last.iter().map(terms))
        {
            self.matrix.truncate(self.matrix.len() - last.len());
            row_lower.pop();
            row_upper.swap_remove(first);
            self.rows.list.pop().and_then(|name| self.rows.positions.remove(name));
        }
    }

    /// Makes the last column the objective's constant, if it has this name, is fixed at 1 and has no entries.
    fn fold_constant(&mut self, name: &str) {
        let (model, Some(col)) = (&mut self.model, self.cols.find(name)) else { return };
        if col + 1 == model.cols()
            && (model.col_lower[col], model.col_upper[col], self.integer[col]) == (1.0, 1.0, false)
            && self.matrix.iter().chain(&self.hessian).all(|entry| entry.1 as usize != col)
        {
            model.offset += model.cost[col];
            for values in [&mut model.cost, &mut model.col_lower, &mut model.col_upper] {
                values.pop();
            }
            self.cols.list.pop();
        }
    }

    pub fn finish(mut self, notes: Notes<'_>) -> Result<Problem> {
        if let Some(name) = notes.constant() {
            self.fold_constant(name);
        }
        let (cols, rows) = (self.model.cols(), self.model.rows());
        let compress = |entries: Vec<(u32, u32, f64)>, rows: usize| -> Result<Csc> {
            let in_order = entries.is_sorted_by(|a, b| (a.1, a.0) < (b.1, b.0));
            let bytes = (BYTES_PER_ENTRY * entries.len() + 24 * cols) / if in_order { 3 } else { 1 };
            memory::require(bytes + 8 * rows, f64::INFINITY, READING)?;
            Ok(Csc::from_entries(rows, cols, entries.iter().map(|&(i, j, v)| (i as usize, j as usize, v))))
        };
        (self.model.matrix, self.model.hessian) =
            (compress(self.matrix, rows)?, compress(self.hessian, cols)?);
        let model = &self.model;
        let costs = model.cost.iter().enumerate().map(|(j, &cost)| (0, j, cost));
        if let Some((_, j, _)) = model
            .matrix
            .entries()
            .chain(model.hessian.entries())
            .chain(costs)
            .find(|entry| !entry.2.is_finite())
        {
            fail!(Format, "the terms of column {} overflow when added", shown(self.cols.get(j)));
        }
        if !model.offset.is_finite() {
            fail!(Format, "the objective's constants overflow when added");
        }
        let mut integer_cols = Vec::new();
        (0..cols).filter(|&j| self.integer[j]).try_for_each(|j| append(&mut integer_cols, j))?;
        let (mut col_names, mut row_names) = (self.cols.into_list()?, self.rows.into_list()?);
        notes.restore("column", &mut col_names)?;
        notes.restore("row", &mut row_names)?;
        Ok(Problem {
            sense: self.sense,
            name: self.name.to_owned(),
            objective_name: self.objective_name.to_owned(),
            col_names,
            row_names,
            integer_cols,
            warnings: self.warnings.into_strings(),
            ..Problem::from_model(self.model)
        })
    }
}
