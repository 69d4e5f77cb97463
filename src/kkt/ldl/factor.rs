//! The numeric factorization, after the [`sparse`] columns: each panel gathers its updates in a fixed order
//! and is then eliminated.
//!
//! ```text
//! d_j = a_jj − Σ l_jk² d_k,    l_ij = (a_ij − Σ l_ik l_jk d_k) / d_j,    over the k < j with l_jk ≠ 0
//! ```
//!
//! It does so for a block of columns at once, as in the left-looking supernodal method of Ng and Peyton (1993).
//!
//! Threads claim tasks in turn and wait only for the source that they need next, so the panels of
//! one dense block overlap as a pipeline. Sparse columns are always in double precision.

use super::dense::{Kernels, Source, Target};
use super::graph::span;
use super::real::Real;
use super::schedule::Schedule;
use super::structure::{Panel, Structure, Update};
use super::tree::NONE;
use super::{PivotRule, Precision, product_buffer, sparse};
use crate::linalg::vector::dot;
use crate::support::control::{Control, Stop};
use crate::support::error::{Error, Result};
use crate::support::memory::{filled, prefetch, require};
use crate::support::parallel::{Member, Pool, Shared};
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};

/// An update of this many rows takes long enough to be worth a look at the clock before it.
const LONG_UPDATE: usize = 256;
/// A source is asked for this many updates ahead, in up to the second number of columns and of cache lines in each.
const LOOK_AHEAD: usize = 3;
const NARROW: usize = 4;

/// In single precision each scaled pivot grows by this, so that dependent rows keep one. It is five times
/// the unit roundoff.
const SINGLE_BOOST: f64 = 3e-7;

pub(super) struct Factor {
    /// A pivot is negative when its place in a right-hand side is below this.
    pub num_negative: usize,
    pub reciprocals: Vec<f64>,
    /// The matrix was scaled by this on both sides. Empty in double precision.
    pub scale: Vec<f64>,
    /// The array of the [`sparse::Program`], with every pivot.
    pub sparse: Vec<f64>,
    pub panels: Panels,
    finished: Vec<AtomicBool>,
}

pub(super) enum Panels {
    Absent,
    Single(Storage<f32>),
    Double(Storage<f64>),
}

pub(super) struct Storage<T> {
    pub values: Vec<T>,
    workspaces: Vec<Workspace<T>>,
}

/// One thread's scratch.
struct Workspace<T> {
    /// The current panel's row for each row of the matrix.
    place: Vec<u32>,
    places: Vec<u32>,
    identity: Vec<u32>,
    kernels: Kernels<T>,
    replaced: usize,
}

impl<T: Real> Storage<T> {
    fn new(structure: &Structure, pool: &Pool) -> Result<Self> {
        let (n, tallest) = (structure.len(), structure.tallest_panel());
        let widest = structure.widest_panel;
        let len = structure.panels.last().map_or(0, |panel| panel.values.end);
        let values = filled(T::default(), len, "the factor")?;
        require(pool.size * 4 * n, f64::INFINITY, "the factor's workspace")?;
        let workspace = |_| Workspace {
            place: vec![0; if tallest > 0 { n } else { 0 }],
            places: vec![0; tallest],
            identity: (0..tallest as u32).collect(),
            kernels: Kernels::new(widest, tallest),
            replaced: 0,
        };
        Ok(Self { values, workspaces: (0..pool.size).map(workspace).collect() })
    }
}

impl Factor {
    pub fn new(structure: &Structure, num_negative: usize) -> Result<Self> {
        Ok(Self {
            num_negative,
            reciprocals: filled(0.0, structure.len(), "the factor")?,
            scale: Vec::new(),
            sparse: filled(0.0, structure.program.len(), "the factor")?,
            panels: Panels::Absent,
            finished: structure.schedule.tasks.iter().map(|_| AtomicBool::new(false)).collect(),
        })
    }

