//! Forward and backward substitution, in double precision whatever the panels hold.
//!
//! Threads claim the tasks in turn, and then in reverse. Going forward, a task adds what it owes to the columns above
//! the groups into the sums of its *lane*, and such a column joins the lanes' sums when its turn comes. The lanes follow
//! from the pattern, so any number of threads gives the same bits. A large panel above the groups takes its rows in
//! stages, each a few times as long as the last, so that many panels of one chain overlap.

use super::factor::Factor;
use super::partition::CACHED_ENTRIES;
use super::real::Real;
use super::schedule::{Schedule, Task};
use super::structure::{Batch, Panel, Structure};
use super::substitution::{backward_columns, forward_columns};
use crate::support::memory;
use crate::support::parallel::{Member, Pool, Shared};
use pulp::{Arch, Simd, WithSimd};
use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// A stage ends this many times as far down its panel as the last. From tuning on dense factors.
const STAGE_GROWTH: usize = 4;
/// A stage has at least this many entries, unless it is the only one. It then takes about as long as a handover.
const LEAST_STAGE: usize = 2048;
/// The numbers that pass through the cache between two solves, for each column of the factor: the iteration's vectors.
const ITERATE_ENTRIES: usize = 20;
/// Taller panels have columns long enough for the processor's own prefetcher. From tuning.
const SHORT_PANEL: usize = 512;

/// The progress of a task that has gone forward, and of one that has gone backward too. Until then it is the
/// first row that the task has yet to add to.
const FORWARD: usize = usize::MAX - 1;
const SOLVED: usize = usize::MAX;

/// On a cache line of its own.
#[derive(Default)]
#[repr(align(64))]
struct Counter(AtomicUsize);

pub(super) struct Vectors {
    arch: Arch,
    /// The solution in the factor's order, whose end is the first lane's sums. The other lanes' follow, and are
    /// zero between solves.
    x: Vec<f64>,
    /// For each thread, a value for each row of a panel.
    gathered: Vec<Vec<f64>>,
    progress: Vec<Counter>,
    /// Of a right-hand side.
    pub least_len: usize,
}

impl Vectors {
    pub fn new(structure: &Structure, pool: &Pool) -> Self {
        let (schedule, tallest) = (&structure.schedule, structure.tallest_panel());
        let top = structure.len() - schedule.first_top_column();
        Self {
            arch: Arch::new(),
            x: memory::repeated(0.0, structure.len() + (schedule.lanes - 1) * top),
            gathered: (0..pool.size.min(schedule.solving_threads)).map(|_| vec![0.0; tallest]).collect(),
            progress: schedule.tasks.iter().map(|_| Counter::default()).collect(),
            least_len: structure.len(),
        }
    }

    /// Solves in place, in the original order and scale.
    pub fn solve<T: Real>(
        &mut self,
        structure: &Structure,
        factor: &Factor,
        panels: &[T],
        rhs: &mut [f64],
        pool: &mut Pool,
    ) {
        let (schedule, top) = (&structure.schedule, structure.schedule.first_top_column());
        assert!(rhs.len() >= self.least_len);
        let threads = pool.muster(pool.size.min(schedule.solving_threads));
        self.gathered.resize_with(threads.max(self.gathered.len()), || vec![0.0; structure.tallest_panel()]);
        self.x[top..structure.len()].fill(0.0);
        if threads > 1 {
            schedule
                .tasks
                .iter()
                .zip(&mut self.progress)
                .for_each(|(task, progress)| *progress.0.get_mut() = task.first_row);
        }
        let (x, rhs, progress, claims) =
            (Shared::new(&mut self.x), Shared::new(rhs), &self.progress[..], Counter::default());
        let run = Run {
            structure,
            factor,
            panels,
            x,
            rhs,
            top,
            is_shared: threads > 1,
            is_uncached: panels.len() + ITERATE_ENTRIES * structure.len() > CACHED_ENTRIES / 2,
            progress,
            claims,
        };
        let (arch, gathered) = (self.arch, Shared::new(&mut self.gathered));
        pool.run(threads, &|member| {
            // SAFETY: each member takes the buffer of its own number.
            let gathered = unsafe { &mut gathered.part_mut(member.id..member.id + 1)[0] };
            arch.dispatch(Sweeps {
                run: &run,
                member,
                gathered,
                first_open: schedule.groups,
                first_open_group: 0,
                first_solved: schedule.tasks.len(),
            });
        });
    }
}

