//! The sparse matrix used throughout: sprs's compressed columns, with shorthands for walking them.

use crate::support::error::Result;
use crate::support::memory;
use crate::support::parallel::{self, Shared};
use sprs::{CompressedStorage, CsMatI, CsMatViewI};

/// Compressed columns, whose rows ascend and do not repeat. Row indices are 32 bits wide, since
/// products and backsolves are limited by memory traffic.
#[derive(Debug, PartialEq)]
pub(crate) struct Csc(CsMatI<f64, u32, usize>);

impl Clone for Csc {
    fn clone(&self) -> Self {
        let (starts, indices) =
            (memory::copied(self.0.indptr().raw_storage()), memory::copied(self.indices()));
        // SAFETY: the arrays are those of a valid matrix.
        Self(unsafe {
            CsMatI::new_unchecked(sprs::CSC, self.0.shape(), starts, indices, memory::copied(self.values()))
        })
    }
}

/// What new entries did to a matrix, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Refill {
    Unchanged,
    OtherValues,
    /// They did not fit, and the values are now meaningless.
    OtherPattern,
}

/// A matrix that is written column by column.
pub(crate) struct CscBuilder {
    rows: usize,
    starts: Vec<usize>,
    indices: Vec<u32>,
    values: Vec<f64>,
}

impl CscBuilder {
    pub fn with_capacity(rows: usize, cols: usize, nnz: usize) -> Self {
        let mut starts = Vec::with_capacity(cols + 1);
        starts.push(0);
        Self { rows, starts, indices: memory::with_capacity(nnz), values: memory::with_capacity(nnz) }
    }

    /// A column's rows may come in any order, but none twice.
    #[inline]
    pub fn push(&mut self, row: usize, value: f64) {
        self.indices.push(row as u32);
        self.values.push(value);
    }

    #[inline]
    pub fn end_column(&mut self) {
        self.starts.push(self.indices.len());
    }

    pub fn finish(self) -> Csc {
        Csc::from_arrays(self.rows, self.starts, self.indices, self.values)
    }
}

impl Csc {
    pub fn zero(rows: usize, cols: usize) -> Self {
        Self(CsMatI::zero((cols, rows)).transpose_into())
    }

    /// Column `j` is entries `starts[j]..starts[j + 1]`, in any order. Repeated entries add up in the
    /// order given, and zeros are kept.
    pub fn from_arrays(rows: usize, starts: Vec<usize>, indices: Vec<u32>, values: Vec<f64>) -> Self {
        let shape = (rows, starts.len() - 1);
        let (mut starts, mut indices, mut values) = match CsMatI::try_new_csc(shape, starts, indices, values)
        {
            Ok(matrix) => return Self(matrix),
            Err((starts, indices, values, _)) => (starts, indices, values),
        };
        let (mut column, mut kept) = (Vec::new(), 0);
        for j in 0..shape.1 {
            let range = std::mem::replace(&mut starts[j], kept)..starts[j + 1];
            column.clear();
            column.extend(indices[range.clone()].iter().copied().zip(values[range].iter().copied()));
            column.sort_by_key(|&(row, _)| row);
            for repeats in column.chunk_by(|a, b| a.0 == b.0) {
                let sum = repeats[1..].iter().fold(repeats[0].1, |sum, entry| sum + entry.1);
                (indices[kept], values[kept]) = (repeats[0].0, sum);
                kept += 1;
            }
        }
        starts[shape.1] = kept;
        indices.truncate(kept);
        values.truncate(kept);
        Self(CsMatI::new_csc(shape, starts, indices, values))
    }

    /// From `(row, column, value)` in any order; see [`Self::from_arrays`].
    ///
    /// sprs's triplet matrix would do this with an unstable sort. Repeated entries would then add up in
    /// an order of its choosing, which can make the two triangles of a symmetric Q differ.
    pub fn from_entries(
        rows: usize,
        cols: usize,
        entries: impl Iterator<Item = (usize, usize, f64)> + Clone,
    ) -> Self {
        let mut starts = vec![0; cols + 2];
        entries.clone().for_each(|(_, j, _)| starts[j + 2] += 1);
        for j in 2..starts.len() {
            starts[j] += starts[j - 1];
        }
        let (mut indices, mut values) =
            (memory::repeated(0, starts[cols + 1]), memory::repeated(0.0, starts[cols + 1]));
        entries.for_each(|(i, j, v)| {
            let next = &mut starts[j + 1];
            (indices[*next], values[*next]) = (i as u32, v);
            *next += 1;
        });
        starts.pop();
        Self::from_arrays(rows, starts, indices, values)
    }