    pub fn compute(
        &mut self,
        structure: &Structure,
        values: &[f64],
        rule: PivotRule,
        precision: Precision,
        pool: &mut Pool,
        control: &Control,
    ) -> Result<Option<usize>> {
        let single = precision == Precision::Single && !structure.panels.is_empty();
        self.scale.clear();
        if single {
            self.find_scale(structure, values);
        }
        let mut panels = std::mem::replace(&mut self.panels, Panels::Absent);
        if !matches!((&panels, single), (Panels::Single(_), true) | (Panels::Double(_), false)) {
            drop(panels);
            panels = match single {
                true => Panels::Single(Storage::new(structure, pool)?),
                false => Panels::Double(Storage::new(structure, pool)?),
            };
        }
        if Kernels::<f64>::multiplies(structure.widest_panel) {
            product_buffer::provide(pool)?;
        }
        let replaced = match &mut panels {
            Panels::Single(storage) => self.eliminate(structure, values, rule, storage, pool, control),
            Panels::Double(storage) => self.eliminate(structure, values, rule, storage, pool, control),
            Panels::Absent => unreachable!("the panels were just allocated"),
        };
        self.panels = panels;
        let replaced = replaced?;
        // An entry of L that is not finite reaches the pivot of its row.
        let pivots = &self.sparse[structure.sparse_rows.items.len()..][..structure.len()];
        Ok(dot(pivots, &self.reciprocals).is_finite().then_some(replaced))
    }

    /// Scales each pivot to about 1. Earlier pivots of its own sign only shrink it, and those of the other
    /// sign add to it, so its size is estimated as sⱼ = |aⱼⱼ| + Σ aⱼₖ² / sₖ over the latter.
    fn find_scale(&mut self, structure: &Structure, values: &[f64]) {
        let (sizes, num_negative) = (&mut self.scale, self.num_negative);
        let is_negative = |j: usize| (structure.order[j] as usize) < num_negative;
        sizes.extend(structure.diagonal.iter().map(|&p| values[p as usize].abs()));
        for k in 0..sizes.len() {
            let reciprocal = if sizes[k] > 0.0 { 1.0 / sizes[k] } else { 1.0 };
            if num_negative > 0 {
                let opposite = structure.entries(k).filter(|&(row, _)| is_negative(row) != is_negative(k));
                opposite.for_each(|(row, at)| sizes[row] += values[at].powi(2) * reciprocal);
            }
            let [rows, positions] = structure.run(k);
            if is_negative(k) && !rows.is_empty() {
                // A run is in the given order, where the positive pivots come last.
                let alike = structure.order[rows.clone()].partition_point(|&v| (v as usize) < num_negative);
                for (row, at) in rows.zip(positions).skip(alike) {
                    sizes[row] += values[at].powi(2) * reciprocal;
                }
            }
            sizes[k] = reciprocal.sqrt();
        }
    }

    fn eliminate<T: Real>(
        &mut self,
        structure: &Structure,
        values: &[f64],
        rule: PivotRule,
        storage: &mut Storage<T>,
        pool: &mut Pool,
        control: &Control,
    ) -> Result<usize> {
        self.finished.iter_mut().for_each(|finished| *finished.get_mut() = false);
        let threads = pool.muster(storage.workspaces.len());
        let run = Run {
            structure,
            values,
            rule,
            num_negative: self.num_negative,
            scale: &self.scale,
            reciprocals: Shared::new(&mut self.reciprocals),
            sparse: Shared::new(&mut self.sparse),
            panels: Shared::new(&mut storage.values),
            finished: &self.finished,
            next_turn: AtomicUsize::new(0),
            control,
            stop: OnceLock::new(),
        };
        let workspaces = Shared::new(&mut storage.workspaces);
        // SAFETY: each member takes the workspace of its own number.
        pool.run(threads, &|member| {
            run.work(member, unsafe { &mut workspaces.part_mut(member.id..member.id + 1)[0] })
        });
        match run.stop.get() {
            Some(&stop) => Err(Error::stopped(stop)),
            None => Ok(storage.workspaces[..threads].iter().map(|workspace| workspace.replaced).sum()),
        }
    }
}

/// One factorization. A task alone writes its columns' parts of the shared arrays, and others read
/// them only after they have seen it finished.
struct Run<'a, T> {
    structure: &'a Structure,
    values: &'a [f64],
    rule: PivotRule,
    num_negative: usize,
    scale: &'a [f64],
    reciprocals: Shared<'a, f64>,
    sparse: Shared<'a, f64>,
    panels: Shared<'a, T>,
    finished: &'a [AtomicBool],
    next_turn: AtomicUsize,
    control: &'a Control,
    /// Set once work has been left out. Tasks are still marked finished, so that no thread waits for ever.
    stop: OnceLock<Stop>,
}

