//! The `qnipm` command.

mod outputs;
mod report;

use clap::builder::PathBufValueParser;
use clap::{Arg, ArgAction, ArgMatches, Command};
use outputs::{Outputs, destination, is_dash};
use qnipm::{Error, ErrorKind, Problem, Result, Solver, Status};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// The exit code for a status that settles nothing.
const UNSETTLED: u8 = 1;
const BAD_INPUT: u8 = 2;
/// The shell's code for a command ended by Ctrl-C.
const ABANDONED: i32 = 130;

/// The flags of `solve` that name a file to write, with their help.
const OUTPUTS: [(&str, &str); 3] = [
    ("solution", "Write the solution to this file"),
    ("basis", "Run crossover, and write the basis to this file in MPS basis format"),
    ("ranges", "Run crossover, and write the cost and right-hand side ranges to this file"),
];

fn command() -> Command {
    let path = |name: &'static str, help: &'static str| {
        Arg::new(name).value_parser(PathBufValueParser::new()).help(help)
    };
    let flag = |name: &'static str, help: &'static str| {
        Arg::new(name).long(name).action(ArgAction::SetTrue).help(help)
    };
    let model =
        || path("FILE", "An MPS, QPS or LP file, plain or compressed; - for standard input").required(true);
    let solve = Command::new("solve")
        .about("Solve a model")
        .arg(model())
        .arg(
            Arg::new("set")
                .long("set")
                .value_name("NAME=VALUE")
                .action(ArgAction::Append)
                .help("Set an option; may be repeated"),
        )
        .arg(flag("json", "Print the result as one JSON object, and the log to standard error"))
        .args(OUTPUTS.map(|(name, help)| path(name, help).long(name).value_name("FILE")))
        .arg(flag("quiet", "Leave out the log"))
        .after_help("An output file may be - for standard output. `qnipm options` lists the options.")
        .after_long_help(format!("Options for --set:\n{}", report::options()));
    let convert = Command::new("convert")
        .about("Write a model as free-format MPS, or as CPLEX LP")
        .arg(model())
        .arg(
            path("OUTPUT", "LP if it ends in .lp, and otherwise MPS; .gz, .bz2 or .zst after that compresses it; - for standard output")
                .required(true),
        )
        .arg(
            Arg::new("format")
                .long("format")
                .value_parser(["mps", "lp"])
                .help("The format to write, whatever the name"),
        );
    Command::new("qnipm")
        .version(env!("CARGO_PKG_VERSION"))
        .about("An interior point solver for linear and convex quadratic programs")
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands([solve, convert, Command::new("options").about("List the options")])
}

/// Prints a line. A reader that has gone away is no reason to stop.
fn print(mut out: impl Write, line: &str) -> Result<()> {
    match writeln!(out, "{line}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::new(ErrorKind::Io, format!("cannot print the result: {error}")))
        }
        _ => Ok(()),
    }
}

fn path<'a>(arguments: &'a ArgMatches, name: &str) -> &'a PathBuf {
    arguments.get_one(name).expect("the argument is required")
}

fn read(arguments: &ArgMatches) -> Result<Problem> {
    let problem = match path(arguments, "FILE") {
        path if is_dash(path) => Problem::read_from(io::stdin().lock(), "standard input"),
        path => Problem::read(path),
    }?;
    problem
        .warnings()
        .iter()
        .for_each(|warning| drop(print(io::stderr(), &format!("qnipm: warning: {warning}"))));
    Ok(problem)
}

/// Whether the name ends in `.lp`, before any ending for compression.
fn names_lp_file(path: &Path) -> bool {
    let name = path.to_string_lossy().to_ascii_lowercase();
    ["", ".gz", ".bz2", ".xz", ".zst"].iter().any(|ending| name.ends_with(&format!(".lp{ending}")))
}

fn convert(arguments: &ArgMatches) -> Result<u8> {
    let output = destination(path(arguments, "OUTPUT"));
    Solver::check_output(output)?;
    let as_lp =
        arguments.get_one::<String>("format").map_or_else(|| names_lp_file(output), |format| format == "lp");
    let problem = read(arguments)?;
    if as_lp { problem.write_lp(output) } else { problem.write_mps(output) }.map(|()| 0)
}

/// Prints the cause of a failure, and gives its exit code.
fn complain(error: &Error) -> u8 {
    let _ = print(io::stderr(), &format!("qnipm: {error}"));
    // The solve left nothing to write, such as a basis, which is no fault of the input.
    if error.kind() == ErrorKind::OutOfOrder { UNSETTLED } else { BAD_INPUT }
}

fn write_output(flag: &str, path: &Path, solver: &Solver, problem: &Problem) -> Result<()> {
    match flag {
        "solution" => solver.write_solution(problem, path),
        "basis" => solver.write_basis(problem, path),
        "ranges" => solver.write_ranges(problem, path),
        _ => unreachable!("--{flag} is not an output"),
    }
}

fn solve(arguments: &ArgMatches) -> Result<u8> {
    let (json, quiet, mut solver) = (arguments.get_flag("json"), arguments.get_flag("quiet"), Solver::new());
    let outputs = Outputs::checked(arguments, &OUTPUTS.map(|(flag, _)| flag), path(arguments, "FILE"))?;
    let is_taken = json || outputs.take_standard_output();
    let say = move |line: &str| if is_taken { print(io::stderr(), line) } else { print(io::stdout(), line) };
    if outputs.has("basis") || outputs.has("ranges") {
        solver.set_option("crossover", "on")?;
    }
    for setting in arguments.get_many::<String>("set").into_iter().flatten() {
        let malformed =
            || Error::new(ErrorKind::InvalidOption, format!("--set takes NAME=VALUE, but got {setting:?}"));
        let (name, value) = setting.split_once('=').ok_or_else(malformed)?;
        solver.set_option(name.trim(), value)?;
    }
    let problem = read(arguments)?;
    if !quiet {
        solver.set_log_callback(Some(Box::new(move |line| drop(say(line)))));
    }
    let (interrupter, mut asked) = (solver.interrupter(), false);
    // Without the handler, Ctrl-C still ends the command.
    let _ = ctrlc::set_handler(move || {
        if std::mem::replace(&mut asked, true) {
            std::process::exit(ABANDONED)
        } else {
            interrupter.interrupt()
        }
    });
    let status = solver.solve(&problem)?;
    let mut outcomes = Vec::new();
    if json {
        outcomes.push(print(io::stdout(), &report::json(&solver, &problem)));
    } else if quiet {
        outcomes.push(say(&report::summary(&solver)));
    }
    // One output that fails does not cost the others.
    outcomes.extend(outputs.iter().map(|(flag, path)| write_output(flag, path, &solver, &problem)));
    let mut failures: Vec<_> = outcomes.into_iter().filter_map(Result::err).collect();
    failures.dedup_by_key(|error| error.to_string());
    let is_settled = matches!(status, Status::Optimal | Status::Infeasible | Status::Unbounded);
    Ok(failures.iter().map(complain).fold(if is_settled { 0 } else { UNSETTLED }, u8::max))
}

fn main() -> ExitCode {
    // glibc would give each thread, even the one that waits for Ctrl-C, 64 MB of what `ulimit -v` allows.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: no other thread is running yet.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1)
    };
    let outcome = match command().get_matches().subcommand() {
        Some(("solve", arguments)) => solve(arguments),
        Some(("convert", arguments)) => convert(arguments),
        _ => print(io::stdout(), &report::options()).map(|()| 0),
    };
    ExitCode::from(outcome.unwrap_or_else(|error| complain(&error)))
}
