//! A form's equations in double-double arithmetic, for models that doubles cannot decide.
//!
//! The steps are those of [`crate::ipm::homogeneous`]. One costs some tens of ordinary ones.

mod lu;
mod system;

use crate::form::Form;
use crate::ipm::homogeneous::{Embedding, Equations};
use crate::ipm::{Measures, Method, Taken, eliminate, restore_dual_slack};
use crate::kkt::{Budget, Work, elimination_order};
use crate::linalg::{DoubleDouble as Real, PrimalDual, Shape};
use crate::problem::Model;
use crate::support::control::Control;
use crate::support::error::Result;
use std::time::Instant;
use system::System;

/// Each variable v gets a proximal term of this share of μ / v², which is the barrier's own
/// curvature there. It keeps free columns and dependent rows regular, and vanishes with μ.
const PROXIMAL_SHARE: f64 = 1e-8;
/// Multiplications of a step outside the factorization, for each entry, row and column: counted from
/// the code, for its three solves and its residuals.
const WORK_PER_ITEM: f64 = 60.0;

/// What is this share of the accuracy aimed at passes for rounding. Rounded data often describe a model that
/// is infeasible or unbounded by a hair, as when one equation is the rounded sum of two others. So a run
/// first finds the answer that the check asks for, and only then looks at the last digits.
const RESOLUTION: f64 = 1e-6;
/// A residual above this is no such hair.
const HAIR: f64 = 1e-10;

/// A run from the beginning takes a diagonal pivot only if it is this share of the largest candidate. That gives up ten
/// of 32 digits at worst. A run that goes on needs only a few digits more than doubles have. It takes any diagonal
/// pivot, which keeps the fill that of the normal equations.
const PIVOT_THRESHOLD: f64 = 1e-10;
/// The work of this many steps is allowed, each at the limit. Most runs take 20 to 60 steps.
const BUDGETED_STEPS: f64 = 150.0;
/// Bytes for each entry of the factor, with room for its vector to grow.
const BYTES_PER_ENTRY: f64 = 48.0;

/// What a run may spend.
pub(crate) struct Allowance {
    /// Multiplications in one step.
    pub step_work: f64,
    pub bytes: f64,
    pub control: Control,
}

pub(crate) struct Extended<'a> {
    form: &'a Form,
    shape: Shape,
    system: System,
    embedding: Embedding<Real>,
    point: Vec<Real>,
    rounded: Vec<f64>,
    residual: Vec<Real>,
    /// 1 / p at the factorized point.
    reciprocals: Vec<Real>,
    /// Each residual is relative to its own terms.
    measures: Measures,
    aim: f64,
    /// The sum of the magnitudes of the objective's terms.
    objective_terms: f64,
    allowance: Allowance,
    work_left: f64,
    work: Work,
}

/// The point of the box nearest to zero, with all products equal.
fn centred_start(form: &Form) -> Vec<f64> {
    let (shape, model, mut point) = (form.shape(), &form.model, vec![0.0; form.shape().len()]);
    shape.x().for_each(|j| point[j] = model.col_lower[j].max(0.0).min(model.col_upper[j]));
    for ((j, sign, bound), (p, q)) in form.pairs().zip(shape.slack().zip(shape.dual_slack())) {
        point[p] = (sign * (point[j] - bound)).max(form.units.primal);
        point[q] = form.units.objective() / point[p];
    }
    point
}

impl<'a> Extended<'a> {
    /// Starts at `iterate` if there is one. `None` if a step would take more than is allowed.
    pub fn new(
        form: &'a Form,
        iterate: Option<&[f64]>,
        aim: f64,
        allowance: Allowance,
    ) -> Result<Option<Self>> {
        let (order, work) = elimination_order(&form.model, Budget::new(&allowance.control, allowance.bytes))?;
        if work > allowance.step_work {
            return Ok(None);
        }
        let system = System::new(&form.model, order, if iterate.is_some() { 0.0 } else { PIVOT_THRESHOLD });
        let (shape, rounded) = (form.shape(), iterate.map_or_else(|| centred_start(form), <[f64]>::to_vec));
        let point: Vec<Real> = rounded.iter().map(|&value| value.into()).collect();
        let mu = if shape.pairs > 0 { shape.mu(&rounded) } else { form.units.objective() };
        let mut method = Self {
            form,
            shape,
            system,
            embedding: Embedding::new(shape, mu),
            residual: point.clone(),
            reciprocals: Vec::new(),
            rounded,
            point,
            measures: Measures::default(),
            aim,
            objective_terms: 0.0,
            work_left: BUDGETED_STEPS * allowance.step_work,
            allowance,
            work: Work::default(),
        };
        method.evaluate();
        Ok(Some(method))
    }

