"""`solve_qp`, in the convention of the qpsolvers package."""

from __future__ import annotations

import warnings

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from . import _arrays as arrays
from . import _forms as forms
from ._arrays import Matrix, Vector
from ._library import OptionValue, invalid
from ._problem import Problem
from ._solver import Solver


def solve_qp(
    P: Matrix,
    q: ArrayLike,
    G: Matrix | None = None,
    h: ArrayLike | None = None,
    A: Matrix | None = None,
    b: ArrayLike | None = None,
    lb: ArrayLike | None = None,
    ub: ArrayLike | None = None,
    solver: str | None = None,
    initvals: ArrayLike | None = None,
    verbose: bool = False,
    **options: OptionValue,
) -> Vector | None:
    """Minimizes x'Px/2 + q'x with Gx <= h, Ax = b and lb <= x <= ub.

    Returns the optimal x, or None if none was found. An infeasible or unbounded problem gives None in
    silence, and any other status with a warning. `initvals` is a point to start from. `solver` may only be
    "qnipm", and further keywords are the options of `Solver`.
    """
    if solver not in (None, "qnipm"):
        invalid(f'solver is {solver!r}, but only "qnipm" is here')
    problem = checked_problem(P, q, G, h, A, b, lb, ub)
    start = None if initvals is None else arrays.finite("initvals", initvals, problem.shape[1])
    result = Solver(**options).solve(problem, x=start, log=print if verbose else None)
    if result.status not in ("optimal", "infeasible", "unbounded"):
        warnings.warn(f"qnipm ended with the status {result.status}: {result.explanation}", stacklevel=2)
    return result.x if result.status == "optimal" else None


def checked_problem(
    P: Matrix,
    q: ArrayLike,
    G: Matrix | None,
    h: ArrayLike | None,
    A: Matrix | None,
    b: ArrayLike | None,
    lb: ArrayLike | None,
    ub: ArrayLike | None,
) -> Problem:
    """The problem of `solve_qp`, checked under these names."""
    q = arrays.finite("q", q)
    cols = len(q)
    hessian = arrays.checked_matrix("P", P, cols, cols)
    inequalities, equations = forms.rows(("G", "h"), _as_rows(G), h, cols), forms.rows(("A", "b"), _as_rows(A), b, cols)
    arrays.upper_bounds("h", inequalities.rhs, len(inequalities.rhs))
    arrays.finite("b", equations.rhs)
    lower = -np.inf if lb is None else arrays.lower_bounds("lb", lb, cols)
    upper = np.inf if ub is None else arrays.upper_bounds("ub", ub, cols)
    # x'Px depends on the symmetric part alone, which a computed P matches only to rounding.
    if abs(hessian - hessian.T).sum() > np.sqrt(np.finfo(float).eps) * abs(hessian).sum():
        invalid("P is not symmetric; both of its triangles are needed")
    return forms.stacked(q, (hessian + hessian.T) / 2, inequalities, equations, lower, upper)


def _as_rows(matrix: Matrix | None) -> Matrix | None:
    """A vector stands for a single row."""
    return matrix if matrix is None or scipy.sparse.issparse(matrix) else np.atleast_2d(matrix)
