//! The dense arithmetic of a factorization: one panel's update of another, and a panel's own LDLᵀ.
//!
//! Entries above a panel's diagonal are scratch: they may be written and never reach a result.

use super::partition::PANEL_WIDTH;
use super::real::Real;
use crate::support::memory::{CACHE_LINE, prefetch_near};
use faer::{Accum, MatMut, MatRef};
use pulp::{Arch, Simd, WithSimd};

/// Columns in a register tile, which is up to three vectors tall. Its twelve sums fit in AVX2's 16 registers.
const TILE_WIDTH: usize = 4;
/// Source columns in one pass of the tiles, so that they stay in the first-level cache.
const TILE_DEPTH: usize = 64;
/// The general product repays its packing from this many source and target columns. From tuning.
const PRODUCT_SIZE: usize = 48;
/// Rows of a general product that are scattered at a time. At least a panel's width; from tuning.
const PRODUCT_ROWS: usize = 2 * PANEL_WIDTH.end - 32;

/// Finished columns of L, of which the rows from `first` update the target.
#[derive(Clone, Copy)]
pub(super) struct Source<'a, T> {
    pub values: &'a [T],
    pub height: usize,
    pub pivots: &'a [f64],
    pub first: usize,
}

pub(super) struct Target<'a, T> {
    pub values: &'a mut [T],
    pub height: usize,
    /// The target's row for each of the source's. The tiles' unchecked writes rely on their ascending.
    pub places: &'a [u32],
    /// How many of the places are columns of the target too.
    pub columns: usize,
}

pub(super) struct Kernels<T> {
    arch: Arch,
    /// The source's rows in the target's columns, times -D.
    weights: Vec<T>,
    product: Vec<T>,
}

impl<T: Real> Kernels<T> {
    pub fn new(widest: usize, tallest: usize) -> Self {
        let product = if Self::multiplies(widest) { widest * tallest.min(PRODUCT_ROWS) } else { 0 };
        let weights = vec![T::default(); widest * widest.next_multiple_of(TILE_WIDTH)];
        Self { arch: Arch::new(), weights, product: vec![T::default(); product] }
    }

    /// Whether panels this wide may reach the general product.
    pub fn multiplies(widest: usize) -> bool {
        widest >= PRODUCT_SIZE
    }

    /// Subtracts the source's L D Lᵀ from the target.
    pub fn update(&mut self, source: Source<T>, target: Target<T>) {
        let general = Self::multiplies(source.pivots.len().min(target.columns));
        let Self { arch, weights, product } = self;
        arch.dispatch(Update { source, target, weights, product: general.then_some(product) });
    }

    /// Factorizes `pivots.len()` columns, whose diagonal begins at row `first`. `accept` turns a
    /// column's index and diagonal into its pivot; `identity` counts from zero.
    pub fn factorize(
        &mut self,
        (values, height, first): (&mut [T], usize, usize),
        pivots: &mut [f64],
        identity: &[u32],
        accept: &mut impl FnMut(usize, f64) -> f64,
    ) {
        if pivots.len() <= TILE_WIDTH {
            return self.arch.dispatch(Eliminate { values, height, first, pivots, accept });
        }
        let half = (pivots.len() / 2).next_multiple_of(TILE_WIDTH);
        let ((left, right), (done, rest)) = (values.split_at_mut(half * height), pivots.split_at_mut(half));
        self.factorize((left, height, first), done, identity, accept);
        let first = first + half;
        let places = &identity[..height - first];
        let target = Target { values: &mut right[first..], height, places, columns: rest.len() };
        self.update(Source { values: left, height, pivots: done, first }, target);
        self.factorize((right, height, first), rest, identity, accept);
    }
}

/// A few columns, one at a time.
struct Eliminate<'a, T, F> {
    values: &'a mut [T],
    height: usize,
    first: usize,
    pivots: &'a mut [f64],
    accept: &'a mut F,
}

