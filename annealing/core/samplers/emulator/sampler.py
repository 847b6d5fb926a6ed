"""A classical stand-in for a QPU. docs/emulator.md says how close it comes, and where that ends."""

from functools import cached_property
from importlib import import_module
from typing import Any

import dimod
import numpy as np

from annealing.core.samplers import ranges
from annealing.core.samplers.base import (
    DEFAULT_POINTS,
    Points,
    Sampler,
    State,
    cooling,
    fractions,
    sample_set,
    spins_of,
)
from annealing.core.samplers.emulator import energy_scales
from annealing.core.samplers.emulator.advantage import Anneal, anneal_like_advantage
from annealing.core.samplers.emulator.clusters import strong_clusters
from annealing.core.samplers.fast import anneal
from annealing.core.settings.chip import Delays, EmulatorModel
from experimentdb.core.errors import InputError
from qubo.core.hardware.chip import Chip, ideal_chip
from qubo.core.hardware.families import Family

THERMAL_BETA_RANGE = (0.1, 50.0)
"""At s = 0 and s = 1, in the chip's units. It is fixed, so large biases drown small ones."""


class EmulatorSampler(Sampler, dimod.Structured):
    """A classical simulation of a quantum annealer, on a chip's graph and within its ranges.

    Args:
        chip: The graph. The default is Pegasus P16 with every qubit working.
        noise: The standard deviation of an error on each scaled h and J, drawn once per call.
        model: `advantage`, which is fitted to runs of a D-Wave Advantage, or `thermal`, which is
            plain simulated annealing.

    Example:
        >>> sampler = EmulatorSampler(model="advantage")
        >>> sampler.sample_ising({30: 1}, {(30, 31): -1}, num_reads=10, seed=1).first.energy.item()
        -2.0
    """

    own_parameters = Delays._fields

    def __init__(
        self, chip: Chip | None = None, noise: float = 0.0, model: str = EmulatorModel.ADVANTAGE
    ) -> None:
        self.chip = chip or ideal_chip(Family.PEGASUS)
        self.noise = noise
        self.model = EmulatorModel.parse(model)
        if self._is_zephyr:
            # Its ranges need this, which loads too slowly for a timed call.
            import_module("dwave.system")

    @cached_property
    def nodelist(self) -> list[int]:
        return self.chip.qubits.tolist()

    @cached_property
    def edgelist(self) -> list[tuple[int, int]]:
        return list(map(tuple, self.chip.couplers.tolist()))

    @property
    def properties(self) -> dict[str, Any]:
        return dict(self._ranges) | super().properties

    @property
    def _is_zephyr(self) -> bool:
        return self.chip.family == Family.ZEPHYR

    @property
    def _ranges(self) -> ranges.Ranges:
        if self.chip.properties:
            return self.chip.properties
        # The thermal model keeps an Advantage's ranges on Zephyr, so that its stored samples repeat.
        is_advantage2 = self._is_zephyr and self.model is EmulatorModel.ADVANTAGE
        return ranges.ADVANTAGE2 if is_advantage2 else ranges.ADVANTAGE

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        *,
        num_reads: int = 1,
        anneal_schedule: Points = DEFAULT_POINTS,
        initial_state: State | None = None,
        seed: int | None = None,
        reduce_intersample_correlation: bool = False,
        readout_thermalization: float = 0.0,
        **unknown: Any,
    ) -> dimod.SampleSet:
        """Scale the model into the chip's ranges, and anneal it. The keywords are D-Wave's."""
        self.remove_unknown_kwargs(**unknown)
        delays = Delays(reduce_intersample_correlation, readout_thermalization).checked()
        model, scale = ranges.fitted_to(self.chip, self._ranges, bqm)
        scaled = model._replace(h=model.h / scale, j=model.j / scale)
        random = np.random.default_rng(seed)
        programmed = scaled._replace(
            h=scaled.h + random.normal(0, self.noise, len(scaled.h)),
            j=scaled.j + random.normal(0, self.noise, len(scaled.j)),
        )
        start = spins_of(initial_state, bqm)
        if self.model is EmulatorModel.THERMAL:
            betas = cooling(fractions(anneal_schedule), *THERMAL_BETA_RANGE)
            spins = anneal(programmed, betas, num_reads, seed, start)
        else:
            _check_schedule(anneal_schedule, start is not None)
            scales = energy_scales.ADVANTAGE2 if self._is_zephyr else energy_scales.ADVANTAGE
            duration_us = anneal_schedule[-1][0]
            each_read = Anneal(anneal_schedule, scales, delays.rest_us(duration_us), start)
            # Clusters are found without the noise, which would part couplers of equal strength.
            clusters = strong_clusters(scaled)
            spins = anneal_like_advantage(programmed, each_read, num_reads, seed, clusters=clusters)
        return sample_set(bqm, spins, scale=scale)


def _check_schedule(points: Points, has_start: bool) -> None:
    times_us, s = np.array(points, float).T
    if len(points) < 2 or not (np.isfinite(times_us).all() and (np.diff(times_us) >= 0).all()):
        raise InputError("needs two or more points, in the order of time", "anneal_schedule")
    if s[0] == 1 and not has_start:
        raise InputError("a reverse anneal needs an initial_state", "anneal_schedule")
