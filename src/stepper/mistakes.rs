//! Recognizes the mistakes that hosts make, from their backsolves and iterates alone.
//!
//! A miss by itself proves nothing, since solves may be inexact or regularized. So each test asks
//! whether the numbers fit a particular mistake closely, and fit the right way much worse.
//! The constants are margins between those two cases, and were checked on plain hosts with both.

use super::State;
use crate::linalg::vector::{absolute_dot, assign, axpy, dot, max_norm, norm, reduce, sums_and_sizes};
use crate::linalg::{PrimalDual, Shape};
use crate::quasi_newton::Advice;
use crate::support::error::{Result, fail};
use std::ops::Range;

/// An equation is clearly missed when the miss is this share of its terms.
const CLEAR_MISS: f64 = 1e-2;
/// A mistake explains a miss when it leaves only this share of it.
const EXPLAINED: f64 = 1e-4;
/// A residual follows a step when it changes as predicted, to within this share of the change.
const FOLLOWS: f64 = 0.05;
/// A shorter step than this says nothing about signs.
const TELLING_LENGTH: f64 = 1e-4;
/// A residual or a term matters when its part of the gap is this share of ‖p‖ ‖q‖.
const SIGNIFICANT: f64 = 1e-6;
/// A step raised a residual when it multiplied it by this.
const RAISED: f64 = 2.0;
/// Steps on a wrong backsolve that may raise a residual before that is an error.
const TOLERATED_HARM: u32 = 1;
/// A step is fitted with two lengths, so only with this many pairs is a fit no coincidence.
const LEAST_PAIRS: usize = 3;
/// Signs are judged by the curvature of this many first steps. Later the residuals are mostly rounding.
const EARLY_STEPS: u64 = 5;
/// Steps without a factorization, against advice and without halving μ, that bring a warning.
const STALL_BEFORE_WARNING: u32 = 10;
/// Those that bring an error.
const STALL_BEFORE_ERROR: u32 = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mistake {
    CurrentPoint,
    SilentFactorization,
    UnansweredAdvice,
    ResidualsSign,
    DualEquationSign,
    /// Both options are wrong, or it is not known which.
    SomeSign,
    Subtracts,
}

impl Mistake {
    /// Ends in a NUL, so that C can read it as it is.
    pub fn message(self) -> &'static std::ffi::CStr {
        match self {
            Self::CurrentPoint => {
                c"the backsolve uses the current x, z, s and w, but must use those at which the matrix was \
                  factorized; if it was factorized here, the call to factorized is missing"
            }
            Self::SilentFactorization => {
                c"the host factorized as advised, but the call to factorized is missing; from now on \
                  the stepper assumes that its advice is followed"
            }
            Self::UnansweredAdvice => {
                c"steps make no progress, and the advice to factorize has had no answer; either the \
                  factorization or the call to factorized is missing"
            }
            Self::ResidualsSign => {
                c"the recorded residuals have the wrong sign; check the option residuals, which tells \
                  Ax - b from b - Ax"
            }
            Self::DualEquationSign => {
                c"the recorded dual residual has the wrong sign; check the option dual_equation, and that \
                  the x block of the backsolve has the same sign as that residual"
            }
            Self::SomeSign => {
                c"a recorded residual has the wrong sign; check the options residuals and dual_equation"
            }
            Self::Subtracts => {
                c"the host subtracts its directions, but the stepper's directions and step lengths are for \
                  adding; negate a direction before safe_step_lengths, and after step"
            }
        }
    }

    pub fn text(self) -> &'static str {
        self.message().to_str().unwrap_or_default()
    }

    fn of_signs(wrong: PrimalDual<bool>) -> Option<Self> {
        match (wrong.primal, wrong.dual) {
            (true, true) => Some(Self::ResidualsSign),
            (false, true) => Some(Self::DualEquationSign),
            (true, false) => Some(Self::SomeSign),
            (false, false) => None,
        }
    }
}

/// A whole step that the host was given: its direction, and the share of the residuals it aims at.
#[derive(Clone, Copy)]
pub(super) struct Given<'a> {
    pub direction: &'a [f64],
    pub share: f64,
}

