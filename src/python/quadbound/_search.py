"""Runs qb_solve, and hands back its progress and its result."""

from __future__ import annotations

import contextlib
import itertools
import logging
import math
import os
import queue
import threading
from collections.abc import Hashable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, Callable, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments as given
from . import _native as native
from ._arguments import Floats, Option
from ._keywords import refuse_unknown
from ._labels import Axis
from ._model import Model
from ._native import FilePath, Handle, OutputError, call, library


@dataclass(frozen=True)
class Progress:
    """The state of a running search, in the model's sense and scale."""

    seconds: float
    nodes: int
    open_nodes: int
    iterations: int
    objective: float | None
    bound: float
    gap: float | None
    done: float | None  # the estimated share of the nodes, from 0 to 1
    relative_gap: float | None = None


@dataclass(frozen=True, eq=False)
class Solution:
    """One of the best points. The fields are as in `Result`."""

    objective: float
    x: Floats = field(repr=False)
    values: dict[Hashable, float] = field(repr=False)
    permutation: NDArray[np.intc] | None = field(repr=False)
    parts: NDArray[np.intc] | None = field(repr=False)


@dataclass(frozen=True)
class Constraint:
    """A member of a conflict. For a bound, `name` and `index` are the variable's."""

    kind: str  # row, lower_bound, upper_bound, indicator, sos1 or sos2
    name: Hashable
    index: int


@dataclass(frozen=True, eq=False)
class Result:
    """How a search ended. What does not exist is None.

    No feasible point is better than `bound`, whatever the status. `values` is `x` by label, node or
    name. `permutation` is each facility's place in a QAP, and `parts` each vertex's side or part in
    a graph file; both count from 0. `relative_gap` is |objective - bound| / |objective|, while
    `gap` divides by at least 1. `statistics` has the calls, seconds and achievements of each part
    of the solver, by its name. `solutions` lists the best points, as many as that option asks for.
    `conflict` explains an infeasible model, with `explain=True` or if bounds cross.
    """

    status: str
    sense: str
    objective: float | None
    bound: float
    gap: float | None
    nodes: int
    iterations: int
    seconds: float
    x: Floats | None = field(repr=False)
    values: dict[Hashable, float] | None = field(repr=False)
    permutation: NDArray[np.intc] | None = field(repr=False)
    parts: NDArray[np.intc] | None = field(repr=False)
    relative_gap: float | None = None
    statistics: dict[str, dict[str, float]] = field(default_factory=dict, repr=False)
    solutions: list[Solution] = field(default_factory=list, repr=False)
    solutions_proved: bool = field(default=False, repr=False)
    conflict: list[Constraint] | None = field(default=None, repr=False)
    conflict_minimal: bool | None = field(default=None, repr=False)


Watcher = Optional[Callable[[Progress], object]]
Start = Union[ArrayLike, Mapping[Any, float], FilePath, None]


@native.LogCallback  # type: ignore[untyped-decorator]
def log(level: int, line: bytes, _: object) -> None:
    severity = logging.WARNING if level == native.LOG_WARNING else logging.INFO
    logging.getLogger("quadbound").log(severity, "%s", line.decode(errors="replace"))


def known(value: float) -> float | None:
    return None if math.isnan(value) else value


def labels_of(model: Model, x: Floats) -> tuple[NDArray[np.intc] | None, NDArray[np.intc] | None]:
    """The permutation and the parts."""
    if model.facilities is not None:
        return (np.flatnonzero(x > 0.5) % max(model.facilities, 1)).astype(np.intc), None
    labels = np.empty(len(x), np.intc)
    count = library.qb_model_labels(model, x.ctypes, labels.ctypes)
    if library.qb_model_kind(model) == native.KIND_ASSIGNMENT:
        return labels[:count], None
    return None, labels[:count] if count else None


def names_from(name_of: Callable[[int], bytes | None]) -> list[bytes]:
    return list(itertools.takewhile(bool, (name_of(k) or b"" for k in itertools.count())))


def statistics_of(found: Handle) -> dict[str, dict[str, float]]:
    def value(part: bytes, name: bytes) -> float:
        number: float = library.qb_result_statistic(found, part, name)
        return number if name == b"seconds" else round(number)

    names = names_from(library.qb_statistic_name)
    return {
        part.decode(): {name.decode(): value(part, name) for name in names}
        for part in names_from(library.qb_part_name)
    }


def solutions_of(model: Model, found: Handle, names: Sequence[Hashable]) -> list[Solution]:
    def solution(k: int) -> Solution:
        x = np.array(library.qb_result_solution_x(found, k)[: len(names)], np.float64)
        objective = library.qb_result_solution_objective(found, k)
        return Solution(objective, x, dict(zip(names, x.tolist())), *labels_of(model, x))

    return [solution(k) for k in range(library.qb_result_solution_count(found))]


def conflict_of(found: Handle, names: Sequence[Hashable]) -> list[Constraint] | None:
    def constraint(k: int) -> Constraint:
        member = library.qb_result_conflict(found, k).contents
        kind = library.qb_constraint_kind_name(member.kind).decode()
        name = names[member.index] if kind.endswith("_bound") else os.fsdecode(member.name)
        return Constraint(kind, name, member.index)

    return [constraint(k) for k in range(library.qb_result_conflict_count(found))] or None