/// One solve. A task touches only its own columns and its lane's sums going forward, and reads only solved rows
/// going backward.
struct Run<'a, T> {
    structure: &'a Structure,
    factor: &'a Factor,
    panels: &'a [T],
    x: Shared<'a, f64>,
    rhs: Shared<'a, f64>,
    /// The first column above the groups.
    top: usize,
    is_shared: bool,
    /// A solve and the work between two fill much of the cache, which other cores use too.
    is_uncached: bool,
    progress: &'a [Counter],
    claims: Counter,
}

/// Where a lane keeps the sum of a row.
#[derive(Clone, Copy)]
struct Lane {
    /// Earlier rows are the task's own.
    top: usize,
    offset: usize,
}

impl Lane {
    #[inline(always)]
    fn place(self, row: u32) -> usize {
        row as usize + std::hint::select_unpredictable(row as usize >= self.top, self.offset, 0)
    }
}

/// One thread's part of a solve.
struct Sweeps<'a, T> {
    run: &'a Run<'a, T>,
    member: &'a Member<'a>,
    gathered: &'a mut [f64],
    /// It has seen that the groups before the first of these have gone forward, and the other tasks before the
    /// second. Those from the third on are solved.
    first_open_group: usize,
    first_open: usize,
    first_solved: usize,
}

impl<T: Real> WithSimd for Sweeps<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let (run, Schedule { tasks, turns, .. }) = (self.run, &self.run.structure.schedule);
        for alone in 0.. {
            let claimed = if run.is_shared { run.claims.0.fetch_add(1, Relaxed) } else { alone };
            match (2 * turns.len() - 1).checked_sub(claimed) {
                _ if claimed < turns.len() => self.forward(simd, claimed),
                Some(turn) => self.backward(simd, turns[turn], &tasks[turns[turn]]),
                None => return,
            }
        }
    }
}

