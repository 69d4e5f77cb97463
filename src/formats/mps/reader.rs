//! What the sections of an MPS file mean.

use super::lines::{Section, Words};
use super::{EXACT_BOUND, FREE_MARK, quadratic};
use crate::formats::draft::{Draft, append, insert};
use crate::formats::notes::Notes;
use crate::formats::text::{finite_number, number, shown};
use crate::formats::warnings::Doubt;
use crate::formats::{At, Fault};
use crate::problem::{Problem, Sense, as_bound};
use crate::support::error::{Result, fail};
use std::collections::HashSet;
use std::num::NonZeroUsize;

const INF: f64 = f64::INFINITY;

#[derive(Clone, Copy)]
enum Row {
    Constraint(usize),
    Objective,
    /// An N row other than the objective.
    Dropped,
}

#[derive(Clone, Copy)]
struct RowData {
    /// `L`, `G` or `E`.
    kind: u8,
    rhs: Option<f64>,
    range: Option<f64>,
    /// The last column with an entry here.
    last_col: Option<usize>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct ColData {
    has_cost: bool,
    pub has_lower: bool,
    /// The line that gave an upper bound.
    pub upper_line: Option<NonZeroUsize>,
}

#[derive(Default)]
pub(super) struct Reader<'a> {
    /// The line being read, counted from 1.
    pub line: usize,
    pub draft: Draft<'a>,
    section: Option<Section>,
    seen: Vec<Section>,
    objective: Option<&'a str>,
    free_rows: HashSet<&'a str>,
    rows: Vec<RowData>,
    pub cols: Vec<ColData>,
    has_offset: bool,
    among_integers: bool,
    /// The first set named in the current section; the others are passed over.
    pub set: Option<&'a str>,
    in_later_set: bool,
    /// The line of a comment `*SENSE:Maximize` before the rows.
    maximize_comment: Option<usize>,
    quadratic: Option<(Section, Vec<quadratic::Entry>)>,
}

impl<'a> Reader<'a> {
    pub fn in_body(&self) -> bool {
        !matches!(self.section, None | Some(Section::Name | Section::End))
            && self.seen.contains(&Section::Rows)
    }

    pub fn has_ended(&self) -> bool {
        self.section == Some(Section::End)
    }

    pub fn pass_over(&mut self, text: &str) {
        self.draft.warnings.add(Doubt::TextAfterEnd, self.line, || {
            format!("{} comes after ENDATA, and is passed over", shown(text.trim()))
        });
    }

    /// Two comments have a meaning: our own for a row's exact bound, and PuLP's for the sense.
    pub fn comment(&mut self, comment: &str) {
        let is_word = |text: &str, word: &str| text.trim().eq_ignore_ascii_case(word);
        if let Some(rest) = comment.strip_prefix(EXACT_BOUND) {
            self.note_far_bound(rest);
        } else if !self.seen.contains(&Section::Rows)
            && comment
                .split_once(':')
                .is_some_and(|(key, value)| is_word(key, "SENSE") && is_word(value, "Maximize"))
        {
            self.maximize_comment = Some(self.line);
        }
    }

    pub fn takes_whole_line(&self) -> bool {
        matches!(self.section, Some(Section::Sense | Section::ObjectiveName))
    }

