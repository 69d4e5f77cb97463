//! Both readers and both writers. Any bytes must give an error, or a problem that reads back to the
//! same numbers and names from each format.

#![no_main]

use qnipm::{ErrorKind, Problem, Result};
use std::path::Path;
use std::sync::LazyLock;
use tempfile::TempDir;

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| tempfile::tempdir().expect("a temporary folder"));

/// Every number and name of a problem. NaN is unequal to itself, so one that got in shows too.
fn numbers(problem: &Problem) -> impl PartialEq + std::fmt::Debug {
    let is_nonzero = |entry: &(usize, usize, f64)| entry.2 != 0.0;
    let matrix: Vec<_> = problem.matrix_entries().filter(is_nonzero).collect();
    let hessian: Vec<_> = problem.hessian_entries().filter(is_nonzero).collect();
    let cols = (0..problem.num_cols()).map(|j| problem.col_name(j));
    let names: Vec<_> = cols.chain((0..problem.num_rows()).map(|i| problem.row_name(i))).collect();
    (problem.sense(), problem.objective(), problem.col_bounds(), problem.row_bounds(), matrix, hessian, names)
}

fn assert_reads_back(problem: &Problem, write: impl Fn(&Path) -> Result<()>) {
    let path = FOLDER.path().join("copy");
    match write(&path) {
        // MPS cannot say that a row's bounds cross.
        Err(error) => assert_eq!(error.kind(), ErrorKind::Unsupported, "{error}"),
        Ok(()) => assert_eq!(numbers(&Problem::read(&path).expect("a written file reads")), numbers(problem)),
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Problem::read_from(bytes, "model") {
        Err(error) => {
            assert!(error.kind() != ErrorKind::Internal && error.to_string().starts_with("model: "))
        }
        Ok(problem) => {
            assert_reads_back(&problem, |path| problem.write_mps(path));
            assert_reads_back(&problem, |path| problem.write_lp(path));
        }
    }
});
