"""The least risky portfolio of a few assets, for each of several expected returns.

Each asset is left out, or gets between 5% and 60% of the budget. The unknowns are the shares x,
followed by the binaries z that say which assets are held.
"""

import argparse

import numpy as np
import quadbound

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--n", type=int, default=40, help="assets on offer")
parser.add_argument("--k", type=int, default=4, help="the most that may be held")
parser.add_argument("--seed", type=int, default=1)
parser.add_argument("--plot", metavar="FILE", help="draws the frontier; needs matplotlib")
args = parser.parse_args()
n = args.n
LEAST, MOST = 0.05, 0.6

# Yearly returns in percent, from three common factors and each asset's own noise.
rng = np.random.default_rng(args.seed)
loadings = rng.normal([8, 0, 0], 4, (n, 3))
covariance = loadings @ loadings.T + np.diag(rng.uniform(8, 20, n) ** 2)
risks = np.sqrt(np.diag(covariance))
returns = 0.4 * risks + rng.normal(0, 1.5, n)

eye, zeros, ones = np.eye(n), np.zeros(n), np.ones(n)
targets = np.linspace(returns.mean(), np.sort(returns)[-2], 5)
frontier = []
for target in targets:
    result = quadbound.solve_qp(
        np.pad(2 * covariance, (0, n)),  # solve_qp halves Q
        A_ub=np.block(
            [
                [eye, -MOST * eye],  # x <= MOST z
                [-eye, LEAST * eye],  # x >= LEAST z
                [zeros, ones],  # at most k assets
                [-returns, zeros],  # at least the target
            ]
        ),
        b_ub=[*zeros, *zeros, args.k, -target],
        A_eq=[*ones, *zeros],
        b_eq=1,
        lb=0,
        ub=1,
        integer=[False] * n + [True] * n,
        time_limit=60,
    )
    if result.x is None:
        raise SystemExit(f"{result.status}: no portfolio was found that returns {target:.1f}%")
    frontier.append(result)
    held = ", ".join(f"{x:.0%} in {i}" for i, x in enumerate(result.x[:n]) if x > 0)
    print(f"{result.status}: return {target:.1f}%, risk {result.objective**0.5:.1f}%, with {held}")

if args.plot:
    from matplotlib.figure import Figure

    figure = Figure(layout="constrained")
    axes = figure.add_subplot(xlabel="Standard deviation, %", ylabel="Expected return, %")
    axes.plot(risks, returns, ".", color="grey", label="One asset")
    axes.plot([r.objective**0.5 for r in frontier], targets, "o-", label=f"Best {args.k} assets")
    axes.legend()
    figure.savefig(args.plot)
