"""Reads the files that SciPy, NumPy, pandas, dimod and NetworkX write, and compares each model with
the object that was saved. A class is skipped if its package is not installed."""

# ruff: noqa: B023 (each function that saves a file is called at once)

import importlib
import itertools
import os
import re
import subprocess
import tempfile
import unittest
from collections import Counter
from pathlib import Path

BUILD = Path(os.environ.get("QB_BUILD", Path(__file__).resolve().parents[2] / "build")).resolve()


def optional(name):
    try:
        return importlib.import_module(name)
    except ImportError:
        return None


np, pd, nx = optional("numpy"), optional("pandas"), optional("networkx")
scipy_io, sparse = optional("scipy.io"), optional("scipy.sparse")
dimod, coo = optional("dimod"), optional("dimod.serialization.coo")
CUT = ("--problem", "maxcut")


def polynomial(terms):
    """From pairs of some names and a coefficient, over binary variables."""
    total = Counter()
    for names, coefficient in terms:
        total[frozenset(names)] += float(coefficient)
    return {names: value for names, value in total.items() if value != 0}


def numbered(n, first=1):
    return [f"x{first + k}" for k in range(n)]


def qubo(q, names=None):
    names = names or numbered(len(q))
    pairs = itertools.product(range(len(q)), repeat=2)
    return "min", names, polynomial(((names[i], names[j]), q[i][j]) for i, j in pairs)


def cut(graph, names, weight="weight"):
    """`names` maps the vertices, in the order of the variables."""
    terms = []
    for u, v, w in graph.edges(data=weight, default=1):
        terms += [((names[u],), w), ((names[v],), w), ((names[u], names[v]), -2 * w)]
    return "max", list(names.values()), polynomial(terms)


def parse_mps(text):
    sections = {}
    for line in text.splitlines():
        if line[0] != " ":
            rows = sections[line.split()[0]] = []
        elif "'MARKER'" not in line:
            rows.append(line.split())
    terms = [((name,), value) for name, _, value in sections["COLUMNS"]]
    terms += [((), -float(value)) for *_, value in sections.get("RHS", [])]
    terms += [((a, b), float(v) / (1 + (a == b))) for a, b, v in sections.get("QUADOBJ", [])]
    sense = "max" if re.search(r"OBJSENSE\s+MAX", text) else "min"
    return sense, [row[0] for row in sections["COLUMNS"]], polynomial(terms)


class PeerTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.random = np.random.default_rng(1)

    def matrix(self, n):
        return self.random.integers(-40, 40, (n, n)) / 4 * (self.random.random((n, n)) < 0.8)

    def check(self, name, save, expected, *flags):
        """`expected` is a model, or part of the refusal."""
        path, copy = self.folder / name, self.folder / "copy.mps"
        save(path)
        command = [BUILD / "quadbound", "convert", path, copy, *flags]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        with self.subTest(name=name, flags=flags, start=path.read_bytes()[:200]):
            if isinstance(expected, str):
                self.assertNotEqual(done.returncode, 0)
                self.assertIn(expected, done.stderr)
            else:
                self.assertEqual(done.returncode, 0, done.stderr)
                self.assertEqual(parse_mps(copy.read_text()), expected)


@unittest.skipUnless(scipy_io, "needs SciPy")
class MatrixMarketTest(PeerTest):
    def test_layouts_fields_and_symmetries(self):
        for n, layout in itertools.product((1, 3, 6), (np.array, sparse.coo_matrix)):
            q = self.matrix(n)
            whole = (4 * q).astype(int)
            for a in (q, q + q.T, q - q.T, whole, whole + whole.T, abs(whole).astype(np.uint64)):
                for options in ({}, {"symmetry": "general", "comment": "two\nlines"}):
                    self.check(
                        "q.mtx", lambda p: scipy_io.mmwrite(p, layout(a), **options), qubo(a)
                    )

    def test_patterns_repeats_and_refusals(self):
        q = self.matrix(5)
        for a in (q, q + q.T):
            stored = sparse.coo_matrix(a)
            self.check(
                "q.mtx", lambda p: scipy_io.mmwrite(p, stored, field="pattern"), qubo(a != 0)
            )
        twice = sparse.coo_matrix(([1.0, 2.0, 4.0], ([0, 0, 1], [1, 1, 1])), shape=(3, 3))
        self.check("q.mtx", lambda p: scipy_io.mmwrite(p, twice), qubo(twice.toarray()))
        self.check("q.mtx", lambda p: scipy_io.mmwrite(p, q * 1j), "complex")
        self.check("q.mtx", lambda p: scipy_io.mmwrite(p, q[1:]), "must be square, but is 4 by 5")


