"""Help, flags, and the exit codes of bad usage and bad input."""

import re

from program import ROOT, ProgramTest


class Help(ProgramTest):
    def test_version_is_the_projects(self):
        version = re.search(r" version: '(.*)'", (ROOT / "meson.build").read_text())[1]
        self.assertEqual(self.run_program("--version").stdout, f"quadbound {version}\n")

    def test_each_command_is_listed_and_has_its_own_help(self):
        overview = self.run_program("--help").stdout
        for command in ("solve", "bound", "inspect", "generate", "convert"):
            self.assertIn(f"\n  {command} ", overview)
            for flag in ("--help", "-h"):
                done = self.run_program(command, "anything", flag)
                self.assertTrue(done.stdout.startswith(f"Usage: quadbound {command} "))
                self.assertEqual(done.stderr, "")

    def test_the_manual_has_every_flag_of_the_help(self):
        manual = (ROOT / "docs" / "cli.md").read_text()
        for command in ("solve", "bound", "inspect", "generate", "convert"):
            for flag in re.findall(r"--[a-z-]+", self.run_program(command, "--help").stdout):
                self.assertIn(flag, manual)


class Flags(ProgramTest):
    def test_a_value_may_follow_a_blank_or_an_equals_sign(self):
        for flags in (["--time-limit", "0"], ["--time-limit=0"]):
            self.assertEqual(self.solve(*flags, "hard.mc")["status"], "time_limit")

    def test_two_dashes_end_the_flags(self):
        self.write("--help", self.read("small.lp"))
        self.assertEqual(self.solve("--", "--help")["status"], "optimal")

    def test_bad_usage_is_named(self):
        for mention, *arguments in [
            ("no command",),
            ("unknown command 'relax'", "relax", "small.lp"),
            ("'solve' must come before 'small.lp'", "small.lp"),
            ("no model", "solve"),
            ("unexpected argument 'small.mc'", "solve", "small.lp", "small.mc"),
            ("no kind", "generate"),
            ("an input and an output", "convert", "small.lp"),
            ("unexpected argument 'c.lp'", "convert", "small.lp", "b.lp", "c.lp"),
            ("unknown flag '--json'", "convert", "small.lp", "b.lp", "--json"),
        ]:
            self.assert_refused(mention, *arguments)

    def test_bad_flags_of_solve_are_named(self):
        for mention, *flags in [
            ("unknown flag '--time'", "--time", "1"),
            ("unknown flag '-gap'", "-gap", "1"),
            ("unknown flag '--relaxation'", "--relaxation=shor"),
            ("--gap needs a value", "--gap"),
            ("--solution needs a value", "--solution", "--json"),
            ("--solution needs a value", "--solution="),
            ("--json takes no value", "--json=no"),
            ("time-limit must be .* not '-1'", "--time-limit", "-1"),
            ("gap must be .* not 'nan'", "--gap", "nan"),
            ("node-limit must be .* not '1.5'", "--node-limit", "1.5"),
            ("method must be 'burer'", "--method", "newton"),
            ("'xml' is not a format", "--format", "xml"),
            ("standard output", "--solution", "-", "--json"),
            ("standard output", "--certificate", "-"),
        ]:
            self.assert_refused(mention, "solve", "small.lp", *flags)
        self.assert_refused("standard input", "solve", "-", "--start", "-")


class BadInput(ProgramTest):
    def test_a_fault_is_given_with_file_and_line(self):
        for name, content, line in [
            ("word.in", "2\n1 2\n0 one\n1 0\n", 3),
            ("nan.in", "2\n1 nan\n0 1\n1 0\n", 2),
            ("index.mc", "3 2\n1 2 1\n2 4 1\n", 3),
            ("huge.in", "2000000000\n1\n", 1),
            ("short.in", "2\n1 2\n0 1", 3),
            ("empty.lp", "", 1),
        ]:
            self.write(name, content)
            self.assert_refused(f"{name}:{line}: ", "solve", name, "--json")

    def test_a_certificate_is_not_taken_for_a_model(self):
        self.solve("small.lp", "--certificate", "proof.gz")
        self.assert_refused("proof.gz:1: this is a certificate", "solve", "proof.gz")

    def test_a_file_that_cannot_be_read_is_named(self):
        (self.folder / "folder").mkdir()
        self.assert_refused("absent.lp", "solve", "absent.lp")
        self.assert_refused("folder", "solve", "folder")
        self.assert_refused("absent.sol", "solve", "small.lp", "--start", "absent.sol")
