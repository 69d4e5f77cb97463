//! What ends presolve early.

use crate::support::control::Stop;

pub(crate) enum Halt {
    /// The model seems infeasible, by these multipliers of its rows. Only a check on the original data
    /// proves it.
    Infeasible(Vec<f64>),
    /// The model seems unbounded along this ray, if it is feasible. Likewise unproven.
    DualInfeasible(Vec<f64>),
    Stopped(Stop),
}

pub type Flow<T = ()> = Result<T, Halt>;
