"""Least squares with fewer samples than unbounded variables, which round to an indefinite form."""

import itertools
import random

from program import BUILD, ProgramTest, parse_json


def fit(n, samples, seed, rows="", more="", cost=""):
    """A model whose least value is 0 but for `cost`, and its residual at a point."""
    chance = random.Random(seed)
    lines = [[chance.gauss(0, 1) for _ in range(n + 1)] for _ in range(samples)]

    def gram(i, j):
        return sum(line[i] * line[j] for line in lines)

    linear = " ".join(f"{-2 * gram(j, n):+.17g} x{j}" for j in range(n))
    pairs = itertools.combinations_with_replacement(range(n), 2)
    products = "\n".join(f"{(2 + 2 * (i < j)) * gram(i, j):+.17g} x{i} * x{j}" for i, j in pairs)
    bounds = "".join(f" x{j} free\n" for j in range(n))
    text = f"minimize\n {linear} {cost} + [ {products} ] / 2 {gram(n, n):+.17g}\n"

    def residual(x):
        return sum((sum(line[j] * x[j] for j in range(n)) - line[n]) ** 2 for line in lines)

    return f"{text}subject to\n{rows}\nbounds\n{bounds}{more}\nend\n", residual


class Singular(ProgramTest):
    def assert_minimised(self, text, residual, least=0):
        self.write("fit.lp", text)
        done = self.run_program("solve", "fit.lp", "--json", "--certificate", "proof")
        result = parse_json(done.stdout)
        self.assertEqual(result["status"], "stalled")
        self.assertEqual(done.stderr.count("singular to within the rounding"), 1)
        self.assertIn("finite bounds", done.stderr)
        self.assertAlmostEqual(result["objective"], least, 7)
        self.assertLess(residual(result["x"]), 1e-7)
        self.assertLess(max(map(abs, result["x"])), 10)
        self.run_program("fit.lp", "proof", program=BUILD / "quadbound-check")

    def test_the_minimiser_does_not_drift(self):
        for n, samples in (10, 3), (30, 12), (90, 40):
            with self.subTest(n):
                self.assert_minimised(*fit(n, samples, n))

    def test_with_rows(self):
        for rows in "x0 + x1 + x2 = 1\n x3 - x4 >= 2", "[ x0 ^2 + x1 ^2 ] <= 1":
            with self.subTest(rows):
                self.assert_minimised(*fit(16, 5, 1, rows))

    def test_with_integers_and_switches(self):
        rows = "x0 - k = 0\n 2 k <= 7\n a + b = 1\n a = 0 -> x1 = 0\n b = 0 -> x2 = 0"
        model = fit(16, 5, 2, rows, "generals\n k\nbinaries\n a b", "- k + 2 a + b")
        self.assert_minimised(*model, least=-2)

    def test_a_cost_along_the_null_space_is_not_passed_off_as_minimised(self):
        self.write("fit.lp", fit(10, 3, 3, "x0 - y = 0", " y free", "+ y")[0])
        done = self.run_program("solve", "fit.lp", "--json")
        if parse_json(done.stdout)["status"] != "unbounded":
            self.assertIn("seems to be unbounded", done.stderr)
