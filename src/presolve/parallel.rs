//! Rows that are multiples of each other, and likewise columns (split free variables among them).
//!
//! One pass over the entries gives each line a key that does not depend on its scale. Lines with
//! equal keys are then compared entry by entry.

use super::halt::Flow;
use super::reducer::{Column, Reducer, tighten};
use super::tolerance::{HUGE_BOUND, NOISE, cleaned};
use super::undo::Step;
use crate::support::{memory, parallel};

/// An empty slot of the table.
const NONE: u32 = u32::MAX;
/// 2⁶⁴ divided by the golden ratio.
const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;
/// The low bits of a double that a key ignores, so that rounding seldom changes it.
const IGNORED_BITS: u32 = 22;
/// Columns whose ratio is outside this factor of one are not merged.
const MAX_MERGED_RATIO: f64 = 1e6;
/// A slot of the table is asked for this many lines ahead.
const LOOK_AHEAD: usize = 8;

#[derive(Clone, Copy, Default)]
struct Sketch {
    weighted: f64,
    total: f64,
}

impl Sketch {
    /// Each index has a scattered weight in [1, 2).
    #[inline]
    fn include(&mut self, index: u32, value: f64) {
        let mixed = (u64::from(index) + 1).wrapping_mul(MIXER);
        let mixed = (mixed ^ mixed >> 32).wrapping_mul(MIXER);
        self.weighted += value * f64::from_bits(1f64.to_bits() | mixed >> 12);
        self.total += value.abs();
    }

    fn key(self) -> u32 {
        let bits = (1.0 + self.weighted.abs() / self.total).to_bits() >> IGNORED_BITS;
        (bits.wrapping_mul(MIXER) >> 32) as u32
    }
}

/// An open-addressed table from a key to one line that has it.
struct Representatives(Vec<(u32, u32)>);

impl Representatives {
    fn new(lines: usize) -> Self {
        Self(memory::collected((0..(2 * lines).next_power_of_two()).map(|_| (0, NONE))))
    }

    /// Starts to load the slot of a key that is soon looked up.
    fn prepare(&self, key: u32) {
        memory::prefetch(self.0.as_ptr().wrapping_add(key as usize & (self.0.len() - 1)));
    }

    /// The line that stands for `key`, which is `line` if the key is new.
    fn entry(&mut self, key: u32, line: usize) -> &mut u32 {
        let mask = self.0.len() - 1;
        let mut at = key as usize & mask;
        while self.0[at].1 != NONE && self.0[at].0 != key {
            at = (at + 1) & mask;
        }
        if self.0[at].1 == NONE {
            self.0[at] = (key, line as u32);
        }
        &mut self.0[at].1
    }
}

/// The ratio of `second` to `first`, lines of equal length, if they are parallel. `dense` is zero
/// before and after.
fn ratio_of<L: Iterator<Item = (usize, f64)>>(
    line: impl Fn(usize) -> L,
    (first, second): (usize, usize),
    dense: &mut [f64],
) -> Option<f64> {
    line(first).for_each(|(k, a)| dense[k] = a);
    let ratio = line(second).next().map(|(k, a)| a / dense[k]).filter(|&ratio| {
        ratio.is_normal() && line(second).all(|(k, a)| (a - ratio * dense[k]).abs() <= NOISE * a.abs())
    });
    line(first).for_each(|(k, _)| dense[k] = 0.0);
    ratio
}

