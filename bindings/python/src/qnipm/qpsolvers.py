"""Importing this makes the solver "qnipm" known to qpsolvers' `solve_qp`, `solve_problem` and `solve_ls`."""

from __future__ import annotations

import time
import warnings

import numpy as np
import qpsolvers
from numpy.typing import ArrayLike

from . import _arrays as arrays
from ._library import Error, OptionValue
from ._qp import checked_problem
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
        ours = checked_problem(*problem.unpack())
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


if "qnipm" not in qpsolvers.available_solvers:
    qpsolvers.available_solvers.append("qnipm")
    qpsolvers.sparse_solvers.append("qnipm")
qpsolvers.solvers.solve_function["qnipm"] = solve_problem
