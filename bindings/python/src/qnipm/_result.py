"""What a solve reports, while it runs and when it has ended."""

from __future__ import annotations

import ctypes
from dataclasses import dataclass, fields
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from . import _raw
from ._arrays import Vector, fetch_vectors, pointer
from ._library import Handle, check, counted, fetch_numbers, fetch_text, lib


@dataclass(frozen=True)
class Progress:
    """The state after an iteration; iteration 0 is the starting point."""

    iteration: int
    quasi_newton: bool
    factorizations: int
    objective: float
    primal_residual: float
    dual_residual: float
    gap: float
    mu: float
    primal_step: float
    dual_step: float
    seconds: float


def read_progress(progress: int) -> Progress:
    names = [field.name for field in fields(Progress) if field.name != "quasi_newton"]
    numbers = {name: getattr(lib, f"qnipm_progress_{name}")(progress) for name in names}
    return Progress(quasi_newton=lib.qnipm_progress_is_quasi_newton(progress) == 1, **numbers)


@dataclass(frozen=True, eq=False)
class Certificate:
    """The proof that a problem is infeasible or unbounded.

    The kind "farkas" has y and z, with A'y + z = 0 and a positive sum of each times its bound. The kind "ray"
    has a direction of endless improvement. "crossed_col_bounds" and "crossed_row_bounds" have an index.
    """

    kind: str
    y: Vector | None = None
    z: Vector | None = None
    ray: Vector | None = None
    index: int | None = None


def read_certificate(solver: Handle, rows: int, cols: int) -> Certificate | None:
    kind, index = lib.qnipm_solver_certificate_kind(solver), ctypes.c_int64()
    if kind == _raw.QNIPM_CERTIFICATE_NONE:
        return None
    if kind == _raw.QNIPM_CERTIFICATE_FARKAS:
        y, z = fetch_vectors(lib.qnipm_solver_farkas, solver, rows, cols)
        return Certificate("farkas", y=y, z=z)
    if kind == _raw.QNIPM_CERTIFICATE_RAY:
        return Certificate("ray", ray=fetch_vectors(lib.qnipm_solver_ray, solver, cols)[0])
    check(lib.qnipm_solver_crossed_index(solver, index))
    side = "col" if kind == _raw.QNIPM_CERTIFICATE_CROSSED_COL_BOUNDS else "row"
    return Certificate(f"crossed_{side}_bounds", index=index.value)


class BasisStatus(IntEnum):
    """Where a column, or a row's activity, is in a basis. FREE is not basic, without bounds and at zero."""

    LOWER = _raw.QNIPM_BASIS_LOWER
    BASIC = _raw.QNIPM_BASIS_BASIC
    UPPER = _raw.QNIPM_BASIS_UPPER
    FREE = _raw.QNIPM_BASIS_FREE


CROSSOVER = {
    _raw.QNIPM_CROSSOVER_NOT_RUN: "not_run",
    _raw.QNIPM_CROSSOVER_BASIS: "basis",
    _raw.QNIPM_CROSSOVER_ACTIVE_SET: "active_set",
    _raw.QNIPM_CROSSOVER_FAILED: "failed",
    _raw.QNIPM_CROSSOVER_STOPPED: "stopped",
}


@dataclass(frozen=True, eq=False)
class Result:
    """The optimum, or the best iterate when the status is not "optimal". At an optimum Qx + c = A'y + z.

    The other statuses are "near_optimal", "infeasible", "unbounded", "iteration_limit", "time_limit",
    "interrupted" and "numerical_failure". `explanation` then says why. `worst_row` sets the primal residual, and
    `worst_col` the dual one.

    `crossover` is "not_run", "basis", "active_set", "failed" or "stopped". With "basis", `col_basis` and
    `row_basis` hold a `BasisStatus` for each column and row.
    """

    status: str
    explanation: str
    objective: float
    x: Vector
    y: Vector
    z: Vector
    row_activities: Vector
    primal_residual: float
    dual_residual: float
    gap: float
    worst_row: int | None
    worst_col: int | None
    certificate: Certificate | None
    crossover: str
    col_basis: NDArray[np.int32] | None
    row_basis: NDArray[np.int32] | None
    iterations: int
    newton_steps: int
    quasi_newton_steps: int
    factorizations: int
    backsolves: int
    inner_iterations: int
    analyses: int
    strategies: int
    crossover_pivots: int
    factor_nonzeros: int
    factor_flops: float
    factor_seconds: float
    crossover_seconds: float
    seconds: float


# The fields from `iterations` on each have a plain getter of the same name.
_NAMES = [field.name for field in fields(Result)]
_WORK = {name: getattr(lib, f"qnipm_solver_{name}") for name in _NAMES[_NAMES.index("iterations") :]}


def read_result(solver: Handle) -> Result:
    rows, cols = counted(lib.qnipm_solver_num_rows(solver)), counted(lib.qnipm_solver_num_cols(solver))
    x, y, z = fetch_vectors(lib.qnipm_solver_solution, solver, cols, rows, cols)
    primal_residual, dual_residual, gap = fetch_numbers(lib.qnipm_solver_residuals, solver, 3)
    worst_row, worst_col = lib.qnipm_solver_worst_row(solver), lib.qnipm_solver_worst_col(solver)
    crossover, col_basis, row_basis = CROSSOVER[lib.qnipm_solver_crossover_status(solver)], None, None
    if crossover == "basis":
        col_basis, row_basis = np.empty(cols, np.int32), np.empty(rows, np.int32)
        check(lib.qnipm_solver_basis(solver, pointer(col_basis), pointer(row_basis)))
    work = {name: get(solver) for name, get in _WORK.items()}
    return Result(
        status=lib.qnipm_status_name(lib.qnipm_solver_status(solver)).decode(),
        explanation=fetch_text(lib.qnipm_solver_explanation, solver),
        objective=fetch_numbers(lib.qnipm_solver_objective, solver, 1)[0],
        x=x,
        y=y,
        z=z,
        row_activities=fetch_vectors(lib.qnipm_solver_row_activities, solver, rows)[0],
        primal_residual=primal_residual,
        dual_residual=dual_residual,
        gap=gap,
        certificate=read_certificate(solver, rows, cols),
        worst_row=None if worst_row < 0 else worst_row,
        worst_col=None if worst_col < 0 else worst_col,
        crossover=crossover,
        col_basis=col_basis,
        row_basis=row_basis,
        **work,
    )
