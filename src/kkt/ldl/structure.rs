//! The symbolic factorization: where each entry of the matrix and of L lies, and which earlier
//! panels update each panel.
//!
//! The numeric loops index by these arrays without checks, so they are built and verified here.

use super::graph::{accumulate, advance, inverse_permutation, span};
use super::schedule::{Schedule, arrange};
use super::sparse::Program;
use super::tree::{NONE, Tree};
use super::{Pattern, Plan};
use crate::support::error::{Result, fail};
use crate::support::memory::{collected, filled, repeated};
use std::ops::Range;

/// A column-major block. Its rows are its own columns, then the rows below.
pub(super) struct Panel {
    pub columns: Range<usize>,
    /// Positions in `Structure::panel_rows`.
    pub below: Range<usize>,
    /// Positions in the panels' values.
    pub values: Range<usize>,
    /// Positions in `Structure::panel_updates`.
    pub updates: Range<usize>,
    /// The panel that holds the first row below, if there is one.
    pub parent: Option<usize>,
}

impl Panel {
    #[inline(always)]
    pub fn width(&self) -> usize {
        self.columns.end - self.columns.start
    }

    #[inline(always)]
    pub fn height(&self) -> usize {
        self.width() + self.below.end - self.below.start
    }
}

/// An earlier panel, and the position of its first row in the columns it updates.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Update {
    pub source: u32,
    pub position: u32,
}

/// Consecutive sparse columns with the same number of entries.
#[derive(Clone, Copy, Default)]
pub(super) struct Batch {
    pub columns: u32,
    pub len: u32,
}

/// An entry of the reordered matrix, and its position among the caller's values.
#[derive(Clone, Copy, Default)]
pub(super) struct Input {
    pub row: u32,
    pub position: u32,
}

#[derive(Default)]
pub(super) struct Lists<T> {
    pub start: Vec<u32>,
    pub items: Vec<T>,
}

impl<T> Lists<T> {
    #[inline(always)]
    pub fn of(&self, j: usize) -> &[T] {
        &self.items[span(&self.start, j)]
    }
}

impl Lists<Input> {
    /// Empties the lists for which `keeps` does not hold.
    fn retain(&mut self, keeps: impl Fn(usize) -> bool) {
        let (mut first, mut kept) = (0, 0);
        for j in 0..self.start.len() - 1 {
            let end = self.start[j + 1] as usize;
            if end > first && keeps(j) {
                self.items.copy_within(first..end, kept);
                kept += end - first;
            }
            (first, self.start[j + 1]) = (end, kept as u32);
        }
        self.items.truncate(kept);
        self.items.shrink_to_fit();
    }
}

pub(super) struct Structure {
    /// Each column's place in a right-hand side.
    pub order: Vec<u32>,
    pub schedule: Schedule,
    /// The position of each column's diagonal among the caller's values.
    pub diagonal: Vec<u32>,
    /// For each column of a dense plan, how many rows follow its diagonal without a gap, as their values do
    /// among the caller's. Empty for any other plan.
    pub runs: Vec<u32>,
    /// The rest of the matrix below its diagonal, in the panels' columns.
    pub input: Lists<Input>,
    /// The ascending rows below each sparse column. A panel's columns have none.
    pub sparse_rows: Lists<u32>,
    /// For each task, its sparse columns.
    pub batches: Lists<Batch>,
    pub program: Program,
    pub panels: Vec<Panel>,
    pub widest_panel: usize,
    pub panel_rows: Vec<u32>,
    pub panel_updates: Vec<Update>,
}

/// A sparse column, or the panel around a column, during the walks up the tree.
#[derive(Clone, Copy)]
struct Node {
    /// The last column of the parent node.
    parent: u32,
    /// The latest row that was added, or the node's last column.
    latest: u32,
    cursor: u32,
    panel: u32,
}

