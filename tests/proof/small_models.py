"""Seeded small models of every class, with their LP text and a brute force that shares no code.

A polynomial is a dict from tuples of variables to coefficients. All data are multiples of 1/4 and
small, so the brute force is exact in floats.
"""

import math
import random
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations, product

INF = math.inf
MOST_POINTS = 3000  # tried on a model with continuous variables


def value(polynomial, x):
    return sum(c * math.prod(x[j] for j in key) for key, c in polynomial.items())


def text(polynomial, in_objective=False):
    linear = [f"{c:+} x{key[0]}" for key, c in polynomial.items() if len(key) == 1]
    products = [
        f"{c * (1 + in_objective):+} x{key[0]} " + ("^ 2" if key[0] == key[1] else f"* x{key[1]}")
        for key, c in polynomial.items()
        if len(key) == 2
    ]
    bracket = ["+ [", *products, "] / 2" if in_objective else "]"] if products else []
    return "\n ".join(linear + bracket)


def row_text(polynomial, lower, upper):
    if lower == upper:
        return f"{text(polynomial)} = {upper}"
    if upper == INF:
        return f"{text(polynomial)} >= {lower}"
    return ("" if lower == -INF else f"{lower} <= ") + f"{text(polynomial)} <= {upper}"


@dataclass
class SmallModel:
    bounds: list
    objective: dict
    integers: range = range(0)
    rows: list = field(default_factory=list)  # each is a polynomial and two sides
    maximise: bool = False
    sos1: list = field(default_factory=list)
    sos2: list = field(default_factory=list)
    semis: list = field(default_factory=list)
    indicators: list = field(default_factory=list)  # each is a binary, its value, and a row

    def lp(self):
        objective = {(j,): 0 for j in range(len(self.bounds))} | self.objective
        lines = ["Maximize" if self.maximise else "Minimize", text(objective, True), "Subject To"]
        lines += [f"r{i}: {row_text(*row)}" for i, row in enumerate(self.rows)]
        for i, (z, on, row) in enumerate(self.indicators):
            lines.append(f"on{i}: x{z} = {on} -> {row_text(*row)}")
        lines.append("Bounds")
        lines += [f"{lower} <= x{j} <= {upper}" for j, (lower, upper) in enumerate(self.bounds)]
        for title, members in ("Generals", self.integers), ("Semi-Continuous", self.semis):
            lines += [title, *(f"x{j}" for j in members)] if members else []
        sets = [(1, members) for members in self.sos1] + [(2, members) for members in self.sos2]
        lines += ["SOS"] if sets else []
        for i, (kind, members) in enumerate(sets):
            lines.append(f"s{i}: S{kind}::" + "".join(f" x{j}:{k}" for k, j in enumerate(members)))
        return "\n".join([*lines, "End\n"])

    def is_feasible(self, x):
        rows = self.rows + [row for z, on, row in self.indicators if x[z] == on]
        for most, sets in (1, self.sos1), (2, self.sos2):
            for members in sets:
                places = [k for k, j in enumerate(members) if x[j]]
                if places and places[-1] - places[0] >= most:
                    return False
        return all(lower <= value(row, x) <= upper for row, lower, upper in rows)

    def candidates(self, j):
        lower, upper = max(self.bounds[j][0], -4), min(self.bounds[j][1], 6)
        parts = 1 if j in self.integers else 4
        values = [k / parts for k in range(math.ceil(lower * parts), int(upper * parts) + 1)]
        return values + [0] * (j in self.semis)

    @cached_property
    def least_found(self):
        """The least f, which is the objective negated for a maximum, at the points tried.

        They are all the points of a small model in bounded integers, and else a sample of a grid.
        """
        axes = [self.candidates(j) for j in range(len(self.bounds))]
        draw = random.Random(0)
        if len(self.integers) == len(axes) or math.prod(map(len, axes)) <= MOST_POINTS:
            points = product(*axes)
        else:
            axes = [axis + [axis[0], axis[-1]] * (len(axis) // 2) for axis in axes]
            points = ([draw.choice(axis) for axis in axes] for _ in range(MOST_POINTS))
        sign = -1 if self.maximise else 1
        feasible = filter(self.is_feasible, points)
        return min((sign * value(self.objective, x) for x in feasible), default=INF)


def linear(draw, n, low=-9, high=9):
    return {(j,): draw.randint(low, high) for j in range(n)}


def quadratic(draw, n, low=-9, high=9, density=0.7, squares=True):
    keys = [*combinations(range(n), 2), *((j, j) for j in range(n) if squares)]
    products = {key: draw.randint(low, high) for key in keys if draw.random() < density}
    return linear(draw, n, low, high) | products


def convex(draw, n):
    """A strictly convex form."""
    factor = [[draw.randint(-2, 2) for _ in range(n)] for _ in range(n)]
    gram = [[sum(row[i] * row[j] for row in factor) for j in range(n)] for i in range(n)]
    squares = {(j, j): gram[j][j] + 1 for j in range(n)}
    return squares | {(i, j): 2 * gram[i][j] for i, j in combinations(range(n), 2)}


def binary(n, objective, **others):
    return SmallModel([(0, 1)] * n, objective, range(n), **others)


def box_qp(draw):
    return SmallModel([(0, 1)] * 6, quadratic(draw, 6), maximise=True)


def qubo(draw):
    return binary(9, quadratic(draw, 9, squares=False))


def cut_of(edges):
    objective = {}
    for (i, j), weight in edges.items():
        for key, c in ((i,), weight), ((j,), weight), ((i, j), -2 * weight):
            objective[key] = objective.get(key, 0) + c
    return objective


def max_cut(draw):
    density = draw.choice([0.3, 0.9])
    pairs = [pair for pair in combinations(range(10), 2) if draw.random() < density]
    return binary(10, cut_of({pair: draw.choice([-1, 1, 1, 2]) for pair in pairs}), maximise=True)


def knapsack(draw):
    weights = linear(draw, 9, 1, 20)
    row = weights, -INF, sum(weights.values()) // 2
    return binary(9, quadratic(draw, 9, 0, 30, squares=False), rows=[row], maximise=True)


def assignment(draw):
    n = 3
    cells = list(product(range(n), repeat=2))
    flow, distance = ({cell: draw.randint(0, 9) for cell in cells} for _ in range(2))
    objective = {
        (i * n + k, j * n + m): flow[i, j] * distance[k, m]
        for (i, k), (j, m) in combinations(cells, 2)
        if i != j and k != m
    }
    items = [({(i * n + k,): 1 for k in range(n)}, 1, 1) for i in range(n)]
    places = [({(i * n + k,): 1 for i in range(n)}, 1, 1) for k in range(n)]
    return binary(n * n, objective, rows=items + places)


def symmetric(draw):
    """A stable set of a circulant graph, with a reward for pairs."""
    n, weight = draw.choice([7, 9]), draw.randint(-2, 2)
    objective = {(j,): 3 for j in range(n)}
    objective |= {tuple(sorted((j, (j + 3) % n))): weight for j in range(n)}
    rows = [({(j,): 1, ((j + 1) % n,): 1}, -INF, 1) for j in range(n)]
    return binary(n, objective, rows=rows, maximise=True)


def portfolio(draw):
    n = 4
    rows = [({(j,): 1 for j in range(n)}, 1, 1), ({(n + j,): 1 for j in range(n)}, -INF, 2)]
    for j in range(n):
        rows += [({(j,): 1, (n + j,): -0.75}, -INF, 0), ({(j,): 1, (n + j,): -0.25}, 0, INF)]
    objective = convex(draw, n) | linear(draw, n, -4, 0)
    return SmallModel([(0, 1)] * 2 * n, objective, range(n, 2 * n), rows)


def general_integers(draw):
    rows = [(linear(draw, 4), -INF, draw.randint(0, 9) + 0.5)]
    return SmallModel([(-2, 3)] * 4, quadratic(draw, 4), range(4), rows, draw.random() < 0.5)


def least_squares(draw):
    objective = convex(draw, 3) | linear(draw, 3, -19, 19)
    rows = [(linear(draw, 3), -INF, 2)] * draw.randint(0, 1)
    return SmallModel([draw.choice([(-INF, INF), (-9, 9)])] * 3, objective, range(3), rows)


def polytope(draw):
    rows = [(linear(draw, 4), -3, 5), ({(j,): draw.randint(1, 2) for j in range(4)}, 2, 2)]
    return SmallModel([(-1, 2)] * 4, quadratic(draw, 4), range(draw.randint(0, 2)), rows)


def pairs(draw):
    rows = [({(0, 1): 1}, 0, 0), (linear(draw, 5, 1, 5), -INF, 12)]
    return SmallModel([(0, 2)] * 5, quadratic(draw, 5), range(1), rows, True, sos1=[[2, 3, 4]])


def disjunctions(draw):
    top = draw.choice([4, 2**25, INF])  # a big M, a pair, or both
    model = SmallModel([(0, 1), (1, 3), (0, 2), (-1, 2), (0, top)], quadratic(draw, 4), range(1))
    model.objective[4,] = draw.randint(1, 3)
    model.semis, model.sos2 = [1], [[1, 2, 3, 4]] * draw.randint(0, 1)
    model.rows = [(linear(draw, 4, 1, 3), -INF, 7)]
    for sides in (-INF, 2), (1, INF):
        model.indicators.append((0, draw.randint(0, 1), (linear(draw, 5, 1, 3), *sides)))
        del model.indicators[-1][2][0][draw.choice([0, 0, 2]),]
    return model


def binary_products(draw):
    """x2 is a product with the binary x0. x3 has the switch x1, and x4 counts only with x0."""
    bounds = [(0, 1), (0, 1), (-4, 4), (1, 3), (0, 2), (draw.randint(-2, 1), 3)]
    objective = linear(draw, 4) | {(2, 2): 1, (1, 3): draw.randint(-3, 3), (0, 4): -2, (4, 4): 1}
    objective |= {(5,): draw.choice([0, 0, 1]), (1,): draw.randint(1, 9)}
    rows = [({(2,): 1, (0, 5): -1}, 0, 0), ({(3,): 1, (1,): -3}, -INF, 0)]
    rows.append(({(2,): 1, (3,): 1, (0, 4): 1}, 1, 4))
    return SmallModel(bounds, objective, range(2), rows, semis=[3])


def quadratic_rows(draw):
    rows = [(quadratic(draw, 3, -4, 4), -INF, draw.randint(1, 6)) for _ in range(2)]
    return SmallModel([(-1, 2)] * 3, quadratic(draw, 3), range(draw.randint(0, 2)), rows)


def cones(draw):
    ice_cream = {(0, 0): 1, (1, 1): draw.randint(1, 3), (2, 2): 1, (3, 3): -1}
    rows = [(ice_cream, -INF, 0), (linear(draw, 3, 1, 4), 6.5, INF)]
    objective = linear(draw, 3, -1, 1) | {(3,): 4}
    return SmallModel([(-3, 4)] * 3 + [(0, INF)], objective, range(2), rows)


def unbounded_ranges(draw):
    bounds = [(0, INF), (-INF, INF), (-INF, 2), (0, 1)]
    objective = convex(draw, 3) | linear(draw, 4) | {(0, 3): draw.randint(-5, 5), (3, 3): -3}
    return SmallModel(bounds, objective, rows=[(linear(draw, 4), -INF, 3)])


def epigraph(draw):
    """Presolve finds a variable that carries the objective, a slack and a fixed variable."""
    maximise = draw.random() < 0.5
    carrier = quadratic(draw, 3) | {(3,): draw.choice([1, 3])}
    rows = [(carrier, -INF, 1) if maximise else (carrier, 1, INF)]
    rows.append((linear(draw, 3, 1, 4) | {(4,): 1, (5,): 2}, 6, 6))
    bounds = [(0, 2)] * 3 + [(-INF, INF), (0, INF), (1, 1)]
    return SmallModel(bounds, {(3,): 1, (0,): 1}, range(2), rows, maximise)


def components(draw):
    model = SmallModel([(0, 2)] * 8, {}, range(draw.choice([4, 8])), maximise=draw.random() < 0.5)
    for first in 0, 4:
        block, row = quadratic(draw, 4, density=1), linear(draw, 4, 2, 7)
        model.objective |= {tuple(j + first for j in key): c for key, c in block.items()}
        model.rows.append(({(j + first,): c for (j,), c in row.items()}, 12, 14))
    return model


def implied_ranges(draw):
    """Only several rows together bound the variables."""
    rows = [(dict.fromkeys([(0,), (1,), (2,)], -1) | {(j,): 3}, -INF, 4) for j in range(3)]
    rows.append((linear(draw, 3, 1, 5), -7, INF))
    return SmallModel([(-INF, INF)] * 3, quadratic(draw, 3), rows=rows)


def infeasible(draw):
    parity = {key: 2 * c for key, c in linear(draw, 4, 1, 4).items()}, 7, 7
    ball = {(j, j): 1 for j in range(4)}, -INF, 1
    rows = draw.choice([[parity], [ball, (linear(draw, 4, 1, 2), 5, INF)]])
    return SmallModel([(0, 3)] * 4, quadratic(draw, 4), range(4 if len(rows) == 1 else 0), rows)


def unbounded(draw):
    objective = quadratic(draw, 2) | {(2, 2): -draw.randint(0, 1), (2,): -1}
    rows = [(linear(draw, 3, 1, 5), 2, INF)]
    return SmallModel([(0, 1), (0, 3), (0, INF)], objective, range(1), rows)


CLASSES = [
    *(box_qp, qubo, max_cut, knapsack, assignment, symmetric, portfolio, general_integers),
    *(least_squares, polytope, pairs, disjunctions, quadratic_rows, cones, unbounded_ranges),
    *(binary_products, implied_ranges, epigraph, components, infeasible, unbounded),
]
