//! Quick products with the matrices of a model, which may be stored or given by an operator.
//!
//! A matrix is split into its dense block, if it has one, and the sparse rest.

use super::Model;
use crate::linalg::dense::{Block, Dense, OUTSIDE};
use crate::linalg::packed::{Packed, multiply_unpacked};
use crate::linalg::sparse::{Csc, CscBuilder};
use crate::linalg::vector::assign;
use crate::support::error::Result;
use crate::support::parallel;
use std::borrow::Cow;
use std::cell::Cell;

/// A dense block with its values. Of a symmetric one it holds T, where the block is T + Tᵀ and T is lower triangular.
struct DensePart {
    block: Block,
    is_symmetric: bool,
    values: Dense<f64>,
}

impl DensePart {
    /// The dense part of `matrix`, and the rest.
    fn split(matrix: &Csc, is_symmetric: bool) -> (Option<Self>, Cow<'_, Csc>) {
        let block = if is_symmetric { Block::find_principal(matrix) } else { Block::find(matrix, |_| true) };
        let Some(block) = block else { return (None, Cow::Borrowed(matrix)) };
        let (mut rest, mut cols) =
            (CscBuilder::with_capacity(matrix.rows(), matrix.cols(), 0), block.cols.iter().peekable());
        for j in 0..matrix.cols() {
            let is_dense = cols.next_if_eq(&&(j as u32)).is_some();
            if !is_dense || !block.is_full[j] {
                let outside = matrix.column(j).filter(|&(i, _)| !is_dense || block.place[i] == OUTSIDE);
                outside.for_each(|(i, v)| rest.push(i, v));
            }
            rest.end_column();
        }
        let values = Dense::zero(block.rows.len(), block.cols.len(), is_symmetric);
        let mut part = Self { block, is_symmetric, values };
        part.refill(matrix);
        (Some(part), Cow::Owned(rest.finish()))
    }

    fn refill(&mut self, matrix: &Csc) {
        let Self { block, is_symmetric, values } = self;
        values.fill(|k, first, column| {
            block.read(matrix, block.cols[k] as usize, first, column, |value| value);
            if *is_symmetric {
                column[..k - first].fill(0.0);
                column[k - first] /= 2.0;
            }
        });
    }

    /// Adds M x to `activity` if `COMBINES`, and Mᵀ y to `priced` if `DOTS`.
    fn add<const COMBINES: bool, const DOTS: bool>(
        &self,
        x: &[f64],
        y: &[f64],
        activity: &[Cell<f64>],
        priced: &[Cell<f64>],
    ) {
        let (row, col) = (|k: usize| self.block.rows[k] as usize, |k: usize| self.block.cols[k] as usize);
        self.values.products::<COMBINES, DOTS>(
            |k| if COMBINES { x[col(k)] } else { 0.0 },
            |k| if DOTS { y[row(k)] } else { 0.0 },
            |k, sum| activity[row(k)].update(|old| old + sum),
            |k, sum| priced[col(k)].update(|old| old + sum),
        );
    }
}

fn cells(values: &mut [f64]) -> &[Cell<f64>] {
    Cell::from_mut(values).as_slice_of_cells()
}

/// The entry of `matrix` at row `i` and column `j`, unless its dense part has that.
fn sparse_entry(matrix: &Csc, dense: Option<&DensePart>, i: usize, j: usize) -> f64 {
    let holds = |part: &DensePart| {
        part.block.place[i] != OUTSIDE && part.block.cols.binary_search(&(j as u32)).is_ok()
    };
    if dense.is_some_and(holds) { 0.0 } else { matrix.get(i, j) }
}

/// Copies of the stored matrices, laid out for many products.
pub(crate) struct PackedMatrices {
    /// `None` when the model is huge, and its own columns serve nearly as well.
    columns: Option<Packed>,
    rows: Packed,
    dense: Option<DensePart>,
    pub(super) hessian_diagonal: Vec<f64>,
    /// `None` when Q is diagonal.
    hessian: Option<Packed>,
    dense_hessian: Option<DensePart>,
}

