"""Finding an embedding's chains with minorminer.

minorminer holds the GIL until it returns. Code that must stay responsive uses embedding_process.py.
"""

from time import perf_counter
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from qubo.core.chip import Chip
from qubo.core.embedding import Chains, NoEmbedding
from qubo.core.qubo import CouplingGraph


class _Attempt(NamedTuple):
    """One call of minorminer."""

    chip: Chip
    """The chip to search, or a part of it."""
    options: dict[str, Any]
    """Keyword arguments of `minorminer.find_embedding`."""


def fewest_qubits(structure: CouplingGraph, chip: Chip) -> int:
    """Return a proven lower bound on the qubits of any embedding.

    If no qubit has more than d couplers, a chain of n qubits touches at most n·(d - 2) + 2 other
    chains. A bit that is coupled to k others therefore needs at least (k - 2) / (d - 2) qubits.
    """
    most_couplers = np.bincount(chip.couplers.ravel()).max()
    neighbours = np.bincount(structure.pairs.ravel(), minlength=structure.size)
    shortest_chains = np.ceil((neighbours - 2) / max(most_couplers - 2, 1))
    return int(np.maximum(shortest_chains, 1).sum())


def require_room(structure: CouplingGraph, chip: Chip) -> None:
    """Raise NoEmbedding if the chip provably has too few qubits or couplers."""
    if (needed := fewest_qubits(structure, chip)) > len(chip.qubits):
        raise NoEmbedding(
            f"{structure.size:,} bits need at least {needed:,} qubits, "
            f"and {chip.name} has {len(chip.qubits):,}"
        )
    if len(structure.pairs) > len(chip.couplers):
        raise NoEmbedding(
            f"{len(structure.pairs):,} couplings are more than "
            f"the {len(chip.couplers):,} couplers of {chip.name}"
        )


def find_chains(
    structure: CouplingGraph, chip: Chip, seed: int, timeout: float, old: Chains | None = None
) -> Chains:
    """Return a chain of qubits for each bit, or raise NoEmbedding. `timeout` is in seconds.

    `old` is an embedding on an earlier working graph. Its chains are kept as far as they still work.
    """
    import minorminer

    require_room(structure, chip)
    if not structure.size:
        return []
    bit_graph = nx.empty_graph(structure.size)
    bit_graph.add_edges_from(structure.pairs.tolist())
    began = perf_counter()
    attempts = _repair_attempts(bit_graph, chip, old) if old else _fresh_attempts(structure, chip)
    for attempt in attempts:
        seconds_left = began + timeout - perf_counter()
        if seconds_left <= 0:
            break
        found = minorminer.find_embedding(
            bit_graph, attempt.chip.graph, random_seed=seed, timeout=seconds_left, **attempt.options
        )
        if len(found) == structure.size:
            return [sorted(found[bit]) for bit in range(structure.size)]
    raise NoEmbedding(f"minorminer found none on {chip.name} in {perf_counter() - began:.0f} s")


def _fresh_attempts(structure: CouplingGraph, chip: Chip) -> list[_Attempt]:
    """Try a small QUBO on the middle of the chip first, since a search slows with the chip's size."""
    whole_chip = _Attempt(chip, {})
    ample_qubits = 100 + 3 * structure.size + len(structure.pairs)
    if 2 * ample_qubits > len(chip.qubits):
        return [whole_chip]
    distance_from_centre = np.abs(chip.positions - 0.5).max(axis=1)
    nearest = distance_from_centre.argsort(kind="stable")[:ample_qubits]
    middle = chip.restricted_to(chip.qubits[nearest], chip.name)
    return [_Attempt(middle, {"tries": 2}), whole_chip]


def _repair_attempts(bit_graph: nx.Graph, chip: Chip, old: Chains) -> list[_Attempt]:
    """At first let only the damaged chains move, then their neighbours too, and then all chains."""
    surviving = [[qubit for qubit in chain if qubit in chip.graph] for chain in old]

    def moving(bits: set[int]) -> _Attempt:
        fixed = {bit: chain for bit, chain in enumerate(surviving) if bit not in bits}
        initial = {bit: surviving[bit] for bit in sorted(bits) if surviving[bit]}
        return _Attempt(chip, {"fixed_chains": fixed, "initial_chains": initial, "tries": 2})

    damaged = _damaged_bits(bit_graph, chip, old, surviving)
    neighbours = nx.node_boundary(bit_graph, damaged)
    return [moving(damaged), moving(damaged | neighbours), moving(set(bit_graph))]


def _damaged_bits(bit_graph: nx.Graph, chip: Chip, old: Chains, surviving: Chains) -> set[int]:
    """Return the bits whose chains are empty, fall apart, or no longer reach a coupled chain.

    `surviving` holds the qubits of each old chain that this chip still has.
    """
    graph = chip.graph
    damaged = {
        bit
        for bit, chain in enumerate(surviving)
        if not chain or not nx.is_connected(graph.subgraph(chain))
    }
    adjacent_qubits = [{other for qubit in chain for other in graph[qubit]} for chain in surviving]
    for a, b in bit_graph.edges:
        if damaged.isdisjoint((a, b)) and adjacent_qubits[a].isdisjoint(surviving[b]):
            # Moving one of the two chains is enough. Prefer one that has lost a qubit.
            damaged.add(a if len(surviving[a]) < len(old[a]) else b)
    return damaged
