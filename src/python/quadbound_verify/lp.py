"""Reads a model in LP format. What the manual leaves open is refused.

The specification has the reader compute in doubles, so this module does.
"""

from __future__ import annotations

import re
from fractions import Fraction
from typing import NamedTuple, NoReturn

from .errors import UnreadableError
from .exact import INF, ONE, ZERO, Extended, Monomial, Polynomial, monomial
from .model import (
    FREE,
    INFINITE_SIDE,
    LARGEST_COEFFICIENT,
    LOWER,
    UPPER,
    Implication,
    Model,
    Row,
    with_end,
)

SECTION = re.compile(
    r"""\s*(?:(?P<min>minimi[sz]e|minimum|min)|(?P<max>maximi[sz]e|maximum|max)
    |(?P<rows>subject\s+to|such\s+that|s\.t\.|st\.?|lazy\s+constraints)|(?P<bounds>bounds?)
    |(?P<unsupported>user\s+cuts|general\s+constraints|pwl(?:obj)?)
    |(?P<generals>generals?|gen|integers?)|(?P<binaries>binary|binaries|bin)
    |(?P<semi_integer>semi-integers?)|(?P<semis>semi-continuous|semis?)|(?P<sos>sos)|(?P<end>end)
    )(?=\s|$)(?!\s*[:<>=*^])""",
    re.VERBOSE | re.IGNORECASE,
)
TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?(?![0-9.,]))
    |(?P<name>(?![0-9.,])[\w!"\#$%&(),.;?@`'{}~|]+(?:\[[\w,]+\])*)
    |(?P<arrow>->)|(?P<at_most><=|=<|<)|(?P<at_least>>=|=>|>)|(?P<equals>==?)|(?P<sign>[+-])
    |(?P<symbol>::|\S)""",
    re.VERBOSE,
)
# The ends of its left side that a comparison states
COMPARISONS = {"at_most": [UPPER], "at_least": [LOWER], "equals": [LOWER, UPPER]}

Terms = list[tuple[Monomial, float]]


class Token(NamedTuple):
    kind: str  # a group of TOKEN, a symbol, or "section"
    text: str
    line: int


def tokenize(text: str) -> list[Token]:
    tokens = []
    text = re.sub(r"\A(?:[#%].*\n)+", lambda top: "\n" * top[0].count("\n"), text)
    for number, whole_line in enumerate(re.split(r"\r\n?|\n", text), 1):
        line = whole_line.split("\\")[0].replace("\N{MINUS SIGN}", "-")
        if section := SECTION.match(line):
            tokens.append(Token("section", str(section.lastgroup), number))
        for match in TOKEN.finditer(line, section.end() if section else 0):
            kind = match[0] if match.lastgroup == "symbol" else str(match.lastgroup)
            infinite = match[0].lower() in ("inf", "infinity")
            tokens.append(Token("number" if infinite else kind, match[0], number))
    return [*tokens, Token("section", "the end of the file", number)]


class Reader:
    def __init__(self, text: str) -> None:
        self.tokens = tokenize(text)
        self.place = 0
        self.model = Model()
        self.indices: dict[str, int] = {}
        self.binaries: set[int] = set()
        self.stated_upper: set[int] = set()
        self.last_row_name = self.last_indicator_name = ""

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[min(self.place + ahead, len(self.tokens) - 1)]

    def at(self, *kinds: str) -> bool:
        return all(self.peek(k).kind == kind for k, kind in enumerate(kinds))

    def refuse(self, reason: str) -> NoReturn:
        raise UnreadableError(f"line {self.peek().line} of the model: {reason}")

    def take(self, *kinds: str) -> Token:
        token = self.peek()
        if token.kind not in kinds:
            self.refuse(f"expected {' or '.join(kinds)}, but found '{token.text}'")
        self.place += 1
        return token

    def skip(self, kind: str) -> bool:
        return self.at(kind) and bool(self.take(kind))

    def label(self) -> str:
        if not self.at("name", ":"):
            return ""
        self.place += 2
        return self.peek(-2).text

    def variable(self) -> int:
        j = self.indices.setdefault(self.take("name").text, len(self.indices))
        if j == self.model.variables:
            self.model.bounds.append((ZERO, INF))
        return j

    def sign(self) -> float:
        sign = 1.0
        while self.at("sign"):
            sign = -sign if self.take("sign").text == "-" else sign
        return sign

    def number(self) -> float:
        return self.sign() * float(self.take("number").text)

    def product(self, in_bracket: bool) -> Monomial:
        first = self.variable()
        if self.skip("^"):
            if self.number() != 2:
                self.refuse("the only power is 2")
            return first, first
        if self.skip("*") or (in_bracket and self.at("name")):
            return monomial(first, self.variable())
        return (first,)

    def term(self, in_bracket: bool) -> Terms:
        value = self.sign()
        if self.at("number"):
            value *= self.number()
            if not (self.skip("*") or self.at("name") or self.at("[")):
                return [((), value)]
        if in_bracket or not self.skip("["):
            return [(self.product(in_bracket), value)]
        inside = self.terms(in_bracket=True)
        self.take("]")
        divisor = self.number() if self.skip("/") else 1.0
        if not 0 < abs(divisor) < INF:
            self.refuse("the divisor is 0 or infinite")
        inside = [(key, c) for key, c in inside if key] + [((), added(inside).get((), 0.0))]
        return [(key, c * value / divisor) for key, c in inside]

    def terms(self, in_bracket: bool = False) -> Terms:
        terms = self.term(in_bracket) if self.peek().kind in ("name", "number", "[") else []
        while self.at("sign"):
            terms += self.term(in_bracket)
        return terms

    def sum(self) -> Polynomial:
        sums = added(self.terms())
        if not all(abs(value) < LARGEST_COEFFICIENT for value in sums.values()):
            self.refuse("a coefficient is too large")
        return Polynomial({key: Fraction(value) for key, value in sums.items()})

    def left_sides(self) -> dict[int, float]:
        """A number and a comparison before a variable or a sum, if they are there."""
        start = self.place
        self.sign()
        present = self.at("number") and self.peek(1).kind in COMPARISONS
        self.place = start
        if not present:
            return {}
        value = self.number()
        return {1 - end: value for end in COMPARISONS[self.take(*COMPARISONS).kind]}

    def with_right_sides(self, left: dict[int, float]) -> dict[int, float]:
        ends = COMPARISONS[self.take(*COMPARISONS).kind]
        if left.keys() & ends:
            self.refuse("a side is stated twice")
        return left | dict.fromkeys(ends, self.number())

    def side(self, end: int, value: float) -> Extended:
        if abs(value) < INFINITE_SIDE:
            return Fraction(value)
        if (value > 0) != (end == UPPER):
            self.refuse("a side is infinite the wrong way")
        return FREE[end]

    def row(self) -> Row:
        left = self.left_sides()
        total = self.sum()
        offset = float(total.terms.pop((), ZERO))
        sides = FREE
        for end, value in self.with_right_sides(left).items():
            sides = with_end(sides, end, self.side(end, value - offset))
        return Row(total, sides)

    def constraint(self) -> None:
        starts_line = self.peek(-1).line < self.peek().line or self.peek(-1).kind == "section"
        name = self.label()
        if not name and not starts_line:
            self.refuse("a row without a label must start a line")
        if self.at("name", "equals", "number", "arrow"):
            self.indicator(name)
            return
        row, rows = self.row(), self.model.rows
        if rows and (both := joined(self.last_row_name, rows[-1], name, row)):
            rows[-1] = both
        else:
            rows.append(row)
            self.last_row_name = name or f"c{len(rows)}"

    def indicator(self, name: str) -> None:
        binary = self.variable()
        self.take("equals")
        value = self.number()
        self.take("arrow")
        row, stated = self.row(), self.model.indicators
        if value not in (0, 1) or not row.sum.is_affine():
            self.refuse("an indicator has the value 0 or 1, and a linear row")
        alike = stated and (stated[-1].binary, stated[-1].value) == (binary, value)
        if alike and (both := joined(self.last_indicator_name, stated[-1].row, name, row)):
            stated[-1] = Implication(binary, int(value), both)
        else:
            stated.append(Implication(binary, int(value), row))
            self.last_indicator_name = name or f"i{len(stated)}"

    def bound(self) -> None:
        sides = self.left_sides()
        j = self.variable()
        if not sides and self.peek().text.lower() == "free":
            self.take("name")
            sides = {LOWER: -INF, UPPER: INF}
        elif not sides or self.peek().kind in COMPARISONS:
            sides = self.with_right_sides(sides)
        for end, value in sides.items():
            self.model.set_side(2 * j + end, self.side(end, value))
        if UPPER in sides:
            self.stated_upper.add(j)

    def sos(self) -> None:
        self.label()
        kind = self.take("name").text.upper()
        self.take("::")
        members = []
        while self.at("name", ":") and not self.at("name", ":", "name"):
            j = self.variable()
            self.take(":")
            members.append((self.number(), j))
        if len({j for _, j in members}) < len(members):
            self.refuse("a set repeats a variable")
        if kind == "S1":
            self.model.sos1.append([j for _, j in members])
        elif kind == "S2" and len(dict(members)) == len(members):
            self.model.sos2.append([j for _, j in sorted(members)])
        else:
            self.refuse("a set is S1, or S2 with different weights")

    def read(self) -> Model:
        model = self.model
        sense = self.take("section").text if self.at("section") else ""
        if sense not in ("min", "max"):
            self.refuse("an LP file starts with Minimize or Maximize; see `quadbound convert`")
        self.label()
        model.maximise = sense == "max"
        model.f = -self.sum() if model.maximise else self.sum()
        statements = {"rows": self.constraint, "bounds": self.bound, "sos": self.sos}
        lists = {
            "generals": [model.integers],
            "binaries": [model.integers, self.binaries],
            "semis": [model.semicontinuous],
            "semi_integer": [model.semicontinuous, model.integers],
        }
        while (section := self.take("section").text) != "end":
            if section not in statements and section not in lists:
                self.refuse("End is missing, or a section is not supported")
            while not self.at("section"):
                if section in statements:
                    statements[section]()
                    continue
                j = self.variable()
                for group in lists[section]:
                    group.add(j)
        return self.finish()

    def finish(self) -> Model:
        if self.place != len(self.tokens) - 1:
            self.refuse("text follows End")
        for j in self.binaries - self.stated_upper:
            self.model.set_side(2 * j + UPPER, ONE)
        if not all(self.model.is_binary(stated.binary) for stated in self.model.indicators):
            self.refuse("the variable of an indicator is not binary")
        return self.model


def added(terms: Terms) -> dict[Monomial, float]:
    sums: dict[Monomial, float] = {}
    for key, value in terms:
        sums[key] = sums.get(key, 0.0) + value
    return sums


def joined(first_name: str, first: Row, second_name: str, second: Row) -> Row | None:
    """The row that two are, if the second only states the upper side of the first."""
    halves = (second.sides[LOWER], first.sides[UPPER]) == FREE
    if halves and second_name == f"{first_name}_upper_side" and first.sum.terms == second.sum.terms:
        return Row(first.sum, (first.sides[LOWER], second.sides[UPPER]))
    return None


def read_model(data: bytes) -> Model:
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("latin-1")
    return Reader(text).read()
