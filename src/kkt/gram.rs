//! The part of the normal equations that comes from the dense block of A.
//!
//! With the block's weights W and the largest of them w, it is w B Bᵀ for B = A √(W / w). B is kept in the
//! precision of the factor, and serves the backsolves too. In single precision these then read half the
//! bytes, and solve exactly the system whose A is rounded, which refinement makes up for.

use super::ldl::{Precision, Real, product_buffer};
use crate::linalg::dense::{Block, Dense};
use crate::linalg::sparse::Csc;
use crate::linalg::vector::{larger, simd};
use crate::support::control::Control;
use crate::support::error::Result;
use crate::support::memory;
use crate::support::parallel::{self, Shared};
use faer::{Accum, MatMut, MatRef};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The product is cut into about this many strips of columns, which threads take from the tallest on.
const STRIPS: usize = 6;
/// A strip's width is a multiple of the first of these, which faer's tiles divide, and at most the second.
const STRIP_WIDTH: [usize; 2] = [48, 288];
/// The columns of B in one product. With more, faer's blocks of rows get short.
const DEPTH: usize = 256;
/// Flops that take as long as a pass over one entry of a vector.
const FLOPS_PER_ENTRY: usize = 32;

pub(super) struct Gram {
    /// Its columns have no entries outside its rows.
    pub block: Block,
    /// w, and the diagonal of √(W / w).
    largest: f64,
    roots: Vec<f64>,
    storage: Storage,
}

enum Storage {
    Absent,
    Single(Factors<f32>),
    Double(Factors<f64>),
}

struct Factors<T> {
    /// B
    scaled: Dense<T>,
    /// B Bᵀ by columns, of which the lower triangle is set.
    product: Vec<T>,
}

/// Runs `$work` with `$factors` in whichever precision they have.
macro_rules! with_factors {
    ($storage:expr, $factors:ident => $work:expr) => {
        match $storage {
            Storage::Single($factors) => $work,
            Storage::Double($factors) => $work,
            Storage::Absent => unreachable!("the product has been formed"),
        }
    };
}

impl Gram {
    /// The dense columns that `eliminates` allows, if there are no fewer of them than of their rows.
    /// Otherwise keeping them makes the smaller system.
    pub fn find(matrix: &Csc, eliminates: impl Fn(usize) -> bool) -> Option<Block> {
        let mut block = Block::find(matrix, eliminates)?;
        let mut cols = std::mem::take(&mut block.cols);
        cols.retain(|&j| block.entries_within(matrix, j as usize) == matrix.range(j as usize).len());
        (cols.len() >= block.rows.len()).then_some(Block { cols, ..block })
    }

    pub fn new(block: Block) -> Self {
        Self { roots: vec![0.0; block.cols.len()], largest: 0.0, block, storage: Storage::Absent }
    }

    pub fn entries(&self) -> usize {
        self.block.rows.len() * self.block.cols.len()
    }

    pub fn flops(&self) -> f64 {
        self.entries() as f64 * self.block.rows.len() as f64
    }

    /// In double precision.
    pub fn bytes(&self) -> usize {
        size_of::<f64>() * (self.entries() + self.block.rows.len().pow(2))
    }

    /// Forms the product. `weights` has an entry for each column of `matrix`.
    pub fn form(
        &mut self,
        matrix: &Csc,
        weights: &[f64],
        precision: Precision,
        control: &Control,
    ) -> Result<()> {
        let (rows, cols) = (self.block.rows.len(), self.block.cols.len());
        let weights = || self.block.cols.iter().map(|&j| weights[j as usize]);
        self.largest = weights().fold(f64::MIN_POSITIVE, larger);
        self.roots
            .iter_mut()
            .zip(weights())
            .for_each(|(root, weight)| *root = (weight / self.largest).sqrt());
        if !matches!(
            (&self.storage, precision),
            (Storage::Single(_), Precision::Single) | (Storage::Double(_), Precision::Double)
        ) {
            self.storage = Storage::Absent;
            memory::require(self.bytes(), f64::INFINITY, "the normal equations")?;
            self.storage = match precision {
                Precision::Single => Storage::Single(Factors::new(rows, cols)),
                Precision::Double => Storage::Double(Factors::new(rows, cols)),
            };
        }
        with_factors!(&mut self.storage, factors => factors.form(matrix, &self.block, &self.roots, control))
    }

