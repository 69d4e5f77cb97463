//! Models on which a plausible answer is wrong, and one for each kind of attempt that nothing else solves.

use crate::planted::{Data, INF};
use crate::{seeds, solve, solver};
use fastrand::Rng;
use qnipm::{Solver, Status};
use std::sync::{Arc, Mutex};

fn objective(solver: &Solver) -> f64 {
    assert_eq!(solver.status(), Status::Optimal, "{}", solver.explanation());
    solver.solution().unwrap().objective
}

/// Solves, and gives the lines of the log that announce an attempt after the first.
fn later_attempts(solver: &mut Solver, data: &Data) -> Vec<String> {
    let lines = Arc::new(Mutex::new(Vec::new()));
    let seen = lines.clone();
    solver.set_log_callback(Some(Box::new(move |line| {
        println!("{line}");
        if ["Trying again", "Looking for", "Starting the", "Going on"]
            .iter()
            .any(|words| line.starts_with(words))
        {
            seen.lock().unwrap().push(line.to_string());
        }
    })));
    solver.solve(&data.problem()).unwrap();
    lines.lock().unwrap().clone()
}

#[test]
fn a_least_variance_is_right_beside_bounds_that_are_never_reached() {
    for count in [3, 49, 3000] {
        let variances: Vec<f64> = (0..count).map(|j| 1e-8 * 10f64.powi((j % 5) as i32)).collect();
        let data = Data {
            cost: vec![0.0; count],
            cols: vec![(0.0, 1e6); count],
            rows: vec![(1.0, 1.0)],
            matrix: (0..count).map(|j| (0, j, 1.0)).collect(),
            hessian: variances.iter().enumerate().map(|(j, v)| (j, j, 2.0 * v)).collect(),
            optimum: 1.0 / variances.iter().map(|v| 1.0 / v).sum::<f64>(),
        };
        assert!((objective(&solve(&data.problem(), "")) / data.optimum - 1.0).abs() < 1e-7, "{count}");
    }
}

#[test]
fn multipliers_that_cancel_excuse_no_cost() {
    let data = Data {
        cost: vec![-1.0; 2],
        cols: vec![(0.0, 5.0); 2],
        rows: vec![(-INF, 0.0); 2],
        matrix: vec![(0, 0, 1.0), (0, 1, -1.0), (1, 0, -1.0), (1, 1, 1.0)],
        ..Data::default()
    };
    for (size, options) in [1e7, 1e12, 1e17].into_iter().flat_map(|size| [(size, "presolve=off"), (size, "")])
    {
        let (problem, mut solver) = (data.problem(), solver(&format!("tolerance=1e-6,{options}")));
        solver.set_start(&problem, &[0.0; 2], Some(&[-size; 2]), None).unwrap();
        solver.solve(&problem).unwrap();
        assert!((objective(&solver) + 10.0).abs() < 1e-4, "{size:e} {options}");
    }
}

/// The median line through readings at `origin` + 0, 1, 2, and so on. With `split`, its two coefficients are
/// differences of nonnegative columns.
fn median_line(seed: u64, count: usize, origin: f64, split: bool) -> Data {
    let (rng, mut data) = (&mut Rng::with_seed(seed), Data::default());
    let signs: &[f64] = if split { &[1.0, -1.0] } else { &[1.0] };
    let first = 2 * signs.len();
    data.cols = [vec![(if split { 0.0 } else { -INF }, INF); first], vec![(0.0, INF); 2 * count]].concat();
    data.cost = [vec![0.0; first], vec![1.0; 2 * count]].concat();
    for i in 0..count {
        let reading = 20.0 + 4.0 * i as f64 / count as f64 + 3.0 * (rng.f64() - 0.5);
        data.rows.push((reading, reading));
        for (k, sign) in signs.iter().enumerate() {
            data.matrix.extend([(i, 2 * k, *sign), (i, 2 * k + 1, sign * (origin + i as f64))]);
        }
        data.matrix.extend([(i, first + i, 1.0), (i, first + count + i, -1.0)]);
    }
    data
}