impl<T: Real> Sweeps<'_, T> {
    #[inline(always)]
    fn await_progress(&self, t: usize, least: usize) {
        if self.run.is_shared {
            self.member.wait(|| self.run.progress[t].0.load(Acquire) >= least);
        }
    }

    /// Waits until no earlier task has anything to add to the columns of task `t`.
    #[inline(always)]
    fn await_sums(&mut self, t: usize, task: &Task) {
        if self.run.is_shared {
            while self.first_open_group < task.groups_beneath {
                self.await_progress(self.first_open_group, FORWARD);
                self.first_open_group += 1;
            }
            for earlier in self.first_open..t {
                self.await_progress(earlier, task.columns.end);
                if earlier == self.first_open && self.run.progress[earlier].0.load(Acquire) >= FORWARD {
                    self.first_open += 1;
                }
            }
        }
    }

    /// Waits until the columns from `row` on are solved.
    #[inline(always)]
    fn await_solution(&mut self, row: usize) {
        while self.run.is_shared && self.run.structure.schedule.tasks[self.first_solved - 1].columns.end > row
        {
            self.first_solved -= 1;
            self.await_progress(self.first_solved, SOLVED);
        }
    }

    #[inline(always)]
    fn announce(&self, t: usize, progress: usize) {
        self.run.progress[t].0.store(progress, Release);
    }

    #[inline(always)]
    fn forward<S: Simd>(&mut self, simd: S, turn: usize) {
        let (run, schedule) = (self.run, &self.run.structure.schedule);
        let (t, task) = (schedule.turns[turn], &schedule.tasks[schedule.turns[turn]]);
        let (is_top, lane_len) = (t >= schedule.groups, run.structure.len() - run.top);
        let lane = Lane { top: run.top.max(task.columns.end), offset: turn % schedule.lanes * lane_len };
        if let Some(before) = turn.checked_sub(schedule.lanes) {
            self.await_progress(schedule.turns[before], FORWARD);
        }
        if is_top {
            self.await_sums(t, task);
        }
        run.take_in(task.columns.clone(), is_top);
        match lane.offset {
            0 => run.forward_sparse(t, |row| row as usize),
            _ => run.forward_sparse(t, |row| lane.place(row)),
        }
        for k in task.panels.clone() {
            let panel = &run.structure.panels[k];
            let (values, rows, width) =
                (&run.panels[panel.values.clone()], run.structure.rows_below(panel), panel.width());
            // SAFETY: the panel is this task's.
            let own = unsafe { run.x.part_mut(panel.columns.clone()) };
            self.gathered[..width].copy_from_slice(own);
            self.gathered[width..panel.height()].fill(0.0);
            let mut stage = 0..run.first_stage(is_top && task.panels.len() == 1, panel);
            loop {
                forward_columns(
                    simd,
                    values,
                    width,
                    stage.clone(),
                    &mut self.gathered[..panel.height()],
                    run.asks_ahead(panel),
                );
                let first = stage.start.max(width);
                for (&i, sum) in rows[first - width..].iter().zip(&self.gathered[first..stage.end]) {
                    // SAFETY: rows are in range, and their tasks wait for this stage.
                    unsafe { *run.x.pointer().add(lane.place(i)) += sum };
                }
                let Some(&next_row) = rows.get(stage.end - width) else { break };
                self.announce(t, next_row as usize);
                stage = stage.end..stage_end(panel, STAGE_GROWTH * stage.end);
            }
            own.copy_from_slice(&self.gathered[..width]);
        }
        self.announce(t, FORWARD);
    }

    #[inline(always)]
    fn backward<S: Simd>(&mut self, simd: S, t: usize, task: &Task) {
        let (run, has_stages) = (self.run, t >= self.run.structure.schedule.groups && task.panels.len() == 1);
        self.await_progress(t, FORWARD);
        if !has_stages {
            self.await_solution(task.first_row);
        }
        for k in task.panels.clone().rev() {
            let panel = &run.structure.panels[k];
            let (values, rows, width) =
                (&run.panels[panel.values.clone()], run.structure.rows_below(panel), panel.width());
            // SAFETY: the panel is this task's.
            let own = unsafe { run.x.part_mut(panel.columns.clone()) };
            let reciprocals = &run.factor.reciprocals[panel.columns.clone()];
            self.gathered.iter_mut().zip(own.iter().zip(reciprocals)).for_each(|(to, (x, r))| *to = x * r);
            let (first_end, mut end) = (run.first_stage(has_stages, panel), panel.height());
            while end > 0 {
                let ends =
                    std::iter::successors(Some(first_end), |end| Some(stage_end(panel, STAGE_GROWTH * end)));
                let start = ends.take_while(|&earlier| earlier < end).last().unwrap_or(0);
                let first = start.max(width);
                if let Some(&row) = rows.get(first - width).filter(|_| has_stages) {
                    self.await_solution(row as usize);
                }
                for (&i, to) in rows[first - width..].iter().zip(&mut self.gathered[first..end]) {
                    // SAFETY: rows are in range, and these are solved.
                    *to = unsafe { *run.x.pointer().add(i as usize) };
                }
                backward_columns(
                    simd,
                    values,
                    width,
                    start..end,
                    &mut self.gathered[..panel.height()],
                    run.asks_ahead(panel),
                );
                end = start;
            }
            own.copy_from_slice(&self.gathered[..width]);
        }
        run.backward_sparse(t);
        self.announce(t, SOLVED);
        run.give_out(task.columns.clone());
    }
}

/// `end`, or the panel's height if that leaves too little for another stage.
#[inline(always)]
fn stage_end(panel: &Panel, end: usize) -> usize {
    if panel.height().saturating_sub(end) * panel.width() < LEAST_STAGE { panel.height() } else { end }
}

/// Runs `$body` with the number `$len`, which is a constant in the commonest cases, so that its loops are written out.
macro_rules! unrolled {
    ($len:ident, $body:block) => {
        unrolled!($len, $body, 1 2 3 4 5 6)
    };
    ($len:ident, $body:block, $($constant:literal)*) => {
        match $len as usize {
            $($constant => {
                let $len: usize = $constant;
                $body
            })*
            $len => $body,
        }
    };
}

