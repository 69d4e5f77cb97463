//! The factorized Jacobian J₀: reduces a backsolve to the quasi-definite system, and watches how
//! accurate the solves are.
//!
//! With s = +1 for a lower bound and −1 for an upper one, the equations are
//!
//! ```text
//! dual:    Aᵀy + Σ s q − Qx − c = 0      bound:    s (x − limit) − p = 0
//! primal:  Ax − b = 0                    product:  p q = μ
//! ```

use super::regularization::{Regularization, Sizes};
use crate::form::Form;
use crate::kkt::{Factorization, Quality, System, Tolerance};
use crate::linalg::Real;
use crate::linalg::vector::{assign, copy, modify};
use crate::quasi_newton::Backsolve;
use crate::support::error::Result;
use crate::support::memory;

/// Factorizations tried at one iterate. Six raises of the regularization span its whole range.
const MAX_TRIES: usize = 6;
/// An iterative solve may leave this many times the usual residuals. Tuned on QAP relaxations.
const ITERATIVE_LOOSENESS: f64 = 10.0;
/// The same for a solve in single precision. Tuned on the same.
const SINGLE_LOOSENESS: f64 = 20.0;
/// Refinement steps on an iterative solve, which has already run to its tolerance.
const ITERATIVE_CORRECTIONS: usize = 1;
/// Refinement steps in single precision. If more are needed, double precision is the cheaper way.
const SINGLE_CORRECTIONS: usize = 3;
/// Above this error, in units of the tolerance, every solve is checked. This and the next two were
/// tuned on Netlib and Maros–Mészáros.
const DOUBTFUL: f64 = 0.3;
/// Above this one, no quasi-Newton step follows.
const INACCURATE: f64 = 10.0;
/// Above this one, the factorization is made again.
const UNUSABLE: f64 = 1e3;
/// An iterative solve that ends this far off has broken down, and not merely run out of iterations.
const DIVERGED: f64 = 1e6;

/// The w of one pair in [`Jacobian::backsolve`], where `reciprocal` is 1 / p.
#[inline(always)]
pub(crate) fn eliminate<R: Real>(product: R, bound: R, q: R, reciprocal: R) -> R {
    (product + q * bound) * reciprocal
}

/// Its Δq, where `change` is s Δx.
#[inline(always)]
pub(crate) fn restore_dual_slack<R: Real>(w: R, change: R, q: R, reciprocal: R) -> R {
    w - change * (q * reciprocal)
}

/// A QP's first factorization serves a point whose typical D is within this factor of its own. From trials
/// on dense and control QPs.
const NEAR_DIAGONAL: f64 = 100.0;

pub(crate) struct Jacobian {
    pub system: System,
    /// 1 / p and q at the factorized point.
    reciprocal_slack: Vec<f64>,
    dual_slack: Vec<f64>,
    /// For an LP, J₀ is the factorized system with D multiplied by this.
    diagonal_factor: f64,
    /// Whether J₀ stands for the current matrices, at the slacks above.
    pub usable: bool,
    regularization: Regularization,
    /// Whether the last solve with linear blocks showed that the others need a check too.
    doubtful: bool,
    /// The worst solve on this factorization.
    worst: Quality,
    thorough: bool,
}

impl Jacobian {
    pub fn new(form: &Form, system: System) -> Self {
        let pairs = form.shape().pairs;
        let (reciprocal_slack, dual_slack) = (memory::repeated(0.0, pairs), memory::repeated(0.0, pairs));
        Self {
            system,
            reciprocal_slack,
            dual_slack,
            diagonal_factor: 1.0,
            usable: false,
            regularization: Regularization::default(),
            doubtful: false,
            worst: Quality::default(),
            thorough: false,
        }
    }

    /// Forgets what the last run learned of the regularization. A `thorough` run refines even iterative solves in full.
    pub fn begin_run(&mut self, thorough: bool) {
        self.thorough = thorough;
        self.worst = Quality::default();
        self.regularization = Regularization::new(self.system.backend.pivots_on_delta());
    }

