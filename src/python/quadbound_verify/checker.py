"""Checks a certificate: the lines before the tree, the tree, and the claim."""

from __future__ import annotations

import gzip
import zlib

from .errors import RejectedError, UnreadableError, require
from .lp import read_model
from .model import Model
from .restatement import Restatement
from .result import Result, Verdict
from .syntax import Lines, Place
from .tree import Tree

DEEPEST_COMPONENT = 200


def check(model: Model, lines: Lines, depth: int = 0) -> Verdict:
    """Reads the lines up to the claim on this model, which it changes."""
    require(depth <= DEEPEST_COMPONENT, "the components are nested too deeply")
    models = Restatement(model)
    while (line := lines.next()).place == Place.BEFORE_TREE:
        models.step(line)
    models.require_finished()

    tree = Tree(models.model, lines, lambda part: check(part, lines, depth + 1).claimed_bound)
    result = Result(models)
    while True:
        if line.place == Place.RESULT:
            require(tree.place not in (Place.ENUMERATION, Place.COMPONENTS), "it cannot stand here")
            fields = line.fields(models.base)
            if line.keyword == "claim":
                return result.claim(fields[0], fields[1], tree)
            line.carry_out(result, fields)
        else:
            tree.step(line)
        line = lines.next()


def unzipped(data: bytes) -> bytes:
    try:
        return gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
    except (OSError, EOFError, zlib.error) as error:
        raise UnreadableError(f"a gzip file is damaged: {error}") from error


def verify(model: bytes, certificate: bytes) -> Verdict:
    """Takes the contents of an LP file and of a certificate. Either may be gzipped.

    Raises RejectedError unless the claim is proved, and UnreadableError if a file cannot be read.
    """
    read, lines = read_model(unzipped(model)), Lines(unzipped(certificate))
    try:
        lines.match_model(read)
        verdict = check(read, lines)
        lines.require_end()
    except RejectedError as error:
        raise type(error)(f"line {lines.number}: {error}") from None
    return verdict