    pub fn begin(&mut self, section: Section, rest: &'a str) -> Result<()> {
        let after_end = self.seen.contains(&Section::End);
        match section {
            Section::Unsupported(what) => fail!(Unsupported, "{what} are not supported"),
            Section::Qsection if !rest.is_empty() && self.objective != Some(rest) => {
                fail!(
                    Unsupported,
                    "QSECTION {} is not for the objective, and quadratic constraints are not supported",
                    shown(rest)
                )
            }
            Section::Quadobj | Section::Qmatrix | Section::Qsection => {
                if self.quadratic.replace((section, Vec::new())).is_some() {
                    fail!(Format, "this is a second quadratic section");
                }
            }
            // Q may follow the first ENDATA, under a NAME line of its own.
            Section::Name if self.has_ended() => return Ok(()),
            Section::Name | Section::End if after_end => {}
            _ if after_end => fail!(Format, "another model begins after ENDATA"),
            _ if self.seen.contains(&section) => fail!(Format, "this section has come before"),
            Section::ObjectiveName if self.seen.contains(&Section::Rows) => {
                fail!(Format, "OBJNAME must come before ROWS")
            }
            Section::Name => self.draft.name = rest.strip_suffix(FREE_MARK).unwrap_or(rest).trim_end(),
            Section::Rows | Section::Sense | Section::ObjectiveName => {}
            _ if !self.seen.contains(&Section::Rows) => fail!(Format, "ROWS must come before this section"),
            _ => self.check_objective()?,
        }
        (self.section, self.set, self.in_later_set) = (Some(section), None, false);
        if !self.seen.contains(&section) {
            self.seen.push(section);
        }
        if self.takes_whole_line() && !rest.is_empty() { self.setting(rest) } else { Ok(()) }
    }

    fn check_objective(&self) -> Result<()> {
        match self.objective {
            Some(name) if !self.free_rows.contains(name) => {
                fail!(Format, "OBJNAME {} is not among the N rows", shown(name))
            }
            _ => Ok(()),
        }
    }

    /// The value of OBJSENSE or OBJNAME.
    pub fn setting(&mut self, value: &'a str) -> Result<()> {
        match (self.section.replace(Section::Name), value.to_ascii_uppercase().as_str()) {
            (Some(Section::ObjectiveName), _) => self.objective = Some(value),
            (_, "MIN" | "MINIMIZE" | "MINIMISE") => self.draft.sense = Sense::Minimize,
            (_, "MAX" | "MAXIMIZE" | "MAXIMISE") => self.draft.sense = Sense::Maximize,
            _ => fail!(Format, "OBJSENSE is {}, but must be MIN or MAX", shown(value)),
        }
        Ok(())
    }

    pub fn data(&mut self, fields: &Words<'a>) -> Result<()> {
        let words = fields.as_slice();
        // A word that begins with $ starts a comment, unless it is a name.
        let is_comment = |word: &&str| {
            word.starts_with('$') && self.row(word).is_err() && self.draft.cols.find(word).is_none()
        };
        let words = &words[..words.iter().skip(2).position(is_comment).map_or(words.len(), |at| at + 2)];
        match (self.section, words) {
            (Some(Section::Rows), &[kind, name]) => self.declare_row(kind, name),
            (Some(Section::Columns), &([_, marker, kind] | [marker, kind]))
                if marker.eq_ignore_ascii_case("'MARKER'") =>
            {
                self.marker(kind)
            }
            (Some(Section::Columns), _)
                if fields.repeats_name && matches!(words.len(), 2 | 4) && !self.cols.is_empty() =>
            {
                self.entries(self.draft.cols.get(self.cols.len() - 1), words)
            }
            (Some(Section::Columns), [col, pairs @ ..]) if matches!(pairs.len(), 2 | 4) => {
                self.entries(col, pairs)
            }
            (Some(Section::Rhs | Section::Ranges), _) if (2..=5).contains(&words.len()) => {
                self.row_values(words)
            }
            (Some(Section::Bounds), [kind, rest @ ..]) if (1..=3).contains(&rest.len()) => {
                self.bound(kind, rest)
            }
            (Some(Section::Quadobj | Section::Qmatrix | Section::Qsection), [first, pairs @ ..])
                if matches!(pairs.len(), 2 | 4) =>
            {
                for pair in pairs.chunks(2) {
                    let entry = quadratic::Entry {
                        cols: [self.col(first)?, self.col(pair[0])?],
                        value: finite_number(pair[1])?,
                        line: self.line,
                    };
                    if let Some((_, entries)) = &mut self.quadratic {
                        append(entries, entry)?;
                    }
                }
                Ok(())
            }
            (section, _) => {
                let expected = match section {
                    None => "NAME or ROWS to begin an MPS file, or Minimize or Maximize to begin an LP file",
                    Some(Section::Rows) => "a row's type and name",
                    Some(Section::Columns) => "a column's name, and one or two rows each with a value",
                    Some(Section::Rhs | Section::Ranges) => {
                        "a set's name, and one or two rows each with a value"
                    }
                    Some(Section::Bounds) => "a bound's type, set, column and value",
                    Some(Section::Quadobj | Section::Qmatrix | Section::Qsection) => {
                        "two columns and a value"
                    }
                    _ => "a section's keyword",
                };
                fail!(Format, "expected {expected}, but found {}", shown(&words.join(" ")))
            }
        }
    }

