//! Cuts the elimination tree into tasks and numbers the columns task by task.
//!
//! The first tasks are groups of whole subtrees, which depend on nothing. Above them, each large panel is a task, and so is
//! each run of small ones. Those go level by level, so that neighbouring tasks seldom wait for each other. Each takes
//! its turn soon after the groups beneath it, so that a long chain, as of the periods of a planning model, runs beside
//! the remaining groups. All of this follows from the pattern, whatever the number of threads.

use super::partition::{Partition, Time, WORTH_THREADS};
use super::tree::{NONE, Tree};
use std::ops::Range;

/// A panel is above the groups when its subtree has more than this share of the work. From tuning.
const GROUP_SHARE: f64 = 1.0 / 24.0;
/// In a large factor the share falls as far as this, so that each of the most threads gets several groups.
const LEAST_GROUP_SHARE: f64 = 1.0 / 96.0;
/// It does not fall below what takes this many seconds in a solve.
const GROUP_TIME: f64 = 2e-4;
/// Panels that take less than the first of these seconds to factorize share a task, until it takes the second.
const SMALL_PANEL_TIME: f64 = 2e-5;
const RUN_TIME: f64 = 2e-4;
/// The further groups that are begun before a task, so that those beneath it have time to end.
const LAG: usize = 2;
/// The seconds to join one lane's sum for one column, and the share of a solve that all of that may take.
const JOINING_TIME: f64 = 4e-9;
const JOINING_SHARE: f64 = 0.02;
/// The most threads in a factorization or a solve. Chosen and not measured.
const MAX_THREADS: usize = 32;
/// Sparse columns are sorted in windows of this many, which keeps their rows in cache. From tuning.
const SORT_WINDOW: usize = 2048;
/// Fewer columns than this are not sorted, since the processor learns their lengths anyway. From tuning.
const WORTH_SORTING: usize = 400;

/// Consecutive columns: first the sparse ones, then those of the panels.
#[derive(Default)]
pub(super) struct Task {
    pub columns: Range<usize>,
    pub sparse: Range<usize>,
    pub panels: Range<usize>,
    /// The first later column that it updates, or else the order of the matrix.
    pub first_row: usize,
    /// No group from this one on updates it.
    pub groups_beneath: usize,
}

pub(super) struct Schedule {
    pub tasks: Vec<Task>,
    /// How many of the tasks are groups.
    pub groups: usize,
    /// The tasks in the order in which threads claim them.
    pub turns: Vec<usize>,
    /// A solve deals the tasks out to this many sets of sums in turn.
    pub lanes: usize,
    /// The most threads that are of use in a factorization, and in a solve.
    pub useful_threads: usize,
    pub solving_threads: usize,
}

impl Schedule {
    pub fn first_top_column(&self) -> usize {
        self.tasks[self.groups - 1].columns.end
    }
}

/// The schedule, and the tree and the panels in its numbering.
pub(super) fn arrange(tree: Tree, partition: Partition) -> (Schedule, Tree, Vec<Range<usize>>) {
    let (n, total) = (tree.len(), partition.time);
    let solving_threads = ((total.solve / WORTH_THREADS.solve).ceil() as usize).clamp(1, MAX_THREADS);
    let threads =
        ((total.factor / WORTH_THREADS.factor).sqrt().ceil() as usize).clamp(solving_threads, MAX_THREADS);
    let group_share = (GROUP_TIME / total.solve).clamp(LEAST_GROUP_SHARE, GROUP_SHARE);
    if partition.panels.is_empty() && n < WORTH_SORTING {
        let tasks = vec![Task { columns: 0..n, sparse: 0..n, ..Task::default() }];
        return (
            Schedule { tasks, groups: 1, turns: vec![0], lanes: 1, useful_threads: 1, solving_threads: 1 },
            tree,
            Vec::new(),
        );
    }
    let mut builder = Builder::new(&tree);
    let groups = match threads {
        1 => {
            builder.take(0..n, &partition.panels);
            builder.end_task();
            1
        }
        _ => builder.share_out(&partition, group_share),
    };
    let Builder { mut tasks, sequence, panels, .. } = builder;
    let tree = tree.renumbered(&sequence);
    let turns = take_turns(&mut tasks, groups, &tree);
    let joining = JOINING_TIME * (n - tasks[groups - 1].columns.end) as f64;
    let lanes = match solving_threads.min(tasks.len()) {
        1 => 1,
        threads => {
            ((JOINING_SHARE * total.solve / joining) as usize).clamp(4, (2 * threads).min(MAX_THREADS))
        }
    };
    let (useful_threads, solving_threads) = (threads.min(tasks.len()), solving_threads.min(lanes));
    (Schedule { tasks, groups, turns, lanes, useful_threads, solving_threads }, tree, panels)
}

