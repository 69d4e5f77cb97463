//! The short columns at the bottom of the elimination tree, which are eliminated in closed form.
//!
//! Their pivots and entries lie in one array, and the analysis lists the place in it of every product that a
//! column subtracts. So a column is finished in one visit, with no search and no scratch:
//!
//! ```text
//! l_ij = a_ij / d_j,    a_ik ← a_ik − l_ij a_kj,    over the rows i ≥ k of column j
//! ```
//!
//! Where column k lies in a panel, the products are summed in a *slot*. Each group of subtrees has its own slots,
//! so a border that nearly every column meets, like the capacities of a planning model, is summed by all threads at once
//! and within their caches. The panel then adds one number from each group.

use super::graph::{accumulate, advance, span};
use super::structure::{Input, Lists, Panel, Structure};
use super::tree::NONE;
use crate::support::error::{Result, fail};
use crate::support::memory::{filled, reserve};
use std::ops::Range;

/// What a panel takes from a slot.
#[derive(Clone, Copy, Default)]
pub(super) struct Transfer {
    pub slot: u32,
    /// The place among the panel's values.
    pub offset: u32,
}

/// The array holds the entries of the sparse columns, then the pivots of all columns, and then the slots.
#[derive(Default)]
pub(super) struct Program {
    /// For each entry, its position among the caller's values, or `NONE` if it is fill.
    pub sources: Vec<u32>,
    /// Where the products go: for each column, the lower triangle of its rows by columns.
    pub targets: Vec<u32>,
    /// For each group and then for the end, its first target and its first slot.
    starts: Vec<[usize; 2]>,
    /// For each panel.
    pub transfers: Lists<Transfer>,
}

/// The products that a column with this many rows makes.
#[inline(always)]
pub(super) fn products(rows: usize) -> usize {
    rows * (rows + 1) / 2
}

/// An open-addressed table of one group's slots.
#[derive(Default)]
struct Slots {
    /// The column and the row of each slot of every group.
    entries: Vec<[u32; 2]>,
    /// The group's first slot. A place in `table` with an earlier one is empty.
    first: usize,
    /// One more than a slot.
    table: Vec<u32>,
}

impl Slots {
    /// Begins a group with at most `most` slots.
    fn begin(&mut self, most: usize) -> Result<()> {
        self.first = self.entries.len();
        if self.table.len() < 2 * most {
            self.table = filled(0, (2 * most).next_power_of_two(), "the factor")?;
        }
        reserve(&mut self.entries, most, "the factor")
    }

    #[inline(always)]
    fn of(&mut self, entry: [u32; 2]) -> usize {
        /// 2⁶⁴ divided by the golden ratio.
        const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;
        let mixed = (u64::from(entry[0]) << 32 | u64::from(entry[1])).wrapping_mul(MIXER);
        let mut at = (mixed >> (64 - self.table.len().ilog2())) as usize;
        while self.table[at] as usize > self.first {
            if self.entries[self.table[at] as usize - 1] == entry {
                return self.table[at] as usize - 1;
            }
            at = (at + 1) & (self.table.len() - 1);
        }
        self.entries.push(entry);
        self.table[at] = self.entries.len() as u32;
        self.entries.len() - 1
    }
}

impl Program {
    /// `structure` has its rows and its input. `panel_of` gives each column's panel, or `NONE`.
    pub fn new(structure: &Structure, panel_of: &[u32]) -> Result<Self> {
        let (rows, n) = (&structure.sparse_rows, structure.len());
        let (first_pivot, first_slot) = (rows.items.len(), rows.items.len() + n);
        let groups = &structure.schedule.tasks[..structure.schedule.groups];
        let count = |j: usize| products(span(&rows.start, j).len());
        let total: usize = groups.iter().flat_map(|group| group.sparse.clone()).map(count).sum();
        if first_slot + total >= NONE as usize {
            fail!(TooLarge, "the factor needs more than {NONE} row indices");
        }
        let (mut sources, mut targets) =
            (filled(0, first_pivot, "the factor")?, filled(0, total, "the factor")?);
        let (mut starts, mut slots) = (vec![[0, first_slot]], Slots::default());
        let (mut first_target, mut within) = (Vec::new(), Vec::new());
        for group in groups {
            let columns = group.sparse.clone();
            let is_root =
                |j: &usize| rows.of(*j).first().is_some_and(|&parent| !columns.contains(&(parent as usize)));
            slots.begin(columns.clone().filter(is_root).map(count).sum())?;
            let mut end = starts[starts.len() - 1][0];
            first_target.clear();
            first_target.extend(columns.clone().map(|j| (end, end += count(j)).0));
            // A column's rows past its parent are among the parent's, whose targets are therefore found first.
            for j in columns.clone().rev() {
                let (own, sources) = (rows.of(j), &mut sources[span(&rows.start, j)]);
                sources.fill(NONE);
                for &Input { row, position } in structure.input.of(j) {
                    sources[own.partition_point(|&i| i < row)] = position;
                }
                let mut at = first_target[j - columns.start];
                if is_root(&j) {
                    for (k, &column) in own.iter().enumerate() {
                        for &row in &own[k..] {
                            (targets[at], at) = ((first_slot + slots.of([column, row])) as u32, at + 1);
                        }
                    }
                } else if let Some((&parent, rest)) = own.split_first() {
                    let (parent, mut place) = (parent as usize, 0);
                    let (theirs, their_targets) = (rows.of(parent), first_target[parent - columns.start]);
                    (targets[at], at) = ((first_pivot + parent) as u32, at + 1);
                    within.clear();
                    for &row in rest {
                        while theirs[place] != row {
                            place += 1;
                        }
                        within.push(place);
                        (targets[at], at) = (rows.start[parent] + place as u32, at + 1);
                    }
                    for (k, &column) in within.iter().enumerate() {
                        let first =
                            their_targets + products(theirs.len()) - products(theirs.len() - column) - column;
                        for &row in &within[k..] {
                            (targets[at], at) = (targets[first + row], at + 1);
                        }
                    }
                }
            }
            starts.push([end, first_slot + slots.entries.len()]);
        }
        let transfers = transfers(structure, panel_of, &slots.entries, first_slot)?;
        Ok(Self { sources, targets, starts, transfers })
    }