    /// Multiplications in one step outside the factorization, which is a lower bound on them all.
    pub fn vector_work(model: &Model) -> f64 {
        WORK_PER_ITEM * (model.matrix.nnz() + model.hessian.nnz() + model.cols() + model.rows()) as f64
    }

    /// Brings the residuals and measures up to date with the point.
    fn evaluate(&mut self) {
        let (shape, model, units, point) = (self.shape, &self.form.model, self.form.units, &self.point);
        let (residual, mut terms) = (&mut self.residual, vec![0.0; shape.len()]);
        residual.fill(Real::ZERO);
        let mut add = |k: usize, term: Real| {
            residual[k] += term;
            terms[k] += term.0.abs();
        };
        let (mut objective, mut objective_terms) = (Real::from(model.offset), 0.0);
        for j in shape.x() {
            for (i, entry) in model.matrix.column(j) {
                add(j, Real::from(entry) * point[shape.cols + i]);
                add(shape.cols + i, Real::from(entry) * point[j]);
            }
            let mut curvature = Real::ZERO;
            for (i, entry) in model.hessian.column(j) {
                curvature += Real::from(entry) * point[i];
                add(j, -Real::from(entry) * point[i]);
            }
            add(j, Real::from(-model.cost[j]));
            let term = (Real::from(model.cost[j]) + Real::from(0.5) * curvature) * point[j];
            (objective, objective_terms) = (objective + term, objective_terms + term.0.abs());
        }
        shape.y().zip(&model.row_lower).for_each(|(k, &rhs)| add(k, Real::from(-rhs)));
        for ((j, sign, bound), (p, q)) in self.form.pairs().zip(shape.slack().zip(shape.dual_slack())) {
            add(j, Real::from(sign) * point[q]);
            [Real::from(sign) * point[j], Real::from(-sign * bound), -point[p]]
                .into_iter()
                .for_each(|term| add(p, term));
            add(q, point[p] * point[q]);
        }
        let worst = |block: std::ops::Range<usize>, unit: f64| {
            block.map(|k| residual[k].0.abs() / (terms[k] + unit)).fold(0.0, f64::max)
        };
        let complementarity: f64 = terms[shape.dual_slack()].iter().sum();
        let partner = |k: usize| if k < shape.slack().start { point[k].0 } else { point[k + shape.pairs].0 };
        let residual_terms: f64 =
            (0..shape.dual_slack().start).map(|k| (residual[k].0 * partner(k)).abs()).sum();
        self.objective_terms = objective_terms;
        self.rounded.iter_mut().zip(point).for_each(|(rounded, value)| *rounded = value.0);
        let (primal, dual) =
            (worst(shape.cols..shape.dual_slack().start, units.primal), worst(shape.x(), units.dual));
        let scale = units.objective_scale(objective.0);
        self.measures = Measures {
            objective: objective.0,
            mu: self.embedding.mu(self),
            primal,
            dual,
            primal_norm: primal,
            dual_norm: dual,
            gap: (complementarity + residual_terms) / scale,
            complementarity: complementarity / scale,
            farkas: self.embedding.tau,
            ray: self.embedding.tau,
            ..Measures::default()
        };
    }

