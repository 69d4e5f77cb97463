"""A solver object for CVXPY: `problem.solve(solver=QNIPM())`. Further keywords are the options of `Solver`."""

from __future__ import annotations

from typing import Any, NamedTuple

import cvxpy.settings as keys
import numpy as np
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.qp_solvers.qp_solver import QpSolver

from . import _forms as forms
from . import _tools as tools
from ._arrays import Vector
from ._library import Error
from ._problem import Problem
from ._result import Result
from ._solver import Solver

__all__ = ["QNIPM"]

_STATUSES = {
    "optimal": keys.OPTIMAL,
    "near_optimal": keys.OPTIMAL_INACCURATE,
    "infeasible": keys.INFEASIBLE,
    "unbounded": keys.UNBOUNDED,
    "iteration_limit": keys.USER_LIMIT,
    "time_limit": keys.USER_LIMIT,
    "interrupted": keys.USER_LIMIT,
}
# Keywords of `solve` that CVXPY reads itself and still passes on.
_CVXPY_OPTIONS = {"use_quad_obj"}
_VALUES = "init_value"


class _Last(NamedTuple):
    """The variables' values before the last solve, and its result."""

    values: Vector
    result: Result


def _start(problem: Problem, values: Vector, last: _Last | None) -> dict[str, Any]:
    """The last optimum, unless a variable has been given another value since. NaN stands for no value."""
    if last is None or last.result.status != "optimal" or (len(last.result.y), len(last.result.x)) != problem.shape:
        return {"x": tools.completed(problem, values)}
    # A variable with attributes is seen through a copy, whose value stays as it was when the problem was compiled.
    result = last.result
    given = np.isfinite(values) & (values != result.x) & (values != last.values)
    if given.any():
        return {"x": tools.completed(problem, np.where(given | np.isnan(values), values, result.x))}
    return {"x": result.x, "y": result.y, "z": result.z}


class QNIPM(QpSolver):
    """Solves CVXPY's linear and quadratic programs. `problem.solver_stats.extra_stats` is the `Result`."""

    MIP_CAPABLE = False
    BOUNDED_VARIABLES = True

    def __eq__(self, other: object) -> bool:
        """CVXPY keeps a problem's compiled form only while its solver compares equal."""
        return type(other) is type(self)

    def __hash__(self) -> int:
        return hash(type(self))

    def name(self) -> str:
        return "QNIPM"

    def import_solver(self) -> None:
        """The library was loaded with this package."""

    def cite(self, data: dict[str, Any]) -> str:
        return (
            "@techreport{qnipm,\n  author = {Jacek Gondzio and Francisco Sobral},\n"
            "  title = {Quasi-{N}ewton approaches to Interior Point Methods for quadratic problems},\n"
            "  number = {ERGO 18-015},\n}"
        )

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """Adds the variables' values, and the objective's constant, which the relative gap depends on."""
        data, inverse_data = super().apply(problem)
        data[keys.OFFSET], data[_VALUES] = inverse_data[keys.OFFSET], utilities.stack_vals(problem.variables, np.nan)
        return data, inverse_data

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> Result:
        lower, upper = data.get(keys.LOWER_BOUNDS), data.get(keys.UPPER_BOUNDS)
        problem = forms.stacked(
            data[keys.Q],
            (data[keys.P] + data[keys.P].T) / 2,
            forms.Rows(data[keys.F], data[keys.G]),
            forms.Rows(data[keys.A], data[keys.B]),
            -np.inf if lower is None else lower,
            np.inf if upper is None else upper,
        )
        problem.update(offset=data[keys.OFFSET])
        options = {name: value for name, value in solver_opts.items() if name not in _CVXPY_OPTIONS}
        # The cache holds a result and not a solver, since each call brings its own options.
        cache, values = {} if solver_cache is None else solver_cache, data[_VALUES]
        start = _start(problem, values, cache.get(self.name())) if warm_start else {}
        solver = Solver(**options)
        try:
            result = solver.solve(problem, log=print if verbose else None, **start)
        except Error as error:
            raise SolverError(f"QNIPM refuses the problem: {error}") from error
        cache[self.name()] = _Last(values, result)
        return result

    def invert(self, solution: Result, inverse_data: Any) -> Solution:
        status = _STATUSES.get(solution.status, keys.SOLVER_ERROR)
        attributes = {
            keys.SOLVE_TIME: solution.seconds,
            keys.NUM_ITERS: solution.iterations,
            keys.EXTRA_STATS: solution,
        }
        if status in keys.SOLUTION_PRESENT:
            duals = self._duals(solution.y, inverse_data)
            return Solution(status, solution.objective, {inverse_data[self.VAR_ID]: solution.x}, duals, attributes)
        farkas = solution.certificate.y if solution.certificate else None
        return failure_solution(status, attributes, None if farkas is None else self._duals(farkas, inverse_data))

    def _duals(self, y: Vector, inverse_data: Any) -> dict[int, Any]:
        """CVXPY's multipliers have the other sign: Px + q + F'u + A'v = 0."""
        constraints = inverse_data[self.NEQ_CONSTR] + inverse_data[self.EQ_CONSTR]
        return dict(utilities.get_dual_values(-y, utilities.extract_dual_value, constraints))
