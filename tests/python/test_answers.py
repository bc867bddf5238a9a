"""The K best points and conflicts, against enumeration; and the inspection."""

import itertools
import json
import subprocess

import numpy as np
import scipy.optimize

from package import PackageTest, hard_graph, integers, points, quadbound


class Solutions(PackageTest):
    def assert_best(self, result, values, count, sign=1):
        """`values` has the best value for each feasible choice of the discrete variables."""
        self.assertEqual(result.status, "optimal" if values else "infeasible")
        self.assertTrue(result.solutions_proved)
        expected = sorted(values, key=lambda value: sign * value)[:count]
        found = [solution.objective for solution in result.solutions]
        np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-5)
        self.assertEqual(len({tuple(solution.x) for solution in result.solutions}), len(found))
        if values:
            self.assertEqual(result.solutions[0].values, result.values)

    def test_qubos_with_and_without_each_kind_of_bound(self):
        everything = np.array(list(points(14)))
        for seed, off in enumerate(["", "enumeration", "low-rank", "heuristics", "presolve"] * 2):
            Q = integers(seed, 14, 14) * (integers(seed + 50, 14, 14) > (seed // 5) * 15 - 10)
            values = np.einsum("ki,ij,kj->k", everything, Q, everything).tolist()
            result = quadbound.solve_qubo(Q, solutions=8, disable=off)
            self.assert_best(result, values, 8)
            for solution in result.solutions:
                self.assertEqual(solution.x @ Q @ solution.x, solution.objective)

    def test_general_and_semi_integers_under_rows(self):
        for seed in range(40):
            Q, c, A = integers(seed, 4, 4), integers(seed + 100, 4), integers(seed + 200, 2, 4)
            lower, semi = integers(seed + 300, 4) // 3, integers(seed + 400, 4) > 2
            upper, sign, count = lower + 2, (-1) ** seed, (2, 7, 300)[seed % 3]
            ranges = [{*range(a, b + 1), 0 if s else a} for a, b, s in zip(lower, upper, semi)]
            grid = map(np.array, itertools.product(*ranges))
            values = [x @ Q @ x / 2 + c @ x for x in grid if all(A @ x <= 3)]
            result = quadbound.solve_qp(
                Q,
                c,
                A_ub=A,
                b_ub=3,
                lb=lower,
                ub=upper,
                integer=True,
                semicontinuous=semi,
                sense="min" if sign > 0 else "max",
                solutions=count,
            )
            self.assert_best(result, values, count, sign)

    def test_continuous_variables_are_optimised_for_each_discrete_choice(self):
        """Two binaries, two semi-continuous variables and a plain one, under a convex objective."""
        choices = [[(0, 0), (1, 1)]] * 2 + [[(0, 0), (1, 3)]] * 2 + [[(-2, 2)]]
        for seed in range(10):
            root, c = integers(seed, 5, 5) / 3, integers(seed + 100, 5)
            Q = root @ root.T + np.eye(5)
            values = [
                scipy.optimize.minimize(
                    lambda x, Q=Q, c=c: (x @ Q @ x / 2 + c @ x, Q @ x + c),
                    np.mean(box, axis=1),
                    jac=True,
                    bounds=box,
                    tol=1e-13,
                ).fun
                for box in itertools.product(*choices)
            ]
            count = (5, 20)[seed % 2]
            result = quadbound.solve_qp(
                Q,
                c,
                lb=[0, 0, 1, 1, -2],
                ub=[1, 1, 3, 3, 2],
                integer=[1, 1, 0, 0, 0],
                semicontinuous=[0, 0, 1, 1, 0],
                solutions=count,
            )
            self.assert_best(result, values, count)

    def test_integers_without_bounds(self):
        result = quadbound.solve_qp([[2]], [-0.6], integer=True, solutions=4)
        self.assertEqual([solution.x[0] for solution in result.solutions], [0, 1, -1, 2])

    def test_assignments(self):
        flow, distance = integers(1, 5, 5, least=0), integers(2, 5, 5, least=0)

        def cost(places):
            return (flow * distance[np.ix_(places, places)]).sum()

        result = quadbound.solve_qap(flow, distance, solutions=10)
        self.assert_best(result, list(map(cost, itertools.permutations(range(5)))), 10)
        for solution in result.solutions:
            self.assertEqual(cost(solution.permutation), solution.objective)

    def test_a_caller_can_stop_the_list(self):
        def is_listing(state):
            return state.objective == state.bound

        result = quadbound.solve_maxcut(
            hard_graph()[:30, :30], solutions=10**6, progress=is_listing
        )
        self.assertEqual((result.status, result.solutions_proved), ("interrupted", False))
        self.assertEqual(result.solutions[0].objective, result.bound)


class Conflicts(PackageTest):
    def assert_minimal(self, result, is_feasible):
        members = {(member.kind, member.index) for member in result.conflict}
        self.assertTrue(result.conflict_minimal)
        self.assertFalse(is_feasible(members))
        for member in members:
            self.assertTrue(is_feasible(members - {member}), member)

    def test_linear_rows_and_bounds_against_an_lp_solver(self):
        infeasible = 0
        for seed in range(40):
            A, b = integers(seed, 7, 4), integers(seed + 100, 7) - 2

            def is_feasible(members, A=A, b=b):
                rows = [k for kind, k in members if kind == "row"]
                bounds = [
                    (
                        -1 if ("lower_bound", j) in members else None,
                        1 if ("upper_bound", j) in members else None,
                    )
                    for j in range(4)
                ]
                return scipy.optimize.linprog(np.zeros(4), A[rows], b[rows], bounds=bounds).success

            Q = integers(seed, 4, 4)
            result = quadbound.solve_qp(Q, None, A_ub=A, b_ub=b, lb=-1, ub=1, explain=True)
            if result.status == "infeasible":
                infeasible += 1
                self.assert_minimal(result, is_feasible)
            else:
                self.assertIsNone(result.conflict)
        self.assertGreater(infeasible, 15)

    def test_every_kind_of_constraint_on_binaries_against_enumeration(self):
        kinds, X = set(), np.array(list(points(6)))
        for seed in range(60):
            A, b, Q = integers(seed, 4, 6), integers(seed + 100, 4) - 3, integers(seed + 200, 6, 6)
            holds = {("row", r): X @ A[r] <= b[r] for r in range(3)}
            holds["row", 3] = np.einsum("ki,ij,kj->k", X, Q, X) / 2 >= 2
            holds["indicator", 0] = (X[:, 0] == 1) | (X @ A[3] <= b[3])
            holds["sos1", 0] = X[:, :3].sum(axis=1) <= 1
            holds["sos2", 0] = X[:, 3] + X[:, 5] <= 1

            def is_feasible(members, holds=holds):
                return np.all([np.ones(len(X)), *map(holds.get, members)], axis=0).any()

            result = quadbound.solve_qp(
                np.eye(6),
                None,
                A_ub=A[:3],
                b_ub=b[:3],
                quadratic_rows=[quadbound.QuadraticRow(Q, lower=2)],
                indicator_rows=[quadbound.IndicatorRow(0, 0, A[3], upper=b[3])],
                sos1=[[0, 1, 2]],
                sos2=[[3, 4, 5]],
                lb=0,
                ub=1,
                integer=True,
                explain=True,
            )
            self.assertEqual(result.status == "optimal", is_feasible(holds))
            if result.status == "infeasible":
                self.assert_minimal(result, is_feasible)
                kinds |= {member.kind for member in result.conflict}
        self.assertEqual(kinds, {"row", "indicator", "sos1", "sos2"})

    def test_crossed_bounds_are_named_by_label_unasked(self):
        result = quadbound.solve_qp(np.eye(2), None, lb=[0, 2], ub=1)
        expected = [quadbound.Constraint(kind, 1, 1) for kind in ("lower_bound", "upper_bound")]
        self.assertEqual(result.conflict, expected)


class Inspection(PackageTest):
    def test_it_is_that_of_the_command_line(self):
        path = self.folder / "cut.lp"
        quadbound.solve_maxcut(hard_graph(), save_model=path, time_limit=0)
        printed = subprocess.check_output(["quadbound", "inspect", path, "--json"])
        self.assertEqual(quadbound.inspect(path), json.loads(printed))
        self.assertEqual(quadbound.inspect(path)["advice"][0]["topic"], "size")