    /// Returns false if the work or the memory runs out, if the solve is stopped, or on overflow.
    fn factorize(&mut self) -> bool {
        let (shape, units) = (self.shape, self.form.units);
        let is_hair = self.measures.primal.max(self.measures.dual) < HAIR;
        let resolution = RESOLUTION * if is_hair { self.aim } else { 0.0 };
        let least = resolution.max(Real::EPSILON.0) / PROXIMAL_SHARE
            * (self.objective_terms + units.objective().min(1.0));
        // On the way to a certificate μ grows as 1 / τ, and the term must vanish all the same.
        let mu = (self.measures.mu * self.embedding.tau.min(1.0)).max(least);
        let size = |k: usize| self.point[k].0.abs() + if k < shape.cols { units.primal } else { units.dual };
        let proximal = |k: usize| PROXIMAL_SHARE * mu / size(k).powi(2);
        let mut diagonal: Vec<Real> = (0..shape.slack().start)
            .map(|k| Real::from(if k < shape.cols { -proximal(k) } else { proximal(k) }))
            .collect();
        self.reciprocals = self.point[shape.slack()].iter().map(|p| p.recip()).collect();
        for (((j, _, _), q), &reciprocal) in self.form.pairs().zip(shape.dual_slack()).zip(&self.reciprocals)
        {
            diagonal[j] -= self.point[q] * reciprocal;
        }
        // In the model's units, with no diagonal entry above 1.
        let ratio = (units.primal / units.dual).sqrt();
        let scale = |k: usize| match self.form.model.hessian_diagonal().get(k) {
            Some(curvature) => ratio.min((curvature.abs() - diagonal[k].0).sqrt().recip()),
            None => ratio.recip(),
        };
        let scales: Vec<f64> = (0..diagonal.len()).map(scale).collect();
        let (Allowance { bytes, control, .. }, work_left) = (&self.allowance, &mut self.work_left);
        *work_left -= Self::vector_work(&self.form.model) / 2.0;
        self.system.factorize(&diagonal, &scales, |work, entries| {
            *work_left -= work as f64;
            *work_left > 0.0 && BYTES_PER_ENTRY * entries as f64 <= *bytes && control.stop().is_none()
        })
    }
}

impl Equations<Real> for Extended<'_> {
    fn point(&self) -> &[Real] {
        &self.point
    }

    fn point_mut(&mut self) -> &mut [Real] {
        &mut self.point
    }

    fn residual(&self) -> &[Real] {
        &self.residual
    }

    fn backsolve(&mut self, vector: &mut [Real]) -> Result<()> {
        let (shape, point) = (self.shape, &self.point);
        let pairs = || self.form.pairs().zip(shape.slack().zip(shape.dual_slack())).zip(&self.reciprocals);
        for (((j, sign, _), (p, q)), &reciprocal) in pairs() {
            vector[q] = eliminate(vector[q], vector[p], point[q], reciprocal);
            vector[j] -= Real::from(sign) * vector[q];
        }
        self.system.solve(&mut vector[..shape.slack().start]);
        self.work.backsolves += 2;
        for (((j, sign, _), (p, q)), &reciprocal) in pairs() {
            let change = Real::from(sign) * vector[j];
            (vector[p], vector[q]) =
                (change - vector[p], restore_dual_slack(vector[q], change, point[q], reciprocal));
        }
        Ok(())
    }
}

impl Method for Extended<'_> {
    fn measures(&self) -> Measures {
        self.measures
    }

    fn point(&self) -> &[f64] {
        &self.rounded
    }

    fn advance(&mut self) -> Result<Option<Taken>> {
        let (started, mut embedding) = (Instant::now(), self.embedding);
        let is_factorized = self.factorize();
        self.work.factorizations += 1;
        self.work.factor_seconds += started.elapsed().as_secs_f64();
        self.allowance.control.check()?;
        let direction = if is_factorized { embedding.direction(self)? } else { None };
        Ok(direction.map(|direction| {
            let lengths = PrimalDual::both(embedding.take(self, &direction));
            self.embedding = embedding;
            self.evaluate();
            Taken { lengths, tau: Some(embedding.tau), ..Taken::default() }
        }))
    }

    fn aim_at(&mut self, accuracy: f64) -> Result<()> {
        self.aim = accuracy;
        Ok(())
    }

    fn take_work(&mut self) -> Work {
        std::mem::take(&mut self.work)
    }
}
