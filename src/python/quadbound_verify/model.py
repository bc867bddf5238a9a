"""A model, and what the specification's "Definitions" derive from it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import combinations

from .errors import RejectedError
from .exact import (
    INF,
    ZERO,
    Extended,
    Polynomial,
    Range,
    constant,
    is_double,
    is_finite,
    is_whole,
    variable,
)

LOWER, UPPER = 0, 1  # side 2 q + end is that end of quantity q
FREE: Range = (-INF, INF)
LARGEST_COEFFICIENT = 1e100
INFINITE_SIDE = 1e20  # in a file


def is_coefficient(value: Fraction) -> bool:
    return is_double(value) and abs(value) < LARGEST_COEFFICIENT


def with_end(interval: Range, end: int, value: Extended) -> Range:
    return (interval[LOWER], value) if end == UPPER else (value, interval[UPPER])


def factor_at(form: Polynomial, end: int, value: Extended) -> Polynomial:
    """The factor that this end of the form's range has at the value."""
    if not isinstance(value, Fraction):
        raise RejectedError("the side is infinite")
    return constant(value) - form if end == UPPER else form - constant(value)


def approached_end(slope: Fraction, rises: bool) -> int:
    """The side of a row that it approaches when a variable with this coefficient moves."""
    return UPPER if (slope > 0) == rises else LOWER


@dataclass(frozen=True)
class Row:
    sum: Polynomial  # without a constant
    sides: Range

    def has_finite_side(self) -> bool:
        return self.sides != FREE

    def holds_at(self, point: list[Fraction]) -> bool:
        return self.sides[LOWER] <= self.sum.at(point) <= self.sides[UPPER]

    def cannot_hold(self, ranges: list[Range]) -> bool:
        """For a linear row."""
        lower, upper = self.sides
        return self.sum.least(ranges) > upper or self.sum.greatest(ranges) < lower


def as_upper_side(row: Row, end: int) -> tuple[Polynomial, Extended]:
    """a'x and b, where this side of the row is a'x <= b."""
    return (row.sum, row.sides[UPPER]) if end == UPPER else (-row.sum, -row.sides[LOWER])


@dataclass(frozen=True)
class Implication:
    binary: int
    value: int
    row: Row


@dataclass
class Model:
    """Its polynomials are replaced and never changed, so copies may share them."""

    maximise: bool = False
    f: Polynomial = field(default_factory=Polynomial)
    bounds: list[Range] = field(default_factory=list)
    integers: set[int] = field(default_factory=set)
    rows: list[Row] = field(default_factory=list)
    sos1: list[list[int]] = field(default_factory=list)
    sos2: list[list[int]] = field(default_factory=list)
    semicontinuous: set[int] = field(default_factory=set)
    indicators: list[Implication] = field(default_factory=list)
    has_count: bool = False  # it is the last row

    def copy(self) -> Model:
        return replace(
            self,
            bounds=list(self.bounds),
            integers=set(self.integers),
            rows=list(self.rows),
            sos1=list(self.sos1),
            semicontinuous=set(self.semicontinuous),
            indicators=list(self.indicators),
        )

    @property
    def variables(self) -> int:
        return len(self.bounds)

    @property
    def quantities(self) -> int:
        return len(self.bounds) + len(self.rows)

    def has_disjunctions(self) -> bool:
        return bool(self.sos2 or self.semicontinuous or self.indicators)

    def row_of(self, side: int) -> Row:
        """The side's quantity in the model. A variable is a row of one term."""
        q = side // 2
        if q < self.variables:
            return Row(variable(q), self.bounds[q])
        return self.rows[q - self.variables]

    def set_side(self, side: int, value: Extended) -> None:
        q, end = divmod(side, 2)
        row = self.row_of(side)
        if q < self.variables:
            self.bounds[q] = with_end(row.sides, end, value)
        else:
            self.rows[q - self.variables] = Row(row.sum, with_end(row.sides, end, value))

    def factor(self, side: int) -> Polynomial:
        """G(side), the factor in the model."""
        row = self.row_of(side)
        return factor_at(row.sum, side % 2, row.sides[side % 2])

    def is_binary(self, j: int) -> bool:
        return j in self.integers and self.bounds[j][LOWER] >= 0 and self.bounds[j][UPPER] <= 1

    def is_whole_sum(self, form: Polynomial) -> bool:
        return form.variables() <= self.integers and is_whole(*form.terms.values())

    def states_pairs(self, row: Row) -> bool:
        terms = row.sum.terms
        if not terms or any(len(set(key)) != 2 for key in terms):
            return False
        if len(terms) == 1 and row.sides == (ZERO, ZERO):
            return True
        if any(self.bounds[j][LOWER] < 0 for j in row.sum.variables()):
            return False
        lower, upper = row.sides
        return (min(terms.values()) > 0 and lower <= upper == 0) or (
            max(terms.values()) < 0 and upper >= lower == 0
        )


class Facts:
    """The pairs, the quadrics and the quantities of a model that no longer changes."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.pairs = {frozenset(pair) for group in model.sos1 for pair in combinations(group, 2)}
        self.in_quadric: set[int] = set()
        self.constrained: set[int] = set()
        self.forms = [variable(j) for j in range(model.variables)]  # of each quantity
        self.sides = list(model.bounds)
        for row in model.rows:
            linear = row.sum.is_affine()
            self.forms.append(row.sum if linear else Polynomial())
            self.sides.append(row.sides if linear else FREE)
            if model.states_pairs(row):
                self.pairs.update(frozenset(key) for key in row.sum.terms)
            elif any(is_finite(side) for side in row.sides):
                (self.constrained if linear else self.in_quadric).update(row.sum.variables())
        self.in_pair = {j for pair in self.pairs for j in pair}
        self.constrained |= self.in_pair | self.in_quadric

    def is_pair(self, a: int, b: int) -> bool:
        return frozenset((a, b)) in self.pairs
