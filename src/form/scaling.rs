//! Row and column scaling by powers of two, which loses no digits.
//!
//! It is Ruiz's equilibration (2001), after the geometric means of Tomlin (1975) where the entries are
//! spread widely. The constants were tuned on Netlib and Maros–Mészáros, with their data rescaled.

use crate::linalg::vector::larger;
use crate::problem::Model;

/// Factors stay within 2^±this, however small or large the entries are.
const MAX_EXPONENT: i64 = 60;
/// Entries spread wider than this suggest careless units, which geometric means undo best.
const WIDE_SPREAD: f64 = 1e7;
/// An entry below this share of the greatest in its line may be mere rounding, and says nothing of units.
const NEGLIGIBLE: f64 = 1e-7;
/// Entries below this share of the greatest in A may all be rounding: it is a few hundred units in the last place.
const FAINT: f64 = 1e-13;
/// Geometric means may widen the spread of the costs and bounds by this many binary digits.
const SPREAD_ALLOWANCE: f64 = 1.0;
/// A column is long with this many times the mean number of entries. Tuned on energy models.
const LONG_COLUMN: f64 = 4.0;
/// Passes of geometric means. Each evens out units over about two more rows.
const GEOMETRIC_PASSES: usize = 6;
/// Passes of equilibration. Each halves the logarithm of what is left to do.
const RUIZ_PASSES: usize = 2;

/// The least and greatest of no magnitudes.
const NONE: [f64; 2] = [f64::INFINITY, 0.0];

/// A magnitude up to the share `ignored` of the greatest is never the least.
fn widen([least, most]: [f64; 2], magnitude: f64, ignored: f64) -> [f64; 2] {
    [
        if (magnitude > ignored * most) & (magnitude < least) { magnitude } else { least },
        larger(magnitude, most),
    ]
}

/// The scaled matrices are diag(rows) A diag(cols) and diag(cols) Q diag(cols).
#[derive(Clone, Debug, Default)]
pub(crate) struct Scaling {
    pub rows: Vec<f64>,
    pub cols: Vec<f64>,
}

/// Room for finding a scaling.
#[derive(Default)]
pub(crate) struct ScalingScratch {
    rival: Scaling,
    /// For each row, its greatest magnitude, and its least and greatest.
    greatest: Vec<f64>,
    extremes: Vec<[f64; 2]>,
}

impl Scaling {
    pub fn new(model: &Model) -> Self {
        let mut scaling = Self::default();
        scaling.update(model, &mut ScalingScratch::default());
        scaling
    }

    /// Becomes the scaling of `model`.
    pub fn update(&mut self, model: &Model, scratch: &mut ScalingScratch) {
        self.reset(model);
        self.balance_matrix(model, scratch);
        self.weigh_long_columns(model);
        if model.hessian.nnz() > 0 {
            self.balance_lone_columns(model);
        }
        self.rows.iter_mut().chain(&mut self.cols).for_each(|factor| *factor = power_of_two(*factor));
    }

    /// Brings the Euclidean norm of a long column down to that of the others. A capacity that limits every hour of
    /// a year then gets a starting reduced cost of its own size, and not that of one hour's output.
    fn weigh_long_columns(&mut self, model: &Model) {
        let usual = LONG_COLUMN * (model.matrix.nnz() as f64 / model.cols().max(1) as f64).max(1.0);
        for (j, factor) in self.cols.iter_mut().enumerate() {
            let length = model.matrix.range(j).len() as f64;
            if length > usual {
                *factor *= (usual / length).sqrt();
            }
        }
    }

    fn reset(&mut self, model: &Model) {
        for (factors, len) in [(&mut self.rows, model.rows()), (&mut self.cols, model.cols())] {
            factors.clear();
            factors.resize(len, 1.0);
        }
    }

    /// The ratio of the greatest to the least magnitude in the scaled A; 1 without entries.
    pub fn spread(&self, model: &Model) -> f64 {
        let sizes = model.matrix.entries().map(|(i, j, v)| v.abs() * self.rows[i] * self.cols[j]);
        let (least, most) = sizes
            .filter(|&size| size > 0.0)
            .fold((f64::INFINITY, 0.0), |(least, most), size| (size.min(least), size.max(most)));
        (most / least).max(1.0)
    }

