//! The numeric factorization, left-looking: each sparse column and each panel gathers its updates
//! in a fixed order and is then eliminated.
//!
//! ```text
//! d_j = a_jj − Σ l_jk² d_k,    l_ij = (a_ij − Σ l_ik l_jk d_k) / d_j,    over the k < j with l_jk ≠ 0
//! ```
//!
//! A panel does the same for a block of columns, as in the supernodal method of Ng and Peyton (1993).
//!
//! Threads claim tasks in order and wait only for the source that they need next, so the panels of
//! one dense block overlap as a pipeline. Sparse columns are always in double precision.

use super::dense::{Kernels, Source, Target};
use super::graph::span;
use super::real::Real;
use super::structure::{Panel, Structure, Update};
use super::{PivotRule, Precision, product_buffer};
use crate::support::control::{Control, Stop};
use crate::support::error::{Error, Result};
use crate::support::memory::{filled, require};
use crate::support::parallel::{Member, Pool, Shared};
use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};

/// An update of this many rows takes long enough to be worth a look at the clock before it.
const LONG_UPDATE: usize = 256;

/// In single precision each scaled pivot grows by this, so that dependent rows keep one. It is five times
/// the unit roundoff.
const SINGLE_BOOST: f64 = 3e-7;

pub(super) struct Factor {
    num_negative: usize,
    pivots: Vec<f64>,
    pub reciprocals: Vec<f64>,
    /// The matrix was scaled by this on both sides. Empty in double precision.
    pub scale: Vec<f64>,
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
    /// The sparse column being summed; zero between columns.
    column: Vec<f64>,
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
        require(pool.size * 12 * n, f64::INFINITY, "the factor's workspace")?;
        let workspace = |_| Workspace {
            column: vec![0.0; n],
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
    pub fn new(structure: &Structure, num_negative: usize) -> Self {
        Self {
            num_negative,
            pivots: vec![0.0; structure.len()],
            reciprocals: vec![0.0; structure.len()],
            scale: Vec::new(),
            sparse: vec![0.0; structure.sparse_rows.items.len()],
            panels: Panels::Absent,
            finished: structure.schedule.tasks.iter().map(|_| AtomicBool::new(false)).collect(),
        }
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
        let finite =
            self.pivots.iter().zip(&self.reciprocals).fold(true, |all, (d, r)| all & (d * r).is_finite());
        Ok(finite.then_some(replaced))
    }

    /// Scales each pivot to about 1. Earlier pivots of its own sign only shrink it, and those of the other
    /// sign add to it, so its size is estimated as sⱼ = |aⱼⱼ| + Σ aⱼₖ² / sₖ over the latter.
    fn find_scale(&mut self, structure: &Structure, values: &[f64]) {
        let (sizes, num_negative) = (&mut self.scale, self.num_negative);
        let is_negative = |j: usize| (structure.order[j] as usize) < num_negative;
        sizes.extend(structure.diagonal.iter().map(|&p| values[p as usize].abs()));
        for k in 0..sizes.len() {
            let reciprocal = if sizes[k] > 0.0 { 1.0 / sizes[k] } else { 1.0 };
            for input in if num_negative > 0 { structure.input.of(k) } else { &[] } {
                if is_negative(input.row as usize) != is_negative(k) {
                    sizes[input.row as usize] += values[input.position as usize].powi(2) * reciprocal;
                }
            }
            let [rows, positions] = structure.run(k);
            if k < num_negative {
                // A run is in the given order, where the positive pivots come last.
                for (row, at) in rows.zip(positions).skip(num_negative - k - 1) {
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
            pivots: Shared::new(&mut self.pivots),
            reciprocals: Shared::new(&mut self.reciprocals),
            sparse: Shared::new(&mut self.sparse),
            panels: Shared::new(&mut storage.values),
            finished: &self.finished,
            next_task: AtomicUsize::new(0),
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
    pivots: Shared<'a, f64>,
    reciprocals: Shared<'a, f64>,
    sparse: Shared<'a, f64>,
    panels: Shared<'a, T>,
    finished: &'a [AtomicBool],
    next_task: AtomicUsize,
    control: &'a Control,
    /// Set once work has been left out. Tasks are still marked finished, so that no thread waits for ever.
    stop: OnceLock<Stop>,
}

impl<T: Real> Run<'_, T> {
    fn work(&self, member: &Member, workspace: &mut Workspace<T>) {
        let tasks = &self.structure.schedule.tasks;
        workspace.replaced = 0;
        // All tasks before this one are known to be finished.
        let mut known = 0;
        loop {
            let claimed = self.next_task.fetch_add(1, Relaxed);
            let Some(task) = tasks.get(claimed) else { return };
            let mut await_column = |column: usize| {
                while column < task.columns.start && tasks[known].columns.start <= column {
                    member.wait(|| self.finished[known].load(Acquire));
                    known += 1;
                }
            };
            task.sparse.clone().for_each(|j| self.sparse_column(j, workspace));
            for panel in &self.structure.panels[task.panels.clone()] {
                if self.must_stop() {
                    break;
                }
                self.panel(panel, workspace, &mut await_column);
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

    #[inline(always)]
    fn diagonal(&self, j: usize) -> f64 {
        let entry = self.entry(self.structure.diagonal[j], j, j);
        if self.scale.is_empty() { entry } else { entry + self.sign(j) * SINGLE_BOOST }
    }

    /// Applies the pivot rule to column `j`, and stores the pivot's reciprocal.
    #[inline(always)]
    fn accept(&self, j: usize, pivot: f64, replaced: &mut usize) -> f64 {
        let size = if self.scale.is_empty() { self.diagonal(j).abs() } else { 1.0 };
        let pivot = self.rule.apply::<T>(pivot, self.sign(j), size, replaced);
        // SAFETY: column `j` is this task's.
        unsafe { self.reciprocals.part_mut(j..j + 1)[0] = 1.0 / pivot };
        pivot
    }

    /// The rows and values of a sparse source from its first updating row on, and its pivot.
    #[inline(always)]
    fn tail(&self, update: Update) -> (&[u32], &[f64], f64) {
        let (rows, source, first) =
            (&self.structure.sparse_rows, update.source as usize, update.position as usize);
        // SAFETY: the structure lists only positions within the source, which is finished.
        unsafe {
            let end = *rows.start.get_unchecked(source + 1) as usize;
            let values = std::slice::from_raw_parts(self.sparse.pointer().add(first), end - first);
            (rows.items.get_unchecked(first..end), values, *self.pivots.pointer().add(source))
        }
    }

    #[inline(always)]
    fn sparse_column(&self, j: usize, Workspace { column, replaced, .. }: &mut Workspace<T>) {
        let (structure, column) = (self.structure, &mut column[..]);
        for input in structure.input.of(j) {
            column[input.row as usize] = self.entry(input.position, input.row as usize, j);
        }
        let mut pivot = self.diagonal(j);
        for &update in structure.sparse_updates.of(j) {
            let (rows, values, source_pivot) = self.tail(update);
            let weight = values[0] * source_pivot;
            pivot -= values[0] * weight;
            for (&i, l) in rows.iter().zip(values).skip(1) {
                // SAFETY: every row is below the matrix's order, which is the length of `column`.
                *unsafe { column.get_unchecked_mut(i as usize) } -= l * weight;
            }
        }
        let pivot = self.accept(j, pivot, replaced);
        let (reciprocal, range) = (1.0 / pivot, span(&structure.sparse_rows.start, j));
        // SAFETY: column `j` is this task's.
        let (values, stored) =
            unsafe { (self.sparse.part_mut(range.clone()), self.pivots.part_mut(j..j + 1)) };
        stored[0] = pivot;
        for (l, &i) in values.iter_mut().zip(&structure.sparse_rows.items[range]) {
            *l = std::mem::take(&mut column[i as usize]) * reciprocal;
        }
    }

    fn panel(&self, panel: &Panel, workspace: &mut Workspace<T>, await_column: &mut impl FnMut(usize)) {
        let Workspace { place, places, identity, kernels, replaced, .. } = workspace;
        let (structure, columns, height) = (self.structure, panel.columns.clone(), panel.height());
        // SAFETY: the panel is this task's.
        let (values, pivots) =
            unsafe { (self.panels.part_mut(panel.values.clone()), self.pivots.part_mut(columns.clone())) };
        let rows = columns.clone().chain(structure.rows_below(panel).iter().map(|&i| i as usize));
        rows.enumerate().for_each(|(row, i)| place[i] = row as u32);
        for (j, column) in columns.clone().zip(values.chunks_exact_mut(height)) {
            column.fill(T::default());
            column[j - columns.start] = T::narrow(self.diagonal(j));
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
        for &update in structure.sparse_updates.of(columns.end - 1) {
            await_column(update.source as usize);
            let (rows, entries, pivot) = self.tail(update);
            for (p, &j) in rows.iter().enumerate().take_while(|&(_, &j)| (j as usize) < columns.end) {
                let (column, weight) =
                    (&mut values[(j as usize - columns.start) * height..], entries[p] * pivot);
                for (&i, l) in rows[p..].iter().zip(&entries[p..]) {
                    column[place[i as usize] as usize] -= T::narrow(l * weight);
                }
            }
        }
        for update in &structure.panel_updates[panel.updates.clone()] {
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
            let (entries, pivots) =
                unsafe { (self.panels.part(from.values.clone()), self.pivots.part(from.columns.clone())) };
            let source =
                Source { values: entries, height: from.height(), pivots, first: from.height() - rows.len() };
            kernels.update(source, Target { values, height, places, columns: shared });
        }
        let mut accept = |k: usize, pivot: f64| self.accept(columns.start + k, pivot, replaced);
        kernels.factorize((values, height, 0), pivots, identity, &mut accept);
    }
}
