"""One step of the control loop: from the plan in force and new traffic to the next plan."""

import gc
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from time import perf_counter
from typing import Any, NamedTuple

from networks.core.basics.outage import Failures, Unserved
from networks.core.candidates.paths import fibres_of
from networks.core.choices import MOVE_COST, listed_set
from networks.core.model.problem import build_problem
from networks.core.operation.changes import NO_PLAN, changes, moved
from networks.core.operation.restoration import after_failures, shed, without, without_backups
from networks.core.plan import Plan
from networks.core.result import Result
from networks.core.scenario import Scenario
from networks.core.solve import check_settings, prepare, solve
from networks.core.solvers.registry import DEFAULT_SOLVER, SOLVERS
from networks.core.verification import faults

WARM_SECONDS = 0.075
"""The default time for a step that can start from a plan in force."""
_COLD_SECONDS = 1.0
"""The least time for a step that cannot."""

Proposer = Callable[[Scenario, Plan | None], Result]
"""Any solver or annealer: from a scenario and the plan in force to its result."""


@dataclass(frozen=True)
class Policy:
    """How a control loop plans each step."""

    solver: str = DEFAULT_SOLVER
    candidates: str = "published"
    time_limit: float = WARM_SECONDS
    """The seconds that one step may take. Without a plan in force it gets at least 1 second."""
    move_cost: float = MOVE_COST
    """The cost that moving one demand must save."""
    seed: int = 1

    def __post_init__(self) -> None:
        check_settings(self.time_limit, self.move_cost)

    def after(self, seconds: float) -> "Policy":
        """The policy for the rest of a step that has used these seconds. It keeps half of its time."""
        return replace(self, time_limit=max(self.time_limit - seconds, self.time_limit / 2))

    def solve(self, scenario: Scenario, current: Plan | None) -> Result:
        seconds = self.time_limit if current else max(self.time_limit, _COLD_SECONDS)
        return solve(
            scenario,
            solver=self.solver,
            time_limit=seconds,
            seed=self.seed,
            candidates=self.candidates,
            current=current,
            move_cost=self.move_cost,
        )


class Step(NamedTuple):
    scenario: Scenario
    """What the plan is verified against: the fibres that work, and the demands that are served."""
    result: Result
    replaced: bool
    """Whether the plan differs from the one that was in force."""
    changes: dict[str, Any]

    @property
    def unserved(self) -> list[Unserved]:
        return list(self.scenario.outage.unserved)


def step(
    scenario: Scenario,
    current: Plan | None,
    failures: Failures,
    policy: Policy,
    propose: Proposer | None = None,
) -> Step:
    """Plan for this traffic and these failures, starting from the plan in force.

    A proposed plan must verify. It replaces the plan in force if it saves more than its moves
    cost, or if that plan no longer fits. If neither plan will do, backups are given up, and then demands.
    """
    if propose is None:
        prepare(policy.solver, policy.candidates)
        _spare_the_collector()
    began = perf_counter()
    old = current or NO_PLAN
    served = after_failures(scenario, failures)
    old_is_valid = current and not faults(served, current)
    result = Result(NO_PLAN, 0, 0.0, policy.solver, candidates=policy.candidates)
    if served.demands:
        result = (propose or policy.after(perf_counter() - began).solve)(served, current)
    new = result.plan
    if propose and new and faults(served, new):  # The policy's own plans come verified.
        new = None
    # A plan for the true demands cannot stand in for one that was asked for on rounded demands.
    old_fits = old_is_valid and result.accuracy is None
    if not (new or old_fits) and policy.solver not in SOLVERS.built_in:
        # Before any demand is dropped, qnet's own solver gets a try.
        result = replace(policy, solver=DEFAULT_SOLVER).solve(served, current)
        new = result.plan
    if not (new or old_fits):
        served, result = _with_fewer_backups(served, old, policy) or (served, result)
        new = result.plan if result.plan and not faults(served, result.plan) else None
    if old_fits and not (new and _pays_for_its_moves(new, old, policy.move_cost)):
        bound = min(result.lower_bound or 0, old.cost)
        result = Result(old, bound, 0.0, "kept from before", candidates=policy.candidates)
    elif not new:
        served, result = _with_fewer_demands(served, old, policy)
    final = result.plan or NO_PLAN
    return Step(
        scenario=served,
        result=replace(result, seconds=perf_counter() - began),
        replaced=final != current,
        changes=changes(served, old, final),
    )


def _with_fewer_backups(
    served: Scenario, old: Plan, policy: Policy
) -> tuple[Scenario, Result] | None:
    """Give up backups before any traffic: first of the demands that a failure has hit, then of all."""
    working = {frozenset(link.ends) for link in served.links}
    hit = [
        route.ends
        for route in old.routes
        if not fibres_of(route.circuits + route.backup) <= working
    ]
    for ends in (hit, served.protected):
        exposed = without_backups(served, ends)
        if exposed != served and (result := _classical(policy).solve(exposed, old)).plan:
            return exposed, result
    return None


def _with_fewer_demands(served: Scenario, old: Plan, policy: Policy) -> tuple[Scenario, Result]:
    """Carry as much as fits without any backup. The backups come back if they then fit as well."""
    exposed = without_backups(served, served.protected)
    plan, dropped = shed(build_problem(exposed, None, listed_set(policy.candidates)), old)
    reduced = without(served, dropped)
    if reduced.protected and (result := _classical(policy).solve(reduced, plan)).plan:
        return reduced, result
    return without(exposed, dropped), Result(
        plan, 0, 0.0, "first fit", candidates=policy.candidates
    )


def _classical(policy: Policy) -> Policy:
    return policy if policy.solver in SOLVERS.built_in else replace(policy, solver=DEFAULT_SOLVER)


@cache
def _spare_the_collector() -> None:
    """Hide what is loaded by now from the garbage collector, whose pass over it outlasts a step."""
    gc.collect()
    gc.freeze()


def _pays_for_its_moves(new: Plan, old: Plan, move_cost: float) -> bool:
    return new.cost + move_cost * moved(old, new) < old.cost
