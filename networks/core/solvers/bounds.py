"""What can be told about a problem without solving it."""

from typing import NamedTuple

import numpy as np

from experimentdb.core.arrays import Ints
from experimentdb.core.errors import count
from networks.core.model.problem import Problem
from networks.core.scenario import ceil_div

_SHARES = 64
"""The share of a circuit's cost that `transit_bound` charges to traffic is a multiple of 1/64."""


class TransitBound(NamedTuple):
    circuits: int
    traffic_share: float
    """The ρ that gives it."""


def _circuits_at_nodes(problem: Problem) -> tuple[list[int], list[int]]:
    """The circuits that must start and end at each node for its own traffic."""
    scenario = problem.scenario
    sizes, rate = problem.exact_traffic
    sent = [0] * len(scenario.nodes)
    received = [0] * len(scenario.nodes)
    for demand, size in zip(scenario.demands, sizes, strict=True):
        sent[scenario.index[demand.source]] += size
        received[scenario.index[demand.target]] += size
    return [ceil_div(load, rate) for load in sent], [ceil_div(load, rate) for load in received]


def counting_bound(problem: Problem) -> int:
    """A lower bound: the circuits that must start, or else end, at the nodes for their own traffic."""
    return max(map(sum, _circuits_at_nodes(problem)))


def transit_bound(problem: Problem, fewest_legs: Ints) -> TransitBound:
    """A lower bound: a demand either has circuits straight to its target, or loads two paths.

    Charge a share ρ of each circuit's cost to the traffic on it, and the rest to the one demand
    that joins its ends, if that demand takes it. No circuit is charged more than it costs. A demand
    of size h pays ρ·h on each leg, and (1 − ρ)·⌈h⌉ more if it goes straight.
    """
    sizes, capacity = problem.for_bounds
    alone = -(-sizes // capacity) * capacity

    def paid(share: int) -> int:
        to_go_straight = np.minimum(share * sizes, (_SHARES - share) * alone)
        return int((share * sizes * fewest_legs + to_go_straight * (fewest_legs == 1)).sum())

    best = max(range(_SHARES + 1), key=paid)
    return TransitBound(ceil_div(paid(best), _SHARES * capacity), best / _SHARES)


def quick_bound(problem: Problem, fewest_legs: Ints) -> int:
    """The better of the two bounds that need no solving."""
    return max(counting_bound(problem), transit_bound(problem, fewest_legs).circuits)


def obstacles(problem: Problem) -> list[str]:
    """Reasons, each a proof, that no plan exists."""
    scenario = problem.scenario
    sizes, rate = problem.exact_traffic
    found = [
        f"{node.name} is short of transceivers: its own traffic needs {out + into}, "
        f"and it has {node.transceivers}"
        for node, out, into in zip(scenario.nodes, *_circuits_at_nodes(problem), strict=True)
        if node.transceivers is not None and out + into > node.transceivers
    ]
    return found + [
        f"the demand from {demand.source} to {demand.target} needs "
        f"{count(ceil_div(size, rate), 'circuit')} on one path, "
        f"and max_circuits is {problem.max_circuits}"
        for demand, size in zip(scenario.demands, sizes, strict=True)
        if size > rate * problem.max_circuits
    ]
