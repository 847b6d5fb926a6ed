"""The transceivers that a plan needs, beside those of a plan without optical bypass."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from experimentdb.core.amounts import Amount, amount, exactly
from networks.core.candidates.disjoint import disjoint_pairs
from networks.core.candidates.paths import Fibres, NodePath
from networks.core.candidates.published import collected
from networks.core.model.problem import Problem
from networks.core.numbered_routes import plan_for
from networks.core.plan import Plan
from networks.core.scenario import Scenario
from networks.core.solvers.search import Search

_PATHS = 3
_LEG_VISITS = 3_000_000
"""The search looks at about so many legs in all."""


class Item(NamedTuple):
    """The transceivers of one mode at one node. Each costs half of its circuit."""

    node: str
    mode: str
    transceivers: int
    cost: Amount
    transceivers_without_bypass: int
    cost_without_bypass: Amount


@dataclass(frozen=True)
class Bill:
    items: tuple[Item, ...]
    plan: Plan
    without_bypass: Plan

    @property
    def saving_percent(self) -> float:
        """What optical bypass saves, as a share of the cost without it."""
        whole = self.without_bypass.cost
        return round(100 * (whole - self.plan.cost) / whole, 1) if whole else 0.0


def bill_of(scenario: Scenario, plan: Plan) -> Bill:
    opaque = plan_without_bypass(scenario)
    own, others = (_transceivers(one) for one in (plan, opaque))
    halves = {mode.name: exactly(mode.cost) / 2 for mode in scenario.exact_modes.modes}
    order = {mode.name: place for place, mode in enumerate(scenario.modes)}
    items = (
        Item(
            node,
            mode,
            own[node, mode],
            amount(own[node, mode] * halves[mode]),
            others[node, mode],
            amount(others[node, mode] * halves[mode]),
        )
        for node, mode in sorted(own | others, key=lambda key: (key[0], order.get(key[1])))
    )
    return Bill(tuple(items), plan, opaque)


def _transceivers(plan: Plan) -> Counter[tuple[str, str]]:
    used: Counter[tuple[str, str]] = Counter()
    for circuit in plan.circuits:
        for node in (circuit.path[0], circuit.path[-1]):
            used[node, circuit.mode or ""] += circuit.count
    return used


def plan_without_bypass(scenario: Scenario) -> Plan:
    """A plan whose circuits each span one link. It ignores the limits, which it would seldom meet.

    Each demand may take its shortest paths by km and by links. The search runs for a fixed number
    of sweeps, so one scenario always gives the same plan.
    """
    if not scenario.demands:
        return Plan((), ())
    nodes = tuple(node._replace(transceivers=None) for node in scenario.nodes)
    unlimited = replace(scenario, nodes=nodes, max_circuits=None)
    by_km = Fibres(unlimited)
    by_links = Fibres(
        replace(
            unlimited,
            links=tuple(
                link._replace(km=0) for link in scenario.links if link.km <= scenario.reach_km
            ),
        )
    )

    def routes_between(source: int, target: int, protected: bool) -> list[list[NodePath]]:
        choices: list[tuple[NodePath, ...]] = []
        for fibres in (by_links, by_km):
            if protected:
                choices += disjoint_pairs(fibres, source, target, _PATHS)
            else:
                choices += [(path,) for path in fibres.shortest(source, target, _PATHS)]
        return [
            [hop for path in paths for hop in pairwise(path)] for paths in dict.fromkeys(choices)
        ]

    problem = Problem(unlimited, collected(unlimited, routes_between))
    sweeps = int(np.clip(_LEG_VISITS // len(problem.candidates.legs), 20, 2_000))
    return plan_for(problem, Search(problem).after_sweeps(sweeps))
