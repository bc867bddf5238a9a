"""Runs one instance: the solver, and if asked for, its certificate and another program."""

from __future__ import annotations

import csv
import json
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

from optima import Known, Result, contradiction, fault, minimising

EXIT_REFUSED = 2
# The checker rounds its hints, and may lose this much of the bound, relative to max(1, |bound|).
PROOF_TOLERANCE = 1e-9


class TrialError(Exception):
    """A program failed, or claimed something false."""


@dataclass(frozen=True)
class Settings:
    program: Path
    flags: list[str]
    gap: float
    absolute_gap: float
    require_optimal: bool
    allow_refused: bool
    certify: bool
    beside: list[str]


@dataclass(frozen=True)
class Run:
    code: int
    output: str
    complaint: str  # the last line of standard error
    seconds: float
    megabytes: float  # never less than this interpreter's, of which the child starts as a copy


@dataclass
class Trial:
    name: str
    status: str = "failed"
    figures: dict[str, float] = field(default_factory=dict)
    remark: str = ""
    failed: bool = False


def run(command: list[str]) -> Run:
    start = time.monotonic()
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as log:
        child = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=output, stderr=log, env=environment
        )
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        seconds = time.monotonic() - start
        output.seek(0)
        log.seek(0)
        complaint = log.read().decode(errors="replace").strip().rpartition("\n")[2]
        text = output.read().decode(errors="replace")
    return Run(child.returncode, text, complaint, seconds, usage.ru_maxrss / 1024)


def printed_result(done: Run) -> Result:
    try:
        result: Result = json.loads(done.output)
    except ValueError:
        raise TrialError(f"exit code {done.code} and no result: {done.complaint}") from None
    if done.code != 0:
        raise TrialError(f"exit code {done.code}: {result.get('reason', done.complaint)}")
    return result


def solve(known: Known, settings: Settings, *flags: str) -> Run:
    command = [str(settings.program), "solve", str(known.path), "--json", "--quiet"]
    return run([*command, "--threads=1", *known.reading_flags, *settings.flags, *flags])


def judge(known: Known, settings: Settings, result: Result) -> None:
    if reason := fault(known, result, settings.gap, settings.absolute_gap):
        raise TrialError(reason)
    if settings.require_optimal and result["status"] not in ("optimal", "infeasible", "unbounded"):
        raise TrialError("not solved")


def judge_proof(known: Known, reported: Result, proved: Result) -> None:
    if not proved["valid"]:
        raise TrialError(f"rejected: {proved['reason']}")
    if reason := contradiction(known, proved):
        raise TrialError(reason)
    if reported["status"] == "unbounded" and proved["status"] != "unbounded":
        raise TrialError("proves no ray")
    (objective, bound), (shown, held) = minimising(known, reported), minimising(known, proved)
    if held < bound - PROOF_TOLERANCE * max(1, abs(reported["bound"] or 0)):
        raise TrialError(f"proves the bound {proved.get('bound')}, not {reported['bound']}")
    if shown > objective + PROOF_TOLERANCE * max(1, abs(reported["objective"] or 0)):
        raise TrialError(f"shows the value {proved.get('objective')}, not {reported['objective']}")


def certify(known: Known, settings: Settings, figures: dict[str, float]) -> None:
    checker = settings.program.with_name("quadbound-check")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "certificate.gz"
        reported = printed_result(solve(known, settings, f"--certificate={path}"))
        check = run([str(checker), str(known.path), str(path), "--json", *known.reading_flags])
        size = path.stat().st_size / 1e6
    figures.update(certified=reported["seconds"], check=check.seconds, proof_MB=size)
    judge(known, settings, reported)
    judge_proof(known, reported, printed_result(check))


def run_beside(known: Known, command: list[str], trial: Trial) -> None:
    done = run([*command, str(known.path)])
    row = next(csv.DictReader(done.output.splitlines(), delimiter="\t"), {})
    if done.code != 0 or not row.get("seconds"):
        raise TrialError(f"the program beside printed no seconds: {done.complaint}")
    trial.figures["beside"] = float(row["seconds"])
    if row.get("nodes"):
        trial.figures["its_nodes"] = float(row["nodes"])
    if row.get("solved") == "0":
        trial.remark = "left open by the program beside"


def fill(trial: Trial, known: Known, settings: Settings) -> None:
    done = solve(known, settings)
    if done.code == EXIT_REFUSED and (known.status == "error" or settings.allow_refused):
        trial.status, trial.remark = "refused", done.complaint
        return
    result = printed_result(done)
    trial.status = result["status"]
    keys = ("objective", "bound", "gap", "nodes", "iterations", "seconds")
    trial.figures = {key: result[key] for key in keys if result[key] is not None}
    trial.figures["peak_MB"] = done.megabytes
    if settings.beside:
        run_beside(known, settings.beside, trial)
    judge(known, settings, result)
    if settings.certify:
        try:
            certify(known, settings, trial.figures)
        except TrialError as error:
            raise TrialError(f"certificate: {error}") from None


def run_trial(known: Known, settings: Settings) -> Trial:
    trial = Trial(known.path.name)
    try:
        fill(trial, known, settings)
    except TrialError as error:
        trial.failed, trial.remark = True, f"FAILED: {error}"
    return trial
