"""quadbound-mpi under mpirun, with all ranks on this machine and talking through shared memory."""

import contextlib
import os
import random
import signal
import subprocess
import time
import unittest

import wordings
from program import BUILD, HANG_SECONDS, INFEASIBLE_LP, ROOT, SMALL, ProgramTest, parse_json

RANKS = BUILD / "quadbound-mpi"
MPIRUN = (
    *("mpirun", "--oversubscribe", "--allow-run-as-root", "--bind-to", "none"),
    *("--mca", "pml", "ob1", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"),
)
# After a failure, the mpirun of Open MPI 4 would wait for seconds between its signals.
AT_ONCE = ("--mca", "odls_base_sigkill_timeout", "0")
NOTE_PID = ("sh", "-c", 'echo $$ >"pid$OMPI_COMM_WORLD_RANK"; exec "$@"', "sh")
LONG = "--disable=enumeration"  # which would end the searches before they can be disturbed
SAVED = ("--checkpoint=saved", "--resume=saved", "--certificate=proof", LONG)
CASES = ROOT / "tests" / "cases"
KINDS = [
    ("assignment.dat", "qap", "--n=9"),
    ("mirrored.mc", "maxcut", "--n=50"),
    ("simplex.lp", "stqp", "--n=20"),
]
KILLS = 20
SOME_NODES = 700  # bytes of a checkpoint that holds more than a point


@unittest.skipUnless(RANKS.exists(), "built without MPI")
class RanksTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.generate("tree.lp", "qmkp", "--n=45", "--rows=10", "--share=0.4")
        self.generate("bushy.lp", "qmkp", "--n=70", "--rows=10", "--share=0.4")

    def generate(self, name, *arguments):
        self.run_program("generate", *arguments, "-o", name)

    def command(self, ranks, *arguments, wrapper=NOTE_PID):
        # Open MPI 5 calls its shared memory sm, and 4 vader.
        shared = [
            word
            for name in ("vader", "sm")
            for word in ("--mca", f"btl_{name}_backing_directory", self.folder)
        ]
        return [*MPIRUN, *shared, *AT_ONCE, "-n", str(ranks), *wrapper, RANKS, *arguments]

    def run_ranks(self, ranks, *arguments, **options):
        program, *rest = self.command(ranks, *arguments)
        return self.run_program(*rest, program=program, **options)

    def solve_on(self, ranks, *arguments, **options):
        return parse_json(self.run_ranks(ranks, "solve", "--json", *arguments, **options).stdout)

    @contextlib.contextmanager
    def start(self, ranks, *arguments):
        with subprocess.Popen(
            self.command(
                ranks, "solve", "--json", "--threads=1", "--checkpoint-interval=0", *arguments
            ),
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        ) as job:
            try:
                yield job
            finally:
                job.terminate()

    def size(self, name):
        path = self.folder / name
        return path.stat().st_size if path.exists() else 0

    def wait_for_bytes(self, job, size, name="saved.proof"):
        """Returns False if the job ends first."""
        deadline = time.monotonic() + HANG_SECONDS
        while job.poll() is None and self.size(name) <= size:
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.002)
        return job.poll() is None

    def signal_rank(self, rank, number):
        os.kill(int(self.read(f"pid{rank}")), number)

    def assert_certified(self, model):
        self.run_program(model, "proof", program=BUILD / "quadbound-check")

    def assert_optimal(self, result, model, optimum):
        self.assertEqual(result["status"], "optimal")
        self.assertAlmostEqual(result["objective"], optimum, delta=2e-6 * max(1, abs(optimum)))
        self.assert_certified(model)

    def test_two_four_and_eight_ranks_prove_the_optimum(self):
        expected = self.solve("tree.lp", "--threads=1")
        for ranks, threads in (2, 2), (4, 1), (8, 1):
            with self.subTest(ranks=ranks):
                flags = ("--json", "--certificate=proof", f"--threads={threads}", LONG)
                done = self.run_ranks(ranks, "solve", "tree.lp", *flags)
                result = parse_json(done.stdout)
                self.assertEqual(result.keys(), expected.keys())
                self.assert_optimal(result, "tree.lp", expected["objective"])
                self.assertRegex(done.stderr, rf"{ranks} ranks exchanged [1-9]")

    def test_every_rank_keeps_a_part_off_and_adds_its_statistics(self):
        result = self.solve_on(3, "tree.lp", "--disable=sdp-fixing")
        parts = result["statistics"]
        self.assertEqual(parts["sdp-fixing"]["calls"], 0)
        self.assertGreaterEqual(parts["fbbt"]["calls"], 0.9 * result["nodes"])

    def test_other_kinds_of_model_reach_the_ranks_whole(self):
        for name, *settings in KINDS:
            self.generate(name, *settings)
            with self.subTest(name):
                optimum = self.solve(name, "--threads=1")["objective"]
                self.assert_optimal(self.solve_on(3, name, "--certificate=proof"), name, optimum)

    def test_the_ranks_search_the_presolved_model(self):
        model = wordings.knapsacks(40, 8, random.Random(1))
        optimum = self.solve(self.write("plain.lp", model.text()))["objective"]
        for wording in wordings.WORDINGS:
            wording(model, random.Random(1))
        self.write("m.lp", model.text())
        self.assert_optimal(self.solve_on(3, "m.lp", "--certificate=proof"), "m.lp", optimum)

    def test_only_rank_0_needs_the_input_and_the_paths(self):
        (self.folder / "elsewhere").mkdir()
        flags = ("solve", "-", "--format=lp", "--json", "--node-limit=30", "--certificate=proof")
        # The mpirun of Open MPI 5.0.7 crashes if it is given a second program after a colon.
        apart = '[ "$OMPI_COMM_WORLD_RANK" = 0 ] && exec "$@"; cd elsewhere && exec "$1"'
        program, *rest = self.command(3, *flags, wrapper=("sh", "-c", apart, "sh"))
        done = self.run_program(*rest, program=program, input=self.read("bushy.lp"))
        self.assertEqual(parse_json(done.stdout)["nodes"], 30)
        self.assertEqual(list((self.folder / "elsewhere").iterdir()), [])
        self.assert_certified("bushy.lp")

    def test_searches_that_end_at_the_root(self):
        self.write("infeasible.lp", INFEASIBLE_LP)
        for model, status in [
            ("infeasible.lp", "infeasible"),
            (CASES / "unbounded_bilinear.lp", "unbounded"),
        ]:
            with self.subTest(status):
                self.assertEqual(self.solve_on(2, model, "--certificate=proof")["status"], status)
                self.assert_certified(model)
        for ranks in 1, 3:
            result = self.solve_on(ranks, "small.mc", "--certificate=proof")
            self.assert_optimal(result, "small.mc", SMALL.best_cut())

    def test_errors_are_told_once_with_the_exit_code(self):
        for code, *arguments in [
            (2, "missing.lp"),
            (2, "small.lp", "--resume=small.mc"),
            (1, "small.lp", "--certificate=nowhere/proof"),
        ]:
            with self.subTest(arguments):
                done = self.run_ranks(2, "solve", *arguments, code=code)
                self.assertEqual((done.stdout, done.stderr.count("quadbound: ")), ("", 1))

    def test_limits_leave_a_certified_bound(self):
        for flag, status in (
            ("--time-limit=0.3", "time_limit"),
            ("--memory-limit=1", "memory_limit"),
        ):
            with self.subTest(flag):
                result = self.solve_on(3, "bushy.lp", flag, "--certificate=proof", LONG)
                self.assertEqual(result["status"], status)
                self.assert_certified("bushy.lp")

    def test_checkpoints_pass_between_any_numbers_of_ranks_and_the_plain_program(self):
        nodes, bound = 0, float("inf")
        for ranks, more in (3, 20), (0, 5), (4, 3), (2, 21):
            flags = ("bushy.lp", *SAVED, f"--node-limit={more}")
            result = self.solve_on(ranks, *flags) if ranks else self.solve(*flags)
            self.assertEqual((result["status"], result["nodes"]), ("node_limit", nodes + more))
            self.assertLessEqual(result["bound"], bound)
            nodes, bound = result["nodes"], result["bound"]
        self.assert_certified("bushy.lp")

    def test_a_signal_to_any_rank_stops_all_with_a_result(self):
        self.solve("bushy.lp", *SAVED, "--node-limit=8")
        for rank, number in (0, signal.SIGINT), (2, signal.SIGTERM), (None, signal.SIGUSR1):
            size = self.size("saved.proof")
            with self.subTest(number), self.start(3, "bushy.lp", *SAVED) as job:
                self.assertTrue(self.wait_for_bytes(job, size))
                if rank is None:
                    job.send_signal(number)
                else:
                    self.signal_rank(rank, number)
                result = parse_json(job.communicate(timeout=HANG_SECONDS)[0])
                self.assertEqual((result["status"], job.returncode), ("interrupted", 0))
                saved = self.solve("bushy.lp", "--resume=saved", "--node-limit=0")
                self.assertEqual(saved["nodes"], result["nodes"])
        self.assert_certified("bushy.lp")

    def test_a_rank_that_does_not_answer_costs_neither_the_result_nor_its_nodes(self):
        optimum = self.solve("tree.lp", "--threads=1", "--certificate=proof", LONG)["objective"]
        with self.start(2, "tree.lp", *SAVED) as job:
            self.assertTrue(self.wait_for_bytes(job, self.size("proof") // 4))
            self.signal_rank(1, signal.SIGSTOP)
            self.signal_rank(0, signal.SIGTERM)
            result = parse_json(job.stdout.readline())
            self.signal_rank(1, signal.SIGCONT)
            self.assertEqual((result["status"], job.wait(HANG_SECONDS)), ("interrupted", 0))
        self.assert_certified("tree.lp")
        self.assert_optimal(self.solve("tree.lp", *SAVED), "tree.lp", optimum)

    def test_a_rank_is_killed_at_seeded_moments_and_the_search_resumed(self):
        """A moment is a length of the proof, so it does not depend on the machine's speed."""
        optimum = self.solve("tree.lp", "--threads=1", *SAVED)["objective"]
        whole, chance = self.size("saved.proof"), random.Random(1)
        moments = sorted(chance.randrange(whole // 2) for _ in range(KILLS))
        while moments:
            for name in "saved", "saved.proof":
                (self.folder / name).unlink()
            while moments and self.kill_at(moments[0], chance):
                moments.pop(0)
            done = self.run_ranks(3, "solve", "--json", "tree.lp", *SAVED)
            self.assertRegex(done.stderr, r"resuming saved after [1-9]")
            self.assert_optimal(parse_json(done.stdout), "tree.lp", optimum)

    def kill_at(self, moment, chance):
        """Returns False if the search has ended before."""
        ranks, moment = chance.randint(2, 4), max(moment, self.size("saved.proof"))
        with self.start(ranks, "tree.lp", *SAVED) as job:
            if self.wait_for_bytes(job, SOME_NODES, "saved") and self.wait_for_bytes(job, moment):
                with contextlib.suppress(ProcessLookupError):
                    self.signal_rank(chance.randrange(ranks), signal.SIGKILL)
            job.communicate(timeout=HANG_SECONDS)
        self.assertIn(job.returncode, (0, 128 + signal.SIGKILL))
        return job.returncode != 0
