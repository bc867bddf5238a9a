"""A `pyomo.contrib.solver` interface. Importing this module registers it as "quadbound" there.

Pyomo's older `SolverFactory` has it as "quadbound_direct", and keeps "quadbound" for the program.
"""

from __future__ import annotations

import datetime
import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from pyomo.common.collections import ComponentMap
from pyomo.common.config import Bool, ConfigValue
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.core.staleflag import StaleFlagManager

from ._arguments import Floats
from ._native import library
from ._pyomo_model import Translation
from ._search import Result, Search

__all__ = ["Quadbound"]

# ruff: noqa: ANN401

# The budget for completing a partial start, as in src/cli/start.c.
COMPLETION_NODES = 20
COMPLETION_SHARE = 0.25

CONDITIONS = {
    "optimal": TerminationCondition.convergenceCriteriaSatisfied,
    "infeasible": TerminationCondition.provenInfeasible,
    "unbounded": TerminationCondition.unbounded,
    "time_limit": TerminationCondition.maxTimeLimit,
    "node_limit": TerminationCondition.iterationLimit,
    "interrupted": TerminationCondition.interrupted,
    "stalled": TerminationCondition.minStepLength,
}


class Points(SolutionLoader):
    """The best points. Their identifiers count from 0, and None also stands for the best."""

    def __init__(self, block: Any, translation: Translation, result: Result) -> None:
        self._pyomo_model, self.columns = block, translation.columns
        self.points = [each.x.tolist() for each in result.solutions]
        self.chosen: int | None = None

    def _set_solution_id(self, solution_id: int | None) -> int | None:
        previous, self.chosen = self.chosen, solution_id
        return previous

    def get_solution_ids(self) -> list[int]:
        return list(range(len(self.points)))

    def get_number_of_solutions(self) -> int:
        return len(self.points)

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> ComponentMap:
        if not self.points:
            raise util.NoSolutionError
        x, columns = self.points[self.chosen or 0], self.columns
        wanted = columns if vars_to_load is None else vars_to_load
        return ComponentMap((v, x[columns[v]]) for v in wanted if v in columns)

    def load_import_suffixes(self) -> None:
        """There are no dual values, so this only clears those of an earlier solve."""
        self._collect_and_clear_import_suffixes()


def options_of(config: Any) -> dict[str, Any]:
    common = {"time_limit": config.time_limit, "threads": config.threads}
    gaps = {"gap": config.rel_gap, "abs_gap": config.abs_gap}
    return {**common, **gaps, **config.solver_options.value()}


def initial_values(translation: Translation, config: Any) -> Floats:
    """Within the variables' domains, and NaN where there is none."""
    x = np.array([variable.value for variable in translation.columns], np.float64)
    integer = translation.integer == 1
    x[~(np.isfinite(x) & (config.warmstart | (config.warmstart_discrete_vars & integer)))] = np.nan
    x = np.clip(x, translation.lower, translation.upper)
    return np.where(integer, x.round(), x)


def complete(translation: Translation, x: Floats, options: dict[str, Any]) -> Floats:
    """Searches briefly with the given values fixed, and takes that time off the limit."""
    shared = ("threads", "seed", "gap", "abs_gap", "memory_limit", "disable")
    budget = {"node_limit": COMPLETION_NODES, **{name: options.get(name) for name in shared}}
    limit = np.inf if options["time_limit"] is None else float(options["time_limit"])
    search = Search(None, None, {**budget, "time_limit": COMPLETION_SHARE * limit})
    search.redirect_log(lambda _: None, warns=False)
    found = search.run(translation.model(x))
    if found.status == "interrupted":
        raise KeyboardInterrupt
    options["time_limit"] = max(0, limit - found.seconds)
    return np.nan_to_num(x) if found.x is None else found.x


def results_of(block: Any, translation: Translation, result: Result) -> Results:
    results = Results()
    results.termination_condition = CONDITIONS.get(result.status, TerminationCondition.error)
    if result.x is not None:
        optimal = result.status == "optimal"
        results.solution_status = SolutionStatus.optimal if optimal else SolutionStatus.feasible
    if translation.has_objective:
        results.incumbent_objective, results.objective_bound = result.objective, result.bound
    results.solution_loader = Points(block, translation, result)
    results.extra_info.status, results.extra_info.nodes = result.status, result.nodes
    results.timing_info.quadbound_time = result.seconds
    return results


class Quadbound(SolverBase):
    """Solves a model of degree up to two to global optimality, in this process."""

    CONFIG = BranchAndBoundConfig()
    CONFIG.declare("warmstart", ConfigValue(False, Bool, "Start from the variables' values."))
    CONFIG.declare(
        "warmstart_discrete_vars", ConfigValue(False, Bool, "Start from the integers' values.")
    )

    def available(self) -> Availability:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, library.qb_version().split(b".")))

    def solve(self, model: Any, **keywords: Any) -> Results:
        """`solver_options` are the keywords of `quadbound.solve_qp`."""
        began, clock = datetime.datetime.now(datetime.timezone.utc), time.perf_counter()
        config = self.config(value=keywords, preserve_implicit=True)
        translation, lines = Translation(model), []
        options, start = options_of(config), initial_values(translation, config)
        progress, missing = options.pop("progress", None), np.isnan(start)
        if missing.any() and not missing.all():
            start = complete(translation, start, options)

        def write(line: str) -> None:
            lines.append(f"{line}\n")
            for stream in config.tee:
                stream.write(lines[-1])

        search = Search(None if missing.all() else start, progress, options)
        search.redirect_log(write)
        result = search.run(translation.model(named=config.symbolic_solver_labels))
        write(f"{result.status}: objective {result.objective}, bound {result.bound}")
        results = results_of(model, translation, result)
        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config, results.solver_log = config, "".join(lines)
        results.timing_info.start_timestamp = began
        results.timing_info.wall_time = time.perf_counter() - clock
        if config.raise_exception_on_nonoptimal_result and result.status != "optimal":
            raise util.NoOptimalSolutionError
        if config.load_solutions:
            if result.x is None:
                raise util.NoFeasibleSolutionError
            StaleFlagManager.mark_all_as_stale()
            results.solution_loader.load_solution()
        return results


SolverFactory.register("quadbound", "quadbound_direct", "The quadbound global optimizer")(Quadbound)
