//! An iterate with its residuals, and how far it is from optimal.

use super::regularization::Sizes;
use crate::form::Form;
use crate::kkt::Tolerance;
use crate::linalg::PrimalDual;
use crate::linalg::compensated::Sum;
use crate::linalg::vector::{assign, max_norm, modify, modify_both, sums_and_sizes};
use crate::problem::AccurateProducts;
use crate::support::error::Result;
use crate::support::memory;

/// A solve may leave this share of the present residual, as in an inexact Newton method (Dembo,
/// Eisenstat and Steihaug, 1982). Tuned on Netlib and Maros–Mészáros.
const SHARE_OF_PRESENT: f64 = 1e-2;
/// Or it may leave this share of a residual that would just show in the gap. Tuned on the same.
const SHARE_OF_HARMLESS: f64 = 1e-3;
/// It may always leave this share of the iterate's size, which is a few roundings.
const SOLVE_FLOOR: f64 = 1e-15;
/// A reset changes a slack by less than this share of it.
const RESET_SHARE: f64 = 0.5;
/// The sizes of x and of the multipliers are at least this share of their units.
const LEAST_SIZE: f64 = 1e-4;

/// The iterate's distance from optimal, in the scaled form. These only steer the run: whether a point
/// is an answer is decided on the original data.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Measures {
    pub objective: f64,
    pub mu: f64,
    pub primal: f64,
    pub dual: f64,
    pub gap: f64,
    /// The gap without the residuals' part, which rounding can keep from falling.
    pub complementarity: f64,
    /// The largest scaled residuals, which fall with every step until rounding stops them.
    pub primal_norm: f64,
    pub dual_norm: f64,
    /// What the residuals add to the gap, for each pair.
    pub residual_gap: f64,
    /// Small when the multipliers are near a proof of infeasibility.
    pub farkas: f64,
    /// Small when x is near an improving ray.
    pub ray: f64,
    /// The largest x and the largest y, but no less than their units.
    pub sizes: PrimalDual<f64>,
}

impl Measures {
    pub fn residuals(&self) -> PrimalDual<f64> {
        PrimalDual { primal: self.primal, dual: self.dual }
    }

    pub fn error(&self) -> f64 {
        let sum = self.primal + self.dual + self.gap + self.objective;
        if sum.is_finite() { self.primal.max(self.dual).max(self.gap) } else { f64::INFINITY }
    }
}

pub(crate) struct Iterate {
    pub point: Vec<f64>,
    /// F at the point.
    pub residual: Vec<f64>,
    pub measures: Measures,
    pub(super) sizes: Sizes,
    /// The Euclidean norms of x and y.
    norms: PrimalDual<f64>,
    /// Qx
    pub(super) curvature: Vec<f64>,
    /// For each pair, its bound times s.
    pub(super) limits: Vec<f64>,
    /// The primal and dual residuals are summed in compensated arithmetic.
    pub(super) compensated: bool,
    sums: AccurateProducts,
}

fn limits(form: &Form) -> impl Iterator<Item = f64> {
    form.pairs().map(|(_, sign, bound)| sign * bound)
}

impl Iterate {
    pub(super) fn new(form: &Form) -> Self {
        let (shape, limits) = (form.shape(), limits(form).collect());
        let (point, residual, curvature) =
            (memory::repeated(0.0, shape.len()), memory::repeated(0.0, shape.len()), vec![0.0; shape.cols]);
        Self {
            point,
            residual,
            measures: Measures::default(),
            sizes: Sizes::default(),
            norms: PrimalDual::default(),
            curvature,
            limits,
            compensated: false,
            sums: AccurateProducts::with_room(&form.model),
        }
    }

    /// Becomes as new, for a form of the same pattern.
    pub(super) fn reset(&mut self, form: &Form) {
        self.limits.clear();
        self.limits.extend(limits(form));
        self.point.fill(0.0);
        self.compensated = false;
    }

    /// Brings the residuals and measures up to date with the point. With the residuals r of
    /// [`super::jacobian`]'s equations, and the model's units u:
    ///
    /// ```text
    /// primal = ‖r_primal, r_bound‖∞ / (u_primal + ‖x‖∞)
    /// dual   = ‖r_dual‖∞ / (u_dual + ‖y, q, c, Qx‖∞)
    /// gap    = |pᵀq + yᵀr_primal + qᵀr_bound − xᵀr_dual| / max(|objective|, u_objective)
    /// farkas = ‖Aᵀy + Σ s q‖∞ (u_primal + ‖x‖∞) / (bᵀy + Σ s q bound)
    /// ray    = (‖Ax‖∞ (u_dual + ‖y‖∞) + ‖Qx‖∞ ‖x‖∞ + |Σ s q bound|) / −cᵀx
    /// ```
    pub(super) fn evaluate(&mut self, form: &Form) -> Result<()> {
        self.evaluate_and_reset(form, false)
    }

