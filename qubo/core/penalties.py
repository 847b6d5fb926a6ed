"""Weights under which the ground state is provably feasible and optimal.

Any sample can be mended row by row, if limits are ignored: drop surplus routes, give a demand
without one its cheapest, and add the circuits that overloads lack. A weight above what its step of
mending can cost makes every broken sample dearer than a whole one. Where limits may bind, the
mended sample need not fit them, so each weight must also cover the gap between the cost of a plan
that fits and a bound on the plans that ignore them.
"""

from collections.abc import Iterable

import numpy as np

from experimentdb.core.arrays import Ints
from networks.core.model.problem import ROW_KINDS, Problem
from networks.core.solvers.bounds import counting_bound

Weights = dict[str, float]
"""By kind of row. A capacity row's residual is in circuits."""

MARGIN = 0.25
"""In circuits. Anything above 0 is enough. This one leaves a gap that a sampler can feel."""


def alone_costs(problem: Problem) -> Ints:
    """The circuits of each route, if it shares none."""
    candidates = problem.candidates
    return np.diff(candidates.first_leg) * -(
        -problem.sizes[candidates.route_demand] // problem.capacity
    )


def limit_gap(problem: Problem) -> int:
    """At least what the limits add to the optimum."""
    if problem.fits(problem.most_circuits):
        return 0
    alone, first = alone_costs(problem), problem.candidates.first_route
    cheapest = np.lexsort((alone, problem.candidates.route_demand))[first[:-1]]
    known = [int(c.sum()) for c in map(problem.circuits, (first[:-1], cheapest)) if problem.fits(c)]
    any_plan = (
        np.maximum.reduceat(alone, first[:-1]).sum(),
        problem.most_circuits.sum(),
        problem.transceivers.sum() // 2,
    )
    return max(int(min(*known, *any_plan)) - counting_bound(problem), 0)


def published_thresholds(problem: Problem) -> Weights:
    """Weights above these are sufficient for the published encoding."""
    gap = limit_gap(problem)
    route = int(
        np.minimum.reduceat(alone_costs(problem), problem.candidates.first_route[:-1]).max()
    )
    return dict(
        zip(ROW_KINDS, map(float, (route + gap, (1 + gap) * problem.capacity**2, gap)), strict=True)
    )


def weight_for(threshold: float, penalty: float | None) -> float:
    """The penalty, or for None the least that is proven, with a margin."""
    return threshold + MARGIN if penalty is None else penalty


def unproven(weights: Weights, thresholds: Weights) -> Iterable[str]:
    """A warning for each weight that may be too small."""
    return [
        f"the penalty {weights[kind]:g} is not proven to hold the {kind} rows, "
        f"which takes more than {least:g}; the lowest energy may be infeasible"
        for kind, least in thresholds.items()
        if weights[kind] <= least
    ]
