//! The basis file and the file of ranges.

use super::mps::writer::writable_names;
use super::names::{require_room, written_names};
use super::solution::field;
use super::text::{self, shown};
use super::{At, Fault, atomic, unpack};
use crate::crossover::{Basis, BasisStatus};
use crate::problem::{NameList, Problem};
use crate::solver::Solver;
use crate::support::error::{Error, Result, fail};
use std::collections::HashMap;
use std::io::{self, Write};
use std::path::Path;

const RANGES_VERSION: u32 = 1;
/// Stands where a row's name would on a line that has none. Clp passes over a line with one name.
const NO_ROW: &str = "_dummy_";

impl Solver {
    /// [`Self::set_basis`] from a file in the MPS basis format, plain or compressed. Its names are those of
    /// `problem`, as they were given or as [`Self::write_basis`] respells them.
    pub fn read_basis(&mut self, problem: &Problem, path: impl AsRef<Path>) -> Result<()> {
        let label = path.as_ref().display().to_string();
        let file =
            std::fs::File::open(path).or_else(|error| fail!(Io, "{label}: cannot be opened: {error}"))?;
        let text = unpack::unpack(file).and_then(text::from_bytes);
        let text = text.map_err(|error| Error::new(error.kind(), format!("{label}: {error}")))?;
        require_room(problem)?;
        let basis = read_basis(&text, problem).map_err(|Fault { line, error }| {
            Error::new(error.kind(), format!("{label}: line {line}: {error}"))
        })?;
        self.set_basis(problem, &basis.cols, &basis.rows)
    }

    /// Writes the basis in the MPS basis format, with the names that [`Problem::write_mps`] would
    /// write. The file is replaced atomically.
    pub fn write_basis(&self, problem: &Problem, path: impl AsRef<Path>) -> Result<()> {
        let basis = self.basis_of(problem)?;
        atomic::write(path.as_ref(), |out| write_basis(out, problem, basis))
    }

    /// Writes the ranges of the costs and of the right-hand sides as lines of tab-separated fields,
    /// with the names of `problem`. The file is replaced atomically.
    pub fn write_ranges(&self, problem: &Problem, path: impl AsRef<Path>) -> Result<()> {
        self.basis_of(problem)?;
        let (costs, sides) = (self.cost_ranges()?, self.rhs_ranges()?);
        atomic::write(path.as_ref(), |out| {
            writeln!(out, "qnipm_ranges\t{RANGES_VERSION}")?;
            for (j, (lower, upper)) in costs.lower.iter().zip(&costs.upper).enumerate() {
                writeln!(out, "cost\t{}\t{lower:?}\t{upper:?}", field(problem.col_name(j), "x", j))?;
            }
            for (i, (lower, upper)) in sides.lower.iter().zip(&sides.upper).enumerate() {
                writeln!(out, "rhs\t{}\t{lower:?}\t{upper:?}", field(problem.row_name(i), "r", i))?;
            }
            Ok(())
        })
    }

    fn basis_of(&self, problem: &Problem) -> Result<&Basis> {
        let basis = &self.vertex()?.basis;
        let (cols, rows) = (basis.cols.len(), basis.rows.len());
        if (cols, rows) != (problem.num_cols(), problem.num_rows()) {
            fail!(
                InvalidArgument,
                "the basis is for {cols} columns and {rows} rows, which problem does not have"
            );
        }
        Ok(basis)
    }
}

