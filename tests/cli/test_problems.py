"""Quadratic assignment and graph problems, against enumeration, with their certificates checked."""

import itertools
import random
import sys

from program import BUILD, ROOT, ProgramTest, parse_json

PETERSEN = ROOT / "instances" / "petersen.clq"


class Qap:
    """Seeds differ in size, in symmetry, and in having diagonals and linear costs."""

    def __init__(self, seed):
        chance = random.Random(seed)
        self.n = n = 1 + seed % 7
        self.matrices = [
            [[chance.randint(-3, 9) for _ in range(n)] for _ in range(n)]
            for _ in range(3 if seed % 3 == 0 else 2)
        ]
        for matrix, i in itertools.product(self.matrices[:2], range(n)):
            matrix[i][i] = matrix[i][i] | 1 if seed % 5 else 0
            for j in range(i if seed % 2 else 0):
                matrix[i][j] = matrix[j][i]

    def text(self):
        rows = [" ".join(map(str, row)) for matrix in self.matrices for row in matrix]
        return "\n".join([str(self.n), *rows])

    def cost(self, places):
        a, b, *linear = self.matrices
        pairs = itertools.product(enumerate(places), repeat=2)
        quadratic = sum(a[i][j] * b[p][q] for (i, p), (j, q) in pairs)
        return quadratic + sum(c[i][p] for c in linear for i, p in enumerate(places))

    def optimum(self):
        return min(map(self.cost, itertools.permutations(range(self.n))))


def random_edges(seed, n):
    chance = random.Random(seed)
    density = chance.choice([0, 0.2, 0.4, 0.5, 0.6, 0.8, 1])
    pairs = [pair for pair in itertools.combinations(range(n), 2) if chance.random() < density]
    return {pair: chance.choice([-2, 1, 1, 3]) for pair in pairs}


def graph_text(n, edges, dimacs):
    lines = [f"{'e ' * dimacs}{j + 1} {i + 1} {weight}" for (i, j), weight in edges.items()]
    return "\n".join([f"{'p edge ' * dimacs}{n} {len(edges)}", *lines])


def graph_value(problem, edges, labels):
    """The value of a label for each vertex, or -1 for a set that breaks its rule."""
    if problem in ("maxcut", "partition"):
        return sum(weight for (i, j), weight in edges.items() if labels[i] != labels[j])
    members = [vertex for vertex, label in enumerate(labels) if label]
    pairs = itertools.combinations(members, 2)
    return len(members) if all((pair in edges) == (problem == "clique") for pair in pairs) else -1


