"""Hardware graphs."""

from dataclasses import dataclass
from functools import cache, cached_property

import networkx as nx
import numpy as np

from experimentdb.core.arrays import Ints
from qubo.core.choices import Family


@dataclass(frozen=True, eq=False)
class Chip:
    """One working graph: the qubits and couplers that can be programmed."""

    name: str
    family: str
    shape: tuple[int, ...]
    qubits: Ints
    couplers: Ints
    """Rows (u, v) with u < v, sorted."""

    @classmethod
    def of(cls, name: str, family: str, shape: tuple[int, ...], graph: nx.Graph) -> "Chip":
        couplers = np.sort(np.array(graph.edges, np.int64).reshape(-1, 2), axis=1)
        return cls(name, family, shape, np.sort(list(graph)), np.unique(couplers, axis=0))

    @cached_property
    def graph(self) -> nx.Graph:
        graph = nx.Graph()
        graph.add_nodes_from(self.qubits.tolist())
        graph.add_edges_from(self.couplers.tolist())
        return graph


@cache
def ideal_chip(family: Family) -> Chip:
    """Pegasus P16 or Zephyr Z12, with every qubit working."""
    from dwave import graphs

    if Family.parse(family) is Family.PEGASUS:
        return Chip.of("Pegasus P16", "pegasus", (16,), graphs.pegasus_graph(16))
    return Chip.of("Zephyr Z12", "zephyr", (12, 4), graphs.zephyr_graph(12))
