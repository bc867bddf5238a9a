"""The fuzz targets, with their seeds and dictionaries. The seeds are made from our own samples."""

import gzip
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
TESTS = HERE.parent
SAMPLES = TESTS / "io" / "samples"
PROOFS = TESTS / "proof"
SOURCE = TESTS.parent / "src"
LARGEST_SEED = 12000  # bytes; longer ones slow the fuzzer more than they teach it

# The variations of fuzz_model.c that a format's samples are tried with.
GRAPHS = [5, 6, 7, 8]
VARIATIONS = {
    "boxqp": [0],
    "qkp": [0, 4],
    "qubo": [0, 4],
    "maxcut": [1, *GRAPHS],
    "qaplib": [2],
    "dimacs": [1, *GRAPHS],
    "lp": [0],
    "mps": [0],
    "qplib": [0],
    "csv": [3, 8],
    "mtx": [0, 8],
    "npy": [0, 8],
    "coo": [0],
    "edgelist": GRAPHS,
    "adjlist": GRAPHS,
    "nl": [0],
}
# Where a reader's keywords are, if not in the files named after its format.
KEYWORDS = {"edgelist": ["io/*edge*"], "nl": ["ampl/asl.c"]}
# Words that no source file spells out.
NUMBERS = ["-0", "0.5", "1e-320", "1e19", "1e20", "1e99", "9e99", "1e308", "5000", "2147483648"]
MARKS = ["\r\n", "\t", "\ufeff", "\u00a0", "\u2212", "\x1a", "1,5", "\n# ", "\n====\n"]


class Target(NamedTuple):
    program: str
    format: str  # for QB_FUZZ_FORMAT, or empty
    seeds: list[bytes]
    sources: list[str]  # patterns under src/ of the files whose keywords make the dictionary

    def executable(self, build: Path) -> Path:
        return build / "tests" / "fuzz" / f"fuzz-{self.program}"

    def environment(self) -> dict[str, str]:
        return os.environ | ({"QB_FUZZ_FORMAT": self.format} if self.format else {})


def seed(*files: bytes, variation: int = 0) -> bytes:
    return bytes([variation]) + b"\n====\n".join(files)


def content(path: Path) -> bytes:
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()


def model_seeds(name: str) -> list[bytes]:
    paths = sorted(SAMPLES.glob(f"*.{name}")) + sorted((TESTS / "cases").glob(f"*.{name}"))
    return [seed(content(path), variation=k) for path in paths for k in VARIATIONS[name]]


def encoded_seeds() -> Iterator[bytes]:
    text = (SAMPLES / "small.lp").read_text()
    yield seed(gzip.compress(text.encode(), mtime=0))
    for encoding in ("utf-8-sig", "utf-16", "utf-16-be"):
        yield seed(text.replace("\n", "\r\n").encode(encoding))


def solution_seeds() -> Iterator[bytes]:
    for path in sorted(SAMPLES.glob("small*.sol")):
        yield seed(content(SAMPLES / "small.lp"), content(path))
    yield seed(content(SAMPLES / "small.dimacs"), b"0 1 1 2 2\n", variation=1)


def certificate_seeds() -> Iterator[bytes]:
    for path in sorted(PROOFS.glob("version*/*.cert*")):
        stem = path.name.split(".")[0]
        for model in path.parent.glob(f"{stem}.*"):
            if ".cert" not in model.name:
                yield seed(content(model), content(path))
    for path in sorted(PROOFS.glob("**/*.txt")):
        version = 1 if path.parent == PROOFS else path.parent.name.removeprefix("version")
        for case in path.read_text().split("\n== ")[1:]:
            model_text, steps = re.sub("; ?", "\n", case.split("\n", 1)[1]).split("\n--\n")[:2]
            yield seed(model_text.encode(), f"quadbound-certificate {version}\n{steps}\n".encode())


def small(seeds: Iterable[bytes]) -> list[bytes]:
    return [bytes_ for bytes_ in seeds if len(bytes_) <= LARGEST_SEED]


def targets() -> dict[str, Target]:
    found = {"check": Target("check", "", small(certificate_seeds()), ["check/*.c"])}
    for name in VARIATIONS:
        found[name] = Target("model", name, model_seeds(name), KEYWORDS.get(name, [f"io/*{name}*"]))
    every = [bytes_ for name in VARIATIONS if name != "nl" for bytes_ in found[name].seeds]
    found["detect"] = Target("model", "", [*every, *encoded_seeds()], ["io/detect*.c", "io/*.h"])
    found["solution"] = Target("solution", "", list(solution_seeds()), ["io/solution.c"])
    permutation = seed(content(SAMPLES / "small.qaplib"), content(SAMPLES / "small.sln"))
    found["sln"] = Target("solution", "sln", [permutation], [])
    saved = content(TESTS / "search" / "version1" / "knapsacks.checkpoint")
    seeds = [seed(saved, variation=k) for k in range(8)]
    found["checkpoint"] = Target("checkpoint", "", seeds, [])
    return found


def dictionary(target: Target) -> str:
    """In libFuzzer's form. The keywords are the sources' short strings, so none is forgotten."""
    words = {*NUMBERS, *MARKS}
    for path in (path for pattern in target.sources for path in SOURCE.glob(pattern)):
        for text in re.findall(r'(?<!#include )"([^"%\\\n]+)"', path.read_text()):
            words.update(word for word in text.split("|") if len(word.split()) <= 2)
    escaped = ("".join(f"\\x{byte:02x}" for byte in word.encode()[:60]) for word in sorted(words))
    return "".join(f'"{word}"\n' for word in escaped if word)


def write_seeds(target: Target, folder: Path) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / f"seed-{k}" for k in range(len(target.seeds))]
    for path, bytes_ in zip(paths, target.seeds):
        path.write_bytes(bytes_)
    return paths


def findings(name: str) -> list[Path]:
    """The inputs on which the target once failed."""
    return sorted((HERE / "findings").glob(f"{name}-*"))
