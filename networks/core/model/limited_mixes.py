"""The cheapest circuits for given loads, where the cheapest mixes would take too many transceivers."""

from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from experimentdb.core.arrays import Ints

if TYPE_CHECKING:
    from networks.core.model.problem import Problem

_MOST_NODES = 2_000
"""HiGHS is held to a number of branches and not to a time, so that its answer can be repeated."""


def cheapest_within_limits(problem: "Problem", path_units: Ints, fitting: Ints) -> Ints:
    """Return the circuits of each kind. `fitting` carries the loads within the limits, perhaps dearly."""
    from scipy.optimize import LinearConstraint, milp

    bundles = problem.bundles
    ends = bundles.ends[bundles.kind_bundle].ravel()
    at_nodes = sparse.csr_array(
        (np.ones_like(ends), (ends, np.arange(bundles.kinds).repeat(2))),
        (len(problem.transceivers), bundles.kinds),
    )
    found = milp(
        bundles.kind_grains,
        constraints=[
            LinearConstraint(bundles.units_of_paths.astype(float), lb=path_units),
            LinearConstraint(bundles.kinds_of_paths.astype(float), ub=problem.max_circuits),
            LinearConstraint(at_nodes.astype(float), ub=problem.transceivers),
        ],
        integrality=np.ones(bundles.kinds),
        bounds=(0, -(-bundles.needs(path_units)[bundles.kind_bundle] // bundles.kind_units)),
        options={"mip_rel_gap": 0, "node_limit": _MOST_NODES},
    )
    if found.x is None:
        return fitting
    circuits = np.rint(found.x).astype(np.int64)
    carries = (bundles.units_of_paths @ circuits >= path_units).all() and problem.fits(circuits)
    return circuits if carries and problem.grains(circuits) < problem.grains(fitting) else fitting