/// Finds what each task waits for, and gives the order of their turns.
fn take_turns(tasks: &mut [Task], groups: usize, tree: &Tree) -> Vec<usize> {
    let (mut turns, mut begun) = (Vec::with_capacity(tasks.len()), 0);
    for t in 0..tasks.len() {
        let columns = tasks[t].columns.clone();
        let later = tree.parent[columns.clone()]
            .iter()
            .map(|&parent| parent as usize)
            .filter(|&parent| parent >= columns.end);
        tasks[t].first_row = later.fold(tree.len(), usize::min);
        if t >= groups {
            let beneath = tasks[..groups]
                .iter()
                .rposition(|group| group.first_row < columns.end)
                .map_or(0, |last| last + 1);
            let end = groups.min(beneath + LAG).max(begun);
            turns.extend((std::mem::replace(&mut begun, end)..end).chain([t]));
            tasks[t].groups_beneath = beneath;
        }
    }
    turns.extend(begun..groups);
    turns
}

/// Sorts the ascending panels above the groups by the longest path down to a group.
fn by_level<'a>(tree: &Tree, panels: Vec<&'a Range<usize>>) -> Vec<&'a Range<usize>> {
    let mut levels: Vec<_> = panels.iter().map(|&panel| (0, panel)).collect();
    for k in 0..panels.len() {
        let parent = panels.partition_point(|panel| panel.end <= tree.parent[panels[k].end - 1] as usize);
        if parent < panels.len() {
            levels[parent].0 = levels[parent].0.max(levels[k].0 + 1);
        }
    }
    levels.sort_by_key(|&(level, _)| level);
    levels.into_iter().map(|(_, panel)| panel).collect()
}

fn share(part: Time, total: Time) -> f64 {
    (part.factor / total.factor).max(part.solve / total.solve)
}

/// The time of each subtree, and which columns are above the groups.
fn top_columns(tree: &Tree, partition: &Partition, group_share: f64) -> (Vec<Time>, Vec<bool>) {
    let mut times: Vec<_> = tree.below.iter().map(|&below| Time::of_column(below)).collect();
    for panel in &partition.panels {
        times[panel.clone()].fill(Time::default());
        times[panel.end - 1] = Time::of_panel(panel.len(), tree.below[panel.end - 1]);
    }
    for (j, &parent) in tree.parent.iter().enumerate().filter(|&(_, &parent)| parent != NONE) {
        let time = times[j];
        times[parent as usize].add(time);
    }
    let mut top = vec![false; tree.len()];
    for panel in &partition.panels {
        top[panel.clone()].fill(share(times[panel.end - 1], partition.time) > group_share);
    }
    (times, top)
}

struct Builder<'a> {
    tree: &'a Tree,
    /// The longest path from each column down to a leaf.
    level: Vec<u32>,
    tasks: Vec<Task>,
    /// The columns of finished tasks, then the sparse columns of the open one.
    sequence: Vec<u32>,
    /// The open task's panels, in the old numbering.
    waiting: Vec<Range<usize>>,
    panels: Vec<Range<usize>>,
}

impl<'a> Builder<'a> {
    fn new(tree: &'a Tree) -> Self {
        let mut level = vec![0; tree.len()];
        for (j, &parent) in tree.parent.iter().enumerate().filter(|&(_, &parent)| parent != NONE) {
            level[parent as usize] = level[parent as usize].max(level[j] + 1);
        }
        let sequence = Vec::with_capacity(tree.len());
        Self { tree, level, tasks: Vec::new(), sequence, waiting: Vec::new(), panels: Vec::new() }
    }

