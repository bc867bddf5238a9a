"""The steps of presolve.

For every point of the base model, `model` has one whose f is higher by at most `rounding`.
"""

from __future__ import annotations

from fractions import Fraction

from .errors import RejectedError, require
from .exact import (
    INF,
    ONE,
    ZERO,
    Extended,
    Monomial,
    Polynomial,
    Range,
    constant,
    floor,
    gcd,
    is_finite,
    is_whole,
    monomial,
    plus,
    round_down,
    round_up,
    size,
    times,
    variable,
)
from .model import LOWER, UPPER, Model, Row, approached_end, is_coefficient, with_end


def require_coefficients(form: Polynomial) -> None:
    fit = all(map(is_coefficient, form.terms.values()))
    require(fit, "a coefficient is not a double, or is too large")


def append_in_order(terms: dict[Monomial, Fraction], j: int, k: int, value: Fraction) -> None:
    key, last = monomial(j, k), next(reversed(terms), None)
    follows = last is None or (len(last), last) < (len(key), key)
    require(follows and (k == -1 or 0 <= j <= k), "the terms are out of order")
    require_coefficients(constant(value))
    terms[key] = value


def mapped(interval: Range, offset: Fraction, scale: Fraction = ONE) -> Range:
    """The values of (x - offset) / scale, rounded outward."""
    lower, upper = (times(plus(x, -offset), 1 / scale) for x in interval)
    if scale < 0:
        lower, upper = upper, lower
    return round_down(lower), round_up(upper)


def pushed_ratio(model: Model, side: int, j: int) -> Fraction:
    """c / a, where moving x_j so that f falls approaches the side of the row."""
    c, a = model.f[(j,)], model.row_of(side).sum[(j,)]
    pushes = c and a and approached_end(a, rises=c < 0) == side % 2
    require(pushes, "the objective does not push the variable toward this side")
    return c / a


def priced(model: Model, side: int, j: int) -> Polynomial:
    """(c / a) (the side - the row's sum), which is not positive at a point."""
    return model.factor(side) * -abs(pushed_ratio(model, side, j))


def implied_limit(model: Model, g: Polynomial, row: Row | None, pivot: int) -> Extended:
    """An upper bound on g that the row and the model's bounds imply."""
    best = g.greatest(model.bounds) if g.is_affine() else INF
    if row:
        h = row.sum
        m = ONE if pivot == -1 else g[(pivot,)] / h[(pivot,)] if h[(pivot,)] else ZERO
        if m and (rest := g - h * m).is_affine():
            by_side = times(m, row.sides[m > 0])
            best = min(best, -plus(-by_side, -rest.greatest(model.bounds)))
    if g.is_affine() and g.terms and g.variables() <= model.integers:
        best = floor(best, gcd(g.terms.values()))
    return best


def is_implied(model: Model, new: Row, end: int, row: Row | None, pivot: int) -> bool:
    """Whether this side of the new row follows from the other row and the bounds."""
    if end == UPPER:
        return implied_limit(model, new.sum, row, pivot) <= new.sides[UPPER]
    negated = row and Row(-row.sum, (-row.sides[UPPER], -row.sides[LOWER]))
    return implied_limit(model, -new.sum, negated, pivot) <= -new.sides[LOWER]


