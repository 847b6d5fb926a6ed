"""Free candidates: any chain of circuits within the detour limit.

There are too many to list for all but small networks. So the search is given a graph whose arcs are
circuit paths, and finds routes in it as it needs them.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import combinations, islice
from typing import TypeVar

import numpy as np

from experimentdb.core.arrays import Ints
from networks.core.basics import caps
from networks.core.candidates.connectivity import require_connected
from networks.core.candidates.disjoint import PathPair, shortest_pair
from networks.core.candidates.paths import DETOUR_SLACK, Fibres, NodePath, fibres_of
from networks.core.candidates.published import patterns
from networks.core.candidates.routes import Candidates, split_backup
from networks.core.choices import Free
from networks.core.scenario import Scenario, ceil_div

LISTED_ROUTES = 100_000
"""The most free routes that are listed, for a solver or an encoding that needs a list."""
_TRIES_PER_ROUTE = 10
"""For each route that may be listed, so many chains, or pairs of chains, are tried."""

Item = TypeVar("Item")


class CircuitGraph:
    """The nodes, joined by the shortest path between each two within the reach, and by `others`.

    Paths are numbered in the order of their first nodes. Lengths are in units of the reach.
    """

    def __init__(self, scenario: Scenario, free: Free, others: Iterable[NodePath] = ()) -> None:
        caps.at_most(len(scenario.demands), caps.ROUTED_DEMANDS, "demands to route", scenario.name)
        caps.at_most(len(scenario.nodes), caps.WIDE_NODES, "nodes for free routes", scenario.name)
        require_connected(scenario)
        self.fibres = Fibres(scenario)
        self.distance, within_reach = self.fibres.distances()
        index = scenario.index
        self.demand_ends = np.array([(index[d.source], index[d.target]) for d in scenario.demands])
        self.pairs = {
            demand: self._shortest_pair(demand, scenario.duplex)
            for demand in np.flatnonzero(scenario.is_protected).tolist()
        }
        """For each protected demand, its shortest two paths without a common fibre."""
        self.flow_demand = np.array([*range(len(scenario.demands)), *self.pairs])
        """A *flow* is a demand or a backup. The demands come first, and this is the demand of each."""
        shortest_lengths = self.distance[tuple(self.demand_ends.T)]
        for demand, (_, longer) in self.pairs.items():
            shortest_lengths[demand] = self.fibres.reaches_of(longer)
        self.longest = free.detour * DETOUR_SLACK * shortest_lengths
        """The longest route, or backup, of each demand."""

        paths = {self.shortest(a, b) for a, b in np.argwhere(within_reach).tolist() if a != b}
        paths.update(others, *map(self.straightest, self.pairs))
        if scenario.duplex:
            paths.update([path[::-1] for path in paths])
        lengths = {path: self.fibres.length_of(path) for path in paths}
        self.paths = tuple(sorted(path for path, length in lengths.items() if length <= 1))
        self.lengths = np.array([lengths[path] for path in self.paths])
        self.ends = np.array([(path[0], path[-1]) for path in self.paths], np.int64)
        self.first_path = np.searchsorted(self.ends[:, 0], np.arange(len(scenario.nodes) + 1))
        """The paths from node v are numbered from first_path[v] up to first_path[v + 1]."""

    def _shortest_pair(self, demand: int, duplex: bool) -> PathPair:
        source, target = self.demand_ends[demand].tolist()
        if duplex and source > target:
            shorter, longer = shortest_pair(self.fibres, target, source)
            return shorter[::-1], longer[::-1]
        return shortest_pair(self.fibres, source, target)

    def shortest(self, start: int, end: int) -> NodePath:
        return self.fibres.best_path(start, end)

    def straightest(self, demand: int) -> list[NodePath]:
        """A route of the fewest circuits along the shortest path, or along the shortest pair."""

        def in_fewest_circuits(path: NodePath) -> list[NodePath]:
            *_, fewest = islice(patterns(path, self.fibres), 2)
            return fewest

        if demand in self.pairs:
            return [leg for path in self.pairs[demand] for leg in in_fewest_circuits(path)]
        legs = in_fewest_circuits(self.shortest(*self.demand_ends[demand].tolist()))
        return [self.shortest(leg[0], leg[-1]) for leg in legs]

    @cached_property
    def number(self) -> dict[NodePath, int]:
        return {path: number for number, path in enumerate(self.paths)}

    @cached_property
    def fewest_legs(self) -> Ints:
        """For each demand, a number of legs that none of its routes falls below."""
        reaches = self.distance[tuple(self.demand_ends.T)]
        fewest = np.maximum(np.ceil(reaches / DETOUR_SLACK), 1).astype(np.int64)
        fewest[list(self.pairs)] *= 2
        return fewest

    def admit(self, routes: Sequence[Sequence[NodePath]]) -> bool:
        """Let each demand be as long as this route of it is. Return whether any limit had to grow."""
        before = self.longest.copy()
        for demand, legs in enumerate(routes):
            if all(leg in self.number for leg in legs):
                length = max(map(self._length_of, split_backup(legs)))
                if length > self.longest[demand]:
                    self.longest[demand] = length * DETOUR_SLACK
        return bool((self.longest > before).any())

    def _length_of(self, legs: Sequence[NodePath]) -> float:
        return sum(self.lengths[self.number[leg]] for leg in legs)

    def allows(self, demand: int, legs: Sequence[NodePath]) -> bool:
        """Whether these paths of the graph make a route of the demand, and its backup if it needs one."""
        if demand not in self.pairs:
            return self._allows_chain(demand, legs)
        route, backup = split_backup(legs)
        are_apart = fibres_of(route).isdisjoint(fibres_of(backup))
        return (
            are_apart and self._allows_chain(demand, route) and self._allows_chain(demand, backup)
        )

    def _allows_chain(self, demand: int, legs: Sequence[NodePath]) -> bool:
        if not legs or not all(leg in self.number for leg in legs):
            return False
        source, target = self.demand_ends[demand].tolist()
        stops = [source, *(leg[-1] for leg in legs)]
        is_chain = stops == [*(leg[0] for leg in legs), target] and len(set(stops)) == len(stops)
        return is_chain and self._length_of(legs) <= self.longest[demand]

    def usable_by(self, demand: int) -> Ints:
        """The paths that lie on some route of the demand."""
        source, target = self.demand_ends[demand]
        starts, ends = self.ends.T
        length = self.distance[source, starts] + self.lengths + self.distance[ends, target]
        is_short = length <= self.longest[demand] * DETOUR_SLACK
        return np.flatnonzero(is_short & (ends != source) & (starts != target))

    def walks_of(self, demand: int) -> Iterator[list[NodePath]]:
        """All chains from the demand's source that stop at no node twice, and are not yet too long.

        Many may be dead ends, which only the nodes that they have visited cut off from the target.
        """
        source, target = self.demand_ends[demand].tolist()
        onward: dict[int, list[int]] = {}
        for path in self.usable_by(demand).tolist():
            onward.setdefault(self.paths[path][0], []).append(path)
        unfinished: list[tuple[list[NodePath], float]] = [([], 0.0)]
        while unfinished:
            legs, travelled = unfinished.pop()
            stops = [source, *(leg[-1] for leg in legs)]
            yield legs
            for path in reversed(onward.get(stops[-1], [])):
                end = self.paths[path][-1]
                length = travelled + self.lengths[path]
                if end not in stops and length + self.distance[end, target] <= self.longest[demand]:
                    unfinished.append(([*legs, self.paths[path]], length))


def free_candidates(scenario: Scenario, free: Free, most: int = LISTED_ROUTES) -> Candidates:
    """List every free route that a best plan may need. Raise TooLarge if there are more than `most`.

    A circuit on a longer path than the shortest helps only where `max_circuits` fills that one, or
    for a backup.
    """
    graph = CircuitGraph(scenario, free)
    if needs_longer_paths(scenario):
        graph = CircuitGraph(scenario, free, _at_most(most, _all_paths(graph.fibres), scenario))
    by_demand = []
    for demand in range(len(scenario.demands)):
        target = graph.demand_ends[demand, 1]
        walks = _at_most(_TRIES_PER_ROUTE * most, graph.walks_of(demand), scenario)
        routes = _at_most(
            most, (legs for legs in walks if legs and legs[-1][-1] == target), scenario
        )
        if demand in graph.pairs:
            routes.sort(key=lambda legs: sum(map(graph.fibres.weight_of, legs)))
            with_fibres = [(legs, fibres_of(legs)) for legs in routes]
            tried = _at_most(_TRIES_PER_ROUTE * most, combinations(with_fibres, 2), scenario)
            apart = (one + other for (one, these), (other, those) in tried if not these & those)
            routes = _at_most(most, apart, scenario)
        by_demand.append(routes)
        most -= len(routes)
    return Candidates.collect(by_demand)


def needs_longer_paths(scenario: Scenario) -> bool:
    return bool(scenario.protected) or may_fill_a_path(scenario)


def may_fill_a_path(scenario: Scenario) -> bool:
    """Whether all demands together may need more circuits than one path may have."""
    sizes, rate = scenario.exact_traffic  # No circuit carries less than this rate.
    circuits = sum(ceil_div(size, rate) for size in sizes)  # That is enough at any accuracy.
    return scenario.max_circuits is not None and circuits > scenario.max_circuits


def _at_most(most: int, items: Iterator[Item], scenario: Scenario) -> list[Item]:
    listed = list(islice(items, most + 1))
    if len(listed) > most:
        raise caps.TooLarge(
            "its free routes are too many to list, and only the solvers auto and search can do "
            "without a list; use --candidates wide, or a smaller --max-detour",
            scenario.name,
        )
    return listed


def _all_paths(fibres: Fibres) -> Iterator[NodePath]:
    """Every path within the reach that passes no node twice."""
    unfinished: list[tuple[NodePath, int]] = [((node,), 0) for node in range(len(fibres.length))]
    while unfinished:
        path, travelled = unfinished.pop()
        for node, length in fibres.length[path[-1]].items():
            if node not in path and travelled + length <= fibres.reach:
                yield (*path, node)
                unfinished.append(((*path, node), travelled + length))
