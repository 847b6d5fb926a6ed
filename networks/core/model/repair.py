"""From any set of routes to one route a demand. It mends, and does not search."""

from typing import Any, NamedTuple

import numpy as np

from experimentdb.core.arrays import Ints, Mask
from experimentdb.core.compiled import compiled, inlined
from networks.core.model.problem import Problem

_OVER_A_LIMIT = 1000
_PASSES = 3


class Repaired(NamedTuple):
    choices: Ints
    """One row a sample."""
    cost: Ints
    fits: Mask


def repair(problem: Problem, selected: Mask) -> Repaired:
    """A demand with one route keeps it. The others, in turn, take the route that adds least, among
    their selected ones if they have any. Where a limit is then broken, demands move to mend it.
    """
    assert problem.accuracy is not None, "the kernel divides by shifting"
    c, rows = problem.candidates, len(selected)
    result = Repaired(
        np.empty((rows, len(problem.sizes)), np.int64),
        np.empty(rows, np.int64),
        np.empty(rows, bool),
    )
    given = (
        c.first_route,
        c.first_leg,
        c.legs,
        c.ends,
        problem.sizes,
        problem.transceivers,
        problem.accuracy,
        problem.max_circuits,
    )
    load, used = np.empty(len(c.ends), np.int64), np.empty_like(problem.transceivers)
    _repair(given, np.ascontiguousarray(selected), load, used, *result)
    return result


@inlined
def _shift(given: Any, load: Ints, used: Ints, route: int, size: int) -> tuple[int, int]:
    """Add traffic to a route. Gives the change in circuits, and in units over a limit."""
    _, first_leg, legs, ends, _, transceivers, accuracy, most = given
    circuits = excess = 0
    for leg in range(first_leg[route], first_leg[route + 1]):
        path = legs[leg]
        before = -(-load[path] >> accuracy)
        load[path] += size
        change = -(-load[path] >> accuracy) - before
        circuits += change
        excess += max(before + change - most, 0) - max(before - most, 0)
        for end in range(2):
            node = ends[path, end]
            excess += max(used[node] + change - transceivers[node], 0) - max(
                used[node] - transceivers[node], 0
            )
            used[node] += change
    return circuits, excess


@compiled
def _repair(
    given: Any, selected: Mask, load: Ints, used: Ints, choices: Ints, cost: Ints, fits: Mask
) -> None:
    first, sizes = given[0], given[4]
    for row in range(len(selected)):
        load[:], used[:], cost[row], excess = 0, 0, 0, 0
        choice = choices[row]
        for turn in range(2 + _PASSES):
            if turn >= 2 and excess == 0:
                break
            for demand in range(len(sizes)):
                chosen, size = 0, sizes[demand]
                for route in range(first[demand], first[demand + 1]):
                    chosen += selected[row, route]
                if turn < 2 and (chosen == 1) != (turn == 0):
                    continue
                best, least = -1, 2**62
                if turn >= 2:
                    best = choice[demand]
                    circuits, over = _shift(given, load, used, best, -size)
                    cost[row], excess = cost[row] + circuits, excess + over
                    least = -over * _OVER_A_LIMIT  # Only a route with less excess replaces it.
                for route in range(first[demand], first[demand + 1]):
                    if turn >= 2 or chosen == 0 or selected[row, route]:
                        circuits, over = _shift(given, load, used, route, size)
                        _shift(given, load, used, route, -size)
                        price = min(circuits, _OVER_A_LIMIT - 1) + over * _OVER_A_LIMIT
                        if price < least:
                            best, least = route, price
                choice[demand] = best
                circuits, over = _shift(given, load, used, best, size)
                cost[row], excess = cost[row] + circuits, excess + over
        fits[row] = excess == 0