class Presolve:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.rounding = ZERO
        self.terms: dict[Monomial, Fraction] = {}
        self.assumption: tuple[int, Fraction, Model] | None = None
        self._clear_waiting()

    def _clear_waiting(self) -> None:
        self.shifts: dict[int, tuple[Fraction, Fraction]] = {}
        self.solved: dict[int, Polynomial] = {}
        self.removed: set[int] = set()
        self.prices: list[Polynomial] = []
        self.costs: dict[Monomial, Fraction] = {}

    def _substituted(self) -> set[int]:
        return self.removed.union(self.shifts, self.solved)

    def _is_waiting(self) -> bool:
        return bool(self._substituted() or self.prices or self.costs)

    def require_finished(self) -> None:
        require(not self.assumption, "an assumption is open")
        require(not self._is_waiting(), "a step waits for rebuild")

    def take_terms(self) -> Polynomial:
        terms, self.terms = self.terms, {}
        return Polynomial(terms)

    def limit(self, side: int, i: int, value: Extended) -> None:
        old, end = self.model.row_of(side), side % 2
        relaxes = value >= old.sides[end] if end == UPPER else value <= old.sides[end]
        pivot = min((key[0] for key in old.sum.terms if len(key) == 1), default=-1)
        row = self.model.rows[i] if i >= 0 else None
        new = Row(old.sum, with_end(old.sides, end, value))
        require(relaxes or is_implied(self.model, new, end, row, pivot), "it does not follow")
        self.model.set_side(side, value)

    def term(self, j: int, k: int, value: Fraction) -> None:
        require(value != 0, "the coefficient is 0")
        append_in_order(self.terms, j, k, value)

    def restate(self, i: int, pivot: int, z: int, lower: Extended, upper: Extended) -> None:
        require(z == -1 or self.model.is_binary(z), "the variable is not binary")
        old, new = self.model.rows[i], Row(self.take_terms(), (lower, upper))
        case = self.model.copy()
        for value in ZERO, ONE:
            if z != -1:
                case.bounds[z] = value, value
            for end in LOWER, UPPER:
                require(is_implied(case, new, end, old, pivot), "it does not follow")
        self.model.rows[i] = new

    def _value_from(self, j: int, i: int) -> Polynomial:
        """x_j as a form in the other variables of a linear equality."""
        row = self.model.rows[i]
        equality = row.sum.is_affine() and row.sides[LOWER] == row.sides[UPPER]
        require(equality and row.sum[(j,)], "the row is no linear equality with the variable")
        return variable(j) + (constant(Fraction(row.sides[LOWER])) - row.sum) * (1 / row.sum[(j,)])

    def whole(self, j: int, i: int) -> None:
        require(self.model.is_whole_sum(self._value_from(j, i)), "the row does not make it whole")
        self.model.integers.add(j)

    def dominated(self, side: int) -> None:
        model, (j, end) = self.model, divmod(side, 2)
        value, rises = model.bounds[j][end], end == UPPER
        require(not self._is_waiting(), "a step waits for rebuild")
        require(is_whole(value) if j in model.integers else is_finite(value), "the side is unfit")
        require(not any(j in group and len(group) > 1 for group in model.sos1), "it is in a set")
        # That f must not rise makes it a row with an upper side.
        for row in Row(model.f, (-INF, ZERO)), *filter(Row.has_finite_side, model.rows):
            a = row.sum[(j,)]
            harms = a and is_finite(row.sides[approached_end(a, rises)])
            require(not harms and j not in row.sum.nonlinear_variables(), "the move may do harm")
        model.bounds[j] = value, value

    def assume(self, side: int, value: Fraction) -> None:
        whole = side // 2 in self.model.integers and is_whole(value) and abs(value) < 2**52
        require(whole, "an assumption is a whole bound on an integer")
        self.assumption = side, value, self.model.copy()
        self.model.set_side(side, value)

    def refute(self, i: int) -> None:
        if not self.assumption:
            raise RejectedError("there is no assumption")
        row = self.model.rows[i]
        require(row.sum.is_affine() and row.cannot_hold(self.model.bounds), "the row may hold")
        side, value, self.model = self.assumption
        self.model.set_side(side ^ 1, value + 1 if side % 2 == UPPER else value - 1)
        self.assumption = None

    def _require_no_substitution(self, variables: set[int]) -> None:
        require(variables.isdisjoint(self._substituted()), "a variable has a substitution")

    def shift(self, j: int, offset: Fraction, scale: Fraction) -> None:
        self._require_no_substitution({j})
        require(scale != 0, "the scale is 0")
        self.shifts[j] = offset, scale

    def solve(self, j: int, i: int) -> None:
        form = self._value_from(j, i)
        self._require_no_substitution({j} | form.variables())
        require_coefficients(form)
        self.solved[j] = form
        self.model.rows[i] = Row(variable(j), self.model.bounds[j])

    def remove(self, j: int) -> None:
        self._require_no_substitution({j})
        self.removed.add(j)

    def price(self, side: int, j: int) -> None:
        self.prices.append(priced(self.model, side, j))

    def cost(self, j: int, k: int, value: Fraction) -> None:
        append_in_order(self.costs, j, k, -value if self.model.maximise else value)

    def _charge(self, key: Monomial, change: Fraction, bounds: list[Range]) -> None:
        loss: Extended = abs(change)
        for j in key:
            loss = times(loss, size(*bounds[j]))
        if not isinstance(loss, Fraction):
            raise RejectedError("a changed coefficient is that of an unbounded monomial")
        self.rounding += loss

    def _priced_objective(self) -> Polynomial:
        f = Polynomial(self.model.f.terms)
        for addition in self.prices:
            for key, exact in addition.terms.items():
                # It is the objective that is rounded down, and that is -f for a maximum.
                rounded = round_up(exact) if self.model.maximise else round_down(exact)
                require(is_finite(rounded), "a coefficient is too large")
                self._charge(key, Fraction(rounded) - exact, self.model.bounds)
                f.add_term(key, Fraction(rounded))
        return f

    def _substitutions(self) -> dict[int, Polynomial]:
        """Each old variable that has one, in terms of those that stay."""
        forms = dict(self.solved)
        for form in self.solved.values():
            self._require_no_substitution(form.variables())
        for j, (offset, scale) in self.shifts.items():
            # This waits until now, as `whole` may follow `shift`.
            stays_whole = is_whole(offset) and abs(scale) == 1
            require(j not in self.model.integers or stays_whole, "a shift spoils an integer")
            forms[j] = constant(offset) + variable(j) * scale
        for j in self.removed:
            lower, upper = self.model.bounds[j]
            if lower == upper:
                forms[j] = constant(Fraction(lower))
        return forms

    def rebuild(self) -> None:
        require(not self.terms, "a term is left over")
        old, forms, substituted = self.model, self._substitutions(), self._substituted()
        staying = [j for j in range(old.variables) if j not in substituted or j in self.shifts]
        names = {j: k for k, j in enumerate(staying)}

        def rewritten(form: Polynomial) -> Polynomial:
            form = form.substitute(forms)
            require(form.variables() <= names.keys(), "a removed variable is still there")
            return form.rename(names)

        new = Model(old.maximise, rewritten(self._priced_objective()))
        new.bounds = [mapped(old.bounds[j], *self.shifts.get(j, (ZERO, ONE))) for j in staying]
        new.integers = {names[j] for j in staying if j in old.integers}
        new.sos1 = [[names[j] for j in group if j not in substituted] for group in old.sos1]
        for row in filter(Row.has_finite_side, old.rows):
            total = rewritten(row.sum)
            new.rows.append(Row(total - constant(total[()]), mapped(row.sides, total[()])))
        for key, value in self.costs.items():
            require(all(j < new.variables for j in key), "an index is out of range")
            self._charge(key, value - new.f[key], new.bounds)
            new.f.add_term(key, value - new.f[key])
        for form in new.f, *(row.sum for row in new.rows):
            require_coefficients(form)
        self.model = new
        self._clear_waiting()
