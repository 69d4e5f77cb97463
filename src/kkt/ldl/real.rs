//! The two precisions of a panel, with their vector instructions and dense products.

use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, MatMut, MatRef, Par};
use pulp::Simd;
use pulp::bytemuck::Pod;
use std::ops::{AddAssign, Mul, SubAssign};

pub(in crate::kkt) trait Real:
    Pod + Default + Send + Sync + PartialOrd + Into<f64> + Mul<Output = Self> + AddAssign + SubAssign
{
    /// Entries of L·√|D| below this are dropped, so that their products are never subnormal.
    const NEGLIGIBLE: f64;
    /// The largest replacement for a pivot. Its reciprocal is the least entry of L that is kept.
    const HUGE: f64;
    type Vector<S: Simd>: Pod;

    fn narrow(value: f64) -> Self;
    fn magnitude(self) -> Self;
    fn splat<S: Simd>(simd: S, value: Self) -> Self::Vector<S>;
    fn add<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>) -> Self::Vector<S>;
    /// `a * b + c`
    fn mul_add<S: Simd>(
        simd: S,
        a: Self::Vector<S>,
        b: Self::Vector<S>,
        c: Self::Vector<S>,
    ) -> Self::Vector<S>;
    /// `a * b`, put in or added to `out`, or only its lower triangle.
    fn product(out: MatMut<Self>, lower: bool, accumulate: Accum, a: MatRef<Self>, b: MatRef<Self>);
}

macro_rules! real {
    ($real:ty, $negligible:expr, $huge:expr, $vector:ident, $splat:ident, $add:ident, $mul_add:ident) => {
        impl Real for $real {
            const NEGLIGIBLE: f64 = $negligible;
            const HUGE: f64 = $huge;
            type Vector<S: Simd> = S::$vector;

            #[inline(always)]
            fn narrow(value: f64) -> Self {
                value as $real
            }

            #[inline(always)]
            fn magnitude(self) -> Self {
                self.abs()
            }

            #[inline(always)]
            fn splat<S: Simd>(simd: S, value: Self) -> S::$vector {
                simd.$splat(value)
            }

            #[inline(always)]
            fn add<S: Simd>(simd: S, a: S::$vector, b: S::$vector) -> S::$vector {
                simd.$add(a, b)
            }

            #[inline(always)]
            fn mul_add<S: Simd>(simd: S, a: S::$vector, b: S::$vector, c: S::$vector) -> S::$vector {
                simd.$mul_add(a, b, c)
            }

            fn product(out: MatMut<Self>, lower: bool, accumulate: Accum, a: MatRef<Self>, b: MatRef<Self>) {
                let full = BlockStructure::Rectangular;
                let shape = if lower { BlockStructure::TriangularLower } else { full };
                triangular::matmul(out, shape, accumulate, a, full, b, full, 1.0, Par::Seq);
            }
        }
    };
}

real!(f32, 1e-17, 1e32, f32s, splat_f32s, add_f32s, mul_add_e_f32s);
real!(f64, 1e-150, 1e300, f64s, splat_f64s, add_f64s, mul_add_e_f64s);
