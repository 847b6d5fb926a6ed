"""Rows that tell an exact solver of the overloads that it cannot see.

HiGHS and CPLEX work on demands that are rounded down, and within a tolerance. So their bounds hold
for the exact demands, but their plans can have a circuit too few. Each such plan is then forbidden
by a row that every true plan meets, and the solver runs again.
"""

from typing import NamedTuple

import numpy as np

from experimentdb.core.arrays import Floats, Ints
from networks.core.problem import Problem


class Row(NamedTuple):
    """The sum of values times the variables of these columns is at most `most`."""

    columns: Ints
    values: Floats
    most: float


def overload_rows(problem: Problem, choice: Ints, claimed: Ints) -> list[Row]:
    """One row for each path on which these routes need more than the `claimed` circuits."""
    needed = problem.circuits(choice)
    return [
        _row(problem, choice, path, int(needed[path]))
        for path in np.flatnonzero(needed > claimed).tolist()
    ]


def _row(problem: Problem, choice: Ints, path: int, needed: int) -> Row:
    """While the demands that overload this path all stay on it, it runs `needed` circuits."""
    candidates = problem.candidates
    routes_through = candidates.leg_route[candidates.legs == path]
    on_path = candidates.route_demand[np.intersect1d(routes_through, choice)]
    culprits = _fewest_that_need(problem, on_path.tolist(), needed)
    their_routes = routes_through[np.isin(candidates.route_demand[routes_through], culprits)]
    return Row(
        columns=np.append(their_routes, candidates.routes + path),
        values=np.append(np.full(len(their_routes), needed), -1.0),
        most=needed * (len(culprits) - 1),
    )


def _fewest_that_need(problem: Problem, demands: list[int], circuits: int) -> list[int]:
    """The largest of the demands, as far as they need these circuits. Fewer make a stronger row."""
    sizes, rate = problem.exact_traffic
    chosen, load = [], 0
    for demand in sorted(demands, key=sizes.__getitem__, reverse=True):
        if load <= (circuits - 1) * rate:
            chosen.append(demand)
            load += sizes[demand]
    return chosen
