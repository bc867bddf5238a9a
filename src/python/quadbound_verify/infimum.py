"""Lower bounds on the infimum of a quadratic polynomial on a box.

Each comes from subtracting what is not negative, exactly, and taking the plain bound of the rest.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from operator import mul
from typing import NamedTuple

from .exact import (
    INF,
    ONE,
    ZERO,
    Extended,
    Polynomial,
    monomial,
    plus,
    times,
    variable,
)
from .region import Region

MATRIX_BITS = 240  # a guessed factor has half as many, far more than the solver's doubles
SHIFT_EXPONENTS = range(-100, 15)  # the least shift still exceeds the factor's rounding
EXACT_COORDINATES = 31  # exact elimination of more takes too long


class Values(NamedTuple):
    """What one variable can be."""

    lower: Extended
    upper: Extended
    only_ends: bool = False

    def candidates(self, d: Fraction, b: Fraction) -> dict[Extended, Extended]:
        """d z^2 + b z, or its limit, at each place where it may be least."""
        found = {z: times(z, plus(times(d, z), b)) for z in (self.lower, self.upper)}
        if d > 0 and not self.only_ends and self.lower < -b / (2 * d) < self.upper:
            found[-b / (2 * d)] = -b * b / (4 * d)
        return found

    def least(self, d: Fraction, b: Fraction) -> Extended:
        return min(self.candidates(d, b).values())


class Part(NamedTuple):
    """The box with fewer values for one coordinate, and without the value `left_out`."""

    coordinate: int
    values: Values
    left_out: Fraction


class Bound(NamedTuple):
    """The polynomial is at least the value, and above it if `strict`."""

    value: Extended
    strict: bool = False


class Squares(NamedTuple):
    """A polynomial is `rest` plus the sum of the squares of the columns' forms, over `scale`.

    Entry i of column j belongs to coordinate j + i of the order, and the last to the constant.
    """

    columns: list[list[int]]
    scale: Fraction
    rest: Polynomial


def guess_factor(matrix: list[list[int]], pivots: int) -> list[list[int]] | None:
    """The rows of the first columns of a rounded Cholesky factor. No verdict depends on them."""
    factor: list[list[int]] = []
    for i, entries in enumerate(matrix):
        row: list[int] = []
        for j in range(min(i, pivots)):
            row.append((entries[j] - sum(map(mul, row, factor[j]))) // factor[j][j])
        if i < pivots:
            pivot = entries[i] - sum(map(mul, row, row))
            if pivot <= 0:
                return None
            row.append(math.isqrt(pivot))
        factor.append(row)
    return factor


def find_squares(
    p: Polynomial, order: list[int], shift: Fraction, kept: tuple[int, ...] = ()
) -> Squares | None:
    """Nearly eliminates the coordinates in order, from p with a shift on their squares.

    The shift is relative to the largest quadratic coefficient.
    """
    largest = max((abs(v) for key, v in p.terms.items() if len(key) == 2), default=ONE)
    bits = largest.numerator.bit_length() - largest.denominator.bit_length()
    scale = Fraction(2) ** (MATRIX_BITS - bits)
    indices = [*order, *kept, -1]
    keys = [[monomial(a, b) for b in indices[: i + 1]] for i, a in enumerate(indices)]
    matrix = [[int(p[key] * scale) // 2 for key in row] for row in keys]
    for i in range(len(order)):
        matrix[i][i] = int(p[keys[i][i]] * scale + shift * 2**MATRIX_BITS)
    factor = guess_factor(matrix, len(order))
    if factor is None:
        return None
    rest = Polynomial(p.terms)
    for i, row in enumerate(keys):
        for j, key in enumerate(row):
            entry = sum(map(mul, factor[i], factor[j]))
            rest.add_term(key, -(entry if i == j else 2 * entry) / scale)
    return Squares([[row[j] for row in factor[j:]] for j in range(len(order))], scale, rest)


def eliminate(p: Polynomial, indices: list[int]) -> Polynomial:
    """Minimises exactly over each coordinate whose square is positive at its turn."""
    for i in indices:
        if (d := p[i, i]) > 0:
            root = variable(i) + p.cofactor(i) * (1 / (2 * d))
            p = p - root * root * d
    return p


def best_shift(score: Callable[[Fraction], Extended]) -> Fraction:
    """Bisects for the top of a score that is -inf for small shifts, and concave from there."""
    low, high = SHIFT_EXPONENTS[0], SHIFT_EXPONENTS[-1]
    while low < high:
        middle = (low + high) // 2
        here = score(Fraction(2) ** middle)
        if here == -INF or score(Fraction(2) ** (middle + 1)) > here:
            low = middle + 1
        else:
            high = middle
    return Fraction(2) ** low


class Box:
    """The box of a region in coordinates, which keep the numbers of their variables."""

    def __init__(self, region: Region) -> None:
        self.forms: dict[int, Polynomial] = {}  # each x in terms of its z
        self.values: dict[int, Values] = {}
        for j in range(region.model.variables):
            lower, upper = region.ranges[j]
            if region.is_bounded(j):
                origin, unit = region.mid_and_half(j)
                self.values[j] = Values(-ONE, ONE, region.is_two_valued(j))
            elif isinstance(lower, Fraction):
                origin, unit, self.values[j] = lower, ONE, Values(ZERO, INF)
            elif isinstance(upper, Fraction):
                origin, unit, self.values[j] = upper, -ONE, Values(ZERO, INF)
            else:
                origin, unit, self.values[j] = ZERO, ONE, Values(-INF, INF)
            self.forms[j] = Polynomial({(): origin, (j,): unit})
        self.bounded = {j for j, values in self.values.items() if values.lower == -1}
        self.nonnegative = {j for j, values in self.values.items() if values.lower == 0}

    def part(self, j: int, region: Region, left_out: Fraction) -> Part | None:
        """The vectors with x_j in the region's range and not `left_out`; None if x_j is fixed."""
        origin, unit = self.forms[j][()], self.forms[j][(j,)]
        if not unit:
            return None
        lower, upper = sorted(times(plus(x, -origin), 1 / unit) for x in region.ranges[j])
        values = Values(lower, upper, self.values[j].only_ends)
        return Part(j, values, (left_out - origin) / unit)

    def without_products(self, p: Polynomial, of: set[int]) -> Polynomial:
        """A polynomial that is at most p on the box, and has no product of these coordinates."""
        lower = Polynomial()
        for key, r in p.terms.items():
            if len(set(key)) < 2 or of.isdisjoint(key):
                lower.add_term(key, r)
                continue
            i, j = key if key[0] in self.nonnegative else key[::-1]
            if i in self.nonnegative and j in self.bounded:
                lower.add_term((i,), -abs(r))
            elif not (i in self.nonnegative and j in self.nonnegative and r > 0):
                loss = -abs(r) / 2
                lower.add_term((i, i), loss)
                lower.add_term((j, j), loss)
        return lower

    def plain_bound(self, p: Polynomial, part: Part | None = None) -> Bound:
        p = self.without_products(p, p.variables())
        total: Extended = p[()]
        strict = False
        for j in p.variables():
            values = part.values if part and j == part.coordinate else self.values[j]
            candidates = values.candidates(p[j, j], p[(j,)])
            least = min(candidates.values())
            if part and j == part.coordinate:
                strict = [z for z, v in candidates.items() if v == least] == [part.left_out]
            total = plus(total, least)
        return Bound(total, strict)

    def bounds(self, p: Polynomial, part: Part | None) -> Iterator[Bound]:
        """The reference method's bounds after the plain one, the likely ones first."""
        if p.is_affine():
            return
        kept = (part.coordinate,) if part else ()
        unbounded = sorted(p.variables() - self.bounded - set(kept))
        reduced = self._without_flat_products(eliminate(self._without_flat_products(p), unbounded))
        order = sorted(reduced.nonlinear_variables() & self.bounded - set(kept))

        def shifted(shift: Fraction) -> Bound:
            squares = find_squares(reduced, order, shift, kept)
            return self.plain_bound(squares.rest, part) if squares else Bound(-INF)

        yield shifted(Fraction(2) ** SHIFT_EXPONENTS[0])
        yield shifted(best_shift(lambda shift: shifted(shift).value))
        p = eliminate(p, unbounded)
        yield self.plain_bound(p, part)
        if len(order) <= EXACT_COORDINATES:
            yield self.plain_bound(eliminate(p, sorted(self.bounded - set(kept))), part)

    def _without_flat_products(self, p: Polynomial) -> Polynomial:
        return self.without_products(p, {j for j in p.variables() - self.bounded if p[j, j] <= 0})


def interval_bound(g: Polynomial, region: Region, x: int) -> Extended:
    """Bounds g = a x^2 + s x + rest on the region's box."""

    def values(j: int) -> Values:
        return Values(*region.ranges[j], region.is_two_valued(j))

    def least_with_slope(s: Extended) -> Extended:
        if isinstance(s, Fraction):
            return values(x).least(g[x, x], s)
        return min(times(s, end) for end in region.ranges[x])

    s = g.cofactor(x)
    total: Extended = g[()]
    if x in g.variables():
        slopes = s.least(region.ranges), s.greatest(region.ranges)
        total = plus(total, min(map(least_with_slope, slopes)))
    for j in g.variables() - {x}:
        total = plus(total, values(j).least(g[j, j], g[(j,)]))
    for key, r in g.terms.items():
        if len(set(key)) == 2 and x not in key:
            first, second = (region.ranges[j] for j in key)
            total = plus(total, min(times(r, times(a, b)) for a in first for b in second))
    return total
