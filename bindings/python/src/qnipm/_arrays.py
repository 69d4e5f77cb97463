"""Checks a caller's arrays, under the caller's names, and gives them the types that C takes."""

from __future__ import annotations

import ctypes
import operator
from collections.abc import Callable
from typing import Any, Union

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from . import _raw
from ._library import Handle, check, invalid

Vector = NDArray[np.float64]
# Dense, or any of SciPy's sparse formats.
Matrix = Union[ArrayLike, "scipy.sparse.sparray", "scipy.sparse.spmatrix"]
# The kinds of matrix that the library takes as they are.
Stored = Union[NDArray[np.float64], scipy.sparse.csc_array, scipy.sparse.csr_array]

_DOUBLE = np.dtype(np.float64)
_C_TYPES: dict[np.dtype[Any], Any] = {
    _DOUBLE: ctypes.c_double,
    np.dtype(np.int32): ctypes.c_int32,
    np.dtype(np.int64): ctypes.c_int64,
}
_C_ARRAYS = {dtype: c_type * 0 for dtype, c_type in _C_TYPES.items()}


def pointer(array: np.ndarray | None) -> Any:
    """What C takes for the contiguous `array`, which it keeps alive, or NULL."""
    if array is None:
        return None
    # The buffer protocol is several times as fast as NumPy's own way, but ctypes takes only a writable buffer.
    if array.flags.writeable:
        return _C_ARRAYS[array.dtype].from_buffer(array)
    return array.ctypes.data_as(ctypes.POINTER(_C_TYPES[array.dtype]))


def real(name: str, values: Matrix) -> Vector:
    """A dense array of doubles, of any shape."""
    if type(values) is np.ndarray and values.dtype == _DOUBLE:
        return values
    dense: Any = values.toarray() if scipy.sparse.issparse(values) else values  # type: ignore[union-attr]
    try:
        if not np.iscomplexobj(dense):
            return np.asarray(dense, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise TypeError(f"{name} must be an array of real numbers: {error}") from error
    raise TypeError(f"{name} must be real, not complex")


def vector(name: str, values: ArrayLike, count: int | None = None) -> Vector:
    """A contiguous vector from a row, a column or a number, with `count` entries if that is given."""
    array = real(name, values)
    if array.ndim > 1 and array.squeeze().ndim > 1 and array.size:
        invalid(f"{name} must be a vector, but has the shape {array.shape}")
    if count is not None and array.size != count:
        invalid(f"{name} has {array.size} entries, but {count} are needed")
    return _aligned(array.ravel())


def _aligned(array: Vector) -> Vector:
    return array if array.flags.aligned else array.copy()


def spread(name: str, values: ArrayLike, count: int) -> Vector:
    """As `vector`, but a number stands for `count` copies of itself."""
    array = real(name, values)
    return np.full(count, array) if array.ndim == 0 else vector(name, array, count)


def refuse(name: str, values: Vector, faulty: NDArray[np.bool_], reason: str) -> Vector:
    if faulty.any():
        first = int(faulty.argmax())
        invalid(f"{name}[{first}] is {values[first]}, {reason}")
    return values


def finite(name: str, values: ArrayLike, count: int | None = None) -> Vector:
    array = vector(name, values, count)
    return refuse(name, array, ~np.isfinite(array), "not a finite number")


def lower_bounds(name: str, values: ArrayLike, count: int) -> Vector:
    array = spread(name, values, count)
    return refuse(name, array, ~(array < _raw.QNIPM_INFINITY), "which no number can have as its lower bound")


def upper_bounds(name: str, values: ArrayLike, count: int) -> Vector:
    array = spread(name, values, count)
    return refuse(name, array, ~(array > -_raw.QNIPM_INFINITY), "which no number can have as its upper bound")


def checked_matrix(name: str, values: Matrix, rows: int | None, cols: int | None) -> Stored:
    """Finite doubles, which stay dense, or in compressed rows, if they came so. A size of None is not checked."""
    given: Any = values if scipy.sparse.issparse(values) else real(name, values)
    if given.ndim != 2:
        invalid(f"{name} must have two dimensions, but has the shape {given.shape}")
    if given.dtype.kind == "c":
        raise TypeError(f"{name} must be real, not complex")
    for what, size, needed in zip(("rows", "columns"), given.shape, (rows, cols)):
        if needed is not None and size != needed:
            invalid(f"{name} has {size} {what}, but {needed} are needed")
    dense = isinstance(given, np.ndarray)
    if not dense:
        given = (scipy.sparse.csr_array if given.format == "csr" else scipy.sparse.csc_array)(given, dtype=np.float64)
    if not np.isfinite(given if dense else given.data).all():
        entries = scipy.sparse.coo_array(given)
        k = np.argmin(np.isfinite(entries.data))
        invalid(f"{name}[{entries.row[k]}, {entries.col[k]}] is {entries.data[k]}, not a finite number")
    return given


def matrix(name: str, values: Matrix, rows: int | None, cols: int | None) -> scipy.sparse.csc_array:
    """As `checked_matrix`, but always in compressed columns."""
    return scipy.sparse.csc_array(checked_matrix(name, values, rows, cols))


def matrix_arguments(stored: Stored) -> tuple[Any, ...]:
    """The layout, index base, nnz, outer, inner and values of a function with 64-bit indices."""
    if isinstance(stored, np.ndarray):
        by_cols = stored.flags.f_contiguous
        layout = _raw.QNIPM_LAYOUT_DENSE_COLUMNS if by_cols else _raw.QNIPM_LAYOUT_DENSE_ROWS
        return layout, 0, stored.size, None, None, pointer(_aligned(stored.ravel("F" if by_cols else "C")))
    layout = _raw.QNIPM_LAYOUT_ROWS if stored.format == "csr" else _raw.QNIPM_LAYOUT_COLUMNS
    indices = (np.ascontiguousarray(array, dtype=np.int64) for array in (stored.indptr, stored.indices))
    return layout, 0, stored.nnz, *map(pointer, indices), pointer(np.ascontiguousarray(stored.data))


def position(name: str, value: int, count: int) -> int:
    """An index, which counts from the end if it is negative."""
    if not -count <= (index := operator.index(value)) < count:
        raise IndexError(f"{name} is {index}, out of range for {count}")
    return index % count


def positions(selection: ArrayLike | slice, count: int) -> NDArray[np.int64]:
    """The indices that a list, a mask or a slice selects."""
    chosen: Any = selection if isinstance(selection, slice) else np.asarray(selection)
    if not isinstance(chosen, slice) and chosen.size == 0:
        return np.empty(0, np.int64)
    return np.ascontiguousarray(np.arange(count, dtype=np.int64)[chosen]).ravel()


def fetch_vectors(get: Callable[..., int], handle: Handle, *counts: int) -> list[Vector]:
    """The vectors from a function that takes a handle and arrays of these lengths."""
    vectors = [np.empty(count) for count in counts]
    check(get(handle, *map(pointer, vectors)))
    return vectors
