"""The bundles' part: the circuits that each runs, and the demands that it accepts on them.

All that bears on the bound is done in integers. With sizes up to LARGEST_SIZE and prices up to
HIGHEST_PRICE, their products fit 64 bits.
"""

from typing import NamedTuple

import numpy as np

from experimentdb.core.arrays import Floats, Ints
from experimentdb.core.compiled import compiled_exactly, merged
from networks.core.solvers.lagrangian.supply import Supply

HIGHEST_PRICE = 2**32
_SHELL_GAPS = (40_000, 9_000, 3_785, 1_695, 701, 301, 132, 57, 23, 10, 4, 1)
_NO_GAIN = -(2**62)


class Charges(NamedTuple):
    """What each bundle pays for the mix that it runs."""

    per_cost: Ints
    per_circuit: Ints


class Answers(NamedTuple):
    """What the bundles do at one set of prices."""

    values: Ints
    """For each bundle: what it pays, less what it earns."""
    mixes: Ints
    accepted: Floats
    """The share of each use that its path accepts."""


class Items(NamedTuple):
    """Working space for one direction of a bundle: the uses that offer it anything."""

    use: Ints
    price: Ints
    size: Ints
    packed: Floats
    """The share of each item in the last knapsack that was solved."""
    branches: Ints
    """The stack of `_pack_whole`."""


class Scratch(NamedTuple):
    out: Items
    back: Items
    gains: Ints
    """For each mix: an upper bound on what it earns, less what it costs."""


def scratch_for(supply: Supply) -> Scratch:
    most = int(np.diff(supply.first_use).max()) + 1

    def items() -> Items:
        use, price, size = np.empty((3, most), np.int64)
        return Items(use, price, size, np.empty(most), np.empty((most, 3), np.int64))

    return Scratch(items(), items(), np.empty(len(supply.capacity), np.int64))


@compiled_exactly
def answer(
    supply: Supply, prices: Ints, charges: Charges, effort: int, scratch: Scratch, out: Answers
) -> None:
    """Fill `out` with each bundle's best answer. `effort` is the most branches of one knapsack."""
    out.accepted[:] = 0
    for bundle in range(len(supply.paths)):
        path, opposite = supply.paths[bundle, 0], supply.paths[bundle, 1]
        items_out, offered = _gather(supply, prices, path, scratch.out)
        items_back = 0
        if opposite != path:
            items_back, offered_back = _gather(supply, prices, opposite, scratch.back)
            offered += offered_back
        out.values[bundle] = 0
        out.mixes[bundle] = supply.first_mix[bundle]
        if charges.per_cost[bundle] < 0 or offered > charges.per_cost[bundle] * supply.least_cost:
            _sort_by_yield(scratch.out, items_out)
            _sort_by_yield(scratch.back, items_back)
            _choose_mix(supply, bundle, charges, items_out, items_back, effort, scratch, out)


@merged
def _gather(supply: Supply, prices: Ints, path: int, items: Items) -> tuple[int, int]:
    """Fill `items` for a path. Return their number, and the sum of their prices."""
    number = 0
    offered = 0
    for use in range(supply.first_use[path], supply.first_use[path + 1]):
        if prices[use] > 0:
            items.use[number] = use
            items.price[number] = prices[use]
            items.size[number] = supply.sizes[use]
            offered += prices[use]
            number += 1
    return number, offered


@merged
def _sort_by_yield(items: Items, number: int) -> None:
    """Put the items with the highest price per size first, by Shell's method."""
    for gap in _SHELL_GAPS:
        for start in range(gap, number):
            use, price, size = items.use[start], items.price[start], items.size[start]
            k = start
            while k >= gap and items.price[k - gap] * size < price * items.size[k - gap]:
                items.use[k] = items.use[k - gap]
                items.price[k] = items.price[k - gap]
                items.size[k] = items.size[k - gap]
                k -= gap
            items.use[k], items.price[k], items.size[k] = use, price, size


@merged
def _choose_mix(
    supply: Supply,
    bundle: int,
    charges: Charges,
    items_out: int,
    items_back: int,
    effort: int,
    scratch: Scratch,
    out: Answers,
) -> None:
    """Find the mix that gains most, and write the bundle's answer.

    Fractional knapsacks bound the gain of each mix. The most promising are then solved in whole
    demands, until none is left that could beat the best. Once the effort is spent, the next one
    is left fractional, which ends the search.
    """
    first = supply.first_mix[bundle]
    end = _bound_gains(supply, bundle, charges, items_out, items_back, scratch)
    best_gain = 0
    attempts = 4 + effort // 16
    while True:
        mix = first
        for other in range(first + 1, end):
            if scratch.gains[other] > scratch.gains[mix]:
                mix = other
        if scratch.gains[mix] <= best_gain:
            return
        scratch.gains[mix] = _NO_GAIN
        attempts -= 1
        branches = effort if attempts > 0 else 0
        gain = -_charge(supply, charges, bundle, mix)
        gain += _pack(scratch.out, items_out, supply.capacity[mix], branches)
        gain += _pack(scratch.back, items_back, supply.capacity[mix], branches)
        if gain > best_gain:
            best_gain = gain
            out.values[bundle] = -gain
            out.mixes[bundle] = mix
            for item in range(items_out):
                out.accepted[scratch.out.use[item]] = scratch.out.packed[item]
            for item in range(items_back):
                out.accepted[scratch.back.use[item]] = scratch.back.packed[item]


