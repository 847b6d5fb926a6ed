"""Chains of qubits for the bits of a structure: checking and applying them."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from experimentdb.core.arrays import Floats, Ints
from experimentdb.core.errors import ConsistencyError, QnetError
from qubo.core.chip import Chip
from qubo.core.qubo import CouplingGraph, Ising

Chains = list[list[int]]
"""The qubits of each bit."""


class NoEmbedding(QnetError):
    """The message is the reason."""


@dataclass(frozen=True, eq=False)
class Layout:
    """A verified embedding. Its qubits are numbered from 0, chain after chain."""

    chip: Chip
    qubits: Ints
    """Their numbers on the chip."""
    first: Ints
    """Bit i owns the qubits first[i] up to first[i + 1]."""
    couplers: Ints
    """The couplers in use."""
    carries: Ints
    """For each of those, its row in the structure's pairs; -1 inside a chain."""

    @classmethod
    def of(cls, structure: CouplingGraph, chains: Chains, chip: Chip) -> "Layout":
        """Raises ConsistencyError unless the chains embed the structure in the chip."""
        if len(chains) != structure.size or not all(chains):
            raise ConsistencyError("the embedding does not give every bit a chain")
        qubits = np.array([qubit for chain in chains for qubit in chain], np.int64)
        if not np.isin(qubits, chip.qubits).all():
            raise ConsistencyError(f"the embedding uses a qubit that {chip.name} lacks")
        if len(np.unique(qubits)) < len(qubits):
            raise ConsistencyError("the embedding uses a qubit twice")
        lengths = np.array([len(chain) for chain in chains], np.int64)
        owner = np.repeat(np.arange(structure.size), lengths)
        local = np.full(chip.qubits[-1] + 1, -1)
        local[qubits] = np.arange(len(qubits))
        couplers = local[chip.couplers]
        couplers = np.sort(couplers[(couplers >= 0).all(axis=1)], axis=1)

        a, b = owner[couplers].T
        within = sparse.coo_array((np.ones((a == b).sum()), couplers[a == b].T), (len(qubits),) * 2)
        if connected_components(within, directed=False, return_labels=False) != structure.size:
            raise ConsistencyError("a chain of the embedding is not connected")
        wanted, offered = structure.pairs @ [structure.size, 1], a * structure.size + b
        if not np.isin(wanted, offered).all():
            raise ConsistencyError("two coupled bits have no coupler between their chains")
        used = (a == b) | np.isin(offered, wanted)
        carries = np.where(a == b, -1, np.searchsorted(wanted, offered))
        return cls(chip, qubits, np.append(0, np.cumsum(lengths)), couplers[used], carries[used])

    @property
    def lengths(self) -> Ints:
        return np.diff(self.first)

    def embed(self, logical: Ising, chain_strength: float | Floats) -> Ising:
        """Spread each field over its chain and each coupling over its couplers.

        Where no chain is broken, the energy is the logical one.
        """
        between = self.carries >= 0
        carried = self.carries[between]
        j = -np.repeat(np.ones(len(logical.h)) * chain_strength, self.lengths)[self.couplers[:, 0]]
        j[between] = logical.j[carried] / np.bincount(carried)[carried]
        h = np.repeat(logical.h / self.lengths, self.lengths)
        return Ising(h, self.couplers, j, logical.offset - j[~between].sum())
