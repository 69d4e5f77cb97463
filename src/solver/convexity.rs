//! The test that Q is positive semidefinite, as far as the way it was written can tell.
//!
//! Q passes if Q + S is positive definite, where the diagonal S bounds what rounding its entries can
//! have done to it (by Gershgorin's theorem). Fixed columns take no part.
//!
//! A costly factor is tried in single precision first, with half of S. The other half is about forty units of
//! that precision for each entry, and covers its rounding errors. Only double precision refuses a matrix.

use super::Statistics;
use crate::kkt::Budget;
use crate::kkt::ldl::{Ldl, Ordering, Pattern, PivotRule, Plan, Precision};
use crate::linalg::vector::{larger, max_norm};
use crate::problem::Model;
use crate::support::error::Result;
use crate::support::{memory, parallel};
use std::time::Instant;

/// Entries may be off by this share, as they are when written with six significant digits.
const SIX_DIGITS: f64 = 5e-6;
/// Entries that all end by one of these decimal places are taken to have been rounded there...
const DECIMAL_PLACES: std::ops::RangeInclusive<i32> = 4..=14;
/// ...if the largest is at least this many units of that place. Smaller whole numbers are meant exactly.
const LEAST_UNITS: f64 = 100.0;
/// Independent errors in n entries of a line add up to about 1.2 √n of the largest (Wigner). This has room to spare.
const RANDOM_ERRORS: f64 = 3.0;
/// Computing Q leaves this share of a neighbouring diagonal entry, even where the true entry is zero.
const ARITHMETIC: f64 = 4.0 * f64::EPSILON;
/// The least eigenvalue is sought down to 2 to the minus this times the largest entry.
const FINEST_EXPONENT: i32 = 64;

/// A factor with more entries than this is not kept for the next test, since it would raise the peak memory.
const KEPT_FACTOR: usize = 200_000;

/// How Q fails to be positive semidefinite.
pub(super) struct Defect {
    /// Its least eigenvalue is no less than minus this share of its largest entry, and about half that or less.
    pub share: f64,
    pub largest_entry: f64,
    /// A column whose diagonal entry is negative, or too small for another entry of the column.
    pub column: Option<usize>,
}

/// What a test may use.
pub(super) struct Task<'a> {
    pub threads: usize,
    pub budget: Budget<'a>,
    pub statistics: &'a mut Statistics,
}

impl Task<'_> {
    /// Whether every pivot is positive.
    fn factorizes(&mut self, ldl: &mut Ldl, values: &[f64], precision: Precision) -> Result<bool> {
        let (started, rule) = (Instant::now(), PivotRule { tolerance: 0.0, replacement: 1e30 });
        let replaced = ldl.factorize(values, rule, precision, self.budget.control)?;
        ldl.release_threads();
        self.statistics.factorizations += 1;
        self.statistics.factor_seconds += started.elapsed().as_secs_f64();
        Ok(replaced == Some(0))
    }
}

/// Q with zeros for the entries of the fixed columns.
#[derive(Clone, Copy)]
struct Varying<'a> {
    model: &'a Model,
    has_fixed: bool,
}

impl Varying<'_> {
    fn cols(self) -> usize {
        self.model.cols()
    }

    #[inline(always)]
    fn varies(self, j: usize) -> bool {
        !self.has_fixed || self.model.col_lower[j] != self.model.col_upper[j]
    }

    fn diagonal(self, j: usize) -> f64 {
        if self.varies(j) { self.model.hessian.get(j, j) } else { 0.0 }
    }

    /// The nonzero entries of column `j` from row `first` on.
    #[inline(always)]
    fn column(self, j: usize, first: usize) -> impl Iterator<Item = (usize, f64)> {
        let (hessian, is_kept) = (&self.model.hessian, self.varies(j));
        let (rows, values) = (hessian.rows_of(j), &hessian.values()[hessian.range(j)]);
        let skip = if is_kept { rows.partition_point(|&i| (i as usize) < first) } else { rows.len() };
        let entries = rows[skip..].iter().zip(&values[skip..]).map(|(&i, &v)| (i as usize, v));
        entries.filter(move |&(i, v)| v != 0.0 && self.varies(i))
    }

    /// The lower triangle's `(row, column, value)` entries.
    fn entries(self) -> impl Iterator<Item = (usize, usize, f64)> {
        (0..self.cols()).flat_map(move |j| self.column(j, j).map(move |(i, v)| (i, j, v)))
    }

    /// The largest magnitude, and a fingerprint: the sum of each entry's bits times a scattered key of its place.
    /// Two matrices have the same one with a chance of about 2⁻⁶⁴.
    fn survey(self) -> (f64, u128) {
        const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;
        self.entries().fold((0.0, 0), |(largest, sum), (i, j, v)| {
            let key = ((i as u64 + 1) << 32 | j as u64).wrapping_mul(MIXER);
            let key = (key ^ key >> 32).wrapping_mul(MIXER);
            (
                larger(v.abs(), largest),
                sum.wrapping_add(u128::from(key ^ key >> 32) * u128::from(v.to_bits())),
            )
        })
    }
}

