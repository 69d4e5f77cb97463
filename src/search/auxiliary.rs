//! Two linear programs that always have an optimum, and whose optima are certificates.

use crate::form::Scaling;
use crate::linalg::sparse::{Csc, CscBuilder};
use crate::problem::Model;

/// Minimizes the scaled violation of the rows. At the optimum either the first columns are a
/// feasible point, or the row multipliers are a Farkas vector.
///
/// An operator cannot be given more columns, so its model only loses the costs that could make it unbounded.
pub(crate) fn least_violation(model: &Model, scaling: &Scaling) -> Model {
    let mut elastic = Model { cost: vec![0.0; model.cols()], offset: 0.0, ..model.clone() };
    if model.operator.is_some() {
        return elastic;
    }
    let mut violations = CscBuilder::with_capacity(model.rows(), model.rows(), model.rows());
    for i in 0..model.rows() {
        for (bound, sign) in [(model.row_lower[i], 1.0), (model.row_upper[i], -1.0)] {
            if bound.is_finite() {
                violations.push(i, sign / scaling.rows[i]);
                violations.end_column();
                elastic.cost.push(1.0);
                elastic.col_lower.push(0.0);
                elastic.col_upper.push(f64::INFINITY);
            }
        }
    }
    elastic.matrix = model.matrix.beside(&violations.finish());
    elastic.hessian = Csc::zero(elastic.cols(), elastic.cols());
    elastic
}

/// Minimizes cᵀd over the directions d, within a box, that no bound stops and Q does not bend.
pub(crate) fn steepest_ray(model: &Model, scaling: &Scaling) -> Model {
    let (cols, rows) = (model.cols(), model.rows());
    let extra = if model.is_quadratic() { cols } else { 0 };
    let mut cone = Model::empty(cols, rows + extra);
    cone.matrix = if extra > 0 { model.matrix.above(&model.hessian) } else { model.matrix.clone() };
    let limit = |bound: f64, reach: f64| if bound.is_finite() { 0.0 } else { reach.copysign(bound) };
    for j in 0..cols {
        cone.col_lower[j] = limit(model.col_lower[j], scaling.cols[j]);
        cone.col_upper[j] = limit(model.col_upper[j], scaling.cols[j]);
    }
    cone.cost.copy_from_slice(&model.cost);
    for i in 0..rows + extra {
        cone.row_lower[i] = model.row_lower.get(i).map_or(0.0, |&bound| limit(bound, f64::INFINITY));
        cone.row_upper[i] = model.row_upper.get(i).map_or(0.0, |&bound| limit(bound, f64::INFINITY));
    }
    cone
}
