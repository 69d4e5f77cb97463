//! The least-squares problem of the multisecant update: c = argmin ‖t − B c‖, for images B that
//! arrive one at a time.
//!
//! It keeps the Cholesky factor L of BᵀB. The target's coordinates in the orthonormal basis are
//! L⁻¹Bᵀt, and c is L⁻ᵀ times those. The images only choose among exact directions, so they are kept in
//! single precision, which halves the memory traffic. Every sum is in double precision.

use crate::linalg::narrow;
use crate::linalg::vector::dot;
use crate::support::parallel;
use std::ops::Range;

/// A direction is left out when less than this share of its squared length is new. From tuning: BᵀB
/// squares the condition number, so much less than this is rounding.
const DEPENDENT: f64 = 1e-9;

pub(super) struct Fit {
    /// The length of an image, and the most images.
    len: usize,
    capacity: usize,
    /// This and the factor grow within their capacity, so that room which is never used costs no time.
    images: Vec<f32>,
    /// L, by rows. An image that is left out has a zero row.
    factor: Vec<f64>,
    /// The parts of BᵀB while it is summed.
    partial_sums: Vec<f64>,
    coordinates: Vec<f64>,
    /// c
    pub weights: Vec<f64>,
}

impl Fit {
    pub fn new(len: usize, capacity: usize) -> Self {
        Self {
            len,
            capacity,
            images: Vec::with_capacity(capacity * len),
            factor: Vec::with_capacity(capacity * capacity),
            partial_sums: Vec::with_capacity(narrow::gram_workspace(len, capacity)),
            coordinates: Vec::with_capacity(capacity),
            weights: Vec::with_capacity(capacity),
        }
    }

    /// Sets an image. `write` fills in a range of its entries.
    pub fn set_image(&mut self, position: usize, write: impl Fn(Range<usize>, &mut [f32]) + Sync) {
        if self.factor.len() <= position * self.capacity {
            self.factor.resize((position + 1) * self.capacity, 0.0);
            self.images.resize((position + 1) * self.len, 0.0);
        }
        parallel::parts(&mut self.images[position * self.len..][..self.len], self.len, write);
    }

    /// Factorizes BᵀB for the first `count` images.
    pub fn factorize(&mut self, count: usize) {
        let images = narrow::Columns { values: &self.images, len: self.len, count };
        images.gram(&mut self.partial_sums, &mut self.factor, self.capacity);
        (0..count).for_each(|position| self.factorize_row(position));
    }

    /// Adds a row to the factor, for the image at `position`.
    pub fn extend(&mut self, position: usize) {
        let images = narrow::Columns { values: &self.images, len: self.len, count: position + 1 };
        images.dots(0, images.column(position), &mut self.factor[position * self.capacity..]);
        self.factorize_row(position);
    }

    /// Turns a row of BᵀB into that row of L.
    fn factorize_row(&mut self, position: usize) {
        let (earlier, row) = self.factor.split_at_mut(position * self.capacity);
        for (j, known) in earlier.chunks_exact(self.capacity).enumerate() {
            row[j] = if known[j] > 0.0 { (row[j] - dot(&row[..j], known)) / known[j] } else { 0.0 };
        }
        let new = row[position] - dot(&row[..position], row);
        if new > DEPENDENT * row[position] {
            row[position] = new.sqrt();
        } else {
            row[..=position].fill(0.0);
        }
    }

    pub fn forget_target(&mut self) {
        self.coordinates.clear();
    }

    /// Finds the weights of the first `count` images, and gives ‖B c‖². Between two calls of
    /// [`Self::forget_target`], the target stays the same and `count` does not fall.
    pub fn solve(&mut self, target: &[f64], count: usize) -> f64 {
        let known = self.coordinates.len();
        self.coordinates.resize(count, 0.0);
        let images = narrow::Columns { values: &self.images, len: self.len, count };
        images.dots(known, target, &mut self.coordinates);
        let row = |position: usize| &self.factor[position * self.capacity..][..=position];
        let divided = |value: f64, pivot: f64| if pivot > 0.0 { value / pivot } else { 0.0 };
        for position in known..count {
            let new = self.coordinates[position] - dot(&self.coordinates[..position], row(position));
            self.coordinates[position] = divided(new, row(position)[position]);
        }
        self.weights.clone_from(&self.coordinates);
        for position in (0..count).rev() {
            let weight = divided(self.weights[position], row(position)[position]);
            let earlier = self.weights[..position].iter_mut().zip(row(position));
            earlier.for_each(|(other, entry)| *other -= weight * entry);
            self.weights[position] = weight;
        }
        dot(&self.coordinates, &self.coordinates)
    }

    /// `out −= B c`
    pub fn subtract_from(&self, out: &mut [f64]) {
        let images = narrow::Columns { values: &self.images, len: self.len, count: self.weights.len() };
        images.subtract_combination(&self.weights, out);
    }
}
