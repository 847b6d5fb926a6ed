"""A classical stand-in for a QPU. It predicts nothing about hardware."""

from functools import cached_property
from typing import Any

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
    spins_of,
)
from annealing.core.samplers.fast import anneal
from annealing.core.samplers.ranges import ADVANTAGE, scale_factor
from qubo.core.chip import Chip, ideal_chip
from qubo.core.choices import Family

BETA_RANGE = (0.1, 50.0)
"""At s = 0 and s = 1, in the chip's units. It is fixed, so large biases drown small ones."""


class EmulatorSampler(Sampler, dimod.Structured):
    """Thermal annealing on a chip's graph, after auto-scaling to an Advantage's ranges.

    `noise` is the deviation of a normal error on every scaled h and J, drawn once a problem.
    """

    def __init__(self, chip: Chip | None = None, noise: float = 0.0) -> None:
        self.chip, self.noise = chip or ideal_chip(Family.PEGASUS), noise

    @cached_property
    def nodelist(self) -> list[int]:
        return self.chip.qubits.tolist()

    @cached_property
    def edgelist(self) -> list[tuple[int, int]]:
        return list(map(tuple, self.chip.couplers.tolist()))

    @property
    def properties(self) -> dict[str, Any]:
        return super().properties | dict(ADVANTAGE)

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        *,
        num_reads: int = 1,
        anneal_schedule: Points = DEFAULT_POINTS,
        initial_state: State | None = None,
        seed: int | None = None,
        **unknown: Any,
    ) -> dimod.SampleSet:
        self.remove_unknown_kwargs(**unknown)
        model, qubits = ising_of(bqm), np.array(list(bqm.variables))
        if not self.chip.offers(qubits, qubits[model.pairs]):
            raise dimod.BinaryQuadraticModelStructureError(
                f"the model does not fit the graph of {self.chip.name}: embed it first"
            )
        scale, random = scale_factor(model, ADVANTAGE), np.random.default_rng(seed)
        programmed = model._replace(
            h=model.h / scale + random.normal(0, self.noise, len(model.h)),
            j=model.j / scale + random.normal(0, self.noise, len(model.j)),
        )
        betas = cooling(fractions(anneal_schedule), *BETA_RANGE)
        spins = anneal(programmed, betas, num_reads, seed, spins_of(initial_state, bqm))
        return sample_set(bqm, spins, scale=scale)
