"""The compiled heart of the search: moves of one demand, and moves that close a whole circuit.

Moves are judged by a price: the circuits, the cost of moved demands, a toll on each unit over a
limit, and two terms that guide the search (`Tables.lean` and `Tables.steer`).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from experimentdb.core.arrays import Floats, Ints
from experimentdb.core.compiled import compiled, inlined

COST, EXCESS, MOVED = range(3)
"""Places in Walker.totals: circuits, units over a limit, and demands off their home route."""
MOST_DISPLACED = 12
"""The most demands that one attempt to close a circuit takes off their routes."""

Indices = NDArray[np.uint32]
Route = int | np.int64


class Tables(NamedTuple):
    """A problem as the kernel reads it. The arrays of routes and legs are those of Candidates."""

    first_route: Indices
    first_leg: Indices
    legs: Indices
    skip: Indices
    """For each route, the demand's next one that starts with another circuit path."""
    ends: Indices
    first_user: Indices
    users: Indices
    """Circuit path c can be taken by the demands users[first_user[c]:first_user[c + 1]]."""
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
    """Whether any choice of routes can break a limit on transceivers or circuits."""
    lean: float
    """The price of one circuit's worth of traffic on a leg, which favours routes of few circuits."""
    steer: float
    """A path's last circuit counts 1 - steer·(1 - √fill), which steers towards emptying it."""


class Walker(NamedTuple):
    """The state of one cooling.

    A path carries (circuits - 1)·capacity + fill steps of traffic, with fill in (0, capacity].
    """

    choice: Ints
    best: Ints
    record: Floats
    """One number: the circuits of `best`, the best choice so far, plus the cost of its moves."""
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
    random: NDArray[np.uint64]
    """The state of the random generator, in its first element."""
    displaced: Ints
    """Scratch space of `_close`: rows of a demand and the route that it had."""


