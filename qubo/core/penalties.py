"""Penalty weights under which a QUBO's lowest energy is provably a feasible, optimal plan.

A row is one constraint of the integer program. If the limits are ignored, any sample can be mended
row by row: drop surplus routes, give a demand without a route its cheapest one, and add circuits
to overloaded paths. If each row's weight exceeds the cost of mending that row, every infeasible
sample has a higher energy than some feasible one.

The mended sample may break the limits on transceivers and parallel circuits. Where that can happen,
each weight must also cover what the limits add to the optimum, which `limit_gap` bounds.
"""

import numpy as np

from experimentdb.core.arrays import Ints
from networks.core.model.problem import Problem
from networks.core.solvers.bounds import counting_bound

Weights = dict[str, float]
"""A weight for each kind of row. The violation of a capacity row is measured in circuits."""

MARGIN = 0.25
"""What an automatic weight adds to its threshold, in circuits.

Anything above 0 is enough for the proof. This much is an energy gap that a sampler can resolve.
"""


def _unshared_costs(problem: Problem) -> Ints:
    """Return the circuits that each route needs if it shares none with another demand."""
    candidates = problem.candidates
    legs = np.diff(candidates.first_leg)
    sizes = problem.sizes[candidates.route_demand]
    circuits_per_leg = -(-sizes // problem.capacity)  # The division rounds up.
    return legs * circuits_per_leg


def limit_gap(problem: Problem) -> int:
    """Return an upper bound on the circuits that the limits add to the optimum."""
    if problem.fits(problem.most_circuits):
        return 0
    return max(_upper_bound_within_limits(problem) - counting_bound(problem), 0)


def _upper_bound_within_limits(problem: Problem) -> int:
    """Return a cost that the best plan within the limits does not exceed, if there is such a plan."""
    costs = _unshared_costs(problem)
    first_routes = problem.candidates.first_route[:-1]

    # No plan within the limits costs more than any of these.
    dearest_routes = np.maximum.reduceat(costs, first_routes).sum()
    every_path_full = problem.most_circuits.sum()
    every_transceiver_used = problem.transceivers.sum() // 2
    bounds = [dearest_routes, every_path_full, every_transceiver_used]

    # Two simple plans give better bounds, if they keep within the limits.
    by_demand_then_cost = np.lexsort((costs, problem.candidates.route_demand))
    cheapest_routes = by_demand_then_cost[first_routes]
    for choice in (first_routes, cheapest_routes):
        circuits = problem.circuits(choice)
        if problem.fits(circuits):
            bounds.append(circuits.sum())
    return int(min(bounds))


def published_thresholds(problem: Problem) -> Weights:
    """Return the thresholds above which the published encoding's weights are proven to suffice."""
    gap = limit_gap(problem)
    first_routes = problem.candidates.first_route[:-1]
    cheapest_per_demand = np.minimum.reduceat(_unshared_costs(problem), first_routes)
    return {
        "demands": float(int(cheapest_per_demand.max()) + gap),
        # The smallest overload is 1/capacity of a circuit, and the penalty squares it.
        "capacity": float((1 + gap) * problem.capacity**2),
        "transceivers": float(gap),
    }


def weight_for(threshold: float, penalty: float | None) -> float:
    """Return the user's penalty. If there is none, return a weight just above the threshold."""
    return threshold + MARGIN if penalty is None else penalty


def unproven(weights: Weights, thresholds: Weights) -> list[str]:
    """Return a warning for each weight that is not above its threshold."""
    return [
        f"the penalty {weights[kind]:g} is not proven to hold the {kind} rows, "
        f"which takes more than {threshold:g}; the lowest energy may be infeasible"
        for kind, threshold in thresholds.items()
        if weights[kind] <= threshold
    ]