/// What has been seen of the backsolves at the current point.
#[derive(Clone, Copy, PartialEq)]
enum Seen {
    Nothing,
    /// The point is that of the factorization, so no backsolve can mistake one for the other.
    Anchor,
    /// Right-hand sides were adjusted, and the results will show only in the next point.
    Adjusted,
    Checked(Option<Mistake>),
}

pub(super) struct Detector {
    shape: Shape,
    /// The point of the last factorization.
    anchor: Vec<f64>,
    /// The product block of the last right-hand side that the host got, and the sum of the adjusted ones.
    last: Vec<f64>,
    sum: Vec<f64>,
    /// Scratch for a step and the change that it made in the residuals.
    step: Vec<f64>,
    change: Vec<f64>,
    seen: Seen,
    silent: bool,
    steps: u64,
    harmful_steps: u32,
    /// Steps since μ last halved or the advice was followed, and μ then.
    stall: (u32, f64),
    /// A whole step has been seen to reduce that side's residual, so its sign is right.
    confirmed: PrimalDual<bool>,
    /// A right-hand side has had the products p ∘ q, where a direction that is added needs −p ∘ q.
    reversed: bool,
    /// The host has been seen to add a direction.
    adds: bool,
}

impl Detector {
    pub fn new(shape: Shape) -> Self {
        let (whole, per_pair) = (vec![0.0; shape.len()], vec![0.0; shape.pairs]);
        Self {
            shape,
            anchor: whole.clone(),
            last: per_pair.clone(),
            sum: per_pair,
            step: whole.clone(),
            change: whole,
            seen: Seen::Nothing,
            silent: false,
            steps: 0,
            harmful_steps: 0,
            stall: (0, f64::INFINITY),
            confirmed: PrimalDual::both(false),
            reversed: false,
            adds: false,
        }
    }

    /// Whether the host has been seen to follow advice to factorize without saying so.
    pub fn factorizes_silently(&self) -> bool {
        self.silent
    }

    /// Whether a step on a wrong backsolve has raised a residual.
    pub fn has_seen_harm(&self) -> bool {
        self.harmful_steps > 0
    }

    pub fn factorized(&mut self, point: &[f64]) {
        self.anchor.copy_from_slice(point);
        self.seen = Seen::Anchor;
    }

    /// Notes a right-hand side of the host's own, at a point whose residuals are F = `residual`.
    pub fn given(&mut self, rhs: &[f64], residual: &[f64]) {
        if !self.adds && !self.reversed {
            let (asked, products) = (&rhs[self.shape.dual_slack()], &residual[self.shape.dual_slack()]);
            let miss = reduce(asked, products, |asked, product| (asked / product - 1.0).abs(), |a, b| a + b);
            self.reversed = miss < CLEAR_MISS * self.shape.pairs as f64;
        }
    }

    /// Whether `direction` comes from reversed right-hand sides and has not been negated: to first order
    /// it raises μ, and most of the products.
    pub fn points_backwards(&self, point: &[f64], direction: &[f64]) -> bool {
        let ((p, q), (dp, dq)) = (self.shape.pair_blocks(point), self.shape.pair_blocks(direction));
        self.reversed && !self.adds && {
            let ([slope, votes], []) = sums_and_sizes([p, q, dp, dq], |[p, q, dp, dq]| {
                let change = q * dp + p * dq;
                ([change, change.signum()], [])
            });
            slope > 0.0 && votes > 0.0
        }
    }

    /// Whether the step between two points, of which the second need not be valid, went against `direction`.
    pub fn subtracted(&mut self, from: &[f64], direction: &[f64], to: &[f64]) -> bool {
        if self.adds {
            return false;
        }
        let inputs = [from, direction, to].map(|v| &v[self.shape.slack().start..]);
        let ([along, size], []) = sums_and_sizes(inputs, |[from, direction, to]| {
            let term = (to - from) / from * (direction / from);
            ([term, term.abs()], [])
        });
        self.adds = along > (1.0 - FOLLOWS) * size;
        along < -(1.0 - FOLLOWS) * size
    }

