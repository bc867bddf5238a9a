"""Solves with `quadbound` and checks with `quadbound-check`, as a user would."""

import csv
import gzip
import json
import re
import signal
import subprocess

from test_steps import CHECKER, HERE, FolderTest

SOLVER = CHECKER.with_name("quadbound")
CASES = HERE.parent / "cases"
SAMPLES = HERE / "version1"
# Of the sample "polytope" or its model: a pattern, its replacement, and the reason for rejection.
TAMPERINGS = {
    "raised bound": (r"^claim optimal .*", "claim optimal 3", r"node \d+: its bound"),
    "better objective": (r"^objective .*", "objective 0", "the point's objective is"),
    "missing leaf": (r"^node 9\n(?:.*\n)*?leaf\n", "", "node 9 has no finished visit"),
    "repeated leaf": (r"^node 9\n(?:.*\n)*?leaf\n", r"\g<0>\g<0>", "node 9 has been visited"),
    "negative multiplier": (r"^t 6 3 0 ", r"\g<0>-", "node 6: a multiplier is negative"),
    "invalid row": (r"^p 12 -1", "p 13 -1", "node 0: a term uses a side that is infinite"),
    "invalid bound": (r"^exclude 0 -1$", "exclude 0 0", "node 0: the lemma has weight 0"),
    "moved split point": (r"^(split 9 2 \d+)p-55", r"\1p-54", r"node \d+: "),
    "changed objective": (r"- 1 x2", "- 1.001 x2", "objective is|falls short"),
    "changed row": (r">= -7", ">= -8", "node 0: the lemma has weight 0"),
}


class CommandTest(FolderTest):
    def solve(self, model, *flags):
        command = [SOLVER, "solve", model, "--json", "--certificate", "c.gz", *flags]
        return subprocess.Popen(
            command, cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
        )

    def assert_certified(self, model, solver):
        """Waits for the solver, and returns the checker's verdict."""
        output, log = solver.communicate()
        self.assertEqual(solver.returncode, 0, log)
        result = json.loads(output)
        verdict = json.loads(self.run_checker(model, "c.gz", "--json").stdout)
        self.assertTrue(verdict["valid"], verdict)
        self.assertEqual(verdict["status"], result["status"])
        if result["gap"] is not None:
            self.assertLessEqual(verdict["gap"], result["gap"] + 1e-15)
        return verdict

    def test_the_examples_are_certified(self):
        for model in sorted((HERE.parents[1] / "instances").iterdir()):
            with self.subTest(model.name):
                verdict = self.assert_certified(model, self.solve(model))
                self.assertEqual(verdict["status"], "optimal")

    def test_the_cases_are_certified_with_their_listed_answers(self):
        with (CASES / "optima.tsv").open() as table:
            cases = list(csv.DictReader(table, delimiter="\t"))
        for case in cases:
            model = CASES / case["file"]
            if case["status"] == "error":
                continue
            with self.subTest(model.name):
                verdict = self.assert_certified(model, self.solve(model))
                self.assertEqual(verdict["status"], case["status"])
                if case["value"]:
                    self.assertAlmostEqual(verdict["bound"], float(case["value"]), delta=1e-4)

    def test_a_stopped_search_is_certified(self):
        generate = [SOLVER, "generate", "maxcut", "--size", "150", "--output", "hard.mc"]
        subprocess.run(generate, cwd=self.folder, check=True, capture_output=True)
        for flag, status in (
            ("--time-limit=0", "time_limit"),
            ("--time-limit=0.1", "time_limit"),
            ("--node-limit=2", "node_limit"),
        ):
            with self.subTest(flag):
                verdict = self.assert_certified("hard.mc", self.solve("hard.mc", flag))
                self.assertEqual(verdict["status"], status)
        solver = self.solve("hard.mc")
        next(line for line in solver.stderr if re.match(r" *\d+\.\d\d ", line))
        solver.send_signal(signal.SIGINT)
        self.assertEqual(self.assert_certified("hard.mc", solver)["status"], "interrupted")

    def test_the_samples_of_each_version_stay_valid(self):
        certificates = sorted(HERE.glob("version*/*.cert.gz"))
        self.assertTrue(certificates)
        for certificate in certificates:
            with self.subTest(certificate.name):
                run = self.run_checker(str(certificate).replace(".cert.gz", ".lp"), certificate)
                self.assertEqual(run.returncode, 0, run.stdout)

    def test_a_tampered_sample_is_rejected(self):
        model = (SAMPLES / "polytope.lp").read_text()
        certificate = gzip.decompress((SAMPLES / "polytope.cert.gz").read_bytes()).decode()
        for title, (old, new, reason) in TAMPERINGS.items():
            with self.subTest(title):
                texts = [
                    re.sub(old, new, text, count=1, flags=re.M) for text in (model, certificate)
                ]
                code, verdict = self.check(*texts)
                self.assertEqual(code, 1, verdict)
                self.assertRegex(verdict["reason"], reason)
