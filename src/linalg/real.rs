//! The two kinds of number that an iterate can be held in.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// A number of about 32 digits: the sum of two doubles, the first of which is its rounded value.
pub(crate) type DoubleDouble = faer::fx128;

pub(crate) trait Real:
    Copy
    + From<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// The nearest double.
    fn rounded(self) -> f64;
}

impl Real for f64 {
    #[inline(always)]
    fn rounded(self) -> f64 {
        self
    }
}

impl Real for DoubleDouble {
    #[inline(always)]
    fn rounded(self) -> f64 {
        self.0
    }
}
