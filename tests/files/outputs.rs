//! The command loses no work: it checks where its outputs go before it begins.

use crate::command::{MODEL, finish};
use serde_json::json;
use std::fs::{self, File};
use std::process::{Command, Stdio};
use tempfile::TempDir;

/// A folder that holds `model.lp`, and the folder `sub`.
fn workplace() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("model.lp"), MODEL).unwrap();
    fs::create_dir(folder.path().join("sub")).unwrap();
    folder
}

fn command(folder: &TempDir, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_qnipm"));
    command.current_dir(folder.path()).args(arguments.split(' '));
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn run(folder: &TempDir, arguments: &str) -> (i32, String, String) {
    finish(command(folder, arguments).spawn().unwrap())
}

fn text(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

/// An empty log shows that no solve began.
fn assert_refused(folder: &TempDir, command: &mut Command, cause: &str) {
    let files = folder.path().read_dir().unwrap().count();
    let (code, out, err) = finish(command.spawn().unwrap());
    assert!(
        code == 2 && out.is_empty() && err.lines().count() == 1 && err.contains(cause),
        "{command:?}: {err}"
    );
    assert_eq!(
        (text(folder, "model.lp").as_str(), folder.path().read_dir().unwrap().count()),
        (MODEL, files)
    );
}

const FLAGS: [&str; 4] = ["--solution", "--basis", "--ranges", "--conflict"];

#[test]
fn a_path_that_cannot_be_written_is_refused_first() {
    let (folder, too_long) = (workplace(), "x".repeat(300));
    for path in ["absent/out", "sub", "new/", "model.lp/out", &too_long, "out.zip", "out.tar.gz", "out.LZ4"] {
        let cause = format!("{path}: cannot be written");
        for flag in FLAGS {
            assert_refused(&folder, &mut command(&folder, &format!("solve model.lp {flag} {path}")), &cause);
        }
        assert_refused(&folder, &mut command(&folder, &format!("convert absent.lp {path}")), &cause);
    }
}

#[test]
fn no_output_takes_the_place_of_the_model_or_of_another() {
    let folder = workplace();
    for flag in FLAGS {
        let arguments = format!("solve model.lp {flag} sub/../model.lp");
        assert_refused(&folder, &mut command(&folder, &arguments), &format!("both the model and {flag}"));
    }
    for (arguments, cause) in [
        ("--solution out --ranges ./sub/../out", "both --solution and --ranges"),
        ("--basis - --ranges -", "standard output cannot hold both --basis and --ranges"),
        ("--json --solution -", "both --json and --solution"),
    ] {
        assert_refused(&folder, &mut command(&folder, &format!("solve model.lp {arguments}")), cause);
    }
}

#[cfg(unix)]
#[test]
fn links_and_redirections_are_seen_through() {
    let folder = workplace();
    let path = |name: &str| folder.path().join(name);
    std::os::unix::fs::symlink("model.lp", path("link")).unwrap();
    assert_refused(&folder, &mut command(&folder, "solve model.lp --solution link"), "the model");
    assert_refused(&folder, &mut command(&folder, "solve link --solution model.lp"), "the model");
    let (model, log) = (File::open(path("model.lp")).unwrap(), File::create(path("log")).unwrap());
    assert_refused(&folder, command(&folder, "solve - --solution model.lp").stdin(model), "the model");
    assert_refused(&folder, command(&folder, "solve model.lp --solution log").stdout(log), "standard output");
    assert_eq!(run(&folder, "solve model.lp --solution /dev/null --basis /dev/null").0, 0);
}

#[test]
fn a_dash_is_standard_output_and_gets_nothing_else() {
    let folder = workplace();
    for (arguments, err_has) in [
        ("solve model.lp --solution #", "Status: optimal"),
        ("solve model.lp --quiet --basis #", "optimal 5"),
        ("convert model.lp #", ""),
        ("convert model.lp # --format lp", ""),
    ] {
        assert_eq!(run(&folder, &arguments.replace('#', "out")).0, 0);
        let (code, out, err) = run(&folder, &arguments.replace('#', "-"));
        assert!(code == 0 && out == text(&folder, "out") && err.contains(err_has), "{arguments}: {out}{err}");
    }
    assert!(!folder.path().join("-").exists());
}

#[cfg(target_os = "linux")]
#[test]
fn an_output_that_fails_late_does_not_cost_the_others() {
    let folder = workplace();
    let (code, _, err) = run(&folder, "solve model.lp --solution /dev/full --ranges out");
    assert!(
        code == 2 && err.contains("/dev/full") && text(&folder, "out").starts_with("qnipm_ranges"),
        "{err}"
    );
}

#[test]
fn a_converted_file_is_what_its_name_says() {
    let folder = workplace();
    for (ending, mark) in [("gz", &b"\x1f\x8b"[..]), ("BZ2", b"BZh"), ("zst", b"\x28\xb5")] {
        // Only an MPS file has a name, which the second conversion shows.
        fs::write(folder.path().join("named.mps"), "NAME own\nROWS\n N c\nCOLUMNS\n x c 1\nENDATA").unwrap();
        for (format, start) in [("lp", "NAME model"), ("mps", "NAME own")] {
            let name = format!("out.{format}.{ending}");
            assert_eq!(run(&folder, &format!("convert named.mps {name}")).0, 0);
            assert!(fs::read(folder.path().join(&name)).unwrap().starts_with(mark), "{name}");
            assert!(run(&folder, &format!("convert {name} -")).1.starts_with(start), "{name}");
        }
    }
}

const INFEASIBLE: &str =
    "Min\n x\nst\n spare: x - y <= 9\n need: x + 2 y >= 7\nBounds\n x <= 1\n y <= 2\nEnd";

fn answer(folder: &TempDir, arguments: &str) -> serde_json::Value {
    fs::write(folder.path().join("hard.lp"), INFEASIBLE).unwrap();
    let (code, out, err) = run(folder, &format!("solve hard.lp --json {arguments}"));
    assert_eq!(code, 0, "{err}");
    serde_json::from_str(&out).unwrap()
}

#[test]
fn a_conflict_is_written_as_a_model_and_listed_in_the_json() {
    let folder = workplace();
    for (name, start) in [("set.lp", "Minimize"), ("set.mps", "NAME")] {
        let conflict = &answer(&folder, &format!("--conflict {name}"))["conflict"];
        let bounds = json!([
            { "kind": "row", "index": 1, "name": "need", "side": "lower" },
            { "kind": "column", "index": 0, "name": "x", "side": "upper" },
            { "kind": "column", "index": 1, "name": "y", "side": "upper" },
        ]);
        assert_eq!((&conflict["bounds"], &conflict["irreducible"]), (&bounds, &json!(true)));
        assert!((conflict["miss"].as_f64().unwrap() - 2.0).abs() < 1e-7);
        assert!(text(&folder, name).starts_with(start) && !text(&folder, name).contains("spare"));
        assert_eq!(run(&folder, &format!("solve {name} --quiet")).1, "infeasible\n");
    }
    let (code, _, err) = run(&folder, "solve model.lp --conflict none.lp");
    assert!(
        code == 0 && err.contains("status is optimal") && !folder.path().join("none.lp").exists(),
        "{err}"
    );
}

#[test]
fn a_relaxed_solve_moves_only_the_bounds_that_it_may() {
    let folder = workplace();
    for (which, name, change) in [("rows", "need", -2.0), ("all", "y", 1.0)] {
        let answer = answer(&folder, &format!("--relax {which} --solution out"));
        let [moved] = &answer["relaxation"]["moves"].as_array().unwrap()[..] else { panic!("{answer}") };
        assert!(
            moved["name"] == name && (moved["change"].as_f64().unwrap() - change).abs() < 1e-6,
            "{answer}"
        );
        assert!((answer["relaxation"]["violation"].as_f64().unwrap() - f64::abs(change)).abs() < 1e-6);
        assert!(text(&folder, "out").contains("\nstatus\toptimal\n"));
    }
}

#[test]
fn a_solve_starts_from_a_basis_which_only_a_basis_may_replace() {
    let folder = workplace();
    assert_eq!(run(&folder, "solve model.lp --basis start").0, 0);
    let (code, out, err) = run(&folder, "solve model.lp --json --start-basis start --basis start");
    let answer: serde_json::Value = serde_json::from_str(&out).expect(&err);
    assert!(code == 0 && answer["iterations"] == 0 && answer["crossover_pivots"] == 0, "{out}");
    assert!((answer["objective"].as_f64().unwrap() - 5.0).abs() < 1e-12, "{out}");
    for (arguments, cause) in [
        ("start --solution ./start", "both --start-basis and --solution"),
        ("absent", "absent: cannot be opened"),
        ("model.lp", "model.lp: line 1: "),
    ] {
        assert_refused(
            &folder,
            &mut command(&folder, &format!("solve model.lp --start-basis {arguments}")),
            cause,
        );
    }
}
