"""Plans, and the check that every plan passes before it is shown or stored."""

from collections import Counter
from dataclasses import dataclass
from html import escape
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from experimentdb.core.arrays import Ints
from experimentdb.core.errors import ConsistencyError, count, some
from networks.core.model.problem import Problem
from networks.core.scenario import Path, Scenario

__all__ = ["Circuit", "Plan", "Route"]

_MOST_ROWS_IN_NOTEBOOK = 20


class Circuit(NamedTuple):
    """`count` parallel circuits on one circuit path."""

    path: Path
    count: int  # type: ignore[assignment]


class Route(NamedTuple):
    """The circuit paths that one demand travels over, in order."""

    source: str
    target: str
    circuits: tuple[Path, ...]

    @property
    def ends(self) -> tuple[str, str]:
        return self.source, self.target


@dataclass(frozen=True)
class Plan:
    """The circuits to switch on, and the route of each demand over them."""

    circuits: tuple[Circuit, ...]
    routes: tuple[Route, ...]

    @property
    def cost(self) -> int:
        return sum(circuit.count for circuit in self.circuits)

    def transceivers_used(self) -> Counter[str]:
        used: Counter[str] = Counter()
        for circuit in self.circuits:
            used[circuit.path[0]] += circuit.count
            used[circuit.path[-1]] += circuit.count
        return used

    def __repr__(self) -> str:
        return f"<Plan: {self._summary()}>"

    def _repr_html_(self) -> str:
        """A table of the first circuit paths, which Jupyter shows."""
        shown = self.circuits[:_MOST_ROWS_IN_NOTEBOOK]
        rows = [
            f"<tr><td>{escape(_shown(circuit.path))}</td><td>{circuit.count}</td></tr>"
            for circuit in shown
        ]
        if left_out := len(self.circuits) - len(shown):
            rows.append(f'<tr><td colspan="2">and {count(left_out, "more path")}</td></tr>')
        return (
            f"<table><caption>Plan: {self._summary()}</caption>"
            "<thead><tr><th>Circuit path</th><th>Circuits</th></tr></thead>"
            f"<tbody>{''.join(rows)}</tbody></table>"
        )

    def _summary(self) -> str:
        return (
            f"{count(self.cost, 'circuit')} on {count(len(self.circuits), 'path')}, "
            f"{count(len(self.routes), 'route')}"
        )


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
    counts = problem.circuits(choice).tolist()
    circuits = sorted(Circuit(path, counts[leg]) for leg, path in paths.items() if counts[leg])
    routes = [
        Route(demand.source, demand.target, tuple(paths[leg] for leg in legs))
        for demand, legs in zip(scenario.demands, legs_by_demand, strict=True)
    ]
    plan = Plan(tuple(circuits), tuple(routes))
    verify(scenario, plan)
    return plan


def routes_taken(problem: Problem, plan: Plan) -> Ints:
    """The plan's choice, with -1 for a demand whose route is not among the candidates."""
    scenario = problem.scenario
    candidates = problem.candidates
    path_numbers = {path: number for number, path in enumerate(candidates.circuit_paths)}

    def number_of(path: Path) -> int | None:
        return path_numbers.get(tuple(scenario.index.get(name, -1) for name in path))

    legs_in_plan = {route.ends: list(map(number_of, route.circuits)) for route in plan.routes}
    route_ranges = pairwise(candidates.first_route.tolist())
    choice = []
    for demand, (first, end) in zip(scenario.demands, route_ranges, strict=True):
        legs = legs_in_plan.get(demand.ends)
        matches = (route for route in range(first, end) if candidates.legs_of(route) == legs)
        choice.append(next(matches, -1))
    return np.array(choice, np.int64)


def exact_loads(scenario: Scenario, plan: Plan) -> Counter[Path]:
    """The traffic on each circuit path, in the unit of Scenario.exact_traffic."""
    sizes, _ = scenario.exact_traffic
    size_of = {demand.ends: size for demand, size in zip(scenario.demands, sizes, strict=True)}
    load: Counter[Path] = Counter()
    for route in plan.routes:
        for path in route.circuits:
            load[path] += size_of.get(route.ends, 0)
    return load


def faults(scenario: Scenario, plan: Plan) -> list[str]:
    """Why the plan cannot be switched on. It knows nothing of candidates or solvers."""
    if any(len(path) < 2 for path in _all_paths(plan)):
        return ["a circuit path has fewer than two nodes"]
    return [
        *_fibre_faults(scenario, plan),
        *_route_faults(scenario, plan),
        *_circuit_faults(scenario, plan),
        *_transceiver_faults(scenario, plan),
    ]


def verify(scenario: Scenario, plan: Plan) -> None:
    """Raise ConsistencyError if the plan has any fault."""
    if found := faults(scenario, plan):
        raise ConsistencyError(f"the plan does not fit {scenario.name}: {some(found)}")


def _circuit_faults(scenario: Scenario, plan: Plan) -> list[str]:
    found = []
    running: Counter[Path] = Counter()
    for circuit in plan.circuits:
        running[circuit.path] += circuit.count
        if circuit.count < 1:
            found.append(f"circuit {_shown(circuit.path)} has the count {circuit.count}")
    if (most := scenario.max_circuits) is not None:
        found += [
            f"{_shown(path)} runs {number} circuits, more than {most}"
            for path, number in running.items()
            if number > most
        ]
    _, rate = scenario.exact_traffic
    found += [
        f"{_shown(path)} carries more than its {running[path]} circuits can"
        for path, load in exact_loads(scenario, plan).items()
        if load > rate * running[path]
    ]
    return found


def _transceiver_faults(scenario: Scenario, plan: Plan) -> list[str]:
    used = plan.transceivers_used()
    return [
        f"{node.name} needs {used[node.name]} transceivers and has {node.transceivers}"
        for node in scenario.nodes
        if node.transceivers is not None and used[node.name] > node.transceivers
    ]


def _all_paths(plan: Plan) -> set[Path]:
    return {c.path for c in plan.circuits} | {p for route in plan.routes for p in route.circuits}


def _fibre_faults(scenario: Scenario, plan: Plan) -> list[str]:
    lengths, reach = scenario.exact_lengths
    length = {link.ends: km for link, km in zip(scenario.links, lengths, strict=True)}
    length |= {(b, a): km for (a, b), km in length.items()}
    found = []
    for path in sorted(_all_paths(plan)):
        if any(hop not in length for hop in pairwise(path)):
            found.append(f"circuit {_shown(path)} leaves the fibres")
        elif sum(length[hop] for hop in pairwise(path)) > reach:
            found.append(f"circuit {_shown(path)} is beyond the reach")
    return found


def _route_faults(scenario: Scenario, plan: Plan) -> list[str]:
    routed = Counter(route.ends for route in plan.routes)
    wanted = Counter(demand.ends for demand in scenario.demands)
    found = [f"demand {_shown(pair)} has no route" for pair in wanted - routed]
    found += [f"route {_shown(pair)} is one too many" for pair in routed - wanted]
    for source, target, circuits in plan.routes:
        # Traffic must leave each node at which it arrives, until it is at the target.
        arrivals = [source, *(path[-1] for path in circuits)]
        departures = [*(path[0] for path in circuits), target]
        if arrivals != departures:
            found.append(f"route {_shown((source, target))} does not join its ends")
    return found


def _shown(path: Path) -> str:
    return " → ".join(path)
