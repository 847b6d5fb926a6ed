"""What the best prices on listed routes tell a solver of the integer program."""

import numpy as np
from scipy import sparse

from experimentdb.core.arrays import Mask
from networks.core.model.problem import Problem
from networks.core.solvers.cuts import Rows
from networks.core.solvers.lagrangian.routes import ListedRoutes
from networks.core.solvers.lagrangian.volume import Lagrangian

_SLACK = 1e-5
"""Each path's row is loosened by this many circuits, far more than floating point can err."""


def priced_rows(problem: Problem, lagrangian: Lagrangian) -> Rows:
    """Cuts with which the linear relaxation proves the Lagrangian bound.

    There is one for each path, which says that it can earn no more than its knapsack found, and
    there are the side rows that have a price.
    """
    candidates = problem.candidates
    prices = lagrangian.best
    earnings = sparse.csr_array(
        (prices.of_uses[problem.uses.of_leg], (candidates.legs, candidates.leg_route)),
        (len(candidates.ends), candidates.routes),
    )
    circuit_prices = sparse.diags_array(lagrangian.circuit_prices(prices) / lagrangian.unit)
    side = lagrangian.rows.only(prices.of_rows > 0)
    matrix = sparse.block_array(
        [[-earnings / lagrangian.unit, circuit_prices], [None, side.matrix]], format="csr"
    )
    return Rows(matrix, np.append(lagrangian.path_values() / lagrangian.unit - _SLACK, side.least))


def ruled_out(routes: ListedRoutes, lagrangian: Lagrangian, cost: int) -> Mask:
    """The routes that are in no plan of at most this cost.

    A demand that is held to a route pays that route's surcharge, and the bound rises by as much.
    """
    return routes.surcharges(lagrangian.best.of_uses) > cost * lagrangian.unit - lagrangian.value
