//! A search that is stopped says so, and claims no more than it has shown.

use crate::planted::Data;
use crate::{plant_chain, solved};
use fastrand::Rng;
use qnipm::{Bound, Problem, Solver, Status};
use std::ops::ControlFlow;

fn infeasible() -> (Problem, Vec<Bound>, Solver) {
    let rng = &mut Rng::with_seed(1);
    let mut data = Data::planted(rng, 40, false);
    let (members, problem) = (plant_chain(&mut data, rng, 4, 0.5), data.problem());
    let solver = solved(&problem, &[("presolve", "off")], Status::Infeasible);
    (problem, members, solver)
}

/// Stops at the iterate with this number, counted over all solves.
fn stop_at(solver: &mut Solver, mut left: usize) {
    solver.set_iteration_callback(Some(Box::new(move |_| {
        left = left.wrapping_sub(1);
        if left == usize::MAX { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })));
}

#[test]
fn a_stopped_search_gives_the_set_so_far_and_can_go_on() {
    for (is_timed, cause) in [(true, "reached time_limit"), (false, "was interrupted")] {
        let (problem, members, mut solver) = infeasible();
        if is_timed {
            solver.set_option("time_limit", "0").unwrap()
        } else {
            solver.interrupter().interrupt()
        }
        let found = solver.find_conflict(&problem).unwrap();
        assert!(!found.irreducible && members.iter().all(|member| found.bounds.contains(member)));
        assert!(solver.explanation().contains(&format!("may be reducible, because the search {cause}")));
        assert_eq!(solver.status(), Status::Infeasible);
        solver.set_option("time_limit", "inf").unwrap();
        let found = solver.find_conflict(&problem).unwrap();
        assert!(found.irreducible && found.bounds.len() == members.len());
    }
}

#[test]
fn the_iteration_callback_can_stop_a_search_anywhere() {
    let mut stops = 0;
    for iterate in 0..40 {
        let (problem, members, mut solver) = infeasible();
        stop_at(&mut solver, iterate);
        let found = solver.find_conflict(&problem).unwrap();
        assert!(members.iter().all(|member| found.bounds.contains(member)), "iterate {iterate}");
        assert!(!found.irreducible || found.bounds.len() == members.len(), "iterate {iterate}");
        stops += usize::from(!found.irreducible);
    }
    assert!(stops > 0);
}

#[test]
fn a_stopped_relaxation_moves_nothing_or_what_is_least() {
    let (problem, _, mut solver) = infeasible();
    solver.set_option("time_limit", "0").unwrap();
    let found = solver.solve_relaxed(&problem, None, None).unwrap();
    assert!(
        solver.status() == Status::TimeLimit && solver.certificate().is_none() && found.violation.is_nan()
    );
    assert_eq!(solver.option("time_limit").unwrap().to_string(), "0.0");
    solver.set_option("time_limit", "inf").unwrap();
    for iterate in 0..30 {
        stop_at(&mut solver, iterate);
        let found = solver.solve_relaxed(&problem, None, None).unwrap();
        let is_least = (found.violation - 0.5).abs() < 1e-6;
        match solver.status() {
            Status::Interrupted => assert!(is_least || found.moves.is_empty(), "iterate {iterate}"),
            status => {
                assert!(status == Status::Optimal && is_least && iterate > 0, "iterate {iterate}: {status}")
            }
        }
        assert_eq!(solver.solution().unwrap().x.len(), problem.num_cols());
    }
}
