//! The multisecant update, which learns from every backsolve. It is this project's own, and amounts
//! to a minimal residual method that is preconditioned by J₀ and keeps its subspace between solves.
//!
//! A direction u = J₀⁻¹(0, 0, 0, r) leaves the linear equations alone, and its effect on the products
//! is cheap to compute at any later point (p, q). With W = diag(p ∘ q)^(−1/2), its *image* is
//!
//! ```text
//! b = W (q ∘ u_p + p ∘ u_q)
//! ```
//!
//! To solve J d = v, start from a backsolve d₀ that meets the linear blocks, and let t be W v less
//! the image of d₀, in the product block. With the stored directions U and their images B:
//!
//! ```text
//! c = argmin ‖t − B c‖,    d = d₀ + U c
//! ```
//!
//! While the miss t − B c is too large, it is backsolved to give U one more column.
//!
//! In a linear program, the primal part (u_x, u_p) and the dual part (u_y, u_q) each leave the linear
//! equations alone, and any two parts of different sides have orthogonal images, since u_pᵀu_q = 0. So each
//! side has a fit of its own, which doubles the subspace for the same backsolves.

use super::fit::Fit;
use super::{Capacity, Purpose, Request, Variant};
use crate::linalg::Shape;
use crate::linalg::vector::{add_combination, assign, copy, dot, modify, simd, weighted_max_norm};

/// The share of its weighted product block that a solve may miss. From tuning, on QAP relaxations.
const ACCURACY: f64 = 0.1;
/// The same for a safeguarded solve, which has the next test too. From tuning, on plain hosts.
const SAFEGUARDED_ACCURACY: f64 = 0.2;
/// A safeguarded solve may miss no single product equation by more than this share of the product,
/// or of its right-hand side if that is larger. A few large misses hide in a norm, yet they block the
/// step. From tuning, on plain hosts.
const ENTRY_ACCURACY: f64 = 0.15;
/// After a step that multiplied μ by ρ, that share is at most ρ to this power. Such a forcing term
/// keeps the fast final convergence of Newton's method, on which some stopping tests rely.
const FORCING_POWER: i32 = 2;
/// But it is no less than this, which is about what the fit can reach. From tuning, on plain hosts.
const FINEST_ACCURACY: f64 = 1e-6;

pub(super) struct Multisecant {
    shape: Shape,
    /// Directions carried from one iterate to the next.
    pub kept: usize,
    /// Slots for directions: the kept ones, and room for new ones.
    capacity: usize,
    pub inner_solves: usize,
    /// A ring of directions. It grows within its capacity, so that room which is never used costs no time.
    directions: Vec<f64>,
    /// Directions stored since the factorization; the newest is in slot `(stored - 1) % capacity`.
    stored: usize,
    /// The current images belong to directions `first..stored`; `None` once the point has moved.
    first: Option<usize>,
    /// One fit for whole directions, or one for their primal parts and one for their dual parts.
    fits: Vec<Fit>,
    /// W q and W p, which weigh the steps of the slacks and of the dual slacks in an image.
    slack_weight: Vec<f64>,
    dual_weight: Vec<f64>,
    /// The diagonal of W.
    scale: Vec<f64>,
    /// Turns a weighted miss into the right-hand side on which J₀ comes nearest to removing it:
    /// W⁻¹ divided by the mean of p / p₀ and q / q₀, by which the equation has grown since J₀.
    preconditioner: Vec<f64>,
    /// Turns such a right-hand side into the relative miss of each product. Empty unless safeguarded.
    relative: Vec<f64>,
    variant: Variant,
    /// Whether the present solve must be accurate in every entry.
    checks_entries: bool,
    /// The largest such miss of any solve at this point.
    worst_miss: f64,
    /// The largest that ends a solve.
    forcing: f64,
    /// The weighted products that the stored directions are to supply.
    target: Vec<f64>,
    squared_target: f64,
    /// The squared miss that is good enough, and the backsolves still allowed.
    enough: f64,
    solves_left: usize,
}

