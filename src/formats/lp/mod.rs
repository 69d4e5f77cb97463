//! The CPLEX LP format, with quadratic objectives.

mod parser;
mod survey;
mod tokens;
mod words;
mod writer;

pub(super) use writer::Writer;

use super::draft::Draft;
use super::notes::Notes;
use super::{At, Fault};
use crate::problem::Problem;
use crate::support::error::{Error, ErrorKind};
use tokens::{Kind, Section, Spelling, Tokens, keyword};

/// The comment before a row that only holds the upper bound of the row before it.
const UPPER_SIDE: &str = " The upper bound of the row above";

/// Whether `text` is an LP file, in CPLEX's format or in lp_solve's.
pub(super) fn is_lp(text: &str) -> bool {
    text.trim_start().starts_with('\\') || opens_objective(text).is_some() || is_lp_solve(text)
}

/// The kind of the first token, if it is a word such as `max`.
fn opens_objective(text: &str) -> Option<Kind> {
    let first = Tokens::new(text, Spelling::Split).next().ok()?;
    matches!(keyword(first.text, ""), Some((Section::Objective(_), _))).then_some(first.kind)
}

/// lp_solve's files begin with a comment as in C, or with `max:` or `min:` and end statements in `;`.
fn is_lp_solve(text: &str) -> bool {
    ["/*", "//"].iter().any(|comment| text.trim_start().starts_with(comment))
        || opens_objective(text) == Some(Kind::Label) && text.contains(';')
}

pub(super) fn read(text: &str) -> Result<Problem, Fault> {
    if is_lp_solve(text) {
        let message = "this is lp_solve's own LP format, and only CPLEX's is read; lp_solve -parse FILE -wfmps OUTPUT converts it";
        return Err(Error::new(ErrorKind::Format, message)).at(1);
    }
    let notes = Notes::of(text);
    // Most files have no ambiguous word, and need no survey. The parser fails at the first that it meets.
    match parser::parse(Tokens::new(text, Spelling::Undecided), Draft::default(), notes) {
        Err(fault) if !matches!(fault.error.kind(), ErrorKind::OutOfMemory | ErrorKind::TooLarge) => {}
        outcome => return outcome,
    }
    let mut draft = Draft::default();
    let names = survey::names(text, &mut draft.warnings)?;
    parser::parse(Tokens::new(text, Spelling::Names(&names)), draft, notes)
}
