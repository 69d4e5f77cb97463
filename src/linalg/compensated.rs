//! Sums of products that are as accurate as if they had twice the digits.
//!
//! This is the algorithm Dot2 of Ogita, Rump and Oishi ("Accurate sum and dot product", 2005). The
//! rounding error of each product and each addition is itself a double, so it is found exactly and
//! summed on the side.

use crate::linalg::sparse::Csc;
use crate::linalg::vector::simd;
use crate::support::parallel;

/// A running sum, with the size of what went into it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sum {
    rounded: f64,
    error: f64,
    /// The sum of the terms' magnitudes. Rounding the inputs moves the sum by ε times this.
    pub terms: f64,
}

// SAFETY: it is three doubles.
unsafe impl pulp::bytemuck::Zeroable for Sum {}

impl Sum {
    /// A sum that was made elsewhere, in plain arithmetic.
    pub fn rounded(rounded: f64, terms: f64) -> Self {
        Self { rounded, error: 0.0, terms }
    }

    /// This sum plus `value`, by Knuth's error-free addition.
    #[inline(always)]
    #[must_use]
    pub fn plus(self, value: f64) -> Self {
        let rounded = self.rounded + value;
        let taken = rounded - self.rounded;
        let lost = (self.rounded - (rounded - taken)) + (value - taken);
        Self { rounded, error: self.error + lost, terms: self.terms + value.abs() }
    }

    /// This sum plus `a b`. A fused multiply-add gives the product's error.
    #[inline(always)]
    #[must_use]
    pub fn plus_product(self, a: f64, b: f64) -> Self {
        let product = a * b;
        Self { error: self.error + a.mul_add(b, -product), ..self }.plus(product)
    }

    /// This sum plus `factor` times another.
    #[inline(always)]
    #[must_use]
    pub fn plus_multiple(self, factor: f64, other: Self) -> Self {
        let sum = self.plus_product(factor, other.rounded);
        Self {
            error: sum.error + factor * other.error,
            terms: self.terms + factor.abs() * other.terms,
            ..sum
        }
    }

    /// What plain arithmetic gives for the same terms in the same order.
    pub fn plain(self) -> f64 {
        self.rounded
    }

    #[inline(always)]
    pub fn value(self) -> f64 {
        self.rounded + self.error
    }
}

/// `sums = matrix vector`
pub(crate) fn product(matrix: &Csc, vector: &[f64], sums: &mut Vec<Sum>) {
    sums.clear();
    sums.resize(matrix.rows(), Sum::default());
    simd(
        #[inline(always)]
        || {
            for (j, &value) in vector.iter().enumerate().filter(|(_, value)| **value != 0.0) {
                for (i, entry) in matrix.column(j) {
                    sums[i] = sums[i].plus_product(entry, value);
                }
            }
        },
    );
}

/// `sums = matrixᵀ vector`
pub(crate) fn transposed_product(matrix: &Csc, vector: &[f64], sums: &mut Vec<Sum>) {
    sums.resize(matrix.cols(), Sum::default());
    parallel::parts(sums, 4 * matrix.nnz(), |columns, sums| {
        simd(
            #[inline(always)]
            || {
                for (j, stored) in columns.zip(sums) {
                    let mut sum = Sum::default();
                    for (i, entry) in matrix.column(j) {
                        sum = sum.plus_product(entry, vector[i]);
                    }
                    *stored = sum;
                }
            },
        );
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_cancels_leaves_the_exact_rest() {
        let big = 2f64.powi(40) + 1.0;
        let square = Sum::default().plus_product(big, big);
        assert_eq!(square.plus(-2f64.powi(80)).plus(-2f64.powi(41)).value(), 1.0);
        let difference = Sum::default().plus(0.5).plus_multiple(3.0, square).plus_multiple(-3.0, square);
        assert_eq!((difference.value(), difference.terms), (0.5, 6.0 * big * big));
    }
}
