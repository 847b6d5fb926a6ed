"""The routes that each demand may take: T_d and C of the paper's Section II-C."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, islice, pairwise

import numpy as np

from experimentdb.core.arrays import Ints
from networks.core import limits
from networks.core.connectivity import require_connected
from networks.core.paths import Fibres, NodePath
from networks.core.scenario import Scenario

PUBLISHED_PATHS = 2
PUBLISHED_PATTERNS = 3


@dataclass(frozen=True, eq=False)
class Candidates:
    """Routes are numbered demand by demand; a leg is one circuit path of one route."""

    circuit_paths: tuple[NodePath, ...]
    first_route: Ints
    """Demand d owns the routes first_route[d] up to first_route[d + 1]."""
    first_leg: Ints
    """Route t owns the legs first_leg[t] up to first_leg[t + 1]."""
    legs: Ints
    """Each leg's circuit path."""

    @classmethod
    def collect(cls, by_demand: Iterable[Iterable[Sequence[NodePath]]]) -> "Candidates":
        """Number the routes of every demand, each a sequence of circuit paths."""
        number: dict[NodePath, int] = {}
        first_route, first_leg = [0], [0]
        legs: list[int] = []
        for routes in by_demand:
            for route in routes:
                legs += [number.setdefault(path, len(number)) for path in route]
                first_leg.append(len(legs))
            first_route.append(len(first_leg) - 1)
            limits.at_most(len(legs), limits.CANDIDATE_LEGS, "legs of candidate routes")
        arrays = (np.array(values, np.int64) for values in (first_route, first_leg, legs))
        return cls(tuple(number), *arrays)

    @property
    def routes(self) -> int:
        return len(self.first_leg) - 1

    @cached_property
    def route_demand(self) -> Ints:
        return np.repeat(np.arange(len(self.first_route) - 1), np.diff(self.first_route))

    @cached_property
    def leg_route(self) -> Ints:
        return np.repeat(np.arange(self.routes), np.diff(self.first_leg))

    @cached_property
    def ends(self) -> Ints:
        """The first and last node of each circuit path."""
        return np.array([(p[0], p[-1]) for p in self.circuit_paths], np.int64).reshape(-1, 2)

    def legs_of(self, route: int) -> list[int]:
        return self.legs[self.first_leg[route] : self.first_leg[route + 1]].tolist()


def published_candidates(scenario: Scenario) -> Candidates:
    """The few routes that reproduce the paper's QUBO sizes."""
    limits.at_most(len(scenario.demands), limits.ROUTED_DEMANDS, "demands to route", scenario.name)
    require_connected(scenario)
    fibres, index = Fibres(scenario), scenario.index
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
    at = [0, *accumulate(fibres.length[a][b] for a, b in pairwise(path))]
    farthest = [bisect_right(at, here + fibres.reach) - 1 for here in at]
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
