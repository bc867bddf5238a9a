"""Reworded models are searched as their plain forms, and every feature works through presolve."""

import random
import re

import wordings
from program import BUILD, ProgramTest, parse_json

SEEDS = 8
# What the log calls each model, and how it is made.
MODELS = {
    "a quadratic knapsack": lambda chance: wordings.knapsacks(30, 1, chance),
    "a box QP": lambda chance: wordings.box(15, chance),
    "a QUBO": lambda chance: wordings.max_cut(24, chance),
    "an assignment": lambda chance: wordings.assignment(5, chance),
}
SUMMARY = re.compile(
    r"presolve removed (\d+) of (\d+) variables and \d+ of \d+ rows, and found (.*)"
)
UNBOUNDED = """minimize
 obj: [ - 2 copy ^ 2 ] / 2
subject to
 c: copy - x = 0
 d: x + slack - y = 3
bounds
 copy free
end
"""
RESIDUALS = """minimize
 obj: s + t + 0.5 a + 0.5 b
subject to
 first: s + 0.6 x + 0.2 y - [ 0.09 x ^ 2 + 0.06 x * y + 0.01 y ^ 2 ] = 1
 second: t + 1.4 x - 0.4 y - [ 0.49 x ^ 2 - 0.28 x * y + 0.04 y ^ 2 ] = 1
 x_on: x - 100 a <= 0
 y_on: y - 100 b <= 0
bounds
 s free
 t free
binary
 a b
end
"""


class PresolveTest(ProgramTest):
    def write_tree(self):
        """Writes a model that needs a tree, and returns its plain form's optimum."""
        model = wordings.knapsacks(40, 8, random.Random(1))
        self.write("plain.lp", model.text())
        for wording in wordings.WORDINGS:
            wording(model, random.Random(1))
        self.write("tree.lp", model.text())
        return self.solve("plain.lp")["objective"]

    def assert_proved(self, result, model, optimum):
        self.assertEqual(result["status"], "optimal")
        self.assertAlmostEqual(result["objective"], optimum, delta=2e-6 * abs(optimum))
        self.run_program(model, "proof", program=BUILD / "quadbound-check")

    def test_mixed_wordings_give_the_plain_model_back(self):
        for structure, make in MODELS.items():
            for seed in range(SEEDS):
                model = make(random.Random(seed))
                size = len(model.variables)
                optimum = self.solve(self.write("plain.lp", model.text()))["objective"]
                with self.subTest(structure, seed=seed, wordings=wordings.reword(model, seed)):
                    self.write("m.lp", model.text())
                    done = self.run_program("solve", "m.lp", "--json", "--certificate=proof")
                    self.assert_proved(parse_json(done.stdout), "m.lp", optimum)
                    removed, variables, found = SUMMARY.search(done.stderr).groups()
                    self.assertLessEqual(int(variables) - int(removed), size)
                    self.assertIn(structure, found)

    def test_a_search_is_resumed_with_its_own_presolve(self):
        optimum = self.write_tree()
        saved = ("tree.lp", "--checkpoint=saved", "--resume=saved", "--certificate=proof")
        self.assertEqual(self.solve(*saved, "--node-limit=3")["status"], "node_limit")
        self.assert_proved(self.solve(*saved, "--disable=presolve"), "tree.lp", optimum)

    def test_a_solution_file_is_a_start(self):
        optimum = self.write_tree()
        self.solve("tree.lp", "--solution=best")
        flags = ("--start=best", "--node-limit=1", "--disable=heuristics")
        done = self.run_program("solve", "tree.lp", "--json", *flags)
        self.assertNotIn("warning", done.stderr)
        self.assertAlmostEqual(parse_json(done.stdout)["objective"], optimum, delta=1e-6)

    def test_the_bound_is_that_of_the_plain_model(self):
        model = wordings.box(15, random.Random(1))
        bounds = []
        for wording in (wordings.copies, wordings.bounds_as_rows, None):
            self.write("m.lp", model.text())
            done = self.run_program("bound", "m.lp", "--json", "--certificate=proof")
            bounds.append(parse_json(done.stdout)["bound"])
            self.run_program("m.lp", "proof", program=BUILD / "quadbound-check")
            if wording:
                wording(model, random.Random(1))
        self.assertAlmostEqual(min(bounds), max(bounds), delta=1e-5 * abs(bounds[0]))

    def test_a_ray_is_one_of_the_model_as_read(self):
        self.write("m.lp", UNBOUNDED)
        self.assertEqual(self.solve("m.lp", "--certificate=proof")["status"], "unbounded")
        self.run_program("m.lp", "proof", program=BUILD / "quadbound-check")

    def test_rounding_over_a_huge_range_does_not_keep_the_gap_open(self):
        model = wordings.Model({"x": (0.1, 2.0**50, False)}, {("x", "x"): 0.3, ("x",): -0.7})
        self.write("m.lp", model.text())
        self.assert_proved(self.solve("m.lp", "--certificate=proof"), "m.lp", -0.49 / 1.2)

    def test_squared_residuals_in_rows_of_their_own_move_into_the_objective(self):
        # s = (0.3 x + 0.1 y - 1)^2 and t = (0.7 x - 0.2 y - 1)^2. Only x is worth its switch.
        self.write("m.lp", RESIDUALS)
        done = self.run_program("solve", "m.lp", "--json", "--certificate=proof")
        self.assert_proved(parse_json(done.stdout), "m.lp", 2 - 1 / 0.58 + 0.5)
        self.assertNotIn("quadratic rows", done.stderr)
