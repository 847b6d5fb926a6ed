"""From a QUBO to logical reads, through a sampler and, where it needs them, chains."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import dimod
import numpy as np

from annealing.core.samplers.base import Spins, spins_in
from annealing.core.samplers.qpu.checks import even_parts
from annealing.core.sampling.chains import breaks_by_chain, chain_strength, resolve_chains
from annealing.core.sampling.external import sample_externally
from annealing.core.sampling.timing import Stopwatch
from annealing.core.settings.sampling import ChainBreaks, Sampling, check_reads
from annealing.core.settings.schedule import sweeps_in
from experimentdb.core.arrays import Bits, Floats, Ints
from experimentdb.core.hashing import derived_seed
from qubo.core.embedding.layout import Layout
from qubo.core.embedding.tiling import repeated
from qubo.core.qubo import CouplingGraph, Ising, QuboMatrix

_BATCH_WORK = 2e10
"""Bounds the time of one call of a sampler: its reads times its sweeps times the work per sweep."""
_BATCH_SPINS = 2e7
"""Bounds the memory of one call: its reads times its spins."""
_SMALLEST_BATCH = 512
"""In reads. Each batch has its own seed, so changing any of these three changes the samples."""


@dataclass(frozen=True, eq=False)
class Reads:
    """What a sampler drew, as one row of logical bits per read."""

    bits: Bits
    chain_breaks: Floats
    """The fraction of chains broken in each read."""
    seconds: float = 0.0
    """The time in the sampler alone, without loading it or resolving chains."""
    chain_strength: float | None = None
    qpu_problems: int = 0
    """How many a QPU was sent for them. `seconds` is then their access time."""
    copy: Ints | None = None
    """Which copy of the QUBO on the chip gave each read, from 1; None if there is only one."""
    breaks_by_chain: Ints | None = None
    """For each chain of the embedding, the anneals in which it broke."""

    @classmethod
    def joined(cls, parts: Sequence["Reads"], seconds: float) -> "Reads":
        bits = np.vstack([part.bits for part in parts])
        breaks = np.hstack([part.chain_breaks for part in parts])
        copies = [part.copy for part in parts if part.copy is not None]
        copy = np.hstack(copies) if copies else None
        counted = [part.breaks_by_chain for part in parts if part.breaks_by_chain is not None]
        by_chain = np.sum(counted, axis=0) if counted else None
        strength = parts[0].chain_strength
        return cls(bits, breaks, seconds, strength, copy=copy, breaks_by_chain=by_chain)

    def kept(self, method: ChainBreaks) -> "Reads":
        """Return the reads that count: all, unless those with broken chains are discarded."""
        if method is not ChainBreaks.DISCARD:
            return self
        whole = self.chain_breaks == 0
        copy = None if self.copy is None else self.copy[whole]
        return replace(
            self, bits=self.bits[whole], chain_breaks=self.chain_breaks[whole], copy=copy
        )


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
        self._layout = layout
        self._sampling = sampling
        self._copies = copies_in(layout, qubo.size)
        self._logical = _repeated(qubo.ising(), self._copies)
        model = self._logical
        self.labels = list(range(qubo.size))
        self.strength = None
        if layout:
            strengths = chain_strength(self._logical, sampling.chain_strength)
            model = layout.embed(self._logical, strengths)
            self.labels = layout.qubits.tolist()
            self.strength = float(np.max(strengths, initial=0))
        self._signs = _reversal_signs(len(model.h), sampling.seed, transform)
        self.bqm = self._reversed(model)
        self.start = None if start is None else self._start_spins(np.tile(start, self._copies))

    def _reversed(self, model: Ising) -> dimod.BinaryQuadraticModel:
        """The model over spins that are each multiplied by their sign."""
        fields = model.h * self._signs
        couplings = model.j * self._signs[model.pairs].prod(axis=1)
        return dimod.BinaryQuadraticModel.from_numpy_vectors(
            fields,
            (*model.pairs.T, couplings),
            model.offset,
            dimod.SPIN,
            variable_order=self.labels,
        )

    def _start_spins(self, bits: Bits) -> dict[int, int]:
        spins = 2 * bits.astype(int) - 1
        if self._layout:
            spins = spins.repeat(self._layout.lengths)
        return dict(zip(self.labels, (spins * self._signs).tolist(), strict=True))

    def reads(self, spins: Spins, seed: int) -> Reads:
        """Undo the transform and the chains on the sampler's spins, whose columns follow `labels`."""
        spins = spins * self._signs
        if not self._layout:
            return Reads((spins > 0).view(np.uint8), np.zeros(len(spins)))
        method = self._sampling.chain_breaks
        bits, breaks = resolve_chains(
            spins, self._layout, self._logical, method, seed, self._copies
        )
        copy = np.tile(np.arange(1, self._copies + 1), len(spins)) if self._copies > 1 else None
        by_chain = breaks_by_chain(spins, self._layout)
        return Reads(
            bits, breaks, chain_strength=self.strength, copy=copy, breaks_by_chain=by_chain
        )


