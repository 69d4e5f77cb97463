//! A model's products in compensated arithmetic.

use super::Model;
use crate::linalg::compensated::{Sum, product, transposed_product};
use crate::linalg::vector::max_norm;
use crate::support::error::Result;
use crate::support::memory;

/// Room for the three products, which each call overwrites.
#[derive(Default)]
pub(crate) struct AccurateProducts {
    /// `A x`
    pub activity: Vec<Sum>,
    /// `Aᵀ y`
    pub prices: Vec<Sum>,
    /// `Q x`; empty for a linear program.
    pub curvature: Vec<Sum>,
}

impl AccurateProducts {
    /// With room for `model`, so that no later call allocates.
    pub fn with_room(model: &Model) -> Self {
        let curved = if model.is_quadratic() { model.cols() } else { 0 };
        let [activity, prices, curvature] = [model.rows(), model.cols(), curved].map(memory::with_capacity);
        Self { activity, prices, curvature }
    }

    /// Computes the activity and the curvature.
    pub fn multiply_primal(&mut self, model: &Model, x: &[f64]) -> Result<()> {
        model.write_activity(x, &mut self.activity)?;
        model.write_curvature(x, &mut self.curvature)
    }

    /// Says that the sums have served their turn. Those of a huge model then take no memory.
    pub fn rest(&mut self, model: &Model) {
        if model.is_huge() {
            [&mut self.activity, &mut self.prices, &mut self.curvature]
                .into_iter()
                .for_each(|sums| memory::give_back(sums));
        }
    }

    /// Computes the prices.
    pub fn multiply_dual(&mut self, model: &Model, y: &[f64]) -> Result<()> {
        model.write_prices(y, &mut self.prices)
    }
}

/// An operator gives only rounded products, whose terms are taken to be as large as any entry that
/// went in or came out.
fn from_operator(
    len: usize,
    vector: &[f64],
    multiply: impl FnOnce(&[f64], &mut [f64]) -> Result<()>,
) -> Result<Vec<Sum>> {
    let mut product = vec![0.0; len];
    multiply(vector, &mut product)?;
    let terms = max_norm(vector).max(max_norm(&product));
    Ok(product.into_iter().map(|rounded| Sum::rounded(rounded, terms)).collect())
}

impl Model {
    /// `A x`
    pub(crate) fn accurate_activity(&self, x: &[f64]) -> Result<Vec<Sum>> {
        let mut sums = Vec::new();
        self.write_activity(x, &mut sums).map(|()| sums)
    }

    fn write_activity(&self, x: &[f64], sums: &mut Vec<Sum>) -> Result<()> {
        match self.operator {
            Some(_) => *sums = from_operator(self.rows(), x, |x, out| self.multiply(x, out))?,
            None => product(&self.matrix, x, sums),
        }
        Ok(())
    }

    fn write_prices(&self, y: &[f64], sums: &mut Vec<Sum>) -> Result<()> {
        match self.operator {
            Some(_) => *sums = from_operator(self.cols(), y, |y, out| self.multiply_transposed(y, out))?,
            None => transposed_product(&self.matrix, y, sums),
        }
        Ok(())
    }

    fn write_curvature(&self, x: &[f64], sums: &mut Vec<Sum>) -> Result<()> {
        match self.operator {
            _ if !self.is_quadratic() => sums.clear(),
            Some(_) => *sums = from_operator(self.cols(), x, |x, out| self.multiply_hessian(x, out))?,
            // Q is symmetric, and this way round the sums do not wait for one another.
            None => product(&self.hessian, x, sums),
        }
        Ok(())
    }
}
