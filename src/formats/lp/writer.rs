//! The CPLEX LP format, with every number in the shortest form that reads back to the same bits.

use super::UPPER_SIDE;
use super::tokens::keyword;
use crate::formats::names::{WrittenNames, name_apart_from, respelled, unused_name};
use crate::formats::{HUGE, notes};
use crate::problem::{Problem, Sense};
use crate::support::error::{Result, fail};
use crate::support::memory;
use std::borrow::Cow;
use std::collections::HashSet;
use std::fmt::Arguments;
use std::io::{self, Write};

/// A sum goes on in a new line after this many bytes. With one more term it stays below CPLEX's 560.
const LINE_WIDTH: usize = 60;
/// The symbols that CPLEX, GLPK and Clp all allow in a name.
const SYMBOLS: &str = "!\"#$%&'(),.;?@_`{}~";
/// Words that other readers take for keywords, besides those that ours does.
const RESERVED: [&str; 9] =
    ["free", "subject", "such", "lazy", "user", "int", "pwlobj", "gencons", "scenario"];

pub(in crate::formats) struct Writer<'a> {
    problem: &'a Problem,
    objective: String,
    names: WrittenNames,
}

/// Whether some reader would take this word, or its beginning, for something other than a name.
fn misleads(name: &str) -> bool {
    let start: Vec<u8> = name.bytes().take(3).map(|byte| byte.to_ascii_lowercase()).collect();
    let is_number = match start[..] {
        // CPLEX reads `2 e1` as 20, and fails on `2 e` and `2 eels`.
        [b'e', next, ..] => next == b'e' || !next.is_ascii_alphabetic(),
        // Readers that call `strtod` find a number at the start of `inflow` and `nano`.
        [b'e'] | [b'i', b'n', b'f'] | [b'n', b'a', b'n'] => true,
        _ => false,
    };
    is_number
        || !name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        || keyword(name, "").is_some()
        || RESERVED.iter().any(|word| word.eq_ignore_ascii_case(name))
}

/// Brackets become parentheses, and a character outside ASCII its code in braces.
fn spelling(name: &str) -> Cow<'_, str> {
    let mut plain = String::with_capacity(name.len());
    for c in name.chars() {
        match c {
            '[' => plain.push('('),
            ']' => plain.push(')'),
            _ if c.is_ascii_alphanumeric() || SYMBOLS.contains(c) => plain.push(c),
            _ if c.is_ascii() => plain.push('_'),
            _ => plain.push_str(&format!("{{{:x}}}", u32::from(c))),
        }
    }
    if misleads(&plain) {
        plain.insert(0, '_');
    }
    plain.into()
}

/// A sum that is broken into lines, each of which begins with a sign.
struct Sum<'a> {
    out: &'a mut dyn Write,
    line: Vec<u8>,
}

impl Sum<'_> {
    fn text(&mut self, text: Arguments<'_>) -> io::Result<()> {
        self.line.write_fmt(text)
    }

    fn term(&mut self, value: f64, factor: Arguments<'_>) -> io::Result<()> {
        if self.line.len() > LINE_WIDTH {
            self.end_line()?;
        }
        self.text(format_args!(" {} {:?}{factor}", if value < 0.0 { '-' } else { '+' }, value.abs()))
    }

    fn end_line(&mut self) -> io::Result<()> {
        self.line.push(b'\n');
        self.out.write_all(&self.line).map(|()| self.line.clear())
    }
}

impl<'a> Writer<'a> {
    pub fn new(problem: &'a Problem) -> Result<Self> {
        let model = &problem.model;
        if model.operator.is_some() {
            fail!(Unsupported, "a problem given by an operator has no matrices to write");
        }
        let names = WrittenNames::new(problem, spelling)?;
        // For A by rows, and the set of their names.
        memory::require(12 * model.matrix.nnz() + 64 * model.rows(), f64::INFINITY, "writing the file")?;
        let given = if problem.objective_name.is_empty() { "objective" } else { &problem.objective_name };
        let objective = name_apart_from(respelled(given, spelling).as_deref().unwrap_or(given), &names.rows);
        Ok(Self { problem, objective, names })
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut sum = Sum { out, line: Vec::new() };
        self.write_objective(&mut sum)?;
        self.write_rows(&mut sum)?;
        self.write_bounds(out)?;
        if !self.problem.integer_cols.is_empty() {
            writeln!(out, "General")?;
            self.problem.integer_cols.iter().try_for_each(|&j| writeln!(out, " {}", self.names.cols[j]))?;
        }
        notes::write(out, '\\', self.problem, &self.names)?;
        writeln!(out, "End")
    }