    /// Notes a right-hand side that the host is asked to backsolve.
    pub fn requested(&mut self, rhs: &[f64]) {
        if matches!(self.seen, Seen::Nothing | Seen::Adjusted) {
            self.last.copy_from_slice(&rhs[self.shape.dual_slack()]);
        }
    }

    /// Notes a right-hand side that the host will backsolve by itself.
    pub fn adjusted(&mut self, rhs: &[f64]) {
        if self.seen == Seen::Nothing {
            self.sum.fill(0.0);
            self.seen = Seen::Adjusted;
        }
        if self.seen == Seen::Adjusted {
            self.requested(rhs);
            axpy(1.0, &self.last, &mut self.sum);
        }
    }

    /// Checks the first backsolve at each `point`, where the `advice` still stands.
    pub fn solved(&mut self, point: &[f64], solution: &[f64], advice: Advice) -> Option<Mistake> {
        if matches!(self.seen, Seen::Anchor | Seen::Checked(_)) {
            return None;
        }
        let miss = |at| product_miss(self.shape, at, solution, &self.last, PrimalDual::both(1.0));
        let mistake = explains(miss(point), miss(&self.anchor)).then(|| at_current_point(advice));
        self.silent |= mistake == Some(Mistake::SilentFactorization);
        self.seen = Seen::Checked(mistake);
        mistake
    }

    /// Looks at a step, taken after `advice`. A mistake that has done harm is an error, and then
    /// nothing is noted. Any other is returned.
    pub fn stepped(
        &mut self,
        before: &State,
        after: &State,
        advice: Advice,
        given: Option<Given<'_>>,
    ) -> Result<Option<Mistake>> {
        // Once the signs are known to be right, a Newton step has nothing more to show.
        let doubts_signs = self.steps < EARLY_STEPS || !(self.confirmed.primal && self.confirmed.dual);
        if doubts_signs || self.seen == Seen::Adjusted {
            assign(&mut self.step, [&after.point, &before.point], |[new, old]| new - old);
            assign(&mut self.change, [&after.residual, &before.residual], |[new, old]| new - old);
        }
        let (backsolve, unreported) = match self.seen {
            Seen::Checked(mistake) => (mistake, None),
            Seen::Adjusted if self.step_fits(&before.point) => {
                (Some(at_current_point(advice)), Some(at_current_point(advice)))
            }
            _ => (None, None),
        };
        let harmful = backsolve == Some(Mistake::CurrentPoint) && self.raised_a_residual(before, after);
        if harmful && self.harmful_steps >= TOLERATED_HARM {
            fail!(InvalidArgument, "steps raise the residuals: {}", Mistake::CurrentPoint.text());
        }
        let mu = self.shape.mu(&after.point);
        let stalled = advice != Advice::Reuse && mu > self.stall.1 / 2.0;
        let stall = if stalled { (self.stall.0 + 1, self.stall.1) } else { (0, mu) };
        if stall.0 >= STALL_BEFORE_ERROR {
            fail!(OutOfOrder, "{}", Mistake::UnansweredAdvice.text());
        }
        let sign = match given.filter(|_| doubts_signs) {
            Some(given) => self.signs_from_whole_step(before, after, given)?,
            None => None,
        };
        self.harmful_steps += u32::from(harmful);
        self.silent |= backsolve == Some(Mistake::SilentFactorization);
        (self.seen, self.stall, self.steps) = (Seen::Nothing, stall, self.steps + 1);
        let unanswered = (stall.0 >= STALL_BEFORE_WARNING).then_some(Mistake::UnansweredAdvice);
        Ok(unreported.or(sign).or(unanswered).or_else(|| self.signs_from_curvature(&before.point)))
    }

    /// Whether the step meets an adjusted right-hand side, or their sum, at `point` and not at the anchor.
    fn step_fits(&self, point: &[f64]) -> bool {
        let least_miss = |at: &[f64]| {
            let misses = [&self.last, &self.sum].map(|rhs| {
                product_miss(
                    self.shape,
                    at,
                    &self.step,
                    rhs,
                    reciprocal_lengths(self.shape, at, &self.step, rhs),
                )
            });
            misses[0].min(misses[1])
        };
        self.shape.pairs >= LEAST_PAIRS && explains(least_miss(point), least_miss(&self.anchor))
    }

