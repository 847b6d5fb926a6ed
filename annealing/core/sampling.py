"""From a QUBO to logical reads, through a sampler and, where it needs them, chains."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from time import perf_counter

import dimod
import numpy as np

from annealing.core.chains import chain_strength, resolve_chains
from annealing.core.samplers import (
    EmulatorSampler,
    FastAnnealingSampler,
    PathIntegralSampler,
    UniformSampler,
)
from annealing.core.samplers.base import Spins, spins_in
from annealing.core.samplers.qpu_checks import even_parts
from annealing.core.schedule import sweeps_in
from annealing.core.settings import ChainBreaks, SamplerName, Sampling
from experimentdb.core.arrays import Bits, Floats
from experimentdb.core.hashing import derived_seed
from networks.core.model import caps
from qubo.core.embedding import Layout
from qubo.core.qubo import QuboMatrix

MOST_BITS = 1_000_000_000
_BATCH_WORK, _BATCH_SPINS, _SMALLEST_BATCH = 2e10, 2e7, 512
_LOGICAL = {
    SamplerName.SA: FastAnnealingSampler,
    SamplerName.PATH_INTEGRAL: PathIntegralSampler,
    SamplerName.RANDOM: UniformSampler,
}


@dataclass(frozen=True, eq=False)
class Reads:
    bits: Bits
    chain_breaks: Floats
    """The fraction of chains broken in each read."""
    seconds: float = 0.0
    chain_strength: float | None = None

    @classmethod
    def joined(cls, parts: Sequence["Reads"], seconds: float) -> "Reads":
        bits, breaks = (
            np.vstack([p.bits for p in parts]),
            np.hstack([p.chain_breaks for p in parts]),
        )
        return cls(bits, breaks, seconds, parts[0].chain_strength)

    def kept(self, method: ChainBreaks) -> "Reads":
        if method is not ChainBreaks.DISCARD:
            return self
        whole = self.chain_breaks == 0
        return Reads(self.bits[whole], self.chain_breaks[whole], self.seconds, self.chain_strength)


class EmbeddedProblem:
    """A QUBO as a sampler gets it: on its chains, if any, and under one spin-reversal transform.

    Transform 0 flips nothing. `start` holds the logical bits that a reverse anneal starts from.
    """

    def __init__(
        self,
        qubo: QuboMatrix,
        layout: Layout | None,
        sampling: Sampling,
        transform: int,
        start: Bits | None,
    ) -> None:
        self._layout, self._sampling = layout, sampling
        self._logical = model = qubo.ising()
        self.strength, self.labels = None, list(range(qubo.size))
        if layout:
            strength = chain_strength(model, sampling.chain_strength)
            self.strength = float(np.max(strength, initial=0))
            model, self.labels = layout.embed(model, strength), layout.qubits.tolist()
        random = np.random.default_rng([sampling.seed, transform])
        self._signs = 1 - 2 * random.integers(0, 2 if transform else 1, len(model.h), np.int8)
        flipped = model._replace(
            h=model.h * self._signs, j=model.j * self._signs[model.pairs].prod(axis=1)
        )
        self.bqm = dimod.BinaryQuadraticModel.from_numpy_vectors(
            flipped.h,
            (*flipped.pairs.T, flipped.j),
            flipped.offset,
            dimod.SPIN,
            variable_order=self.labels,
        )
        self.start = None
        if start is not None:
            spins = (2 * start.astype(int) - 1).repeat(
                layout.lengths if layout else 1
            ) * self._signs
            self.start = dict(zip(self.labels, spins.tolist(), strict=True))

    def reads(self, spins: Spins, seed: int) -> Reads:
        """From the sampler's spins, whose columns follow `labels`."""
        spins = spins * self._signs
        if not self._layout:
            return Reads((spins > 0).view(np.uint8), np.zeros(len(spins)))
        method = self._sampling.chain_breaks
        bits, breaks = resolve_chains(spins, self._layout, self._logical, method, seed)
        return Reads(bits, breaks, chain_strength=self.strength)


def transforms(sampling: Sampling) -> dict[int, int]:
    """The reads under each spin-reversal transform."""
    if not sampling.spin_reversals:
        return {0: sampling.reads}
    return dict(enumerate(even_parts(sampling.reads, sampling.spin_reversals), 1))


def check_size(bits: int, reads: int) -> None:
    caps.at_most(bits * reads, MOST_BITS, "bits in one submission (a study splits its reads)")


def draw(
    qubo: QuboMatrix,
    layout: Layout | None,
    sampling: Sampling,
    start: Bits | None = None,
    tick: Callable[[], None] = lambda: None,
) -> Reads:
    """Sample classically, in batches whose size does not depend on the machine.

    `tick` is called before each batch; what it raises ends the work.
    """
    check_size(qubo.size, sampling.reads)
    began, parts = perf_counter(), []
    sampler = (
        EmulatorSampler(layout.chip, sampling.noise) if layout else _LOGICAL[sampling.sampler]()
    )
    for transform, reads in transforms(sampling).items():
        posed = EmbeddedProblem(qubo, layout, sampling, transform, start)
        spins, couplings = posed.bqm.shape
        work = (8 * spins + 2 * couplings + 1) * sweeps_in(sampling.schedule.duration_us)
        batch = max(int(min(_BATCH_WORK / work, _BATCH_SPINS / (spins + 1))), _SMALLEST_BATCH)
        for done in range(0, reads, batch):
            tick()
            seed = derived_seed(sampling.seed, transform, done)
            answer = sampler.sample(
                posed.bqm,
                num_reads=min(batch, reads - done),
                anneal_schedule=sampling.schedule.points(),
                initial_state=posed.start,
                seed=seed,
            )
            parts.append(posed.reads(spins_in(answer, posed.labels), seed + 1))
    return Reads.joined(parts, perf_counter() - began)
