//! What a search above the solver needs of it, beyond what any caller has.

use super::{Certificate, Solver, Status};

impl Solver {
    /// A silent solver with the same options and interrupter.
    pub(crate) fn assistant(&self) -> Self {
        Self { options: self.options.clone(), interrupter: self.interrupter.borrowed(), ..Self::default() }
    }

    pub(crate) fn swap_iteration_callbacks(&mut self, other: &mut Self) {
        std::mem::swap(&mut self.on_iteration, &mut other.on_iteration);
    }

    pub(crate) fn say(&mut self, line: &str) {
        self.log.iter_mut().for_each(|log| log(line));
    }

    /// Replaces these results of the last solve, and logs the explanation.
    pub(crate) fn restate(&mut self, status: Status, certificate: Option<Certificate>, explanation: String) {
        explanation.lines().for_each(|line| self.say(line));
        (self.status, self.certificate, self.explanation) = (status, certificate, explanation);
    }
}
