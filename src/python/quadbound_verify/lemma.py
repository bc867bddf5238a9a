"""Forms the polynomial L of a lemma from its terms, and says what it proves."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from itertools import combinations

from .cones import Addends, Cone, Square, form_of
from .errors import RejectedError, require
from .exact import (
    INF,
    ONE,
    ZERO,
    Extended,
    Polynomial,
    constant,
    is_whole,
    plus,
    round_down,
    times,
    variable,
)
from .infimum import Bound, Box, Part
from .model import factor_at
from .region import Region


class Terms:
    """The lines in a lemma. Each `m` is the M of the specification, before `times`."""

    def __init__(self, region: Region, weight: Fraction) -> None:
        self.region = region
        self.model = region.model
        self.weight = weight
        self.L = self.model.f * weight
        self.scale = ONE
        self.addends: Addends = []
        self.cones: list[Cone] = []
        self.next_cone = Cone(region)
        self.P, self.Q = Polynomial(), Polynomial()
        self.slacks: list[Polynomial] = []

    def _subtract(self, term: Polynomial, m: Fraction, any_sign: bool = False) -> None:
        require(any_sign or self.scale * m >= 0, "a multiplier is negative")
        self.L.add(term, -self.scale * m)

    def _take_addends(self) -> Addends:
        addends, self.addends = self.addends, []
        return addends

    def times(self, k: Fraction) -> None:
        require(k >= 0, "the scale is negative")
        self.scale = k

    def p(self, a: int, b: int, m: Fraction) -> None:
        region = self.region
        fixed = any(side >= 0 and region.is_fixed(side // 2) for side in (a, b))
        vanishes = fixed or (a ^ b == 1 and region.is_two_valued(a // 2))
        self._subtract(region.factor(a) * region.factor(b), m, any_sign=vanishes)

    def slack(self, side: int, m: Fraction) -> None:
        self._subtract(self.region.factor(side), m)
        self.slacks.append(self.region.factor(side) * (self.scale * m))

    def o(self, a: int, b: int, m: Fraction, v: Fraction, w: Fraction) -> None:
        region, forms = self.region, self.region.facts.forms
        fixed = region.ranges[a // 2] == (v, v)
        outside = region.drops_nothing(a, v) and region.drops_nothing(b, w)
        gap = a == b and a // 2 in self.model.integers and is_whole(v) and w == v + 1
        require(fixed or outside or (gap and abs(v) < 2**52), "the product may be negative")
        term = factor_at(forms[a // 2], a % 2, v) * factor_at(forms[b // 2], b % 2, w)
        self._subtract(term, m, any_sign=fixed)

    def t(self, a: int, b: int, c: int, m: Fraction) -> None:
        F = self.region.factor
        self._subtract(F(a) * F(b) * F(c) + F(a ^ 1) * F(b ^ 1) * F(c ^ 1), m)

    def h(self, k: Fraction, *fields: Fraction) -> None:
        *places, m = fields
        sides = [int(side) for side in places if side != -1]
        require(all(side < 2 * self.model.variables for side in sides), "a side is a row's")
        require(is_whole(k) and abs(k) <= len(places), "K is not a small whole number")
        require((k + len(sides)) % 2 == 1, "K + m is not odd")
        z = [self.region.coordinate(side // 2) * (-ONE if side % 2 else ONE) for side in sides]
        term = constant((k * k + len(sides) - 1) / 2)
        for first, second in combinations([constant(k), *z], 2):
            term.add(first * second)
        self._subtract(term, m)

    h7 = h

    def c(self, a: int, b: int, side: int, m: Fraction) -> None:
        region, i, j = self.region, a // 2, b // 2
        two_valued = region.is_two_valued(i) and region.is_two_valued(j)
        require(i != j and two_valued, "a conflict needs two different two-valued variables")
        if not (region.is_fixed(i) or region.is_fixed(j)):
            ranges = list(region.ranges)
            for opposite in a ^ 1, b ^ 1:
                ranges[opposite // 2] = region.side(opposite), region.side(opposite)
            require(region.factor(side).greatest(ranges) < 0, "the row can hold")
        self._subtract(region.factor(a) * region.factor(b), m, any_sign=True)

    def z(self, a: int, b: int, m: Fraction) -> None:
        require(self.region.facts.is_pair(a, b), "the variables are not a pair")
        self._subtract(variable(a) * variable(b), m, any_sign=True)

    def e(self, q: int, b: int, m: Fraction) -> None:
        mid, half = self.region.mid_and_half(q)
        z = constant(ONE) if b == -1 else self.region.coordinate(b)
        self._subtract((self.region.facts.forms[q] - constant(mid)) * z, m, any_sign=True)
        self._subtract(constant(half), abs(m))

    def q(self, side: int, m: Fraction) -> None:
        lower, upper = self.model.row_of(side).sides
        self._subtract(self.model.factor(side), m, any_sign=lower == upper)

    def a(self, j: int, value: Fraction) -> None:
        require(len(self.addends) <= self.model.variables, "there are too many addends")
        self.addends.append((j, value))

    def s(self, m: Fraction) -> None:
        form = form_of(self._take_addends())
        self._subtract(form * form, m)

    def u(self, side: int, k: Fraction) -> None:
        require(k >= 0, "a multiplier is negative")
        require(len(self.next_cone.factors) < 2, "a cone has only two factors")
        subtracted = Polynomial() if side == -1 else self.region.factor(side) * k
        self.next_cone.factors.append((self._take_addends(), subtracted))

    def y(self, d: Fraction) -> None:
        require(len(self.next_cone.factors) == 2, "a cone starts with two factors")
        require(d > 0, "the weight of a square is not positive")
        self.next_cone.squares.append(Square(form_of(self._take_addends()), d))

    def cone(self, side: int, weight: Fraction, margin: Fraction) -> None:
        self.next_cone.end(side, weight, margin, self._take_addends())
        self.cones.append(self.next_cone)
        self.next_cone = Cone(self.region)

    def b(self, c: int, m: Fraction) -> None:
        require(c < len(self.cones), "there is no such cone")
        self._subtract(self.cones[c].U, m)
        for square in self.cones[c].squares:
            square.coefficient += self.scale * m * square.D

    def g(self, c: int, i: int, m: Fraction, a: Fraction) -> None:
        require(c < len(self.cones) and i < len(self.cones[c].squares), "there is no such square")
        square = self.cones[c].squares[i]
        self._subtract(self.cones[c].T * (a * a) - square.Y * (2 * a), m)
        square.coefficient -= self.scale * m

    def cases(self, v: Fraction, w: Fraction) -> None:
        addends = self._take_addends()
        whole = all(self.model.is_whole_sum(form_of([addend])) for addend in addends)
        require(whole, "the cases need integer variables and whole coefficients")
        require(v >= 0 and w >= 0, "a multiplier is negative")
        self.P, self.Q = form_of(addends) * v, (constant(ONE) - form_of(addends)) * w

    def r(self, side: int, v: Fraction, w: Fraction) -> None:
        require(v >= 0 and w >= 0, "a multiplier is negative")
        self.P.add(self.region.factor(side), -v)
        self.Q.add(self.region.factor(side), -w)

    def cut(self, m: Fraction) -> None:
        form = form_of(self._take_addends())
        for case in self.P, self.Q:
            require((form + case).least(self.region.ranges) >= 0, "the cut fails in one case")
        self._subtract(form, m)
        self.P, self.Q = Polynomial(), Polynomial()

    def finish(self) -> Polynomial:
        """L, with the quotients of the cones replaced."""
        for cone in self.cones:
            for square in cone.squares:
                if square.coefficient < 0:
                    cap = cone.cap(square)
                    if not isinstance(cap, Fraction):
                        raise RejectedError("a quotient has no finite cap")
                    self.L.add_term((), square.coefficient * cap)
        return self.L


class Lemma:
    """A lemma that has ended. `method` is the keyword that ended it."""

    def __init__(self, terms: Terms, method: str, hint: Extended = -INF) -> None:
        self.region = terms.region.copy()
        self.weight = terms.weight
        self.L = terms.finish().substitute(self.region.fixed_values())
        self.method = method
        self.hint = hint
        self.box = Box(self.region)
        self._set_aside = form_of(terms.addends).substitute(self.box.forms)  # the g of `factored`

    def affine_form(self) -> Polynomial:
        require(self.weight == 0 and self.L.is_affine(), "this needs an affine lemma of weight 0")
        return self.L

    def proves(self, part: Part | None = None, enough: Extended = INF) -> Extended:
        """What it proves on the box or a part. The search for more stops at `enough`."""
        goal = Bound(times(self.weight, enough), strict=self.weight == 0)
        if self.method == "factored":
            g = self.box.plain_bound(self._set_aside, part)
            best = Bound(plus(self._factored_bound, g.value), g.strict)
        elif self.method == "level":
            best = self._search(self._in_coordinates, part, goal)
        else:
            best = self.box.plain_bound(self._in_coordinates, part)
        if self.weight == 0:
            return INF if best > Bound(ZERO) else -INF
        return round_down(times(best.value, 1 / self.weight))

    @cached_property
    def _in_coordinates(self) -> Polynomial:
        return self.L.substitute(self.box.forms)

    @cached_property
    def _factored_bound(self) -> Extended:
        goal = Bound(times(self.weight, self.hint))
        return self._search(self._in_coordinates - self._set_aside, None, goal).value

    def _search(self, p: Polynomial, part: Part | None, goal: Bound) -> Bound:
        best = self.box.plain_bound(p, part)
        for bound in self.box.bounds(p, part):
            best = max(best, bound)
            if best >= goal:
                break
        return best
