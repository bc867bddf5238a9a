"""The lines before the tree: their order, and `widen`, `substitute` and `count`."""

from __future__ import annotations

from fractions import Fraction

from .disjunctions import Disjunctions
from .errors import require
from .exact import ONE, ZERO, Polynomial, ceil, floor, is_double, is_finite
from .gates import Gates
from .model import FREE, LOWER, UPPER, Model, Row
from .presolve import Presolve, priced, pushed_ratio
from .spins import Spins
from .syntax import Line

# The kinds of line, in the order in which they must come. `widen` leaves the stage as it is.
START, GATES, LINEARISE, DISJUNCTIONS, SUBSTITUTE, PRESOLVE, COUNT = range(7)
STAGES = dict.fromkeys(["link", "gate", "unfold", "compare", "release", "switch"], GATES)
STAGES |= {"linearise": LINEARISE, "disjunctions": DISJUNCTIONS}
STAGES |= {"substitute": SUBSTITUTE, "count": COUNT}
SPIN_LINES = {"edge", "merge", "star", "binaries"}


class Restatement:
    def __init__(self, model: Model) -> None:
        self.as_read = model.copy()
        self.stated = Model()  # the model just before `disjunctions`, if that has come
        self.base = model  # the model that the point speaks of
        self.gates = Gates(model)
        self.has_gate_steps = False
        self.presolve = Presolve(model)
        self.spins: Spins | None = None
        self.stage = START

    @property
    def model(self) -> Model:
        return self.presolve.model

    def step(self, line: Line) -> None:
        fields = line.fields(self.model)
        if line.keyword == "widen":
            in_time = self.stage in (START, DISJUNCTIONS) and not self.has_gate_steps
            require(in_time, "the line comes too late")
            self.widen(*fields)
            return
        stage = STAGES.get(line.keyword, PRESOLVE)
        repeats = stage == self.stage and stage not in (DISJUNCTIONS, COUNT)
        require(stage > self.stage or repeats, "the line comes too late")
        if stage > DISJUNCTIONS:
            require(not self.model.has_disjunctions(), "`disjunctions` must come first")
        if self.stage < PRESOLVE <= stage:
            self.base = self.model.copy()
        self.stage = stage
        if stage == PRESOLVE:
            self._presolve(line, fields)
        elif stage in (GATES, LINEARISE):
            self.has_gate_steps = True
            line.carry_out(self.gates, fields)
        else:
            line.carry_out(self, fields)

    def _presolve(self, line: Line, fields: list[object]) -> None:
        if self.spins:
            require(line.keyword in SPIN_LINES | {"term"}, "the line cannot stand among spins")
            line.carry_out(self.spins, fields)
            if line.keyword == "binaries":
                self.spins = None
        elif line.keyword == "spins":
            self.spins = Spins(self.presolve)
        else:
            require(line.keyword not in SPIN_LINES, "the line needs `spins`")
            allowed = not self.presolve.assumption or line.keyword in ("limit", "refute")
            require(allowed, "the line cannot stand in an assumption")
            line.carry_out(self.presolve, fields)

    def require_finished(self) -> None:
        require(not self.model.has_disjunctions(), "`disjunctions` must come first")
        require(not self.spins, "`binaries` is missing")
        self.presolve.require_finished()

    def widen(self, side: int) -> None:
        row, end = self.model.row_of(side), side % 2
        require(is_finite(row.sides[end]), "the side is infinite")
        require(self.model.is_whole_sum(row.sum), "the quantity need not be whole")
        value = Fraction(row.sides[end])
        whole = Fraction(ceil(value) if end == UPPER else floor(value))
        near = min(max(ONE, abs(whole)) / 2**44, ONE / 2**20)
        require(abs(whole - value) <= near, "the side is not nearly whole")
        self.model.set_side(side, whole)

    def disjunctions(self) -> None:
        require(self.model.has_disjunctions(), "the model has no disjunctions")
        self.stated = self.model.copy()
        Disjunctions(self.model).restate()

    def substitute(self, j: int, side: int) -> None:
        model = self.model
        i, row = side // 2 - model.variables, model.row_of(side)
        require(j not in model.integers and model.bounds[j] == FREE, "the variable is not free")
        elsewhere = model.f.nonlinear_variables().union(
            row.sum.nonlinear_variables(),
            *model.sos1,
            *(other.sum.variables() for k, other in enumerate(model.rows) if k != i),
        )
        require(j not in elsewhere, "the variable occurs elsewhere")
        require(row.sides[LOWER] <= row.sides[UPPER], "the row's sides cross")
        f = model.f + priced(model, side, j)
        exact = all(map(is_double, [pushed_ratio(model, side, j), *f.terms.values()]))
        require(exact, "the substitution is not exact")
        model.f, model.bounds[j], model.rows[i] = f, (ZERO, ZERO), Row(Polynomial(), FREE)
        if i < len(self.as_read.rows):
            self.as_read.rows[i] = model.rows[i]

    def count(self) -> None:
        self.require_finished()
        model, variables = self.model, range(self.model.variables)
        require(variables, "there is no variable")
        binary = all(j in model.integers and model.bounds[j] == (0, 1) for j in variables)
        require(binary, "a variable is not binary")
        total = Polynomial({(j,): ONE for j in variables})
        model.rows.append(Row(total, (ZERO, Fraction(model.variables))))
        model.has_count = True