    /// Adds the product's column for the block's row `k` past its diagonal into `sums`, and gives the diagonal.
    pub fn add_column(&self, k: usize, sums: &mut [f64]) -> f64 {
        fn add<T: Real>(column: &[T], rows: &[u32], factor: f64, sums: &mut [f64]) -> f64 {
            rows.iter()
                .zip(column)
                .skip(1)
                .for_each(|(&i, &entry)| sums[i as usize] += factor * entry.into());
            factor * column[0].into()
        }
        let (rows, first) = (&self.block.rows[k..], k * self.block.rows.len() + k);
        with_factors!(&self.storage, factors => add(&factors.product[first..], rows, self.largest, sums))
    }

    /// Adds A W f to `sums`.
    pub fn reduce(&self, f: &[f64], sums: &mut [f64]) {
        let Block { rows, cols, .. } = &self.block;
        let weighted = |k: usize| self.largest * self.roots[k] * f[cols[k] as usize];
        with_factors!(&self.storage, factors => factors.scaled.multiply(weighted, |k, sum| sums[rows[k] as usize] += sum));
    }

    /// Overwrites the block's entries of f with those of W (Aᵀy − f).
    pub fn expand(&self, y: &[f64], f: &mut [f64]) {
        let Block { rows, cols, .. } = &self.block;
        let solve = |k: usize, priced: f64| {
            let (f, root) = (&mut f[cols[k] as usize], self.roots[k]);
            *f = self.largest * root * (priced - root * *f);
        };
        with_factors!(&self.storage, factors => factors.scaled.multiply_transposed(|k| y[rows[k] as usize], solve));
    }
}

impl<T: Real> Factors<T> {
    fn new(rows: usize, cols: usize) -> Self {
        Self { scaled: Dense::zero(rows, cols, false), product: memory::repeated(T::default(), rows * rows) }
    }

    fn form(&mut self, matrix: &Csc, block: &Block, roots: &[f64], control: &Control) -> Result<()> {
        self.scaled.fill(|k, _, column| {
            let root = roots[k];
            let entry =
                |value: f64| T::narrow(if (value * root).abs() < T::NEGLIGIBLE { 0.0 } else { value * root });
            simd(
                #[inline(always)]
                || block.read(matrix, block.cols[k] as usize, 0, column, entry),
            );
        });
        let (rows, cols) = (block.rows.len(), block.cols.len());
        let scaled = MatRef::from_column_major_slice_with_stride(
            self.scaled.values(),
            rows,
            cols,
            self.scaled.height(),
        );
        let width = rows.div_ceil(STRIPS).next_multiple_of(STRIP_WIDTH[0]).min(STRIP_WIDTH[1]);
        let (next, product) = (AtomicUsize::new(0), Shared::new(&mut self.product));
        let work = |_| {
            while let first = next.fetch_add(width, Relaxed)
                && first < rows
            {
                let width = width.min(rows - first);
                // SAFETY: each strip is claimed once.
                let strip = unsafe { product.part_mut(first * rows..(first + width) * rows) };
                let strip =
                    MatMut::from_column_major_slice_mut(strip, rows, width).subrows_mut(first, rows - first);
                let (mut corner, mut below) = strip.split_at_row_mut(width);
                for depth in (0..cols).step_by(DEPTH).take_while(|_| control.stop().is_none()) {
                    let (own, others) = scaled
                        .submatrix(first, depth, rows - first, DEPTH.min(cols - depth))
                        .split_at_row(width);
                    let way = if depth == 0 { Accum::Replace } else { Accum::Add };
                    T::product(corner.as_mut(), true, way, own, own.transpose());
                    T::product(below.as_mut(), false, way, others, own.transpose());
                }
            }
        };
        let shares = parallel::threads_for(rows * rows * cols / FLOPS_PER_ENTRY).min(rows.div_ceil(width));
        parallel::with_team(|pool| product_buffer::provide(pool).map(|()| pool.share(shares, &work)))?;
        control.check()
    }
}
