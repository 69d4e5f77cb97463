//! The names that a writer gives to rows and columns.

use crate::problem::{NameList, Problem};
use crate::support::error::Result;
use crate::support::memory;
use std::borrow::Cow;
use std::collections::HashSet;

/// Bytes for a name apart from its text: a string, its allocation and its place in a hash table.
pub(super) const BYTES_PER_NAME: usize = 128;
/// The most bytes of a name that Clp takes in an MPS file. It crashes on more.
const LONGEST_NAME: usize = 159;
/// A longer name is cut to this, which leaves room for the ending that makes it unique.
const CUT_NAME: usize = 140;

/// A format's spelling of a name, which every reader of that format takes for one name.
pub(super) type Spelling = fn(&str) -> Cow<'_, str>;

/// The names in a written model.
pub(super) struct WrittenNames {
    pub cols: Vec<String>,
    pub rows: Vec<String>,
    /// The column, fixed at 1, whose cost is the objective's constant. The readers agree on no other form:
    /// GLPK turns the sign of MPS's, and in an LP file Clp does so too, and Gurobi sees a name.
    pub constant: Option<String>,
}

impl WrittenNames {
    pub fn new(problem: &Problem, spelling: Spelling) -> Result<Self> {
        require_room(problem)?;
        let cols =
            written_names(&problem.col_names, problem.num_cols(), "x", |name| respelled(name, spelling));
        let rows =
            written_names(&problem.row_names, problem.num_rows(), "r", |name| respelled(name, spelling));
        let constant = (problem.model.offset != 0.0).then(|| name_apart_from("objective_constant", &cols));
        Ok(Self { cols, rows, constant })
    }
}

/// Checks that there is room for copies of the names.
pub(super) fn require_room(problem: &Problem) -> Result<()> {
    let text = problem.col_names.text_len() + problem.row_names.text_len();
    let bytes = 2 * text + BYTES_PER_NAME * (problem.num_cols() + problem.num_rows());
    memory::require(bytes, f64::INFINITY, "writing the file")
}

/// `name`, or a name like it that is not among `others`.
pub(super) fn name_apart_from<'a>(name: &str, others: impl IntoIterator<Item = &'a String>) -> String {
    let alike: HashSet<&str> =
        others.into_iter().map(String::as_str).filter(|other| other.starts_with(name)).collect();
    unused_name(name.into(), 0, |name| alike.contains(name))
}

/// `name`, or if that is used, `name` with an underscore and perhaps a number after it. Numbers count
/// from `position`, so that many equal names do not try the same ones.
pub(super) fn unused_name(name: String, position: usize, is_used: impl Fn(&str) -> bool) -> String {
    let numbered = (position..).map(|number| format!("{name}_{number}"));
    let mut candidates = [name.clone(), format!("{name}_")].into_iter().chain(numbered);
    candidates.find(|name| !is_used(name)).expect("the candidates never end")
}

/// `name` in this spelling and short enough, if that changes it.
pub(super) fn respelled(name: &str, spelling: Spelling) -> Option<String> {
    let plain = spelling(name);
    if plain.len() > LONGEST_NAME {
        return Some(plain.char_indices().take_while(|&(at, _)| at < CUT_NAME).map(|(_, c)| c).collect());
    }
    (plain != name).then(|| plain.into_owned())
}

/// The given names, or numbered ones. `respell` gives the replacement for a name that the format
/// cannot hold, which is then made unique.
pub(super) fn written_names(
    given: &NameList,
    count: usize,
    prefix: &str,
    respell: impl Fn(&str) -> Option<String>,
) -> Vec<String> {
    if given.is_empty() {
        return (0..count).map(|k| format!("{prefix}{k}")).collect();
    }
    let mut used: Option<HashSet<String>> = None;
    let written = |(position, name): (usize, &str)| {
        let Some(name) = respell(name) else { return name.to_owned() };
        let used = used.get_or_insert_with(|| given.iter().map(str::to_owned).collect());
        let name = unused_name(name, position, |name| used.contains(name));
        used.insert(name.clone());
        name
    };
    given.iter().enumerate().map(written).collect()
}
