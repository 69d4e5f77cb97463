//! The numbers of a problem, as every later stage sees them.

use super::Operator;
use super::products::PackedMatrices;
use crate::linalg::Spare;
use crate::linalg::sparse::Csc;
use crate::support::error::Result;
use std::sync::Arc;

/// min ½xᵀQx + cᵀx + offset, with bounds on Ax and on x. Infinite bounds are IEEE infinities.
/// A lower bound may exceed its upper bound. The matrices may hold explicit zeros.
#[derive(Clone)]
pub(crate) struct Model {
    pub cost: Vec<f64>,
    pub offset: f64,
    /// Q, both triangles.
    pub hessian: Csc,
    /// A.
    pub matrix: Csc,
    pub col_lower: Vec<f64>,
    pub col_upper: Vec<f64>,
    pub row_lower: Vec<f64>,
    pub row_upper: Vec<f64>,
    /// When present it stands for both matrices, which are then empty.
    pub operator: Option<Arc<dyn Operator>>,
    /// Copies of the matrices for quick products; see [`Model::pack`].
    pub packed: Option<Arc<PackedMatrices>>,
}

/// A primal and dual point of a [`Model`]. At an optimum Qx + c = Aᵀy + z, and a multiplier is
/// positive only at a lower bound and negative only at an upper one.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Point {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub z: Vec<f64>,
}

impl Point {
    pub fn zero(cols: usize, rows: usize) -> Self {
        Self { x: vec![0.0; cols], y: vec![0.0; rows], z: vec![0.0; cols] }
    }

    /// Becomes a copy of `other`, in its own room as far as that goes.
    pub fn assign(&mut self, other: &Self) {
        self.x.clone_from(&other.x);
        self.y.clone_from(&other.y);
        self.z.clone_from(&other.z);
    }

    /// The zero point of `model`, in spare vectors.
    pub fn spare(model: &Model, spare: &Spare) -> Self {
        Self { x: spare.zeros(model.cols()), y: spare.zeros(model.rows()), z: spare.zeros(model.cols()) }
    }
}

impl Model {
    /// No costs and no entries; columns in [0, ∞) and free rows.
    pub fn empty(cols: usize, rows: usize) -> Self {
        Self {
            cost: vec![0.0; cols],
            offset: 0.0,
            hessian: Csc::zero(cols, cols),
            matrix: Csc::zero(rows, cols),
            col_lower: vec![0.0; cols],
            col_upper: vec![f64::INFINITY; cols],
            row_lower: vec![f64::NEG_INFINITY; rows],
            row_upper: vec![f64::INFINITY; rows],
            operator: None,
            packed: None,
        }
    }

    pub fn cols(&self) -> usize {
        self.cost.len()
    }

    pub fn rows(&self) -> usize {
        self.row_lower.len()
    }

    /// Whether memory is worth more than the few percent of time that it takes to hold scratch only while it is used.
    pub fn is_huge(&self) -> bool {
        /// Rows and columns, with which a solve nears a gigabyte.
        const HUGE: usize = 1_500_000;
        self.rows() + self.cols() >= HUGE
    }

    pub fn is_quadratic(&self) -> bool {
        self.operator.as_ref().map_or(self.hessian.nnz() > 0, |operator| operator.has_hessian())
    }

    /// Prepares for many products. If the matrices' values change afterwards, call [`Self::repack`].
    pub fn pack(&mut self) {
        self.packed = Some(Arc::new(PackedMatrices::new(self)));
    }

    pub fn repack(&mut self) {
        match self.packed.as_mut().and_then(Arc::get_mut) {
            Some(packed) => packed.refill(&self.matrix, &self.hessian),
            None => self.pack(),
        }
    }

    /// Becomes a copy of `other`, in place as far as the sizes and patterns allow.
    pub fn assign(&mut self, other: &Self) {
        self.cost.clone_from(&other.cost);
        self.hessian.assign(&other.hessian);
        self.matrix.assign(&other.matrix);
        self.col_lower.clone_from(&other.col_lower);
        self.col_upper.clone_from(&other.col_upper);
        self.row_lower.clone_from(&other.row_lower);
        self.row_upper.clone_from(&other.row_upper);
        (self.offset, self.operator, self.packed) =
            (other.offset, other.operator.clone(), other.packed.clone());
    }

    /// The diagonal of a stored Q, once the model is packed.
    pub fn hessian_diagonal(&self) -> &[f64] {
        self.packed.as_ref().map_or(&[], |packed| &packed.hessian_diagonal)
    }

    /// The entries of A and of Q that are stored as dense, once the model is packed.
    pub fn dense_entries(&self) -> [usize; 2] {
        self.packed.as_ref().map_or([0; 2], |packed| packed.dense_entries())
    }

    /// Entry `j` of c + Qx − Aᵀy, for stored matrices.
    pub fn reduced_cost(&self, j: usize, x: &[f64], y: &[f64]) -> f64 {
        self.cost[j] + self.hessian.column_dot(j, x) - self.matrix.column_dot(j, y)
    }

    /// `out = A x`
    pub fn multiply(&self, x: &[f64], out: &mut [f64]) -> Result<()> {
        match (&self.operator, &self.packed) {
            (Some(operator), _) => operator.multiply(x, out)?,
            (None, Some(packed)) => packed.multiply(x, out),
            (None, None) => self.matrix.multiply(x, out),
        }
        Ok(())
    }

    /// `out = Aᵀ y`
    pub fn multiply_transposed(&self, y: &[f64], out: &mut [f64]) -> Result<()> {
        match (&self.operator, &self.packed) {
            (Some(operator), _) => operator.multiply_transposed(y, out)?,
            (None, Some(packed)) => packed.multiply_transposed(&self.matrix, y, out),
            (None, None) => self.matrix.multiply_transposed(y, out),
        }
        Ok(())
    }

    /// `activity = A x` and `priced = Aᵀ y`
    pub fn multiply_both(
        &self,
        x: &[f64],
        y: &[f64],
        activity: &mut [f64],
        priced: &mut [f64],
    ) -> Result<()> {
        if let (None, Some(packed)) = (&self.operator, &self.packed) {
            packed.multiply_both(&self.matrix, x, y, activity, priced);
            return Ok(());
        }
        self.multiply(x, activity)?;
        self.multiply_transposed(y, priced)
    }

    /// `out = Q x`
    pub fn multiply_hessian(&self, x: &[f64], out: &mut [f64]) -> Result<()> {
        match (&self.operator, self.packed.as_deref()) {
            _ if !self.is_quadratic() => out.fill(0.0),
            (Some(operator), _) => operator.multiply_hessian(x, out)?,
            (None, Some(packed)) => packed.multiply_hessian(x, out),
            (None, None) => self.hessian.multiply_transposed(x, out),
        }
        Ok(())
    }
}
