//! The comments that end a written model. To other programs the file is an equivalent model, with plainer
//! names and a column for the objective's constant. By these notes, our readers get the original back.
//!
//! ```text
//! * qnipm: constant objective_constant
//! * qnipm: column _name name
//! * qnipm: row a_b a\u{20}b
//! ```

use super::READING;
use super::names::{BYTES_PER_NAME, WrittenNames};
use crate::problem::{NameList, Problem};
use crate::support::error::Result;
use crate::support::memory;
use std::collections::{HashMap, HashSet};
use std::io::{self, Write};

const TAG: &str = "qnipm:";
/// A name goes on in another note after this many bytes. Clp takes the rest of a long comment for data.
const PIECE: usize = 200;

/// Writes the notes, as comments that begin with `mark`.
pub(super) fn write(
    out: &mut dyn Write,
    mark: char,
    problem: &Problem,
    names: &WrittenNames,
) -> io::Result<()> {
    if let Some(name) = &names.constant {
        writeln!(out, "{mark} {TAG} constant {name}")?;
    }
    let kinds = [("column", &problem.col_names, &names.cols), ("row", &problem.row_names, &names.rows)];
    for (kind, given, written) in kinds {
        for (given, written) in given.iter().zip(written).filter(|(given, written)| given != written) {
            let mut piece = String::new();
            for (at, c) in given.char_indices() {
                if c.is_whitespace() || c.is_control() || c == '\\' {
                    piece.extend(c.escape_unicode());
                } else {
                    piece.push(c);
                }
                if piece.len() >= PIECE || at + c.len_utf8() == given.len() {
                    writeln!(out, "{mark} {TAG} {kind} {written} {piece}")?;
                    piece.clear();
                }
            }
        }
    }
    Ok(())
}

/// The lines of a file's notes. One that does not fit the model, as after an edit, is a mere comment.
#[derive(Clone, Copy)]
pub(super) struct Notes<'a>(&'a str);

impl<'a> Notes<'a> {
    /// The notes that stand just before the last line of `text`.
    pub fn of(text: &'a str) -> Self {
        let body = text.trim_end().rsplit_once('\n').map_or("", |(body, _)| body);
        let lines = body.rsplit('\n').take_while(|line| line.trim().is_empty() || words(line).is_some());
        let len: usize = lines.map(|line| line.len() + 1).sum();
        Self(&body[body.len().saturating_sub(len)..])
    }

    /// The two words that follow `kind` in each of its notes.
    fn of_kind(self, kind: &str) -> impl Iterator<Item = [&'a str; 2]> {
        self.0.lines().filter_map(words).filter(move |words| words[0] == kind).map(|[_, rest @ ..]| rest)
    }

    /// The name of the column that stands for the objective's constant.
    pub fn constant(self) -> Option<&'a str> {
        self.of_kind("constant").map(|[name, _]| name).next()
    }

    /// Puts back the names of a `kind`, which is "column" or "row".
    pub fn restore(self, kind: &str, names: &mut NameList) -> Result<()> {
        let count = self.of_kind(kind).count();
        if count == 0 {
            return Ok(());
        }
        memory::require(2 * self.0.len() + BYTES_PER_NAME * (names.len() + count), f64::INFINITY, READING)?;
        let mut escaped: HashMap<&str, String> = HashMap::new();
        self.of_kind(kind).for_each(|[written, piece]| escaped.entry(written).or_default().push_str(piece));
        let given: Vec<_> = names.iter().map(|name| unescaped(escaped.get(name)?)).collect();
        let mut used: HashSet<&str> = names.iter().collect();
        let restored = names
            .iter()
            .zip(&given)
            .map(|(name, given)| given.as_deref().filter(|given| used.insert(given)).unwrap_or(name));
        *names = restored.collect();
        Ok(())
    }
}

/// The three words of a note, of which the last may be empty.
fn words(line: &str) -> Option<[&str; 3]> {
    let mut words = line.trim_start().strip_prefix(['*', '\\'])?.split_whitespace();
    (words.next()? == TAG).then(|| std::array::from_fn(|_| words.next().unwrap_or("")))
}

/// `None` unless this gives a name that a file could have held.
fn unescaped(text: &str) -> Option<String> {
    let mut parts = text.split("\\u{");
    let mut name = parts.next()?.to_owned();
    for part in parts {
        let (code, rest) = part.split_once('}')?;
        let c = char::from_u32(u32::from_str_radix(code, 16).ok()?)?;
        name.push(Some(c).filter(|c| !matches!(c, '\0' | '\t' | '\n' | '\r'))?);
        name.push_str(rest);
    }
    Some(name).filter(|name| !name.is_empty())
}
