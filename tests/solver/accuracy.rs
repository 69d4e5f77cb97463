//! A status and its answer hold whatever the units, the origin and the sizes of a model's data.
//!
//! Most models here are too large for a confirmation in extended precision, so they test the ordinary path.

use crate::planted::{Data, INF, dot, product, signed};
use crate::{seeds, solve, solver};
use fastrand::Rng;
use qnipm::{ErrorKind, Problem, Solver, Status};

/// Small whole numbers around a chosen optimum, so that a change of units or origin by powers of two is exact.
pub fn whole(seed: u64, size: usize) -> Data {
    let rng = &mut Rng::with_seed(seed);
    let (cols, rows, mut data) = (size, size / 2, Data::default());
    let mut draw = |low: i32, high: i32| f64::from(rng.i32(low..=high));
    for i in 0..rows {
        data.matrix
            .extend([i, (7 * i + 3) % cols, draw(0, cols as i32 - 1) as usize].map(|j| (i, j, draw(1, 4))));
    }
    for j in (0..cols).step_by(2).filter(|_| seed % 2 == 1) {
        let (k, weight) = ((j + 1) % cols, draw(-2, 2));
        data.hessian.extend([(j, j, 1.0), (j, k, weight), (k, j, weight), (k, k, weight * weight)]);
    }
    let x: Vec<f64> = (0..cols).map(|_| draw(-3, 5)).collect();
    let mut around = |value: f64| match draw(-3, 3) {
        0.0 => ((value - 2.0, value + 3.0), 0.0),
        push if push > 0.0 => ((value, value + 4.0), push),
        push => ((value - 5.0, value), push),
    };
    let (y, z): (Vec<f64>, Vec<f64>);
    (data.rows, y) = product(&data.matrix, &x, rows).into_iter().map(&mut around).unzip();
    (data.cols, z) = x.iter().copied().map(around).unzip();
    let curvature = product(&data.hessian, &x, cols);
    data.cost = z.iter().zip(&curvature).map(|(z, curvature)| z - curvature).collect();
    data.matrix.iter().for_each(|&(i, j, v)| data.cost[j] += v * y[i]);
    data.optimum = dot(&data.cost, &x) + dot(&curvature, &x) / 2.0;
    data
}

fn with_offset(data: &Data, offset: f64) -> Problem {
    let mut problem = data.problem();
    problem.set_objective(&data.cost, offset).unwrap();
    problem
}

/// The objective is right to `within`, and no row is violated by 1e-6 beyond the rounding of its terms.
fn assert_optimum(data: &Data, solver: &Solver, optimum: f64, within: f64, case: &str) {
    assert_eq!(solver.status(), Status::Optimal, "{case}: {}", solver.explanation());
    let found = solver.solution().unwrap();
    assert!((found.objective - optimum).abs() <= within, "{case}: {} is not {optimum}", found.objective);
    let magnitudes = data.matrix.iter().map(|&(i, j, v)| (i, j, (v * found.x[j]).abs())).collect();
    let terms = product(&magnitudes, &vec![1.0; found.x.len()], data.rows.len());
    for (i, activity) in product(&data.matrix, &found.x, data.rows.len()).into_iter().enumerate() {
        let violation = (data.rows[i].0 - activity).max(activity - data.rows[i].1);
        assert!(violation <= 1e-6 + 1e-14 * terms[i], "{case}: row {i} is violated by {violation}");
    }
}

/// Solves a model that needs nothing but the first strategy.
fn assert_ordinary(data: &Data, offset: f64, optimum: f64, unit: f64, case: &str) {
    let solver = solve(&with_offset(data, offset), "");
    assert_optimum(data, &solver, optimum, 1e-7 * (unit + optimum.abs()), case);
    assert_eq!((solver.statistics().strategies, solver.explanation()), (1, ""), "{case}");
}

fn scale_bounds(bounds: &mut [(f64, f64)], factor: f64) {
    bounds.iter_mut().for_each(|(lower, upper)| (*lower, *upper) = (*lower * factor, *upper * factor));
}

#[test]
fn the_units_of_the_objective_and_of_x_change_nothing() {
    for seed in seeds(12) {
        for (objective, x) in [(-40, 0), (40, 0), (0, -30), (0, 30), (-30, -30), (30, 30)] {
            let (mut data, objective, x) = (whole(seed, 150), 2f64.powi(objective), 2f64.powi(x));
            data.cost.iter_mut().for_each(|cost| *cost *= objective / x);
            data.hessian.iter_mut().for_each(|entry| entry.2 *= objective / (x * x));
            scale_bounds(&mut data.cols, x);
            scale_bounds(&mut data.rows, x);
            let case = format!("seed {seed}, objective times {objective:e}, x times {x:e}");
            assert_ordinary(&data, 0.0, data.optimum * objective, objective, &case);
        }
    }
}

