"""Compares the checker in Python with quadbound-check, and both with a brute force.

The specification lets a checker fail to prove a valid step. So on a changed certificate the two may
differ, but only if the one that rejects says that a lower bound fell short or a limit was met.
Such cases are counted, and must be rare. On what the solver writes they must not occur.

QB_ROUNDS multiplies the number of seeds, for a longer run.
"""

import copy
import gzip
import math
import os
import random
import re
import subprocess
import sys
from collections import Counter
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from mutations import mutant, with_claim
from small_models import CLASSES
from test_steps import CASES, CHECKER, HERE, FolderTest, lines

SOURCES = HERE.parents[1] / "src" / "python"
sys.path.insert(0, str(SOURCES))
from quadbound_verify import RejectedError, UnprovedError, UnreadableError, verify  # noqa: E402

SOLVER = CHECKER.with_name("quadbound")
ROUNDS = int(os.environ.get("QB_ROUNDS", "1"))
# Each class is solved once in each way, so that the steps of the weaker bounds occur too.
SETTINGS = [[], ["--disable", "enumeration,heuristics"], ["--disable", "presolve,sdp,low-rank"]]
# How quadbound-check words the entries of the specification's "What it fails to prove"
FIRST_GIVES_UP = re.compile(
    "falls short|does not show that no point is left|not convex enough|not clearly convex"
    "|unbounded variable"
)
# Edits of the stored cases that leave them valid: only quadbound-check's method fails on them.
VALID_EDITS = {
    "p 0 1 1; p 2 3 1 => p 0 1 1p-2; p 2 3 1p-2 :: not convex enough",
    "factored -11p-3 => factored -5p-2 :: not convex enough",
    "exclude 1 0 => exclude 0 1 :: falls short",
    "model: -1 <= x <= 3 => x free :: unbounded variable",
}
FOREIGN_LINES = sorted({line for _, text, _ in CASES.values() for line in text.splitlines()[2:]})


def second_checker(model, certificate):
    """Its verdict, or its error."""
    try:
        return verify(model.encode(), certificate.encode())
    except (RejectedError, UnreadableError) as error:
        return error


@cache
def solved():
    """A title, a model, its LP text and its certificate, for each class, setting and round."""
    runs = []
    with TemporaryDirectory() as folder:

        def run(*arguments):
            subprocess.run([SOLVER, *arguments], cwd=folder, check=True, capture_output=True)

        for make in CLASSES:
            for seed in range(len(SETTINGS) * ROUNDS):
                model, path = make(random.Random(seed)), Path(folder, "m.lp")
                path.write_text(model.lp())
                if seed % 2:
                    run("convert", path, "converted.lp")
                    path = Path(folder, "converted.lp")
                flags = ["--threads", "1", "--node-limit", "10", *SETTINGS[seed % len(SETTINGS)]]
                run("solve", path, "--certificate", "c", *flags)
                certificate = Path(folder, "c").read_text()
                runs.append((f"{make.__name__} {seed}", model, path.read_text(), certificate))
    return runs


def changed_model(model, draw):
    """A copy with a better objective or a wider row, of which the old claim may be false."""
    model = copy.deepcopy(model)
    vars(model).pop("least_found", None)
    if model.rows and draw.random() < 0.5:
        i = draw.randrange(len(model.rows))
        row, lower, upper = model.rows[i]
        model.rows[i] = row, lower - draw.randint(0, 2), upper + draw.randint(0, 2)
    else:
        model.objective[draw.choice(sorted(model.objective))] += 2 if model.maximise else -2
    return model


