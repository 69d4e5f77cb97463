//! Why a model has no optimum, and what to do about it: an irreducible infeasible set, a sparse ray and the
//! least violation. Each is a few solves of other linear programs, made through [`Solver`](crate::Solver).

mod alternative;
mod elastic;
mod filter;
mod proof;
mod ray;
mod relaxation;
mod search;
mod session;
mod words;

pub use relaxation::Relaxation;
pub use search::Conflict;

use crate::problem::Model;

/// One side of a row or of a column, with that row's or column's position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Bound {
    /// The lower bound of this row.
    RowLower(usize),
    /// The upper bound of this row.
    RowUpper(usize),
    /// The lower bound of this column.
    ColLower(usize),
    /// The upper bound of this column.
    ColUpper(usize),
}

impl Bound {
    /// Every bound of `model`, the infinite ones too, with the rows first.
    fn all(model: &Model) -> impl Iterator<Item = Self> + use<> {
        let rows = (0..model.rows()).flat_map(|i| [Self::RowLower(i), Self::RowUpper(i)]);
        rows.chain((0..model.cols()).flat_map(|j| [Self::ColLower(j), Self::ColUpper(j)]))
    }

    pub(crate) fn index(self) -> usize {
        let (Self::RowLower(k) | Self::RowUpper(k) | Self::ColLower(k) | Self::ColUpper(k)) = self;
        k
    }

    pub(crate) fn is_row(self) -> bool {
        matches!(self, Self::RowLower(_) | Self::RowUpper(_))
    }

    pub(crate) fn is_lower(self) -> bool {
        matches!(self, Self::RowLower(_) | Self::ColLower(_))
    }

    /// The other bound of the same row or column.
    fn opposite(self) -> Self {
        match self {
            Self::RowLower(i) => Self::RowUpper(i),
            Self::RowUpper(i) => Self::RowLower(i),
            Self::ColLower(j) => Self::ColUpper(j),
            Self::ColUpper(j) => Self::ColLower(j),
        }
    }

    /// The sign of its multiplier, which turns it into an inequality with ≥.
    fn sign(self) -> f64 {
        if self.is_lower() { 1.0 } else { -1.0 }
    }

    /// Its entry in whichever of the two vectors it belongs to.
    fn pick<T: Copy>(self, rows: &[T], cols: &[T]) -> T {
        (if self.is_row() { rows } else { cols })[self.index()]
    }

    fn value(self, model: &Model) -> f64 {
        match self.is_lower() {
            true => self.pick(&model.row_lower, &model.col_lower),
            false => self.pick(&model.row_upper, &model.col_upper),
        }
    }

    fn set(self, model: &mut Model, value: f64) {
        match self {
            Self::RowLower(i) => model.row_lower[i] = value,
            Self::RowUpper(i) => model.row_upper[i] = value,
            Self::ColLower(j) => model.col_lower[j] = value,
            Self::ColUpper(j) => model.col_upper[j] = value,
        }
    }

    fn remove(self, model: &mut Model) {
        self.set(model, -self.sign() * f64::INFINITY);
    }
}