impl Multisecant {
    pub fn new(shape: Shape, sizes: Capacity) -> Self {
        let Capacity { directions: kept, inner_solves, separate_sides, .. } = sizes;
        let capacity = Self::capacity(kept, inner_solves);
        let per_pair = vec![0.0; shape.pairs];
        Self {
            shape,
            kept,
            capacity,
            inner_solves,
            directions: Vec::with_capacity(capacity * shape.len()),
            stored: 0,
            first: None,
            fits: (0..=usize::from(separate_sides)).map(|_| Fit::new(shape.pairs, capacity)).collect(),
            slack_weight: per_pair.clone(),
            dual_weight: per_pair.clone(),
            scale: per_pair.clone(),
            preconditioner: per_pair.clone(),
            relative: Vec::with_capacity(shape.pairs),
            variant: Variant::Plain,
            checks_entries: false,
            squared_target: 0.0,
            worst_miss: 0.0,
            forcing: ENTRY_ACCURACY,
            target: per_pair,
            enough: 0.0,
            solves_left: 0,
        }
    }

    pub fn capacity(kept: usize, inner_solves: usize) -> usize {
        kept + 3 * (inner_solves + 1)
    }

    /// Forgets every direction.
    pub fn restart(&mut self, variant: Variant) {
        (self.stored, self.variant) = (0, variant);
        self.point_moved(1.0);
    }

    /// `reduction` is μ at the new point over μ at the last.
    pub fn point_moved(&mut self, reduction: f64) {
        self.forcing = reduction.powi(FORCING_POWER).clamp(FINEST_ACCURACY, ENTRY_ACCURACY);
        (self.first, self.worst_miss) = (None, 0.0);
    }

    /// The largest relative miss of a product equation in the safeguarded solves at this point.
    pub fn worst_miss(&self) -> f64 {
        self.worst_miss
    }

    fn slot(&self, direction: usize) -> std::ops::Range<usize> {
        let start = direction % self.capacity * self.shape.len();
        start..start + self.shape.len()
    }

    fn next_slot(&mut self) -> std::ops::Range<usize> {
        let slot = self.slot(self.stored);
        self.directions.resize(self.directions.len().max(slot.end), 0.0);
        slot
    }

    /// The slot for the next direction, on which a requested backsolve is due.
    pub fn next_direction(&mut self) -> &mut [f64] {
        let slot = self.next_slot();
        &mut self.directions[slot]
    }

    /// Stores a direction of a Newton step, which the quasi-Newton steps after it can use.
    pub fn remember(&mut self, direction: &[f64]) {
        copy(direction, self.next_direction());
        self.stored += 1;
    }

    fn compute_image(&mut self, direction: usize, position: usize) {
        let (dp, dq) = self.shape.pair_blocks(&self.directions[self.slot(direction)]);
        let (primal, dual) = ([&self.slack_weight[..], dp], [&self.dual_weight[..], dq]);
        match &mut self.fits[..] {
            [whole] => set_image(whole, position, [primal, dual]),
            sides => {
                sides.iter_mut().zip([primal, dual]).for_each(|(fit, side)| set_image(fit, position, [side]))
            }
        }
    }

    /// Weighs the newest directions at `point`; J₀ was factorized at `anchor`.
    fn rebuild(&mut self, point: &[f64], anchor: &[f64]) {
        let ((p, q), (p0, q0)) = (self.shape.pair_blocks(point), self.shape.pair_blocks(anchor));
        assign(&mut self.scale, [p, q], |[p, q]| 1.0 / (p * q).sqrt());
        assign(&mut self.slack_weight, [q, &self.scale], |[q, scale]| q * scale);
        assign(&mut self.dual_weight, [p, &self.scale], |[p, scale]| p * scale);
        let inputs = [&self.slack_weight, &self.dual_weight, p0, q0];
        assign(&mut self.preconditioner, inputs, |[a, b, p0, q0]| 2.0 * p0 * q0 / (a * p0 + b * q0));
        let count = self.stored.min(self.kept);
        let first = self.stored - count;
        (0..count).for_each(|position| self.compute_image(first + position, position));
        self.fits.iter_mut().for_each(|fit| fit.factorize(count));
        self.first = Some(first);
    }

