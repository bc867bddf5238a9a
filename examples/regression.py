"""Best-subset regression: the least squared error with at most k nonzero coefficients.

The unknowns are the coefficients b, followed by the binaries z that say which may be nonzero.
Indicator rows tie them together, so no limit on the coefficients has to be guessed.
"""

import argparse

import numpy as np
import quadbound

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--n", type=int, default=20, help="features")
parser.add_argument("--k", type=int, default=4, help="the most that may be used")
parser.add_argument("--seed", type=int, default=1)
args = parser.parse_args()
n = args.n

# Correlated features, of which k make the response.
rng = np.random.default_rng(args.seed)
features = rng.normal(size=(5 * n, n)) + rng.normal(size=(5 * n, 1))
planted = np.sort(rng.choice(n, args.k, replace=False))
response = features[:, planted] @ rng.choice([-1, 1], args.k) + rng.normal(size=5 * n)

# |Xb - y|^2 = b'(2 X'X)b / 2 - 2 y'Xb + y'y
unit = np.eye(2 * n)
result = quadbound.solve_qp(
    np.pad(2 * features.T @ features, (0, n)),
    np.pad(-2 * response @ features, (0, n)),
    constant=response @ response,
    A_ub=[0] * n + [1] * n,
    b_ub=args.k,
    indicator_rows=[quadbound.IndicatorRow(n + j, 0, unit[j], 0, 0) for j in range(n)],
    lb=[-np.inf] * n + [0] * n,
    ub=[np.inf] * n + [1] * n,
    integer=[False] * n + [True] * n,
    time_limit=60,
)

coefficients = result.x[:n]
print(f"{result.status}: squared error {result.objective:.2f}, and none below {result.bound:.2f}")
for j in np.flatnonzero(coefficients):
    print(f"feature {j}: {coefficients[j]:+.2f}")
print("the data were made from features", *planted)
