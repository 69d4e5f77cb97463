//! How much rounding explains, as a share of the terms that a number came from. The check, presolve,
//! crossover and the search for conflicts share these two.

/// In one sum: a few roundings of each term, as a backward stable solve leaves them.
pub(crate) const ROUNDING: f64 = 4e-15;
/// In the result of many sums, such as a chain of substitutions, a vertex, or the arithmetic that wrote a model:
/// a few hundred units in the last place.
pub(crate) const NOISE: f64 = 1e-13;
