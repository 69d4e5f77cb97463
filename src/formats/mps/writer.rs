//! Free-format MPS, with every number in the shortest form that reads back to the same bits.

use super::{EXACT_BOUND, FREE_MARK};
use crate::formats::names::{WrittenNames, name_apart_from, respelled, written_names};
use crate::formats::{HUGE, notes};
use crate::problem::{NameList, Problem, Sense};
use crate::support::error::{Result, fail};
use std::borrow::Cow;
use std::io::{self, Write};

/// HiGHS takes these words for a section's keyword wherever they begin a line, and Clp joins a lone sign
/// to the word after it.
const RESERVED: [&str; 7] = ["name", "objsense", "qsection", "qcmatrix", "csection", "+", "-"];

pub(in crate::formats) struct Writer<'a> {
    problem: &'a Problem,
    objective: String,
    names: WrittenNames,
}

/// Free format cannot hold a space. A name that begins with `$` is a comment to CPLEX, GLPK and SCIP, and
/// one that begins with a quote is a marker to Gurobi. Clp looks for `'MARKER'` anywhere in a line.
fn spelling(name: &str) -> Cow<'_, str> {
    let has_marker = name.contains('\'') && name.to_ascii_uppercase().contains("'MARKER'");
    let is_unfit = |c: char| c.is_whitespace() || c.is_control() || has_marker && c == '\'';
    if name.contains(is_unfit) {
        return spelling(&name.replace(is_unfit, "_")).into_owned().into();
    }
    let misleads =
        name.starts_with(['$', '\'']) || RESERVED.iter().any(|word| word.eq_ignore_ascii_case(name));
    if misleads { format!("_{name}").into() } else { name.into() }
}

/// The names that a written file has for these, or numbered ones if none are given.
pub(in crate::formats) fn writable_names(given: &NameList, count: usize, prefix: &str) -> Vec<String> {
    written_names(given, count, prefix, |name| respelled(name, spelling))
}

/// A row's type, right-hand side and range.
fn row_form(lower: f64, upper: f64) -> (char, f64, Option<f64>) {
    match (lower.is_finite(), upper.is_finite()) {
        _ if lower == upper => ('E', lower, None),
        (true, true) if lower.abs() <= upper.abs() => ('G', lower, Some(upper - lower)),
        (true, true) => ('L', upper, Some(upper - lower)),
        (true, false) => ('G', lower, None),
        (false, _) => ('L', upper.min(HUGE), None),
    }
}

impl<'a> Writer<'a> {
    pub fn new(problem: &'a Problem) -> Result<Self> {
        let model = &problem.model;
        if model.operator.is_some() {
            fail!(Unsupported, "a problem given by an operator has no matrices to write");
        }
        if let Some(row) = (0..model.rows()).find(|&i| model.row_lower[i] > model.row_upper[i]) {
            fail!(
                Unsupported,
                "the lower bound of {} is above its upper bound, which MPS cannot say",
                problem.describe_row(row)
            );
        }
        let names = WrittenNames::new(problem, spelling)?;
        // Programs compare converted files, and rely on two that differ only in this name coming out equal.
        Ok(Self { problem, objective: name_apart_from("objective", &names.rows), names })
    }

