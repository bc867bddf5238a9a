"""Runs quadbound-check on the cases of steps.txt, and tests it as a command."""

import gzip
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
CHECKER = Path(os.environ.get("QB_BUILD", HERE.parents[1] / "build")).resolve() / "quadbound-check"
HEADER = "quadbound-certificate 1\n"


def lines(text):
    return text.replace("; ", "\n").replace(";", "\n")


def read_cases(path, version):
    cases = {}
    header = HEADER.replace("1", str(version))
    for case in path.read_text().split("\n== ")[1:]:
        title, body = case.split("\n", 1)
        model, certificate, edits = body.split("\n--\n")
        cases[title] = lines(model) + "\n", header + lines(certificate) + "\n", edits.strip()
    return cases


CASES = read_cases(HERE / "steps.txt", 1)
for later in sorted(HERE.glob("version*/*.txt")):
    CASES |= read_cases(later, int(later.parent.name.removeprefix("version")))


class FolderTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def run_checker(self, *arguments, **keywords):
        command = [CHECKER, *arguments]
        return subprocess.run(
            command, cwd=self.folder, capture_output=True, check=False, **keywords
        )

    def check(self, model, certificate, *flags):
        (self.folder / "m.lp").write_text(model)
        data = certificate if isinstance(certificate, bytes) else certificate.encode()
        (self.folder / "c").write_bytes(data)
        run = self.run_checker("m.lp", "c", "--json", "--threads", "1", *flags)
        threaded = self.run_checker("m.lp", "c", "--json", "--threads", "3", *flags)
        self.assertEqual(threaded.stdout, run.stdout)
        verdict = json.loads(run.stdout)
        self.assertEqual(verdict["valid"], run.returncode == 0)
        return run.returncode, verdict


