"""Each tile as a QUBO.

The diagonal holds what each move alone would add to the cost, and the rest what a pair adds to those.
Three or more moves on one path interact in ways that this cannot hold, so samples are judged again.
"""

import numpy as np
from scipy import sparse

from annealing.core.methods.tiles.loads import Tables, WorkingPlan, move
from annealing.core.methods.tiles.proposals import NO_MOVE
from experimentdb.core.arrays import Floats, Ints
from experimentdb.core.compiled import compiled_exactly
from networks.core.model.program import Block
from qubo.core.qubo import QuboMatrix


def tile_matrices(tables: Tables, plan: WorkingPlan, routes: Ints) -> Floats:
    """Return one upper triangle per tile."""
    tiles, bits = routes.shape
    matrices = np.zeros((tiles, bits, bits))
    _fill_matrices(tables, plan, routes, matrices)
    return matrices


@compiled_exactly
def _fill_matrices(tables: Tables, plan: WorkingPlan, routes: Ints, matrices: Floats) -> None:
    for tile in range(len(routes)):
        for second, route in enumerate(routes[tile]):
            if route == NO_MOVE:
                break
            present = plan.choice[tables.route_demand[route]]
            matrices[tile, second, second] = move(tables, plan, route)
            for first in range(second):
                other_present = plan.choice[tables.route_demand[routes[tile, first]]]
                together = move(tables, plan, routes[tile, first]) - matrices[tile, first, first]
                move(tables, plan, other_present)
                matrices[tile, first, second] = together if abs(together) > 1e-9 else 0
            move(tables, plan, present)


def side_by_side(matrices: Floats) -> QuboMatrix:
    """Return the tiles as one QUBO. Zero couplings stay stored, so that its structure never changes."""
    tiles, bits, _ = matrices.shape
    rows, columns = np.triu_indices(bits)
    first_bits = bits * np.arange(tiles)[:, None]
    places = ((first_bits + rows).ravel(), (first_bits + columns).ravel())
    triangular = sparse.csr_array((matrices[:, rows, columns].ravel(), places), (tiles * bits,) * 2)
    return QuboMatrix(triangular, 0.0, (Block("moves", tiles * bits),))
