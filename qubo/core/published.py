"""The paper's encoding.

Each route has one bit. Each circuit path has a binary counter of its circuits and `a` slack bits,
and each node with a limit on its transceivers has slack bits too.
"""

import numpy as np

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
    # An optimal plan never leaves a whole circuit of a path unused.
    largest_slack[block_slices(program.row_blocks)["capacity"]] = problem.capacity - 1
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
