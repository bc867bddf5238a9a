"""`enumerate` and `exhaust`, which list the whole vectors at which a polynomial is low."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from operator import mul

from .errors import UnprovedError, prove, require
from .exact import (
    INF,
    ONE,
    ZERO,
    Extended,
    Polynomial,
    ceil,
    is_whole,
    monomial,
    plus,
    round_down,
    times,
)
from .infimum import Box, Squares, best_shift, find_squares
from .lemma import Terms
from .region import Region

MOST_VARIABLES = 128
LARGEST_ENTRY = 2**31
MOST_STEPS = 2**24  # about a minute
# The diagonal is lowered by this share, so that what is left of it dominates the rounding.
LATTICE_SHIFT = -(Fraction(2) ** -80)


def vectors_within(squares: Squares, room: Extended, signs: bool) -> Iterator[list[int]]:
    """Each whole vector, or each of -1 and 1, at which the squares add up to less than `room`."""
    limit = ceil(times(room, squares.scale))
    prove(limit < INF, "the lemma is not convex enough")
    stack = [([1], int(limit))]  # the last entries with the constant, and the room that is left
    for _ in range(MOST_STEPS):
        if not stack:
            return
        tail, left = stack.pop()
        if left <= 0:
            continue
        if len(tail) > len(squares.columns):
            yield tail[:-1]
            continue
        pivot, *column = squares.columns[-len(tail)]
        offset, radius = sum(map(mul, column, tail)), math.isqrt(left)
        first, last = -((radius + offset) // pivot), (radius - offset) // pivot
        prove(signs or len(stack) + last - first < MOST_STEPS**0.5, "the ellipsoid is too wide")
        for y in (-1, 1) if signs else range(first, last + 1):
            stack.append(([y, *tail], left - (pivot * y + offset) ** 2))
    raise UnprovedError("the enumeration takes too many steps")


def point_at(forms: dict[int, Polynomial], order: list[int], vector: list[int]) -> list[Fraction]:
    entries = [ZERO] * len(forms)
    for j, value in zip(order, vector):
        entries[j] = Fraction(value)
    return [forms[j].at(entries) for j in range(len(forms))]


class Lattice:
    """The lines from `lattice` to `enumerate`. Column -1 is the origin."""

    def __init__(self, region: Region) -> None:
        self.region = region
        self.free = region.free_variables()
        require(set(self.free) <= region.model.integers, "a free variable is continuous")
        require(len(self.free) <= MOST_VARIABLES, "there are too many free variables")
        self.L = region.model.f
        self.columns = {j: {i: int(i == j) for i in self.free} for j in (-1, *self.free)}

    def tilt(self, side: int, m: Fraction) -> None:
        require(self.region.model.row_of(side).sum.is_affine(), "the row is not linear")
        require(m >= 0, "a multiplier is negative")
        self.L = self.L - self.region.factor(side) * m

    def shear(self, a: int, b: int, k: Fraction) -> None:
        require(b in self.free and b != a, "the column is not that of another free variable")
        require(is_whole(k) and abs(k) <= LARGEST_ENTRY, "the multiple is not whole and small")
        column = self.columns[a if a in self.free else -1]
        for i in self.free:
            column[i] += int(k) * self.columns[b][i]
            require(abs(column[i]) <= LARGEST_ENTRY, "an entry is too large")

    def exchange(self, a: int, b: int) -> None:
        require(a in self.free and b in self.free, "a variable is fixed")
        self.columns[a], self.columns[b] = self.columns[b], self.columns[a]

    def enumerate(self, value: Fraction) -> None:
        region, model = self.region, self.region.model
        forms = region.fixed_values() | {
            i: Polynomial({monomial(j): Fraction(column[i]) for j, column in self.columns.items()})
            for i in self.free
        }
        squares = find_squares(self.L.substitute(forms), self.free, LATTICE_SHIFT)
        if not squares:
            raise UnprovedError("L is not strictly convex")
        everywhere = region.copy()
        everywhere.ranges = [(-INF, INF)] * model.variables
        room = plus(value, -Box(everywhere).plain_bound(squares.rest).value)
        for y in vectors_within(squares, room, signs=False):
            x = point_at(forms, self.free, y)
            inside = all(lower <= xj <= upper for xj, (lower, upper) in zip(x, region.ranges))
            if inside and all(row.holds_at(x) for row in model.rows):
                require(max(self.L.at(x), model.f.at(x)) >= value, "a point is below the bound")
        region.raise_bound(value)


def signs_squares(box: Box, p: Polynomial, order: list[int]) -> tuple[Squares, Extended]:
    """Squares in two-valued coordinates, and a bound on the rest of p."""

    def attempt(shift: Fraction) -> tuple[Squares | None, Extended]:
        squares = find_squares(p, order, shift)
        return squares, box.plain_bound(squares.rest).value if squares else -INF

    squares, least = attempt(best_shift(lambda shift: attempt(shift)[1]))
    if not squares:
        raise UnprovedError("the lemma is not convex enough")
    return squares, least


def exhaust(terms: Terms, value: Fraction) -> None:
    region, box = terms.region, Box(terms.region)
    free = region.free_variables()
    require(terms.weight == ONE, "the lemma's weight is not 1")
    require(all(map(region.is_two_valued, free)), "a free variable is not two-valued")
    require(len(free) <= MOST_VARIABLES, "there are too many free variables")
    rank = {j: k for k, (j, _) in enumerate(terms.addends)}
    order = sorted(free, key=lambda j: rank.get(j, -1))
    L = terms.finish().substitute(box.forms)
    squares, least = signs_squares(box, L, order)
    if terms.slacks and isinstance(least, Fraction) and least < value:
        # Where f < V, each slack t is at most f - L < V - least, so t^2 / (V - least) <= t.
        for slack in terms.slacks:
            t = slack.substitute(box.forms)
            L.add(t * t, Fraction(round_down(1 / (value - least))))
        squares, least = signs_squares(box, L, order)
    rows = region.rows() + region.model.rows
    for z in vectors_within(squares, plus(value, -least), signs=True):
        x = point_at(box.forms, order, z)
        pairs_hold = all(x[a] * x[b] == 0 for a, b in region.facts.pairs)
        if pairs_hold and all(row.holds_at(x) for row in rows):
            require(region.model.f.at(x) >= value, "a vertex is below the bound")
    region.raise_bound(value)
