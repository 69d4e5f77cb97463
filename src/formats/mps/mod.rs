//! MPS and QPS, fixed and free, by the rules that CPLEX documents.

mod bounds;
mod lines;
mod quadratic;
mod reader;
pub(super) mod writer;

pub(super) use writer::Writer;

use super::notes::Notes;
use super::{At, Fault};
use crate::problem::Problem;
use crate::support::error::{Error, ErrorKind};
use lines::{Line, Words, classify};
use reader::Reader;

/// The word after the model's name that tells COIN-OR's reader not to look for fixed format.
const FREE_MARK: &str = " FREE";
/// The comment that gives a ranged row's far bound when no range reproduces its last bit.
const EXACT_BOUND: &str = "FARBOUND ";

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    Free,
    Fixed,
}

/// Free format reads every file without spaces or blanks in its names. Where it fails, fixed format is
/// tried, and of two faults the later one is reported.
pub(super) fn read(text: &str) -> Result<Problem, Fault> {
    read_as(text, Layout::Free).or_else(|free| match free.error.kind() {
        ErrorKind::OutOfMemory | ErrorKind::TooLarge => Err(free),
        _ => read_as(text, Layout::Fixed).map_err(|fixed| if fixed.line > free.line { fixed } else { free }),
    })
}

fn read_as(text: &str, layout: Layout) -> Result<Problem, Fault> {
    let mut reader = Reader::default();
    for line in text.lines() {
        reader.line += 1;
        match classify(line, reader.in_body()) {
            Line::Blank => Ok(()),
            Line::Comment(comment) => {
                reader.comment(comment);
                Ok(())
            }
            Line::Data if reader.has_ended() => {
                reader.pass_over(line);
                Ok(())
            }
            Line::Header(section, rest) => reader.begin(section, rest),
            Line::Data if reader.takes_whole_line() => reader.setting(line.trim()),
            Line::Data => {
                match if layout == Layout::Fixed { Words::fixed(line) } else { Some(Words::free(line)) } {
                    Some(words) => reader.data(&words),
                    None => Err(Error::new(
                        ErrorKind::Format,
                        "names with spaces need fixed format, and this line leaves its columns",
                    )),
                }
            }
        }
        .at(reader.line)?;
    }
    reader.finish(Notes::of(text))
}
