"""The loads on circuit paths, and the price of changing them. Both searches are built on this.

A price counts the cost of the circuits, a toll on each transceiver or circuit over a limit, and two
terms that guide a search (`Rules.lean` and `Rules.steer`). A typical circuit has the price 1.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from experimentdb.core.arrays import Floats, Ints
from experimentdb.core.compiled import merged
from networks.core.model.tariff import Tariff, discount_share, more_excess, rise_of, step_for

COST, EXCESS, MOVED = range(3)
"""Places in Loads.totals: grains, the excess over all limits, and demands off their home route."""
BEST_VALUE, BEST_COST = range(2)
"""Places in Loads.record."""
UNAFFORDABLE = 1e30
"""Stands for an infinite price, which the kernels' fast arithmetic does not allow."""
_EXPONENTIAL = -np.log((np.arange(1024) + 0.5) / 1024)
"""Quantiles of the exponential distribution. Looking one up is faster than a logarithm."""

Indices = NDArray[np.uint32]


class Rules(NamedTuple):
    """A problem's demands, circuit paths and limits, as the kernels read them."""

    tariff: Tariff
    ends: Indices
    whole: Ints
    """The full units in each demand."""
    rest: Ints
    """What remains of it, in whole steps below the capacity."""
    parts: Ints
    """What remains of a long decimal after that, in parts of a step."""
    parts_per_step: int
    """1 where whole steps are exact."""
    capacity: int
    transceivers: Ints
    max_circuits: int
    limited: bool
    """Whether any choice of routes can break a limit on transceivers or circuits."""
    move_cost: float
    """In grains."""
    lean: float
    """The price of one unit of traffic on a leg, which favours routes of few circuits."""
    steer: float
    """A path's last step counts 1 - steer·(1 - √fill) of its price, which steers towards emptying it."""
    opening: float
    """The price of the cheapest circuit."""


class Loads(NamedTuple):
    """What one cooling has put on the circuit paths.

    A path carries (units - 1)·capacity + fill steps of traffic, with fill in (0, capacity]. Both paths
    of a duplex bundle hold its level, its rank and its price.
    """

    units: Ints
    fill: Ints
    last_parts: Ints
    """The parts of the fill's last step that are in use, in (0, parts_per_step]."""
    level: Ints
    """How many steps of its ladder a path has climbed. In the paper's model this is `units` itself."""
    rank: Ints
    price: Floats
    """That of a path's circuits. In the paper's model only steer·√(fill / capacity) is kept here."""
    used: Ints
    """The transceivers in use at each node."""
    toll: Floats
    """The price of a transceiver beyond each node's limit; last, of a circuit beyond a path's."""
    totals: Ints
    """Running sums, at the places COST, EXCESS and MOVED."""
    record: Floats
    """The best plan so far: its grains with those of its moves, and its own alone."""
    random: NDArray[np.uint64]
    """The state of the random generator, in its first element."""


class Size(NamedTuple):
    """One demand of `Rules`."""

    whole: int
    rest: int
    parts: int
    burden: float
    """What `Rules.lean` adds to its price on each leg."""


@merged
def size_of(rules: Rules, demand: int) -> Size:
    whole = rules.whole[demand]
    rest = rules.rest[demand]
    return Size(whole, rest, rules.parts[demand], rules.lean * (whole + rest / rules.capacity))


@merged
def move_price(rules: Rules) -> float:
    return rules.move_cost * rules.tariff.per_grain


