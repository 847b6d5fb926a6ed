"""The controls of an anneal that samples the whole QUBO."""

import numpy as np

from annealing.core.methods.controls import Controls, random_reads, steepest_descent
from annealing.core.methods.decomposition import direct_cost
from annealing.core.sampling.samples import check
from experimentdb.core.amounts import Amount
from experimentdb.core.arrays import Bits
from qubo.core.encoding import Encoding

_DENSITIES = (0.1, 0.25, 0.5)
_MOST_READS = 10_000
_MOST_WORK = 2e9
"""Steepest descent takes about size² steps per read. Beyond this the controls get fewer reads."""


def controls_of(encoded: Encoding, reads: int, seed: int, repair: bool) -> Controls:
    problem = encoded.problem.unrounded
    qubo = encoded.qubo
    reads = int(min(reads, _MOST_READS, 1 + _MOST_WORK / (1 + qubo.size**2)))
    random = np.random.default_rng(seed)

    def cost_of(bits: Bits) -> Amount | None:
        samples = check(encoded, bits, np.zeros(len(bits)), None)
        routes = samples.best_repaired if repair else samples.best
        return None if routes is None else problem.cost(problem.circuits(routes))

    guessed = [cost_of(random_reads(qubo, reads, random, density)) for density in _DENSITIES]
    return Controls(
        direct=direct_cost(problem),
        random=min((cost for cost in guessed if cost is not None), default=None),
        descent=cost_of(steepest_descent(qubo, reads, random)),
    )
