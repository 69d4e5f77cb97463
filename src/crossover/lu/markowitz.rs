//! Elimination by Markowitz's rule (1957), with the threshold test and the short search of Suhl
//! and Suhl (1990): of the entries that are large enough in their column, take one with the least
//!
//! ```text
//! (entries in its row − 1) (entries in its column − 1)
//! ```

use super::elimination::{Elimination, Triplet};
use super::{NEGLIGIBLE, dense};
use crate::crossover::lists::{Entry, Lists, pairs};
use crate::crossover::require_entries;
use crate::kkt::Budget;
use crate::support::error::Result;

/// A pivot is at least this share of its column's largest entry. The usual value in simplex codes.
const THRESHOLD: f64 = 0.1;
/// Rows and columns searched for each pivot, as Suhl and Suhl advise.
const SEARCHED: usize = 4;
/// What is left is treated as dense from this share of nonzeros. Tuned on the large test problems.
const DENSE_SHARE: f64 = 0.3;
/// With fewer rows than this, the dense code gains nothing.
const DENSE_ROWS: usize = 32;
/// Entries touched between two looks at the limits: about a millisecond.
const POLL_WORK: usize = 1 << 19;

const NONE: u32 = u32::MAX;

/// Rows or columns, in a doubly linked ring for each count. The rings' heads follow the members.
struct Buckets {
    members: usize,
    next: Vec<u32>,
    previous: Vec<u32>,
}

impl Buckets {
    fn new(members: usize, largest_count: usize) -> Self {
        let alone: Vec<u32> = (0..=(members + largest_count) as u32).collect();
        Self { members, next: alone.clone(), previous: alone }
    }

    fn remove(&mut self, member: usize) {
        let (next, previous) = (self.next[member], self.previous[member]);
        (self.next[previous as usize], self.previous[next as usize]) = (next, previous);
        (self.next[member], self.previous[member]) = (member as u32, member as u32);
    }

    fn place(&mut self, member: usize, count: usize) {
        self.remove(member);
        let head = self.members + count;
        let last = self.previous[head];
        (self.next[member], self.previous[member]) = (head as u32, last);
        (self.next[last as usize], self.previous[head]) = (member as u32, member as u32);
    }

    fn first(&self, count: usize) -> Option<usize> {
        self.after(self.members + count)
    }

    fn after(&self, member: usize) -> Option<usize> {
        self.next.get(member).map(|&next| next as usize).filter(|&next| next < self.members)
    }
}

/// The part of the matrix that has no singletons.
pub(super) struct Nucleus {
    /// Empty once a column has had its pivot or has proved dependent.
    columns: Lists<Entry>,
    /// The columns of each row. Those that have lost their entry stay listed until the row is searched.
    rows: Lists<u32>,
    row_counts: Vec<u32>,
    largest: Vec<f64>,
    least_pivots: Vec<f64>,
    col_buckets: Buckets,
    row_buckets: Buckets,
    /// The entries, and the rows and columns that have any.
    entries: usize,
    rows_left: usize,
    cols_left: usize,
    /// For the rows of the pivot's column, their place in it.
    places: Vec<u32>,
}

impl Nucleus {
    pub fn new(columns: Lists<Entry>, rows: usize, least_pivots: Vec<f64>) -> Self {
        let (cols, mut patterns) = (columns.count(), Lists::default());
        patterns.fill(rows, (0..cols).flat_map(|j| pairs(&columns[j]).map(move |(i, _)| (i, j as u32))));
        let mut nucleus = Self {
            row_counts: (0..rows).map(|i| patterns[i].len() as u32).collect(),
            largest: vec![0.0; cols],
            col_buckets: Buckets::new(cols, rows),
            row_buckets: Buckets::new(rows, cols),
            entries: columns.size(),
            rows_left: rows,
            cols_left: cols,
            places: vec![NONE; rows],
            rows: patterns,
            columns,
            least_pivots,
        };
        (0..rows).for_each(|i| nucleus.row_buckets.place(i, nucleus.row_counts[i] as usize));
        (0..cols).for_each(|j| nucleus.file_column(j));
        nucleus
    }

    pub fn eliminate(mut self, out: &mut Elimination, budget: Budget) -> Result<()> {
        let (mut next_poll, mut multipliers, mut updated) = (POLL_WORK, Vec::new(), Vec::new());
        while self.cols_left > 0 {
            if self.rows_left >= DENSE_ROWS
                && self.entries as f64 > DENSE_SHARE * self.rows_left as f64 * self.cols_left as f64
            {
                let rows = (0..self.rows.count()).filter(|&i| self.row_counts[i] > 0).collect();
                return dense::eliminate(&self.columns, rows, &self.least_pivots, out, budget);
            }
            let Some((row, col)) = self.search(&mut out.work) else { break };
            self.pivot(row, col, &mut multipliers, &mut updated, out);
            if out.work > next_poll {
                next_poll = out.work + POLL_WORK;
                require_entries(budget, self.columns.size() + out.lower.len() + out.upper.len())?;
            }
        }
        Ok(())
    }

    /// Files a column that has changed under its count, or drops it if no entry could be a pivot.
    fn file_column(&mut self, j: usize) {
        self.largest[j] =
            pairs(&self.columns[j]).fold(0.0, |most, (_, v)| crate::linalg::vector::larger(v.abs(), most));
        if self.largest[j] > self.least_pivots[j] {
            self.col_buckets.place(j, self.columns[j].len());
        } else {
            self.remove_column(j);
        }
    }

