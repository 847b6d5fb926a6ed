"""Checking an embedding, and using it to put an Ising model on a chip.

An embedding gives each bit of a QUBO a chain of connected qubits, such that every two coupled bits
have a coupler between their chains.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from experimentdb.core.arrays import Floats, Ints
from experimentdb.core.errors import ConsistencyError, QnetError
from qubo.core.hardware.chip import Chip, pair_keys
from qubo.core.qubo import CouplingGraph, Ising

Chains = list[list[int]]
"""For each bit, the numbers of the qubits in its chain."""

INSIDE_CHAIN = -1
"""In `Layout.carries`, it marks a coupler that holds a chain together."""


class NoEmbedding(QnetError):
    """No embedding exists, or none was found. The message says why."""


@dataclass(frozen=True, eq=False)
class Layout:
    """A verified embedding, as arrays.

    The qubits in use get local numbers, which count from 0 through one chain after another.
    """

    chip: Chip
    qubits: Ints
    """For each local number, the qubit's number on the chip."""
    first: Ints
    """The chain of bit i has the local numbers `range(first[i], first[i + 1])`."""
    couplers: Ints
    """One row of two local numbers per coupler in use."""
    carries: Ints
    """For each coupler, the row of the structure's `pairs` that it couples, or INSIDE_CHAIN."""

    @classmethod
    def of(cls, structure: CouplingGraph, chains: Chains, chip: Chip) -> "Layout":
        """Verify the chains. Raise ConsistencyError unless they embed the structure in the chip."""
        if len(chains) != structure.size or not all(chains):
            raise ConsistencyError("the embedding does not give every bit a chain")
        qubits = _checked_qubits(chains, chip)
        lengths = np.array([len(chain) for chain in chains], np.int64)
        bit_of_qubit = np.repeat(np.arange(structure.size), lengths)

        couplers = _couplers_among(qubits, chip)
        joined_bits = bit_of_qubit[couplers]
        inside_chain = joined_bits[:, 0] == joined_bits[:, 1]
        if _count_components(len(qubits), couplers[inside_chain]) != structure.size:
            raise ConsistencyError("a chain of the embedding is not connected")

        wanted = pair_keys(structure.pairs, structure.size)
        offered = pair_keys(joined_bits, structure.size)
        if not np.isin(wanted, offered).all():
            raise ConsistencyError("two coupled bits have no coupler between their chains")
        used = inside_chain | np.isin(offered, wanted)
        carries = np.where(inside_chain, INSIDE_CHAIN, np.searchsorted(wanted, offered))
        first = np.append(0, np.cumsum(lengths))
        return cls(chip, qubits, first, couplers[used], carries[used])

    @property
    def lengths(self) -> Ints:
        """The number of qubits in each bit's chain."""
        return np.diff(self.first)

    def embed(self, logical: Ising, chain_strength: float | Floats) -> Ising:
        """Return the physical model, whose spins are the qubits by their local numbers.

        Each field is shared evenly by its chain's qubits, and each coupling by its couplers.
        `chain_strength` is one number, or one per bit. As long as no chain is broken, the physical
        energy equals the logical one.
        """
        h = np.repeat(logical.h / self.lengths, self.lengths)

        # Give every coupler its chain's strength, and then overwrite those between two chains.
        strength_of_bit = np.ones(len(logical.h)) * chain_strength
        strength_of_qubit = np.repeat(strength_of_bit, self.lengths)
        j = -strength_of_qubit[self.couplers[:, 0]]
        between_chains = self.carries != INSIDE_CHAIN
        pairs = self.carries[between_chains]
        couplers_per_pair = np.bincount(pairs)
        j[between_chains] = logical.j[pairs] / couplers_per_pair[pairs]

        energy_of_whole_chains = j[~between_chains].sum()
        return Ising(h, self.couplers, j, logical.offset - energy_of_whole_chains)


def _checked_qubits(chains: Chains, chip: Chip) -> Ints:
    """Return the qubits of one chain after another. Each must be on the chip, and be used once."""
    qubits = np.array([qubit for chain in chains for qubit in chain], np.int64)
    if not np.isin(qubits, chip.qubits).all():
        raise ConsistencyError(f"the embedding uses a qubit that {chip.name} lacks")
    if len(np.unique(qubits)) < len(qubits):
        raise ConsistencyError("the embedding uses a qubit twice")
    return qubits


def _couplers_among(qubits: Ints, chip: Chip) -> Ints:
    """Return the couplers that join two of these qubits, as rows of local numbers u < v."""
    local_number = np.full(chip.qubits[-1] + 1, -1)
    local_number[qubits] = np.arange(len(qubits))
    couplers = local_number[chip.couplers]
    both_ends_used = (couplers >= 0).all(axis=1)
    return np.sort(couplers[both_ends_used], axis=1)


def _count_components(nodes: int, edges: Ints) -> int:
    """Return the number of connected parts of a graph whose nodes are numbered from 0."""
    adjacency = sparse.coo_array((np.ones(len(edges)), edges.T), shape=(nodes, nodes))
    return connected_components(adjacency, directed=False, return_labels=False)
