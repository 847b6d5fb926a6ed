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
    """Return the grains for which each route's demand can be added to any plan, in a single mode."""
    candidates = problem.candidates
    modes = problem.scenario.exact_modes
    units = -(-problem.sizes // problem.capacity)  # The division rounds up.
    by_mode = -(-units[:, None] // np.array(modes.units)) * modes.grains
    in_reach = problem.bundles.modes_in_reach[problem.bundles.of_path[candidates.legs]]
    per_leg = np.minimum.accumulate(by_mode, axis=1)[candidates.leg_demand, in_reach - 1]
    return np.add.reduceat(per_leg, candidates.first_leg[:-1])


def limit_gap(problem: Problem) -> int:
    """Return an upper bound on the grains that the limits add to the optimum."""
    if problem.fits(problem.most_circuits):
        return 0
    return max(_upper_bound_within_limits(problem) - counting_bound(problem), 0)


def _upper_bound_within_limits(problem: Problem) -> int:
    """Return a cost that the best plan within the limits does not exceed, if there is such a plan."""
    costs = _unshared_costs(problem)
    first_routes = problem.candidates.first_route[:-1]

    # No plan within the limits costs more than any of these.
    grains = problem.scenario.exact_modes.grains
    bounds = [
        problem.grains(problem.most_circuits),
        int(problem.transceivers.sum()) // 2 * max(grains),
    ]
    if len(grains) == 1:  # Otherwise the limits may force dearer modes on a route.
        bounds.append(np.maximum.reduceat(costs, first_routes).sum())

    # Two simple plans give better bounds, if they keep within the limits.
    by_demand_then_cost = np.lexsort((costs, problem.candidates.route_demand))
    cheapest_routes = by_demand_then_cost[first_routes]
    for choice in (first_routes, cheapest_routes):
        circuits = problem.circuits(choice)
        if problem.fits(circuits):
            bounds.append(problem.grains(circuits))
    return int(min(bounds))


def published_thresholds(problem: Problem) -> Weights:
    """Return the thresholds above which the published encoding's weights are proven to suffice."""
    gap = limit_gap(problem)
    first_routes = problem.candidates.first_route[:-1]
    cheapest_per_demand = np.minimum.reduceat(_unshared_costs(problem), first_routes)
    bundles = problem.bundles
    one_more_circuit = int(np.minimum.reduceat(bundles.kind_grains, bundles.first_kind[:-1]).max())
    in_grains = {
        "demands": int(cheapest_per_demand.max()) + gap,
        # The smallest overload is 1/capacity of a unit, and the penalty squares it.
        "capacity": (one_more_circuit + gap) * problem.capacity**2,
        "transceivers": gap,
    }
    return {
        kind: float(grains * problem.scenario.exact_modes.grain)
        for kind, grains in in_grains.items()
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
