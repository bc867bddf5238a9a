"""The lines from the first `take` to `combine`."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from .errors import require
from .exact import INF, ZERO, Extended, Polynomial, is_whole, plus, round_down, size, times
from .model import Model, Row
from .region import Region


class Components:
    def __init__(self, region: Region, read_proof: Callable[[Model], Extended]) -> None:
        """`read_proof` checks the next lines as a certificate, and returns its claimed bound."""
        self.region = region
        self.read_proof = read_proof
        self.sum: Extended = ZERO
        self.past_members: set[int] = set()
        self.taken: dict[int, tuple[Fraction, Fraction]] = {}  # C and X, in the order of the lines

    def take(self, j: int, coefficient: Fraction, value: Fraction) -> None:
        require(self.region.is_bounded(j), "the range is infinite")
        require(j not in self.taken, "the variable is taken twice")
        self.taken[j] = coefficient, value

    def component(self) -> None:
        _, bound, error = self._prove()
        self.sum = plus(self.sum, plus(bound, -error))
        self.taken = {}

    def settle(self) -> None:
        region = self.region
        model, bound, error = self._prove()
        if region.is_empty():
            return
        require(not region.model.has_count and error == 0, "there is a count or an error")
        point = [value for _, value in self.taken.values()]
        require(all(row.holds_at(point) for row in model.rows), "the values violate a row")
        for group in model.sos1:
            require(sum(point[k] != 0 for k in group) <= 1, "the values violate a set")
        require(model.f.at(point) <= bound, "the values are not proved to be the best")
        for j, value in zip(self.taken, point):
            lower, upper = region.ranges[j]
            require(lower <= value <= upper, "a value is outside its range")
            require(j not in region.model.integers or is_whole(value), "a value is not whole")
            require(j not in region.ends or value in (lower, upper), "a value is not an end")
            region.fix(j, value)
        self.taken = {}

    def combine(self) -> None:
        region = self.region
        require(not self.taken, "a take is left without its component")
        if self.past_members.issuperset(region.free_variables()):
            f_0 = region.model.f.substitute(region.fixed_values())[()]
            region.raise_bound(round_down(plus(self.sum, f_0)))

    def _prove(self) -> tuple[Model, Extended, Extended]:
        """The component's model, its bound and its error."""
        region = self.region
        members = {j for j in self.taken if not region.is_fixed(j)}
        require(members.isdisjoint(self.past_members), "a variable is a member twice")
        self.past_members |= members
        f = region.model.f.substitute(region.fixed_values())
        error: Extended = ZERO
        for j, (coefficient, _) in self.taken.items():
            error = plus(error, times(abs(coefficient - f[(j,)]), size(*region.ranges[j])))
        model = self._model(members, f)
        bound = self.read_proof(model.copy())
        if bound == INF:
            region.raise_bound(INF)
        return model, bound, error

    def _model(self, members: set[int], f: Polynomial) -> Model:
        """f has the values of the fixed variables put in."""
        whole = self.region.model
        rows = [r for r in whole.rows if r.has_finite_side() and members & r.sum.variables()]
        sets = [group for group in whole.sos1 if members.intersection(group)]
        g = Polynomial({k: v for k, v in f.terms.items() if len(k) == 2 and members & set(k)})
        linked = g.variables().union(*sets, *(row.sum.variables() for row in rows))
        require(linked <= self.taken.keys(), "a variable that is linked to a member is not taken")
        g.add(Polynomial({(j,): coefficient for j, (coefficient, _) in self.taken.items()}))
        names = {j: k for k, j in enumerate(self.taken)}
        return Model(
            f=g.rename(names),
            bounds=[self.region.ranges[j] for j in names],
            integers={k for j, k in names.items() if j in whole.integers},
            rows=[Row(row.sum.rename(names), row.sides) for row in rows],
            sos1=[[names[j] for j in group] for group in sets],
        )
