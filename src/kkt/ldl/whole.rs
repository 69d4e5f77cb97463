//! The factor of a tiny or dense matrix, as one panel in the given order. It needs no graph, ordering or
//! symbolic analysis, which would take longer than they save.

use super::dense::Kernels;
use super::partition::PANEL_WIDTH;
use super::substitution::{backward_columns, forward_columns};
use super::{Pattern, PivotRule, product_buffer};
use crate::support::error::Result;
use crate::support::parallel::Pool;
use pulp::{Arch, Simd, WithSimd};

/// Up to this order, a matrix counts as dense whatever its entries. From tuning on small QPs.
const TINY: usize = 12;
/// A larger one does with this share of its triangle, since most of the rest would fill in. From the same.
const DENSE_SHARE: f64 = 0.4;

pub(super) fn suits(pattern: Pattern) -> bool {
    let order = pattern.order();
    let is_dense = pattern.entries() as f64 >= DENSE_SHARE * (order * (order + 1) / 2) as f64;
    order <= TINY || order <= PANEL_WIDTH.end && is_dense
}

pub(super) struct Whole {
    num_negative: usize,
    /// The place in `panel` of each of the caller's values.
    places: Vec<u32>,
    panel: Vec<f64>,
    /// The magnitudes of the matrix's diagonal, and the pivots.
    sizes: Vec<f64>,
    pivots: Vec<f64>,
    identity: Vec<u32>,
    /// Each column's place in a right-hand side, and room for the entries at those places.
    pub order: Vec<u32>,
    x: Vec<f64>,
    kernels: Kernels<f64>,
}

impl Whole {
    pub fn new(pattern: Pattern, num_negative: usize) -> Self {
        let (n, mut places) = (pattern.order(), Vec::with_capacity(pattern.entries()));
        (0..n).for_each(|j| places.extend(pattern.column(j).iter().map(|&i| (j * n) as u32 + i)));
        let (panel, sizes, pivots) = (vec![0.0; n * n], vec![0.0; n], vec![0.0; n]);
        let (identity, kernels) = ((0..n as u32).collect(), Kernels::new(Self::widest_update(n), n));
        Self {
            num_negative,
            places,
            panel,
            sizes,
            pivots,
            identity,
            order: (0..n as u32).collect(),
            x: vec![0.0; n],
            kernels,
        }
    }

    /// The panel is factorized by halves, each of which updates the next.
    fn widest_update(order: usize) -> usize {
        order / 2 + 4
    }

    /// As [`super::Ldl::factorize`].
    pub fn factorize(&mut self, values: &[f64], rule: PivotRule) -> Result<Option<usize>> {
        let Self { num_negative, panel, sizes, pivots, identity, kernels, .. } = self;
        let (n, mut replaced) = (pivots.len(), 0);
        if Kernels::<f64>::multiplies(Self::widest_update(n)) {
            product_buffer::provide(&mut Pool::new(1, 1))?;
        }
        panel.fill(0.0);
        self.places.iter().zip(values).for_each(|(&place, &value)| panel[place as usize] = value);
        sizes.iter_mut().zip(panel.iter().step_by(n + 1)).for_each(|(size, entry)| *size = entry.abs());
        let mut accept = |j: usize, pivot: f64| {
            rule.apply::<f64>(pivot, if j < *num_negative { -1.0 } else { 1.0 }, sizes[j], &mut replaced)
        };
        kernels.factorize((panel, n, 0), pivots, identity, &mut accept);
        Ok(pivots.iter().all(|pivot| (pivot * (1.0 / pivot)).is_finite()).then_some(replaced))
    }

    pub fn solve(&mut self, rhs: &mut [f64]) {
        let Self { panel, pivots, order, x, .. } = self;
        x.iter_mut().zip(&*order).for_each(|(x, &place)| *x = rhs[place as usize]);
        Arch::new().dispatch(Sweeps { panel, pivots, x });
        x.iter().zip(&*order).for_each(|(&x, &place)| rhs[place as usize] = x);
    }
}

struct Sweeps<'a> {
    panel: &'a [f64],
    pivots: &'a [f64],
    x: &'a mut [f64],
}

impl WithSimd for Sweeps<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (panel, pivots, n) = (self.panel, self.pivots, self.x.len());
        forward_columns(simd, panel, n, 0..n, self.x, false);
        self.x.iter_mut().zip(pivots).for_each(|(x, pivot)| *x /= pivot);
        backward_columns(simd, panel, n, 0..n, self.x, false);
    }
}
