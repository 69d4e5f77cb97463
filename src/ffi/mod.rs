//! The C API: a thin layer over the Rust API, with no numerics. `include/qnipm.h` is generated from
//! this module by `make header`, so its doc comments are written for C programmers.
//!
//! Every function has the same safety contract, which the header states: a pointer is NULL or
//! points to what the function documents. The `unsafe` blocks here rely on that and on nothing else.

#![allow(non_camel_case_types)]

mod basis;
mod callbacks;
mod conflict;
mod constants;
mod directions;
mod edit;
mod explanation;
mod files;
mod float_state;
mod guard;
mod handle;
mod linear_solver;
mod matrix;
mod operator;
mod options;
mod pointers;
mod problem;
mod results;
mod solver;
mod stepper;
