//! Solving again on one solver: reused analysis, and warm starts.

use crate::planted::{Data, INF, largest};
use crate::{seeds, solve, solver};
use fastrand::Rng;
use qnipm::{ErrorKind, Status};

/// A strictly convex problem within a box, so that it keeps an optimum when its costs change.
fn base(rng: &mut Rng) -> Data {
    let mut data = Data::planted(rng, 80, true);
    data.hessian.extend((0..data.cols.len()).map(|j| (j, j, 0.5)));
    Data { optimum: f64::NAN, ..data }
}

fn nudge_costs(data: &mut Data, rng: &mut Rng) {
    data.cost.iter_mut().for_each(|cost| *cost *= 0.99 + 0.02 * rng.f64());
}

#[test]
fn the_analysis_is_reused_while_the_pattern_stays() {
    let rng = &mut Rng::with_seed(3);
    let (mut data, mut reused) = (base(rng), solver("presolve=off"));
    reused.solve(&data.problem()).unwrap();
    assert_eq!(reused.statistics().analyses, 1);
    nudge_costs(&mut data, rng);
    data.hessian.iter_mut().for_each(|entry| entry.2 *= 1.5);
    reused.solve(&data.problem()).unwrap();
    assert_eq!(reused.statistics().analyses, 0);
    assert_eq!(reused.solution(), solve(&data.problem(), "presolve=off").solution());
    let other = base(rng);
    reused.solve(&other.problem()).unwrap();
    assert_eq!(reused.statistics().analyses, 1);
    other.assert_solved(&reused, "another pattern");
}

#[test]
fn warm_starts_save_factorizations() {
    // Quasi-Newton steps leave few factorizations to save.
    for (options, share) in [("quasi_newton=off", 0.6), ("quasi_newton=on", 0.8)] {
        let (mut warm_count, mut cold_count) = (0, 0);
        for seed in seeds(20) {
            let rng = &mut Rng::with_seed(seed);
            let (mut data, mut warm) = (base(rng), solver(&format!("warm_start=on,{options}")));
            warm.solve(&data.problem()).unwrap();
            for _ in 0..3 {
                nudge_costs(&mut data, rng);
                warm.solve(&data.problem()).unwrap();
                data.assert_solved(&warm, &format!("seed {seed} with {options}"));
                warm_count += warm.statistics().factorizations;
                cold_count += solve(&data.problem(), options).statistics().factorizations;
            }
        }
        assert!(
            (warm_count as f64) < share * cold_count as f64,
            "{options}: {warm_count} against {cold_count}"
        );
    }
}

#[test]
fn a_useless_start_still_gives_the_optimum() {
    for seed in seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        let data = Data::planted(rng, 30, seed % 2 == 1);
        let (problem, mut solver) = (data.problem(), solver(""));
        let size = [0.0, 1.0, 1e6, 1e200][seed as usize / 2 % 4];
        let mut noise = |len: usize| (0..len).map(|_| size * (rng.f64() - 0.5)).collect::<Vec<_>>();
        let (x, y) = (noise(data.cols.len()), noise(data.rows.len()));
        solver.set_start(&problem, &x, Some(&y), None).unwrap();
        solver.solve(&problem).unwrap();
        data.assert_solved(&solver, &format!("seed {seed}"));
    }
}

#[test]
fn a_start_without_multipliers_is_used_only_near_feasibility() {
    let problem = Data::assignment(&mut Rng::with_seed(0), 4).problem();
    let cold = solve(&problem, "");
    let optimum = cold.solution().unwrap().x.clone();
    for (x, used) in [(vec![0.0; optimum.len()], false), (optimum, true)] {
        let mut solver = solver("");
        let (sender, log) = std::sync::mpsc::channel();
        solver.set_log_callback(Some(Box::new(move |line| sender.send(line.to_owned()).unwrap())));
        solver.set_start(&problem, &x, None, None).unwrap();
        assert_eq!(solver.solve(&problem).unwrap(), Status::Optimal);
        assert_eq!(log.try_iter().any(|line| line == "Warm start"), used);
        assert_eq!(solver.statistics().strategies, 1);
        assert!(used || solver.solution() == cold.solution());
    }
}

