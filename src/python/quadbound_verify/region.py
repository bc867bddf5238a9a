"""A region: a range for each quantity, and a bound."""

from __future__ import annotations

import copy
from fractions import Fraction

from .errors import RejectedError
from .exact import (
    INF,
    ONE,
    Extended,
    Polynomial,
    Range,
    ceil,
    constant,
    floor,
    is_finite,
    plus,
    size,
)
from .model import LOWER, UPPER, Facts, Row, factor_at, with_end

WHOLE_DOUBLES = 2**53  # below this size, each integer is a double


class Region:
    def __init__(self, facts: Facts) -> None:
        """The root."""
        self.facts = facts
        self.model = facts.model
        self.ranges = list(facts.sides)
        for j in self.model.integers:
            self.ranges[j] = ceil(self.ranges[j][LOWER]), floor(self.ranges[j][UPPER])
        self.ends: frozenset[int] = frozenset()  # the variables that `ends` has marked
        self.bound: Extended = INF if any(lower > upper for lower, upper in self.ranges) else -INF

    def copy(self) -> Region:
        other = copy.copy(self)
        other.ranges = list(self.ranges)
        return other

    def is_empty(self) -> bool:
        return self.bound == INF

    def raise_bound(self, bound: Extended) -> None:
        self.bound = max(self.bound, bound)

    def side(self, side: int) -> Extended:
        return self.ranges[side // 2][side % 2]

    def is_fixed(self, q: int) -> bool:
        return self.ranges[q][LOWER] == self.ranges[q][UPPER]

    def free_variables(self) -> list[int]:
        return [j for j in range(self.model.variables) if not self.is_fixed(j)]

    def fixed_values(self) -> dict[int, Polynomial]:
        fixed = filter(self.is_fixed, range(self.model.variables))
        return {j: constant(self.finite_range(j)[LOWER]) for j in fixed}

    def is_two_valued(self, j: int) -> bool:
        lower, upper = self.ranges[j]
        neighbours = size(lower) < WHOLE_DOUBLES and upper == plus(lower, ONE)
        return j in self.ends or (j in self.model.integers and (lower == upper or neighbours))

    def is_bounded(self, q: int) -> bool:
        return is_finite(*self.ranges[q])

    def finite_range(self, q: int) -> tuple[Fraction, Fraction]:
        lower, upper = self.ranges[q]
        if isinstance(lower, Fraction) and isinstance(upper, Fraction):
            return lower, upper
        raise RejectedError("the range is infinite")

    def mid_and_half(self, q: int) -> tuple[Fraction, Fraction]:
        lower, upper = self.finite_range(q)
        return (lower + upper) / 2, (upper - lower) / 2

    def coordinate(self, j: int) -> Polynomial:
        """z, as a form in x. It is 0 for a fixed variable."""
        mid, half = self.mid_and_half(j)
        return Polynomial({(j,): 1 / half, (): -mid / half} if half else {})

    def factor(self, side: int) -> Polynomial:
        """F(side)."""
        if side == -1:
            return constant(ONE)
        return factor_at(self.facts.forms[side // 2], side % 2, self.side(side))

    def rows(self) -> list[Row]:
        """The rows as quantities, with their ranges."""
        quantities = range(self.model.variables, self.model.quantities)
        return [Row(self.facts.forms[q], self.ranges[q]) for q in quantities]

    def excludes_zero(self, j: int) -> bool:
        return not self.ranges[j][LOWER] <= 0 <= self.ranges[j][UPPER]

    def drops_nothing(self, side: int, value: Extended) -> bool:
        return value >= self.side(side) if side % 2 == UPPER else value <= self.side(side)

    def move(self, side: int, value: Extended) -> None:
        if self.drops_nothing(side, value):
            return
        q, end = divmod(side, 2)
        if q in self.model.integers:
            value = floor(value) if end == UPPER else ceil(value)
        lower, upper = self.ranges[q] = with_end(self.ranges[q], end, value)
        if lower > upper:
            self.bound = INF
        elif q in self.ends:
            self.ranges[q] = (lower, lower) if end == UPPER else (upper, upper)

    def fix(self, j: int, value: Extended) -> None:
        self.move(2 * j + LOWER, value)
        self.move(2 * j + UPPER, value)

    def part_beyond(self, side: int, value: Fraction) -> Region:
        """The region that holds the points that `move` drops, for the side of a variable."""
        part = self.copy()
        j, end = divmod(side, 2)
        if self.drops_nothing(side, value):
            part.bound = INF
        elif end == UPPER:
            part.ranges[j] = self._range_above(j, self.ranges[j], value)
        else:
            lower, upper = self.ranges[j]
            lower, upper = self._range_above(j, (-upper, -lower), -value)
            part.ranges[j] = -upper, -lower
        return part

    def _range_above(self, j: int, interval: Range, value: Fraction) -> Range:
        lower, upper = interval
        if value < lower:
            return interval
        if j in self.ends:
            return upper, upper
        if j in self.model.integers and abs(value) < WHOLE_DOUBLES:
            return floor(value + 1), upper
        return value, upper