impl Reducer<'_> {
    pub fn merge_parallel_rows(&mut self) -> Flow {
        let mut sketches = vec![Sketch::default(); self.rows.len()];
        self.matrix.entries().for_each(|entry| sketches[entry.row as usize].include(entry.col, entry.value));
        let keys: Vec<(u32, u32)> = (0..)
            .zip(sketches)
            .filter(|(_, sketch)| sketch.total > 0.0)
            .map(|(i, sketch)| (i, sketch.key()))
            .collect();
        let (mut table, mut dense) = (Representatives::new(keys.len()), Vec::new());
        for (turn, &(gone, key)) in keys.iter().enumerate() {
            self.poll()?;
            keys.get(turn + LOOK_AHEAD).inspect(|later| table.prepare(later.1));
            let (gone, kept) = (gone as usize, *table.entry(key, gone as usize) as usize);
            if kept == gone || self.matrix.row_len(kept) != self.matrix.row_len(gone) {
                continue;
            }
            dense.resize(self.cols.len(), 0.0);
            self.matrix.tidy_row(kept);
            if let Some(ratio) = ratio_of(|i| self.matrix.row(i), (kept, gone), &mut dense) {
                let size = self.rows[kept].size.max(self.rows[gone].size / ratio.abs());
                let implied = self.rows[gone].sides.over(ratio);
                let tightened = tighten(&mut self.rows[kept].sides, implied, size, self.feasibility)
                    .map_err(|side| self.contradiction([(gone, side / ratio), (kept, -side)]))?;
                self.rows[kept].size = size;
                self.record.steps.push(Step::ParallelRow { kept, gone, ratio, tightened });
                self.drop_row(gone);
                self.touch_row(kept);
            }
        }
        Ok(())
    }

    pub fn merge_parallel_columns(&mut self) -> Flow {
        let is_candidate = |&j: &usize| self.cols[j].linear && self.matrix.col_len(j) > 0;
        let mut keys: Vec<(u32, u32)> =
            (0..self.cols.len()).filter(is_candidate).map(|j| (j as u32, 0)).collect();
        let (matrix, work) = (&self.matrix, 4 * keys.len());
        parallel::parts(&mut keys, work, |_, keys| {
            for (j, key) in keys {
                let mut sketch = Sketch::default();
                matrix.col(*j as usize).for_each(|(i, a)| sketch.include(i as u32, a));
                *key = sketch.key();
            }
        });
        let (mut table, mut dense) = (Representatives::new(keys.len()), Vec::new());
        for (turn, &(j, key)) in keys.iter().enumerate() {
            self.poll()?;
            keys.get(turn + LOOK_AHEAD).inspect(|later| table.prepare(later.1));
            let (j, slot) = (j as usize, table.entry(key, j as usize));
            let first = *slot as usize;
            if first == j || self.matrix.col_len(first) != self.matrix.col_len(j) {
                continue;
            }
            dense.resize(self.rows.len(), 0.0);
            if let Some(ratio) = ratio_of(|j| self.matrix.col(j), (first, j), &mut dense) {
                self.parallel_columns(first, j, ratio)?;
                if self.cols[j].alive {
                    *slot = j as u32;
                }
            }
        }
        Ok(())
    }

    /// Column `second` is `ratio` times column `first`. With costs in that ratio too they merge.
    /// Otherwise one is fixed if the other can make up for it, more cheaply and without limit.
    fn parallel_columns(&mut self, first: usize, second: usize, ratio: f64) -> Flow {
        let Column { bounds: kept_bounds, cost: first_cost, .. } = self.cols[first];
        let Column { bounds: gone_bounds, cost, cost_size, .. } = self.cols[second];
        let excess =
            cleaned(cost - ratio * first_cost, cost_size.max(self.cols[first].cost_size * ratio.abs()));
        if excess == 0.0 {
            let moderate = |bound: f64| bound.is_infinite() || bound.abs() < HUGE_BOUND;
            if [kept_bounds, gone_bounds].iter().all(|b| moderate(b.lower) && moderate(b.upper))
                && (1.0 / MAX_MERGED_RATIO..=MAX_MERGED_RATIO).contains(&ratio.abs())
            {
                self.drop_column(second);
                self.cols[first].bounds = kept_bounds.plus(gone_bounds.times(ratio));
                self.changed_cols.push(first);
                let (kept, gone) = (first, second);
                self.record.steps.push(Step::ParallelColumn { kept, gone, ratio, kept_bounds, gone_bounds });
            }
        } else if kept_bounds.end(excess * ratio.signum()).is_infinite() {
            self.fix_at_bound(second, -excess, Some((first, -ratio)))?;
        } else if gone_bounds.end(-excess).is_infinite() {
            self.fix_at_bound(first, excess * ratio.signum(), Some((second, -1.0 / ratio)))?;
        }
        Ok(())
    }
}
