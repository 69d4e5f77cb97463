//! Why a solve must stop early: the clock, or the caller.

use crate::support::error::{Error, Result};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// Stops a running solve from another thread or from a signal handler.
#[derive(Clone, Debug, Default)]
pub struct Interrupter {
    flag: Arc<AtomicBool>,
    is_borrowed: bool,
}

impl Interrupter {
    /// Asks the running solve, or the next one if none is running, to stop at its best iterate.
    pub fn interrupt(&self) {
        self.flag.store(true, Ordering::Relaxed);
    }

    /// A handle for one of several solves in a row, whose end must leave a late request standing.
    pub(crate) fn borrowed(&self) -> Self {
        Self { is_borrowed: true, ..self.clone() }
    }

    pub(crate) fn clear(&self) {
        if !self.is_borrowed {
            self.flag.store(false, Ordering::Relaxed);
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    TimeLimit,
    Interrupted,
}

/// Polled by every long loop. The clock only ever ends a solve; it never steers one.
#[derive(Clone, Debug)]
pub(crate) struct Control {
    started: Instant,
    time_limit: f64,
    interrupter: Interrupter,
    /// Stops work whose result is no longer wanted.
    withdrawal: Option<Interrupter>,
}

impl Control {
    pub fn new(time_limit: f64, interrupter: Interrupter) -> Self {
        Self { started: Instant::now(), time_limit, interrupter, withdrawal: None }
    }

    #[cfg(test)]
    pub fn unlimited() -> Self {
        Self::new(f64::INFINITY, Interrupter::default())
    }

    /// A control for work that may turn out to be needless, and the handle that stops that work alone.
    pub fn speculative(&self) -> (Self, Interrupter) {
        let withdrawal = Interrupter::default();
        (Self { withdrawal: Some(withdrawal.clone()), ..self.clone() }, withdrawal)
    }

    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    pub fn interrupt(&self) {
        self.interrupter.interrupt();
    }

    /// The stop as an error, for work that has nothing to show until it ends.
    #[inline]
    pub fn check(&self) -> Result<()> {
        self.stop().map_or(Ok(()), |stop| Err(Error::stopped(stop)))
    }

    pub fn stop(&self) -> Option<Stop> {
        let is_set = |handle: &Interrupter| handle.flag.load(Ordering::Relaxed);
        if is_set(&self.interrupter) || self.withdrawal.as_ref().is_some_and(is_set) {
            Some(Stop::Interrupted)
        } else if self.time_limit.is_finite() && self.seconds() >= self.time_limit {
            Some(Stop::TimeLimit)
        } else {
            None
        }
    }
}