impl<T: Real, F: FnMut(usize, f64) -> f64> WithSimd for Eliminate<'_, T, F> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { values, height, first, pivots, accept } = self;
        for j in 0..pivots.len() {
            let (done, rest) = values.split_at_mut(j * height);
            let column = &mut rest[first + j..height];
            for (k, &pivot) in pivots[..j].iter().enumerate() {
                let earlier = &done[k * height..][first + j..height];
                let weight = earlier[0] * T::narrow(pivot);
                for (value, &l) in column.iter_mut().zip(earlier) {
                    *value -= l * weight;
                }
            }
            pivots[j] = accept(first + j, column[0].into());
            let size = pivots[j].abs();
            let least = T::narrow((T::NEGLIGIBLE * size.sqrt()).max(size * (1.0 / T::HUGE)));
            let reciprocal = T::narrow(1.0 / pivots[j]);
            for value in &mut column[1..] {
                *value = if value.magnitude() < least { T::default() } else { *value } * reciprocal;
            }
        }
    }
}

struct Update<'a, T> {
    source: Source<'a, T>,
    target: Target<'a, T>,
    weights: &'a mut [T],
    product: Option<&'a mut Vec<T>>,
}

impl<T: Real> WithSimd for Update<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { source, mut target, weights, product } = self;
        let (depth, stride) = (source.pivots.len(), target.columns.next_multiple_of(TILE_WIDTH));
        if let Some(product) = product {
            let weights = &mut weights[..depth * stride];
            for (k, &pivot) in source.pivots.iter().enumerate() {
                let (column, pivot) = (&source.values[k * source.height + source.first..], T::narrow(-pivot));
                for (weight, &l) in weights[k * stride..].iter_mut().zip(&column[..target.columns]) {
                    *weight = l * pivot;
                }
            }
            return by_product(source, target, (weights, stride), product);
        }
        for k in (0..depth).step_by(TILE_DEPTH) {
            let end = depth.min(k + TILE_DEPTH);
            let values = &source.values[k * source.height..end * source.height];
            let part = Source { values, pivots: &source.pivots[k..end], ..source };
            by_tiles(simd, part, &mut target, weights.as_chunks_mut().0);
        }
    }
}

#[inline(always)]
fn is_run(places: &[u32]) -> bool {
    (places[places.len() - 1] - places[0]) as usize == places.len() - 1
}

/// Through the general product: in place where the rows are consecutive, else through `buffer`.
#[inline(always)]
fn by_product<T: Real>(
    source: Source<T>,
    target: Target<T>,
    (weights, stride): (&[T], usize),
    buffer: &mut [T],
) {
    let Target { values, height, places, columns } = target;
    let depth = source.pivots.len();
    let lhs = MatRef::from_column_major_slice(source.values, source.height, depth)
        .subrows(source.first, places.len());
    let rhs = MatRef::from_column_major_slice(weights, stride, depth).subrows(0, columns).transpose();
    let mut row = 0;
    while row < places.len() {
        let lower = row == 0;
        let mut end = if lower { columns } else { places.len() };
        if !is_run(&places[..columns]) || !is_run(&places[row..end]) {
            end = end.min(row + PRODUCT_ROWS);
        }
        let (lhs, rows) = (lhs.subrows(row, end - row), &places[row..end]);
        if is_run(&places[..columns]) && is_run(rows) {
            let corner = &mut values[places[0] as usize * height + rows[0] as usize..];
            assert!(rows.len() <= height && (columns - 1) * height + rows.len() <= corner.len());
            // SAFETY: by the assertion, the columns lie apart and within `corner`.
            let out = unsafe {
                MatMut::from_raw_parts_mut(corner.as_mut_ptr(), rows.len(), columns, 1, height as isize)
            };
            T::product(out, lower, Accum::Add, lhs, rhs);
        } else {
            let buffer = &mut buffer[..rows.len() * columns];
            T::product(
                MatMut::from_column_major_slice_mut(buffer, rows.len(), columns),
                lower,
                Accum::Replace,
                lhs,
                rhs,
            );
            for (c, sums) in buffer.chunks_exact(rows.len()).enumerate() {
                let skip = if lower { c } else { 0 };
                scatter(&mut values[places[c] as usize * height..], &rows[skip..], &sums[skip..]);
            }
        }
        row = end;
    }
}

