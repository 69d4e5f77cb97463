//! Which attempt comes next. This is the whole order of a solve, and it sees no model and no engine.

use super::run::End;
use crate::check::Doubt;

/// One run of one method.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Attempt {
    /// The first-order method, from the start if there is one.
    FirstOrder,
    /// The usual method, from the caller's start or the last solution.
    Warm,
    /// The usual method, on the presolved model.
    Cold,
    /// The usual method again, from further inside than where a cold run crawled.
    Widened,
    /// The homogeneous method, from a cold run's best iterate.
    GoOn(Precision),
    /// The homogeneous method from the beginning, on the model as it was given.
    Homogeneous(Precision, Target),
}

impl Attempt {
    /// Such a run goes on while it gains anything. Another ends when its iterates keep looking infeasible or unbounded.
    pub fn is_homogeneous(self) -> bool {
        matches!(self, Self::GoOn(_) | Self::Homogeneous(..))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Precision {
    Double,
    /// If a step takes no more than this many multiplications. One takes a few nanoseconds.
    Extended(f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Target {
    Optimum,
    /// The costs are left out.
    FeasiblePoint,
}

/// Milliseconds in all, which is what a slight doubt is worth.
pub(super) const SLIGHT_DOUBT: f64 = 2e4;
/// About a second.
const GRAVE_DOUBT: f64 = 5e6;
/// About half a minute, for when all else has failed.
const LAST_RESORT: f64 = 1e8;

/// What the evidence came to after an attempt.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Standing {
    Claimed(Doubt),
    /// There is a certificate, which a point within the tolerance would beat.
    Marginal,
    /// There is a ray, but no point for it to start from.
    RayAlone,
    /// The best point would pass but for rounding, of which more digits can mend only a little.
    Rounding,
    Open,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Outcome {
    pub attempt: Attempt,
    pub end: End,
    pub standing: Standing,
}

/// What this solve can draw on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Means {
    /// What the evidence came to after presolve.
    pub presolved: Standing,
    pub start: bool,
    pub first_order: bool,
    /// No step in extended precision takes fewer multiplications. Infinite if it cannot be used.
    pub extended_work: f64,
}

/// Whether doubles proved too coarse, and a run went on with more digits.
fn needs_digits(history: &[Outcome]) -> bool {
    history.iter().any(|done| {
        matches!(done.attempt, Attempt::GoOn(Precision::Extended(_))) && done.end != End::TooCostly
    })
}

/// What to try next, or `None` when the evidence stands.
pub(super) fn next_attempt(history: &[Outcome], means: Means) -> Option<Attempt> {
    use {Precision::*, Target::*};
    let last = history.last();
    let cold_ended = |end: End| last.is_some_and(|last| last.attempt == Attempt::Cold && last.end == end);
    let is_affordable =
        |wanted: Precision| !matches!(wanted, Extended(allowed) if means.extended_work > allowed);
    let (precisions, target): (&[Precision], _) = match last.map_or(means.presolved, |last| last.standing) {
        _ if last.is_some_and(|last| matches!(last.end, End::Limit(_))) => return None,
        Standing::Claimed(Doubt::None) => return None,
        Standing::Claimed(Doubt::Slight) => (&[Extended(SLIGHT_DOUBT)], Optimum),
        Standing::Claimed(Doubt::Grave) => (&[Extended(GRAVE_DOUBT)], Optimum),
        Standing::RayAlone => (&[Double, Extended(LAST_RESORT)], FeasiblePoint),
        _ if last.is_none() && means.first_order => return Some(Attempt::FirstOrder),
        _ if last.is_none() && means.start => return Some(Attempt::Warm),
        _ if cold_ended(End::Unstable) && is_affordable(Extended(LAST_RESORT)) => {
            return Some(Attempt::GoOn(Extended(LAST_RESORT)));
        }
        _ if cold_ended(End::Crawling) => return Some(Attempt::Widened),
        Standing::Open | Standing::Marginal if cold_ended(End::Stalled) => {
            return Some(Attempt::GoOn(Double));
        }
        _ if history.iter().all(|done| matches!(done.attempt, Attempt::FirstOrder | Attempt::Warm)) => {
            return Some(Attempt::Cold);
        }
        Standing::Rounding => (&[Extended(GRAVE_DOUBT)], Optimum),
        Standing::Marginal => (&[Double, Extended(SLIGHT_DOUBT)], Optimum),
        Standing::Open if needs_digits(history) => (&[Extended(LAST_RESORT)], Optimum),
        Standing::Open => (&[Double, Extended(LAST_RESORT)], Optimum),
    };
    // An attempt is not repeated, unless it was too costly and may now cost more.
    let covers = |done: &Outcome, wanted: Precision| match (done.attempt, wanted) {
        (Attempt::Homogeneous(Double, sought), Double) => sought == target,
        (Attempt::Homogeneous(Extended(had), sought), Extended(allowed)) => {
            sought == target && (done.end != End::TooCostly || had >= allowed)
        }
        _ => false,
    };
    let is_new = |wanted: Precision| !history.iter().any(|done| covers(done, wanted));
    let precision = precisions.iter().copied().find(|&wanted| is_affordable(wanted) && is_new(wanted))?;
    Some(Attempt::Homogeneous(precision, target))
}

/// The most attempts that [`next_attempt`] can ask for: three usual ones, and for each target one in
/// doubles and one for each allowance in extended precision.
pub(super) const MAX_ATTEMPTS: usize = 3 + 4 + 2;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::Status;
    use {Attempt::*, Precision::*, Standing::*, Target::*};

    const SMALL: Means = Means { presolved: Open, start: false, first_order: false, extended_work: 1e3 };
    const MIDDLING: Means = Means { extended_work: 1e6, ..SMALL };
    const HUGE: Means = Means { extended_work: f64::INFINITY, ..SMALL };

    /// Every attempt of a solve whose runs end as `run` says.
    fn attempts(means: Means, mut run: impl FnMut(Attempt) -> (End, Standing)) -> Vec<Attempt> {
        let mut history = Vec::new();
        while let Some(attempt) = next_attempt(&history, means) {
            let (end, standing) = run(attempt);
            history.push(Outcome { attempt, end, standing });
            assert!(history.len() <= MAX_ATTEMPTS, "{history:?}");
        }
        history.iter().map(|outcome| outcome.attempt).collect()
    }

    fn always(means: Means, standing: Standing) -> Vec<Attempt> {
        attempts(means, |_| (End::Met, standing))
    }

    #[test]
    fn a_claim_without_doubt_or_a_limit_ends_the_solve() {
        assert_eq!(always(SMALL, Claimed(Doubt::None)), [Cold]);
        assert_eq!(always(Means { start: true, ..SMALL }, Claimed(Doubt::None)), [Warm]);
        assert_eq!(attempts(SMALL, |_| (End::Limit(Status::TimeLimit), Open)), [Cold]);
    }

    #[test]
    fn a_failure_is_met_by_the_homogeneous_method_in_each_precision_once() {
        let [double, last] = [Double, Extended(LAST_RESORT)].map(|precision| Homogeneous(precision, Optimum));
        assert_eq!(always(SMALL, Open), [Cold, double, last]);
        assert_eq!(always(Means { start: true, ..HUGE }, Open), [Warm, Cold, double]);
        assert_eq!(always(Means { first_order: true, ..HUGE }, Open), [FirstOrder, Cold, double]);
        assert_eq!(attempts(HUGE, |_| (End::Unstable, Open)), [Cold, double]);
        assert_eq!(attempts(SMALL, |_| (End::Unstable, Open)), [Cold, GoOn(Extended(LAST_RESORT)), last]);
        assert_eq!(attempts(HUGE, |_| (End::Crawling, Open)), [Cold, Widened, double]);
        assert_eq!(attempts(HUGE, |_| (End::Stalled, Open)), [Cold, GoOn(Double), double]);
    }

    #[test]
    fn a_doubt_gets_one_second_opinion_if_that_is_worth_its_cost() {
        assert_eq!(
            always(SMALL, Claimed(Doubt::Slight)),
            [Cold, Homogeneous(Extended(SLIGHT_DOUBT), Optimum)]
        );
        assert_eq!(always(MIDDLING, Claimed(Doubt::Slight)), [Cold]);
        assert_eq!(
            always(MIDDLING, Claimed(Doubt::Grave)),
            [Cold, Homogeneous(Extended(GRAVE_DOUBT), Optimum)]
        );
    }

    #[test]
    fn a_ray_asks_for_a_feasible_point_and_rounding_for_no_long_search() {
        assert_eq!(always(HUGE, RayAlone), [Cold, Homogeneous(Double, FeasiblePoint)]);
        assert_eq!(always(Means { extended_work: 1e7, ..SMALL }, Rounding), [Cold]);
        assert_eq!(always(MIDDLING, Marginal), [Cold, Homogeneous(Double, Optimum)]);
    }

    #[test]
    fn every_history_ends() {
        let standings = [Claimed(Doubt::Slight), Claimed(Doubt::Grave), Marginal, RayAlone, Rounding, Open];
        for seed in 0..2000 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let means = Means { start: rng.bool(), first_order: rng.bool(), ..SMALL };
            let run = |_| {
                (
                    [End::Stalled, End::TooCostly, End::Unstable][rng.usize(..3)],
                    standings[rng.usize(..standings.len())],
                )
            };
            assert!(!attempts(means, run).is_empty());
        }
    }
}
