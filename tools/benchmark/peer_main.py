"""peer_main.py PEER [MODEL.lp THREADS SECONDS GAP ABSOLUTE_GAP]

Solves a model with another solver, and prints a result in the form of `quadbound solve --json`.
Without a model it prints the solver's version. It runs in the peers' interpreter, so it imports
nothing else of this package. Only the arguments are set; all else is the peer's default.
"""

from __future__ import annotations

import importlib
import json
import os
import signal
import sys
from typing import Any

Result = dict[str, Any]

INFINITE = 1e20  # SCIP's infinity, and less than Gurobi's
# A peer that ignores its limit is ended after twice that and this many seconds for reading.
GRACE_SECONDS = 60
SCIP_STATUSES = {"gaplimit": "optimal", "timelimit": "time_limit", "memlimit": "memory_limit"}
GUROBI_STATUSES = {2: "optimal", 3: "infeasible", 5: "unbounded", 9: "time_limit"}
GUROBI_TOO_LARGE = 10010


def finite(value: float) -> float | None:
    return value if abs(value) < INFINITE else None


def scip_version() -> str:
    model = importlib.import_module("pyscipopt").Model()
    return f"{model.getMajorVersion()}.{model.getMinorVersion()}.{model.getTechVersion()}"


def run_scip(path: str, threads: int, seconds: float, gap: float, absolute_gap: float) -> Result:
    model = importlib.import_module("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(path)
    model.setParams({"limits/time": seconds, "limits/gap": gap, "limits/absgap": absolute_gap})
    if threads == 1:
        model.optimize()
    else:  # SCIP uses several threads by racing as many settings.
        model.setParams({"parallel/minnthreads": threads, "parallel/maxnthreads": threads})
        model.solveConcurrent()
    return {
        "status": SCIP_STATUSES.get(model.getStatus(), model.getStatus()),
        "objective": finite(model.getPrimalbound()),
        "bound": finite(model.getDualbound()),
        "nodes": model.getNTotalNodes(),
        "seconds": model.getSolvingTime(),
    }


def gurobi_version() -> str:
    return ".".join(map(str, importlib.import_module("gurobipy").gurobi.version()))


def run_gurobi(path: str, threads: int, seconds: float, gap: float, absolute_gap: float) -> Result:
    gurobi = importlib.import_module("gurobipy")
    settings = {"Threads": threads, "TimeLimit": seconds, "MIPGap": gap, "MIPGapAbs": absolute_gap}
    try:
        model = gurobi.read(path, gurobi.Env(params={"OutputFlag": 0, **settings}))
        model.optimize()
    except gurobi.GurobiError as error:
        if error.errno == GUROBI_TOO_LARGE:
            return {"status": "too_large"}
        raise
    return {
        "status": GUROBI_STATUSES.get(model.Status, f"status_{model.Status}"),
        "objective": finite(model.ObjVal) if model.SolCount > 0 else None,
        "bound": finite(getattr(model, "ObjBound", INFINITE)),
        "nodes": getattr(model, "NodeCount", None),
        "seconds": model.Runtime,
    }


def main(peer: str, *arguments: str) -> None:
    version, solve = {"SCIP": (scip_version, run_scip), "Gurobi": (gurobi_version, run_gurobi)}[
        peer
    ]
    # Whatever the libraries print goes to standard error.
    with os.fdopen(os.dup(1), "w") as output:
        os.dup2(2, 1)
        if not arguments:
            json.dump({"version": version()}, output)
            return
        path, threads, seconds, gap, absolute_gap = arguments
        signal.alarm(int(2 * float(seconds)) + GRACE_SECONDS)
        json.dump(
            solve(path, int(threads), float(seconds), float(gap), float(absolute_gap)), output
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
