//! Says in words why a solve ended as it did.

use super::{Certificate, Residuals, Solution, Statistics, Status, admission};
use crate::check::Evidence;
use crate::linalg::compensated::Sum;
use crate::linalg::vector::max_norm;
use crate::problem::{Model, Problem, Sense};

/// Bounds that were saved with six digits, or in single precision, are off by up to about this share.
const ROUNDED_SHARE: f64 = 1e-6;
/// The most columns of a ray that are named.
const NAMED_COLUMNS: usize = 8;

/// One or two sentences for the user; empty for an optimum.
pub(super) fn explain(
    problem: &Problem,
    status: Status,
    evidence: &Evidence,
    statistics: &Statistics,
) -> String {
    let cause = match status {
        Status::Optimal | Status::NotSolved => return String::new(),
        Status::Infeasible => {
            let proof = evidence.farkas.as_ref().map(|proof| refutation(problem, proof)).unwrap_or_default();
            return match &evidence.best {
                Some(best) => {
                    let violation = total_violation(&problem.model, &best.solution);
                    format!("{proof} The best point's violations add up to {violation:.2e}.")
                }
                None => proof,
            };
        }
        Status::Unbounded => {
            return evidence.ray.as_ref().map(|proof| refutation(problem, proof)).unwrap_or_default();
        }
        Status::IterationLimit => "The solve reached max_iterations".into(),
        Status::TimeLimit => "The solve reached time_limit".into(),
        Status::Interrupted => "The solve was interrupted".into(),
        _ if evidence.is_limited_by_rounding() => {
            "Rounding forbids the tolerance: the objective is much smaller than the terms that cancel in it"
                .into()
        }
        _ if evidence.is_unstable => {
            "The factorizations kept failing: the model seems to need more than double precision".into()
        }
        _ if statistics.strategies == 1 => "The iteration stalled".into(),
        _ => format!("The iteration stalled with each of {} strategies", statistics.strategies),
    };
    match &evidence.best {
        Some(best) => format!("{cause}. {}.", worst_part(problem, &best.solution)),
        None => format!("{cause}."),
    }
}

fn worst_part(problem: &Problem, solution: &Solution) -> String {
    let Residuals { primal, dual, gap } = solution.residuals;
    match (solution.worst_row, solution.worst_col) {
        (Some(row), _) if primal >= dual.max(gap) => {
            let (activity, model) = (solution.row_activities[row], &problem.model);
            let violation = (model.row_lower[row] - activity).max(activity - model.row_upper[row]);
            format!(
                "The largest error is in {}, which is violated by {violation:.1e}",
                problem.describe_row(row)
            )
        }
        (_, Some(col)) if dual >= gap => {
            format!("The largest error is the dual residual of {}, at {dual:.1e}", problem.describe_col(col))
        }
        _ => format!("The largest error is the gap, at {gap:.1e}"),
    }
}

fn total_violation(model: &Model, solution: &Solution) -> f64 {
    let violation = |(i, &activity): (usize, &f64)| {
        (model.row_lower[i] - activity).max(activity - model.row_upper[i]).max(0.0)
    };
    solution.row_activities.iter().enumerate().map(violation).sum()
}

fn refutation(problem: &Problem, proof: &Certificate) -> String {
    let model = &problem.model;
    let crossed = |lower: f64, upper: f64| {
        let (miss, fault) = (lower - upper, admission::describe_crossed(problem, proof));
        format!("{fault} by {miss:.2e}. That is {}.", judgement(miss / (lower.abs() + upper.abs())))
    };
    match proof {
        Certificate::Farkas { y, z } => {
            let Contradiction { miss, share, row } = model.contradiction(y, z);
            format!(
                "The rows and bounds contradict each other: the rows' violations add up to at least {miss:.2e}. \
                 That is {}. The largest multiplier in the proof is that of {}.",
                judgement(share),
                problem.describe_row(row)
            )
        }
        Certificate::Ray(ray) => problem.describe_ray(ray),
        &Certificate::CrossedRowBounds(i) => crossed(model.row_lower[i], model.row_upper[i]),
        &Certificate::CrossedColumnBounds(j) => crossed(model.col_lower[j], model.col_upper[j]),
    }
}

/// The size of what a Farkas vector proves. Its margin is the sum of each multiplier times its bound.
pub(crate) struct Contradiction {
    /// The margin over the largest |yᵢ|. A point within the columns' bounds has Σ |yᵢ| × violation ≥ margin, so
    /// the rows' violations add up to at least this.
    pub miss: f64,
    /// The margin over the magnitudes of its terms. Some bound must change by this share of itself, or more.
    pub share: f64,
    /// The row with the largest multiplier, and among equals the one with the largest bound.
    pub row: usize,
}

impl Contradiction {
    pub fn judgement(&self) -> String {
        judgement(self.share)
    }
}

impl Model {
    pub(crate) fn contradiction(&self, y: &[f64], z: &[f64]) -> Contradiction {
        let mut margin = Sum::default();
        for (multipliers, lower, upper) in
            [(y, &self.row_lower, &self.row_upper), (z, &self.col_lower, &self.col_upper)]
        {
            for (k, &multiplier) in
                multipliers.iter().enumerate().filter(|(_, multiplier)| **multiplier != 0.0)
            {
                margin = margin.plus_product(multiplier, if multiplier > 0.0 { lower[k] } else { upper[k] });
            }
        }
        let largest = max_norm(y);
        let size = |i: usize| (if y[i] > 0.0 { self.row_lower[i] } else { self.row_upper[i] }).abs();
        let leaders = (0..y.len()).filter(|&i| y[i].abs() >= (1.0 - ROUNDED_SHARE) * largest);
        let row = leaders.max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(0);
        Contradiction { miss: margin.value() / largest, share: margin.value() / margin.terms, row }
    }
}

/// Words for a conflict that is this `share` of its bounds.
fn judgement(share: f64) -> String {
    let verdict = if share <= ROUNDED_SHARE { ", so rounded data may be the cause" } else { "" };
    format!("{share:.1e} of the bounds involved{verdict}")
}

impl Problem {
    /// Names the columns of a ray, or those that gain the most if there are many.
    pub(crate) fn describe_ray(&self, ray: &[f64]) -> String {
        let sign = if self.sense == Sense::Maximize { 1.0 } else { -1.0 };
        let mut cols: Vec<usize> = (0..ray.len()).filter(|&j| ray[j] != 0.0).collect();
        let (count, gain) = (cols.len(), |j: usize| sign * self.model.cost[j] * ray[j] + 0.0);
        cols.sort_by(|&a, &b| gain(b).total_cmp(&gain(a)).then(ray[b].abs().total_cmp(&ray[a].abs())));
        let moves = cols
            .iter()
            .take(NAMED_COLUMNS)
            .map(|&j| format!("{} {}", self.describe_col(j), if ray[j] > 0.0 { "rises" } else { "falls" }));
        let moves = moves.collect::<Vec<_>>().join(", ");
        match count {
            ..=NAMED_COLUMNS => format!("The objective improves without end along a ray in which {moves}."),
            _ => format!(
                "The objective improves without end along a ray of {count} columns. It gains the most as {moves}."
            ),
        }
    }
}
