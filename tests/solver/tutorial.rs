//! The tutorial's models give the figures that it quotes.

use crate::{solve, solver};
use qnipm::{Bound, Certificate, Problem};
use std::sync::{Arc, Mutex};

fn model(name: &str) -> Problem {
    Problem::read(format!("{}/docs/models/{name}.lp", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn assert_quoted(text: &str) {
    assert!(include_str!("../../docs/tutorial.md").contains(&format!("```text\n{text}\n```")), "{text}");
}

fn assert_near(found: &[f64], quoted: &[f64]) {
    assert!(found.iter().zip(quoted).all(|(found, quoted)| (found - quoted).abs() < 1e-3), "{found:?}");
}

#[test]
fn the_bakery_has_its_plan_and_prices() {
    assert!(include_str!("../../docs/tutorial.md").contains(include_str!("../../docs/models/bakery.lp")));
    let solver = solve(&model("bakery"), "");
    let found = solver.solution().unwrap();
    assert_near(&[&found.x[..], &found.y, &[found.objective]].concat(), &[6.0, 8.0, 8.0, 14.0, 0.0, 580.0]);
}

#[test]
fn the_order_has_its_conflict() {
    let problem = model("bakery-order");
    let mut solver = solve(&problem, "");
    solver.find_conflict(&problem).unwrap();
    assert_quoted(solver.explanation());
    let Some(Certificate::Farkas { y, .. }) = solver.certificate() else { panic!("no Farkas vector") };
    assert_near(y, &[-0.4, -0.2, 0.0, 1.0]);
}

#[test]
fn the_order_has_its_least_violations() {
    let (problem, mut solver, held) = (model("bakery-order"), solver(""), [f64::INFINITY; 2]);
    let log = Arc::new(Mutex::new(Vec::new()));
    let lines = log.clone();
    solver.set_log_callback(Some(Box::new(move |line| lines.lock().unwrap().push(line.to_owned()))));
    solver.solve_relaxed(&problem, Some(&held), None).unwrap();
    assert_quoted(&log.lock().unwrap()[2..4].join("\n"));
    assert_near(&[solver.solution().unwrap().objective], &[580.0]);
    let moves =
        solver.solve_relaxed(&problem, Some(&held), Some(&[1.0, 1.0, 1.0, f64::INFINITY])).unwrap().moves;
    assert!(matches!(moves[..], [(Bound::RowUpper(0), change)] if (change - 2.5).abs() < 1e-6), "{moves:?}");
}

#[test]
fn the_bakery_without_rows_has_its_ray() {
    let mut problem = model("bakery");
    problem.delete_rows(&[0, 1, 2]).unwrap();
    assert_quoted(solve(&problem, "").explanation());
}
