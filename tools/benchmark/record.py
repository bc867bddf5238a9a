"""A saved run: what each solver did on each file of one set, and on which terms."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

FORMAT, VERSION = "quadbound-bench", 1
OURS = "quadbound"
SOLVED = ("optimal", "infeasible", "unbounded")


@dataclass(frozen=True)
class Terms:
    """What is equal for all solvers."""

    threads: int
    time_limit: float | None
    gap: float
    absolute_gap: float


@dataclass
class Entry:
    status: str
    figures: dict[str, float] = field(default_factory=dict)
    fault: str = ""  # a failure, or how the result is at odds with the listed value

    @property
    def solved(self) -> bool:
        return self.status in SOLVED and not self.fault


@dataclass
class Record:
    name: str
    terms: Terms
    versions: dict[str, str] = field(default_factory=dict)  # by solver
    # By file and then by solver. A peer that cannot take a file has no entry for it.
    files: dict[str, dict[str, Entry]] = field(default_factory=dict)

    def leave_out(self, solver: str) -> None:
        self.versions.pop(solver, None)
        for entries in self.files.values():
            entries.pop(solver, None)


def write_whole(path: Path, text: str) -> None:
    draft = path.with_name(path.name + ".part")
    draft.write_text(text, encoding="utf-8")
    draft.replace(path)


def save(record: Record, path: Path) -> None:
    content = {"format": FORMAT, "version": VERSION, **asdict(record)}
    write_whole(path, json.dumps(content, indent=1) + "\n")


def read_entry(status: str, figures: dict[str, float], fault: str) -> Entry:
    return Entry(status, {key: float(value) for key, value in figures.items()}, fault)


def load(path: Path) -> Record:
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
        if (content["format"], content["version"]) != (FORMAT, VERSION):
            raise ValueError(f"it is version {content['version']} of {content['format']}")
        files = {
            file: {solver: read_entry(**entries[solver]) for solver in (OURS, *entries)}
            for file, entries in content["files"].items()
        }
        return Record(content["name"], Terms(**content["terms"]), content["versions"], files)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise ValueError(f"{path}: not a saved run of version {VERSION}: {cause}") from None
