//! A ray with few columns. It is a vertex of
//!
//! ```text
//! min cᵀd  subject to  no bound stops d or Ad,  Qd = 0,  Σ |dⱼ| = 1
//! ```
//!
//! over the columns of the solver's ray, in scaled units. So it is an extreme ray, and the steepest in a norm
//! that favours few columns.

use super::session::Session;
use crate::check::Checker;
use crate::check::certificate::{self, ALLOWED_MISS};
use crate::form::Scaling;
use crate::linalg::sparse::CscBuilder;
use crate::problem::{Model, Problem, Sense};
use crate::solver::{Certificate, Solver, Status};
use crate::support::error::{Result, fail};
use std::borrow::Cow;

impl Solver {
    /// Finds a ray of `problem` with few columns. The last solve must have found it unbounded.
    ///
    /// The ray becomes the certificate, and the explanation names its columns. If the search is stopped, or
    /// finds no sparser ray that passes the check, it gives the solve's own.
    pub fn find_sparse_ray(&mut self, problem: &Problem) -> Result<Vec<f64>> {
        let status = self.status();
        let Some(Certificate::Ray(ray)) = self.certificate().cloned() else {
            fail!(
                OutOfOrder,
                "a ray needs a solve that ended unbounded, and the solver's status is {status}"
            );
        };
        let mut session = Session::new(self, problem)?;
        let mut model = Cow::Borrowed(&*problem.model);
        if problem.sense == Sense::Maximize {
            model.to_mut().cost.iter_mut().for_each(|cost| *cost = -*cost);
        }
        let ray = if ray.len() == model.cols() { checked(&model, &ray)? } else { None };
        let Some(ray) = ray else {
            fail!(
                InvalidArgument,
                "the last solve's certificate does not hold for problem: solve it again first"
            );
        };
        let size = |ray: &[f64]| ray.iter().filter(|entry| **entry != 0.0).count();
        let ray = vertex(&mut session, &model, &ray)?.filter(|found| size(found) < size(&ray)).unwrap_or(ray);
        let explanation = problem.describe_ray(&ray);
        session.caller.restate(status, Some(Certificate::Ray(ray.clone())), explanation);
        Ok(ray)
    }
}

/// The ray near `candidate`, if the check finds one.
fn checked(model: &Model, candidate: &[f64]) -> Result<Option<Vec<f64>>> {
    let found =
        certificate::ray(&Checker::new(model), candidate, ALLOWED_MISS)?.map(|proof| proof.certificate);
    Ok(if let Some(Certificate::Ray(ray)) = found { Some(ray) } else { None })
}

fn vertex(session: &mut Session, model: &Model, ray: &[f64]) -> Result<Option<Vec<f64>>> {
    let (scaling, rows, total) = (Scaling::new(model), model.rows(), model.rows() + model.cols());
    let used = (0..model.cols()).filter(|&j| ray[j] != 0.0);
    let steps: Vec<(usize, f64)> = used
        .flat_map(|j| [(j, model.col_lower[j]), (j, model.col_upper[j])])
        .filter(|(_, bound)| bound.is_infinite())
        .map(|(j, bound)| (j, scaling.cols[j].copysign(bound)))
        .collect();
    let mut cone = Model::empty(steps.len(), total + 1);
    let mut matrix = CscBuilder::with_capacity(total + 1, steps.len(), model.matrix.nnz() + steps.len());
    for (k, &(j, step)) in steps.iter().enumerate() {
        model.matrix.column(j).for_each(|(i, entry)| matrix.push(i, entry * step * scaling.rows[i]));
        model.hessian.column(j).for_each(|(i, entry)| matrix.push(rows + i, entry * step * scaling.cols[i]));
        matrix.push(total, 1.0);
        matrix.end_column();
        cone.cost[k] = model.cost[j] * step;
    }
    cone.matrix = matrix.finish();
    for (limits, bounds) in [(&mut cone.row_lower, &model.row_lower), (&mut cone.row_upper, &model.row_upper)]
    {
        limits.fill(0.0);
        limits.iter_mut().zip(bounds).filter(|(_, b)| b.is_infinite()).for_each(|(limit, &b)| *limit = b);
        limits[total] = 1.0;
    }
    if session.solve_to_vertex(&Problem::from_model(cone))? != Status::Optimal {
        return Ok(None);
    }
    let (mut ray, lengths) =
        (vec![0.0; model.cols()], session.inner.solution().into_iter().flat_map(|s| &s.x));
    steps.iter().zip(lengths).for_each(|(&(j, step), length)| ray[j] += step * length);
    checked(model, &ray)
}