    /// Begins a solve whose product block is `products`.
    pub fn begin(&mut self, products: &[f64], point: &[f64], anchor: &[f64], purpose: Purpose) {
        if self.first.is_none_or(|first| self.stored - first + self.inner_solves >= self.capacity) {
            self.rebuild(point, anchor);
        }
        assign(&mut self.target, [products, &self.scale], |[v, scale]| v * scale);
        let accuracy = if self.variant == Variant::Safeguarded { SAFEGUARDED_ACCURACY } else { ACCURACY };
        self.checks_entries = self.variant == Variant::Safeguarded && purpose == Purpose::Direction;
        if self.checks_entries {
            let (p, q) = self.shape.pair_blocks(point);
            self.relative.resize(self.shape.pairs, 0.0);
            assign(
                &mut self.relative,
                [p, q, products, &self.scale, &self.preconditioner],
                |[p, q, v, scale, factor]| 1.0 / ((p * q).max(v.abs()) * scale * factor),
            );
        }
        self.squared_target = dot(&self.target, &self.target);
        self.enough = accuracy * accuracy * self.squared_target;
        self.solves_left = self.inner_solves;
        self.fits.iter_mut().for_each(Fit::forget_target);
    }

    /// Writes the product block on which to backsolve together with the linear blocks.
    pub fn first_products(&self, products: &mut [f64]) {
        assign(products, [&self.target, &self.preconditioner], |[target, factor]| target * factor);
    }

    /// Takes off the target what `direction` supplies already.
    pub fn subtract(&mut self, direction: &[f64]) {
        let (slack_step, dual_step) = self.shape.pair_blocks(direction);
        let inputs = [&self.slack_weight, slack_step, &self.dual_weight, dual_step];
        modify(&mut self.target, inputs, |target, [a, dp, b, dq]| target - (a * dp + b * dq));
        self.squared_target = dot(&self.target, &self.target);
    }

    /// Takes in the solved [`Self::next_direction`].
    pub fn accept_direction(&mut self) {
        let position = self.stored - self.first.unwrap_or(self.stored);
        self.compute_image(self.stored, position);
        self.fits.iter_mut().for_each(|fit| fit.extend(position));
        self.stored += 1;
    }

    /// Fits the target. Either a backsolve is due on [`Self::next_direction`], or the fit is added
    /// to `direction`.
    pub fn fit(&mut self, direction: &mut [f64]) -> Request {
        let first = self.first.unwrap_or(self.stored);
        let count = self.stored - first;
        let fitted: f64 = self.fits.iter_mut().map(|fit| fit.solve(&self.target, count)).sum();
        let miss = self.squared_target - fitted;
        // Without any direction, one backsolve is the least that gives an answer.
        let may_solve = self.solves_left > 0 || count == 0;
        if self.checks_entries || miss > self.enough && may_solve {
            self.write_miss();
        }
        let products = || &self.directions[self.slot(self.stored)][self.shape.dual_slack()];
        let entry_miss =
            if self.checks_entries { weighted_max_norm(products(), &self.relative) } else { 0.0 };
        if may_solve && (miss > self.enough || entry_miss > self.forcing) {
            self.solves_left = self.solves_left.saturating_sub(1);
            return Request::Backsolve;
        }
        self.worst_miss = self.worst_miss.max(entry_miss);
        let fits = [&self.fits[0], &self.fits[self.fits.len() - 1]];
        for (blocks, fit) in self.shape.sides().into_array().into_iter().zip(fits) {
            for block in blocks {
                let part = |position| &self.directions[self.slot(first + position)][block.clone()];
                add_combination(&fit.weights, part, &mut direction[block.clone()]);
            }
        }
        Request::Done
    }

    /// Writes the preconditioned miss as the right-hand side of the next direction.
    fn write_miss(&mut self) {
        let slot = self.next_slot();
        let products = &mut self.directions[slot][self.shape.dual_slack()];
        copy(&self.target, products);
        self.fits.iter().for_each(|fit| fit.subtract_from(products));
        modify(products, [&self.preconditioner], |miss, [factor]| miss * factor);
    }
}

/// The image is the sum over the `sides` of a weight times a step.
fn set_image<const N: usize>(fit: &mut Fit, position: usize, sides: [[&[f64]; 2]; N]) {
    fit.set_image(position, |range, image| {
        simd(
            #[inline(always)]
            || {
                let sides = sides.map(|side| side.map(|vector| &vector[range.start..][..image.len()]));
                for i in 0..image.len() {
                    image[i] = sides.iter().map(|[weight, step]| weight[i] * step[i]).sum::<f64>() as f32;
                }
            },
        );
    });
}
