//! What a problem carries for files and messages alone: names, and the marks of integer columns.

use super::{NameList, Problem, check_length};
use crate::support::error::{Result, fail};
use std::collections::HashSet;

impl Problem {
    /// A column's name, if the columns have names.
    pub fn col_name(&self, col: usize) -> Option<&str> {
        self.col_names.get(col)
    }

    /// A row's name, if the rows have names.
    pub fn row_name(&self, row: usize) -> Option<&str> {
        self.row_names.get(row)
    }

    /// Names every column. The names must differ, and none may be empty or hold a control character.
    pub fn set_col_names(&mut self, names: &[impl AsRef<str>]) -> Result<()> {
        self.col_names = checked_names(names, self.num_cols())?;
        self.col_numbering = Numbering::default();
        Ok(())
    }

    /// Names every row, as [`Self::set_col_names`] does the columns.
    pub fn set_row_names(&mut self, names: &[impl AsRef<str>]) -> Result<()> {
        self.row_names = checked_names(names, self.num_rows())?;
        self.row_numbering = Numbering::default();
        Ok(())
    }

    /// For each column, whether it is marked as integer.
    pub fn integrality(&self) -> Vec<bool> {
        let mut marks = vec![false; self.num_cols()];
        self.integer_cols.iter().for_each(|&col| marks[col] = true);
        marks
    }

    /// Marks the integer columns. Files keep the marks, and a solve refuses a problem that has any unless
    /// the option `relax_integrality` is on.
    pub fn set_integrality(&mut self, is_integer: &[bool]) -> Result<()> {
        check_length("is_integer", is_integer.len(), self.num_cols())?;
        self.integer_cols = (0..is_integer.len()).filter(|&col| is_integer[col]).collect();
        Ok(())
    }

    /// A column as messages show it.
    pub(crate) fn describe_col(&self, col: usize) -> String {
        self.col_name(col).map_or_else(|| format!("column {col}"), |name| format!("column {name:?}"))
    }

    /// A row as messages show it.
    pub(crate) fn describe_row(&self, row: usize) -> String {
        self.row_name(row).map_or_else(|| format!("row {row}"), |name| format!("row {name:?}"))
    }
}

fn checked_names(names: &[impl AsRef<str>], needed: usize) -> Result<NameList> {
    check_length("names", names.len(), needed)?;
    let mut used = HashSet::new();
    for (k, name) in names.iter().map(AsRef::as_ref).enumerate() {
        if name.is_empty() || name.contains(char::is_control) {
            fail!(InvalidArgument, "names[{k}] is {name:?}, which is empty or has a control character");
        }
        if !used.insert(name) {
            fail!(InvalidArgument, "names[{k}] is {name:?}, which an earlier one is too");
        }
    }
    Ok(names.iter().collect())
}

/// Gives names to new rows or columns. It must be replaced whenever their names change in another way.
#[derive(Clone, Default)]
pub(crate) struct Numbering {
    /// The next number to try, and the names that a number could clash with, once they have been looked for.
    known: Option<(usize, HashSet<String>)>,
}

impl Numbering {
    /// Where there are names, adds `count` more: `prefix` with the next numbers that give unused ones.
    pub(super) fn extend(&mut self, names: &mut NameList, count: usize, prefix: &str) {
        let len = names.len();
        if len == 0 {
            return;
        }
        let (next, used) = self.known.get_or_insert_with(|| {
            let may_clash = |name: &&str| {
                name.strip_prefix(prefix)
                    .and_then(|number| number.parse().ok())
                    .is_some_and(|number: usize| number >= len)
            };
            (len, names.iter().filter(may_clash).map(str::to_owned).collect())
        });
        while names.len() < len + count {
            let name = format!("{prefix}{next}");
            if !used.contains(&name) {
                names.push(&name);
            }
            *next += 1;
        }
    }
}