    /// ‖p‖ ‖q‖ has the units of the gap, and unlike pᵀq it does not vanish at the optimum.
    fn least_significant(&self, point: &[f64]) -> f64 {
        let (p, q) = self.shape.pair_blocks(point);
        SIGNIFICANT * norm(p) * norm(q)
    }

    fn residuals_matter(&self, state: &State) -> PrimalDual<bool> {
        let least = self.least_significant(&state.point);
        self.shape.gap_from_residuals(&state.point, &state.residual).map(|part| part > least)
    }

    fn raised_a_residual(&self, before: &State, after: &State) -> bool {
        self.shape.linear_equations().zip(self.residuals_matter(after)).into_array().into_iter().any(
            |(block, matters)| {
                matters
                    && max_norm(&after.residual[block.clone()]) > RAISED * max_norm(&before.residual[block])
            },
        )
    }

    /// A whole step of length α that aims at the share η changes a residual r by −αη r. With the
    /// wrong sign the change is +αη r, and the host can never become feasible.
    fn signs_from_whole_step(
        &mut self,
        before: &State,
        after: &State,
        given: Given<'_>,
    ) -> Result<Option<Mistake>> {
        let lengths = self.shape.sides().map(|blocks| {
            let along = |v: &[f64]| {
                blocks.iter().map(|b| dot(&v[b.clone()], &given.direction[b.clone()])).sum::<f64>()
            };
            given.share * along(&self.step) / along(given.direction)
        });
        let follows = |sign: f64| {
            self.shape.linear_equations().zip(lengths).map(|(block, length)| {
                let (old, change) = (&before.residual[block.clone()], &self.change[block]);
                let miss =
                    reduce(old, change, |old, change| (change - sign * length * old).powi(2), |a, b| a + b);
                length > TELLING_LENGTH && miss.sqrt() < FOLLOWS * length * norm(old)
            })
        };
        let wrong = follows(1.0).zip(self.confirmed).map(|(grew, confirmed)| grew && !confirmed);
        let confirmed = follows(-1.0).zip(self.confirmed).map(|(fell, confirmed)| fell || confirmed);
        // The option residuals turns both signs, so one side alone points to it unless the other is right.
        let mistake = match Mistake::of_signs(wrong) {
            Some(Mistake::DualEquationSign) if !confirmed.primal => Some(Mistake::SomeSign),
            mistake => mistake,
        };
        if let Some(mistake) = mistake
            && let matters = self.residuals_matter(after)
            && (wrong.primal && matters.primal || wrong.dual && matters.dual)
        {
            fail!(
                InvalidArgument,
                "a step raised a residual by as much as it should have cut it: {}",
                mistake.text()
            );
        }
        self.confirmed = confirmed;
        Ok(mistake)
    }

