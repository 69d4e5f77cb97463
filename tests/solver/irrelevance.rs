//! What must not matter to an answer, each at 3 entries and at 3,000.
//!
//! A change gives the changed model, and the way back from its x. The objective is then computed on the
//! unchanged model, so that no constant or unit can hide an error.

use crate::accuracy::whole;
use crate::planted::{Data, INF, dot, product};
use crate::{seeds, solve, solver};
use fastrand::Rng;
use qnipm::{Solver, Status};

fn for_each_model(check: impl Fn(&Data, &mut Rng, &str)) {
    for (size, count) in [(2, 20), (2000, 2)] {
        for seed in seeds(count) {
            check(&whole(seed, size), &mut Rng::with_seed(seed), &format!("{size} columns, seed {seed}"));
        }
    }
}

fn assert_same_optimum(data: &Data, solver: &Solver, back: impl Fn(usize, f64) -> f64, case: &str) {
    assert_eq!(solver.status(), Status::Optimal, "{case}: {}", solver.explanation());
    let found = &solver.solution().unwrap().x[..data.cols.len()];
    let x: Vec<f64> = found.iter().enumerate().map(|(j, &value)| back(j, value)).collect();
    let objective = dot(&data.cost, &x) + dot(&product(&data.hessian, &x, x.len()), &x) / 2.0;
    let error = (objective - data.optimum).abs() / (1.0 + data.optimum.abs());
    assert!(error < 1e-7 && data.violation(&x) < 1e-7, "{case}: {objective} is not {}", data.optimum);
}

#[test]
fn units() {
    for_each_model(|data, rng, case| {
        let mut changed = data.clone();
        let [weight, size] = [0; 2].map(|_| 2f64.powi(rng.i32(-30..=30)));
        let mut factors = |len: usize| (0..len).map(|_| 2f64.powi(rng.i32(-10..=10))).collect::<Vec<_>>();
        let rows: Vec<f64> = factors(data.rows.len()).iter().map(|factor| factor / size).collect();
        let cols: Vec<f64> = factors(data.cols.len()).iter().map(|factor| factor * size).collect();
        changed.matrix.iter_mut().for_each(|(i, j, v)| *v *= rows[*i] * cols[*j]);
        changed.hessian.iter_mut().for_each(|(i, j, v)| *v *= weight * cols[*i] * cols[*j]);
        changed.cost.iter_mut().zip(&cols).for_each(|(cost, factor)| *cost *= weight * factor);
        changed.rows.iter_mut().zip(&rows).for_each(|(b, factor)| *b = (b.0 * factor, b.1 * factor));
        changed.cols.iter_mut().zip(&cols).for_each(|(b, factor)| *b = (b.0 / factor, b.1 / factor));
        assert_same_optimum(data, &solve(&changed.problem(), ""), |j, x| x * cols[j], case);
    });
}

/// No constant is added to cancel what the move adds to the objective.
#[test]
fn the_origin() {
    for_each_model(|data, _, case| {
        let (mut changed, by) = (data.clone(), vec![4096.0; data.cols.len()]);
        let moved = product(&data.matrix, &by, data.rows.len());
        changed
            .cost
            .iter_mut()
            .zip(product(&data.hessian, &by, by.len()))
            .for_each(|(cost, bent)| *cost -= bent);
        for (bounds, by) in changed.cols.iter_mut().zip(&by).chain(changed.rows.iter_mut().zip(&moved)) {
            *bounds = (bounds.0 + by, bounds.1 + by);
        }
        assert_same_optimum(data, &solve(&changed.problem(), ""), |j, x| x - by[j], case);
    });
}

#[test]
fn the_constant() {
    for_each_model(|data, _, case| {
        for constant in [1e12, -data.optimum] {
            let mut problem = data.problem();
            problem.set_objective(&data.cost, constant).unwrap();
            assert_same_optimum(data, &solve(&problem, ""), |_, x| x, case);
        }
    });
}

