"""The paper's encoding.

Each route has one bit. Each circuit path has a binary counter of its circuits and `a` slack bits,
and each node with a limit on its transceivers has slack bits too. With modes there is a counter for each
mode in reach, and the slack grows to match.
"""

import numpy as np

from experimentdb.core.arrays import Ints
from networks.core.model.problem import Problem
from networks.core.model.program import block_slices
from qubo.core.encoding import Decoder, Encoding
from qubo.core.mapping import to_qubo
from qubo.core.penalties import published_thresholds, weight_for


def published_encoding(problem: Problem, penalty: float | None) -> Encoding:
    """Write a problem in bits as the paper's Section III-D does.

    Args:
        problem: The scenario with its candidate routes and rounded demands.
        penalty: The weight of every constraint (the paper's p). With None each kind of constraint
            gets a weight that is proven to hold it.

    Returns:
        The QUBO and its decoder.
    """
    program = problem.program
    largest_slack = np.where(program.equal, 0, program.rhs)
    first_path_row = block_slices(program.row_blocks)["capacity"].start
    room = _most_room(problem)
    largest_slack[first_path_row : first_path_row + len(room)] = room
    of_all_kinds = published_thresholds(problem)
    thresholds = {kind: of_all_kinds[kind] for kind, rows in program.row_blocks if rows}
    weights = {kind: weight_for(least, penalty) for kind, least in thresholds.items()}
    weight_by_row = [weights[kind] for kind, rows in program.row_blocks for _ in range(rows)]
    mapping = to_qubo(program, np.array(weight_by_row), largest_slack)
    first_routes = problem.candidates.first_route[:-1]
    return Encoding(
        problem=problem,
        qubo=mapping.qubo,
        decoder=Decoder(mapping.variable_code, program.lower),
        start=mapping.bits(problem.variables(first_routes)),
        weights=weights,
        thresholds=thresholds,
    )


def _most_room(problem: Problem) -> Ints:
    """For each circuit path, the most steps that an optimal plan leaves unused.

    It never leaves a whole circuit unused, unless the opposite direction needs that circuit.
    """
    bundles = problem.bundles
    largest_circuit = np.maximum.reduceat(bundles.kind_units, bundles.first_kind[:-1])[
        bundles.of_path
    ]
    has_opposite = bundles.opposite != np.arange(len(bundles.opposite))
    opposite_load = (problem.users @ problem.sizes)[bundles.opposite] * has_opposite
    return largest_circuit * problem.capacity - 1 + opposite_load
