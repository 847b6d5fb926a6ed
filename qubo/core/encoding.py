"""What every way of writing the allocation problem as a QUBO provides."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np

from experimentdb.core.arrays import Bits, Ints, Mask
from experimentdb.core.errors import count
from networks.core.model.problem import ROW_KINDS, Problem
from networks.core.model.program import block_slices
from qubo.core.penalties import Weights
from qubo.core.qubo import QuboMatrix


class Decoded(NamedTuple):
    """Samples in the problem's terms, one row each. Slack bits and energies play no part."""

    selected: Mask
    """g: the routes that a sample takes."""
    cost: Ints
    broken: Ints
    """Bit k is set where a constraint of ROW_KINDS[k] fails; 0 is feasible."""


class Encoding(Protocol):
    weights: Weights
    thresholds: Weights
    """Weights above these are proven to hold their rows."""
    reuse: str
    """When its embeddings serve another QUBO."""

    @property
    def problem(self) -> Problem: ...

    @property
    def qubo(self) -> QuboMatrix: ...

    def variables(self, bits: Bits) -> Ints:
        """x = (g, ω) of the problem's integer program, one row a sample."""

    def decode(self, bits: Bits) -> Decoded: ...

    def bits_of(self, choice: Ints) -> Bits:
        """One row of bits that takes these routes, as far as the encoding has them."""


def decoded(problem: Problem, x: Ints) -> Decoded:
    """Checked against the whole integer program, whatever the encoding left out of its QUBO."""
    program, routes = problem.program, problem.candidates.routes
    rows = program.broken_rows(x)
    broken: Any = (x[:, routes:] > problem.max_circuits).any(axis=1).astype(
        np.int64
    ) << ROW_KINDS.index("capacity")
    for k, run in enumerate(block_slices(program.row_blocks).values()):
        broken |= rows[:, run].any(axis=1) << k
    return Decoded(x[:, :routes] > 0, x[:, routes:].sum(axis=1), broken)


def kinds_broken(broken: int) -> list[str]:
    """The kinds of constraint that one value of `Decoded.broken` stands for."""
    return [kind for k, kind in enumerate(ROW_KINDS) if broken >> k & 1]


def broken_constraints(encoding: Encoding, bits: Bits) -> Iterator[tuple[str, str]]:
    """For one sample: the kind of each broken row, and what is wrong in words."""
    problem, [x] = encoding.problem, encoding.variables(bits)
    scenario, program, circuits = problem.scenario, problem.program, x[problem.candidates.routes :]
    excess = {
        kind: (program.matrix @ x - program.rhs)[run]
        for kind, run in block_slices(program.row_blocks).items()
    }
    for d in np.flatnonzero(excess["demands"]):
        source, target, _ = scenario.demands[d]
        yield "demands", f"{source} → {target} has {count(excess['demands'][d] + 1, 'route')}"
    for c in np.flatnonzero((excess["capacity"] > 0) | (circuits > problem.max_circuits)):
        path = " → ".join(scenario.nodes[node].name for node in problem.candidates.circuit_paths[c])
        load = circuits[c] + excess["capacity"][c] / problem.capacity
        fault = (
            f"carries a load of {load:g}"
            if excess["capacity"][c] > 0
            else f"may run {problem.max_circuits}"
        )
        yield "capacity", f"{path} runs {count(circuits[c], 'circuit')} and {fault}"
    for node, used in zip(scenario.nodes, problem.transceivers_used(circuits), strict=True):
        if node.transceivers is not None and used > node.transceivers:
            yield (
                "transceivers",
                f"{node.name} needs {used} transceivers and has {node.transceivers}",
            )