#[test]
fn the_units_of_each_row_and_column_change_nothing() {
    for seed in seeds(20) {
        let (mut data, rng) = (whole(seed, 150), &mut Rng::with_seed(seed));
        let mut factors = |len: usize| (0..len).map(|_| 2f64.powi(rng.i32(-16..=16))).collect::<Vec<_>>();
        let (rows, cols) = (factors(data.rows.len()), factors(data.cols.len()));
        data.matrix.iter_mut().for_each(|(i, j, v)| *v *= rows[*i] * cols[*j]);
        data.hessian.iter_mut().for_each(|(i, j, v)| *v *= cols[*i] * cols[*j]);
        rows.iter().enumerate().for_each(|(i, &factor)| scale_bounds(&mut data.rows[i..=i], factor));
        for (j, factor) in cols.into_iter().enumerate() {
            data.cost[j] *= factor;
            scale_bounds(&mut data.cols[j..=j], 1.0 / factor);
        }
        assert_optimum(
            &data,
            &solve(&data.problem(), ""),
            data.optimum,
            1e-7 * (1.0 + data.optimum.abs()),
            &format!("seed {seed}"),
        );
    }
}

#[test]
fn a_far_origin_and_the_constant_that_cancels_it_change_nothing() {
    for seed in seeds(20) {
        let mut data = whole(seed, 150);
        let by = vec![65536.0; data.cols.len()];
        let (moved, bent) =
            (product(&data.matrix, &by, data.rows.len()), product(&data.hessian, &by, by.len()));
        let offset = dot(&by, &bent) / 2.0 - dot(&data.cost, &by);
        data.cost.iter_mut().zip(bent).for_each(|(cost, bent)| *cost -= bent);
        for ((lower, upper), by) in data.cols.iter_mut().zip(by).chain(data.rows.iter_mut().zip(moved)) {
            (*lower, *upper) = (*lower + by, *upper + by);
        }
        assert_ordinary(&data, offset, data.optimum, 1.0, &format!("seed {seed}"));
    }
}

#[test]
fn unused_penalty_columns_change_nothing() {
    for seed in seeds(20) {
        let mut data = whole(seed, 150);
        for i in (0..data.rows.len()).step_by(2) {
            data.matrix.push((i, data.cols.len(), if i % 4 == 0 { 1.0 } else { -1.0 }));
            data.cols.push((0.0, INF));
            data.cost.push(10f64.powi(9 + seed as i32 % 4));
        }
        assert_ordinary(&data, 0.0, data.optimum, 1.0, &format!("seed {seed}"));
    }
}

#[test]
fn large_costs_with_an_optimum_of_zero_are_accepted() {
    for seed in seeds(20) {
        let (mut data, weight) = (whole(seed, 150), 2f64.powi(33));
        data.cost
            .iter_mut()
            .chain(data.hessian.iter_mut().map(|entry| &mut entry.2))
            .for_each(|v| *v *= weight);
        let solver = solve(&with_offset(&data, -weight * data.optimum), "");
        assert_optimum(&data, &solver, 0.0, 1e-11 * weight, &format!("seed {seed}"));
    }
}

/// Adds columns and rows, whose entries count from the first new one of each.
fn joined(mut data: Data, part: Data) -> Data {
    let (rows, cols) = (data.rows.len(), data.cols.len());
    data.matrix.extend(part.matrix.iter().map(|&(i, j, v)| (rows + i, cols + j, v)));
    data.hessian.extend(part.hessian.iter().map(|&(i, j, v)| (cols + i, cols + j, v)));
    data.cost.extend(part.cost);
    data.cols.extend(part.cols);
    data.rows.extend(part.rows);
    Data { optimum: data.optimum + part.optimum, ..data }
}

/// Checks a small model alone and within a larger one, with presolve and without.
fn alone_and_within(part: &Data, check: impl Fn(&Data, &Solver, &str)) {
    for data in [part.clone(), joined(whole(0, 150), part.clone())] {
        for options in ["", "presolve=off"] {
            check(
                &data,
                &solve(&data.problem(), options),
                &format!("{} columns, {options}", data.cols.len()),
            );
        }
    }
}

