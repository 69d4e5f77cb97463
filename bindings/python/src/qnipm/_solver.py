"""The solver: options, callbacks and the solve."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any, NamedTuple, NoReturn, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays as arrays
from . import _conflict, _interruptible, _raw
from ._arrays import Vector, pointer
from ._conflict import Conflict, Relaxation
from ._library import (
    FilePath,
    Handle,
    OptionValue,
    callback,
    check,
    counted,
    encoded,
    encoded_path,
    fail,
    fetch_text,
    invalid,
    lib,
    option_text,
    shielded,
    view,
)
from ._problem import Problem
from ._result import BasisStatus, Progress, Result, read_progress, read_result

Log = Callable[[str], object]
Monitor = Callable[[Progress], object]
Outcome = TypeVar("Outcome")


class OptionInfo(NamedTuple):
    default: str
    allowed: str
    help: str


def solver_options() -> dict[str, OptionInfo]:
    """Every option of `Solver`, by name."""
    described = (_raw.QNIPM_OPTION_DEFAULT, _raw.QNIPM_OPTION_ALLOWED, _raw.QNIPM_OPTION_HELP)
    return {
        fetch_text(lib.qnipm_option_info, k, _raw.QNIPM_OPTION_NAME): OptionInfo(
            *(fetch_text(lib.qnipm_option_info, k, field) for field in described)
        )
        for k in range(lib.qnipm_option_count())
    }


class LinearSolver(Protocol):
    """Your own solver for the symmetric quasi-definite matrix [-(Q + D), A'; A, R]."""

    def analyse(self, num_negative: int, indptr: NDArray[np.int64], indices: NDArray[np.int32], /) -> float | None:
        """Takes the lower triangle's pattern in compressed columns; the first `num_negative` pivots are negative.

        May return the cost of a factorization divided by that of a solve.
        """

    def factorize(self, values: Vector, /) -> bool:
        """Returns False if the matrix is singular, to be called again with more regularization."""

    def solve(self, rhs: Vector, /) -> ArrayLike:
        """Returns the solution."""


def _statuses(name: str, values: ArrayLike, count: int) -> NDArray[np.int32]:
    given = arrays.vector(name, values, count)
    return arrays.refuse(name, given, ~np.isin(given, list(BasisStatus)), "not a BasisStatus").astype(np.int32)


def _weights(name: str, values: ArrayLike, count: int) -> Vector:
    given = arrays.spread(name, values, count)
    return arrays.refuse(name, given, ~(given > 0), "not a positive number")


class Solver:
    """Options, such as tolerance=1e-6 or warm_start=True, and what one solve can reuse from the last."""

    def __init__(self, **options: OptionValue) -> None:
        self._handle = Handle(lib.qnipm_solver_free, lib.qnipm_solver_create)
        self._solving = threading.Lock()
        self._linear_solver: tuple[Any, ...] = ()
        self.set_options(**options)

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Solver cannot be copied or pickled")

    def set_options(self, **options: OptionValue) -> None:
        """`solver_options()` lists them. True and False stand for "on" and "off"."""
        for name, value in options.items():
            check(lib.qnipm_solver_set_option(self._handle, encoded(name), option_text(value)))

    def option(self, name: str) -> str:
        """An option's value, as text that can be set again."""
        return fetch_text(lib.qnipm_solver_option, self._handle, encoded(name))

    def set_linear_solver(self, own: LinearSolver | None) -> None:
        """Hands the linear algebra to `own`. None restores the built-in solvers."""

        def analyse(size: int, num_negative: int, nnz: int, starts: Any, rows: Any, cost_ratio: Any) -> None:
            assert own is not None
            cost_ratio[0] = own.analyse(num_negative, view(starts, size + 1).copy(), view(rows, nnz).copy()) or 0.0

        def factorize(nnz: int, values: Any) -> int:
            assert own is not None
            factorized: object = own.factorize(view(values, nnz).copy())
            if factorized is None:
                raise TypeError("factorize must return True, or False for a singular matrix")
            return _raw.QNIPM_OK if factorized else _raw.QNIPM_SINGULAR

        def solve(size: int, rhs: Any) -> None:
            assert own is not None
            view(rhs, size)[:] = arrays.vector("the result of solve", own.solve(view(rhs, size).copy()), size)

        callbacks = (
            callback(_raw.qnipm_analyse_callback, None if own is None else analyse),
            callback(_raw.qnipm_factorize_callback, None if own is None else factorize),
            callback(_raw.qnipm_solve_callback, None if own is None else solve),
        )
        check(lib.qnipm_solver_set_linear_solver(self._handle, *callbacks, None))
        self._linear_solver = callbacks

    def solve(
        self,
        problem: Problem,
        *,
        x: ArrayLike | None = None,
        y: ArrayLike | None = None,
        z: ArrayLike | None = None,
        col_basis: ArrayLike | None = None,
        row_basis: ArrayLike | None = None,
        log: Log | None = None,
        monitor: Monitor | None = None,
    ) -> Result:
        """Solves the problem, without holding the GIL. Ctrl-C stops it, and raises KeyboardInterrupt.

        x, with y and z if they are known, is a point to start from. `col_basis` and `row_basis`, as in `Result`,
        are a basis from which a linear program goes on by simplex pivots. `log` receives each line of the log;
        `print` will do. `monitor` sees each iterate, and returns True to stop. Callbacks may run on another
        thread than the caller's, and an exception from one ends the solve and is raised here.
        """
        starts: list[tuple[Any, ...]] = []
        if x is not None:
            rows, cols = problem.shape
            given = (("x", x, cols), ("y", y, rows), ("z", z, cols))
            point = [None if values is None else arrays.finite(name, values, count) for name, values, count in given]
            starts.append((lib.qnipm_solver_set_start, *point))
        elif y is not None or z is not None:
            invalid("a start with y or z also needs x")
        if col_basis is not None and row_basis is not None:
            rows, cols = problem.shape
            basis = _statuses("col_basis", col_basis, cols), _statuses("row_basis", row_basis, rows)
            starts.append((lib.qnipm_solver_set_basis, *basis))
        elif col_basis is not None or row_basis is not None:
            invalid("a basis needs both col_basis and row_basis")

        def solve() -> Result:
            for give, *vectors in starts:
                check(give(self._handle, problem._handle, *map(pointer, vectors)))
            check(lib.qnipm_solve(self._handle, problem._handle))
            return read_result(self._handle)

        return self._run(solve, log, monitor)

    def find_conflict(self, problem: Problem, *, log: Log | None = None, monitor: Monitor | None = None) -> Conflict:
        """A small irreducible infeasible set of a problem that the last solve found infeasible.

        `time_limit`, `monitor` and `interrupt` end the search with the smallest set so far. After Ctrl-C, that set
        is in the certificate and the explanation of `result()`.
        """
        return self._run(lambda: _conflict.find_conflict(self._handle, problem), log, monitor)

    def find_sparse_ray(self, problem: Problem, *, log: Log | None = None, monitor: Monitor | None = None) -> Vector:
        """A ray with few nonzeros, of a problem that the last solve found unbounded."""
        ray = np.empty(problem.shape[1])
        self._run(lambda: check(lib.qnipm_find_sparse_ray(self._handle, problem._handle, pointer(ray))), log, monitor)
        return ray

    def solve_relaxed(
        self,
        problem: Problem,
        *,
        col_weights: ArrayLike = 1.0,
        row_weights: ArrayLike = 1.0,
        log: Log | None = None,
        monitor: Monitor | None = None,
    ) -> Relaxation:
        """Finds the least weighted sum of moves of bounds that makes the problem feasible, and solves it so moved.

        Weights are positive, and an infinite one holds both bounds still. `problem` itself does not change.
        """
        rows, cols = problem.shape
        weights = _weights("col_weights", col_weights, cols), _weights("row_weights", row_weights, rows)
        return self._run(lambda: _conflict.solve_relaxed(self._handle, problem, *weights), log, monitor)

    def _run(self, call: Callable[[], Outcome], log: Log | None, monitor: Monitor | None) -> Outcome:
        """Makes a long call into the library, with these callbacks, so that Ctrl-C can stop it."""

        # No signal handler runs on the thread that does this, so none can leave the lock taken.
        def alone() -> Outcome:
            if not self._solving.acquire(blocking=False):
                fail(_raw.QNIPM_ERROR_OUT_OF_ORDER, "the solver is in use by a callback or by another thread")
            try:
                return call() if log is None and monitor is None else self._watched(call, log, monitor)
            finally:
                self._solving.release()

        return _interruptible.run(alone, self.interrupt, lambda: lib.qnipm_solver_clear_interrupt(self._handle))

    def _watched(self, call: Callable[[], Outcome], log: Log | None, monitor: Monitor | None) -> Outcome:
        def write(line: bytes) -> None:
            assert log is not None
            log(line.decode())

        def on_log(_user: int, line: bytes) -> None:
            # This callback returns nothing, so it stops the solve by other means.
            if shielded(write, line):
                self.interrupt()

        def watch(progress: int) -> int:
            assert monitor is not None
            return bool(monitor(read_progress(progress)))

        handle, no_log = self._handle, _raw.qnipm_log_callback()
        logger = no_log if log is None else _raw.qnipm_log_callback(on_log)
        watcher = callback(_raw.qnipm_iteration_callback, None if monitor is None else watch)
        try:
            check(lib.qnipm_solver_set_log_callback(handle, logger, None))
            check(lib.qnipm_solver_set_iteration_callback(handle, watcher, None))
            return call()
        finally:
            lib.qnipm_solver_set_log_callback(handle, no_log, None)
            lib.qnipm_solver_set_iteration_callback(handle, _raw.qnipm_iteration_callback(), None)

    def result(self) -> Result:
        """The result of the last solve, such as the best iterate of one that Ctrl-C stopped."""
        return read_result(self._handle)

    def interrupt(self) -> None:
        """Stops the running solve at its best iterate, or the next one if none is running. Any thread may call it."""
        lib.qnipm_solver_interrupt(self._handle)

    def write_solution(self, problem: Problem, path: FilePath) -> None:
        """Writes the last result, with the names of `problem`."""
        check(lib.qnipm_solver_write_solution(self._handle, problem._handle, encoded_path(path)))

    def write_basis(self, problem: Problem, path: FilePath) -> None:
        """Writes the basis that crossover found, as an MPS basis file."""
        check(lib.qnipm_solver_write_basis(self._handle, problem._handle, encoded_path(path)))

    def read_basis(self, problem: Problem, path: FilePath) -> None:
        """Reads an MPS basis file, with the names of `problem`. The next solve goes on from it by simplex pivots."""
        check(lib.qnipm_solver_read_basis(self._handle, problem._handle, encoded_path(path)))

    def _ranges(self, get: Callable[..., int], selection: ArrayLike | slice, count: int) -> tuple[Vector, Vector]:
        chosen = arrays.positions(selection, counted(count))
        lower, upper = np.empty(len(chosen)), np.empty(len(chosen))
        check(get(self._handle, len(chosen), *map(pointer, (chosen, lower, upper))))
        return lower, upper

    def cost_ranges(self, cols: ArrayLike | slice = slice(None)) -> tuple[Vector, Vector]:
        """The least and greatest value of each cost for which crossover's basis stays optimal.

        Indices, a mask or a slice select the columns, and the others then take no time.
        """
        return self._ranges(lib.qnipm_solver_cost_ranges_of, cols, lib.qnipm_solver_num_cols(self._handle))

    def rhs_ranges(self, rows: ArrayLike | slice = slice(None)) -> tuple[Vector, Vector]:
        """As `cost_ranges`, for the right-hand sides of these rows."""
        return self._ranges(lib.qnipm_solver_rhs_ranges_of, rows, lib.qnipm_solver_num_rows(self._handle))
