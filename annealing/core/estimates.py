"""Rough times of jobs, from rates measured on one core of a current processor."""

from annealing.core.schedule import sweeps_in
from annealing.core.settings import Sampling
from annealing.core.statistics import paper_seconds_per_read
from experimentdb.core.machine import cores
from qubo.core.fit import likely_qubits, likely_seconds
from qubo.core.qubo import QuboMatrix

_SPIN_SECONDS, _COUPLING_SECONDS = 0.4e-9, 0.09e-9
_READ_SECONDS, _BIT_SECONDS, _JOB_SECONDS = 6e-6, 0.06e-6, 0.05


def embedding_seconds(qubo: QuboMatrix, timeout: float) -> float:
    """It goes on shortening chains after it has found some."""
    return min(4 * likely_seconds(qubo.structure), timeout)


def qpu_seconds(sampling: Sampling) -> float:
    """By the paper's formula. Before sending, the solver's own estimate is used."""
    return (
        sampling.sampler.uses_qpu
        * sampling.reads
        * paper_seconds_per_read(sampling.schedule.duration_us)
    )


def sampling_seconds(qubo: QuboMatrix, sampling: Sampling) -> float:
    spins, couplings = float(qubo.size), float(len(qubo.couplings))
    if sampling.sampler.embedded:
        spins = likely_qubits(qubo.structure)
        couplings += spins
    sweep = spins * _SPIN_SECONDS + couplings * _COUPLING_SECONDS
    sweep_cost = sampling.sampler.sweep_cost
    factor = 1 / cores() if sweep_cost is None else sweep_cost
    annealing = sweep * sweeps_in(sampling.schedule.duration_us) * factor
    return (
        _JOB_SECONDS
        + qpu_seconds(sampling)
        + sampling.reads * (annealing + _READ_SECONDS + spins * _BIT_SECONDS)
    )


def in_words(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:,.1f} h"
