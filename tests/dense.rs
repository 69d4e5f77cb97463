//! Dense blocks of A and Q as a user meets them: given with indices or without, and beside sparse data.

use fastrand::Rng;
use qnipm::{ErrorKind, Layout, Part, Problem, Solver, SparseMatrix, Status};
use std::sync::mpsc;

/// A problem with its matrices by rows, around an optimum that is known.
struct Planted {
    problem: Problem,
    matrix: Vec<f64>,
    objective: f64,
}

#[derive(Clone, Copy, Debug)]
struct Kind {
    /// The sides of the dense block of A, and the order of that of Q.
    rows: usize,
    cols: usize,
    curved: usize,
    /// Sparse rows and columns, which are shuffled in among the others.
    sparse: usize,
    /// The share of a block's entries that are there.
    fill: f64,
}

fn plant(Kind { rows, cols, curved, sparse, fill }: Kind, pattern_seed: u64, seed: u64) -> Planted {
    let (pattern, rng) = (&mut Rng::with_seed(pattern_seed), &mut Rng::with_seed(seed));
    let (m, n) = (rows + sparse, cols.max(curved) + 2 * sparse);
    let [mut row, mut col] = [m, n].map(|len| (0..len).collect::<Vec<_>>());
    pattern.shuffle(&mut row);
    pattern.shuffle(&mut col);
    let (mut matrix, mut hessian) = (vec![0.0; m * n], vec![0.0; n * n]);
    for (i, j) in (0..rows).flat_map(|i| (0..cols).map(move |j| (i, j))).filter(|_| pattern.f64() < fill) {
        matrix[row[i] * n + col[j]] = rng.f64() - 0.5;
    }
    for _ in 0..8 * sparse {
        matrix[row[pattern.usize(..m)] * n + col[pattern.usize(cols * 9 / 10..n)]] = 0.5 + rng.f64();
    }
    // A Gaussian kernel, which is nearly singular.
    let points: Vec<[f64; 3]> = (0..curved).map(|_| [(); 3].map(|()| rng.f64())).collect();
    for (i, j) in (0..curved).flat_map(|i| (0..curved).map(move |j| (i, j))) {
        hessian[col[i] * n + col[j]] =
            (-(0..3).map(|k| (points[i][k] - points[j][k]).powi(2)).sum::<f64>()).exp();
    }
    if curved > 0 && sparse > 0 {
        let (inside, outside) = (col[0], col[n - 1]);
        [(inside, inside), (inside, outside), (outside, inside), (outside, outside)]
            .iter()
            .for_each(|(i, j)| hessian[i * n + j] += 1.0);
    }

    let x: Vec<f64> = (0..n).map(|j| if j % 3 == 0 { 0.0 } else { rng.f64() }).collect();
    let y: Vec<f64> = (0..m).map(|i| if i % 2 == 0 { 0.0 } else { rng.f64() }).collect();
    let times_x = |line: &[f64]| line.iter().zip(&x).map(|(a, x)| a * x).sum::<f64>();
    let activity: Vec<f64> = matrix.chunks(n).map(times_x).collect();
    let curvature: Vec<f64> = hessian.chunks(n).map(times_x).collect();
    let priced = |j: usize| (0..m).map(|i| matrix[i * n + j] * y[i]).sum::<f64>();
    let cost: Vec<f64> =
        (0..n).map(|j| priced(j) - curvature[j] + if x[j] == 0.0 { rng.f64() } else { 0.0 }).collect();
    let lower: Vec<f64> = (0..m).map(|i| activity[i] - if y[i] == 0.0 { 1.0 } else { 0.0 }).collect();
    let upper: Vec<f64> = (0..m).map(|i| if i % 4 == 1 { activity[i] } else { activity[i] + 2.0 }).collect();
    let col_upper: Vec<f64> = (0..n).map(|j| if j % 2 == 0 { 3.0 } else { 1e20 }).collect();

    let mut problem = Problem::new(n, m).unwrap();
    problem.set_objective(&cost, 0.0).unwrap();
    problem.set_col_bounds(&vec![0.0; n], &col_upper).unwrap();
    problem.set_row_bounds(&lower, &upper).unwrap();
    problem.set_matrix(SparseMatrix::dense(Layout::Rows, &matrix)).unwrap();
    problem.set_hessian(Part::Full, SparseMatrix::dense(Layout::Rows, &hessian)).unwrap();
    Planted { problem, matrix, objective: times_x(&cost) + times_x(&curvature) / 2.0 }
}

fn solver(options: &[(&str, &str)]) -> Solver {
    let mut solver = Solver::new();
    options.iter().for_each(|(name, value)| solver.set_option(name, value).unwrap());
    solver
}

/// Gives the log.
fn assert_solves(solver: &mut Solver, planted: &Planted, case: &str) -> String {
    let (sender, lines) = mpsc::channel();
    solver.set_log_callback(Some(Box::new(move |line| sender.send(line.to_owned()).unwrap())));
    let (status, log) =
        (solver.solve(&planted.problem).unwrap(), lines.try_iter().collect::<Vec<_>>().join("\n"));
    assert_eq!(status, Status::Optimal, "{case}\n{log}");
    let error = (solver.solution().unwrap().objective - planted.objective).abs();
    assert!(error < 1e-6 * (1.0 + planted.objective.abs()), "{case}: {error}");
    // A wrong product would be made up for by a later attempt.
    assert!(solver.statistics().newton_steps < 30 && solver.statistics().strategies == 1, "{case}\n{log}");
    log
}

