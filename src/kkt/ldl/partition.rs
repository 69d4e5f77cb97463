//! Divides the columns into sparse ones and dense panels, and models the time that each takes.
//!
//! A panel is a chain of consecutive columns of the elimination tree, or siblings with equal rows,
//! stored with the rows of its last column. Every descendant of a sparse column is sparse.

use super::Cost;
use super::sparse::products;
use super::tree::{NONE, Tree};
use std::ops::Range;

/// A subtree whose columns have at most this many entries stays sparse. From tuning.
const SHORT_COLUMN: u32 = 10;
/// So does a chain with no more flops than this, if it has no panel beneath it. From tuning.
const SPARSE_CHAIN_FLOPS: f64 = 1500.0;
/// A factor with no more flops than this has no panels. From tuning.
const SPARSE_FACTOR_FLOPS: f64 = 8000.0;
/// Wide chains are cut into panels of an eighth of their height, within these bounds. From tuning: wider
/// panels make quicker products, and narrower ones store fewer zeros and give threads more to share.
pub(super) const PANEL_WIDTH: Range<usize> = 64..256;

/// Time on one core of the reference machine, for a factorization and for a solve.
#[derive(Clone, Copy, Default)]
pub(super) struct Time {
    pub factor: f64,
    pub solve: f64,
}

/// In seconds.
const NANOSECOND: f64 = 1e-9;

// The cost model, in nanoseconds. It was fitted to 29 matrices from the public test sets on the reference
// machine, an AMD EPYC (Zen 3) with two cores. benchmarks/factorization/run fits it again.

/// Each sparse column.
const COLUMN: Time = Time { factor: 10.0, solve: 6.0 };
/// Each entry of a sparse column.
const COLUMN_ENTRY: Time = Time { factor: 2.0, solve: 0.7 };
/// Each pair of entries of a sparse column, which update a later one.
const COLUMN_UPDATE: f64 = 1.0;
/// Each panel.
const PANEL: Time = Time { factor: 470.0, solve: 70.0 };
/// Each row below a panel.
const PANEL_ROW: f64 = 32.0;
/// Each entry of a panel.
const PANEL_ENTRY: Time = Time { factor: 1.7, solve: 0.46 };
/// Each pair of rows below a panel, whose update is scattered into a later one.
const PANEL_SCATTER: f64 = 0.16;
/// Each floating-point operation in a panel's products.
const PANEL_FLOP: f64 = 0.035;

/// The same in seconds.
const FLOP_TIME: f64 = PANEL_FLOP * NANOSECOND;
/// Threads join a factorization, and a solve, that would take more seconds than this on one core. From tuning.
pub(super) const WORTH_THREADS: Time = Time { factor: 1e-3, solve: 2e-4 };
/// What the reference machine's second core gains.
const SPEEDUP: Time = Time { factor: 1.8, solve: 1.6 };
/// Stored entries that fit the reference machine's last-level cache of 32 MB.
pub(super) const CACHED_ENTRIES: usize = 4_000_000;
/// How much longer a solve takes there over the entries that do not fit.
const UNCACHED_PENALTY: f64 = 1.0;

/// The multiple by which a solve is slower for a factor of `stored` entries than for one in cache.
pub(super) fn cache_penalty(stored: usize) -> f64 {
    1.0 + UNCACHED_PENALTY * (1.0 - CACHED_ENTRIES as f64 / stored.max(CACHED_ENTRIES) as f64)
}

impl Time {
    /// The seconds for a sparse column with `below` entries under its diagonal.
    pub fn of_column(below: u32) -> Self {
        let below = below as f64;
        Self {
            factor: (COLUMN.factor + COLUMN_ENTRY.factor * below + COLUMN_UPDATE * below * below)
                * NANOSECOND,
            solve: (COLUMN.solve + COLUMN_ENTRY.solve * below) * NANOSECOND,
        }
    }

    /// The seconds for a panel of width w with b rows below it. It has w (b + w/2) entries, and its
    /// elimination takes w (b² + b w + w²/3) flops.
    pub fn of_panel(width: usize, below: u32) -> Self {
        let (width, below) = (width as f64, below as f64);
        let entries = width * (below + width / 2.0);
        let flops = width * (below * below + below * width + width * width / 3.0);
        let overhead =
            PANEL.factor + PANEL_ROW * below + PANEL_ENTRY.factor * entries + PANEL_SCATTER * below * below;
        Self {
            factor: overhead * NANOSECOND + flops * FLOP_TIME,
            solve: (PANEL.solve + PANEL_ENTRY.solve * entries) * NANOSECOND,
        }
    }

    pub fn add(&mut self, other: Self) {
        self.factor += other.factor;
        self.solve += other.solve;
    }
}

/// The part of a large factorization's modelled time that goes into dense products.
pub(in crate::kkt) fn product_time(flops: f64) -> f64 {
    flops * FLOP_TIME / SPEEDUP.factor
}

pub(super) struct Partition {
    /// Ascending ranges of columns. Columns in none are sparse.
    pub panels: Vec<Range<usize>>,
    /// On one core.
    pub time: Time,
    pub cost: Cost,
    pub sparse_entries: usize,
    pub sparse_products: usize,
    pub panel_entries: usize,
    pub panel_rows: usize,
}

