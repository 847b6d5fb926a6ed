"""One search for an embedding's chains, or for their repair.

minorminer holds the GIL until it returns. processes.py runs searches side by side.
"""

from time import perf_counter

import networkx as nx
import numpy as np

from qubo.core.embedding.chain_strategies import Attempt, Strategy, first_success, from_nothing
from qubo.core.embedding.layout import Chains, NoEmbedding
from qubo.core.hardware.chip import Chip
from qubo.core.qubo import CouplingGraph

_QUICK_OPTIONS = {"tries": 1, "max_no_improvement": 6, "chainlength_patience": 3}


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


def graph_of(structure: CouplingGraph) -> nx.Graph:
    graph = nx.empty_graph(structure.size)
    graph.add_edges_from(structure.pairs.tolist())
    return graph


def find_chains(
    structure: CouplingGraph,
    chip: Chip,
    seed: int,
    timeout: float,
    old: Chains | None = None,
    quick: bool = False,
    strategy: Strategy = from_nothing,
) -> Chains:
    """Return a chain of qubits for each bit, or raise NoEmbedding. `timeout` is in seconds.

    `old` is an embedding on an earlier working graph. Its chains are kept as far as they still work.
    A `quick` search gives up early, and shortens its chains only a little. Both replace `strategy`.
    """
    require_room(structure, chip)
    if not structure.size:
        return []
    bit_graph = graph_of(structure)
    began = perf_counter()
    if old:
        chains = first_success(bit_graph, _repair_attempts(bit_graph, chip, old), seed, timeout)
    elif quick:
        chains = first_success(bit_graph, [Attempt(chip, _QUICK_OPTIONS)], seed, timeout)
    else:
        chains = strategy(bit_graph, chip, seed, timeout)
    if not chains:
        raise NoEmbedding(f"minorminer found none on {chip.name} in {perf_counter() - began:.0f} s")
    return chains


def _repair_attempts(bit_graph: nx.Graph, chip: Chip, old: Chains) -> list[Attempt]:
    """At first let only the damaged chains move, then their neighbours too, and then all chains."""
    surviving = [[qubit for qubit in chain if qubit in chip.graph] for chain in old]

    def moving(bits: set[int]) -> Attempt:
        fixed = {bit: chain for bit, chain in enumerate(surviving) if bit not in bits}
        initial = {bit: surviving[bit] for bit in sorted(bits) if surviving[bit]}
        return Attempt(chip, {"fixed_chains": fixed, "initial_chains": initial, "tries": 2})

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
