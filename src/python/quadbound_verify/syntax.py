"""The lines of a certificate: their keywords, places and fields."""

from __future__ import annotations

import re
from decimal import Decimal
from enum import Enum, auto
from fractions import Fraction
from typing import Any, NamedTuple

from .errors import RejectedError, UnreadableError, prove, require
from .exact import is_double
from .model import Model

VERSION = 5
LARGEST_EXPONENT = 2**16  # as in quadbound-check; it keeps a short line from filling the memory


class Place(Enum):
    BEFORE_TREE = auto()
    BETWEEN_VISITS = auto()
    VISIT = auto()
    SUPPOSITION = auto()  # its lines may also stand in a visit
    LEMMA = auto()
    ENUMERATION = auto()
    COMPONENTS = auto()  # its lines may also stand in a visit, and `take` then starts it
    RESULT = auto()


# The specification's table "All lines": a place, the first version, and keywords with their fields
TABLE = [
    (Place.BEFORE_TREE, 2, "count, substitute vr"),
    (Place.BEFORE_TREE, 3, "widen s"),
    (Place.BEFORE_TREE, 4, "disjunctions, limit sRD, term vVd, restate iVVDD, dominated u"),
    (Place.BEFORE_TREE, 4, "whole vi, assume ud, refute i, shift vdd, solve vi, price rv"),
    (Place.BEFORE_TREE, 4, "remove v, cost VVd, rebuild"),
    (Place.BEFORE_TREE, 5, "spins, edge VVd, merge vV, star vVVV, binaries d"),
    (Place.BEFORE_TREE, 5, "link vvk, gate vvk, unfold iv, compare iv, release iv, switch v"),
    (Place.BEFORE_TREE, 5, "linearise R"),
    (Place.BETWEEN_VISITS, 1, "node n"),
    (Place.VISIT, 1, "exclude sd, leaf, defer n, split nvd, split-pair nvv, suppose ud, reach u"),
    (Place.VISIT, 1, "enclose d, ends v, monotone ud, mirror v, round rd, zero vv"),
    (Place.VISIT, 2, "split-count nd, detach nud, swap qq, symmetry, orbits, interval uSd"),
    (Place.VISIT, 3, "termwise"),
    (Place.VISIT, 4, "lattice"),
    (Place.SUPPOSITION, 1, "lemma x, bound"),
    (Place.LEMMA, 1, "p SSx, t uuux, c uurx, z vvx, e qVx, level D"),
    (Place.LEMMA, 2, "h dSSSSSx, q rx, a Vd, s x, plain"),
    (Place.LEMMA, 4, "h7 dSSSSSSSx, factored d"),
    (Place.LEMMA, 5, "o ssxdd, times x, y d, g kkxd, r sdd, cases dd, cut x, u Sd, cone Sdd, b kx"),
    (Place.LEMMA, 5, "slack rx, exhaust d"),
    (Place.ENUMERATION, 4, "tilt sd, shear Vvd, exchange vv, enumerate d"),
    (Place.COMPONENTS, 5, "take vdd, component, settle, combine"),
    (Place.RESULT, 1, "x vd, ray vx, objective d, grid d, gap DD, claim wD"),
]
KEYWORDS = {
    entry.partition(" ")[0]: (place, version, entry.partition(" ")[2])
    for place, version, entries in TABLE
    for entry in entries.split(", ")
}


def read_number(word: str) -> Fraction:
    match = re.fullmatch(r"(-?[0-9]+)(?:p(-?[0-9]+))?", word)
    if not match:
        raise RejectedError("a number is malformed")
    exponent = int(Decimal(match[2] or 0))  # int() alone limits the digits
    prove(abs(exponent) <= LARGEST_EXPONENT, "an exponent is too large")
    whole = int(Decimal(match[1]))
    return Fraction(whole << exponent) if exponent >= 0 else Fraction(whole, 1 << -exponent)


def read_index(word: str, allowed: range) -> int:
    require(re.fullmatch(r"-?[0-9]{1,18}", word), "an index is malformed")
    require(int(word) in allowed, "an index is out of range")
    return int(word)


def read_field(letter: str, word: str, model: Model) -> object:
    if letter == "w":
        return word
    if letter == "D" and word in ("inf", "-inf"):
        return float(word)
    if letter in "xdD":
        number = read_number(word)
        require(letter == "x" or is_double(number), "a number is not a double")
        return number
    variables, quantities = model.variables, model.quantities
    start, stop = {
        "n": (0, 10**18),
        "k": (0, 2**31 - 1),
        "q": (0, quantities),
        "s": (0, 2 * quantities),
        "S": (-1, 2 * quantities),
        "u": (0, 2 * variables),
        "r": (2 * variables, 2 * quantities),
        "v": (0, variables),
        "V": (-1, variables),
        "i": (0, len(model.rows)),
        "R": (-1, len(model.rows)),
    }[letter]
    return read_index(word, range(start, stop))


class Line(NamedTuple):
    keyword: str
    words: list[str]
    place: Place

    def fields(self, model: Model) -> list[Any]:
        letters = KEYWORDS[self.keyword][2]
        require(len(self.words) == len(letters), f"the line needs {len(letters)} fields")
        return [read_field(letter, word, model) for letter, word in zip(letters, self.words)]

    def carry_out(self, owner: object, fields: list[Any]) -> None:
        """Each step is a method that is named like its keyword."""
        getattr(owner, self.keyword.replace("-", "_"))(*fields)


class Lines:
    def __init__(self, data: bytes) -> None:
        self.lines = data.replace(b"\r\n", b"\n").split(b"\n")  # the last is what has no line end
        header = re.fullmatch(rb"quadbound-certificate ([0-9]{1,18})", self.lines[0])
        if not header:
            raise UnreadableError("this is not a certificate")
        self.version = int(header[1])
        if not 1 <= self.version <= VERSION:
            raise UnreadableError(f"version {self.version} of the format is unknown")
        self.number = 1  # of the last line that has been read

    def words(self) -> list[str]:
        require(self.number < len(self.lines) - 1, "the file ends before its claim")
        line = self.lines[self.number]
        self.number += 1
        require(line.isascii() and b"\0" not in line, "the line is not ASCII text")
        return line.decode().split(" ")

    def match_model(self, model: Model) -> None:
        words = self.words()
        require(len(words) == 4 and words[0] == "model", "the second line must state the model")
        stated = [*(read_index(word, range(10**18)) for word in words[1:3]), words[3]]
        actual = [model.variables, len(model.rows), "max" if model.maximise else "min"]
        require(stated == actual, "this is not a certificate for the model")

    def next(self) -> Line:
        keyword, *words = self.words()
        while keyword.startswith("#"):
            keyword, *words = self.words()
        known = keyword in KEYWORDS and KEYWORDS[keyword][1] <= self.version
        require(known, f"the keyword is unknown in version {self.version}")
        return Line(keyword, words, KEYWORDS[keyword][0])

    def require_end(self) -> None:
        require(self.lines[self.number :] == [b""], "the file goes on after its claim")

    def skip_proof(self) -> None:
        """Passes over the certificate of a component."""
        depth = 1
        while depth:
            depth += {"component": 1, "settle": 1, "claim": -1}.get(self.next().keyword, 0)
