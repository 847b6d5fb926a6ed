"""The emulator's `advantage` model: a classical simulation, fitted to runs of a D-Wave Advantage.

It has four parts, each of which brings it measurably closer to those runs:

- Spin-vector Monte Carlo on the real A(s) and B(s), at the chip's temperature (spin_vectors.py).
- Tunnelling, whose rate falls with A(s)², and for a cluster with each of its bonds (clusters.py).
- The control error that D-Wave calls background susceptibility: biases leak through a qubit.
- A random flux bias from the spins in the chip's materials, which earlier reads have polarised.

Stored submissions must rerun to the same samples. So a change to any of this, or to `FITTED`, is a
new model under a new name. benchmarks/emulator.py fits and checks it.
"""

import math
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from threading import Event
from typing import NamedTuple

import numpy as np
from scipy import sparse

from annealing.core.samplers.base import Points, Spins
from annealing.core.samplers.emulator.clusters import Cluster, log_suppression, strong_clusters
from annealing.core.samplers.emulator.energy_scales import EnergyScales
from annealing.core.samplers.emulator.spin_vectors import (
    Clusters,
    Couplings,
    Qubits,
    Sweeps,
    run_sweeps,
)
from annealing.core.samplers.kernels.blocks import aligned_array, draw_in_blocks, new_random_state
from annealing.core.samplers.kernels.vectors import LANES, Singles, Words
from experimentdb.core.arrays import Floats, Ints
from qubo.core.qubo import Ising

_GHZ_PER_MK = 0.020837
"""Boltzmann's constant over Planck's."""
_SWEEPS_AT_10_US = 180
"""For a whole ramp from s = 0 to 1. Only those within the energy scales' range are run."""
_PAUSE_WIDTH = 0.05
"""A pause gets the sweeps of a ramp that takes as long to cross this much of s."""
_FLUX_REFERENCE_GHZ = 2.0
"""The B(s) at which a flux bias is given in the units of h."""
_NEGLIGIBLE_CHANCE = 1e-3
_SWEEPS_BETWEEN_STOPS = 100


@dataclass(frozen=True)
class Physics:
    """The parameters of the model."""

    temperature_mk: float
    tunnelling_per_us: float
    """How often one qubit tries to flip, at A = 1 GHz."""
    cluster_reach: float
    """The bond strength above which a bond slows tunnelling down, in units of A(s) / B(s)."""
    sweep_exponent: float
    """Sweeps grow with the anneal's time to this power. Most of that time acts through the rates."""
    susceptibility: float
    """D-Wave's χ. A qubit passes this share of each bias on to its neighbours."""
    flux_bias: float
    """The size of the flux bias on a chip that anneals without rest."""
    flux_sharing: float
    """How far the flux biases of two qubits follow the coupler between them, per unit of J."""
    rest_us: float
    """The usual time between two anneals, in which the polarisation fades."""


FITTED = Physics(
    temperature_mk=13.7,
    tunnelling_per_us=3460,
    cluster_reach=0.843,
    sweep_exponent=0.311,
    susceptibility=-0.0439,
    flux_bias=0.0952,
    flux_sharing=0.774,
    rest_us=293,
)


class Anneal(NamedTuple):
    """What each read goes through."""

    points: Points
    scales: EnergyScales
    extra_rest_us: float = 0.0
    """Added to the time between two anneals."""
    start: Spins | None = None


def sweep_plan(points: Points, scales: EnergyScales, exponent: float) -> tuple[Floats, Floats]:
    """Return the anneal fraction of each sweep, and the time in µs that the sweep stands for."""
    fractions: list[float] = []
    times_us: list[float] = []
    for (began_us, s_from), (ended_us, s_to) in pairwise(points):
        width = max(abs(s_to - s_from), _PAUSE_WIDTH)
        whole_ramp_us = (ended_us - began_us) / width
        sweeps = math.ceil(_SWEEPS_AT_10_US * width * (whole_ramp_us / 10) ** exponent)
        if not sweeps:
            continue
        midpoints = s_from + (s_to - s_from) * (np.arange(sweeps) + 0.5) / sweeps
        kept = [s for s in midpoints.tolist() if scales.first_s <= s <= scales.last_s]
        fractions += kept
        times_us += [(ended_us - began_us) / sweeps] * len(kept)
    return np.array(fractions), np.array(times_us)


