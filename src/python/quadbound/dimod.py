"""Samplers for dimod's quadratic models. A sample set's `info` has the status and the bound."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import dimod
import numpy as np

from . import _arguments as given
from ._arguments import Floats, Option
from ._keywords import OPTIONS
from ._model import Model, Terms, terms
from ._native import LINEAR, library
from ._search import Result, Search, Watcher

__all__ = ["QuadboundCQMSampler", "QuadboundSampler"]

# dimod gives an integer this bound if the user gives none.
LARGEST_INTEGER = 2**53 - 1
# The solver accepts a row within this, which dimod must then call satisfied too.
FEASIBILITY = 1e-6


class Columns:
    """A model's variables as the solver has them: a spin s is 2 x - 1 for a binary x."""

    def __init__(self, labels: Sequence[Hashable], vartypes: Sequence[dimod.Vartype]) -> None:
        self.labels = labels
        self.index = {label: place for place, label in enumerate(labels)}
        spins = np.array([vartype is dimod.SPIN for vartype in vartypes], np.float64)
        self.scale, self.shift = 1 + spins, -spins
        self.integer = np.array([vartype is not dimod.REAL for vartype in vartypes], np.float64)

    def expand(self, form: Any) -> tuple[float, Terms]:  # noqa: ANN401
        """The constant and the terms of a quadratic model over some of the variables."""
        alone = np.array([self.index[label] for label in form.variables], np.intp)
        biases = given.coefficients("a linear bias", [bias for _, bias in form.iter_linear()])
        products = list(form.iter_quadratic())
        first, second = (np.array([self.index[p[k]] for p in products], np.intp) for k in (0, 1))
        weights = given.coefficients("a quadratic bias", [product[2] for product in products])
        scale, shift = self.scale, self.shift
        constant = biases @ shift[alone] + weights @ (shift[first] * shift[second])
        parts = (
            terms(alone, LINEAR, biases * scale[alone]),
            terms(first, LINEAR, weights * scale[first] * shift[second]),
            terms(second, LINEAR, weights * shift[first] * scale[second]),
            terms(first, second, weights * scale[first] * scale[second]),
        )
        return given.scalar("an offset", form.offset) + float(constant), np.concatenate(parts)

    def point(self, state: Mapping[Hashable, float]) -> Floats:
        if differing := self.index.keys() ^ state.keys():
            raise ValueError(f"initial_state and the model differ in {differing.pop()!r}")
        values = given.vector("initial_state", [state[v] for v in self.labels], len(self.labels))
        return (values - self.shift) / self.scale

    def samples(self, result: Result) -> Floats:
        found = np.array([each.x[: len(self.labels)] for each in result.solutions], np.float64)
        return found.reshape(len(found), len(self.labels)) * self.scale + self.shift


def info_of(result: Result) -> dict[str, Any]:
    return {key: getattr(result, key) for key in ("status", "bound", "gap", "nodes", "seconds")}


class Described:
    """What dimod asks every sampler to say of itself."""

    @property
    def parameters(self) -> dict[str, list[str]]:
        return {name: [] for name in ("num_reads", "initial_state", "progress", *OPTIONS)}

    @property
    def properties(self) -> dict[str, Any]:
        return {"version": library.qb_version().decode()}


class QuadboundSampler(Described, dimod.Sampler):
    """Finds a ground state of a binary or spin model, and proves it."""

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        *,
        num_reads: int | None = None,
        initial_state: Mapping[Hashable, float] | None = None,
        progress: Watcher = None,
        **options: Option,
    ) -> dimod.SampleSet:
        """Lists the `num_reads` lowest states, by default one.

        The options are those of `quadbound.solve_qubo`. As in dimod, an unknown one warns.
        """
        options = {"solutions": num_reads, **self.remove_unknown_kwargs(**options)}
        columns = Columns(list(bqm.variables), [bqm.vartype] * bqm.num_variables)
        start = None if initial_state is None else columns.point(initial_state)
        search = Search(start, progress, options)
        model = Model.binary(bqm.num_variables)
        model.set_objective("min", *columns.expand(bqm))
        result = search.run(model)
        samples = columns.samples(result).astype(np.int8), columns.labels
        return dimod.SampleSet.from_samples_bqm(samples, bqm, info=info_of(result))


def variables_of(cqm: dimod.ConstrainedQuadraticModel, columns: Columns, extra: int) -> Model:
    """The model's variables, and after them `extra` continuous ones from 0 up."""
    bounds = np.array([[cqm.lower_bound(v), cqm.upper_bound(v)] for v in columns.labels])
    bounds = bounds.reshape(-1, 2).T
    bounds = np.where(np.abs(bounds) >= LARGEST_INTEGER, np.copysign(np.inf, bounds), bounds)
    lower, upper = (bounds - columns.shift) / columns.scale
    zeros = np.zeros(extra)
    return Model.over(
        np.r_[lower, zeros], np.r_[upper, zeros + np.inf], np.r_[columns.integer, zeros]
    )


def model_of(cqm: dimod.ConstrainedQuadraticModel, columns: Columns) -> Model:
    """Each soft constraint gets a variable for its violation, which the objective pays for."""
    model = variables_of(cqm, columns, cqm.num_soft_constraints())
    violation, penalties = len(columns.labels), []
    for row in cqm.constraints.values():
        constant, total = columns.expand(row.lhs)
        side = row.rhs - constant
        lower = -np.inf if row.sense is dimod.sym.Sense.Le else side
        upper = np.inf if row.sense is dimod.sym.Sense.Ge else side
        if not row.lhs.is_soft():
            model.add_row(lower, upper, total)
            continue
        if lower == side:
            model.add_row(side, np.inf, total, terms(violation, LINEAR, np.ones(1)))
        if upper == side:
            model.add_row(-np.inf, side, total, terms(violation, LINEAR, -np.ones(1)))
        factor = violation if row.lhs.penalty() == "quadratic" else LINEAR
        penalties.append(terms(violation, factor, np.array([row.lhs.weight()])))
        violation += 1
    model.set_objective("min", *columns.expand(cqm.objective), *penalties)
    return model


class QuadboundCQMSampler(Described):
    """Solves a constrained quadratic model. Without a feasible point, the sample set is empty."""

    def sample_cqm(
        self,
        cqm: dimod.ConstrainedQuadraticModel,
        *,
        num_reads: int | None = None,
        initial_state: Mapping[Hashable, float] | None = None,
        progress: Watcher = None,
        **options: Option,
    ) -> dimod.SampleSet:
        """Lists the `num_reads` best points. The options are those of `quadbound.solve_qp`."""
        columns = Columns(list(cqm.variables), [cqm.vartype(v) for v in cqm.variables])
        search = Search(None, progress, {"solutions": num_reads, **options}, self.sample_cqm)
        if initial_state is not None:
            point, violations = (
                columns.point(initial_state),
                cqm.violations(initial_state, clip=True),
            )
            soft = [violations[name] for name, row in cqm.constraints.items() if row.lhs.is_soft()]
            search.start = np.r_[point, soft]
        result = search.run(model_of(cqm, columns))
        samples = columns.samples(result), columns.labels
        return dimod.SampleSet.from_samples_cqm(
            samples, cqm, atol=FEASIBILITY, info=info_of(result)
        )