class AgreementTest(FolderTest):
    def setUp(self):
        super().setUp()
        self.outcomes = Counter()

    def compare(self, model, certificate):
        """Returns both verdicts, with None for a checker that does not accept."""
        (code, first), second = self.check(model, certificate), second_checker(model, certificate)
        accepts = not isinstance(second, Exception)
        details = f"\n{first}\n{second!r}\n{model}\n{certificate[:2000]}"
        if code == 0 and accepts:
            self.assertEqual((first["status"], first["nodes"]), (second.status, second.nodes))
            for key in "objective", "violation":
                exact = getattr(second, key)
                self.assertEqual(first[key] is None, exact is None, details)
                self.assertTrue(math.isclose(first[key] or 0, exact or 0, rel_tol=1e-15), details)
        elif code == 0:
            self.assertIsInstance(second, UnprovedError, details)
        elif accepts:
            self.assertRegex(first["reason"], FIRST_GIVES_UP, details)
        else:
            self.assertEqual(code, 2 if isinstance(second, UnreadableError) else 1, details)
        self.outcomes[
            "differ" if (code == 0) != accepts else "accept" if accepts else "reject"
        ] += 1
        return first if code == 0 else None, second if accepts else None

    def assert_not_refuted(self, model, text, certificate):
        """No bound that either proves may pass a point that the brute force has found."""
        first, second = self.compare(text, certificate)
        if not (first or second) or model.least_found == math.inf:
            return
        sign, best = -1 if model.maximise else 1, model.least_found
        if second:
            self.assertLessEqual(sign * second.bound, best, certificate)
        if first and first["uncapped_bound"] is not None:
            self.assertLessEqual(sign * first["uncapped_bound"], best, certificate)
        elif first:  # null is either infinity
            self.assertEqual(self.check(text, with_claim(certificate, "infeasible 0"))[0], 1)

    def assert_mostly_agreed(self):
        total = sum(self.outcomes.values())
        self.assertLess(self.outcomes["differ"], 0.02 * total, self.outcomes)
        self.assertGreater(self.outcomes["accept"], 0.1 * total, self.outcomes)
        self.assertGreater(self.outcomes["reject"], 0.1 * total, self.outcomes)

    def test_both_accept_what_the_solver_writes(self):
        statuses = set()
        for title, model, text, certificate in solved():
            with self.subTest(title):
                first, second = self.compare(text, certificate)
                self.assertTrue(first and second, second_checker(text, certificate))
                statuses.add(second.status)
                self.assert_not_refuted(model, text, certificate)
        self.assertLessEqual({"optimal", "infeasible", "unbounded"}, statuses)

    def test_neither_accepts_a_bound_just_past_a_point(self):
        for title, model, text, certificate in solved():
            if model.least_found < math.inf:
                with self.subTest(title):
                    bound = (int(model.least_found * 2**30) + 1) * (-1 if model.maximise else 1)
                    false = with_claim(certificate, f"stalled {bound}p-30")
                    self.assertEqual(self.compare(text, false), (None, None))

    def test_mutants_of_what_the_solver_writes(self):
        for title, model, text, certificate in solved():
            # With a claim that says nothing, a mutant that only weakens a bound is still valid.
            steps = with_claim(certificate, "stalled " + ("inf" if model.maximise else "-inf"))
            draw = random.Random(title)
            with self.subTest(title):
                for _ in range(4):
                    self.assert_not_refuted(model, text, mutant(steps, draw, FOREIGN_LINES))
                self.assert_not_refuted(model, text, mutant(certificate, draw, FOREIGN_LINES))
                other = changed_model(model, draw)
                self.assert_not_refuted(other, other.lp(), steps)
        self.assert_mostly_agreed()

    def test_mutants_of_the_stored_cases(self):
        for title, (model, certificate, _) in CASES.items():
            draw = random.Random(title)
            for seed in range(8 * ROUNDS):
                with self.subTest(title, seed=seed):
                    self.compare(model, mutant(certificate, draw, FOREIGN_LINES))
        self.assert_mostly_agreed()

    def test_both_accept_the_stored_cases(self):
        for title, (model, certificate, _) in CASES.items():
            with self.subTest(title):
                verdicts = self.compare(model, certificate)
                self.assertTrue(all(verdicts), second_checker(model, certificate))

    def test_the_wrong_uses_are_rejected(self):
        """test_steps.py asks the same of quadbound-check."""
        for title, (model, certificate, edits) in CASES.items():
            for edit in edits.splitlines():
                change = edit.rsplit(" :: ", 1)[0]
                old, new = map(lines, change.removeprefix("model: ").split(" => "))
                texts = [model, certificate]
                which = 0 if change.startswith("model: ") else 1
                texts[which] = texts[which].replace(old, new, 1)
                with self.subTest(title, edit=edit):
                    verdict = second_checker(*texts)
                    self.assertEqual(isinstance(verdict, RejectedError), edit not in VALID_EDITS)

    def test_a_shifted_variable_cannot_become_an_integer(self):
        model = "Minimize; y; Subject To; y - x = 0; Bounds; x = 1; y <= 2; General; x; End;"
        proof = (
            "quadbound-certificate 4; model 2 1 min; shift 0 0 2; whole 0 0; rebuild;"
            "node 0; split 1 0 0; node 1; leaf; node 2; leaf; claim infeasible inf;"
        )
        self.assertEqual(self.compare(lines(model), lines(proof)), (None, None))

    def test_both_accept_the_samples_of_each_version(self):
        for path in sorted(HERE.glob("version*/*.cert.gz")):
            model = Path(str(path).replace(".cert.gz", ".lp")).read_text()
            with self.subTest(path.name):
                self.assertTrue(
                    all(self.compare(model, gzip.decompress(path.read_bytes()).decode()))
                )
