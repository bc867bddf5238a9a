"""The checker's verdict, and its first fault, do not depend on the number of threads."""

import json
import random
import re
import subprocess

from test_steps import CHECKER, HEADER, FolderTest, lines

SOLVER = CHECKER.with_name("quadbound")
# More than are deferred at a time.
VISITS = 10000


class ThreadTest(FolderTest):
    def verdict(self, model, certificate):
        (self.folder / "c").write_text(certificate)
        runs = [self.run_checker(model, "c", "--json", "--threads", n) for n in ("1", "2", "5")]
        self.assertEqual(len({(run.returncode, run.stdout, run.stderr) for run in runs}), 1, runs)
        return json.loads(runs[0].stdout)

    def chain(self, visits):
        """Minimises x. Node k + 1 is node k with x above k, and the visits bound the rest."""
        (self.folder / "m.lp").write_text(f"Minimize\nx\nBounds\nx <= {2 * VISITS}\nEnd\n")
        steps = "".join(f"node {k}; {visit}; " for k, visit in enumerate(visits))
        last = f"node {len(visits)}; leaf; claim stalled 0;"
        return self.verdict("m.lp", HEADER + lines(f"model 1 0 min; {steps}{last}"))

    def test_a_bound_is_inherited_from_far_back(self):
        weak = [f"lemma 1; p 0 -1 2; level 0; bound; defer {k + 1}" for k in range(VISITS)]
        self.assertIn("falls short", self.chain(weak)["reason"])
        for k in 0, VISITS // 2, VISITS - 1:
            visits = [*weak[:k], f"lemma 1; level 0; bound; defer {k + 1}", *weak[k + 1 :]]
            self.assertEqual(self.chain(visits)["bound"], 0)

    def test_the_first_fault_is_reported(self):
        visits = [f"lemma 1; p 0 -1 1; level 0; bound; defer {k + 1}" for k in range(VISITS)]
        for k, fault, reason in [
            (9001, "defer x", "a node is malformed"),
            (9000, "lemma 0; level 0; bound; defer 9001", "the lemma has weight 0"),
            (8999, "lemma 1; p 0 -1 -1; leaf", "a multiplier is negative"),
            (17, "lemma 1;# a comment; p 0 -1 -1; level 0", "a multiplier is negative"),
            (16, "lemma 0; level 0; exclude 0 1; defer 17", "the lemma has weight 0"),
        ]:
            visits[k] = fault
            self.assertIn(f"node {k}: {reason}", self.chain(visits)["reason"])

    def test_changed_proofs_of_the_solver(self):
        rng = random.Random(1)
        for kind, size in ("qmkp", "40"), ("stqp", "25"):
            for command in (
                ["generate", kind, "--n", size, "-o", "m.lp"],
                ["solve", "m.lp", "--node-limit", "40", "--threads", "1", "--certificate", "p"],
            ):
                subprocess.run([SOLVER, *command], cwd=self.folder, capture_output=True, check=True)
            proof = (self.folder / "p").read_text().splitlines(keepends=True)
            self.assertTrue(self.verdict("m.lp", "".join(proof))["valid"])
            places = [k for k, line in enumerate(proof) if re.match("lemma|exclude|bound|p ", line)]
            reasons = set()
            for _ in range(15):
                changed = proof.copy()
                for k in rng.sample(places, 3):
                    head, _, last = proof[k].rpartition(" ")
                    changed[k] = rng.choice(["", f"{head} -{last}", f"# comment\n{proof[k]}"])
                reasons.add(self.verdict("m.lp", "".join(changed)).get("reason"))
            self.assertGreater(len(reasons), 3)
