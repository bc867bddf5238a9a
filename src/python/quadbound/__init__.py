"""Global optimization of nonconvex quadratic programs.

Each `solve_*` function returns a `Result`, and takes the command line's flags as keyword arguments,
such as `time_limit=60` or `certificate="proof.gz"`. Ctrl-C ends a search with the result so far.
"""

import importlib
from types import ModuleType

from ._check import Verdict, check
from ._inspect import inspect
from ._native import InputError, OutputError, UnsupportedError, library
from ._problems import (
    IndicatorRow,
    QuadraticRow,
    solve_file,
    solve_knapsack,
    solve_maxcut,
    solve_qap,
    solve_qp,
    solve_qubo,
)
from ._search import Constraint, Progress, Result, Solution

__version__: str = library.qb_version().decode()

__all__ = [
    "Constraint",
    "IndicatorRow",
    "InputError",
    "OutputError",
    "Progress",
    "QuadraticRow",
    "Result",
    "Solution",
    "UnsupportedError",
    "Verdict",
    "check",
    "inspect",
    "solve_file",
    "solve_knapsack",
    "solve_maxcut",
    "solve_qap",
    "solve_qp",
    "solve_qubo",
]


def __getattr__(name: str) -> ModuleType:
    """Each interface is imported on first use, as it needs the package that it is named for."""
    if name in ("cvxpy", "dimod", "pyomo"):
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
