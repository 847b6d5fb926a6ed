"""Choosing the moves of each tile.

A tile grows from a path whose last circuit is nearly empty. It offers to move demands off that path.
Where such a move would open a circuit elsewhere, the tile goes on there in two ways: it offers to move
other demands off, which would make room, and to move others on, which would share the new circuit.
"""

from typing import NamedTuple

import numpy as np

from annealing.core.methods.tiles.loads import (
    Tables,
    WorkingPlan,
    add_traffic,
    added_cost,
    in_last_step,
    room_at,
    runs_over,
)
from experimentdb.core.arrays import Floats, Ints, Mask
from experimentdb.core.compiled import compiled_exactly, compiled_with_arrays

NO_MOVE = -1
"""In place of a route, where a tile has more bits than moves could be found."""

_OPENS_A_CIRCUIT = 0.3
"""A leg that adds more than this to the cost has opened a circuit."""
_SHARE_OF_OPENING = 0.7
"""Only this share of such a leg counts against a move, since other moves may share or spare it."""
_NOISE = 0.1
"""In circuits: the size of the random term by which tiles come to offer different moves."""
_MOST_ERRANDS = 256


class _Errands(NamedTuple):
    """A queue of paths for which the tile still has to find moves."""

    paths: Ints
    traffic: Ints
    """How much should leave the path; if negative, how much should join it."""


def propose(
    tables: Tables, plan: WorkingPlan, tiles: int, bits: int, random: np.random.Generator
) -> Ints:
    """Return the route that each bit offers, one row per tile. A tile moves no demand twice."""
    used_paths = np.flatnonzero(plan.load)
    routes = np.full((tiles, bits), NO_MOVE)
    if len(used_paths):
        fill = _fills(tables, plan, used_paths)
        appeal = (1.05 - fill) ** 3 * plan.circuit_prices[used_paths] ** 4
        seeds = random.choice(used_paths, (tiles, 2 * bits), p=appeal / appeal.sum())
        prices = np.empty(len(tables.route_demand))
        _price_moves(tables, plan, prices)
        _fill_tiles(tables, plan, prices, seeds, routes, random)
    return routes


@compiled_with_arrays
def _fills(tables: Tables, plan: WorkingPlan, paths: Ints) -> Floats:
    """How full the last step of each path's bundle is, in its busier direction."""
    fills = np.empty(len(paths))
    for k, path in enumerate(paths):
        load = max(plan.load[path], plan.load[tables.tariff.opposite[path]])
        filled = in_last_step(tables, plan, path, load)
        fills[k] = filled / (filled + room_at(tables, plan, path, load))
    return fills


@compiled_exactly
def _price_moves(tables: Tables, plan: WorkingPlan, prices: Floats) -> None:
    """Work out what moving to each route would add to the cost, if nothing else moved."""
    for demand in range(len(plan.choice)):
        size = tables.sizes[demand]
        present = plan.choice[demand]
        saved = -add_traffic(tables, plan, present, -size)
        for route in range(tables.first_route[demand], tables.first_route[demand + 1]):
            prices[route] = -saved
            for leg in range(tables.first_leg[route], tables.first_leg[route + 1]):
                path = tables.legs[leg]
                added = added_cost(tables, plan, path, size)
                opens = added > _OPENS_A_CIRCUIT and not runs_over(tables, present, path)
                prices[route] += added * _SHARE_OF_OPENING if opens else added
        add_traffic(tables, plan, present, size)


@compiled_with_arrays
def _fill_tiles(
    tables: Tables,
    plan: WorkingPlan,
    prices: Floats,
    seeds: Ints,
    routes: Ints,
    random: np.random.Generator,
) -> None:
    """Grow each tile from the first of its seeds, and from the next whenever its errands run out."""
    errands = _Errands(np.empty(_MOST_ERRANDS, np.int64), np.empty(_MOST_ERRANDS, np.int64))
    for tile in range(len(routes)):
        is_offered = np.zeros(len(plan.choice), np.bool_)
        filled = 0
        for seed in seeds[tile]:
            opposite = tables.tariff.opposite[seed]
            done = 0
            queued = (
                1 if opposite == seed else 2
            )  # A duplex circuit closes only if both ways empty.
            for k, path in enumerate((seed, opposite)):
                errands.paths[k] = path
                errands.traffic[k] = in_last_step(tables, plan, path, plan.load[path])
            while done < queued and filled < routes.shape[1]:
                path = errands.paths[done]
                joins = errands.traffic[done] < 0
                missing = abs(errands.traffic[done])
                done += 1
                while missing > 0 and filled < routes.shape[1]:
                    route = _cheapest_move(tables, plan, prices, is_offered, path, joins, random)
                    if route == NO_MOVE:
                        break
                    routes[tile, filled] = route
                    filled += 1
                    is_offered[tables.route_demand[route]] = True
                    missing -= tables.sizes[tables.route_demand[route]]
                    queued = _queue_errands(tables, plan, route, path, errands, queued)


@compiled_with_arrays
def _cheapest_move(
    tables: Tables,
    plan: WorkingPlan,
    prices: Floats,
    is_offered: Mask,
    path: int,
    joins: bool,
    random: np.random.Generator,
) -> int:
    """Return a cheap route that takes a demand onto the path, or else off it."""
    best = NO_MOVE
    lowest = np.inf
    for user in tables.users[tables.first_user[path] : tables.first_user[path + 1]]:
        demand = tables.route_demand[user]
        if is_offered[demand]:
            continue
        if joins and not runs_over(tables, plan.choice[demand], path):
            first, end = user, user + 1
        elif not joins and plan.choice[demand] == user:
            first, end = tables.first_route[demand], tables.first_route[demand + 1]
        else:
            continue
        for route in range(first, end):
            if joins or not runs_over(tables, route, path):
                price = prices[route] + _NOISE * np.log(-np.log(1 - random.random()))
                if price < lowest:
                    best = route
                    lowest = price
    return best


@compiled_exactly
def _queue_errands(
    tables: Tables, plan: WorkingPlan, route: int, origin: int, errands: _Errands, queued: int
) -> int:
    """Add the errands for the paths where this move opens a circuit. Return the queue's new length."""
    demand = tables.route_demand[route]
    for leg in range(tables.first_leg[route], tables.first_leg[route + 1]):
        path = tables.legs[leg]
        overflow = tables.sizes[demand] - room_at(tables, plan, path, plan.load[path])
        is_new = path != origin and not runs_over(tables, plan.choice[demand], path)
        if overflow > 0 and is_new and queued + 2 <= _MOST_ERRANDS:
            if plan.load[path] > 0:
                errands.paths[queued] = path
                errands.traffic[queued] = overflow
                queued += 1
            room_in_new_circuit = room_at(
                tables, plan, path, plan.load[path] + tables.sizes[demand]
            )
            errands.paths[queued] = path
            errands.traffic[queued] = -max(room_in_new_circuit // 2, 1)
            queued += 1
    return queued
