"""Reads a folder's optima.tsv, and tells whether a result contradicts it.

The table has a heading and the columns file, sense, value and status. The status is optimal,
best-known, infeasible, unbounded, unknown, or error for a file that must be refused. A column
problem, if there is one, names the problem on a graph.
"""

from __future__ import annotations

import csv
import math
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

# What `quadbound solve --json` or `quadbound-check --json` prints.
Result = dict[str, Any]

ROUNDED_TOLERANCE = 1e-6  # relative to max(1, |value|), like the next
RANDQP_TOLERANCE = 1e-4  # the solvers that published these values differ by about 1e-5
INTEGER_SETS = {"graphs", "maxcut", "qaplib", "qkp", "qubo"}  # their values are exact


@dataclass(frozen=True)
class Known:
    path: Path
    sense: str
    status: str
    value: float | None
    tolerance: float  # absolute
    reading_flags: tuple[str, ...] = ()


def relative_tolerance(path: Path) -> float:
    if path.resolve().parent.name in INTEGER_SETS:
        return 0
    return RANDQP_TOLERANCE if path.name.startswith("randqp_") else ROUNDED_TOLERANCE


def read_optima(folder: Path) -> list[Known]:
    table = []
    with (folder / "optima.tsv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE):
            path = folder / row["file"]
            value = float(row["value"]) if row["value"] else None
            tolerance = relative_tolerance(path) * max(1, abs(value or 0))
            flags = (f"--problem={row['problem']}",) if row.get("problem") else ()
            table.append(Known(path, row["sense"], row["status"], value, tolerance, flags))
    return table


def minimising(known: Known, result: Result) -> tuple[float, float]:
    """The objective and the bound, negated for a maximum and infinite where there is none."""
    sign = 1 if known.sense == "min" else -1
    objective, bound = result.get("objective"), result.get("bound")
    no_bound = math.inf if result["status"] == "infeasible" else -math.inf
    return (
        math.inf if objective is None else sign * objective,
        no_bound if bound is None else sign * bound,
    )


def contradiction(known: Known, result: Result) -> str | None:
    """How the result's point or bound is at odds with the table, if it is."""
    if known.status == "error":
        return "a malformed file was accepted"
    objective, bound = minimising(known, result)
    if known.status == "infeasible":
        return "a point of an infeasible model" if objective < math.inf else None
    if known.status == "unbounded":
        return "a bound on an unbounded model" if bound > -math.inf else None
    if known.value is None:
        return None
    value = known.value if known.sense == "min" else -known.value
    if result["status"] in ("infeasible", "unbounded"):
        return f"called {result['status']}, but the known value is {known.value}"
    if bound > value + known.tolerance:
        return f"the bound is past the known value {known.value}"
    if known.status == "optimal" and objective < value - known.tolerance:
        return f"the objective is better than the optimum {known.value}"
    return None


def fault(known: Known, result: Result, gap: float, absolute_gap: float) -> str | None:
    """What is wrong with the result of a solve with these gaps, if anything."""
    if result["sense"] != known.sense:
        return f"the sense should be {known.sense}"
    objective, bound = minimising(known, result)
    if bound > objective:
        return "the bound is past the objective"
    closed = objective < math.inf and objective - bound <= max(absolute_gap, gap * abs(objective))
    if result["status"] == "optimal" and not closed:
        return "called optimal with an open gap"
    return contradiction(known, result)


def choose(folder: Path, patterns: list[str]) -> list[Known]:
    # A table may also list instances that are not at hand.
    table = [known for known in read_optima(folder) if known.path.exists()]
    chosen: set[Known] = set()
    for pattern in patterns or ["*"]:
        matches = {known for known in table if fnmatchcase(known.path.name, Path(pattern).name)}
        if not matches:
            raise ValueError(f"no instance in {folder} matches '{pattern}'")
        chosen |= matches
    return [known for known in table if known in chosen]