#[inline(always)]
fn scatter<T: Real>(column: &mut [T], places: &[u32], sums: &[T]) {
    /// Rows that are tested together for being consecutive: one AVX2 vector in single precision.
    const RUN: usize = 8;
    let ((place_runs, places), (sum_runs, sums)) = (places.as_chunks::<RUN>(), sums.as_chunks::<RUN>());
    for (places, &sums) in place_runs.iter().zip(sum_runs) {
        if is_run(places) {
            let run = &mut column[places[0] as usize..][..RUN];
            (0..RUN).for_each(|i| run[i] += sums[i]);
        } else {
            (0..RUN).for_each(|i| column[places[i] as usize] += sums[i]);
        }
    }
    places.iter().zip(sums).for_each(|(&i, &sum)| column[i as usize] += sum);
}

/// Sums a tile in registers and adds it straight to the target, without a buffer. `weights` is room for the
/// source's rows in the target's columns, tile by tile.
#[inline(always)]
fn by_tiles<T: Real, S: Simd>(
    simd: S,
    source: Source<T>,
    target: &mut Target<T>,
    weights: &mut [[T; TILE_WIDTH]],
) {
    let lanes = size_of::<T::Vector<S>>() / size_of::<T>();
    let (Source { values, height, first, pivots }, depth) = (source, source.pivots.len());
    let (places, columns) = (target.places, target.columns);
    if height < lanes.max(TILE_WIDTH) {
        for (column, &pivot) in values.chunks_exact(height).zip(pivots) {
            for c in 0..columns {
                let (out, weight) = (
                    &mut target.values[places[c] as usize * target.height..],
                    column[first + c] * T::narrow(-pivot),
                );
                for (&i, &l) in places[c..].iter().zip(&column[first + c..]) {
                    out[i as usize] += l * weight;
                }
            }
        }
        return;
    }
    assert!(first + places.len() == height && values.len() == depth * height);
    let corner = places[columns - 1] as usize * target.height + places[places.len() - 1] as usize;
    assert!(corner < target.values.len());
    debug_assert!(places.is_sorted());
    let weights = &mut weights[..depth * columns.div_ceil(TILE_WIDTH)];
    for (k, &pivot) in pivots.iter().enumerate() {
        let (pivot, (whole, rest)) =
            (T::narrow(-pivot), values[k * height + first..][..columns].as_chunks::<TILE_WIDTH>());
        for (block, entries) in whole.iter().enumerate() {
            // SAFETY: there is room for each block of columns, and each k.
            unsafe {
                *weights.get_unchecked_mut(block * depth + k) = std::array::from_fn(|c| entries[c] * pivot)
            };
        }
        if !rest.is_empty() {
            weights[whole.len() * depth + k] = std::array::from_fn(|c| rest[c.min(rest.len() - 1)] * pivot);
        }
    }
    let mut row = 0;
    while row < places.len() {
        // SAFETY: by the assertions, and since each of the vectors begins above the last row.
        row += lanes
            * unsafe {
                match (places.len() - row).div_ceil(lanes) {
                    1 => tile_row::<T, S, 1>(simd, source, target, weights, row),
                    2 | 4 => tile_row::<T, S, 2>(simd, source, target, weights, row),
                    _ => tile_row::<T, S, 3>(simd, source, target, weights, row),
                }
            };
    }
}

