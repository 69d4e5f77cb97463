"""Importing this makes the solver "qnipm" known to qpsolvers' `solve_qp`, `solve_problem` and `solve_ls`."""

from __future__ import annotations

import time
import warnings

import numpy as np
import qpsolvers
from numpy.typing import ArrayLike

from . import _arrays as arrays
from . import _forms as forms
from ._library import Error, OptionValue, invalid
from ._problem import Problem
from ._solver import Solver

__all__ = ["solve_problem"]


def solve_problem(
    problem: qpsolvers.Problem, initvals: ArrayLike | None = None, verbose: bool = False, **options: OptionValue
) -> qpsolvers.Solution:
    """Further keywords are the options of `Solver`. The solution's `extras["result"]` is the `Result`."""
    started = time.perf_counter()
    try:
        solver = Solver(**options)
    except Error as error:
        raise qpsolvers.ParamError(str(error)) from error
    try:
        ours = _converted(problem)
        start = None if initvals is None else arrays.finite("initvals", initvals, ours.shape[1])
        built = time.perf_counter()
        result = solver.solve(ours, x=start, log=print if verbose else None)
    except Error as error:
        raise (qpsolvers.ProblemError if isinstance(error, ValueError) else qpsolvers.SolverError)(error) from error
    solution = qpsolvers.Solution(problem, extras={"result": result}, found=result.status == "optimal")
    solution.build_time, solution.solve_time = built - started, time.perf_counter() - built
    if result.certificate is None:
        if not solution.found:
            warnings.warn(f"qnipm ended with the status {result.status}: {result.explanation}", stacklevel=3)
        # The multipliers have the other sign in qpsolvers: Px + q + G'z + A'y + z_box = 0.
        solution.x, solution.obj = result.x, result.objective
        solution.z, solution.y = np.split(-result.y, [0 if problem.h is None else np.size(problem.h)])
        solution.z_box = np.empty(0) if problem.lb is None and problem.ub is None else -result.z
    return solution


def _converted(problem: qpsolvers.Problem) -> Problem:
    P, q, G, h, A, b, lb, ub = problem.unpack()
    hessian, cols = arrays.matrix("P", P, np.size(q), np.size(q)), np.size(q)
    # x'Px depends on the symmetric part alone, which a computed P matches only to rounding.
    if abs(hessian - hessian.T).sum() > np.sqrt(np.finfo(float).eps) * abs(hessian).sum():
        invalid("P is not symmetric; both of its triangles are needed")
    rows = forms.rows(("G", "h"), G, h, cols), forms.rows(("A", "b"), A, b, cols)
    lower = -np.inf if lb is None else arrays.lower_bounds("lb", lb, cols)
    upper = np.inf if ub is None else arrays.upper_bounds("ub", ub, cols)
    return forms.stacked(arrays.finite("q", q), (hessian + hessian.T) / 2, *rows, lower, upper)


if "qnipm" not in qpsolvers.available_solvers:
    qpsolvers.available_solvers.append("qnipm")
    qpsolvers.sparse_solvers.append("qnipm")
qpsolvers.solvers.solve_function["qnipm"] = solve_problem
