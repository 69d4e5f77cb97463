//! What the command prints, besides the log.

use crate::solve::Findings;
use qnipm::{Bound, Conflict, Problem, Relaxation, Solution, Solver, Status};
use serde_json::{Value, json};

/// An infeasible or unbounded problem has no objective value to speak of.
fn meaningful(solver: &Solver) -> Option<&Solution> {
    solver.solution().filter(|_| !matches!(solver.status(), Status::Infeasible | Status::Unbounded))
}

fn bound_json(bound: Bound, problem: &Problem) -> Value {
    let (kind, index, name) = match bound {
        Bound::RowLower(i) | Bound::RowUpper(i) => ("row", i, problem.row_name(i)),
        Bound::ColLower(j) | Bound::ColUpper(j) => ("column", j, problem.col_name(j)),
    };
    let side = if matches!(bound, Bound::RowLower(_) | Bound::ColLower(_)) { "lower" } else { "upper" };
    json!({ "kind": kind, "index": index, "name": name, "side": side })
}

fn conflict_json(conflict: &Conflict, problem: &Problem) -> Value {
    let bounds: Vec<_> = conflict.bounds.iter().map(|&bound| bound_json(bound, problem)).collect();
    json!({ "irreducible": conflict.irreducible, "miss": conflict.miss, "bounds": bounds })
}

fn relaxation_json(relaxation: &Relaxation, problem: &Problem) -> Value {
    let moved = |&(bound, change): &(Bound, f64)| {
        let mut object = bound_json(bound, problem);
        object["change"] = change.into();
        object
    };
    json!({ "violation": relaxation.violation, "moves": relaxation.moves.iter().map(moved).collect::<Vec<_>>() })
}

pub fn json(Findings { solver, problem, relaxation, conflict }: &Findings) -> String {
    let (solution, work) = (meaningful(solver), solver.statistics());
    let object = json!({
        "status": solver.status().name(),
        "objective": solution.map(|solution| solution.objective),
        "primal_residual": solution.map(|solution| solution.residuals.primal),
        "dual_residual": solution.map(|solution| solution.residuals.dual),
        "gap": solution.map(|solution| solution.residuals.gap),
        "explanation": solver.explanation(),
        "worst_row": solution.and_then(|solution| solution.worst_row),
        "worst_col": solution.and_then(|solution| solution.worst_col),
        "worst_row_name": solution.and_then(|solution| problem.row_name(solution.worst_row?)),
        "worst_col_name": solution.and_then(|solution| problem.col_name(solution.worst_col?)),
        "strategies": work.strategies,
        "iterations": work.iterations(),
        "newton_steps": work.newton_steps,
        "quasi_newton_steps": work.quasi_newton_steps,
        "first_order_rounds": work.first_order_rounds,
        "factorizations": work.factorizations,
        "backsolves": work.backsolves,
        "inner_iterations": work.inner_iterations,
        "analyses": work.analyses,
        "factor_nonzeros": work.factor_nonzeros,
        "factor_flops": work.factor_flops,
        "factor_seconds": work.factor_seconds,
        "seconds": work.seconds,
        "crossover": solver.crossover().status.name(),
        "crossover_pivots": solver.crossover().pivots,
        "crossover_seconds": solver.crossover().seconds,
        "conflict": conflict.as_ref().map(|conflict| conflict_json(conflict, problem)),
        "relaxation": relaxation.as_ref().map(|relaxation| relaxation_json(relaxation, problem)),
        "warnings": problem.warnings(),
    });
    object.to_string()
}

pub fn summary(solver: &Solver) -> String {
    let status = solver.status();
    meaningful(solver)
        .map_or_else(|| status.to_string(), |solution| format!("{status} {:?}", solution.objective))
}

pub fn options() -> String {
    let describe = |option: &qnipm::OptionInfo| {
        format!(
            "  {} = {}  ({})\n      {}",
            option.name(),
            option.default_value(),
            option.allowed_values(),
            option.help()
        )
    };
    qnipm::solver_options().iter().map(describe).collect::<Vec<_>>().join("\n")
}
