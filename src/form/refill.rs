//! Writes a model's numbers into its form: at first, and in place when only they have changed.

use super::{ABSENT, Form, Layout, Scaling, Units, bounds};
use crate::linalg::compensated::Sum;
use crate::linalg::sparse::{Csc, Refill};
use crate::problem::Model;
use crate::support::error::Result;

impl Form {
    /// Becomes the form of `model` without allocating, and says how the matrices have changed. After
    /// [`Refill::OtherPattern`], only this form's own pattern is left.
    pub fn refill(&mut self, model: &Model, scaling: &Scaling) -> Result<Refill> {
        if model.operator.is_some() || self.model.operator.is_some() || !self.is_laid_out_for(model) {
            return Ok(Refill::OtherPattern);
        }
        self.fill_vectors(model, scaling)?;
        let (layout, row_scale) = (&self.layout, &self.row_scale);
        let matrix = self
            .model
            .matrix
            .refill(|j, put| layout.matrix_column(model, row_scale, j).for_each(|(i, v)| put(i, v)));
        let change = matrix.max(
            self.model.hessian.refill(|j, put| layout.hessian_column(model, j).for_each(|(i, v)| put(i, v))),
        );
        if change == Refill::OtherValues {
            self.model.repack();
        }
        Ok(change)
    }

    /// Scales, costs, bounds and the right-hand side, with the fixed columns moved into them.
    pub(super) fn fill_vectors(&mut self, model: &Model, scaling: &Scaling) -> Result<()> {
        let Self { model: form, layout, row_scale, fixed, sums, .. } = self;
        self.units = Units::new(model, scaling);
        for (scale, &source) in layout.col_scale.iter_mut().zip(&layout.sources) {
            let ((lower, upper), row) =
                (bounds(model, source as usize), (source as usize).checked_sub(model.cols()));
            let size = row.map_or_else(|| scaling.cols[source as usize], |row| 1.0 / scaling.rows[row]);
            *scale = if lower.is_infinite() && upper.is_finite() { -size } else { size };
        }
        row_scale.iter_mut().zip(&layout.rows).for_each(|(scale, &i)| *scale = scaling.rows[i as usize]);
        let at = |sums: &[Sum], k: usize| sums.get(k).copied().unwrap_or_default();
        let mut offset = Sum::default().plus(model.offset);
        if layout.position.contains(&ABSENT) {
            fixed.clear();
            fixed.extend(
                layout
                    .position
                    .iter()
                    .zip(&model.col_lower)
                    .map(|(&j, &x)| if j == ABSENT { x } else { 0.0 }),
            );
            sums.multiply_primal(model, fixed)?;
            for (j, &value) in fixed.iter().enumerate().filter(|(_, value)| **value != 0.0) {
                offset = offset
                    .plus_product(model.cost[j], value)
                    .plus_multiple(0.5 * value, at(&sums.curvature, j));
            }
        }
        form.offset = offset.value();
        for (j, source, scale) in layout.columns() {
            let (lower, upper) = bounds(model, source);
            let (lower, upper) = if scale > 0.0 { (lower, upper) } else { (upper, lower) };
            (form.col_lower[j], form.col_upper[j]) = (lower / scale, upper / scale);
            let with_curvature = |&cost: &f64| at(&sums.curvature, source).plus(cost).value() * scale;
            form.cost[j] = model.cost.get(source).map_or(0.0, with_curvature);
        }
        for (i, &row) in layout.rows.iter().enumerate() {
            let (lower, upper) = bounds(model, model.cols() + row as usize);
            let rhs = if lower == upper { lower } else { 0.0 };
            form.row_lower[i] = -at(&sums.activity, row as usize).plus(-rhs).value() * row_scale[i];
        }
        sums.rest(model);
        form.row_upper.copy_from_slice(&form.row_lower);
        Ok(())
    }

    pub(super) fn fill_matrices(&mut self, model: &Model) {
        let (layout, cols, rows) = (&self.layout, self.model.cols(), self.model.rows());
        self.model.matrix = Csc::from_columns(rows, cols, model.matrix.nnz() + rows, |j| {
            layout.matrix_column(model, &self.row_scale, j)
        });
        if model.hessian.nnz() > 0 {
            self.model.hessian =
                Csc::from_columns(cols, cols, model.hessian.nnz(), |j| layout.hessian_column(model, j));
        }
        self.model.pack();
    }
}

impl Layout {
    /// The row and the value of each entry in column `j` of the form's A.
    #[inline(always)]
    fn matrix_column(
        &self,
        model: &Model,
        row_scale: &[f64],
        j: usize,
    ) -> impl Iterator<Item = (usize, f64)> {
        let (source, scale) = (self.sources[j] as usize, self.col_scale[j]);
        let slack =
            source.checked_sub(self.user_cols).map(|row| (self.row_position[row] as usize, -scale.signum()));
        moved(&model.matrix, source, scale, &self.row_position, row_scale).chain(slack)
    }

    /// The same for Q.
    #[inline(always)]
    fn hessian_column(&self, model: &Model, j: usize) -> impl Iterator<Item = (usize, f64)> {
        moved(&model.hessian, self.sources[j] as usize, self.col_scale[j], &self.position, &self.col_scale)
    }
}

/// The scaled nonzero entries of a column in the rows that have a `position`. A slack has none.
#[inline(always)]
fn moved(
    matrix: &Csc,
    source: usize,
    scale: f64,
    position: &[u32],
    scales: &[f64],
) -> impl Iterator<Item = (usize, f64)> {
    let range = if source < matrix.cols() { matrix.range(source) } else { 0..0 };
    let entries = matrix.indices()[range.clone()]
        .iter()
        .zip(&matrix.values()[range])
        .map(|(&row, &v)| (position[row as usize], v));
    entries
        .filter(|&(i, v)| i != ABSENT && v != 0.0)
        .map(move |(i, v)| (i as usize, v * scale * scales[i as usize]))
}
