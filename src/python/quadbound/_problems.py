"""The solve_* functions. Each states its problem as a model, and the library does the rest."""

from __future__ import annotations

import itertools
import os
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any, Literal, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments as given
from ._arguments import Entries, Matrix, Option, Pairs
from ._labels import Axis, is_pandas
from ._model import Model, Terms, binary_form, linear, terms
from ._native import LINEAR, MOST_DENSE, SEMICONTINUOUS, FilePath
from ._search import Result, Search, Start, Watcher

Sense = Literal["min", "max"]
Item = TypeVar("Item")


class QuadraticRow(NamedTuple):
    """The constraint lower <= x'Qx / 2 + a'x <= upper."""

    Q: Matrix
    a: ArrayLike | None = None
    lower: float | None = None
    upper: float | None = None


class IndicatorRow(NamedTuple):
    """If the variable `binary`, an index or a label, equals `value`, then lower <= a'x <= upper."""

    binary: Hashable
    value: int
    a: Matrix
    lower: float | None = None
    upper: float | None = None


class Graph(Protocol):
    """A NetworkX graph."""

    @property
    def nodes(self) -> Iterable[Hashable]: ...
    @property
    def edges(self) -> Any: ...  # noqa: ANN401


def half_form(matrix: Entries, name: str, vector: ArrayLike | None) -> list[Terms]:
    """x'Mx / 2 + v'x."""
    products = terms(matrix.rows, matrix.columns, matrix.values / 2)
    if vector is None:
        return [products]
    return [products, linear(given.vector(name, vector, matrix.shape[1]))]


def add_linear_rows(
    model: Model, axis: Axis, kind: str, rows: Matrix | None, sides: ArrayLike | None
) -> None:
    if rows is None and sides is None:
        return
    if rows is None or sides is None:
        raise ValueError(f"A_{kind} and b_{kind} must be given together")
    matrix = given.matrix(f"A_{kind}", axis.columns(f"A_{kind}", rows), len(model.names()))
    sides = Axis.of_rows(f"A_{kind}", rows).vector(f"b_{kind}", sides)
    upper = given.limits(f"b_{kind}", sides, matrix.shape[0], np.inf)
    lower = given.limits(f"b_{kind}", upper if kind == "eq" else None, len(upper), -np.inf)
    model.add_rows(lower, upper, matrix)


def add_quadratic_row(model: Model, axis: Axis, name: str, row: QuadraticRow) -> None:
    if not isinstance(row, QuadraticRow):
        raise TypeError(f"{name} must be a QuadraticRow, not {type(row).__name__}")
    matrix = given.square(f"{name}.Q", axis.square(f"{name}.Q", row.Q), len(model.names()))
    (lower,) = given.limits(f"{name}.lower", row.lower, 1, -np.inf)
    (upper,) = given.limits(f"{name}.upper", row.upper, 1, np.inf)
    model.add_row(lower, upper, *half_form(matrix, f"{name}.a", axis.vector(f"{name}.a", row.a)))


def add_indicator_row(model: Model, axis: Axis, name: str, row: IndicatorRow) -> None:
    if not isinstance(row, IndicatorRow):
        raise TypeError(f"{name} must be an IndicatorRow, not {type(row).__name__}")
    count = len(model.names())
    matrix = given.matrix(f"{name}.a", axis.columns(f"{name}.a", row.a), count)
    (binary,) = axis.indices(f"{name}.binary", [row.binary])
    if binary not in range(count) or row.value not in (0, 1):
        raise ValueError(f"{name} needs the index of a variable, and the value 0 or 1")
    if matrix.shape[0] != 1:
        raise ValueError(f"{name}.a must be a single row")
    (lower,) = given.limits(f"{name}.lower", row.lower, 1, -np.inf)
    (upper,) = given.limits(f"{name}.upper", row.upper, 1, np.inf)
    entries = terms(matrix.columns, LINEAR, matrix.values)
    model.add_indicator(int(binary), int(row.value), lower, upper, entries)


def named(name: str, items: Iterable[Item], what: str) -> Iterator[tuple[str, Item]]:
    """Each item of an argument that is a list, with its name for messages."""
    if isinstance(items, (QuadraticRow, IndicatorRow)) or not isinstance(items, Iterable):
        raise TypeError(f"{name} must be a list of {what}")
    return ((f"{name}[{index}]", item) for index, item in enumerate(items))


def run_labelled(search: Search, model: Model, axis: Axis) -> Result:
    """The start is the last argument that may lend the variables their labels."""
    search.start = axis.vector("start", search.start)
    if axis.labels is not None:
        if len(axis.labels) != len(model.names()):
            raise ValueError(f"{axis.source} must have {len(model.names())} labels")
        model.labels = axis.labels
    return search.run(model)


