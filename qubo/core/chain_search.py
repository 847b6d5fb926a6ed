"""Finding chains with minorminer, which holds the GIL until it returns."""

from time import perf_counter
from typing import Any

import networkx as nx
import numpy as np

from qubo.core.chip import Chip
from qubo.core.embedding import Chains, NoEmbedding
from qubo.core.qubo import CouplingGraph


def fewest_qubits(structure: CouplingGraph, chip: Chip) -> int:
    """A proven lower bound: a chain of n qubits touches at most n·(degree - 2) + 2 others."""
    degree = np.bincount(chip.couplers.ravel()).max()
    neighbours = np.bincount(structure.pairs.ravel(), minlength=structure.size)
    return int(np.maximum(-(-(neighbours - 2) // max(degree - 2, 1)), 1).sum())


def require_room(structure: CouplingGraph, chip: Chip) -> None:
    """Raise where counting proves that there is no embedding."""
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
    """`old` chains, from an earlier working graph, are kept as far as they still work."""
    import minorminer

    require_room(structure, chip)
    if not structure.size:
        return []
    source = nx.empty_graph(structure.size)
    source.add_edges_from(structure.pairs.tolist())
    began = perf_counter()
    for target, options in _repairs(source, chip, old) if old else _fresh_tries(structure, chip):
        if (left := began + timeout - perf_counter()) <= 0:
            break
        found = minorminer.find_embedding(
            source, target.graph, random_seed=seed, timeout=left, **options
        )
        if len(found) == structure.size:
            return [sorted(found[bit]) for bit in range(structure.size)]
    raise NoEmbedding(f"minorminer found none on {chip.name} in {perf_counter() - began:.0f} s")


def _fresh_tries(structure: CouplingGraph, chip: Chip) -> list[tuple[Chip, dict[str, Any]]]:
    """The search takes time in proportion to the chip, so a small model tries its middle first."""
    room = 100 + 3 * structure.size + len(structure.pairs)
    if 2 * room > len(chip.qubits):
        return [(chip, {})]
    nearest = np.abs(chip.positions - 0.5).max(axis=1).argsort(kind="stable")[:room]
    return [(chip.only(chip.qubits[nearest], chip.name), {"tries": 2}), (chip, {})]


def _repairs(source: nx.Graph, chip: Chip, old: Chains) -> list[tuple[Chip, dict[str, Any]]]:
    """First only the broken chains may move, then their neighbours too, then all."""
    graph = chip.graph
    alive = {bit: [qubit for qubit in chain if qubit in graph] for bit, chain in enumerate(old)}
    broken = {
        bit
        for bit, chain in alive.items()
        if not chain or not nx.is_connected(graph.subgraph(chain))
    }
    touched = {
        bit: {other for qubit in chain for other in graph[qubit]} for bit, chain in alive.items()
    }
    for a, b in source.edges:
        if broken.isdisjoint((a, b)) and touched[a].isdisjoint(alive[b]):
            broken.add(a if len(alive[a]) < len(old[a]) else b)
    return [
        (
            chip,
            {
                "fixed_chains": {bit: chain for bit, chain in alive.items() if bit not in free},
                "initial_chains": {bit: alive[bit] for bit in sorted(free) if alive[bit]},
                "tries": 2,
            },
        )
        for free in (broken, broken | nx.node_boundary(source, broken), set(source))
    ]