    /// If `resets`, each slack and each lower bound's dual slack takes in its own residual where that changes it little. This is
    /// the slack reset of Byrd, Hribar and Nocedal (1999).
    pub(super) fn evaluate_and_reset(&mut self, form: &Form, resets: bool) -> Result<()> {
        let (shape, model, bounded) = (form.shape(), &form.model, form.bounded);
        let (x, y, (p, q)) = (&self.point[shape.x()], &self.point[shape.y()], shape.pair_blocks(&self.point));
        let [dual, primal, bound, product] = shape.split_mut(&mut self.residual);
        model.multiply_both(x, y, primal, dual)?;
        modify(&mut dual[..bounded], [q], |dual, [q]| dual + q);
        modify(&mut dual[..form.boxed], [&q[bounded..]], |dual, [q]| dual - q);
        let (unbalanced, activity) = (max_norm(dual), max_norm(primal));
        if model.is_quadratic() {
            model.multiply_hessian(x, &mut self.curvature)?;
        }
        // Next to a penalty cost or a far bound, what rounding leaves of its equation means nothing.
        let unless_rounding = |residual: f64, term: f64| {
            if residual.abs() <= 4.0 * f64::EPSILON * term { 0.0 } else { residual }
        };
        modify(dual, [&model.cost, &self.curvature], |dual, [cost, curvature]| {
            unless_rounding(dual - cost - curvature, cost.abs())
        });
        modify(primal, [&model.row_lower], |activity, [rhs]| activity - rhs);
        if self.compensated {
            compensate(form, &self.point, &mut self.sums, dual, primal)?;
            self.sums.rest(model);
        }
        assign(&mut bound[..bounded], [x, &self.limits, p], |[x, limit, p]| {
            unless_rounding((x - limit) - p, p)
        });
        assign(&mut bound[bounded..], [x, &self.limits[bounded..], &p[bounded..]], |[x, limit, p]| {
            unless_rounding((-x - limit) - p, p)
        });
        if resets {
            let [_, _, p, q] = shape.split_mut(&mut self.point);
            for (values, residuals, sign) in [(p, &mut *bound, 1.0), (&mut q[..bounded], &mut *dual, -1.0)] {
                modify_both([values, residuals], [], |[v, r], []| {
                    if r.abs() < RESET_SHARE * v { [v + sign * r, 0.0] } else { [v, r] }
                });
            }
        }
        let (x, y, (p, q)) = (&self.point[shape.x()], &self.point[shape.y()], shape.pair_blocks(&self.point));
        assign(product, [p, q], |[p, q]| p * q);

        let (
            [linear, quadratic, dual_part, dual_terms, x_squared],
            [x_size, dual_norm, largest_cost, curvature_size],
        ) = sums_and_sizes([x, dual, &model.cost, &self.curvature], |[x, r, cost, curvature]| {
            ([cost * x, curvature * x, r * x, (r * x).abs(), x * x], [x, r, cost, curvature])
        });
        let ([row_part, row_terms, rows_value, y_squared], [y_size, row_norm]) =
            sums_and_sizes([y, primal, &model.row_lower], |[y, r, rhs]| {
                ([r * y, (r * y).abs(), rhs * y, y * y], [y, r])
            });
        let ([complementarity, bound_part, bound_terms, bounds_value], [q_size, bound_norm]) =
            sums_and_sizes([product, q, bound, &self.limits], |[product, q, r, limit]| {
                ([product, r * q, (r * q).abs(), limit * q], [q, r])
            });
        let objective = linear + quadratic / 2.0 + model.offset;
        let (primal_part, residual_terms) = (row_part + bound_part, row_terms + bound_terms + dual_terms);
        let gap =
            (complementarity + primal_part - dual_part).abs().max(0.1 * (complementarity + residual_terms));
        let primal_norm = row_norm.max(bound_norm);
        let (primal_unit, dual_unit) = (form.units.primal.min(1.0), form.units.dual.min(1.0));
        let prices = y_size.max(curvature_size);
        // The dual slack of an unused penalty column is its cost, and says nothing of the other multipliers.
        let dual_size = prices.max(match largest_cost > form.units.ordinary_cost {
            true => form.units.ordinary_cost,
            false => largest_cost.max(q_size),
        });
        let proof = rows_value + bounds_value;
        self.measures = Measures {
            objective,
            mu: complementarity / shape.pairs.max(1) as f64,
            primal: primal_norm / (primal_unit + x_size),
            dual: dual_norm / (dual_unit + dual_size),
            gap: gap / form.units.objective_scale(objective),
            complementarity: complementarity / form.units.objective_scale(objective),
            residual_gap: residual_terms / shape.pairs.max(1) as f64,
            primal_norm,
            dual_norm,
            sizes: PrimalDual {
                primal: x_size.max(form.units.primal),
                dual: y_size.max(form.units.ordinary_cost),
            },
            farkas: if proof > 0.0 { unbalanced * (primal_unit + x_size) / proof } else { f64::INFINITY },
            ray: if linear < 0.0 {
                (activity * (dual_unit + y_size) + curvature_size * x_size + bounds_value.abs()) / -linear
            } else {
                f64::INFINITY
            },
        };
        self.norms = PrimalDual { primal: x_squared.sqrt(), dual: y_squared.sqrt() };
        let at_least = |size: f64, unit: f64| if size > 0.0 { size.max(LEAST_SIZE * unit) } else { unit };
        self.sizes = Sizes {
            primal: at_least(x_size, primal_unit),
            dual: at_least(dual_size, dual_unit),
            mu: self.measures.mu,
        };
        Ok(())
    }