def solve_qp(
    Q: Matrix,
    c: ArrayLike | None = None,
    *,
    A_ub: Matrix | None = None,
    b_ub: ArrayLike | None = None,
    A_eq: Matrix | None = None,
    b_eq: ArrayLike | None = None,
    quadratic_rows: Iterable[QuadraticRow] = (),
    indicator_rows: Iterable[IndicatorRow] = (),
    sos1: Iterable[Iterable[Hashable]] = (),
    sos2: Iterable[Iterable[Hashable]] = (),
    names: Iterable[Hashable] | None = None,
    lb: ArrayLike | None = None,
    ub: ArrayLike | None = None,
    integer: ArrayLike = False,
    semicontinuous: ArrayLike = False,
    constant: float = 0,
    sense: Sense = "min",
    start: Start = None,
    progress: Watcher = None,
    **options: Option,
) -> Result:
    """Optimises x'Qx / 2 + c'x + constant, with A_ub x <= b_ub, A_eq x = b_eq and lb <= x <= ub.

    Q need not be symmetric. Variables are free unless bounded. `integer` and `semicontinuous` (0 or
    within the bounds) are true or false for each variable; they and the bounds may also be one
    value for all. Each set in `sos1` and `sos2` lists its variables in order, by index or label.
    The labels are `names`, or the index of a DataFrame Q. pandas objects are aligned by them.
    """
    search = Search(start, progress, options, solve_qp)
    axis = Axis.of_variables("Q", Q, names)
    matrix = given.matrix("Q", axis.square("Q", Q))
    count = matrix.shape[0]
    if axis.is_stated and len(axis.places) != count:
        raise ValueError(f"names must have {count} labels, not {len(axis.places)}")
    c = axis.vector("c", c)
    semi = given.flags("semicontinuous", axis.vector("semicontinuous", semicontinuous), count)
    types = given.flags("integer", axis.vector("integer", integer), count) + SEMICONTINUOUS * semi
    lower = given.limits("lb", axis.vector("lb", lb), count, -np.inf)
    upper = given.limits("ub", axis.vector("ub", ub), count, np.inf)
    model = Model.over(lower, upper, types, axis.labels if axis.is_stated else None, named=True)
    model.set_objective(sense, given.scalar("constant", constant), *half_form(matrix, "c", c))
    add_linear_rows(model, axis, "ub", A_ub, b_ub)
    add_linear_rows(model, axis, "eq", A_eq, b_eq)
    for name, row in named("quadratic_rows", quadratic_rows, "QuadraticRow"):
        add_quadratic_row(model, axis, name, row)
    for name, indicator in named("indicator_rows", indicator_rows, "IndicatorRow"):
        add_indicator_row(model, axis, name, indicator)
    for name, members in named("sos1", sos1, "lists of indices"):
        model.add_sos1(given.indices(name, axis.indices(name, members), count))
    for name, members in named("sos2", sos2, "lists of indices"):
        model.add_sos2(given.indices(name, axis.indices(name, members), count))
    return run_labelled(search, model, axis)


def is_pairs(value: object) -> bool:
    return isinstance(value, Mapping) and not hasattr(value, "tocoo")  # unlike SciPy's DOK matrix


def square_or_pairs(name: str, value: Any) -> tuple[Entries, Axis]:  # noqa: ANN401
    if is_pairs(value):
        matrix, labels = given.labelled(name, value.items())
        return matrix, Axis(name, labels)
    axis = Axis.of_variables(name, value)
    return given.matrix(name, axis.square(name, value)), axis


def solve_qubo(
    Q: Matrix | Pairs,
    *,
    constant: float = 0,
    sense: Sense = "min",
    start: Start = None,
    progress: Watcher = None,
    **options: Option,
) -> Result:
    """Optimises x'Qx + constant over binary x. Every entry counts once.

    Q may be a dict from pairs of any labels to numbers; `Result.values` then has those labels.
    """
    search = Search(start, progress, options, solve_qubo)
    matrix, axis = square_or_pairs("Q", Q)
    model = Model.binary(matrix.shape[0])
    model.set_objective(sense, given.scalar("constant", constant), binary_form(matrix))
    return run_labelled(search, model, axis)


def edges_of(graph: object, weight: str | None) -> tuple[Entries, Axis]:
    if hasattr(graph, "nodes") and hasattr(graph, "edges") and not is_pandas(graph, "DataFrame"):
        edges = graph.edges(data=True)
        weighted = (((u, v), data.get(weight, 1)) for u, v, data in edges)
        matrix, nodes = given.labelled("graph", weighted, graph.nodes)
        return matrix, Axis("graph", nodes)
    matrix, axis = square_or_pairs("graph", graph)
    if is_pairs(graph):
        return matrix, axis
    above, below = matrix.triangles()
    if np.allclose(above, below, rtol=1e-12, atol=0):  # symmetric, if only up to rounding
        return matrix.where(matrix.rows < matrix.columns), axis
    if above.any() and below.any():
        raise ValueError("graph must be a symmetric or a triangular matrix")
    return matrix, axis


