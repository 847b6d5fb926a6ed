"""Routes as the rows of an array, which the search over chains works on."""

from collections.abc import Sequence
from itertools import islice, takewhile

import numpy as np

from experimentdb.core.arrays import Ints
from networks.core.candidates.free import CircuitGraph
from networks.core.candidates.paths import NodePath
from networks.core.candidates.published import patterns
from networks.core.candidates.routes import Candidates
from networks.core.model.problem import Problem
from networks.core.plan import Plan
from networks.core.scenario import Scenario
from networks.core.solvers.free.routing import NO_PATH

_SPARE_LEGS = 10
"""A row has room for this many more legs than the demand that needs the most."""

Legs = Sequence[NodePath]


def legs_of_choice(problem: Problem, choice: Ints) -> list[Legs]:
    candidates = problem.candidates
    paths = candidates.circuit_paths
    return [[paths[leg] for leg in candidates.legs_of(route)] for route in choice.tolist()]


def legs_of_plan(scenario: Scenario, plan: Plan) -> list[Legs]:
    """Each demand's legs in the plan. They are empty if it has no route there on known nodes."""
    index = scenario.index
    in_plan = {
        route.ends: [tuple(index[name] for name in path) for path in route.circuits]
        for route in plan.routes
        if all(len(path) > 1 and index.keys() >= set(path) for path in route.circuits)
    }
    return [in_plan.get(demand.ends, []) for demand in scenario.demands]


class Chains:
    """Writes routes as rows of the graph's paths. Each row ends with NO_PATH."""

    def __init__(self, graph: CircuitGraph) -> None:
        self._graph = graph
        straight = [
            self._straightest(source, target) for source, target in graph.demand_ends.tolist()
        ]
        self._width = max(map(len, straight)) + _SPARE_LEGS + 1
        self._straight = self.allowed(straight)

    def _straightest(self, source: int, target: int) -> Legs:
        """The fewest circuits along the shortest path."""
        *_, fewest = islice(patterns(self._graph.shortest(source, target), self._graph.fibres), 2)
        return [self._graph.shortest(leg[0], leg[-1]) for leg in fewest]

    def allowed(self, routes: Sequence[Legs]) -> Ints:
        """The rows of these routes. One that the graph does not allow gives an empty row."""
        graph = self._graph
        rows = np.full((len(routes), self._width), NO_PATH)
        for demand, legs in enumerate(routes):
            if len(legs) < self._width and graph.allows(demand, legs):
                rows[demand, : len(legs)] = [graph.number[leg] for leg in legs]
        return rows

    def near(self, routes: Sequence[Legs]) -> Ints:
        """The rows of these routes, or where the graph does not allow them, of similar ones."""
        graph = self._graph

        def in_graph(leg: NodePath) -> NodePath:
            is_in_reach = graph.distance[leg[0], leg[-1]] <= 1
            return (
                graph.shortest(leg[0], leg[-1]) if leg not in graph.number and is_in_reach else leg
            )

        rows = self.allowed([[in_graph(leg) for leg in legs] for legs in routes])
        return np.where(rows[:, :1] == NO_PATH, self._straight, rows)

    def candidates(self, rows: Ints) -> Candidates:
        """All paths of the graph, and each demand's row as its only route."""
        legs = [list(takewhile(lambda path: path != NO_PATH, row)) for row in rows.tolist()]
        return Candidates(
            circuit_paths=self._graph.paths,
            first_route=np.arange(len(rows) + 1),
            first_leg=np.cumsum([0, *map(len, legs)]),
            legs=np.concatenate(legs),
        )
