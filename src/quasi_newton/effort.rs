//! What quasi-Newton steps cost beside a factorization, and how much work they should get. The solver
//! gives modelled times, and the step routine measured ones.

/// The cost ratio from which quasi-Newton steps save time. Measured in the solver on large LPs and QPs,
/// and in other codes on Netlib and Maros–Mészáros.
pub(crate) const PAYING_RATIO: f64 = 30.0;
/// Seconds that the multisecant update adds to a backsolve, for each pair and each direction that it
/// keeps. From profiles of large LPs.
const DIRECTION_TIME: f64 = 1e-9;
/// The directions are chosen so that this work is about this share of the backsolve's own.
pub(crate) const VECTOR_SHARE: f64 = 1.0 / 3.0;
/// With fewer directions than this, the extra factorizations cost more than is saved. Tuned on large LPs.
const LEAST_DIRECTIONS: usize = 12;
/// Beyond this many, their inner products with each other cost as much again. Tuned on the same.
pub(crate) const USUAL_DIRECTIONS: usize = 30;
/// More than this save next to nothing. Tuned on QAP relaxations, network flows and dense QPs.
const MOST_DIRECTIONS: usize = 60;
/// The most centrality correctors in a Newton step. Tuned on Netlib and QAP relaxations.
const MOST_NEWTON_CORRECTORS: f64 = 6.0;

/// The directions that the multisecant update should keep when a backsolve takes `seconds`.
pub(crate) fn directions_for(seconds: f64, pairs: usize) -> usize {
    let affordable = (VECTOR_SHARE * seconds / direction_time(1, pairs)) as usize;
    affordable.min(USUAL_DIRECTIONS).max(affordable / 2).clamp(LEAST_DIRECTIONS, MOST_DIRECTIONS)
}

/// The seconds that so many directions add to a backsolve.
pub(crate) fn direction_time(directions: usize, pairs: usize) -> f64 {
    DIRECTION_TIME * directions as f64 * pairs as f64
}

/// A Newton step gets a centrality corrector for each doubling of the cost ratio, after Gondzio (1996).
pub(crate) fn newton_correctors_for(ratio: f64) -> usize {
    ratio.max(2.0).log2().min(MOST_NEWTON_CORRECTORS) as usize
}