    /// Adds whole subtrees to the open task.
    fn take(&mut self, columns: Range<usize>, panels: &[Range<usize>]) {
        let (mut next, first) = (columns.start, panels.partition_point(|panel| panel.start < columns.start));
        for panel in panels[first..].iter().take_while(|panel| panel.start < columns.end) {
            self.sequence.extend(std::mem::replace(&mut next, panel.end) as u32..panel.start as u32);
            self.waiting.push(panel.clone());
        }
        self.sequence.extend(next as u32..columns.end as u32);
    }

    /// Makes all the tasks, and gives the number of groups.
    fn share_out(&mut self, partition: &Partition, group_share: f64) -> usize {
        let (tree, (times, top)) = (self.tree, top_columns(self.tree, partition, group_share));
        let above = by_level(tree, partition.panels.iter().filter(|panel| top[panel.start]).collect());
        let mut rank = vec![NONE; tree.len()];
        above.iter().zip(0..).for_each(|(&panel, k)| rank[panel.clone()].fill(k));
        // Each subtree, with the rank of the panel that waits for it.
        let (mut panels, mut subtrees, mut first, mut j) =
            (partition.panels.iter().peekable(), Vec::new(), 0, 0);
        while j < tree.len() {
            j = panels.next_if(|panel| panel.start == j).map_or(j + 1, |panel| panel.end);
            let parent = tree.parent[j - 1] as usize;
            if top[j - 1] {
                first = j;
            } else if top.get(parent).is_none_or(|&top| top) {
                subtrees
                    .push((rank.get(parent).copied().unwrap_or(NONE), std::mem::replace(&mut first, j)..j));
            }
        }
        subtrees.sort_by_key(|&(rank, _)| rank);
        let mut group = Time::default();
        for (_, columns) in subtrees {
            if share(group, partition.time) > group_share / 2.0 {
                group = Time::default();
                self.end_task();
            }
            group.add(times[columns.end - 1]);
            self.take(columns, &partition.panels);
        }
        self.end_task();
        let (groups, mut run) = (self.tasks.len(), 0.0);
        let time = |panel: &Range<usize>| Time::of_panel(panel.len(), tree.below[panel.end - 1]).factor;
        for (k, &panel) in above.iter().enumerate() {
            self.waiting.push(panel.clone());
            run += time(panel);
            if run > RUN_TIME
                || above.get(k + 1).is_none_or(|next| time(panel).max(time(next)) > SMALL_PANEL_TIME)
            {
                run = 0.0;
                self.end_task();
            }
        }
        groups
    }

    fn end_task(&mut self) {
        let sparse = self.tasks.last().map_or(0, |task| task.columns.end)..self.sequence.len();
        if self.tree.len() >= WORTH_SORTING {
            self.sort(sparse.clone());
        }
        let first_panel = self.panels.len();
        for panel in self.waiting.drain(..) {
            self.panels.push(self.sequence.len()..self.sequence.len() + panel.len());
            self.sequence.extend(panel.start as u32..panel.end as u32);
        }
        let columns = sparse.start..self.sequence.len();
        self.tasks.push(Task { columns, sparse, panels: first_panel..self.panels.len(), ..Task::default() });
    }

    /// Sorting by level and then by length makes neighbouring columns independent and their loops
    /// equally long, which the processor overlaps and predicts.
    fn sort(&mut self, sparse: Range<usize>) {
        let mut keys = Vec::new();
        for window in self.sequence[sparse].chunks_mut(SORT_WINDOW) {
            keys.extend(window.iter().map(|&j| {
                // Columns past the highest level keep their order, in which parents come later.
                let (level, below) = (self.level[j as usize], self.tree.below[j as usize].min(0xff));
                u64::from(if level < 1 << 23 { level << 8 | below } else { u32::MAX }) << 32 | u64::from(j)
            }));
            keys.sort_unstable();
            window.iter_mut().zip(keys.drain(..)).for_each(|(j, key)| *j = key as u32);
        }
    }
}
