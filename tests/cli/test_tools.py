"""The benchmark driver, the set-up script, and the manual's C example."""

import json
import re
import shlex
import sys

from program import BUILD, PROGRAM, ROOT, SMALL, ProgramTest


class ToolTest(ProgramTest):
    def script(self, name, output, commands=""):
        path = self.write(name, f"#!/bin/sh\necho {shlex.quote(output)}\n{commands}\n")
        path.chmod(0o755)
        return path


class Bench(ToolTest):
    def bench(self, listed, *flags, code, solver=PROGRAM):
        self.write("optima.tsv", f"file\tsense\tvalue\tstatus\n{listed}\n".replace(" ", "\t"))
        command = [ROOT / "tools" / "bench", ".", "--program", solver, *flags]
        return self.run_program(*command, code=code, program=sys.executable).stdout

    def claim(self, **fields):
        result = {"status": "optimal", "sense": "max", "objective": 10, "bound": 10, "gap": 0}
        result |= {"nodes": 1, "iterations": 1, "seconds": 2, "valid": True}
        return json.dumps(result | fields)

    def test_a_true_result_passes_with_its_certificate(self):
        table = self.bench(f"small.mc max {SMALL.best_cut()} optimal", "--certify", code=0)
        self.assertTrue(table.endswith("\n1 optimal\n1 passed, 0 failed\n"))

    def test_false_claims_fail(self):
        for mention, listed, fields in [
            ("past the known", "11 optimal", {}),
            ("past the known", "11 best-known", {"status": "time_limit", "objective": None}),
            ("past the objective", " unknown", {"bound": 9}),
            ("better than the optimum", "9 optimal", {}),
            ("open gap", "10 optimal", {"bound": 11}),
            ("open gap", "10 optimal", {"objective": None}),
            ("called infeasible", "10 optimal", {"status": "infeasible", "objective": None}),
            ("infeasible model", " infeasible", {}),
            ("unbounded model", " unbounded", {}),
            ("sense", "10 optimal", {"sense": "min"}),
            ("malformed", " error", {}),
        ]:
            solver = self.script("solver", self.claim(**fields))
            table = self.bench(f"small.mc max {listed}", "--quiet", code=1, solver=solver)
            self.assertRegex(table, f"FAILED: .*{mention}")

    def test_a_stopped_run_fails_only_on_request(self):
        listed = "hard.mc max 1 best-known"
        self.assertIn("1 time_limit", self.bench(listed, "--time-limit", "0", code=0))
        self.bench(listed, "--time-limit", "0", "--require-optimal", code=1)

    def test_a_weak_certificate_fails(self):
        touch = 'for a; do case $a in --certificate=*) : >"${a#*=}";; esac; done'
        solver = self.script("solver", self.claim(), touch)
        self.script("quadbound-check", self.claim(bound=10.5))
        table = self.bench("small.mc max 10 optimal", "--certify", code=1, solver=solver)
        self.assertIn("proves the bound 10.5, not 10", table)

    def test_the_ratio_is_our_time_over_the_other_programs(self):
        solver = self.script("solver", self.claim())
        other = self.script("other", "file\tseconds\nsmall.mc\t8")
        table = self.bench("small.mc max 10 optimal", "--beside", other, code=0, solver=solver)
        self.assertRegex(table, r"total .* 8\.000 +- +0\.25\n")

    def test_a_pattern_that_matches_nothing_is_refused(self):
        self.assertEqual(self.bench("small.mc max 10 optimal", "spar*", code=2), "")


class SetUp(ToolTest):
    def require(self, code):
        """Asks for one package that is there and one that is not, with only this folder as PATH."""
        self.script("present", "")
        self.script("id", "1000")
        script = 'source "$0"; PATH=$PWD; set_up require present absent'
        return self.run_program("-c", script, ROOT / "tools/setup.sh", program="bash", code=code)

    def test_without_apt_the_missing_packages_are_named(self):
        self.assertRegex(self.require(code=1).stderr, "Please install .*: absent $")

    def test_a_user_installs_through_sudo_and_standard_output_stays_clean(self):
        self.script("apt-get", "")
        self.script("sudo", "noise", 'echo "$*" >>calls; /bin/cp present absent')
        self.assertEqual(self.require(code=0).stdout, "")
        self.assertRegex(
            self.read("calls"), r"apt-get .* update\n.*apt-get .* install \S+ absent\n"
        )


class Manual(ProgramTest):
    def test_the_c_example_prints_what_the_manual_says(self):
        blocks = dict(re.findall(r"(?s)```(\w+)\n(.*?)```", (ROOT / "docs/api.md").read_text()))
        self.write("example.c", blocks["c"])
        (self.folder / "build").symlink_to(BUILD)
        (self.folder / "include").symlink_to(ROOT / "include")
        flags = "-Wall -Wextra -Werror" + " -fsanitize=address,undefined" * ("sanit" in BUILD.name)
        command = re.sub(r"(?m)^cc ", f"cc {flags} ", blocks["sh"])
        self.assertEqual(self.run_program("-ec", command, program="sh").stdout, blocks["text"])
