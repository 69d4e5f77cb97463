//! The solution file: lines of tab-separated fields, each line beginning with its kind.

use crate::problem::Problem;
use crate::solver::{Certificate, Solution, Solver, Status};
use std::io::{self, Write};

const FORMAT_VERSION: u32 = 1;

/// A name cannot hold a tab or a line end, since no reader lets one in. Other control characters
/// and the backslash are escaped, so that the file stays plain text.
pub(super) fn field(name: Option<&str>, prefix: &str, position: usize) -> String {
    let escape =
        |c: char| if c.is_control() || c == '\\' { c.escape_default().to_string() } else { c.to_string() };
    name.map_or_else(|| format!("{prefix}{position}"), |name| name.chars().map(escape).collect())
}

pub(super) fn write(
    out: &mut dyn Write,
    problem: &Problem,
    solver: &Solver,
    found: &Solution,
) -> io::Result<()> {
    let col = |j: usize| field(problem.col_name(j), "x", j);
    let row = |i: usize| field(problem.row_name(i), "r", i);
    let status = solver.status();
    let objective =
        if matches!(status, Status::Infeasible | Status::Unbounded) { f64::NAN } else { found.objective };
    writeln!(out, "qnipm_solution\t{FORMAT_VERSION}\nstatus\t{status}\nobjective\t{objective:?}")?;
    for (j, (x, z)) in found.x.iter().zip(&found.z).enumerate() {
        writeln!(out, "column\t{}\t{x:?}\t{z:?}", col(j))?;
    }
    for (i, (activity, y)) in found.row_activities.iter().zip(&found.y).enumerate() {
        writeln!(out, "row\t{}\t{activity:?}\t{y:?}", row(i))?;
    }
    let mut nonzeros = |kind: &str, values: &[f64], name: &dyn Fn(usize) -> String| {
        values
            .iter()
            .enumerate()
            .filter(|(_, v)| **v != 0.0)
            .try_for_each(|(k, v)| writeln!(out, "{kind}\t{}\t{v:?}", name(k)))
    };
    match solver.certificate() {
        Some(Certificate::Farkas { y, z }) => {
            nonzeros("farkas_row", y, &row).and_then(|()| nonzeros("farkas_column", z, &col))
        }
        Some(Certificate::Ray(ray)) => nonzeros("ray", ray, &col),
        Some(&Certificate::CrossedColumnBounds(j)) => writeln!(out, "crossed_column\t{}", col(j)),
        Some(&Certificate::CrossedRowBounds(i)) => writeln!(out, "crossed_row\t{}", row(i)),
        None => Ok(()),
    }
}
