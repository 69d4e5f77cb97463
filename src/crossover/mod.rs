//! From an interior optimum to an optimal basis of a linear program, or to the exact active set of a
//! quadratic one. It works on the user's own model, and knows nothing of how the point was found.
//!
//! The same pivots lead from the basis of one problem to that of the next, and exchanges from one active
//! set to the next.

mod active_set;
mod exchanges;
mod guess;
mod lists;
mod lp;
mod lu;
mod push;
mod ranges;
mod ratio;
mod report;
mod restart;
mod simplex;
mod tableau;
mod vertex;

pub(crate) use exchanges::{Exchanges, Guessed, Search};
pub use report::{Basis, BasisStatus, Crossover, CrossoverStatus, Ranges};
pub(crate) use restart::{Factors, Judge, Restart, Verdict};
pub(crate) use vertex::{SHARP_RESIDUAL, Vertex};

use crate::check::Solution;
use crate::kkt::Budget;
use crate::problem::{Model, Point};
use crate::support::error::Result;

/// Bytes for each entry of a matrix or factor: a triplet, two copies, and room to grow.
const BYTES_PER_ENTRY: usize = 64;

/// One crossover, and the count of its work. An error means that the interior point should be kept.
pub(crate) struct Task<'a> {
    /// A minimization with stored matrices.
    pub model: &'a Model,
    pub interior: &'a Solution,
    /// Measures a point on the model.
    pub assess: &'a dyn Fn(Point) -> Result<Solution>,
    pub log: &'a mut dyn FnMut(&str),
    pub budget: Budget<'a>,
    pub pivots: u64,
    pub factorizations: u64,
}

/// Checks that there is time left, and memory for this many entries.
fn require_entries(budget: Budget, entries: usize) -> Result<()> {
    budget.require(BYTES_PER_ENTRY * entries, "the basis")
}
