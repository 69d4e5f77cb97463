//! A back end with iterative refinement, and the count of its work.
//!
//! The back end factorizes a regularized matrix. Refinement is against the matrix without that
//! regularization, at the same iterate, and minimizes the residual over all its corrections.

use super::{Backend, Factorization};
use crate::linalg::PrimalDual;
use crate::linalg::vector::{assign, axpy, copy, dot, modify, sums_and_sizes};
use crate::problem::Model;
use crate::support::error::Result;
use crate::support::memory;
use std::time::Instant;

/// Refinement ends after this many corrections that did not halve the squared residual. From tuning.
const MAX_SLOW_CORRECTIONS: usize = 2;

/// The most corrections for one right-hand side. From tuning.
const MAX_CORRECTIONS: usize = 8;
/// Each is kept with its image while these bytes last, and then takes the place of the oldest.
const CORRECTION_BYTES: usize = 64 << 20;
/// However large they are, there is room for the newest and for this many before it.
const LEAST_EARLIER: usize = 1;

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
    /// D without regularization.
    diagonal: Vec<f64>,
    rho: f64,
    delta: f64,
    /// In units of the tolerance.
    residual: Vec<f64>,
    /// Empty for a linear program.
    curvature: Vec<f64>,
    /// The latest corrections and their orthogonal images, one after another. Until there is a correction,
    /// `images` begins with the right-hand side.
    corrections: Vec<f64>,
    images: Vec<f64>,
    /// The squared norm of each image.
    squares: [f64; MAX_CORRECTIONS],
}

fn kept_corrections(size: usize) -> usize {
    (CORRECTION_BYTES / (2 * size_of::<f64>() * size.max(1))).clamp(1 + LEAST_EARLIER, MAX_CORRECTIONS)
}

impl System {
    pub fn new(model: &Model, backend: Box<dyn Backend>) -> Self {
        let (cols, size) = (model.cols(), model.cols() + model.rows());
        Self {
            backend,
            work: Work::default(),
            diagonal: memory::repeated(0.0, cols),
            rho: 0.0,
            delta: 0.0,
            residual: memory::repeated(0.0, size),
            squares: [0.0; MAX_CORRECTIONS],
            curvature: vec![0.0; if model.is_quadratic() { cols } else { 0 }],
            corrections: memory::repeated(0.0, kept_corrections(size) * size),
            images: memory::repeated(0.0, kept_corrections(size) * size),
        }
    }

    /// The work since the last call.
    pub fn take_work(&mut self) -> Work {
        Work { inner_iterations: self.backend.take_iterations(), ..std::mem::take(&mut self.work) }
    }

    /// Says that a step is over. The scratch of a huge model then takes no memory.
    pub fn rest(&mut self, model: &Model) {
        if model.is_huge() {
            memory::give_back(&mut self.residual);
            memory::give_back(&mut self.images);
        }
    }

    /// D, to be filled in before [`Self::factorize`]. Its entries may be zero.
    pub fn diagonal_mut(&mut self) -> &mut [f64] {
        &mut self.diagonal
    }

    /// Factorizes with `rho` added to D.
    pub fn factorize(&mut self, model: &Model, rho: f64, delta: f64) -> Result<Factorization> {
        (self.rho, self.delta) = (rho, delta);
        if model.is_huge() {
            memory::trim_heap();
        }
        let regularized = &mut self.residual[..self.diagonal.len()];
        assign(regularized, [&self.diagonal], |[d]| d + rho);
        let started = Instant::now();
        let done = self.backend.factorize(model, regularized, delta);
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
        copy(rhs, &mut self.images[..rhs.len()]);
        self.solve(model, rhs, tolerance)?;
        multiply(model, &self.diagonal, rhs, &mut self.curvature, &mut self.residual)?;
        let (mut quality, mut squared) = (Quality::default(), 0.0);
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
            let (inputs, reciprocal) =
                ([&self.images[block.clone()], &self.residual[block.clone()], &rhs[block]], 1.0 / unit);
            let ([squares], [largest, size, rounding]) = sums_and_sizes(inputs, |[given, product, v]| {
                let residual = given - product;
                (
                    [(residual * reciprocal) * (residual * reciprocal)],
                    [residual * reciprocal, v, residual - shift * v],
                )
            });
            (*bias, *noise) = (shift.abs() * size / unit, rounding / unit);
            (squared, quality.error) = (squared + squares, quality.error.max(largest));
        }
        let mut slow = 0;
        while quality.error > 1.0
            && squared.is_finite()
            && quality.corrections < limit.min(MAX_CORRECTIONS)
            && slow < MAX_SLOW_CORRECTIONS
        {
            for (block, unit) in [(0..cols, tolerance.dual), (cols..rhs.len(), tolerance.primal)]
                .into_iter()
                .filter(|_| quality.corrections == 0)
            {
                let reciprocal = 1.0 / unit;
                modify(&mut self.residual[block.clone()], [&self.images[block]], |product, [given]| {
                    (given - product) * reciprocal
                });
            }
            quality.corrections += 1;
            if !self.correct(model, rhs, tolerance, quality.corrections - 1)? {
                break;
            }
            let ([squares], [largest]) = sums_and_sizes([&self.residual], |[r]| ([r * r], [r]));
            slow += usize::from(squares > 0.5 * squared);
            (squared, quality.error) = (squares, largest);
        }
        if quality.corrections > 0 && model.is_huge() {
            memory::give_back(&mut self.corrections);
            memory::give_back(&mut self.images[rhs.len()..]);
        }
        Ok(if squared.is_finite() { quality } else { Quality { error: f64::INFINITY, ..quality } })
    }

    /// One step of the generalized conjugate residual method (Eisenstat, Elman and Schultz, 1983), after `made` others.
    /// With K the matrix and K̃ the factorized one, the correction is c = K̃⁻¹r. Its image Kc is made
    /// orthogonal to the earlier ones, and the solution moves by (Kc)ᵀr / ‖Kc‖² times c. Returns false if nothing is left of it.
    fn correct(
        &mut self,
        model: &Model,
        solution: &mut [f64],
        tolerance: Tolerance,
        made: usize,
    ) -> Result<bool> {
        let (cols, size, kept) = (model.cols(), solution.len(), kept_corrections(solution.len()));
        let (own, used) = (made % kept, kept.min(made + 1) * size);
        let [(correction, earlier), (image, basis)] =
            [&mut self.corrections, &mut self.images].map(|vectors| {
                let (before, rest) = vectors[..used].split_at_mut(own * size);
                let (own, after) = rest.split_at_mut(size);
                (own, after.chunks_exact(size).chain(before.chunks_exact(size)))
            });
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
        for ((known, known_image), place) in earlier.zip(basis).zip((own + 1..used / size).chain(0..own)) {
            let overlap = dot(known_image, image) / self.squares[place];
            axpy(-overlap, known_image, image);
            axpy(-overlap, known, correction);
        }
        let ([squares, overlap], []) = sums_and_sizes([image, &self.residual], |[v, r]| ([v * v, v * r], []));
        if !squares.is_normal() {
            return Ok(false);
        }
        self.squares[own] = squares;
        let weight = overlap / squares;
        axpy(weight, correction, solution);
        axpy(-weight, image, &mut self.residual);
        Ok(true)
    }
}

/// `out` = the unregularized matrix times `vector`.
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
        modify(dual, [diagonal, x, curvature], |priced, [d, x, curvature]| priced - d * x - curvature);
    } else {
        modify(dual, [diagonal, x], |priced, [d, x]| priced - d * x);
    }
    Ok(())
}
