//! A point with its errors, and the proofs that there is no optimum.

/// Relative errors of a point, measured on the original data.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Residuals {
    /// Violation of the bounds on x and Ax.
    pub primal: f64,
    /// Violation of Qx + c = Aᵀy + z, and of the multipliers' signs.
    pub dual: f64,
    /// Distance between the primal and dual objectives.
    pub gap: f64,
}

impl Residuals {
    /// The largest of the three; infinite if any is NaN.
    pub(crate) fn worst(&self) -> f64 {
        if (self.primal + self.dual + self.gap).is_nan() {
            f64::INFINITY
        } else {
            self.primal.max(self.dual).max(self.gap)
        }
    }
}

/// The optimum, or the best iterate when the status is not optimal.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// Column values.
    pub x: Vec<f64>,
    /// Row multipliers, with Qx + c = Aᵀy + z for the objective as it was given.
    pub y: Vec<f64>,
    /// Column multipliers.
    pub z: Vec<f64>,
    /// Ax.
    pub row_activities: Vec<f64>,
    /// ½xᵀQx + cᵀx + offset.
    pub objective: f64,
    /// How far this point is from optimal.
    pub residuals: Residuals,
    /// The row that sets the primal residual; `None` if no row is violated beyond rounding.
    pub worst_row: Option<usize>,
    /// The column that sets the dual residual; `None` if none has one beyond rounding.
    pub worst_col: Option<usize>,
}

impl Solution {
    pub(crate) fn into_vectors(self) -> [Vec<f64>; 4] {
        [self.x, self.y, self.z, self.row_activities]
    }
}

/// The proof of an infeasible or unbounded status, checked on the original data.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Certificate {
    /// Aᵀy + z = 0, while the sum of each multiplier times its bound (the lower one where it is
    /// positive, the upper one where it is negative) is positive. The sense plays no part.
    Farkas {
        /// Row multipliers.
        y: Vec<f64>,
        /// Column multipliers.
        z: Vec<f64>,
    },
    /// A direction that keeps the solution's x feasible, has no curvature and improves the objective.
    Ray(Vec<f64>),
    /// This column's lower bound is above its upper bound.
    CrossedColumnBounds(usize),
    /// This row's lower bound is above its upper bound.
    CrossedRowBounds(usize),
}
