//! Model files and the command.

mod command;
mod docs;
mod encodings;
mod faults;
#[cfg(target_os = "linux")]
mod limits;
mod mutations;
mod other_tools;
mod outputs;
mod writing;

use qnipm::{Problem, Result};
use std::path::PathBuf;

fn case(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", "cases", name].iter().collect()
}

/// `[file, expected status or "error", objective or a word of the message]` for every case.
fn cases() -> Vec<[String; 3]> {
    listing("expected.tsv")
}

fn listing(name: &str) -> Vec<[String; 3]> {
    let listing = std::fs::read_to_string(case(name)).unwrap();
    listing
        .lines()
        .skip(1)
        .map(|line| std::array::from_fn(|k| line.split('\t').nth(k).unwrap().to_owned()))
        .collect()
}

/// The text of every case that reads.
fn samples() -> Vec<String> {
    let texts = cases().into_iter().map(|[file, ..]| std::fs::read_to_string(case(&file)).unwrap());
    texts.filter(|text| read(text).is_ok()).collect()
}

/// tests/rust/test.sh turns these checks on by settings that Cargo would pass over if they were misspelled.
#[test]
fn the_suite_runs_with_debug_assertions_and_overflow_checks() {
    if std::env::var_os("QNIPM_EXPECT_CHECKS").is_some() {
        assert!(std::panic::catch_unwind(|| debug_assert!(std::hint::black_box(false))).is_err());
        assert!(std::panic::catch_unwind(|| std::hint::black_box(u8::MAX) + 1).is_err());
    }
}

fn read(contents: impl AsRef<[u8]>) -> Result<Problem> {
    Problem::read_from(contents.as_ref(), "model")
}

/// Every number of a problem, as text that differs when any bit but a zero's sign does.
fn numbers(problem: &Problem) -> String {
    let entries = |entries: &mut dyn Iterator<Item = (usize, usize, f64)>| {
        entries.filter(|entry| entry.2 != 0.0).collect::<Vec<_>>()
    };
    let matrices = (entries(&mut problem.matrix_entries()), entries(&mut problem.hessian_entries()));
    let text = format!(
        "{:?}",
        (problem.sense(), problem.objective(), problem.col_bounds(), problem.row_bounds(), matrices)
    );
    text.replace("-0.0,", "0.0,").replace("-0.0]", "0.0]").replace("-0.0)", "0.0)")
}
