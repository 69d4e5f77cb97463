"""`linprog`, with the arguments and the result of scipy.optimize.linprog."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays as arrays
from . import _forms as forms
from . import _raw
from ._arrays import Matrix, Vector
from ._library import Error, invalid
from ._result import Result
from ._solver import Solver

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

# SciPy's methods that end at a vertex, as crossover does here.
VERTEX_METHODS = ("highs", "highs-ds", "highs-ipm", "simplex", "revised simplex")
TOLERANCES = ("tol", "primal_feasibility_tolerance", "dual_feasibility_tolerance", "ipm_optimality_tolerance")
# SciPy's options that tune the inside of its own methods.
IGNORED = {
    *("alpha0", "autoscale", "beta", "bland", "cholesky", "ip", "lstsq", "mast", "maxupdate", "mip_max_nodes"),
    *("mip_rel_gap", "pc", "permc_spec", "pivot", "rr", "rr_method", "simplex_dual_edge_weight_strategy"),
    *("sparse", "sym_pos"),
}
STATUSES = {
    "optimal": (0, "Optimization terminated successfully."),
    "iteration_limit": (1, "The iteration limit was reached."),
    "time_limit": (1, "The time limit was reached."),
    "infeasible": (2, "The problem is infeasible."),
    "unbounded": (3, "The problem is unbounded."),
    "near_optimal": (4, "The best point found is within 1000 times the tolerance, but not within the tolerance."),
}
FAILURE = (4, "The solve met numerical difficulties.")
NO_VERTEX = {
    "failed": "Crossover failed, so x is the interior answer and may not be a vertex.",
    "stopped": "Crossover was stopped, so x is the interior answer and may not be a vertex.",
}


def linprog(
    c: ArrayLike,
    A_ub: Matrix | None = None,
    b_ub: ArrayLike | None = None,
    A_eq: Matrix | None = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: None = None,
    options: Mapping[str, Any] | None = None,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
) -> OptimizeResult:
    """Minimizes c'x with A_ub x <= b_ub, A_eq x = b_eq and bounds on x, as scipy.optimize.linprog does.

    Every `method` runs qnipm. "interior-point" returns the interior answer, and SciPy's other names go on to a
    vertex by crossover. `options` may hold those of `Solver`, and SciPy's maxiter, disp, presolve, time_limit
    and tolerances, of which the smallest counts. `x0` is a point to start from.

    The result has SciPy's fields, with the marginals, and the whole `Result` as `qnipm`.
    """
    if method.lower() not in (*VERTEX_METHODS, "interior-point"):
        invalid(f"method is {method!r}, which is not one of SciPy's")
    if callback is not None:
        raise NotImplementedError("linprog takes no callback; Solver.solve takes a monitor")
    if integrality is not None and np.any(integrality):
        if method.lower() == "highs":
            raise NotImplementedError("qnipm solves only continuous problems, so integrality must be zero")
        _warn(f"integrality is ignored with method={method!r}, as in SciPy: the relaxation is solved")
    c = arrays.finite("c", c)
    if len(c) == 0:
        invalid("c must have at least one entry")
    inequalities = forms.rows(("A_ub", "b_ub"), A_ub, b_ub, len(c))
    equations = forms.rows(("A_eq", "b_eq"), A_eq, b_eq, len(c))
    arrays.refuse(
        "b_ub", inequalities.rhs, ~(inequalities.rhs > -np.inf), "which no number can have as its upper bound"
    )
    arrays.finite("b_eq", equations.rhs)
    lower, upper = _bounds(bounds, len(c))
    start = None if x0 is None else arrays.finite("x0", x0, len(c))
    solver, verbose = _solver(method.lower(), options or {})
    outcome: Result | str | None = _unreachable(inequalities.rhs, equations.rhs, lower, upper)
    if outcome is None:
        problem = forms.stacked(c, None, inequalities, equations, lower, upper)
        outcome = solver.solve(problem, x=start, log=print if verbose else None)
    return _report(outcome, inequalities.rhs, equations.rhs, lower, upper)


def _unreachable(b_ub: Vector, b_eq: Vector, lower: Vector, upper: Vector) -> str | None:
    """Names a bound that no number meets, because it counts as infinite. SciPy calls such a problem infeasible."""
    for name, values, reach in (
        ("b_ub[{}]", b_ub, -b_ub),
        ("b_eq[{}]", b_eq, abs(b_eq)),
        ("The lower bound of x[{}]", lower, lower),
        ("The upper bound of x[{}]", upper, -upper),
    ):
        for k in np.flatnonzero(reach >= _raw.QNIPM_INFINITY):
            return f"{name.format(k)} is {values[k]:g}, and sizes from {_raw.QNIPM_INFINITY:g} on count as infinite."
    return None


def _warn(message: str, stacklevel: int = 3) -> None:
    # scipy.optimize is slow to import, so that waits for the first call.
    from scipy.optimize import OptimizeWarning

    warnings.warn(message, OptimizeWarning, stacklevel=stacklevel)


def _bounds(bounds: Any, cols: int) -> tuple[Vector, Vector]:
    """One pair for all columns or one for each, in which None and NaN stand for no bound."""
    try:
        pairs = np.atleast_2d(np.array(() if bounds is None else bounds, dtype=np.float64))
    except ValueError as error:
        invalid(f"bounds must be pairs of numbers or None: {error}")
    if pairs.size == 0:
        pairs = np.array([[0.0, np.inf]])
    if pairs.shape in ((1, 2), (2, 1)):
        pairs = np.tile(pairs.ravel(), (cols, 1))
    if pairs.shape != (cols, 2):
        invalid(f"bounds has the shape {pairs.shape}, but one pair or {cols} pairs are needed")
    pairs = np.where(np.isnan(pairs), [-np.inf, np.inf], pairs)
    return pairs[:, 0], pairs[:, 1]


def _solver(method: str, options: Mapping[str, Any]) -> tuple[Solver, bool]:
    """A solver, and whether to print its log. As in SciPy, a bad option draws a warning and is passed over."""
    solver, verbose, tolerances = Solver(crossover=method in VERTEX_METHODS), False, []
    for name, value in options.items():
        try:
            if value is None or name in IGNORED:
                continue
            if name == "disp":
                verbose = bool(value)
            elif name in TOLERANCES:
                Solver(tolerance=value)
                tolerances.append(value)
            elif name == "presolve" and value in (0, 1):
                solver.set_options(presolve="auto" if value else "off")
            else:
                solver.set_options(**{"max_iterations" if name == "maxiter" else name: value})
        except Error as error:
            _warn(f"the option {name} is ignored: {error}", stacklevel=4)
    if tolerances and "tolerance" not in options:
        # There is one tolerance for all three residuals, so loosening one of SciPy's must not loosen the others.
        loosens_all = "tol" in options or set(TOLERANCES[1:]) <= set(options)
        solver.set_options(tolerance=min(tolerances + ([] if loosens_all else [float(solver.option("tolerance"))])))
    return solver, verbose


def _remarks(outcome: Result | str) -> str:
    if isinstance(outcome, str):
        return outcome
    return f"{outcome.explanation} {NO_VERTEX.get(outcome.crossover, '')}".strip()


def _report(outcome: Result | str, b_ub: Vector, b_eq: Vector, lower: Vector, upper: Vector) -> OptimizeResult:
    """`outcome` is in words when a bound can hold for no number."""
    from scipy.optimize import OptimizeResult

    result = outcome if isinstance(outcome, Result) else None
    status, message = STATUSES.get("infeasible" if result is None else result.status, FAILURE)
    report = OptimizeResult(x=None, fun=None, slack=None, con=None, success=status == 0, status=status)
    report.update(message=f"{message} {_remarks(outcome)}".strip(), nit=0, crossover_nit=0, qnipm=result)
    parts: dict[str, tuple[Vector | None, Vector | None]]
    parts = dict.fromkeys(("ineqlin", "eqlin", "lower", "upper"), (None, None))
    if result is not None:
        report.update(nit=result.iterations, crossover_nit=result.crossover_pivots)
        if result.certificate is None:
            x, split = result.x, len(b_ub)
            slack, con = b_ub - result.row_activities[:split], b_eq - result.row_activities[split:]
            report.update(x=x, fun=result.objective, slack=slack, con=con)
            parts.update(ineqlin=(slack, result.y[:split]), eqlin=(con, result.y[split:]))
            parts.update(lower=(x - lower, np.maximum(result.z, 0)), upper=(upper - x, np.minimum(result.z, 0)))
    for name, (residual, marginals) in parts.items():
        report[name] = OptimizeResult(residual=residual, marginals=marginals)
    return report
