"""Runs each fuzz target on its seeds, and on the inputs that once made it fail."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import corpus

BUILD = Path(os.environ.get("QB_BUILD", corpus.TESTS.parent / "build")).resolve()
HANG_SECONDS = 120


class ReplayTest(unittest.TestCase):
    def test_seeds_and_findings_pass(self):
        for name, target in corpus.targets().items():
            with self.subTest(name), tempfile.TemporaryDirectory() as folder:
                inputs = corpus.write_seeds(target, Path(folder)) + corpus.findings(name)
                done = subprocess.run(
                    [target.executable(BUILD), *inputs],
                    env=target.environment(),
                    capture_output=True,
                    text=True,
                    errors="replace",
                    timeout=HANG_SECONDS,
                    check=False,
                )
                self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
                self.assertEqual(len(done.stdout.splitlines()), len(inputs))
                # Seeds that are refused at once would lead the fuzzer nowhere.
                self.assertGreaterEqual(2 * done.stdout.count("accepted"), len(target.seeds))
                self.assertIn("accepted", done.stdout)
                self.assertTrue(corpus.dictionary(target))
