"""--solutions, --explain and inspect."""

import html
import itertools

from program import BUILD, SMALL, ProgramTest, parse_json

CONFLICT_LP = """minimize
 obj: x + y + z
subject to
 spare: x + z <= 9
 area: [ x * y ] >= 6
 budget: x + y <= 4
bounds
 0 <= x <= 10
 -10 <= y <= 10
 z <= 5
end
"""
CROSSED_LP = "minimize\n obj: a + b + c\nbounds\n 2 <= a <= 1\n 0.2 <= c <= 0.8\ngeneral\n c\nend\n"
SLOW_LP = """minimize
 obj: u + 1e-11 v + [ 2 u * v - 2 w ^ 2 ] / 2
subject to
 link: v - 1000000 on <= 0
 circle: [ u ^ 2 + t ^ 2 ] = 4
 ball: [ v ^ 2 + t ^ 2 ] <= 9
 single: fixed >= 1
bounds
 u free
 t <= 2
 w <= 1e7
 fixed = 3
binary
 on
end
"""


def members(result):
    return [(member["kind"], member["name"]) for member in result["conflict"]]


class Solutions(ProgramTest):
    def test_the_best_cuts_are_those_of_enumeration(self):
        cuts = sorted(map(SMALL.cut, itertools.product([0, 1], repeat=10)), reverse=True)
        for threads in ("1", "2"):
            result = self.solve("small.mc", "--solutions", "9", "--threads", threads)
            self.assertEqual((result["status"], result["solutions_proved"]), ("optimal", True))
            self.assertEqual([entry["objective"] for entry in result["solutions"]], cuts[:9])
            self.assertEqual([SMALL.cut(entry["x"]) for entry in result["solutions"]], cuts[:9])
            self.assertEqual(len({tuple(entry["x"]) for entry in result["solutions"]}), 9)
        text = self.run_program("solve", "small.mc", "--solutions=2").stdout
        self.assertIn("solutions   2, proved to be the best\n\nsolution    2\n", text)

    def test_a_continuous_model_has_one(self):
        result = self.solve("small.lp", "--solutions", "3")
        self.assertEqual(result["solutions"], [{key: result[key] for key in ("objective", "x")}])
        self.assertTrue(result["solutions_proved"])

    def test_a_limit_leaves_the_list_unproved(self):
        for name, value in [("hard.mc", "1"), ("small.mc", "20")]:
            result = self.solve(name, "--solutions", "500", "--node-limit", value)
            self.assertEqual((result["status"], result["solutions_proved"]), ("node_limit", False))
            self.assertLessEqual(result["nodes"], int(value))
            self.assertEqual(result["solutions"][0]["x"], result["x"])

    def test_the_certificate_holds_and_covers_only_the_best(self):
        done = self.run_program("solve", "small.mc", "--solutions=3", "--certificate=proof")
        self.assertIn("the certificate covers only the best point", done.stderr)
        self.run_program("small.mc", "proof", program=BUILD / "quadbound-check")

    def test_what_cannot_work_is_refused(self):
        self.assert_refused("solutions must be", "solve", "small.mc", "--solutions=0")
        self.assert_refused("checkpoint", "solve", "small.mc", "--solutions=2", "--checkpoint=c")
        self.assert_refused("unknown flag", "bound", "small.mc", "--solutions=2")
        self.assert_refused("one point", "stub", "-AMPL", "solutions=2")


class Conflicts(ProgramTest):
    def test_rows_and_bounds_are_named_everywhere(self):
        self.write("m.lp", CONFLICT_LP)
        result = self.solve("m.lp", "--explain", "--report=r.html")
        expected = [("row", "area"), ("row", "budget"), ("lower_bound", "x")]
        self.assertEqual((members(result), result["conflict_minimal"]), (expected, True))
        self.assertIn("<bdi>budget</bdi><span>row", self.read("r.html"))
        self.assertIn("  lower_bound x\n", self.run_program("solve", "m.lp", "--explain").stdout)
        self.assertNotIn("conflict", self.solve("m.lp"))
        self.assertIsNone(self.solve("small.lp", "--explain")["conflict"])

    def test_a_limit_leaves_a_conflict_that_is_not_minimal(self):
        self.write("m.lp", CONFLICT_LP)
        nodes = self.solve("m.lp", "--threads=1")["nodes"]
        result = self.solve("m.lp", "--threads=1", "--explain", f"--node-limit={nodes}")
        self.assertEqual((result["status"], result["conflict_minimal"]), ("infeasible", False))
        self.assertLess({("row", "area"), ("row", "budget")}, set(members(result)))

    def test_crossed_bounds_are_always_named(self):
        self.write("m.lp", CROSSED_LP)
        crossed = [(kind, name) for name in "ac" for kind in ("lower_bound", "upper_bound")]
        for flags, expected in [([], (crossed, False)), (["--explain"], (crossed[:2], True))]:
            result = self.solve("m.lp", *flags)
            self.assertEqual((members(result), result["conflict_minimal"]), expected)


class Inspection(ProgramTest):
    def inspect(self, text):
        return parse_json(self.run_program("inspect", "-", "--json", input=text).stdout)

    def test_facts_and_advice(self):
        found = self.inspect(SLOW_LP)
        expected = {
            "variables": 6,
            "binary_variables": 1,
            "rows": 4,
            "quadratic_rows": 2,
            "nonconvex_rows": 1,
            "objective_linear_min": 1e-11,
            "row_coefficient_max": 1e6,
            "convexity": "nonconvex",
            "structure": "a model with quadratic rows",
        }
        self.assertEqual({key: found[key] for key in expected}, expected)
        self.assertGreaterEqual(found["removed_variables"], 1)
        self.assertEqual(
            [tip["topic"] for tip in found["advice"]],
            ["unbounded-variables", "wide-bounds", "big-m", "scaling", "quadratic-equalities"],
        )

    def test_curvature(self):
        squares = "a ^ 2 + b ^ 2 + c ^ 2"
        for sense, terms, curvature, convexity, topics in [
            ("min", f"{squares} + 2 a * b + 2 a * c + 2 b * c", "convex", "convex", []),
            ("max", f"{squares} + a * b", "convex", "nonconvex", []),
            ("max", "- a ^ 2 - b ^ 2", "concave", "convex", []),
            (
                "min",
                f"{squares} - 1.2 a * b - 1.2 a * c - 1.2 b * c",
                "indefinite",
                "nonconvex",
                [],
            ),
            ("min", f"{squares} + 2.0001 a * b", "indefinite", "nonconvex", ["nearly-convex"]),
        ]:
            bounds = "bounds\n a <= 1\n b <= 1\n c <= 1\nend\n"
            found = self.inspect(f"{sense}\n obj: c + [ {terms} ] / 2\n{bounds}")
            self.assertEqual(found["objective_curvature"], curvature, terms)
            self.assertEqual(found["convexity"], convexity, terms)
            self.assertEqual([tip["topic"] for tip in found["advice"]], topics, terms)

    def test_a_stopped_search_gives_the_same_advice(self):
        (tip,) = parse_json(self.run_program("inspect", "hard.mc", "--json").stdout)["advice"]
        log = self.run_program("solve", "hard.mc", "--time-limit=0", "--report=r.html").stderr
        text = self.run_program("inspect", "hard.mc").stdout
        for place in (log, text, html.unescape(self.read("r.html"))):
            self.assertIn(tip["finding"], place)
            self.assertIn(tip["cure"], place)
