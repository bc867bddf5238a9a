"""Pyomo as a caller, and the files that Pyomo, SCIP and HiGHS write."""

import io
import itertools
import json
import logging
import random
import subprocess

import highspy
import pyomo.environ as pyo
import pyscipopt
from pyomo.common.errors import ApplicationError
from pyomo.contrib.solver.common import factory, util
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.gdp import Disjunction

from package import PackageTest, hard_graph, integers, quadbound

VALUES = range(-1, 3)


def random_model(seed, quadratic_rows=True):
    """Integers that occur in different places, which decides their order in a .nl file.

    The continuous y only ever stands for 0.5, which is no value for an integer.
    """
    chance = random.Random(seed)
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(4), within=pyo.Integers, bounds=(min(VALUES), max(VALUES)))
    model.b = pyo.Var(within=pyo.Binary)
    model.y = pyo.Var(range(3), bounds=(-1, 1), initialize=0.5)
    model.halves = pyo.Constraint(range(3), rule=lambda m, k: 2 * m.y[k] == 1)
    variables = [*model.x.values(), model.b, *model.y.values()]

    def affine(count=2):
        parts = (chance.choice([-3, -1, 2, 5]) * v for v in chance.sample(variables, count))
        return sum(parts) + chance.randint(-2, 2)

    model.shared = pyo.Expression(expr=affine())
    model.product = pyo.Expression(expr=model.shared * affine(1) + affine())
    model.span = pyo.Constraint(expr=pyo.inequality(-6, affine(3) + model.shared, 7))
    if quadratic_rows:
        model.curve = pyo.Constraint(expr=affine() ** 2 / 4 - model.product <= 9)
    total = model.product - affine() ** 2 / 2 + affine(len(variables)) + 1.25
    model.total = pyo.Objective(expr=total, sense=chance.choice([pyo.minimize, pyo.maximize]))
    return model


def is_feasible(model):
    return all(row.slack() >= -1e-5 for row in model.component_data_objects(pyo.Constraint))


def brute_force(model):
    values = []
    for *x, b in itertools.product(*[VALUES] * 4, (0, 1)):
        model.x.set_values(dict(enumerate(x)))
        model.b.value = b
        if is_feasible(model):
            values.append(model.total())
    model.b.value = None
    return (min if model.total.is_minimizing() else max)(values)


def line_model(rule, bounds=(0, 2)):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), bounds=bounds)
    model.gain = pyo.Objective(expr=rule(*model.x.values()), sense=pyo.maximize)
    return model


def planted_model():
    """Equations that heuristics do not solve, and values for the binaries alone that do."""
    A, planted = 1000 * integers(1, 4, 40) + integers(2, 4, 40), integers(3, 40) % 2
    model = pyo.ConcreteModel()
    z = model.z = pyo.Var(
        range(40), within=pyo.Binary, initialize=dict(enumerate(planted.tolist()))
    )
    model.y = pyo.Var(bounds=(0, 50))
    model.rows = pyo.ConstraintList()
    for row in A:
        model.rows.add(sum(int(row[j]) * z[j] for j in z) == int(row @ planted))
    model.rows.add(model.y * (1 + z[0]) >= 3)
    model.cost = pyo.Objective(expr=model.y + sum(z.values()))
    return model, planted.sum() + 3 / (1 + planted[0])


def curves_model():
    """Each of its two functions is least at 3, with the value 1."""
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var([0, 1], bounds=(0, 4)), pyo.Var([0, 1])
    shape = {"pw_pts": [0, 1, 2, 3, 4], "f_rule": [2, 5, 6, 1, 4], "pw_constr_type": "EQ"}
    model.curve = pyo.Piecewise([0, 1], model.y, model.x, **shape)
    model.cost = pyo.Objective(expr=sum(model.y[k] + (model.x[k] - 2.5) ** 2 for k in (0, 1)))
    return model


