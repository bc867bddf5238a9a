"""A cone of a lemma: the sum of D Y^2 is at most T U."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from .errors import require
from .exact import (
    INF,
    ONE,
    ZERO,
    Extended,
    Polynomial,
    constant,
    monomial,
    plus,
    round_down,
    round_up,
    size,
    times,
)
from .region import Region

Addends = list[tuple[int, Fraction]]


def form_of(addends: Addends) -> Polynomial:
    form = Polynomial()
    for j, value in addends:
        form.add_term(monomial(j), value)
    return form


@dataclass
class Square:
    Y: Polynomial
    D: Fraction
    coefficient: Fraction = ZERO  # that of its quotient in L


class Cone:
    def __init__(self, region: Region) -> None:
        self.region = region
        self.factors: list[tuple[Addends, Polynomial]] = []  # T and U, each with its K F(S)
        self.squares: list[Square] = []

    def end(self, side: int, weight: Fraction, margin: Fraction, scales: Addends) -> None:
        model, ranges = self.region.model, self.region.ranges
        require(len(self.factors) == 2, "a cone has two factors")
        require(weight >= 0 and margin >= 0, "the weight or the margin is negative")
        T, U = (form_of(addends) for addends, _ in self.factors)
        self.is_convex = self.factors[0][0] == [(-1, ONE)] and margin == 0
        self.of_objective = side == -1
        if self.of_objective:
            require(self.is_convex and weight == 1, "the objective's cone is convex, with weight 1")
        else:
            require(side >= 2 * model.variables, "this is not the side of a row")
        if not self.is_convex:
            for addends, subtracted in self.factors:
                least = (form_of(addends) - subtracted).least(ranges)
                require(least >= -margin, "a factor of the cone may be negative")
        residual = T * U - (-model.f if self.of_objective else model.factor(side)) * weight
        for square in self.squares:
            residual.add(square.Y * square.Y, -square.D)
        require(self._least(residual, scales) >= -(margin**2), "the residual may be too low")
        self.T = T + constant(3 * margin)
        self.U = U + (model.f if self.of_objective else constant(3 * margin))

    def _least(self, residual: Polynomial, scales: Addends) -> Extended:
        sigma = {j: value for j, value in dict(scales).items() if value > 0}
        rho = {j: residual[monomial(j, j)] for j in (-1, *residual.variables())}
        for key, r in residual.terms.items():
            i, j = (*key, -1, -1)[:2]
            if i != j:
                ratio = sigma.get(j, ONE) / sigma.get(i, ONE)
                rho[i] -= abs(r) * ratio / 2
                rho[j] -= abs(r) / ratio / 2
        least = round_down(rho.pop(-1))
        for j, value in rho.items():
            if value < 0:
                largest = size(*self.region.ranges[j])
                least = plus(least, times(round_down(value), times(largest, largest)))
        return least

    def cap(self, square: Square) -> Extended:
        ranges = self.region.ranges
        cap = INF if self.of_objective else times(self.U.greatest(ranges), 1 / square.D)
        if self.is_convex:
            largest = size(square.Y.least(ranges), square.Y.greatest(ranges))
            cap = min(cap, times(largest, largest))
        return round_up(cap)
