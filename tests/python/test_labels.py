"""pandas objects, names and unknown keywords."""

import subprocess
import sys

import numpy as np
import pandas as pd

from package import PackageTest, hard_graph, integers, points, quadbound

NAMES = list("edcab")


def frame(array, index=NAMES, columns=NAMES):
    return pd.DataFrame(array, index=index, columns=columns)


def series(array, index=NAMES):
    return pd.Series(array, index=index)


def shuffler(seed):
    chance = np.random.default_rng(seed)

    def shuffled(value):
        value = value.iloc[chance.permutation(len(value))]
        return value if value.ndim == 1 else value.iloc[:, chance.permutation(value.shape[1])]

    return shuffled


class Pandas(PackageTest):
    def test_every_argument_of_a_qp_is_aligned(self):
        for seed in range(6):
            mix, (Q, R), (c, a, e) = (
                shuffler(seed),
                integers(seed, 2, 5, 5),
                integers(seed + 9, 3, 5),
            )
            A, b, ub = integers(seed + 20, 3, 5), np.array([1, 5, 9]), np.array([1, 2, 1, 2, 1])
            lb, rows = np.array([0, -1, 0, 0, -1]), ["r", "s", "t"]

            def value(x, Q=Q, R=R, c=c, a=a, e=e, A=A, b=b, lb=lb, ub=ub):
                holds = (lb <= x).all() and (x <= ub).all() and (A @ x <= b).all()
                holds = holds and x @ R @ x / 2 + a @ x <= 8 and x[1] * x[3] == 0
                return x @ Q @ x / 2 + c @ x if holds and (x[2] == 0 or e @ x <= 2) else np.inf

            result = quadbound.solve_qp(
                mix(frame(Q)),
                mix(series(c)).to_frame() if seed % 2 else mix(series(c)),
                A_ub=mix(frame(A, rows)) if seed % 2 else [mix(series(row)) for row in A],
                b_ub=mix(series(b, rows)) if seed % 2 else b,
                quadratic_rows=[quadbound.QuadraticRow(mix(frame(R)), mix(series(a)), upper=8)],
                indicator_rows=[quadbound.IndicatorRow("c", 1, mix(series(e)), upper=2)],
                sos1=[["d", "a"]],
                lb=mix(series(lb)),
                ub=mix(series(ub)),
                integer=mix(series([True] * 5)),
            )
            self.assert_optimum(result, min(map(value, points(5, range(-1, 3)))))
            x = np.array([result.values[name] for name in NAMES])
            self.assertAlmostEqual(value(x), result.objective)

    def test_qubos_cuts_and_knapsacks_are_aligned(self):
        mix, Q, w = shuffler(1), integers(3, 5, 5), integers(4, 5, least=1)
        for result, value in [
            (quadbound.solve_qubo(mix(frame(Q)), sense="max"), lambda x: x @ Q @ x),
            (quadbound.solve_maxcut(mix(frame(Q + Q.T))), lambda x: x @ (Q + Q.T) @ (1 - x)),
            (
                quadbound.solve_knapsack(mix(frame(Q)), mix(series(w)), 12),
                lambda x: x @ Q @ x if w @ x <= 12 else -np.inf,
            ),
        ]:
            self.assert_optimum(result, max(map(value, points(5))))
            self.assertEqual(value(np.array([result.values[v] for v in NAMES])), result.objective)

    def test_an_assignment_has_two_sets_of_labels(self):
        mix, (F, D, C), sites = shuffler(2), integers(5, 3, 5, 5), [50, 40, 30, 20, 10]
        plain = quadbound.solve_qap(F, D, C)
        given = mix(frame(F)), mix(frame(D, sites, sites)), mix(frame(C, NAMES, sites))
        best = series([sites[place] for place in plain.permutation])
        for options in {}, {"start": mix(best), "time_limit": 0}:
            result = quadbound.solve_qap(*given, **options)
            self.assertEqual(result.objective, plain.objective)
            self.assertEqual({pair for pair, x in result.values.items() if x}, set(best.items()))

    def test_a_start_is_aligned(self):
        graph = pd.DataFrame(hard_graph())
        good = quadbound.solve_maxcut(graph, node_limit=0, threads=1)
        start = shuffler(3)(pd.Series(good.values))
        result = quadbound.solve_maxcut(graph, start=start, time_limit=0)
        self.assertEqual(result.objective, good.objective)

    def test_labels_that_do_not_match_are_refused(self):
        Q, ones = frame(np.eye(5)), series(np.ones(5))
        for arguments, mention in [
            ({"Q": pd.DataFrame(np.eye(5), columns=NAMES)}, "header of Q has the label 'e'"),
            ({"Q": frame(np.eye(5), list("aabcd"))}, "index of Q has the label 'a' 2 times"),
            ({"c": ones.iloc[1:]}, "c lacks the label 'e', which is in the index of Q"),
            ({"ub": ones.reset_index(drop=True)}, "ub has the label 0"),
            ({"A_eq": Q, "b_eq": ones.rename({"a": "z"})}, "b_eq has the label 'z'"),
            ({"start": ones.rename({"a": "z"})}, "start has the label 'z'"),
            ({"names": list("vwxyz")}, "which is not in names"),
            ({"sos1": [["a", "z"]]}, r"sos1\[0\] has the label 'z'"),
            ({"Q": np.eye(5), "c": ones, "lb": ones[::-1]}, "in different orders"),
            ({"Q": np.eye(5), "start": ones.iloc[1:]}, "start must have 5 labels"),
        ]:
            with self.assertRaisesRegex(ValueError, mention):
                quadbound.solve_qp(**{"Q": Q, **arguments})

    def test_a_vector_lends_its_labels(self):
        result = quadbound.solve_qp(np.eye(2), pd.Series({"y": -1, "x": -2}), integer=True)
        self.assertEqual(result.values, {"y": 1, "x": 2})


