"""The published candidates: the few routes that reproduce the paper's QUBO sizes."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate, islice, pairwise

from networks.core.candidates.paths import Fibres, NodePath
from networks.core.candidates.routes import Candidates
from networks.core.model import caps
from networks.core.model.connectivity import require_connected
from networks.core.scenario import Scenario

PUBLISHED_PATHS = 2
PUBLISHED_PATTERNS = 3


def published_candidates(scenario: Scenario) -> Candidates:
    """The few routes that reproduce the paper's QUBO sizes."""
    caps.at_most(len(scenario.demands), caps.ROUTED_DEMANDS, "demands to route", scenario.name)
    require_connected(scenario)
    fibres = Fibres(scenario)
    index = scenario.index
    return Candidates.collect(
        [
            route
            for path in fibres.shortest(index[source], index[target], PUBLISHED_PATHS)
            for route in islice(patterns(path, fibres), PUBLISHED_PATTERNS)
        ]
        for source, target, _ in scenario.demands
    )


def patterns(path: NodePath, fibres: Fibres) -> Iterator[list[NodePath]]:
    """The ways to cut a path into circuits within the reach.

    Hop by hop comes first, then the fewest circuits, the earliest cut first.
    """
    yield list(pairwise(path))
    hops = len(path) - 1
    position = [0, *accumulate(fibres.length[a][b] for a, b in pairwise(path))]
    # From each node of the path: the last that one circuit reaches, and the fewest to the end.
    farthest = [bisect_right(position, here + fibres.reach) - 1 for here in position]
    fewest = [0] * (hops + 1)
    for i in reversed(range(hops)):
        fewest[i] = fewest[farthest[i]] + 1
    for circuits in range(fewest[0], hops):
        stack: list[tuple[int, list[NodePath]]] = [(0, [])]
        while stack:
            start, route = stack.pop()
            left = circuits - len(route) - 1
            if left == 0:
                yield [*route, path[start:]]
                continue
            for cut in range(min(farthest[start], hops - left), start, -1):
                if fewest[cut] <= left:
                    stack.append((cut, [*route, path[start : cut + 1]]))
