//! The iterative back end, on stored matrices and on operators.

use crate::planted::{Data, INF, product, transposed};
use crate::{seeds, solve, solver};
use fastrand::Rng;
use qnipm::{Operator, Problem, Result, Sense, Status};
use std::sync::Arc;

struct Products {
    data: Data,
    with_diagonals: bool,
}

impl Operator for Products {
    fn multiply(&self, x: &[f64], out: &mut [f64]) -> Result<()> {
        out.copy_from_slice(&product(&self.data.matrix, x, out.len()));
        Ok(())
    }

    fn multiply_transposed(&self, y: &[f64], out: &mut [f64]) -> Result<()> {
        out.copy_from_slice(&product(&transposed(&self.data.matrix), y, out.len()));
        Ok(())
    }

    fn has_hessian(&self) -> bool {
        !self.data.hessian.is_empty()
    }

    fn multiply_hessian(&self, x: &[f64], out: &mut [f64]) -> Result<()> {
        out.copy_from_slice(&product(&self.data.hessian, x, out.len()));
        Ok(())
    }

    fn hessian_diagonal(&self, out: &mut [f64]) -> Result<bool> {
        out.fill(0.0);
        self.data.hessian.iter().filter(|(i, j, _)| i == j).for_each(|&(_, j, v)| out[j] += v);
        Ok(self.with_diagonals)
    }

    fn normal_diagonal(&self, weights: &[f64], out: &mut [f64]) -> Result<bool> {
        out.fill(0.0);
        self.data.problem().matrix_entries().for_each(|(i, j, v)| out[i] += v * v * weights[j]);
        Ok(self.with_diagonals)
    }
}

fn implicit(data: &Data, with_diagonals: bool) -> Problem {
    let mut problem = data.problem();
    problem.set_operator(Arc::new(Products { data: data.clone(), with_diagonals }));
    problem
}

#[test]
fn planted_optima_are_found_from_products_alone() {
    // With seed 541, MINRES diverges near the optimum.
    for seed in seeds(60).chain([541]) {
        let data = Data::planted(&mut Rng::with_seed(seed), 25, seed % 2 == 1);
        data.assert_solved(
            &solve(&data.problem(), "linear_solver=iterative"),
            &format!("seed {seed}, stored"),
        );
        data.assert_solved(&solve(&implicit(&data, seed % 4 < 2), ""), &format!("seed {seed}, operator"));
    }
}

#[test]
fn an_operator_gets_certificates_too() {
    let (cols, matrix) = (vec![(0.0, INF); 2], vec![(0, 0, 1.0), (0, 1, -1.0), (1, 0, 2.0), (1, 1, -2.0)]);
    let unbounded =
        Data { cost: vec![1.0, -2.0], cols, rows: vec![(1.0, INF), (-INF, 5.0)], matrix, ..Data::default() };
    let infeasible = Data { rows: vec![(3.0, INF), (-INF, 5.0)], ..unbounded.clone() };
    assert_eq!(
        [unbounded, infeasible].map(|data| solve(&implicit(&data, true), "").status()),
        [Status::Unbounded, Status::Infeasible]
    );
}

#[test]
fn an_operator_can_be_maximized() {
    let mut data = Data::planted(&mut Rng::with_seed(1), 20, true);
    data.cost.iter_mut().chain(data.hessian.iter_mut().map(|entry| &mut entry.2)).for_each(|v| *v = -*v);
    let mut problem = implicit(&data, true);
    problem.set_sense(Sense::Maximize);
    assert!(
        (solve(&problem, "").solution().unwrap().objective + data.optimum).abs() < 1e-6 * data.optimum.abs()
    );
}

#[test]
fn quasi_newton_steps_reuse_the_preconditioner() {
    let problem = Data::assignment(&mut Rng::with_seed(0), 6).problem();
    let optimum = solve(&problem, "").solution().unwrap().objective;
    let [on, off] = ["on", "off"].map(|choice| {
        let solver = solve(
            &problem,
            &format!("linear_solver=iterative,first_order=off,tolerance=1e-5,quasi_newton={choice}"),
        );
        assert_eq!(solver.status(), Status::Optimal);
        assert!((solver.solution().unwrap().objective - optimum).abs() < 1e-4 * optimum);
        assert!(solver.statistics().inner_iterations > solver.statistics().backsolves);
        solver.statistics().factorizations
    });
    assert!(on < off, "{on} against {off}");
}

/// The planted problem with only the diagonal of its Q.
fn separable(seed: u64) -> Data {
    let mut data = Data::planted(&mut Rng::with_seed(seed), 25, seed % 2 == 1);
    data.hessian.retain(|(i, j, _)| i == j);
    data
}

