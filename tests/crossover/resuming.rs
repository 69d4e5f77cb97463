//! Going on from the last basis or active set, or from the caller's basis.

use crate::bases::assert_vertex;
use crate::planted::{Data, INF, dot, largest, product, signed, transposed};
use crate::{cross, crossing, read, seeds};
use fastrand::Rng;
use qnipm::BasisStatus::{Basic, Free, Lower, Upper};
use qnipm::{Certificate, CrossoverStatus, ErrorKind, Layout, Problem, Solver, SparseMatrix, Status};

const WARM: (&str, &str) = ("warm_start", "on");

fn some_bounds(rng: &mut Rng) -> (f64, f64) {
    let at = 3.0 * signed(rng);
    [(-INF, INF), (at, INF), (-INF, at), (at, at + 4.0), (at, at)][rng.usize(..5)]
}

/// Makes one change of any kind to both.
fn change(data: &mut Data, problem: &mut Problem, rng: &mut Rng) {
    let (cols, rows) = (data.cols.len(), data.rows.len());
    let (col, row, (lower, upper), value) =
        (rng.usize(..cols), rng.usize(..rows), some_bounds(rng), signed(rng));
    let values = [signed(rng), signed(rng)];
    match rng.u8(..8) {
        0 => {
            let places = [row, rng.usize(..rows)];
            data.matrix.extend([0, 1].map(|k| (places[k], cols, values[k])));
            data.cols.push((lower, upper));
            data.cost.push(value);
            problem.add_cols(
                &[value],
                &[lower],
                &[upper],
                SparseMatrix::new(Layout::Triplets, &places, &[0, 0], &values),
            )
        }
        1 => {
            let places = [col, rng.usize(..cols)];
            data.matrix.extend([0, 1].map(|k| (rows, places[k], values[k])));
            data.rows.push((lower, upper));
            problem.add_rows(
                &[lower],
                &[upper],
                SparseMatrix::new(Layout::Triplets, &[0, 0], &places, &values),
            )
        }
        2 if cols > 1 => {
            data.matrix.retain(|entry| entry.1 != col);
            data.matrix.iter_mut().for_each(|entry| entry.1 -= usize::from(entry.1 > col));
            _ = (data.cols.remove(col), data.cost.remove(col));
            problem.delete_cols(&[col])
        }
        3 if rows > 1 => {
            data.matrix.retain(|entry| entry.0 != row);
            data.matrix.iter_mut().for_each(|entry| entry.0 -= usize::from(entry.0 > row));
            data.rows.remove(row);
            problem.delete_rows(&[row])
        }
        4 => {
            data.cols[col] = (lower, upper);
            problem.change_col_bounds(col, lower, upper)
        }
        5 => {
            data.rows[row] = (lower, upper);
            problem.change_row_bounds(row, lower, upper)
        }
        6 => {
            data.matrix.iter_mut().filter(|entry| entry.1 == col).for_each(|entry| entry.2 *= 0.9);
            let entries: Vec<_> = data.problem().matrix_entries().map(|entry| entry.2).collect();
            problem.change_matrix_values(Layout::Columns, &entries)
        }
        _ => {
            data.cost[col] = value;
            problem.change_cost(col, value)
        }
    }
    .unwrap();
}

/// Checks the solver's optimum or certificate by arithmetic of its own.
fn assert_proved(data: &Data, solver: &Solver, case: &str) {
    match solver.certificate() {
        Some(Certificate::Farkas { y, z }) => {
            let priced = product(&transposed(&data.matrix), y, z.len());
            assert!(priced.iter().zip(z).all(|(a, z)| (a + z).abs() < 1e-9 * largest(y)), "{case}");
            assert!(data.support(y, z) > 0.0, "{case}");
        }
        Some(Certificate::Ray(ray)) => {
            let x = &solver.solution().unwrap().x;
            let far: Vec<f64> = x.iter().zip(ray).map(|(x, d)| x + 1e6 * d / largest(ray)).collect();
            assert!(
                data.violation(x).max(data.violation(&far)) < 1e-9 && dot(&data.cost, ray) < 0.0,
                "{case}"
            );
        }
        _ => assert_vertex(data, solver, case),
    }
}

#[test]
fn pivots_follow_every_change_to_a_proof() {
    let (mut endings, mut fallbacks) = (Vec::new(), 0);
    for (seed, mut rng) in seeds(150) {
        let mut data = Data { optimum: f64::NAN, ..Data::planted(&mut rng, 30, false) };
        let mut problem = data.problem();
        let mut solver = cross(&problem, &[WARM]);
        for turn in 0..12 {
            (0..=turn % 2).for_each(|_| change(&mut data, &mut problem, &mut rng));
            endings.push(solver.solve(&problem).unwrap());
            assert_proved(&data, &solver, &format!("seed {seed}, turn {turn}"));
            fallbacks += usize::from(solver.statistics().strategies > 1);
        }
    }
    for status in [Status::Optimal, Status::Infeasible, Status::Unbounded] {
        assert!(endings.iter().filter(|&&ending| ending == status).count() > 50, "{status}");
    }
    assert!(100 * fallbacks < endings.len(), "{fallbacks}");
}

#[test]
fn new_bounds_and_costs_keep_the_factorization() {
    let mut problem = read("max 3x + 2y\nst\n x + y <= 4\n x - y <= 2\nend");
    let mut solver = cross(&problem, &[WARM]);
    solver.solve(&problem).unwrap();
    assert_eq!((solver.statistics().factorizations, solver.crossover().pivots), (1, 0));
    problem.change_col_bounds(0, 0.0, 1.0).unwrap();
    solver.solve(&problem).unwrap();
    assert_eq!((solver.statistics().factorizations, solver.crossover().pivots), (0, 1));
    assert_eq!(solver.solution().unwrap().x, [1.0, 3.0]);
    assert_eq!((solver.cost_ranges().unwrap().lower, solver.statistics().iterations()), (vec![2.0, 0.0], 0));
}

