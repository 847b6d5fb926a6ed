"""What the samplers share.

That is their base class, the conversions between dimod's types and arrays, and the way from an
anneal schedule to the temperature of each sweep.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, ClassVar

import dimod
import numpy as np
from numpy.typing import NDArray

from annealing.core.settings.schedule import sweeps_in
from experimentdb.core.arrays import Floats
from qubo.core.qubo import Ising

Spins = NDArray[np.int8]
"""Values of -1 and +1. A matrix of them has one row per read."""
Points = Sequence[Sequence[float]]
"""D-Wave's `anneal_schedule`: its corners, each a time in µs and the anneal fraction s then."""
State = Mapping[Any, int]
"""A bit or a spin for each variable of a model, by the variable's label."""

DEFAULT_POINTS = ((0.0, 0.0), (100.0, 1.0))
"""A plain ramp of 100 µs."""


class Sampler(dimod.Sampler):
    """The base class of qnet's own samplers."""

    quantum: ClassVar[bool] = False
    own_parameters: ClassVar[tuple[str, ...]] = ()
    """The keywords that its `sample` method takes beside those that all samplers share."""

    @property
    def parameters(self) -> dict[str, list[str]]:
        shared = ("num_reads", "anneal_schedule", "initial_state", "seed")
        return {name: [] for name in (*shared, *self.own_parameters)}

    @property
    def properties(self) -> dict[str, Any]:
        return {"quantum": self.quantum}


def fractions(points: Points) -> Floats:
    """Return the anneal fraction s at the end of each sweep.

    All sweeps stand for the same time, so a pause gives a run of equal values.
    """
    corner_times, corner_fractions = np.array(points, float).T
    duration_us = corner_times[-1]
    sweeps = sweeps_in(duration_us)
    sweep_times = np.arange(1, sweeps + 1) * duration_us / sweeps
    return np.interp(sweep_times, corner_times, corner_fractions)


def cooling(s: Floats, hot: float, cold: float) -> Floats:
    """Return the inverse temperature β at each s. It goes geometrically from `hot` to `cold`."""
    return hot * (cold / hot) ** s


def ising_of(bqm: dimod.BinaryQuadraticModel) -> Ising:
    """Return the model's Ising form, with the spins numbered in the order of `bqm.variables`."""
    h, (rows, columns, j), offset = bqm.spin.to_numpy_vectors(
        list(bqm.variables), sort_indices=True
    )
    pairs = np.column_stack([rows, columns]).astype(np.int64)
    return Ising(h.astype(float), pairs, j.astype(float), offset)


def spins_of(state: State | None, bqm: dimod.BinaryQuadraticModel) -> Spins | None:
    """Return an initial state as spins, in the order of `bqm.variables`."""
    if state is None:
        return None
    return np.array([1 if state[label] > 0 else -1 for label in bqm.variables], np.int8)


def spins_in(answer: dimod.SampleSet, labels: Sequence[Hashable]) -> Spins:
    """Return a sampler's answer with one row per read, and columns in the order of `labels`."""
    columns = np.array([answer.variables.index(label) for label in labels], np.int64)
    is_up = answer.record.sample[:, columns] > 0
    return (2 * is_up.view(np.int8) - 1).repeat(answer.record.num_occurrences, axis=0)


def sample_set(bqm: dimod.BinaryQuadraticModel, spins: Spins, **info: object) -> dimod.SampleSet:
    """Return reads as a SampleSet of the model's own type, with energies computed in float64."""
    values = spins if bqm.vartype is dimod.SPIN else (spins > 0).view(np.int8)
    samples = (values, bqm.variables)
    energy = bqm.energies(samples, dtype=np.float64)
    return dimod.SampleSet.from_samples(samples, bqm.vartype, energy, info, sort_labels=False)
