"""Checks a certificate of quadbound for a small model in LP format, in exact arithmetic.

Exits with 0 if the claim is proved, 1 if it is not, and 2 for bad usage or an unreadable file.
"""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path

from . import RejectedError, UnreadableError, Verdict, verify
from .exact import LARGEST_DOUBLE, Extended, round_down, round_up, size

RECURSION_LIMIT = 5000  # each of 200 nested components takes about ten frames


def read(name: str) -> bytes:
    return sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes()


def double(value: Extended | None) -> float | None:
    return None if value is None or size(value) > LARGEST_DOUBLE else float(value)


def figures(verdict: Verdict) -> dict[str, object]:
    """The bound is rounded outward, and the violation up."""
    outward = round_up if verdict.maximise else round_down
    return {
        "valid": True,
        "status": verdict.status,
        "objective": double(verdict.objective),
        "uncapped_bound": double(outward(verdict.bound)),
        "violation": double(verdict.violation and round_up(verdict.violation)),
        "nodes": verdict.nodes,
    }


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m quadbound_verify", description=__doc__)
    parser.add_argument("model", metavar="MODEL", help="an LP file, or - for standard input")
    parser.add_argument("certificate", metavar="CERTIFICATE", help="either file may be gzipped")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    arguments = parser.parse_args()
    sys.setrecursionlimit(RECURSION_LIMIT)
    try:
        code, report = 0, figures(verify(read(arguments.model), read(arguments.certificate)))
    except RejectedError as error:
        code, report = 1, {"valid": False, "reason": str(error)}
    except (UnreadableError, OSError, MemoryError) as error:
        code, report = 2, {"valid": False, "reason": str(error) or "out of memory"}
        print(f"quadbound_verify: {report['reason']}", file=sys.stderr)
    if arguments.json:
        print(json.dumps(report))
    elif code != 2:
        for key, value in report.items():
            print(f"{key:<16}{value if isinstance(value, str) else json.dumps(value)}")
    return code


if __name__ == "__main__":
    sys.exit(main())
