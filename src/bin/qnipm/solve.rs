//! `qnipm solve`.

use crate::outputs::{Outputs, names_lp_file};
use crate::{UNSETTLED, complain, path, print, read, report};
use clap::ArgMatches;
use qnipm::{Conflict, Error, ErrorKind, Problem, Relaxation, Result, Solver, Status};
use std::io;
use std::path::{Path, PathBuf};

/// The shell's code for a command ended by Ctrl-C.
const ABANDONED: i32 = 130;

/// The flags that name a file to write, with their help.
pub const OUTPUTS: [(&str, &str); 4] = [
    ("solution", "Write the solution to this file"),
    ("basis", "Run crossover, and write the basis to this file in MPS basis format"),
    ("ranges", "Run crossover, and write the cost and right-hand side ranges to this file"),
    (
        "conflict",
        "If the model is infeasible, write an irreducible set of its rows and bounds to this LP or MPS file",
    ),
];

/// All that a solve has found.
pub struct Findings {
    pub solver: Solver,
    /// The model as it was read.
    pub problem: Problem,
    pub relaxation: Option<Relaxation>,
    pub conflict: Option<Conflict>,
}

/// Returns the exit code.
pub fn run(arguments: &ArgMatches) -> Result<u8> {
    let (json, quiet) = (arguments.get_flag("json"), arguments.get_flag("quiet"));
    let start = arguments.get_one::<PathBuf>("start-basis").map(PathBuf::as_path);
    let outputs =
        Outputs::checked(arguments, &OUTPUTS.map(|(flag, _)| flag), path(arguments, "FILE"), start)?;
    let is_taken = json || outputs.take_standard_output();
    let say = move |line: &str| if is_taken { print(io::stderr(), line) } else { print(io::stdout(), line) };
    let mut solver = configured(arguments, outputs.has("basis") || outputs.has("ranges") || start.is_some())?;
    let problem = read(arguments)?;
    if let Some(path) = start {
        solver.read_basis(&problem, path)?;
    }
    if !quiet {
        solver.set_log_callback(Some(Box::new(move |line| drop(say(line)))));
    }
    stop_on_ctrl_c(&solver);
    let relaxation = match arguments.get_one::<String>("relax") {
        Some(which) => {
            let held = (which == "rows").then(|| vec![f64::INFINITY; problem.num_cols()]);
            Some(solver.solve_relaxed(&problem, held.as_deref(), None)?)
        }
        None => solver.solve(&problem).map(|_| None)?,
    };
    // From here on, one step that fails does not cost the results of the others.
    let mut findings = Findings { solver, problem, relaxation, conflict: None };
    let mut outcomes = vec![findings.diagnose(outputs.has("conflict"))];
    if json {
        outcomes.push(print(io::stdout(), &report::json(&findings)));
    } else if quiet {
        outcomes.push(say(&report::summary(&findings.solver)));
    }
    outcomes.extend(outputs.iter().map(|(flag, path)| findings.write(flag, path)));
    let mut failures: Vec<_> = outcomes.into_iter().filter_map(Result::err).collect();
    failures.dedup_by_key(|error| error.to_string());
    Ok(failures.iter().map(complain).fold(if findings.are_settled() { 0 } else { UNSETTLED }, u8::max))
}

fn configured(arguments: &ArgMatches, crossover: bool) -> Result<Solver> {
    let mut solver = Solver::new();
    if crossover {
        solver.set_option("crossover", "on")?;
    }
    for setting in arguments.get_many::<String>("set").into_iter().flatten() {
        let malformed =
            || Error::new(ErrorKind::InvalidOption, format!("--set takes NAME=VALUE, but got {setting:?}"));
        let (name, value) = setting.split_once('=').ok_or_else(malformed)?;
        solver.set_option(name.trim(), value)?;
    }
    Ok(solver)
}

fn stop_on_ctrl_c(solver: &Solver) {
    let (interrupter, mut asked) = (solver.interrupter(), false);
    // Without the handler, Ctrl-C still ends the command.
    let _ = ctrlc::set_handler(move || {
        if std::mem::replace(&mut asked, true) {
            std::process::exit(ABANDONED)
        } else {
            interrupter.interrupt()
        }
    });
}

impl Findings {
    /// Narrows a certificate down to what a person can read.
    fn diagnose(&mut self, wants_conflict: bool) -> Result<()> {
        let solved = self.relaxation.as_ref().map_or(&self.problem, |relaxation| &relaxation.problem);
        match self.solver.status() {
            Status::Infeasible if wants_conflict => self.conflict = Some(self.solver.find_conflict(solved)?),
            // The solve's own ray stands if this fails, and nobody asked for a better one.
            Status::Unbounded => drop(self.solver.find_sparse_ray(solved)),
            _ => {}
        }
        Ok(())
    }

    fn write(&self, flag: &str, path: &Path) -> Result<()> {
        let solved = self.relaxation.as_ref().map_or(&self.problem, |relaxation| &relaxation.problem);
        match (flag, &self.conflict) {
            ("solution", _) => self.solver.write_solution(solved, path),
            ("basis", _) => self.solver.write_basis(solved, path),
            ("ranges", _) => self.solver.write_ranges(solved, path),
            (_, Some(conflict)) if names_lp_file(path) => conflict.problem.write_lp(path),
            (_, Some(conflict)) => conflict.problem.write_mps(path),
            (_, None) => {
                let status = self.solver.status();
                print(io::stderr(), &format!("qnipm: no conflict was written; the status is {status}"))
            }
        }
    }

    fn are_settled(&self) -> bool {
        matches!(self.solver.status(), Status::Optimal | Status::Infeasible | Status::Unbounded)
            && self.conflict.as_ref().is_none_or(|conflict| conflict.irreducible)
    }
}
