"""A problem as an integer program: the paper's equations (2) to (5), over x = (g, ω)."""

import numpy as np
from scipy import sparse

from experimentdb.core.arrays import Floats, Ints
from networks.core.basics.caps import UNLIMITED
from networks.core.candidates.routes import Candidates
from networks.core.model.bundles import Bundles
from networks.core.model.limits import Limits
from networks.core.model.program import Block, IntegerProgram

ROW_KINDS = ("demands", "capacity", "transceivers")
"""The paper's constraints (2), (3) and (4)."""


def integer_program(
    candidates: Candidates,
    bundles: Bundles,
    limits: Limits,
    most_circuits: Ints,
    leg_sizes: Ints,
    capacity: int,
    kind_costs: Floats | Ints,
) -> IntegerProgram:
    """`leg_sizes` are in steps, of which a unit has `capacity`. A node without a limit has no row.

    The capacity rows are one per circuit path, and then one per bundle of several kinds, which
    keeps their sum within ω_max. Without that limit, `most_circuits` bounds each kind.
    """
    demands = len(candidates.first_route) - 1
    routes = candidates.routes
    paths = len(candidates.circuit_paths)
    limited = np.flatnonzero(limits.transceivers < UNLIMITED)
    has_limit = limits.max_circuits < UNLIMITED
    mixed = bundles.lead[(bundles.modes_in_reach > 1) & has_limit]

    def entries(values: Ints, row: Ints, column: Ints, *shape: int) -> sparse.csr_array:
        return sparse.csr_array((values, (row, column)), shape=shape, dtype=np.int64)

    route_demand = candidates.route_demand
    ends = bundles.ends[bundles.kind_bundle].ravel()
    kinds = np.arange(bundles.kinds)
    one_route = entries(
        np.ones_like(route_demand), route_demand, np.arange(routes), demands, routes
    )
    traffic = entries(leg_sizes, candidates.legs, candidates.leg_route, paths, routes)
    circuit_ends = entries(
        np.ones_like(ends), ends, kinds.repeat(2), len(limits.transceivers), len(kinds)
    )
    matrix = sparse.block_array(
        [
            [one_route, None],  # (2) Each demand takes one route.
            [traffic, -capacity * bundles.units_of_paths],  # (3) Circuits carry a path's traffic.
            [None, bundles.kinds_of_paths[mixed]],
            [None, circuit_ends[limited]],  # (4) Each end of a circuit takes a transceiver.
        ],
        format="csr",
    )
    matrix.eliminate_zeros()
    most = np.full(len(kinds), limits.max_circuits) if has_limit else most_circuits
    runs = [demands, paths, len(mixed), len(limited)]
    rhs = np.repeat([1, 0, limits.max_circuits], runs[:-1])
    return IntegerProgram(
        cost=np.concatenate([np.zeros(routes), kind_costs]),
        lower=np.zeros(routes + len(kinds), np.int64),
        upper=np.concatenate([np.ones(routes, np.int64), most]),
        matrix=matrix,
        rhs=np.concatenate([rhs, limits.transceivers[limited]]),
        equal=np.repeat([True, False, False, False], runs),
        unit=np.repeat([1.0, 1 / capacity, 1.0, 1.0], runs),
        row_blocks=tuple(map(Block, ROW_KINDS, [demands, paths + len(mixed), len(limited)])),
        variable_blocks=(Block("routes", routes), Block("circuits", len(kinds))),
    )
