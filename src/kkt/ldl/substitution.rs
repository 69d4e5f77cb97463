//! Substitution within one panel, several columns at a time.
//!
//! `x` has a value for each row of the panel. `rows` is either a leading range, which includes the
//! unit triangle, or one that lies wholly below it. With `asks`, the factor is requested ahead of its use.

use super::real::Real;
use crate::support::memory::{CACHE_LINE, prefetch_near};
use pulp::Simd;
use pulp::bytemuck::cast_slice_mut;
use std::ops::Range;

/// The least bytes by which requests for the factor run ahead of their use. From tuning.
const LEAD: usize = 2048;

/// Subtracts the panel's columns, times their solved values, from `rows` of `x`.
#[inline(always)]
pub(super) fn forward_columns<T: Real, S: Simd>(
    simd: S,
    values: &[T],
    width: usize,
    rows: Range<usize>,
    x: &mut [f64],
    asks: bool,
) {
    let mut j = 0;
    while j + 8 <= width {
        forward::<T, S, 8>(simd, values, j, rows.clone(), x, asks);
        j += 8;
    }
    if width & 4 != 0 {
        forward::<T, S, 4>(simd, values, j, rows.clone(), x, asks);
    }
    if width & 2 != 0 {
        forward::<T, S, 2>(simd, values, width & !3, rows.clone(), x, asks);
    }
    if width & 1 != 0 {
        forward::<T, S, 1>(simd, values, width - 1, rows, x, asks);
    }
}

/// Subtracts each column's inner product with `rows` of `x` from that column's value.
#[inline(always)]
pub(super) fn backward_columns<T: Real, S: Simd>(
    simd: S,
    values: &[T],
    width: usize,
    rows: Range<usize>,
    x: &mut [f64],
    asks: bool,
) {
    if width & 1 != 0 {
        backward::<T, S, 1>(simd, values, width - 1, rows.clone(), x, asks);
    }
    if width & 2 != 0 {
        backward::<T, S, 2>(simd, values, width & !3, rows.clone(), x, asks);
    }
    if width & 4 != 0 {
        backward::<T, S, 4>(simd, values, width & !7, rows.clone(), x, asks);
    }
    for block in (0..width / 8).rev() {
        backward::<T, S, 8>(simd, values, 8 * block, rows.clone(), x, asks);
    }
}

/// `N` consecutive columns of a panel.
struct Columns<'a, T, const N: usize> {
    values: &'a [T],
    height: usize,
}

impl<'a, T: Real, const N: usize> Columns<'a, T, N> {
    /// Checks that the columns' own rows and `rows` are all below `height`.
    #[inline(always)]
    fn new(values: &'a [T], first: usize, height: usize, rows: &Range<usize>) -> Self {
        assert!(first + N <= height && rows.end <= height);
        Self { values: &values[first * height..][..N * height], height }
    }

    /// Asks for as many bytes as a vector of rows holds, and moves `stream` past them. Short columns side by side
    /// look like no stream to the processor, though the panels lie in the order of their use.
    #[inline(always)]
    fn ask_ahead<S: Simd>(stream: &mut *const T, direction: isize) {
        let bytes = N * S::F64_LANES * size_of::<T>();
        for line in 0..bytes.div_ceil(CACHE_LINE) {
            prefetch_near(stream.wrapping_byte_offset(direction * (line * CACHE_LINE) as isize));
        }
        *stream = stream.wrapping_byte_offset(direction * bytes as isize);
    }

    /// # Safety
    /// `row < height` and `c < N`.
    #[inline(always)]
    unsafe fn at(&self, row: usize, c: usize) -> f64 {
        unsafe { (*self.values.get_unchecked(c * self.height + row)).into() }
    }

