"""Installs the other solvers, runs them on an instance, and judges what they claim."""

from __future__ import annotations

import signal
import subprocess
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from benchmark.optima import Known, contradiction
from benchmark.process import ROOT, TrialError, printed_result, run
from benchmark.record import Entry, Terms

SCIP, GUROBI = "SCIP", "Gurobi"
GUROBI_TERMS = (
    "Gurobi's size-limited licence allows only an internal evaluation of Gurobi, and forbids "
    "publishing benchmark results. Read the terms in the gurobipy package."
)
# A peer's point may lean on its feasibility tolerance by this much of max(1, |value|).
PEER_TOLERANCE = 1e-5
SCRIPT = Path(__file__).with_name("peer_main.py")


@dataclass(frozen=True)
class Peers:
    python: Path
    versions: dict[str, str]  # by name


def install(names: list[str]) -> Path:
    """Returns the interpreter of the project's environment, which has SCIP in any case."""
    script = 'source "$0" && set_up python_packages'
    subprocess.run(["bash", "-c", script, ROOT / "tools" / "setup.sh"], check=True)
    python = ROOT / "build" / "venv" / "bin" / "python"
    if GUROBI in names:
        pip = ["-m", "pip", "install", "-q", "--disable-pip-version-check", "gurobipy"]
        subprocess.run([python, *pip], stdout=subprocess.DEVNULL, check=True)
    return python


def find_peers(names: list[str], python: Path | None) -> Peers:
    python = python or install(names)
    versions = {}
    for name in names:
        try:
            versions[name] = printed_result(run([str(python), str(SCRIPT), name]))["version"]
        except TrialError as error:
            raise ValueError(f"{python} cannot start {name}: {error}") from None
    return Peers(python, versions)


def run_peer(known: Known, command: list[str]) -> Entry | None:
    done = run(command)
    if done.code == -signal.SIGALRM:
        return Entry("time_limit")
    try:
        result = printed_result(done)
    except TrialError as error:
        return Entry("failed", fault=str(error))
    if result["status"] == "too_large":
        return None
    tolerance = max(known.tolerance, PEER_TOLERANCE * max(1, abs(known.value or 0)))
    reason = contradiction(replace(known, tolerance=tolerance), result)
    figures = {key: value for key, value in result.items() if isinstance(value, (int, float))}
    return Entry(result["status"], figures, reason or "")


def run_peers(known: Known, program: Path, peers: Peers, terms: Terms) -> dict[str, Entry]:
    """Each peer gets the model as an LP file. Those that cannot take it are left out."""
    limits = map(str, (terms.threads, terms.time_limit, terms.gap, terms.absolute_gap))
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "model.lp")
        if run([str(program), "convert", str(known.path), path, *known.reading_flags]).code != 0:
            return {}
        arguments = [path, *limits]
        entries = {
            name: run_peer(known, [str(peers.python), str(SCRIPT), name, *arguments])
            for name in peers.versions
        }
    return {name: entry for name, entry in entries.items() if entry}
