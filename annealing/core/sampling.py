"""From a QUBO to logical reads, through a sampler and, where it needs them, chains."""

from dataclasses import dataclass
from time import perf_counter

import numpy as np
from dwave.embedding.chain_strength import uniform_torque_compensation
from dwave.samplers import RandomSampler, SimulatedAnnealingSampler

from annealing.core.settings import SamplerName, Sampling
from experimentdb.core.arrays import Bits, Floats
from qubo.core.embedding import Layout
from qubo.core.qubo import Qubo

SWEEPS_PER_US = 10


@dataclass(frozen=True, eq=False)
class Reads:
    bits: Bits
    chain_breaks: Floats
    """The fraction of chains broken in each read."""
    seconds: float
    chain_strength: float | None = None


def draw(qubo: Qubo, layout: Layout | None, sampling: Sampling) -> Reads:
    began = perf_counter()
    model, strength = qubo.ising(), None
    if layout:
        strength = sampling.chain_strength or uniform_torque_compensation(model.to_bqm())
        model = layout.embed(model, strength)
    options = {"num_reads": sampling.reads, "seed": sampling.seed}
    if sampling.sampler is SamplerName.RANDOM:
        answer = RandomSampler().sample(model.to_bqm(), **options)
    else:
        sweeps = max(1, round(sampling.schedule.duration_us * SWEEPS_PER_US))
        answer = SimulatedAnnealingSampler().sample(model.to_bqm(), num_sweeps=sweeps, **options)
    bits = (answer.record.sample[:, np.argsort(list(answer.variables))] > 0).astype(np.uint8)
    breaks = np.zeros(len(bits))
    if layout:
        ones = np.add.reduceat(bits, layout.first[:-1], axis=1, dtype=np.int32)
        breaks = ((ones > 0) & (ones < layout.lengths)).mean(axis=1)
        bits = (2 * ones >= layout.lengths).astype(np.uint8)
    return Reads(bits, breaks, perf_counter() - began, strength)
