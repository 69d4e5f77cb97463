//! Bases are optimal, and the solution is theirs.

use crate::dense::statuses;
use crate::planted::{Data, INF};
use crate::{cross, read, seeds};
use fastrand::Rng;
use qnipm::{BasisStatus, CrossoverStatus, Problem, Solver, Status};

/// The basis is regular and optimal for `data`.
fn assert_optimal_basis(data: &Data, solver: &Solver, case: &str) {
    assert_eq!(solver.crossover().status, CrossoverStatus::Basis, "{case}");
    let statuses = statuses(solver.basis().unwrap());
    assert_eq!(
        statuses.iter().filter(|&&status| status == BasisStatus::Basic).count(),
        data.rows.len(),
        "{case}"
    );
    let is_free = |&(lower, upper): &(f64, f64)| (lower, upper) == (-INF, INF);
    let mut rows = data.rows.iter().zip(&solver.basis().unwrap().rows);
    assert!(rows.all(|(bounds, &status)| !is_free(bounds) || status == BasisStatus::Basic), "{case}");
    let defect = data.defect(&statuses);
    assert!(defect < 1e-7, "{case}: the basis is off by {defect:e}");
}

/// Also, the solution is the basis's own, and exactly complementary.
pub fn assert_vertex(data: &Data, solver: &Solver, case: &str) {
    data.assert_solved(solver, case);
    assert_optimal_basis(data, solver, case);
    let (found, basis) = (solver.solution().unwrap(), solver.basis().unwrap());
    let expected = data.stationary(&statuses(basis)).unwrap();
    for (j, &(lower, upper)) in data.cols.iter().enumerate() {
        assert!((found.x[j] - expected.values[j]).abs() < 1e-7 * (1.0 + found.x[j].abs()), "{case}: x[{j}]");
        match basis.cols[j] {
            BasisStatus::Basic => assert_eq!(found.z[j], 0.0, "{case}"),
            BasisStatus::Lower => assert_eq!(found.x[j], lower, "{case}"),
            BasisStatus::Upper => assert_eq!(found.x[j], upper, "{case}"),
            BasisStatus::Free => assert_eq!((lower, found.x[j], upper), (-INF, 0.0, INF), "{case}"),
        }
    }
    assert!(
        found.y.iter().zip(&basis.rows).all(|(&y, &status)| y == 0.0 || status != BasisStatus::Basic),
        "{case}"
    );
}

#[test]
fn degenerate_and_rank_deficient_programs_with_every_kind_of_bound() {
    for (seed, mut rng) in seeds(200) {
        let data = Data::planted(&mut rng, 40, false);
        for presolve in ["on", "off"] {
            let solver = cross(&data.problem(), &[("presolve", presolve)]);
            assert_vertex(&data, &solver, &format!("seed {seed}, presolve {presolve}"));
        }
    }
}

#[test]
fn simplex_pivots_mend_a_rough_interior_point() {
    let mut pivots = 0;
    for (seed, mut rng) in seeds(100) {
        let data = Data::planted(&mut rng, 60, false);
        let solver = cross(&data.problem(), &[("tolerance", "0.1"), ("presolve", "off")]);
        assert_vertex(&data, &solver, &format!("seed {seed}"));
        pivots += solver.crossover().pivots;
    }
    assert!(pivots > 100);
}

#[test]
fn units_do_not_matter() {
    for (seed, mut rng) in seeds(100) {
        let data = Data::planted(&mut rng, 25, false);
        let mut units = |count: usize| (0..count).map(|_| 10f64.powi(rng.i32(-4..=4))).collect::<Vec<_>>();
        let (cols, rows, money) = (units(data.cols.len()), units(data.rows.len()), units(1)[0]);
        let convert = |bounds: &[(f64, f64)], units: &[f64]| {
            bounds.iter().zip(units).map(|(&(lower, upper), unit)| (lower * unit, upper * unit)).collect()
        };
        let converted = Data {
            cost: data.cost.iter().zip(&cols).map(|(cost, unit)| money * cost / unit).collect(),
            cols: convert(&data.cols, &cols),
            rows: convert(&data.rows, &rows),
            matrix: data.matrix.iter().map(|&(i, j, v)| (i, j, v * rows[i] / cols[j])).collect(),
            ..Data::default()
        };
        assert_optimal_basis(&data, &cross(&converted.problem(), &[]), &format!("seed {seed}"));
    }
}

#[test]
fn a_program_without_costs_gets_a_vertex() {
    for (seed, mut rng) in seeds(50) {
        let mut data = Data { optimum: 0.0, ..Data::planted(&mut rng, 30, false) };
        data.cost.fill(0.0);
        assert_vertex(&data, &cross(&data.problem(), &[]), &format!("seed {seed}"));
    }
}

