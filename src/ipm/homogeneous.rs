//! A step of the homogeneous self-dual method, in any precision.
//!
//! The embedding of Ye, Todd and Mizuno (1994), in Andersen and Ye's form for convex problems (1999),
//! multiplies the costs and bounds by a new variable τ, and gives the duality gap a slack κ. It always
//! has a solution. With τ > 0 that is an optimum, and with κ > 0 a Farkas vector or a ray. It needs no
//! start that is larger than the solution, since a fall of τ makes the whole iterate grow.
//!
//! Here the point is divided by τ after every step, so that it is an iterate of the form itself, with
//! the form's residuals r and Jacobian J. A direction is then d₁ + Δτ d₂, where
//!
//! ```text
//! J d₁ = (−η r, t),    J d₂ = (−r, −2 p ∘ q)
//! ```
//!
//! for a wanted fall η of the residuals and a wanted change t of the products. The linearized
//! equation of the gap gives Δτ.

use crate::linalg::{Real, Shape};
use crate::step::{LONG_STEP, centrality_correction, trial_length};
use crate::support::error::Result;

/// The share of the way to the boundary that a step goes, as in most homogeneous codes.
const STEP_FRACTION: f64 = 0.99;
/// The most centrality correctors of a step.
const CORRECTORS: usize = 2;

/// The optimality conditions of a form at one point, with their Jacobian factorized there.
pub(crate) trait Equations<R: Real> {
    /// Laid out as [`Shape`] says.
    fn point(&self) -> &[R];
    fn point_mut(&mut self) -> &mut [R];
    fn residual(&self) -> &[R];
    /// Overwrites v with the d of J d = v.
    fn backsolve(&mut self, vector: &mut [R]) -> Result<()>;
}

/// The two variables that the embedding adds.
#[derive(Clone, Copy)]
pub(crate) struct Embedding<R> {
    shape: Shape,
    kappa: R,
    /// What τ would be by now, had the point never been divided by it.
    pub tau: f64,
}

/// A change of the point, in which τ's own part has been left out, with the changes of τ and κ.
pub(crate) struct Direction<R> {
    vector: Vec<R>,
    tau: R,
    kappa: R,
}

impl<R: Real> Direction<R> {
    /// The whole change of entry `k`, before the division by τ.
    fn change(&self, point: &[R], k: usize) -> R {
        self.vector[k] + self.tau * point[k]
    }
}

fn dot<R: Real>(a: &[R], b: &[R]) -> R {
    a.iter().zip(b).fold(R::from(0.0), |sum, (a, b)| sum + *a * *b)
}

impl<R: Real> Embedding<R> {
    /// `mu` is the mean product of the point that the method begins at.
    pub fn new(shape: Shape, mu: f64) -> Self {
        Self { shape, kappa: mu.into(), tau: 1.0 }
    }

    /// The mean of the products, τκ among them.
    pub fn mu(&self, at: &impl Equations<R>) -> f64 {
        let products = at.residual()[self.shape.dual_slack()].iter().map(|product| product.rounded());
        (products.sum::<f64>() + self.kappa.rounded()) / (self.shape.pairs + 1) as f64
    }

    /// Mehrotra's predictor-corrector direction with Gondzio's centrality correctors; `None` if it is not finite.
    pub fn direction<E: Equations<R>>(&self, at: &mut E) -> Result<Option<Direction<R>>> {
        let (shape, mu) = (self.shape, self.mu(at));
        let product = |at: &E, k: usize| at.residual()[shape.dual_slack().start + k];
        let affine = self.solve(at, 1.0, |at, k| -product(at, k))?;
        let by_tau = self.solve(at, 1.0, |at, k| R::from(-2.0) * product(at, k))?;
        let predictor = self.combine(at, 1.0, affine, &by_tau, -self.kappa);

        // σ = (1 − α)³, as in Andersen and Andersen's homogeneous code (2000).
        let sigma = (1.0 - self.longest_step(at.point(), &predictor).min(1.0)).powi(3);
        let target = R::from(sigma * mu);
        let mut wanted: Vec<R> = (shape.slack().zip(shape.dual_slack()))
            .map(|(p, q)| {
                target - at.residual()[q] - predictor.change(at.point(), p) * predictor.change(at.point(), q)
            })
            .chain([target - self.kappa - predictor.tau * predictor.kappa])
            .collect();
        let towards = |at: &mut E, wanted: &[R]| {
            let vector = self.solve(at, 1.0 - sigma, |_, k| wanted[k])?;
            Ok(self.combine(at, 1.0 - sigma, vector, &by_tau, wanted[shape.pairs]))
        };
        let mut direction = towards(at, &wanted)?;
        for _ in 0..CORRECTORS {
            let length = self.longest_step(at.point(), &direction);
            if length > LONG_STEP {
                break;
            }
            let trial = R::from(trial_length(length));
            let moved = |k: usize| at.point()[k] + trial * direction.change(at.point(), k);
            let products = shape.slack().zip(shape.dual_slack()).map(|(p, q)| moved(p) * moved(q));
            let own = (R::from(1.0) + trial * direction.tau) * (self.kappa + trial * direction.kappa);
            for (wanted, product) in wanted.iter_mut().zip(products.chain([own])) {
                *wanted = *wanted + R::from(centrality_correction(product.rounded(), sigma * mu));
            }
            let corrected = towards(at, &wanted)?;
            if self.longest_step(at.point(), &corrected) <= length {
                break;
            }
            direction = corrected;
        }
        let size = dot(&direction.vector[..shape.len()], &direction.vector) + direction.tau;
        Ok(size.rounded().is_finite().then_some(direction))
    }