    fn remove_column(&mut self, j: usize) {
        for (i, _) in pairs(&self.columns[j]) {
            self.row_counts[i] -= 1;
            if self.places[i] == NONE {
                self.row_buckets.place(i, self.row_counts[i] as usize);
                self.rows_left -= usize::from(self.row_counts[i] == 0);
            }
        }
        self.entries -= self.columns[j].len();
        self.cols_left -= 1;
        self.columns.retain(j, |_| false);
        self.col_buckets.remove(j);
    }

    fn search(&mut self, work: &mut usize) -> Option<(usize, usize)> {
        // The least merit wins, and then the entry that is the largest share of its column's.
        let (mut best, mut best_rank, mut searched) = (None, (usize::MAX, 0.0), 0);
        let share = |j: usize, value: f64| {
            let size = value.abs();
            (size >= THRESHOLD * self.largest[j] && size > self.least_pivots[j])
                .then(|| size / self.largest[j])
        };
        for count in 1..=self.rows_left.max(self.cols_left) {
            let least_merit = (count - 1) * (count - 1);
            let mut next = self.col_buckets.first(count);
            while let Some(j) = next {
                for (i, value) in pairs(&self.columns[j]) {
                    let merit = (count - 1) * (self.row_counts[i] as usize - 1);
                    if merit <= best_rank.0
                        && let Some(share) = share(j, value).filter(|&share| (merit, -share) < best_rank)
                    {
                        (best, best_rank) = (Some((i, j)), (merit, -share));
                    }
                }
                *work += count;
                searched += 1;
                if searched >= SEARCHED || best_rank.0 <= least_merit {
                    return best;
                }
                next = self.col_buckets.after(j);
            }
            next = self.row_buckets.first(count);
            while let Some(i) = next {
                next = self.row_buckets.after(i);
                let mut has_pivot = false;
                self.rows.retain(i, |&mut j| {
                    let (j, column) = (j as usize, &self.columns[j as usize]);
                    let merit = (count - 1) * column.len().saturating_sub(1);
                    if merit > best_rank.0 {
                        has_pivot = true;
                        return true;
                    }
                    *work += column.len();
                    let Some((_, value)) = pairs(column).find(|&(row, _)| row == i) else { return false };
                    if let Some(share) = share(j, value) {
                        has_pivot = true;
                        if (merit, -share) < best_rank {
                            (best, best_rank) = (Some((i, j)), (merit, -share));
                        }
                    }
                    true
                });
                if !has_pivot {
                    // It is not searched again until it changes.
                    self.row_buckets.remove(i);
                    continue;
                }
                searched += 1;
                if searched >= SEARCHED || best_rank.0 <= count * (count - 1) {
                    return best;
                }
            }
        }
        best
    }

    /// `updated[k]` is the last column that had an entry in the row of multiplier k.
    fn pivot(
        &mut self,
        row: usize,
        col: usize,
        multipliers: &mut Vec<Entry>,
        updated: &mut Vec<usize>,
        out: &mut Elimination,
    ) {
        let pivot = pairs(&self.columns[col]).find(|&(i, _)| i == row).map_or(f64::NAN, |(_, value)| value);
        out.pivots.push(Triplet::new(row, col, pivot));
        multipliers.clear();
        for (i, value) in pairs(&self.columns[col]).filter(|&(i, _)| i != row) {
            self.places[i] = multipliers.len() as u32;
            multipliers.push(Entry::new(i, value / pivot));
            out.lower.push(Triplet::new(i, col, value / pivot));
        }
        updated.clear();
        updated.resize(multipliers.len(), col);
        self.places[row] = 0;
        self.remove_column(col);

        for k in 0..self.rows[row].len() {
            let j = self.rows[row][k] as usize;
            let Some(place) = pairs(&self.columns[j]).position(|(i, _)| i == row) else { continue };
            let (before, (_, factor)) = (self.columns[j].len(), self.columns[j][place].get());
            self.columns.swap_remove(j, place);
            out.upper.push(Triplet::new(row, j, factor));
            self.columns.retain(j, |entry| {
                let (i, value) = entry.get();
                let Some(multiplier) = multipliers.get(self.places[i] as usize) else { return true };
                let value = value - factor * multiplier.get().1;
                (*entry, updated[self.places[i] as usize]) = (Entry::new(i, value), j);
                let stays = value.abs() > NEGLIGIBLE;
                self.row_counts[i] -= u32::from(!stays);
                stays
            });
            for ((i, multiplier), &last) in pairs(multipliers).zip(&*updated) {
                if last != j && (factor * multiplier).abs() > NEGLIGIBLE {
                    self.columns.push(j, Entry::new(i, -factor * multiplier));
                    self.rows.push(i, j as u32);
                    self.row_counts[i] += 1;
                }
            }
            self.entries = self.entries + self.columns[j].len() - before;
            out.work += 2 * before + multipliers.len();
            self.file_column(j);
        }

        self.row_counts[row] = 0;
        for i in pairs(multipliers).map(|(i, _)| i).chain([row]) {
            self.places[i] = NONE;
            self.row_buckets.place(i, self.row_counts[i] as usize);
            self.rows_left -= usize::from(self.row_counts[i] == 0);
        }
    }
}
