"""What can be told about a problem without solving it. Bounds are in grains."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from experimentdb.core.arrays import Floats, Ints
from experimentdb.core.errors import count
from networks.core.model.problem import Problem
from networks.core.scenario import ceil_div

_SHARES = 64
"""The share of a circuit's cost that `transit_bound` charges to traffic is a multiple of 1/64."""


class TransitBound(NamedTuple):
    grains: int
    traffic_share: float
    """The ρ that gives it."""


def lowest_unit_cost(problem: Problem) -> Fraction:
    """The grains per unit of the mode that carries traffic most cheaply."""
    modes = problem.scenario.exact_modes
    return min(map(Fraction, modes.grains, modes.units))


def _units_at_nodes(problem: Problem) -> tuple[Ints, Ints]:
    """The units that each node sends and receives, its backups included."""
    sizes, rate = problem.exact_traffic
    sent = [0] * len(problem.transceivers)
    received = [0] * len(problem.transceivers)
    rows = zip(problem.demand_ends.tolist(), sizes, problem.copies.tolist(), strict=True)
    for (source, target), size, copies in rows:
        sent[source] += copies * size
        received[target] += copies * size
    out, into = ([ceil_div(load, rate) for load in loads] for loads in (sent, received))
    return np.array(out), np.array(into)


def counting_bound(problem: Problem) -> int:
    """A lower bound: the circuits that must start, or else end, at the nodes for their own traffic."""
    out, into = map(problem.least_grains, _units_at_nodes(problem))
    if problem.scenario.duplex:  # A circuit then serves both of its ends.
        return ceil_div(int(np.maximum(out, into).sum()), 2)
    return int(max(out.sum(), into.sum()))


def transit_bound(problem: Problem, fewest_legs: Ints) -> TransitBound:
    """A lower bound: a demand either has circuits straight to its target, or loads two paths.

    Charge a share ρ of each circuit's cost to the traffic on it, and the rest to the one demand
    that joins its ends, if that demand takes it. No circuit is charged more than it costs. In the
    paper's model a demand of size h pays ρ·h on each leg, and (1 − ρ)·⌈h⌉ more if it goes straight.
    Each direction of a duplex circuit is charged half.
    """
    sizes, capacity = problem.for_bounds
    unit_cost = lowest_unit_cost(problem)
    straight_legs = np.maximum(2 * problem.copies - fewest_legs, 0)
    # Both are counted in 1/scale of a grain, as Python's integers, which cannot overflow.
    scale = capacity * unit_cost.denominator
    traffic = sizes.astype(object) * unit_cost.numerator
    alone = problem.least_grains(-(-sizes // capacity)).astype(object) * scale

    def paid(share: int, traffic: Floats, alone: Floats) -> int:
        to_go_straight = np.minimum(share * traffic, (_SHARES - share) * alone)
        return (share * traffic * fewest_legs + to_go_straight * straight_legs).sum()

    roughly = (traffic.astype(float), alone.astype(float))
    best = max(range(_SHARES + 1), key=lambda share: paid(share, *roughly))
    directions = 2 if problem.scenario.duplex else 1
    grains = math.ceil(Fraction(paid(best, traffic, alone), _SHARES * scale * directions))
    return TransitBound(grains, best / _SHARES)


def quick_bound(problem: Problem, fewest_legs: Ints) -> int:
    """The better of the two bounds that need no solving."""
    return max(counting_bound(problem), transit_bound(problem, fewest_legs).grains)


def obstacles(problem: Problem) -> list[str]:
    """Reasons, each a proof, that no plan exists."""
    scenario = problem.scenario
    sizes, rate = problem.exact_traffic
    largest = max(scenario.exact_modes.units)
    out, into = (-(-units // largest) for units in _units_at_nodes(problem))
    needs = np.maximum(out, into) if scenario.duplex else out + into
    found = [
        f"{node.name} is short of transceivers: its own traffic needs {need}, "
        f"and it has {node.transceivers}"
        for node, need in zip(scenario.nodes, needs.tolist(), strict=True)
        if node.transceivers is not None and need > node.transceivers
    ]
    return found + [
        f"the demand from {demand.source} to {demand.target} needs "
        f"{count(ceil_div(size, rate * largest), 'circuit')} on one path, "
        f"and max_circuits is {problem.max_circuits}"
        for demand, size in zip(scenario.demands, sizes, strict=True)
        if size > rate * largest * problem.max_circuits
    ]
