"""Restates semi-continuous variables, indicator rows and SOS2 sets by rows and pairs."""

from __future__ import annotations

import math
from fractions import Fraction

from .exact import (
    INF,
    LARGEST_DOUBLE,
    ONE,
    ZERO,
    Extended,
    Polynomial,
    Range,
    ceil,
    extended,
    floor,
    is_double,
    is_finite,
    plus,
    round_up,
    size,
    times,
    variable,
)
from .model import FREE, LOWER, UPPER, Implication, Model, Row, as_upper_side, with_end

INFINITE_M = 1e20
TINY = Fraction(2) ** -970
LIMIT_BITS = 20


def raised(exact: Extended, counts_as_inexact: bool) -> Extended:
    """A product or a quotient: if it is inexact, the double after the nearest."""
    if not isinstance(exact, Fraction) or abs(exact) > LARGEST_DOUBLE:
        return round_up(exact)
    if is_double(exact) and not counts_as_inexact:
        return exact
    return extended(math.nextafter(float(exact), INF))


def product_up(a: Extended, b: Extended) -> Extended:
    return raised(times(a, b), 0 < size(times(a, b)) < TINY)


def quotient_up(a: Extended, b: Fraction) -> Extended:
    return raised(times(a, 1 / b), 0 < size(a) < TINY)


def sum_up(a: Extended, b: Extended) -> Extended:
    return round_up(plus(a, b))


def coefficients(form: Polynomial) -> list[tuple[int, Fraction]]:
    return [(j, form[(j,)]) for j in sorted(form.variables())]


