"""From any set of routes to one route per demand. It mends a sample, and does not search."""

from typing import NamedTuple

import numpy as np

from experimentdb.core.arrays import Ints, Mask
from experimentdb.core.compiled import compiled, inlined
from networks.core.model.problem import Problem

_OVER_A_LIMIT = 1000
"""The price, in circuits, of each transceiver or circuit beyond a limit."""
_MENDING_PASSES = 3


class Repaired(NamedTuple):
    choices: Ints
    """One row per sample, with the route of each demand."""
    cost: Ints
    fits: Mask
    """Whether each sample's routes keep within the limits on transceivers and circuits."""


class _Tables(NamedTuple):
    """A problem as the compiled functions read it."""

    first_route: Ints
    first_leg: Ints
    legs: Ints
    ends: Ints
    sizes: Ints
    transceivers: Ints
    accuracy: int
    max_circuits: int


def repair(problem: Problem, selected: Mask) -> Repaired:
    """Give each demand exactly one route, for each row of selected routes.

    A demand with one route keeps it. The others, in turn, take the route that adds least, among
    their selected ones if they have any. Where a limit is then broken, demands move to mend it.
    """
    assert problem.accuracy is not None, "the kernel divides by shifting"
    candidates = problem.candidates
    samples = len(selected)
    result = Repaired(
        choices=np.empty((samples, len(problem.sizes)), np.int64),
        cost=np.empty(samples, np.int64),
        fits=np.empty(samples, bool),
    )
    tables = _Tables(
        first_route=candidates.first_route,
        first_leg=candidates.first_leg,
        legs=candidates.legs,
        ends=candidates.ends,
        sizes=problem.sizes,
        transceivers=problem.transceivers,
        accuracy=problem.accuracy,
        max_circuits=problem.max_circuits,
    )
    # Compiled functions cannot allocate, so they are given their scratch space.
    load = np.empty(len(candidates.ends), np.int64)
    used = np.empty_like(problem.transceivers)
    _repair(tables, np.ascontiguousarray(selected), load, used, *result)
    return result


@inlined
def _shift(tables: _Tables, load: Ints, used: Ints, route: int, size: int) -> tuple[int, int]:
    """Add traffic to a route. Return the change in circuits, and in units over a limit."""
    circuits = excess = 0
    for leg in range(tables.first_leg[route], tables.first_leg[route + 1]):
        path = tables.legs[leg]
        before = -(-load[path] >> tables.accuracy)
        load[path] += size
        change = -(-load[path] >> tables.accuracy) - before
        circuits += change
        over = before - tables.max_circuits
        excess += max(over + change, 0) - max(over, 0)
        for end in range(2):
            node = tables.ends[path, end]
            over = used[node] - tables.transceivers[node]
            excess += max(over + change, 0) - max(over, 0)
            used[node] += change
    return circuits, excess


@compiled
def _repair(
    tables: _Tables, selected: Mask, load: Ints, used: Ints, choices: Ints, cost: Ints, fits: Mask
) -> None:
    """Pass 0 places the demands with one selected route, pass 1 the others, and later ones mend."""
    first_route = tables.first_route
    for row in range(len(selected)):
        load[:] = 0
        used[:] = 0
        cost[row] = 0
        excess = 0
        choice = choices[row]
        for turn in range(2 + _MENDING_PASSES):
            mending = turn >= 2
            if mending and excess == 0:
                break
            for demand in range(len(tables.sizes)):
                size = tables.sizes[demand]
                chosen = 0
                for route in range(first_route[demand], first_route[demand + 1]):
                    chosen += selected[row, route]
                if not mending and (chosen == 1) != (turn == 0):
                    continue
                best = -1
                least = 2**62
                if mending:
                    best = choice[demand]
                    circuits, over = _shift(tables, load, used, best, -size)
                    cost[row] += circuits
                    excess += over
                    least = -over * _OVER_A_LIMIT  # Only a route with less excess replaces it.
                for route in range(first_route[demand], first_route[demand + 1]):
                    if mending or chosen == 0 or selected[row, route]:
                        circuits, over = _shift(tables, load, used, route, size)
                        _shift(tables, load, used, route, -size)
                        price = min(circuits, _OVER_A_LIMIT - 1) + over * _OVER_A_LIMIT
                        if price < least:
                            best = route
                            least = price
                choice[demand] = best
                circuits, over = _shift(tables, load, used, best, size)
                cost[row] += circuits
                excess += over
        fits[row] = excess == 0