    /// Factorizes at `point`. Returns false if no regularization was enough.
    pub(super) fn factorize(&mut self, form: &Form, point: &[f64], sizes: Sizes) -> Result<bool> {
        let (slack, dual_slack) = form.shape().pair_blocks(point);
        assign(&mut self.reciprocal_slack, [slack], |[p]| 1.0 / p);
        copy(dual_slack, &mut self.dual_slack);
        let (bounded, diagonal) = (form.bounded, self.system.diagonal_mut());
        assign(&mut diagonal[..bounded], [dual_slack, &self.reciprocal_slack], |[q, reciprocal]| {
            q * reciprocal
        });
        let upper = [&dual_slack[bounded..], &self.reciprocal_slack[bounded..]];
        modify(&mut diagonal[..form.boxed], upper, |d, [q, reciprocal]| d + q * reciprocal);
        diagonal[bounded..].fill(0.0);
        self.rebalance();
        self.usable = self.factorize_diagonal(form, sizes)?;
        Ok(self.usable)
    }

    /// Takes the starting point's factorization, which has D = I, for a J₀ at `point`. An LP's can
    /// be rescaled to the point's typical D. A QP's cannot, and serves only if that D is near I.
    pub(super) fn adopt_start(&mut self, form: &Form, point: &[f64]) {
        let (slack, dual_slack) = form.shape().pair_blocks(point);
        let logarithms = slack.iter().zip(dual_slack).map(|(p, q)| (q / p).ln()).sum::<f64>();
        let (typical, is_linear) = ((logarithms / slack.len() as f64).exp(), !form.model.is_quadratic());
        self.diagonal_factor = if is_linear { typical } else { 1.0 };
        self.reciprocal_slack.fill(1.0);
        self.dual_slack.fill(self.diagonal_factor);
        self.dual_slack[..form.boxed].fill(self.diagonal_factor / 2.0);
        self.dual_slack[form.bounded..].fill(self.diagonal_factor / 2.0);
        self.usable =
            (is_linear || typical.max(1.0 / typical) <= NEAR_DIAGONAL) && form.bounded == form.model.cols();
    }

    /// The slacks and dual slacks at which J₀ was factorized.
    pub(super) fn anchor(&self) -> (impl Iterator<Item = f64> + '_, &[f64]) {
        (self.reciprocal_slack.iter().map(|reciprocal| 1.0 / reciprocal), &self.dual_slack)
    }

    /// Factorizes with the diagonal that the system holds.
    pub(super) fn factorize_diagonal(&mut self, form: &Form, sizes: Sizes) -> Result<bool> {
        (self.diagonal_factor, self.usable) = (1.0, false);
        for _ in 0..MAX_TRIES {
            let (rho, delta) = self.regularization.amounts(sizes, self.system.backend.is_single_precision());
            if self.system.factorize(&form.model, rho, delta)? == Factorization::Done {
                return Ok(true);
            }
            self.raise_regularization();
        }
        Ok(false)
    }

    fn raise_regularization(&mut self) {
        if self.system.backend.is_single_precision() {
            self.system.backend.use_double_precision()
        } else {
            self.regularization.raise()
        }
    }

    /// Learns from the solves on the last factorization.
    fn rebalance(&mut self) {
        let (unusable, worst) = (self.is_unusable(), std::mem::take(&mut self.worst));
        if unusable {
            self.raise_regularization();
        } else if self.system.backend.is_single_precision() {
            if worst.error > 1.0 || worst.corrections > 1 {
                self.system.backend.use_double_precision();
            }
        } else if worst.corrections > 0 {
            self.regularization.balance(worst);
        }
    }

    /// Whether the solves on this factorization were so poor that another should replace it at once.
    pub(super) fn is_unusable(&self) -> bool {
        let (Quality { bias, noise, error, .. }, backend) = (self.worst, &self.system.backend);
        let unstable = error > UNUSABLE && noise.primal.max(noise.dual) > bias.primal.max(bias.dual);
        error.is_infinite()
            || if backend.is_iterative() { error > DIVERGED } else { unstable }
            || self.is_inaccurate() && backend.is_single_precision()
    }

    /// Whether refinement has fallen well short of the tolerance on this factorization.
    pub(super) fn is_inaccurate(&self) -> bool {
        self.worst.error > INACCURATE
    }

