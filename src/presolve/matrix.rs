//! A sparse matrix that can lose and gain entries, read by rows and by columns.
//!
//! Each entry is stored once, and rows and columns list entries by number. A removed entry has the
//! value zero, and stays listed until its line is tidied.

use super::tolerance::add;
use crate::linalg::sparse::Csc;
use crate::support::memory;

#[derive(Clone, Copy)]
pub struct Entry {
    pub row: u32,
    pub col: u32,
    pub value: f64,
}

#[derive(Clone, Copy, Default)]
struct Line {
    start: usize,
    listed: u32,
    room: u32,
    live: u32,
}

/// The rows, or the columns, as lists in one pool.
struct Lines {
    lines: Vec<Line>,
    pool: Vec<u32>,
}

impl Lines {
    #[inline]
    fn list(&self, k: usize) -> &[u32] {
        let line = &self.lines[k];
        &self.pool[line.start..line.start + line.listed as usize]
    }

    /// A full line moves to the end of the pool, with twice the room.
    fn push(&mut self, k: usize, id: u32) {
        let line = &mut self.lines[k];
        if line.listed == line.room {
            let start = self.pool.len();
            self.pool.extend_from_within(line.start..line.start + line.listed as usize);
            (line.start, line.room) = (start, line.room.saturating_add(1).saturating_mul(2));
            self.pool.resize(start + line.room as usize, 0);
        }
        self.pool[line.start + line.listed as usize] = id;
        line.listed += 1;
        line.live += 1;
    }

    /// Forgets removed entries once they are the majority.
    #[inline]
    fn tidy(&mut self, k: usize, entries: &[Entry]) {
        let line = &mut self.lines[k];
        if line.listed / 2 > line.live {
            let list = &mut self.pool[line.start..line.start + line.listed as usize];
            let mut kept = 0;
            for at in 0..list.len() {
                list[kept] = list[at];
                kept += usize::from(entries[list[at] as usize].value != 0.0);
            }
            line.listed = line.live;
        }
    }
}

pub struct Matrix {
    entries: Vec<Entry>,
    rows: Lines,
    cols: Lines,
}

impl Matrix {
    /// A copy without explicit zeros.
    pub fn new(source: &Csc) -> Self {
        let mut entries = memory::with_capacity(source.nnz() + source.nnz() / 4);
        let mut rows = memory::collected((0..source.rows()).map(|_| Line::default()));
        let mut cols = memory::with_capacity(source.cols());
        for j in 0..source.cols() {
            let start = entries.len();
            for (i, value) in source.column(j).filter(|&(_, value)| value != 0.0) {
                entries.push(Entry { row: i as u32, col: j as u32, value });
                rows[i].live += 1;
            }
            let live = (entries.len() - start) as u32;
            cols.push(Line { start, listed: live, room: live, live });
        }
        let mut start = 0;
        for row in &mut rows {
            (row.start, row.room) = (start, row.live);
            start += row.live as usize;
        }
        let mut by_row = memory::repeated(0, entries.len());
        for (id, entry) in entries.iter().enumerate() {
            let row = &mut rows[entry.row as usize];
            by_row[row.start + row.listed as usize] = id as u32;
            row.listed += 1;
        }
        let cols = Lines { lines: cols, pool: memory::collected(0..entries.len() as u32) };
        Self { entries, rows: Lines { lines: rows, pool: by_row }, cols }
    }

    #[inline]
    pub fn row_len(&self, i: usize) -> usize {
        self.rows.lines[i].live as usize
    }

    #[inline]
    pub fn col_len(&self, j: usize) -> usize {
        self.cols.lines[j].live as usize
    }

    #[inline]
    fn live<'a>(&'a self, list: &'a [u32]) -> impl Iterator<Item = &'a Entry> {
        list.iter().map(|&id| &self.entries[id as usize]).filter(|entry| entry.value != 0.0)
    }

