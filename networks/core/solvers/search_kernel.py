"""The compiled heart of the search: moves of one demand, and moves that close a whole circuit."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from experimentdb.core.arrays import Floats, Ints
from experimentdb.core.compiled import compiled, inlined

COST, EXCESS, MOVED = range(3)
"""Places in Walker.totals: circuits, units over a limit, and demands off their home route."""
MOST_DISPLACED = 12

Indices = NDArray[np.uint32]


class Tables(NamedTuple):
    """A problem as the kernel reads it."""

    first_route: Indices
    first_leg: Indices
    legs: Indices
    skip: Indices
    """For each route, the demand's next one that starts with another circuit path."""
    ends: Indices
    first_user: Indices
    users: Indices
    """The demands that can take each circuit path."""
    whole: Ints
    """The full circuits in each demand."""
    rest: Ints
    """What remains of it, in whole steps below the capacity."""
    parts: Ints
    """What remains of a long decimal after that, in parts of a step."""
    parts_per_step: int
    """1 where whole steps are exact."""
    home: Ints
    """The route that each demand has in the current plan; -1 for none."""
    move_cost: float
    transceivers: Ints
    capacity: int
    max_circuits: int
    limited: bool
    lean: float
    """The price of one circuit's worth of traffic on a leg, which favours routes of few circuits."""
    steer: float
    """A path's last circuit counts 1 - steer·(1 - √fill), which steers towards emptying it."""


class Walker(NamedTuple):
    """One walker. A path carries (circuits - 1)·capacity + fill, with fill in (0, capacity]."""

    choice: Ints
    best: Ints
    record: Floats
    """The circuits and move costs of `best`."""
    circuits: Ints
    fill: Ints
    last_parts: Ints
    """The parts of the fill's last step that are in use, in (0, parts_per_step]."""
    root: Floats
    """steer·√(fill / capacity)."""
    used: Ints
    toll: Floats
    """The price of a transceiver beyond each node's limit."""
    totals: Ints
    random: NDArray[np.uint64]
    displaced: Ints


