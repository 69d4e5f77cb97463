//! What the command prints, besides the log.

use qnipm::{Problem, Solution, Solver, Status};
use serde_json::json;

/// An infeasible or unbounded problem has no objective value to speak of.
fn meaningful(solver: &Solver) -> Option<&Solution> {
    solver.solution().filter(|_| !matches!(solver.status(), Status::Infeasible | Status::Unbounded))
}

pub fn json(solver: &Solver, problem: &Problem) -> String {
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
