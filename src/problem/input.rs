//! Checks a caller's matrix and copies it into compressed columns.

use crate::linalg::sparse::{Csc, CscBuilder};
use crate::support::error::{Result, fail};
use crate::support::limits::MAX_NONZEROS;
use crate::support::memory;

/// Mirror entries of a full Q may differ by this share of their size, which rounding explains.
const SYMMETRY_TOLERANCE: f64 = 1e-12;
/// The most bytes per entry held at once while sorting or mirroring a matrix.
pub(super) const BYTES_PER_ENTRY: usize = 48;
/// A value and its row.
const BYTES_PER_STORED_ENTRY: usize = 12;
/// The columns of a dense matrix that are read together: a cache line of each row.
const STRIP: usize = 8;

/// What the `outer` and `inner` arrays of a [`SparseMatrix`] mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// `outer` holds the start of each column and then the end of the last; `inner` holds rows.
    Columns,
    /// `outer` holds the start of each row and then the end of the last; `inner` holds columns.
    Rows,
    /// `outer` holds rows and `inner` holds columns.
    Triplets,
}

/// Which part of the symmetric Q is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// Both triangles.
    Full,
    /// The diagonal and what lies below it.
    Lower,
    /// The diagonal and what lies above it.
    Upper,
}

impl Part {
    /// Whether this part has the entry at row `i` and column `j`.
    pub(crate) fn holds(self, i: usize, j: usize) -> bool {
        match self {
            Self::Full => true,
            Self::Lower => i >= j,
            Self::Upper => i <= j,
        }
    }
}

/// A borrowed matrix, sparse unless it comes from [`Self::dense`]. Entries may come in any order, and repeated ones add up.
#[derive(Clone, Copy, Debug)]
pub struct SparseMatrix<'a, I> {
    layout: Layout,
    is_dense: bool,
    base: i64,
    outer: &'a [I],
    inner: &'a [I],
    values: &'a [f64],
}

impl<'a> SparseMatrix<'a, u32> {
    /// A matrix given by all its entries, one column after another for [`Layout::Columns`] and one row
    /// after another for [`Layout::Rows`]. Its zeros are not stored. A triangle of Q is given within
    /// the whole square, of which the rest is not read.
    pub fn dense(layout: Layout, values: &'a [f64]) -> Self {
        Self::new(layout, &[], &[], values).without_indices()
    }
}

impl<'a, I: Copy + TryInto<i64>> SparseMatrix<'a, I> {
    /// A matrix whose indices count from 0.
    pub fn new(layout: Layout, outer: &'a [I], inner: &'a [I], values: &'a [f64]) -> Self {
        Self { layout, is_dense: false, base: 0, outer, inner, values }
    }

    /// The same arrays, with indices and starts that count from 1.
    pub fn one_based(self) -> Self {
        Self { base: 1, ..self }
    }

    /// As [`SparseMatrix::dense`], for any type of index.
    pub(crate) fn without_indices(self) -> Self {
        Self { is_dense: true, ..self }
    }

    fn offset(&self, index: I) -> usize {
        (widen(index) - self.base) as usize
    }

    fn check_indices(&self, name: &str, indices: &[I], what: &str, count: usize) -> Result<()> {
        let (first, end) = (self.base, self.base + count as i64);
        if let Some(k) = indices.iter().position(|&i| !(first..end).contains(&widen(i))) {
            let (at, index) = (k as i64 + first, widen(indices[k]));
            fail!(
                InvalidArgument,
                "{name}[{at}] is {index}, out of range for {count} {what} counted from {first}"
            );
        }
        Ok(())
    }

    fn check_starts(&self, what: &str, count: usize) -> Result<()> {
        let (base, given) = (self.base, self.outer.len());
        if given != count + 1 {
            fail!(InvalidArgument, "outer has {given} entries, but {count} {what} need {}", count + 1);
        }
        let (first, last) = (widen(self.outer[0]), widen(self.outer[count]));
        if first != base {
            fail!(
                InvalidArgument,
                "outer[{base}] is {first}, but the first start must be the index base, {base}"
            );
        }
        if let Some(k) = self.outer.windows(2).position(|pair| widen(pair[1]) < widen(pair[0])) {
            let (at, value, before) = (k as i64 + 1 + base, widen(self.outer[k + 1]), widen(self.outer[k]));
            fail!(InvalidArgument, "outer[{at}] is {value}, less than the start before it, {before}");
        }
        let (at, nnz) = (count as i64 + base, self.values.len() as i64);
        if last != nnz + base {
            fail!(InvalidArgument, "outer[{at}] is {last}, but with nnz = {nnz} it must be {}", nnz + base);
        }
        Ok(())
    }