fn finds_the_optimum(data: &Data, solver: &Solver, case: &str) {
    assert_optimum(data, solver, data.optimum, 1e-6 * (1.0 + data.optimum.abs()), case);
}

#[test]
fn a_big_m_hides_no_violated_row() {
    // With the switch at its bound of 4, the row forces the other column to −3 or below.
    let part = Data {
        cost: vec![0.0; 2],
        cols: vec![(4.0, INF), (-INF, INF)],
        rows: vec![(-INF, 4e9 - 12.0)],
        matrix: vec![(0, 0, 1e9), (0, 1, 4.0)],
        hessian: vec![(0, 0, 6.0), (1, 1, 4.0)],
        optimum: 66.0,
    };
    alone_and_within(&part, finds_the_optimum);
}

#[test]
fn a_line_is_fitted_against_timestamps() {
    let values = [3.0, 9.0, 4.0, 12.0, 10.0];
    let part = Data {
        cost: vec![0.0; 7],
        cols: vec![(-INF, INF); 7],
        rows: values.map(|value| (value, value)).to_vec(),
        matrix: (0..5).flat_map(|i| [(i, 0, 1.7e9 + i as f64), (i, 1, 1.0), (i, 2 + i, -1.0)]).collect(),
        hessian: (2..7).map(|j| (j, j, 2.0)).collect(),
        optimum: 32.3,
    };
    alone_and_within(&part, finds_the_optimum);
}

#[test]
fn two_nearly_parallel_equations_both_hold() {
    // Their difference holds the third column at zero.
    for exponent in -32..-27 {
        let part = Data {
            cost: vec![0.0, 0.0, -1.0],
            cols: vec![(0.0, 2.0); 3],
            rows: vec![(3.0, 3.0); 2],
            matrix: vec![
                (0, 0, 1.0),
                (0, 1, 1.0),
                (0, 2, 1.0),
                (1, 0, 1.0),
                (1, 1, 1.0),
                (1, 2, 1.0 + 2f64.powi(exponent)),
            ],
            ..Data::default()
        };
        alone_and_within(&part, finds_the_optimum);
    }
}

#[test]
fn a_ray_does_not_make_a_contradiction_small() {
    let rows = [
        [1, 0, 0, -2, 0, 0],
        [0, -3, -1, 0, -1, 0],
        [2, 4, -2, 0, -4, 0],
        [0, 0, 0, -2, -4, 2],
        [-1, -1, 4, -2, 3, 0],
        [1, -3, -1, -2, -1, 0],
    ];
    let entries = (0..6).flat_map(|i| (0..6).map(move |j| (i, j, f64::from(rows[i][j]))));
    for exponent in -34..-26 {
        let tiny = |bounds: [(f64, f64); 6]| {
            bounds.map(|(lower, upper)| (lower * 2f64.powi(exponent), upper * 2f64.powi(exponent))).to_vec()
        };
        let data = Data {
            cost: vec![1.0, 0.0, -1.0, 0.0, 0.0, -2.0],
            cols: tiny([(-INF, 0.0), (2.0, INF), (0.0, INF), (5.0, INF), (-INF, -2.0), (-4.0, 0.0)]),
            rows: tiny([
                (-INF, -13.0),
                (-INF, -3.0),
                (16.0, INF),
                (-9.0, INF),
                (-18.0, -18.0),
                (-14.0, -14.0),
            ]),
            matrix: entries.clone().filter(|entry| entry.2 != 0.0).collect(),
            ..Data::default()
        };
        assert_eq!(solve(&data.problem(), "").status(), Status::Infeasible, "2^{exponent}");
    }
}

#[test]
fn rows_that_conflict_by_whole_units_beside_large_bounds_are_infeasible() {
    let part = Data {
        cost: vec![0.0; 2],
        cols: vec![(-INF, INF), (0.0, 1.0)],
        rows: vec![(-INF, 1.5e10), (2e10 + 3.0, INF)],
        matrix: vec![(0, 0, 3.0), (1, 0, 4.0), (1, 1, 1.0)],
        ..Data::default()
    };
    alone_and_within(&part, |_, solver, case| assert_eq!(solver.status(), Status::Infeasible, "{case}"));
}

