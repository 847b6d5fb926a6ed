"""The paths' part: the circuits that each path runs, and the demands that it accepts on them.

All that bears on the bound is done in integers. With sizes and prices within the limits below,
their products fit 64 bits.
"""

from typing import NamedTuple

import numpy as np

from experimentdb.core.arrays import Floats, Ints
from experimentdb.core.compiled import compiled_exactly, merged
from networks.core.model.problem import Problem
from networks.core.scenario import ceil_div
from networks.core.solvers.lagrangian.routes import Routes

LARGEST_SIZE = 2**28
HIGHEST_PRICE = 2**32
_SHELL_GAPS = (40_000, 9_000, 3_785, 1_695, 701, 301, 132, 57, 23, 10, 4, 1)


class Paths(NamedTuple):
    """The uses of circuit path c are numbered from first_use[c] up to first_use[c + 1]."""

    first_use: Ints
    sizes: Ints
    """The demand of each use, in steps that are rounded down."""
    capacity: int
    most_circuits: Ints


class Answers(NamedTuple):
    """What the paths do at one set of prices."""

    values: Ints
    """For each path: what its circuits cost, less what it earns."""
    circuits: Ints
    accepted: Floats
    """The share of each use that its path accepts."""


class Scratch(NamedTuple):
    """Working space. The first four hold one path's items: the uses that offer it anything."""

    use: Ints
    price: Ints
    size: Ints
    packed: Floats
    """The share of each item in the last knapsack that was solved."""
    gains: Ints
    """For each number of circuits: an upper bound on what they earn, less their cost."""
    branches: Ints
    """The stack of `_pack_whole`."""


