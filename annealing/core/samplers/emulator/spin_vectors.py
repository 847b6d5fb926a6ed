"""The kernel of the advantage model: spin-vector Monte Carlo, with clusters that tunnel.

A qubit is a unit vector (x, z) with x ≥ 0. It starts along x, undecided, and ends near z = ±1, which
is its spin. The energy at the anneal fraction s is

    −A(s)/2 · Σ x_i  +  B(s)/2 · (Σ h_i·z_i + Σ J_ij·z_i·z_j)

A move is taken by the Metropolis rule: if it raises the energy, in units of kT, by less than an
exponential random number. Every lane holds one read, as lanes.py explains.
"""

from typing import NamedTuple

from annealing.core.samplers.kernels.lanes import exponential, load, store, uniform, where, zeros
from annealing.core.samplers.kernels.vectors import Singles, Words
from experimentdb.core.compiled import compiled_exactly


class Couplings(NamedTuple):
    """Qubit i is coupled to `neighbours[k]` by `j[k]`, for k from `first[i]` up to `first[i + 1]`."""

    first: Words
    neighbours: Words
    j: Singles
    h: Singles


class Clusters(NamedTuple):
    """Groups of qubits that can flip as one, laid out as the couplings are."""

    first_member: Words
    members: Words
    first_coupler: Words
    inner: Words
    """For each coupler that leaves a cluster: its qubit inside."""
    outer: Words
    j: Singles


class Sweeps(NamedTuple):
    """One value, or one row, per sweep."""

    transverse: Singles
    """A(s) / 2kT."""
    problem: Singles
    """B(s) / 2kT."""
    bias_gain: Singles
    """What the qubits' flux biases are multiplied by, to give the units of h."""
    crossing_chance: Singles
    """The chance that a qubit may try to change the sign of its z."""
    tunnelling_chance: Singles
    """For each cluster, the chance that it tries to flip."""


class Qubits(NamedTuple):
    """One row per qubit, and one column per lane."""

    x: Singles
    z: Singles
    flux_bias: Singles


@compiled_exactly
def run_sweeps(
    couplings: Couplings,
    clusters: Clusters,
    sweeps: Sweeps,
    first: int,
    end: int,
    qubits: Qubits,
    random_state: Words,
) -> None:
    """Run the sweeps with the numbers from `first` up to `end`."""
    for number in range(first, min(end, len(sweeps.problem))):
        _turn_qubits(couplings, sweeps, number, qubits, random_state)
        _flip_clusters(couplings.h, clusters, sweeps, number, qubits, random_state)


@compiled_exactly
def _turn_qubits(
    couplings: Couplings, sweeps: Sweeps, number: int, qubits: Qubits, random_state: Words
) -> None:
    """Offer every qubit a new direction."""
    transverse = sweeps.transverse[number]
    problem = sweeps.problem[number]
    bias_gain = sweeps.bias_gain[number]
    crossing_chance = sweeps.crossing_chance[number]
    for i in range(len(couplings.h)):
        field = couplings.h[i] + bias_gain * load(qubits.flux_bias, i)
        for k in range(couplings.first[i], couplings.first[i + 1]):
            field += couplings.j[k] * load(qubits.z, couplings.neighbours[k])
        x = load(qubits.x, i)
        z = load(qubits.z, i)
        # A direction comes from the tangent of half its angle, which needs no sine or cosine.
        tangent = 2 * uniform(random_state) - 1
        one_plus_x = 2 / (1 + tangent * tangent)
        new_x = one_plus_x - 1
        new_z = one_plus_x * tangent
        if crossing_chance < 1:
            is_allowed = (uniform(random_state) < crossing_chance) | (zeros() < new_z * z)
            new_z = where(is_allowed, new_z, 0 - new_z)
        rise = problem * field * (new_z - z) - transverse * (new_x - x)
        is_taken = rise < exponential(random_state)
        store(qubits.x, i, where(is_taken, new_x, x))
        store(qubits.z, i, where(is_taken, new_z, z))


@compiled_exactly
def _flip_clusters(
    h: Singles, clusters: Clusters, sweeps: Sweeps, number: int, qubits: Qubits, random_state: Words
) -> None:
    """Offer clusters the move that negates every z in them."""
    bias_gain = sweeps.bias_gain[number]
    for cluster in range(len(clusters.first_member) - 1):
        chance = sweeps.tunnelling_chance[number, cluster]
        if chance == 0:
            continue
        members = clusters.members[
            clusters.first_member[cluster] : clusters.first_member[cluster + 1]
        ]
        # A flip negates the energy that ties the cluster to its fields and to the other qubits.
        energy = zeros()
        for i in members:
            energy += (h[i] + bias_gain * load(qubits.flux_bias, i)) * load(qubits.z, i)
        for k in range(clusters.first_coupler[cluster], clusters.first_coupler[cluster + 1]):
            inner_z = load(qubits.z, clusters.inner[k])
            energy += clusters.j[k] * inner_z * load(qubits.z, clusters.outer[k])
        rise = -2 * sweeps.problem[number] * energy
        is_taken = (uniform(random_state) < chance) & (rise < exponential(random_state))
        for i in members:
            z = load(qubits.z, i)
            store(qubits.z, i, where(is_taken, 0 - z, z))
