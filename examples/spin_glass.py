"""The ground state of a dimod model, as a yardstick for a heuristic sampler. It needs dimod."""

import argparse
import itertools

import dimod
import numpy as np
from quadbound.dimod import QuadboundSampler

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--n", type=int, default=40, help="spins")
parser.add_argument("--seed", type=int, default=1)
args = parser.parse_args()

# Every pair of spins is coupled, by +1 or -1.
rng = np.random.default_rng(args.seed)
couplings = {pair: rng.choice([-1, 1]) for pair in itertools.combinations(range(args.n), 2)}
model = dimod.BinaryQuadraticModel.from_ising({}, couplings)

found = QuadboundSampler().sample(model, time_limit=60)
energy, bound = found.first.energy, found.info["bound"]
print(f"{found.info['status']}: energy {energy:.0f}, and no state is below {bound:.0f}")

# Any other sampler can take the place of this one.
guesses = dimod.RandomSampler().sample(model, num_reads=1000, seed=args.seed)
print(f"the best of 1,000 random states is {guesses.first.energy - bound:.0f} above that")
