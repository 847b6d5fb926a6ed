"""The plan as the compiled steps see it, and what moving traffic costs."""

from typing import NamedTuple

from experimentdb.core.arrays import Floats, Ints
from experimentdb.core.compiled import compiled_exactly
from networks.core.model.tariff import Tariff, discount_share, rise_of, step_of

_STEER = 0.4
"""A path's last step counts 1 − STEER·(1 − √fill) of its price, so that nearly emptying it counts for something."""


class Tables(NamedTuple):
    """A problem's arrays, with the names that they have in `Problem` and `Candidates`."""

    tariff: Tariff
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
def step_at(tables: Tables, plan: WorkingPlan, path: int, load: int) -> int:
    """The step of the tariff that a path's bundle would need if the path had this load."""
    opposite = tables.tariff.opposite[path]
    busier = load if opposite == path else max(load, plan.load[opposite])
    return step_of(tables.tariff, path, (busier + tables.capacity - 1) // tables.capacity)


@compiled_exactly
def in_last_step(tables: Tables, plan: WorkingPlan, path: int, load: int) -> int:
    """The traffic that must leave a path of this load for its bundle, which is in use, to fall a step."""
    below = tables.tariff.capacity[step_at(tables, plan, path, load) - 1]
    return max(load - below * tables.capacity, 0)


@compiled_exactly
def room_at(tables: Tables, plan: WorkingPlan, path: int, load: int) -> int:
    """The traffic that a path of this load can take without climbing a step."""
    return tables.tariff.capacity[step_at(tables, plan, path, load)] * tables.capacity - load


@compiled_exactly
def added_cost(tables: Tables, plan: WorkingPlan, path: int, traffic: int) -> float:
    """What this much more traffic on the path would add to the cost. It may be negative."""
    load = plan.load[path]
    added = _smoothed(tables, plan, path, load + traffic) - _smoothed(tables, plan, path, load)
    return plan.circuit_prices[path] * added


@compiled_exactly
def _smoothed(tables: Tables, plan: WorkingPlan, path: int, load: int) -> float:
    tariff = tables.tariff
    step = step_at(tables, plan, path, load)
    if step == tariff.first_step[path]:
        return 0.0
    load_back = plan.load[tariff.opposite[path]]
    share = discount_share(tariff, path, step, load, load_back, tables.capacity)
    return (tariff.grains[step, 0] - _STEER * share * rise_of(tariff, step, 0)) * tariff.per_grain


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
