//! When two numbers count as equal. Every tolerance is relative to the terms a number came from.

pub(super) use crate::linalg::rounding::NOISE;

/// A violation this small beside its terms is forgiven.
pub const FEASIBILITY: f64 = 1e-12;
/// The smallest pivot, beside the largest entry of its row.
pub const PIVOT: f64 = 1e-3;
/// A bound this large would swamp the other terms of a sum, so nothing is deduced from it.
pub const HUGE_BOUND: f64 = 1e9;

/// `value`, or zero if it is only the rounding error of terms as large as `size`.
#[inline]
pub fn cleaned(value: f64, size: f64) -> f64 {
    if value.abs() < NOISE * size { 0.0 } else { value }
}

/// `a + b`, exactly zero if they cancel.
#[inline]
pub fn add(a: f64, b: f64) -> f64 {
    cleaned(a + b, a.abs().min(b.abs()))
}

/// Whether `a > b` by more than `tolerance`, beside themselves and earlier terms as large as `size`.
#[inline]
pub fn exceeds(a: f64, b: f64, size: f64, tolerance: f64) -> bool {
    a > b && a - b > tolerance * (size + a.abs().min(b.abs()))
}
