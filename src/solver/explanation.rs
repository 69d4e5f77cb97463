//! Says in words why a solve ended as it did.

use super::{Certificate, Residuals, Solution, Statistics, Status, admission};
use crate::check::Evidence;
use crate::problem::Problem;

/// One or two sentences for the user; empty for an optimum.
pub(super) fn explain(
    problem: &Problem,
    status: Status,
    evidence: &Evidence,
    statistics: &Statistics,
    tolerance: f64,
) -> String {
    let cause = match status {
        Status::Optimal | Status::NotSolved => return String::new(),
        Status::Infeasible => return evidence.farkas.as_ref().map(|proof| refutation(problem, proof)).unwrap_or_default(),
        Status::Unbounded => return evidence.ray.as_ref().map(|proof| refutation(problem, proof)).unwrap_or_default(),
        Status::IterationLimit => "The solve reached max_iterations".into(),
        Status::TimeLimit => "The solve reached time_limit".into(),
        Status::Interrupted => "The solve was interrupted".into(),
        _ if evidence.unconfirmed => {
            "The model is too near to infeasible or unbounded for its data to decide: extended precision did not \
             confirm the answer found in double precision"
                .into()
        }
        _ if evidence.is_limited_by_rounding(tolerance) => {
            "Rounding forbids the tolerance: the objective is much smaller than the terms that cancel in it".into()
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

fn refutation(problem: &Problem, proof: &Certificate) -> String {
    let largest =
        |vector: &[f64]| (0..vector.len()).max_by(|&a, &b| vector[a].abs().total_cmp(&vector[b].abs()));
    match proof {
        Certificate::Farkas { y, .. } => format!(
            "The rows and bounds contradict each other. The largest multiplier in the proof is that of {}.",
            problem.describe_row(largest(y).unwrap_or(0))
        ),
        Certificate::Ray(ray) => format!(
            "The objective improves without end along a ray, whose largest entry is in {}.",
            problem.describe_col(largest(ray).unwrap_or(0))
        ),
        crossed => format!("{}.", admission::describe_crossed(problem, crossed)),
    }
}