#[test]
fn a_thin_wedge_and_a_slight_ridge_have_optima() {
    let angle = 2f64.powi(-31);
    let wedge = Data {
        cost: vec![1.0; 2],
        cols: vec![(0.0, INF); 2],
        rows: vec![(1.0, INF), (0.0, INF)],
        matrix: vec![(0, 0, 1.0), (0, 1, -1.0), (1, 0, -1.0), (1, 1, 1.0 + angle)],
        optimum: 2.0 / angle + 1.0,
        ..Data::default()
    };
    let ridge = Data {
        cost: vec![1.0, -1.0],
        cols: vec![(-INF, INF); 2],
        hessian: vec![(0, 0, 1.0 + angle), (0, 1, 1.0), (1, 0, 1.0), (1, 1, 1.0 + angle)],
        optimum: -1.0 / angle,
        ..Data::default()
    };
    alone_and_within(&wedge, finds_the_optimum);
    alone_and_within(&ridge, finds_the_optimum);
}

#[test]
fn presolve_proves_its_own_contradiction() {
    for seed in seeds(10) {
        let mut data = whole(seed, 150);
        let terms: Vec<_> =
            data.matrix.iter().filter(|entry| entry.0 == 5).map(|&(_, j, v)| (75, j, 2.0 * v)).collect();
        data.matrix.extend(terms);
        data.rows.push((2.0 * data.rows[5].1 + 1.0, INF));
        let solver = solve(&data.problem(), "");
        assert_eq!(
            (solver.status(), solver.statistics().iterations()),
            (Status::Infeasible, 0),
            "seed {seed}"
        );
        assert!(solver.explanation().contains("contradict"), "{}", solver.explanation());
    }
}

/// A power flow on a ring with chords, whose angle limits are too tight for its loads. The multipliers
/// that prove it fade away along the network.
#[test]
fn an_overloaded_network_is_proved_infeasible() {
    for seed in seeds(4) {
        let (buses, rng) = (600, &mut Rng::with_seed(seed));
        let mut data = Data { cols: vec![(-INF, INF); buses], cost: vec![0.0; buses], ..Data::default() };
        data.cols[0] = (0.0, 0.0);
        data.rows = (0..buses)
            .map(|bus| if bus == 301 { 40.0 } else { rng.f64() / 10.0 })
            .map(|load| (load, load))
            .collect();
        for (from, to) in (0..buses).flat_map(|bus| [(bus, (bus + 1) % buses), (bus, (bus + 7) % buses)]) {
            let (weight, row) = (10.0 + 90.0 * rng.f64(), data.rows.len());
            data.matrix.extend([
                (from, from, -weight),
                (from, to, weight),
                (to, to, -weight),
                (to, from, weight),
            ]);
            data.matrix.extend([(row, from, 1.0), (row, to, -1.0)]);
            data.rows.push((-0.08, 0.08));
        }
        for bus in (0..buses).step_by(10) {
            data.matrix.push((bus, data.cols.len(), 1.0));
            data.cols.push((0.0, 5.0));
            data.cost.push(1.0 + rng.f64());
        }
        let solver = solve(&data.problem(), "");
        assert_eq!(solver.status(), Status::Infeasible, "seed {seed}");
        assert!(solver.statistics().strategies <= 2, "seed {seed}: doubles should do");
    }
}

#[test]
fn the_multipliers_are_far_more_accurate_than_the_gap_alone_would_make_them() {
    for seed in seeds(10) {
        // Generators meet a load, so its price is the cost of the one that is partly used.
        let (count, rng) = (200, &mut Rng::with_seed(seed));
        let data = Data {
            cost: (0..count).map(|j| 10.0 + j as f64 + rng.f64() / 2.0).collect(),
            cols: vec![(0.0, 100.0); count],
            rows: vec![(12_050.0, 12_050.0)],
            matrix: (0..count).map(|j| (0, j, 1.0)).collect(),
            ..Data::default()
        };
        let price = solve(&data.problem(), "").solution().unwrap().y[0];
        assert!((price - data.cost[120]).abs() < 1e-6, "seed {seed}: {price}");
    }
}

/// The objective x − y is a third, and both are near 2⁴⁰, where doubles are 2⁻¹² apart.
#[test]
fn what_rounding_forbids_is_said_at_once() {
    let far = 2f64.powi(40);
    let data = Data {
        cost: vec![1.0, -1.0],
        cols: vec![(-INF, INF), (far, far + 1.0)],
        rows: vec![(1.0, INF), (-INF, 1e13)],
        matrix: vec![(0, 0, 3.0), (0, 1, -3.0), (1, 0, 1.0), (1, 1, 2.0)],
        ..Data::default()
    };
    let data = joined(data, Data { cost: vec![1.0; 8], cols: vec![(0.0, 1.0); 8], ..Data::default() });
    let solver = solve(&data.problem(), "tolerance=1e-8");
    assert_eq!(solver.status(), Status::NearOptimal);
    assert!(solver.explanation().starts_with("Rounding forbids"), "{}", solver.explanation());
    assert!((solver.solution().unwrap().objective - 1.0 / 3.0).abs() < 1e-3);
    assert!(solver.statistics().strategies <= 2);
    assert_eq!(solve(&data.problem(), "tolerance=1e-12").status(), Status::NumericalFailure);
}