    /// Overwrites (f, g) with (x, y), checking and refining as the last solves advise.
    fn solve_reduced(
        &mut self,
        form: &Form,
        reduced: &mut [f64],
        products_only: bool,
        tolerance: Tolerance,
    ) -> Result<()> {
        let iterative = self.system.backend.is_iterative();
        let (looseness, corrections) = match self.system.backend.is_single_precision() {
            _ if iterative && !self.thorough => (ITERATIVE_LOOSENESS, ITERATIVE_CORRECTIONS),
            true => (SINGLE_LOOSENESS, SINGLE_CORRECTIONS),
            false => (1.0, usize::MAX),
        };
        let tolerance = Tolerance {
            dual: looseness * tolerance.dual / self.diagonal_factor,
            primal: looseness * tolerance.primal,
        };
        if products_only && (iterative || !self.doubtful) {
            return self.system.solve(&form.model, reduced, tolerance);
        }
        let quality = self.system.solve_refined(&form.model, reduced, tolerance, corrections)?;
        if !products_only {
            self.doubtful = quality.corrections > 0 || quality.error > DOUBTFUL;
        }
        if (quality.error.max(1.0), quality.corrections) > (self.worst.error.max(1.0), self.worst.corrections)
        {
            self.worst = quality;
        }
        Ok(())
    }

    /// Solves J₀ d = v in place, where v = (v_dual, v_primal, v_bound, v_product) and p and q are those
    /// of the factorization:
    ///
    /// ```text
    /// −Q Δx + Aᵀ Δy + Σ s Δq = v_dual          s Δx − Δp = v_bound
    ///                   A Δx = v_primal      q Δp + p Δq = v_product
    /// ```
    ///
    /// The two on the right give Δp = s Δx − v_bound and Δq = w − (q / p) s Δx, where
    /// w = (v_product + q v_bound) / p. With D = Σ q / p, that leaves the system of [`crate::kkt`]:
    ///
    /// ```text
    /// −(Q + D) Δx + Aᵀ Δy = v_dual − Σ s w,      A Δx = v_primal
    /// ```
    pub(super) fn backsolve(
        &mut self,
        form: &Form,
        request: Backsolve<'_>,
        tolerance: Tolerance,
    ) -> Result<()> {
        let (shape, bounded, boxed) = (form.shape(), form.bounded, form.boxed);
        let Backsolve { vector, products_only } = request;
        let (reduced, pairs) = vector.split_at_mut(shape.cols + shape.rows);
        let (bound, product) = pairs.split_at_mut(shape.pairs);
        let (reciprocal, q) = (&self.reciprocal_slack[..], &self.dual_slack[..]);
        // The product block becomes w.
        if products_only {
            modify(product, [reciprocal], |product, [reciprocal]| product * reciprocal);
            assign(&mut reduced[..bounded], [product], |[lower]| -lower);
            reduced[bounded..].fill(0.0);
        } else {
            modify(product, [q, bound, reciprocal], |product, [q, bound, reciprocal]| {
                eliminate(product, bound, q, reciprocal)
            });
            modify(&mut reduced[..bounded], [product], |dual, [lower]| dual - lower);
        }
        modify(&mut reduced[..boxed], [&product[bounded..]], |dual, [upper]| dual + upper);
        let diagonal_factor = self.diagonal_factor;
        // −t D Δx + Aᵀ Δy = f is −D Δx + Aᵀ (Δy / t) = f / t.
        if diagonal_factor != 1.0 {
            modify(&mut reduced[shape.x()], [], |dual, []| dual / diagonal_factor);
        }
        self.solve_reduced(form, reduced, products_only, tolerance)?;
        if diagonal_factor != 1.0 {
            modify(&mut reduced[shape.y()], [], |y, []| y * diagonal_factor);
        }
        let (reciprocal, q) = (&self.reciprocal_slack[..], &self.dual_slack[..]);
        for (pairs, sign) in [(0..bounded, 1.0), (bounded..shape.pairs, -1.0)] {
            let inputs = [&reduced[..], &q[pairs.clone()], &reciprocal[pairs.clone()]];
            modify(&mut product[pairs.clone()], inputs, |product, [dx, q, reciprocal]| {
                restore_dual_slack(product, sign * dx, q, reciprocal)
            });
            match products_only {
                true => assign(&mut bound[pairs], [reduced], |[dx]| sign * dx),
                false => modify(&mut bound[pairs], [reduced], |bound, [dx]| sign * dx - bound),
            }
        }
        Ok(())
    }
}
