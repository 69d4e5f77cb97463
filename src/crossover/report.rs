//! What crossover gives back.

use std::fmt;

/// How crossover ended. Unless it found a basis or an active set, the interior answer stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CrossoverStatus {
    /// The option is off, the solve found no optimum, or the problem is given by an operator.
    #[default]
    NotRun,
    /// The solution is a vertex of the linear program, and there is an optimal basis.
    Basis,
    /// The quadratic program was solved on its active set. There is no basis.
    ActiveSet,
    /// It found no answer that passed the check, or ran out of memory. The log says which.
    Failed,
    /// The time limit or the caller stopped it.
    Stopped,
}

impl CrossoverStatus {
    /// The name used in logs and in JSON, such as `active_set`.
    pub fn name(self) -> &'static str {
        match self {
            Self::NotRun => "not_run",
            Self::Basis => "basis",
            Self::ActiveSet => "active_set",
            Self::Failed => "failed",
            Self::Stopped => "stopped",
        }
    }
}

impl fmt::Display for CrossoverStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// The outcome and the work of the last solve's crossover.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Crossover {
    /// How it ended.
    pub status: CrossoverStatus,
    /// Exchanges of a basic variable, in the pushes and in the simplex method.
    pub pivots: u64,
    /// Wall time, which the solve's own includes.
    pub seconds: f64,
}

/// The place of a column, or of a row's activity, in a basis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BasisStatus {
    /// Not basic, and at its lower bound.
    Lower,
    /// Basic. Its multiplier is zero.
    Basic,
    /// Not basic, and at its upper bound.
    Upper,
    /// Not basic, with no bounds, and at zero.
    Free,
}

/// An optimal basis of the problem as it was given. As many entries are basic as there are rows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Basis {
    /// One for each column.
    pub cols: Vec<BasisStatus>,
    /// One for each row.
    pub rows: Vec<BasisStatus>,
}

impl Basis {
    /// Of the columns and then the rows.
    pub(super) fn statuses(&self) -> impl Iterator<Item = BasisStatus> + '_ {
        self.cols.iter().chain(&self.rows).copied()
    }

    /// The positions among those of the basic ones.
    pub(super) fn basic(&self) -> Vec<u32> {
        (0..)
            .zip(self.statuses())
            .filter(|&(_, status)| status == BasisStatus::Basic)
            .map(|(j, _)| j)
            .collect()
    }
}

/// For each cost or each right-hand side, the values over which the basis stays optimal while
/// nothing else changes. An end may be infinite.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ranges {
    /// The least values.
    pub lower: Vec<f64>,
    /// The greatest values.
    pub upper: Vec<f64>,
}
