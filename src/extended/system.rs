//! The augmented system of a standard form, in double-double arithmetic:
//!
//! ```text
//! [ −(Q + D)  Aᵀ ] [x]   [f]
//! [     A     Δ  ] [y] = [g]
//! ```

use super::ldl::{Ldl, less_product};
use super::{Allowance, Real};
use crate::kkt::{Budget, elimination_order};
use crate::linalg::sparse::Csc;
use crate::linalg::vector::simd;
use crate::problem::Model;
use crate::support::control::Control;
use crate::support::error::Result;

pub(super) struct System {
    /// The matrix without D and Δ, in the order of elimination.
    matrix: Csc,
    diagonal: Vec<Real>,
    /// For each step of the elimination, its column or `cols` plus its row.
    order: Vec<usize>,
    factor: Ldl,
}

impl System {
    /// `None` if a factorization would take more than is allowed.
    pub fn new(model: &Model, allowance: &Allowance) -> Result<Option<Self>> {
        let order = elimination_order(model, Budget::new(&allowance.control, allowance.bytes))?;
        let (cols, size, mut position) = (model.cols(), order.len(), vec![0; order.len()]);
        order.iter().enumerate().for_each(|(step, &k)| position[k] = step);
        let couplings = model.matrix.entries().flat_map(|(i, j, v)| [(cols + i, j, v), (j, cols + i, v)]);
        let entries = model.hessian.entries().map(|(i, j, v)| (i, j, -v)).chain(couplings);
        let matrix = Csc::from_entries(size, size, entries.map(|(i, j, v)| (position[i], position[j], v)));
        let factor = Ldl::new(&matrix, allowance.step_work, allowance.bytes)?;
        Ok(factor.map(|factor| Self { matrix, diagonal: Vec::new(), order, factor }))
    }

    /// Factorizes with `diagonal` = (−D, Δ).
    pub fn factorize(&mut self, diagonal: &[Real], control: &Control) -> Result<()> {
        self.diagonal = self.order.iter().map(|&k| diagonal[k]).collect();
        self.factor.factorize(&self.matrix, &self.diagonal, control)
    }

    /// Overwrites (f, g) with (x, y), with one step of iterative refinement.
    pub fn solve(&self, vector: &mut [Real]) {
        let mut solution: Vec<Real> = self.order.iter().map(|&k| vector[k]).collect();
        self.factor.solve(&mut solution);

        let mut correction: Vec<Real> = self.order.iter().map(|&k| vector[k]).collect();
        simd(
            #[inline(always)]
            || {
                for (j, rest) in correction.iter_mut().enumerate() {
                    *rest = less_product(*rest, self.diagonal[j], solution[j]);
                    // The matrix is symmetric, so a column serves as a row.
                    for (i, entry) in self.matrix.column(j) {
                        *rest = less_product(*rest, entry.into(), solution[i]);
                    }
                }
            },
        );
        self.factor.solve(&mut correction);
        self.order.iter().enumerate().for_each(|(j, &k)| vector[k] = solution[j] + correction[j]);
    }
}
