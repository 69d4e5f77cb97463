//! A back end with iterative refinement, and the count of its work.
//!
//! The back end factorizes a regularized matrix. Refinement is against the matrix without that
//! regularization, at the same iterate, and minimizes the residual over all its corrections.

use super::{Backend, Factorization};
use crate::linalg::PrimalDual;
use crate::linalg::vector::{assign, axpy, copy, dot, max_norm, modify};
use crate::problem::Model;
use crate::support::error::Result;
use std::time::Instant;

/// Refinement ends after this many corrections that did not halve the squared residual. From tuning.
const MAX_SLOW_CORRECTIONS: usize = 2;

/// The most corrections for one right-hand side. Each keeps two vectors. From tuning.
const MAX_CORRECTIONS: usize = 8;

/// The largest residuals that a solve may leave in its dual and primal equations.
pub(crate) type Tolerance = PrimalDual<f64>;

/// How a solve went. Errors are residuals in units of the tolerance.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Quality {
    /// Before refinement, what regularization left in the dual and primal equations.
    pub bias: PrimalDual<f64>,
    /// Before refinement, what rounding left in them.
    pub noise: PrimalDual<f64>,
    /// After refinement; infinite if the solution is not finite.
    pub error: f64,
    pub corrections: usize,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Work {
    pub factorizations: u64,
    pub backsolves: u64,
    pub inner_iterations: u64,
    pub factor_seconds: f64,
}

pub(crate) struct System {
    pub backend: Box<dyn Backend>,
    pub work: Work,
    /// D without regularization, and with it.
    diagonal: Vec<f64>,
    regularized: Vec<f64>,
    rho: f64,
    delta: f64,
    /// In units of the tolerance.
    residual: Vec<f64>,
    rhs: Vec<f64>,
    curvature: Vec<f64>,
    /// The corrections and their orthonormal images, one after another.
    corrections: Vec<f64>,
    images: Vec<f64>,
}

impl System {
    pub fn new(model: &Model, backend: Box<dyn Backend>) -> Self {
        let (cols, size) = (model.cols(), model.cols() + model.rows());
        Self {
            backend,
            work: Work::default(),
            diagonal: vec![0.0; cols],
            regularized: vec![0.0; cols],
            rho: 0.0,
            delta: 0.0,
            residual: vec![0.0; size],
            rhs: vec![0.0; size],
            curvature: vec![0.0; cols],
            corrections: Vec::with_capacity(MAX_CORRECTIONS * size),
            images: Vec::with_capacity(MAX_CORRECTIONS * size),
        }
    }

    /// The work since the last call.
    pub fn take_work(&mut self) -> Work {
        Work { inner_iterations: self.backend.take_iterations(), ..std::mem::take(&mut self.work) }
    }

    /// D, to be filled in before [`Self::factorize`]. Its entries may be zero.
    pub fn diagonal_mut(&mut self) -> &mut [f64] {
        &mut self.diagonal
    }

    /// Factorizes with `rho` added to D.
    pub fn factorize(&mut self, model: &Model, rho: f64, delta: f64) -> Result<Factorization> {
        (self.rho, self.delta) = (rho, delta);
        assign(&mut self.regularized, [&self.diagonal], |[d]| d + rho);
        let started = Instant::now();
        let done = self.backend.factorize(model, &self.regularized, delta);
        self.work.factorizations += 1;
        self.work.factor_seconds += started.elapsed().as_secs_f64();
        done
    }

    /// Overwrites (f, g) with (x, y), with no check.
    pub fn solve(&mut self, model: &Model, rhs: &mut [f64], tolerance: Tolerance) -> Result<()> {
        self.work.backsolves += 1;
        self.backend.solve(model, rhs, tolerance)
    }

