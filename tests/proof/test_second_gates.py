"""Tries random steps on gates in the second checker. What it accepts must keep the optimum."""

import copy
import random
import unittest
from collections import Counter
from itertools import product

from small_models import INF, SmallModel
from test_second_checker import ROUNDS, RejectedError

from quadbound_verify.gates import Gates  # isort: skip
from quadbound_verify.lp import read_model  # isort: skip

RANGES = [(0, 2), (1, 2), (-1, 1), (-2, 0), (0, 1), (-2, -1)]
SIDES = [(0, 0), (-INF, 0), (0, INF), (-INF, 0), (0, INF), (-1, 1), (1, INF), (-INF, -1)]


def random_model(draw):
    """x0 is a binary that often switches x1. Whole data keep each move on the integers."""

    def polynomial():
        keys = [(0,), (1,), (2,), (0, 1), (0, 2), (1, 1), (1, 2), (0, 0)]
        chosen = draw.choices(keys, [3, 5, 2, 4, 2, 1, 0.3, 0.3], k=draw.randint(1, 3))
        return {key: draw.choice([-2, -1, 1, 2]) for key in chosen}

    def row():
        shapes = [{(1,): 1, (0, 2): -1}, {(1,): 1, (2,): -1, (0, 2): 1}, {(1,): 1, (0,): -2}]
        return draw.choice([*shapes, polynomial(), polynomial()]), *draw.choice(SIDES)

    bounds = [(0, 1), draw.choice(RANGES), draw.choice(RANGES)]
    model = SmallModel(bounds, polynomial(), range(draw.randint(1, 3)))
    model.rows = [row() for _ in range(draw.randint(1, 2))]
    model.semis = [j for j in (1, 2) if draw.random() < 0.4 / j]
    if draw.random() < 0.3:
        implied = {(draw.randint(1, 2),): 1}, *draw.choice(SIDES)
        model.indicators = [(0, draw.randint(0, 1), implied)]
    return model


def optimum(model):
    """Of a model of the second checker, over the integers."""
    axes = [
        {x for x in range(-2, 3) if lower <= x <= upper or (x == 0 and j in model.semicontinuous)}
        for j, (lower, upper) in enumerate(model.bounds)
    ]
    values = [INF]
    for x in product(*axes):
        rows = model.rows + [each.row for each in model.indicators if x[each.binary] == each.value]
        if all(row.holds_at(x) for row in rows):
            values.append(model.f.at(x))
    return min(values)


def random_steps(draw, rows):
    for _ in range(6):
        yield draw.choice(["link", "gate"]), (draw.choice([1, 1, 2]), 0, draw.randint(0, 1))
        j = draw.choice([1, 1, 2])
        yield draw.choice(["unfold", "compare", "release"]), (draw.randrange(rows), j)
        yield "switch", (j,)
    for i in range(-1, rows):
        yield "linearise", (i,)


class GatesTest(unittest.TestCase):
    def test_accepted_steps_keep_the_optimum(self):
        accepted = Counter()
        for seed in range(400 * ROUNDS):
            draw = random.Random(seed)
            text = random_model(draw).lp()
            gates = Gates(read_model(text.encode()))
            expected, steps = optimum(gates.model), []
            for keyword, fields in random_steps(draw, len(gates.model.rows)):
                trial = copy.copy(gates)
                trial.model, trial.gates = gates.model.copy(), dict(gates.gates)
                try:
                    getattr(trial, keyword)(*fields)
                except RejectedError:
                    continue
                gates = trial
                steps.append((keyword, fields))
                accepted[keyword] += 1
                self.assertEqual(optimum(gates.model), expected, f"{steps}\n{text}")
        self.assertEqual(len(accepted), 7, accepted)
