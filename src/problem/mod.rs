//! The user's problem and its validation. Depends on nothing but the sparse matrix.

mod accurate;
mod edit;
mod identity;
mod input;
mod interchange;
mod labels;
mod model;
mod name_list;
mod noise;
mod operator;
mod products;
mod stored;

pub(crate) use accurate::AccurateProducts;
pub(crate) use edit::check_indices;
pub(crate) use identity::{Identity, Keys};
pub use input::{Layout, Part, SparseMatrix};
pub(crate) use model::{Model, Point};
pub(crate) use name_list::NameList;
pub use operator::Operator;
pub(crate) use products::Products;

use crate::linalg::sparse::Csc;
use crate::support::error::{Result, fail};
use crate::support::limits::{INFINITE_BOUND, MAX_DIMENSION};
use crate::support::memory;
use labels::Numbering;
use std::sync::Arc;
use stored::Stored;

/// The direction of optimization.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    /// The default.
    Minimize,
    /// Q must then be negative semidefinite.
    Maximize,
}

/// Optimize ½xᵀQx + cᵀx + offset subject to bounds on Ax and on x.
///
/// Setters copy their input, and change nothing when they fail.
#[derive(Clone)]
pub struct Problem {
    /// The objective is as the user gave it, whatever the sense.
    pub(crate) model: Stored,
    pub(crate) sense: Sense,
    pub(crate) name: String,
    /// The objective's name in its file, or empty.
    pub(crate) objective_name: String,
    /// Empty, or one for each column.
    pub(crate) col_names: NameList,
    /// Empty, or one for each row.
    pub(crate) row_names: NameList,
    /// Columns that are marked as integer, ascending.
    pub(crate) integer_cols: Vec<usize>,
    /// What the reader of its file passed over or had to assume.
    pub(crate) warnings: Vec<String>,
    pub(crate) identity: Identity,
    /// For the names of new columns and rows.
    pub(crate) col_numbering: Numbering,
    pub(crate) row_numbering: Numbering,
}

impl Problem {
    /// A problem with no costs and no entries, columns in [0, ∞) and free rows.
    pub fn new(num_cols: usize, num_rows: usize) -> Result<Self> {
        check_dimension("num_cols", num_cols)?;
        check_dimension("num_rows", num_rows)?;
        memory::require((5 * num_cols + 2 * num_rows) * size_of::<f64>(), f64::INFINITY, "the problem")?;
        Ok(Self::from_model(Model::empty(num_cols, num_rows)))
    }

    pub(crate) fn from_model(model: Model) -> Self {
        let (col_names, row_names, integer_cols, warnings) = Default::default();
        Self {
            identity: Identity::new(model.cols(), model.rows()),
            model: Stored::new(model),
            col_numbering: Numbering::default(),
            row_numbering: Numbering::default(),
            sense: Sense::Minimize,
            name: String::new(),
            objective_name: String::new(),
            col_names,
            row_names,
            integer_cols,
            warnings,
        }
    }

    /// What the reader of this problem's file passed over or had to assume, each with its place.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Sets c and the constant term.
    pub fn set_objective(&mut self, c: &[f64], offset: f64) -> Result<()> {
        check_finite("c", c, self.num_cols())?;
        if !offset.is_finite() {
            fail!(InvalidArgument, "offset is {offset}, not a finite number");
        }
        self.model.cost.copy_from_slice(c);
        self.model.offset = offset;
        Ok(())
    }

    /// Chooses between minimizing and maximizing.
    pub fn set_sense(&mut self, sense: Sense) {
        self.sense = sense;
    }

    /// Sets the bounds on x. A magnitude of 1e20 or more is infinite.
    pub fn set_col_bounds(&mut self, lower: &[f64], upper: &[f64]) -> Result<()> {
        let model = self.model.vectors();
        copy_bounds(lower, upper, &mut model.col_lower, &mut model.col_upper)
    }

    /// Sets the bounds on Ax. A magnitude of 1e20 or more is infinite.
    pub fn set_row_bounds(&mut self, lower: &[f64], upper: &[f64]) -> Result<()> {
        let model = self.model.vectors();
        copy_bounds(lower, upper, &mut model.row_lower, &mut model.row_upper)
    }

    /// Sets A, in place of any [`Operator`].
    pub fn set_matrix<I: Copy + TryInto<i64>>(&mut self, matrix: SparseMatrix<'_, I>) -> Result<()> {
        self.model.matrix = matrix.to_csc(self.num_rows(), self.num_cols())?;
        self.model.operator = None;
        Ok(())
    }