def result_of(model: Model, found: Handle) -> Result:
    names, point = model.names(), library.qb_result_x(found)
    x = np.array(point[: len(names)], np.float64) if point else None
    conflict = conflict_of(found, names)
    return Result(
        library.qb_status_name(library.qb_result_status(found)).decode(),
        native.SENSES[library.qb_model_sense(model)],
        known(library.qb_result_objective(found)),
        library.qb_result_bound(found),
        known(library.qb_result_gap(found)),
        library.qb_result_nodes(found),
        library.qb_result_iterations(found),
        library.qb_result_seconds(found),
        x,
        None if x is None else dict(zip(names, x.tolist())),
        *((None, None) if x is None else labels_of(model, x)),
        known(library.qb_result_relative_gap(found)),
        statistics_of(found),
        solutions_of(model, found, names),
        bool(library.qb_result_solutions_proved(found)),
        conflict,
        bool(library.qb_result_conflict_minimal(found)) if conflict else None,
    )


class Search:
    """One call of qb_solve.

    It runs on a thread of its own. Python raises KeyboardInterrupt wherever its main thread happens
    to be, and ctypes would discard it inside a callback.
    """

    def __init__(
        self,
        start: Start,
        progress: Watcher,
        options: Mapping[str, Option],
        caller: Callable[..., object] | None = None,
    ) -> None:
        if progress is not None and not callable(progress):
            raise TypeError(f"progress must be callable, not {type(progress).__name__}")
        self.start, self.progress = start, progress
        self.states: queue.SimpleQueue[Progress | None] = queue.SimpleQueue()
        self.stop = threading.Event()
        self.copy_path = options.get("save_model")
        self.options = Handle("options")
        call("options_new", self.options.place)
        library.qb_options_set_log(self.options, log, None)
        refuse_unknown(self.options, options, caller)
        for name, value in options.items():
            if value is not None and name != "save_model":
                self.set_option(name, given.option_text(name, value))

    def set_option(self, name: str, text: bytes) -> None:
        flag = name.replace("_", "-")
        try:
            call("options_set_text", self.options, flag.encode(), text)
        except ValueError as error:
            raise ValueError(str(error).replace(flag, name, 1)) from None

    def redirect_log(self, write: Callable[[str], object], warns: bool = True) -> None:
        """Gives each line of the log to `write`. If `warns`, the logger still gets warnings."""

        def take(level: int, line: bytes, _: object) -> None:
            write(line.decode(errors="replace"))
            if warns and level == native.LOG_WARNING:
                log(level, line, None)

        self.log = native.LogCallback(take)
        library.qb_options_set_log(self.options, self.log, None)

    def set_start(self, model: Model) -> None:
        start: object = self.start
        if isinstance(start, (str, os.PathLike)):
            call("options_read_start", self.options, model, given.path_text("start", start))
            return
        names = model.names()
        if isinstance(start, Mapping):
            if strangers := start.keys() - set(names):
                raise ValueError(f"start names {strangers.pop()!r}, which the model does not have")
            start = [start.get(name, 0) for name in names]
        start = Axis("the model", names).vector("start", start)
        x = given.vector("start", start, len(names))
        call("options_set_start", self.options, x.ctypes, len(x))

    def report(self, pointer: Any, _: object) -> bool:  # noqa: ANN401
        if self.states.empty():  # a slow watcher misses states, and does not hold up the search
            now = pointer.contents
            work = now.seconds, now.nodes, now.open_nodes, now.iterations
            values = known(now.objective), now.bound, known(now.gap), known(now.done)
            self.states.put(Progress(*work, *values, known(now.relative_gap)))
        return self.stop.is_set()

    def work(self, source: Model | bytes) -> Result:
        model = source if isinstance(source, Model) else Model()
        if not model:
            call("model_read", source, self.options, model.place)
        if self.copy_path is not None:
            call("model_write", model, given.path_text("save_model", self.copy_path), None)
        if self.start is not None:
            self.set_start(model)
        report, found = native.ProgressCallback(self.report), Handle("result")
        library.qb_options_set_progress(self.options, report, None)
        try:
            call("solve", model, self.options, found.place)
        except OutputError as error:
            error.result = result_of(model, found) if found else None
            raise
        return result_of(model, found)

    def watch(self) -> None:
        for state in iter(self.states.get, None):
            if self.progress is not None and self.progress(state):
                return

    def run(self, source: Model | bytes) -> Result:
        """Solves a model, or the file at a path."""
        interrupted = True
        with ThreadPoolExecutor(1, "quadbound") as pool:
            try:
                outcome = pool.submit(self.work, source)
                with contextlib.suppress(KeyboardInterrupt):
                    outcome.add_done_callback(lambda _: self.states.put(None))
                    self.watch()
                    interrupted = False
            finally:
                self.stop.set()
        result = outcome.result()
        # Otherwise nothing would tell of a Ctrl-C that came too late, and a loop would go on.
        if interrupted and result.status != "interrupted":
            raise KeyboardInterrupt
        return result
