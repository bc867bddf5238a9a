"""The tutorial's commands and the programs under examples/, beside brute force."""

import contextlib
import doctest
import io
import itertools
import re
import runpy
import subprocess
import sys
from types import SimpleNamespace
from unittest import mock

import numpy as np
from scipy.optimize import linprog, minimize

from package import ROOT, PackageTest, points, quadbound

TUTORIAL = (ROOT / "docs/tutorial.md").read_text()


def blocks(language, page=TUTORIAL):
    return re.findall(rf"(?s)```{language}\n(.*?)```", page)


def best_blend(premium_price=15, least_premium=0, most_sweet=None):
    """The tutorial's question, as one LP for each sulfur content of the tank on a grid."""
    profits = []
    for sulfur in np.linspace(1, 3, 9):
        # The flows from the tank to regular and premium, and those of the medium crude.
        sweet = (3 - sulfur) / 2
        cost = 16 * sweet + 6 * (1 - sweet)
        rows = [
            ([sulfur - 2.5, 0, -0.5, 0], 0),
            ([0, sulfur - 1.5, 0, 0.5], 0),
            ([1, 0, 1, 0], 100),
            ([0, 1, 0, 1], 200),
            ([0, -1, 0, -1], -least_premium),
            ([sweet, sweet, 0, 0], most_sweet or 300),
        ]
        found = linprog([cost - 9, cost - premium_price, 1, 10 - premium_price], *zip(*rows))
        profits += [-found.fun] if found.success else []
    return max(profits, default=None)


class Tutorial(PackageTest):
    def setUp(self):
        super().setUp()
        (self.folder / "blend.lp").write_text(blocks("lp")[0])

    def test_the_commands_print_what_it_shows(self):
        steps = re.findall(r"(?m)^\$ (.*)\n((?:[^$].*\n)*)", "".join(blocks("console")))
        self.assertGreater(len(steps), 8)
        for command, shown in steps:
            line = re.sub("^python ", f"'{sys.executable}' ", command)
            run = subprocess.run(
                line, shell=True, cwd=self.folder, capture_output=True, text=True, check=False
            )
            message = f"{command}\n{run.stdout}{run.stderr}"
            self.assertEqual(run.returncode, int(shown.startswith("rejected")), message)
            same = doctest.OutputChecker().check_output(shown, run.stdout, doctest.ELLIPSIS)
            self.assertTrue(same, message)
        for file, price in ("blend.lp", 15), ("dearer.lp", 16):
            self.assert_optimum(quadbound.solve_file(self.folder / file), best_blend(price))
        self.assertIsNone(best_blend(least_premium=150, most_sweet=50))

    def test_its_python_prints_what_the_comments_say(self):
        (code,) = blocks("python")
        printed = subprocess.check_output([sys.executable, "-c", code], cwd=self.folder, text=True)
        self.assertEqual(printed.splitlines(), re.findall(r"(?m)^print\(.*  # (.*)$", code))


def run_example(name, *arguments):
    """The variables that the program leaves behind, and what it printed."""
    path = str(ROOT / f"examples/{name}.py")
    with mock.patch("sys.argv", [path, *map(str, arguments)]):
        with contextlib.redirect_stdout(io.StringIO()) as output:
            variables = runpy.run_path(path, run_name="__main__")
        return SimpleNamespace(**variables, printed=output.getvalue())


def subsets(n, k):
    return [list(s) for size in range(1, k + 1) for s in itertools.combinations(range(n), size)]


def least_variance(example, held, target):
    covariance = example.covariance[np.ix_(held, held)] / 100
    found = minimize(
        lambda x: x @ covariance @ x,
        np.ones(len(held)) / len(held),
        bounds=[(example.LEAST, example.MOST)] * len(held),
        constraints=[
            {"type": "eq", "fun": lambda x: x.sum() - 1},
            {"type": "ineq", "fun": lambda x: example.returns[held] @ x - target},
        ],
        options={"ftol": 1e-9, "maxiter": 20},
    )
    return 100 * found.fun if found.success else np.inf


class Examples(PackageTest):
    def test_each_prints_what_the_manual_shows(self):
        page = "".join(blocks("console", (ROOT / "docs/examples.md").read_text()))
        shown = dict(re.findall(r"(?m)^\$ python examples/(\w+)\.py\n((?:[^$].*\n)*)", page))
        self.assertEqual(set(shown), {path.stem for path in ROOT.glob("examples/*.py")})
        for name, text in shown.items():
            printed = run_example(name).printed
            same = doctest.OutputChecker().check_output(text, printed, doctest.ELLIPSIS)
            self.assertTrue(same, printed)

    def run_with_plot(self, name, *arguments):
        picture = self.folder / "plot.svg"
        example = run_example(name, *arguments, "--plot", picture)
        self.assertIn("</svg>", picture.read_text())
        return example

    def test_portfolio(self):
        example = self.run_with_plot("portfolio", "--n", 6, "--k", 3)
        for target, result in zip(example.targets, example.frontier):
            best = min(least_variance(example, held, target) for held in subsets(6, 3))
            self.assert_optimum(result, best)

    def test_regression(self):
        example = run_example("regression")
        x, y = example.features, example.response
        errors = (np.linalg.lstsq(x[:, used], y, rcond=None)[1][0] for used in subsets(20, 4))
        self.assert_optimum(example.result, min(errors))

    def test_knapsack(self):
        example = run_example("knapsack", "--n", 13)
        fitting = (x for x in points(13) if example.costs @ x <= example.budget)
        best = sorted((x @ example.worth @ x for x in fitting), reverse=True)
        self.assertEqual([choice.objective for choice in example.result.solutions], best[:3])

    def test_maxcut(self):
        example = self.run_with_plot("maxcut", "--n", 12)
        sides = np.array(list(points(12))).T
        cuts = sum(w * (sides[u] != sides[v]) for (u, v), w in example.interference.items())
        self.assert_optimum(example.result, cuts.max())
        self.assertEqual(example.verdict.bound, cuts.max())

    def test_layout(self):
        example = self.run_with_plot("layout", "--rows", 2, "--columns", 3)

        def walked(rooms):
            return (example.trips * example.distance[np.ix_(rooms, rooms)]).sum()

        best = min(map(walked, itertools.permutations(range(6))))
        self.assert_optimum(example.result, best)
        self.assertEqual(walked(example.result.permutation), best)

    def test_spin_glass(self):
        example = run_example("spin_glass", "--n", 12)
        spins = np.array(list(points(12, (-1, 1)))).T
        least = sum(w * spins[u] * spins[v] for (u, v), w in example.couplings.items()).min()
        self.assertEqual((example.energy, example.bound), (least, least))
