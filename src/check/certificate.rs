//! Proofs of infeasibility and unboundedness, checked on the original data in compensated arithmetic.
//!
//! ```text
//! Farkas vector:  Aᵀy + z = 0,  and  Σ multiplier × the bound that it points at > 0
//! ray:            no bound stops d or Ad,  Qd = 0,  and  cᵀd < 0
//! ```
//!
//! A candidate comes from an iterate, so it is a true proof plus small noise, which is cleared away
//! first. It is accepted when each equation holds to a share of its own terms that is little more
//! than rounding, and when its margin is more than rounding in the bounds or costs could give.
//! Neither test depends on the units of any row or column.

use super::Certificate;
use super::scales::LARGEST_SCALE;
use super::{Checker, ROUNDING, fix_signs, pointed_at};
use crate::linalg::compensated::Sum;
use crate::linalg::vector::{max_norm, weighted_max_norm};
use crate::problem::{AccurateProducts, Model};
use crate::support::error::Result;

/// The share of its terms by which an equation may miss: the least that iterates in doubles reach on
/// Chinneck's infeasible problems.
pub(crate) const ALLOWED_MISS: f64 = 1e-13;
/// What is left of an exact proof once it has been rounded to doubles.
pub(crate) const EXACT_MISS: f64 = 3.0 * f64::EPSILON;

/// A certificate that has passed.
pub(crate) struct Proof {
    pub certificate: Certificate,
    pub strength: Strength,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Strength {
    /// The contradiction in the bounds, or the fall of the objective along the ray.
    pub margin: f64,
    /// The largest miss of an equation, as a share of its terms.
    pub miss: f64,
    /// The residual, as the check of a point measures it, that the margin comes to when it is shared
    /// out evenly. Below the tolerance, the proof leaves room for an optimal point.
    pub residual: f64,
}

/// Entries below these shares of the largest, once scaled, are dropped in turn.
const NOISE_LEVELS: [f64; 4] = [0.0, 1e-14, 1e-10, 1e-6];
/// Each round of clearing can unbalance further equations. More rounds than this seldom end in a proof.
const MAX_CLEARING_ROUNDS: usize = 12;
/// The margin must be this many times what the equations' miss could be worth at the size of the bounds.
const MISS_FACTOR: f64 = 100.0;

/// What is left of a candidate's equations and of its margin.
struct Balance {
    /// The largest miss of an equation, as a share of its terms.
    miss: f64,
    margin: Sum,
    /// The margin that rounded zeros could give.
    noise: f64,
}

impl Balance {
    /// Adds a term to the margin. `datum` is a bound or a cost, which may be meant as zero if it is below `noise`.
    fn include(&mut self, entry: f64, datum: f64, noise: f64) {
        self.margin = self.margin.plus_product(entry, datum);
        self.noise += if datum.abs() < noise { (entry * datum).abs() } else { 0.0 };
    }