    /// # Safety
    /// As [`Self::at`], for a whole vector of rows.
    #[inline(always)]
    unsafe fn vector<S: Simd>(&self, simd: S, row: usize, c: usize) -> S::f64s {
        // The compiler would widen the lanes one by one, at half the speed.
        #[cfg(target_arch = "x86_64")]
        if size_of::<T>() == size_of::<f32>() && S::F64_LANES == 4 {
            use std::arch::x86_64::{_mm_loadu_ps, _mm256_cvtps_pd};
            // SAFETY: `T` is `f32`, and `S` has four lanes only where the processor has AVX.
            return unsafe {
                let narrow = _mm_loadu_ps(self.values.as_ptr().add(c * self.height + row).cast());
                std::mem::transmute_copy(&_mm256_cvtps_pd(narrow))
            };
        }
        let mut vector = [simd.splat_f64s(0.0)];
        for (i, lane) in cast_slice_mut::<_, f64>(&mut vector).iter_mut().enumerate() {
            *lane = unsafe { self.at(row + i, c) };
        }
        vector[0]
    }
}

#[inline(always)]
fn forward<T: Real, S: Simd, const N: usize>(
    simd: S,
    values: &[T],
    j: usize,
    rows: Range<usize>,
    x: &mut [f64],
    asks: bool,
) {
    let columns = Columns::<T, N>::new(values, j, x.len(), &rows);
    let mut known = [0.0; N];
    known.copy_from_slice(&x[j..j + N]);
    // SAFETY: only the rows that `Columns::new` checked are read.
    unsafe {
        if rows.start == 0 {
            for c in 0..N {
                for r in c + 1..N {
                    known[r] -= columns.at(j + r, c) * known[c];
                }
            }
            x[j..j + N].copy_from_slice(&known);
        }
        let mut row = rows.start.max(j + N);
        let (vectors, rest) = S::as_mut_simd_f64s(&mut x[row..rows.end]);
        let mut weights = [simd.splat_f64s(0.0); N];
        for c in 0..N {
            weights[c] = simd.splat_f64s(-known[c]);
        }
        let mut stream = columns.values.as_ptr().wrapping_byte_add(size_of_val(columns.values).max(LEAD));
        for sum in vectors {
            if asks {
                Columns::<T, N>::ask_ahead::<S>(&mut stream, 1);
            }
            let mut total = *sum;
            for (c, &weight) in weights.iter().enumerate() {
                total = simd.mul_add_e_f64s(columns.vector(simd, row, c), weight, total);
            }
            *sum = total;
            row += S::F64_LANES;
        }
        for (sum, row) in rest.iter_mut().zip(row..) {
            *sum = (0..N).fold(*sum, |sum, c| sum - columns.at(row, c) * known[c]);
        }
    }
}

#[inline(always)]
fn backward<T: Real, S: Simd, const N: usize>(
    simd: S,
    values: &[T],
    j: usize,
    rows: Range<usize>,
    x: &mut [f64],
    asks: bool,
) {
    let columns = Columns::<T, N>::new(values, j, x.len(), &rows);
    let mut own = [0.0; N];
    own.copy_from_slice(&x[j..j + N]);
    let mut row = rows.start.max(j + N);
    let (vectors, rest) = S::as_simd_f64s(&x[row..rows.end]);
    let mut sums = [simd.splat_f64s(0.0); N];
    // SAFETY: only the rows that `Columns::new` checked are read.
    unsafe {
        let mut stream =
            columns.values.as_ptr_range().end.wrapping_byte_sub(size_of_val(columns.values).max(LEAD));
        for &known in vectors {
            if asks {
                Columns::<T, N>::ask_ahead::<S>(&mut stream, -1);
            }
            for (c, sum) in sums.iter_mut().enumerate() {
                *sum = simd.mul_add_e_f64s(columns.vector(simd, row, c), known, *sum);
            }
            row += S::F64_LANES;
        }
        for (known, row) in rest.iter().zip(row..) {
            for (c, own) in own.iter_mut().enumerate() {
                *own -= columns.at(row, c) * known;
            }
        }
        for c in 0..N {
            own[c] -= simd.reduce_sum_f64s(sums[c]);
        }
        if rows.start == 0 {
            for r in (0..N).rev() {
                for c in 0..r {
                    own[c] -= columns.at(j + r, c) * own[r];
                }
            }
        }
    }
    x[j..j + N].copy_from_slice(&own);
}
