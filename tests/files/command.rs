//! The command: its answers on the cases, its streams and its exit codes.

use crate::{case, cases};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

fn spawn(arguments: &[&str], input: &[u8]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_qnipm"));
    let mut child = command
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A command that refuses its arguments reads nothing.
    let _ = child.stdin.take().unwrap().write_all(input);
    child
}

/// The exit code, standard output and standard error.
pub fn finish(child: Child) -> (i32, String, String) {
    let output = child.wait_with_output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

fn run(arguments: &[&str], input: &str) -> (i32, String, String) {
    finish(spawn(arguments, input.as_bytes()))
}

pub const MODEL: &str = "Max\n x + 2 y\nst\n x + y <= 4\n x + 3 y <= 6\n 3 x + y <= 11\nEnd";

#[test]
fn every_case_gives_its_answer() {
    for [file, expect, value] in cases() {
        for setting in ["presolve=on", "presolve=off"] {
            let (code, out, err) = run(
                &["solve", "-", "--json", "--set", setting],
                &std::fs::read_to_string(case(&file)).unwrap(),
            );
            if expect == "error" {
                assert!(code == 2 && out.is_empty() && err.contains(&value), "{file}: {err}");
                continue;
            }
            let answer: serde_json::Value = serde_json::from_str(&out).unwrap();
            assert_eq!((code, answer["status"].as_str()), (0, Some(&*expect)), "{file}: {err}");
            match (answer["objective"].as_f64(), value.parse::<f64>()) {
                (Some(found), Ok(value)) => {
                    assert!((found - value).abs() < 1e-7 * (1.0 + value.abs()), "{file}: {found}")
                }
                (found, value) => assert!(found.is_none() && value.is_err(), "{file}"),
            }
        }
    }
}

#[test]
fn the_log_is_shown_unless_it_is_quiet() {
    let (code, out, err) = run(&["solve", "-"], MODEL);
    assert!(
        code == 0 && out.contains("Newton") && out.contains("Status: optimal") && err.is_empty(),
        "{out}"
    );
    let (_, out, _) = run(&["solve", "-", "--quiet"], MODEL);
    assert!(out.starts_with("optimal ") && out.lines().count() == 1, "{out}");
}

#[test]
fn exit_codes_tell_limits_from_bad_input() {
    assert_eq!(run(&["solve", "-", "--set", "max_iterations=1"], MODEL).0, 1);
    for (arguments, cause) in [
        (["-", "--set", "tolerence=1"], "\"tolerance\""),
        (["-", "--set", "maxiter=1"], "\"max_iterations\""),
        (["-", "--set", "num_threads=1"], "\"threads\""),
        (["-", "--set", "verbose=1"], "\"verbose\"; the log is not an option"),
        (["-", "--set", "seed=1"], "\"seed\"; the options are tolerance, "),
        (["-", "--set", "threads"], "NAME=VALUE"),
        (["absent.mps", "--json", "--quiet"], "absent.mps"),
    ] {
        let (code, _, err) = run(&[&["solve"], &arguments[..]].concat(), MODEL);
        assert!(code == 2 && err.contains(cause), "{err}");
    }
}

#[test]
fn integer_columns_are_relaxed_on_request() {
    let file = case("marker-integer-columns.mps");
    let arguments = ["solve", file.to_str().unwrap(), "--quiet", "--set", "relax_integrality=on"];
    assert!(run(&arguments[..3], "").2.contains("relax_integrality=on"));
    let objective: f64 = run(&arguments, "").1.trim().strip_prefix("optimal ").unwrap().parse().unwrap();
    assert!((objective + 15.0).abs() < 1e-6);
}

#[test]
fn a_converted_file_solves_and_writes_its_solution() {
    let folder = tempfile::tempdir().unwrap();
    let [model, answer] =
        ["MODEL", "answer.txt"].map(|name| folder.path().join(name).to_str().unwrap().to_owned());
    assert_eq!(run(&["convert", "-", &model], MODEL).0, 0);
    assert_eq!(run(&["solve", &model, "--solution", &answer], "").0, 0);
    assert!(std::fs::read_to_string(answer).unwrap().contains("\ncolumn\ty\t"));
}

#[test]
fn the_format_to_write_follows_the_name_unless_it_is_given() {
    let folder = tempfile::tempdir().unwrap();
    for (name, flag, start) in [
        ("a.LP", None, "Maximize"),
        ("b.lp", Some("--format=mps"), "NAME model FREE"),
        ("c", Some("--format=lp"), "Maximize"),
    ] {
        let path = folder.path().join(name);
        let arguments: Vec<_> = ["convert", "-", path.to_str().unwrap()].into_iter().chain(flag).collect();
        assert_eq!(run(&arguments, MODEL).0, 0);
        assert!(std::fs::read_to_string(path).unwrap().starts_with(start), "{name}");
    }
}

#[test]
fn a_basis_and_ranges_are_written_only_when_there_is_a_basis() {
    let folder = tempfile::tempdir().unwrap();
    let [basis, ranges] =
        ["basis", "ranges"].map(|name| folder.path().join(name).to_str().unwrap().to_owned());
    let arguments = ["solve", "-", "--quiet", "--json", "--basis", &basis, "--ranges", &ranges];
    let (code, out, err) = run(&arguments, "Max\n x\nEnd");
    assert!(code == 1 && out.contains("\"crossover\":\"not_run\"") && err.contains("basis"), "{out}{err}");
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    let (code, out, _) = run(&arguments, MODEL);
    assert!(code == 0 && out.contains("\"crossover\":\"basis\""), "{out}");
    assert!(std::fs::read_to_string(basis).unwrap().contains("XU y         c2"));
    assert!(std::fs::read_to_string(ranges).unwrap().contains("\tc2\t"));
}

#[test]
fn a_solution_sent_to_redirected_output_follows_what_is_there() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_qnipm"));
    command.args(["solve", "--quiet", "--solution", "/dev/stdout"]).arg(case("repeated-terms.lp"));
    assert!(command.stdout(file.reopen().unwrap()).status().unwrap().success());
    let text = std::fs::read_to_string(file.path()).unwrap();
    assert!(text.starts_with("optimal ") && text.contains("\nqnipm_solution\t1\n"), "{text}");
}

