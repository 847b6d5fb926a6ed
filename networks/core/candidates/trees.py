"""The best paths to one target, in exact integers, and searched only as far as they are asked for."""

import math
from collections.abc import Mapping, Sequence
from heapq import heappop, heappush

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

Weights = Sequence[Mapping[int, int]]
"""For each node, the weight of the link to each of its neighbours. All are above 0."""

_EXACT_IN_FLOATS = 2**52


class Guide:
    """Quick lower bounds on distances, from SciPy.

    SciPy adds floats. So it gets the weights rounded down to a unit in which no sum is rounded.
    """

    def __init__(self, weights: Weights) -> None:
        links = [(a, b, weight) for a, row in enumerate(weights) for b, weight in row.items()]
        self._unit = sum(weight for _, _, weight in links) // _EXACT_IN_FLOATS + 1
        ends = np.array([(a, b) for a, b, _ in links], np.int32).reshape(-1, 2)
        units = np.array([weight // self._unit for _, _, weight in links], float)
        self._graph = sparse.csr_array((units, ends.T), (len(weights), len(weights)))

    def bounds_from(self, source: int) -> list[int]:
        units = np.nan_to_num(dijkstra(self._graph, indices=source), posinf=0).astype(np.int64)
        return [number * self._unit for number in units.tolist()]


class Tree(dict[int, int]):
    """`tree[node]` is the weight of the best path from that node to the target.

    The dictionary holds the nodes that Dijkstra's method has settled. Asking for another resumes
    the search, and raises KeyError if no path leads from there to the target. With a guide, the
    search heads for the first node that it is asked for (A*). That changes no answer.
    """

    def __init__(self, weights: Weights, guide: Guide | None, target: int) -> None:
        self._weights = weights
        self._guide = guide
        self._still_to_go = [0] * len(weights)
        self._best_offer: list[float] = [math.inf] * len(weights)
        self._best_offer[target] = 0
        self._next_node = [target] * len(weights)
        self._waiting = [(0, 0, target)]
        """A heap of a node's distance with what is still to go, its distance alone, and the node."""

    def __missing__(self, wanted: int) -> int:
        if self._guide and not self:
            self._still_to_go = self._guide.bounds_from(wanted)
        self._settle(wanted)
        if wanted not in self:
            raise KeyError(wanted)
        return self[wanted]

    def _settle(self, wanted: int | None) -> None:
        waiting = self._waiting
        best_offer = self._best_offer
        next_node = self._next_node
        while waiting:
            _, distance, node = heappop(waiting)
            if node in self:
                continue
            self[node] = distance
            for other, weight in self._weights[node].items():
                offer = distance + weight
                if offer < best_offer[other]:
                    best_offer[other] = offer
                    next_node[other] = node
                    heappush(waiting, (offer + self._still_to_go[other], offer, other))
                elif offer == best_offer[other] and node < next_node[other]:
                    next_node[other] = node
            if node == wanted:
                return

    def completed(self) -> "Tree":
        """Settle every node from which a path leads to the target."""
        self._settle(None)
        return self

    def reaches(self, node: int) -> bool:
        try:
            self[node]
        except KeyError:
            return False
        return True

    def path_from(self, node: int) -> tuple[int, ...]:
        """The best path to the target. Of equally good ones, it is the first in the nodes' order."""
        path = [node]
        while self[node]:
            node = self._next_node[node]
            path.append(node)
        return tuple(path)