@inlined
def _uniform(random: Any) -> Any:
    """xorshift64*, in (0, 1)."""
    x = random[0]
    x ^= x >> np.uint64(12)
    x ^= x << np.uint64(25)
    x ^= x >> np.uint64(27)
    random[0] = x
    return (np.int64((x * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(12)) + 0.5) * 2.0**-52


@inlined
def _shift(t: Tables, s: Walker, demand: int, route: int, sign: int) -> float:
    """Put a demand on a route (sign 1) or take it off (sign -1). Gives the change in price."""
    away = sign * (t.home[demand] >= 0 and route != t.home[demand])
    s.totals[MOVED] += away
    price, scale = away * t.move_cost, t.steer**2 / t.capacity
    burden = t.lean * (t.whole[demand] + t.rest[demand] / t.capacity)
    for leg in range(t.first_leg[route], t.first_leg[route + 1]):
        path = t.legs[leg]
        fill = s.fill[path] + sign * t.rest[demand]
        if t.parts_per_step > 1:
            parts = s.last_parts[path] + sign * t.parts[demand]
            step = int(parts > t.parts_per_step) - int(parts <= 0)
            s.last_parts[path] = parts - step * t.parts_per_step
            fill += step
        carry = int(fill > t.capacity) - int(fill <= 0)
        s.fill[path] = fill = fill - carry * t.capacity
        change, root = sign * t.whole[demand] + carry, np.sqrt(fill * scale)
        price += change + root - s.root[path] + sign * burden
        s.root[path] = root
        if t.limited and change:
            over = s.circuits[path] - t.max_circuits
            more = max(over + change, 0) - max(over, 0)
            s.totals[EXCESS] += more
            price += more * s.toll[-1]
            for end in range(2):
                node = t.ends[path, end]
                over = s.used[node] - t.transceivers[node]
                more = max(over + change, 0) - max(over, 0)
                s.totals[EXCESS] += more
                price += more * s.toll[node]
                s.used[node] += change
        s.circuits[path] += change
        s.totals[COST] += change
    return price


@inlined
def _draw(
    t: Tables, s: Walker, demand: int, route: Any, ceiling: float, cheapest: bool, shut: int
) -> Any:
    """For a demand that is on no route: the cheapest below the ceiling, or any such one at random.

    `route` is one that is known to be below it, or -1. No circuit may open on the path `shut`.
    """
    whole, rest, scale = t.whole[demand], t.rest[demand], t.steer**2 / t.capacity
    burden = t.lean * (whole + rest / t.capacity)
    home, total, known = t.home[demand], 1, route
    other, last = np.int64(t.first_route[demand]), np.int64(t.first_route[demand + 1])
    while other < last:
        if other == known:
            other += 1
            continue
        following = other + 1
        price, arriving, first = 0.0, 0, t.first_leg[other]
        for leg in range(first, t.first_leg[other + 1]):
            path = t.legs[leg]
            fill = s.fill[path] + rest
            if t.parts_per_step > 1:
                fill += int(s.last_parts[path] + t.parts[demand] > t.parts_per_step)
            carry = int(fill > t.capacity)
            opened = whole + carry
            price += burden + opened + np.sqrt((fill - carry * t.capacity) * scale) - s.root[path]
            if opened and np.int64(path) == shut:
                price = 1e30
            if t.limited and opened:
                a, b = t.ends[path, 0], t.ends[path, 1]
                price += s.toll[-1] * min(
                    max(s.circuits[path] + opened - t.max_circuits, 0), opened
                )
                price += s.toll[a] * min(
                    max(s.used[a] + arriving + opened - t.transceivers[a], 0), opened
                )
                price += s.toll[b] * min(max(s.used[b] + opened - t.transceivers[b], 0), opened)
            arriving = opened
            if price > ceiling:
                if leg == first:
                    following = np.int64(t.skip[other])
                break
        if home >= 0 and other != home:
            price += t.move_cost
        if price <= ceiling:
            total += 1
            if cheapest:
                route, ceiling = other, price
            elif _uniform(s.random) * total < 1:
                route = other
        other = following
    return route


@inlined
def _note(t: Tables, s: Walker) -> None:
    value = s.totals[COST] + t.move_cost * s.totals[MOVED]
    if value < s.record[0] and s.totals[EXCESS] == 0:
        s.record[0] = value
        for demand in range(len(s.choice)):
            s.best[demand] = s.choice[demand]


@compiled
def _close(t: Tables, s: Walker, path: int, temperature: float) -> None:
    """Take demands off a path until it sheds a circuit, route them elsewhere, and keep that or undo it."""
    first, users = (
        np.int64(t.first_user[path]),
        np.int64(t.first_user[path + 1]) - np.int64(t.first_user[path]),
    )
    before, offset, taken, change = s.circuits[path], int(_uniform(s.random) * users), 0, 0.0
    for k in range(users):
        demand = t.users[first + (offset + k if offset + k < users else offset + k - users)]
        route, on_it = s.choice[demand], False
        for leg in range(t.first_leg[route], t.first_leg[route + 1]):
            on_it |= np.int64(t.legs[leg]) == path
        if on_it:
            s.displaced[taken, 0], s.displaced[taken, 1] = demand, route
            change += _shift(t, s, demand, route, -1)
            taken += 1
            if s.circuits[path] < before or taken == MOST_DISPLACED:
                break
    allowed, placed = -temperature * np.log(_uniform(s.random)), 0
    while placed < taken and change < allowed and s.circuits[path] < before:
        demand = s.displaced[placed, 0]
        route = _draw(t, s, demand, np.int64(-1), allowed - change, True, path)
        if route < 0:
            break
        s.choice[demand] = route
        change += _shift(t, s, demand, route, 1)
        placed += 1
    if placed == taken and change < allowed:
        _note(t, s)
        return
    for k in range(taken):
        demand = s.displaced[k, 0]
        if k < placed:
            _shift(t, s, demand, s.choice[demand], -1)
        s.choice[demand] = s.displaced[k, 1]
        _shift(t, s, demand, s.choice[demand], 1)


@compiled
def place(t: Tables, s: Walker) -> None:
    """Fill an empty state from its choice. A demand whose route is -1 then takes its cheapest."""
    for turn in range(2):
        for demand in range(len(s.choice)):
            if turn == 0 and s.choice[demand] >= 0:
                _shift(t, s, demand, s.choice[demand], 1)
            elif turn == 1 and s.choice[demand] < 0:
                s.choice[demand] = _draw(t, s, demand, np.int64(-1), 1e20, True, -1)
                _shift(t, s, demand, s.choice[demand], 1)
    _note(t, s)


@compiled
def sweep(t: Tables, s: Walker, sweeps: int, temperature: float, closing: float) -> None:
    """Re-draw every demand's route, and try to close that share of the circuits, `sweeps` times."""
    for _ in range(sweeps):
        for demand in range(len(s.choice)):
            now = s.choice[demand]
            # Slice sampling: a random ceiling lets most routes be dropped at their first full path.
            ceiling = -_shift(t, s, demand, now, -1) - temperature * np.log(_uniform(s.random))
            route = _draw(t, s, demand, now, ceiling, False, -1)
            s.choice[demand] = route
            _shift(t, s, demand, route, 1)
            if route != now:
                _note(t, s)
        for path in range(len(s.circuits)):
            if s.circuits[path] and _uniform(s.random) < closing:
                _close(t, s, path, temperature)
        if t.limited:
            for node in range(len(s.used)):
                s.toll[node] = min(
                    max(
                        s.toll[node] * (1.01 if s.used[node] > t.transceivers[node] else 0.998),
                        0.05,
                    ),
                    50.0,
                )
            crowded = False
            for path in range(len(s.circuits)):
                crowded |= s.circuits[path] > t.max_circuits
            s.toll[-1] = min(max(s.toll[-1] * (1.01 if crowded else 0.998), 0.05), 50.0)


@compiled
def shorten(t: Tables, s: Walker, km: Floats) -> None:
    """Move demands home, or else to shorter routes, wherever that costs no circuit and keeps the limits."""
    for _ in range(3):
        for demand in range(len(s.choice)):
            for other in range(
                np.int64(t.first_route[demand]), np.int64(t.first_route[demand + 1])
            ):
                now, cost = s.choice[demand], s.totals[COST]
                if now != t.home[demand] and (km[other] < km[now] or other == t.home[demand]):
                    _shift(t, s, demand, now, -1)
                    _shift(t, s, demand, other, 1)
                    if s.totals[COST] <= cost and s.totals[EXCESS] == 0:
                        s.choice[demand] = other
                    else:
                        _shift(t, s, demand, other, -1)
                        _shift(t, s, demand, now, 1)