impl<'a, T: Real> Run<'a, T> {
    fn work(&self, member: &Member, workspace: &mut Workspace<T>) {
        let Schedule { tasks, groups, turns, .. } = &self.structure.schedule;
        workspace.replaced = 0;
        // The groups before the first of these are known to be finished, and the other tasks before the second.
        let (mut known_group, mut known) = (0, *groups);
        while let Some(&claimed) = turns.get(self.next_turn.fetch_add(1, Relaxed)) {
            let task = &tasks[claimed];
            while known_group < task.groups_beneath {
                member.wait(|| self.finished[known_group].load(Acquire));
                known_group += 1;
            }
            let mut await_column = |column: usize| {
                while column < task.columns.start && tasks[known].columns.start <= column {
                    member.wait(|| self.finished[known].load(Acquire));
                    known += 1;
                }
            };
            if claimed < *groups {
                self.sparse_columns(claimed, task.sparse.clone(), &mut workspace.replaced);
            }
            for k in task.panels.clone() {
                if self.must_stop() {
                    break;
                }
                self.panel(k, workspace, &mut await_column);
            }
            self.finished[claimed].store(true, Release);
        }
    }

    #[inline]
    fn must_stop(&self) -> bool {
        self.control.stop().inspect(|&stop| _ = self.stop.set(stop)).is_some()
    }

    /// The entry of the scaled matrix at `position` of the caller's values.
    #[inline(always)]
    fn entry(&self, position: u32, row: usize, column: usize) -> f64 {
        let value = self.values[position as usize];
        if self.scale.is_empty() { value } else { value * self.scale[row] * self.scale[column] }
    }

    #[inline(always)]
    fn sign(&self, j: usize) -> f64 {
        if (self.structure.order[j] as usize) < self.num_negative { -1.0 } else { 1.0 }
    }

    /// Applies the pivot rule to column `j`, and stores the pivot's reciprocal.
    #[inline(always)]
    fn accept(&self, j: usize, pivot: f64, replaced: &mut usize) -> f64 {
        // SAFETY: column `j` is this task's.
        let reciprocal = unsafe { &mut self.reciprocals.part_mut(j..j + 1)[0] };
        let size = if self.scale.is_empty() { reciprocal.abs() } else { 1.0 };
        let pivot = self.rule.apply::<T>(pivot, self.sign(j), size, replaced);
        *reciprocal = 1.0 / pivot;
        pivot
    }

    /// Where the pivots of these columns lie.
    #[inline(always)]
    fn pivots(&self, columns: &Range<usize>) -> Range<usize> {
        let first = self.structure.sparse_rows.items.len();
        first + columns.start..first + columns.end
    }

