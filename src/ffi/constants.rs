//! The named integers of the C API, their names, and the version.

use crate::solver::Status;
use crate::support::error::ErrorKind;
use crate::support::limits::INFINITE_BOUND;
use std::ffi::c_char;

/// Changes when the ABI does; it is the number in the soname.
pub const QNIPM_VERSION_MAJOR: i32 = 1;
/// Changes when something is added.
pub const QNIPM_VERSION_MINOR: i32 = 2;
/// Changes with fixes.
pub const QNIPM_VERSION_PATCH: i32 = 0;

/// A bound of this magnitude or more is infinite, as is an IEEE infinity.
pub const QNIPM_INFINITY: f64 = 1e20;

const _: () = {
    const fn is(text: &str, number: i32) -> bool {
        matches!(i32::from_str_radix(text, 10), Ok(parsed) if parsed == number)
    }
    assert!(is(env!("CARGO_PKG_VERSION_MAJOR"), QNIPM_VERSION_MAJOR));
    assert!(is(env!("CARGO_PKG_VERSION_MINOR"), QNIPM_VERSION_MINOR));
    assert!(is(env!("CARGO_PKG_VERSION_PATCH"), QNIPM_VERSION_PATCH));
    assert!(QNIPM_INFINITY == INFINITE_BOUND);
};

/// Success, from a function or from a callback.
pub const QNIPM_OK: i32 = 0;
/// An argument, or one of its entries, is not valid.
pub const QNIPM_ERROR_INVALID_ARGUMENT: i32 = 1;
/// An option's name or value is not valid.
pub const QNIPM_ERROR_INVALID_OPTION: i32 = 2;
/// The call needs another call to come first, or its handle is in use.
pub const QNIPM_ERROR_OUT_OF_ORDER: i32 = 3;
/// A file could not be opened, read or written.
pub const QNIPM_ERROR_IO: i32 = 4;
/// A file's contents are not a valid model.
pub const QNIPM_ERROR_FORMAT: i32 = 5;
/// The model has something that is not solved here, such as integer columns.
pub const QNIPM_ERROR_UNSUPPORTED: i32 = 6;
/// The objective is not convex (not concave, when maximizing).
pub const QNIPM_ERROR_NOT_CONVEX: i32 = 7;
/// The memory needed is more than the machine or the memory_limit option allows.
pub const QNIPM_ERROR_OUT_OF_MEMORY: i32 = 8;
/// The input is past one of the stated size limits.
pub const QNIPM_ERROR_TOO_LARGE: i32 = 9;
/// One of the caller's callbacks failed.
pub const QNIPM_ERROR_CALLBACK: i32 = 10;
/// A fault in this library.
pub const QNIPM_ERROR_INTERNAL: i32 = 11;

/// No solve has finished.
pub const QNIPM_STATUS_NOT_SOLVED: i32 = 0;
/// The answer meets the tolerance on the original data.
pub const QNIPM_STATUS_OPTIMAL: i32 = 1;
/// No point meets the bounds.
pub const QNIPM_STATUS_INFEASIBLE: i32 = 2;
/// There is a feasible point, and a ray along which the objective improves without end.
pub const QNIPM_STATUS_UNBOUNDED: i32 = 3;
/// The answer misses the tolerance, by a factor of at most 1000.
pub const QNIPM_STATUS_NEAR_OPTIMAL: i32 = 4;
/// The max_iterations option was reached.
pub const QNIPM_STATUS_ITERATION_LIMIT: i32 = 5;
/// The time_limit option was reached.
pub const QNIPM_STATUS_TIME_LIMIT: i32 = 6;
/// The caller stopped the solve.
pub const QNIPM_STATUS_INTERRUPTED: i32 = 7;
/// Every strategy failed.
pub const QNIPM_STATUS_NUMERICAL_FAILURE: i32 = 8;