class ProblemTest(ProgramTest):
    def solve_certified(self, optimum, model, *flags):
        result = self.solve(model, *flags, "--certificate=proof")
        check = self.run_program(
            model, "proof", "--json", *flags, program=BUILD / "quadbound-check"
        )
        for verdict in (result, parse_json(check.stdout)):
            self.assertEqual((verdict["status"], verdict["objective"]), ("optimal", optimum))
            self.assertAlmostEqual(verdict["bound"], optimum, delta=1e-6 * max(1, abs(optimum)))
        return result

    def test_assignments(self):
        for seed in range(42):
            with self.subTest(seed=seed):
                qap = Qap(seed)
                result = self.solve_certified(qap.optimum(), self.write("q.dat", qap.text()))
                places = [place - 1 for place in result["permutation"]]
                self.assertEqual(sorted(places), list(range(qap.n)))
                self.assertEqual(qap.cost(places), result["objective"])

    def test_the_grid_is_even_only_if_every_cost_is(self):
        for grid, flow, distance, cost in (
            (2, "0 1 2 1 0 1 2 1 0", "0 1 3 1 0 5 3 5 0", ""),
            (2, "1 1 2 1 1 1 2 1 1", "1 1 3 1 1 5 3 5 1", "1 3 1 1 1 1 1 1 1"),
            (1, "1 1 2 1 0 1 2 1 0", "1 1 3 1 0 5 3 5 0", ""),
            (1, "0 1 2 1 0 1 2 1 0", "0 1 3 1 0 5 3 5 0", "1 0 0 0 0 0 0 0 0"),
            (1, "0 1 2 2 0 1 2 1 0", "0 1 3 1 0 5 3 5 0", ""),
        ):
            self.solve(self.write("q.dat", f"3\n{flow}\n{distance}\n{cost}"), "--certificate=c")
            self.assertIn(f"\ngrid {grid}\n", self.read("c"))

    def test_sets_and_cuts(self):
        for seed, problem in itertools.product(range(12), ["clique", "stable", "maxcut"]):
            with self.subTest(seed=seed, problem=problem):
                n, edges = 1 + seed, random_edges(seed, 1 + seed)
                points = itertools.product([0, 1], repeat=n)
                best = max(graph_value(problem, edges, x) for x in points)
                model = self.write("g", graph_text(n, edges, seed % 2))
                result = self.solve_certified(best, model, "--problem", problem)
                self.assertEqual(graph_value(problem, edges, result["x"]), best)

    def test_partitions(self):
        shapes = [(1, 1), (4, 4), (2, 6), (5, 2), (1, 1, 1), (2, 3, 2), (3, 1, 4), (2, 2, 1, 2)]
        for seed, sizes in enumerate(2 * shapes):
            with self.subTest(seed=seed):
                labels = [part for part, size in enumerate(sizes) for _ in range(size)]
                edges = random_edges(seed, len(labels))
                points = set(itertools.permutations(labels))
                best = min(graph_value("partition", edges, x) for x in points)
                model = self.write("g", graph_text(len(labels), edges, seed % 2))
                flags = ["--problem=partition", "--sizes=" + ",".join(map(str, sizes))]
                result = self.solve_certified(best, model, *flags)
                self.assertEqual((sorted(result["x"]), len(result["names"])), (labels, len(labels)))
                self.assertEqual(graph_value("partition", edges, result["x"]), best)
                start = self.write("start", " ".join(map(str, result["x"])))
                again = self.solve(model, *flags, "--start", start, "--time-limit=0")
                self.assertEqual(again["objective"], best)

    def test_converted_and_generated_models(self):
        self.run_program("generate", "qap", "--n=6", "-o", "q")
        for name in ("q.qplib", "q.lp"):
            self.run_program("convert", "q", name)
            converted = self.solve(name, "--certificate=c")
            self.assertNotIn("permutation", converted)
            self.assertEqual(converted["objective"], self.solve("q")["objective"])
            # Only an assignment gets the lemma of Gilmore and Lawler.
            self.assertIn("\nplain\nbound\n", self.read("c"))
        self.run_program("convert", PETERSEN, "g.lp", "--problem=stable")
        self.assertEqual(self.solve("g.lp")["objective"], 4)
        self.assert_refused("at most 750", "generate", "qap", "--n=751")

    def test_an_assignment_beyond_the_limit_of_variables(self):
        # The distances are the flows, negated and permuted, so the optimum is known.
        n, chance = 72, random.Random(1)
        qap, hidden = Qap(0), chance.sample(range(n), n)
        flow = [[chance.randint(-3, 9) for _ in range(n)] for _ in range(n)]
        qap.n, qap.matrices = n, [flow, [[-flow[i][j] for j in hidden] for i in hidden]]
        optimum = -sum(entry * entry for row in flow for entry in row)
        result = self.solve(self.write("q.dat", qap.text()), "--solution=q.sln")
        self.assertEqual((result["status"], result["bound"]), ("optimal", optimum))
        self.assertEqual(qap.cost([place - 1 for place in result["permutation"]]), optimum)

        qap.matrices[1:] = [[[chance.randint(0, 9) for _ in row] for row in flow] for _ in "BC"]
        self.write("q.dat", qap.text())
        first = self.solve("q.dat", "--node-limit=0")
        result = self.solve("q.dat", "--node-limit=2", "--solution=q.sln")
        self.assertEqual(result["status"], "node_limit")
        self.assertEqual(qap.cost([p - 1 for p in result["permutation"]]), result["objective"])
        self.assertTrue(result["bound"] < result["objective"] < first["objective"])
        again = self.solve("q.dat", "--node-limit=0", "--start=q.sln")
        self.assertEqual(again["objective"], result["objective"])
        bound = parse_json(self.run_program("bound", "q.dat", "--json").stdout)
        self.assertEqual(bound["bound"], result["bound"])
        self.assert_refused("cannot be written", "convert", "q.dat", "q.lp")
        self.assert_refused("given a certificate", "solve", "q.dat", "--certificate=c")

    def test_text_results(self):
        self.write("q.dat", "3  0 0 0 0 0 0 0 0 0  0 0 0 0 0 0 0 0 0  1 0 1 1 1 0 0 1 1")
        self.assertIn("\npermutation 2 3 1\n", self.run_program("solve", "q.dat").stdout)
        self.write("g.clq", "p edge 4 4\ne 1 2\ne 2 4\ne 1 4\ne 3 4\n")
        self.assertIn("\nclique      1 2 4\n", self.run_program("solve", "g.clq").stdout)
        done = self.run_program("solve", "g.clq", "--problem=partition", "--sizes=3,1")
        self.assertIn("\npart 0      1 2 4\npart 1      3\n", done.stdout)

    def test_permutation_files(self):
        qap = Qap(4)
        model = self.write("q.dat", qap.text())
        result = self.solve(model, "--solution=q.sln")
        value, places = qap.optimum(), result["permutation"]
        self.assertEqual(self.read("q.sln"), f"5 {value}\n{' '.join(map(str, places))}\n")
        cost, inverse = qap.cost([1, 2, 3, 4, 0]), qap.cost([4, 0, 1, 2, 3])
        for stated, warning in ((cost, None), (inverse, "the inverse"), (0.5, f"costs {cost}\n")):
            self.write("s.sln", f"5 {stated}\n2,3,4,\n5,1\n")
            log = self.run_program("solve", model, "--start=s.sln", "--quiet").stderr
            self.assertRegex(log, warning or "^$")
        for text, cause in (("4 0 1 2 3 4", "size is 4"), ("5 0 1 2 3 4 4", "comes twice")):
            self.assert_refused(cause, "solve", model, "--start", self.write("s.sln", text))

    def test_bad_requests(self):
        for cause, *flags in (
            ("not a problem", "--problem=tour"),
            ("needs --sizes", "--problem=partition"),
            ("needs --problem partition", "--sizes=5,5"),
            ("add up to 9", "--problem=partition", "--sizes=4,5"),
        ):
            self.assert_refused(cause, "solve", PETERSEN, *flags)
        for sizes in ("10", "5,5,", "0,10", "5;5", "-1,11", "1," + "9" * 30):
            flags = ["--problem=partition", f"--sizes={sizes}"]
            self.assert_refused("two or more", "solve", PETERSEN, *flags)
        self.assert_refused("is for graphs", "solve", "small.lp", "--problem=clique")

    def test_bench_takes_the_problem_from_the_table(self):
        self.write("g.txt", PETERSEN.read_text())
        self.write(
            "optima.tsv", "file\tsense\tvalue\tstatus\tproblem\ng.txt\tmax\t4\toptimal\tstable\n"
        )
        bench = [ROOT / "tools" / "bench", ".", "--certify", "--program", BUILD / "quadbound"]
        self.assertIn("1 passed", self.run_program(*bench, program=sys.executable).stdout)
