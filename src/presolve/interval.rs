//! A pair of bounds, either of which may be infinite.

use super::tolerance::add;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub lower: f64,
    pub upper: f64,
}

impl Interval {
    pub const FREE: Self = Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY };

    pub fn point(value: f64) -> Self {
        Self { lower: value, upper: value }
    }

    #[inline]
    pub fn is_point(self) -> bool {
        self.lower == self.upper
    }

    #[inline]
    fn oriented(sign: f64, lower: f64, upper: f64) -> Self {
        if sign > 0.0 { Self { lower, upper } } else { Self { lower: upper, upper: lower } }
    }

    /// `factor` is not zero.
    #[inline]
    pub fn times(self, factor: f64) -> Self {
        Self::oriented(factor, self.lower * factor, self.upper * factor)
    }

    #[inline]
    pub fn over(self, divisor: f64) -> Self {
        Self::oriented(divisor, self.lower / divisor, self.upper / divisor)
    }

    /// Every sum of a member of each.
    pub fn plus(self, other: Self) -> Self {
        Self { lower: add(self.lower, other.lower), upper: add(self.upper, other.upper) }
    }

    /// The directions in which it has no end.
    pub fn recession(self) -> Self {
        let end = |bound: f64| if bound.is_finite() { 0.0 } else { bound };
        Self { lower: end(self.lower), upper: end(self.upper) }
    }

    pub fn shifted(self, by: f64) -> Self {
        Self { lower: self.lower + by, upper: self.upper + by }
    }

    /// The member nearest to `value`.
    #[inline]
    pub fn nearest(self, value: f64) -> f64 {
        value.max(self.lower).min(self.upper)
    }

    /// The bound met when moving in the direction of `sign`.
    #[inline]
    pub fn end(self, sign: f64) -> f64 {
        if sign > 0.0 { self.upper } else { self.lower }
    }

    pub fn end_mut(&mut self, sign: f64) -> &mut f64 {
        if sign > 0.0 { &mut self.upper } else { &mut self.lower }
    }

    /// The magnitude of the smaller finite bound, or zero without one.
    pub fn size(self) -> f64 {
        let size = self.lower.abs().min(self.upper.abs());
        if size.is_finite() { size } else { 0.0 }
    }
}
