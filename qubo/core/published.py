"""The paper's encoding: a bit a route, a counter and `a` slack bits a path, slack at each node."""

import numpy as np

from experimentdb.core.arrays import Bits, Ints
from networks.core.problem import Problem
from networks.core.program import block_slices
from qubo.core.encoding import Decoded
from qubo.core.mapping import to_qubo


class PublishedEncoding:
    def __init__(self, problem: Problem, penalty: float) -> None:
        self.problem = problem
        program = problem.program
        self._rows = block_slices(program.row_blocks)
        slack = np.where(program.equal, 0, program.rhs)
        slack[self._rows["capacity"]] = problem.capacity - 1
        self.mapping = to_qubo(program, penalty, slack)
        self.qubo = self.mapping.qubo

    def decode(self, bits: Bits) -> Decoded:
        x = self.mapping.variables(bits)
        rows = self.problem.program.broken_rows(x)
        broken = np.zeros(len(bits), np.int64)
        for k, run in enumerate(self._rows.values()):
            broken |= rows[:, run].any(axis=1) << k
        routes = self.problem.candidates.routes
        return Decoded(x[:, :routes] > 0, x[:, routes:].sum(axis=1), broken)

    def bits_of(self, choice: Ints) -> Bits:
        taken = np.isin(np.arange(self.problem.candidates.routes), choice)
        return self.mapping.bits(np.concatenate([taken, self.problem.circuits(choice)]))