impl<T> Run<'_, T> {
    #[inline(always)]
    fn asks_ahead(&self, panel: &Panel) -> bool {
        self.is_uncached && panel.height() <= SHORT_PANEL
    }

    /// Where a panel's first stage ends: with the rows of its parent, if there are several.
    #[inline(always)]
    fn first_stage(&self, has_stages: bool, panel: &Panel) -> usize {
        let Some(parent) = panel.parent.filter(|_| has_stages && self.structure.schedule.lanes > 1) else {
            return panel.height();
        };
        let end = self.structure.panels[parent].columns.end as u32;
        stage_end(panel, panel.width() + self.structure.rows_below(panel).partition_point(|&i| i < end))
    }

    /// Reads the right-hand side of these columns, and adds the lanes' sums if they are above the groups.
    #[inline(never)]
    fn take_in(&self, columns: Range<usize>, is_top: bool) {
        // SAFETY: the columns are the caller's, as are their entries of the right-hand side and of each lane.
        unsafe {
            let (x, order) = (self.x.part_mut(columns.clone()), &self.structure.order[columns.clone()]);
            let given = order.iter().map(|&v| *self.rhs.pointer().add(v as usize));
            let put = |x: &mut f64, value: f64| *x = if is_top { *x + value } else { value };
            match self.factor.scale.get(columns.clone()) {
                Some(scale) => {
                    x.iter_mut().zip(given).zip(scale).for_each(|((x, value), scale)| put(x, value * scale))
                }
                None => x.iter_mut().zip(given).for_each(|(x, value)| put(x, value)),
            }
            for lane in (1..self.structure.schedule.lanes).filter(|_| is_top) {
                let offset = lane * (self.structure.len() - self.top);
                let sums = self.x.part_mut(columns.start + offset..columns.end + offset);
                x.iter_mut().zip(sums).for_each(|(x, sum)| *x += std::mem::take(sum));
            }
        }
    }

    /// Writes the solution of these columns.
    #[inline(never)]
    fn give_out(&self, columns: Range<usize>) {
        // SAFETY: the columns are solved, and the order has no repeats, so no other task writes these entries.
        unsafe {
            let solved = self.x.part(columns.clone()).iter().zip(&self.structure.order[columns.clone()]);
            match self.factor.scale.get(columns) {
                Some(scale) => solved
                    .zip(scale)
                    .for_each(|((x, &v), scale)| *self.rhs.pointer().add(v as usize) = x * scale),
                None => solved.for_each(|(&x, &v)| *self.rhs.pointer().add(v as usize) = x),
            }
        }
    }

    // Kept out of the vectorized caller: these loops are too short to gain from gathers.
    #[inline(never)]
    fn forward_sparse(&self, t: usize, place: impl Fn(u32) -> usize) {
        let Structure { sparse_rows, batches, schedule, .. } = self.structure;
        let (x, rows, values) = (self.x.pointer(), sparse_rows.items.as_ptr(), self.factor.sparse.as_ptr());
        let mut j = schedule.tasks[t].sparse.start;
        let mut at = sparse_rows.start[j] as usize;
        for &Batch { columns, len } in batches.of(t) {
            // SAFETY: positions and rows are in range, and the rows' tasks wait for this one.
            unrolled!(len, {
                for _ in 0..columns {
                    let known = unsafe { *x.add(j) };
                    for k in 0..len {
                        unsafe { *x.add(place(*rows.add(at + k))) -= *values.add(at + k) * known };
                    }
                    (j, at) = (j + 1, at + len);
                }
            });
        }
    }

    #[inline(never)]
    fn backward_sparse(&self, t: usize) {
        let Structure { sparse_rows, batches, schedule, .. } = self.structure;
        let (x, rows, values) = (self.x.pointer(), sparse_rows.items.as_ptr(), self.factor.sparse.as_ptr());
        let (mut j, reciprocals) = (schedule.tasks[t].sparse.end, self.factor.reciprocals.as_ptr());
        let mut at = sparse_rows.start[j] as usize;
        for &Batch { columns, len } in batches.of(t).iter().rev() {
            // SAFETY: positions and rows are in range, and the rows are solved.
            unrolled!(len, {
                for _ in 0..columns {
                    (j, at) = (j - 1, at - len);
                    let mut own = unsafe { *x.add(j) * *reciprocals.add(j) };
                    // The nearest row was solved last, so it is used last.
                    for k in (0..len).rev() {
                        own -= unsafe { *values.add(at + k) * *x.add(*rows.add(at + k) as usize) };
                    }
                    unsafe { *x.add(j) = own };
                }
            });
        }
    }
}
