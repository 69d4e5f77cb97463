//! Model and solution files. What a file is comes from its contents, never from its name.

mod atomic;
mod basis;
mod draft;
mod lp;
mod mps;
mod names;
mod notes;
mod pack;
mod solution;
mod text;
mod unpack;
mod warnings;

use crate::problem::Problem;
use crate::solver::Solver;
use crate::support::error::{Error, ErrorKind, Result, fail};
use std::io::Read;
use std::path::{Path, PathBuf};

/// What a reader is doing, in a message about memory.
const READING: &str = "reading it";
/// How a free row's infinite right-hand side is written. GLPK takes any smaller number for finite, and
/// its presolve then loses the optimum to rounding. An N row would be dropped, and `inf` refused.
const HUGE: f64 = f64::MAX;

/// An error at a line of the file being read, counted from 1.
struct Fault {
    line: usize,
    error: Error,
}

/// Gives an error its line.
trait At<T> {
    fn at(self, line: usize) -> std::result::Result<T, Fault>;
}

impl<T> At<T> for Result<T> {
    fn at(self, line: usize) -> std::result::Result<T, Fault> {
        self.map_err(|error| Fault { line, error })
    }
}

impl Problem {
    /// Reads an MPS, QPS or CPLEX LP file, plain or compressed with gzip, bzip2, xz or zstd.
    /// [`Self::warnings`] then says what was passed over or assumed.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let label = path.as_ref().display().to_string();
        match std::fs::File::open(path) {
            Ok(file) => Self::read_from(file, &label),
            Err(error) => fail!(Io, "{label}: cannot be opened: {error}"),
        }
    }

    /// Reads the same formats from any source. `label` stands for it in messages.
    pub fn read_from(reader: impl Read, label: &str) -> Result<Self> {
        let text = unpack::unpack(reader).and_then(text::from_bytes);
        let text = text.map_err(|error| Error::new(error.kind(), format!("{label}: {error}")))?;
        let read = if lp::is_lp(&text) { lp::read(&text) } else { mps::read(&text) };
        let mut problem = read.map_err(|Fault { line, error }| {
            Error::new(error.kind(), format!("{label}: line {line}: {error}"))
        })?;
        problem.warnings.iter_mut().for_each(|warning| *warning = format!("{label}: {warning}"));
        Ok(problem)
    }

    /// Writes free-format MPS that reads back to the same model, compressed if the name ends in `.gz`,
    /// `.bz2` or `.zst`. The file is replaced atomically. Names that other programs would misread are
    /// respelled, and the objective's constant is a fixed column; comments let our reader undo both.
    pub fn write_mps(&self, path: impl AsRef<Path>) -> Result<()> {
        let writer = mps::Writer::new(self)?;
        atomic::write(path.as_ref(), |out| writer.write(out))
    }

    /// Writes the CPLEX LP format, in the same way as [`Self::write_mps`].
    pub fn write_lp(&self, path: impl AsRef<Path>) -> Result<()> {
        let writer = lp::Writer::new(self)?;
        atomic::write(path.as_ref(), |out| writer.write(out))
    }
}

impl Solver {
    /// For the command: fails if no file could be written at `path`, and leaves nothing behind. Gives the
    /// canonical path of the file that writing would make or replace, and `None` for a stream.
    #[doc(hidden)]
    pub fn check_output(path: &Path) -> Result<Option<PathBuf>> {
        atomic::check(path)
    }

    /// Writes the last result with the names of `problem`, replacing the file atomically.
    pub fn write_solution(&self, problem: &Problem, path: impl AsRef<Path>) -> Result<()> {
        let Some(found) = self.solution() else {
            return Err(Error::new(ErrorKind::OutOfOrder, "there is no solution to write: call solve first"));
        };
        let (cols, rows) = (found.x.len(), found.y.len());
        if (cols, rows) != (problem.num_cols(), problem.num_rows()) {
            fail!(
                InvalidArgument,
                "problem is not the one last solved, which has {cols} columns and {rows} rows"
            );
        }
        atomic::write(path.as_ref(), |out| solution::write(out, problem, self, found))
    }
}
