"""The published candidates: the few routes that reproduce the paper's QUBO sizes."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, lru_cache, partial
from itertools import accumulate, groupby, islice, pairwise, product

import numpy as np
from scipy.sparse.csgraph import connected_components, dijkstra

from networks.core.basics import caps
from networks.core.candidates.connectivity import require_connected
from networks.core.candidates.disjoint import PathPair, disjoint_pairs
from networks.core.candidates.paths import Fibres, NodePath, fibre_matrix
from networks.core.candidates.routes import Candidates, reversed_route
from networks.core.scenario import Demand, Scenario

PUBLISHED_PATHS = 2
"""The shortest paths that each demand gets."""
PUBLISHED_PATTERNS = 3
"""The ways of cutting each of those paths into circuits. Each way is one route."""

RoutesBetween = Callable[[int, int, bool], list[list[NodePath]]]
"""From a source, a target and whether the demand is protected, to the legs of each of its routes."""


def published_candidates(scenario: Scenario) -> Candidates:
    """The few routes that reproduce the paper's QUBO sizes."""
    caps.at_most(len(scenario.demands), caps.ROUTED_DEMANDS, "demands to route", scenario.name)
    require_connected(scenario)
    without_sizes = tuple(demand._replace(gbps=0) for demand in scenario.demands)
    return _candidates(replace(scenario, demands=without_sizes))


def _far_demands(scenario: Scenario) -> int:
    """Count the demands that no path of up to caps.FAR_LINKS links can carry."""
    if len(scenario.nodes) <= caps.FAR_LINKS:
        return 0
    graph = fibre_matrix(scenario)
    _, part = connected_components(graph, directed=False)
    _, one_node_per_part = np.unique(part, return_index=True)
    count_links = partial(dijkstra, graph, directed=False, unweighted=True)
    if 2 * count_links(indices=one_node_per_part, min_only=True).max() <= caps.FAR_LINKS:
        return 0  # Any two nodes are near enough by way of that one.
    index = scenario.index
    far = 0
    for source, demands in groupby(scenario.demands, lambda demand: demand.source):
        links = count_links(indices=index[source])
        far += sum(links[index[demand.target]] > caps.FAR_LINKS for demand in demands)
    return int(far)


@lru_cache(maxsize=1)
def _candidates(scenario: Scenario) -> Candidates:
    """The last answer is kept, since a control loop asks again for each new traffic matrix."""
    far = f"demands whose ends lie over {caps.FAR_LINKS:,} links apart"
    caps.at_most(_far_demands(scenario), caps.FAR_DEMANDS, far, scenario.name)
    fibres = Fibres(scenario)

    def routes_between(source: int, target: int, protected: bool) -> list[list[NodePath]]:
        if protected:
            pairs = disjoint_pairs(fibres, source, target, PUBLISHED_PATHS)
            return protected_routes(pairs, fibres, PUBLISHED_PATTERNS)
        paths = fibres.shortest(source, target, PUBLISHED_PATHS)
        return [
            route for path in paths for route in islice(patterns(path, fibres), PUBLISHED_PATTERNS)
        ]

    return collected(scenario, routes_between)


def collected(scenario: Scenario, routes_between: RoutesBetween) -> Candidates:
    """Number the routes of every demand.

    With duplex circuits, the way back gets the same routes reversed, so that both can share circuits.
    """
    remembered = cache(routes_between)

    def routes_of(demand: Demand, protected: bool) -> list[list[NodePath]]:
        source, target = scenario.index[demand.source], scenario.index[demand.target]
        if not scenario.duplex:
            return routes_between(source, target, protected)
        if source < target:
            return remembered(source, target, protected)
        return list(map(reversed_route, remembered(target, source, protected)))

    return Candidates.collect(map(routes_of, scenario.demands, scenario.is_protected))


def protected_routes(pairs: list[PathPair], fibres: Fibres, ways: int) -> list[list[NodePath]]:
    """Each pair of paths, with each of them cut into circuits in this many ways."""
    return [
        [*route, *backup]
        for pair in pairs
        for route, backup in product(*(islice(patterns(path, fibres), ways) for path in pair))
    ]


def patterns(path: NodePath, fibres: Fibres) -> Iterator[list[NodePath]]:
    """The ways to cut a path into circuits within the reach.

    The first has one circuit per link. The others follow with the fewest circuits first, and among
    equally many, with the earliest cut first.
    """
    yield list(pairwise(path))
    hops = len(path) - 1
    position = [0, *accumulate(fibres.length[a][b] for a, b in pairwise(path))]
    # For each node of the path: the farthest node that one circuit reaches from it, and the fewest
    # circuits that lead from it to the end.
    farthest = [bisect_right(position, here + fibres.reach) - 1 for here in position]
    fewest = [0] * (hops + 1)
    for i in reversed(range(hops)):
        fewest[i] = fewest[farthest[i]] + 1
    for circuits in range(fewest[0], hops):
        stack: list[tuple[int, list[NodePath]]] = [(0, [])]
        while stack:
            start, route = stack.pop()
            circuits_after = circuits - len(route) - 1
            if circuits_after == 0:
                yield [*route, path[start:]]
                continue
            for cut in range(min(farthest[start], hops - circuits_after), start, -1):
                if fewest[cut] <= circuits_after:
                    stack.append((cut, [*route, path[start : cut + 1]]))
