"""Two radio channels for transmitters that disturb their neighbours: a maximum cut.

Interference between different channels vanishes, so the heaviest cut leaves the least. The answer
is then verified by the checker, which does not trust the solver.
"""

import argparse
import itertools
import tempfile
from pathlib import Path

import numpy as np
import quadbound

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--n", type=int, default=50, help="transmitters")
parser.add_argument("--seed", type=int, default=1)
parser.add_argument("--plot", metavar="FILE", help="draws the channels; needs matplotlib")
args = parser.parse_args()
REACH = 30

# Interference falls with distance. A NetworkX graph would serve as well as this dict.
places = np.random.default_rng(args.seed).uniform(0, 100, (args.n, 2))
interference = {}
for u, v in itertools.combinations(range(args.n), 2):
    interference[u, v] = max(0, round(REACH - np.linalg.norm(places[u] - places[v])))

with tempfile.TemporaryDirectory() as folder:
    model, proof = Path(folder, "cut.lp"), Path(folder, "cut.cert")
    result = quadbound.solve_maxcut(
        interference, save_model=model, certificate=proof, time_limit=60
    )
    verdict = quadbound.check(model, proof)

channel = result.values
print(f"{result.status}: {result.objective:.0f} of {sum(interference.values())} units are avoided")
print("on the second channel:", *(u for u in channel if channel[u]))
print(f"checked: no plan avoids more than {verdict.bound:.0f}" if verdict else verdict.reason)

if args.plot:
    from matplotlib.figure import Figure

    figure = Figure(layout="constrained")
    axes = figure.add_subplot(aspect="equal", title="Channels, and the interference that is left")
    for (u, v), weight in interference.items():
        if weight and channel[u] == channel[v]:
            axes.plot(*places[[u, v]].T, color="grey", linewidth=weight / 8, zorder=0)
    axes.scatter(*places.T, c=[f"C{channel[u]:.0f}" for u in range(args.n)])
    figure.savefig(args.plot)