    /// Overwrites (f, g) with (x, y), refined towards `tolerance`.
    pub fn solve_refined(
        &mut self,
        model: &Model,
        rhs: &mut [f64],
        tolerance: Tolerance,
        limit: usize,
    ) -> Result<Quality> {
        let cols = model.cols();
        copy(rhs, &mut self.rhs);
        self.solve(model, rhs, tolerance)?;
        multiply(model, &self.diagonal, rhs, &mut self.curvature, &mut self.residual)?;
        modify(&mut self.residual, [&self.rhs], |product, [rhs]| rhs - product);
        let mut quality = Quality::default();
        for (block, shift, unit, bias, noise) in [
            (0..cols, -self.rho, tolerance.dual, &mut quality.bias.dual, &mut quality.noise.dual),
            (
                cols..rhs.len(),
                self.delta,
                tolerance.primal,
                &mut quality.bias.primal,
                &mut quality.noise.primal,
            ),
        ] {
            let (residual, solution) = (&mut self.residual[block.clone()], &rhs[block]);
            *bias = shift.abs() * max_norm(solution) / unit;
            *noise = crate::linalg::vector::reduce(
                residual,
                solution,
                |r, v| (r - shift * v).abs(),
                crate::linalg::vector::larger,
            ) / unit;
            let reciprocal = 1.0 / unit;
            modify(residual, [], |r, []| r * reciprocal);
        }
        quality.error = self.error();
        self.corrections.clear();
        self.images.clear();
        let mut slow = 0;
        while quality.error > 1.0
            && quality.error.is_finite()
            && quality.corrections < limit.min(MAX_CORRECTIONS)
            && slow < MAX_SLOW_CORRECTIONS
        {
            let before = dot(&self.residual, &self.residual);
            self.correct(model, rhs, tolerance)?;
            quality.corrections += 1;
            quality.error = self.error();
            slow += usize::from(dot(&self.residual, &self.residual) > 0.5 * before);
        }
        Ok(quality)
    }

    fn error(&self) -> f64 {
        if dot(&self.residual, &self.residual).is_finite() { max_norm(&self.residual) } else { f64::INFINITY }
    }

    /// One step of the generalized conjugate residual method (Eisenstat, Elman and Schultz, 1983).
    /// With K the matrix and K̃ the factorized one, the correction is c = K̃⁻¹r. Its image Kc is made
    /// orthonormal to the earlier ones, and the solution moves by (Kc)ᵀr times c.
    fn correct(&mut self, model: &Model, solution: &mut [f64], tolerance: Tolerance) -> Result<()> {
        let (cols, size, first) = (model.cols(), solution.len(), self.corrections.len());
        self.corrections.resize(first + size, 0.0);
        self.images.resize(first + size, 0.0);
        let ((earlier, correction), (basis, image)) =
            (self.corrections.split_at_mut(first), self.images.split_at_mut(first));
        let blocks = [(0..cols, tolerance.dual), (cols..size, tolerance.primal)];
        for (block, unit) in blocks.clone() {
            assign(&mut correction[block.clone()], [&self.residual[block]], |[r]| r * unit);
        }
        self.work.backsolves += 1;
        self.backend.solve(model, correction, tolerance)?;
        multiply(model, &self.diagonal, correction, &mut self.curvature, image)?;
        for (block, unit) in blocks {
            let reciprocal = 1.0 / unit;
            modify(&mut image[block], [], |v, []| v * reciprocal);
        }
        for (known, known_image) in earlier.chunks_exact(size).zip(basis.chunks_exact(size)) {
            let overlap = dot(known_image, image);
            axpy(-overlap, known_image, image);
            axpy(-overlap, known, correction);
        }
        let reciprocal = 1.0 / dot(image, image).sqrt();
        if !reciprocal.is_normal() {
            self.corrections.truncate(first);
            self.images.truncate(first);
            return Ok(());
        }
        modify(image, [], |v, []| v * reciprocal);
        modify(correction, [], |v, []| v * reciprocal);
        let weight = dot(image, &self.residual);
        axpy(weight, correction, solution);
        axpy(-weight, image, &mut self.residual);
        Ok(())
    }
}

/// `out` = the unregularized matrix times `vector`. `curvature` is zero for a linear program.
fn multiply(
    model: &Model,
    diagonal: &[f64],
    vector: &[f64],
    curvature: &mut [f64],
    out: &mut [f64],
) -> Result<()> {
    let ((x, y), (dual, primal)) = (vector.split_at(model.cols()), out.split_at_mut(model.cols()));
    model.multiply_both(x, y, primal, dual)?;
    if model.is_quadratic() {
        model.multiply_hessian(x, curvature)?;
    }
    modify(dual, [diagonal, x, curvature], |priced, [d, x, curvature]| priced - d * x - curvature);
    Ok(())
}
