"""The groups of qubits that are bound strongly enough to tunnel as one.

A chip knows nothing of chains, and neither does its emulator. Couplers are joined from the strongest
down, as for a maximum spanning tree, and every small group that forms on the way is a *cluster*. A
chain is one, since its couplers are stronger than those that leave it.
"""

from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree

from experimentdb.core.arrays import Floats
from qubo.core.qubo import Ising

_LARGEST_CLUSTER = 12
"""Larger ones freeze about where their qubits stop turning together, so tunnelling adds nothing."""


class Cluster(NamedTuple):
    qubits: tuple[int, ...]
    bonds: tuple[float, ...]
    """The strengths of the couplers that join them, one fewer than there are qubits."""


def strong_clusters(model: Ising) -> list[Cluster]:
    """Return the clusters of two or more qubits. Two of them are disjoint, or one holds the other."""
    size = len(model.h)
    strengths = np.abs(model.j).round(9)  # Couplers of equal strength must join at once.
    pairs = model.pairs.astype(np.int32)  # Older SciPy finds trees only with such indices.
    graph = sparse.csr_array((-strengths, pairs.T), (size, size))
    graph.eliminate_zeros()
    tree = sparse.coo_array(minimum_spanning_tree(graph))
    bonds = sorted(zip(tree.data.tolist(), tree.row.tolist(), tree.col.tolist(), strict=True))

    # None stands for any group that has grown too large.
    group_of: list[Cluster | None] = [Cluster((qubit,), ()) for qubit in range(size)]
    found: set[Cluster] = set()
    for negated_strength, equally_strong in groupby(bonds, key=lambda bond: bond[0]):
        touched = []
        for _, a, b in equally_strong:
            _join(group_of, a, b, -negated_strength)
            touched.append(a)
        found.update(filter(None, (group_of[qubit] for qubit in touched)))
    return sorted(found)


def _join(group_of: list[Cluster | None], a: int, b: int, strength: float) -> None:
    parts = [group for group in (group_of[a], group_of[b]) if group]
    qubits = tuple(sorted(qubit for part in parts for qubit in part.qubits))
    joined = None
    if len(parts) == 2 and len(qubits) <= _LARGEST_CLUSTER:
        joined = Cluster(qubits, (strength, *(bond for part in parts for bond in part.bonds)))
    for qubit in qubits:
        group_of[qubit] = joined


def log_suppression(clusters: list[Cluster], reach: Floats) -> Floats:
    """Return how much more slowly than one qubit each cluster tunnels, as a logarithm.

    To flip, a cluster passes through states in which one of its bonds is broken. By perturbation
    theory each bond of strength J multiplies the amplitude by `reach` / J, where `reach` is in
    proportion to A(s) / B(s). The rate goes with the amplitude's square. There is one row per value
    of `reach`, and one column per cluster.
    """
    if not clusters:
        return np.zeros((len(reach), 0))
    bonds = np.array([bond for cluster in clusters for bond in cluster.bonds])
    starts = np.cumsum([0, *(len(cluster.bonds) for cluster in clusters[:-1])])
    by_bond = 2 * np.minimum(np.log(reach)[:, None] - np.log(bonds), 0)
    return np.add.reduceat(by_bond, starts, axis=1)
