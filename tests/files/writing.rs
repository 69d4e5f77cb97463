//! Written files read back the same, and replace old ones whole.

use crate::{numbers, read, samples};
use fastrand::Rng;
use qnipm::{Layout, Problem, Solver, SparseMatrix};

fn names(problem: &Problem) -> Vec<&str> {
    let cols = (0..problem.num_cols()).filter_map(|j| problem.col_name(j));
    cols.chain((0..problem.num_rows()).filter_map(|i| problem.row_name(i))).collect()
}

pub fn assert_reads_back(problem: &Problem, folder: &std::path::Path, name: &str) -> Problem {
    let same = || {
        let copy = Problem::read(folder.join(name)).unwrap();
        assert_eq!((numbers(&copy), copy.warnings()), (numbers(problem), &[][..]));
        assert!(names(problem).is_empty() || names(problem) == names(&copy), "{:?}", names(&copy));
        copy
    };
    problem.write_lp(folder.join(name)).unwrap();
    same();
    problem.write_mps(folder.join(name)).unwrap();
    same()
}

#[test]
fn every_case_reads_back() {
    let folder = tempfile::tempdir().unwrap();
    for text in samples() {
        let problem = read(text).unwrap();
        let copy = assert_reads_back(&problem, folder.path(), "copy.MPS.GZ");
        assert_eq!(Solver::new().solve(&copy).is_ok(), Solver::new().solve(&problem).is_ok());
    }
}

fn written(write: impl Fn(&std::path::Path) -> qnipm::Result<()>) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    write(file.path()).unwrap();
    std::fs::read_to_string(file.path()).unwrap()
}

/// The model that other programs see.
fn without_notes(text: &str) -> Problem {
    read(text.replace("qnipm:", "")).unwrap()
}

/// CPLEX, Gurobi and SCIP are not among the tests' readers, so the spellings that they need are pinned here.
#[test]
fn names_that_others_would_misread_are_respelled_and_stay_apart() {
    let spellings = [
        ("a-b", "a_b_", "a-b"),
        ("a+b", "a_b_1", "a+b"),
        ("a b", "a_b_2", "a_b_"),
        ("a_b", "a_b", "a_b"),
        ("x[1]", "x(1)", "x[1]"),
        ("2nd", "_2nd", "2nd"),
        ("End", "_End", "End"),
        ("Scenario", "_Scenario", "Scenario"),
        ("inflow", "_inflow", "inflow"),
        ("E12", "_E12", "E12"),
        ("e", "_e", "e"),
        ("eels", "_eels", "eels"),
        ("energy", "energy", "energy"),
        ("größe", "gr{f6}{df}e", "größe"),
        ("name", "name", "_name"),
        ("$a", "_$a", "_$a"),
        ("'a", "_'a", "_'a"),
    ];
    let mut problem = Problem::new(spellings.len(), 0).unwrap();
    problem.set_col_names(&spellings.map(|names| names.0)).unwrap();
    let (lp, mps) = (written(|path| problem.write_lp(path)), written(|path| problem.write_mps(path)));
    assert_eq!(names(&without_notes(&lp)), spellings.map(|names| names.1));
    assert_eq!(names(&without_notes(&mps)), spellings.map(|names| names.2));
    assert_reads_back(&problem, tempfile::tempdir().unwrap().path(), "copy");
}

#[test]
fn an_lp_file_keeps_the_name_of_the_objective() {
    for (text, label) in [
        ("ROWS\n N COST\nCOLUMNS\n x COST 1\nENDATA", "COST"),
        ("Max\n net-gain: x\nst\n net_gain: x <= 1\nEnd", "net_gain_"),
        ("Min\n a_upper: x\nst\n a: 1 <= x <= 2\nEnd", "a_upper"),
        ("Min\n x\nEnd", "objective"),
    ] {
        let text = written(|path| read(text)?.write_lp(path));
        assert!(
            text.contains(&format!("imize\n {label}: ")) && text.matches(&format!(" {label}:")).count() == 1,
            "{text}"
        );
    }
}