#[test]
fn a_line_through_timestamps_is_neither_flat_nor_spoiled_by_crossover() {
    for seed in seeds(2) {
        let best = objective(&solve(&median_line(seed, 1000, 0.0, false).problem(), ""));
        for (split, options) in [(false, ""), (true, ""), (true, "crossover=on")] {
            let solver = solve(&median_line(seed, 1000, 1.7e12, split).problem(), options);
            // The intercept is near 7e9, so each reading is met only to its rounding, which is 1e-6.
            assert!(matches!(solver.status(), Status::Optimal | Status::NearOptimal), "seed {seed}");
            let found = solver.solution().unwrap().objective;
            assert!(
                (found / best - 1.0).abs() < 1e-5,
                "seed {seed}, {split}, {options}: {found} is not {best}"
            );
        }
    }
}

#[test]
fn least_squares_needs_no_constant() {
    let (count, rng) = (500, &mut Rng::with_seed(1));
    let readings: Vec<f64> = (0..count).map(|i| 1e4 + i as f64 / 100.0 + 2.0 * rng.f64()).collect();
    let data = Data {
        cost: readings.iter().map(|reading| -reading).collect(),
        cols: vec![(-INF, INF); count],
        rows: vec![(0.0, INF); count - 1],
        matrix: (1..count).flat_map(|i| [(i - 1, i, 1.0), (i - 1, i - 1, -1.0)]).collect(),
        hessian: (0..count).map(|j| (j, j, 1.0)).collect(),
        optimum: f64::NAN,
    };
    // Pool adjacent violators, as sums and counts.
    let mut pools: Vec<(f64, f64)> = Vec::new();
    for &reading in &readings {
        let mut pool = (reading, 1.0);
        while let Some(last) = pools.pop_if(|last| last.0 / last.1 > pool.0 / pool.1) {
            pool = (pool.0 + last.0, pool.1 + last.1);
        }
        pools.push(pool);
    }
    let fit: Vec<f64> = pools.iter().flat_map(|(sum, count)| vec![sum / count; *count as usize]).collect();
    let squares = |x: &[f64]| x.iter().zip(&readings).map(|(x, reading)| (x - reading).powi(2)).sum::<f64>();
    let solver = solve(&data.problem(), "");
    assert_eq!(solver.status(), Status::Optimal);
    assert!((squares(&solver.solution().unwrap().x) / squares(&fit) - 1.0).abs() < 1e-6);
}

#[test]
fn a_point_within_the_tolerance_beats_a_smaller_contradiction() {
    for (miss, status) in [(1e-10, Status::Optimal), (1e-6, Status::Infeasible)] {
        let data = Data {
            cost: vec![1.0, 2.0],
            cols: vec![(0.0, INF); 2],
            rows: vec![(-INF, 1.0), (1.0 + miss, INF)],
            matrix: vec![(0, 0, 1.0), (0, 1, 1.0), (1, 0, 1.0), (1, 1, 1.0)],
            ..Data::default()
        };
        for options in ["", "presolve=off"] {
            assert_eq!(solve(&data.problem(), options).status(), status, "{miss:e} {options}");
        }
    }
}

/// Reactions conserve mass and nothing comes in, so there is no growth. Large cycles could hide that.
#[test]
fn bounds_that_a_proof_hardly_uses_do_not_weaken_it() {
    for seed in seeds(20) {
        let (mut rng, species) = (Rng::with_seed(seed), 20);
        let mass: Vec<f64> = (0..species).map(|_| f64::from(1 << rng.u32(0..3))).collect();
        let mut data = Data { rows: vec![(0.0, 0.0); species], ..Data::default() };
        for j in 0..2 * species {
            let (from, to) = (j % species, (j + rng.usize(1..species)) % species);
            data.matrix.extend([(from, j, -1.0), (to, j, mass[from] / mass[to])]);
            data.cols.push((if j % 4 == 0 { -1e3 } else { 0.0 }, 1e3));
        }
        data.matrix.extend((0..species).map(|i| (i, 2 * species, -0.2 * rng.f64().powi(4))));
        data.cols.push((1e-5, 1e3));
        data.cost = vec![0.0; data.cols.len()];
        assert_eq!(solve(&data.problem(), "").status(), Status::Infeasible, "seed {seed}");
    }
}