def copies_in(layout: Layout | None, bits: int) -> int:
    """Return how many copies of a QUBO of this size the layout holds."""
    return len(layout.lengths) // bits if layout and bits else 1


def _repeated(model: Ising, copies: int) -> Ising:
    if copies == 1:
        return model
    pairs = repeated(CouplingGraph(len(model.h), model.pairs), copies).pairs
    return Ising(np.tile(model.h, copies), pairs, np.tile(model.j, copies), model.offset * copies)


def _reversal_signs(spins: int, seed: int, transform: int) -> Spins:
    """-1 for each spin that this transform flips, and +1 for the others."""
    if transform == 0:
        return np.ones(spins, np.int8)
    flipped = np.random.default_rng([seed, transform]).integers(0, 2, spins, np.int8)
    return 1 - 2 * flipped


def transforms(sampling: Sampling) -> dict[int, int]:
    """Return the number of reads under each spin-reversal transform, by the transform's number."""
    if not sampling.spin_reversals:
        return {0: sampling.reads}
    return dict(enumerate(even_parts(sampling.reads, sampling.spin_reversals), 1))


def draw(
    qubo: QuboMatrix,
    layout: Layout | None,
    sampling: Sampling,
    start: Bits | None = None,
    tick: Callable[[], None] = lambda: None,
) -> Reads:
    """Sample in batches whose size does not depend on the machine.

    `tick` is called before each batch; what it raises ends the work.
    """
    check_reads(qubo.size, sampling.reads * copies_in(layout, qubo.size))
    stopwatch = Stopwatch()
    entry = sampling.sampler
    sampler = _emulator(layout, sampling) if layout and entry.emulated else entry.instance
    parts = []
    for transform, reads in transforms(sampling).items():
        problem = EmbeddedProblem(qubo, layout, sampling, transform, start)
        # A sampler from outside may return what it likes, or charge per call, so it is called once.
        batch = _batch_size(problem, sampling) if entry.built_in else reads
        for done in range(0, reads, batch):
            tick()
            seed = derived_seed(sampling.seed, transform, done)
            with stopwatch.running():
                spins = _call(sampler, problem, sampling, min(batch, reads - done), seed)
            parts.append(problem.reads(spins, seed + 1))
    return Reads.joined(parts, stopwatch.seconds)


def _emulator(layout: Layout, sampling: Sampling) -> dimod.Sampler:
    """Only qnet's own emulator has a choice of models."""
    model = [sampling.emulator_model] if sampling.emulator_model else []
    return sampling.sampler.create(layout.chip, sampling.noise, *model)


def _batch_size(problem: EmbeddedProblem, sampling: Sampling) -> int:
    """The reads of one call: few enough to take only seconds and little memory."""
    spins, couplings = problem.bqm.shape
    work_per_sweep = 8 * spins + 2 * couplings + 1
    work_per_read = work_per_sweep * sweeps_in(sampling.schedule.duration_us)
    return max(int(min(_BATCH_WORK / work_per_read, _BATCH_SPINS / (spins + 1))), _SMALLEST_BATCH)


def _call(
    sampler: dimod.Sampler, problem: EmbeddedProblem, sampling: Sampling, reads: int, seed: int
) -> Spins:
    keywords = {
        "num_reads": reads,
        "anneal_schedule": sampling.schedule.points(),
        "initial_state": problem.start,
        "seed": seed,
        **sampling.delays.keywords(),
    }
    if sampling.sampler.built_in:
        return spins_in(sampler.sample(problem.bqm, **keywords), problem.labels)
    if not problem.labels:  # Most samplers give no reads at all of a model without variables.
        return np.empty((reads, 0), np.int8)
    return sample_externally(sampling.sampler, sampler, problem.bqm, keywords)