def anneal_like_advantage(
    model: Ising,
    anneal: Anneal,
    reads: int,
    seed: int | None,
    physics: Physics = FITTED,
    clusters: list[Cluster] | None = None,
) -> Spins:
    """Return one row of spins per read. The model must be scaled into the chip's ranges.

    `clusters` are by default those of the model.
    """
    size = len(model.h)
    upper_triangle = sparse.coo_array((model.j, model.pairs.T), (size, size))
    programmed = sparse.csr_array(upper_triangle + upper_triangle.T)
    h, j = _with_leaks(model.h, programmed, physics.susceptibility)
    clusters = strong_clusters(model) if clusters is None else clusters

    duration_us = anneal.points[-1][0]
    share_of_time = duration_us / (duration_us + physics.rest_us + anneal.extra_rest_us)
    # Earlier reads mostly kept their strong couplers satisfied, and so does what they left behind.
    sharing = sparse.eye_array(size) - physics.flux_sharing * programmed
    flux_of_signs = sparse.csr_array(physics.flux_bias * share_of_time * sharing, dtype=np.float32)

    anneal_block = partial(
        _anneal_block,
        Couplings(_words(j.indptr), _words(j.indices), _singles(j.data), _singles(h)),
        _cluster_tables(clusters, j),
        _sweeps(anneal, clusters, physics),
        flux_of_signs,
        anneal.start,
    )
    return draw_in_blocks(anneal_block, reads, size, seed, threads=None)


def _with_leaks(h: Floats, j: sparse.csr_array, chi: float) -> tuple[Floats, sparse.csr_array]:
    """Return the biases that the qubits feel: h + χ·J·h, and J + χ·J² off the diagonal."""
    through_a_qubit = j @ j
    through_a_qubit -= sparse.diags_array(through_a_qubit.diagonal())
    felt = sparse.csr_array(j + chi * through_a_qubit)
    felt.eliminate_zeros()
    felt.sort_indices()
    return h + chi * (j @ h), felt


def _cluster_tables(clusters: list[Cluster], j: sparse.csr_array) -> Clusters:
    size = j.shape[0]
    sizes = np.array([len(cluster.qubits) for cluster in clusters], np.int64)
    members = np.array([qubit for cluster in clusters for qubit in cluster.qubits], np.int64)
    cluster_of_member = np.arange(len(clusters)).repeat(sizes)
    # Each row holds the couplers of one member.
    couplers = sparse.coo_array(j[members])
    cluster_of_coupler = cluster_of_member[couplers.row]
    leaves = ~np.isin(cluster_of_coupler * size + couplers.col, cluster_of_member * size + members)
    leaving_per_cluster = np.bincount(cluster_of_coupler[leaves], minlength=len(clusters))
    return Clusters(
        first_member=_words(np.append(0, sizes.cumsum())),
        members=_words(members),
        first_coupler=_words(np.append(0, leaving_per_cluster.cumsum())),
        inner=_words(members[couplers.row[leaves]]),
        outer=_words(couplers.col[leaves]),
        j=_singles(couplers.data[leaves]),
    )


def _sweeps(anneal: Anneal, clusters: list[Cluster], physics: Physics) -> Sweeps:
    s, sweep_us = sweep_plan(anneal.points, anneal.scales, physics.sweep_exponent)
    a_ghz, b_ghz = anneal.scales.at(s)
    twice_kt_ghz = 2 * physics.temperature_mk * _GHZ_PER_MK
    tries = physics.tunnelling_per_us * sweep_us * a_ghz**2
    reach = physics.cluster_reach * a_ghz / b_ghz
    # A cluster that tried to flip in every sweep would only swing to and fro where that is free.
    tunnelling_chance = np.minimum(tries[:, None] * np.exp(log_suppression(clusters, reach)), 1) / 2
    tunnelling_chance[tunnelling_chance < _NEGLIGIBLE_CHANCE] = 0
    return Sweeps(
        transverse=_singles(a_ghz / twice_kt_ghz),
        problem=_singles(b_ghz / twice_kt_ghz),
        # A flux acts through the qubit's current, and h through the square of that current.
        bias_gain=_singles(np.sqrt(_FLUX_REFERENCE_GHZ / b_ghz)),
        crossing_chance=_singles(np.minimum(tries, 1)),
        tunnelling_chance=_singles(tunnelling_chance),
    )


def _anneal_block(
    couplings: Couplings,
    clusters: Clusters,
    sweeps: Sweeps,
    flux_of_signs: sparse.csr_array,
    start: Spins | None,
    generator: np.random.Generator,
    stop: Event,
) -> Singles:
    """Anneal LANES reads, and return one row of spins for each."""
    size = len(couplings.h)
    qubits = Qubits(
        *(aligned_array(size * LANES, np.float32).reshape(size, LANES) for _ in range(3))
    )
    qubits.x[:] = start is None
    qubits.z[:] = 0 if start is None else start[:, None]
    qubits.flux_bias[:] = flux_of_signs @ (2 * generator.integers(0, 2, (size, LANES), np.int8) - 1)
    random_state = new_random_state(generator)
    for first in range(0, len(sweeps.problem), _SWEEPS_BETWEEN_STOPS):
        if stop.is_set():
            break
        end = first + _SWEEPS_BETWEEN_STOPS
        run_sweeps(couplings, clusters, sweeps, first, end, qubits, random_state)
    return np.where(qubits.z.T > 0, np.float32(1), np.float32(-1))


def _singles(values: Floats) -> Singles:
    return np.ascontiguousarray(values, np.float32)


def _words(values: Ints) -> Words:
    return np.ascontiguousarray(values, np.uint32)
