//! Conflicts, rays and least violations that are planted in feasible models, and found again.

mod conflicts;
mod limits;
#[allow(dead_code)]
#[path = "../solver/planted.rs"]
mod planted;
mod rays;
mod relaxations;
mod words;

use fastrand::Rng;
use planted::Data;
use qnipm::{Problem, Solver, Status};

/// The seeds of a property test, of which `QNIPM_TEST_EFFORT` is a multiplier.
fn seeds(count: u64) -> impl Iterator<Item = (u64, Rng)> {
    let effort: u64 = std::env::var("QNIPM_TEST_EFFORT").map_or(1, |text| text.parse().unwrap());
    (0..effort * count).map(|seed| (seed, Rng::with_seed(seed)))
}

fn read(text: &str) -> Problem {
    Problem::read_from(text.as_bytes(), "test").unwrap()
}

/// A solver whose solve of `problem` has ended with `status`.
fn solved(problem: &Problem, options: &[(&str, &str)], status: Status) -> Solver {
    let mut solver = Solver::new();
    // The test harness shows this only for a test that fails.
    solver.set_log_callback(Some(Box::new(|line| println!("{line}"))));
    options.iter().for_each(|(name, value)| solver.set_option(name, value).unwrap());
    assert_eq!(solver.solve(problem).unwrap(), status);
    solver
}

/// Each row is multiplied by its factor, and each column's value is divided by its own.
struct Units {
    rows: Vec<f64>,
    cols: Vec<f64>,
}

impl Units {
    /// Factors that span up to this many powers of ten.
    fn random(data: &Data, rng: &mut Rng, span: f64) -> Self {
        let mut factors = |len: usize| (0..len).map(|_| 10f64.powf(span * (rng.f64() - 0.5))).collect();
        Self { rows: factors(data.rows.len()), cols: factors(data.cols.len()) }
    }

    fn apply(&self, data: &Data) -> Data {
        let (Self { rows, cols }, mut scaled) = (self, data.clone());
        for ((cost, (lower, upper)), factor) in scaled.cost.iter_mut().zip(&mut scaled.cols).zip(cols) {
            (*cost, *lower, *upper) = (*cost * factor, *lower / factor, *upper / factor);
        }
        for ((lower, upper), factor) in scaled.rows.iter_mut().zip(rows) {
            (*lower, *upper) = (*lower * factor, *upper * factor);
        }
        scaled.matrix.iter_mut().for_each(|(i, j, v)| *v *= rows[*i] * cols[*j]);
        scaled.hessian.iter_mut().for_each(|(i, j, v)| *v *= cols[*i] * cols[*j]);
        scaled
    }
}

/// Adds a chain in which a supply of 10 must reach a demand of 10 + `miss`, with a little more at each of `links`:
///
/// ```text
/// s₀ ≤ 10,   sₖ₊₁ − sₖ − tₖ ≤ 0,   tₖ ≤ 1,   s_last ≥ 10 + links + miss
/// ```
///
/// The chain's columns also loosen some of the other rows. Returns its members, which are the only conflict.
fn plant_chain(data: &mut Data, rng: &mut Rng, links: usize, miss: f64) -> Vec<qnipm::Bound> {
    use planted::INF;
    use qnipm::Bound::{ColUpper, RowLower, RowUpper};
    let (first_row, first_col) = (data.rows.len(), data.cols.len());
    data.cols.push((0.0, 10.0));
    let mut members = vec![ColUpper(first_col), RowLower(first_row + links)];
    for k in 0..links {
        let (i, j) = (first_row + k, first_col + 2 * k);
        data.cols.extend([(0.0, 1.0), (0.0, INF)]);
        data.rows.push((if rng.bool() { 0.0 } else { -INF }, 0.0));
        data.matrix.extend([(i, j, -1.0), (i, j + 1, -1.0), (i, j + 2, 1.0)]);
        members.extend([RowUpper(i), ColUpper(j + 1)]);
    }
    data.rows.push((10.0 + links as f64 + miss, INF));
    data.matrix.push((first_row + links, data.cols.len() - 1, 1.0));
    data.cost.resize(data.cols.len(), 0.0);
    for i in 0..first_row {
        let (lower, upper) = data.rows[i];
        if lower.is_finite() != upper.is_finite() && rng.bool() {
            data.matrix.push((
                i,
                rng.usize(first_col..data.cols.len()),
                if lower.is_finite() { 0.1 } else { -0.1 },
            ));
        }
    }
    members.sort();
    members
}