    /// Every column is named here, with or without a cost, so that the columns keep their order.
    fn write_objective(&self, sum: &mut Sum<'_>) -> io::Result<()> {
        let model = &self.problem.model;
        writeln!(sum.out, "{}", if self.problem.sense == Sense::Maximize { "Maximize" } else { "Minimize" })?;
        sum.text(format_args!(" {}:", self.objective))?;
        let constant = self.names.constant.iter().zip([&model.offset]);
        let costs = self.names.cols.iter().zip(&model.cost);
        costs.chain(constant).try_for_each(|(name, &cost)| sum.term(cost, format_args!(" {name}")))?;
        if model.hessian.nnz() > 0 {
            sum.text(format_args!(" + ["))?;
            // An entry stands for its mirror image too, unless twice its value would overflow.
            for (i, j, value) in model.hessian.entries() {
                let (first, second, doubled) = (&self.names.cols[j], &self.names.cols[i], 2.0 * value);
                if i == j {
                    sum.term(value, format_args!(" {first} ^ 2"))?;
                } else if i > j || doubled.is_infinite() {
                    sum.term(
                        if doubled.is_finite() { doubled } else { value },
                        format_args!(" {first} * {second}"),
                    )?;
                }
            }
            sum.text(format_args!(" ] / 2"))?;
        }
        sum.end_line()
    }

    /// The readers agree on no form for a row with two bounds, so it is written as two rows.
    fn write_rows(&self, sum: &mut Sum<'_>) -> io::Result<()> {
        let (model, by_rows) = (&self.problem.model, self.problem.model.matrix.transpose());
        let row_names: HashSet<&str> =
            self.names.rows.iter().chain([&self.objective]).map(String::as_str).collect();
        writeln!(sum.out, "Subject To")?;
        for (i, name) in self.names.rows.iter().enumerate() {
            let write = |sum: &mut Sum<'_>, name: &str, relation: &str, limit: f64| {
                sum.text(format_args!(" {name}:"))?;
                by_rows
                    .column(i)
                    .try_for_each(|(j, value)| sum.term(value, format_args!(" {}", self.names.cols[j])))?;
                match self.names.cols.first() {
                    _ if by_rows.column(i).len() > 0 => {}
                    Some(any) => sum.text(format_args!(" 0 {any}"))?,
                    None => sum.text(format_args!(" 0"))?,
                }
                sum.text(format_args!(" {relation} {limit:?}"))?;
                sum.end_line()
            };
            match (model.row_lower[i], model.row_upper[i]) {
                (lower, upper) if lower == upper => write(sum, name, "=", lower)?,
                (lower, upper) if lower.is_infinite() => write(sum, name, "<=", upper.min(HUGE))?,
                (lower, upper) => {
                    write(sum, name, ">=", lower)?;
                    if upper.is_finite() {
                        writeln!(sum.out, "\\{UPPER_SIDE}")?;
                        let name = unused_name(format!("{name}_upper"), i, |name| row_names.contains(name));
                        write(sum, &name, "<=", upper)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn write_bounds(&self, out: &mut dyn Write) -> io::Result<()> {
        let model = &self.problem.model;
        writeln!(out, "Bounds")?;
        for (name, (&lower, &upper)) in
            self.names.cols.iter().zip(model.col_lower.iter().zip(&model.col_upper))
        {
            match (lower.is_finite(), upper.is_finite()) {
                _ if lower == upper => writeln!(out, " {name} = {lower:?}")?,
                (false, false) => writeln!(out, " {name} free")?,
                (true, false) if lower == 0.0 => {}
                (true, false) => writeln!(out, " {name} >= {lower:?}")?,
                (_, true) => writeln!(out, " {lower:?} <= {name} <= {upper:?}")?,
            }
        }
        self.names.constant.iter().try_for_each(|name| writeln!(out, " {name} = 1.0"))
    }
}