/// What one test leaves for the next.
#[derive(Default)]
pub(super) struct Room {
    /// The fingerprint of the last Q that passed without being dominant, and the allowance that it had.
    passed: Option<(u128, f64)>,
    /// The diagonal of Q + S.
    rounded: Vec<f64>,
    /// The roots of a diagonal, which are NaN for its negative entries.
    roots: Vec<f64>,
    /// The lower triangle of the columns with entries off the diagonal, and each column's place among them.
    start: Vec<usize>,
    index: Vec<u32>,
    values: Vec<f64>,
    position: Vec<u32>,
    factor: Option<Ldl>,
}

impl Room {
    /// Finds a defect beyond both rounding and `allowance` times the largest entry.
    pub fn find_defect(&mut self, model: &Model, allowance: f64, mut task: Task) -> Result<Option<Defect>> {
        let hessian = Varying {
            model,
            has_fixed: model.col_lower.iter().zip(&model.col_upper).any(|(lower, upper)| lower == upper),
        };
        let is_dominant = |j: usize| {
            let rest: f64 = hessian.column(j, 0).filter(|&(i, _)| i != j).map(|(_, v)| v.abs()).sum();
            rest <= hessian.diagonal(j) * (1.0 + 1e-12)
        };
        if (0..model.cols()).all(is_dominant) {
            return Ok(None);
        }
        let (largest_entry, fingerprint) = hessian.survey();
        if self.passed.is_some_and(|(known, allowed)| known == fingerprint && allowed <= allowance) {
            return Ok(None);
        }
        self.allow_for_rounding(hessian, largest_entry);
        if self.is_definite(hessian, allowance * largest_entry, &mut task)? {
            self.passed = Some((fingerprint, allowance));
            return Ok(None);
        }
        // Bisects on the exponent. Shifted by its size times the largest entry, any matrix is definite.
        let (mut fails, mut passes) = (-FINEST_EXPONENT, model.cols().ilog2() as i32 + 2);
        while passes - fails > 1 {
            let middle = fails.midpoint(passes);
            let is_definite = self.is_definite(hessian, 2f64.powi(middle) * largest_entry, &mut task)?;
            *(if is_definite { &mut passes } else { &mut fails }) = middle;
        }
        self.shift(allowance * largest_entry);
        Ok(Some(Defect { share: 2f64.powi(passes), largest_entry, column: self.weak_column(hessian) }))
    }

    /// Finds the diagonal of Q + S.
    fn allow_for_rounding(&mut self, hessian: Varying, largest_entry: f64) {
        let ends_at = |unit: &f64| {
            let is_whole = |units: f64| (units - units.round()).abs() <= 4.0 * f64::EPSILON * units.abs();
            hessian.entries().all(|(_, _, v)| is_whole(v / unit))
        };
        // The place before the first only shows that the entries are short enough to be exact.
        let mut units =
            (DECIMAL_PLACES.start() - 1..=*DECIMAL_PLACES.end()).map(|place| 10f64.powi(-place)).enumerate();
        let last_place = units.find(|(_, unit)| ends_at(unit));
        let half_unit = last_place
            .filter(|&(turn, unit)| turn > 0 && largest_entry >= LEAST_UNITS * unit)
            .map_or(0.0, |(_, unit)| unit / 2.0);
        let Self { rounded, roots, .. } = self;
        roots.clear();
        roots.extend((0..hessian.cols()).map(|j| hessian.diagonal(j).sqrt()));
        let shifted = |j: usize| {
            let (own, mut count, mut sum, mut largest_root) = (hessian.diagonal(j), 0.0, 0.0, 0.0);
            for (i, v) in hessian.model.hessian.column(j).filter(|&(i, _)| roots[i] > 0.0) {
                let v = if hessian.varies(j) { v } else { 0.0 };
                (count, sum, largest_root) =
                    (count + 1.0, sum + v.abs() / roots[i], larger(roots[i], largest_root));
            }
            let written =
                SIX_DIGITS * sum * roots[j] + half_unit * f64::min(count, RANDOM_ERRORS * f64::sqrt(count));
            own + ARITHMETIC * largest_root * largest_root + if own > 0.0 { written } else { 0.0 }
        };
        rounded.resize(hessian.cols(), 0.0);
        parallel::parts(rounded, hessian.model.hessian.nnz(), |columns, part| {
            columns.zip(part).for_each(|(j, entry)| *entry = shifted(j))
        });
    }

