"""The way between a plan and the numbered routes of a problem."""

from itertools import pairwise

import numpy as np

from experimentdb.core.arrays import Ints
from networks.core.candidates.routes import split_backup
from networks.core.model.problem import Problem
from networks.core.plan import AnyCircuit, Plan, circuit_of, route_of
from networks.core.scenario import Path, Scenario
from networks.core.verification import verify


def plan_for(problem: Problem, choice: Ints, served: Scenario | None = None) -> Plan:
    """The verified plan that takes these routes, with the circuits that the problem needs.

    A demand whose route is -1 is left out, and `served` is then the scenario without it.
    """
    scenario = served or problem.scenario
    candidates = problem.candidates
    choice = choice[choice >= 0]
    names = [node.name for node in scenario.nodes]
    legs_by_demand = [candidates.legs_of(route) for route in choice.tolist()]
    used = {leg for legs in legs_by_demand for leg in legs}
    paths = {leg: tuple(names[node] for node in candidates.circuit_paths[leg]) for leg in used}
    routes = [
        route_of(demand.ends, *split_backup([paths[leg] for leg in legs]))
        for demand, legs in zip(scenario.demands, legs_by_demand, strict=True)
    ]
    plan = Plan(_circuits_of(problem, problem.circuits(choice)), tuple(routes))
    verify(scenario, plan)
    return plan


def _circuits_of(problem: Problem, counts: Ints) -> tuple[AnyCircuit, ...]:
    scenario = problem.scenario
    bundles = problem.bundles
    lit = np.flatnonzero(counts)
    lead_paths = bundles.lead[bundles.kind_bundle[lit]].tolist()
    circuits = []
    for path, mode, number in zip(
        lead_paths, bundles.kind_mode[lit].tolist(), counts[lit].tolist(), strict=True
    ):
        names = tuple(scenario.nodes[node].name for node in problem.candidates.circuit_paths[path])
        circuits.append(
            circuit_of(scenario.bundle(names), number, scenario.exact_modes.modes[mode])
        )
    return tuple(sorted(circuits))


def routes_taken(problem: Problem, plan: Plan) -> Ints:
    """The plan's choice, with -1 for a demand whose route is not among the candidates."""
    scenario = problem.scenario
    candidates = problem.candidates
    path_numbers = {path: number for number, path in enumerate(candidates.circuit_paths)}

    def number_of(path: Path) -> int | None:
        return path_numbers.get(tuple(scenario.index.get(name, -1) for name in path))

    legs_in_plan = {
        route.ends: list(map(number_of, route.circuits + route.backup)) for route in plan.routes
    }
    route_ranges = pairwise(candidates.first_route.tolist())
    choice = []
    for demand, (first, end) in zip(scenario.demands, route_ranges, strict=True):
        legs = legs_in_plan.get(demand.ends)
        matches = (route for route in range(first, end) if candidates.legs_of(route) == legs)
        choice.append(next(matches, -1))
    return np.array(choice, np.int64)