/// The rows x₁ ≥ 1 and xₖ₊₁ ≥ 3 xₖ put the optimum far beyond any start.
fn growth_chain(length: usize) -> Data {
    let links = (1..length).flat_map(|k| [(k, k, 1.0), (k, k - 1, -3.0)]);
    Data {
        cost: vec![1.0; length],
        cols: vec![(0.0, INF); length],
        rows: (0..length).map(|k| (if k == 0 { 1.0 } else { 0.0 }, INF)).collect(),
        matrix: links.chain([(0, 0, 1.0)]).collect(),
        optimum: (3f64.powi(length as i32) - 1.0) / 2.0,
        ..Data::default()
    }
}

#[test]
fn a_jammed_run_goes_on_with_homogeneous_steps() {
    let (data, mut solver) = (growth_chain(16), solver("presolve=off,tolerance=2e-7"));
    assert_eq!(later_attempts(&mut solver, &data), ["Going on with the homogeneous method"]);
    assert!((objective(&solver) / data.optimum - 1.0).abs() < 1e-6);
}

#[test]
fn a_run_that_crawls_from_too_small_a_start_is_widened() {
    let (mut data, mut solver) = (growth_chain(60), solver("presolve=off"));
    data.matrix.iter_mut().filter(|entry| entry.2 < 0.0).for_each(|entry| entry.2 = -1.1);
    assert_eq!(later_attempts(&mut solver, &data)[0], "Going on with a point further from the boundary");
    assert!((objective(&solver) * 0.1 / (1.1f64.powi(60) - 1.0) - 1.0).abs() < 1e-6);
}

#[test]
fn an_unstable_run_goes_on_with_more_digits() {
    // Which of these runs become unstable is a matter of rounding.
    let goes_on = |&seed: &u64| {
        let mut solver = solver("");
        let attempts = later_attempts(&mut solver, &median_line(seed, 100, 1e9, true));
        let centred = objective(&solve(&median_line(seed, 100, 0.0, true).problem(), ""));
        assert!((objective(&solver) / centred - 1.0).abs() < 1e-5, "seed {seed}");
        attempts.first().is_some_and(|first| first == "Going on with extended precision")
    };
    assert!((0..10).filter(goes_on).count() > 2);
}

#[test]
fn a_cold_start_follows_a_warm_one_that_gets_nowhere() {
    let (mut data, mut solver) = (growth_chain(16), solver("presolve=off,warm_start=on,tolerance=2e-7"));
    data.matrix.iter_mut().filter(|entry| entry.2 < 0.0).for_each(|entry| entry.2 = -0.5);
    solver.solve(&data.problem()).unwrap();
    let (data, last) = (growth_chain(16), solver.solution().unwrap().clone());
    solver.set_start(&data.problem(), &last.x, Some(&last.y), Some(&last.z)).unwrap();
    assert_eq!(later_attempts(&mut solver, &data)[0], "Starting the interior point method cold");
    assert!((objective(&solver) / data.optimum - 1.0).abs() < 1e-6);
}

#[test]
fn the_homogeneous_method_finds_the_point_that_a_ray_starts_from() {
    let (mut data, mut solver) = (Data::assignment(&mut Rng::with_seed(0), 5), solver(""));
    data.cols.push((0.0, INF));
    data.cost.push(-1.0);
    assert_eq!(
        later_attempts(&mut solver, &data),
        ["Looking for a feasible point with the homogeneous method"]
    );
    assert_eq!(solver.status(), Status::Unbounded);
}

#[test]
fn extended_precision_finds_the_slope_that_doubles_miss() {
    let (data, mut solver) = (median_line(0, 400, 1.7e12, false), solver("tolerance=1e-7"));
    assert_eq!(later_attempts(&mut solver, &data).last().unwrap(), "Trying again with extended precision");
    let slope = solver.solution().unwrap().x[1] * 400.0;
    assert!((slope - 4.0).abs() < 0.5, "{slope}");
}
