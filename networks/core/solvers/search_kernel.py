"""The compiled search over listed routes: moves of one demand, and moves that close a circuit."""

from typing import NamedTuple

import numpy as np

from experimentdb.core.arrays import Floats, Ints
from experimentdb.core.compiled import compiled, merged
from networks.core.solvers.loads_kernel import (
    COST,
    EXCESS,
    MOVED,
    UNAFFORDABLE,
    Indices,
    Loads,
    Rules,
    adjust_tolls,
    holds_level,
    leg_price,
    move_price,
    sets_a_record,
    share_a_bundle,
    shift_leg,
    size_of,
    tolerance,
    uniform,
    vary_mixes,
)

Route = int | np.int64


class Tables(NamedTuple):
    """A problem as this kernel reads it. The arrays of routes and legs are those of Candidates."""

    rules: Rules
    first_route: Indices
    first_leg: Indices
    legs: Indices
    skip: Indices
    """For each route, the demand's next one that starts with another circuit path."""
    first_user: Indices
    users: Indices
    """The bundle of circuit path c can be taken by the demands users[first_user[c]:first_user[c + 1]]."""
    home: Ints
    """The route that each demand has in the current plan; -1 for none."""
    way_back: Ints
    """With duplex circuits, each demand's opposite one. Otherwise, or if there is none, -1."""
    bias: Floats
    """An addition to each route's price, never negative, that guides the search."""


class Walker(NamedTuple):
    """The state of one cooling."""

    loads: Loads
    choice: Ints
    best: Ints
    displaced: Ints
    """Scratch space: rows of a demand that a move has taken off, and the route that it had."""


@merged
def _shift(tables: Tables, walker: Walker, demand: int, route: Route, sign: int) -> float:
    """Put a demand on a route (sign 1) or take it off (sign -1). Gives the change in price."""
    away = sign * (tables.home[demand] >= 0 and route != tables.home[demand])
    walker.loads.totals[MOVED] += away
    price = away * move_price(tables.rules) + sign * tables.bias[route]
    size = size_of(tables.rules, demand)
    for leg in range(tables.first_leg[route], tables.first_leg[route + 1]):
        price += shift_leg(tables.rules, walker.loads, size, tables.legs[leg], sign)
    return price