/// The tiles of `V` vectors of rows from `row` on. Returns `V`.
///
/// # Safety
/// The source must be a vector tall or more, with a place for each row from `first`. The places must ascend and lie
/// within the target, and only the last vector may lack some.
#[expect(clippy::needless_range_loop, reason = "the sums stay in registers in this form")]
#[inline(always)]
unsafe fn tile_row<T: Real, S: Simd, const V: usize>(
    simd: S,
    Source { values, height, first, pivots }: Source<T>,
    target: &mut Target<T>,
    weights: &[[T; TILE_WIDTH]],
    row: usize,
) -> usize {
    let (lanes, places, depth) = (size_of::<T::Vector<S>>() / size_of::<T>(), target.places, pivots.len());
    // A last, partial vector starts early and skips its first sums.
    let skip = (row + V * lanes).saturating_sub(places.len());
    let skipped = |v: usize| if v + 1 == V { skip } else { 0 };
    let mut in_run = [false; V];
    for v in 0..V {
        in_run[v] = skipped(v) == 0 && is_run(&places[row + v * lanes..][..lanes]);
    }
    for block in 0..target.columns.min(row + V * lanes).div_ceil(TILE_WIDTH) {
        let width = (target.columns - block * TILE_WIDTH).min(TILE_WIDTH);
        // SAFETY: as for the caller.
        unsafe {
            let mut outs = [target.values.as_mut_ptr(); TILE_WIDTH];
            for c in 0..TILE_WIDTH {
                outs[c] = outs[c].add(
                    *places.get_unchecked(block * TILE_WIDTH + c.min(width - 1)) as usize * target.height,
                );
                prefetch_near(outs[c].add(*places.get_unchecked(row) as usize));
                prefetch_near(outs[c].add(*places.get_unchecked(row + V * lanes - skip - 1) as usize));
            }
            // The source's columns are too many for the processor to follow, so the first tiles ask for the next rows.
            let ahead = V * lanes + (block.min(2) + 1) * CACHE_LINE / size_of::<T>() - 1;
            let (mut sums, mut column) =
                ([[T::splat(simd, T::default()); TILE_WIDTH]; V], values.as_ptr().add(first + row));
            for weights in weights.get_unchecked(block * depth..(block + 1) * depth) {
                let mut l = [T::splat(simd, T::default()); V];
                for v in 0..V {
                    l[v] = column
                        .wrapping_add(v * lanes)
                        .wrapping_sub(skipped(v))
                        .cast::<T::Vector<S>>()
                        .read_unaligned();
                }
                prefetch_near(column.wrapping_add(ahead));
                for c in 0..TILE_WIDTH {
                    let weight = T::splat(simd, weights[c]);
                    for v in 0..V {
                        sums[v][c] = T::mul_add(simd, l[v], weight, sums[v][c]);
                    }
                }
                column = column.wrapping_add(height);
            }
            for v in 0..V {
                let rows = places.get_unchecked(row + v * lanes..row + (v + 1) * lanes - skipped(v));
                add_vectors::<T, S>(simd, sums[v], outs, width, rows, in_run[v]);
            }
        }
    }
    V
}

/// Adds the last lanes of each of the first `width` sums to `rows` of its column in `outs`.
///
/// # Safety
/// The rows must lie within the columns. `in_run` says that they are consecutive and fill a vector.
#[expect(clippy::needless_range_loop, reason = "the sums stay in registers in this form")]
#[inline(always)]
unsafe fn add_vectors<T: Real, S: Simd>(
    simd: S,
    sums: [T::Vector<S>; TILE_WIDTH],
    outs: [*mut T; TILE_WIDTH],
    width: usize,
    rows: &[u32],
    in_run: bool,
) {
    let lanes = size_of::<T::Vector<S>>() / size_of::<T>();
    // SAFETY: as for the caller.
    unsafe {
        if in_run {
            for c in 0..TILE_WIDTH {
                if c < width {
                    let out = outs[c].add(*rows.get_unchecked(0) as usize).cast::<T::Vector<S>>();
                    out.write_unaligned(T::add(simd, out.read_unaligned(), sums[c]));
                }
            }
        } else {
            let stored = sums;
            let sums = stored.as_ptr().cast::<T>().add(lanes - rows.len());
            for (lane, &i) in rows.iter().enumerate() {
                for c in 0..TILE_WIDTH {
                    if c < width {
                        *outs[c].add(i as usize) += *sums.add(c * lanes + lane);
                    }
                }
            }
        }
    }
}