def paths_of(problem: Problem, routes: Routes, max_circuits: int) -> Paths:
    paths = len(problem.candidates.ends)
    greatest_load = np.zeros(paths, np.int64)
    np.add.at(greatest_load, routes.use_path, problem.sizes[routes.use_demand])
    sizes, capacity = problem.for_bounds
    # Even coarser steps keep a huge demand within LARGEST_SIZE.
    coarser = max(capacity // ceil_div(int(sizes.max()) + 1, LARGEST_SIZE), 1)
    return Paths(
        first_use=np.searchsorted(routes.use_path, np.arange(paths + 1)),
        sizes=(sizes * coarser // capacity)[routes.use_demand],
        capacity=coarser,
        most_circuits=np.minimum(-(-greatest_load // problem.capacity), max_circuits),
    )


def scratch_for(paths: Paths) -> Scratch:
    items = int(np.diff(paths.first_use).max()) + 1
    use, price, size = np.empty((3, items), np.int64)
    gains = np.empty(paths.most_circuits.max() + 1, np.int64)
    return Scratch(use, price, size, np.empty(items), gains, np.empty((items, 3), np.int64))


@compiled_exactly
def answer(
    paths: Paths, prices: Ints, circuit_prices: Ints, effort: int, scratch: Scratch, out: Answers
) -> None:
    """Fill `out` with each path's best answer. `effort` is the most branches of one knapsack."""
    for path in range(len(circuit_prices)):
        items = 0
        offered = 0
        for use in range(paths.first_use[path], paths.first_use[path + 1]):
            out.accepted[use] = 0
            if prices[use] > 0:
                scratch.use[items] = use
                scratch.price[items] = prices[use]
                scratch.size[items] = paths.sizes[use]
                offered += prices[use]
                items += 1
        out.values[path] = 0
        out.circuits[path] = 0
        if offered > circuit_prices[path]:
            _sort_by_yield(scratch, items)
            _choose_circuits(paths, path, circuit_prices[path], items, effort, scratch, out)


@merged
def _sort_by_yield(scratch: Scratch, items: int) -> None:
    """Put the items with the highest price per size first, by Shell's method."""
    for gap in _SHELL_GAPS:
        for start in range(gap, items):
            use, price, size = scratch.use[start], scratch.price[start], scratch.size[start]
            k = start
            while k >= gap and scratch.price[k - gap] * size < price * scratch.size[k - gap]:
                scratch.use[k] = scratch.use[k - gap]
                scratch.price[k] = scratch.price[k - gap]
                scratch.size[k] = scratch.size[k - gap]
                k -= gap
            scratch.use[k], scratch.price[k], scratch.size[k] = use, price, size


@merged
def _choose_circuits(
    paths: Paths,
    path: int,
    circuit_price: int,
    items: int,
    effort: int,
    scratch: Scratch,
    out: Answers,
) -> None:
    """Find the number of circuits that gains most, and write the path's answer.

    Fractional knapsacks bound the gain of each number. The most promising are then solved in whole
    demands, until none is left that could beat the best. Once the effort is spent, the next one
    is left fractional, which ends the search.
    """
    numbers = _bound_gains(paths, path, circuit_price, items, scratch)
    best_gain = 0
    attempts = 4 + effort // 16
    while True:
        circuits = 0
        for number in range(1, numbers):
            if scratch.gains[number] > scratch.gains[circuits]:
                circuits = number
        if scratch.gains[circuits] <= best_gain:
            return
        scratch.gains[circuits] = 0
        attempts -= 1
        earned = _pack(scratch, items, circuits * paths.capacity, effort if attempts > 0 else 0)
        gain = earned - circuits * circuit_price
        if gain > best_gain:
            best_gain = gain
            out.values[path] = -gain
            out.circuits[path] = circuits
            for item in range(items):
                out.accepted[scratch.use[item]] = scratch.packed[item]


@merged
def _bound_gains(paths: Paths, path: int, circuit_price: int, items: int, scratch: Scratch) -> int:
    """Fill `scratch.gains` for all numbers of circuits that can be best. Return how many those are."""
    item = 0
    load = 0
    earned = 0
    for circuits in range(paths.most_circuits[path] + 1):
        room = circuits * paths.capacity
        while item < items and load + scratch.size[item] <= room:
            load += scratch.size[item]
            earned += scratch.price[item]
            item += 1
        scratch.gains[circuits] = earned - circuits * circuit_price
        if item < items:
            scratch.gains[circuits] += (room - load) * scratch.price[item] // scratch.size[item]
        elif circuit_price >= 0:
            return circuits + 1
    return paths.most_circuits[path] + 1


@merged
def _pack(scratch: Scratch, items: int, room: int, effort: int) -> int:
    """Fill `scratch.packed`, and return at least the most that whole items can earn in this room."""
    split = 0
    earned = 0
    while split < items and scratch.size[split] <= room:
        room -= scratch.size[split]
        earned += scratch.price[split]
        split += 1
    _pack_first(scratch, items, split)
    if split == items or room == 0:
        return earned
    more = _pack_whole(scratch, items, split, room, effort)
    if more >= 0:
        return earned + more
    _pack_first(scratch, items, split)
    scratch.packed[split] = room / scratch.size[split]
    return earned + room * scratch.price[split] // scratch.size[split]


@merged
def _pack_first(scratch: Scratch, items: int, number: int) -> None:
    for item in range(items):
        scratch.packed[item] = item < number


@merged
def _pack_whole(scratch: Scratch, items: int, split: int, room: int, effort: int) -> int:
    """Improve on the items before `split`, which leave `room`. Return the gain, or -1 on giving up.

    This is Pisinger's expanding core (1995): while there is room, try adding each later item, and
    while there is an overload, try removing each earlier one. A row of `scratch.branches` holds
    the item that was changed, and the next ones to remove and to add after that is undone.
    """
    best = 0
    gain = 0
    depth = 0
    removable = split - 1
    addable = split
    for _ in range(effort):
        item = addable if room >= 0 else removable
        if 0 <= item < items and (
            (gain - best - 1) * scratch.size[item] + room * scratch.price[item] >= 0
        ):
            sign = 1 if room >= 0 else -1
            addable += sign > 0
            removable -= sign < 0
            scratch.branches[depth, 0] = item
            scratch.branches[depth, 1] = removable
            scratch.branches[depth, 2] = addable
            depth += 1
        elif depth == 0:
            return best
        else:
            depth -= 1
            item = scratch.branches[depth, 0]
            removable = scratch.branches[depth, 1]
            addable = scratch.branches[depth, 2]
            sign = 1 if item < split else -1
        gain += sign * scratch.price[item]
        room -= sign * scratch.size[item]
        if room >= 0 and gain > best:
            best = gain
            _pack_first(scratch, items, split)
            for level in range(depth):
                changed = scratch.branches[level, 0]
                scratch.packed[changed] = changed >= split
    return -1