#[test]
fn an_assignment_with_many_ties_ends_at_a_permutation() {
    let (size, mut rng) = (12, Rng::with_seed(1));
    let data = Data {
        cost: (0..size * size).map(|_| f64::from(rng.u8(..2))).collect(),
        cols: vec![(0.0, INF); size * size],
        rows: vec![(1.0, 1.0); 2 * size],
        matrix: (0..size * size).flat_map(|j| [(j / size, j, 1.0), (size + j % size, j, 1.0)]).collect(),
        optimum: f64::NAN,
        ..Data::default()
    };
    let solver = cross(&data.problem(), &[]);
    assert_vertex(&data, &solver, "assignment");
    assert!(solver.solution().unwrap().x.iter().all(|&x| x == 0.0 || x == 1.0));
}

#[test]
fn a_basis_that_fills_in() {
    let data = Data::assignment(&mut Rng::with_seed(2), 5);
    assert_vertex(&data, &cross(&data.problem(), &[]), "quadratic assignment");
}

#[test]
fn programs_without_rows_or_columns() {
    use BasisStatus::{Basic, Free, Lower, Upper};
    let solver = cross(&read("min x - y + 0 w\nst\nbounds\n y <= 2\n w free\nend"), &[]);
    assert_eq!(statuses(solver.basis().unwrap()), [Lower, Upper, Free]);
    for rows in [0, 2] {
        let solver = cross(&Problem::new(0, rows).unwrap(), &[]);
        assert_eq!(statuses(solver.basis().unwrap()), vec![Basic; rows]);
    }
}

#[test]
fn a_vertex_may_meet_a_tolerance_that_the_interior_point_misses() {
    let mut raised = 0;
    for (seed, mut rng) in seeds(200) {
        // Conjugate gradients have no extended precision to fall back on.
        let (data, iterative) = (Data::planted(&mut rng, 40, false), ("linear_solver", "iterative"));
        let [interior, solver] = ["off", "on"]
            .map(|word| cross(&data.problem(), &[("tolerance", "1e-15"), iterative, ("crossover", word)]));
        if interior.status() == Status::NearOptimal && solver.status() == Status::Optimal {
            assert_vertex(&data, &solver, &format!("seed {seed}"));
            raised += 1;
        }
    }
    assert!(raised > 0);
}

/// Ships the first half of `masses` to the second.
fn transport(masses: &[f64], cost: impl FnMut(usize) -> f64) -> Data {
    let size = masses.len() / 2;
    Data {
        cost: (0..size * size).map(cost).collect(),
        cols: vec![(0.0, INF); size * size],
        rows: masses.iter().map(|&mass| (mass, mass)).collect(),
        matrix: (0..size * size).flat_map(|j| [(j / size, j, 1.0), (size + j % size, j, 1.0)]).collect(),
        optimum: f64::NAN,
        ..Data::default()
    }
}

#[test]
fn tiny_masses_whose_sums_differ_by_rounding() {
    for (seed, mut rng) in seeds(20) {
        let (size, width) = (rng.usize(20..40), 1.0 + rng.f64());
        let curves = [0, 1].map(|_| {
            let middle = size as f64 * (0.4 + 0.2 * rng.f64());
            let curve: Vec<f64> =
                (0..size).map(|k| (-((k as f64 - middle) / width).powi(2)).exp() + 1e-12).collect();
            curve.iter().map(|mass| mass / curve.iter().sum::<f64>()).collect::<Vec<_>>()
        });
        let mut data = transport(&curves.concat(), |j| (j / size).abs_diff(j % size).pow(2) as f64);
        if seed % 2 == 1 {
            data.rows[..size].iter_mut().for_each(|row| row.0 = -INF);
        }
        let solver = cross(&data.problem(), &[]);
        assert_eq!(solver.crossover().status, CrossoverStatus::Basis, "seed {seed}");
        data.assert_solved(&solver, &format!("seed {seed}"));
    }
}

#[test]
fn routes_that_a_huge_cost_forbids() {
    for (seed, mut rng) in seeds(40) {
        let (size, forbidden) = (rng.usize(5..25), rng.f64());
        let masses: Vec<f64> = (0..size).map(|_| 0.1 * f64::from(rng.u8(1..20))).collect();
        // The diagonal is open, and can take everything.
        let cost = |j: usize| {
            if j / size != j % size && rng.f64() < forbidden { 1e20 } else { 1.0 + 9.0 * rng.f64() }
        };
        let mut data = transport(&masses.repeat(2), cost);
        let solver = cross(&data.problem(), &[]);
        assert_eq!(solver.crossover().status, CrossoverStatus::Basis, "seed {seed}");
        data.cost.iter_mut().for_each(|cost| *cost = cost.min(1e4));
        let [found, expected] =
            [solver, cross(&data.problem(), &[])].map(|solver| solver.solution().unwrap().objective);
        assert!((found / expected - 1.0).abs() < 1e-9, "seed {seed}: {found}, not {expected}");
    }
}
