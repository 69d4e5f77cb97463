//! The elimination of columns with at most one entry, such as slacks, when no others are eliminated.
//!
//! They change only the diagonal. So each has one record, and every pass reads the records in turn.

use crate::linalg::sparse::Csc;
use crate::problem::Model;
use crate::support::memory;
use crate::support::parallel::{self, Shared};

/// An empty column has a zero in row 0.
#[derive(Clone, Copy)]
struct Singleton {
    row: u32,
    col: u32,
    value: f64,
    /// 1 / (Q + D)
    weight: f64,
}

/// In the order of their rows.
pub(super) struct Singletons(Vec<Singleton>);

impl Singletons {
    /// `matrix` must have a row.
    pub fn new(matrix: &Csc, cols: &[u32]) -> Self {
        let singleton = |&col: &u32| {
            let row = matrix.rows_of(col as usize).first().copied().unwrap_or(0);
            Singleton { row, col, value: 0.0, weight: 0.0 }
        };
        let mut singletons = memory::collected(cols.iter().map(singleton));
        singletons.sort_by_key(|singleton| singleton.row);
        Self(singletons)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }

    /// Takes in the values of the model and of D, and writes the diagonal of A W Aᵀ.
    pub fn assemble(&mut self, model: &Model, diagonal: &[f64], out: &mut [f64]) {
        let (work, is_quadratic) = (4 * self.0.len(), model.is_quadratic());
        parallel::parts(&mut self.0, work, |_, singletons| {
            for singleton in singletons {
                let j = singleton.col as usize;
                singleton.value = model.matrix.column(j).next().map_or(0.0, |(_, value)| value);
                singleton.weight =
                    1.0 / (diagonal[j] + if is_quadratic { model.hessian_diagonal()[j] } else { 0.0 });
            }
        });
        out.fill(0.0);
        self.add_to_rows(out, |singleton| singleton.value * singleton.weight * singleton.value);
    }

    /// Adds A W f to g.
    pub fn reduce(&self, f: &[f64], g: &mut [f64]) {
        self.add_to_rows(g, |singleton| singleton.value * (f[singleton.col as usize] * singleton.weight));
    }

    /// Overwrites f with x = W (Aᵀ y − f).
    pub fn expand(&self, y: &[f64], x: &mut [f64]) {
        let (len, x) = (x.len(), Shared::new(x));
        parallel::ranges(self.0.len(), 2 * self.0.len(), |range| {
            for &Singleton { row, col, value, weight } in &self.0[range] {
                assert!((col as usize) < len);
                // SAFETY: no column is listed twice.
                let x = unsafe { &mut *x.pointer().add(col as usize) };
                *x = (value * y[row as usize] - *x) * weight;
            }
        });
    }

    #[inline(always)]
    fn add_to_rows(&self, sums: &mut [f64], term: impl Fn(&Singleton) -> f64 + Sync) {
        let (len, sums) = (sums.len(), Shared::new(sums));
        parallel::ranges(self.0.len(), 2 * self.0.len(), |range| {
            let row_at = |at: usize| self.0.get(at).map_or(len, |singleton| singleton.row as usize);
            let rows = row_at(range.start)..row_at(range.end);
            let [first, end] = [rows.start, rows.end]
                .map(|row| self.0.partition_point(|singleton| (singleton.row as usize) < row));
            assert!(rows.start <= rows.end && rows.end <= len);
            // SAFETY: the rows of two ranges do not overlap.
            let sums = unsafe { sums.part_mut(rows.clone()) };
            self.0[first..end]
                .iter()
                .for_each(|singleton| sums[singleton.row as usize - rows.start] += term(singleton));
        });
    }
}
