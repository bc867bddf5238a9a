"""CVXPY as a caller, against enumeration and its own solver Clarabel."""

import contextlib
import io
import warnings

import cvxpy as cp
import numpy as np

from package import PackageTest, integers, points, quadbound


def solve(problem, **options):
    return problem.solve(solver=quadbound.cvxpy.QUADBOUND(), **options)


class Cvxpy(PackageTest):
    def assert_solves(self, problem, value, **options):
        self.assertAlmostEqual(solve(problem, **options), value, delta=1e-4 * max(1, abs(value)))
        self.assertEqual(problem.status, cp.OPTIMAL)
        sign = 1 if isinstance(problem.objective, cp.Minimize) else -1
        bound = sign * problem.solver_stats.extra_stats.bound
        self.assertAlmostEqual(bound, value, delta=1e-4 * max(1, abs(value)))
        for row in problem.constraints:
            self.assertLess(np.max(row.violation()), 1e-4)

    def test_integer_least_squares_in_each_form(self):
        for seed in range(3):
            A, b, x = integers(seed, 6, 4), integers(seed + 9, 6), cp.Variable(4, integer=True)
            least = min(np.sum((A @ p - b) ** 2) for p in points(4, range(-2, 3)) if p.sum() == 1)
            rows = [cp.abs(x) <= 2, cp.sum(x) == 1]
            squares = cp.Problem(cp.Minimize(cp.sum_squares(A @ x - b) + 3), rows)
            self.assert_solves(squares, least + 3)
            self.assert_solves(squares, least + 3, use_quad_obj=False)
            form = cp.quad_form(x, A.T @ A) - 2 * b @ A @ x + b @ b
            self.assert_solves(cp.Problem(cp.Maximize(-form), rows), -least)
            self.assert_solves(cp.Problem(cp.Minimize(cp.norm(A @ x - b)), rows), least**0.5)

    def test_a_portfolio_with_a_cone_and_few_assets(self):
        for seed in range(2):
            F, gain = integers(seed, 5, 4) / 10, integers(seed + 5, 4, least=1) / 10
            x, held, fixed = (
                cp.Variable(4, nonneg=True),
                cp.Variable(4, boolean=True),
                cp.Parameter(4),
            )
            goal, rows = cp.Maximize(gain @ x), [cp.sum(x) <= 1, cp.norm(F @ x) <= 0.5]
            convex, values = cp.Problem(goal, [*rows, x <= fixed]), []
            for fixed.value in (p for p in points(4) if p.sum() == 2):
                values.append(convex.solve(solver=cp.CLARABEL))
                self.assert_solves(convex, values[-1])
            self.assert_solves(cp.Problem(goal, [*rows, x <= held, cp.sum(held) <= 2]), max(values))

    def test_matrices_bounds_and_no_constraints(self):
        X, target = cp.Variable((2, 3), integer=True, bounds=[-1, 2]), integers(1, 2, 3) / 3.1
        solve(cp.Problem(cp.Minimize(cp.sum_squares(X - target))))
        np.testing.assert_array_equal(X.value, target.round().clip(-1, 2))
        y = cp.Variable()
        self.assert_solves(cp.Problem(cp.Minimize(cp.square(y) - 2 * y)), -1)

    def test_statuses_options_and_the_log(self):
        x = cp.Variable(integer=True)
        for rows, status in ([x >= 0.2, x <= 0.8], cp.INFEASIBLE), ([x <= 3], cp.UNBOUNDED):
            solve(problem := cp.Problem(cp.Minimize(x), rows))
            self.assertEqual(problem.status, status)
        with self.assertRaisesRegex(ValueError, "did you mean 'time_limit'"):
            solve(problem, timelimit=1)
        with self.assertRaises(cp.SolverError):
            solve(cp.Problem(cp.Minimize(cp.exp(x))))
        z, A = cp.Variable(60, boolean=True), integers(0, 60, 60)
        problem = cp.Problem(cp.Minimize(cp.sum_squares(A @ z - A.sum(1) / 2)))
        printed = contextlib.redirect_stdout(io.StringIO())
        with warnings.catch_warnings(), self.assertLogs(cp.settings.LOGGER), printed as shown:
            warnings.simplefilter("ignore")  # CVXPY warns of any limit
            solve(problem, node_limit=0, verbose=True)
        self.assertIn("presolve", shown.getvalue().lower())
        self.assertEqual(problem.status, cp.USER_LIMIT)
        self.assertLess(problem.solver_stats.extra_stats.bound, problem.value)
