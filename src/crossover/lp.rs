//! The user's linear program, scaled, in the form that simplex methods use:
//!
//! ```text
//! min cᵀx  subject to  [A −I] x = 0,  lower ≤ x ≤ upper
//! ```
//!
//! The last variables are the rows' activities. Their reduced costs are the row multipliers.

use super::guess::Units;
use super::lists::{Entry, Lists, pairs};
use crate::linalg::compensated::Sum;
use crate::linalg::vector::simd;
use crate::problem::{Model, Point};
use std::sync::Arc;

pub(super) struct Lp {
    /// [A −I].
    pub columns: Arc<Lists<Entry>>,
    /// The same without the fixed variables, whose reduced costs never matter to a pivot.
    pub rows: Arc<Lists<Entry>>,
    pub cost: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub units: Units,
}

impl Lp {
    /// Shares the matrices of `last` where they are the same.
    pub fn new(model: &Model, units: Units, last: Option<&Self>) -> Self {
        let scaled = |cols: &[f64], rows: &[f64]| -> Vec<f64> {
            cols.iter().chain(rows).enumerate().map(|(j, bound)| bound / units.of_value(j)).collect()
        };
        let lower = scaled(&model.col_lower, &model.row_lower);
        let upper = scaled(&model.col_upper, &model.row_upper);
        let (cols, all) = (model.cols(), 0..lower.len());
        let cost =
            all.clone().map(|j| model.cost.get(j).map_or(0.0, |c| c / units.of_multiplier(j))).collect();
        let column = |j: usize| {
            let (entries, units) = (model.matrix.column(j).filter(|&(_, value)| value != 0.0), &units);
            entries.map(move |(i, value)| (i, value * units.matrix_factor(cols + i, j)))
        };
        let last = last.filter(|last| {
            (last.num_cols(), last.num_rows()) == (cols, model.rows())
                && (0..cols).all(|j| column(j).eq(pairs(&last.columns[j])))
        });
        let columns = last.map(|last| last.columns.clone()).unwrap_or_else(|| {
            let mut columns = Lists::with_capacity(all.len(), model.matrix.nnz() + model.rows());
            (0..cols).for_each(|j| columns.append(column(j).map(|(i, value)| Entry::new(i, value))));
            (0..model.rows()).for_each(|i| columns.append([Entry::new(i, -1.0)]));
            Arc::new(columns)
        });
        let moves = |j: &usize| lower[*j] < upper[*j];
        let last = last.filter(|last| all.clone().all(|j| moves(&j) == (last.lower[j] < last.upper[j])));
        let rows = last.map(|last| last.rows.clone()).unwrap_or_else(|| {
            let (mut rows, movable) = (Lists::default(), all.filter(moves));
            rows.fill(
                model.rows(),
                movable.flat_map(|j| pairs(&columns[j]).map(move |(i, v)| (i, Entry::new(j, v)))),
            );
            Arc::new(rows)
        });
        Self { columns, rows, cost, lower, upper, units }
    }

    pub fn num_rows(&self) -> usize {
        self.rows.count()
    }

    /// The user's columns.
    pub fn num_cols(&self) -> usize {
        self.num_variables() - self.num_rows()
    }

    pub fn num_variables(&self) -> usize {
        self.cost.len()
    }

    /// −[A −I] x, in twice the working precision.
    pub fn residual(&self, x: &[f64]) -> Vec<Sum> {
        let mut sums = vec![Sum::default(); self.num_rows()];
        simd(
            #[inline(always)]
            || {
                for (j, &x) in x.iter().enumerate().filter(|(_, x)| **x != 0.0) {
                    for (i, value) in pairs(&self.columns[j]) {
                        sums[i] = sums[i].plus_product(value, -x);
                    }
                }
            },
        );
        sums
    }

    /// Gives `put` the wanted entries of d = `cost` − [A −I]ᵀy, in twice the working precision.
    pub fn price(
        &self,
        cost: &[f64],
        y: &[f64],
        wanted: impl Fn(usize) -> bool,
        mut put: impl FnMut(usize, Sum),
    ) {
        simd(
            #[inline(always)]
            || {
                for j in (0..cost.len()).filter(|&j| wanted(j)) {
                    let mut sum = Sum::default().plus(cost[j]);
                    for (i, value) in pairs(&self.columns[j]) {
                        sum = sum.plus_product(value, -y[i]);
                    }
                    put(j, sum);
                }
            },
        );
    }

    /// In the user's units, from the value and the multiplier of each variable.
    pub fn user_point(&self, value: impl Fn(usize) -> f64, multiplier: impl Fn(usize) -> f64) -> Point {
        let multiplier = |j: usize| multiplier(j) * self.units.of_multiplier(j);
        Point {
            x: (0..self.num_cols()).map(|j| value(j) * self.units.of_value(j) + 0.0).collect(),
            y: (self.num_cols()..self.num_variables()).map(multiplier).collect(),
            z: (0..self.num_cols()).map(multiplier).collect(),
        }
    }
}