#[test]
fn an_unfinished_solve_names_its_worst_row() {
    let mut data = whole(0, 150);
    data.rows.iter_mut().for_each(|row| row.1 = row.0);
    let solver = solve(&data.problem(), "max_iterations=0,presolve=off");
    let found = solver.solution().unwrap();
    let row = found.worst_row.unwrap();
    assert!((found.row_activities[row] - data.rows[row].0).abs() > 1e-3);
    assert!(solver.explanation().contains("max_iterations"), "{}", solver.explanation());
}

#[test]
fn a_singular_covariance_saved_with_few_decimals_is_convex() {
    for seed in seeds(10) {
        let (assets, rng) = (30, &mut Rng::with_seed(seed));
        let returns: Vec<Vec<f64>> =
            (0..assets).map(|_| (0..8).map(|_| signed(rng) / 300.0).collect()).collect();
        let entry = |i: usize, j: usize| (i, j, (dot(&returns[i], &returns[j]) * 1e8).round() / 1e8);
        let data = Data {
            cost: (0..assets).map(|_| signed(rng) / 1e3).collect(),
            cols: vec![(0.0, 0.3); assets],
            rows: vec![(1.0, 1.0)],
            matrix: (0..assets).map(|j| (0, j, 1.0)).collect(),
            hessian: (0..assets * assets).map(|k| entry(k / assets, k % assets)).collect(),
            optimum: f64::NAN,
        };
        data.assert_solved(&solve(&data.problem(), ""), &format!("seed {seed}"));
    }
}

#[test]
fn concavity_counts_only_in_columns_that_can_move_and_can_be_allowed() {
    let hessian = vec![(0, 0, 2.0), (0, 1, 1.0), (1, 0, 1.0), (1, 1, -6.0)];
    let mut data =
        Data { cost: vec![-4.0, 0.0], cols: vec![(0.0, 9.0), (2.0, 2.0)], hessian, ..Data::default() };
    let mut kept = solver("");
    kept.solve(&data.problem()).unwrap();
    assert_optimum(&data, &kept, -13.0, 1e-7, "fixed");

    (data.cols[1], data.hessian[3].2) = ((0.0, 2.0), 0.49);
    let error = kept.solve(&data.problem()).unwrap_err();
    let message = error.to_string();
    // The least eigenvalue is −0.008.
    assert!(
        error.kind() == ErrorKind::NotConvex
            && (message.contains("about -5e-3") || message.contains("about -1e-2")),
        "{message}"
    );
    let advice = message.split_once("convexity_tolerance=").unwrap().1.split(' ').next().unwrap();
    kept.set_option("convexity_tolerance", advice).unwrap();
    kept.solve(&data.problem()).unwrap();
    assert_optimum(&data, &kept, -4.0, 1e-7, "allowed");
}

#[test]
fn columns_that_hold_only_rounding_errors_do_not_steer_the_scaling() {
    for seed in seeds(20) {
        let rng = &mut Rng::with_seed(seed);
        let (rows, cols) = (40, 30);
        let clean = Data {
            cost: (0..cols).map(|_| signed(rng)).collect(),
            cols: vec![(-1.0, 1.0); cols],
            rows: vec![(-INF, 0.5); rows],
            matrix: (0..rows * 10).map(|k| (k / 10, k % 10, signed(rng))).collect(),
            hessian: (0..cols * cols)
                .map(|k| (k / cols, k % cols, if k / cols == k % cols { 0.4 } else { 0.1 }))
                .collect(),
            optimum: f64::NAN,
        };
        let mut noisy = Data { optimum: solve(&clean.problem(), "").solution().unwrap().objective, ..clean };
        noisy.matrix.extend((0..rows * 20).map(|k| (k / 20, 10 + k % 20, 1e-32 * signed(rng))));
        let solver = solve(&noisy.problem(), "");
        noisy.assert_solved(&solver, &format!("seed {seed}"));
        assert_eq!(solver.statistics().strategies, 1, "seed {seed}");
    }
}
