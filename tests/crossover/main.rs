//! Crossover through the Rust API, against small dense computations that share no code with it.

mod active_sets;
mod bases;
mod dense;
mod files;
mod limits;
#[allow(dead_code)]
#[path = "../solver/planted.rs"]
mod planted;
mod ranges;
mod resuming;

use qnipm::{Problem, Solver};

/// The seeds of a property test, of which `QNIPM_TEST_EFFORT` is a multiplier.
fn seeds(count: u64) -> impl Iterator<Item = (u64, fastrand::Rng)> {
    let effort: u64 = std::env::var("QNIPM_TEST_EFFORT").map_or(1, |text| text.parse().unwrap());
    (0..effort * count).map(|seed| (seed, fastrand::Rng::with_seed(seed)))
}

fn crossing(options: &[(&str, &str)]) -> Solver {
    let mut solver = Solver::new();
    [("crossover", "on")]
        .iter()
        .chain(options)
        .for_each(|(name, value)| solver.set_option(name, value).unwrap());
    solver
}

fn cross(problem: &Problem, options: &[(&str, &str)]) -> Solver {
    let mut solver = crossing(options);
    solver.solve(problem).unwrap();
    solver
}

fn read(text: &str) -> Problem {
    Problem::read_from(text.as_bytes(), "test").unwrap()
}