    /// Between any two points, whatever solves led from one to the other, the changes Δ satisfy
    ///
    /// ```text
    /// ΔxᵀQΔx = ΔpᵀΔq − ΔxᵀΔr_dual + ΔyᵀΔr_primal − ΔqᵀΔr_slack
    /// ```
    ///
    /// which is zero for an LP and never negative. Other signs may fit that where the stated ones do not.
    /// Nothing in the stepper depends on the sign of y, so a host may have −Aᵀy in place of Aᵀy, and the
    /// term in Δy is right with either sign.
    fn signs_from_curvature(&self, point: &[f64]) -> Option<Mistake> {
        if self.steps > EARLY_STEPS {
            return None;
        }
        let (shape, step, change) = (self.shape, &self.step, &self.change);
        let sums = |product: fn(&[f64], &[f64]) -> f64| {
            let with_change =
                |unknowns: Range<usize>, equations| product(&step[unknowns], &change[equations]);
            [
                product(&step[shape.slack()], &step[shape.dual_slack()]),
                with_change(shape.x(), shape.x()),
                with_change(shape.y(), shape.y()),
                with_change(shape.dual_slack(), shape.slack()),
            ]
        };
        let ([pairs, dual, rows, slacks], size) = (sums(dot), sums(absolute_dot).iter().sum::<f64>());
        let curvature = |wrong: PrimalDual<bool>, y_sign: f64| {
            let sign = wrong.map(|wrong| if wrong { -1.0 } else { 1.0 });
            (pairs - sign.dual * dual + sign.primal * (y_sign * rows - slacks)) / size
        };
        let stated = [1.0, -1.0].map(|y_sign| curvature(PrimalDual::both(false), y_sign));
        let miss = stated[0].abs().min(stated[1].abs());
        if size <= self.least_significant(point) || miss < CLEAR_MISS {
            return None;
        }
        let others =
            [(true, true), (false, true), (true, false)].map(|(primal, dual)| PrimalDual { primal, dual });
        // A QP's curvature could equal a term by chance, so a positive one must be explained to rounding.
        let explanation = |y_sign: f64| {
            let mut fitting = others
                .into_iter()
                .filter(|&wrong| curvature(wrong, y_sign).abs() < EXPLAINED * EXPLAINED * miss);
            let first = fitting.next()?;
            if fitting.next().is_some() { Some(Mistake::SomeSign) } else { Mistake::of_signs(first) }
        };
        let is_negative = stated.iter().all(|&stated| stated < 0.0)
            && others.into_iter().any(|wrong| curvature(wrong, 1.0).max(curvature(wrong, -1.0)) >= 0.0);
        explanation(1.0).or_else(|| explanation(-1.0)).or(is_negative.then_some(Mistake::SomeSign))
    }
}

fn explains(miss_if_mistaken: f64, miss_if_right: f64) -> bool {
    miss_if_right > CLEAR_MISS && miss_if_mistaken < EXPLAINED * miss_if_right
}

/// What it means that a backsolve belongs to the current point, when the `advice` has had no answer.
fn at_current_point(advice: Advice) -> Mistake {
    if advice == Advice::Reuse { Mistake::CurrentPoint } else { Mistake::SilentFactorization }
}

/// For each pair at `point`: q Δp, p Δq and the right-hand side, all divided by √(p q).
fn product_terms<'a>(
    shape: Shape,
    point: &'a [f64],
    direction: &'a [f64],
    rhs: &'a [f64],
) -> impl Iterator<Item = [f64; 3]> + 'a {
    let ((p, q), (dp, dq)) = (shape.pair_blocks(point), shape.pair_blocks(direction));
    (0..shape.pairs)
        .map(move |k| [q[k] * dp[k], p[k] * dq[k], rhs[k]].map(|term| term / (p[k] * q[k]).sqrt()))
}

/// The mean miss of a q ∘ Δp + b p ∘ Δq = `rhs` at `point`, where `factors` are a and b. Each pair's
/// miss is relative to its own terms, so that no single pair decides.
fn product_miss(
    shape: Shape,
    point: &[f64],
    direction: &[f64],
    rhs: &[f64],
    factors: PrimalDual<f64>,
) -> f64 {
    let ((p, q), (dp, dq)) = (shape.pair_blocks(point), shape.pair_blocks(direction));
    let ([misses], []) = sums_and_sizes([p, q, dp, dq, rhs], |[p, q, dp, dq, rhs]| {
        let (primal, dual) = (factors.primal * q * dp, factors.dual * p * dq);
        ([(primal + dual - rhs).abs() / (primal.abs() + dual.abs() + rhs.abs() + f64::MIN_POSITIVE)], [])
    });
    misses / shape.pairs as f64
}

/// The least-squares a and b of that equation, which undo the lengths of a step along its solution.
fn reciprocal_lengths(shape: Shape, point: &[f64], step: &[f64], rhs: &[f64]) -> PrimalDual<f64> {
    let [pp, pd, dd, pr, dr] = product_terms(shape, point, step, rhs).fold([0.0; 5], |sums, [p, d, r]| {
        let terms = [p * p, p * d, d * d, p * r, d * r];
        std::array::from_fn(|k| sums[k] + terms[k])
    });
    let determinant = pp * dd - pd * pd;
    PrimalDual { primal: (dd * pr - pd * dr) / determinant, dual: (pp * dr - pd * pr) / determinant }
}
