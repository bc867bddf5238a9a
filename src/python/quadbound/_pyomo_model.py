"""Reads a Pyomo model into arrays, from which the solver's model can be made more than once."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.contrib.solver.common.util import IncompatibleModelError
from pyomo.network import Port
from pyomo.repn import generate_standard_repn
from pyomo.repn.util import categorize_valid_components

from ._arguments import Floats
from ._model import Model, Terms
from ._native import LINEAR, TERM

# ruff: noqa: ANN401

UNDERSTOOD = {
    *(pyo.Block, pyo.Objective, pyo.Constraint, pyo.SOSConstraint, pyo.Var, pyo.Param),
    *(pyo.Expression, pyo.ExternalFunction, pyo.Set, pyo.RangeSet, pyo.Suffix, Port),
}


def limits(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -np.inf if lower is None else lower, np.inf if upper is None else upper


class Translation:
    """`columns` has the index of each variable that occurs and, unless it is in a set, is free."""

    def __init__(self, block: Any) -> None:
        _, strangers = categorize_valid_components(block, active=True, valid=UNDERSTOOD)
        for kind in strangers:
            raise IncompatibleModelError(f"transform the model's {kind.__name__} components first")
        self.columns = ComponentMap()
        objectives = list(block.component_data_objects(pyo.Objective, active=True))
        if len(objectives) > 1:
            raise IncompatibleModelError("the model has more than one active objective")
        self.has_objective = bool(objectives)
        self.sense = "min" if all(goal.is_minimizing() for goal in objectives) else "max"
        self.objective = self.expand(
            *((objectives[0], objectives[0].expr) if objectives else (0, 0))
        )
        self.rows = [self.row(r) for r in block.component_data_objects(pyo.Constraint, active=True)]
        sets = block.component_data_objects(pyo.SOSConstraint, active=True)
        self.sets = [(each.level, self.members(each)) for each in sets]
        domains = np.array([self.domain(variable) for variable in self.columns], np.float64)
        self.lower, self.upper, self.integer = domains.reshape(-1, 3).T

    def column(self, variable: Any) -> int:
        return int(self.columns.setdefault(variable, len(self.columns)))

    def expand(self, owner: Any, expression: Any) -> tuple[float, Terms]:
        form = generate_standard_repn(expression, quadratic=True)
        if form.nonlinear_expr is not None:
            raise IncompatibleModelError(f"'{owner.name}' is not quadratic")
        listed = [(self.column(v), LINEAR, a) for v, a in zip(form.linear_vars, form.linear_coefs)]
        for (first, second), coefficient in zip(form.quadratic_vars, form.quadratic_coefs):
            listed.append((self.column(first), self.column(second), coefficient))
        return float(form.constant), np.array(listed, TERM)

    def row(self, constraint: Any) -> tuple[float, float, Terms]:
        constant, total = self.expand(constraint, constraint.body)
        lower, upper = limits(constraint.lb, constraint.ub)
        return lower - constant, upper - constant, total

    def members(self, constraint: Any) -> Any:
        if constraint.level not in (1, 2):
            raise IncompatibleModelError(f"'{constraint.name}' is a set of neither type 1 nor 2")
        items = sorted(constraint.get_items(), key=lambda item: pyo.value(item[1]))
        return np.array([self.column(variable) for variable, _ in items], np.intc)

    @staticmethod
    def domain(variable: Any) -> tuple[float, float, bool]:
        if variable.fixed:
            return variable.value, variable.value, False
        if not (variable.is_integer() or variable.is_continuous()):
            raise IncompatibleModelError(f"the domain of '{variable.name}' is not an interval")
        return *limits(*variable.bounds), variable.is_integer()

    def model(self, fixed: Floats | None = None, named: bool = False) -> Model:
        """Variables whose entry in `fixed` is not NaN get that value."""
        lower, upper = self.lower, self.upper
        if fixed is not None:
            lower, upper = (np.where(np.isnan(fixed), side, fixed) for side in (lower, upper))
        names = [variable.name for variable in self.columns] if named else None
        model = Model.over(lower, upper, self.integer, names, named)
        model.set_objective(self.sense, *self.objective)
        for row in self.rows:
            model.add_row(*row)
        for level, members in self.sets:
            (model.add_sos1 if level == 1 else model.add_sos2)(members)
        return model
