"""The result lines: the point, the ray, the grid and the claim."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from .errors import RejectedError, prove, require
from .exact import (
    INF,
    LARGEST_DOUBLE,
    ONE,
    ZERO,
    Extended,
    Polynomial,
    ceil,
    is_finite,
    is_whole,
    plus,
)
from .model import Facts, Model, Row
from .restatement import Restatement
from .tree import Tree

LIMITS = ("time_limit", "node_limit", "memory_limit", "interrupted", "stalled")
ROW_TOLERANCE = Fraction(1, 10**6)


class Verdict(NamedTuple):
    """What a certificate proves, exactly and in the model's sense. A float is an infinity."""

    status: str
    maximise: bool
    objective: Fraction | None
    bound: Extended  # the proved one
    claimed_bound: Extended
    violation: Fraction | None
    nodes: int


def misses(row: Row, point: list[Fraction]) -> list[tuple[Fraction, Fraction]]:
    """Each finite side, and how far the point is beyond it."""
    value = row.sum.at(point)
    sides = zip(row.sides, (1, -1))
    return [(side, sign * (side - value)) for side, sign in sides if isinstance(side, Fraction)]


def bounds_at(model: Model, point: list[Fraction]) -> list[Row]:
    """The bounds that apply to the point, as rows."""
    applies = (j for j in range(model.variables) if j not in model.semicontinuous or point[j])
    return [model.row_of(2 * j) for j in applies]


def indicator_rows_at(model: Model, point: list[Fraction]) -> list[Row]:
    return [each.row for each in model.indicators if point[each.binary] == each.value]


def require_row(row: Row, point: list[Fraction], tolerance: Fraction) -> None:
    for side, miss in misses(row, point):
        require(miss <= tolerance * max(ONE, abs(side)), "the point violates a row")