impl Structure {
    pub fn new(plan: Plan, pattern: Pattern) -> Result<Self> {
        let Plan { tree, partition, is_dense, .. } = plan;
        let (sparse_entries, panel_rows) = (partition.sparse_entries, partition.panel_rows);
        if sparse_entries.max(panel_rows) >= NONE as usize {
            fail!(TooLarge, "the factor needs more than {NONE} row indices");
        }
        assert_eq!(pattern.order(), tree.len(), "the plan is for another pattern");
        let (schedule, tree, ranges) = arrange(tree, partition);
        let (runs, (input, left)) = match is_dense {
            true => in_given_order(pattern, &tree.order)?,
            false => (Vec::new(), reordered(pattern, &tree.order)?),
        };
        let mut structure = Self {
            order: Vec::new(),
            schedule,
            diagonal: tree.order.iter().map(|&v| pattern.start[v as usize] as u32).collect(),
            runs,
            input,
            sparse_rows: Lists { start: Vec::new(), items: filled(0, sparse_entries, "the factor")? },
            batches: Lists::default(),
            program: Program::default(),
            panels: Vec::with_capacity(ranges.len()),
            widest_panel: ranges.iter().map(Range::len).max().unwrap_or(0),
            panel_rows: filled(0, panel_rows, "the factor")?,
            panel_updates: Vec::new(),
        };
        let (mut nodes, last_column) = structure.lay_out(&tree, ranges);
        structure.find_rows(&mut nodes, &last_column, &left);
        let panel_of: Vec<u32> = nodes.iter().map(|node| node.panel).collect();
        drop((nodes, last_column, left));
        structure.batches = structure.find_batches(&tree.below);
        structure.order = tree.order;
        structure.program = Program::new(&structure, &panel_of)?;
        structure.input.retain(|j| panel_of[j] != NONE);
        Ok(structure)
    }

    pub fn len(&self) -> usize {
        self.order.len()
    }

    #[inline(always)]
    pub fn rows_below(&self, panel: &Panel) -> &[u32] {
        &self.panel_rows[panel.below.clone()]
    }

    /// The rows and the positions of the run below the diagonal of column `j`.
    #[inline(always)]
    pub fn run(&self, j: usize) -> [Range<usize>; 2] {
        let len = self.runs.get(j).map_or(0, |&len| len as usize);
        [j, self.diagonal[j] as usize].map(|diagonal| diagonal + 1..diagonal + 1 + len)
    }

    /// Writes the panel's own number for each of its rows.
    #[inline(always)]
    pub fn place_rows(&self, panel: &Panel, place: &mut [u32]) {
        place[panel.columns.clone()].iter_mut().zip(0..).for_each(|(place, row)| *place = row);
        self.rows_below(panel)
            .iter()
            .zip(panel.width() as u32..)
            .for_each(|(&i, row)| place[i as usize] = row);
    }

    /// Each row below the diagonal in which column `j` of the matrix has an entry, with the position of that.
    pub fn entries(&self, j: usize) -> impl Iterator<Item = (usize, usize)> {
        let sparse =
            self.sparse_rows.of(j).iter().zip(&self.program.sources[span(&self.sparse_rows.start, j)]);
        let listed = self.input.of(j).iter().map(|input| (&input.row, &input.position));
        sparse
            .filter(|&(_, &position)| position != NONE)
            .chain(listed)
            .map(|(&row, &position)| (row as usize, position as usize))
    }

    pub fn tallest_panel(&self) -> usize {
        self.panels.iter().map(Panel::height).max().unwrap_or(0)
    }

    fn find_batches(&self, below: &[u32]) -> Lists<Batch> {
        let mut batches = Lists { start: vec![0], items: Vec::new() };
        for task in &self.schedule.tasks {
            let alike = below[task.sparse.clone()].chunk_by(|a, b| a == b);
            batches.items.extend(alike.map(|lens| Batch { columns: lens.len() as u32, len: lens[0] }));
            batches.start.push(batches.items.len() as u32);
        }
        batches
    }

    /// Gives each node its room. Returns the nodes, and the last column of each column's node.
    fn lay_out(&mut self, tree: &Tree, ranges: Vec<Range<usize>>) -> (Vec<Node>, Vec<u32>) {
        let n = tree.len();
        let (mut last_column, mut panel_of): (Vec<u32>, _) = ((0..n as u32).collect(), vec![NONE; n]);
        for (columns, k) in ranges.iter().zip(0..) {
            last_column[columns.clone()].fill(columns.end as u32 - 1);
            panel_of[columns.clone()].fill(k);
        }
        let (mut rows, mut values) = (0, 0);
        for columns in ranges {
            let last = columns.end - 1;
            let below = rows..rows + tree.below[last] as usize;
            let room = values..values + columns.len() * (columns.len() + below.len());
            (rows, values) = (below.end, room.end);
            let parent = panel_of.get(tree.parent[last] as usize).map(|&k| k as usize);
            self.panels.push(Panel { columns, below, values: room, updates: 0..0, parent });
        }
        let mut start = repeated(0, n + 1);
        let nodes = (0..n).map(|j| {
            let panel = self.panels.get(panel_of[j] as usize);
            start[j + 1] = start[j] + if panel.is_some() { 0 } else { tree.below[j] };
            Node {
                parent: last_column.get(tree.parent[j] as usize).copied().unwrap_or(NONE),
                latest: j as u32,
                cursor: panel.map_or(start[j], |panel| panel.below.start as u32),
                panel: panel_of[j],
            }
        });
        let nodes = collected(nodes);
        self.sparse_rows.start = start;
        (nodes, last_column)
    }