@merged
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
    known to be within the ceiling, or -1, and is returned if there is no other. The bundle of the
    path `shut` may not grow.
    """
    size = size_of(tables.rules, demand)
    home = tables.home[demand]
    known = route
    affordable = int(known >= 0)
    other = np.int64(tables.first_route[demand])
    last = np.int64(tables.first_route[demand + 1])
    while other < last:
        if other == known:
            other += 1
            continue
        following = other + 1
        price = 0.0
        opened = 0
        first = tables.first_leg[other]
        for leg in range(first, tables.first_leg[other + 1]):
            path = tables.legs[leg]
            added, opened, climbs = leg_price(tables.rules, walker.loads, size, path, opened)
            price += added
            if climbs and share_a_bundle(tables.rules, np.int64(path), shut):
                price = UNAFFORDABLE
            if price > ceiling:
                if leg == first:
                    following = np.int64(tables.skip[other])
                break
        price += tables.bias[other]
        if home >= 0 and other != home:
            price += move_price(tables.rules)
        if price <= ceiling:
            affordable += 1
            if cheapest:
                route = other
                ceiling = price
            elif uniform(walker.loads) * affordable < 1:  # Reservoir sampling.
                route = other
        other = following
    return route


@merged
def _keep_if_best(tables: Tables, walker: Walker) -> None:
    if sets_a_record(tables.rules, walker.loads):
        for demand in range(len(walker.choice)):
            walker.best[demand] = walker.choice[demand]


@merged
def _close(tables: Tables, walker: Walker, path: int, temperature: float) -> None:
    """Take demands off a bundle until it falls by a step, and try to route them elsewhere."""
    rules = tables.rules
    loads = walker.loads
    first = np.int64(tables.first_user[path])
    users = np.int64(tables.first_user[path + 1]) - first
    before = loads.level[path]
    offset = int(uniform(loads) * users)
    taken = 0
    change = 0.0
    for k in range(users):
        demand = tables.users[first + (offset + k if offset + k < users else offset + k - users)]
        route = walker.choice[demand]
        is_in_the_way = False
        for leg in range(tables.first_leg[route], tables.first_leg[route + 1]):
            if share_a_bundle(rules, path, np.int64(tables.legs[leg])):
                is_in_the_way = holds_level(rules, loads, tables.legs[leg], before)
        if is_in_the_way:
            walker.displaced[taken, 0], walker.displaced[taken, 1] = demand, route
            change += _shift(tables, walker, demand, route, -1)
            taken += 1
            if loads.level[path] < before or taken == len(walker.displaced):
                break
    allowed = tolerance(loads, temperature) if loads.level[path] < before else -UNAFFORDABLE
    _place_displaced(tables, walker, taken, change, allowed, path)


@merged
def _move_both_ways(tables: Tables, walker: Walker, demand: int, temperature: float) -> None:
    """Move a demand together with its way back. Alone, neither would free a duplex circuit."""
    change = 0.0
    for k, one in enumerate((demand, tables.way_back[demand])):
        walker.displaced[k, 0], walker.displaced[k, 1] = one, walker.choice[one]
        change += _shift(tables, walker, one, walker.choice[one], -1)
    _place_displaced(tables, walker, 2, change, tolerance(walker.loads, temperature), -1)


@merged
def _place_displaced(
    tables: Tables, walker: Walker, taken: int, change: float, allowed: float, shut: int
) -> None:
    """Give the displaced demands their cheapest routes. Undo all if the price rises by over `allowed`.

    Unless a path is `shut`, the first takes a random route, or it would only go back.
    """
    placed = 0
    while placed < taken and change < allowed:
        demand = walker.displaced[placed, 0]
        cheapest = placed > 0 or shut >= 0
        route = _draw(tables, walker, demand, np.int64(-1), allowed - change, cheapest, shut)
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
def sweep(tables: Tables, walker: Walker, closing: float, sweeps: int, temperature: float) -> None:
    """Run sweeps. Each draws every demand's route anew, and then tries to close circuits.

    `closing` is the share of the paths in use on which it tries.
    """
    # The branches look alike, but each is compiled on its own. The second then loses all the code
    # for ladders and duplex circuits, which would slow the paper's model down by a fifth.
    if tables.rules.tariff.is_stepped:
        _sweep(tables, walker, closing, sweeps, temperature)
    else:
        _sweep(tables, walker, closing, sweeps, temperature)


@merged
def _sweep(tables: Tables, walker: Walker, closing: float, sweeps: int, temperature: float) -> None:
    loads = walker.loads
    for _ in range(sweeps):
        for demand in range(len(walker.choice)):
            now = walker.choice[demand]
            # Slice sampling: a random ceiling lets most routes be dropped at their first full path.
            ceiling = tolerance(loads, temperature) - _shift(tables, walker, demand, now, -1)
            route = _draw(tables, walker, demand, now, ceiling, False, -1)
            walker.choice[demand] = route
            _shift(tables, walker, demand, route, 1)
            if route != now:
                _keep_if_best(tables, walker)
            if tables.rules.tariff.is_stepped and tables.way_back[demand] > demand:
                _move_both_ways(tables, walker, demand, temperature)
        for path in range(len(loads.level)):
            if loads.level[path] and uniform(loads) < closing:
                _close(tables, walker, path, temperature)
        vary_mixes(tables.rules, loads, temperature)
        _keep_if_best(tables, walker)
        adjust_tolls(tables.rules, loads)


@compiled
def shorten(tables: Tables, walker: Walker, km: Floats) -> None:
    """Move demands home, or else to shorter routes, wherever that costs nothing and keeps the limits."""
    totals = walker.loads.totals
    for _ in range(3):
        for demand in range(len(walker.choice)):
            first = np.int64(tables.first_route[demand])
            for other in range(first, np.int64(tables.first_route[demand + 1])):
                now = walker.choice[demand]
                cost = totals[COST]
                if now != tables.home[demand] and (
                    km[other] < km[now] or other == tables.home[demand]
                ):
                    _shift(tables, walker, demand, now, -1)
                    _shift(tables, walker, demand, other, 1)
                    if totals[COST] <= cost and totals[EXCESS] == 0:
                        walker.choice[demand] = other
                    else:
                        _shift(tables, walker, demand, other, -1)
                        _shift(tables, walker, demand, now, 1)
