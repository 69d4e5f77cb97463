"""The shared library: loading it, its errors, its handles and the callbacks that it makes."""

from __future__ import annotations

import ctypes
import os
import sys
import threading
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn, Union

import numpy as np

from . import _raw

OptionValue = Union[bool, int, float, str]
FilePath = Union[str, os.PathLike[str]]


def _load() -> ctypes.CDLL:
    """A CDLL releases the GIL for the length of each call."""
    name = {"win32": "qnipm.dll", "darwin": "libqnipm.dylib"}.get(sys.platform, "libqnipm.so")
    path = Path(__file__).resolve().with_name(name)
    try:
        library = ctypes.CDLL(str(path))
    except OSError as error:
        raise ImportError(f"qnipm cannot load {path}; install the package with pip ({error})") from error
    for function, (result, *arguments) in _raw.FUNCTIONS.items():
        getattr(library, function).restype = result
        getattr(library, function).argtypes = arguments
    return library


lib = _load()


def version() -> str:
    return str(lib.qnipm_version().decode())


class Error(Exception):
    """A call that the library refused. `kind` is the name of its code, such as "not_convex".

    Where one fits, it is also a ValueError, an OSError or a MemoryError.
    """

    kind: str = "unknown"


class _InputError(Error, ValueError):
    pass


class _FileError(Error, OSError):
    pass


class _MemoryError(Error, MemoryError):
    pass


_ERRORS: dict[int, type[Error]] = {
    _raw.QNIPM_ERROR_INVALID_ARGUMENT: _InputError,
    _raw.QNIPM_ERROR_INVALID_OPTION: _InputError,
    _raw.QNIPM_ERROR_FORMAT: _InputError,
    _raw.QNIPM_ERROR_NOT_CONVEX: _InputError,
    _raw.QNIPM_ERROR_IO: _FileError,
    _raw.QNIPM_ERROR_OUT_OF_MEMORY: _MemoryError,
}


def fail(code: int, message: str) -> NoReturn:
    error = _ERRORS.get(code, Error)(message)
    error.kind = lib.qnipm_error_name(code).decode()
    raise error


def invalid(message: str) -> NoReturn:
    fail(_raw.QNIPM_ERROR_INVALID_ARGUMENT, message)


class _Pending(threading.local):
    """What a callback raised. Callbacks run on the thread that called the library."""

    error: BaseException | None = None


_pending = _Pending()
# What a callback returns when it has raised. It is neither QNIPM_OK nor QNIPM_SINGULAR.
RAISED = -1


def check(code: int) -> None:
    """Raises what a callback raised during the call that gave `code`, or else that call's own error."""
    raised, _pending.error = _pending.error, None
    if raised is not None:
        raise raised
    if code != _raw.QNIPM_OK:
        fail(code, lib.qnipm_last_error().decode(errors="replace"))


def counted(count: int) -> int:
    """The result of a plain getter, which is negative only for a handle that is in use."""
    if count < 0:
        check(_raw.QNIPM_ERROR_OUT_OF_ORDER)
    return count


def shielded(body: Callable[..., int | None], *arguments: Any) -> int:
    """Runs the body of a callback. An exception cannot pass through the library, so it waits for `check`."""
    if _pending.error is not None:
        return RAISED
    try:
        return body(*arguments) or _raw.QNIPM_OK
    except BaseException as error:  # noqa: BLE001
        _pending.error = error
        return RAISED


def callback(prototype: Any, body: Callable[..., int | None] | None) -> Any:
    """`body` as a C function that leaves out the user pointer, or NULL. It must be kept for as long as it is set."""
    return prototype() if body is None else prototype(lambda _user, *arguments: shielded(body, *arguments))


def view(pointer: Any, count: int) -> np.ndarray:
    """The library's own array, which is valid only during the callback that received it."""
    return np.ctypeslib.as_array(pointer, (count,)) if count else np.empty(0, pointer._type_)


class Handle:
    """Owns a pointer, and stands for it in calls."""

    def __init__(self, free: Callable[[ctypes.c_void_p], None], create: Callable[..., int], *arguments: Any) -> None:
        self._as_parameter_ = ctypes.c_void_p()
        # This comes first, since a call in which a callback raised may still have made the handle.
        weakref.finalize(self, free, self._as_parameter_).atexit = False
        check(create(*arguments, ctypes.byref(self._as_parameter_)))


def encoded(text: str) -> bytes:
    if "\0" in text:
        invalid(f"{text!r} holds a NUL character")
    return text.encode()


def encoded_path(path: FilePath) -> bytes:
    if b"\0" in (raw := os.fsencode(path)):
        invalid(f"{path!r} holds a NUL character")
    return raw


def option_text(value: OptionValue) -> bytes:
    return encoded(("on" if value else "off") if isinstance(value, (bool, np.bool_)) else str(value))


def fetch_text(get: Callable[..., int], *arguments: Any) -> str:
    """The text from a function whose last arguments are buffer, capacity and length."""
    length = ctypes.c_int64()
    check(get(*arguments, None, 0, length))
    buffer = ctypes.create_string_buffer(length.value + 1)
    check(get(*arguments, buffer, len(buffer), None))
    return buffer.value.decode()


def fetch_numbers(get: Callable[..., int], handle: Handle, count: int) -> list[float]:
    """The numbers from a function that takes a handle and `count` pointers to doubles."""
    numbers = [ctypes.c_double() for _ in range(count)]
    check(get(handle, *numbers))
    return [number.value for number in numbers]