@unittest.skipUnless(np, "needs NumPy")
class NumPyTest(PeerTest):
    def test_arrays_of_every_type_and_order(self):
        types = ["b1", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f2", "f4", "f8"]
        for kind, ends, order in itertools.product(types, "<>", "CF"):
            q = 4 * self.matrix(4) if kind[0] != "f" else self.matrix(4) / 3
            a = np.array(abs(q) if kind[0] == "u" else q, dtype=ends + kind, order=order)
            if kind[0] != "b":
                limits = np.finfo(kind) if kind[0] == "f" else np.iinfo(kind)
                a[0, 0] = limits.smallest_subnormal if kind[0] == "f" else limits.min or limits.max
            self.check("q.npy", lambda p: np.save(p, a), qubo(a))

    def test_versions_and_refusals(self):
        q = self.matrix(3)

        def write(path, *arrays, version=None):
            with path.open("wb") as file:
                for a in arrays:
                    np.lib.format.write_array(file, a, version)

        for version in (2, 3):
            self.check("q", lambda p: write(p, q, version=(version, 0)), qubo(q))
        self.check("q", lambda p: write(p, q, q), "one array to a file")
        for a in (q[0], q[1:], np.zeros((2, 2, 2)), np.array(1.0)):
            self.check("q", lambda p: write(p, a), "must be a square matrix")
        for kind in (complex, object, "U3", "m8[s]", [("shape", "f8")]):
            self.check("q", lambda p: write(p, np.zeros((2, 2), kind)), "the dtype")
        self.check("q", lambda p: write(p, q + np.inf), "the entry [0, 0] is not a finite")
        self.check("q.npz", lambda p: np.savez(p, q), "zip archive")

    def test_savetxt(self):
        # With these first entries, the matrix is as long as a QAP of that size.
        for n, first in ((2, 1), (3, 2), (4, 0), (7, 4), (17, 12)):
            q = np.floor(self.matrix(n))
            q[0, 0], q[1, 0] = first, -1
            names = [f"v{k}" for k in range(n)]
            for style, between in itertools.product(
                ("%.18e", "%d", "%8.2f"), (" ", ",", "\t", ", ")
            ):
                for expected, extras in (
                    (qubo(q), {}),
                    (qubo(q), {"header": "Q\nof 3 parts", "footer": "end"}),
                    (qubo(q, names), {"header": between.join(names), "comments": ""}),
                ):
                    self.check(
                        "q.txt", lambda p: np.savetxt(p, q, style, between, **extras), expected
                    )

    def test_a_small_matrix_of_indices_needs_the_format(self):
        q = np.array([[2, 1, 0], [1, 2, 1], [0, 1, 2]])
        self.check("q.txt", lambda p: np.savetxt(p, q, "%d"), "--format csv for a matrix")
        self.check("q.txt", lambda p: np.savetxt(p, q, "%d"), qubo(q), "--format", "csv")


@unittest.skipUnless(pd, "needs pandas")
class PandasTest(PeerTest):
    def test_numeric_labels(self):
        q = self.matrix(4)
        for labels in ([101, 205, 7, 9], [0.5, 1.5, -2.25, 3.5], [2, 0, 3, 1]):
            frame, names = pd.DataFrame(q, labels, labels), [str(label) for label in labels]
            for between, name in ((",", "q.csv"), (";", "q.csv"), ("\t", "q.txt")):
                for saved in (frame, frame[sorted(labels)], frame.rename_axis("id")):
                    self.check(name, lambda p: saved.to_csv(p, sep=between), qubo(q, names))

    def test_labels_on_one_side_or_unlike(self):
        q, labels = self.matrix(3), [101, 205, 7]
        expected = qubo(q, [str(label) for label in labels])
        self.check("q.csv", pd.DataFrame(q, columns=labels).to_csv, expected)
        self.check("q.csv", pd.DataFrame(q, index=labels).to_csv, expected)
        self.check(
            "q.csv", lambda p: pd.DataFrame(q, labels, labels).to_csv(p, index=False), expected
        )
        self.check(
            "q.csv",
            pd.DataFrame(q, labels, [7.0, 205.0, 101.0]).to_csv,
            qubo(q[:, ::-1], expected[1]),
        )
        self.check("q.csv", pd.DataFrame(q, labels, [101, 205, 8]).to_csv, "cannot tell")


@unittest.skipUnless(dimod, "needs dimod")
class DimodTest(PeerTest):
    def test_binary_and_spin(self):
        for vartype, labels in itertools.product(("BINARY", "SPIN"), (range(6), [4, 30, 5, 11])):
            bqm = dimod.BinaryQuadraticModel(self.matrix(len(labels)) + 0.125, vartype)
            bqm.relabel_variables(dict(enumerate(labels)))
            bqm.offset = 0  # which the format does not hold
            binary = bqm.change_vartype("BINARY", inplace=False)
            terms = [((f"x{v}",), bias) for v, bias in binary.linear.items()]
            terms += [((f"x{u}", f"x{v}"), bias) for (u, v), bias in binary.quadratic.items()]
            names = [f"x{v}" for v in sorted(labels)]
            expected = "min", names, polynomial([*terms, ((), binary.offset)])
            self.check("q", lambda p: p.write_text(coo.dumps(bqm, vartype_header=True)), expected)

            def bare(path):
                path.write_text(coo.dumps(bqm))

            self.check("q", bare, expected, "--format", f"coo-{vartype.lower()}")
            for name in ("q", "q.coo"):
                self.check(name, bare, "--format coo-binary or")


@unittest.skipUnless(nx and pd and scipy_io, "needs NetworkX, pandas and SciPy")
class NetworkXTest(PeerTest):
    def graphs(self):
        """Each with its vertices' names in an edge list."""
        for graph in (nx.path_graph(3), nx.cycle_graph(3), nx.path_graph(4), nx.petersen_graph()):
            for label in (int, lambda v: 90 - 7 * v, lambda v: f"n{v}"):
                named = nx.relabel_nodes(graph, label)
                weighted = named.copy()
                for edge in weighted.edges:
                    weight = self.random.integers(1, 40) / 4  # NumPy's own type
                    weighted.edges[edge].update(note="a, 'weight': 9}", weight=weight)
                if isinstance(label(0), int):
                    names = {v: f"x{v}" for v in sorted(named)}
                else:
                    names = {v: v for edge in named.edges for v in edge}
                yield named, names
                yield weighted, names

    def test_edge_lists(self):
        for graph, names in self.graphs():
            expected = cut(graph, names)
            for between in " ,\t":
                self.check(
                    "g", lambda p: nx.write_edgelist(graph, p, delimiter=between), expected, *CUT
                )
                self.check(
                    "g",
                    lambda p: nx.write_weighted_edgelist(graph, p, delimiter=between),
                    expected,
                    *CUT,
                )
            table = nx.to_pandas_edgelist(graph)
            for index in (False, True):
                self.check("g.csv", lambda p: table.to_csv(p, index=index), expected, *CUT)
            plain = cut(graph, names, "none")
            self.check("g", lambda p: nx.write_edgelist(graph, p, data=False), plain, *CUT)
            self.check("g", lambda p: nx.write_adjlist(graph, p), plain, *CUT)
            self.check("g.adjlist", lambda p: nx.write_multiline_adjlist(graph, p), ": ", *CUT)

    def test_adjacency_matrices(self):
        for graph, _ in self.graphs():
            a = nx.to_numpy_array(graph)
            expected = cut(graph, dict(zip(graph, numbered(len(a)))))
            for b in (a, np.triu(a), np.tril(a)):
                self.check("g.txt", lambda p: np.savetxt(p, b, "%g"), expected, *CUT)
                self.check("g.npy", lambda p: np.save(p, b), expected, *CUT)
                self.check(
                    "g.mtx", lambda p: scipy_io.mmwrite(p, sparse.coo_matrix(b)), expected, *CUT
                )
            self.check("g.csv", lambda p: pd.DataFrame(a).to_csv(p, index=False), expected, *CUT)
            if 0 not in graph:
                expected = cut(graph, {v: str(v) for v in graph})
            self.check("g.csv", nx.to_pandas_adjacency(graph).to_csv, expected, *CUT)

    def test_a_directed_matrix_is_refused(self):
        a = nx.to_numpy_array(nx.cycle_graph(5, nx.DiGraph))
        self.check("g.txt", lambda p: np.savetxt(p, a), "symmetric or triangular", *CUT)