    fn declare_row(&mut self, kind: &str, name: &'a str) -> Result<()> {
        if self.row(name).is_ok() {
            fail!(Format, "row {} is declared twice", shown(name));
        }
        match *kind.to_ascii_uppercase().as_bytes() {
            [b'N'] => {
                insert(&mut self.free_rows, name)?;
                if *self.objective.get_or_insert(name) != name {
                    self.draft.warnings.add(Doubt::DroppedRow, self.line, || {
                        format!("the N row {} is not the objective, and is dropped", shown(name))
                    });
                }
                Ok(())
            }
            [kind @ (b'L' | b'G' | b'E')] => {
                append(&mut self.rows, RowData { kind, rhs: None, range: None, last_col: None })?;
                let row = self.draft.add_row(name)?;
                self.update_row(row)
            }
            _ => fail!(Format, "row type {} is not N, L, G or E", shown(kind)),
        }
    }

    fn row(&self, name: &str) -> Result<Row> {
        match self.draft.rows.find(name) {
            Some(row) => Ok(Row::Constraint(row)),
            None if !self.free_rows.contains(name) => fail!(Format, "row {} is not in ROWS", shown(name)),
            None => Ok(if self.objective == Some(name) { Row::Objective } else { Row::Dropped }),
        }
    }

    /// The column of this name. Writers leave one without cost and entries out of COLUMNS.
    pub fn col(&mut self, name: &'a str) -> Result<usize> {
        let col = self.draft.col(name)?;
        if col == self.cols.len() {
            append(&mut self.cols, ColData::default())?;
            self.draft.warnings.add(Doubt::UndeclaredColumn, self.line, || {
                format!(
                    "column {} is not in COLUMNS, so it is added with no cost and no entries in A",
                    shown(name)
                )
            });
        }
        Ok(col)
    }

    fn marker(&mut self, kind: &str) -> Result<()> {
        match kind.to_ascii_uppercase().as_str() {
            "'INTORG'" => self.among_integers = true,
            "'INTEND'" => self.among_integers = false,
            _ => fail!(Unsupported, "marker {} is not supported", shown(kind)),
        }
        Ok(())
    }

    fn entries(&mut self, name: &'a str, pairs: &[&str]) -> Result<()> {
        let col = self.draft.col(name)?;
        if col == self.cols.len() {
            append(&mut self.cols, ColData::default())?;
            self.draft.integer[col] = self.among_integers;
        } else if col + 1 < self.cols.len() {
            fail!(Format, "column {} has come before; a column's lines must be together", shown(name));
        }
        for pair in pairs.chunks(2) {
            let (row, value) = (self.row(pair[0])?, finite_number(pair[1])?);
            let repeated = match row {
                Row::Constraint(row) => {
                    self.draft.add_entry(row, col, value)?;
                    self.rows[row].last_col.replace(col) == Some(col)
                }
                Row::Objective => {
                    self.draft.model.cost[col] = value;
                    std::mem::replace(&mut self.cols[col].has_cost, true)
                }
                Row::Dropped => false,
            };
            if repeated {
                fail!(Format, "column {} has a second entry in row {}", shown(name), shown(pair[0]));
            }
        }
        Ok(())
    }

