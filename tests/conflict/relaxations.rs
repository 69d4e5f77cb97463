//! The least violation.

use crate::planted::{Data, INF};
use crate::{Units, plant_chain, read, seeds, solved};
use qnipm::Bound::{self, ColLower, ColUpper, RowLower, RowUpper};
use qnipm::{ErrorKind, Problem, Relaxation, Sense, Solver, Status};

fn relax(problem: &Problem, cols: Option<&[f64]>, rows: Option<&[f64]>) -> (Solver, Relaxation) {
    let mut solver = Solver::new();
    solver.set_log_callback(Some(Box::new(|line| println!("{line}"))));
    let relaxation = solver.solve_relaxed(problem, cols, rows).unwrap();
    (solver, relaxation)
}

fn assert_moves(found: &Relaxation, wanted: &[(Bound, f64)], case: &str) {
    let is_near = |(a, b): (&(Bound, f64), &(Bound, f64))| a.0 == b.0 && (a.1 / b.1 - 1.0).abs() < 1e-6;
    let holds = found.moves.len() == wanted.len() && found.moves.iter().zip(wanted).all(is_near);
    assert!(holds, "{case}: {:?}, not {wanted:?}", found.moves);
}

/// One member of the chain is cheaper to move than the others, so it alone moves.
#[test]
fn a_planted_violation_is_found_in_any_units() {
    for (seed, mut rng) in seeds(120) {
        let mut data = Data::planted(&mut rng, 30, seed % 2 == 1);
        let (links, miss) = (rng.usize(1..8), [1e-2, 0.5, 100.0][rng.usize(..3)]);
        let (first_row, first_col) = (data.rows.len(), data.cols.len());
        let members = plant_chain(&mut data, &mut rng, links, miss);
        // The chain keeps to itself, so that the rest keeps its planted optimum.
        data.matrix.retain(|&(i, j, _)| (i < first_row) == (j < first_col));
        let mut weights = |len: usize| (0..len).map(|_| [2.0, 5.0, INF][rng.usize(..3)]).collect::<Vec<_>>();
        let (mut cols, mut rows) = (weights(data.cols.len()), weights(data.rows.len()));
        let units = Units::random(&data, &mut rng, (seed % 3 * 3) as f64);
        let cheapest = members[rng.usize(..members.len())];
        let (weight, change) = match cheapest {
            RowLower(i) => (&mut rows[i], -miss * units.rows[i]),
            RowUpper(i) => (&mut rows[i], miss * units.rows[i]),
            ColLower(j) | ColUpper(j) => (&mut cols[j], miss / units.cols[j]),
        };
        *weight = 1.5;
        rows.iter_mut().zip(&units.rows).for_each(|(weight, factor)| *weight /= factor);
        cols.iter_mut().zip(&units.cols).for_each(|(weight, factor)| *weight *= factor);
        let sign = if seed % 4 < 2 { 1.0 } else { -1.0 };
        data.cost
            .iter_mut()
            .chain(data.hessian.iter_mut().map(|entry| &mut entry.2))
            .for_each(|v| *v *= sign);
        let mut problem = units.apply(&data).problem();
        problem.set_sense(if sign > 0.0 { Sense::Minimize } else { Sense::Maximize });

        let (solver, found) = relax(&problem, Some(&cols), Some(&rows));
        assert_eq!(solver.status(), Status::Optimal, "seed {seed}");
        assert_moves(&found, &[(cheapest, change)], &format!("seed {seed}"));
        assert!((found.violation / (1.5 * miss) - 1.0).abs() < 1e-6, "seed {seed}");
        let objective = sign * solver.solution().unwrap().objective;
        assert!((objective - data.optimum).abs() < 1e-6 * (1.0 + objective.abs()), "seed {seed}");
        solved(&found.problem, &[], Status::Optimal);
    }
}

