"""Routes as the rows of an array, which the search over chains works on."""

from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from experimentdb.core.arrays import Ints
from networks.core.candidates.free import CircuitGraph
from networks.core.candidates.paths import NodePath
from networks.core.candidates.routes import Candidates, split_backup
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
        route.ends: [tuple(index[name] for name in path) for path in route.circuits + route.backup]
        for route in plan.routes
        if all(
            len(path) > 1 and index.keys() >= set(path) for path in route.circuits + route.backup
        )
    }
    return [in_plan.get(demand.ends, []) for demand in scenario.demands]


class Chains:
    """Writes routes as rows of the graph's paths, one row per flow. Each row ends with NO_PATH."""

    def __init__(self, graph: CircuitGraph) -> None:
        self._graph = graph
        demands = len(graph.demand_ends)
        self._backup_row = {demand: demands + k for k, demand in enumerate(graph.pairs)}
        straight = [graph.straightest(demand) for demand in range(demands)]
        self._width = max(map(len, straight)) + _SPARE_LEGS + 1
        self._straight = self.allowed(straight)

    def allowed(self, routes: Sequence[Legs]) -> Ints:
        """The rows of these routes. One that the graph does not allow gives empty rows."""
        graph = self._graph
        rows = np.full((len(graph.flow_demand), self._width), NO_PATH)
        for demand, legs in enumerate(routes):
            own, backup = split_backup(legs)
            if max(len(own), len(backup)) < self._width and graph.allows(demand, legs):
                rows[demand, : len(own)] = [graph.number[leg] for leg in own]
                if backup:
                    rows[self._backup_row[demand], : len(backup)] = [
                        graph.number[leg] for leg in backup
                    ]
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
        """All paths of the graph, and each demand's row as its only route.

        The shorter of a protected demand's two rows is its route, and the other its backup.
        """
        legs = [list(takewhile(lambda path: path != NO_PATH, row)) for row in rows.tolist()]
        for demand, row in self._backup_row.items():
            route, backup = sorted(
                (legs[demand], legs[row]),
                key=lambda chain: self._graph.lengths[chain].sum().round(9),
            )
            legs[demand] = route + backup
        del legs[len(self._graph.demand_ends) :]
        return Candidates(
            circuit_paths=self._graph.paths,
            first_route=np.arange(len(legs) + 1),
            first_leg=np.cumsum([0, *map(len, legs)]),
            legs=np.concatenate(legs),
        )
