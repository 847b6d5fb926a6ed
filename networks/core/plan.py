"""Plans, and the way between them and a problem's numbered routes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from html import escape
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from experimentdb.core.amounts import Amount, amount, exactly
from experimentdb.core.arrays import Ints
from experimentdb.core.errors import count
from networks.core.candidates.routes import split_backup
from networks.core.model.modes import Mode
from networks.core.model.problem import Problem
from networks.core.scenario import Path, Scenario
from networks.core.verification import verify

__all__ = ["Circuit", "ModeCircuit", "Plan", "ProtectedRoute", "Route"]

_MOST_ROWS_IN_NOTEBOOK = 20


class Circuit(NamedTuple):
    """`count` parallel circuits on one circuit path."""

    path: Path
    count: int  # type: ignore[assignment]

    @property
    def mode(self) -> None:
        return None

    @property
    def unit_cost(self) -> int:
        return 1


class ModeCircuit(NamedTuple):
    """The same in a scenario with modes."""

    path: Path
    count: int  # type: ignore[assignment]
    mode: str
    unit_cost: float
    """What one circuit of that mode costs."""


class Route(NamedTuple):
    """The circuit paths that one demand travels over, in order."""

    source: str
    target: str
    circuits: tuple[Path, ...]

    @property
    def ends(self) -> tuple[str, str]:
        return self.source, self.target

    @property
    def backup(self) -> tuple[Path, ...]:
        return ()


class ProtectedRoute(NamedTuple):
    """The same with a backup, which carries the whole demand too and shares no fibre with it."""

    source: str
    target: str
    circuits: tuple[Path, ...]
    backup: tuple[Path, ...]

    @property
    def ends(self) -> tuple[str, str]:
        return self.source, self.target


AnyCircuit = Circuit | ModeCircuit
AnyRoute = Route | ProtectedRoute


def circuit_of(path: Path, number: int, mode: Mode) -> AnyCircuit:
    """The mode of a scenario without modes has no name."""
    return ModeCircuit(path, number, mode.name, mode.cost) if mode.name else Circuit(path, number)


def route_of(ends: tuple[str, str], legs: Sequence[Path], backup: Sequence[Path] = ()) -> AnyRoute:
    return (
        ProtectedRoute(*ends, tuple(legs), tuple(backup)) if backup else Route(*ends, tuple(legs))
    )


@dataclass(frozen=True)
class Plan:
    """The circuits to switch on, and the route of each demand over them."""

    circuits: tuple[AnyCircuit, ...]
    routes: tuple[AnyRoute, ...]

    @cached_property
    def cost(self) -> Amount:
        """What its circuits cost. Without modes, that is their number."""
        by_price: Counter[float] = Counter()
        for circuit in self.circuits:
            by_price[circuit.unit_cost] += circuit.count
        return amount(sum(exactly(price) * number for price, number in by_price.items()))

    @property
    def circuit_count(self) -> int:
        return sum(circuit.count for circuit in self.circuits)

    @property
    def size_in_words(self) -> str:
        """Such as "6 circuits", or with modes "6 circuits at a cost of 9.5"."""
        has_modes = any(circuit.mode for circuit in self.circuits)
        cost = f" at a cost of {self.cost:,}" if has_modes else ""
        return count(self.circuit_count, "circuit") + cost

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
            f"<tr><td>{escape(_with_mode(circuit))}</td><td>{circuit.count}</td></tr>"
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
            f"{self.size_in_words} on {count(len({one.path for one in self.circuits}), 'path')}, "
            f"{count(len(self.routes), 'route')}"
        )


def _with_mode(circuit: AnyCircuit) -> str:
    return " → ".join(circuit.path) + (f" ({circuit.mode})" if circuit.mode else "")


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
