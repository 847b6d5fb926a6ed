"""A network after failures, and what of its traffic can still be carried."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from experimentdb.core.errors import InputError, did_you_mean, quoted
from networks.core.basics.outage import Failures, Outage, Unserved
from networks.core.basics.spelling import Spellings
from networks.core.candidates.connectivity import cut_off, unprotectable
from networks.core.model.problem import Problem
from networks.core.numbered_routes import plan_for, routes_taken
from networks.core.plan import Plan
from networks.core.scenario import Scenario, ceil_div


def require_known(scenario: Scenario, failures: Failures) -> None:
    """Raise unless the scenario has every link and node that is to fail."""
    for name in (*failures.nodes, *(end for cut in failures.cuts for end in cut)):
        if name not in scenario.index:
            hint = did_you_mean(name, scenario.index)
            raise InputError(f"there is no node {quoted(name)}{hint}", scenario.name)
    links = {link.ends for link in scenario.links}
    for a, b in map(sorted, failures.cuts):
        if (a, b) not in links:
            raise InputError(f"there is no link between {quoted(a)} and {quoted(b)}", scenario.name)


def as_named_in(scenario: Scenario, failures: Failures) -> tuple[Failures, list[str]]:
    """Return the failures with the scenario's spelling of each node, and a warning if any differed."""
    spellings = Spellings.of(scenario.index)

    def name_of(word: str) -> str:
        if name := spellings.find(word):
            return name
        raise InputError(f"there is no node {quoted(word)}{spellings.hint(word)}", scenario.name)

    cuts = tuple((name_of(a), name_of(b)) for a, b in failures.cuts)
    return Failures(cuts, tuple(map(name_of, failures.nodes))), spellings.warnings()


def after_failures(scenario: Scenario, failures: Failures) -> Scenario:
    """The links that still work and the demands that they can carry. Its outage names the rest."""
    if not failures:
        return scenario
    require_known(scenario, failures)
    cuts = set(map(frozenset, failures.cuts))
    down = set(failures.nodes)

    def works(a: str, b: str) -> bool:
        return frozenset((a, b)) not in cuts and down.isdisjoint((a, b))

    left = replace(
        scenario,
        links=tuple(link for link in scenario.links if works(link.source, link.target)),
        outage=replace(scenario.outage, failures=scenario.outage.failures | failures),
    )
    lost = [
        Unserved(
            a, b, gbps, "no path is left" if down.isdisjoint((a, b)) else "its node has failed"
        )
        for a, b, gbps in cut_off(left, left.reach_km)
    ]
    served = without(left, lost)
    return without_backups(served, unprotectable(served))


def after_outage(scenario: Scenario, outage: Outage) -> Scenario:
    """What is left for a plan that was made for this outage."""
    working = after_failures(scenario, outage.failures)
    connected = {demand.ends for demand in working.demands}
    served = without(working, [demand for demand in outage.unserved if demand.ends in connected])
    return without_backups(served, outage.unprotected)


def without_backups(scenario: Scenario, ends: Iterable[tuple[str, str]]) -> Scenario:
    """The scenario in which these demands are no longer protected, and its outage says so."""
    if not (exposed := set(scenario.protected).intersection(ends)):
        return scenario
    return replace(
        scenario,
        protected=tuple(set(scenario.protected) - exposed),
        outage=replace(
            scenario.outage, unprotected=tuple(sorted({*scenario.outage.unprotected, *exposed}))
        ),
    )


def without(scenario: Scenario, lost: list[Unserved]) -> Scenario:
    """The scenario with these demands moved to its outage."""
    pairs = {demand.ends for demand in lost}
    outage = Outage(
        scenario.outage.failures,
        unserved=(*scenario.outage.unserved, *lost),
        unprotected=tuple(ends for ends in scenario.outage.unprotected if ends not in pairs),
    )
    return replace(
        scenario,
        demands=tuple(d for d in scenario.demands if d.ends not in pairs),
        outage=outage,
    )


def shed(problem: Problem, current: Plan) -> tuple[Plan, list[Unserved]]:
    """Carry as many demands as fit, one after the other. Return that plan and the demands left out.

    This is the last resort where no plan carries everything. Demands with a route in force come
    first, and larger ones before smaller.
    """
    candidates = problem.candidates
    in_force = routes_taken(problem, current)
    sizes, rate = problem.exact_traffic
    load = [0] * len(candidates.circuit_paths)
    units = np.zeros(len(load), np.int64)
    choice = np.full(len(in_force), -1)
    by_priority = np.lexsort((-problem.sizes, in_force < 0))  # The last key counts most.
    for demand in by_priority.tolist():
        fitting = {}  # For each route that fits, the units per path if it is taken.
        for route in range(candidates.first_route[demand], candidates.first_route[demand + 1]):
            trial = units.copy()
            for path in candidates.legs_of(route):
                trial[path] = ceil_div(load[path] + sizes[demand], rate)
            if problem.fits(problem.mixes_for(trial, rank=0)):
                fitting[route] = trial
        if fitting:
            taken = min(
                fitting,
                key=lambda route: (
                    problem.grains(problem.mixes_for(fitting[route], rank=0)),
                    route != in_force[demand],
                ),
            )
            choice[demand] = taken
            units = fitting[taken]
            for path in candidates.legs_of(taken):
                load[path] += sizes[demand]
    lost = [
        Unserved(*demand, "no room was found within the limits")
        for demand, route in zip(problem.scenario.demands, choice, strict=True)
        if route < 0
    ]
    return plan_for(problem, choice, without(problem.scenario, lost)), lost
