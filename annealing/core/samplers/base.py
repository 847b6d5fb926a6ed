"""What the samplers share: their parameters, dimod's types as arrays, and time as sweeps."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, ClassVar

import dimod
import numpy as np
from numpy.typing import NDArray

from annealing.core.schedule import sweeps_in
from experimentdb.core.arrays import Floats
from qubo.core.qubo import Ising

Spins = NDArray[np.int8]
Points = Sequence[Sequence[float]]
"""D-Wave's anneal_schedule: [t in µs, s] each."""
State = Mapping[Any, int]

DEFAULT_POINTS = ((0.0, 0.0), (100.0, 1.0))


class Sampler(dimod.Sampler):
    quantum: ClassVar[bool] = False
    own_parameters: ClassVar[tuple[str, ...]] = ()

    @property
    def parameters(self) -> dict[str, list[str]]:
        shared = ("num_reads", "anneal_schedule", "initial_state", "seed")
        return {name: [] for name in (*shared, *self.own_parameters)}

    @property
    def properties(self) -> dict[str, Any]:
        return {"quantum": self.quantum}


def fractions(points: Points) -> Floats:
    """s at each sweep. Sweeps are even in time, so a pause is a run of equal values."""
    t, s = np.array(points, float).T
    sweeps = sweeps_in(t[-1])
    return np.interp(np.arange(1, sweeps + 1) * t[-1] / sweeps, t, s)


def cooling(s: Floats, hot: float, cold: float) -> Floats:
    """The inverse temperature, geometric in s."""
    return hot * (cold / hot) ** s


def ising_of(bqm: dimod.BinaryQuadraticModel) -> Ising:
    """Its spins are numbered in the order of bqm.variables."""
    h, (a, b, j), offset = bqm.spin.to_numpy_vectors(list(bqm.variables), sort_indices=True)
    return Ising(h.astype(float), np.column_stack([a, b]).astype(np.int64), j.astype(float), offset)


def spins_of(state: State | None, bqm: dimod.BinaryQuadraticModel) -> Spins | None:
    if state is None:
        return None
    return np.array([1 if state[label] > 0 else -1 for label in bqm.variables], np.int8)


def spins_in(answer: dimod.SampleSet, labels: Sequence[Hashable]) -> Spins:
    """One row a read, with the columns in the order of `labels`."""
    columns = np.array([answer.variables.index(label) for label in labels], np.int64)
    up = answer.record.sample[:, columns] > 0
    return (2 * up.view(np.int8) - 1).repeat(answer.record.num_occurrences, axis=0)


def sample_set(bqm: dimod.BinaryQuadraticModel, spins: Spins, **info: Any) -> dimod.SampleSet:
    """With energies recomputed in float64."""
    values = spins if bqm.vartype is dimod.SPIN else (spins > 0).view(np.int8)
    samples = (values, bqm.variables)
    energy = bqm.energies(samples, dtype=np.float64)
    return dimod.SampleSet.from_samples(samples, bqm.vartype, energy, info, sort_labels=False)