    /// Row `i` of L is the union of the paths from the matrix's entries in that row up to `i`.
    fn find_rows(&mut self, nodes: &mut [Node], last_column: &[u32], left: &Lists<u32>) {
        let (mut first, mut first_update) = (0, 0);
        for (row, (&last, i)) in last_column.iter().zip(0u32..).enumerate() {
            for &k in left.of(row) {
                let mut source = last_column[k as usize];
                while source != last && nodes[source as usize].latest != i {
                    let node = &mut nodes[source as usize];
                    if node.panel == NONE {
                        self.sparse_rows.items[advance(&mut node.cursor)] = i;
                    } else {
                        if node.latest < first {
                            self.panel_updates.push(Update { source: node.panel, position: node.cursor });
                        }
                        self.panel_rows[advance(&mut node.cursor)] = i;
                    }
                    (node.latest, source) = (i, node.parent);
                }
            }
            if i == last {
                first = i + 1;
                if let Some(panel) = self.panels.get_mut(nodes[row].panel as usize) {
                    panel.updates = first_update..self.panel_updates.len();
                    first_update = panel.updates.end;
                    // The latest sources come last, so that a panel starts before they are finished.
                    self.panel_updates[panel.updates.clone()].sort_unstable();
                }
            }
        }
        let is_full = |j: usize| match self.panels.get(nodes[j].panel as usize) {
            Some(panel) => nodes[panel.columns.end - 1].cursor as usize == panel.below.end,
            None => nodes[j].cursor == self.sparse_rows.start[j + 1],
        };
        assert!((0..nodes.len()).all(is_full), "the plan is for another pattern");
    }
}

/// A matrix without its diagonal: by columns, and the columns of each row.
type Entries = (Lists<Input>, Lists<u32>);

/// The runs of a dense plan, and its other entries. Each row of its factor is full, as if it began in column 0.
fn in_given_order(pattern: Pattern, order: &[u32]) -> Result<(Vec<u32>, Entries)> {
    let n = order.len() as u32;
    assert!(order.iter().copied().eq(0..n), "a dense plan keeps its order");
    let run = |j: u32| {
        let below = &pattern.column(j as usize)[1..];
        match below.iter().zip(j + 1..).fold(true, |all, (&i, next)| all & (i == next)) {
            true => below.len() as u32,
            false => below.iter().zip(j + 1..).take_while(|&(&i, next)| i == next).count() as u32,
        }
    };
    let runs: Vec<u32> = (0..n).map(run).collect();
    let count = pattern.entries() - runs.iter().map(|&run| run as usize + 1).sum::<usize>();
    if pattern.entries() >= NONE as usize {
        fail!(TooLarge, "the matrix to factorize has more than {NONE} entries");
    }
    let mut columns = Lists { start: vec![0], items: filled(Input::default(), count, "the factor")? };
    columns.items.clear();
    for (j, &run) in runs.iter().enumerate() {
        let rest = pattern.start[j] + 1 + run as usize..pattern.start[j + 1];
        columns.items.extend(rest.map(|at| Input { row: pattern.index[at], position: at as u32 }));
        columns.start.push(columns.items.len() as u32);
    }
    let rows = Lists { start: [0].into_iter().chain(0..n).collect(), items: vec![0; order.len()] };
    Ok((runs, (columns, rows)))
}

fn reordered(pattern: Pattern, order: &[u32]) -> Result<Entries> {
    let (n, place) = (order.len(), inverse_permutation(order));
    let entries = |j: usize| {
        let (place, own) = (&place, place[j]);
        pattern.column(j)[1..].iter().map(move |&i| (own.max(place[i as usize]), own.min(place[i as usize])))
    };
    let count = pattern.entries() - n;
    let mut columns =
        Lists { start: repeated(0, n + 2), items: filled(Input::default(), count, "the factor")? };
    let mut rows = Lists { start: repeated(0, n + 2), items: filled(0, count, "the factor")? };
    (0..n).flat_map(entries).for_each(|(row, column)| {
        columns.start[column as usize + 2] += 1;
        rows.start[row as usize + 2] += 1;
    });
    accumulate(&mut columns.start);
    accumulate(&mut rows.start);
    for j in 0..n {
        for ((row, column), position) in entries(j).zip(pattern.start[j] as u32 + 1..) {
            columns.items[advance(&mut columns.start[column as usize + 1])] = Input { row, position };
            rows.items[advance(&mut rows.start[row as usize + 1])] = column;
        }
    }
    Ok((columns, rows))
}