#[test]
fn a_start_must_fit_the_problem() {
    let (small, large) = (
        Data::assignment(&mut Rng::with_seed(0), 2).problem(),
        Data::assignment(&mut Rng::with_seed(0), 3).problem(),
    );
    let mut solver = solver("");
    assert_eq!(solver.set_start(&small, &[0.0], None, None).unwrap_err().kind(), ErrorKind::InvalidArgument);
    solver.set_start(&small, &vec![0.5; small.num_cols()], None, None).unwrap();
    assert_eq!(solver.solve(&large).unwrap_err().kind(), ErrorKind::InvalidArgument);
    assert_eq!(solver.solve(&large).unwrap(), Status::Optimal, "a failed solve uses the start up");
    solver.set_start(&small, &vec![0.5; small.num_cols()], None, None).unwrap();
    solver.clear_start();
    assert_eq!(solver.solve(&large).unwrap(), Status::Optimal);
}

#[test]
fn a_warm_start_at_the_optimum_needs_no_second_opinion() {
    let mut confirmed = 0;
    for seed in seeds(40) {
        let mut data = Data::planted(&mut Rng::with_seed(seed), 8, true);
        data.hessian.extend((0..data.cols.len()).map(|j| (j, j, 0.5)));
        let (problem, mut warm) = (data.problem(), solver("warm_start=on"));
        warm.solve(&problem).unwrap();
        let first = warm.statistics().strategies;
        assert_eq!(warm.solve(&problem).unwrap(), Status::Optimal, "seed {seed}");
        confirmed += usize::from(warm.statistics().strategies > first);
    }
    assert!(20 * confirmed <= seeds(40).count(), "{confirmed}");
}

/// Each equation is two inequalities, and supply equals demand, so the optimal multipliers have no bound.
#[test]
fn multipliers_do_not_drift_and_small_changes_take_fewer_steps() {
    for options in ["", "presolve=off"] {
        let (side, rng) = (12, &mut Rng::with_seed(5));
        let amounts: Vec<f64> = (0..side).map(|_| f64::from(rng.u8(1..20))).collect();
        let costs: Vec<f64> = (0..side * side).map(|_| 1.0 + 9.0 * rng.f64()).collect();
        let mut data = Data {
            cols: vec![(0.0, INF); side * side],
            rows: amounts.iter().map(|&a| (-INF, a)).chain(amounts.iter().map(|&a| (a, INF))).collect(),
            matrix: (0..side * side).flat_map(|j| [(j / side, j, 1.0), (side + j % side, j, 1.0)]).collect(),
            optimum: f64::NAN,
            ..Data::default()
        };
        let (mut warm, mut steps, mut sizes) =
            (solver(&format!("warm_start=on,{options}")), [0; 2], [0.0; 2]);
        for turn in 0..60 {
            data.cost = costs.iter().map(|cost| cost * (0.98 + 0.04 * rng.f64())).collect();
            warm.solve(&data.problem()).unwrap();
            data.assert_solved(&warm, &format!("turn {turn} with {options}"));
            for (k, solver) in [&warm, &solve(&data.problem(), options)].into_iter().enumerate() {
                steps[k] += solver.statistics().iterations();
                sizes[k] = largest(&solver.solution().unwrap().y).max(sizes[k]);
            }
        }
        assert!(
            10 * steps[0] < 7 * steps[1] && sizes[0] < 200.0 * sizes[1],
            "{options}: {steps:?} {sizes:?}"
        );
    }
}

#[test]
fn a_warm_start_keeps_what_presolve_gives() {
    let rng = &mut Rng::with_seed(2);
    let mut data = Data::assignment(rng, 4);
    // Chains of equations that tie new columns to old ones.
    for j in 0..600 {
        let (row, col) = (data.rows.len(), data.cols.len());
        data.matrix.extend([(row, j, 1.0), (row, col, -2.0)]);
        data.rows.push((0.0, 0.0));
        data.cols.push((0.0, INF));
        data.cost.push(rng.f64());
    }
    let mut warm = solve(&data.problem(), "warm_start=on");
    nudge_costs(&mut data, rng);
    warm.solve(&data.problem()).unwrap();
    data.assert_solved(&warm, "warm");
    let (warm, cold) = (*warm.statistics(), *solve(&data.problem(), "").statistics());
    assert_eq!((warm.factor_nonzeros, warm.analyses), (cold.factor_nonzeros, 0));
    assert!(warm.iterations() < cold.iterations(), "{warm:?}");
}
