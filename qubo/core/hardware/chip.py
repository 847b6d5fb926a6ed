"""Hardware graphs: the qubits of a chip, and the couplers between them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from experimentdb.core.arrays import Floats, Ints
from experimentdb.core.errors import InputError
from experimentdb.core.hashing import content_hash, stored_form
from qubo.core.hardware.families import Family

DWAVE_FAMILIES = ("pegasus", "zephyr", "chimera")
"""D-Wave's families of graphs, for which the position of each qubit is known."""
OTHER_FAMILY = "other"


@dataclass(frozen=True, eq=False)
class Chip:
    """One working graph: the qubits and couplers that can be programmed."""

    name: str
    family: str
    shape: tuple[int, ...]
    """The family's size parameters, such as (16,) for Pegasus P16."""
    qubits: Ints
    """The numbers of the working qubits, sorted."""
    couplers: Ints
    """One row (u, v) per coupler, with qubit numbers u < v. The rows are sorted."""
    properties: Mapping[str, Any] = field(default_factory=dict)
    """For a real solver: its ranges, limits and timing, under the names of D-Wave's API."""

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

    def dwave_graph(self) -> nx.Graph:
        """A new graph with the attributes by which Ocean's tools know a chip of DWAVE_FAMILIES."""
        from dwave import graphs

        make_graph = getattr(graphs, f"{self.family}_graph")
        couplers = list(map(tuple, self.couplers.tolist()))
        return make_graph(
            *self.shape, node_list=self.qubits.tolist(), edge_list=couplers, data=False
        )

    @cached_property
    def positions(self) -> Floats:
        """Where each of `qubits` lies on the chip, in a unit square."""
        if self.family in DWAVE_FAMILIES:
            position_of = _dwave_positions(self.family, self.shape)
        else:
            position_of = _computed_positions(self.graph)
        points = np.array([position_of[qubit] for qubit in self.qubits.tolist()])
        return (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-9)

    @cached_property
    def reference(self) -> str:
        """Its name and a hash of its content. Jobs and stored studies name a solver's chip by this."""
        content = content_hash(self.qubits, self.couplers, stored_form(dict(self.properties)))
        return f"{self.name}#{content[:12]}"

    def offers(self, qubits: NDArray[Any], couplers: NDArray[Any]) -> bool:
        """Whether the chip has all of these qubits and couplers."""
        if not len(qubits):
            return True
        if qubits.dtype.kind not in "iu" or not np.isin(qubits, self.qubits).all():
            return False
        base = self.qubits[-1] + 1
        wanted = pair_keys(np.sort(couplers, axis=1), base)
        return bool(np.isin(wanted, pair_keys(self.couplers, base)).all())

    def restricted_to(self, kept: Ints, name: str) -> "Chip":
        """Return a chip with only these qubits, and the couplers between them."""
        couplers = self.couplers[np.isin(self.couplers, kept).all(axis=1)]
        return replace(self, name=name, qubits=np.sort(kept), couplers=couplers)


def pair_keys(pairs: Ints, base: int) -> Ints:
    """Turn each row (u, v) into the one number u·base + v, so that NumPy can look pairs up.

    `base` must exceed every v. Sorted rows then give sorted keys.
    """
    return pairs @ np.array([base, 1], np.int64)


def chip_of_graph(name: str, graph: nx.Graph, family: str, shape: Sequence[int]) -> Chip:
    """A chip with any graph of numbered qubits. Its family is `other` unless it is D-Wave's."""
    if family in DWAVE_FAMILIES and shape:
        return Chip.of(name, family, tuple(shape), graph)
    return Chip.of(name, OTHER_FAMILY, (len(graph),), graph)


def _computed_positions(graph: nx.Graph) -> dict[int, Floats]:
    """Lay out the qubits of a graph that has no known drawing."""
    return nx.spring_layout(graph, seed=0) if len(graph) < 500 else nx.spectral_layout(graph)


@cache
def _dwave_positions(family: str, shape: tuple[int, ...]) -> dict[int, Floats]:
    """Return the position of each qubit in D-Wave's drawing of the complete graph."""
    from dwave import graphs

    make_graph = getattr(graphs, f"{family}_graph")
    lay_out = getattr(graphs, f"{family}_layout")
    return lay_out(make_graph(*shape))


@cache
def ideal_chip(family: Family) -> Chip:
    """Pegasus P16 or Zephyr Z12, with every qubit working."""
    from dwave import graphs

    if Family.parse(family) is Family.PEGASUS:
        return Chip.of("Pegasus P16", "pegasus", (16,), graphs.pegasus_graph(16))
    return Chip.of("Zephyr Z12", "zephyr", (12, 4), graphs.zephyr_graph(12))


@lru_cache(16)
def without_dead_qubits(chip: Chip, dead_qubits: int) -> Chip:
    """Qubits are removed in a fixed random order, so the same number always gives the same graph."""
    if not dead_qubits:
        return chip
    if dead_qubits >= len(chip.qubits):
        raise InputError(f"{chip.name} has only {len(chip.qubits):,} qubits", "--dead-qubits")
    alive = np.random.RandomState(0).permutation(chip.qubits)[dead_qubits:]
    return chip.restricted_to(alive, f"{chip.name}, {dead_qubits} dead")