def solve_maxcut(
    graph: Graph | Matrix | Pairs,
    *,
    weight: str | None = "weight",
    start: Start = None,
    progress: Watcher = None,
    **options: Option,
) -> Result:
    """Maximises the weight of the edges between two sides. `Result.values` has each node's side.

    `graph` is a NetworkX graph, a dict from pairs of nodes to weights, or a symmetric or triangular
    matrix. An edge without the attribute `weight` weighs 1. Parallel edges add up.
    """
    search = Search(start, progress, options, solve_maxcut)
    edges, axis = edges_of(graph, weight)
    first, second, weights, _ = edges.where(edges.rows != edges.columns)
    model = Model.binary(edges.shape[0])
    ends = terms(first, LINEAR, weights), terms(second, LINEAR, weights)
    model.set_objective("max", 0, *ends, terms(first, second, -2 * weights))
    return run_labelled(search, model, axis)


def solve_knapsack(
    profits: Matrix,
    weights: Matrix,
    capacity: ArrayLike,
    *,
    start: Start = None,
    progress: Watcher = None,
    **options: Option,
) -> Result:
    """Maximises x' profits x over binary x, with weights x <= capacity. Every entry counts once.

    For several knapsack rows, `weights` is a matrix and `capacity` a vector.
    """
    search = Search(start, progress, options, solve_knapsack)
    axis = Axis.of_variables("profits", profits)
    matrix = given.matrix("profits", axis.square("profits", profits))
    rows = given.matrix("weights", axis.columns("weights", weights), matrix.shape[0])
    capacity = Axis.of_rows("weights", weights).vector("capacity", capacity)
    upper = given.limits("capacity", capacity, rows.shape[0], np.inf)
    model = Model.binary(matrix.shape[0])
    model.set_objective("max", 0, binary_form(matrix))
    model.add_rows(np.full(len(upper), -np.inf), upper, rows)
    return run_labelled(search, model, axis)


def point_of_permutation(start: Start, size: int, facilities: Axis, sites: Axis) -> Start:
    if start is None or isinstance(start, (str, os.PathLike, Mapping)):
        return start
    if is_pandas(start, "Series"):
        start = sites.indices("start", facilities.vector("start", start))
    places = given.vector("start", start, size)
    if sorted(places) != list(range(size)):
        raise ValueError(f"start must be a permutation of 0 to {size - 1}")
    return np.eye(size).take(places.astype(int), axis=0).ravel()


def solve_qap(
    flow: Matrix,
    distance: Matrix,
    cost: Matrix | None = None,
    *,
    start: Start = None,
    progress: Watcher = None,
    **options: Option,
) -> Result:
    """Minimises the sum of flow[i, k] distance[p[i], p[k]] and of cost[i, p[i]].

    The permutation p is `Result.permutation`, and `start` is one too.
    """
    facilities, sites = Axis.of_variables("flow", flow), Axis.of_variables("distance", distance)
    flows = given.matrix("flow", facilities.square("flow", flow))
    size = flows.shape[0]
    given.check_size("flow", size * size, MOST_DENSE)
    distances = given.square("distance", sites.square("distance", distance), size)
    cost = sites.columns("cost", facilities.rows("cost", cost))
    start = point_of_permutation(start, size, facilities, sites)
    search = Search(start, progress, options, solve_qap)
    pairs = itertools.product(facilities.labels or range(size), sites.labels or range(size))
    model = Model.binary(size * size, list(pairs))
    model.facilities = size
    grid = np.arange(size * size).reshape(size, size)
    for line in (*grid, *grid.T):
        model.add_row(1, 1, terms(line, LINEAR, np.ones(size)))
    alone = np.outer(flows.dense().diagonal(), distances.dense().diagonal())
    if cost is not None:
        alone += given.square("cost", cost, size).dense()
    # Two places for one facility, or two facilities in one place, never occur together.
    flows, distances = (each.where(each.rows != each.columns) for each in (flows, distances))
    products = terms(
        np.add.outer(flows.rows * size, distances.rows).ravel(),
        np.add.outer(flows.columns * size, distances.columns).ravel(),
        given.coefficients("flow times distance", np.outer(flows.values, distances.values)).ravel(),
    )
    model.set_objective("min", 0, linear(alone.ravel()), products)
    return search.run(model)


def solve_file(
    path: FilePath, *, start: Start = None, progress: Watcher = None, **options: Option
) -> Result:
    """Solves the model in a file, which may be gzipped. `Result.values` has the file's names."""
    return Search(start, progress, options, solve_file).run(given.path_text("path", path))