class CheckerTest(FolderTest):
    def test_valid_cases_are_accepted(self):
        for title, (model, certificate, _) in CASES.items():
            with self.subTest(title):
                code, verdict = self.check(model, certificate)
                self.assertEqual(code, 0, verdict)
                self.assertEqual(verdict["status"], certificate.split()[-2])

    def test_edited_cases_are_rejected_for_their_reason(self):
        for title, (model, certificate, edits) in CASES.items():
            for edit in edits.splitlines():
                with self.subTest(title, edit=edit):
                    change, reason = edit.rsplit(" :: ", 1)
                    old, new = map(lines, change.removeprefix("model: ").split(" => "))
                    texts = [model, certificate]
                    which = 0 if change.startswith("model: ") else 1
                    self.assertIn(old, texts[which])
                    texts[which] = texts[which].replace(old, new, 1)
                    code, verdict = self.check(*texts)
                    self.assertEqual(code, 1, verdict)
                    self.assertIn(reason, verdict["reason"])

    def test_a_lemma_of_low_rank_bounds_its_box_and_its_parts(self):
        # (x0 + ... + x199 - 7)^2 + 3 (x0 - 0.25)^2 + SLOPE x1
        pairs = " ".join(f"+ 4 x{i} * x{j}" for i in range(200) for j in range(i))
        model = (
            f"Minimize\n49.1875 {' '.join(f'- 14 x{i}' for i in range(200))} - 1.5 x0 + SLOPE x1\n"
            f"+ [ 6 x0^2 {' '.join(f'+ 2 x{i}^2' for i in range(200))} {pairs} ] / 2\nBounds\n"
            + "".join(f"x{i} <= 1\n" for i in range(200))
            + "End\n"
        )
        for slope, steps, least, loss in [
            (0, "level -1p-30; bound", 0, 1e-6),
            (-1, "p 3 -1 1; level -1048577p-20; bound", -1, 1e-6),
            (-1, "level -100; bound", -1, 99),
            (0, "level -1p-30; exclude 1 3p-2; exclude 1 -1", 0, 1e-6),
            (0, "level 1; bound", 0, 1e-6),
        ]:
            with self.subTest(steps):
                proof = f"model 200 0 min; node 0; lemma 1; {steps}; leaf; claim stalled -inf;"
                _, verdict = self.check(model.replace("SLOPE", str(slope)), HEADER + lines(proof))
                self.assertTrue(least - loss <= verdict["bound"] <= least, verdict)

    def test_a_wide_box_costs_a_definite_objective_nothing(self):
        # 3 (x0 - 1)^2 + the sum of 3 (x[i] - x[i - 1])^2, too long to be eliminated exactly
        count = 40
        squares = " ".join(f"+ 12 x{i} ^ 2 - 12 x{i} * x{i + 1}" for i in range(count - 1))
        bounds = "".join(f"x{i} <= 1e7\n" for i in range(count))
        model = (
            f"Minimize\n3 - 6 x0 + [ {squares} + 6 x{count - 1} ^ 2 ] / 2\nBounds\n{bounds}End\n"
        )
        proof = (
            f"model {count} 0 min; node 0; lemma 1; level -1p-30; bound; leaf; claim stalled -1;"
        )
        _, verdict = self.check(model, HEADER + lines(proof))
        self.assertTrue(-(2**-30) <= verdict["bound"] <= 0, verdict)

    def test_the_verdict_holds_the_proved_figures(self):
        model, certificate, _ = CASES["gaps"]
        _, verdict = self.check(model, certificate.replace("optimal 100", "time_limit 200"))
        self.assertAlmostEqual(verdict.pop("gap"), 5 / 95, places=15)
        self.assertAlmostEqual(verdict.pop("relative_gap"), 5 / 95, places=15)
        expected = {"status": "time_limit", "objective": 95, "bound": 100, "violation": 0}
        expected |= {"uncapped_bound": 100, "within_tolerance": False}
        self.assertEqual(verdict, {"valid": True, "nodes": 1, **expected})
        _, verdict = self.check(*CASES["tolerance of rows"][:2])
        self.assertEqual((verdict["violation"], verdict["gap"]), (2**-10, 0))
        _, verdict = self.check(*CASES["crossing ranges"][:2])
        self.assertEqual([verdict[key] for key in ("objective", "bound", "gap")], [None] * 3)

    def test_printed_digits_are_rounded_outward(self):
        self.check(*CASES["numbers of any size"][:2])
        self.assertIn(b"bound      0.33333333333333331\n", self.run_checker("m.lp", "c").stdout)
        self.check(
            "Maximize\nx\nBounds\nx <= 0.3\nEnd\n",
            CASES["gaps"][1].split("x 0")[0] + "claim stalled 1\n",
        )
        self.assertIn(b"bound      0.29999999999999999\n", self.run_checker("m.lp", "c").stdout)

    def test_gzip_line_ends_and_standard_input(self):
        model, certificate, _ = CASES["product"]
        packed = gzip.compress(certificate.encode())
        self.assertEqual(self.check(model, packed)[0], 0)
        self.assertEqual(self.check(model, certificate.replace("\n", "\r\n"))[0], 0)
        self.assertEqual(self.run_checker("m.lp", "-", input=packed).returncode, 0)
        run = self.run_checker("--format", "lp", "-", "c", input=model.encode())
        self.assertEqual(run.returncode, 0)

    def test_no_truncated_or_damaged_file_is_accepted(self):
        model, certificate, _ = CASES["gaps"]
        packed = gzip.compress(certificate.encode())
        for data in certificate.encode(), packed:
            for size in range(len(data)):
                self.assertIn(self.check(model, data[:size])[0], (1, 2), size)
        wrong_sum = packed[:-8] + bytes([packed[-8] ^ 1]) + packed[-7:]
        self.assertIn(self.check(model, wrong_sum)[0], (1, 2))
        self.assertEqual(self.check(model, certificate.replace("leaf", "leaf\0x"))[0], 1)

    def test_no_certificate_takes_more_memory_than_allowed(self):
        products = " + ".join(f"2 x{i} * x{j}" for i in range(30) for j in range(i))
        (self.folder / "m.lp").write_text(
            f"Minimize\n[ {products} ] / 2\nSubject To\nx0 <= 1\nEnd\n"
        )
        for title, steps in {
            "long numbers": f"lemma {'7' * 50000};",
            "distant exponents": "lemma 1p65536;"
            + "".join(f"p {2 * i} {2 * j} 1p-65536;" for i in range(30) for j in range(i)),
            "products of a row": "lemma 1;" + "p 0 61 1;" * 200000,
            "open nodes": "".join(f"split {k} 0 1; node {k};" for k in range(1, 40000, 2)),
        }.items():
            with self.subTest(title):
                (self.folder / "c").write_text(HEADER + lines(f"model 30 1 min; node 0; {steps}"))
                run = self.run_checker("m.lp", "c", "--memory-limit", "4")
                self.assertEqual(run.returncode, 2)
                self.assertIn(b"more than --memory-limit", run.stderr)

    def test_presolve_steps_count_toward_the_memory_limit(self):
        (self.folder / "m.lp").write_text("Maximize\nx\nSubject To\nx <= 1\nEnd\n")
        steps = lines("model 1 1 max;" + "price 3 0;" * 200000)
        (self.folder / "c").write_text("quadbound-certificate 4\n" + steps)
        run = self.run_checker("m.lp", "c", "--memory-limit", "4")
        self.assertEqual(run.returncode, 2)
        self.assertIn(b"more than --memory-limit", run.stderr)

    def test_closed_nodes_take_no_memory(self):
        visit = "split 1 0 1; node 2; leaf; node 1; lemma 1000000000000000000001; level 0; bound;"
        proof = f"model 1 0 max; node 0; {visit * 20000} leaf; claim stalled 100;"
        code, _ = self.check(CASES["gaps"][0], HEADER + lines(proof), "--memory-limit", "1")
        self.assertEqual(code, 0)

    def test_what_cannot_be_read_exits_with_2(self):
        model, certificate, _ = CASES["product"]
        for texts, reason in [
            ((model, ""), "not a certificate"),
            ((model, model), "not a certificate"),
            ((model, certificate.replace(HEADER, "quadbound-certificate 9\n")), "version"),
            (("Minimize\nx +\n[", certificate), "m.lp:"),
            ((model, certificate), None),
        ]:
            code, verdict = self.check(*texts)
            self.assertEqual(code, 2 if reason else 0)
            self.assertIn(reason or "", verdict.get("reason", ""))
        for arguments in (
            [],
            ["m.lp"],
            ["m.lp", "c", "c"],
            ["m.lp", "absent"],
            ["m.lp", "."],
            ["m.lp", b"\xff", "--json"],
            ["-", "-"],
            ["m.lp", "c", "--fast"],
            ["m.lp", "c", "--instance", "first"],
            ["m.lp", "c", "--memory-limit", "0"],
            ["m.lp", "c", "--memory-limit", "1G"],
        ):
            with self.subTest(arguments):
                run = self.run_checker(*arguments)
                self.assertEqual(run.returncode, 2)
                self.assertIn(b"quadbound-check: ", run.stderr)

    def test_help_and_version(self):
        for flag in "--help", "--version":
            run = self.run_checker(flag)
            self.assertEqual(run.returncode, 0)
            self.assertIn(b"quadbound-check ", run.stdout)
