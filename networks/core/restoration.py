"""A network after failures, and what of its traffic can still be carried."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from experimentdb.core.errors import InputError, did_you_mean, quoted
from networks.core.connectivity import cut_off
from networks.core.plan import Plan, plan_for, routes_taken
from networks.core.problem import Problem
from networks.core.scenario import Scenario, ceil_div


class Unserved(NamedTuple):
    source: str
    target: str
    gbps: float
    reason: str


@dataclass(frozen=True)
class Failures:
    cuts: tuple[tuple[str, str], ...] = ()
    nodes: tuple[str, ...] = ()

    @classmethod
    def of(cls, cuts: Iterable[Sequence[str]], nodes: Iterable[str]) -> "Failures":
        """From lists, as JSON gives them."""
        return cls(tuple((a, b) for a, b in cuts), tuple(nodes))

    def applied(self, scenario: Scenario) -> tuple[Scenario, list[Unserved]]:
        """What is left, and the demands that no fibre can carry."""
        for name in (*self.nodes, *(end for cut in self.cuts for end in cut)):
            if name not in scenario.index:
                raise InputError(
                    f"there is no node {quoted(name)}{did_you_mean(name, scenario.index)}",
                    scenario.name,
                )
        cuts = {(min(cut), max(cut)) for cut in self.cuts}
        for a, b in sorted(cuts - {link[:2] for link in scenario.links}):
            raise InputError(f"there is no link between {quoted(a)} and {quoted(b)}", scenario.name)
        down = set(self.nodes)
        if not cuts and not down:
            return scenario, []
        left = replace(
            scenario,
            links=tuple(
                link
                for link in scenario.links
                if link[:2] not in cuts and down.isdisjoint(link[:2])
            ),
        )
        lost = [
            Unserved(*d, "no path is left" if down.isdisjoint(d[:2]) else "its node has failed")
            for d in cut_off(left, left.reach_km)
        ]
        return without(left, lost), lost


def without(scenario: Scenario, lost: list[Unserved]) -> Scenario:
    pairs = {one[:2] for one in lost}
    return replace(scenario, demands=tuple(d for d in scenario.demands if d[:2] not in pairs))


def shed(problem: Problem, current: Plan) -> tuple[Plan, list[Unserved]]:
    """Where no plan carries everything: as many demands as fit in turn, and the others by name.

    Those with a route in force come first, and larger ones before smaller.
    """
    candidates, home = problem.candidates, routes_taken(problem, current)
    sizes, rate = problem.exact_traffic
    load = [0] * len(candidates.circuit_paths)
    circuits = np.zeros(len(load), np.int64)
    choice = np.full(len(home), -1)
    for demand in np.lexsort((-problem.sizes, home < 0)).tolist():
        fitting = {}
        for route in range(*candidates.first_route[demand : demand + 2]):
            trial = circuits.copy()
            for path in candidates.legs_of(route):
                trial[path] = ceil_div(load[path] + sizes[demand], rate)
            if problem.fits(trial):
                fitting[route] = trial
        if fitting:
            taken = min(fitting, key=lambda route: (fitting[route].sum(), route != home[demand]))
            choice[demand], circuits = taken, fitting[taken]
            for path in candidates.legs_of(taken):
                load[path] += sizes[demand]
    lost = [
        Unserved(*d, "no room was found within the limits")
        for d, route in zip(problem.scenario.demands, choice, strict=True)
        if route < 0
    ]
    return plan_for(problem, choice, without(problem.scenario, lost)), lost
