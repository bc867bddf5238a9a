"""quadbound.h through ctypes, which releases the GIL for every call."""

from __future__ import annotations

import ctypes
import os
import weakref
from ctypes import c_char_p, c_double, c_int, c_int64, c_size_t, c_void_p
from pathlib import Path
from typing import TYPE_CHECKING, Any, Union

import numpy as np

if TYPE_CHECKING:
    from ._search import Result

FilePath = Union[str, os.PathLike[str]]

MAX_VARIABLES = 250_000
MOST_DENSE = 5000
INFINITE_BOUND = 1e20
MAX_COEFFICIENT = 1e100
LINEAR = -1
LOG_WARNING = 1
KIND_ASSIGNMENT = 1
SEMICONTINUOUS = 2  # plus 1 for an integer
SENSES = ("min", "max")
TERM = np.dtype([("first", np.intc), ("second", np.intc), ("coefficient", np.double)], align=True)


class InputError(ValueError):
    """A file cannot be read, or is malformed."""


class UnsupportedError(ValueError):
    """The model is well formed, but quadbound does not handle it."""


class OutputError(OSError):
    """A file cannot be written. If the search had already ended, `result` holds what it found."""

    result: Result | None = None


EXCEPTIONS = {1: ValueError, 2: InputError, 3: UnsupportedError, 4: MemoryError, 5: OutputError}


class Error(ctypes.Structure):
    _fields_ = (("code", c_int), ("message", ctypes.c_char * 1024))


class State(ctypes.Structure):
    """qb_progress."""

    _fields_ = (
        ("seconds", c_double),
        ("nodes", c_int64),
        ("open_nodes", c_int64),
        ("iterations", c_int64),
        ("objective", c_double),
        ("bound", c_double),
        ("gap", c_double),
        ("done", c_double),
        ("relative_gap", c_double),
    )


class Member(ctypes.Structure):
    """qb_constraint."""

    _fields_ = (("kind", c_int), ("index", c_int), ("name", c_char_p))


class Fact(ctypes.Structure):
    _fields_ = (("name", c_char_p), ("text", c_char_p), ("number", c_double))


class Tip(ctypes.Structure):
    _fields_ = (("topic", c_char_p), ("finding", c_char_p), ("cure", c_char_p))


LogCallback = ctypes.CFUNCTYPE(None, c_int, c_char_p, c_void_p)
ProgressCallback = ctypes.CFUNCTYPE(c_int, ctypes.POINTER(State), c_void_p)

# Each function's result and arguments. Those that can fail also take a qb_error, which `call` adds.
FALLIBLE: dict[str, list[Any]] = {
    "inspect": [c_void_p, c_void_p, c_void_p],
    "model_new": [c_void_p],
    "model_add_variable": [c_void_p, c_char_p, c_int, c_double, c_double],
    "model_set_objective": [c_void_p, c_int, c_double, c_void_p, c_size_t],
    "model_add_row": [c_void_p, c_char_p, c_double, c_double, c_void_p, c_size_t],
    "model_add_sos1": [c_void_p, c_char_p, c_void_p, c_size_t],
    "model_add_sos2": [c_void_p, c_char_p, c_void_p, c_void_p, c_size_t],
    "model_add_indicator": [
        c_void_p,
        c_char_p,
        c_int,
        c_int,
        c_double,
        c_double,
        c_void_p,
        c_size_t,
    ],
    "model_read": [c_char_p, c_void_p, c_void_p],
    "model_write": [c_void_p, c_char_p, c_char_p],
    "options_new": [c_void_p],
    "options_set_text": [c_void_p, c_char_p, c_char_p],
    "options_set_start": [c_void_p, c_void_p, c_int],
    "options_read_start": [c_void_p, c_void_p, c_char_p],
    "solve": [c_void_p, c_void_p, c_void_p],
}
SIGNATURES: dict[str, list[Any]] = {
    **{name: [c_int, *arguments, c_void_p] for name, arguments in FALLIBLE.items()},
    **{f"{kind}_free": [None, c_void_p] for kind in ("model", "options", "result", "inspection")},
    **{f"model_{name}": [c_int, c_void_p] for name in ("variable_count", "sense", "kind")},
    **{
        f"result_{name}": [c_double, c_void_p]
        for name in ("objective", "bound", "gap", "relative_gap", "seconds")
    },
    **{f"result_{name}": [c_int64, c_void_p] for name in ("nodes", "iterations")},
    "model_variable_name": [c_char_p, c_void_p, c_int],
    "model_labels": [c_int, c_void_p, c_void_p, c_void_p],
    "options_set_log": [None, c_void_p, LogCallback, c_void_p],
    "options_set_progress": [None, c_void_p, ProgressCallback, c_void_p],
    **{f"{kind}_name": [c_char_p, c_int] for kind in ("part", "statistic")},
    "result_statistic": [c_double, c_void_p, c_char_p, c_char_p],
    "result_status": [c_int, c_void_p],
    "result_x": [ctypes.POINTER(c_double), c_void_p],
    **{
        f"result_{name}": [c_int, c_void_p]
        for name in ("solution_count", "solutions_proved", "conflict_count", "conflict_minimal")
    },
    "result_solution_x": [ctypes.POINTER(c_double), c_void_p, c_int],
    "result_solution_objective": [c_double, c_void_p, c_int],
    "result_conflict": [ctypes.POINTER(Member), c_void_p, c_int],
    "constraint_kind_name": [c_char_p, c_int],
    "inspection_fact": [ctypes.POINTER(Fact), c_void_p, c_int],
    "inspection_advice": [ctypes.POINTER(Tip), c_void_p, c_int],
    "status_name": [c_char_p, c_int],
    "version": [c_char_p],
}


def load() -> ctypes.CDLL:
    # Its symbols stay local, so its BLAS and the one inside NumPy do not meet.
    loaded = ctypes.CDLL(str(Path(__file__).with_name("libquadbound.so")), ctypes.RTLD_LOCAL)
    for name, (result, *arguments) in SIGNATURES.items():
        function = getattr(loaded, f"qb_{name}")
        function.restype, function.argtypes = result, arguments
    return loaded


library = load()


def call(name: str, *arguments: object) -> None:
    """Calls qb_NAME, and raises what it reports."""
    error = Error()
    if code := getattr(library, f"qb_{name}")(*arguments, ctypes.byref(error)):
        raise EXCEPTIONS.get(code, ArithmeticError)(os.fsdecode(error.message))


class Handle:
    """Owns a model, options or a result. `place` is where a call stores it."""

    def __init__(self, kind: str) -> None:
        self._as_parameter_ = c_void_p()
        self.place = ctypes.byref(self._as_parameter_)
        weakref.finalize(self, getattr(library, f"qb_{kind}_free"), self._as_parameter_)

    def __bool__(self) -> bool:
        return bool(self._as_parameter_)