@merged
def _charge(supply: Supply, charges: Charges, bundle: int, mix: int) -> int:
    return (
        charges.per_cost[bundle] * supply.cost[mix]
        + charges.per_circuit[bundle] * supply.circuits[mix]
    )


@merged
def _bound_gains(
    supply: Supply, bundle: int, charges: Charges, items_out: int, items_back: int, scratch: Scratch
) -> int:
    """Fill `scratch.gains` for the bundle's mixes that can be best. Return where those end."""
    first, end = supply.first_mix[bundle], supply.end_mix[bundle]
    if charges.per_cost[bundle] >= 0:
        load = max(_load(scratch.out, items_out), _load(scratch.back, items_back))
        # A mix that would carry all without one of its circuits gains nothing by that circuit.
        needless = first + 1
        while needless < end and supply.capacity[needless] < load + supply.largest_circuit:
            needless += 1
        end = needless
    for mix in range(first, end):
        is_allowed = supply.circuits[mix] <= supply.max_circuits
        scratch.gains[mix] = -_charge(supply, charges, bundle, mix) if is_allowed else _NO_GAIN
    _add_fractional_earnings(supply, first, end, scratch.out, items_out, scratch.gains)
    _add_fractional_earnings(supply, first, end, scratch.back, items_back, scratch.gains)
    return end


@merged
def _load(items: Items, number: int) -> int:
    load = 0
    for item in range(number):
        load += items.size[item]
    return load


@merged
def _add_fractional_earnings(
    supply: Supply, first: int, end: int, items: Items, number: int, gains: Ints
) -> None:
    item = 0
    load = 0
    earned = 0
    for mix in range(first, end):
        room = supply.capacity[mix]
        while item < number and load + items.size[item] <= room:
            load += items.size[item]
            earned += items.price[item]
            item += 1
        gains[mix] += earned
        if item < number:
            gains[mix] += (room - load) * items.price[item] // items.size[item]


@merged
def _pack(items: Items, number: int, room: int, effort: int) -> int:
    """Fill `items.packed`, and return at least the most that whole items can earn in this room."""
    split = 0
    earned = 0
    while split < number and items.size[split] <= room:
        room -= items.size[split]
        earned += items.price[split]
        split += 1
    _pack_first(items, number, split)
    if split == number or room == 0:
        return earned
    more = _pack_whole(items, number, split, room, effort)
    if more >= 0:
        return earned + more
    _pack_first(items, number, split)
    items.packed[split] = room / items.size[split]
    return earned + room * items.price[split] // items.size[split]


@merged
def _pack_first(items: Items, number: int, packed: int) -> None:
    for item in range(number):
        items.packed[item] = item < packed


@merged
def _pack_whole(items: Items, number: int, split: int, room: int, effort: int) -> int:
    """Improve on the items before `split`, which leave `room`. Return the gain, or -1 on giving up.

    This is Pisinger's expanding core (1995): while there is room, try adding each later item, and
    while there is an overload, try removing each earlier one. A row of `items.branches` holds
    the item that was changed, and the next ones to remove and to add after that is undone.
    """
    best = 0
    gain = 0
    depth = 0
    removable = split - 1
    addable = split
    for _ in range(effort):
        item = addable if room >= 0 else removable
        if 0 <= item < number and (
            (gain - best - 1) * items.size[item] + room * items.price[item] >= 0
        ):
            sign = 1 if room >= 0 else -1
            addable += sign > 0
            removable -= sign < 0
            items.branches[depth, 0] = item
            items.branches[depth, 1] = removable
            items.branches[depth, 2] = addable
            depth += 1
        elif depth == 0:
            return best
        else:
            depth -= 1
            item = items.branches[depth, 0]
            removable = items.branches[depth, 1]
            addable = items.branches[depth, 2]
            sign = 1 if item < split else -1
        gain += sign * items.price[item]
        room -= sign * items.size[item]
        if room >= 0 and gain > best:
            best = gain
            _pack_first(items, number, split)
            for level in range(depth):
                changed = items.branches[level, 0]
                items.packed[changed] = changed >= split
    return -1
