"""Two classical samplers to compare with, which need no embedding."""

import dimod
import numpy as np

from annealing.core.samplers.base import (
    DEFAULT_POINTS,
    Points,
    Sampler,
    State,
    cooling,
    fractions,
    ising_of,
    sample_set,
    spins_in,
    spins_of,
)
from annealing.core.samplers.fast import default_beta_range

_FIRST_TRANSVERSE_FIELD = 3.0
"""The transverse field Γ times the inverse temperature β, at s = 0. It falls linearly to 0."""


class PathIntegralSampler(Sampler):
    """The path-integral annealing of dwave-samplers, which imitates tunnelling classically.

    As s rises, the problem's weight (`Hp_field`) grows and the transverse field (`Hd_field`) fades.
    """

    def __init__(self) -> None:
        from dwave.samplers import PathIntegralAnnealingSampler  # It is slow to import.

        self._annealer = PathIntegralAnnealingSampler()

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        *,
        num_reads: int = 1,
        anneal_schedule: Points = DEFAULT_POINTS,
        initial_state: State | None = None,
        seed: int | None = None,
        **unknown: object,
    ) -> dimod.SampleSet:
        self.remove_unknown_kwargs(**unknown)
        model = ising_of(bqm)
        s = fractions(anneal_schedule)
        start = spins_of(initial_state, bqm)
        labels = range(len(model.h))
        if not labels:
            return sample_set(bqm, np.empty((num_reads, 0), np.int8))
        answer = self._annealer.sample(
            model.to_bqm(),
            num_reads=num_reads,
            seed=seed,
            beta_schedule_type="custom",
            Hp_field=cooling(s, *default_beta_range(model)),
            Hd_field=_FIRST_TRANSVERSE_FIELD * (1 - s),
            initial_states=None if start is None else (np.tile(start, (num_reads, 1)), labels),
        )
        return sample_set(bqm, spins_in(answer, labels))


class UniformSampler(Sampler):
    """The paper's baseline: every bit is a coin toss, whatever the schedule."""

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        *,
        num_reads: int = 1,
        seed: int | None = None,
        **ignored: object,
    ) -> dimod.SampleSet:
        self.remove_unknown_kwargs(**ignored)
        bits = np.random.default_rng(seed).integers(0, 2, (num_reads, len(bqm.variables)), np.int8)
        return sample_set(bqm, 2 * bits - 1)
