"""The files that the commands write, and what happens when they cannot."""

import gzip
import os
import resource
from pathlib import Path

from program import INFEASIBLE_LP, SMALL, SMALL_LP, ProgramTest, parse_json


class Solutions(ProgramTest):
    def test_a_solution_starts_the_next_run_and_may_be_replaced_by_it(self):
        first = self.solve("hard.mc", "--node-limit=1", "--solution=best.sol")
        flags = ["--start=best.sol", "--solution=best.sol", "--time-limit=0"]
        for _ in range(2):
            self.assertGreaterEqual(self.solve("hard.mc", *flags)["objective"], first["objective"])

    def test_the_solution_holds_the_point_by_name(self):
        result = self.solve("small.lp", "--solution", "small.sol")
        lines = [line.split() for line in self.read("small.sol").splitlines() if line[0] != "#"]
        self.assertEqual([name for name, _ in lines], result["names"])
        self.assertEqual([float(value) for _, value in lines], result["x"])

    def test_a_start_outside_the_box_does_not_spoil_the_answer(self):
        result = self.solve("small.lp", "--start", "-", input="a 5\nb 5\n")
        self.assertAlmostEqual(result["objective"], 1 / 9, delta=1e-6)

    def test_the_start_of_another_model_is_refused(self):
        self.write("other.sol", "a 0\nc 1\n")
        self.assert_refused("other.sol:2: ", "solve", "small.lp", "--start", "other.sol")

    def test_without_a_point_no_solution_is_written(self):
        done = self.run_program("solve", "-", "--solution=none.sol", input=INFEASIBLE_LP)
        self.assertIn("no solution is written", done.stderr)
        self.assertFalse((self.folder / "none.sol").exists())


class FailedOutputs(ProgramTest):
    def test_an_unwritable_output_is_reported_before_the_search(self):
        for flag in ("--solution", "--certificate"):
            self.assert_refused("absent/out", "solve", "hard.mc", flag, "absent/out", code=1)

    def test_a_failed_write_keeps_the_old_file_and_the_result(self):
        def limit_files():
            resource.setrlimit(resource.RLIMIT_FSIZE, (8, 8))

        self.write("out", "old")
        before = set(self.folder.iterdir())
        for flag in ("--solution=out", "--certificate=out"):
            done = self.run_program(
                "solve", "small.mc", "--json", flag, code=1, preexec_fn=limit_files
            )
            self.assertEqual(parse_json(done.stdout)["objective"], SMALL.best_cut())
            self.assertRegex(done.stderr, "quadbound: .*out")
            self.assertEqual((self.read("out"), set(self.folder.iterdir())), ("old", before))

    def test_a_full_or_closed_standard_output_is_a_failure(self):
        reader, writer = os.pipe()
        os.close(reader)
        with Path("/dev/full").open("wb") as full, os.fdopen(writer, "wb") as pipe:
            for stream in (full, pipe):
                for command in (["solve", "small.lp"], ["convert", "small.lp", "-", "--to=lp"]):
                    done = self.run_program(*command, code=1, stdout=stream)
                    self.assertIn("cannot write", done.stderr)
        self.run_program("--version", code=1, preexec_fn=lambda: os.close(1))

    def test_no_output_may_overwrite_the_model(self):
        (self.folder / "link.lp").symlink_to("small.lp")
        for name in ("small.lp", "./small.lp", "link.lp"):
            self.assert_refused("overwrite", "solve", "small.lp", "--solution", name)
            self.assert_refused("overwrite", "solve", "small.lp", "--certificate", name)
            self.assert_refused("overwrite", "convert", "small.lp", name)
        with (self.folder / "small.lp").open() as stream:
            self.assert_refused("overwrite", "solve", "-", "--solution=small.lp", stdin=stream)
        self.assertEqual(self.read("small.lp"), SMALL_LP)

    def test_two_outputs_may_not_share_a_file(self):
        self.assert_refused("overwrite", "solve", "small.lp", "--solution=a", "--certificate=./a")


class Convert(ProgramTest):
    def test_each_format_keeps_the_optimum(self):
        for name in ("cut.lp", "cut.mps", "cut.qplib", "cut.mps.gz"):
            self.assertEqual(self.run_program("convert", "small.mc", name).stdout, "")
            self.assertEqual(self.solve(name)["objective"], SMALL.best_cut())
        unpacked = gzip.decompress((self.folder / "cut.mps.gz").read_bytes())
        self.assertEqual(unpacked.decode(), self.read("cut.mps"))

    def test_it_works_as_a_filter(self):
        text = self.run_program("convert", "-", "-", "--to", "mps", input=SMALL_LP).stdout
        self.assertIn("ENDATA", text)
        self.assertEqual(self.solve("-", input=text)["x"], self.solve("small.lp")["x"])

    def test_an_unknown_format_is_refused(self):
        self.assert_refused("format", "convert", "small.lp", "out.txt")
        self.assert_refused("xml", "convert", "small.lp", "out.lp", "--to=xml")
        self.assertEqual(list(self.folder.glob("out*")), [])


class Generate(ProgramTest):
    def test_each_kind_is_seeded_and_can_be_solved(self):
        for kind in ("boxqp", "qkp", "qubo", "maxcut", "qmkp", "stqp"):
            with self.subTest(kind):
                text = self.run_program("generate", kind, "--size", "9", "--seed=3").stdout
                self.run_program("generate", "--seed", "3", "--size=9", kind, "-o", "same")
                self.run_program("generate", kind, "--size=9", "--seed=4", "--output=other")
                self.assertEqual(self.read("same"), text)
                self.assertNotEqual(self.read("other"), text)
                result = self.solve("-", input=text)
                self.assertEqual((result["status"], len(result["x"])), ("optimal", 9))

    def test_bad_settings_are_named(self):
        self.assert_refused("sudoku", "generate", "sudoku")
        self.assert_refused("colour", "generate", "boxqp", "--colour", "red")
        self.assert_refused("size", "generate", "boxqp", "--size", "-1")
        self.assert_refused("too long", "generate", "boxqp", "--size", "1" * 200)
        self.assert_refused("more than", "generate", "boxqp", *["--size=1"] * 100)