class Disjunctions:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.complements: dict[int, int] = {}

    def restate(self) -> None:
        model = self.model
        semis = {j: self._make_ordinary(j) for j in sorted(model.semicontinuous)}
        self._tighten()
        for j, (lower, upper) in semis.items():
            if lower <= upper and max(lower, -upper) > (1 if j in model.integers else 0):
                z = self._add_binary()
                self._imply(Implication(z, 0, Row(variable(j), (ZERO, ZERO))))
                self._imply(Implication(z, 1, Row(variable(j), (lower, upper))))
        for implication in model.indicators:
            self._imply(implication)
        for members in model.sos2:
            previous = None
            for k in range(1, len(members) - 1):
                t = self._add_binary()
                if previous is not None:
                    model.rows.append(Row(variable(previous) - variable(t), (-INF, ZERO)))
                self._imply(Implication(t, 0, Row(variable(members[k - 1]), (ZERO, ZERO))))
                self._imply(Implication(t, 1, Row(variable(members[k + 1]), (ZERO, ZERO))))
                previous = t
        model.semicontinuous, model.indicators, model.sos2 = set(), [], []

    def _make_ordinary(self, j: int) -> Range:
        """Returns the range that a semi-continuous variable has besides 0."""
        lower, upper = self.model.bounds[j]
        if j in self.model.integers:
            lower, upper = ceil(lower), floor(upper)
        hull = min(lower, ZERO), max(upper, ZERO)
        self.model.bounds[j] = hull if lower <= upper else (ZERO, ZERO)
        return lower, upper

    def _tighten(self) -> None:
        model = self.model
        in_rows = (implication.row.sum.variables() for implication in model.indicators)
        wanted = model.semicontinuous.union(*model.sos2, *in_rows)
        for row in model.rows:
            for end in LOWER, UPPER:
                if row.sum.is_affine() and is_finite(row.sides[end]):
                    self._tighten_by(*as_upper_side(row, end), wanted)

    def _tighten_by(self, form: Polynomial, room: Extended, wanted: set[int]) -> None:
        ends = {j: self.model.bounds[j][a < 0] for j, a in coefficients(form)}
        infinite = {j for j, e in ends.items() if not is_finite(e)}
        for j, a in coefficients(form):
            if j not in infinite:
                room = sum_up(room, product_up(-a, ends[j]))
        for j, a in coefficients(form):
            if j in wanted and infinite <= {j}:
                start = ZERO if infinite else ends[j]
                limit = sum_up(start if a > 0 else -start, quotient_up(room, abs(a)))
                self._limit(j, UPPER if a > 0 else LOWER, limit)

    def _limit(self, j: int, end: int, limit: Extended) -> None:
        """The limit is on x_j for its upper end, and on -x_j for its lower."""
        if size(limit) > 2**30:
            return
        limit = ceil(limit, Fraction(2) ** (math.frexp(limit)[1] - LIMIT_BITS))
        if j in self.model.integers:
            limit = floor(limit)
        lower, upper = self.model.bounds[j]
        if end == UPPER and limit < upper:
            self.model.bounds[j] = lower, max(limit, lower)
        elif end == LOWER and -limit > lower:
            self.model.bounds[j] = min(-limit, upper), upper

    def _add_variable(self, upper: Extended) -> int:
        self.model.bounds.append((ZERO, upper))
        return self.model.variables - 1

    def _add_binary(self) -> int:
        self.model.integers.add(self.model.variables)
        return self._add_variable(ONE)

    def _literal(self, z: int, value: int) -> int:
        """A binary that is 1 exactly if z has the value."""
        if value == 1:
            return z
        if z not in self.complements:
            w = self.complements[z] = self._add_binary()
            self.model.rows.append(Row(variable(z) + variable(w), (ONE, ONE)))
        return self.complements[z]

    def _add_row(self, form: Polynomial, b: Fraction, end: int) -> None:
        """Adds form <= b, negated for a lower side."""
        sign = ONE if end == UPPER else -ONE
        self.model.rows.append(Row(form * sign, with_end(FREE, end, b * sign)))

    def _imply(self, implication: Implication) -> None:
        z, value, row = implication.binary, implication.value, implication.row
        needs_pair = False
        for end in LOWER, UPPER:
            form, b = as_upper_side(row, end)
            if not isinstance(b, Fraction) or (M := self._big_m(form, b)) <= 0:
                continue
            S, holds_z = max(ONE, abs(b)), z in form.variables()
            if isinstance(M, Fraction) and M <= 2**30 * S and not holds_z:
                self._add_row(*self._big_m_row(implication, form, b, M), end)
            if M > 2**20 * S or holds_z:
                if self._only_allows_zero(row, z):
                    needs_pair = True
                    continue
                on = self._literal(z, value)
                slack = self._add_variable(M)
                self._add_row(form - variable(slack), b, end)
                self.model.sos1.append([slack, on])
        if needs_pair:
            self.model.sos1.append([*row.sum.variables(), self._literal(z, value)])

    def _big_m(self, form: Polynomial, b: Fraction) -> Extended:
        M: Extended = -b
        for j, a in coefficients(form):
            term = product_up(a, self.model.bounds[j][a > 0])
            M = INF if INF in (M, term) else sum_up(M, term)
        return INF if M >= INFINITE_M else M

    def _big_m_row(
        self, implication: Implication, form: Polynomial, b: Fraction, M: Fraction
    ) -> tuple[Polynomial, Fraction]:
        z, value = implication.binary, implication.value
        is_bound = [abs(a) for a in form.terms.values()] == [1]
        fits = is_double(b + M) and abs(b + M) < INFINITE_M
        if value == 1 and fits and (is_bound or abs(b + M) <= max(ONE, abs(b))):
            return form + variable(z) * M, b + M
        return form - variable(self._literal(z, 1 - value)) * M, b

    def _only_allows_zero(self, row: Row, z: int) -> bool:
        if len(row.sum.terms) != 1 or z in row.sum.variables():
            return False
        ((j, a),) = coefficients(row.sum)
        sides = row.sides if a > 0 else row.sides[::-1]
        blocked = all(0 in (sides[end], self.model.bounds[j][end]) for end in (LOWER, UPPER))
        return blocked and row.sides[LOWER] <= 0 <= row.sides[UPPER]
