//! One test that every back end passes.

use super::ldl::Ordering;
use super::*;
use crate::linalg::sparse::Csc;
use crate::linalg::vector::max_norm;
use faer::linalg::solvers::Solve;
use faer::{Mat, MatMut};
use fastrand::Rng;
use std::sync::{Arc, Mutex};

/// A caller's solver: dense LU.
#[derive(Default)]
struct Dense {
    reduced: bool,
    order: Vec<i32>,
    places: Vec<(usize, usize)>,
    size: usize,
    values: Vec<f64>,
}

impl LinearSolver for Dense {
    fn analyse(&mut self, _: usize, starts: &[i64], rows: &[i32]) -> Result<()> {
        self.size = starts.len() - 1;
        self.order.sort_unstable();
        assert!(self.order.iter().copied().eq(0..if self.reduced { self.size as i32 } else { 0 }));
        for (j, ends) in starts.windows(2).enumerate() {
            let rows = &rows[ends[0] as usize..ends[1] as usize];
            assert!(rows[0] as usize == j && rows.is_sorted_by(|a, b| a < b));
            self.places.extend(rows.iter().map(|&i| (i as usize, j)));
        }
        Ok(())
    }

    fn takes_reduced_system(&self) -> bool {
        self.reduced
    }

    fn suggest_order(&mut self, order: &[i32]) -> Result<()> {
        self.order = order.to_vec();
        Ok(())
    }

    fn factorize(&mut self, values: &[f64]) -> Result<bool> {
        self.values = values.to_vec();
        Ok(true)
    }

    fn solve(&mut self, rhs: &mut [f64]) -> Result<()> {
        let mut matrix = Mat::zeros(self.size, self.size);
        self.places
            .iter()
            .zip(&self.values)
            .for_each(|(&(i, j), &v)| (matrix[(i, j)], matrix[(j, i)]) = (v, v));
        matrix.partial_piv_lu().solve_in_place(MatMut::from_column_major_slice_mut(rhs, self.size, 1));
        Ok(())
    }
}

/// With a dense column, and by turns no Q, a diagonal one and a coupled one.
fn model(seed: u64) -> Model {
    let mut rng = Rng::with_seed(seed);
    let (cols, rows) = (rng.usize(1..90), rng.usize(0..50));
    let mut entries: Vec<_> = (0..4 * rows).map(|k| (k / 4, rng.usize(..cols), rng.f64() - 0.5)).collect();
    entries.extend((0..rows).map(|i| (i, 0, 1.0)));
    let mut curvature = Vec::new();
    for _ in 0..if seed.is_multiple_of(3) { 0 } else { cols / 2 } {
        let (i, j) = (rng.usize(..cols), rng.usize(..cols));
        curvature.extend_from_slice(
            &[(i, i, 1.0), (j, j, 1.0), (i, j, -0.9), (j, i, -0.9)][..if seed % 3 == 1 { 2 } else { 4 }],
        );
    }
    let (matrix, hessian) = (
        Csc::from_entries(rows, cols, entries.into_iter()),
        Csc::from_entries(cols, cols, curvature.into_iter()),
    );
    let mut model = Model { matrix, hessian, ..Model::empty(cols, rows) };
    model.pack();
    model
}

