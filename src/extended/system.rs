//! The augmented system of a standard form, in double-double arithmetic:
//!
//! ```text
//! [ −(Q + D)  Aᵀ ] [x]   [f]
//! [     A     Δ  ] [y] = [g]
//! ```

use super::Real;
use super::lu::{Columns, Lu, subtract};
use crate::linalg::sparse::Csc;
use crate::problem::Model;

pub(super) struct System {
    /// The matrix without D and Δ, in the order of elimination, and with every diagonal entry stored.
    fixed: Csc,
    /// For each step of the elimination, its column or `cols` plus its row.
    order: Vec<usize>,
    threshold: f64,
    /// The factorized matrix has its rows and columns multiplied by these powers of two.
    scales: Vec<f64>,
    scaled: Columns,
    lu: Lu,
}

impl System {
    /// See [`Lu::factorize`] for `threshold`.
    pub fn new(model: &Model, order: Vec<usize>, threshold: f64) -> Self {
        let (cols, size, mut position) = (model.cols(), order.len(), vec![0; order.len()]);
        order.iter().enumerate().for_each(|(step, &k)| position[k] = step);
        let couplings = model.matrix.entries().flat_map(|(i, j, v)| [(cols + i, j, v), (j, cols + i, v)]);
        let curvature = model.hessian.entries().map(|(i, j, v)| (i, j, -v));
        let entries = (0..size).map(|k| (k, k, 0.0)).chain(curvature).chain(couplings);
        let fixed = Csc::from_entries(size, size, entries.map(|(i, j, v)| (position[i], position[j], v)));
        Self { fixed, order, threshold, scales: Vec::new(), scaled: Columns::default(), lu: Lu::default() }
    }

    /// Factorizes with `diagonal` = (−D, Δ). Each row and column is multiplied by its entry of
    /// `scales`, so that pivots are chosen among like quantities. See [`Lu::factorize`] for `afford`.
    pub fn factorize(
        &mut self,
        diagonal: &[Real],
        scales: &[f64],
        afford: impl FnMut(usize, usize) -> bool,
    ) -> bool {
        self.scales = self.order.iter().map(|&k| scales[k].log2().round().exp2()).collect();
        self.scaled.clear();
        for (j, &k) in self.order.iter().enumerate() {
            for (i, entry) in self.fixed.column(j) {
                let entry = Real::from(entry) + if i == j { diagonal[k] } else { Real::ZERO };
                self.scaled.entries.push((i, entry * Real::from(self.scales[i] * self.scales[j])));
            }
            self.scaled.end_column();
        }
        self.lu.factorize(&self.scaled, self.threshold, afford)
    }

    /// Overwrites (f, g) with (x, y). One step of iterative refinement makes up for the digits that pivoting gives up.
    pub fn solve(&self, vector: &mut [Real]) {
        let rhs: Vec<Real> =
            self.order.iter().zip(&self.scales).map(|(&k, &scale)| vector[k] * Real::from(scale)).collect();
        let (solution, mut rest) = (self.lu.solve(rhs.clone()), rhs);
        solution.iter().enumerate().for_each(|(j, &value)| subtract(&mut rest, value, self.scaled.column(j)));
        for (j, correction) in self.lu.solve(rest).into_iter().enumerate() {
            vector[self.order[j]] = (solution[j] + correction) * Real::from(self.scales[j]);
        }
    }
}
