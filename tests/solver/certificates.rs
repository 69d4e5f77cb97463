//! Infeasible and unbounded problems come with proofs that hold.

use crate::invariance::{rescaled, shuffled};
use crate::planted::{Data, Entries, INF, dot, product, signed, transposed};
use crate::{seeds, solve};
use fastrand::Rng;
use qnipm::{Certificate, Status};

/// The manual's share of its own terms by which an equation may miss, and the rounding of the sums here.
const PROMISED: f64 = 1e-13 + 1e-14;

/// For each entry of a product, the sum of the magnitudes of its terms.
fn terms(entries: &Entries, vector: &[f64], len: usize) -> Vec<f64> {
    product(
        &entries.iter().map(|&(i, j, v)| (i, j, (v * vector[j]).abs())).collect(),
        &vec![1.0; vector.len()],
        len,
    )
}

/// Adds a row that contradicts a combination of up to three others.
fn make_infeasible(data: &mut Data, rng: &mut Rng) {
    let (new, mut limit) = (data.rows.len(), 0.0);
    for _ in 0..3 {
        let (row, weight) = (rng.usize(..new), 0.2 + rng.f64());
        let (lower, upper) = data.rows[row];
        let (weight, bound) = if upper.is_finite() { (weight, upper) } else { (-weight, lower) };
        if bound.is_finite() {
            let terms: Vec<_> = data
                .matrix
                .iter()
                .filter(|entry| entry.0 == row)
                .map(|&(_, j, v)| (new, j, weight * v))
                .collect();
            data.matrix.extend(terms);
            limit += weight * bound;
        }
    }
    data.rows.push((limit + 0.01 + rng.f64(), INF));
}

/// Adds three columns whose sum is zero in every row, and costs less than nothing.
fn make_unbounded(data: &mut Data, rng: &mut Rng) {
    let first = data.cols.len();
    for _ in 0..4 {
        let (i, a, b) = (rng.usize(..data.rows.len()), signed(rng), signed(rng));
        data.matrix.extend([(i, first, a), (i, first + 1, b), (i, first + 2, -a - b)]);
    }
    data.cols.extend([(0.0, INF), (-INF, INF), (-1.0, INF)]);
    data.cost.extend([1.0, -0.5, -0.6 - rng.f64()]);
}

fn for_each_variant(change: impl Fn(&mut Data, &mut Rng), check: impl Fn(&Data, &qnipm::Solver, &str)) {
    for seed in seeds(120) {
        let rng = &mut Rng::with_seed(seed);
        let mut data = Data::planted(rng, if seed % 8 < 6 { 10 } else { 60 }, seed % 2 == 1);
        change(&mut data, rng);
        let data = if seed % 3 == 0 { rescaled(&data, rng) } else { shuffled(&data, rng) };
        for options in ["", "presolve=off,quasi_newton=on"] {
            check(&data, &solve(&data.problem(), options), &format!("seed {seed} with {options}"));
        }
    }
}

fn assert_refuted(data: &Data, solver: &qnipm::Solver, case: &str) {
    assert_eq!(solver.status(), Status::Infeasible, "{case}");
    let Some(Certificate::Farkas { y, z }) = solver.certificate() else { panic!("{case}: no Farkas vector") };
    let transposed = transposed(&data.matrix);
    for ((priced, terms), z) in
        product(&transposed, y, z.len()).iter().zip(terms(&transposed, y, z.len())).zip(z)
    {
        assert!((priced + z).abs() <= PROMISED * terms, "{case}");
    }
    assert!(data.support(y, z) > 0.0, "{case}");
}

#[test]
fn a_contradiction_gets_a_farkas_vector() {
    for_each_variant(make_infeasible, assert_refuted);
}

#[test]
fn a_ray_without_a_feasible_point_is_infeasible() {
    let both = |data: &mut Data, rng: &mut Rng| {
        make_unbounded(data, rng);
        make_infeasible(data, rng);
    };
    for_each_variant(both, assert_refuted);
}

#[test]
fn an_unbounded_problem_gets_a_ray_and_a_feasible_point() {
    for_each_variant(make_unbounded, |data, solver, case| {
        assert_eq!(solver.status(), Status::Unbounded, "{case}");
        let Some(Certificate::Ray(ray)) = solver.certificate() else { panic!("{case}: no ray") };
        assert!(data.violation(&solver.solution().unwrap().x) <= 1e-8, "{case}");
        let (rows, cols) = (data.rows.len(), ray.len());
        let moves = [&ray[..], &product(&data.matrix, ray, rows)].concat();
        let sizes = [vec![0.0; cols], terms(&data.matrix, ray, rows)].concat();
        for ((change, size), (lower, upper)) in
            moves.iter().zip(sizes).zip(data.cols.iter().chain(&data.rows))
        {
            assert!(
                (if *change > 0.0 { upper } else { lower }).is_infinite() || change.abs() <= PROMISED * size,
                "{case}"
            );
        }
        for (bend, size) in product(&data.hessian, ray, cols).iter().zip(terms(&data.hessian, ray, cols)) {
            assert!(bend.abs() <= PROMISED * size, "{case}");
        }
        assert!(dot(&data.cost, ray) < 0.0, "{case}");
    });
}

#[test]
fn crossed_bounds_are_named() {
    let mut data = Data {
        cost: vec![1.0; 2],
        cols: vec![(0.0, 1.0), (2.0, 1.0)],
        rows: vec![(1.0, 0.0)],
        ..Data::default()
    };
    assert_eq!(solve(&data.problem(), "").certificate(), Some(&Certificate::CrossedColumnBounds(1)));
    data.cols[1] = (0.0, 1.0);
    let solver = solve(&data.problem(), "");
    assert_eq!(
        (solver.status(), solver.certificate()),
        (Status::Infeasible, Some(&Certificate::CrossedRowBounds(0)))
    );
}

#[test]
fn a_huge_value_elsewhere_does_not_hide_a_contradiction() {
    let matrix = vec![(0, 0, 1.0), (0, 1, 1.0), (1, 0, 1.0), (1, 1, 1.0), (2, 2, 1.0), (2, 3, 1.0)];
    let rows = vec![(-INF, 1.0), (1.01, INF), (1e12, INF)];
    let data = Data { cost: vec![1.0; 4], cols: vec![(0.0, INF); 4], rows, matrix, ..Data::default() };
    for options in ["", "presolve=off"] {
        assert_refuted(&data, &solve(&data.problem(), options), options);
    }
}
