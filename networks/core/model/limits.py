"""The limits on circuits, and the cheapest circuits for given loads that keep within them."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from experimentdb.core.arrays import Ints
from networks.core.model.bundles import Bundles

_MOST_NODES = 2_000
"""HiGHS is held to a number of branches and not to a time, so that its answer can be repeated."""


class Limits(NamedTuple):
    """Each is caps.UNLIMITED where the scenario states none."""

    transceivers: Ints
    """Those of each node (the paper's η_v)."""
    max_circuits: int
    """The most parallel circuits on a path (the paper's ω_max)."""


def cheapest_within(limits: Limits, bundles: Bundles, path_units: Ints) -> Ints | None:
    """Return circuits of each kind that carry these loads, or None if HiGHS finds none.

    HiGHS works in floating point, so the caller must check that they keep within the limits.
    """
    from scipy.optimize import LinearConstraint, milp

    ends = bundles.ends[bundles.kind_bundle].ravel()
    at_nodes = sparse.csr_array(
        (np.ones_like(ends), (ends, np.arange(bundles.kinds).repeat(2))),
        (len(limits.transceivers), bundles.kinds),
    )
    found = milp(
        bundles.kind_grains,
        constraints=[
            LinearConstraint(bundles.units_of_paths.astype(float), lb=path_units),
            LinearConstraint(bundles.kinds_of_paths.astype(float), ub=limits.max_circuits),
            LinearConstraint(at_nodes.astype(float), ub=limits.transceivers),
        ],
        integrality=np.ones(bundles.kinds),
        bounds=(0, -(-bundles.needs(path_units)[bundles.kind_bundle] // bundles.kind_units)),
        options={"mip_rel_gap": 0, "node_limit": _MOST_NODES},
    )
    if found.x is None:
        return None
    circuits = np.rint(found.x).astype(np.int64)
    return circuits if (bundles.units_of_paths @ circuits >= path_units).all() else None
