//! The threads of a solve, and loops that are shared out among them.
//!
//! A solve that is large enough sets up a [`Team`] on its caller's thread. Loops find it there, so no
//! kernel needs to be handed a pool. Without a team they run on the caller's thread. No result depends on
//! how a loop is shared out, so any number of threads gives the same bits.

mod pool;

pub(crate) use pool::{Member, Pool, Shared};

use std::cell::Cell;
use std::ops::Range;

/// The least work for one thread, in entries of a vector. Handing a share over takes about a
/// microsecond, which is a tenth of a pass over this many.
pub(crate) const LEAST_SHARE: usize = 8192;
/// A smaller solve takes some milliseconds, and gains less than its threads cost. From tuning on mid-sized LPs.
const LEAST_TEAM_SIZE: usize = 100_000;
/// The most threads on one loop. Memory cannot feed more.
const MOST_THREADS: usize = 32;

thread_local! {
    /// Empty while a shared loop runs, so that loops within it stay on their thread.
    static TEAM: Cell<Option<Box<Pool>>> = const { Cell::new(None) };
}

/// While this lives, its thread shares out its long loops. Its workers start on demand, and end with it.
pub(crate) struct Team {
    /// The team of a solve whose callback started this one.
    outer: Option<Box<Pool>>,
}

impl Team {
    /// For loops of up to `size` entries. `allowed` gives the most threads, or 0 for one on each core.
    pub fn new(size: usize, allowed: impl FnOnce() -> usize) -> Self {
        let useful = (size / LEAST_SHARE).min(MOST_THREADS);
        let pool = (size >= LEAST_TEAM_SIZE)
            .then(|| Box::new(Pool::new(useful, allowed())))
            .filter(|pool| pool.size > 1);
        Self { outer: TEAM.replace(pool) }
    }
}

impl Drop for Team {
    fn drop(&mut self) {
        TEAM.set(self.outer.take());
    }
}

/// The threads worth using for this much work, in entries of a vector.
pub(crate) fn threads_for(work: usize) -> usize {
    if work < 2 * LEAST_SHARE {
        return 1;
    }
    let team = TEAM.take();
    let size = team.as_ref().map_or(1, |pool| pool.size);
    TEAM.set(team);
    size.min(work / LEAST_SHARE)
}

/// Runs `work(0)` to `work(shares − 1)`, at once as far as the team can. None may wait for another.
pub(crate) fn each(shares: usize, work: &(dyn Fn(usize) + Sync)) {
    match if shares > 1 { TEAM.take() } else { None } {
        Some(mut pool) => {
            pool.share(shares, work);
            TEAM.set(Some(pool));
        }
        None => (0..shares).for_each(work),
    }
}

/// Runs `work` on ranges that together cover `0..len`, where the whole is as much as `work` entries of a vector.
#[inline(always)]
pub(crate) fn ranges(len: usize, weight: usize, work: impl Fn(Range<usize>) + Sync) {
    let shares = if weight < 2 * LEAST_SHARE { 1 } else { threads_for(weight) };
    if shares == 1 {
        return work(0..len);
    }
    each(shares, &|share| work(len * share / shares..len * (share + 1) / shares));
}

/// Like [`ranges`], and gives each range its part of `out`.
#[inline(always)]
pub(crate) fn parts<T: Send + Sync>(
    out: &mut [T],
    weight: usize,
    work: impl Fn(Range<usize>, &mut [T]) + Sync,
) {
    let (len, out) = (out.len(), Shared::new(out));
    // SAFETY: the ranges do not overlap.
    ranges(len, weight, |range| work(range.clone(), unsafe { out.part_mut(range) }));
}

/// Whether there is a team to share work with.
pub(crate) fn has_team() -> bool {
    threads_for(usize::MAX) > 1
}

/// The results of two tasks, which run at once if there is a team. The first runs on the caller's thread.
pub(crate) fn both<A: Send, B: Send>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    use std::sync::Mutex;
    fn run<T, F: FnOnce() -> T>(slot: &Mutex<(Option<F>, Option<T>)>) {
        if let Ok(mut slot) = slot.lock() {
            slot.1 = slot.0.take().map(|task| task());
        }
    }
    fn result<T, F>(slot: Mutex<(Option<F>, Option<T>)>) -> T {
        slot.into_inner().ok().and_then(|slot| slot.1).expect("each task has run")
    }
    let (first, second) = (Mutex::new((Some(first), None)), Mutex::new((Some(second), None)));
    each(2, &|task| if task == 0 { run(&first) } else { run(&second) });
    (result(first), result(second))
}

/// The result of `task` for each item. Threads claim the items in order, so the longest tasks should come first.
pub(crate) fn map<T: Send, R: Send>(items: Vec<T>, task: impl Fn(T) -> R + Sync) -> Vec<R> {
    use std::sync::{Mutex, PoisonError};
    let (shares, mut results): (usize, Vec<Option<R>>) =
        (threads_for(usize::MAX).min(items.len()), items.iter().map(|_| None).collect());
    let waiting = Mutex::new(items.into_iter().zip(&mut results));
    let claim = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next();
    each(shares, &|_| std::iter::from_fn(claim).for_each(|(item, result)| *result = Some(task(item))));
    results.into_iter().flatten().collect()
}

/// Runs a task that allocates `entries` numbers, on a worker if they are many. Allocators keep a heap for each
/// thread, so only this puts to use what a worker has freed.
pub(crate) fn in_workers_heap<T: Send>(entries: usize, task: impl Fn() -> T + Sync) -> T {
    let made = std::sync::Mutex::new(None);
    if threads_for(entries) > 1
        && let Some(mut pool) = TEAM.take()
    {
        let threads = pool.muster(2);
        pool.run(threads, &|member| {
            if member.id == 1
                && let Ok(mut made) = made.lock()
            {
                *made = Some(task());
            }
        });
        TEAM.set(Some(pool));
    }
    made.into_inner().ok().flatten().unwrap_or_else(task)
}

/// Runs `work` with the team's pool, or else with one that has only the caller's thread.
pub(crate) fn with_team<R>(work: impl FnOnce(&mut Pool) -> R) -> R {
    let Some(mut team) = TEAM.take() else { return work(&mut Pool::new(1, 1)) };
    let result = work(&mut team);
    TEAM.set(Some(team));
    result
}

/// Runs `work` with the team's workers in `pool`, so that two sets of threads do not compete for the cores.
pub(crate) fn with_workers<R>(pool: &mut Pool, work: impl FnOnce(&mut Pool) -> R) -> R {
    let Some(mut team) = TEAM.take() else { return work(pool) };
    team.swap_workers(pool);
    let result = work(pool);
    team.swap_workers(pool);
    TEAM.set(Some(team));
    result
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::vector::{axpy, dot};

    #[test]
    fn a_team_changes_no_bit() {
        let values: Vec<f64> = (0..200_003).map(|k| f64::from(k).sin()).collect();
        let results = [1, 2, 5].map(|threads| {
            let _team = Team::new(usize::MAX, || 2);
            TEAM.set(TEAM.take().map(|mut pool| {
                pool.size = threads;
                pool
            }));
            let mut sum = vec![1.0; values.len()];
            axpy(0.3, &values, &mut sum);
            both(|| dot(&sum, &values), || dot(&sum, &sum))
        });
        assert_eq!(results, [results[0]; 3]);
        assert!((results[0].0 / (0.15 * values.len() as f64) - 1.0).abs() < 1e-3);
    }
}