class Result:
    def __init__(self, models: Restatement) -> None:
        self.models = models
        self.base = models.base
        self.sign = -1 if self.base.maximise else 1
        self.point = [ZERO] * self.base.variables
        self.direction = [ZERO] * self.base.variables
        self.stated_f: Fraction | None = None
        self.relative_gap = self.absolute_gap = ZERO
        self.step: Fraction | None = None  # of the grid

    def x(self, j: int, value: Fraction) -> None:
        self.point[j] = value

    def ray(self, j: int, value: Fraction) -> None:
        self.direction[j] = value

    def objective(self, value: Fraction) -> None:
        self.stated_f = self.sign * value

    def gap(self, relative: Extended, absolute: Extended) -> None:
        require(relative >= 0 and absolute >= 0, "a gap is negative")
        self.relative_gap = Fraction(min(relative, LARGEST_DOUBLE))
        self.absolute_gap = Fraction(min(absolute, LARGEST_DOUBLE))

    def grid(self, step: Fraction) -> None:
        model = self.models.model
        f, constrained = model.f, Facts(model).constrained
        require(step > 0, "the grid is not positive")
        multiples = [value for key, value in f.terms.items() if len(set(key)) == 2]
        for j in f.variables():
            lower, upper = model.bounds[j]
            goes_to_ends = j not in constrained and is_whole(lower, upper) and f[j, j] <= 0
            require(j in model.integers or goes_to_ends, "a variable need not be whole")
            multiples.append(f[j, j] + f[(j,)])
            if lower < 0 or upper > 1:
                multiples.append(2 * f[j, j])
        require(all(value % step == 0 for value in multiples), "a coefficient is not on the grid")
        self.step = step

    def claim(self, status: str, bound: Extended, tree: Tree) -> Verdict:
        require(status in (*LIMITS, "optimal", "infeasible", "unbounded"), "the status is unknown")
        claimed = bound if self.sign == 1 else -bound
        f = None if self.stated_f is None else self._test_point(self.stated_f)
        if status == "unbounded":
            require(f is not None and claimed == -INF, "`unbounded` needs a point, and no bound")
            self._test_ray()
            proved: Extended = -INF
        else:
            require(tree.is_finished(), "a node has no finished visit")
            proved = self._proved_bound(tree)
            self._test_status(status, f, proved)
            prove(proved >= claimed, "the proved bound falls short of the claim")
        return Verdict(
            status,
            maximise=self.base.maximise,
            objective=None if f is None else self.sign * f,
            bound=proved if self.sign == 1 else -proved,
            claimed_bound=bound,
            violation=None if f is None else self._violation(),
            nodes=tree.nodes,
        )

    def _proved_bound(self, tree: Tree) -> Extended:
        bound = plus(tree.closed, -tree.charge)
        if self.step:
            origin = self.models.model.f[()]
            bound = plus(origin, ceil(plus(bound, -origin), self.step))
        return plus(bound, -self.models.presolve.rounding)

    def _test_status(self, status: str, f: Fraction | None, proved: Extended) -> None:
        if status == "infeasible":
            require(f is None, "an infeasible model has no point")
            prove(proved == INF, "the proved bound falls short of infeasibility")
        elif status == "optimal":
            if f is None:
                raise RejectedError("`optimal` needs a point")
            gap = max(self.absolute_gap, self.relative_gap * abs(f)) + self._slack()
            prove(proved >= f - gap, "the proved bound falls short of the gap")

    def _slack(self) -> Fraction:
        f = self.base.f
        sizes = sum(map(abs, f.values(self.point)), ZERO) - abs(f[()])
        return abs(f.at(self.point)) / 2**50 + min(ONE / 2**30, sizes / 2**70) + ONE / 2**1022

    def _test_point(self, stated_f: Fraction) -> Fraction:
        """Returns its exact f."""
        point, base, stated = self.point, self.base, self.models.stated
        require(is_whole(*(point[j] for j in base.integers)), "an integer is not whole")
        semis = [stated.row_of(2 * j) for j in stated.semicontinuous if point[j]]
        bounds = bounds_at(base, point) + semis
        require(all(bound.holds_at(point) for bound in bounds), "the point is out of bounds")
        self.models.gates.require_point(point)
        for row in base.rows + self.models.gates.freed_rows:
            require_row(row, point, ZERO if base.is_whole_sum(row.sum) else ROW_TOLERANCE)
        for row in indicator_rows_at(stated, point):
            require_row(row, point, ROW_TOLERANCE)
        self._require_support([value != 0 for value in point])
        f = base.f.at(point)
        require(abs(f - stated_f) <= self._slack(), "the point has another objective")
        return f

    def _require_support(self, nonzero: list[bool]) -> None:
        for a, b in Facts(self.base).pairs:
            require(not (nonzero[a] and nonzero[b]), "both variables of a pair are nonzero")
        for members in self.models.stated.sos2:
            places = [k for k, j in enumerate(members) if nonzero[j]]
            require(not places or places[-1] - places[0] <= 1, "an SOS2 set is violated")

    def _violation(self) -> Fraction:
        model, point = self.models.as_read, self.point
        rows = bounds_at(model, point) + model.rows + indicator_rows_at(model, point)
        return max([ZERO, *(miss for row in rows for _, miss in misses(row, point))])

    def _trend(self, form: Polynomial) -> Fraction:
        """The coefficient of t^2 along the ray or, if that is 0, of t."""
        line = enumerate(zip(self.point, self.direction))
        along = form.substitute({j: Polynomial({(): x, (0,): d}) for j, (x, d) in line})
        return along[0, 0] or along[(0,)]

    def _test_ray(self) -> None:
        for row in bounds_at(self.base, self.point) + self.base.rows:
            trend = self._trend(row.sum)
            require(not trend or not is_finite(row.sides[trend > 0]), "the ray leaves the model")
        self._require_support([bool(x or d) for x, d in zip(self.point, self.direction)])
        require(self._trend(self.base.f) < 0, "the ray does not improve the objective")