#[test]
fn the_objective_chooses_among_the_least_changes() {
    // Any split of 4 between the two upper bounds is least. The cost of x and y is least at 2 and 4.
    let problem = read("min [ 4 x ^ 2 + 2 y ^ 2 ] / 2\nst\n need: x + y >= 6\nbounds\n x <= 1\n y <= 1\nend");
    let (solver, found) = relax(&problem, None, Some(&[INF]));
    assert_moves(&found, &[(ColUpper(0), 1.0), (ColUpper(1), 3.0)], "quadratic");
    let solution = solver.solution().unwrap();
    assert!((solution.objective - 24.0).abs() < 1e-6 && solution.y.len() == 1);

    let problem = read("max 3 x + 2 y\nst\n need: x + y >= 6\nbounds\n x <= 1\n y <= 1\nend");
    let (solver, found) = relax(&problem, None, None);
    assert_moves(&found, &[(ColUpper(0), 4.0)], "linear");
    assert!((solver.solution().unwrap().objective - 17.0).abs() < 1e-6);
}

#[test]
fn a_feasible_problem_keeps_its_bounds_and_its_optimum() {
    for (seed, mut rng) in seeds(60) {
        let data = Data::planted(&mut rng, 25, seed % 2 == 1);
        let (solver, found) = relax(&data.problem(), None, None);
        assert_eq!((&found.moves[..], found.violation), (&[][..], 0.0), "seed {seed}");
        data.assert_solved(&solver, &format!("seed {seed}"));
    }
}

#[test]
fn crossed_bounds_meet_where_the_objective_is_best() {
    let mut problem = read("min [ 2 x ^ 2 ] / 2 - 6 x + y\nst\n sum: y + z >= 0\nend");
    problem.change_col_bounds(0, 5.0, 2.0).unwrap();
    problem.change_row_bounds(0, -1.0, -3.0).unwrap();
    let (solver, found) = relax(&problem, Some(&[1.0, INF, INF]), None);
    assert_moves(&found, &[(RowUpper(0), 3.0), (ColLower(0), -2.0), (ColUpper(0), 1.0)], "crossed");
    assert!(solver.status() == Status::Optimal && (found.violation - 6.0).abs() < 1e-6);
}

#[test]
fn bounds_that_must_not_move_can_be_the_conflict() {
    let problem = read("min x\nst\n soft: x <= -7\n low: x + y <= 1\n high: x + y >= 2\nend");
    let (mut solver, found) = relax(&problem, None, Some(&[1.0, INF, INF]));
    assert!(solver.status() == Status::Infeasible && found.moves.is_empty() && found.violation.is_nan());
    assert_eq!(solver.find_conflict(&problem).unwrap().bounds, [RowUpper(1), RowLower(2)]);
}

#[test]
fn the_relaxed_problem_may_be_unbounded() {
    let (solver, found) = relax(&read("max y\nst\n need: x <= -1\nend"), Some(&[INF; 2]), None);
    assert_eq!(solver.status(), Status::Unbounded);
    assert_moves(&found, &[(RowUpper(0), 1.0)], "unbounded");
}

#[test]
fn bad_input_is_refused_and_the_last_results_stay() {
    let mut problem = read("min x + y\nst\n need: x + y >= 5\nend");
    let mut solver = solved(&problem, &[], Status::Optimal);
    for (weights, words) in
        [(&[1.0][..], "col_weights has 1"), (&[1.0, 0.0], "[1] is 0"), (&[f64::NAN, 1.0], "[0] is NaN")]
    {
        let error = solver.solve_relaxed(&problem, Some(weights), None).unwrap_err();
        assert!(error.kind() == ErrorKind::InvalidArgument && error.to_string().contains(words), "{error}");
    }
    problem.set_integrality(&[false, true]).unwrap();
    let error = solver.solve_relaxed(&problem, None, None).unwrap_err();
    assert!(error.kind() == ErrorKind::Unsupported && error.to_string().contains("\"y\""), "{error}");
    assert_eq!(solver.status(), Status::Optimal);
}
