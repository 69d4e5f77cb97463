"""What the interfaces to modelling tools share: rows gathered into a matrix, the log, and starts."""

from __future__ import annotations

import contextlib
import gc
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TextIO

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from ._arrays import Vector
from ._library import FilePath, OptionValue
from ._problem import Problem
from ._result import Result
from ._solver import Solver

Log = Callable[[str], object]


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


def _carried(values: ArrayLike, old: Sequence[Hashable], new: Sequence[Hashable]) -> Vector:
    by_key = dict(zip(old, np.asarray(values).tolist()))
    return np.array([by_key.get(key, 0.0) for key in new])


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
        """With `values`, starts from those that are not NaN, and from the multipliers of the last optimum."""
        x = None if values is None else completed(problem, values)
        y = z = None
        if x is not None and self._last is not None:
            old, last = self._last
            y, z = _carried(last.y, old.rows, keys.rows), _carried(last.z, old.cols, keys.cols)
        result = self.solver.solve(problem, x=x, y=y, z=z, log=log)
        if result.status == "optimal":
            self._last = keys, result
        return result
