//! How large a bound or a cost can be and still be a zero but for rounding, as 0.1 + 0.2 − 0.3 is.
//!
//! Such a number can make a model infeasible or unbounded in exact arithmetic, though it has an
//! answer far within any tolerance. That answer is the one that its author wants. The size is relative to 1, or to the
//! largest number of its kind if that is smaller.

use super::Model;
use crate::linalg::rounding::NOISE;
use crate::linalg::vector::{larger, max_norm};

impl Model {
    pub(crate) fn bound_noise(&self) -> f64 {
        let mut largest = 0.0;
        for bound in
            [&self.row_lower, &self.row_upper, &self.col_lower, &self.col_upper].into_iter().flatten()
        {
            largest = larger(if bound.is_finite() { bound.abs() } else { 0.0 }, largest);
            if largest >= 1.0 {
                return NOISE;
            }
        }
        NOISE * largest
    }

    pub(crate) fn cost_noise(&self) -> f64 {
        NOISE * max_norm(&self.cost).min(1.0)
    }
}
