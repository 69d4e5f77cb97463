//! Folds a model along its symmetries, after Grohe, Kersting, Mladenov and Selman ("Dimension reduction
//! via colour refinement", 2014).
//!
//! Let the columns and the rows be put into classes, such that the members of a class have the same
//! cost and bounds, and the same sum of entries in each other class. Replacing each column by the mean
//! of its class then keeps a point feasible, and by convexity does not raise the objective. So the
//! model has an optimum that is constant on each class. The folded model has one column for each class C
//! and one row for each class R:
//!
//! ```text
//! A′(R, C) = Σ_{j ∈ C} A(i, j) for any i ∈ R,    c′(C) = Σ_{j ∈ C} c(j),    Q′(C, D) = Σ_{j ∈ C, k ∈ D} Q(j, k)
//! ```
//!
//! Its multipliers are shared evenly among the members of each class.

mod refinement;
mod sketch;

use crate::linalg::sparse::Csc;
use crate::problem::{Model, Point};
use crate::support::control::{Control, Stop};

/// When a model is folded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fold {
    Never,
    /// If it shrinks enough to repay the search.
    IfItPays,
    /// If it shrinks at all, and however long the search takes.
    Always,
}

/// A model with fewer entries is solved in a millisecond or two, and seldom gains. Tuned on Netlib.
const LEAST_ENTRIES: usize = 3000;
/// Folding pays if it leaves at most this share of the rows and columns. What it removes from models
/// above that is mostly what presolve removes too. Tuned on large LPs.
const MOST_KEPT: f64 = 0.75;
/// The search may read the matrix this many times.
const MOST_PASSES: usize = 12;

/// The class of each row, or of each column, numbered in the order of their first members.
struct Classes {
    of: Vec<u32>,
    first: Vec<usize>,
    sizes: Vec<f64>,
}

impl Classes {
    /// `colours` are below `limit`.
    fn new(colours: &[u32], limit: usize) -> Self {
        let (mut numbers, mut first, mut sizes) = (vec![None; limit], Vec::new(), Vec::new());
        let number = |(member, &colour): (usize, &u32)| {
            let number = *numbers[colour as usize].get_or_insert_with(|| {
                first.push(member);
                sizes.push(0.0);
                first.len() as u32 - 1
            });
            sizes[number as usize] += 1.0;
            number
        };
        Self { of: colours.iter().enumerate().map(number).collect(), first, sizes }
    }

    fn pick(&self, values: &[f64]) -> Vec<f64> {
        self.first.iter().map(|&member| values[member]).collect()
    }

    fn sum(&self, values: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.first.len()];
        self.of.iter().zip(values).for_each(|(&class, value)| sums[class as usize] += value);
        sums
    }

    fn share_out(&self, multipliers: &[f64]) -> Vec<f64> {
        self.of.iter().map(|&class| multipliers[class as usize] / self.sizes[class as usize]).collect()
    }

    /// The first row of each class of `matrix`, summed over the classes of `cols`, and times `weight(class)`.
    fn fold(&self, matrix: &Csc, cols: &Self, weight: impl Fn(usize) -> f64) -> Csc {
        let entries = matrix.entries().filter(|&(i, _, _)| self.first[self.of[i] as usize] == i);
        let by_class = entries.map(|(i, j, v)| (self.of[i] as usize, cols.of[j] as usize, v));
        let sums =
            Csc::from_entries(self.first.len(), cols.first.len(), by_class.collect::<Vec<_>>().into_iter());
        let weighted: Vec<_> =
            sums.entries().filter(|entry| entry.2 != 0.0).map(|(i, j, v)| (i, j, v * weight(i))).collect();
        Csc::from_entries(sums.rows(), sums.cols(), weighted.into_iter())
    }
}

pub(super) struct Folding {
    pub model: Model,
    rows: Classes,
    cols: Classes,
}

impl Folding {
    /// Whether the model is to be searched for symmetry.
    pub fn is_sought(model: &Model, when: Fold) -> bool {
        // Without inequalities, a solve is a single factorization.
        let is_bound =
            |(lower, upper): (&f64, &f64)| lower != upper && (lower.is_finite() || upper.is_finite());
        let mut bounds =
            model.col_lower.iter().zip(&model.col_upper).chain(model.row_lower.iter().zip(&model.row_upper));
        let is_large = model.matrix.nnz() + model.hessian.nnz() >= LEAST_ENTRIES;
        when == Fold::Always || when == Fold::IfItPays && is_large && bounds.any(is_bound)
    }

    /// `None` if the model is not to be folded.
    pub fn new(model: &Model, when: Fold, control: &Control) -> Result<Option<Self>, Stop> {
        let (lines, entries) = (model.cols() + model.rows(), model.matrix.nnz() + model.hessian.nnz());
        let (most_classes, most_work) = match when {
            _ if !Self::is_sought(model, when) => return Ok(None),
            Fold::Always => (lines.saturating_sub(1), usize::MAX),
            _ => ((MOST_KEPT * lines as f64) as usize, MOST_PASSES * (entries + lines)),
        };
        let mut hashes = sketch::of_data(model);
        if when == Fold::IfItPays && sketch::refine(model, &mut hashes, most_classes, control)? > most_classes
        {
            return Ok(None);
        }
        let Some(colours) = refinement::equitable_colours(model, hashes, most_classes, most_work, control)?
        else {
            return Ok(None);
        };
        let (cols, rows) = colours.split_at(model.cols());
        let (cols, rows) = (Classes::new(cols, lines), Classes::new(rows, lines));
        // The sums on the two sides of the diagonal are equal but for rounding, so one side serves for both.
        let hessian = cols.fold(&model.hessian, &cols, |class| cols.sizes[class]);
        let lower = hessian.entries().filter(|(i, j, _)| i >= j);
        let mirrored = lower.clone().filter(|(i, j, _)| i != j).map(|(i, j, v)| (j, i, v));
        let folded = Model {
            cost: cols.pick(&model.cost).iter().zip(&cols.sizes).map(|(cost, size)| cost * size).collect(),
            offset: model.offset,
            hessian: Csc::from_entries(hessian.cols(), hessian.cols(), lower.chain(mirrored)),
            matrix: rows.fold(&model.matrix, &cols, |_| 1.0),
            col_lower: cols.pick(&model.col_lower),
            col_upper: cols.pick(&model.col_upper),
            row_lower: rows.pick(&model.row_lower),
            row_upper: rows.pick(&model.row_upper),
            operator: None,
            packed: None,
        };
        Ok(Some(Self { model: folded, rows, cols }))
    }

    /// The original model's point for one of the folded model.
    pub fn unfold(&self, Point { x, y, z }: &Point) -> Point {
        Point { x: self.unfold_values(x), y: self.unfold_rows(y), z: self.cols.share_out(z) }
    }

    /// The folded model's point for one of the original: the mean of each class's values, and the sum of its multipliers.
    pub fn fold(&self, Point { x, y, z }: &Point) -> Point {
        let x = self.cols.sum(x).iter().zip(&self.cols.sizes).map(|(sum, size)| sum / size).collect();
        Point { x, y: self.rows.sum(y), z: self.cols.sum(z) }
    }

    /// The original columns' values.
    pub fn unfold_values(&self, x: &[f64]) -> Vec<f64> {
        self.cols.of.iter().map(|&class| x[class as usize]).collect()
    }

    /// The original rows' multipliers.
    pub fn unfold_rows(&self, y: &[f64]) -> Vec<f64> {
        self.rows.share_out(y)
    }
}
