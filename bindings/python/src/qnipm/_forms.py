"""The form that SciPy, qpsolvers and CVXPY share: inequalities Gx <= h above equations Ax = b."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from . import _arrays as arrays
from ._arrays import Matrix, Stored, Vector
from ._problem import Problem


class Rows(NamedTuple):
    matrix: Stored
    rhs: Vector


def rows(names: tuple[str, str], matrix: Matrix | None, rhs: ArrayLike | None, cols: int) -> Rows:
    """A block of constraints, which may be missing, checked under the caller's two names."""
    checked = np.empty((0, cols)) if matrix is None else arrays.checked_matrix(names[0], matrix, None, cols)
    return Rows(checked, arrays.vector(names[1], () if rhs is None else rhs, checked.shape[0]))


def _one_above_other(blocks: list[Stored]) -> Stored:
    filled = [block for block in blocks if block.shape[0]] or blocks[:1]
    if len(filled) == 1:
        return filled[0]
    if all(isinstance(block, np.ndarray) for block in filled):
        return np.vstack(filled)
    return scipy.sparse.vstack([scipy.sparse.csr_array(block) for block in filled], format="csr")


def stacked(
    c: ArrayLike, Q: Matrix | None, inequalities: Rows, equations: Rows, lower: ArrayLike, upper: ArrayLike
) -> Problem:
    return Problem(
        c,
        _one_above_other([inequalities.matrix, equations.matrix]),
        Q=Q,
        row_lower=np.concatenate([np.full(len(inequalities.rhs), -np.inf), equations.rhs]),
        row_upper=np.concatenate([inequalities.rhs, equations.rhs]),
        col_lower=lower,
        col_upper=upper,
    )