#[test]
fn any_basis_is_mended() {
    for (seed, mut rng) in seeds(200) {
        let (data, mut solver) = (Data::planted(&mut rng, 30, false), Solver::new());
        let kinds = &[Basic, Lower, Upper, Free][..1 + seed as usize % 4];
        let [cols, rows] = [data.cols.len(), data.rows.len()]
            .map(|len| (0..len).map(|_| kinds[rng.usize(..kinds.len())]).collect::<Vec<_>>());
        solver.set_basis(&data.problem(), &cols, &rows).unwrap();
        solver.solve(&data.problem()).unwrap();
        assert_vertex(&data, &solver, &format!("seed {seed}"));
        assert_eq!(solver.statistics().iterations(), 0, "seed {seed}");
    }
}

#[test]
fn a_given_basis_serves_one_solve_of_a_problem_that_it_fits() {
    let (small, large) = (read("min x\nst\n x >= 1\nend"), read("min x + 2y\nst\n x + y >= 1\nend"));
    let mut solver = Solver::new();
    assert_eq!(solver.set_basis(&large, &[Basic], &[Lower]).unwrap_err().kind(), ErrorKind::InvalidArgument);
    solver.set_basis(&small, &[Basic], &[Lower]).unwrap();
    assert_eq!(solver.solve(&large).unwrap_err().kind(), ErrorKind::InvalidArgument);
    assert_eq!((solver.solve(&small).unwrap(), solver.basis()), (Status::Optimal, None));
    solver.set_basis(&small, &[Basic], &[Lower]).unwrap();
    solver.clear_start();
    assert_eq!((solver.solve(&large).unwrap(), solver.basis()), (Status::Optimal, None));
}

#[test]
fn the_interior_point_method_takes_over_from_costly_pivots() {
    let (data, mut solver) = (Data::assignment(&mut Rng::with_seed(1), 7), crossing(&[]));
    solver.set_basis(&data.problem(), &vec![Lower; data.cols.len()], &vec![Basic; data.rows.len()]).unwrap();
    solver.solve(&data.problem()).unwrap();
    data.assert_solved(&solver, "assignment");
    assert!(solver.statistics().iterations() > 0 && solver.basis().is_some());
}

#[test]
fn an_interruption_stops_the_pivots() {
    let mut problem = read("max 3x + 2y\nst\n x + y <= 4\n x - y <= 2\nend");
    let mut solver = cross(&problem, &[WARM]);
    problem.change_cost(1, 9.0).unwrap();
    solver.interrupter().interrupt();
    assert_eq!((solver.solve(&problem).unwrap(), solver.basis()), (Status::Interrupted, None));
    assert_eq!((solver.solve(&problem).unwrap(), solver.crossover().pivots), (Status::Optimal, 1));
}

#[test]
fn exchanges_follow_the_costs_of_a_quadratic_program() {
    let (mut solves, mut settled) = (0, 0);
    for (seed, mut rng) in seeds(40) {
        let mut data = Data { optimum: f64::NAN, ..Data::planted(&mut rng, 60, true) };
        data.hessian.extend((0..data.cols.len()).map(|j| (j, j, 0.5)));
        let crossover = ["off", "on"][seed as usize % 2];
        let mut solver = cross(&data.problem(), &[WARM, ("crossover", crossover)]);
        for turn in 0..5 {
            data.cost.iter_mut().for_each(|cost| *cost *= 0.95 + 0.1 * rng.f64());
            solver.solve(&data.problem()).unwrap();
            data.assert_solved(&solver, &format!("seed {seed}, turn {turn}"));
            solves += 1;
            if solver.statistics().strategies == 1 && solver.statistics().factorizations <= 3 {
                assert_eq!(solver.crossover().status == CrossoverStatus::NotRun, crossover == "off");
                settled += 1;
            }
        }
    }
    assert!(4 * settled > 3 * solves, "{settled} of {solves}");
}

#[test]
fn a_frontier_with_dense_factor_loadings_takes_few_factorizations() {
    let (assets, factors, rng) = (400, 20, &mut Rng::with_seed(0));
    let mut data = Data { optimum: f64::NAN, ..Data::default() };
    data.cols = [vec![(0.0, 0.1); assets], vec![(-INF, INF); factors]].concat();
    data.rows = [vec![(0.0, 0.0); factors], vec![(1.0, 1.0)]].concat();
    for j in 0..assets {
        data.matrix.extend((0..=factors).map(|i| (i, j, if i < factors { 0.05 * signed(rng) } else { 1.0 })));
    }
    data.matrix.extend((0..factors).map(|i| (i, assets + i, -1.0)));
    data.hessian.extend(
        (0..assets + factors).map(|j| (j, j, if j < assets { 0.01 + 0.08 * rng.f64() } else { 1.0 })),
    );
    data.cost = (0..assets + factors).map(|j| if j < assets { -1e-3 * rng.f64() } else { 0.0 }).collect();
    let (mut solver, mut factorizations) = (cross(&data.problem(), &[WARM, ("crossover", "off")]), 0);
    for turn in 0..20 {
        data.cost.iter_mut().for_each(|cost| *cost *= 1.15);
        solver.solve(&data.problem()).unwrap();
        data.assert_solved(&solver, &format!("turn {turn}"));
        assert!(solver.solution().unwrap().x.contains(&0.0), "turn {turn}");
        factorizations += solver.statistics().factorizations;
    }
    assert!(factorizations <= 50, "{factorizations}");
}
