"""Tests the checker in Python as a command, and its reader against the solver's."""

import gzip
import json
import os
import subprocess
import sys

from test_second_checker import (
    SOLVER,
    SOURCES,
    RejectedError,
    UnreadableError,
    second_checker,
    verify,
)
from test_steps import CASES, FolderTest, lines

# Each has its optimum only if the text is read as the manual says.
WORDINGS = {
    "max; obj: 2x+3 y - -1; st; 1 + x + y <= 5; y =< 3; end": 12,
    "\\ a comment; MINIMIZE; - 3 [ x*y + x y + 1 ] / 4 \\ too; Bounds; 2 >= x; y < 2; END": -6.75,
    "Maximize; x[1,2] + x[2]; such that; r: 5 >= x[1,2] + 2 x[2] >= 1; End": 5,
    "Maximize; x; Subject To; c1: x >= 1; c1_upper_side: x <= 2; End": 2,
    "Max; x; Subject To; x >= 1; c1_upper_side: 2 x <= 6; Lazy Constraints; x <= 2.5; End": 2.5,
    "Maximize; a + b + c; Bounds; b <= 3; c >= -1; Binaries; a b c d; End": 5,
    "Minimize; x + y; Subject To; x >= -4; Bounds; x >= -1e20; -infinity <= y; y = -1; End": -5,
    "Maximize; x + x^2 - [ x ^2 ] + y; Bounds; x <= 2.5; 2 <= y <= 3.5; Semi-Integer; y; End": 5.5,
    "Maximize; a + b + c; Bounds; a <= 1; b <= 2; c <= 4; SOS; s: S2:: b:1 a:2 c:3; End": 5,
    "Max; x; st; z = 1 -> x >= 1; i1_upper_side: z = 1 -> x <= 2; Bounds; z = 1; Bin; z; End": 2,
    "Maximize; 0.1 x + 0.2 x; Bounds; x <= 1; End": 0.1 + 0.2,
}
REFUSED = [
    "Maximize; x; Bounds; x <= 1",
    "Maximize; x ^ 3; End",
    "Maximize; [ x * y * z ]; End",
    "Maximize; 1,5 x; End",
    "Maximize; 1e100 x; End",
    "Maximize; [ x ^ 2 ] / 0; End",
    "Maximize; x; Subject To; x <= 1 y; End",
    "Maximize; x; Subject To; x <= y; End",
    "Maximize; x; Subject To; z = 1 -> x <= 1; End",
    "Maximize; x; Subject To; z = 1 <-> x <= 1; Binary; z; End",
    "Maximize; x; Bounds; x >= inf; End",
    "Maximize; x; SOS; s: S2:: x:1 y:1; End",
    "Maximize; x; User Cuts; x <= 1; End",
    "x; End",
    "",
]


class SecondCommandTest(FolderTest):
    def run_second(self, *arguments, **keywords):
        # Without the site's packages, an import of NumPy would fail.
        command = [sys.executable, "-S", "-m", "quadbound_verify", *arguments]
        environment = os.environ | {"PYTHONPATH": str(SOURCES)}
        return subprocess.run(
            command, cwd=self.folder, env=environment, capture_output=True, check=False, **keywords
        )

    def test_exit_codes_and_figures(self):
        model, certificate, _ = CASES["gaps"]
        (self.folder / "m.lp.gz").write_bytes(gzip.compress(model.encode()))
        run = self.run_second("m.lp.gz", "-", "--json", input=gzip.compress(certificate.encode()))
        expected = {"valid": True, "status": "optimal", "objective": 95, "uncapped_bound": 100}
        self.assertEqual(json.loads(run.stdout), expected | {"violation": 0, "nodes": 1})
        self.assertEqual(run.returncode, 0)
        run = self.run_second("m.lp.gz", "-", input=certificate.replace("100", "99").encode())
        self.assertEqual(run.returncode, 1)
        self.assertIn(b"line 11: the proved bound falls short", run.stdout)
        for arguments in ["m.lp.gz"], ["m.lp.gz", "absent"], ["m.lp.gz", "m.lp.gz"]:
            run = self.run_second(*arguments)
            self.assertEqual((run.returncode, run.stdout), (2, b""))
            self.assertIn(b"quadbound_verify: ", run.stderr)

    def test_no_truncated_file_is_accepted(self):
        model, certificate = (text.encode() for text in CASES["gaps"][:2])
        self.assertEqual(verify(model, certificate.replace(b"\n", b"\r\n")).bound, 100)
        for data in certificate, gzip.compress(certificate):
            for size in range(len(data)):
                self.assertRaises((RejectedError, UnreadableError), verify, model, data[:size])

    def test_both_read_a_wording_alike(self):
        for wording, optimum in WORDINGS.items():
            with self.subTest(wording):
                model = lines(wording) + "\n"
                (self.folder / "m.lp").write_text(model)
                command = [SOLVER, "solve", "m.lp", "--certificate", "c"]
                subprocess.run(command, cwd=self.folder, check=True, capture_output=True)
                verdict = verify(model.encode(), (self.folder / "c").read_bytes())
                self.assertEqual((verdict.status, verdict.objective), ("optimal", optimum))

    def test_unclear_models_are_refused(self):
        for wording in REFUSED:
            with self.subTest(wording):
                error = second_checker(lines(wording), CASES["gaps"][1])
                self.assertIsInstance(error, UnreadableError)