/// The file lists the differences from the basis of all rows with every column at its lower bound.
/// Each basic column is paired with a nonbasic row. Names of up to eight characters fall in the
/// fields of fixed format.
fn write_basis(out: &mut dyn Write, problem: &Problem, basis: &Basis) -> io::Result<()> {
    let cols = writable_names(&problem.col_names, basis.cols.len(), "x");
    let rows = writable_names(&problem.row_names, basis.rows.len(), "r");
    let mut nonbasic_rows = rows.iter().zip(&basis.rows).filter(|(_, status)| **status != BasisStatus::Basic);
    writeln!(out, "{}", format!("NAME          {}", problem.name).trim_end())?;
    for (col, status) in cols.iter().zip(&basis.cols) {
        match status {
            BasisStatus::Basic => {
                let (row, status) = nonbasic_rows.next().expect("a basis has one entry for each row");
                let code = if *status == BasisStatus::Upper { "XU" } else { "XL" };
                writeln!(out, " {code} {col:8}  {row}")?;
            }
            BasisStatus::Upper => writeln!(out, " UL {col:8}  {NO_ROW}")?,
            BasisStatus::Lower | BasisStatus::Free => {}
        }
    }
    writeln!(out, "ENDATA")
}

/// The columns or the rows of a basis that is being read.
struct Named {
    what: &'static str,
    positions: HashMap<String, usize>,
    statuses: Vec<BasisStatus>,
    listed: Vec<bool>,
}

impl Named {
    fn new(what: &'static str, given: &NameList, prefix: &str, statuses: Vec<BasisStatus>) -> Self {
        // Earlier releases respelled only these names, and wrote the others as they were given.
        let earlier = written_names(given, statuses.len(), prefix, |name| {
            let misleads = name.eq_ignore_ascii_case("'MARKER'");
            (misleads || name.contains(char::is_whitespace)).then(|| name.replace(char::is_whitespace, "_"))
        });
        let spellings = [earlier, writable_names(given, statuses.len(), prefix)];
        let positions = spellings.into_iter().flat_map(|names| names.into_iter().zip(0..)).collect();
        Self { what, positions, listed: vec![false; statuses.len()], statuses }
    }

    fn set(&mut self, name: &str, status: BasisStatus) -> Result<()> {
        let Some(&position) = self.positions.get(name) else {
            fail!(Format, "the problem has no {} {}", self.what, shown(name))
        };
        if std::mem::replace(&mut self.listed[position], true) {
            fail!(Format, "{} {} is listed twice", self.what, shown(name));
        }
        self.statuses[position] = status;
        Ok(())
    }
}

fn read_basis(text: &str, problem: &Problem) -> std::result::Result<Basis, Fault> {
    let mut cols =
        Named::new("column", &problem.col_names, "x", vec![BasisStatus::Lower; problem.num_cols()]);
    let mut rows = Named::new("row", &problem.row_names, "r", vec![BasisStatus::Basic; problem.num_rows()]);
    for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| !line.starts_with('*')) {
        let words: Vec<&str> = line.split_whitespace().take(3).collect();
        match words[..] {
            [] | ["NAME", ..] => {}
            ["ENDATA", ..] => return Ok(Basis { cols: cols.statuses, rows: rows.statuses }),
            _ => read_line(&words, &mut cols, &mut rows).at(number)?,
        }
    }
    let unfinished = || fail!(Format, "the file ends without ENDATA, so it may be cut short");
    unfinished().at(text.lines().count().max(1))
}

/// What follows the names, such as Clp's values, is passed over.
fn read_line(words: &[&str], cols: &mut Named, rows: &mut Named) -> Result<()> {
    match *words {
        [code @ ("XL" | "XU"), col, row] => {
            cols.set(col, BasisStatus::Basic)?;
            rows.set(row, if code == "XU" { BasisStatus::Upper } else { BasisStatus::Lower })
        }
        ["UL", col, ..] => cols.set(col, BasisStatus::Upper),
        ["LL", col, ..] => cols.set(col, BasisStatus::Lower),
        ["BS", col, ..] => cols.set(col, BasisStatus::Basic),
        [code @ ("XL" | "XU"), ..] => fail!(Format, "{code} needs the name of a column and that of a row"),
        [code @ ("UL" | "LL" | "BS")] => fail!(Format, "{code} needs the name of a column"),
        _ => {
            fail!(Format, "{} is none of XL, XU, UL, LL and BS, so this is not an MPS basis", shown(words[0]))
        }
    }
}