    fn check(&self, rows: usize, cols: usize) -> Result<()> {
        let nnz = self.values.len();
        if nnz > MAX_NONZEROS {
            fail!(TooLarge, "nnz is {nnz}, above the limit of {MAX_NONZEROS}");
        }
        super::check_length("inner", self.inner.len(), nnz)?;
        match self.layout {
            Layout::Columns => self.check_starts("columns", cols)?,
            Layout::Rows => self.check_starts("rows", rows)?,
            Layout::Triplets => {
                super::check_length("outer", self.outer.len(), nnz)?;
                self.check_indices("outer", self.outer, "rows", rows)?;
            }
        }
        match self.layout {
            Layout::Columns => self.check_indices("inner", self.inner, "rows", rows)?,
            Layout::Rows | Layout::Triplets => self.check_indices("inner", self.inner, "columns", cols)?,
        }
        if let Some(k) = self.values.iter().position(|v| !v.is_finite()) {
            return self.refuse_value(k);
        }
        memory::require(nnz * BYTES_PER_ENTRY, f64::INFINITY, "copying the matrix")
    }

    fn refuse_value<T>(&self, k: usize) -> Result<T> {
        fail!(InvalidArgument, "values[{}] is {}, not a finite number", k as i64 + self.base, self.values[k])
    }

    /// The nonzero entries of a dense matrix. Those outside `part` are their mirror images.
    fn read_dense(&self, rows: usize, cols: usize, part: Part) -> Result<Csc> {
        let (down, across) = match self.layout {
            Layout::Columns => (1, rows),
            Layout::Rows => (cols, 1),
            Layout::Triplets => fail!(InvalidArgument, "a dense matrix is given by columns or by rows"),
        };
        let (given, needed) = (self.values.len(), rows.saturating_mul(cols));
        if given != needed {
            fail!(
                InvalidArgument,
                "values has {given} entries, but a dense {rows} by {cols} matrix has {needed}"
            );
        }
        if given > MAX_NONZEROS {
            fail!(TooLarge, "nnz is {given}, above the limit of {MAX_NONZEROS}");
        }
        let place = |i, j| if part.holds(i, j) { i * down + j * across } else { j * down + i * across };
        // A strip of columns is gathered row by row, so that no layout is read against its grain.
        let mut strip = memory::filled(0.0, STRIP.min(cols) * rows, "copying the matrix")?;
        let most = self.values.iter().filter(|&&v| v != 0.0).count() * if part == Part::Full { 1 } else { 2 };
        memory::require(most.min(given) * BYTES_PER_STORED_ENTRY, f64::INFINITY, "copying the matrix")?;
        let mut matrix = CscBuilder::with_capacity(rows, cols, most.min(given));
        for first in (0..cols).step_by(STRIP) {
            let columns = first..cols.min(first + STRIP);
            for i in 0..rows {
                columns.clone().for_each(|j| strip[(j - first) * rows + i] = self.values[place(i, j)]);
            }
            for j in columns {
                for (i, &value) in strip[(j - first) * rows..][..rows].iter().enumerate() {
                    if !value.is_finite() {
                        return self.refuse_value(place(i, j));
                    }
                    if value != 0.0 {
                        matrix.push(i, value);
                    }
                }
                matrix.end_column();
            }
        }
        Ok(matrix.finish())
    }

    /// `(inner, outer position, value)` of a compressed layout.
    fn compressed(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone + '_ {
        self.outer.windows(2).enumerate().flat_map(move |(j, ends)| {
            (self.offset(ends[0])..self.offset(ends[1]))
                .map(move |k| (self.offset(self.inner[k]), j, self.values[k]))
        })
    }

