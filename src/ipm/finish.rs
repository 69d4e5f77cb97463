//! A last correction of an iterate, for two backsolves and no factorization.
//!
//! When convergence is fast, every pair has one member near its limit and one that is vanishing. The
//! product equation q Δp + p Δq = −p q then only says that the vanishing one goes to zero, and the last
//! factorization's q₀ Δp + p₀ Δq = −p q says the same. So the chord step J₀ d = −F, refined once, gains
//! nearly as much as another Newton step would. It ends on the boundary, so the run cannot go on from there.

use super::Ipm;
use crate::linalg::PrimalDual;
use crate::linalg::vector::{assign, axpy, larger, modify, reduce};
use crate::quasi_newton::Backsolve;
use crate::support::error::Result;

/// The step is refined until its residuals are this share of the iterate's size, since they stay in the answer.
const SHARP: f64 = 1e-14;

impl Ipm<'_> {
    /// Takes the chord step, as far as the slacks and dual slacks stay non-negative. The iterate before
    /// it goes to `saved`, so that it can be restored.
    pub(super) fn take_chord_step(&mut self, saved: &mut [f64]) -> Result<()> {
        let (form, shape) = (self.form, self.form.shape());
        let (usual, sizes) = (self.iterate.tolerance(form, self.tolerance), self.iterate.sizes);
        let tolerance = PrimalDual {
            primal: usual.primal.min(SHARP * sizes.primal),
            dual: usual.dual.min(SHARP * sizes.dual),
        };
        let (point, direction) = (&mut self.iterate.point, &mut self.iterate.residual);
        modify(direction, [], |residual, []| -residual);
        self.jacobian.backsolve(form, Backsolve { vector: direction, products_only: false }, tolerance)?;
        // `saved` is the scratch for one step of refinement on the product equations.
        let ((p, q), (dp, dq)) = (shape.pair_blocks(point), shape.pair_blocks(direction));
        assign(&mut saved[shape.dual_slack()], [p, q, dp, dq], |[p, q, dp, dq]| -p * q - q * dp - p * dq);
        self.jacobian.backsolve(form, Backsolve { vector: saved, products_only: true }, tolerance)?;
        axpy(1.0, saved, direction);
        saved.copy_from_slice(point);
        let longest = |block: std::ops::Range<usize>| {
            let blocking = reduce(&direction[block.clone()], &point[block], |step, at| -step / at, larger);
            1.0 / larger(blocking, 1.0)
        };
        let (mut primal, mut dual) = (longest(shape.slack()), longest(shape.dual_slack()));
        if form.model.is_quadratic() {
            primal = primal.min(dual);
            dual = primal;
        }
        for (block, length) in
            [(shape.x(), primal), (shape.y(), dual), (shape.slack(), primal), (shape.dual_slack(), dual)]
        {
            axpy(length, &direction[block.clone()], &mut point[block]);
        }
        modify(&mut point[shape.slack().start..], [], |value, []| larger(value, 0.0));
        self.iterate.evaluate(form)
    }
}