class Pyomo(PackageTest):
    solver = pyo.SolverFactory("quadbound")

    def ending(self, model, **options):
        results = self.solver.solve(model, load_solutions=False, options=options)
        return str(results.solver.termination_condition)

    def test_it_is_found_with_its_version(self):
        self.assertTrue(self.solver.available())
        self.assertEqual(".".join(map(str, self.solver.version()[:3])), quadbound.__version__)

    def test_random_models_get_their_optimum_and_its_point(self):
        for seed in range(12):
            with self.subTest(seed=seed):
                model = random_model(seed, quadratic_rows=seed % 3 > 0)
                value = brute_force(model)
                results = self.solver.solve(model, symbolic_solver_labels=seed % 2 == 0)
                pyo.assert_optimal_termination(results)
                self.assertTrue(is_feasible(model))
                self.assertAlmostEqual(model.total(), value, delta=1e-3)
                said = float(results.solver.message.split("objective ")[1].split(";")[0])
                self.assertAlmostEqual(said, value, delta=1e-3)

    def test_statuses(self):
        model = line_model(lambda x, y, z: x + y + z, (0, None))
        self.assertEqual(self.ending(model), "unbounded")
        model.row = pyo.Constraint(expr=model.x[0] + model.x[1] <= -1)
        self.assertEqual(self.ending(model), "infeasible")

    def test_a_limit_is_not_optimal_and_keeps_the_point(self):
        weights, model = hard_graph().tolist(), pyo.ConcreteModel()
        x = model.x = pyo.Var(range(len(weights)), within=pyo.Binary)
        edges = itertools.combinations(x, 2)
        model.cut = pyo.Objective(expr=-sum(weights[i][j] * (x[i] - x[j]) ** 2 for i, j in edges))
        self.assertEqual(self.ending(model, time_limit=0.01), "maxIterations")
        with self.assertLogs("pyomo", logging.WARNING):
            results = self.solver.solve(model, options={"node_limit": 1, "threads": 1})
        self.assertIn(f"node_limit; objective {model.cut():.0f};", results.solver.message)

    def test_an_option_may_hold_blanks(self):
        proof = self.folder / "my proof"
        self.assertEqual(self.ending(random_model(0, False), certificate=str(proof)), "optimal")
        random_model(0, False).write(str(self.folder / "model.nl"))
        self.assertTrue(quadbound.check(self.folder / "model.nl", proof))

    def test_a_set_of_type_1_holds(self):
        model = line_model(lambda x, y, z: x + 3 * y + 2 * z)
        model.one = pyo.SOSConstraint(var=model.x, sos=1)
        self.solver.solve(model)
        self.assertEqual(model.x.get_values(), {0: 0, 1: 2, 2: 0})

    def test_sets_overlap_through_a_copy_or_an_lp_file(self):
        """x[1] is in both sets, and x[3] is its copy. A .nl file would drop it from the first."""
        model = pyo.ConcreteModel()
        x = model.x = pyo.Var(range(4), bounds=(0, 1))
        model.gain = pyo.Objective(expr=x[0] + 1.5 * x[1] + x[2] / 4, sense="maximize")
        model.tie = pyo.Constraint(expr=x[3] == x[1])
        model.first = pyo.SOSConstraint(var=x, index=[0, 1], sos=1)
        model.second = pyo.SOSConstraint(var=x, index=[3, 2], sos=1)
        self.solver.solve(model)
        self.assertAlmostEqual(model.gain(), 1.5)
        model.del_component("second")
        model.second = pyo.SOSConstraint(var=x, index=[1, 2], sos=1)
        model.write(str(self.folder / "sets.lp"))
        self.assert_optimum(quadbound.solve_file(self.folder / "sets.lp"), 1.5)

    def test_a_piecewise_linear_function_by_an_sos2_set(self):
        model = pyo.ConcreteModel()
        model.x, model.y = pyo.Var(bounds=(0, 4)), pyo.Var()
        shape = {"pw_pts": [0, 1, 2, 3, 4], "f_rule": [0, 5, 6, 1, 4], "pw_constr_type": "EQ"}
        model.curve = pyo.Piecewise(model.y, model.x, pw_repn="SOS2", **shape)
        model.cost = pyo.Objective(expr=model.y + 2 * (model.x - 1.5) ** 2)
        self.solver.solve(model)
        self.assertAlmostEqual(model.cost(), 4.375, 5)
        for suffix in "lp", "mps":
            model.write(str(self.folder / f"curve.{suffix}"))
            self.assert_optimum(quadbound.solve_file(self.folder / f"curve.{suffix}"), 4.375)

    def test_the_default_piecewise(self):
        self.solver.solve(model := curves_model())
        self.assertAlmostEqual(model.cost(), 2.5, 5)

    def test_a_partial_start_is_completed(self):
        model, value = planted_model()
        with self.assertLogs("pyomo", logging.WARNING):
            self.solver.solve(model, options={"node_limit": 0})
        self.assertAlmostEqual(model.cost(), value, 4)

    def test_a_partial_start_without_a_completion_does_no_harm(self):
        model = line_model(lambda x, y, z: x * y + z)
        model.row = pyo.Constraint(expr=model.x[0] + model.x[1] >= 3)
        model.x[0].value = 0
        pyo.assert_optimal_termination(self.solver.solve(model))
        self.assertAlmostEqual(model.gain(), 6)

    def test_what_is_not_quadratic_is_refused_by_name(self):
        cubic = line_model(lambda x, y, z: x * y * z)
        wavy = line_model(lambda x, y, z: x * y + z)
        wavy.wave = pyo.Constraint(expr=wavy.x[0] ** 2 + 2 * pyo.sin(wavy.x[1]) <= 1)
        for model, mention in [
            (cubic, "objective 'gain' is not quadratic: it has a product"),
            (line_model(lambda x, y, z: x / (y + z)), "a division by a variable"),
            (line_model(lambda x, y, z: x**1.5 + y * z), "a power other than a square"),
            (wavy, "constraint 'wave' is not quadratic: it has sin"),
        ]:
            with self.assertLogs("pyomo") as log, self.assertRaises(ApplicationError):
                self.solver.solve(model, symbolic_solver_labels=True)
            self.assertIn(mention, "".join(log.output))


