//! The basis file and the file of ranges.

use crate::planted::Data;
use crate::{cross, read, seeds};
use qnipm::{ErrorKind, Problem, Solver};

const PLAN: &str = "max 3 wheat + 2 rye - 2 winter_barley - oats
st
 land: wheat + rye + winter_barley <= 4
 water: wheat <= 9
 order: oats - rye >= 1
bounds
 wheat <= 3
end";

#[test]
fn both_files_name_the_columns_and_rows() {
    let (problem, folder) = (read(PLAN), tempfile::tempdir().unwrap());
    let (solver, path) = (cross(&problem, &[]), folder.path().join("out"));
    solver.write_basis(&problem, &path).unwrap();
    let basis = std::fs::read_to_string(&path).unwrap();
    assert_eq!(basis, "NAME\n UL wheat     _dummy_\n XU rye       land\n XL oats      order\nENDATA\n");
    solver.write_ranges(&problem, &path).unwrap();
    let ranges = std::fs::read_to_string(&path).unwrap();
    assert!(ranges.starts_with("qnipm_ranges\t1\ncost\twheat\t1.0\tinf\ncost\trye\t1.0\t4.0\n"), "{ranges}");
    assert!(
        ranges.ends_with("rhs\tland\t3.0\tinf\nrhs\twater\t3.0\tinf\nrhs\torder\t-1.0\tinf\n"),
        "{ranges}"
    );
}

#[test]
fn nothing_is_written_without_a_basis_for_that_problem() {
    let (problem, other, folder) =
        (read(PLAN), read("min x\nst\n x >= 1\nend"), tempfile::tempdir().unwrap());
    let path = folder.path().join("out");
    for (solver, kind) in [
        (cross(&problem, &[("crossover", "off")]), ErrorKind::OutOfOrder),
        (cross(&other, &[]), ErrorKind::InvalidArgument),
    ] {
        assert_eq!(solver.write_basis(&problem, &path).unwrap_err().kind(), kind);
        assert_eq!(solver.write_ranges(&problem, &path).unwrap_err().kind(), kind);
    }
    assert!(!path.exists());
}

/// The solver after a solve from the basis file with this text.
fn from_text(problem: &Problem, text: &str) -> qnipm::Result<Solver> {
    let (folder, mut solver) = (tempfile::tempdir().unwrap(), Solver::new());
    std::fs::write(folder.path().join("given.bas"), text).unwrap();
    solver.read_basis(problem, folder.path().join("given.bas"))?;
    solver.solve(problem).map(|_| solver)
}

#[test]
fn a_written_basis_reads_back_whatever_the_names() {
    let folder = tempfile::tempdir().unwrap();
    for (seed, mut rng) in seeds(60) {
        let (mut problem, path) = (Data::planted(&mut rng, 12, false).problem(), folder.path().join("out"));
        let mut names =
            ["a b", "a_b", "NAME", "ENDATA", "*", "_dummy_", "$a", "'MARKER'", "XL", "é", "x0", "r0"];
        rng.shuffle(&mut names);
        if seed % 4 > 0 {
            problem.set_col_names(&names[..problem.num_cols()]).unwrap();
            problem.set_row_names(&names[..problem.num_rows()]).unwrap();
        }
        let first = cross(&problem, &[]);
        first.write_basis(&problem, &path).unwrap();
        let second = from_text(&problem, &std::fs::read_to_string(&path).unwrap()).unwrap();
        assert_eq!((second.statistics().iterations(), second.crossover().pivots), (0, 0), "seed {seed}");
        assert_eq!(second.basis(), first.basis(), "seed {seed}");
    }
}

#[test]
fn the_files_of_earlier_releases_and_of_clp_are_read() {
    let problem = read(PLAN);
    for text in [
        "NAME\n UL wheat\n XU rye       land\n XL oats      order\nENDATA\n",
        "* A comment\r\nNAME plan VALUES\r\n UL wheat _dummy_ 3.\r\n LL winter_barley\r\n XU oats land 2.\r\n XL rye order 1.\r\nENDATA",
    ] {
        let solver = from_text(&problem, text).unwrap();
        assert_eq!((solver.basis(), solver.crossover().pivots), (cross(&problem, &[]).basis(), 0));
    }
}

#[test]
fn a_bad_basis_file_is_refused_at_its_line() {
    for (text, message) in [
        ("NAME\n UL maize\nENDATA", "given.bas: line 2: the problem has no column \"maize\""),
        ("NAME\n XU rye air\nENDATA", "line 2: the problem has no row \"air\""),
        ("NAME\n XU rye land\n XU oats land\nENDATA", "line 3: row \"land\" is listed twice"),
        ("NAME\n XU rye\nENDATA", "line 2: XU needs the name of a column and that of a row"),
        ("NAME\nROWS\n", "line 2: \"ROWS\" is none of"),
        ("NAME\n UL wheat\n", "line 2: the file ends without ENDATA"),
    ] {
        let error = from_text(&read(PLAN), text).err().unwrap();
        assert!(error.kind() == ErrorKind::Format && error.to_string().contains(message), "{error}");
    }
}