    pub(super) fn to_csc(self, rows: usize, cols: usize) -> Result<Csc> {
        if self.is_dense {
            return self.read_dense(rows, cols, Part::Full);
        }
        self.check(rows, cols)?;
        let matrix = match self.layout {
            Layout::Columns => Csc::from_arrays(
                rows,
                self.outer.iter().map(|&start| self.offset(start)).collect(),
                memory::collected(self.inner.iter().map(|&i| self.offset(i) as u32)),
                memory::copied(self.values),
            ),
            Layout::Rows => Csc::from_entries(rows, cols, self.compressed().map(|(j, i, v)| (i, j, v))),
            Layout::Triplets => {
                let entry =
                    |k: usize| (self.offset(self.outer[k]), self.offset(self.inner[k]), self.values[k]);
                Csc::from_entries(rows, cols, (0..self.values.len()).map(entry))
            }
        };
        let has_sums = matrix.nnz() < self.values.len();
        if let Some((i, j, _)) = matrix.entries().take_while(|_| has_sums).find(|entry| !entry.2.is_finite())
        {
            let (i, j) = (i as i64 + self.base, j as i64 + self.base);
            fail!(InvalidArgument, "the repeated values at row {i}, column {j} overflow when added");
        }
        Ok(matrix)
    }

    /// The transpose of [`Self::to_csc`], which takes no time for each column unless the input does.
    pub(super) fn to_transposed(self, rows: usize, cols: usize) -> Result<Csc> {
        if !self.is_dense && self.layout != Layout::Columns {
            self.check(rows, cols)?;
            let entry = |k: usize| (self.offset(self.inner[k]), self.offset(self.outer[k]), self.values[k]);
            let transposed = match self.layout {
                Layout::Rows => Csc::from_entries(cols, rows, self.compressed()),
                _ => Csc::from_entries(cols, rows, (0..self.values.len()).map(entry)),
            };
            // The other way names the place of repeated values that overflow.
            if transposed.values().iter().all(|value| value.is_finite()) {
                return Ok(transposed);
            }
        }
        Ok(self.to_csc(rows, cols)?.transpose())
    }

    /// Both triangles of the symmetric matrix of which this is `part`.
    pub(super) fn to_symmetric(self, part: Part, size: usize) -> Result<Csc> {
        if self.is_dense && part != Part::Full {
            return self.read_dense(size, size, part);
        }
        let given = self.to_csc(size, size)?;
        let shown = |index: usize| index as i64 + self.base;
        if part == Part::Full {
            if given.is_symmetric() {
                return Ok(given);
            }
            memory::require(given.nnz() * BYTES_PER_ENTRY, f64::INFINITY, "copying the matrix")?;
            let mirror = given.transpose();
            for (i, j, v) in given.entries() {
                let other = mirror.get(i, j);
                if (v - other).abs() > SYMMETRY_TOLERANCE * v.abs().max(other.abs()) {
                    let (i, j) = (shown(i), shown(j));
                    fail!(
                        InvalidArgument,
                        "Q is not symmetric: entry ({i}, {j}) is {v}, but ({j}, {i}) is {other}"
                    );
                }
            }
            if given.same_pattern(&mirror) {
                let mut mean = given;
                mean.values_mut()
                    .iter_mut()
                    .zip(mirror.values())
                    .for_each(|(v, other)| *v = *v / 2.0 + other / 2.0);
                return Ok(mean);
            }
            let halves = given.entries().chain(mirror.entries()).map(|(i, j, v)| (i, j, v / 2.0));
            return Ok(Csc::from_entries(size, size, halves));
        }
        let lower = part == Part::Lower;
        if let Some((i, j, _)) = given.entries().find(|&(i, j, _)| !part.holds(i, j)) {
            let (side, name) = if lower { ("above", "lower") } else { ("below", "upper") };
            fail!(
                InvalidArgument,
                "Q has entry ({}, {}) {side} the diagonal, but part is {name}",
                shown(i),
                shown(j)
            );
        }
        let mirror = given.entries().filter(|(i, j, _)| i != j).map(|(i, j, v)| (j, i, v));
        Ok(Csc::from_entries(size, size, given.entries().chain(mirror)))
    }
}

fn widen<I: TryInto<i64>>(index: I) -> i64 {
    index.try_into().unwrap_or(i64::MAX)
}
