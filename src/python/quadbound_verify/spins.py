"""The steps from `spins` to `binaries`, which remove variables of a model without constraints."""

from __future__ import annotations

from fractions import Fraction

from .errors import require
from .exact import ONE, ZERO, Polynomial, constant, monomial, variable
from .model import Model
from .presolve import Presolve, require_coefficients


def without_squares(p: Polynomial) -> Polynomial:
    """The square of a spin is 1."""
    reduced = Polynomial()
    for key, value in p.terms.items():
        reduced.add_term(key if len(set(key)) == len(key) else (), value)
    return reduced


def spin_form(f: Polynomial) -> Polynomial:
    forms = {j: (variable(j) + constant(ONE)) * Fraction(1, 2) for j in f.variables()}
    return without_squares(f.substitute(forms))


class Spins:
    """The least H is at most the least f before `spins`, plus what the rounding has gained."""

    def __init__(self, presolve: Presolve) -> None:
        presolve.require_finished()
        require(not presolve.terms, "a term is left over")
        self.presolve = presolve
        model = presolve.model
        for j, (lower, upper) in enumerate(model.bounds):
            concave = j in model.integers or model.f[j, j] <= 0
            require(lower >= 0 and upper <= 1 and concave, "a variable is not like a binary")
        self.H = spin_form(model.f)
        self.removed: set[int] = set()

    def _require_distinct(self, *spins: int) -> None:
        require(len(set(spins)) == len(spins), "the spins must differ")
        require(self.removed.isdisjoint(spins), "a spin has been removed")

    def term(self, j: int, k: int, value: Fraction) -> None:
        self._require_distinct(*{j, k})
        self.presolve.term(j, k, value)

    def edge(self, a: int, b: int, weight: Fraction) -> None:
        self._require_distinct(a, b)
        change = weight - self.H[monomial(a, b)]
        self.H.add_term(monomial(a, b), change)
        self.presolve.rounding += abs(change)

    def merge(self, j: int, a: int) -> None:
        self._require_distinct(j, a)
        w = self.H[monomial(j, a)]
        r = sum(map(abs, self.H.cofactor(j).terms.values()), ZERO) - abs(w)
        self.presolve.rounding += 2 * max(ZERO, r - abs(w))
        image = Polynomial({monomial(a): -ONE if w > 0 else ONE})
        self.H = without_squares(self.H.substitute({j: image}))
        self.removed.add(j)

    def star(self, j: int, *neighbours: int) -> None:
        self._require_distinct(j, *neighbours)
        A, B, C = neighbours
        a, b, c = (self.H.terms.pop(monomial(j, k), ZERO) for k in neighbours)
        require(j not in self.H.variables(), "the spin has another neighbour")
        p, q, r, t = abs(a + b + c), abs(a + b - c), abs(a - b + c), abs(a - b - c)
        self.H.add_term((), -(p + q + r + t) / 4)
        self.H.add_term(monomial(A, B), -(p + q - r - t) / 4)
        self.H.add_term(monomial(A, C), -(p - q + r - t) / 4)
        self.H.add_term(monomial(B, C), -(p - q - r + t) / 4)
        self.removed.add(j)

    def binaries(self, value: Fraction) -> None:
        old = self.presolve.model
        objective = self.presolve.take_terms() + constant(value)
        require_coefficients(objective)
        self._require_distinct(*objective.variables())
        f = -objective if old.maximise else objective
        self.presolve.rounding += sum(map(abs, (self.H - spin_form(f)).terms.values()), ZERO)
        staying = [j for j in range(old.variables) if j not in self.removed]
        f = f.rename({j: k for k, j in enumerate(staying)})
        count = len(staying)
        self.presolve.model = Model(old.maximise, f, [(ZERO, ONE)] * count, set(range(count)))
