//! The one error type. Its message names the cause and the place.

use crate::support::control::Stop;

/// What went wrong, for programs. The message is for people.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument, or one of its entries, is not valid.
    InvalidArgument,
    /// An option's name or value is not valid.
    InvalidOption,
    /// The call needs another call to come first.
    OutOfOrder,
    /// A file could not be opened, read or written.
    Io,
    /// A file's contents are not a valid model.
    Format,
    /// The model has something that is not solved here, such as integer columns.
    Unsupported,
    /// The objective is not convex (not concave, when maximizing).
    NotConvex,
    /// The memory needed is more than the machine or the `memory_limit` option allows.
    OutOfMemory,
    /// The input is past one of the stated size limits.
    TooLarge,
    /// One of the caller's callbacks failed.
    Callback,
    /// A fault in this library.
    Internal,
}

/// A failed call.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    stop: Option<Stop>,
}

/// The result of every fallible call.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Whether something did not fit, so that another way might still do.
    pub(crate) fn is_lack_of_room(&self) -> bool {
        matches!(self.kind(), ErrorKind::OutOfMemory | ErrorKind::TooLarge)
    }

    /// An error with this kind and message, for a callback to return.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), stop: None }
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Carries a time limit or an interruption up from deep in a solve, which turns it into a status.
    pub(crate) fn stopped(stop: Stop) -> Self {
        Self { stop: Some(stop), ..Self::new(ErrorKind::Internal, "the solve was stopped") }
    }

    /// The stop that this stands for, if it is no failure.
    pub(crate) fn stop(&self) -> Option<Stop> {
        self.stop
    }
}

/// Returns early with an error: `fail!(InvalidArgument, "c[{j}] is NaN")`.
macro_rules! fail {
    ($kind:ident, $($message:tt)+) => {
        return Err($crate::support::error::Error::new($crate::support::error::ErrorKind::$kind, format!($($message)+)))
    };
}
pub(crate) use fail;