@inlined
def _uniform(random: NDArray[np.uint64]) -> float:
    """A random number in (0, 1), by the generator xorshift64*."""
    x = random[0]
    x ^= x >> np.uint64(12)
    x ^= x << np.uint64(25)
    x ^= x >> np.uint64(27)
    random[0] = x
    return (np.int64((x * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(12)) + 0.5) * 2.0**-52


@inlined
def _shift(tables: Tables, walker: Walker, demand: int, route: Route, sign: int) -> float:
    """Put a demand on a route (sign 1) or take it off (sign -1). Gives the change in price."""
    away = sign * (tables.home[demand] >= 0 and route != tables.home[demand])
    walker.totals[MOVED] += away
    price = away * tables.move_cost
    scale = tables.steer**2 / tables.capacity
    burden = tables.lean * (tables.whole[demand] + tables.rest[demand] / tables.capacity)
    for leg in range(tables.first_leg[route], tables.first_leg[route + 1]):
        path = tables.legs[leg]
        fill = walker.fill[path] + sign * tables.rest[demand]
        if tables.parts_per_step > 1:
            parts = walker.last_parts[path] + sign * tables.parts[demand]
            step = int(parts > tables.parts_per_step) - int(parts <= 0)
            walker.last_parts[path] = parts - step * tables.parts_per_step
            fill += step
        carry = int(fill > tables.capacity) - int(fill <= 0)
        walker.fill[path] = fill = fill - carry * tables.capacity
        change = sign * tables.whole[demand] + carry
        root = np.sqrt(fill * scale)
        price += change + root - walker.root[path] + sign * burden
        walker.root[path] = root
        if tables.limited and change:
            over = walker.circuits[path] - tables.max_circuits
            more = max(over + change, 0) - max(over, 0)
            walker.totals[EXCESS] += more
            price += more * walker.toll[-1]
            for end in range(2):
                node = tables.ends[path, end]
                over = walker.used[node] - tables.transceivers[node]
                more = max(over + change, 0) - max(over, 0)
                walker.totals[EXCESS] += more
                price += more * walker.toll[node]
                walker.used[node] += change
        walker.circuits[path] += change
        walker.totals[COST] += change
    return price


@inlined
def _draw(
    tables: Tables,
    walker: Walker,
    demand: int,
    route: Route,
    ceiling: float,
    cheapest: bool,
    shut: int,
) -> Route:
    """Choose a route for a demand that is on none, among those whose price is within the ceiling.

    With `cheapest` it is the cheapest of them, and otherwise a random one. `route` is one that is
    known to be within the ceiling, or -1, and is returned if there is no other. No circuit may open
    on the path `shut`.
    """
    whole = tables.whole[demand]
    rest = tables.rest[demand]
    scale = tables.steer**2 / tables.capacity
    burden = tables.lean * (whole + rest / tables.capacity)
    home = tables.home[demand]
    known = route
    affordable = 1
    other = np.int64(tables.first_route[demand])
    last = np.int64(tables.first_route[demand + 1])
    while other < last:
        if other == known:
            other += 1
            continue
        following = other + 1
        price = 0.0
        arriving = 0  # The circuits that the leg before opens, which end where this one starts.
        first = tables.first_leg[other]
        for leg in range(first, tables.first_leg[other + 1]):
            path = tables.legs[leg]
            fill = walker.fill[path] + rest
            if tables.parts_per_step > 1:
                fill += int(walker.last_parts[path] + tables.parts[demand] > tables.parts_per_step)
            carry = int(fill > tables.capacity)
            opened = whole + carry
            price += (
                burden
                + opened
                + np.sqrt((fill - carry * tables.capacity) * scale)
                - walker.root[path]
            )
            if opened and np.int64(path) == shut:
                price = 1e30
            if tables.limited and opened:
                start, end = tables.ends[path, 0], tables.ends[path, 1]
                over_on_path = walker.circuits[path] + opened - tables.max_circuits
                over_at_start = walker.used[start] + arriving + opened - tables.transceivers[start]
                over_at_end = walker.used[end] + opened - tables.transceivers[end]
                price += walker.toll[-1] * min(max(over_on_path, 0), opened)
                price += walker.toll[start] * min(max(over_at_start, 0), opened)
                price += walker.toll[end] * min(max(over_at_end, 0), opened)
            arriving = opened
            if price > ceiling:
                if leg == first:
                    following = np.int64(tables.skip[other])
                break
        if home >= 0 and other != home:
            price += tables.move_cost
        if price <= ceiling:
            affordable += 1
            if cheapest:
                route = other
                ceiling = price
            elif _uniform(walker.random) * affordable < 1:  # Reservoir sampling.
                route = other
        other = following
    return route


@inlined
def _keep_if_best(tables: Tables, walker: Walker) -> None:
    """Remember the choice if it keeps within the limits and is the best so far."""
    value = walker.totals[COST] + tables.move_cost * walker.totals[MOVED]
    if value < walker.record[0] and walker.totals[EXCESS] == 0:
        walker.record[0] = value
        for demand in range(len(walker.choice)):
            walker.best[demand] = walker.choice[demand]


@compiled
def _close(tables: Tables, walker: Walker, path: int, temperature: float) -> None:
    """Take demands off a path until it sheds a circuit, route them elsewhere, and keep that or undo it."""
    first = np.int64(tables.first_user[path])
    users = np.int64(tables.first_user[path + 1]) - first
    before = walker.circuits[path]
    offset = int(_uniform(walker.random) * users)
    taken = 0
    change = 0.0
    for k in range(users):
        demand = tables.users[first + (offset + k if offset + k < users else offset + k - users)]
        route = walker.choice[demand]
        on_it = False
        for leg in range(tables.first_leg[route], tables.first_leg[route + 1]):
            on_it |= np.int64(tables.legs[leg]) == path
        if on_it:
            walker.displaced[taken, 0], walker.displaced[taken, 1] = demand, route
            change += _shift(tables, walker, demand, route, -1)
            taken += 1
            if walker.circuits[path] < before or taken == MOST_DISPLACED:
                break

    allowed = -temperature * np.log(_uniform(walker.random))
    placed = 0
    while placed < taken and change < allowed and walker.circuits[path] < before:
        demand = walker.displaced[placed, 0]
        route = _draw(tables, walker, demand, np.int64(-1), allowed - change, True, path)
        if route < 0:
            break
        walker.choice[demand] = route
        change += _shift(tables, walker, demand, route, 1)
        placed += 1
    if placed == taken and change < allowed:
        _keep_if_best(tables, walker)
        return

    # The move is refused, so every displaced demand goes back.
    for k in range(taken):
        demand = walker.displaced[k, 0]
        if k < placed:
            _shift(tables, walker, demand, walker.choice[demand], -1)
        walker.choice[demand] = walker.displaced[k, 1]
        _shift(tables, walker, demand, walker.choice[demand], 1)


@compiled
def place(tables: Tables, walker: Walker) -> None:
    """Fill an empty state from its choice. A demand whose route is -1 then takes its cheapest."""
    for turn in range(2):
        for demand in range(len(walker.choice)):
            if turn == 0 and walker.choice[demand] >= 0:
                _shift(tables, walker, demand, walker.choice[demand], 1)
            elif turn == 1 and walker.choice[demand] < 0:
                walker.choice[demand] = _draw(tables, walker, demand, np.int64(-1), 1e20, True, -1)
                _shift(tables, walker, demand, walker.choice[demand], 1)
    _keep_if_best(tables, walker)


@compiled
def sweep(tables: Tables, walker: Walker, sweeps: int, temperature: float, closing: float) -> None:
    """Run sweeps. Each draws every demand's route anew, and then tries to close circuits.

    `closing` is the share of the paths in use on which it tries.
    """
    for _ in range(sweeps):
        for demand in range(len(walker.choice)):
            now = walker.choice[demand]
            # Slice sampling: a random ceiling lets most routes be dropped at their first full path.
            ceiling = -_shift(tables, walker, demand, now, -1) - temperature * np.log(
                _uniform(walker.random)
            )
            route = _draw(tables, walker, demand, now, ceiling, False, -1)
            walker.choice[demand] = route
            _shift(tables, walker, demand, route, 1)
            if route != now:
                _keep_if_best(tables, walker)
        for path in range(len(walker.circuits)):
            if walker.circuits[path] and _uniform(walker.random) < closing:
                _close(tables, walker, path, temperature)
        if tables.limited:
            _adjust_tolls(tables, walker)


@inlined
def _adjust_tolls(tables: Tables, walker: Walker) -> None:
    """Raise the toll on each limit that is broken, and let the others sink."""
    for node in range(len(walker.used)):
        walker.toll[node] = _next_toll(
            walker.toll[node], walker.used[node] > tables.transceivers[node]
        )
    crowded = False
    for path in range(len(walker.circuits)):
        crowded |= walker.circuits[path] > tables.max_circuits
    walker.toll[-1] = _next_toll(walker.toll[-1], crowded)


@inlined
def _next_toll(toll: float, broken: bool) -> float:
    return min(max(toll * (1.01 if broken else 0.998), 0.05), 50.0)


@compiled
def shorten(tables: Tables, walker: Walker, km: Floats) -> None:
    """Move demands home, or else to shorter routes, wherever that costs no circuit and keeps the limits."""
    for _ in range(3):
        for demand in range(len(walker.choice)):
            first, end = (
                np.int64(tables.first_route[demand]),
                np.int64(tables.first_route[demand + 1]),
            )
            for other in range(first, end):
                now = walker.choice[demand]
                cost = walker.totals[COST]
                if now != tables.home[demand] and (
                    km[other] < km[now] or other == tables.home[demand]
                ):
                    _shift(tables, walker, demand, now, -1)
                    _shift(tables, walker, demand, other, 1)
                    if walker.totals[COST] <= cost and walker.totals[EXCESS] == 0:
                        walker.choice[demand] = other
                    else:
                        _shift(tables, walker, demand, other, -1)
                        _shift(tables, walker, demand, now, 1)