/// The objective is tiny, and most bounds are huge, in columns that stay near zero.
#[test]
fn bounds_that_are_never_reached() {
    for_each_model(|data, rng, case| {
        let (mut changed, weight, far) = (data.clone(), 2f64.powi(-27), 10f64.powi(rng.i32(6..13)));
        changed
            .cost
            .iter_mut()
            .chain(changed.hessian.iter_mut().map(|entry| &mut entry.2))
            .for_each(|v| *v *= weight);
        for _ in 0..5 * data.cols.len() {
            changed.hessian.push((changed.cols.len(), changed.cols.len(), weight));
            changed.cols.push((-far, far));
            changed.cost.push(0.0);
        }
        for options in ["", "presolve=off"] {
            assert_same_optimum(data, &solve(&changed.problem(), options), |_, x| x, case);
        }
    });
}

/// Each row gets a negated copy, and a copy with far bounds.
fn with_redundant_rows(data: &Data) -> Data {
    let (mut changed, rows) = (data.clone(), data.rows.len());
    changed
        .matrix
        .extend(data.matrix.iter().flat_map(|&(i, j, v)| [(rows + i, j, -v), (2 * rows + i, j, v)]));
    changed.rows.extend(data.rows.iter().map(|&(lower, upper)| (-upper, -lower)));
    changed.rows.extend(data.rows.iter().map(|_| (-INF, 1e9)));
    changed
}

#[test]
fn redundant_rows() {
    for_each_model(|data, _, case| {
        for options in ["", "presolve=off"] {
            assert_same_optimum(data, &solve(&with_redundant_rows(data).problem(), options), |_, x| x, case);
        }
    });
}

/// The start is the optimum for other costs, with huge multipliers that cancel on an equation written twice.
#[test]
fn the_start() {
    for_each_model(|data, _, case| {
        let x = solve(&data.problem(), "").solution().unwrap().x.clone();
        let other = Data { cost: data.cost.iter().map(|cost| -cost).collect(), ..data.clone() };
        let start = solve(&other.problem(), "").solution().unwrap().x.clone();
        let (mut changed, row, col) = (data.clone(), data.rows.len(), x.len());
        changed.matrix.extend([(row, 0, 1.0), (row, col, -1.0), (row + 1, 0, -1.0), (row + 1, col, 1.0)]);
        changed.rows.extend([(-INF, 0.0); 2]);
        changed.cols.push((-INF, INF));
        changed.cost.push(0.0);
        for size in [1e7, 1e17] {
            let (problem, mut solver) = (changed.problem(), solver("presolve=off"));
            let y = [vec![0.0; row], vec![-size; 2]].concat();
            solver.set_start(&problem, &[&start[..], &start[..1]].concat(), Some(&y), None).unwrap();
            solver.solve(&problem).unwrap();
            assert_same_optimum(data, &solver, |_, x| x, case);
        }
    });
}

#[test]
fn the_route() {
    for_each_model(|data, _, case| {
        for options in ["presolve=off", "crossover=on", "linear_system=augmented", "quasi_newton=on"] {
            assert_same_optimum(
                data,
                &solve(&data.problem(), options),
                |_, x| x,
                &format!("{case}, {options}"),
            );
        }
    });
}

#[test]
fn fixing_columns_at_the_answer() {
    for_each_model(|data, rng, case| {
        let x = solve(&data.problem(), "").solution().unwrap().x.clone();
        for share in [0.5, 1.0] {
            let mut changed = data.clone();
            // An answer may be off by far more than ours usually are.
            for (bounds, x) in changed.cols.iter_mut().zip(&x) {
                let value = x * (1.0 + 1e-11 * (rng.f64() - 0.5));
                *bounds = if rng.f64() < share { (value, value) } else { *bounds };
            }
            assert_same_optimum(data, &solve(&changed.problem(), ""), |_, x| x, case);
        }
    });
}
