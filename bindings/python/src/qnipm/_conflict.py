"""Why a problem is infeasible, and the least change of bounds that mends it."""

from __future__ import annotations

import ctypes
from dataclasses import dataclass
from enum import IntFlag

import numpy as np
from numpy.typing import NDArray

from . import _raw
from ._arrays import Vector, pointer
from ._library import Handle, fetch_text, lib
from ._problem import Problem
from ._result import Result, read_result


class ConflictSide(IntFlag):
    """Which bound of a row or column is in a conflict. Crossed bounds have both flags."""

    LOWER = _raw.QNIPM_CONFLICT_LOWER
    UPPER = _raw.QNIPM_CONFLICT_UPPER


@dataclass(frozen=True, eq=False)
class Conflict:
    """Bounds of rows and columns that cannot all hold. `print` shows them as inequalities.

    `col_sides` and `row_sides` hold a `ConflictSide` for each member, and 0 elsewhere. `irreducible` says that the
    others can hold without any one member; it is False when a limit ended the search. `miss` is the least sum of
    violations of the member rows. `problem` has the members alone, under their names, and can be written to a file.
    """

    col_sides: NDArray[np.int32]
    row_sides: NDArray[np.int32]
    irreducible: bool
    miss: float
    problem: Problem
    explanation: str

    def __str__(self) -> str:
        return self.explanation


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The least change of bounds that makes a problem feasible.

    Each move is a bound's new value less its old one, and `violation` is their weighted sum. `problem` has the
    moved bounds, and `result` is its solution. If the bounds that are held contradict each other, or a limit came
    first, `result.status` says so, nothing moves, and `violation` is NaN.
    """

    result: Result
    violation: float
    col_lower_moves: Vector
    col_upper_moves: Vector
    row_lower_moves: Vector
    row_upper_moves: Vector
    problem: Problem


def find_conflict(solver: Handle, problem: Problem) -> Conflict:
    rows, cols = problem.shape
    col_sides, row_sides = np.empty(cols, np.int32), np.empty(rows, np.int32)
    irreducible, miss = ctypes.c_int32(), ctypes.c_double()
    outputs = pointer(col_sides), pointer(row_sides), irreducible, miss
    members = Problem._made_by(lib.qnipm_find_conflict, solver, problem._handle, *outputs)
    explanation = fetch_text(lib.qnipm_solver_explanation, solver)
    return Conflict(col_sides, row_sides, bool(irreducible.value), miss.value, members, explanation)


def solve_relaxed(solver: Handle, problem: Problem, col_weights: Vector, row_weights: Vector) -> Relaxation:
    rows, cols = problem.shape
    moves, violation = (np.empty(cols), np.empty(cols), np.empty(rows), np.empty(rows)), ctypes.c_double()
    vectors = map(pointer, (col_weights, row_weights, *moves))
    moved = Problem._made_by(lib.qnipm_solve_relaxed, solver, problem._handle, *vectors, violation)
    return Relaxation(read_result(solver), violation.value, *moves, moved)