class Keywords(PackageTest):
    def test_names_label_the_result_the_sets_and_the_saved_model(self):
        path, proof = self.folder / "model.lp", self.folder / "proof"
        for names in ["tea", "milk", "jam"], ["a b", "1", "e+2"], [2, 0, 1], ["", (1, 2), " x"]:
            result = quadbound.solve_qp(
                np.zeros((3, 3)),
                [-1, -2, 1],
                names=names,
                lb=[0, 0, 1],
                ub=2,
                semicontinuous=[False, False, True],
                sos1=[names[:2]],
                save_model=path,
                certificate=proof,
            )
            self.assertEqual(result.values, dict(zip(names, [0, 2, 0])))
            self.assertTrue(quadbound.check(path, proof))
            self.assertEqual("milk" in path.read_text(), "milk" in names)
        for names in ["a"], ["a", "a"], "ab", 2:
            with self.assertRaisesRegex((TypeError, ValueError), "names"):
                quadbound.solve_qp(np.eye(2), names=names)

    def test_an_unknown_keyword_is_named_with_the_nearest(self):
        for name, value, meant in [
            ("time_limt", 1, "time_limit"),
            ("TimeLimit", None, "time_limit"),
            ("integers", True, "integer"),
            ("a_ub", np.eye(2), "A_ub"),
            ("bounds", [(0, 1)] * 2, "lb"),
        ]:
            with self.assertRaisesRegex(ValueError, f"unknown keyword '{name}'.* '{meant}'"):
                quadbound.solve_qp(np.eye(2), **{name: value})
        with self.assertRaisesRegex(ValueError, "^unknown keyword 'zzz'$"):
            quadbound.solve_qubo(np.eye(2), zzz={})

    def test_each_suggestion_is_an_option(self):
        keywords = quadbound._keywords
        unset = dict.fromkeys(keywords.OPTIONS + keywords.FILE_OPTIONS)
        self.assert_optimum(quadbound.solve_qubo([[-1]], **unset), -1)

    def test_the_package_imports_no_optional_one(self):
        code = "import quadbound, sys; quadbound.solve_qp([[1]]); print(*sys.modules)"
        loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
        self.assertFalse({"pandas", "scipy", "dimod", "cvxpy", "pyomo"} & set(loaded))
