"""Checkpoints, signals, full disks and the memory limit, as a user of the program meets them."""

import re
import resource
import signal
import subprocess
import time
import unittest
from pathlib import Path

from program import BUILD, HANG_SECONDS, PROGRAM, ProgramTest, parse_json

SAVED = ("--checkpoint", "saved", "--resume", "saved")


def file_size_limit(size):
    """To the process, this is a disk that is full."""
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


class LongSearchTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.run_program("generate", "qmkp", "--n=70", "--rows=10", "--share=0.4", "-o", "bushy.lp")

    def start(self, *arguments):
        return subprocess.Popen(
            [PROGRAM, "solve", "--json", *arguments],
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    def wait_for_bytes(self, name, size):
        path, deadline = self.folder / name, time.monotonic() + HANG_SECONDS
        while not (path.exists() and path.stat().st_size > size):
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.01)

    def assert_certified(self):
        self.run_program("bushy.lp", "proof", program=BUILD / "quadbound-check")

    def test_signals_save_the_search_and_it_goes_on_with_other_threads(self):
        flags = ("bushy.lp", *SAVED, "--certificate=proof")
        before = self.solve(*flags, "--node-limit=3", "--threads=1")
        for threads, stop in enumerate((signal.SIGINT, signal.SIGTERM), 2):
            size = (self.folder / "saved.proof").stat().st_size
            with self.start(*flags, f"--threads={threads}") as process:
                self.wait_for_bytes("saved.proof", size)
                process.send_signal(stop)
                stopped = parse_json(process.communicate(timeout=HANG_SECONDS)[0])
            self.assertEqual((stopped["status"], process.returncode), ("interrupted", 0))
            self.assertGreater(stopped["nodes"], before["nodes"])
            self.assertLessEqual(stopped["bound"], before["bound"])
            before = self.solve(*flags, "--node-limit=0")
            for key in ("nodes", "iterations", "bound"):
                self.assertEqual(before[key], stopped[key])
            self.assert_certified()

    def test_a_save_at_the_interval_outlives_the_process(self):
        with self.start("bushy.lp", *SAVED, "--checkpoint-interval=0.1") as process:
            self.wait_for_bytes("saved", 1000)
            process.kill()
        done = self.run_program("solve", "bushy.lp", "--resume=saved", "--node-limit=0")
        self.assertRegex(done.stderr, r"resuming saved after [1-9]\d* nodes")

    def test_a_full_disk_keeps_the_earlier_checkpoint_and_the_result(self):
        self.solve("bushy.lp", *SAVED, "--node-limit=2")
        earlier, names = (self.folder / "saved").read_bytes(), set(self.folder.iterdir())
        flags = ("bushy.lp", *SAVED, "--node-limit=3", "--checkpoint-interval=0", "--json")
        done = self.run_program("solve", *flags, code=1, preexec_fn=file_size_limit(100))
        self.assertEqual(parse_json(done.stdout)["nodes"], 5)
        self.assertEqual(done.stderr.count("the search goes on"), 1)
        self.assertRegex(done.stderr.splitlines()[-1], "saved: cannot write")
        self.assertEqual((self.folder / "saved").read_bytes(), earlier)
        self.assertEqual(set(self.folder.iterdir()), names)

    def test_a_full_disk_under_the_journal_costs_neither_the_certificate_nor_the_checkpoint(self):
        flags = ("bushy.lp", *SAVED, "--threads=1")
        self.solve(*flags, "--node-limit=4", "--certificate=proof")
        full = file_size_limit((self.folder / "saved.proof").stat().st_size + 10)
        more = ("--node-limit=2", "--certificate=proof.gz")
        self.assertEqual(self.solve(*flags, *more, code=1, preexec_fn=full)["nodes"], 6)
        self.run_program("bushy.lp", "proof.gz", program=BUILD / "quadbound-check")
        self.assertEqual(self.solve(*flags, "--node-limit=1", "--certificate=proof")["nodes"], 5)
        self.assert_certified()

    def test_bad_paths_and_checkpoints_are_refused_before_the_search(self):
        self.solve("small.lp", "--checkpoint=other")
        for mention, *flags, code in [
            ("nowhere/saved: cannot write", "--checkpoint=nowhere/saved", 1),
            ("would overwrite the model", "--checkpoint=hard.mc", 2),
            ("would overwrite the checkpoint", "--resume=other", "--solution=other", 2),
            ("must be a file", "--checkpoint=-", 2),
            ("missing: cannot read", "--resume=missing", 2),
            ("not a checkpoint", "--resume=small.lp", 2),
            ("from another model", "--resume=other", 2),
            ("megabytes", "--memory-limit=0", 2),
        ]:
            with self.subTest(flags):
                self.assert_refused(mention, "solve", "hard.mc", *flags, code=code)

    def test_a_limit_that_nothing_fits_leaves_a_point_and_a_bound(self):
        optimum = self.solve("small.mc")["objective"]
        self.assertGreaterEqual(self.solve("small.mc", "--memory-limit=1")["bound"], optimum)
        result = self.solve("bushy.lp", "--memory-limit=1", "--certificate=proof")
        self.assertEqual(result["status"], "memory_limit")
        self.assertLess(result["objective"], result["bound"])
        self.assert_certified()

    def run_measured(self, *flags):
        """The result, the log, and the most megabytes that the process has held."""
        # Enumeration would keep the queue short.
        with self.start("bushy.lp", "--threads=1", "--disable=enumeration", *flags) as process:
            status, peak = Path(f"/proc/{process.pid}/status"), 0
            while process.poll() is None:
                for kilobytes in re.findall(r"VmHWM:\s*(\d+)", status.read_text()):
                    peak = int(kilobytes) * 1024 / 1e6
                time.sleep(0.01)
            return parse_json(process.stdout.read()), process.stderr.read(), peak

    @unittest.skipIf("sanitize" in BUILD.name, "a sanitizer holds on to freed memory")
    @unittest.skipUnless(Path("/proc/self/statm").exists(), "the system does not tell")
    def test_the_bound_goes_on_improving_within_the_memory_limit(self):
        early, _, needed = self.run_measured("--node-limit=100")
        limit = 1.2 * needed
        late, log, peak = self.run_measured("--node-limit=1000", f"--memory-limit={limit}")
        self.assertIn("dropping warm starts", log)
        self.assertEqual(late["status"], "node_limit")
        self.assertLess(late["bound"], early["bound"])
        self.assertLess(peak, 1.02 * limit)

    def test_the_table_estimates_how_much_is_done(self):
        lines = self.run_program("solve", "small.mc").stderr.splitlines()
        self.assertRegex(lines[-2], " done$")
        self.assertRegex(lines[-1], re.escape(" 100.0%") + "$")
