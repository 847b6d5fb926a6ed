"""From any set of routes to one route per demand. It mends a sample, and does not search."""

from typing import NamedTuple

import numpy as np

from experimentdb.core.arrays import Ints, Mask
from experimentdb.core.compiled import compiled, merged
from networks.core.model.problem import Problem
from networks.core.model.tariff import Tariff, more_excess, step_of

_OVER_A_LIMIT = 1000
"""The price, in circuits of the dearest mode, of each transceiver or circuit beyond a limit."""
_MENDING_PASSES = 3


class Repaired(NamedTuple):
    choices: Ints
    """One row per sample, with the route of each demand."""
    cost: Ints
    """In grains."""
    fits: Mask
    """Whether each sample's routes keep within the limits on transceivers and circuits."""


class _Tables(NamedTuple):
    """A problem as the compiled functions read it."""

    tariff: Tariff
    over_a_limit: int
    """_OVER_A_LIMIT in grains."""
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
        tariff=problem.tariff,
        over_a_limit=_OVER_A_LIMIT * max(problem.scenario.exact_modes.grains),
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


@merged
def _shift(tables: _Tables, load: Ints, used: Ints, route: int, size: int) -> tuple[int, int]:
    """Add traffic to a route. Return the change in grains, and in the excess over the limits."""
    tariff = tables.tariff
    grains = excess = 0
    for leg in range(tables.first_leg[route], tables.first_leg[route + 1]):
        path = tables.legs[leg]
        before = _step(tables, load, path)
        load[path] += size
        after = _step(tables, load, path)
        grains += tariff.grains[after, 0] - tariff.grains[before, 0]
        change = tariff.circuits[after, 0] - tariff.circuits[before, 0]
        over = tariff.circuits[before, 0] - tables.max_circuits
        excess += more_excess(over, change)
        for end in range(2):
            node = tables.ends[path, end]
            over = used[node] - tables.transceivers[node]
            excess += more_excess(over, change)
            used[node] += change
    return grains, excess


@merged
def _step(tables: _Tables, load: Ints, path: int) -> int:
    units = -(-max(load[path], load[tables.tariff.opposite[path]]) >> tables.accuracy)
    return step_of(tables.tariff, path, units)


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
                    grains, over = _shift(tables, load, used, best, -size)
                    cost[row] += grains
                    excess += over
                    least = (
                        -over * tables.over_a_limit
                    )  # Only a route with less excess replaces it.
                for route in range(first_route[demand], first_route[demand + 1]):
                    if mending or chosen == 0 or selected[row, route]:
                        grains, over = _shift(tables, load, used, route, size)
                        _shift(tables, load, used, route, -size)
                        price = min(grains, tables.over_a_limit - 1) + over * tables.over_a_limit
                        if price < least:
                            best = route
                            least = price
                choice[demand] = best
                grains, over = _shift(tables, load, used, best, size)
                cost[row] += grains
                excess += over
        fits[row] = excess == 0
