"""Where to put the departments of a floor, for the least walking: a quadratic assignment."""

import argparse

import numpy as np
import quadbound

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--rows", type=int, default=3, help="rows of rooms")
parser.add_argument("--columns", type=int, default=4)
parser.add_argument("--seed", type=int, default=1)
parser.add_argument("--plot", metavar="FILE", help="draws the floor; needs matplotlib")
args = parser.parse_args()
n = args.rows * args.columns

# Each pair's trips are counted once. People walk along the corridors, not diagonally.
rng = np.random.default_rng(args.seed)
trips = np.triu(rng.integers(1, 20, (n, n)) * (rng.random((n, n)) < 0.3), 1)
rooms = np.array([(x, y) for y in range(args.rows) for x in range(args.columns)])
distance = np.abs(rooms[:, None] - rooms).sum(axis=2)

result = quadbound.solve_qap(trips, distance, time_limit=60)

# The permutation gives each department's room, and its inverse each room's department.
in_order = (trips * distance).sum()
print(f"{result.status}: a distance of {result.objective:.0f}, against {in_order} in number order")
print(np.argsort(result.permutation).reshape(args.rows, args.columns))

if args.plot:
    from matplotlib.figure import Figure
    from matplotlib.patches import FancyArrowPatch

    figure = Figure(figsize=(8, 3.2), layout="constrained")
    plans = {
        f"In number order: {in_order}": rooms,
        f"Best: {result.objective:.0f}": rooms[result.permutation],
    }
    for axes, (title, place) in zip(figure.subplots(1, 2), plans.items()):
        for i, k in np.argwhere(trips):
            # Curved, so that a long walk does not hide behind the rooms that it passes.
            style = {"arrowstyle": "-", "connectionstyle": "arc3,rad=0.2", "color": "C0"}
            axes.add_patch(FancyArrowPatch(place[i], place[k], lw=trips[i, k] / 4, **style))
        for i in range(n):
            axes.text(*place[i], i, ha="center", va="center", bbox={"facecolor": "white"})
        axes.set(title=title, xlim=(-0.4, args.columns - 0.6), ylim=(args.rows - 0.6, -0.4))
        axes.set_axis_off()
    figure.savefig(args.plot)
