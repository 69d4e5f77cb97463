//! Dense vector kernels. Each runs with the widest SIMD that the processor has, and sums in a fixed
//! order. Long vectors are shared out among the solve's threads.

use crate::support::parallel::{self, LEAST_SHARE};
use std::ops::Range;

/// Independent partial results, enough to fill the vector units.
const LANES: usize = 8;

/// Runs `kernel` compiled for this processor. Mark the closure `#[inline(always)]`.
#[inline(always)]
pub(crate) fn simd<R>(kernel: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(kernel)
}

/// The larger of two numbers, in the form that compiles to one instruction.
#[inline(always)]
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// A long reduction is made in this many blocks, however many threads there are, which fixes its order.
const BLOCKS: usize = 32;

/// Gives `of_block` of each block of `0..len`, merged in order.
#[inline(always)]
pub(crate) fn by_blocks<T: Copy + Send + Sync>(
    len: usize,
    of_block: impl Fn(Range<usize>) -> T + Sync,
    merge: impl Fn(T, T) -> T,
) -> T {
    if len < 2 * LEAST_SHARE {
        return of_block(0..len);
    }
    let (mut results, start) = ([None; BLOCKS], |block: usize| len * block / BLOCKS);
    parallel::parts(&mut results, len, |blocks, results| {
        blocks
            .zip(results)
            .for_each(|(block, result)| *result = Some(of_block(start(block)..start(block + 1))));
    });
    results.into_iter().flatten().reduce(merge).expect("every block has a result")
}

/// Folds `term(a[i], b[i])` into one number, starting from zero.
#[inline(always)]
pub(crate) fn reduce(
    a: &[f64],
    b: &[f64],
    term: impl Fn(f64, f64) -> f64 + Sync,
    fold: impl Fn(f64, f64) -> f64 + Sync,
) -> f64 {
    by_blocks(a.len(), |block| reduce_block(&a[block.clone()], &b[block], &term, &fold), &fold)
}

/// Folds the terms into lanes, and the lanes into one number.
#[inline(always)]
fn reduce_block(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64, fold: impl Fn(f64, f64) -> f64) -> f64 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) =
        (a.as_chunks::<LANES>(), b[..a.len()].as_chunks::<LANES>());
    let lanes = simd(
        #[inline(always)]
        || {
            let mut lanes = [0.0; LANES];
            for (a, b) in a_chunks.iter().zip(b_chunks) {
                for lane in 0..LANES {
                    lanes[lane] = fold(term(a[lane], b[lane]), lanes[lane]);
                }
            }
            lanes
        },
    );
    let rest = a_rest.iter().zip(b_rest).fold(0.0, |total, (&a, &b)| fold(term(a, b), total));
    lanes.into_iter().fold(rest, |total, lane| fold(lane, total))
}

/// In one pass, the sums of the first values that `terms` gives, and the largest magnitudes of the second.
#[expect(clippy::needless_range_loop, reason = "the compiler vectorizes the loops in this form")]
#[inline(always)]
pub(crate) fn sums_and_sizes<const N: usize, const S: usize, const M: usize>(
    inputs: [&[f64]; N],
    terms: impl Fn([f64; N]) -> ([f64; S], [f64; M]) + Sync,
) -> ([f64; S], [f64; M]) {
    /// Fewer lanes than in [`reduce`], so that all the results fit in registers.
    const LANES: usize = 4;
    let merge = |a: ([f64; S], [f64; M]), b: ([f64; S], [f64; M])| {
        (std::array::from_fn(|k| a.0[k] + b.0[k]), std::array::from_fn(|k| larger(b.1[k].abs(), a.1[k])))
    };
    let of_block = |block: Range<usize>| {
        simd(
            #[inline(always)]
            || {
                let (mut sums, mut sizes) = ([[0.0; LANES]; S], [[0.0; LANES]; M]);
                let whole = block.len() / LANES;
                let chunks: [&[[f64; LANES]]; N] =
                    std::array::from_fn(|k| &inputs[k][block.start..].as_chunks().0[..whole]);
                for chunk in 0..whole {
                    let values: [[f64; LANES]; N] = std::array::from_fn(|k| chunks[k][chunk]);
                    let lanes: [_; LANES] = std::array::from_fn(
                        #[inline(always)]
                        |lane| terms(std::array::from_fn(|k| values[k][lane])),
                    );
                    for k in 0..S {
                        (0..LANES).for_each(|lane| sums[k][lane] += lanes[lane].0[k]);
                    }
                    for k in 0..M {
                        (0..LANES)
                            .for_each(|lane| sizes[k][lane] = larger(lanes[lane].1[k].abs(), sizes[k][lane]));
                    }
                }
                // Kept apart from the loop, which the compiler would otherwise vectorize across the results.
                let (sums, sizes) = std::hint::black_box((sums, sizes));
                let lanes =
                    (0..LANES).map(|lane| (sums.map(|sums| sums[lane]), sizes.map(|sizes| sizes[lane])));
                let last =
                    (block.start + whole * LANES..block.end).map(|i| terms(inputs.map(|input| input[i])));
                lanes.chain(last).fold(([0.0; S], [0.0; M]), merge)
            },
        )
    };
    by_blocks(inputs[0].len(), of_block, merge)
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    reduce(a, b, |a, b| a * b, |a, b| a + b)
}