    /// Sets Q from the given part of it.
    pub fn set_hessian<I: Copy + TryInto<i64>>(
        &mut self,
        part: Part,
        hessian: SparseMatrix<'_, I>,
    ) -> Result<()> {
        if self.model.operator.is_some() {
            fail!(
                OutOfOrder,
                "this problem takes its matrices from an operator: give Q there, or set A first"
            );
        }
        self.model.hessian = hessian.to_symmetric(part, self.num_cols())?;
        Ok(())
    }

    /// Gives A and Q by their products, in place of stored matrices.
    pub fn set_operator(&mut self, operator: Arc<dyn Operator>) {
        self.model.matrix = Csc::zero(self.num_rows(), self.num_cols());
        self.model.hessian = Csc::zero(self.num_cols(), self.num_cols());
        self.model.operator = Some(operator);
    }

    /// The length of x.
    pub fn num_cols(&self) -> usize {
        self.model.cols()
    }

    /// The length of Ax.
    pub fn num_rows(&self) -> usize {
        self.model.rows()
    }

    /// Whether the objective is minimized or maximized.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// c and the constant term.
    pub fn objective(&self) -> (&[f64], f64) {
        (&self.model.cost, self.model.offset)
    }

    /// The lower and upper bounds on x, with IEEE infinities.
    pub fn col_bounds(&self) -> (&[f64], &[f64]) {
        (&self.model.col_lower, &self.model.col_upper)
    }

    /// The lower and upper bounds on Ax, with IEEE infinities.
    pub fn row_bounds(&self) -> (&[f64], &[f64]) {
        (&self.model.row_lower, &self.model.row_upper)
    }

    /// The stored `(row, column, value)` entries of A, column by column.
    pub fn matrix_entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        self.model.matrix.entries()
    }

    /// The stored `(row, column, value)` entries of Q, both triangles, column by column.
    pub fn hessian_entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        self.model.hessian.entries()
    }
}

impl std::fmt::Debug for Problem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Problem")
            .field("cols", &self.num_cols())
            .field("rows", &self.num_rows())
            .finish_non_exhaustive()
    }
}

pub(crate) fn check_dimension(name: &str, count: usize) -> Result<()> {
    if count > MAX_DIMENSION {
        fail!(TooLarge, "{name} is {count}, above the limit of {MAX_DIMENSION}");
    }
    Ok(())
}

pub(crate) fn check_length(name: &str, given: usize, needed: usize) -> Result<()> {
    if given != needed {
        fail!(InvalidArgument, "{name} has {given} entries, but {needed} are needed");
    }
    Ok(())
}

pub(crate) fn check_finite(name: &str, values: &[f64], needed: usize) -> Result<()> {
    check_length(name, values.len(), needed)?;
    if let Some(k) = values.iter().position(|v| !v.is_finite()) {
        fail!(InvalidArgument, "{name}[{k}] is {}, not a finite number", values[k]);
    }
    Ok(())
}

/// The bound that `value` stands for: an IEEE infinity when it is huge.
pub(crate) fn as_bound(value: f64) -> f64 {
    if value.abs() >= INFINITE_BOUND { f64::INFINITY.copysign(value) } else { value }
}

/// The side, position and value of the first bound that is NaN, or infinite in the wrong direction.
fn impossible_bound(lower: &[f64], upper: &[f64]) -> Option<(&'static str, usize, f64)> {
    let sides = [("lower", lower, f64::INFINITY), ("upper", upper, f64::NEG_INFINITY)];
    sides.into_iter().find_map(|(side, values, impossible)| {
        values.iter().position(|&v| v.is_nan() || as_bound(v) == impossible).map(|k| (side, k, values[k]))
    })
}

fn check_bounds(lower: &[f64], upper: &[f64], needed: usize) -> Result<()> {
    check_length("lower", lower.len(), needed)?;
    check_length("upper", upper.len(), needed)?;
    if let Some((side, k, value)) = impossible_bound(lower, upper) {
        fail!(InvalidArgument, "{side}[{k}] is {value:e}, which no number can have as its {side} bound");
    }
    Ok(())
}

fn copy_bounds(lower: &[f64], upper: &[f64], to_lower: &mut [f64], to_upper: &mut [f64]) -> Result<()> {
    check_bounds(lower, upper, to_lower.len())?;
    for (to, from) in [(to_lower, lower), (to_upper, upper)] {
        to.iter_mut().zip(from).for_each(|(to, &v)| *to = as_bound(v));
    }
    Ok(())
}
