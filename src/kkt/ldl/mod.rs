//! Sparse LDLᵀ factorization of quasi-definite matrices, with a static ordering and no pivoting.
//!
//! A [`Plan`] orders the matrix and predicts its cost. An [`Ldl`] keeps the short columns at the
//! bottom of the elimination tree as sparse columns and the rest as dense panels. The order of every
//! sum follows from the pattern alone, so any number of threads gives the same bits.
//!
//! A quasi-definite matrix has such a factorization in every symmetric ordering (Vanderbei, 1995), so
//! the ordering can be chosen for sparsity alone. docs/factorization.md compares this code with faer's.

#[cfg(all(test, feature = "benchmark"))]
mod benchmark;
mod dense;
mod dissection;
mod factor;
mod graph;
mod minimum_degree;
mod partition;
mod plan;
pub(super) mod product_buffer;
mod real;
mod remainder;
mod schedule;
mod solve;
mod sparse;
mod structure;
mod substitution;
#[cfg(test)]
mod tests;
mod tree;
mod whole;

use crate::support::control::Control;
use crate::support::error::Result;
use crate::support::memory;
use crate::support::parallel::{self, Pool};
use factor::{Factor, Panels};
pub(super) use partition::product_time;
pub(crate) use plan::Plan;
pub(super) use real::Real;
use solve::Vectors;
use structure::Structure;
use whole::Whole;

/// Single precision speeds up only the dense products, so they must take this share of a factorization.
/// From tuning.
const SINGLE_PRODUCT_SHARE: f64 = 0.5;
/// The least modelled seconds of a factorization that repay the extra refinement. From tuning.
const SINGLE_FACTOR_TIME: f64 = 3e-3;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Ordering {
    Auto,
    /// The option `ordering=amd`.
    MinimumFill,
    NestedDissection,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Precision {
    Single,
    Double,
}

/// Lower triangle, compressed columns. Each column begins with its diagonal; the other rows come
/// in any order, without repeats.
#[derive(Clone, Copy)]
pub(crate) struct Pattern<'a> {
    pub start: &'a [usize],
    pub index: &'a [u32],
}

impl<'a> Pattern<'a> {
    fn order(self) -> usize {
        self.start.len() - 1
    }

    fn entries(self) -> usize {
        self.start[self.order()]
    }

    #[inline]
    fn column(self, j: usize) -> &'a [u32] {
        &self.index[self.start[j]..self.start[j + 1]]
    }
}

/// Times are modelled seconds in double precision on one reference machine, from structure alone.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    /// Entries of L, with its diagonal.
    pub nonzeros: usize,
    pub flops: f64,
    pub factor_time: f64,
    pub solve_time: f64,
}

impl Cost {
    /// Whether single precision is clearly faster.
    pub fn single_pays(self) -> bool {
        self.factor_time >= SINGLE_FACTOR_TIME
            && product_time(self.flops) >= SINGLE_PRODUCT_SHARE * self.factor_time
    }
}

/// With `d` the pivot times its expected sign and `a` the magnitude of that row's original diagonal
/// entry: when `d <= tolerance * a`, the pivot becomes `sign * max(replacement * a, |d|)`.
/// A zero diagonal entry counts as one in the replacement.
#[derive(Clone, Copy)]
pub(crate) struct PivotRule {
    pub tolerance: f64,
    pub replacement: f64,
}

impl PivotRule {
    /// The pivot to use. `replaced` counts those that were changed.
    #[inline(always)]
    fn apply<T: real::Real>(self, pivot: f64, sign: f64, size: f64, replaced: &mut usize) -> f64 {
        if sign * pivot <= self.tolerance * size {
            *replaced += 1;
            let replacement = self.replacement * if size > 0.0 { size } else { 1.0 };
            return sign * replacement.min(T::HUGE).max(pivot.abs());
        }
        pivot
    }
}

/// Comes before any use of faer's products outside this module, which would end the process if there
/// were no room for their buffer.
pub(crate) fn provide_for_products() -> Result<()> {
    product_buffer::provide(&mut Pool::new(1, 1))
}