    /// Takes the starts, rows and values out, lets `change` at them, and makes a matrix of `rows` rows of them.
    ///
    /// # Safety
    /// `change` must leave valid compressed columns. Checking that would take a pass over all entries.
    unsafe fn rebuild<T>(
        &mut self,
        rows: usize,
        change: impl FnOnce(&mut Vec<usize>, &mut Vec<u32>, &mut Vec<f64>) -> T,
    ) -> T {
        let (mut starts, mut indices, mut values) =
            std::mem::replace(self, Self::zero(0, 0)).0.into_raw_storage();
        let (result, shape) = (change(&mut starts, &mut indices, &mut values), (rows, starts.len() - 1));
        self.0 = unsafe { CsMatI::new_unchecked(CompressedStorage::CSC, shape, starts, indices, values) };
        result
    }

    /// Makes room for `more` entries, or gives an error that names `what`.
    pub fn reserve(&mut self, more: usize, what: &str) -> Result<()> {
        let reserve = |_: &mut _, indices: &mut _, values: &mut _| {
            memory::reserve(indices, more, what).and_then(|()| memory::reserve(values, more, what))
        };
        // SAFETY: only capacities change.
        unsafe { self.rebuild(self.rows(), reserve) }
    }

    /// Grows to this size in place, and takes in `(row, column, value)` entries. Each must lie below all
    /// others of its column that are stored or that come before it.
    pub fn grow(&mut self, rows: usize, cols: usize, entries: &[(u32, u32, f64)]) {
        assert!(rows >= self.rows() && cols >= self.cols());
        let first = entries.iter().map(|entry| entry.1 as usize).min().unwrap_or(cols);
        let mut next = vec![0; cols - first];
        entries.iter().for_each(|entry| next[entry.1 as usize - first] += 1);
        let merge = |starts: &mut Vec<usize>, indices: &mut Vec<u32>, values: &mut Vec<f64>| {
            starts.resize(cols + 1, indices.len());
            indices.resize(indices.len() + entries.len(), 0);
            values.resize(indices.len(), 0.0);
            // From the last, each column moves up by the new entries of those before it.
            let mut shift = entries.len();
            for (j, next) in (first..cols).zip(&mut next).rev() {
                let old = starts[j]..starts[j + 1];
                starts[j + 1] += shift;
                shift -= *next;
                *next = old.end + shift;
                indices.copy_within(old.clone(), old.start + shift);
                values.copy_within(old.clone(), old.start + shift);
            }
            for &(i, j, value) in entries {
                let at = &mut next[j as usize - first];
                assert!((i as usize) < rows && (*at == starts[j as usize] || indices[*at - 1] < i));
                (indices[*at], values[*at]) = (i, value);
                *at += 1;
            }
        };
        // SAFETY: the starts count each column's entries, and the assertions keep its rows ascending and in range.
        unsafe { self.rebuild(rows, merge) }
    }

    /// From `column(j)`, which gives each row of column `j` once, with its value. Threads share the columns of a
    /// matrix with about `entries` entries, and with them the first touch of its memory.
    pub fn from_columns<I: Iterator<Item = (usize, f64)>>(
        rows: usize,
        cols: usize,
        entries: usize,
        column: impl Fn(usize) -> I + Sync,
    ) -> Self {
        if parallel::threads_for(entries) == 1 {
            let mut matrix = CscBuilder::with_capacity(rows, cols, entries);
            for j in 0..cols {
                column(j).for_each(|(i, value)| matrix.push(i, value));
                matrix.end_column();
            }
            return matrix.finish();
        }
        let mut starts = vec![0; cols + 1];
        parallel::parts(&mut starts[1..], entries, |columns, counts| {
            columns.zip(counts).for_each(|(j, count)| *count = column(j).count())
        });
        (0..cols).for_each(|j| starts[j + 1] += starts[j]);
        let (mut indices, mut values) =
            (memory::repeated(0, starts[cols]), memory::repeated(0.0, starts[cols]));
        let (all_indices, all_values) = (Shared::new(&mut indices), Shared::new(&mut values));
        parallel::ranges(starts[cols], entries, |places| {
            let [first, end] =
                [places.start, places.end].map(|at| starts.partition_point(|&start| start < at));
            for j in first..end {
                // SAFETY: each column begins in one range.
                let (indices, values) = unsafe {
                    (
                        all_indices.part_mut(starts[j]..starts[j + 1]),
                        all_values.part_mut(starts[j]..starts[j + 1]),
                    )
                };
                column(j).enumerate().for_each(|(k, (i, value))| (indices[k], values[k]) = (i as u32, value));
            }
        });
        Self::from_arrays(rows, starts, indices, values)
    }

