"""Taking the improving moves from all reads of all tiles.

The moves of a read fall into *groups* that do not affect each other. Each group is tried on the plan
as it is by then, at its full cost. Those of its moves that only do harm are taken back, and the rest
are kept if they improve that plan. No move is ever made that no read asks for.
"""

from typing import NamedTuple

import numpy as np

from annealing.core.methods.tiles.loads import Tables, WorkingPlan, move, step_at
from annealing.core.methods.tiles.proposals import NO_MOVE
from experimentdb.core.arrays import Bits, Floats, Ints
from experimentdb.core.compiled import compiled_exactly
from networks.core.model.tariff import more_excess, steps_for

_OVER_A_LIMIT = 2.0
"""What each transceiver or circuit above a limit adds to a group's cost."""


class Offer(NamedTuple):
    """What one call offers, with one row per tile."""

    routes: Ints
    bias: Floats
    """A random addition to each move's cost, which lets the plan leave a local optimum."""
    matrices: Floats


class _Counts(NamedTuple):
    """What is known of the plan's whole circuits. The last two are arrays of one number."""

    steps: Ints
    """Each bundle's step of the tariff, at the first of its paths."""
    transceivers_used: Ints
    cost: Ints
    """In grains."""
    excess: Ints
    """The transceivers and circuits above their limits."""


def combine(tables: Tables, plan: WorkingPlan, offer: Offer, reads: Bits) -> Ints | None:
    """Change the plan. Return the cheapest choice within the limits that it passed through, if any.

    `reads` is indexed by tile, read and bit.
    """
    counts = _counts_of(tables, plan)
    best = np.full_like(plan.choice, NO_MOVE)
    scratch = np.empty((2, offer.routes.shape[1]), np.int64)
    _combine(tables, plan, counts, offer, reads, best, scratch[0], scratch[1])
    return None if best[0] == NO_MOVE else best


def _counts_of(tables: Tables, plan: WorkingPlan) -> _Counts:
    tariff = tables.tariff
    paths = np.arange(len(plan.load))
    steps = steps_for(
        tariff, paths, -(-np.maximum(plan.load, plan.load[tariff.opposite]) // tables.capacity)
    )
    leads = paths <= tariff.opposite
    circuits = tariff.circuits[steps, 0] * leads
    used = np.bincount(tables.ends.ravel(), circuits.repeat(2), len(tables.transceivers)).astype(
        np.int64
    )
    excess = (
        np.maximum(used - tables.transceivers, 0).sum()
        + np.maximum(circuits - tables.max_circuits, 0).sum()
    )
    return _Counts(
        steps, used, np.array([tariff.grains[steps[leads], 0].sum()]), np.array([excess])
    )


@compiled_exactly
def _combine(
    tables: Tables,
    plan: WorkingPlan,
    counts: _Counts,
    offer: Offer,
    reads: Bits,
    best: Ints,
    group: Ints,
    left_routes: Ints,
) -> None:
    lowest_cost = 2**62
    for tile in range(len(reads)):
        routes = offer.routes[tile]
        for read in reads[tile]:
            waiting = 0  # Bit k is set if the read asks for move k, and that is not made yet.
            for bit, route in enumerate(routes):
                if (
                    read[bit]
                    and route != NO_MOVE
                    and plan.choice[tables.route_demand[route]] != route
                ):
                    waiting |= 1 << bit
            while waiting:
                size, waiting = _next_group(offer.matrices[tile], waiting, group)
                _try_group(
                    tables, plan, counts, routes, offer.bias[tile], group[:size], left_routes
                )
                if counts.excess[0] == 0 and counts.cost[0] < lowest_cost:
                    lowest_cost = counts.cost[0]
                    for demand, route in enumerate(plan.choice):
                        best[demand] = route


@compiled_exactly
def _next_group(matrix: Floats, waiting: int, group: Ints) -> tuple[int, int]:
    """Fill `group` with the first waiting move and all that it is coupled to, however indirectly.

    Return their number, and the moves that still wait.
    """
    first = 0
    while not waiting >> first & 1:
        first += 1
    group[0] = first
    waiting ^= 1 << first
    size = 1
    visited = 0
    while visited < size:
        member = group[visited]
        visited += 1
        for bit in range(first + 1, len(matrix)):
            if waiting >> bit & 1 and matrix[min(member, bit), max(member, bit)] != 0:
                waiting ^= 1 << bit
                group[size] = bit
                size += 1
    return size, waiting


@compiled_exactly
def _try_group(
    tables: Tables,
    plan: WorkingPlan,
    counts: _Counts,
    routes: Ints,
    bias: Floats,
    group: Ints,
    left_routes: Ints,
) -> None:
    """Make the group's moves, and undo them unless they help. A plan within the limits stays so."""
    added = 0.0
    for k, bit in enumerate(group):
        left_routes[k] = plan.choice[tables.route_demand[routes[bit]]]
        added += bias[bit] + move(tables, plan, routes[bit])
    added += _take_back_harmful(tables, plan, routes, bias, group, left_routes)
    excess_before = counts.excess[0]
    if added < 0 or excess_before > 0:
        _count_again(tables, plan, counts, routes, group, left_routes)
        added += _OVER_A_LIMIT * (counts.excess[0] - excess_before)
        if added < -1e-9 and (excess_before > 0 or counts.excess[0] == 0):
            return
        _undo(tables, plan, group, left_routes)
        _count_again(tables, plan, counts, routes, group, left_routes)
    else:
        _undo(tables, plan, group, left_routes)


@compiled_exactly
def _take_back_harmful(
    tables: Tables, plan: WorkingPlan, routes: Ints, bias: Floats, group: Ints, left_routes: Ints
) -> float:
    """Undo single moves of a group for as long as that lowers the cost, and return the change."""
    change = 0.0
    may_gain = len(group) > 1
    while may_gain:
        may_gain = False
        for k, bit in enumerate(group):
            if plan.choice[tables.route_demand[routes[bit]]] != routes[bit]:
                continue
            added = move(tables, plan, left_routes[k]) - bias[bit]
            if added < -1e-9:
                change += added
                may_gain = True
            else:
                move(tables, plan, routes[bit])
    return change


@compiled_exactly
def _undo(tables: Tables, plan: WorkingPlan, group: Ints, left_routes: Ints) -> None:
    for route in left_routes[: len(group)]:
        move(tables, plan, route)


@compiled_exactly
def _count_again(
    tables: Tables, plan: WorkingPlan, counts: _Counts, routes: Ints, group: Ints, left_routes: Ints
) -> None:
    """Bring the counts up to date along the routes that the group's demands left or joined."""
    tariff = tables.tariff
    for k, bit in enumerate(group):
        for route in (left_routes[k], routes[bit]):
            for leg in range(tables.first_leg[route], tables.first_leg[route + 1]):
                path = min(tables.legs[leg], tariff.opposite[tables.legs[leg]])
                before = counts.steps[path]
                counts.steps[path] = step = step_at(tables, plan, path, plan.load[path])
                counts.cost[0] += tariff.grains[step, 0] - tariff.grains[before, 0]
                change = tariff.circuits[step, 0] - tariff.circuits[before, 0]
                counts.excess[0] += more_excess(
                    tariff.circuits[before, 0] - tables.max_circuits, change
                )
                for node in tables.ends[path]:
                    over = counts.transceivers_used[node] - tables.transceivers[node]
                    counts.excess[0] += more_excess(over, change)
                    counts.transceivers_used[node] += change
