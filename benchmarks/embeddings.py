"""Ways to find an embedding, and the paper's largest one."""

import networkx as nx
from dwave import graphs
from minorminer import layout

from benchmarks.support import heading, row, timed
from networks.core.generated.grid import grid
from qubo.core.embedding.chain_search import graph_of
from qubo.core.embedding.chain_strategies import (
    Attempt,
    first_success,
    from_a_clique,
    from_nothing,
    in_stages,
)
from qubo.core.embedding.layout import Chains, Layout, NoEmbedding
from qubo.core.embedding.processes import find_best_chains
from qubo.core.encode import encode
from qubo.core.hardware.chip import Chip, ideal_chip
from qubo.core.hardware.families import Family
from qubo.core.qubo import CouplingGraph
from qubo.core.registry import Formulation

_SECONDS = 12
_PAPER_SECONDS = 600


def _from_a_layout(bits: nx.Graph, chip: Chip, seed: int, seconds: float) -> Chains | None:
    """Start each chain where a drawing of the QUBO, laid over the chip, has its bit."""
    on_chip = layout.Layout(graphs.pegasus_graph(*chip.shape), layout.dnx_layout)
    placement = layout.Placement(layout.Layout(bits, layout.p_norm), on_chip)
    return first_success(bits, [Attempt(chip, {"initial_chains": dict(placement)})], seed, seconds)


def _structure(nodes: int, encoding: str, accuracy: int) -> CouplingGraph:
    return encode(grid(nodes), Formulation(encoding, accuracy, penalty=4)).qubo.structure


def _size(chains: Chains | None) -> str:
    return f"{sum(map(len, chains)):,} ({max(map(len, chains))})" if chains else "none"


def strategies() -> None:
    ways = {
        "From nothing": from_nothing,
        "From a clique": from_a_clique,
        "From a layout": _from_a_layout,
        "In stages": in_stages,
    }
    heading(
        f"Qubits (longest chain) on Pegasus P16, after up to {_SECONDS} s", "QUBO", "Bits", *ways
    )
    chip = ideal_chip(Family.PEGASUS)
    for nodes, encoding, accuracy in ((3, "published", 1), (4, "published", 1), (8, "compact", 5)):
        bits = graph_of(_structure(nodes, encoding, accuracy))
        found = (_size(way(bits, chip, 1, _SECONDS)) for way in ways.values())
        row(f"{nodes} nodes, {encoding}, a = {accuracy}", len(bits), *found)


def paper() -> None:
    heading("The paper's six nodes at a = 5", "Bits", "Qubits (longest chain)", "Seconds")
    structure = _structure(6, "published", 5)
    chip = ideal_chip(Family.PEGASUS)

    def search() -> Chains | None:
        try:
            return find_best_chains(structure, chip, 1, _PAPER_SECONDS)
        except NoEmbedding:
            return None

    seconds, chains = timed(search)
    if chains:
        Layout.of(structure, chains, chip)
    row(structure.size, _size(chains), seconds)


def main() -> None:
    strategies()
    paper()
