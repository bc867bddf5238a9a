"""Runs one program, and reads the result that it prints."""

from __future__ import annotations

import json
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from benchmark.optima import Result

ROOT = Path(__file__).resolve().parents[2]


class TrialError(Exception):
    """A program failed, or claimed something false."""


@dataclass(frozen=True)
class Run:
    code: int
    output: str
    complaint: str  # the last line of standard error
    seconds: float
    megabytes: float  # never less than this interpreter's, of which the child starts as a copy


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
