"""What the best prices on listed routes tell a solver of the integer program."""

import numpy as np
from scipy import sparse

from experimentdb.core.arrays import Mask
from networks.core.model.problem import Problem
from networks.core.solvers.cuts import Rows
from networks.core.solvers.lagrangian.routes import ListedRoutes
from networks.core.solvers.lagrangian.volume import Lagrangian

_SLACK = 1e-5
"""Each bundle's row is loosened by this share of the dearest circuit, far more than floating point can err."""


def priced_rows(problem: Problem, lagrangian: Lagrangian) -> Rows:
    """Cuts with which the linear relaxation proves the Lagrangian bound.

    There is one for each bundle, which says that it can earn no more than its knapsack found, and
    there are the side rows that have a price.
    """
    candidates = problem.candidates
    bundles = problem.bundles
    prices = lagrangian.best
    earnings = sparse.csr_array(
        (
            prices.of_uses[problem.uses.of_leg],
            (bundles.of_path[candidates.legs], candidates.leg_route),
        ),
        (len(bundles.lead), candidates.routes),
    )
    circuits = bundles.kinds_of_paths[bundles.lead]
    costs = circuits * np.array(lagrangian.costs.of_modes)[bundles.kind_mode]
    per_cost, per_circuit = (
        sparse.diags_array(each / lagrangian.unit) for each in lagrangian.charges(prices)
    )
    side = lagrangian.rows.only(prices.of_rows > 0)
    matrix = sparse.block_array(
        [
            [-earnings / lagrangian.unit, per_cost @ costs + per_circuit @ circuits],
            [None, side.matrix @ sparse.vstack([costs, circuits])],
        ],
        format="csr",
    )
    least = lagrangian.bundle_values() / lagrangian.unit - _SLACK * max(lagrangian.costs.of_modes)
    return Rows(matrix, np.append(least, side.least))


def ruled_out(routes: ListedRoutes, lagrangian: Lagrangian, grains: int) -> Mask:
    """The routes that are in no plan of at most this many grains.

    A demand that is held to a route pays that route's surcharge, and the bound rises by as much.
    """
    gap = grains // lagrangian.costs.grains_each * lagrangian.unit - lagrangian.value
    return routes.surcharges(lagrangian.best.of_uses) > gap