    /// Whether a line of this set counts. A line without a set's name is in the set of the line before.
    pub fn in_first_set(&mut self, set: &[&'a str], section: &'static str) -> bool {
        let Some(&name) = set.first() else { return !self.in_later_set };
        let first = *self.set.get_or_insert(name);
        self.in_later_set = first != name;
        if self.in_later_set {
            self.draft.warnings.add(Doubt::SetPassedOver(section), self.line, || {
                format!(
                    "this line of the {section} set {} is passed over, since only the first set, {}, counts",
                    shown(name),
                    shown(first)
                )
            });
        }
        !self.in_later_set
    }

    fn row_values(&mut self, words: &[&'a str]) -> Result<()> {
        let (set, pairs) = words.split_at(words.len() % 2);
        let is_range = self.section == Some(Section::Ranges);
        let counts = self.in_first_set(set, if is_range { "RANGES" } else { "RHS" });
        for pair in pairs.chunks(2) {
            let repeated = match (self.row(pair[0])?, number(pair[1])?) {
                (Row::Constraint(row), value) if counts => {
                    let data = &mut self.rows[row];
                    let before = if is_range { &mut data.range } else { &mut data.rhs }.replace(value);
                    self.update_row(row)?;
                    before.is_some()
                }
                (Row::Objective, _) if counts && !is_range => {
                    self.draft.model.offset = 0.0 - finite_number(pair[1])?;
                    std::mem::replace(&mut self.has_offset, true)
                }
                (Row::Objective, _) if counts => {
                    self.draft.warnings.add(Doubt::IgnoredRange, self.line, || {
                        "the objective's range is passed over".into()
                    });
                    false
                }
                _ => false,
            };
            if repeated {
                fail!(Format, "row {} has a second value in this section", shown(pair[0]));
            }
        }
        Ok(())
    }

    fn update_row(&mut self, row: usize) -> Result<()> {
        let RowData { kind, rhs, range, .. } = self.rows[row];
        let rhs = as_bound(rhs.unwrap_or(0.0));
        let (below, above) = match (kind, range) {
            (b'L', _) => (range.map_or(INF, f64::abs), 0.0),
            (b'G', _) => (0.0, range.map_or(INF, f64::abs)),
            (_, range) => range.map_or((0.0, 0.0), |range| ((-range).max(0.0), range.max(0.0))),
        };
        let side = |reach: f64| if reach.is_infinite() { reach } else { rhs + reach };
        self.draft.set_row_bounds(row, side(-below), side(above))
    }

    /// Takes `row value` for the bound that the row's range gave, if they agree but for rounding.
    fn note_far_bound(&mut self, comment: &str) {
        let Some((name, value)) = comment.trim().split_once(' ') else { return };
        if let (Some(row), Ok(value)) = (self.draft.rows.find(name), finite_number(value)) {
            let model = &mut self.draft.model;
            let far = if self.rows[row].kind == b'G' {
                &mut model.row_upper[row]
            } else {
                &mut model.row_lower[row]
            };
            if self.rows[row]
                .range
                .is_some_and(|range| (value - *far).abs() <= f64::EPSILON * range.abs().min(2.0 * far.abs()))
            {
                *far = value;
            }
        }
    }

    fn check_ended(&self) -> Result<()> {
        match self.section {
            Some(Section::End) => Ok(()),
            None => fail!(Format, "the file holds no model"),
            _ => fail!(Format, "the file ends without ENDATA, so it may be cut short"),
        }
    }

    pub fn finish(mut self, notes: Notes<'_>) -> std::result::Result<Problem, Fault> {
        let last_line = self.line.max(1);
        self.check_ended().at(last_line)?;
        self.complete_bounds();
        self.draft.objective_name = self.objective.unwrap_or_default();
        if let Some(line) = self.maximize_comment.filter(|_| !self.seen.contains(&Section::Sense)) {
            self.draft.sense = Sense::Maximize;
            self.draft.warnings.add(Doubt::SenseInComment, line, || {
                "the comment *SENSE:Maximize, which PuLP writes, makes this a maximization".into()
            });
        }
        if let Some((section, entries)) = self.quadratic {
            quadratic::add_to(&mut self.draft, section, entries)?;
        }
        self.draft.finish(notes).at(last_line)
    }
}
