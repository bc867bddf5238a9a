"""Compares nodes and iterations with a saved run. On one thread they have no noise."""

from __future__ import annotations

import subprocess
from pathlib import Path

from benchmark.optima import Known
from benchmark.record import OURS, Record
from benchmark.summary import shifted_geometric_mean

STORED = Path(__file__).with_name("counts.json")
# The shift of each count's geometric mean: about what a file takes that closes at its root.
SHIFTS = {"nodes": 10, "iterations": 100}
# Any change to the arithmetic, even another processor's BLAS kernels, moves single files by more
# than this, but seldom the mean.
ALLOWED_GROWTH = 1.15
# The stored run: the settings of `quadbound generate`, the file's ending, and the sense.
GENERATED = [
    ("boxqp --n 80", "in", "max"),
    ("qkp --n 80", "txt", "max"),
    ("qubo --n 80 --density 0.8", "sparse", "min"),
    ("maxcut --n 70", "mc", "max"),
    ("qap --n 9", "dat", "min"),
    ("qmkp --n 30 --share 0.5", "lp", "max"),
    ("stqp --n 40", "lp", "min"),
    ("odnp --n 60 --rows 30", "lp", "min"),
]
SEEDS = (1, 2, 3)


def generate(program: Path, folder: Path) -> list[Known]:
    instances = []
    for recipe, ending, sense in GENERATED:
        for seed in SEEDS:
            path = folder / f"{recipe.split()[0]}-{seed}.{ending}"
            command = [
                str(program),
                "generate",
                *recipe.split(),
                f"--seed={seed}",
                f"--output={path}",
            ]
            subprocess.run(command, check=True)
            instances.append(Known(path, sense, "unknown", None, 0))
    return instances


def check_comparable(stored: Record, fresh: Record) -> None:
    if (stored.terms.threads, fresh.terms.threads) != (1, 1):
        raise ValueError("counts can be compared only between runs on one thread")
    if (stored.terms.gap, stored.terms.absolute_gap) != (fresh.terms.gap, fresh.terms.absolute_gap):
        raise ValueError("the saved run has other gaps, so its counts cannot be compared")


def compare(stored: Record, fresh: Record) -> bool:
    """Prints what has changed. Returns whether the fresh run is no worse."""
    shared = [file for file in fresh.files if file in stored.files]
    # The counts of a stopped run depend on the clock.
    shared = [file for file in shared if stored.files[file][OURS].solved]
    lost = [file for file in shared if not fresh.files[file][OURS].solved]
    pairs = {
        file: (stored.files[file][OURS].figures, fresh.files[file][OURS].figures)
        for file in shared
        if file not in lost
    }
    for file in lost:
        print(f"{file}: REGRESSION: no longer solved")
    for file, (old, new) in pairs.items():
        if changes := [f"{k} {old[k]:.0f} -> {new[k]:.0f}" for k in SHIFTS if old[k] != new[k]]:
            print(f"{file}: {', '.join(changes)}")
    if not pairs:
        print("no file is solved in both runs")
        return False
    held = not lost
    for key, shift in SHIFTS.items():
        before, after = (
            shifted_geometric_mean([figures[key] for figures in run], shift)
            for run in zip(*pairs.values())
        )
        grown = after > ALLOWED_GROWTH * before
        held &= not grown
        print(
            f"mean {key} of {len(pairs)} files: {before:.1f} -> {after:.1f}"
            + grown * ": REGRESSION"
        )
    return held
