//! The augmented system of a standard form, in double-double arithmetic:
//!
//! ```text
//! [ −(Q + D)  Aᵀ ] [x]   [f]
//! [     A     Δ  ] [y] = [g]
//! ```

use super::Real;
use super::lu::{Columns, Lu};
use crate::linalg::sparse::Csc;
use crate::problem::Model;
use crate::support::error::{Result, fail};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

/// Steps of iterative refinement on each solve. One makes up for the digits that pivoting gives up.
const REFINEMENTS: usize = 1;

pub(super) struct System {
    /// The matrix without D and Δ, in the order of elimination, and with every diagonal entry stored.
    fixed: Csc,
    /// For each step of the elimination, its column or `cols` plus its row.
    order: Vec<usize>,
    /// Multiplications in one factorization, if every pivot is on the diagonal.
    pub predicted_work: f64,
    /// The factorized matrix has its rows and columns multiplied by these powers of two.
    scales: Vec<f64>,
    scaled: Columns,
    lu: Lu,
}

impl System {
    pub fn new(model: &Model) -> Result<Self> {
        let (cols, size) = (model.cols(), model.cols() + model.rows());
        let entries = || {
            let couplings =
                model.matrix.entries().flat_map(move |(i, j, v)| [(cols + i, j, v), (j, cols + i, v)]);
            let curvature = model.hessian.entries().map(|(i, j, v)| (i, j, -v));
            (0..size).map(|k| (k, k, 0.0)).chain(curvature).chain(couplings)
        };
        let natural = Csc::from_entries(size, size, entries());
        let starts: Vec<usize> = (0..size).map(|j| natural.range(j).start).chain([natural.nnz()]).collect();
        let rows: Vec<usize> = natural.entries().map(|(i, _, _)| i).collect();
        let (mut order, mut position) = (vec![0; size], vec![0; size]);
        let Ok(mut memory) = MemBuffer::try_new(amd::order_scratch::<usize>(size, rows.len())) else {
            fail!(OutOfMemory, "there is no memory for the ordering in extended precision");
        };
        let pattern = SymbolicSparseColMatRef::new_checked(size, size, &starts, None, &rows);
        let Ok(count) = amd::order(
            &mut order,
            &mut position,
            pattern,
            amd::Control::default(),
            MemStack::new(&mut memory),
        ) else {
            fail!(OutOfMemory, "there is no memory for the ordering in extended precision");
        };
        let fixed = Csc::from_entries(size, size, entries().map(|(i, j, v)| (position[i], position[j], v)));
        Ok(Self {
            predicted_work: count.n_mult_subs_lu + count.n_div,
            fixed,
            order,
            scales: vec![1.0; size],
            scaled: Columns::default(),
            lu: Lu::default(),
        })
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
        self.lu.factorize(&self.scaled, afford)
    }

    /// Overwrites (f, g) with (x, y), and gives the number of substitutions that this took.
    pub fn solve(&self, vector: &mut [Real]) -> u64 {
        let rhs: Vec<Real> =
            self.order.iter().zip(&self.scales).map(|(&k, &scale)| vector[k] * Real::from(scale)).collect();
        let mut solution = self.lu.solve(rhs.clone());
        for _ in 0..REFINEMENTS {
            // The matrix is symmetric, so a column serves as a row.
            let residual = |(j, &rhs): (usize, &Real)| {
                self.scaled.column(j).iter().fold(rhs, |rest, &(i, entry)| rest - entry * solution[i])
            };
            let correction = self.lu.solve(rhs.iter().enumerate().map(residual).collect());
            solution.iter_mut().zip(correction).for_each(|(value, correction)| *value += correction);
        }
        for ((&k, &scale), value) in self.order.iter().zip(&self.scales).zip(solution) {
            vector[k] = value * Real::from(scale);
        }
        1 + REFINEMENTS as u64
    }
}
