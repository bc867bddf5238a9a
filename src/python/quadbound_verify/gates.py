"""The steps on gates, which restate products with a binary. Each keeps the infimum of f."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from .errors import RejectedError, require
from .exact import INF, ONE, ZERO, Polynomial, Range, constant, is_double, monomial, plus, variable
from .model import (
    FREE,
    INFINITE_SIDE,
    LOWER,
    UPPER,
    Implication,
    Model,
    Row,
    as_upper_side,
    is_coefficient,
)


class Gate(NamedTuple):
    """x is 0 at every point with z = v."""

    x: int
    z: int
    v: int


def branch(row: Row, z: int, value: int) -> Row | None:
    if any(len(key) == 2 and key.count(z) != 1 for key in row.sum.terms):
        return None
    form = row.sum.substitute({z: constant(Fraction(value))})
    offset = form.terms.pop((), ZERO)
    sides = plus(row.sides[LOWER], -offset), plus(row.sides[UPPER], -offset)
    fit = all(is_double(s) and abs(s) < INFINITE_SIDE for s in sides if isinstance(s, Fraction))
    return Row(form, sides) if fit and all(map(is_coefficient, form.terms.values())) else None


def allows_zero(row: Row) -> bool:
    return row.sides[LOWER] <= 0 <= row.sides[UPPER]


def holds_while_off(row: Row, gate: Gate) -> bool:
    """Its off branch is over x, and allows 0."""
    off = branch(row, gate.z, gate.v)
    return off is not None and off.sum.variables() == {gate.x} and allows_zero(off)


class Gates:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.gates: dict[int, Gate] = {}
        self.freed_rows: list[Row] = []  # as they were
        self.switched: dict[int, Range] = {}  # the bounds that they had

    def _branches_in_force(self, z: int, value: int, only_linear: bool = False) -> list[Row]:
        rows = [row for row in self.model.rows if row.sum.is_affine() or not only_linear]
        rows += [i.row for i in self.model.indicators if (i.binary, i.value) == (z, value)]
        return [found for row in rows if (found := branch(row, z, value))]

    def _is_forced(self, gate: Gate, only_linear: bool) -> bool:
        bounds = self.model.bounds
        signs = {s for s, end in ((1, UPPER), (-1, LOWER)) if s * bounds[gate.x][end] <= 0}
        for row in self._branches_in_force(gate.z, gate.v, only_linear):
            for end in LOWER, UPPER:
                form, b = as_upper_side(row, end)
                a = form.terms.get((gate.x,))
                others = ((k, form[(k,)]) for k in form.variables() - {gate.x})
                nonnegative = (
                    bounds[k][LOWER] >= 0 if c > 0 else bounds[k][UPPER] <= 0 for k, c in others
                )
                if a and b <= 0 and all(nonnegative):
                    signs.add(1 if a > 0 else -1)
        return len(signs) == 2  # each sign s stands for s x <= 0

    def _is_harmless(self, gate: Gate, y: int) -> bool:
        """Of the move of y, which is x or z, that ends with x = 0 and z = v."""
        model, xz = self.model, monomial(gate.x, gate.z)
        t, s = (0, gate.v) if y == gate.x else (gate.v, 0)
        lower, upper = model.bounds[y]

        def cannot_raise(form: Polynomial) -> bool:
            slope, q = form[(y,)] + form[xz] * s, form[y, y]
            return (
                all(key.count(y) != 1 or key in ((y,), xz) for key in form.terms)
                and (q >= 0 if t == 0 else q <= 0)
                and (slope <= 0 or lower >= t)
                and (slope >= 0 or upper <= t)
            )

        def keeps(row: Row, condition: tuple[int, int] = (-1, 0)) -> bool:
            if condition == (gate.z, 1 - gate.v) or holds_while_off(row, gate):
                return True
            sides = (as_upper_side(row, end) for end in (LOWER, UPPER))
            return condition[0] != y and all(b == INF or cannot_raise(form) for form, b in sides)

        return (
            (lower <= t <= upper or (t == 0 and y in model.semicontinuous))
            and not any(y in members for members in model.sos1 + model.sos2)
            and cannot_raise(model.f)
            and all(keeps(row) for row in model.rows if y in row.sum.variables())
            and all(
                keeps(i.row, (i.binary, i.value))
                for i in model.indicators
                if y == i.binary or y in i.row.sum.variables()
            )
        )

    def _new_gate(self, j: int, z: int, v: int) -> Gate:
        require(j not in self.gates, "the variable has a gate")
        binary = z != j and z in self.model.integers and self.model.bounds[z] == (0, 1)
        require(binary and v in (0, 1), "a gate is a value of another binary")
        self.gates[j] = Gate(j, z, v)
        return self.gates[j]

    def _gate_of(self, j: int) -> Gate:
        require(j in self.gates, "the variable has no gate")
        return self.gates[j]

    def _add_while_on(self, gate: Gate, row: Row) -> None:
        self.model.indicators.append(Implication(gate.z, 1 - gate.v, row))

    def _on_branch(self, i: int, gate: Gate) -> Row:
        row = self.model.rows[i]
        on = branch(row, gate.z, 1 - gate.v)
        if row.sum.is_affine() or not holds_while_off(row, gate) or not on:
            raise RejectedError("the row does not have the branches that the step needs")
        return on

    def _free(self, i: int) -> None:
        self.freed_rows.append(self.model.rows[i])
        self.model.rows[i] = Row(Polynomial(), FREE)

    def link(self, j: int, z: int, v: int) -> None:
        gate = self._new_gate(j, z, v)
        require(self._is_forced(gate, only_linear=True), "linear rows do not force it to 0")

    def gate(self, j: int, z: int, v: int) -> None:
        gate = self._new_gate(j, z, v)
        holds = self._is_forced(gate, only_linear=False) or self._is_harmless(gate, j)
        require(holds, "moving the variable to 0 may do harm")
        self.model.indicators.append(Implication(z, v, Row(variable(j), (ZERO, ZERO))))

    def unfold(self, i: int, j: int) -> None:
        gate = self._gate_of(j)
        self._add_while_on(gate, self._on_branch(i, gate))
        self._free(i)

    def _compared(self, i: int, j: int) -> tuple[int, Range]:
        """w, and the sides of x - w while x is on."""
        on = self._on_branch(i, self._gate_of(j))
        a, others = on.sum[(j,)], on.sum.variables() - {j}
        require(a and [on.sum[(w,)] for w in others] == [-a], "the on branch is not a x - a w")
        require(all(side in (-INF, 0, INF) for side in on.sides), "a finite side is not 0")
        (w,) = others
        require(self.model.semicontinuous.isdisjoint((j, w)), "a variable is semi-continuous")
        return w, on.sides if a > 0 else (-on.sides[UPPER], -on.sides[LOWER])

    def compare(self, i: int, j: int) -> None:
        bounds = self.model.bounds
        w, sides = self._compared(i, j)
        L, U = (bounds[w][end] if sides[end] == 0 else FREE[end] for end in (LOWER, UPPER))
        if (L, U) != FREE:
            self._add_while_on(self.gates[j], Row(variable(j), (L, U)))
        bounds[j] = max(bounds[j][LOWER], min(L, ZERO)), min(bounds[j][UPPER], max(U, ZERO))

    def release(self, i: int, j: int) -> None:
        model = self.model
        w, sides = self._compared(i, j)
        elsewhere = model.f.variables().union(
            *model.sos1,
            *model.sos2,
            *(row.sum.variables() for k, row in enumerate(model.rows) if k != i),
            *(each.row.sum.variables() | {each.binary} for each in model.indicators),
        )
        require(w not in elsewhere, "the other variable occurs elsewhere")
        can_follow = w not in model.integers or (j in model.integers and sides == (0, 0))
        require(can_follow, "the other variable cannot take each value")
        self.compare(i, j)
        self._free(i)

    def switch(self, j: int) -> None:
        model, gate = self.model, self._gate_of(j)
        require(j in model.semicontinuous, "the variable is not semi-continuous")
        on = self._branches_in_force(gate.z, 1 - gate.v)
        nonzero = any(row.sum.variables() == {j} and not allows_zero(row) for row in on)
        require(nonzero or self._is_harmless(gate, gate.z), "switching it off may do harm")
        lower, upper = self.switched[j] = model.bounds[j]
        self._add_while_on(gate, Row(variable(j), (lower, upper)))
        model.semicontinuous.remove(j)
        model.bounds[j] = min(lower, ZERO), max(upper, ZERO)

    def linearise(self, i: int) -> None:
        model = self.model
        form = Polynomial((model.f if i == -1 else model.rows[i].sum).terms)
        for x, z, v in sorted(self.gates.values()):
            mutual = z < x and z in self.gates and self.gates[z].z == x
            product = form[monomial(x, z)]
            moved = product * (ONE - v)
            if not mutual and is_coefficient(form[(x,)] + moved):
                form.add_term(monomial(x, z), -product)
                form.add_term((x,), moved)
        if i == -1:
            model.f = form
        else:
            model.rows[i] = Row(form, model.rows[i].sides)

    def require_point(self, point: list[Fraction]) -> None:
        """What the point must meet exactly."""
        for x, z, v in self.gates.values():
            require(point[z] != v or point[x] == 0, "a variable is not 0 while it is off")
        for j, (lower, upper) in self.switched.items():
            require(point[j] == 0 or lower <= point[j] <= upper, "the point is out of bounds")
