"""Rough times of jobs, from rates measured on one core of a current processor."""

from annealing.core.analysis.statistics import paper_seconds_per_read
from annealing.core.methods.decomposition import MOST_MOVES, complete
from annealing.core.methods.tiles.search import LOGICAL_BITS
from annealing.core.samplers.emulator.advantage import FITTED, sweep_plan
from annealing.core.samplers.emulator.energy_scales import ADVANTAGE
from annealing.core.sampling.qpu_time import on_advantage2
from annealing.core.settings.chip import EmulatorModel
from annealing.core.settings.sampling import Sampling
from annealing.core.settings.schedule import sweeps_in
from annealing.core.studies.cells import DecompositionCell
from experimentdb.core.machine import cores
from qubo.core.embedding.fit import likely_qubits, likely_seconds
from qubo.core.qubo import CouplingGraph, QuboMatrix

# One sweep of the annealing kernel.
_SECONDS_PER_SPIN = 0.4e-9
_SECONDS_PER_COUPLING = 0.09e-9
_ADVANTAGE_SWEEP_COST = 7
"""A sweep of the emulator's advantage model, in such sweeps."""
# Decoding and storing the reads.
_SECONDS_PER_READ = 6e-6
_SECONDS_PER_BIT = 0.06e-6
_SECONDS_PER_JOB = 0.05
_USABLE_QUBITS = 3500
"""About what copies of a QUBO fill of a chip."""
_WITH_CONTROLS = 1.5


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


def sampling_seconds(structure: CouplingGraph, sampling: Sampling) -> float:
    """Estimate the time to draw, decode and store one submission."""
    drawing = sampling.reads * _seconds_per_read(structure, sampling)
    return _SECONDS_PER_JOB + qpu_seconds(sampling) + drawing


def _seconds_per_read(structure: CouplingGraph, sampling: Sampling) -> float:
    spins = float(structure.size)
    couplings = float(len(structure.pairs))
    if sampling.sampler.embedded:
        spins = likely_qubits(structure)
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
    copies = sampling.copies or max(_USABLE_QUBITS / max(spins, 1), 1)
    return copies * (per_anneal + _SECONDS_PER_READ + spins * _SECONDS_PER_BIT)


def decomposition_seconds(cell: DecompositionCell) -> float:
    """Estimate the time of all rounds, and of their controls."""
    bits = cell.tile_bits or MOST_MOVES
    qubos = LOGICAL_BITS / bits if cell.tile_bits else 1
    per_qubo = cell.sampling.reads * _seconds_per_read(complete(bits), cell.sampling)
    return cell.rounds * qubos * per_qubo * _WITH_CONTROLS + decomposition_qpu_seconds(cell)


def decomposition_qpu_seconds(cell: DecompositionCell) -> float:
    if not cell.sampling.sampler.uses_qpu:
        return 0.0
    return cell.rounds * on_advantage2(_USABLE_QUBITS, cell.sampling).seconds


def in_words(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    if seconds < 90 * 60:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:,.1f} h"