impl Partition {
    pub fn new(tree: &Tree) -> Self {
        let flops = flops_of(&tree.below);
        let panels = if flops > SPARSE_FACTOR_FLOPS { panels(tree) } else { Vec::new() };
        let (mut time, mut sparse_entries, mut panel_entries, mut panel_rows) = (Time::default(), 0, 0, 0);
        let (mut next, mut sparse_products) = (0, 0);
        for panel in panels.iter().chain([&(tree.len()..tree.len())]) {
            for &below in &tree.below[next..panel.start] {
                time.add(Time::of_column(below));
                sparse_entries += below as usize;
                sparse_products += products(below as usize);
            }
            if let Some(&below) = tree.below[panel.clone()].last() {
                time.add(Time::of_panel(panel.len(), below));
                panel_entries += panel.len() * (panel.len() + below as usize);
                panel_rows += below as usize;
            }
            next = panel.end;
        }
        time.solve *= cache_penalty(panel_entries + sparse_entries);
        let threaded = |time: f64, least: f64, speedup: f64| {
            if panels.is_empty() { time } else { time.min(least).max(time / speedup) }
        };
        let cost = Cost {
            nonzeros: tree.below.iter().map(|&below| below as usize + 1).sum(),
            flops,
            factor_time: threaded(time.factor, WORTH_THREADS.factor, SPEEDUP.factor),
            solve_time: threaded(time.solve, WORTH_THREADS.solve, SPEEDUP.solve),
        };
        Self { panels, time, cost, sparse_entries, sparse_products, panel_entries, panel_rows }
    }
}

fn flops_of(below: &[u32]) -> f64 {
    below.iter().map(|&below| (below as f64 + 1.0) * (below as f64 + 1.0)).fold(0.0, |sum, flops| sum + flops)
}

/// Marks the parent of a chain, so that marks spread to all ancestors as chains are visited in order.
fn mark_parent(tree: &Tree, chain: &Range<usize>, marks: &mut [bool]) {
    if tree.parent[chain.end - 1] != NONE {
        marks[tree.parent[chain.end - 1] as usize] = true;
    }
}

fn panels(tree: &Tree) -> Vec<Range<usize>> {
    let (mut panels, mut above_panel) = (Vec::new(), vec![false; tree.len()]);
    for chain in chains(tree) {
        if !above_panel[chain.clone()].contains(&true)
            && flops_of(&tree.below[chain.clone()]) <= SPARSE_CHAIN_FLOPS
        {
            continue;
        }
        mark_parent(tree, &chain, &mut above_panel);
        let height = chain.len() + tree.below[chain.end - 1] as usize;
        let width = (height / 8).next_multiple_of(32).clamp(PANEL_WIDTH.start, PANEL_WIDTH.end);
        let width = chain.len().div_ceil(chain.len().div_ceil(width)).next_multiple_of(8);
        panels.extend(chain.clone().step_by(width).map(|first| first..chain.end.min(first + width)));
    }
    panels
}

/// The supernodes above the short columns, each merged with its parent where a few stored zeros
/// cost less than a separate update: the relaxed supernodes of Ashcraft and Grimes (1989).
fn chains(tree: &Tree) -> Vec<Range<usize>> {
    let Tree { parent, below, .. } = tree;
    let (mut chains, mut above_long) = (Vec::<Range<usize>>::new(), vec![false; tree.len()]);
    let (mut end, mut zeros) = (0, 0.0);
    while end < tree.len() {
        let first = end;
        end += 1;
        while parent[end - 1] == end as u32 && below[end - 1] == below[end] + 1 {
            end += 1;
        }
        if below[first] <= SHORT_COLUMN && !above_long[first..end].contains(&true) {
            continue;
        }
        if end == first + 1 {
            end += twins(tree, first);
        }
        mark_parent(tree, &(first..end), &mut above_long);
        if let Some(child) = chains.last_mut().filter(|c| c.end == first && parent[first - 1] == first as u32)
        {
            let (rows, height) = (below[first - 1] as f64, below[first] as f64 + 1.0);
            zeros += child.len() as f64 * (height - rows);
            if zeros * zero_time(height) <= separate_time(rows) {
                child.end = end;
                continue;
            }
        }
        zeros = 0.0;
        chains.push(first..end);
    }
    chains
}

/// How many of the columns after `first` join its panel because they have the same rows, as the
/// columns of a dense A do. Each alone would make an update of rank one.
fn twins(Tree { parent, below, .. }: &Tree, first: usize) -> usize {
    let (up, rows) = (parent[first] as usize, below[first]);
    // A column with one row more than its parent has exactly its parent's rows.
    if rows <= SHORT_COLUMN || rows != below[up] + 1 {
        return 0;
    }
    // Between twins the panel stores zeros. The last child is left to join its parent.
    let width = (rows as usize / 4).next_multiple_of(8).min(PANEL_WIDTH.start);
    (first + 1..up - 1)
        .take(width - 1)
        .take_while(|&j| parent[j] == parent[first] && below[j] == rows)
        .count()
}

/// Nanoseconds that a stored zero adds to a factorization and its solves. From tuning.
fn zero_time(height: f64) -> f64 {
    4.0 + 0.06 * height
}

/// Nanoseconds that a panel with this many rows below it costs, apart from its entries. From tuning.
fn separate_time(rows: f64) -> f64 {
    300.0 + 12.0 * rows + 0.2 * rows * rows
}
