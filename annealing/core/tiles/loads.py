"""The plan as the compiled steps see it, and what moving traffic costs."""

import math
from typing import NamedTuple

from experimentdb.core.arrays import Floats, Ints
from experimentdb.core.compiled import compiled_exactly

_STEER = 0.4
"""A path's last circuit counts 1 − STEER·(1 − √fill), so that nearly emptying it counts for something."""


class Tables(NamedTuple):
    """A problem's arrays, with the names that they have in `Problem` and `Candidates`."""

    first_route: Ints
    first_leg: Ints
    legs: Ints
    route_demand: Ints
    ends: Ints
    sizes: Ints
    capacity: int
    transceivers: Ints
    max_circuits: int
    first_user: Ints
    users: Ints
    """The routes over path p are `users[first_user[p]:first_user[p + 1]]`."""


class WorkingPlan(NamedTuple):
    choice: Ints
    """The route of each demand."""
    load: Ints
    """The traffic on each circuit path."""
    circuit_prices: Floats
    """For each path: 1, plus a toll while it or its ends are short of transceivers or circuits."""


@compiled_exactly
def circuits_for(tables: Tables, load: int) -> int:
    return (load + tables.capacity - 1) // tables.capacity


@compiled_exactly
def in_last_circuit(tables: Tables, load: int) -> int:
    """The traffic that must leave a path to close one of its circuits. The load must be above 0."""
    return (load - 1) % tables.capacity + 1


@compiled_exactly
def added_cost(tables: Tables, plan: WorkingPlan, path: int, traffic: int) -> float:
    """What this much more traffic on the path would add to the cost. It may be negative."""
    load = plan.load[path]
    return plan.circuit_prices[path] * (_smoothed(tables, load + traffic) - _smoothed(tables, load))


@compiled_exactly
def _smoothed(tables: Tables, load: int) -> float:
    if load <= 0:
        return 0.0
    fill = in_last_circuit(tables, load) / tables.capacity
    return circuits_for(tables, load) - _STEER * (1 - math.sqrt(fill))


@compiled_exactly
def add_traffic(tables: Tables, plan: WorkingPlan, route: int, traffic: int) -> float:
    """Change the loads along a route, and return what that adds to the cost."""
    cost = 0.0
    for leg in range(tables.first_leg[route], tables.first_leg[route + 1]):
        cost += added_cost(tables, plan, tables.legs[leg], traffic)
        plan.load[tables.legs[leg]] += traffic
    return cost


@compiled_exactly
def move(tables: Tables, plan: WorkingPlan, route: int) -> float:
    """Put the route's demand on it, and return what that adds to the cost."""
    demand = tables.route_demand[route]
    cost = add_traffic(tables, plan, plan.choice[demand], -tables.sizes[demand])
    plan.choice[demand] = route
    return cost + add_traffic(tables, plan, route, tables.sizes[demand])


@compiled_exactly
def runs_over(tables: Tables, route: int, path: int) -> bool:
    found = False
    for leg in range(tables.first_leg[route], tables.first_leg[route + 1]):
        found |= tables.legs[leg] == path
    return found
