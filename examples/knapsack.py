"""Which projects to fund, when some pairs are worth more together: a quadratic knapsack.

It lists the three best choices, as the runners-up show how much the decision matters.
"""

import argparse

import numpy as np
import quadbound

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--n", type=int, default=40, help="projects")
parser.add_argument("--seed", type=int, default=1)
args = parser.parse_args()
n = args.n

# The diagonal holds each project's own worth. Every entry counts once, so a pair's stands above it.
rng = np.random.default_rng(args.seed)
bonuses = np.triu(rng.integers(1, 30, (n, n)) * (rng.random((n, n)) < 0.3), 1)
worth = np.diag(rng.integers(10, 100, n)) + bonuses
costs = rng.integers(10, 50, n)
budget = costs.sum() // 4

result = quadbound.solve_knapsack(worth, costs, budget, solutions=3, time_limit=60)

print(f"{result.status}: the best choices for a budget of {budget}")
for choice in result.solutions:
    funded = np.flatnonzero(choice.x)
    print(f"worth {choice.objective:.0f}, cost {costs[funded].sum()}, projects", *funded)