    /// The `(column, value)` entries of a row, in no order.
    #[inline]
    pub fn row(&self, i: usize) -> impl Iterator<Item = (usize, f64)> {
        self.live(self.rows.list(i)).map(|entry| (entry.col as usize, entry.value))
    }

    /// The `(row, value)` entries of a column, in no order.
    #[inline]
    pub fn col(&self, j: usize) -> impl Iterator<Item = (usize, f64)> {
        self.live(self.cols.list(j)).map(|entry| (entry.row as usize, entry.value))
    }

    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.value != 0.0)
    }

    /// Whether `more` entries can still be numbered.
    pub fn has_room(&self, more: usize) -> bool {
        self.entries.len() + more < u32::MAX as usize
    }

    #[inline]
    pub fn tidy_row(&mut self, i: usize) {
        self.rows.tidy(i, &self.entries);
    }

    #[inline]
    pub fn tidy_col(&mut self, j: usize) {
        self.cols.tidy(j, &self.entries);
    }

    /// Empties a row, showing each `(column, value)` to `removed`.
    pub fn clear_row(&mut self, i: usize, removed: impl FnMut(usize, f64)) {
        Self::clear(&mut self.entries, &mut self.rows, i, &mut self.cols, |entry| entry.col, removed);
    }

    /// Empties a column, showing each `(row, value)` to `removed`.
    pub fn clear_col(&mut self, j: usize, removed: impl FnMut(usize, f64)) {
        Self::clear(&mut self.entries, &mut self.cols, j, &mut self.rows, |entry| entry.row, removed);
    }

    #[inline]
    fn clear(
        entries: &mut [Entry],
        lines: &mut Lines,
        k: usize,
        crossing: &mut Lines,
        crossing_index: impl Fn(&Entry) -> u32,
        mut removed: impl FnMut(usize, f64),
    ) {
        for &id in lines.list(k) {
            let entry = &mut entries[id as usize];
            if entry.value != 0.0 {
                let other = crossing_index(entry) as usize;
                crossing.lines[other].live -= 1;
                removed(other, std::mem::take(&mut entry.value));
            }
        }
        lines.lines[k] = Line::default();
    }

    /// Adds to entry `(i, j)`, which may appear or cancel. Returns the length of the list searched.
    pub fn add_to(&mut self, i: usize, j: usize, change: f64) -> usize {
        let list = std::cmp::min_by_key(self.rows.list(i), self.cols.list(j), |list| list.len());
        let searched = list.len();
        let (row, col) = (i as u32, j as u32);
        let found = list.iter().map(|&id| id as usize).find(|&id| {
            let entry = &self.entries[id];
            entry.row == row && entry.col == col && entry.value != 0.0
        });
        if let Some(id) = found {
            let value = &mut self.entries[id].value;
            *value = add(*value, change);
            if *value == 0.0 {
                self.rows.lines[i].live -= 1;
                self.cols.lines[j].live -= 1;
            }
        } else if change != 0.0 {
            let id = self.entries.len() as u32;
            self.entries.push(Entry { row, col, value: change });
            self.rows.push(i, id);
            self.cols.push(j, id);
        }
        searched
    }

    /// The listed rows and columns, which must hold every entry, renumbered in order.
    pub fn extract(&self, rows: &[u32], cols: &[u32]) -> Csc {
        let mut next = vec![0; self.cols.lines.len()];
        let mut start = Vec::with_capacity(cols.len() + 1);
        let mut nnz = 0;
        for &j in cols {
            start.push(nnz);
            next[j as usize] = nnz;
            nnz += self.col_len(j as usize);
        }
        start.push(nnz);
        let (mut index, mut value) = (memory::repeated(0, nnz), memory::repeated(0.0, nnz));
        for (new, &i) in rows.iter().enumerate() {
            for (j, a) in self.row(i as usize) {
                (index[next[j]], value[next[j]]) = (new as u32, a);
                next[j] += 1;
            }
        }
        Csc::from_arrays(rows.len(), start, index, value)
    }
}