    /// Finds the roots of the diagonal of Q + S + `shift` I.
    fn shift(&mut self, shift: f64) {
        self.roots.iter_mut().zip(&self.rounded).for_each(|(root, entry)| *root = (entry + shift).sqrt());
    }

    /// A column that makes a 1 × 1 or 2 × 2 part of the shifted matrix indefinite.
    fn weak_column(&self, hessian: Varying) -> Option<usize> {
        let roots = &self.roots;
        let is_too_large = |&(i, j, v): &(usize, usize, f64)| i != j && v.abs() > roots[i] * roots[j];
        let smaller = |(i, j, _): (usize, usize, f64)| if roots[i] < roots[j] { i } else { j };
        roots
            .iter()
            .position(|root| root.is_nan())
            .or_else(|| hessian.entries().find(is_too_large).map(smaller))
    }

    /// Whether Q + S + `shift` I is positive semidefinite.
    fn is_definite(&mut self, hessian: Varying, shift: f64, task: &mut Task) -> Result<bool> {
        self.shift(shift);
        if self.roots.iter().any(|root| root.is_nan()) {
            return Ok(false);
        }
        let Self { rounded, roots, start, index, values, position, factor, .. } = self;
        // The rest of each column, with the matrix scaled to a unit diagonal.
        let rest = |j: usize| hessian.column(j, 0).filter(move |&(i, _)| i != j);
        let scaled = |j: usize, (i, v): (usize, f64)| v / (roots[i] * roots[j]);
        if (0..roots.len()).all(|j| rest(j).map(|entry| scaled(j, entry).abs()).sum::<f64>() <= 1.0) {
            return Ok(true);
        }
        let coupled = || (0..roots.len()).filter(|&j| rest(j).next().is_some());
        position.resize(roots.len(), 0);
        coupled().zip(0..).for_each(|(j, place)| position[j] = place);
        let (mut is_same, mut columns) = (true, 0);
        let most = hessian.model.hessian.nnz() / 2 + roots.len();
        if values.capacity() < most {
            task.budget.require(12 * most, "the convexity test")?;
            (*index, *values) = (memory::with_capacity(most), memory::with_capacity(most));
        }
        values.clear();
        for j in coupled() {
            is_same &= overwrite(start, columns, values.len());
            columns += 1;
            is_same &= overwrite(index, values.len(), position[j]);
            values.push(1.0);
            for (i, v) in hessian.column(j, j + 1) {
                is_same &= overwrite(index, values.len(), position[i]);
                values.push(scaled(j, (i, v)));
            }
        }
        is_same &= overwrite(start, columns, values.len()) && start.len() == columns + 1;
        start.truncate(columns + 1);
        index.truncate(values.len());
        let (pattern, last) = (Pattern { start, index }, factor.take().filter(|_| is_same));
        if max_norm(values) > 1.0 {
            *factor = last;
            return Ok(false);
        }
        let mut ldl = match last {
            Some(ldl) => ldl,
            None => {
                let plan = Plan::new(pattern, Ordering::MinimumFill, task.budget)?;
                task.budget.require(plan.bytes(), "the convexity test")?;
                Ldl::new(plan, pattern, 0, task.threads)?
            }
        };
        let mut passes = false;
        if ldl.cost().single_pays() {
            for (j, &at) in coupled().zip(&*start) {
                values[at] = 1.0 - (rounded[j] - hessian.diagonal(j)) / (2.0 * roots[j] * roots[j]);
            }
            passes = task.factorizes(&mut ldl, values, Precision::Single)?;
            start[..columns].iter().for_each(|&at| values[at] = 1.0);
        }
        passes = passes || task.factorizes(&mut ldl, values, Precision::Double)?;
        match ldl.cost().nonzeros <= KEPT_FACTOR {
            true => *factor = Some(ldl),
            false => (*start, *index, *values) = Default::default(),
        }
        Ok(passes)
    }
}

/// Makes `item` entry `place` of a list that has the earlier ones. Returns whether it was that already.
fn overwrite<T: PartialEq>(list: &mut Vec<T>, place: usize, item: T) -> bool {
    let is_same = list.get(place) == Some(&item);
    if !is_same {
        list.truncate(place);
        list.push(item);
    }
    is_same
}