#[test]
fn the_json_names_the_worst_row_and_column() {
    let model =
        "Min\n oak + 2 fir\nst\n low: oak + fir >= 400\n mix: oak - 3 fir = 6\nBounds\n oak <= 9000\nEnd";
    let out = run(&["solve", "-", "--json", "--set", "presolve=off", "--set", "time_limit=0"], model).1;
    let answer: serde_json::Value = serde_json::from_str(&out).unwrap();
    for (key, names) in [("worst_row", ["low", "mix"]), ("worst_col", ["oak", "fir"])] {
        assert_eq!(answer[format!("{key}_name")], names[answer[key].as_u64().expect(&out) as usize]);
    }
}

#[test]
fn the_manual_has_every_json_key_and_flag() {
    let page = include_str!("../../docs/command.md");
    let answer: serde_json::Value = serde_json::from_str(&run(&["solve", "-", "--json"], MODEL).1).unwrap();
    for key in answer.as_object().unwrap().keys() {
        assert!(page.contains(&format!("`{key}`")), "docs/command.md lacks {key}");
    }
    let help = run(&["solve", "-h"], "").1 + &run(&["convert", "-h"], "").1;
    for flag in help.split_whitespace().filter(|word| word.starts_with("--")) {
        assert!(page.contains(flag), "docs/command.md lacks {flag}");
    }
}

#[test]
fn warnings_go_to_standard_error_and_into_the_json() {
    let (code, out, err) = run(&["solve", "-", "--quiet", "--json"], "ROWS\n N c\nENDATA\nmore");
    let warning = "standard input: line 4: \"more\" comes after ENDATA, and is passed over";
    assert_eq!((code, err), (0, format!("qnipm: warning: {warning}\n")));
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&out).unwrap()["warnings"],
        serde_json::json!([warning])
    );
}

#[cfg(unix)]
#[test]
fn ctrl_c_gives_the_best_iterate() {
    // Steps that never refactorize go on until they are stopped.
    let rows: String =
        (0..20_000).map(|i| format!(" x{i} + 2 x{} + x{} >= {}\n", i + 1, i + 2, 1 + i % 7)).collect();
    let cost: String = (0..20_002).map(|j| format!(" + {} x{j}", 1 + j % 5)).collect();
    let slow = [
        "quasi_newton=on",
        "update=broyden_sparse",
        "restart=memory",
        "secant_memory=200",
        "lengthening=sigma",
    ];
    let arguments: Vec<&str> = ["solve", "-", "--json"]
        .into_iter()
        .chain(slow.into_iter().flat_map(|setting| ["--set", setting]))
        .collect();
    let mut child = spawn(&arguments, format!("Min\n{cost}\nst\n{rows}End").as_bytes());
    let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(log.any(|line| line.unwrap().contains("quasi")));
    // SAFETY: the signal goes to our own child.
    assert_eq!(unsafe { libc::kill(child.id() as i32, libc::SIGINT) }, 0);
    assert!(log.any(|line| line.unwrap().starts_with("Status: interrupted, objective")));
    drop(log);
    let (code, out, _) = finish(child);
    let answer: serde_json::Value = serde_json::from_str(&out).unwrap();
    assert!(code == 1 && answer["status"] == "interrupted" && answer["objective"].is_f64(), "{out}");
}