    /// Moves the point, and gives the step's length. The caller then brings the residuals up to date.
    pub fn take(&mut self, at: &mut impl Equations<R>, direction: &Direction<R>) -> f64 {
        let length = (STEP_FRACTION * self.longest_step(at.point(), direction)).min(1.0);
        let tau = R::from(1.0) + R::from(length) * direction.tau;
        let along = R::from(length) / tau;
        at.point_mut()
            .iter_mut()
            .zip(&direction.vector)
            .for_each(|(value, change)| *value = *value + along * *change);
        self.kappa = (self.kappa + R::from(length) * direction.kappa) / tau;
        self.tau *= tau.rounded();
        length
    }

    /// Solves J d = (−`fall` r, t), where `product` gives t for each pair.
    fn solve<E: Equations<R>>(
        &self,
        at: &mut E,
        fall: f64,
        product: impl Fn(&E, usize) -> R,
    ) -> Result<Vec<R>> {
        let linear = at.residual()[..self.shape.dual_slack().start].iter().map(|r| R::from(-fall) * *r);
        let products = (0..self.shape.pairs).map(|k| product(at, k));
        let mut vector: Vec<R> = linear.chain(products).collect();
        at.backsolve(&mut vector).map(|()| vector)
    }

    /// Finds Δτ, and gives d₁ + Δτ d₂. `wanted` is the change asked of τκ.
    ///
    /// The dual objective less the primal one is h = xᵀr_dual − yᵀr_primal − qᵀr_bound − pᵀq. With h′(d) for
    /// its derivative, the residual h − κ falls by η when h′(d₁) + Δτ (h′(d₂) + h) − Δκ = −η (h − κ), where
    /// Δκ = `wanted` − κ Δτ.
    fn combine(
        &self,
        at: &impl Equations<R>,
        fall: f64,
        mut vector: Vec<R>,
        by_tau: &[R],
        wanted: R,
    ) -> Direction<R> {
        let (shape, point, residual) = (self.shape, at.point(), at.residual());
        let residual_part = |vector: &[R]| {
            dot(&vector[shape.x()], &residual[shape.x()])
                - dot(&vector[shape.y()], &residual[shape.y()])
                - dot(&vector[shape.dual_slack()], &residual[shape.slack()])
        };
        let (slack, dual_slack, own) =
            (&point[shape.slack()], &point[shape.dual_slack()], residual_part(point));
        let derivative = |d: &[R], fall: f64| {
            residual_part(d)
                - R::from(fall) * own
                - dot(&d[shape.slack()], dual_slack)
                - dot(slack, &d[shape.dual_slack()])
        };
        let h = own - dot(slack, dual_slack);
        let tau = (wanted - R::from(fall) * (h - self.kappa) - derivative(&vector, fall))
            / (derivative(by_tau, 1.0) + h + self.kappa);
        vector.iter_mut().zip(by_tau).for_each(|(value, by_tau)| *value = *value + tau * *by_tau);
        Direction { vector, tau, kappa: wanted - self.kappa * tau }
    }

    /// The longest step that keeps the slacks, the dual slacks, τ and κ from becoming negative.
    fn longest_step(&self, point: &[R], direction: &Direction<R>) -> f64 {
        let pairs = self.shape.slack().start..self.shape.len();
        let rates = pairs.map(|k| direction.change(point, k).rounded() / point[k].rounded());
        let own = [direction.tau.rounded(), direction.kappa.rounded() / self.kappa.rounded()];
        1.0 / rates.chain(own).fold(0.0, |most, rate| f64::max(-rate, most))
    }
}
