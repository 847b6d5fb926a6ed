"""The demands' part: each takes its cheapest route, from a list or along any chain of circuits."""

from typing import NamedTuple, Protocol

import numpy as np

from experimentdb.core.arrays import Floats, Ints
from experimentdb.core.compiled import compiled_exactly
from networks.core.candidates.free import CircuitGraph
from networks.core.model.problem import Problem

_UNREACHED = 2**62


class Routes(Protocol):
    """The routes that a bound covers. Uses are numbered in the order of their circuit paths."""

    use_path: Ints
    use_demand: Ints
    fewest_legs: Ints

    def take_cheapest(self, prices: Ints, taken: Floats) -> int:
        """Add 1 to `taken` for each use on a demand's cheapest route. Return what all demands pay."""


class ListedRoutes:
    """The candidates of a problem."""

    def __init__(self, problem: Problem) -> None:
        self._candidates = problem.candidates
        self.use_path, self.use_demand, self._leg_use = problem.uses
        self.fewest_legs = problem.candidates.fewest_legs
        self.choice = np.empty(len(problem.sizes), np.int64)
        """The routes that were taken last."""

    def take_cheapest(self, prices: Ints, taken: Floats) -> int:
        first_route, first_leg = self._candidates.first_route, self._candidates.first_leg
        return _take_listed(first_route, first_leg, self._leg_use, prices, self.choice, taken)

    def surcharges(self, prices: Ints) -> Ints:
        """For each route, what it costs beyond the cheapest of its demand."""
        candidates = self._candidates
        paid = np.add.reduceat(prices[self._leg_use], candidates.first_leg[:-1])
        return (
            paid - np.minimum.reduceat(paid, candidates.first_route[:-1])[candidates.route_demand]
        )


@compiled_exactly
def _take_listed(
    first_route: Ints, first_leg: Ints, leg_use: Ints, prices: Ints, choice: Ints, taken: Floats
) -> int:
    total = 0
    for demand in range(len(choice)):
        least = _UNREACHED
        for route in range(first_route[demand], first_route[demand + 1]):
            price = 0
            for leg in range(first_leg[route], first_leg[route + 1]):
                price += prices[leg_use[leg]]
            if price < least:
                least = price
                choice[demand] = route
        total += least
        for leg in range(first_leg[choice[demand]], first_leg[choice[demand] + 1]):
            taken[leg_use[leg]] += 1
    return total


class _Arcs(NamedTuple):
    """The uses of all demands, demand by demand, and within each in the order of their starts."""

    first: Ints
    """For each demand and node: the demand's first arc that starts there or at a later node."""
    use: Ints
    start: Ints
    end: Ints
    demand_ends: Ints


class ChainedRoutes:
    """Every chain of the paths that each demand can use, even one beyond its longest route.

    Only the shortest path between two nodes is among them. A plan with circuits on another stays
    a plan if they move to the shortest, except that it may then break `max_circuits`, and that a
    backup may meet its route. So a backup counts here as a demand of its own.
    """

    def __init__(self, graph: CircuitGraph) -> None:
        nodes = len(graph.distance)
        flows = graph.flow_demand
        demands = len(flows)
        is_shortest = np.array([path == graph.shortest(path[0], path[-1]) for path in graph.paths])
        usable = [paths[is_shortest[paths]] for paths in map(graph.usable_by, flows)]
        path = np.concatenate(usable)
        demand = np.arange(demands).repeat([len(paths) for paths in usable])
        by_path = np.argsort(path, kind="stable")
        self.use_path = path[by_path]
        self.use_demand = flows[demand[by_path]]
        self.fewest_legs = graph.fewest_legs

        start, end = graph.ends[path].T.copy()
        codes = np.arange(demands)[:, None] * nodes + np.arange(nodes + 1)
        first = np.searchsorted(demand * nodes + start, codes)
        self._arcs = _Arcs(first, np.argsort(by_path), start, end, graph.demand_ends[flows])
        self._scratch = np.empty((3, nodes), np.int64)

    def take_cheapest(self, prices: Ints, taken: Floats) -> int:
        return _take_chained(self._arcs, prices, taken, *self._scratch)


@compiled_exactly
def _take_chained(
    arcs: _Arcs, prices: Ints, taken: Floats, price_to: Ints, arc_to: Ints, is_settled: Ints
) -> int:
    """Dijkstra's method, for each demand in turn."""
    total = 0
    for demand in range(len(arcs.demand_ends)):
        source, target = arcs.demand_ends[demand, 0], arcs.demand_ends[demand, 1]
        price_to[:] = _UNREACHED
        is_settled[:] = False
        price_to[source] = 0
        node = source
        while node != target:
            is_settled[node] = True
            for arc in range(arcs.first[demand, node], arcs.first[demand, node + 1]):
                price = price_to[node] + prices[arcs.use[arc]]
                if price < price_to[arcs.end[arc]]:
                    price_to[arcs.end[arc]] = price
                    arc_to[arcs.end[arc]] = arc
            node = target
            for other in range(len(price_to)):
                if not is_settled[other] and price_to[other] < price_to[node]:
                    node = other
        total += price_to[target]
        while node != source:
            taken[arcs.use[arc_to[node]]] += 1
            node = arcs.start[arc_to[node]]
    return total