    /// The name of a set or a marker. HiGHS takes a set that is named like a row or a column for that one.
    fn label(&self, name: &str) -> String {
        name_apart_from(name, self.names.cols.iter().chain(&self.names.rows))
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let (model, WrittenNames { cols, rows, .. }) = (&self.problem.model, &self.names);
        let forms: Vec<_> = model
            .row_lower
            .iter()
            .zip(&model.row_upper)
            .map(|(&lower, &upper)| row_form(lower, upper))
            .collect();
        let name = respelled(&self.problem.name, spelling).unwrap_or_else(|| self.problem.name.clone());
        writeln!(out, "NAME {}{FREE_MARK}", if name.is_empty() { "model" } else { &name })?;
        if self.problem.sense == Sense::Maximize {
            writeln!(out, "OBJSENSE\n MAX")?;
        }
        writeln!(out, "ROWS\n N {}", self.objective)?;
        rows.iter().zip(&forms).try_for_each(|(name, (kind, ..))| writeln!(out, " {kind} {name}"))?;
        self.write_columns(out)?;
        writeln!(out, "RHS")?;
        let set = self.label("rhs");
        for (name, (_, rhs, _)) in rows.iter().zip(&forms).filter(|(_, form)| form.1 != 0.0) {
            writeln!(out, " {set} {name} {rhs:?}")?;
        }
        writeln!(out, "RANGES")?;
        let set = self.label("range");
        for (i, (name, &(kind, rhs, range))) in rows.iter().zip(&forms).enumerate() {
            let Some(range) = range else { continue };
            writeln!(out, " {set} {name} {range:?}")?;
            let (far, reached) = if kind == 'G' {
                (model.row_upper[i], rhs + range)
            } else {
                (model.row_lower[i], rhs - range)
            };
            if far != reached {
                writeln!(out, "*{EXACT_BOUND}{name} {far:?}")?;
            }
        }
        self.write_bounds(out)?;
        if model.hessian.nnz() > 0 {
            writeln!(out, "QUADOBJ")?;
            let lower = model.hessian.entries().filter(|(i, j, _)| i >= j);
            lower.into_iter().try_for_each(|(i, j, v)| writeln!(out, " {} {} {v:?}", cols[j], cols[i]))?;
        }
        notes::write(out, '*', self.problem, &self.names)?;
        writeln!(out, "ENDATA")
    }

    fn is_integer(&self, col: usize) -> bool {
        self.problem.integer_cols.binary_search(&col).is_ok()
    }

    fn write_columns(&self, out: &mut dyn Write) -> io::Result<()> {
        let (model, rows, marker) = (&self.problem.model, &self.names.rows, self.label("marker"));
        writeln!(out, "COLUMNS")?;
        for (j, name) in self.names.cols.iter().enumerate() {
            if self.is_integer(j) && (j == 0 || !self.is_integer(j - 1)) {
                writeln!(out, " {marker} 'MARKER' 'INTORG'")?;
            }
            if model.cost[j] != 0.0 || model.matrix.range(j).is_empty() {
                writeln!(out, " {name} {} {:?}", self.objective, model.cost[j])?;
            }
            model.matrix.column(j).try_for_each(|(i, v)| writeln!(out, " {name} {} {v:?}", rows[i]))?;
            if self.is_integer(j) && !self.is_integer(j + 1) {
                writeln!(out, " {marker} 'MARKER' 'INTEND'")?;
            }
        }
        if let Some(name) = &self.names.constant {
            writeln!(out, " {name} {} {:?}", self.objective, model.offset)?;
        }
        Ok(())
    }

    fn write_bounds(&self, out: &mut dyn Write) -> io::Result<()> {
        let (model, set) = (&self.problem.model, self.label("bound"));
        writeln!(out, "BOUNDS")?;
        for (j, name) in self.names.cols.iter().enumerate() {
            let (lower, upper) = (model.col_lower[j], model.col_upper[j]);
            match (lower.is_finite(), upper.is_finite()) {
                _ if lower == upper => writeln!(out, " FX {set} {name} {lower:?}")?,
                (false, false) => writeln!(out, " FR {set} {name}")?,
                (false, true) => writeln!(out, " MI {set} {name}")?,
                // A reader would change a default lower bound under a negative upper one, and an integer column's bounds.
                (true, _) if lower != 0.0 || upper < 0.0 || self.is_integer(j) => {
                    writeln!(out, " LO {set} {name} {lower:?}")?
                }
                (true, _) => {}
            }
            if upper.is_finite() && lower != upper {
                writeln!(out, " UP {set} {name} {upper:?}")?;
            } else if upper.is_infinite() && lower.is_finite() && self.is_integer(j) {
                // GLPK would leave it the upper bound 1.
                writeln!(out, " PL {set} {name}")?;
            }
        }
        self.names.constant.iter().try_for_each(|name| writeln!(out, " FX {set} {name} 1.0"))
    }
}