@merged
def uniform(loads: Loads) -> float:
    """A random number in (0, 1), by the generator xorshift64*."""
    x = loads.random[0]
    x ^= x >> np.uint64(12)
    x ^= x << np.uint64(25)
    x ^= x >> np.uint64(27)
    loads.random[0] = x
    return (np.int64((x * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(12)) + 0.5) * 2.0**-52


@merged
def tolerance(loads: Loads, temperature: float) -> float:
    """By how much the next move may raise the price: Metropolis's rule, drawn beforehand."""
    return temperature * _EXPONENTIAL[int(uniform(loads) * len(_EXPONENTIAL))]


@merged
def shift_leg(rules: Rules, loads: Loads, size: Size, path: int, sign: int) -> float:
    """Put a demand on a path (sign 1) or take it off (sign -1). Return the change in price."""
    fill = loads.fill[path] + sign * size.rest
    if rules.parts_per_step > 1:
        parts = loads.last_parts[path] + sign * size.parts
        step = int(parts > rules.parts_per_step) - int(parts <= 0)
        loads.last_parts[path] = parts - step * rules.parts_per_step
        fill += step
    carry = int(fill > rules.capacity) - int(fill <= 0)
    loads.fill[path] = fill = fill - carry * rules.capacity
    change = sign * size.whole + carry
    if rules.tariff.is_stepped:
        loads.units[path] += change
        return _settle(rules, loads, path, loads.rank[path]) + sign * size.burden

    # Where every step is one circuit, the tariff need not be looked up.
    root = np.sqrt(fill * (rules.steer**2 / rules.capacity))
    price = change + root - loads.price[path] + sign * size.burden
    loads.price[path] = root
    if rules.limited and change:
        price += _count_against_limits(rules, loads, path, loads.units[path], change)
    loads.units[path] += change
    loads.totals[COST] += change
    return price


@merged
def _quote(
    rules: Rules, loads: Loads, path: int, units: int, fill: int, rank: int
) -> tuple[int, float]:
    """Return the step and the price of a path's bundle, if the path had this load."""
    tariff = rules.tariff
    opposite = tariff.opposite[path]
    need = units if opposite == path else max(units, loads.units[opposite])
    step = step_for(tariff, path, need, tariff.first_step[path] + loads.level[path])
    if need == 0:
        return step, 0.0
    load = units - 1 + fill / rules.capacity
    opposite_load = loads.units[opposite] - 1 + loads.fill[opposite] / rules.capacity
    discount = rules.steer * discount_share(tariff, path, step, load, opposite_load, 1)
    return step, (
        tariff.grains[step, rank] - discount * rise_of(tariff, step, rank)
    ) * tariff.per_grain


@merged
def _settle(rules: Rules, loads: Loads, path: int, rank: int) -> float:
    """Give a path's bundle the circuits that its load needs at this rank. Return the change in price."""
    tariff = rules.tariff
    step, price = _quote(rules, loads, path, loads.units[path], loads.fill[path], rank)
    change = price - loads.price[path]
    step_before, rank_before = tariff.first_step[path] + loads.level[path], loads.rank[path]
    loads.totals[COST] += tariff.grains[step, rank] - tariff.grains[step_before, rank_before]
    if rules.limited:
        before = tariff.circuits[step_before, rank_before]
        change += _count_against_limits(
            rules, loads, path, before, tariff.circuits[step, rank] - before
        )
    opposite = tariff.opposite[path]
    loads.level[path] = loads.level[opposite] = step - tariff.first_step[path]
    loads.rank[path] = loads.rank[opposite] = rank
    loads.price[path] = loads.price[opposite] = price
    return change


@merged
def _count_against_limits(
    rules: Rules, loads: Loads, path: int, circuits: int, change: int
) -> float:
    """Note that a path with these circuits gets `change` more. Return the change in tolls."""
    more = more_excess(circuits - rules.max_circuits, change)
    loads.totals[EXCESS] += more
    tolls = more * loads.toll[-1]
    for end in range(2):
        node = rules.ends[path, end]
        more = more_excess(loads.used[node] - rules.transceivers[node], change)
        loads.totals[EXCESS] += more
        tolls += more * loads.toll[node]
        loads.used[node] += change
    return tolls


@merged
def _circuits_on(rules: Rules, loads: Loads, path: int) -> int:
    if not rules.tariff.is_stepped:
        return loads.units[path]
    return rules.tariff.circuits[
        rules.tariff.first_step[path] + loads.level[path], loads.rank[path]
    ]


@merged
def leg_price(
    rules: Rules, loads: Loads, size: Size, path: int, arriving: int
) -> tuple[float, int, bool]:
    """Return what putting a demand on a path would add to the price, and to its circuits.

    The last value is whether it would climb a step. `arriving` are the circuits that the leg before
    adds, which end where this one starts.
    """
    fill = loads.fill[path] + size.rest
    if rules.parts_per_step > 1:
        fill += int(loads.last_parts[path] + size.parts > rules.parts_per_step)
    carry = int(fill > rules.capacity)
    fill -= carry * rules.capacity
    opened = size.whole + carry
    if rules.tariff.is_stepped:
        rank = loads.rank[path]
        step, price = _quote(rules, loads, path, loads.units[path] + opened, fill, rank)
        climbs = step > rules.tariff.first_step[path] + loads.level[path]
        opened = rules.tariff.circuits[step, rank] - _circuits_on(rules, loads, path)
    else:
        price = opened + np.sqrt(fill * (rules.steer**2 / rules.capacity))
        climbs = opened > 0
    price += size.burden - loads.price[path]
    if rules.limited and opened:
        start, end = rules.ends[path, 0], rules.ends[path, 1]
        over_on_path = _circuits_on(rules, loads, path) - rules.max_circuits
        over_at_start = loads.used[start] + arriving - rules.transceivers[start]
        over_at_end = loads.used[end] - rules.transceivers[end]
        price += loads.toll[-1] * more_excess(over_on_path, opened)
        price += loads.toll[start] * more_excess(over_at_start, opened)
        price += loads.toll[end] * more_excess(over_at_end, opened)
    return price, opened, climbs


@merged
def share_a_bundle(rules: Rules, path: int | np.int64, other: int | np.int64) -> bool:
    return path == other or (rules.tariff.is_stepped and rules.tariff.opposite[path] == other)


@merged
def holds_level(rules: Rules, loads: Loads, path: int, level: int) -> bool:
    """Whether this path's own load keeps its bundle from falling below this level, which is above 0."""
    return loads.units[path] > rules.tariff.capacity[rules.tariff.first_step[path] + level - 1]


@merged
def vary_mixes(rules: Rules, loads: Loads, temperature: float) -> None:
    """Try another rank on each path in use: fewer circuits, or cheaper ones."""
    ranks = rules.tariff.grains.shape[1]
    for path in range(len(loads.level) if ranks > 1 else 0):
        if loads.level[path]:
            before = loads.rank[path]
            if _settle(rules, loads, path, int(uniform(loads) * ranks)) > tolerance(
                loads, temperature
            ):
                _settle(rules, loads, path, before)


@merged
def sets_a_record(rules: Rules, loads: Loads) -> bool:
    """Whether the present plan keeps within the limits and is the best so far. If so, note it."""
    value = loads.totals[COST] + rules.move_cost * loads.totals[MOVED]
    if value >= loads.record[BEST_VALUE] or loads.totals[EXCESS]:
        return False
    loads.record[BEST_VALUE] = value
    loads.record[BEST_COST] = loads.totals[COST]
    return True


@merged
def adjust_tolls(rules: Rules, loads: Loads) -> None:
    """Raise the toll on each limit that is broken, and let the others sink."""
    if not rules.limited:
        return
    for node in range(len(loads.used)):
        loads.toll[node] = _next_toll(loads.toll[node], loads.used[node] > rules.transceivers[node])
    crowded = False
    for path in range(len(loads.level)):
        crowded |= _circuits_on(rules, loads, path) > rules.max_circuits
    loads.toll[-1] = _next_toll(loads.toll[-1], crowded)


@merged
def _next_toll(toll: float, broken: bool) -> float:
    return min(max(toll * (1.01 if broken else 0.998), 0.05), 50.0)
