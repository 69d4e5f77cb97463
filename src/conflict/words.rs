//! Conflicts and moves as people read them.

use super::{Bound, Conflict, Relaxation};
use crate::problem::Problem;
use crate::solver::{Certificate, Status};

/// Up to this many members or moves are all shown. Of more, only [`LEADERS`] are.
pub(super) const SHOWN: usize = 20;
const LEADERS: usize = 5;
/// The most terms that are shown of a row.
const TERMS: usize = 8;

/// The name that a written file gives the row.
pub(super) fn row_name(problem: &Problem, row: usize) -> String {
    problem.row_name(row).map_or_else(|| format!("r{row}"), str::to_owned)
}

pub(super) fn col_name(problem: &Problem, col: usize) -> String {
    problem.col_name(col).map_or_else(|| format!("x{col}"), str::to_owned)
}

fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub(super) fn count(members: &[Bound]) -> String {
    match members.iter().filter(|member| member.is_row()).count() {
        rows if rows == members.len() => plural(rows, "row"),
        rows => format!("{} and {}", plural(rows, "row"), plural(members.len() - rows, "column bound")),
    }
}

/// With all the digits that tell it from its neighbours, since a conflict may lie in the last of them.
fn exact(value: f64) -> String {
    if value == 0.0 || (1e-4..1e10).contains(&value.abs()) {
        format!("{}", value + 0.0)
    } else {
        format!("{value:e}")
    }
}

fn rounded(value: f64, digits: usize) -> String {
    exact(format!("{value:.*e}", digits - 1).parse().unwrap_or(value))
}

fn describe(problem: &Problem, bound: Bound) -> String {
    let line = if bound.is_row() {
        problem.describe_row(bound.index())
    } else {
        problem.describe_col(bound.index())
    };
    format!("the {} bound of {line}", if bound.is_lower() { "lower" } else { "upper" })
}

/// A member as an inequality, such as `flour: 2 bread + cake <= 20`.
fn inequality(problem: &Problem, member: Bound) -> String {
    let limit =
        format!("{} {}", if member.is_lower() { ">=" } else { "<=" }, exact(member.value(&problem.model)));
    if !member.is_row() {
        return format!("{} {limit}", col_name(problem, member.index()));
    }
    let entries: Vec<_> =
        problem.matrix_entries().filter(|&(i, _, v)| i == member.index() && v != 0.0).collect();
    let mut sum = String::from(if entries.is_empty() { " 0" } else { "" });
    for &(_, j, value) in entries.iter().take(TERMS) {
        let sign = if value < 0.0 {
            " -"
        } else if sum.is_empty() {
            ""
        } else {
            " +"
        };
        let factor = if value.abs() == 1.0 { String::new() } else { exact(value.abs()) + " " };
        sum += &format!("{sign} {factor}{}", col_name(problem, j));
    }
    if entries.len() > TERMS {
        sum += &format!(" + ({})", plural(entries.len() - TERMS, "more term"));
    }
    format!("{}:{sum} {limit}", row_name(problem, member.index()))
}

/// Each of a few `items` on a line of its own, or the largest of many.
fn list<T: Copy>(items: &[T], size: impl Fn(T) -> f64, line: impl Fn(T) -> String) -> String {
    let mut items = items.to_vec();
    if items.len() > SHOWN {
        items.sort_by(|&a, &b| size(b).total_cmp(&size(a)));
        items.truncate(LEADERS);
    }
    items.into_iter().map(|item| format!("\n  {}", line(item))).collect()
}

/// `stop` is the limit that the search has reached, if any.
pub(super) fn conflict(
    problem: &Problem,
    conflict: &Conflict,
    proof: &Certificate,
    stop: Option<Status>,
) -> String {
    let (model, members, miss) = (&problem.model, &conflict.bounds, rounded(conflict.miss, 6));
    let Certificate::Farkas { y, z } = proof else {
        let lines = list(members, |_| 0.0, |member| inequality(problem, member));
        return format!("These two bounds contradict each other:{lines}\nThey miss by {miss}.");
    };
    let contradiction = model.contradiction(y, z);
    let weight = |member: Bound| (member.pick(y, z) * member.value(model)).abs();
    let lines = list(members, weight, |member| inequality(problem, member));
    let leaders = if members.len() > SHOWN { ". These have the largest terms in the proof" } else { "" };
    let (count, share, row) = (count(members), contradiction.judgement(), contradiction.row);
    if conflict.irreducible {
        let cure = describe(problem, if y[row] > 0.0 { Bound::RowLower(row) } else { Bound::RowUpper(row) });
        return format!(
            "The conflict has {count}, and needs every one{leaders}:{lines}\n\
             They miss by {miss}, which is {share}. Moving {cure} by that much ends this conflict."
        );
    }
    let cause = match stop {
        Some(Status::TimeLimit) => "the search reached time_limit",
        Some(_) => "the search was interrupted",
        None => "a solve without one of them gave no status",
    };
    format!(
        "The conflict has {count}, and may be reducible, because {cause}{leaders}:{lines}\n\
         They miss by at least {miss}, which is {share}."
    )
}

pub(super) fn relaxation(problem: &Problem, relaxation: &Relaxation) -> String {
    let moves = &relaxation.moves;
    if moves.is_empty() {
        return "No bound has to move".into();
    }
    let line = |(bound, change): (Bound, f64)| {
        let [old, new] =
            [problem, &relaxation.problem].map(|problem| rounded(bound.value(&problem.model), 12));
        format!("{} moves by {}, from {old} to {new}", describe(problem, bound), rounded(change, 6))
    };
    format!(
        "The least violation is {}, and moves {}{}:{}",
        rounded(relaxation.violation, 6),
        plural(moves.len(), "bound"),
        if moves.len() > SHOWN { ". These move the furthest" } else { "" },
        list(moves, |(_, change)| change.abs(), line)
    )
}
