//! Every reduction is planted in random models, which are reduced, solved, restored and checked on
//! their original data.

mod limits;
mod planted;
mod reductions;

use super::{Outcome, Reduction, presolve};
use crate::problem::{Model, Point, Problem};
use crate::support::control::Control;
use crate::{Solver, Status};

const REMOVAL: super::Settings =
    super::Settings { fold: super::Fold::Never, remove: true, dependent_rows: true, forgiving: false };
const ACCURACY: f64 = 1e-6;

fn outcome(model: &Model) -> Outcome {
    presolve(model, REMOVAL, &Control::unlimited()).unwrap()
}

fn reduction(model: &Model) -> Option<Box<Reduction>> {
    match outcome(model) {
        Outcome::Reduced(reduction) => Some(reduction),
        Outcome::Unchanged => None,
        _ => panic!("a model with an optimum was judged to have none"),
    }
}

/// Rows and columns after presolve.
fn reduced_size(model: &Model) -> (usize, usize) {
    reduction(model).map_or((model.rows(), model.cols()), |r| (r.model().rows(), r.model().cols()))
}

fn objective(model: &Model, x: &[f64]) -> f64 {
    let terms = (0..model.cols()).map(|j| x[j] * (model.cost[j] + 0.5 * model.hessian.column_dot(j, x)));
    model.offset + terms.sum::<f64>()
}

/// The largest of the relative primal residual, dual residual and gap.
fn kkt_error(model: &Model, Point { x, y, z }: &Point) -> f64 {
    assert!(x.iter().chain(y).chain(z).all(|value| value.is_finite()));
    let mut activities = vec![0.0; model.rows()];
    model.matrix.multiply(x, &mut activities);
    let rows = (0..model.rows()).map(|i| (activities[i], y[i], model.row_lower[i], model.row_upper[i]));
    let cols = (0..model.cols()).map(|j| (x[j], z[j], model.col_lower[j], model.col_upper[j]));
    let [mut primal, mut primal_size, mut dual, mut dual_size, mut gap] = [0f64; 5];
    for (value, multiplier, lower, upper) in rows.chain(cols) {
        primal = primal.max(lower - value).max(value - upper);
        primal_size = primal_size.max(value.abs());
        match if multiplier > 0.0 { lower } else { upper } {
            bound if bound.is_finite() => gap -= bound * multiplier,
            _ => dual = dual.max(multiplier.abs()),
        }
    }
    for j in 0..model.cols() {
        let (curvature, price) = (model.hessian.column_dot(j, x), model.matrix.column_dot(j, y));
        dual = dual.max((curvature + model.cost[j] - price - z[j]).abs());
        dual_size = dual_size.max(curvature.abs()).max(price.abs()).max(model.cost[j].abs());
        gap += x[j] * (curvature + model.cost[j]);
    }
    let gap = gap.abs() / (1.0 + objective(model, x).abs());
    gap.max(primal / (1.0 + primal_size)).max(dual / (1.0 + dual_size))
}

/// Solves the reduced model, and checks the restored point against the known optimum.
fn assert_recovers(model: &Model, optimum: &Point, seed: u64) {
    let Some(reduction) = reduction(model) else { return };
    let mut solver = Solver::new();
    solver.set_option("presolve", "off").unwrap();
    solver.set_option("tolerance", "1e-9").unwrap();
    let status = solver.solve(&Problem::from_model(reduction.model().clone())).unwrap();
    assert!(matches!(status, Status::Optimal | Status::NearOptimal), "seed {seed}: {status}");
    let solution = solver.solution().unwrap().clone();
    let reduced = Point { x: solution.x, y: solution.y, z: solution.z };
    let point = reduction.undo(model, &reduced);
    let (before, after) = (kkt_error(reduction.model(), &reduced), kkt_error(model, &point));
    assert!(after < ACCURACY, "seed {seed}: the error went from {before:e} to {after:e}");
    let best = objective(model, &optimum.x);
    for value in [objective(model, &point.x), objective(reduction.model(), &reduced.x)] {
        assert!((value - best).abs() < ACCURACY * (1.0 + best.abs()), "seed {seed}: {value} is not {best}");
    }
}
