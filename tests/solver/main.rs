//! The solver through its Rust API, on generated problems whose answers are known.

mod accuracy;
mod certificates;
mod edges;
mod folding;
mod invariance;
mod irrelevance;
mod limits;
mod matrix_free;
mod optima;
mod planted;
mod resolving;
mod trust;
mod tutorial;
mod updates;

use qnipm::{Problem, Solver};

/// The seeds of a property test. `QNIPM_TEST_EFFORT=10` runs ten times as many.
fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("QNIPM_TEST_EFFORT").map_or(1, |effort| effort.parse().unwrap())
}

/// A solver with options given as `name=value,name=value`.
fn solver(options: &str) -> Solver {
    let mut solver = Solver::new();
    // The test harness shows this only for a test that fails.
    solver.set_log_callback(Some(Box::new(|line| println!("{line}"))));
    for (name, value) in options.split(',').filter_map(|option| option.split_once('=')) {
        solver.set_option(name, value).unwrap();
    }
    solver
}

fn solve(problem: &Problem, options: &str) -> Solver {
    let mut solver = solver(options);
    solver.solve(problem).unwrap();
    solver
}
