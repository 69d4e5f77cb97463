"""What the interfaces to modelling tools share: rows gathered into a matrix, the log, and starts."""

from __future__ import annotations

import contextlib
import gc
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TextIO

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from ._arrays import Vector
from ._library import FilePath, OptionValue
from ._problem import Problem
from ._result import BasisStatus, Result
from ._solver import Log, Solver


def filled(values: Iterable[float | None], default: float) -> Vector:
    """A vector with `default` in the place of each None."""
    return np.array([default if value is None else value for value in values], dtype=np.float64)


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    """Going through a large model makes many small objects, and each collection would visit the whole model."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def by_rows(lengths: Iterable[int], cols: Iterable[int], values: Iterable[float], width: int) -> scipy.sparse.csr_array:
    """The matrix of a tool that holds its constraints one by one, from all their entries end to end."""
    starts = np.concatenate([[0], np.cumsum(np.fromiter(lengths, np.int64))])
    entries = np.fromiter(values, np.float64), np.fromiter(cols, np.int64), starts
    return scipy.sparse.csr_array(entries, shape=(len(starts) - 1, width))


@contextlib.contextmanager
def log_to(streams: Iterable[TextIO], path: FilePath | None = None) -> Iterator[Log | None]:
    """A log that writes each line at once to the streams and to the file, or None if there is nowhere to write."""
    with contextlib.ExitStack() as files:
        targets = [*streams, *([] if path is None else [files.enter_context(open(path, "w", encoding="utf-8"))])]

        def write(line: str) -> None:
            for target in targets:
                target.write(line + "\n")
                target.flush()

        yield write if targets else None


def is_feasible(result: Result, solver: Solver) -> bool:
    """Whether the point meets the rows to the tolerance, as that of a solve that was stopped may."""
    tolerance = float(solver.option("tolerance"))
    return result.status == "optimal" or (result.status != "infeasible" and result.primal_residual <= tolerance)


def completed(problem: Problem, values: Vector) -> Vector | None:
    """A start from `values`, in which NaN is unknown, or None if all are.

    Each unknown takes the value nearest to zero that its bounds allow, along with the rows in which it is the only
    unknown. That recovers the columns that a tool adds for residuals and absolute values.
    """
    unknown = ~np.isfinite(values)
    if unknown.all():
        return None
    x = np.where(unknown, 0.0, values)
    if unknown.any():
        matrix = problem.A
        part = scipy.sparse.coo_array(matrix[:, np.flatnonzero(unknown)])
        part.eliminate_zeros()
        alone = np.bincount(part.row, minlength=part.shape[0])[part.row] == 1
        rows, cols, entries = part.row[alone], part.col[alone], part.data[alone]
        ends = (np.stack([problem.row_lower, problem.row_upper]) - matrix @ x)[:, rows] / entries
        lower, upper = problem.col_lower[unknown], problem.col_upper[unknown]
        np.maximum.at(lower, cols, ends.min(axis=0))
        np.minimum.at(upper, cols, ends.max(axis=0))
        x[unknown] = np.clip(0.0, lower, upper)
    return x


class Keys(NamedTuple):
    """What a tool knows each column and row by, from one solve to the next."""

    cols: Sequence[Hashable]
    rows: Sequence[Hashable]


def _positions(old: Sequence[Hashable], new: Sequence[Hashable]) -> NDArray[np.int64]:
    """Where each key was. One that is new gets -1, and so picks a default that is appended to the old values."""
    position = {key: k for k, key in enumerate(old)}
    return np.array([position.get(key, -1) for key in new], np.int64)


class Session:
    """The solves of a model that its tool hands over whole each time, whatever has changed."""

    def __init__(self) -> None:
        self.solver = Solver()
        self._options: Mapping[str, OptionValue] = {}
        self._last: tuple[Keys, Result] | None = None

    def __reduce__(self) -> tuple[type[Session], tuple[()]]:
        """A tool may copy or pickle its solver object. The copy starts afresh."""
        return Session, ()

    def set_options(self, options: Mapping[str, OptionValue]) -> None:
        """Replaces all the options. While they stay the same, so does the solver, with what it can reuse."""
        if options != self._options:
            self.solver, self._options = Solver(**options), dict(options)

    def solve(self, problem: Problem, keys: Keys, values: Vector | None, log: Log | None) -> Result:
        """With `values`, starts from those that are not NaN, and from what is known of the last optimum."""
        result = self.solver.solve(problem, log=log, **({} if values is None else self._start(problem, keys, values)))
        if result.status == "optimal":
            self._last = keys, result
        return result

    def _start(self, problem: Problem, keys: Keys, values: Vector) -> dict[str, Any]:
        x = completed(problem, values)
        if x is None or self._last is None:
            return {"x": x}
        old, last = self._last
        cols, rows = _positions(old.cols, keys.cols), _positions(old.rows, keys.rows)
        untouched = np.array_equal(values[cols >= 0], last.x[cols[cols >= 0]])
        if untouched and last.col_basis is not None and last.row_basis is not None:
            col_basis, row_basis = (
                np.append(last.col_basis, BasisStatus.LOWER),
                np.append(last.row_basis, BasisStatus.BASIC),
            )
            return {"col_basis": col_basis[cols], "row_basis": row_basis[rows]}
        return {"x": x, "y": np.append(last.y, 0.0)[rows], "z": np.append(last.z, 0.0)[cols]}
