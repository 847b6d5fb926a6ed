"""Rough times of jobs, from rates measured on one core of a current processor."""

from annealing.core.samplers.advantage import FITTED, sweep_plan
from annealing.core.samplers.energy_scales import ADVANTAGE
from annealing.core.schedule import sweeps_in
from annealing.core.settings import EmulatorModel, Sampling
from annealing.core.statistics import paper_seconds_per_read
from experimentdb.core.machine import cores
from qubo.core.fit import likely_qubits, likely_seconds
from qubo.core.qubo import QuboMatrix

# One sweep of the annealing kernel.
_SECONDS_PER_SPIN = 0.4e-9
_SECONDS_PER_COUPLING = 0.09e-9
_ADVANTAGE_SWEEP_COST = 7
"""A sweep of the emulator's advantage model, in such sweeps."""
# Decoding and storing the reads.
_SECONDS_PER_READ = 6e-6
_SECONDS_PER_BIT = 0.06e-6
_SECONDS_PER_JOB = 0.05


def embedding_seconds(qubo: QuboMatrix, timeout: float) -> float:
    """Allow four times the time to the first chains, since the search goes on to shorten them."""
    return min(4 * likely_seconds(qubo.structure), timeout)


def qpu_seconds(sampling: Sampling) -> float:
    """Estimate QPU time by the paper's formula. The budget uses the solver's own estimate."""
    if not sampling.sampler.uses_qpu:
        return 0.0
    duration_us = sampling.schedule.duration_us
    rest_seconds = sampling.delays.rest_us(duration_us) / 1e6
    return sampling.reads * (paper_seconds_per_read(duration_us) + rest_seconds)


def sampling_seconds(qubo: QuboMatrix, sampling: Sampling) -> float:
    """Estimate the time to draw, decode and store one submission."""
    spins = float(qubo.size)
    couplings = float(len(qubo.couplings))
    if sampling.sampler.embedded:
        spins = likely_qubits(qubo.structure)
        couplings += spins  # Chains add about one coupler per qubit.
    per_sweep = spins * _SECONDS_PER_SPIN + couplings * _SECONDS_PER_COUPLING
    sweep_cost = sampling.sampler.sweep_cost
    if sweep_cost is None:
        sweep_cost = 1 / cores()
    sweeps = sweeps_in(sampling.schedule.duration_us)
    if sampling.emulator_model is EmulatorModel.ADVANTAGE:
        fractions, _ = sweep_plan(sampling.schedule.points(), ADVANTAGE, FITTED.sweep_exponent)
        sweeps = len(fractions)
        sweep_cost *= _ADVANTAGE_SWEEP_COST
    per_anneal = per_sweep * sweeps * sweep_cost
    per_read = per_anneal + _SECONDS_PER_READ + spins * _SECONDS_PER_BIT
    return _SECONDS_PER_JOB + qpu_seconds(sampling) + sampling.reads * per_read


def in_words(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    if seconds < 90 * 60:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:,.1f} h"