    fn has_margin(&self, miss: f64) -> bool {
        self.margin.value() > self.noise + self.margin.terms * (MISS_FACTOR * miss).max(ROUNDING)
    }
}

/// Looks for a proof near `candidate`, whose entries are comparable once multiplied by `weights`.
///
/// `balance` measures a vector, and zeroes its entries in the equations that miss by more than the
/// allowance. A true proof's own entries balance every equation that they are in, so an equation that
/// misses holds noise alone.
fn clear_noise(
    candidate: &[f64],
    weights: &[f64],
    allowance: f64,
    mut balance: impl FnMut(&mut [f64]) -> Result<Balance>,
) -> Result<Option<(Vec<f64>, Balance)>> {
    if !max_norm(candidate).is_normal() || candidate.iter().any(|v| v.is_nan()) {
        return Ok(None);
    }
    let unit = max_norm(candidate);
    let (largest, mut last_kept) = (weighted_max_norm(candidate, weights), usize::MAX);
    let count = |vector: &[f64]| vector.iter().filter(|v| **v != 0.0).count();
    for level in NOISE_LEVELS {
        let keep =
            |(v, weight): (&f64, &f64)| if v.abs() * weight > level * largest { v / unit } else { 0.0 };
        let mut vector: Vec<f64> = candidate.iter().zip(weights).map(keep).collect();
        let mut kept = count(&vector);
        if std::mem::replace(&mut last_kept, kept) == kept {
            continue;
        }
        for _ in 0..MAX_CLEARING_ROUNDS {
            let found = balance(&mut vector)?;
            if found.miss <= allowance && found.has_margin(found.miss) {
                return Ok(Some((vector, found)));
            }
            if !found.has_margin(0.0) || std::mem::replace(&mut kept, count(&vector)) == kept {
                break;
            }
        }
    }
    Ok(None)
}

/// The share of its terms that a sum is.
pub(crate) fn share(sum: Sum) -> f64 {
    if sum.terms == 0.0 { 0.0 } else { sum.value().abs() / sum.terms }
}

/// The z that balances Aᵀy in column `j`: zero if Aᵀy is as good as zero, or if no bound allows it.
fn balancing(model: &Model, j: usize, price: Sum, allowance: f64) -> f64 {
    let z = -price.value();
    let possible = pointed_at(z, model.col_lower[j], model.col_upper[j]).is_finite();
    if possible && share(price) > allowance { z } else { 0.0 }
}

/// The Farkas certificate near the row multipliers `candidate`, if there is one.
pub(crate) fn farkas(checker: &Checker, candidate: &[f64], allowance: f64) -> Result<Option<Proof>> {
    let (model, mut candidate) = (checker.model, candidate.to_vec());
    fix_signs(&mut candidate, &model.row_lower, &model.row_upper);
    let weights: Vec<f64> = checker.scaling.rows.iter().map(|factor| 1.0 / factor).collect();
    let (bound_noise, mut z) = (model.bound_noise(), vec![0.0; model.cols()]);
    let y = clear_noise(&candidate, &weights, allowance, |y| {
        let mut balance = Balance { miss: 0.0, margin: Sum::default(), noise: 0.0 };
        for (i, &y) in y.iter().enumerate().filter(|(_, y)| **y != 0.0) {
            balance.include(y, pointed_at(y, model.row_lower[i], model.row_upper[i]), bound_noise);
        }
        let mut sums = AccurateProducts::default();
        sums.multiply_dual(model, y)?;
        for (j, price) in sums.prices.into_iter().enumerate() {
            z[j] = balancing(model, j, price, allowance);
            if z[j] != 0.0 {
                let bound = pointed_at(z[j], model.col_lower[j], model.col_upper[j]);
                balance.include(z[j], bound, bound_noise);
                continue;
            }
            balance.miss = balance.miss.max(share(price));
            if share(price) > allowance {
                let culprits = model.matrix.column(j).filter(|&(_, entry)| entry != 0.0);
                for (i, entry) in culprits {
                    if entry * y[i] * price.value() > 0.0 {
                        y[i] = 0.0;
                    }
                }
            }
        }
        Ok(balance)
    })?;
    let Some((y, Balance { miss, margin, .. })) = y else { return Ok(None) };
    // The proof holds a column on the bound that it points at, if leaving for the origin would more than
    // double the margin. The others are taken at their usual size, in the units which that point sees.
    // So bounds that play no part excuse nothing.
    let place = |j: usize| {
        let (lower, upper) = (model.col_lower[j], model.col_upper[j]);
        let rest = 0.0_f64.max(lower).min(upper);
        let bound = if z[j] == 0.0 { rest } else { pointed_at(z[j], lower, upper) };
        if z[j] * (rest - bound) > margin.value() { bound } else { rest }
    };
    let x: Vec<f64> = (0..model.cols()).map(place).collect();
    let activity: Vec<f64> = model.accurate_activity(&x)?.iter().map(|sum| sum.value()).collect();
    let units = checker.units.seen_from(model, &checker.scaling, &x, &activity);
    let unit = |factor: f64| units.primal.min(1.0) * factor;
    let size = |j: usize| x[j].abs() + unit(checker.scaling.cols[j]);
    let activities = model.accurate_activity(&(0..model.cols()).map(size).collect::<Vec<_>>())?;
    let rows = y.iter().zip(activities).enumerate().filter(|(_, (y, _))| **y != 0.0).map(|(i, (&y, sum))| {
        let terms = sum.terms.max(pointed_at(y, model.row_lower[i], model.row_upper[i]).abs());
        (y, terms.max(unit(1.0 / checker.scaling.rows[i])))
    });
    let strength = Strength::new(margin.value(), miss, rows);
    Ok(Some(Proof { certificate: Certificate::Farkas { y, z }, strength }))
}

impl Strength {
    /// `lines` has the proof's entry for each row or column in it, with the size of that line's terms.
    ///
    /// Each line takes the same share of its terms. Lines with terms above [`LARGEST_SCALE`] are held
    /// to less than that, so the share is multiplied by the mean excess, weighted by what each line takes.
    fn new(margin: f64, miss: f64, lines: impl Iterator<Item = (f64, f64)>) -> Self {
        let (room, excess) = lines.fold((0.0, 0.0), |(room, excess), (entry, terms)| {
            let taken = entry.abs() * terms;
            (room + taken, excess + taken * (terms / LARGEST_SCALE).max(1.0))
        });
        Self { margin, miss, residual: margin / room * (excess / room) }
    }
}

/// Whether a bound stops a move in the direction of `value`.
pub(crate) fn is_stopped(value: f64, lower: f64, upper: f64) -> bool {
    (if value > 0.0 { upper } else { lower }).is_finite()
}

/// The improving ray near `candidate`, if there is one.
pub(crate) fn ray(checker: &Checker, candidate: &[f64], allowance: f64) -> Result<Option<Proof>> {
    let model = checker.model;
    let receding = |j: usize| {
        if is_stopped(candidate[j], model.col_lower[j], model.col_upper[j]) { 0.0 } else { candidate[j] }
    };
    let candidate: Vec<f64> = (0..model.cols()).map(receding).collect();
    let weights: Vec<f64> = checker.scaling.cols.iter().map(|factor| 1.0 / factor).collect();
    let cost_noise = model.cost_noise();
    let ray = clear_noise(&candidate, &weights, allowance, |ray| {
        let mut balance = Balance { miss: 0.0, margin: Sum::default(), noise: 0.0 };
        model.cost.iter().zip(&*ray).for_each(|(&cost, d)| balance.include(-d, cost, cost_noise));
        // What each equation misses by, if that is too much.
        let mut excess = |sum: Sum, matters: bool| {
            let miss = if matters { share(sum) } else { 0.0 };
            balance.miss = balance.miss.max(miss);
            if miss > allowance { sum.value() } else { 0.0 }
        };
        let mut sums = AccurateProducts::default();
        sums.multiply_primal(model, ray)?;
        let rows: Vec<f64> = (sums.activity.into_iter().enumerate())
            .map(|(i, sum)| excess(sum, is_stopped(sum.value(), model.row_lower[i], model.row_upper[i])))
            .collect();
        let bends: Vec<f64> = sums.curvature.into_iter().map(|sum| excess(sum, true)).collect();
        for (j, d) in ray.iter_mut().enumerate() {
            let adds_to = |excess: &[f64], (i, entry): (usize, f64)| entry * *d * excess[i] > 0.0;
            if model.matrix.column(j).any(|entry| adds_to(&rows, entry))
                || model.hessian.column(j).any(|entry| adds_to(&bends, entry))
            {
                *d = 0.0;
            }
        }
        Ok(balance)
    })?;
    Ok(ray.map(|(ray, Balance { miss, margin, .. })| {
        let terms = |j: usize| model.cost[j].abs() + checker.units.dual.min(1.0) / checker.scaling.cols[j];
        let strength =
            Strength::new(margin.value(), miss, ray.iter().enumerate().map(|(j, &d)| (d, terms(j))));
        Proof { certificate: Certificate::Ray(ray), strength }
    }))
}