const WIDE: Kind = Kind { rows: 61, cols: 203, curved: 0, sparse: 0, fill: 1.0 };
const KINDS: [Kind; 6] = [
    WIDE,
    Kind { sparse: 40, fill: 0.8, ..WIDE },
    Kind { rows: 203, cols: 61, sparse: 10, ..WIDE },
    Kind { rows: 2, cols: 301, curved: 301, ..WIDE },
    Kind { curved: 70, sparse: 30, ..WIDE },
    Kind { rows: 300, cols: 50, curved: 50, sparse: 5, fill: 0.7 },
];

#[test]
fn every_shape_of_block_reaches_its_optimum_with_either_system() {
    for kind in KINDS {
        for system in ["auto", "normal", "augmented"] {
            assert_solves(
                &mut solver(&[("linear_system", system)]),
                &plant(kind, 1, 1),
                &format!("{kind:?}, {system}"),
            );
        }
    }
}

#[test]
fn new_values_in_a_block_need_no_new_analysis() {
    for kind in KINDS {
        let mut reused = solver(&[("presolve", "off")]);
        for seed in 0..2 {
            assert_solves(&mut reused, &plant(kind, 2, seed), &format!("{kind:?}, seed {seed}"));
            assert_eq!(reused.statistics().analyses, 1 - seed, "{kind:?}");
        }
    }
}

#[test]
fn costly_blocks_give_the_same_bits_with_any_threads() {
    for kind in [
        Kind { rows: 450, cols: 1000, sparse: 20, ..WIDE },
        Kind { rows: 3, cols: 1100, curved: 1100, ..WIDE },
    ] {
        let planted = plant(kind, 3, 3);
        let [alone, shared] = ["1", "3"].map(|threads| {
            let mut solver = solver(&[("threads", threads)]);
            let log = assert_solves(&mut solver, &planted, &format!("{kind:?}"));
            assert_eq!(log.contains("normal equations,"), kind.curved == 0, "{log}");
            solver.solution().unwrap().clone()
        });
        assert!(alone == shared);
    }
}

#[test]
fn each_layout_gives_the_same_matrix() {
    let Planted { mut problem, matrix, .. } = plant(KINDS[4], 4, 4);
    let (m, n) = (problem.num_rows(), problem.num_cols());
    let (entries, hessian): (Vec<_>, Vec<_>) =
        (problem.matrix_entries().collect(), problem.hessian_entries().collect());
    assert!(entries.iter().all(|&(i, j, v)| v == matrix[i * n + j]));
    assert_eq!(entries.len(), matrix.iter().filter(|&&v| v != 0.0).count());
    let by_columns: Vec<f64> = (0..m * n).map(|k| matrix[k % m * n + k / m]).collect();
    problem.set_matrix(SparseMatrix::dense(Layout::Columns, &by_columns)).unwrap();
    assert!(problem.matrix_entries().eq(entries));

    let mut triangle: Vec<f64> = (0..n * n).map(|k| if k / n >= k % n { 0.0 } else { f64::NAN }).collect();
    hessian.iter().filter(|(i, j, _)| i >= j).for_each(|&(i, j, v)| triangle[i * n + j] = v);
    for (part, layout) in [(Part::Lower, Layout::Rows), (Part::Upper, Layout::Columns)] {
        problem.set_hessian(part, SparseMatrix::dense(layout, &triangle)).unwrap();
        assert!(problem.hessian_entries().eq(hessian.iter().copied()));
    }
    for (layout, values, words) in
        [(Layout::Triplets, &matrix[..], "by columns or by rows"), (Layout::Rows, &matrix[1..], "a dense")]
    {
        assert!(
            problem.set_matrix(SparseMatrix::dense(layout, values)).unwrap_err().to_string().contains(words)
        );
    }
}

#[test]
fn the_convexity_test_of_a_costly_q_sees_a_small_defect_and_a_change() {
    let n = 1100;
    let mut problem = plant(Kind { rows: 1, cols: n, curved: n, ..WIDE }, 5, 5).problem;
    let mut solver = solver(&[("max_iterations", "0")]);
    let mut factorizations =
        |problem: &Problem| solver.solve(problem).map(|_| solver.statistics().factorizations);
    // The starting point takes one, and the test one more until it knows the matrix.
    assert_eq!([factorizations(&problem).unwrap(), factorizations(&problem).unwrap()], [2, 1]);
    // Rounding to six digits explains an eigenvalue of about −0.003.
    let mut hessian = vec![0.0; n * n];
    problem.hessian_entries().for_each(|(i, j, v)| hessian[i * n + j] = v - if i == j { 0.01 } else { 0.0 });
    problem.set_hessian(Part::Full, SparseMatrix::dense(Layout::Rows, &hessian)).unwrap();
    assert_eq!(factorizations(&problem).unwrap_err().kind(), ErrorKind::NotConvex);
}

#[cfg(all(feature = "cli", target_os = "linux"))]
#[test]
fn a_small_dense_model_needs_little_address_space() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("dense.mps");
    plant(Kind { rows: 150, cols: 220, ..WIDE }, 6, 6).problem.write_mps(&path).unwrap();
    let script = r#"ulimit -v 90000 && exec "$0" solve "$1""#;
    let output = std::process::Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_qnipm")])
        .arg(path)
        .output()
        .unwrap();
    assert!(
        output.status.success() && String::from_utf8_lossy(&output.stdout).contains("optimal"),
        "{output:?}"
    );
}