    /// Brings the largest entry of each row and column of A towards 1. A wide spread of entries is
    /// first narrowed by geometric means, unless the costs and bounds show that it is not due to units.
    fn balance_matrix(&mut self, model: &Model, scratch: &mut ScalingScratch) {
        let [least, most] = model.matrix.values().iter().fold(NONE, |seen, v| widen(seen, v.abs(), 0.0));
        if most == 0.0 || least == 1.0 && most == 1.0 {
            return;
        }
        let ScalingScratch { rival, greatest, extremes } = scratch;
        self.equilibrate(model, greatest);
        if most > WIDE_SPREAD * least {
            rival.reset(model);
            rival.centre(model, greatest, extremes);
            rival.equilibrate(model, greatest);
            if rival.vector_spread(model) <= self.vector_spread(model) + SPREAD_ALLOWANCE {
                std::mem::swap(self, rival);
            }
            // Both of those take the rows first, which goes wrong when a few huge columns set every row's size.
            rival.reset(model);
            for (j, factor) in rival.cols.iter_mut().enumerate() {
                divide(factor, model.matrix.column(j).fold(0.0, |most, (_, v)| larger(v.abs(), most)));
            }
            rival.equilibrate(model, greatest);
            let spread = |scaling: &Self| scaling.matrix_spread(model) + scaling.vector_spread(model);
            if spread(rival) + SPREAD_ALLOWANCE < spread(self) {
                std::mem::swap(self, rival);
            }
        }
        if least < FAINT * most {
            self.restrain_faint_columns(model, FAINT * most, rival);
        }
    }

    /// A column whose entries are all below `limit` is in tiny units, or else holds only rounding errors. In
    /// the latter case its factor makes outliers of its cost, bounds and curvature, so it gets a typical one.
    fn restrain_faint_columns(&mut self, model: &Model, limit: f64, rival: &mut Self) {
        let is_faint = |j: usize| {
            !model.matrix.range(j).is_empty() && model.matrix.column(j).all(|(_, v)| v.abs() < limit)
        };
        if !(0..model.cols()).any(is_faint) {
            return;
        }
        let typical = geometric_mean((0..model.cols()).filter(|&j| !is_faint(j)).map(|j| self.cols[j]));
        rival.rows.clone_from(&self.rows);
        rival.cols.clone_from(&self.cols);
        (0..model.cols()).filter(|&j| is_faint(j)).for_each(|j| rival.cols[j] = typical);
        let spread = |scaling: &Self| {
            let (squares, count) =
                squared_deviations(curvatures(model).map(|(j, v)| v.sqrt() * scaling.cols[j]));
            scaling.vector_spread(model) + (squares / count.max(1.0)).max(0.0).sqrt()
        };
        if spread(rival) + SPREAD_ALLOWANCE < spread(self) {
            std::mem::swap(self, rival);
        }
    }

    /// A says nothing of the units of a column that is in no row. Its curvature is made typical of the others'.
    fn balance_lone_columns(&mut self, model: &Model) {
        let is_lone = |j: usize| model.matrix.range(j).is_empty();
        if !(0..model.cols()).any(is_lone) {
            return;
        }
        let others = curvatures(model).filter(|&(j, _)| !is_lone(j));
        let typical = geometric_mean(others.map(|(j, v)| v * self.cols[j] * self.cols[j]));
        curvatures(model).filter(|&(j, _)| is_lone(j)).for_each(|(j, v)| self.cols[j] = (typical / v).sqrt());
    }

    /// Ruiz's passes: divides each row, then each column, by the root of its greatest magnitude.
    fn equilibrate(&mut self, model: &Model, greatest: &mut Vec<f64>) {
        greatest.clear();
        greatest.resize(model.rows(), 0.0);
        // Each sweep ends one pass, and measures the rows for the next.
        for sweep in 0..=RUIZ_PASSES {
            for (j, factor) in self.cols.iter_mut().enumerate() {
                let column = model.matrix.column(j);
                if sweep > 0 {
                    let most = column.clone().fold(0.0, |most, (i, v)| larger(v.abs() * self.rows[i], most));
                    divide(factor, (most * *factor).sqrt());
                }
                if sweep < RUIZ_PASSES {
                    column.for_each(|(i, v)| greatest[i] = larger(v.abs() * *factor, greatest[i]));
                }
            }
            for (factor, most) in self.rows.iter_mut().zip(&mut *greatest) {
                divide(factor, (std::mem::take(most) * *factor).sqrt());
            }
        }
    }

