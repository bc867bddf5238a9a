"""A solver for CVXPY: `problem.solve(solver=QUADBOUND(), time_limit=60)`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse
from cvxpy import settings
from cvxpy.constraints import SOC
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

from . import _arguments as given
from ._model import Model, linear, terms
from ._search import Result, Search

__all__ = ["QUADBOUND"]

# ruff: noqa: ANN401

STATUSES = {
    "optimal": settings.OPTIMAL,
    "infeasible": settings.INFEASIBLE,
    "unbounded": settings.UNBOUNDED,
}


def variables_of(data: Mapping[str, Any], heads: Any, members: int) -> Model:
    """CVXPY's variables, and then one for each member of a cone. A cone's head is not negative."""
    count = len(data[settings.C])
    lower, upper = np.full(count + members, -np.inf), np.full(count + members, np.inf)
    lower[:count] = given.limits("a lower bound", data[settings.LOWER_BOUNDS], count, -np.inf)
    upper[:count] = given.limits("an upper bound", data[settings.UPPER_BOUNDS], count, np.inf)
    lower[heads] = 0
    binary = data[settings.BOOL_IDX]
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
    types = np.zeros(count + members)
    types[binary + data[settings.INT_IDX]] = 1
    return Model.over(lower, upper, types)


def model_of(data: Mapping[str, Any]) -> Model:
    """Minimises x'Px / 2 + c'x, where the rows of b - Ax are zero, nonnegative, and in cones."""
    count, cones = len(data[settings.C]), data[ConicSolver.DIMS]
    members, rows = sum(cones.soc), len(data[settings.B])
    ends = count + np.cumsum([0, *cones.soc])
    model = variables_of(data, ends[:-1], members)
    objective = [linear(given.coefficients("the objective", data[settings.C]))]
    if data.get(settings.P) is not None:
        matrix = given.matrix("the objective", data[settings.P])
        objective.append(terms(matrix.rows, matrix.columns, matrix.values / 2))
    model.set_objective("min", given.scalar("the objective", data[settings.OFFSET]), *objective)
    slacks = scipy.sparse.eye(rows, members, members - rows) if members else np.zeros((rows, 0))
    joined = scipy.sparse.hstack([data[settings.A], slacks])
    upper = given.limits("a constraint's constant", data[settings.B], rows, np.inf)
    lower = upper.copy()
    lower[cones.zero : cones.zero + cones.nonneg] = -np.inf
    model.add_rows(lower, upper, given.matrix("a constraint", joined, count + members))
    for head, end in zip(ends, ends[1:]):
        cone = np.arange(head, end)
        model.add_row(-np.inf, 0, terms(cone, cone, np.where(cone == head, -1.0, 1.0)))
    return model


class QUADBOUND(ConicSolver):
    """Solves linear, quadratic and second-order cone programs, with or without integers.

    The keywords of `solve` are those of `quadbound.solve_qp`. `solver_stats.extra_stats` is the
    `Result` of the problem as CVXPY passes it on, which minimises.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    REQUIRES_CONSTR = False
    SUPPORTED_CONSTRAINTS = MI_SUPPORTED_CONSTRAINTS = (*ConicSolver.SUPPORTED_CONSTRAINTS, SOC)

    def name(self) -> str:
        return "QUADBOUND"

    def import_solver(self) -> None:
        """The library was loaded with this module."""

    def cite(self, _data: object) -> str:
        return "@misc{quadbound, title = {quadbound: a global optimizer for quadratic programs}}"

    def supports_quad_obj(self) -> bool:
        return True

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse = super().apply(problem)
        data[settings.BOOL_IDX] = [int(index[0]) for index in problem.x.boolean_idx]
        data[settings.INT_IDX] = [int(index[0]) for index in problem.x.integer_idx]
        # The relative gap is one of the whole objective.
        data[settings.OFFSET], inverse["count"] = inverse[settings.OFFSET], problem.x.size
        return data, inverse

    def solve_via_data(
        self,
        data: Mapping[str, Any],
        warm_start: bool,  # noqa: ARG002
        verbose: bool,
        solver_opts: Mapping[str, Any],
        solver_cache: object = None,  # noqa: ARG002
    ) -> Result:
        options = {name: value for name, value in solver_opts.items() if name != "use_quad_obj"}
        search = Search(None, options.pop("progress", None), options)
        if verbose:
            search.redirect_log(print)
        return search.run(model_of(data))

    def invert(self, result: Result, inverse: Mapping[str, Any]) -> Solution:
        status = STATUSES.get(result.status, settings.USER_LIMIT)
        statistics = {
            settings.SOLVE_TIME: result.seconds,
            settings.NUM_ITERS: result.iterations,
            settings.EXTRA_STATS: result,
        }
        if status in settings.INF_OR_UNB:
            return failure_solution(status, statistics)
        if result.x is None:
            raise SolverError(
                f"quadbound found no point, and ended with the status {result.status}"
            )
        point = {inverse[self.VAR_ID]: result.x[: inverse["count"]]}
        return Solution(status, result.objective, point, None, statistics)