fn conforms<B: Backend>(make: impl Fn(&Model) -> Result<B>) {
    for seed in 0..30 {
        let (model, mut rng) = (model(seed), Rng::with_seed(seed));
        let (cols, mut backend) = (model.cols(), make(&model).unwrap());
        let Cost { factor_time, solve_time, bytes, .. } = backend.cost();
        // The policy divides one time by the other, and any back end holds a number for each unknown.
        assert!(
            model.rows() == 0 || (factor_time / solve_time).is_normal() && solve_time > 0.0,
            "seed {seed}"
        );
        assert!(bytes >= size_of::<f64>() * (cols + model.rows()), "seed {seed}");
        assert!(!backend.describe().is_empty());
        for delta in [1e-1, 1e-3] {
            let diagonal: Vec<f64> = (0..cols).map(|_| 10f64.powf(3.0 * rng.f64() - 1.5)).collect();
            assert_eq!(backend.factorize(&model, &diagonal, delta).unwrap(), Factorization::Done);
            for size in [1.0, 0.0, 1e6] {
                let rhs: Vec<f64> = (0..cols + model.rows()).map(|_| size * (rng.f64() - 0.5)).collect();
                let (mut solution, mut residual) = (rhs.clone(), rhs);
                backend
                    .solve(&model, &mut solution, Tolerance { dual: 1e-9 * size, primal: 1e-9 * size })
                    .unwrap();
                let (x, y) = solution.split_at(cols);
                for (i, j, v) in model.matrix.entries() {
                    residual[j] -= v * y[i];
                    residual[cols + i] -= v * x[j];
                }
                model
                    .hessian
                    .entries()
                    .chain((0..cols).map(|j| (j, j, diagonal[j])))
                    .for_each(|(i, j, v)| residual[i] += v * x[j]);
                y.iter().enumerate().for_each(|(i, y)| residual[cols + i] -= delta * y);
                assert!(
                    residual.iter().all(|r| r.abs() <= 1e-8 * size),
                    "seed {seed}: {:e}",
                    max_norm(&residual)
                );
            }
            backend.end_solve();
        }
    }
}

fn direct_for(model: &Model, formulation: Formulation, allow_single: bool) -> Result<Direct> {
    let settings = DirectSettings {
        formulation,
        ordering: Ordering::Auto,
        allow_single,
        threads: 1,
        memory_limit: f64::INFINITY,
    };
    Direct::new(model, &settings, &Control::unlimited())
}

#[test]
fn direct() {
    for formulation in [Formulation::Auto, Formulation::Normal, Formulation::Augmented] {
        conforms(|model| direct_for(model, formulation, false));
    }
}

#[test]
fn a_huge_system_misses_nothing_of_the_memory_that_it_gives_back() {
    // Each row has a slack, and a column joins it to the next.
    let rows = 600_000;
    let entries = (0..rows).flat_map(|i| [(i, i, 1.0), ((i + 1) % rows, i, 0.5), (i, rows + i, -1.0)]);
    let mut model =
        Model { matrix: Csc::from_entries(rows, 2 * rows, entries), ..Model::empty(2 * rows, rows) };
    model.pack();
    assert!(model.is_huge());
    let mut system =
        System::new(&model, Box::new(direct_for(&model, Formulation::Augmented, false).unwrap()));
    for d in [1.0, 2.0] {
        system.diagonal_mut().fill(d);
        assert_eq!(system.factorize(&model, 1e-4, 1e-4).unwrap(), Factorization::Done);
        // The solution is all ones.
        let mut solution = [1.5 - d, -1.0 - d, 0.5].map(|value| vec![value; rows]).concat();
        let quality =
            system.solve_refined(&model, &mut solution, Tolerance::both(1e-11), usize::MAX).unwrap();
        assert!(
            quality.corrections > 0 && solution.iter().all(|value| (value - 1.0).abs() < 1e-10),
            "{quality:?}"
        );
    }
}

/// Each column has `width` consecutive rows, so the normal equations are a band that does not fill.
fn band(rows: usize, width: usize) -> Model {
    let cols = rows - width + 1;
    let entries = (0..cols).flat_map(|j| (j..j + width).map(move |i| (i, j, ((i * i + j) as f64).cos())));
    let mut model = Model { matrix: Csc::from_entries(rows, cols, entries), ..Model::empty(cols, rows) };
    model.pack();
    model
}

#[test]
fn direct_costs_are_those_of_the_factor() {
    let cost = |rows, width| direct_for(&band(rows, width), Formulation::Normal, false).unwrap().cost();
    for (rows, width) in [(1000, 2), (600, 600)] {
        let lengths = || (1..=rows).map(|left: usize| left.min(width));
        let (Cost { nonzeros, flops, bytes, .. }, squares) = (cost(rows, width), lengths().map(|l| l * l));
        assert_eq!((nonzeros, flops), (lengths().sum(), squares.sum::<usize>() as f64));
        assert!(bytes > size_of::<f64>() * nonzeros);
    }
    // A band's times are linear in its order. A full matrix takes far longer to factorize than to solve with.
    let (short, long, full) = (cost(1000, 2), cost(2000, 2), cost(600, 600));
    assert!(
        [long.factor_time / short.factor_time, long.solve_time / short.solve_time]
            .iter()
            .all(|r| (r - 2.0).abs() < 0.01)
    );
    assert!(long.factor_time < 4.0 * long.solve_time && full.factor_time > 15.0 * full.solve_time);
}

