//! A solve of the same pattern as the last, with `warm_start=on` or `presolve=off`, allocates nothing.

#[path = "stepper/counting.rs"]
mod counting;

use counting::ALLOCATIONS;
use fastrand::Rng;
use qnipm::sprs::{CsMat, TriMat};
use qnipm::{Problem, Sense, Solver, Status};

const STATES: usize = 4;

/// Steers a chain of masses for `steps` steps. A stage has its states and then one input. The first
/// states are fixed, and each stage's Q is dense and not diagonally dominant.
struct Control {
    steps: usize,
    sign: f64,
    problem: Problem,
}

impl Control {
    fn new(steps: usize, sense: Sense, rng: &mut Rng) -> Self {
        let (cols, rows) = ((STATES + 1) * (steps + 1), (STATES + 1) * steps);
        let mut problem = Problem::new(cols, rows).unwrap();
        problem.set_sense(sense);
        let limit = |i: usize| if i % (STATES + 1) == STATES { 1.5 } else { 0.0 };
        let upper: Vec<f64> = (0..rows).map(limit).collect();
        problem.set_row_bounds(&upper.iter().map(|bound| -bound).collect::<Vec<_>>(), &upper).unwrap();
        let mut control = Self { steps, sign: if sense == Sense::Maximize { -1.0 } else { 1.0 }, problem };
        control.move_on(rng);
        control.linearize(rng);
        control
    }

    /// New costs and a new first state.
    fn move_on(&mut self, rng: &mut Rng) {
        let cols = self.problem.num_cols();
        let (mut lower, mut upper) = (vec![-2.0; cols], vec![2.0; cols]);
        for j in 0..STATES {
            lower[j] = 0.5 + 0.1 * rng.f64();
            upper[j] = lower[j];
        }
        self.problem.set_col_bounds(&lower, &upper).unwrap();
        let costs: Vec<f64> =
            (0..cols).map(|j| self.sign * ((j % 7) as f64 - 3.0 + 0.1 * rng.f64())).collect();
        self.problem.set_objective(&costs, 0.0).unwrap();
    }

    /// New values in A and Q.
    fn linearize(&mut self, rng: &mut Rng) {
        let (cols, stage) = (self.problem.num_cols(), STATES + 1);
        let (mut matrix, mut hessian) = (TriMat::new((stage * self.steps, cols)), TriMat::new((cols, cols)));
        for first in (0..self.steps).map(|step| step * stage) {
            for i in first..first + STATES {
                matrix.add_triplet(i, i + stage, -1.0);
                matrix.add_triplet(i, i, 0.8 + 0.05 * rng.f64());
                matrix.add_triplet(i, i + 1, 0.1 + 0.05 * rng.f64());
                matrix.add_triplet(first + STATES, i, 0.5);
            }
        }
        let coupling = 0.6 + 0.1 * rng.f64();
        for (i, j) in (0..cols).flat_map(|i| (0..stage).map(move |k| (i, i / stage * stage + k))) {
            hessian.add_triplet(i, j, self.sign * if i == j { 1.0 } else { coupling });
        }
        let [matrix, hessian]: [CsMat<f64>; 2] = [matrix.to_csc(), hessian.to_csc()];
        self.problem.set_matrix_from(matrix.view()).unwrap();
        self.problem.set_hessian_from(qnipm::Part::Full, hessian.view()).unwrap();
    }
}

fn solver(options: &[(&str, &str)]) -> Solver {
    let mut solver = Solver::new();
    options
        .iter()
        .chain(&[("threads", "1")])
        .for_each(|(name, value)| solver.set_option(name, value).unwrap());
    solver
}

#[test]
fn a_solve_of_the_same_pattern_allocates_nothing() {
    let (warm, cold) = (("warm_start", "on"), ("presolve", "off"));
    let mut confirmed = 0;
    for options in [&[warm][..], &[cold], &[warm, ("quasi_newton", "on")]] {
        for (steps, sense) in [(1, Sense::Minimize), (10, Sense::Maximize), (80, Sense::Minimize)] {
            let rng = &mut Rng::with_seed(steps as u64);
            let (mut control, mut reused) = (Control::new(steps, sense, rng), solver(options));
            let mut is_settling = false;
            for turn in 0..12 {
                control.move_on(rng);
                if turn % 3 == 0 {
                    control.linearize(rng);
                }
                let before = ALLOCATIONS.get();
                let status = reused.solve(&control.problem).unwrap();
                let (count, case) =
                    (ALLOCATIONS.get() - before, format!("{options:?}, {steps} steps, turn {turn}"));
                // An answer in doubt is solved for again, in other vectors. The solve after that replaces them,
                // as the first warm solve sets up its start.
                let is_confirmed = reused.statistics().strategies > 1;
                assert!(
                    if turn == 0 { count > 0 } else { count == 0 || is_confirmed || is_settling },
                    "{case}: {count}"
                );
                is_settling = is_confirmed || turn == 0 && options[0] == warm;
                confirmed += usize::from(is_confirmed);

                let mut fresh = solver(&[cold]);
                assert_eq!([status, fresh.solve(&control.problem).unwrap()], [Status::Optimal; 2], "{case}");
                let [found, expected] = [&reused, &fresh].map(|solver| solver.solution().unwrap());
                assert!((found.objective / expected.objective - 1.0).abs() < 1e-7, "{case}");
                assert!(options != [cold] || found == expected, "{case}");
            }
        }
    }
    assert!(confirmed <= 10, "{confirmed} of 108");
}