    /// This matrix with `right` to the right of it.
    pub fn beside(&self, right: &Self) -> Self {
        Self(sprs::hstack(&[self.view(), right.view()]).into_csc())
    }

    /// This matrix with `below` under it.
    pub fn transpose(&self) -> Self {
        Self(self.0.to_other_storage().transpose_into())
    }

    pub fn view(&self) -> CsMatViewI<'_, f64, u32, usize> {
        self.0.view()
    }

    #[inline]
    pub fn rows(&self) -> usize {
        self.0.rows()
    }

    #[inline]
    pub fn cols(&self) -> usize {
        self.0.cols()
    }

    #[inline]
    pub fn nnz(&self) -> usize {
        self.indices().len()
    }

    /// Each entry's row, column by column.
    #[inline]
    pub fn indices(&self) -> &[u32] {
        self.0.indices()
    }

    #[inline]
    pub fn values(&self) -> &[f64] {
        self.0.data()
    }

    pub fn values_mut(&mut self) -> &mut [f64] {
        self.0.data_mut()
    }

    /// Where column `j` lies in [`Self::indices`] and [`Self::values`].
    #[inline]
    pub fn range(&self, j: usize) -> std::ops::Range<usize> {
        let starts = self.0.indptr().into_raw_storage();
        starts[j]..starts[j + 1]
    }

    #[inline]
    pub fn rows_of(&self, j: usize) -> &[u32] {
        &self.indices()[self.range(j)]
    }

    /// The `(row, value)` entries of column `j`.
    #[inline]
    pub fn column(&self, j: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + '_ {
        let range = self.range(j);
        // SAFETY: sprs has checked that the starts ascend and end at the length of both arrays.
        let (rows, values) =
            unsafe { (self.indices().get_unchecked(range.clone()), self.values().get_unchecked(range)) };
        rows.iter().zip(values).map(|(&i, &v)| (i as usize, v))
    }

    /// Every `(row, column, value)`, column by column.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone + '_ {
        (0..self.cols()).flat_map(move |j| self.column(j).map(move |(i, v)| (i, j, v)))
    }

    /// The entry at row `i` and column `j`; zero if none is stored.
    #[inline]
    pub fn get(&self, i: usize, j: usize) -> f64 {
        let range = self.range(j);
        self.indices()[range.clone()]
            .binary_search(&(i as u32))
            .map_or(0.0, |k| self.values()[range.start + k])
    }

    /// Whether this square matrix equals its transpose, in pattern and in values.
    pub fn is_symmetric(&self) -> bool {
        /// The columns whose entries in one row are met together, so that their mirror images share cache lines.
        const STRIP: usize = 16;
        /// The rows that those columns advance by at a time, if they are long.
        const ROWS: usize = 64;
        let (size, indices, values) = (self.cols(), self.indices(), self.values());
        if self.nnz() == size * size {
            let tiles = (0..size).step_by(ROWS).flat_map(|j| (j..size).step_by(ROWS).map(move |i| (i, j)));
            return tiles.into_iter().all(|(top, left)| {
                (left..size.min(left + ROWS)).all(|j| {
                    (top..size.min(top + ROWS)).all(|i| values[j * size + i] == values[i * size + j])
                })
            });
        }
        // For each column, its first entry that has not been matched. Its rows ascend, as the columns do here.
        let mut next: Vec<usize> = (0..size).map(|j| self.range(j).start).collect();
        for first in (0..size).step_by(STRIP) {
            let strip = first..size.min(first + STRIP);
            let is_long = self.range(strip.end - 1).end - self.range(first).start > STRIP * ROWS;
            let rows = if is_long { ROWS } else { size };
            let is_left = |j: &usize, next: &[usize]| next[*j] < self.range(*j).end;
            while let Some(top) = strip.clone().filter(|j| is_left(j, &next)).map(|j| indices[next[j]]).min()
            {
                for j in strip.clone() {
                    let (end, limit) = (self.range(j).end, top as usize + rows);
                    while next[j] < end && (indices[next[j]] as usize) < limit {
                        let (i, at) = (indices[next[j]] as usize, next[j]);
                        let mirror = next[i];
                        if i < j
                            || !is_left(&i, &next)
                            || indices[mirror] as usize != j
                            || values[mirror] != values[at]
                        {
                            return false;
                        }
                        (next[i], next[j]) = (mirror + 1, at + 1);
                    }
                }
            }
        }
        true
    }

    pub fn same_pattern(&self, other: &Self) -> bool {
        self.0.shape() == other.0.shape()
            && self.0.indptr().raw_storage() == other.0.indptr().raw_storage()
            && self.indices() == other.indices()
    }

    /// Becomes a copy of `other`, in place if the patterns are the same.
    pub fn assign(&mut self, other: &Self) {
        match self.same_pattern(other) {
            true => self.values_mut().copy_from_slice(other.values()),
            false => *self = other.clone(),
        }
    }

    /// Overwrites the values. `column(j, put)` gives `put` each row of column `j` once, with its value.
    pub fn refill(&mut self, column: impl Fn(usize, &mut dyn FnMut(usize, f64))) -> Refill {
        let mut change = Refill::Unchanged;
        for j in 0..self.cols() {
            let (range, mut count) = (self.range(j), 0);
            column(j, &mut |i, value| {
                let (rows, row) = (&self.indices()[range.clone()], i as u32);
                let found = if rows.get(count) == Some(&row) { Ok(count) } else { rows.binary_search(&row) };
                let old = found.map(|k| std::mem::replace(&mut self.values_mut()[range.start + k], value));
                change = change.max(match old {
                    Ok(old) if old == value => Refill::Unchanged,
                    Ok(_) => Refill::OtherValues,
                    Err(_) => Refill::OtherPattern,
                });
                count += 1;
            });
            if count != range.len() {
                return Refill::OtherPattern;
            }
        }
        change
    }

    /// The inner product of column `j` with `y`.
    #[inline]
    pub fn column_dot(&self, j: usize, y: &[f64]) -> f64 {
        self.column(j).fold(0.0, |sum, (i, v)| sum + v * y[i])
    }

    /// `out = self * x`
    pub fn multiply(&self, x: &[f64], out: &mut [f64]) {
        out.fill(0.0);
        sprs::prod::mul_acc_mat_vec_csc(self.view(), &x[..self.cols()], &mut out[..self.rows()]);
    }

    /// `out = selfᵀ * y`
    pub fn multiply_transposed(&self, y: &[f64], out: &mut [f64]) {
        let out = &mut out[..self.cols()];
        out.fill(0.0);
        sprs::prod::mul_acc_mat_vec_csr(self.0.transpose_view(), &y[..self.rows()], out);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symmetry_is_judged_as_by_the_transpose() {
        let rng = &mut fastrand::Rng::with_seed(0);
        for turn in 0..300 {
            let (size, mut entries) = (rng.usize(1..150), Vec::new());
            for _ in 0..rng.usize(..size * size / (1 + turn % 20) + 1) {
                let (i, j, v) = (rng.usize(..size), rng.usize(..size), f64::from(rng.u8(..)));
                entries.extend([(i, j, v), (j, i, v)]);
            }
            entries.extend(
                (0..turn % 2).map(|_| (rng.usize(..size), rng.usize(..size), f64::from(rng.u8(..2)))),
            );
            entries.extend((0..size * size).filter(|_| turn % 5 == 0).map(|k| (k / size, k % size, 1.0)));
            let matrix = Csc::from_entries(size, size, entries.into_iter());
            assert_eq!(matrix.is_symmetric(), matrix == matrix.transpose());
        }
    }

    #[test]
    fn repeated_entries_add_up_in_the_order_given() {
        let entries = [(1, 1, 1e16), (0, 1, 0.0), (1, 1, -1e16), (2, 0, 5.0), (1, 1, 1.0)];
        let matrix = Csc::from_entries(3, 2, entries.into_iter());
        assert_eq!(matrix.entries().collect::<Vec<_>>(), [(2, 0, 5.0), (0, 1, 0.0), (1, 1, 1.0)]);
        assert_eq!(matrix.beside(&matrix).transpose().get(matrix.cols(), 2), 5.0);
    }
}
