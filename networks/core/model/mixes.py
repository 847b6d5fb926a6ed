"""Which circuits to run on one path for each load: the cost of a path as a step function.

A mix's capacity is in units, and its cost in grains. With limits on transceivers or circuits, the
cheapest mix is not always the one to take.
"""

from bisect import bisect_left
from collections.abc import Sequence
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from experimentdb.core.arrays import Ints
from networks.core.basics import caps
from networks.core.scenario import ceil_div


class Mixes(NamedTuple):
    """Mixes in the order of their capacity, from the empty one."""

    circuits: Ints
    """One row per mix, and one column per mode."""
    capacity: Ints
    cost: Ints
    size: Ints
    """The circuits of all modes together."""

    def least_cost(self, loads: Ints) -> Ints:
        """What carrying each of these loads costs, if there are no limits."""
        cheapest_from = np.minimum.accumulate(self.cost[::-1])[::-1]
        return cheapest_from[np.searchsorted(self.capacity, loads)]


def useful_mixes(units: Sequence[int], costs: Sequence[int], top: int, counted: int) -> Mixes:
    """Each mix that no other beats in capacity, cost and size at once, for loads up to `top`.

    Sizes above `counted` are all taken as equal, since no limit tells them apart.
    """
    if len(units) == 1:
        size = np.arange(ceil_div(top, units[0]) + 1)
        # A long table of the paper's model then takes its memory only once.
        capacity, cost = (size if each == 1 else size * each for each in (units[0], costs[0]))
        return Mixes(size[:, None], capacity, cost, size)
    circuits = np.array(_undominated(units, costs, top, min(counted, top // min(units) + 1)))
    circuits = circuits[np.argsort(circuits @ units, kind="stable")]
    capacity, cost = np.array([units, costs]) @ circuits.T
    return Mixes(circuits, capacity, cost, circuits.sum(axis=1))


def _undominated(
    units: Sequence[int], costs: Sequence[int], top: int, counted: int
) -> list[tuple[int, ...]]:
    """Grow mixes a circuit at a time, the cheapest first. Every part of a useful mix is useful."""
    found = []
    # For each size, the most that a mix found so far carries with no more circuits. That never falls.
    most_carried = [-1] * (counted + 2)
    waiting = [(0, 0, 0, (0,) * len(units))]
    while waiting:
        cost, size, negated_capacity, mix = heappop(waiting)
        carried = min(-negated_capacity, top)
        size = min(size, counted + 1)
        if carried <= most_carried[size]:
            continue  # Another costs no more, is no larger, and carries as much.
        end = bisect_left(most_carried, carried)
        most_carried[size:end] = [carried] * (end - size)
        found.append(mix)
        caps.at_most(len(found), caps.MIXES, "combinations of the modes")
        for mode in range(len(units) if carried < top else 0):
            grown = (*mix[:mode], mix[mode] + 1, *mix[mode + 1 :])
            heappush(
                waiting, (cost + costs[mode], sum(grown), negated_capacity - units[mode], grown)
            )
    return found


def ladder(mixes: Mixes, spare_circuits: Sequence[int], max_circuits: int) -> tuple[Ints, Ints]:
    """Return the capacities at which the best mix changes, and for each the numbers of the best mixes.

    There is one best mix for each of `spare_circuits`: the cheapest that has at most so many more
    circuits than the fewest possible. It keeps within `max_circuits` if any mix does.
    """
    is_ordered = (np.diff(mixes.cost) >= 0) & (np.diff(mixes.size) >= 0)
    if (is_ordered & (np.diff(mixes.capacity) > 0)).all():
        return mixes.capacity, np.arange(len(mixes.cost))[:, None].repeat(len(spare_circuits), 1)

    capacities = np.unique(mixes.capacity)
    # A mix with a whole circuit to spare is never the best, so each step looks at a window of mixes.
    largest_circuit = mixes.capacity[mixes.size == 1].max(initial=1)
    first, end = np.searchsorted(mixes.capacity, [capacities, capacities + largest_circuit])
    windows = [np.minimum(first + offset, end - 1) for offset in range((end - first).max())]
    fewest = np.min([mixes.size[window] for window in windows], axis=0)[:, None]
    allowed = np.minimum(fewest + np.array(spare_circuits), np.maximum(max_circuits, fewest))

    cheapest_first = np.lexsort((mixes.size, mixes.cost))
    place = np.argsort(cheapest_first)
    best_place = np.full(allowed.shape, len(place))
    for window in windows:
        is_allowed = mixes.size[window, None] <= allowed
        np.minimum(best_place, place[window, None], out=best_place, where=is_allowed)
    return capacities, cheapest_first[best_place]