pub(super) fn error_code(kind: ErrorKind) -> i32 {
    match kind {
        ErrorKind::InvalidArgument => QNIPM_ERROR_INVALID_ARGUMENT,
        ErrorKind::InvalidOption => QNIPM_ERROR_INVALID_OPTION,
        ErrorKind::OutOfOrder => QNIPM_ERROR_OUT_OF_ORDER,
        ErrorKind::Io => QNIPM_ERROR_IO,
        ErrorKind::Format => QNIPM_ERROR_FORMAT,
        ErrorKind::Unsupported => QNIPM_ERROR_UNSUPPORTED,
        ErrorKind::NotConvex => QNIPM_ERROR_NOT_CONVEX,
        ErrorKind::OutOfMemory => QNIPM_ERROR_OUT_OF_MEMORY,
        ErrorKind::TooLarge => QNIPM_ERROR_TOO_LARGE,
        ErrorKind::Callback => QNIPM_ERROR_CALLBACK,
        ErrorKind::Internal => QNIPM_ERROR_INTERNAL,
    }
}

pub(super) fn status_code(status: Status) -> i32 {
    match status {
        Status::NotSolved => QNIPM_STATUS_NOT_SOLVED,
        Status::Optimal => QNIPM_STATUS_OPTIMAL,
        Status::Infeasible => QNIPM_STATUS_INFEASIBLE,
        Status::Unbounded => QNIPM_STATUS_UNBOUNDED,
        Status::NearOptimal => QNIPM_STATUS_NEAR_OPTIMAL,
        Status::IterationLimit => QNIPM_STATUS_ITERATION_LIMIT,
        Status::TimeLimit => QNIPM_STATUS_TIME_LIMIT,
        Status::Interrupted => QNIPM_STATUS_INTERRUPTED,
        Status::NumericalFailure => QNIPM_STATUS_NUMERICAL_FAILURE,
    }
}

/// The version of the library that is running, such as "1.2.0". The string is never freed.
#[unsafe(no_mangle)]
pub extern "C" fn qnipm_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The name of an error code, such as "invalid_argument"; "unknown" for any other number. The
/// string is never freed.
#[unsafe(no_mangle)]
pub extern "C" fn qnipm_error_name(code: i32) -> *const c_char {
    let name = match code {
        QNIPM_OK => c"ok",
        QNIPM_ERROR_INVALID_ARGUMENT => c"invalid_argument",
        QNIPM_ERROR_INVALID_OPTION => c"invalid_option",
        QNIPM_ERROR_OUT_OF_ORDER => c"out_of_order",
        QNIPM_ERROR_IO => c"io",
        QNIPM_ERROR_FORMAT => c"format",
        QNIPM_ERROR_UNSUPPORTED => c"unsupported",
        QNIPM_ERROR_NOT_CONVEX => c"not_convex",
        QNIPM_ERROR_OUT_OF_MEMORY => c"out_of_memory",
        QNIPM_ERROR_TOO_LARGE => c"too_large",
        QNIPM_ERROR_CALLBACK => c"callback",
        QNIPM_ERROR_INTERNAL => c"internal",
        _ => c"unknown",
    };
    name.as_ptr()
}

/// The name of a status, such as "near_optimal"; "unknown" for any other number. The string is
/// never freed.
#[unsafe(no_mangle)]
pub extern "C" fn qnipm_status_name(status: i32) -> *const c_char {
    let name = match status {
        QNIPM_STATUS_NOT_SOLVED => c"not_solved",
        QNIPM_STATUS_OPTIMAL => c"optimal",
        QNIPM_STATUS_INFEASIBLE => c"infeasible",
        QNIPM_STATUS_UNBOUNDED => c"unbounded",
        QNIPM_STATUS_NEAR_OPTIMAL => c"near_optimal",
        QNIPM_STATUS_ITERATION_LIMIT => c"iteration_limit",
        QNIPM_STATUS_TIME_LIMIT => c"time_limit",
        QNIPM_STATUS_INTERRUPTED => c"interrupted",
        QNIPM_STATUS_NUMERICAL_FAILURE => c"numerical_failure",
        _ => c"unknown",
    };
    name.as_ptr()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn statuses_have_the_same_names_as_in_rust() {
        use Status::*;
        for status in [
            NotSolved,
            Optimal,
            Infeasible,
            Unbounded,
            NearOptimal,
            IterationLimit,
            TimeLimit,
            Interrupted,
            NumericalFailure,
        ] {
            // SAFETY: the name is a static string.
            let name = unsafe { std::ffi::CStr::from_ptr(qnipm_status_name(status_code(status))) };
            assert_eq!(name.to_str(), Ok(status.name()));
        }
    }
}
