"""Hardware graphs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from experimentdb.core.arrays import Floats, Ints
from qubo.core.choices import Family

_FAMILIES = ("pegasus", "zephyr", "chimera")
"""The graphs of D-Wave, whose qubits have known places."""
OTHER_FAMILY = "other"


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

    @cached_property
    def positions(self) -> Floats:
        """Where each of `qubits` lies on the chip, in a unit square."""
        at = _drawn(self.family, self.shape) if self.family in _FAMILIES else _spread(self.graph)
        points = np.array([at[qubit] for qubit in self.qubits.tolist()])
        return (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-9)

    def offers(self, qubits: NDArray[Any], couplers: NDArray[Any]) -> bool:
        """Whether all of these work."""
        if not len(qubits):
            return True
        if qubits.dtype.kind not in "iu" or not np.isin(qubits, self.qubits).all():
            return False
        keys = [self.qubits[-1] + 1, 1]
        return bool(np.isin(np.sort(couplers, axis=1) @ keys, self.couplers @ keys).all())

    def only(self, kept: Ints, name: str) -> "Chip":
        """The chip without its other qubits."""
        couplers = self.couplers[np.isin(self.couplers, kept).all(axis=1)]
        return Chip(name, self.family, self.shape, np.sort(kept), couplers)


def chip_of_graph(name: str, graph: nx.Graph, family: str, shape: Sequence[int]) -> Chip:
    """A chip with any graph of numbered qubits. Its family is `other` unless it is D-Wave's."""
    if family in _FAMILIES and shape:
        return Chip.of(name, family, tuple(shape), graph)
    return Chip.of(name, OTHER_FAMILY, (len(graph),), graph)


def _spread(graph: nx.Graph) -> dict[int, Any]:
    """Places for the qubits of a graph that has no known drawing."""
    return nx.spring_layout(graph, seed=0) if len(graph) < 500 else nx.spectral_layout(graph)


@cache
def _drawn(family: str, shape: tuple[int, ...]) -> dict[int, Any]:
    from dwave import graphs

    return getattr(graphs, f"{family}_layout")(getattr(graphs, f"{family}_graph")(*shape))


@cache
def ideal_chip(family: Family) -> Chip:
    """Pegasus P16 or Zephyr Z12, with every qubit working."""
    from dwave import graphs

    if Family.parse(family) is Family.PEGASUS:
        return Chip.of("Pegasus P16", "pegasus", (16,), graphs.pegasus_graph(16))
    return Chip.of("Zephyr Z12", "zephyr", (12, 4), graphs.zephyr_graph(12))


@cache
def emulated_chip(family: Family, dead_qubits: int = 0) -> Chip:
    """The same qubits die in the same order, so that a number names one working graph."""
    chip = ideal_chip(family)
    if not dead_qubits:
        return chip
    alive = np.random.RandomState(0).permutation(chip.qubits)[dead_qubits:]
    return chip.only(alive, f"{chip.name}, {dead_qubits} dead")