    /// Divides each row, then each column, by the geometric mean of its greatest magnitude and its
    /// least that is not negligible, several times over. All factors must be 1, and `greatest` zero.
    fn centre(&mut self, model: &Model, greatest: &mut [f64], extremes: &mut Vec<[f64; 2]>) {
        let by_mean =
            |factor: &mut f64, [least, most]: [f64; 2]| divide(factor, (least * most).sqrt() * *factor);
        let entries = model.matrix.indices().iter().zip(model.matrix.values());
        entries.for_each(|(&i, v)| greatest[i as usize] = larger(v.abs(), greatest[i as usize]));
        for _ in 0..GEOMETRIC_PASSES {
            extremes.clear();
            extremes.extend(greatest.iter_mut().map(|most| [f64::INFINITY, std::mem::take(most)]));
            for (j, factor) in self.cols.iter().enumerate() {
                model
                    .matrix
                    .column(j)
                    .for_each(|(i, v)| extremes[i] = widen(extremes[i], v.abs() * factor, NEGLIGIBLE));
            }
            self.rows.iter_mut().zip(&*extremes).for_each(|(factor, &extremes)| by_mean(factor, extremes));
            // Each column then measures its rows for the next pass.
            for (j, factor) in self.cols.iter_mut().enumerate() {
                let sizes = || model.matrix.column(j).map(|(i, v)| v.abs() * self.rows[i]);
                let own = [f64::INFINITY, sizes().fold(0.0, larger)];
                by_mean(factor, sizes().fold(own, |seen, size| widen(seen, size, NEGLIGIBLE)));
                model
                    .matrix
                    .column(j)
                    .for_each(|(i, v)| greatest[i] = larger(v.abs() * *factor, greatest[i]));
            }
        }
    }

    /// The standard deviation of the binary logarithms of the entries of the scaled A.
    fn matrix_spread(&self, model: &Model) -> f64 {
        let (squares, count) =
            squared_deviations(model.matrix.entries().map(|(i, j, v)| v * self.rows[i] * self.cols[j]));
        (squares / count.max(1.0)).max(0.0).sqrt()
    }

    /// The standard deviation of the binary logarithms of the scaled bounds, and of the scaled costs,
    /// each about its own mean.
    fn vector_spread(&self, model: &Model) -> f64 {
        let rows = (0..model.rows())
            .flat_map(|i| [model.row_lower[i], model.row_upper[i]].map(|b| b * self.rows[i]));
        let cols = (0..model.cols())
            .flat_map(|j| [model.col_lower[j], model.col_upper[j]].map(|b| b / self.cols[j]));
        let costs = model.cost.iter().zip(&self.cols).map(|(cost, factor)| cost * factor);
        let ((primal, bounds), (dual, costs)) =
            (squared_deviations(rows.chain(cols)), squared_deviations(costs));
        ((primal + dual) / (bounds + costs).max(1.0)).max(0.0).sqrt()
    }
}

/// Each column with a positive entry on the diagonal of Q, and that entry.
fn curvatures(model: &Model) -> impl Iterator<Item = (usize, f64)> {
    (0..model.cols()).map(|j| (j, model.hessian.get(j, j))).filter(|&(_, entry)| entry > 0.0)
}

/// 1 if there are no values.
fn geometric_mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value.ln(), count + 1.0));
    (sum / f64::max(count, 1.0)).exp()
}

fn divide(factor: &mut f64, size: f64) {
    if size.is_normal() {
        *factor /= size;
    }
}

/// The sum for the logarithms of the values that are neither zero nor infinite, and their number.
fn squared_deviations(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let (mut count, mut sum, mut squares) = (0.0, 0.0, 0.0);
    for logarithm in values.filter(|v| v.is_normal()).map(|v| rough_log2(v.abs())) {
        (count, sum, squares) = (count + 1.0, sum + logarithm, squares + logarithm * logarithm);
    }
    (squares - sum * sum / f64::max(count, 1.0), count)
}

/// The binary logarithm of a positive number, to within 0.09: its exponent plus its fraction.
fn rough_log2(value: f64) -> f64 {
    value.to_bits() as f64 / (1u64 << 52) as f64 - 1023.0
}

/// The power of two nearest to a positive number.
pub(super) fn power_of_two(value: f64) -> f64 {
    let exponent = ((value * std::f64::consts::SQRT_2).to_bits() >> 52) as i64 - 1023;
    f64::from_bits(((exponent.clamp(-MAX_EXPONENT, MAX_EXPONENT) + 1023) as u64) << 52)
}
