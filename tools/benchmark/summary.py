"""Files solved and mean times of saved runs, as Markdown tables."""

from __future__ import annotations

import math
from dataclasses import dataclass

from benchmark.record import OURS, Record, Terms

# Keeps the quickest files from deciding the mean. Most of the public ones take about this long.
DEFAULT_SHIFT = 1.0


@dataclass(frozen=True)
class Timing:
    solved: bool
    seconds: float  # the limit unless it is solved within that; infinite if there is none


def timings(records: list[Record], solvers: list[str]) -> list[dict[str, Timing]]:
    """For each file that all the solvers have taken."""
    table = []
    for record in records:
        limit = math.inf if record.terms.time_limit is None else record.terms.time_limit
        for entries in record.files.values():
            if entries.keys() >= set(solvers):
                times = {s: entries[s].figures["seconds"] for s in solvers if entries[s].solved}
                table.append(
                    {s: Timing(s in times, min(times.get(s, limit), limit)) for s in solvers}
                )
    return table


def shifted_geometric_mean(seconds: list[float], shift: float) -> float:
    return math.expm1(sum(math.log1p(value / shift) for value in seconds) / len(seconds)) * shift


def merge(records: list[Record]) -> list[Record]:
    """Joins runs of the same name and terms. A later result for a file replaces an earlier one."""
    merged: dict[tuple[str, Terms], Record] = {}
    for record in records:
        into = merged.setdefault((record.name, record.terms), Record(record.name, record.terms))
        into.versions.update(record.versions)
        for file, entries in record.files.items():
            into.files.setdefault(file, {}).update(entries)
    return list(merged.values())


def peers_of(records: list[Record]) -> list[str]:
    solvers = (s for record in records for entries in record.files.values() for s in entries)
    return [solver for solver in dict.fromkeys(solvers) if solver != OURS]


def number(value: float) -> str:
    if not math.isfinite(value):
        return "-"
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def figures(table: list[dict[str, Timing]], solvers: list[str], shift: float) -> list[str]:
    cells, means = [str(len(table))], []
    for solver in solvers:
        seconds = [row[solver].seconds for row in table]
        means.append(shifted_geometric_mean(seconds, shift))
        solved = sum(row[solver].solved for row in table)
        cells += [str(solved), number(means[-1]), number(sum(seconds))]
    return cells + [number(mean / means[0] if means[0] else math.inf) for mean in means[1:]]


def describe(terms: Terms) -> list[str]:
    limit = "-" if terms.time_limit is None else f"{terms.time_limit:g}"
    return [str(terms.threads), limit, f"{terms.gap:g}"]


def markdown(rows: list[list[str]]) -> str:
    rows = [[cell.replace("|", "\\|") for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows)]
    rows.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows)


def comparison(records: list[Record], solvers: list[str], shift: float) -> str:
    heading = ["Set", "Threads", "Limit", "Gap", "Files"]
    for solver in solvers:
        heading += [f"{solver} solved", "Mean", "Total"]
    rows = [heading + ["Ratio of means"] * (len(solvers) - 1)]
    for record in records:
        if table := timings([record], solvers):
            rows.append([record.name, *describe(record.terms), *figures(table, solvers, shift)])
    if len(rows) > 2:
        rows.append(["All", "", "", "", *figures(timings(records, solvers), solvers, shift)])
    return markdown(rows)


def summary(records: list[Record], shift: float) -> str:
    """A table for each peer, on the files that it has taken, and all faults."""
    peers = peers_of(records)
    parts = [comparison(records, [OURS, peer], shift) for peer in peers]
    if len(timings(records, [OURS])) > max((len(timings(records, [p])) for p in peers), default=0):
        parts.append(comparison(records, [OURS], shift))
    versions = dict.fromkeys(f"{s} {v}" for record in records for s, v in record.versions.items())
    parts.append(
        f"{', '.join(versions)}. Times are in seconds. Means are geometric, shifted by {shift:g} s."
        "\nA file that is not solved, or is solved wrongly, counts at the limit."
    )
    faults = [
        f"- {solver} on {file}: {entry.fault}"
        for record in records
        for file, entries in record.files.items()
        for solver, entry in entries.items()
        if entry.fault
    ]
    return "\n\n".join(parts + ["\n".join(faults)] * bool(faults))
