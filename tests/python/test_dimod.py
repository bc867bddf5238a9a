"""The samplers, against dimod's own checks and its exact solvers."""

import warnings

import dimod
import dimod.testing
import numpy as np

from package import PackageTest, hard_graph, integers, quadbound

Sampler, CQMSampler = quadbound.dimod.QuadboundSampler, quadbound.dimod.QuadboundCQMSampler


@dimod.testing.load_sampler_bqm_tests(Sampler)
class Binary(PackageTest):
    def test_it_is_a_sampler(self):
        dimod.testing.assert_sampler_api(Sampler())
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            Sampler().sample_ising({"a": 1}, {}, num_sweeps=10)
        self.assertEqual(caught[0].category, dimod.exceptions.SamplerUnknownArgWarning)

    def test_ground_states(self):
        for seed in range(8):
            vartype = ("SPIN", "BINARY")[seed % 2]
            bqm = dimod.BQM(integers(seed, 9) / 4, np.triu(integers(seed, 9, 9), 1), 2.5, vartype)
            bqm.relabel_variables({0: "z", 3: ("a", 1)})
            found, least = Sampler().sample(bqm), dimod.ExactSolver().sample(bqm).first.energy
            dimod.testing.assert_sampleset_energies(found, bqm)
            self.assertEqual((found.first.energy, found.info["status"]), (least, "optimal"))
            self.assertAlmostEqual(found.info["bound"], least, delta=1e-3)
            self.assertEqual(dimod.SampleSet.from_serializable(found.to_serializable()), found)

    def test_num_reads_lists_the_lowest_states(self):
        bqm = dimod.BQM(integers(1, 6), np.triu(integers(2, 6, 6), 1), 0, "SPIN")
        energies = sorted(dimod.ExactSolver().sample(bqm).record.energy)
        for reads in 5, 100:
            found = Sampler().sample(bqm, num_reads=reads).aggregate()
            self.assertEqual(sorted(found.record.energy), energies[:reads])

    def test_a_limit_keeps_the_start_and_a_bound(self):
        bqm = dimod.BQM(hard_graph(), "SPIN")
        good = Sampler().sample(bqm, node_limit=0, threads=1).first
        found = Sampler().sample(bqm, initial_state=good.sample, time_limit=0)
        self.assertEqual((found.info["status"], found.first.energy), ("time_limit", good.energy))
        self.assertLess(found.info["bound"], good.energy)
        with self.assertRaisesRegex(ValueError, "initial_state"):
            Sampler().sample(bqm, initial_state={0: 1})


def random_cqm(seed):
    chance = np.random.default_rng(seed)
    i = dimod.Integer("i", lower_bound=-2, upper_bound=2)
    variables = [*dimod.Binaries("ab"), *dimod.Spins("st"), i]

    def affine():
        return sum(int(chance.integers(-3, 4)) * v for v in variables) + int(chance.integers(3))

    cqm = dimod.CQM()
    cqm.set_objective(affine() * affine() + affine())
    cqm.add_constraint(affine() * affine() <= 4)
    cqm.add_constraint(affine() >= -1)
    cqm.add_constraint(affine() == 1, weight=1.5)
    cqm.add_constraint(variables[0] + 2 * variables[2] >= 2, weight=0.75, penalty="quadratic")
    cqm.add_discrete(["u", "v"])
    return cqm


class Constrained(PackageTest):
    def test_random_models_with_hard_and_soft_constraints(self):
        for seed in range(10):
            cqm = random_cqm(seed)
            exact = dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda s: s.is_feasible)
            best, found = exact.first, CQMSampler().sample_cqm(cqm, num_reads=3)
            self.assertTrue(found.record.is_feasible.all())
            np.testing.assert_allclose(sorted(found.record.energy), sorted(exact.record.energy)[:3])
            self.assertAlmostEqual(found.info["bound"], best.energy, delta=1e-3)
            kept = CQMSampler().sample_cqm(cqm, initial_state=best.sample, time_limit=0)
            self.assertAlmostEqual(kept.first.energy, best.energy)

    def test_default_bounds_reals_and_no_point(self):
        cqm, i, r = dimod.CQM(), dimod.Integer("i"), dimod.Real("r")
        cqm.set_objective(i * i - 7 * i - r)
        cqm.add_constraint(i + 2 * r <= 5.5)
        found = CQMSampler().sample_cqm(cqm)
        self.assertEqual(found.first.sample, {"i": 3, "r": 1.25})
        dimod.testing.assert_sampleset_energies_cqm(found, cqm)
        cqm.add_constraint(i >= 6)
        found = CQMSampler().sample_cqm(cqm)
        self.assertEqual((len(found), found.info["status"]), (0, "infeasible"))
        self.assertEqual(CQMSampler().sample_cqm(dimod.CQM()).info["status"], "optimal")
