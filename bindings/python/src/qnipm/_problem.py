"""The model: its data, changes to it, and its files."""

from __future__ import annotations

import ctypes
import warnings
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from . import _arrays as arrays
from . import _raw
from ._arrays import Matrix, Vector, pointer
from ._library import FilePath, Handle, callback, check, counted, encoded, encoded_path, fetch_text, invalid, lib, view

Product = Callable[[Vector], ArrayLike]
Array = TypeVar("Array", bound=np.ndarray)


def _read_only(array: Array) -> Array:
    """A getter gives a copy, so writing to it would otherwise be lost without a word."""
    array.flags.writeable = False
    return array


class Problem:
    """Optimize x'Qx/2 + c'x + offset with row_lower <= Ax <= row_upper and col_lower <= x <= col_upper.

    A bound is a vector, or one number for all. A matrix is dense or sparse, and Q has both triangles.
    The data are copied. The attributes give read-only copies; `update` and the other methods change them.
    """

    # The operator's callbacks, while there is one.
    _products: Sequence[Any] = ()

    def __init__(
        self,
        c: ArrayLike,
        A: Matrix | None = None,
        *,
        Q: Matrix | None = None,
        offset: float = 0.0,
        maximize: bool = False,
        row_lower: ArrayLike = -np.inf,
        row_upper: ArrayLike = np.inf,
        col_lower: ArrayLike = 0.0,
        col_upper: ArrayLike = np.inf,
    ) -> None:
        """Without A, the rows' bounds give the number of rows, as `set_operator` needs."""
        c = arrays.finite("c", c)
        matrix = None if A is None else arrays.checked_matrix("A", A, None, len(c))
        if matrix is None:
            rows = max((np.size(bound) for bound in (row_lower, row_upper) if np.ndim(bound)), default=0)
        else:
            rows = matrix.shape[0]
        self._handle = Handle(lib.qnipm_problem_free, lib.qnipm_problem_create, len(c), rows)
        self.update(c=c, A=matrix, Q=Q, offset=offset, maximize=maximize)
        self.update(row_lower=row_lower, row_upper=row_upper, col_lower=col_lower, col_upper=col_upper)

    @classmethod
    def _made_by(cls, create: Callable[..., int], *arguments: Any) -> Problem:
        """The problem that a function of the library returns through its last argument."""
        problem = cls.__new__(cls)
        problem._handle = Handle(lib.qnipm_problem_free, create, *arguments)
        return problem

    def __repr__(self) -> str:
        return "<qnipm.Problem with {} rows and {} columns>".format(*self.shape)

    def __getstate__(self) -> dict[str, Any]:
        """Copies and pickles hold the data, and never share the handle."""
        if self._products:
            raise TypeError("a problem with an operator cannot be copied")
        parts = "c A Q offset maximize row_lower row_upper col_lower col_upper col_names row_names integrality"
        return {name: getattr(self, name) for name in parts.split()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Problem.__init__(self, state["c"], state["A"])
        self.update(**state)

    # ---- Files

    @classmethod
    def read(cls, path: FilePath) -> Problem:
        """Reads an MPS, QPS or LP file, which may be compressed. What the reader had to assume draws a warning."""
        problem = cls._made_by(lib.qnipm_problem_read, encoded_path(path))
        for k in range(lib.qnipm_problem_num_warnings(problem._handle)):
            warnings.warn(fetch_text(lib.qnipm_problem_warning, problem._handle, k), stacklevel=2)
        return problem

    def write_mps(self, path: FilePath) -> None:
        """Writes free-format MPS that reads back to the same numbers."""
        check(lib.qnipm_problem_write_mps(self._handle, encoded_path(path)))

    def write_lp(self, path: FilePath) -> None:
        """Writes the CPLEX LP format."""
        check(lib.qnipm_problem_write_lp(self._handle, encoded_path(path)))

    # ---- The data

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns."""
        return counted(lib.qnipm_problem_num_rows(self._handle)), counted(lib.qnipm_problem_num_cols(self._handle))

    def _get(self, get: Callable[..., int], which: int, count: int) -> Vector:
        """One of the two outputs of a getter."""
        values = np.empty(count)
        check(get(self._handle, *(pointer(values) if k == which else None for k in range(2))))
        return _read_only(values)

    @property
    def c(self) -> Vector:
        return self._get(lib.qnipm_problem_objective, 0, self.shape[1])

    @property
    def offset(self) -> float:
        return float(self._get(lib.qnipm_problem_objective, 1, 1)[0])

    @property
    def maximize(self) -> bool:
        return counted(lib.qnipm_problem_sense(self._handle)) == _raw.QNIPM_SENSE_MAXIMIZE

    @property
    def row_lower(self) -> Vector:
        return self._get(lib.qnipm_problem_row_bounds, 0, self.shape[0])

    @property
    def row_upper(self) -> Vector:
        return self._get(lib.qnipm_problem_row_bounds, 1, self.shape[0])

    @property
    def col_lower(self) -> Vector:
        return self._get(lib.qnipm_problem_col_bounds, 0, self.shape[1])

    @property
    def col_upper(self) -> Vector:
        return self._get(lib.qnipm_problem_col_bounds, 1, self.shape[1])

    def _sparse(self, get: Callable[..., int], nnz: int, rows: int, *part: int) -> scipy.sparse.csc_array:
        cols = self.shape[1]
        starts, indices, values = np.empty(cols + 1, np.int64), np.empty(counted(nnz), np.int64), np.empty(nnz)
        check(get(self._handle, *part, _raw.QNIPM_LAYOUT_COLUMNS, 0, *map(pointer, (starts, indices, values))))
        return scipy.sparse.csc_array((values, indices, starts), shape=(rows, cols))

    @property
    def A(self) -> scipy.sparse.csc_array:
        """A copy, in compressed columns."""
        return self._sparse(lib.qnipm_problem_matrix_i64, lib.qnipm_problem_matrix_nnz(self._handle), self.shape[0])

    @property
    def Q(self) -> scipy.sparse.csc_array:
        """A copy of both triangles, in compressed columns."""
        nnz = lib.qnipm_problem_hessian_nnz(self._handle, _raw.QNIPM_PART_FULL)
        return self._sparse(lib.qnipm_problem_hessian_i64, nnz, self.shape[1], _raw.QNIPM_PART_FULL)

    def _names(self, get: Callable[..., int], count: int) -> tuple[str, ...] | None:
        if count == 0 or not fetch_text(get, self._handle, 0):
            return None
        return tuple(fetch_text(get, self._handle, k) for k in range(count))

    @property
    def col_names(self) -> tuple[str, ...] | None:
        return self._names(lib.qnipm_problem_col_name, self.shape[1])

    @property
    def row_names(self) -> tuple[str, ...] | None:
        return self._names(lib.qnipm_problem_row_name, self.shape[0])

    @property
    def integrality(self) -> NDArray[np.bool_]:
        """Which columns are marked as integer. A solve refuses any, unless relax_integrality is on."""
        marks = np.empty(self.shape[1], np.int32)
        check(lib.qnipm_problem_integrality(self._handle, pointer(marks)))
        return _read_only(marks.astype(bool))

    # ---- Changes

    def update(
        self,
        *,
        c: ArrayLike | None = None,
        A: Matrix | None = None,
        Q: Matrix | None = None,
        offset: float | None = None,
        maximize: bool | None = None,
        row_lower: ArrayLike | None = None,
        row_upper: ArrayLike | None = None,
        col_lower: ArrayLike | None = None,
        col_upper: ArrayLike | None = None,
        col_names: Sequence[str] | None = None,
        row_names: Sequence[str] | None = None,
        integrality: ArrayLike | None = None,
    ) -> None:
        """Replaces the parts that are named. Sizes and numbers are checked before any part changes."""
        (rows, cols), handle = self.shape, self._handle
        calls: list[tuple[Any, ...]] = []
        for name, names, count in (("col_names", col_names, cols), ("row_names", row_names, rows)):
            if names is not None:
                if len(names) != count:
                    invalid(f"{name} has {len(names)} entries, but {count} are needed")
                calls.append((f"set_{name}", (ctypes.c_char_p * count)(*map(encoded, names))))
        if Q is not None:
            entries = arrays.matrix_arguments(arrays.checked_matrix("Q", Q, cols, cols))
            calls.append(("set_hessian_i64", _raw.QNIPM_PART_FULL, *entries))
        if A is not None:
            # Q goes first, since the library may find it asymmetric, unless A must first replace an operator.
            entries = arrays.matrix_arguments(arrays.checked_matrix("A", A, rows, cols))
            calls.insert(0 if self._products else len(calls), ("set_matrix_i64", *entries))
        if c is not None or offset is not None:
            c = self.c if c is None else arrays.finite("c", c, cols)
            offset = self.offset if offset is None else arrays.finite("offset", offset, 1)[0]
            calls.append(("set_objective", pointer(c), offset))
        if maximize is not None:
            calls.append(("set_sense", _raw.QNIPM_SENSE_MAXIMIZE if maximize else _raw.QNIPM_SENSE_MINIMIZE))
        for kind, lower, upper, count in (("row", row_lower, row_upper, rows), ("col", col_lower, col_upper, cols)):
            if lower is not None or upper is not None:
                low, high = f"{kind}_lower", f"{kind}_upper"
                lower = getattr(self, low) if lower is None else arrays.lower_bounds(low, lower, count)
                upper = getattr(self, high) if upper is None else arrays.upper_bounds(high, upper, count)
                calls.append((f"set_{kind}_bounds", pointer(np.asarray(lower)), pointer(np.asarray(upper))))
        if integrality is not None:
            marks = arrays.spread("integrality", integrality, cols) != 0
            calls.append(("set_integrality", pointer(marks.astype(np.int32))))
        for name, *arguments in calls:
            check(getattr(lib, f"qnipm_problem_{name}")(handle, *arguments))
            if name == "set_matrix_i64":
                self._products = ()

    def change_cost(self, col: int, cost: float) -> None:
        check(lib.qnipm_problem_change_cost(self._handle, arrays.position("col", col, self.shape[1]), float(cost)))

    def change_col_bounds(self, col: int, lower: float, upper: float) -> None:
        col = arrays.position("col", col, self.shape[1])
        check(lib.qnipm_problem_change_col_bounds(self._handle, col, float(lower), float(upper)))

    def change_row_bounds(self, row: int, lower: float, upper: float) -> None:
        row = arrays.position("row", row, self.shape[0])
        check(lib.qnipm_problem_change_row_bounds(self._handle, row, float(lower), float(upper)))

    def change_matrix_values(self, values: ArrayLike) -> None:
        """Changes the values of A, given in the order of `self.A.data`, and keeps its pattern."""
        values, layout = arrays.vector("values", values), _raw.QNIPM_LAYOUT_COLUMNS
        check(lib.qnipm_problem_change_matrix_values(self._handle, layout, len(values), pointer(values)))

    def change_hessian_values(self, values: ArrayLike) -> None:
        """Changes the values of Q, given in the order of `self.Q.data`, and keeps its pattern."""
        values, order = arrays.vector("values", values), (_raw.QNIPM_PART_FULL, _raw.QNIPM_LAYOUT_COLUMNS)
        check(lib.qnipm_problem_change_hessian_values(self._handle, *order, len(values), pointer(values)))

    def add_rows(self, A: Matrix, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> None:
        """Appends the rows lower <= Ax <= upper."""
        matrix = arrays.checked_matrix("A", A, None, self.shape[1])
        count, entries = matrix.shape[0], arrays.matrix_arguments(matrix)
        bounds = arrays.lower_bounds("lower", lower, count), arrays.upper_bounds("upper", upper, count)
        check(lib.qnipm_problem_add_rows_i64(self._handle, count, *map(pointer, bounds), *entries))

    def add_cols(self, c: ArrayLike, A: Matrix, lower: ArrayLike = 0.0, upper: ArrayLike = np.inf) -> None:
        """Appends columns with the costs c, the entries A and these bounds. They have no entries in Q."""
        c = arrays.finite("c", c)
        entries = arrays.matrix_arguments(arrays.checked_matrix("A", A, self.shape[0], len(c)))
        vectors = c, arrays.lower_bounds("lower", lower, len(c)), arrays.upper_bounds("upper", upper, len(c))
        check(lib.qnipm_problem_add_cols_i64(self._handle, len(c), *map(pointer, vectors), *entries))

    def delete_rows(self, rows: ArrayLike | slice) -> None:
        """Deletes the rows that indices, a mask or a slice select. The others keep their order."""
        chosen = arrays.positions(rows, self.shape[0])
        check(lib.qnipm_problem_delete_rows(self._handle, len(chosen), pointer(chosen)))

    def delete_cols(self, cols: ArrayLike | slice) -> None:
        """Deletes the columns that indices, a mask or a slice select. The others keep their order."""
        chosen = arrays.positions(cols, self.shape[1])
        check(lib.qnipm_problem_delete_cols(self._handle, len(chosen), pointer(chosen)))

    def set_operator(
        self,
        multiply: Product,
        multiply_transposed: Product,
        *,
        multiply_hessian: Product | None = None,
        hessian_diagonal: Callable[[], ArrayLike] | None = None,
        normal_diagonal: Product | None = None,
        build_preconditioner: Callable[[Vector, Vector], object] | None = None,
        apply_preconditioner: Product | None = None,
    ) -> None:
        """Gives A and Q by functions that return Ax, A'y and Qx, in place of stored matrices.

        The rest make the solve faster. `normal_diagonal(weights)` returns the diagonal of A diag(weights) A'.
        `build_preconditioner(weights, shifts)` prepares for that matrix plus diag(shifts), and
        `apply_preconditioner` returns the inverse of what it built times a vector.
        """

        def product(name: str, function: Product | None) -> Any:
            def body(input_len: int, given: Any, output_len: int, output: Any) -> None:
                assert function is not None
                result = function(view(given, input_len).copy())
                view(output, output_len)[:] = arrays.vector(f"the result of {name}", result, output_len)

            return callback(_raw.qnipm_product_callback, None if function is None else body)

        def diagonal(cols: int, output: Any) -> None:
            assert hessian_diagonal is not None
            view(output, cols)[:] = arrays.vector("the result of hessian_diagonal", hessian_diagonal(), cols)

        def build(cols: int, weights: Any, rows: int, shifts: Any) -> None:
            assert build_preconditioner is not None
            build_preconditioner(view(weights, cols).copy(), view(shifts, rows).copy())

        products = (
            product("multiply", multiply),
            product("multiply_transposed", multiply_transposed),
            product("multiply_hessian", multiply_hessian),
            callback(_raw.qnipm_diagonal_callback, None if hessian_diagonal is None else diagonal),
            product("normal_diagonal", normal_diagonal),
            callback(_raw.qnipm_preconditioner_callback, None if build_preconditioner is None else build),
            product("apply_preconditioner", apply_preconditioner),
        )
        check(lib.qnipm_problem_set_operator(self._handle, *products, None))
        self._products = products
