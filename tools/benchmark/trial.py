"""Runs one instance: the solver, and if asked for, its certificate and other programs."""

from __future__ import annotations

import csv
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from benchmark.optima import Known, Result, contradiction, fault, minimising
from benchmark.peers import Peers, run_peers
from benchmark.process import Run, TrialError, printed_result, run
from benchmark.record import OURS, SOLVED, Entry, Terms
from benchmark.release import Release

EXIT_REFUSED = 2
# The checker rounds its hints, and may lose this much of the bound, relative to max(1, |bound|).
PROOF_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Settings:
    program: Path
    terms: Terms
    flags: list[str] = field(default_factory=list)
    require_optimal: bool = False
    allow_refused: bool = False
    certify: bool = False
    beside: list[str] = field(default_factory=list)
    peers: Peers | None = None
    release: Release | None = None


@dataclass
class Trial:
    name: str
    status: str = "failed"
    figures: dict[str, float] = field(default_factory=dict)
    remark: str = ""
    failed: bool = False
    peers: dict[str, Entry] = field(default_factory=dict)

    def entries(self) -> dict[str, Entry]:
        """What a saved run keeps of each solver."""
        reason = self.remark if self.failed else ""
        return {OURS: Entry(self.status, self.figures, reason), **self.peers}


def solve(known: Known, settings: Settings, *flags: str) -> Run:
    command = [str(settings.program), "solve", str(known.path), "--json", "--quiet"]
    return run([*command, "--threads=1", *known.reading_flags, *settings.flags, *flags])


def judge(known: Known, settings: Settings, result: Result) -> None:
    if reason := fault(known, result, settings.terms.gap, settings.terms.absolute_gap):
        raise TrialError(reason)
    if settings.require_optimal and result["status"] not in SOLVED:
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
        threads = [flag for flag in settings.flags if flag.startswith("--threads=")]
        command = [str(checker), str(known.path), str(path), "--json", "--threads=1", *threads]
        check = run([*command, *known.reading_flags])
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
    if settings.peers and known.status != "error":
        trial.peers = run_peers(known, settings.program, settings.peers, settings.terms)
    if settings.release and known.status != "error":
        earlier = Settings(settings.release.program, settings.terms, settings.flags)
        trial.peers[settings.release.name] = run_trial(known, earlier).entries()[OURS]
    return trial
