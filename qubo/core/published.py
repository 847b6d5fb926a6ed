"""The paper's encoding: a bit a route, a counter and `a` slack bits a path, slack at each node."""

import numpy as np

from experimentdb.core.arrays import Bits, Ints
from networks.core.model.problem import Problem
from networks.core.model.program import block_slices
from qubo.core.encoding import Decoded, decoded
from qubo.core.mapping import to_qubo
from qubo.core.penalties import published_thresholds, weight_for


class PublishedEncoding:
    reuse = "They serve every penalty, and all traffic on these nodes with the same limits and accuracy."

    def __init__(self, problem: Problem, penalty: float | None) -> None:
        self.problem = problem
        program = problem.program
        slack = np.where(program.equal, 0, program.rhs)
        slack[block_slices(program.row_blocks)["capacity"]] = problem.capacity - 1
        thresholds = published_thresholds(problem)
        self.thresholds = {kind: thresholds[kind] for kind, size in program.row_blocks if size}
        self.weights = {kind: weight_for(least, penalty) for kind, least in self.thresholds.items()}
        by_row = [self.weights[kind] for kind, size in program.row_blocks for _ in range(size)]
        self.mapping = to_qubo(program, np.array(by_row), slack)
        self.qubo = self.mapping.qubo

    def variables(self, bits: Bits) -> Ints:
        return self.mapping.variables(bits)

    def decode(self, bits: Bits) -> Decoded:
        return decoded(self.problem, self.variables(bits))

    def bits_of(self, choice: Ints) -> Bits:
        taken = np.isin(np.arange(self.problem.candidates.routes), choice)
        return self.mapping.bits(np.concatenate([taken, self.problem.circuits(choice)]))