    /// The pivots of a task's columns, as the matrix's diagonal. Until [`Self::accept`], each also stands in
    /// the place of its reciprocal.
    #[inline(always)]
    fn load_diagonal(&self, columns: Range<usize>) -> &'a mut [f64] {
        // SAFETY: the columns are this task's.
        let (pivots, copies) = unsafe {
            (self.sparse.part_mut(self.pivots(&columns)), self.reciprocals.part_mut(columns.clone()))
        };
        match self.scale.is_empty() {
            true => pivots
                .iter_mut()
                .zip(&self.structure.diagonal[columns])
                .for_each(|(pivot, &at)| *pivot = self.values[at as usize]),
            false => pivots.iter_mut().zip(columns).for_each(|(pivot, j)| {
                *pivot = self.entry(self.structure.diagonal[j], j, j) + self.sign(j) * SINGLE_BOOST;
            }),
        }
        copies.copy_from_slice(pivots);
        pivots
    }

    /// The caller's values lie far apart, so they are fetched by loops without branches, many at once.
    #[inline(never)]
    fn sparse_columns(&self, group: usize, columns: Range<usize>, replaced: &mut usize) {
        let (rows, program) = (&self.structure.sparse_rows, &self.structure.program);
        let (places, (targets, slots)) =
            (rows.start[columns.start] as usize..rows.start[columns.end] as usize, program.of_group(group));
        // SAFETY: the entries and the slots are this group's.
        let (entries, slots) = unsafe { (self.sparse.part_mut(places.clone()), self.sparse.part_mut(slots)) };
        for (entry, &source) in entries.iter_mut().zip(&program.sources[places.clone()]) {
            let given = self.values[(source as usize).min(self.values.len() - 1)];
            *entry = f64::from_bits(std::hint::select_unpredictable(source == NONE, 0, given.to_bits()));
        }
        for j in columns.clone().filter(|_| !self.scale.is_empty()) {
            span(&rows.start, j).for_each(|p| {
                entries[p - places.start] *= self.scale[rows.items[p] as usize] * self.scale[j]
            });
        }
        slots.fill(0.0);
        self.load_diagonal(columns.clone());
        let (array, mut targets) = (self.sparse.pointer(), targets.as_ptr());
        for (j, at) in columns.clone().zip(self.pivots(&columns)) {
            let entries = span(&rows.start, j);
            // SAFETY: the program lists each column's targets in turn, and all are this group's.
            unsafe {
                *array.add(at) = self.accept(j, *array.add(at), replaced);
                sparse::eliminate(array, entries.clone(), targets, *self.reciprocals.pointer().add(j));
                targets = targets.add(sparse::products(entries.len()));
            }
        }
    }

    /// A panel near the root has thousands of small sources that have left the cache. This starts to load one
    /// source's description, and the numbers of a nearer one.
    #[inline(always)]
    fn look_ahead(&self, updates: &[Update]) {
        let structure = self.structure;
        if let Some(far) = updates.get(2 * LOOK_AHEAD) {
            let from = structure.panels.as_ptr().wrapping_add(far.source as usize);
            [from, from.wrapping_byte_add(size_of::<Panel>() - 1)].into_iter().for_each(prefetch);
            prefetch(structure.panel_rows.as_ptr().wrapping_add(far.position as usize));
        }
        if let Some(near) = updates.get(LOOK_AHEAD) {
            let from = &structure.panels[near.source as usize];
            let rows = from.below.end - near.position as usize;
            prefetch(self.sparse.pointer().wrapping_add(self.pivots(&from.columns).start));
            for end in (1..=from.width().min(NARROW)).map(|column| from.values.start + column * from.height())
            {
                let lines = (end - rows..end).step_by(64 / size_of::<T>()).take(NARROW).chain([end - 1]);
                lines.for_each(|at| prefetch(self.panels.pointer().wrapping_add(at)));
            }
        }
    }

    #[inline(never)]
    fn panel(&self, k: usize, workspace: &mut Workspace<T>, await_column: &mut impl FnMut(usize)) {
        let Workspace { place, places, identity, kernels, replaced, .. } = workspace;
        let (structure, panel) = (self.structure, &self.structure.panels[k]);
        let (columns, height) = (panel.columns.clone(), panel.height());
        // SAFETY: the panel is this task's.
        let (values, pivots) =
            (unsafe { self.panels.part_mut(panel.values.clone()) }, self.load_diagonal(columns.clone()));
        structure.place_rows(panel, place);
        for (j, column) in columns.clone().zip(values.chunks_exact_mut(height)) {
            column.fill(T::default());
            column[j - columns.start] = T::narrow(pivots[j - columns.start]);
            let [rows, positions] = structure.run(j);
            let run = column[j - columns.start + 1..].iter_mut().zip(&self.values[positions]);
            match self.scale.get(j) {
                Some(own) => {
                    run.zip(&self.scale[rows]).for_each(|((to, v), other)| *to = T::narrow(v * other * own))
                }
                None => run.for_each(|(to, &v)| *to = T::narrow(v)),
            }
            for input in structure.input.of(j) {
                let row = input.row as usize;
                column[place[row] as usize] = T::narrow(self.entry(input.position, row, j));
            }
        }
        for transfer in structure.program.transfers.of(k) {
            // SAFETY: the slot is in range, and its group has finished its sparse columns.
            values[transfer.offset as usize] +=
                T::narrow(unsafe { *self.sparse.pointer().add(transfer.slot as usize) });
        }
        let updates = &structure.panel_updates[panel.updates.clone()];
        for (turn, update) in updates.iter().enumerate() {
            self.look_ahead(&updates[turn..]);
            let from = &structure.panels[update.source as usize];
            let rows = &structure.panel_rows[update.position as usize..from.below.end];
            if rows.len() >= LONG_UPDATE && self.must_stop() {
                return;
            }
            let places = &mut places[..rows.len()];
            places.iter_mut().zip(rows).for_each(|(to, &i)| *to = place[i as usize]);
            let shared = rows.iter().take_while(|&&i| (i as usize) < columns.end).count();
            await_column(from.columns.start);
            // SAFETY: the source is finished.
            let (entries, pivots) = unsafe {
                (self.panels.part(from.values.clone()), self.sparse.part(self.pivots(&from.columns)))
            };
            let source =
                Source { values: entries, height: from.height(), pivots, first: from.height() - rows.len() };
            kernels.update(source, Target { values, height, places, columns: shared });
        }
        let mut accept = |k: usize, pivot: f64| self.accept(columns.start + k, pivot, replaced);
        kernels.factorize((values, height, 0), pivots, identity, &mut accept);
    }
}