/// Σ |a[i] b[i]|
pub(crate) fn absolute_dot(a: &[f64], b: &[f64]) -> f64 {
    reduce(a, b, |a, b| (a * b).abs(), |a, b| a + b)
}

pub(crate) fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

/// The largest magnitude. NaN entries are passed over.
pub(crate) fn max_norm(a: &[f64]) -> f64 {
    reduce(a, a, |a, _| a.abs(), larger)
}

/// The largest `|a[i] * weights[i]|`. NaN entries are passed over.
pub(crate) fn weighted_max_norm(a: &[f64], weights: &[f64]) -> f64 {
    reduce(a, weights, |a, weight| (a * weight).abs(), larger)
}

/// `out[i] = term(inputs[0][i], inputs[1][i], ...)`
#[inline(always)]
pub(crate) fn assign<const N: usize>(
    out: &mut [f64],
    inputs: [&[f64]; N],
    term: impl Fn([f64; N]) -> f64 + Sync,
) {
    modify(out, inputs, |_, values| term(values));
}

/// `out[i] = term(out[i], [inputs[0][i], inputs[1][i], ...])`
#[inline(always)]
pub(crate) fn modify<const N: usize>(
    out: &mut [f64],
    inputs: [&[f64]; N],
    term: impl Fn(f64, [f64; N]) -> f64 + Sync,
) {
    parallel::parts(out, out.len(), |range, out| {
        simd(
            #[inline(always)]
            || {
                let inputs: [&[f64]; N] = std::array::from_fn(|k| &inputs[k][range.start..][..out.len()]);
                for i in 0..out.len() {
                    out[i] = term(out[i], std::array::from_fn(|k| inputs[k][i]));
                }
            },
        );
    });
}

/// Like [`modify`], for two vectors of one length at once.
#[inline(always)]
pub(crate) fn modify_both<const N: usize>(
    [first, second]: [&mut [f64]; 2],
    inputs: [&[f64]; N],
    term: impl Fn([f64; 2], [f64; N]) -> [f64; 2] + Sync,
) {
    let second = parallel::Shared::new(&mut second[..first.len()]);
    parallel::parts(first, first.len(), |range, first| {
        // SAFETY: the parts' ranges do not overlap.
        let second = unsafe { second.part_mut(range.clone()) };
        simd(
            #[inline(always)]
            || {
                let inputs: [&[f64]; N] = std::array::from_fn(|k| &inputs[k][range.start..][..first.len()]);
                for (i, (a, b)) in first.iter_mut().zip(second).enumerate() {
                    [*a, *b] = term([*a, *b], std::array::from_fn(|k| inputs[k][i]));
                }
            },
        );
    });
}

/// `out = from`
pub(crate) fn copy(from: &[f64], out: &mut [f64]) {
    parallel::parts(out, from.len(), |range, out| out.copy_from_slice(&from[range]));
}

/// `y += alpha * x`
pub(crate) fn axpy(alpha: f64, x: &[f64], y: &mut [f64]) {
    modify(y, [x], |y, [x]| y + alpha * x);
}

/// `y += Σ weights[j] * column(j)`, passing over `y` once for every four columns.
pub(crate) fn add_combination<'a>(weights: &[f64], column: impl Fn(usize) -> &'a [f64], y: &mut [f64]) {
    let (groups, rest) = weights.as_chunks::<4>();
    for (group, &[wa, wb, wc, wd]) in groups.iter().enumerate() {
        let columns = std::array::from_fn(|k| column(4 * group + k));
        modify(y, columns, |y, [a, b, c, d]| y + ((wa * a + wb * b) + (wc * c + wd * d)));
    }
    for (k, &weight) in rest.iter().enumerate() {
        axpy(weight, column(4 * groups.len() + k), y);
    }
}