/// The factor of one pattern, for any number of matrices that share it.
pub(crate) struct Ldl {
    cost: Cost,
    storage: Storage,
}

enum Storage {
    Whole(Box<Whole>),
    Sparse(Box<Sparse>),
}

struct Sparse {
    structure: Structure,
    factor: Factor,
    vectors: Vectors,
    pool: Pool,
}

impl Ldl {
    /// Pivots of the original indices `0..num_negative` are negative, the rest positive. `threads`
    /// is an upper bound, with 0 for one on each core. `pattern` is the plan's. The caller has checked
    /// that there is room for [`Plan::bytes`].
    pub fn new(plan: Plan, pattern: Pattern, num_negative: usize, threads: usize) -> Result<Ldl> {
        let cost = plan.cost();
        if plan.is_whole() {
            return Ok(Ldl { cost, storage: Storage::Whole(Box::new(Whole::new(pattern, num_negative))) });
        }
        let structure = Structure::new(plan, pattern)?;
        let pool = Pool::new(structure.schedule.useful_threads, threads);
        let factor = Factor::new(&structure, num_negative)?;
        let sparse = Sparse { vectors: Vectors::new(&structure, &pool), structure, factor, pool };
        Ok(Ldl { cost, storage: Storage::Sparse(Box::new(sparse)) })
    }

    /// From now on, index `k` of the matrix is entry `place(k)` of a right-hand side, whose other entries are
    /// left alone. The places must ascend.
    pub fn spread(&mut self, place: impl Fn(usize) -> usize) {
        match &mut self.storage {
            Storage::Whole(whole) => whole.order.iter_mut().for_each(|k| *k = place(*k as usize) as u32),
            Storage::Sparse(sparse) => {
                let Sparse { structure, factor, vectors, .. } = &mut **sparse;
                let first_positive = factor.num_negative;
                factor.num_negative =
                    if first_positive < structure.len() { place(first_positive) } else { usize::MAX };
                structure.order.iter_mut().for_each(|k| *k = place(*k as usize) as u32);
                vectors.least_len = structure.order.iter().max().map_or(0, |&last| last as usize + 1);
            }
        }
    }

    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// `values` follow the pattern. Returns the number of replaced pivots, or `None` when something
    /// not finite appeared. Allocates only on the first call and when the precision changes. After
    /// an error there is no factor to solve with.
    pub fn factorize(
        &mut self,
        values: &[f64],
        rule: PivotRule,
        precision: Precision,
        control: &Control,
    ) -> Result<Option<usize>> {
        let Sparse { structure, factor, pool, .. } = match &mut self.storage {
            Storage::Whole(whole) => return whole.factorize(values, rule),
            Storage::Sparse(sparse) => &mut **sparse,
        };
        parallel::with_workers(pool, |pool| factor.compute(structure, values, rule, precision, pool, control))
    }

    /// Solves in place, in the original ordering, with the latest factorization.
    pub fn solve(&mut self, rhs: &mut [f64]) {
        let Sparse { structure, factor, vectors, pool } = match &mut self.storage {
            Storage::Whole(whole) => return whole.solve(rhs),
            Storage::Sparse(sparse) => &mut **sparse,
        };
        parallel::with_workers(pool, |pool| match &factor.panels {
            Panels::Double(panels) => vectors.solve(structure, factor, &panels.values, rhs, pool),
            Panels::Single(panels) => vectors.solve(structure, factor, &panels.values, rhs, pool),
            Panels::Absent => panic!("a solve needs a factorization"),
        });
    }

    /// Lets the system have the memory that only a factorization uses.
    pub fn give_back_scratch(&mut self) {
        if let Storage::Sparse(sparse) = &mut self.storage {
            // The pivots and the slots.
            memory::give_back(&mut sparse.factor.sparse[sparse.structure.sparse_rows.items.len()..]);
        }
    }

    /// Joins the worker threads. They are started again on demand.
    pub fn release_threads(&mut self) {
        if let Storage::Sparse(sparse) = &mut self.storage {
            sparse.pool.release();
        }
    }
}
