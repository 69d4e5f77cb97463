//! Changing a problem: each change against a dense copy, and warm starts across the changes.

use fastrand::Rng;
use qnipm::{ErrorKind, Layout, Part, Problem, Sense, Solver, SparseMatrix, Status};

const INF: f64 = f64::INFINITY;

fn solver(warm_start: &str) -> Solver {
    let mut solver = Solver::new();
    solver.set_option("warm_start", warm_start).unwrap();
    solver
}

fn numbers(rng: &mut Rng, count: usize) -> Vec<f64> {
    (0..count).map(|_| 2.0 * rng.f64() - 1.0).collect()
}

/// Calls `action` with the sparse form of a matrix given row by row.
fn sparse<T>(dense: &[Vec<f64>], action: impl FnOnce(SparseMatrix<'_, usize>) -> T) -> T {
    let entries =
        dense.iter().enumerate().flat_map(|(i, row)| row.iter().enumerate().map(move |(j, &v)| (i, j, v)));
    let (rows, cols, values): (Vec<_>, Vec<_>, Vec<_>) = entries.filter(|entry| entry.2 != 0.0).collect();
    action(SparseMatrix::new(Layout::Triplets, &rows, &cols, &values))
}

/// Minimize ½xᵀQx + cᵀx with Ax ≤ `limits` and −1 ≤ x ≤ `caps`. It stays feasible at zero and bounded.
#[derive(Default)]
struct Dense {
    cost: Vec<f64>,
    caps: Vec<f64>,
    limits: Vec<f64>,
    matrix: Vec<Vec<f64>>,
    hessian: Vec<Vec<f64>>,
}

impl Dense {
    fn problem(&self) -> Problem {
        let (cols, rows) = (self.cost.len(), self.limits.len());
        let mut problem = Problem::new(cols, rows).unwrap();
        problem.set_objective(&self.cost, 0.0).unwrap();
        problem.set_col_bounds(&vec![-1.0; cols], &self.caps).unwrap();
        problem.set_row_bounds(&vec![-INF; rows], &self.limits).unwrap();
        sparse(&self.matrix, |matrix| problem.set_matrix(matrix)).unwrap();
        sparse(&self.hessian, |hessian| problem.set_hessian(Part::Full, hessian)).unwrap();
        problem
    }

    fn block(rng: &mut Rng, rows: usize, cols: usize) -> Vec<Vec<f64>> {
        (0..rows)
            .map(|_| numbers(rng, cols).iter().map(|&v| if v.abs() < 0.7 { 0.0 } else { v }).collect())
            .collect()
    }

    /// Makes change number `kind` both here and to `problem`.
    fn change(&mut self, problem: &mut Problem, rng: &mut Rng, kind: usize, count: usize) {
        let (cols, rows) = (self.cost.len(), self.limits.len());
        let (col, row, value) = (rng.usize(..cols.max(1)), rng.usize(..rows.max(1)), 0.5 + rng.f64());
        match kind {
            0 => {
                let (cost, block) = (numbers(rng, count), Self::block(rng, rows, count));
                sparse(&block, |new| problem.add_cols(&cost, &vec![-1.0; count], &vec![value; count], new))
                    .unwrap();
                self.cost.extend(cost);
                self.caps.resize(cols + count, value);
                self.matrix.iter_mut().zip(block).for_each(|(row, new)| row.extend(new));
                self.hessian.resize(cols + count, Vec::new());
                self.hessian.iter_mut().for_each(|row| row.resize(cols + count, 0.0));
            }
            1 => {
                let block = Self::block(rng, count, cols);
                sparse(&block, |new| problem.add_rows(&vec![-1e30; count], &vec![value; count], new))
                    .unwrap();
                self.limits.resize(rows + count, value);
                self.matrix.extend(block);
            }
            2 => {
                problem.delete_cols(&[col, col]).unwrap();
                self.hessian.remove(col);
                for values in
                    self.matrix.iter_mut().chain(&mut self.hessian).chain([&mut self.cost, &mut self.caps])
                {
                    values.remove(col);
                }
            }
            3 => {
                problem.delete_rows(&[row]).unwrap();
                self.matrix.remove(row);
                self.limits.remove(row);
            }
            4 => {
                self.cost[col] *= value;
                problem.change_cost(col, self.cost[col]).unwrap();
            }
            5 => {
                self.caps[col] = value;
                problem.change_col_bounds(col, -1.0, value).unwrap();
            }
            6 => {
                self.limits[row] = value;
                problem.change_row_bounds(row, -INF, value).unwrap();
            }
            7 => {
                self.matrix.iter_mut().flatten().for_each(|v| *v *= 0.99 + 0.02 * rng.f64());
                let by_row: Vec<f64> = self.matrix.concat().into_iter().filter(|&v| v != 0.0).collect();
                problem.change_matrix_values(Layout::Rows, &by_row).unwrap();
            }
            _ => {
                self.hessian.iter_mut().flatten().for_each(|v| *v *= 1.01);
                let lower = self.hessian.iter().enumerate().flat_map(|(i, row)| &row[..=i]);
                let by_row: Vec<f64> = lower.copied().filter(|&v| v != 0.0).collect();
                problem.change_hessian_values(Part::Lower, Layout::Rows, &by_row).unwrap();
            }
        }
    }
}

fn contents(problem: &Problem) -> String {
    let matrices: [Vec<_>; 2] = [problem.matrix_entries().collect(), problem.hessian_entries().collect()];
    format!("{:?}", (problem.objective(), problem.col_bounds(), problem.row_bounds(), matrices))
}

/// Solves both ways, checks that the answers agree, and adds the steps of each to `steps`.
fn compare(warm: &mut Solver, problem: &Problem, steps: &mut [u64; 2]) {
    let mut cold = solver("off");
    assert_eq!(
        (warm.solve(problem).unwrap(), cold.solve(problem).unwrap()),
        (Status::Optimal, Status::Optimal)
    );
    let (found, wanted) = (warm.solution().unwrap().objective, cold.solution().unwrap().objective);
    assert!((found - wanted).abs() < 1e-6 * (1.0 + wanted.abs()), "{found} against {wanted}");
    for (steps, work) in steps.iter_mut().zip([warm.statistics(), cold.statistics()]) {
        *steps += work.newton_steps + work.quasi_newton_steps;
    }
}

#[test]
fn every_change_gives_the_right_problem_and_keeps_the_warm_start() {
    const KINDS: usize = 9;
    let mut steps = [[0; 2]; KINDS];
    for seed in 0..6 {
        let (rng, mut dense) = (&mut Rng::with_seed(seed), Dense::default());
        let mut problem = dense.problem();
        dense.change(&mut problem, rng, 0, 60);
        dense.change(&mut problem, rng, 1, 40);
        for j in (1..60).filter(|_| seed % 2 == 1) {
            (dense.hessian[j][j], dense.hessian[j - 1][j - 1]) = (1.0 + rng.f64(), 1.0 + rng.f64());
            (dense.hessian[j][j - 1], dense.hessian[j - 1][j]) = (0.3, 0.3);
        }
        sparse(&dense.hessian, |hessian| problem.set_hessian(Part::Full, hessian)).unwrap();
        let mut warm = solver("on");
        warm.solve(&problem).unwrap();
        for kind in (0..3 * KINDS).map(|turn| turn % KINDS) {
            dense.change(&mut problem, rng, kind, 2);
            assert_eq!(contents(&problem), contents(&dense.problem()), "seed {seed}, change {kind}");
            compare(&mut warm, &problem, &mut steps[kind]);
        }
    }
    println!("{steps:?}");
    assert!(steps.iter().all(|[warm, cold]| warm < cold), "warm and cold steps: {steps:?}");
}

/// Kelley's method for a linear objective over the unit ball, dropping the cuts that are slack.
#[test]
fn cutting_planes_take_fewer_steps_warm() {
    let (cols, rng) = (6, &mut Rng::with_seed(1));
    let cost = numbers(rng, cols);
    let norm = |x: &[f64]| x.iter().map(|v| v * v).sum::<f64>().sqrt();
    let mut problem = Dense { cost: cost.clone(), caps: vec![1.0; cols], ..Dense::default() }.problem();
    problem.set_sense(Sense::Maximize);
    let (mut warm, mut steps) = (solver("on"), [0; 2]);
    for _ in 0..100 {
        compare(&mut warm, &problem, &mut steps);
        let found = warm.solution().unwrap();
        let slack: Vec<usize> = (0..problem.num_rows()).filter(|&i| found.row_activities[i] < 0.8).collect();
        problem.delete_rows(&slack).unwrap();
        let cut = found.x.iter().map(|v| v / norm(&found.x)).collect();
        sparse(&[cut], |cut| problem.add_rows(&[-INF], &[1.0], cut)).unwrap();
    }
    assert!((warm.solution().unwrap().objective - norm(&cost)).abs() < 1e-2);
    println!("{steps:?}");
    assert!(steps[0] < steps[1], "warm and cold steps: {steps:?}");
}

/// A covering LP that takes in, from a large pool, the columns with the most negative reduced costs. Each
/// round moves the optimum so far that a warm start saves little, but it must never have to start again.
#[test]
fn column_generation_keeps_its_warm_start() {
    let (rows, rng) = (40, &mut Rng::with_seed(2));
    let pool: Vec<Vec<f64>> =
        (0..2000).map(|_| (0..rows).map(|_| f64::from(rng.u8(..8) == 0)).collect()).collect();
    let costs: Vec<f64> =
        pool.iter().map(|column| (1.0 + rng.f64()) * column.iter().sum::<f64>().sqrt()).collect();
    let (mut problem, all) = (Problem::new(rows, rows).unwrap(), (0..rows).collect::<Vec<_>>());
    problem.set_objective(&vec![2.0; rows], 0.0).unwrap();
    problem.set_row_bounds(&vec![1.0; rows], &vec![INF; rows]).unwrap();
    problem.set_matrix(SparseMatrix::new(Layout::Triplets, &all, &all, &vec![1.0; rows])).unwrap();
    let (mut warm, mut steps, mut rounds) = (solver("on"), [0; 2], 0);
    let (sender, log) = std::sync::mpsc::channel();
    warm.set_log_callback(Some(Box::new(move |line| sender.send(line.to_owned()).unwrap())));
    loop {
        compare(&mut warm, &problem, &mut steps);
        let y = &warm.solution().unwrap().y;
        let reduced_cost = |k: usize| costs[k] - pool[k].iter().zip(y).map(|(a, y)| a * y).sum::<f64>();
        let mut entering: Vec<usize> = (0..pool.len()).filter(|&k| reduced_cost(k) < -1e-6).collect();
        entering.sort_by(|&a, &b| reduced_cost(a).total_cmp(&reduced_cost(b)));
        entering.truncate(5);
        if entering.is_empty() {
            break;
        }
        rounds += 1;
        let block: Vec<Vec<f64>> =
            (0..rows).map(|i| entering.iter().map(|&k| pool[k][i]).collect()).collect();
        let (c, count) = (entering.iter().map(|&k| costs[k]).collect::<Vec<_>>(), entering.len());
        sparse(&block, |new| problem.add_cols(&c, &vec![0.0; count], &vec![INF; count], new)).unwrap();
    }
    println!("{steps:?}");
    let starts: Vec<String> =
        log.try_iter().filter(|line| line == "Warm start" || line.starts_with("Starting cold")).collect();
    assert!(rounds > 8 && starts == vec!["Warm start"; rounds], "{rounds} rounds: {starts:?}");
}

#[test]
fn a_given_start_follows_its_columns() {
    let mut problem =
        Dense { cost: vec![1.0, -1.0, 1.0], caps: vec![1.0, 5.0, 1.0], ..Dense::default() }.problem();
    let mut solver = solver("off");
    solver.set_option("max_iterations", "0").unwrap();
    solver.set_start(&problem, &[-1.0, 5.0, -1.0], None, Some(&[1.0, -1.0, 1.0])).unwrap();
    problem.delete_cols(&[0]).unwrap();
    sparse(&[], |none| problem.add_cols(&[1.0], &[2.0], &[3.0], none)).unwrap();
    solver.solve(&problem).unwrap();
    let x = &solver.solution().unwrap().x;
    assert!(x.iter().zip([5.0, -1.0, 2.0]).all(|(found, wanted)| (found - wanted).abs() < 1e-3), "{x:?}");
}

#[test]
fn names_and_integer_marks_follow_their_columns() {
    let mut problem = Problem::new(3, 0).unwrap();
    problem.set_col_names(&["a", "x2", "c"]).unwrap();
    problem.set_integrality(&[false, false, true]).unwrap();
    problem.delete_cols(&[0]).unwrap();
    sparse(&[], |none| problem.add_cols(&[0.0], &[0.0], &[1.0], none)).unwrap();
    assert_eq!([0, 1, 2].map(|col| problem.col_name(col).unwrap()), ["x2", "c", "x3"]);
    assert_eq!(problem.integrality(), [false, true, false]);
    assert_eq!(solver("off").solve(&problem).unwrap_err().kind(), ErrorKind::Unsupported);
}

#[test]
fn additions_wait_for_each_other_and_for_changes_of_single_numbers() {
    for seed in 0..30 {
        let (rng, mut dense) = (&mut Rng::with_seed(seed), Dense::default());
        let mut problem = dense.problem();
        for kind in
            [0, 1].into_iter().chain((0..20).map(|turn| [0, 1, 1, 4, 0, 5, 6][(turn * seed as usize) % 7]))
        {
            let count = rng.usize(1..4);
            dense.change(&mut problem, rng, kind, count);
            assert_eq!((problem.num_cols(), problem.num_rows()), (dense.cost.len(), dense.limits.len()));
            if rng.u8(..8) == 0 {
                assert_eq!(contents(&problem.clone()), contents(&dense.problem()), "seed {seed}");
            }
        }
        assert_eq!(contents(&problem), contents(&dense.problem()), "seed {seed}");
    }
}

/// If a call took time for each row, column or entry that is there already, this would take an hour.
#[test]
fn a_large_problem_can_be_built_one_row_and_column_at_a_time() {
    let (count, mut problem) = (200_000, Problem::new(1, 1).unwrap());
    problem.set_col_names(&["x2"]).and_then(|()| problem.set_row_names(&["first"])).unwrap();
    for k in 1..count {
        let column = [k - 1];
        problem
            .add_cols(&[1.0], &[0.0], &[1.0], SparseMatrix::new(Layout::Triplets, &column, &[0], &[2.0]))
            .unwrap();
        problem
            .add_rows(&[0.0], &[1.0], SparseMatrix::new(Layout::Triplets, &[0, 0], &[k, 0], &[3.0, 4.0]))
            .unwrap();
    }
    let first = (1..count).map(|i| (i, 0, 4.0));
    assert!(
        problem.matrix_entries().eq(first.chain((1..count).flat_map(|j| [(j - 1, j, 2.0), (j, j, 3.0)])))
    );
    assert_eq!([1, 2, 3].map(|j| problem.col_name(j).unwrap()), ["x1", "x3", "x4"]);
}
