"""record-tree and replay-tree, on a real search and on trees whose best schedule is known."""

import struct

from program import BUILD, ProgramTest, parse_json

RECORD, REPLAY = BUILD / "record-tree", BUILD / "replay-tree"
FREE = ("--latency=0", "--message=0", "--entry=0", "--bandwidth=1e30")


def full_tree(depth):
    """Each visit takes a second, and a node's bound is its depth."""
    visits = [b"quadbound-tree 1\n"]
    for node in range(2 ** (depth + 1) - 1):
        children = [2 * node + 1, 2 * node + 2] if node < 2**depth - 1 else []
        visits.append(struct.pack("<qdq", node, 1, len(children)))
        visits += [struct.pack("<qdqq", k, (k + 1).bit_length(), 50, 10**4) for k in children]
    return b"".join(visits)


class SimulationTest(ProgramTest):
    def replay(self, *arguments):
        """The heading, and the seconds, speed-up and ideal speed-up for each number of ranks."""
        heading, _, *rows = self.run_program(*arguments, program=REPLAY).stdout.splitlines()
        return heading, [tuple(map(float, row.split()[1:4])) for row in rows]

    def test_a_recorded_search_is_replayed_whole(self):
        self.run_program("generate", "qmkp", "--n=70", "--rows=10", "--share=0.4", "-o", "model.lp")
        flags = ("--json", "--node-limit=30")
        done = self.run_program("tree.gz", "solve", "model.lp", *flags, program=RECORD)
        nodes = parse_json(done.stdout)["nodes"]
        self.assertGreater(nodes, 10)
        heading, (alone, two) = self.replay("--visit=1", "tree.gz", "1", "2")
        self.assertRegex(heading, f"^Simulated: {nodes} visits of 1 s")
        self.assertEqual(alone, (nodes, 1, 1))
        self.assertGreater(two[1], 1.5)

    def test_the_schedule_is_near_the_best_one(self):
        self.write("tree", full_tree(13))
        _, rows = self.replay(*FREE, "tree", "16", "256", "4096")
        for doublings, (seconds, _, ideal) in zip((4, 8, 12), rows, strict=True):
            best = doublings + 2 ** (14 - doublings) - 1
            self.assertAlmostEqual(ideal, (2**14 - 1) / best, delta=0.05)
            self.assertGreaterEqual(seconds, best)
            self.assertLess(seconds, 1.05 * best + 2)

    def test_copies_hang_under_one_root(self):
        self.write("tree", full_tree(3))
        _, rows = self.replay(*FREE, "--copies=3", "tree", "1", "64")
        self.assertEqual((rows[0][0], rows[1][2]), (1 + 3 * 14, round(43 / 4, 1)))

    def test_each_cost_counts(self):
        self.write("tree", full_tree(4))
        free = self.replay(*FREE, "tree", "8")[1][0][0]
        for cost in "--latency=1", "--message=1", "--entry=1", "--bandwidth=1e3":
            self.assertGreater(self.replay(*FREE, cost, "tree", "8")[1][0][0], free + 1, cost)

    def test_bad_trees_and_flags_are_refused(self):
        self.write("tree", full_tree(2))
        self.write("short", full_tree(2)[:-1])
        for arguments in (
            ("short", "2"),
            ("small.lp", "2"),
            ("tree", "0"),
            ("--warm=x", "tree", "2"),
        ):
            self.assertEqual(self.run_program(*arguments, program=REPLAY, code=2).stdout, "")