#[test]
fn a_written_file_that_a_person_has_edited_means_what_it_says() {
    let problem = read("Min\n 2 e1 + y + 5\nst\n st: 1 <= e1 + y <= 3\nEnd").unwrap();
    let text = written(|path| problem.write_lp(path));
    let others = without_notes(&text);
    assert_eq!(
        (others.objective(), others.col_bounds().0),
        ((&[2.0, 1.0, 5.0][..], 0.0), &[0.0, 0.0, 1.0][..])
    );
    for (old, new, expected, constant) in [
        ("\n", " \r\n\r\n", "e1 y st", 5.0),
        (" ", "\u{a0}", "e1 y st", 5.0),
        ("5.0 objective_constant", "6 objective_constant", "e1 y st", 6.0),
        ("constant = 1.0", "constant <= 1.0", "e1 y objective_constant st", 0.0),
        ("Bounds", " more: objective_constant >= 0\nBounds", "e1 y objective_constant st more", 0.0),
        ("Bounds", "Bounds\n z <= 1", "e1 y objective_constant z st", 0.0),
        ("_upper: + 1.0", "_upper: + 3.0", "e1 y st _st_upper", 5.0),
        ("_e1 e1", "_e1 y", "_e1 y st", 5.0),
        ("_e1 e1", "_e1 \\u{0}", "_e1 y st", 5.0),
        ("_e1 e1", "_e1", "_e1 y st", 5.0),
        ("_e1 e1", "gone e1", "_e1 y st", 5.0),
    ] {
        let edited = read(text.replace(old, new)).unwrap();
        assert_eq!((names(&edited).join(" ").as_str(), edited.objective().1), (expected, constant), "{new}");
    }
}

#[test]
fn random_numbers_read_back_to_the_bit() {
    let (folder, mut rng, size) = (tempfile::tempdir().unwrap(), Rng::with_seed(0), 3000);
    let mut draw = |spread: i32| {
        (0..size).map(|_| (rng.f64() - 0.5) * 10f64.powi(rng.i32(-spread..=spread))).collect::<Vec<_>>()
    };
    let mut bounds = |spread: i32| {
        let ends = draw(spread).into_iter().zip(draw(spread)).enumerate();
        ends.map(|(k, (a, b))| {
            (if k % 5 == 0 { -1e30 } else { a.min(b) }, if k % 7 == 0 { 1e30 } else { a.max(b) })
        })
        .unzip::<_, _, Vec<_>, Vec<_>>()
    };
    for spread in [0, 19] {
        let (mut problem, (cols, rows)) =
            (Problem::new(size, size).unwrap(), (bounds(spread), bounds(spread)));
        let diagonal: Vec<usize> = (0..size).collect();
        let values: Vec<f64> = cols.0.iter().map(|v| v * 1e-290).collect();
        problem.set_col_bounds(&cols.0, &cols.1).unwrap();
        problem.set_row_bounds(&rows.0, &rows.1).unwrap();
        problem.set_objective(&rows.1, 0.1).unwrap();
        problem.set_matrix(SparseMatrix::new(Layout::Triplets, &diagonal, &diagonal, &values)).unwrap();
        assert_reads_back(&problem, folder.path(), "random");
    }
}

#[test]
fn the_solution_file_has_names_values_and_the_certificate() {
    let folder = tempfile::tempdir().unwrap();
    let solved = |text: &str| {
        let (problem, mut solver) = (read(text).unwrap(), Solver::new());
        solver.solve(&problem).unwrap();
        solver.write_solution(&problem, folder.path().join("answer")).unwrap();
        std::fs::read_to_string(folder.path().join("answer")).unwrap()
    };
    let expected = "qnipm_solution\t1\nstatus\toptimal\nobjective\t6.0\ncolumn\ta\\\\b\\u{1b}\t2.0\t0.0\nrow\tneed\t2.0\t3.0\n";
    assert_eq!(solved("ROWS\n N c\n G need\nCOLUMNS\n a\\b\x1b c 3 need 1\nRHS\n need 2\nENDATA"), expected);
    for (model, proof) in [
        ("Max\n x\nEnd", "ray\tx\t1.0\n"),
        ("Min\n x\nst\n low: x <= -1\nEnd", "farkas_row\tlow\t-1.0\nfarkas_column\tx\t1.0\n"),
    ] {
        let text = solved(model);
        assert!(text.contains("\nobjective\tNaN\n") && text.ends_with(proof), "{text}");
    }
}

#[cfg(unix)]
#[test]
fn a_file_is_replaced_and_never_rewritten_in_place() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [target, link] = ["target", "link"].map(|name| folder.path().join(name));
    std::fs::write(&target, "old").unwrap();
    std::fs::set_permissions(&target, PermissionsExt::from_mode(0o640)).unwrap();
    symlink(&target, &link).unwrap();
    let opened_before = std::fs::File::open(&target).unwrap();
    Problem::new(1, 1).unwrap().write_mps(&link).unwrap();
    assert_eq!(std::io::read_to_string(opened_before).unwrap(), "old");
    assert!(link.is_symlink() && Problem::read(&target).is_ok());
    assert_eq!(target.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}
