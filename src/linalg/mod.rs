//! Vectors, sparse matrices and their arithmetic. Nothing here knows of a problem or of the method.

pub(crate) mod compensated;
pub(crate) mod dense;
pub(crate) mod magnitudes;
pub(crate) mod narrow;
pub(crate) mod packed;
mod primal_dual;
mod real;
pub(crate) mod rounding;
mod shape;
mod spare;
pub(crate) mod sparse;
pub(crate) mod vector;

pub(crate) use primal_dual::PrimalDual;
pub(crate) use real::{DoubleDouble, Real};
pub(crate) use shape::Shape;
pub(crate) use spare::Spare;
