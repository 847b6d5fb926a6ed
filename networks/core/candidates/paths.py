"""The shortest loop-free paths between nodes, by km, then fewer hops, then node names."""

from collections.abc import Collection, Iterable
from functools import lru_cache, partial
from heapq import heappop, heappush
from itertools import pairwise

import numpy as np
from scipy import sparse

from experimentdb.core.arrays import Floats, Mask
from networks.core.candidates.trees import Guide, Tree
from networks.core.scenario import AnyPath, Scenario

NodePath = tuple[int, ...]
"""Node numbers. Scenario sorts nodes by name, so these compare as their names do."""
DETOUR_SLACK = 1 + 1e-12
"""A limit on a route's length is raised by this factor, so that floating point cuts off no route."""


_NODES_IN_KEPT_TREES = 1_000_000
"""This bounds their memory to about 200 MB."""
_MOST_UNGUIDED_NODES = 500
"""In a smaller network, asking a guide takes longer than it saves."""


class Fibres:
    """The links within the reach, as a graph for finding shortest paths in exact arithmetic.

    `length[a][b]` is the length of the link between the nodes numbered a and b. It and `reach` are
    whole numbers, in the unit of `Scenario.exact_lengths`.
    """

    def __init__(self, scenario: Scenario) -> None:
        lengths, self.reach = scenario.exact_lengths
        nodes = len(scenario.nodes)
        self.length: list[dict[int, int]] = [{} for _ in range(nodes)]
        for link, length in zip(scenario.links, lengths, strict=True):
            if length <= self.reach:
                a, b = scenario.index[link.source], scenario.index[link.target]
                self.length[a][b] = self.length[b][a] = length
        # A hop weighs less than any difference in length, so it only breaks ties.
        self.weight = [{b: length * nodes + 1 for b, length in row.items()} for row in self.length]
        guide = Guide(self.weight) if nodes > _MOST_UNGUIDED_NODES else None
        kept_trees = _NODES_IN_KEPT_TREES // max(nodes, 1)
        self.tree = lru_cache(kept_trees)(partial(Tree, self.weight, guide))
        """Gives the tree of the best paths to a target."""
        self._duplex = scenario.duplex

    def best_path(self, start: int, end: int) -> NodePath:
        """The shortest path. Duplex circuits take the same one both ways, also where several tie."""
        if self._duplex and start > end:
            return self.tree(start).path_from(end)[::-1]
        return self.tree(end).path_from(start)

    def reaches_of(self, path: NodePath) -> float:
        """The length of a path along the fibres, in units of the reach."""
        return sum(self.length[a][b] for a, b in pairwise(path)) / self.reach

    def weight_of(self, path: NodePath) -> int:
        return sum(self.weight[a][b] for a, b in pairwise(path))

    def distances(self) -> tuple[Floats, Mask]:
        """The distances between nodes in units of the reach, and an exact mask of those within it."""
        nodes = len(self.length)
        distance = np.full((nodes, nodes), np.inf)
        within_reach = np.zeros((nodes, nodes), bool)
        for target in range(nodes):
            tree = self.tree(target).completed()
            lengths = [weight // nodes for weight in tree.values()]
            distance[list(tree), target] = [length / self.reach for length in lengths]
            within_reach[list(tree), target] = [length <= self.reach for length in lengths]
        return distance, within_reach

    def length_of(self, path: NodePath) -> float:
        """In units of the reach. It is infinite if the path leaves the fibres or exceeds the reach."""
        length = sum(self.length[a].get(b, self.reach + 1) for a, b in pairwise(path))
        return length / self.reach if length <= self.reach else np.inf

    def shortest(self, source: int, target: int, wanted: int) -> list[NodePath]:
        """Up to `wanted` paths, best first.

        This is Yen's method, done lazily. A deviation follows a path that was found for some nodes,
        and then takes another link. It waits in the heap under a lower bound on its weight, which
        the target's tree gives. When its turn comes, the tree completes it. Only if that would
        visit a node twice does it need a search of its own.
        """
        distance = self.tree(target)
        if not distance.reaches(source):
            return []
        found: list[NodePath] = []
        # Each entry holds a bound on the weight, the path as far as it is known, and the number
        # of its first nodes that deviations from it must keep.
        heap: list[tuple[int, NodePath, int]] = [(distance[source], (source,), 1)]
        while heap:
            weight, path, fixed = heappop(heap)
            if path[-1] != target:
                rest = distance.path_from(path[-1])
                if set(path[:-1]).isdisjoint(rest):
                    heappush(heap, (weight, path[:-1] + rest, fixed))
                elif detour := self._avoiding(path[-1], target, path[:-1]):
                    detour_weight, rest = detour
                    weight += detour_weight - distance[path[-1]]
                    heappush(heap, (weight, path[:-1] + rest, fixed))
                continue
            found.append(path)
            if len(found) == wanted:
                break
            travelled = 0
            place = {node: i for i, node in enumerate(path)}
            for i, node in enumerate(path[:-1], 1):
                if i >= fixed:
                    for other, step in self.weight[node].items():
                        if place.get(other, len(path)) > i:
                            bound = travelled + step + distance[other]
                            heappush(heap, (bound, (*path[:i], other), i + 1))
                travelled += self.weight[node][path[i]]
        return found

    def _avoiding(
        self, source: int, target: int, banned: Collection[int]
    ) -> tuple[int, NodePath] | None:
        """Return the weight and nodes of the best path that avoids the banned nodes, by A* search."""
        distance = self.tree(target)
        closed = set(banned)
        heap: list[tuple[int, NodePath]] = [(distance[source], (source,))]
        while heap:
            bound, path = heappop(heap)
            node = path[-1]
            if node == target:
                return bound, path
            if node not in closed:
                closed.add(node)
                travelled = bound - distance[node]
                for other, step in self.weight[node].items():
                    if other not in closed:
                        heappush(heap, (travelled + step + distance[other], (*path, other)))
        return None


def fibre_matrix(scenario: Scenario) -> sparse.csr_array:
    """The km of each link within the reach, once, for SciPy's quick but inexact searches."""
    index = scenario.index
    usable = [link for link in scenario.links if link.km <= scenario.reach_km]
    ends = np.array([(index[a], index[b]) for a, b, _ in usable], np.int32).reshape(-1, 2)
    return sparse.csr_array(([link.km for link in usable], ends.T), (len(index), len(index)))


def fibres_of(paths: Iterable[AnyPath]) -> set[frozenset[object]]:
    """The links that these paths run over, in either direction."""
    return {frozenset(hop) for path in paths for hop in pairwise(path)}