#[test]
fn iterative_costs_grow_with_the_rank() {
    let cost = |rank| {
        Iterative::new(&band(300, 3), &IterativeSettings { rank: Some(rank), memory_limit: f64::INFINITY })
            .unwrap()
            .cost()
    };
    let (low, high) = (cost(4), cost(49));
    assert_eq!((high.factor_time / low.factor_time, high.bytes - low.bytes), (10.0, 8 * 300 * 45));
}

#[test]
fn a_costly_factor_is_in_single_precision_until_it_is_given_up() {
    let model = band(1000, 1000);
    let mut backend = direct_for(&model, Formulation::Normal, true).unwrap();
    // With f = 0 and D = δ = 1, the solution has x = Aᵀy and Ax + y = g.
    let residual = |backend: &mut Direct| {
        assert_eq!(backend.factorize(&model, &[1.0], 1.0).unwrap(), Factorization::Done);
        let mut solution = [vec![0.0], vec![1.0; 1000]].concat();
        backend.solve(&model, &mut solution, Tolerance { dual: 0.0, primal: 0.0 }).unwrap();
        model
            .matrix
            .column(0)
            .map(|(i, a)| (a * solution[0] + solution[1 + i] - 1.0).abs())
            .fold(0.0, f64::max)
    };
    let single = residual(&mut backend);
    assert!(backend.is_single_precision() && (1e-9..1e-3).contains(&single), "{single:e}");
    backend.use_double_precision();
    assert!(!backend.is_single_precision() && residual(&mut backend) < 1e-11);
    backend.end_solve();
    assert!(backend.is_single_precision() && residual(&mut backend) == single);
    assert!(!direct_for(&model, Formulation::Normal, false).unwrap().is_single_precision());
    assert!(!direct_for(&band(1000, 2), Formulation::Normal, true).unwrap().is_single_precision());
}

#[test]
fn a_solve_leaves_single_precision_before_it_stalls() {
    let (rows, mut rng) = (1500, Rng::with_seed(0));
    let entries: Vec<_> = (0..12 * rows)
        .map(|k| (if k % 6 == 0 { k / 12 } else { rng.usize(..rows) }, k / 6, 0.5 + rng.f64()))
        .collect();
    let matrix = Csc::from_entries(rows, 2 * rows, entries.into_iter());
    let (cost, row_lower) = (vec![1.0; 2 * rows], vec![1.0; rows]);
    let problem =
        crate::Problem::from_model(Model { matrix, cost, row_lower, ..Model::empty(2 * rows, rows) });
    let [single, double] = ["auto", "double"].map(|precision| {
        let mut solver = crate::Solver::new();
        for (name, value) in [("precision", precision), ("quasi_newton", "off"), ("tolerance", "1e-10")] {
            solver.set_option(name, value).unwrap();
        }
        assert_eq!(solver.solve(&problem).unwrap(), crate::Status::Optimal);
        (solver.solution().unwrap().objective, solver.statistics().factorizations)
    });
    // Other bits show that single precision was used. Kept to the end, it would stall and start again.
    assert!(single.0 != double.0 && (single.0 / double.0 - 1.0).abs() < 1e-9, "{single:?} {double:?}");
    assert!(2 * single.1 < 3 * double.1, "{single:?} {double:?}");
}

#[test]
fn iterative() {
    for rank in [None, Some(0), Some(5)] {
        conforms(|model| Iterative::new(model, &IterativeSettings { rank, memory_limit: f64::INFINITY }));
    }
}

#[test]
fn the_callers_own() {
    let (formulation, ordering, memory_limit) = (Formulation::Auto, Ordering::Auto, f64::INFINITY);
    let settings = DirectSettings { formulation, ordering, allow_single: false, threads: 1, memory_limit };
    for reduced in [false, true] {
        conforms(|model| {
            let own = Dense { reduced, ..Dense::default() };
            Custom::new(model, Arc::new(Mutex::new(Box::new(own))), &settings, &Control::unlimited())
        });
    }
}