class Direct(PackageTest):
    solver = quadbound.pyomo.Quadbound()

    def attempt(self, model, **keywords):
        lenient = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}
        return self.solver.solve(model, **lenient, **keywords)

    def test_both_factories_have_it_and_the_program_keeps_its_name(self):
        self.assertIsInstance(factory.SolverFactory("quadbound"), type(self.solver))
        self.assertNotIsInstance(pyo.SolverFactory("quadbound"), type(self.solver))
        results = pyo.SolverFactory("quadbound_direct").solve(curves_model(), timelimit=60)
        pyo.assert_optimal_termination(results)
        self.assertAlmostEqual(results.problem.lower_bound, 2.5, 4)

    def test_random_models_get_their_optimum_point_and_bound(self):
        for seed in range(8):
            model = random_model(seed)
            value = brute_force(model)
            results = self.solver.solve(model, symbolic_solver_labels=seed % 2)
            self.assertEqual(results.solution_status, SolutionStatus.optimal)
            self.assertTrue(is_feasible(model))
            for found in model.total(), results.incumbent_objective, results.objective_bound:
                self.assertAlmostEqual(found, value, delta=1e-3)

    def test_overlapping_sets_and_a_fixed_member(self):
        model = line_model(lambda x, y, z: x + 1.5 * y + z / 4)
        model.first = pyo.SOSConstraint(var=model.x, index=[0, 1], sos=1)
        model.second = pyo.SOSConstraint(var=model.x, index=[1, 2], sos=1)
        self.assertAlmostEqual(self.solver.solve(model).incumbent_objective, 3)
        model.x[2].fix(1)
        self.assertAlmostEqual(self.solver.solve(model).incumbent_objective, 2.25)

    def test_limits_gaps_and_a_partial_warm_start(self):
        model, value = planted_model()
        cold = self.attempt(model, time_limit=0)
        self.assertEqual(cold.termination_condition, TerminationCondition.maxTimeLimit)
        self.assertEqual(cold.solution_status, SolutionStatus.noSolution)
        for start in "warmstart", "warmstart_discrete_vars":
            warm = self.attempt(model, solver_options={"node_limit": 0}, **{start: True})
            self.assertEqual(warm.termination_condition, TerminationCondition.iterationLimit)
            self.assertAlmostEqual(warm.incumbent_objective, value, 4)
        self.assertIsNone(model.y.value)
        for gap in {"rel_gap": 1.0}, {"abs_gap": 50}:
            loose = self.solver.solve(model, warmstart=True, tee=(shown := io.StringIO()), **gap)
            self.assertLess(loose.objective_bound, value - 0.5)
            self.assertEqual(shown.getvalue(), loose.solver_log)

    def test_the_second_best_point_can_be_loaded(self):
        model = line_model(lambda x, y, z: x * y + z / 2)
        model.x.domain = pyo.Integers
        loader = self.solver.solve(model, solver_options={"solutions": 2}).solution_loader
        self.assertEqual((loader.get_solution_ids(), model.gain()), ([0, 1], 5))
        loader.solution(1).load_vars()
        self.assertEqual(model.gain(), 4.5)

    def test_statuses_and_refusals(self):
        model = line_model(lambda x, y, z: x + y + z, (0, None))
        self.assertEqual(self.attempt(model).termination_condition, TerminationCondition.unbounded)
        model.row = pyo.Constraint(expr=model.x[0] <= -1)
        self.assertEqual(self.attempt(model).termination_condition.name, "provenInfeasible")
        self.assertRaises(util.NoOptimalSolutionError, self.solver.solve, model)
        model.either = Disjunction(expr=[[model.x[1] == 0], [model.x[2] == 0]])
        for refused, mention in (
            (model, "Disjunct"),
            (line_model(lambda x, y, z: x * y * z), "gain"),
        ):
            self.assertRaisesRegex(util.IncompatibleModelError, mention, self.solver.solve, refused)


