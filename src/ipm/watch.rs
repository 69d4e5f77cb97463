//! Notices when the iterates stop getting anywhere.

use super::{Measures, Taken};

/// A measure falls markedly when it reaches this share of its last mark. This and the patience were tuned
/// on Netlib and Maros–Mészáros.
const MARKED_FALL: f64 = 0.8;

/// Summing a long row in doubles can leave a relative residual of this size.
const SMALL_RESIDUAL: f64 = 1e-11;

/// While the gap is above this, a fall of μ or of τ is progress too.
pub(super) const WIDE_GAP: f64 = 1e-2;
/// No certificate shows that has not shown by this τ.
const VANISHED_TAU: f64 = 1e-50;

/// Newton steps without a marked fall after which a run has stalled.
const PATIENCE: usize = 20;
/// The same once the error has been within 100 times the tolerance, where rounding is the likely cause.
const PATIENCE_NEAR_THE_END: usize = 6;

/// Steps whose linear solves were in trouble, with no tenfold fall of the error, after which a run
/// is unstable. Tuned on Maros–Mészáros and on QPs from optimal control.
const UNSTABLE_STEPS: usize = 4;

/// A usual step is jammed when it is this short, while the gap is above 1 and this many times the least error so far.
/// The dual objective has then overtaken the primal one, as it does when there is no optimum within reach.
const JAMMED_LENGTH: f64 = 0.05;
const JAMMED_GROWTH: f64 = 10.0;
/// A run is jammed after this many in a row. These three were tuned on Chinneck's infeasible problems.
const MAX_JAMMED: usize = 3;

/// A Newton step crawls when it is this short, the gap is still this wide, and the residuals' part of the gap is
/// this share of complementarity's. Short steps nearer the optimum have other causes. Tuned on large LPs.
const CRAWLING_LENGTH: f64 = 0.1;
const CRAWLING_GAP: f64 = 0.5;
const CRAWLING_RESIDUALS: f64 = 0.3;
const MAX_CRAWLS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trend {
    /// The nearest to optimal so far.
    Best,
    Going,
    /// The factorizations keep failing, and the error no longer falls.
    Unstable,
    /// The steps are short from the outset, since the start was small beside the solution.
    Crawling,
    /// Nothing falls any more, or the steps are short and the gap grows.
    Stalled,
}

pub(crate) struct Watch {
    /// The accuracy that the caller asked for, and the one that these measures need for it.
    tolerance: f64,
    pub aim: f64,
    best_error: f64,
    /// The primal residual, dual residual, gap, μ and τ when each last fell markedly.
    marks: [f64; 5],
    /// Newton steps since any of them did.
    idle: usize,
    /// The error when it last fell tenfold, and the troubled steps since then.
    decade: f64,
    troubled: usize,
    jammed: usize,
    crawls: usize,
}

impl Watch {
    pub fn new(tolerance: f64) -> Self {
        let (best_error, marks, decade) = (f64::INFINITY, [f64::INFINITY; 5], f64::INFINITY);
        Self {
            tolerance,
            aim: tolerance,
            best_error,
            marks,
            idle: 0,
            decade,
            troubled: 0,
            jammed: 0,
            crawls: 0,
        }
    }

    /// Whether the last steps gained nothing, though the residuals are so small that rounding may be the cause.
    pub fn suspects_rounding(&self, measures: &Measures) -> bool {
        self.idle > 0 && measures.primal.max(measures.dual) < SMALL_RESIDUAL
    }

    pub fn observe(&mut self, measures: &Measures, taken: Taken) -> Trend {
        let error = measures.error();
        let tau = taken.tau.unwrap_or(f64::INFINITY);
        let values = [measures.primal_norm, measures.dual_norm, measures.gap, measures.mu, tau.powf(0.1)];
        // A fall counts only where more is still needed.
        let floor = 1e-3 * self.aim;
        let needed = [
            measures.primal > floor,
            measures.dual > floor,
            measures.gap > floor,
            measures.gap > WIDE_GAP,
            measures.gap > WIDE_GAP,
        ];
        self.idle += usize::from(!taken.quasi_newton);
        for ((mark, value), needed) in self.marks.iter_mut().zip(values).zip(needed) {
            if needed && value < MARKED_FALL * *mark {
                (*mark, self.idle) = (value, 0);
            }
        }
        self.troubled += usize::from(taken.troubled);
        if error < 0.1 * self.decade {
            (self.decade, self.troubled) = (error, 0);
        }
        let is_short = taken.lengths.min() < JAMMED_LENGTH && taken.tau.is_none() && !taken.quasi_newton;
        let is_jammed = is_short && measures.gap > (JAMMED_GROWTH * self.best_error).max(1.0);
        self.jammed = if is_jammed { self.jammed + 1 } else { 0 };
        if !taken.quasi_newton && taken.tau.is_none() {
            let is_held_back =
                measures.gap > CRAWLING_GAP && measures.residual_gap > CRAWLING_RESIDUALS * measures.mu;
            self.crawls = if is_held_back && taken.lengths.min() < CRAWLING_LENGTH && !is_jammed {
                self.crawls + 1
            } else {
                0
            };
        }
        let patience =
            if self.best_error.max(if taken.tau.is_some() { error } else { 0.0 }) < 100.0 * self.tolerance {
                PATIENCE_NEAR_THE_END
            } else {
                PATIENCE
            };
        if error.is_infinite() || tau < VANISHED_TAU || self.idle > patience || self.jammed >= MAX_JAMMED {
            Trend::Stalled
        } else if self.crawls == MAX_CRAWLS {
            Trend::Crawling
        } else if error < self.best_error {
            self.best_error = error;
            Trend::Best
        } else if self.troubled >= UNSTABLE_STEPS && self.best_error > 100.0 * self.tolerance {
            Trend::Unstable
        } else {
            Trend::Going
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::PrimalDual;

    /// The step at which a run with these gaps and step lengths ends, and how.
    fn ending(gap: impl Fn(i32) -> f64, taken: Taken) -> Option<(i32, Trend)> {
        let mut watch = Watch::new(1e-8);
        let mut trends = (0..60)
            .map(|k| (k, watch.observe(&Measures { gap: gap(k), mu: gap(k), ..Measures::default() }, taken)));
        trends.find(|(_, trend)| matches!(trend, Trend::Stalled | Trend::Unstable))
    }

    #[test]
    fn a_run_ends_only_when_it_gets_nowhere() {
        let [long, short] =
            [0.9, 0.01].map(|length| Taken { lengths: PrimalDual::both(length), ..Taken::default() });
        assert_eq!(ending(|k| 0.9f64.powi(k), short), None);
        assert_eq!(ending(|_| 0.5, long), Some((PATIENCE as i32 + 1, Trend::Stalled)));
        assert_eq!(ending(|_| 1e-7, long), Some((PATIENCE_NEAR_THE_END as i32 + 1, Trend::Stalled)));
        assert_eq!(ending(|k| 20f64.powi(k), short), Some((MAX_JAMMED as i32, Trend::Stalled)));
        assert_eq!(
            ending(|_| 0.5, Taken { troubled: true, ..long }),
            Some((UNSTABLE_STEPS as i32, Trend::Unstable))
        );
    }
}