    /// The length of the array.
    pub fn len(&self) -> usize {
        self.starts[self.starts.len() - 1][1]
    }

    /// A group's targets and its slots.
    pub fn of_group(&self, group: usize) -> (&[u32], Range<usize>) {
        let ([first_target, first_slot], [end_target, end_slot]) =
            (self.starts[group], self.starts[group + 1]);
        (&self.targets[first_target..end_target], first_slot..end_slot)
    }
}

/// Sorts the slots, each a column and a row, by panel. Those of one panel still ascend.
fn transfers(
    structure: &Structure,
    panel_of: &[u32],
    slots: &[[u32; 2]],
    first_slot: usize,
) -> Result<Lists<Transfer>> {
    let mut lists = Lists {
        start: vec![0; structure.panels.len() + 2],
        items: filled(Transfer::default(), slots.len(), "the factor")?,
    };
    slots.iter().for_each(|&[column, _]| lists.start[panel_of[column as usize] as usize + 2] += 1);
    accumulate(&mut lists.start);
    for (&[column, _], slot) in slots.iter().zip(0..) {
        lists.items[advance(&mut lists.start[panel_of[column as usize] as usize + 1])].slot = slot;
    }
    let mut place = vec![0; if slots.is_empty() { 0 } else { structure.len() }];
    for (k, panel) in structure.panels.iter().enumerate() {
        let Panel { columns, values, .. } = panel;
        let items = &mut lists.items[span(&lists.start, k)];
        if items.is_empty() {
            continue;
        }
        if values.len() >= NONE as usize {
            fail!(TooLarge, "a panel of the factor has more than {NONE} entries");
        }
        structure.place_rows(panel, &mut place);
        for Transfer { slot, offset } in items {
            let [column, row] = slots[*slot as usize];
            *offset = ((column as usize - columns.start) * panel.height()) as u32 + place[row as usize];
            *slot += first_slot as u32;
        }
    }
    Ok(lists)
}

/// Divides a column by its pivot, and subtracts its products.
///
/// # Safety
/// `entries` and `targets` must be one column's in `array`, and nothing else may touch them meanwhile.
#[inline(always)]
pub(super) unsafe fn eliminate(array: *mut f64, entries: Range<usize>, targets: *const u32, reciprocal: f64) {
    #[inline(always)]
    unsafe fn of_length(array: *mut f64, first: usize, len: usize, mut targets: *const u32, reciprocal: f64) {
        // SAFETY: as for the caller. No target is one of the column's own entries.
        unsafe {
            let column = std::slice::from_raw_parts_mut(array.add(first), len);
            for k in 0..len {
                let multiple = column[k] * reciprocal;
                for entry in &column[k..] {
                    *array.add(*targets as usize) -= entry * multiple;
                    targets = targets.add(1);
                }
                column[k] = multiple;
            }
        }
    }
    // SAFETY: as for the caller. The commonest lengths get loops that are written out.
    unsafe {
        match entries.len() {
            1 => of_length(array, entries.start, 1, targets, reciprocal),
            2 => of_length(array, entries.start, 2, targets, reciprocal),
            3 => of_length(array, entries.start, 3, targets, reciprocal),
            4 => of_length(array, entries.start, 4, targets, reciprocal),
            5 => of_length(array, entries.start, 5, targets, reciprocal),
            6 => of_length(array, entries.start, 6, targets, reciprocal),
            len => of_length(array, entries.start, len, targets, reciprocal),
        }
    }
}
