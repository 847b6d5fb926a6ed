"""The published candidates: the few routes that reproduce the paper's QUBO sizes."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate, islice, pairwise

from networks.core.candidates.paths import Fibres, NodePath
from networks.core.candidates.routes import Candidates
from networks.core.model import caps
from networks.core.model.connectivity import require_connected
from networks.core.scenario import Scenario

PUBLISHED_PATHS = 2
"""The shortest paths that each demand gets."""
PUBLISHED_PATTERNS = 3
"""The ways of cutting each of those paths into circuits. Each way is one route."""


def published_candidates(scenario: Scenario) -> Candidates:
    """The few routes that reproduce the paper's QUBO sizes."""
    caps.at_most(len(scenario.demands), caps.ROUTED_DEMANDS, "demands to route", scenario.name)
    require_connected(scenario)
    without_sizes = tuple(demand._replace(gbps=0) for demand in scenario.demands)
    return _candidates(replace(scenario, demands=without_sizes))


@lru_cache(maxsize=1)
def _candidates(scenario: Scenario) -> Candidates:
    """The last answer is kept, since a control loop asks again for each new traffic matrix."""
    fibres = Fibres(scenario)
    index = scenario.index
    return Candidates.collect(
        [
            route
            for path in fibres.shortest(index[demand.source], index[demand.target], PUBLISHED_PATHS)
            for route in islice(patterns(path, fibres), PUBLISHED_PATTERNS)
        ]
        for demand in scenario.demands
    )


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
