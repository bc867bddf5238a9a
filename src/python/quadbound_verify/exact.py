"""Exact numbers and polynomials.

Every finite number is a Fraction, and a float is only ever an infinity. Python rounds when it mixes
the two, so whatever may be infinite goes through `plus` and `times`. Comparisons are exact.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Union

Extended = Union[Fraction, float]
Monomial = tuple[int, ...]  # its variables, sorted: () is the constant, and (i, i) a square
Range = tuple[Extended, Extended]

INF = math.inf
ZERO = Fraction(0)
ONE = Fraction(1)
LARGEST_DOUBLE = Fraction(sys.float_info.max)


def extended(value: float) -> Extended:
    return value if math.isinf(value) else Fraction(value)


def is_finite(*values: Extended) -> bool:
    return all(isinstance(value, Fraction) for value in values)


def is_whole(*values: Extended) -> bool:
    return all(isinstance(value, Fraction) and value.denominator == 1 for value in values)


def is_double(value: Fraction) -> bool:
    return abs(value) <= LARGEST_DOUBLE and Fraction(float(value)) == value


def plus(a: Extended, b: Extended) -> Extended:
    """Opposite infinities give -inf, which is safe in a lower bound."""
    if isinstance(a, Fraction) and isinstance(b, Fraction):
        return a + b
    return -INF if -INF in (a, b) else INF


def times(a: Extended, b: Extended) -> Extended:
    """0 times an infinity is 0."""
    if isinstance(a, Fraction) and isinstance(b, Fraction):
        return a * b
    if a == 0 or b == 0:
        return ZERO
    return INF if (a > 0) == (b > 0) else -INF


def floor(value: Extended, step: Fraction = ONE) -> Extended:
    """The greatest multiple of the step that is not above the value."""
    return value // step * step if isinstance(value, Fraction) else value


def ceil(value: Extended, step: Fraction = ONE) -> Extended:
    return -floor(-value, step)


def round_down(value: Extended) -> Extended:
    """The greatest double that is not above the value."""
    if not isinstance(value, Fraction):
        return value
    nearest = float(max(-LARGEST_DOUBLE, min(value, LARGEST_DOUBLE)))
    return extended(nearest if nearest <= value else math.nextafter(nearest, -INF))


def round_up(value: Extended) -> Extended:
    return -round_down(-value)


def gcd(values: Iterable[Fraction]) -> Fraction:
    values = list(values)
    numerator = math.gcd(*(value.numerator for value in values))
    return Fraction(numerator, math.lcm(*(value.denominator for value in values)))


def size(*values: Extended) -> Extended:
    """The largest absolute value."""
    return max(max(value, -value) for value in values)


def monomial(*indices: int) -> Monomial:
    """The index -1 stands for the factor 1."""
    return tuple(sorted(j for j in indices if j >= 0))


class Polynomial:
    """`terms` holds the coefficients that are not 0. Only `add` and `add_term` change it."""

    def __init__(self, terms: Mapping[Monomial, Fraction] | None = None) -> None:
        self.terms = {key: value for key, value in (terms or {}).items() if value}

    def __getitem__(self, key: Monomial) -> Fraction:
        return self.terms.get(key, ZERO)

    def add_term(self, key: Monomial, value: Fraction) -> None:
        total = self.terms.pop(key) + value if key in self.terms else value
        if total:
            self.terms[key] = total

    def add(self, other: Polynomial, multiple: Fraction = ONE) -> None:
        for key, value in other.terms.items():
            self.add_term(key, value * multiple)

    def __add__(self, other: Polynomial) -> Polynomial:
        total = Polynomial(self.terms)
        total.add(other)
        return total

    def __neg__(self) -> Polynomial:
        return Polynomial({key: -value for key, value in self.terms.items()})

    def __sub__(self, other: Polynomial) -> Polynomial:
        return self + -other

    def __mul__(self, other: Polynomial | Fraction) -> Polynomial:
        if isinstance(other, Fraction):
            return Polynomial({key: value * other for key, value in self.terms.items()})
        product = Polynomial()
        for key, value in self.terms.items():
            for other_key, other_value in other.terms.items():
                product.add_term(tuple(sorted(key + other_key)), value * other_value)
        return product

    def variables(self) -> set[int]:
        return {j for key in self.terms for j in key}

    def nonlinear_variables(self) -> set[int]:
        return {j for key in self.terms if len(key) > 1 for j in key}

    def is_affine(self) -> bool:
        return all(len(key) < 2 for key in self.terms)

    def cofactor(self, j: int) -> Polynomial:
        """s, where the polynomial is a x_j^2 + s x_j + terms without x_j."""
        return Polynomial(
            {
                tuple(i for i in key if i != j): value
                for key, value in self.terms.items()
                if key.count(j) == 1
            }
        )

    def substitute(self, forms: Mapping[int, Polynomial]) -> Polynomial:
        """Replaces these variables by their forms, all at once."""
        total = Polynomial()
        for key, value in self.terms.items():
            term = Polynomial({tuple(j for j in key if j not in forms): value})
            for j in key:
                if j in forms:
                    term = term * forms[j]
            for new_key, new_value in term.terms.items():
                total.add_term(new_key, new_value)
        return total

    def rename(self, names: Mapping[int, int]) -> Polynomial:
        """The new names must differ."""
        return Polynomial({monomial(*(names[j] for j in k)): v for k, v in self.terms.items()})

    def values(self, point: Sequence[Fraction]) -> list[Fraction]:
        """That of each term."""
        return [math.prod((point[j] for j in k), start=v) for k, v in self.terms.items()]

    def at(self, point: Sequence[Fraction]) -> Fraction:
        return sum(self.values(point), ZERO)

    def least(self, ranges: Sequence[Range]) -> Extended:
        """The infimum of an affine polynomial."""
        total: Extended = self[()]
        for key, value in self.terms.items():
            if key:
                (j,) = key
                total = plus(total, times(value, ranges[j][value < 0]))
        return total

    def greatest(self, ranges: Sequence[Range]) -> Extended:
        return -(-self).least(ranges)


def constant(value: Fraction) -> Polynomial:
    return Polynomial({(): value})


def variable(j: int) -> Polynomial:
    return Polynomial({(j,): ONE})
