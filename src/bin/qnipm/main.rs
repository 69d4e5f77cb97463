//! The `qnipm` command.

mod outputs;
mod report;
mod solve;

use clap::builder::PathBufValueParser;
use clap::{Arg, ArgAction, ArgMatches, Command};
use outputs::{destination, is_dash, names_lp_file};
use qnipm::{Error, ErrorKind, Problem, Result, Solver};
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

/// The exit code for a status that settles nothing.
const UNSETTLED: u8 = 1;
const BAD_INPUT: u8 = 2;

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
        .arg(Arg::new("relax").long("relax").value_name("WHICH").value_parser(["rows", "all"]).help(
            "Move the rows' bounds, or all bounds, as little as makes the model feasible, and solve that",
        ))
        .arg(
            path("start-basis", "Start from the basis in this file, which is in MPS basis format")
                .long("start-basis")
                .value_name("FILE")
                .conflicts_with("relax"),
        )
        .args(solve::OUTPUTS.map(|(name, help)| path(name, help).long(name).value_name("FILE")))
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

fn main() -> ExitCode {
    // glibc would give each thread, even the one that waits for Ctrl-C, 64 MB of what `ulimit -v` allows.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: no other thread is running yet.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1)
    };
    let outcome = match command().get_matches().subcommand() {
        Some(("solve", arguments)) => solve::run(arguments),
        Some(("convert", arguments)) => convert(arguments),
        _ => print(io::stdout(), &report::options()).map(|()| 0),
    };
    ExitCode::from(outcome.unwrap_or_else(|error| complain(&error)))
}
