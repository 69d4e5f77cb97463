//! What the host's factorizations and backsolves cost, for `quasi_newton=auto`.
//!
//! The host's time is the time between the stepper's calls. A backsolve lies between a request and its
//! answer, or after an adjustment. A factorization lies between a record and the first answer after it,
//! so it does not matter whether the host factorizes before or after it says so.
//!
//! A busy machine only ever adds time, so each cost is the least that has been seen.

use crate::quasi_newton::effort::{USUAL_DIRECTIONS, VECTOR_SHARE, direction_time, directions_for};
use std::time::Instant;

/// What the stepper's decisions rest on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Costs {
    /// The cost of a factorization in backsolves.
    pub ratio: f64,
    /// The same, when each backsolve bears its share of the stepper's own work.
    pub price: f64,
    /// The directions that the multisecant update should keep.
    pub directions: usize,
}

impl Costs {
    /// From a ratio that the host states. Nothing is timed, so runs repeat exactly.
    pub fn stated(ratio: f64) -> Self {
        Self { ratio, price: ratio / (1.0 + VECTOR_SHARE), directions: USUAL_DIRECTIONS }
    }
}

/// Times in seconds, which are infinite until they are known.
pub(super) struct Stopwatch {
    /// Without it the clock is never read.
    pub running: bool,
    /// When the host last got control, and when the stepper did.
    left: Option<Instant>,
    entered: Option<Instant>,
    /// When the last point was recorded, until the first backsolve after it has ended.
    recorded: Option<Instant>,
    /// The time from then until that end.
    first_answer: f64,
    /// The stepper's own time since the last record, and the backsolves that it served.
    own: (f64, u32),
    factorization_and_backsolve: f64,
    backsolve: f64,
    /// The stepper's own time for each backsolve of a quasi-Newton step.
    vector_work: f64,
}

impl Stopwatch {
    pub fn new() -> Self {
        let unknown = f64::INFINITY;
        Self {
            running: false,
            left: None,
            entered: None,
            recorded: None,
            first_answer: unknown,
            own: (0.0, 0),
            factorization_and_backsolve: unknown,
            backsolve: unknown,
            vector_work: unknown,
        }
    }

    fn now(&self) -> Option<Instant> {
        self.running.then(Instant::now)
    }

    /// The stepper has control again, and the host has made any backsolve that was due.
    pub fn enter(&mut self) {
        self.entered = self.now();
        let (Some(left), Some(now)) = (self.left.take(), self.entered) else { return };
        self.backsolve = self.backsolve.min((now - left).as_secs_f64());
        self.own.1 += 1;
        if let Some(recorded) = self.recorded.take() {
            self.first_answer = (now - recorded).as_secs_f64();
        }
    }

    /// The host gets control, with a backsolve to make or without one.
    pub fn leave(&mut self, backsolve_is_due: bool) {
        let now = self.now();
        if let (Some(entered), Some(now)) = (self.entered.take(), now) {
            self.own.0 += (now - entered).as_secs_f64();
        }
        self.left = now.filter(|_| backsolve_is_due);
    }

    /// A backsolve that was due has failed or been given up, and says nothing of the cost of one.
    pub fn abandon(&mut self) {
        self.left = None;
    }

    /// Takes in the times of a step, which was a `newton` step or not.
    pub fn stepped(&mut self, newton: bool) {
        if let (Some(recorded), Some(now)) = (self.recorded.take(), self.entered) {
            // The host made every backsolve by itself.
            self.first_answer = (now - recorded).as_secs_f64();
        }
        let (first_answer, (own, backsolves)) =
            (std::mem::replace(&mut self.first_answer, f64::INFINITY), std::mem::take(&mut self.own));
        if newton {
            self.factorization_and_backsolve = self.factorization_and_backsolve.min(first_answer);
        } else if backsolves > 0 {
            self.vector_work = self.vector_work.min(own / f64::from(backsolves));
        }
    }

    /// The host has its advice, and may now factorize.
    pub fn advised(&mut self) {
        (self.recorded, self.entered) = (self.now(), None);
    }

    /// `None` until a Newton step has been timed. Before the first quasi-Newton step, the stepper's own
    /// work is modelled.
    pub fn costs(&self, pairs: usize) -> Option<Costs> {
        let factorization = (self.factorization_and_backsolve - self.backsolve).max(0.0);
        let directions = directions_for(self.backsolve, pairs).min(USUAL_DIRECTIONS);
        let own =
            if self.vector_work.is_finite() { self.vector_work } else { direction_time(directions, pairs) };
        let (ratio, price) = (factorization / self.backsolve, factorization / (self.backsolve + own));
        (self.backsolve.is_finite() && ratio.is_finite()).then_some(Costs { ratio, price, directions })
    }
}
