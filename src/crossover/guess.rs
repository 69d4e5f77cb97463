//! Which bounds are active at the optimum, as the interior point suggests.
//!
//! Near the optimum, each product of a distance to a bound and its multiplier is small, and one of
//! the two is small by itself. They are compared after each is divided by its typical size.

use crate::check::Solution;
use crate::form::Scaling;
use crate::linalg::rounding::NOISE;
use crate::problem::Model;

/// Values below this share of the mean do not count as typical: they may be zeros.
const ATYPICAL: f64 = 1e-7;
/// A typical size is at least this share of the least nonzero in the data. Tuned, as are those above.
const LEAST_SHARE: f64 = 1e-3;
/// A cost this many times those of all columns in use is a penalty.
const PENALTY: f64 = 1024.0;

/// A column, or a row with its activity as its value, in units that make typical sizes 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Variable {
    pub lower: f64,
    pub upper: f64,
    pub value: f64,
    pub multiplier: f64,
}

impl Variable {
    pub fn nearest_bound(&self) -> f64 {
        if self.value - self.lower <= self.upper - self.value { self.lower } else { self.upper }
    }

    pub fn distance(&self) -> f64 {
        (self.value - self.lower).min(self.upper - self.value)
    }

    fn pointed_at(&self) -> f64 {
        if self.multiplier > 0.0 { self.lower } else { self.upper }
    }

    /// Whether the multiplier outweighs the distance to its bound, at `rate` of distance for each.
    fn is_active(&self, rate: f64) -> bool {
        (self.value - self.pointed_at()).abs() < rate * self.multiplier.abs()
    }

    /// With the lesser of the distance and the multiplier made zero.
    pub fn complementary(mut self) -> Self {
        if self.multiplier.abs() > NOISE && self.is_active(1.0) {
            self.value = self.pointed_at();
        } else {
            self.multiplier = 0.0;
            if self.distance() <= NOISE {
                self.value = self.nearest_bound();
            }
        }
        self
    }
}

/// Powers of two. Variable j has the value `primal * scales[j]` times its scaled one, and the
/// multiplier `dual / scales[j]` times its scaled one.
pub(super) struct Units {
    scales: Vec<f64>,
    primal: f64,
    dual: f64,
}

impl Units {
    /// `primal` and `dual` are the typical value and multiplier of the model once `scaling` is applied.
    pub fn new(scaling: &Scaling, primal: f64, dual: f64) -> Self {
        let scales = scaling.cols.iter().copied().chain(scaling.rows.iter().map(|r| 1.0 / r)).collect();
        Self { scales, primal, dual }
    }

    pub fn of_value(&self, j: usize) -> f64 {
        self.primal * self.scales[j]
    }

    pub fn of_multiplier(&self, j: usize) -> f64 {
        self.dual / self.scales[j]
    }

    /// The factor that scales the entry of A in column j and in the row that is variable i.
    pub fn matrix_factor(&self, i: usize, j: usize) -> f64 {
        self.scales[j] / self.scales[i]
    }
}