    /// For a direction that must cut the residuals whether they show in the gap or not.
    pub(super) fn strict_tolerance(&self) -> Tolerance {
        let allowed = |present: f64, size: f64| (SHARE_OF_HARMLESS * present).max(SOLVE_FLOOR * size);
        Tolerance {
            dual: allowed(self.measures.dual_norm, self.sizes.dual),
            primal: allowed(self.measures.primal_norm, self.sizes.primal),
        }
    }

    /// A direction may leave residuals well below the present ones, or too small to show in the gap.
    pub(super) fn tolerance(&self, form: &Form, target: f64) -> Tolerance {
        let (shape, sizes, measures) = (form.shape(), self.sizes, &self.measures);
        let complementarity = (measures.mu * shape.pairs as f64)
            .max(0.1 * target * form.units.objective_scale(measures.objective));
        let level = measures.gap.clamp(0.1 * target, 1.0);
        let allowed = |present: f64, partner: f64, size: f64| {
            let harmless = (complementarity / partner).min(level * size);
            (SHARE_OF_PRESENT * present).max(SHARE_OF_HARMLESS * harmless).max(SOLVE_FLOOR * size)
        };
        Tolerance {
            dual: allowed(measures.dual_norm, self.norms.primal, sizes.dual),
            primal: allowed(measures.primal_norm, self.norms.dual, sizes.primal),
        }
    }
}

/// Computes the dual and primal residuals again, free of the error of summing them. What is left
/// within the rounding of its terms becomes zero, since no step could remove it.
fn compensate(
    form: &Form,
    point: &[f64],
    sums: &mut AccurateProducts,
    dual: &mut [f64],
    primal: &mut [f64],
) -> Result<()> {
    let (shape, model) = (form.shape(), &form.model);
    let (x, y, q) = (&point[shape.x()], &point[shape.y()], &point[shape.dual_slack()]);
    let real = |sum: Sum| if sum.value().abs() <= f64::EPSILON * sum.terms { 0.0 } else { sum.value() };
    sums.multiply_primal(model, x)?;
    sums.multiply_dual(model, y)?;
    let AccurateProducts { activity, prices, curvature } = sums;
    for ((residual, activity), rhs) in primal.iter_mut().zip(activity).zip(&model.row_lower) {
        *residual = real(activity.plus(-rhs));
    }
    form.pairs().zip(q).for_each(|((j, sign, _), q)| prices[j] = prices[j].plus(sign * q));
    prices.iter_mut().zip(curvature).for_each(|(sum, curvature)| *sum = sum.plus_multiple(-1.0, *curvature));
    for ((residual, sum), cost) in dual.iter_mut().zip(prices).zip(&model.cost) {
        *residual = real(sum.plus(-cost));
    }
    Ok(())
}
