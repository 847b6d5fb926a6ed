"""The loads on circuit paths, and the price of changing them. Both searches are built on this.

A price counts the circuits, a toll on each unit over a limit, and two terms that guide a search
(`Rules.lean` and `Rules.steer`).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from experimentdb.core.arrays import Floats, Ints
from experimentdb.core.compiled import merged

COST, EXCESS, MOVED = range(3)
"""Places in Loads.totals: circuits, units over a limit, and demands off their home route."""
BEST_VALUE, BEST_COST = range(2)
"""Places in Loads.record."""
UNAFFORDABLE = 1e30
"""Stands for an infinite price, which the kernels' fast arithmetic does not allow."""
_EXPONENTIAL = -np.log((np.arange(1024) + 0.5) / 1024)
"""Quantiles of the exponential distribution. Looking one up is faster than a logarithm."""

Indices = NDArray[np.uint32]


class Rules(NamedTuple):
    """A problem's demands, circuit paths and limits, as the kernels read them."""

    ends: Indices
    whole: Ints
    """The full circuits in each demand."""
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
    lean: float
    """The price of one circuit's worth of traffic on a leg, which favours routes of few circuits."""
    steer: float
    """A path's last circuit counts 1 - steer·(1 - √fill), which steers towards emptying it."""


class Loads(NamedTuple):
    """What one cooling has put on the circuit paths.

    A path carries (circuits - 1)·capacity + fill steps of traffic, with fill in (0, capacity].
    """

    circuits: Ints
    fill: Ints
    last_parts: Ints
    """The parts of the fill's last step that are in use, in (0, parts_per_step]."""
    root: Floats
    """steer·√(fill / capacity)."""
    used: Ints
    """The transceivers in use at each node."""
    toll: Floats
    """The price of a transceiver beyond each node's limit; last, of a circuit beyond a path's."""
    totals: Ints
    """Running sums, at the places COST, EXCESS and MOVED."""
    record: Floats
    """The best plan so far: its cost with that of its moves, and its cost alone."""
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
    root = np.sqrt(fill * (rules.steer**2 / rules.capacity))
    price = change + root - loads.root[path] + sign * size.burden
    loads.root[path] = root
    if rules.limited and change:
        price += _count_against_limits(rules, loads, path, change)
    loads.circuits[path] += change
    loads.totals[COST] += change
    return price


@merged
def _count_against_limits(rules: Rules, loads: Loads, path: int, change: int) -> float:
    """Note that a path is about to get `change` more circuits. Return the change in tolls."""
    more = _more_excess(loads.circuits[path] - rules.max_circuits, change)
    loads.totals[EXCESS] += more
    tolls = more * loads.toll[-1]
    for end in range(2):
        node = rules.ends[path, end]
        more = _more_excess(loads.used[node] - rules.transceivers[node], change)
        loads.totals[EXCESS] += more
        tolls += more * loads.toll[node]
        loads.used[node] += change
    return tolls


@merged
def _more_excess(over: int, change: int) -> int:
    return max(over + change, 0) - max(over, 0)


@merged
def leg_price(
    rules: Rules, loads: Loads, size: Size, path: int, arriving: int
) -> tuple[float, int]:
    """Return what putting a demand on a path would add to the price, and the circuits that it opens.

    `arriving` are the circuits that the leg before opens, which end where this one starts.
    """
    fill = loads.fill[path] + size.rest
    if rules.parts_per_step > 1:
        fill += int(loads.last_parts[path] + size.parts > rules.parts_per_step)
    carry = int(fill > rules.capacity)
    opened = size.whole + carry
    root = np.sqrt((fill - carry * rules.capacity) * (rules.steer**2 / rules.capacity))
    price = size.burden + opened + root - loads.root[path]
    if rules.limited and opened:
        start, end = rules.ends[path, 0], rules.ends[path, 1]
        over_on_path = loads.circuits[path] - rules.max_circuits
        over_at_start = loads.used[start] + arriving - rules.transceivers[start]
        over_at_end = loads.used[end] - rules.transceivers[end]
        price += loads.toll[-1] * _more_excess(over_on_path, opened)
        price += loads.toll[start] * _more_excess(over_at_start, opened)
        price += loads.toll[end] * _more_excess(over_at_end, opened)
    return price, opened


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
    for path in range(len(loads.circuits)):
        crowded |= loads.circuits[path] > rules.max_circuits
    loads.toll[-1] = _next_toll(loads.toll[-1], crowded)


@merged
def _next_toll(toll: float, broken: bool) -> float:
    return min(max(toll * (1.01 if broken else 0.998), 0.05), 50.0)
