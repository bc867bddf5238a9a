"""The flag --disable, and the statistics of the parts."""

import re

from program import ROOT, ProgramTest, parse_json

STATISTICS = ["calls", "seconds", "work", "pruned", "raised", "tightened", "cuts", "points"]


class Parts(ProgramTest):
    def setUp(self):
        super().setUp()
        self.run_program("generate", "boxqp", "--n", "60", "--seed", "3", "-o", "box.in")
        self.run_program("generate", "qkp", "--n", "60", "-o", "knapsack.txt")

    def names(self):
        listing = self.run_program("solve", "--help").stdout.partition("\nParts")[2]
        return re.findall(r"(?m)^ +([a-z-]+)  ", listing)

    def test_the_help_the_manuals_and_the_result_have_the_same_names(self):
        names = self.names()
        self.assertLess({"presolve", "enumeration", "components", "symmetry", "obbt"}, set(names))
        self.assertEqual(len(names), len(set(names)))
        self.assertEqual(list(self.solve("small.lp")["statistics"]), names)
        self.assertEqual(self.run_program("--help").stdout.split("off:")[1].split(), names)
        manual = (ROOT / "docs/parts.md").read_text()
        for name in names + STATISTICS:
            self.assertIn(f"`{name}`", manual)

    def test_the_seconds_stay_within_the_whole_and_a_group_is_its_members(self):
        result = self.solve("box.in", "--threads", "1")
        parts = result["statistics"]
        self.assertEqual(list(parts["sdp"]), [*STATISTICS, "reductions"])
        self.assertGreater(parts["sdp"]["raised"] + parts["sdp"]["pruned"], 0)
        self.assertGreater(parts["heuristics"]["points"], 0)
        members = [part for name, part in parts.items() if name != "cuts"]
        self.assertEqual(parts["cuts"]["cuts"], sum(part["cuts"] for part in members))
        self.assertGreater(parts["cuts"]["cuts"], 0)
        for group in "cuts", "heuristics", "presolve":
            del parts[group]
        self.assertLessEqual(sum(part["seconds"] for part in parts.values()), result["seconds"])

    def test_a_part_that_is_off_is_not_called_and_the_optimum_stays(self):
        for file in "knapsack.txt", "small.mc":
            whole = self.solve(file)
            for name in self.names():
                result = self.solve(file, "--disable", name)
                self.assertEqual(result["status"], "optimal", name)
                self.assertEqual(result["objective"], whole["objective"], name)
                self.assertEqual(result["statistics"][name]["calls"], 0, name)

    def test_names_add_up_over_commas_and_flags(self):
        flags = "--disable", "count,low-rank", "--disable=multistart"
        usual, parts = (self.solve("knapsack.txt", *f)["statistics"] for f in ([], flags))
        for name in "count", "low-rank", "multistart":
            self.assertGreater(usual[name]["calls"], 0)
            self.assertEqual(parts[name]["calls"], 0)
        self.assertGreater(parts["count-fixing"]["calls"] + parts["sdp"]["calls"], 0)

    def test_a_bound_without_its_cuts_is_weaker(self):
        def bound(*flags):
            return parse_json(self.run_program("bound", "box.in", "--json", *flags).stdout)

        weak, strong = bound("--disable", "cuts"), bound()
        self.assertGreater(weak["bound"], strong["bound"] + 1)
        self.assertEqual(weak["statistics"]["rlt"]["calls"], 0)
        self.assertGreater(strong["statistics"]["rlt"]["cuts"], 0)

    def test_an_unknown_name_is_refused_with_the_known_ones(self):
        for names in "obt", "obbt,obt", "widening":
            mention = f"no part '{names.split(',')[-1]}'.* obbt, "
            self.assert_refused(mention, "solve", "small.lp", "--disable", names)
        self.assert_refused("--disable needs a value", "solve", "small.lp", "--disable")
