"""Runs fuzz targets one after another, each for a number of CPU seconds."""

import argparse
import os
import re
import resource
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import corpus

HANG_SECONDS = 30  # of wall time for one input


def fuzz(build: Path, name: str, target: corpus.Target, seconds: int) -> bool:
    """Goes on from the corpus of earlier runs, and returns whether nothing was found."""
    folder = build / "corpus" / name
    corpus.write_seeds(target, folder)
    for path in corpus.findings(name):
        shutil.copy(path, folder)
    words, log = folder.with_suffix(".dict"), folder.with_suffix(".log")
    words.write_text(corpus.dictionary(target))
    command = [
        str(target.executable(build)),
        f"-dict={words}",
        f"-timeout={HANG_SECONDS}",
        f"-artifact_prefix={build}/{name}-",
        "-print_final_stats=1",
        str(folder),
    ]
    limit = (seconds, resource.getrlimit(resource.RLIMIT_CPU)[1])
    before = os.times()
    with log.open("wb") as output:
        done = subprocess.run(
            command,
            env=target.environment(),
            stdout=output,
            stderr=output,
            preexec_fn=partial(resource.setrlimit, resource.RLIMIT_CPU, limit),
            check=False,
        )
    spent = sum(os.times()[2:4]) - sum(before[2:4])
    text = log.read_text(errors="replace")
    runs, edges = (
        ["0", *re.findall(pattern, text)][-1] for pattern in (r"units: (\d+)", r" cov: (\d+)")
    )
    verdict = "ok" if done.returncode == 0 else f"FAILED, see {log}"
    print(f"{name:<12}{spent:5.0f} CPU s {runs:>9} runs {edges:>6} edges  {verdict}", flush=True)
    return done.returncode == 0


def main() -> int:
    targets = corpus.targets()
    parser = argparse.ArgumentParser(prog="tools/fuzz", description=__doc__)
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--seconds", type=int, default=120, help="for each target (120)")
    parser.add_argument("names", nargs="*", metavar="TARGET", help=" ".join(targets))
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(targets):
        parser.error(f"no target {min(unknown)}; there are: {' '.join(targets)}")
    names = arguments.names or targets
    passed = sum(fuzz(arguments.build, name, targets[name], arguments.seconds) for name in names)
    print(f"{passed} passed, {len(names) - passed} failed")
    return int(passed < len(names))


if __name__ == "__main__":
    sys.exit(main())