impl PackedMatrices {
    pub(super) fn new(model: &Model) -> Self {
        let (mut hessian_diagonal, mut hessian, mut dense_hessian) = (vec![0.0; model.cols()], None, None);
        if model.hessian.nnz() > 0 {
            hessian_diagonal.iter_mut().enumerate().for_each(|(j, entry)| *entry = model.hessian.get(j, j));
            if model.hessian.entries().any(|(i, j, _)| i != j) {
                let (dense, rest) = DensePart::split(&model.hessian, true);
                (hessian, dense_hessian) = (Some(Packed::new(&rest)), dense);
            }
        }
        let (dense, rest) = DensePart::split(&model.matrix, false);
        let (rows, columns) = parallel::both(
            || Packed::new(&rest.transpose()),
            || {
                (!model.is_huge() || dense.is_some() || Packed::is_needed_for(&rest))
                    .then(|| Packed::new(&rest))
            },
        );
        Self { columns, rows, dense, hessian_diagonal, hessian, dense_hessian }
    }

    /// Takes in new values of the matrices, whose patterns are as they were.
    pub(super) fn refill(&mut self, matrix: &Csc, hessian: &Csc) {
        self.dense.iter_mut().for_each(|part| part.refill(matrix));
        self.dense_hessian.iter_mut().for_each(|part| part.refill(hessian));
        let (dense, dense_hessian) = (self.dense.as_ref(), self.dense_hessian.as_ref());
        self.columns.iter_mut().for_each(|packed| packed.refill(|i, j| sparse_entry(matrix, dense, i, j)));
        self.rows.refill(|j, i| sparse_entry(matrix, dense, i, j));
        self.hessian
            .iter_mut()
            .for_each(|packed| packed.refill(|i, j| sparse_entry(hessian, dense_hessian, i, j)));
        self.hessian_diagonal.iter_mut().enumerate().for_each(|(j, entry)| *entry = hessian.get(j, j));
    }

    pub(super) fn dense_entries(&self) -> [usize; 2] {
        [&self.dense, &self.dense_hessian]
            .map(|part| part.as_ref().map_or(0, |part| part.values.values().len()))
    }

    /// `out = A x`
    pub(super) fn multiply(&self, x: &[f64], out: &mut [f64]) {
        self.rows.multiply_transposed(x, out);
        self.dense.iter().for_each(|part| part.add::<true, false>(x, &[], cells(out), &[]));
    }

    /// `out = Aᵀ y`
    pub(super) fn multiply_transposed(&self, matrix: &Csc, y: &[f64], out: &mut [f64]) {
        self.multiply_sparse_columns(matrix, y, out);
        self.dense.iter().for_each(|part| part.add::<false, true>(&[], y, &[], cells(out)));
    }

    fn multiply_sparse_columns(&self, matrix: &Csc, y: &[f64], out: &mut [f64]) {
        match &self.columns {
            Some(packed) => packed.multiply_transposed(y, out),
            None => multiply_unpacked(matrix, y, out),
        }
    }

    /// `activity = A x` and `priced = Aᵀ y`
    pub(super) fn multiply_both(
        &self,
        matrix: &Csc,
        x: &[f64],
        y: &[f64],
        activity: &mut [f64],
        priced: &mut [f64],
    ) {
        self.rows.multiply_transposed(x, activity);
        self.multiply_sparse_columns(matrix, y, priced);
        self.dense.iter().for_each(|part| part.add::<true, true>(x, y, cells(activity), cells(priced)));
    }

    /// `out = Q x`
    pub(super) fn multiply_hessian(&self, x: &[f64], out: &mut [f64]) {
        match &self.hessian {
            Some(hessian) => hessian.multiply_transposed(x, out),
            None => assign(out, [&self.hessian_diagonal, x], |[entry, x]| entry * x),
        }
        let out = cells(out);
        self.dense_hessian.iter().for_each(|part| part.add::<true, true>(x, x, out, out));
    }
}

/// Quick products for a model that is only borrowed, and so cannot be packed itself.
pub(crate) struct Products<'a> {
    pub model: &'a Model,
    packed: PackedMatrices,
}

impl<'a> Products<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, packed: PackedMatrices::new(model) }
    }

    /// Zero for an operator.
    pub fn hessian_diagonal(&self) -> &[f64] {
        &self.packed.hessian_diagonal
    }

    /// `out = A x`
    pub fn multiply(&self, x: &[f64], out: &mut [f64]) -> Result<()> {
        match &self.model.operator {
            Some(operator) => operator.multiply(x, out)?,
            None => self.packed.multiply(x, out),
        }
        Ok(())
    }

    /// `out = Aᵀ y`
    pub fn multiply_transposed(&self, y: &[f64], out: &mut [f64]) -> Result<()> {
        match &self.model.operator {
            Some(operator) => operator.multiply_transposed(y, out)?,
            None => self.packed.multiply_transposed(&self.model.matrix, y, out),
        }
        Ok(())
    }
}