/// The columns and then the rows at the interior point, and their units.
pub(super) fn scaled_variables(model: &Model, point: &Solution) -> (Vec<Variable>, Units) {
    let scales = Units::new(&Scaling::new(model), 1.0, 1.0).scales;
    let lower = model.col_lower.iter().chain(&model.row_lower);
    let upper = model.col_upper.iter().chain(&model.row_upper);
    let pairs = point.x.iter().chain(&point.row_activities).zip(point.z.iter().chain(&point.y));
    let mut variables: Vec<Variable> = (lower.zip(upper).zip(pairs).zip(&scales))
        .map(|(((&lower, &upper), (value, multiplier)), scale)| Variable {
            lower: lower / scale,
            upper: upper / scale,
            value: value.max(lower).min(upper) / scale,
            multiplier: multiplier * scale,
        })
        .collect();

    let mut bounds = extremes(variables.iter().flat_map(|v| [v.lower, v.upper]));
    let mut costs = extremes(model.cost.iter().zip(&scales).map(|(cost, scale)| cost * scale));
    if model.is_quadratic() {
        // Through Q, the costs give x its size too, and the bounds give the multipliers theirs.
        [&mut bounds, &mut costs].into_iter().flatten().for_each(|[_, most]| *most = f64::INFINITY);
    } else {
        // Without bounds other than zero, x = 0 is optimal, and without costs so is y = 0.
        for variable in &mut variables {
            variable.value = bounds.map_or(0.0, |_| variable.value);
            variable.multiplier = costs.map_or(0.0, |_| variable.multiplier);
        }
    }
    let mean = |of: fn(&Variable) -> f64| {
        variables.iter().map(|v| of(v).abs()).sum::<f64>() / variables.len() as f64
    };
    if let Some([_, most]) = costs.as_mut().filter(|_| !model.is_quadratic()) {
        let clearly_inside = LEAST_SHARE * mean(|v| v.value);
        *most = most.min(ordinary_multiplier(model, &scales, |j| variables[j].distance() > clearly_inside));
    }
    let (primal, dual) = (plausible(mean(|v| v.value), bounds), plausible(mean(|v| v.multiplier), costs));
    let inactive = variables.iter().filter(|v| !v.is_active(primal / dual));
    let active = variables.iter().filter(|v| v.is_active(primal / dual));
    let (primal, dual) = (
        plausible(median(inactive.map(|v| v.distance().min(v.value.abs())), primal), bounds),
        plausible(median(active.map(|v| v.multiplier.abs()), dual), costs),
    );
    let [primal, dual] = [primal, dual].map(|size| size.log2().round().exp2());
    for v in &mut variables {
        (v.lower, v.upper, v.value) = (v.lower / primal, v.upper / primal, v.value / primal);
        v.multiplier /= dual;
    }
    (variables, Units { scales, primal, dual })
}

/// The most that a typical multiplier of a scaled linear program can be; a power of two, or infinite. The costs
/// of the columns that are between their bounds determine the multipliers. A reduced cost far above them is
/// merely its own column's penalty, however many such columns there are.
pub(super) fn ordinary_multiplier(model: &Model, scales: &[f64], is_used: impl Fn(usize) -> bool) -> f64 {
    let costs = || model.cost.iter().zip(scales).map(|(cost, scale)| cost * scale);
    let used = extremes(costs().enumerate().filter(|&(j, _)| is_used(j)).map(|(_, cost)| cost));
    let largest = used.map(|[_, most]| most).or_else(|| extremes(costs()).map(|[least, _]| least));
    largest.map_or(f64::INFINITY, |cost| PENALTY * cost.log2().round().exp2())
}

/// The least and the greatest magnitude that is neither zero nor infinite.
fn extremes(values: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
    let sizes = values.filter(|v| v.is_normal()).map(|v| [v.abs(); 2]);
    sizes.reduce(|[least, most], [size, _]| [least.min(size), most.max(size)])
}

/// A typical size, kept near the extremes of the data. Every value in the solution may be a zero,
/// and on an unbounded optimal face the interior point may be arbitrarily far out.
fn plausible(size: f64, data: Option<[f64; 2]>) -> f64 {
    let size = data.map_or(size, |[least, most]| size.max(LEAST_SHARE * least).min(most));
    if size.is_normal() { size } else { 1.0 }
}

/// Of the sizes that are not tiny beside `mean`, or else `mean` itself.
fn median(sizes: impl Iterator<Item = f64>, mean: f64) -> f64 {
    let mut sizes: Vec<f64> = sizes.filter(|&size| size > ATYPICAL * mean).collect();
    let middle = sizes.len() / 2;
    if sizes.is_empty() { mean } else { *sizes.select_nth_unstable_by(middle, f64::total_cmp).1 }
}