#[test]
fn the_first_order_method_finds_the_optimum_by_itself() {
    let mut alone = 0;
    for seed in seeds(40) {
        let data = separable(seed);
        let direct = solve(&data.problem(), "");
        let options = format!(
            "linear_solver=iterative,first_order=on,tolerance=1e-6,presolve={}",
            ["on", "off"][seed as usize / 2 % 2]
        );
        let solver = solve(&data.problem(), &options);
        assert_eq!(solver.status(), direct.status(), "seed {seed}");
        if direct.status() == Status::Optimal {
            let [found, optimum] = [&solver, &direct].map(|solver| solver.solution().unwrap().objective);
            assert!(
                (found - optimum).abs() <= 1e-4 * (1.0 + optimum.abs()),
                "seed {seed}: {found} against {optimum}"
            );
        }
        alone += usize::from(solver.statistics().factorizations == 0);
    }
    assert!(10 * alone >= 9 * seeds(40).count(), "{alone}");
}

#[test]
fn a_large_matrix_free_solve_begins_with_the_first_order_method() {
    let problem = Data::assignment(&mut Rng::with_seed(0), 7).problem();
    let optimum = solve(&problem, "").solution().unwrap().objective;
    let options = "linear_solver=iterative,tolerance=1e-5";
    let [one, two] = [1, 2].map(|threads| solve(&problem, &format!("{options},threads={threads}")));
    let work = one.statistics();
    assert_eq!((one.status(), work.factorizations, work.strategies), (Status::Optimal, 0, 1));
    assert!(work.iterations() == work.first_order_rounds && work.inner_iterations >= 200 * work.iterations());
    assert!((one.solution().unwrap().objective / optimum - 1.0).abs() < 1e-4);
    assert_eq!(one.solution(), two.solution());

    let limited = solve(&problem, &format!("{options},max_iterations=1"));
    assert_eq!((limited.status(), limited.statistics().iterations()), (Status::IterationLimit, 1));
    let mut warm = solve(&problem, &format!("{options},warm_start=on"));
    assert_eq!((warm.solve(&problem).unwrap(), warm.statistics().iterations()), (Status::Optimal, 1));
}

#[test]
fn the_first_order_method_hands_over_soon_when_rounding_stops_it() {
    let mut handed_over = 0;
    for seed in 0..4 {
        let problem = Data::assignment(&mut Rng::with_seed(seed), 6).problem();
        let solver = solve(&problem, "linear_solver=iterative,tolerance=1e-15,max_iterations=200");
        let work = solver.statistics();
        assert!(work.first_order_rounds <= 110, "seed {seed}: {work:?}");
        handed_over += usize::from(work.strategies > 1);
    }
    assert!(handed_over > 0);
}

#[test]
fn the_first_order_method_takes_an_operator_and_never_claims_a_false_status() {
    let (cols, matrix) = (vec![(0.0, INF); 2], vec![(0, 0, 1.0), (0, 1, -1.0), (1, 0, 2.0), (1, 1, -2.0)]);
    let unbounded =
        Data { cost: vec![1.0, -2.0], cols, rows: vec![(1.0, INF), (-INF, 5.0)], matrix, ..Data::default() };
    let infeasible = Data { rows: vec![(3.0, INF), (-INF, 5.0)], ..unbounded.clone() };
    let bounded = Data { cost: vec![2.0, -1.0], ..unbounded.clone() };
    for (data, status) in
        [(unbounded, Status::Unbounded), (infeasible, Status::Infeasible), (bounded, Status::Optimal)]
    {
        for problem in [data.problem(), implicit(&data, false)] {
            let solver = solve(&problem, "first_order=on,presolve=off");
            assert_eq!((solver.status(), solver.statistics().first_order_rounds > 0), (status, true));
        }
    }
}

#[test]
fn a_factor_that_does_not_fit_is_refused_with_the_way_out() {
    let (problem, limit) =
        (Data::assignment(&mut Rng::with_seed(0), 10).problem(), "memory_limit=6,tolerance=1e-3");
    let refusal = |options: &str| solver(options).solve(&problem).unwrap_err().to_string();
    assert!(refusal(limit).contains("linear_solver=iterative"));
    assert!(!refusal(&format!("{limit},linear_solver=direct")).contains("iterative"));
    assert_eq!(solve(&problem, &format!("{limit},linear_solver=iterative")).status(), Status::Optimal);
}

/// The identity, with or without a preconditioner of its own.
struct Identity(bool);

impl Operator for Identity {
    fn multiply(&self, x: &[f64], out: &mut [f64]) -> Result<()> {
        out.copy_from_slice(x);
        Ok(())
    }

    fn multiply_transposed(&self, y: &[f64], out: &mut [f64]) -> Result<()> {
        self.multiply(y, out)
    }

    fn build_preconditioner(&self, _: &[f64], _: &[f64]) -> Result<bool> {
        Ok(self.0)
    }
}

#[test]
fn an_operator_with_a_preconditioner_keeps_conjugate_gradients() {
    let size = 300;
    let data = Data {
        cost: vec![1.0; size],
        cols: vec![(0.0, INF); size],
        rows: vec![(2.0, INF); size],
        ..Data::default()
    };
    for preconditioned in [false, true] {
        let mut problem = data.problem();
        problem.set_operator(Arc::new(Identity(preconditioned)));
        let solver = solve(&problem, "");
        assert_eq!(
            (solver.status(), solver.statistics().first_order_rounds == 0),
            (Status::Optimal, preconditioned)
        );
        assert!((solver.solution().unwrap().objective - 600.0).abs() < 1e-4);
    }
}