class WrittenFiles(PackageTest):
    def assert_reads_as(self, path, value):
        done = subprocess.run(
            ["quadbound", "solve", "--json", path], capture_output=True, check=False
        )
        with self.subTest(file=path.name):
            self.assertEqual(done.returncode, 0, done.stderr)
            result = json.loads(done.stdout)
            self.assertEqual(result["status"], "optimal")
            self.assertAlmostEqual(result["objective"], value, delta=1e-3)

    def rewrite_with_peers(self, source, with_highs):
        scip = pyscipopt.Model()
        scip.hideOutput()
        scip.readProblem(str(source))
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        for suffix in ("lp", "mps"):
            path = source.with_name(f"{source.stem}-scip.{suffix}")
            scip.writeProblem(str(path), verbose=False)
            yield path
            if with_highs:
                path = source.with_name(f"{source.stem}-highs.{suffix}")
                self.assertEqual(highs.readModel(str(source)), highspy.HighsStatus.kOk)
                highs.writeModel(str(path))
                yield path

    def test_each_writers_files_have_the_optimum(self):
        for seed in range(6):
            quadratic_rows = seed % 2 == 1  # which HiGHS does not have
            model = random_model(seed, quadratic_rows)
            value = brute_force(model)
            paths = [self.folder / f"{seed}.{suffix}" for suffix in ("lp", "mps", "nl")]
            for path in paths:
                model.write(str(path), io_options={"symbolic_solver_labels": seed >= 3})
            for path in (*paths, *self.rewrite_with_peers(paths[1], not quadratic_rows)):
                self.assert_reads_as(path, value)
