"""An encoded problem: its QUBO, and the way from the QUBO's bits back to routes and circuits."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy import sparse

from experimentdb.core.arrays import Bits, Floats, Ints, Mask
from experimentdb.core.errors import count
from networks.core.model.formulation import ROW_KINDS
from networks.core.model.problem import Problem
from networks.core.model.program import block_slices
from qubo.core.penalties import Weights
from qubo.core.qubo import QuboMatrix


class Decoded(NamedTuple):
    """Samples in the problem's terms, one row per sample. Slack bits and energies play no part."""

    selected: Mask
    """For each candidate route, whether the sample takes it (the paper's g)."""
    cost: Ints | Floats
    """That of the circuits that the sample switches on."""
    broken: Ints
    """Bit k is set where a constraint of ROW_KINDS[k] fails; 0 is feasible."""


@dataclass(frozen=True, eq=False)
class Decoder:
    """The integer program's variables as a function of the bits: max(0, matrix·bits + constant).

    The matrix holds integers. It has a row for each candidate route, and may then have a row for
    each circuit path, or with modes for each path and mode.
    Without those, a sample has the circuits that its routes need. The columns
    are the first bits of the QUBO, and any further bits mean nothing.
    """

    matrix: sparse.csr_array
    constant: Ints

    def values(self, bits: Bits) -> Ints:
        """One row of variables per row of bits."""
        bits_read = bits[:, : self.matrix.shape[1]]
        return np.maximum(bits_read @ self.matrix.T + self.constant, 0)


@dataclass(frozen=True, eq=False, kw_only=True)
class Encoding:
    """A problem written in bits. It is plain data, and is stored with the samples that need it."""

    problem: Problem
    qubo: QuboMatrix
    decoder: Decoder
    start: Bits
    """The bits that a reverse anneal starts from by default: every demand on its first route."""
    weights: Weights = field(default_factory=dict)
    """The penalty on each kind of constraint."""
    thresholds: Weights = field(default_factory=dict)
    """A penalty above its threshold is proven to hold its constraints."""

    def variables(self, bits: Bits) -> Ints:
        """Return one row per sample: a 0 or 1 per route (g), then the circuits per path (ω)."""
        values = self.decoder.values(bits)
        includes_circuits = values.shape[1] > self.problem.candidates.routes
        if includes_circuits:
            return values
        loads = values @ self.problem.route_loads
        units = -(-loads // self.problem.capacity)  # The division rounds up.
        return np.hstack([values, self.problem.mixes_for(units)])

    def decode(self, bits: Bits) -> Decoded:
        """Check samples against the whole integer program, whatever the QUBO leaves out of it."""
        problem = self.problem
        variables = self.variables(bits)
        routes, circuits = np.hsplit(variables, [problem.candidates.routes])
        too_many_circuits = (circuits > problem.max_circuits).any(axis=1)
        broken = np.where(too_many_circuits, np.int64(1 << ROW_KINDS.index("capacity")), 0)
        broken_rows = problem.program.broken_rows(variables)
        for k, rows in enumerate(block_slices(problem.program.row_blocks).values()):
            broken |= broken_rows[:, rows].any(axis=1) << k
        return Decoded(routes > 0, problem.costs_of(circuits @ problem.bundles.kind_grains), broken)


def kinds_broken(broken: int) -> list[str]:
    """The kinds of constraint that one value of `Decoded.broken` stands for."""
    return [kind for k, kind in enumerate(ROW_KINDS) if broken >> k & 1]


def broken_constraints(encoding: Encoding, bits: Bits) -> Iterator[tuple[str, str]]:
    """For one sample: the kind of each broken constraint, and what is wrong in words."""
    problem = encoding.problem
    scenario = problem.scenario
    program = problem.program
    [variables] = encoding.variables(bits)
    circuits = variables[problem.candidates.routes :]
    all_excess = program.matrix @ variables - program.rhs
    excess = {kind: all_excess[rows] for kind, rows in block_slices(program.row_blocks).items()}

    for number in np.flatnonzero(excess["demands"]):
        demand = scenario.demands[number]
        routes = count(excess["demands"][number] + 1, "route")
        yield "demands", f"{demand.source} → {demand.target} has {routes}"
    paths = problem.candidates.circuit_paths
    is_overloaded = excess["capacity"][: len(paths)] > 0
    parallel = problem.bundles.parallel(circuits)[problem.bundles.of_path]
    units = problem.bundles.units_of_paths @ circuits
    for path in np.flatnonzero(is_overloaded | (parallel > problem.max_circuits)):
        names = [scenario.nodes[node].name for node in paths[path]]
        load = units[path] + excess["capacity"][path] / problem.capacity
        if not is_overloaded[path]:
            fault = f"may run {problem.max_circuits}"
        elif scenario.modes:
            fault = f"carries {load * scenario.circuit_gbps:g} Gbit/s"
        else:
            fault = f"carries a load of {load:g}"
        yield "capacity", f"{' → '.join(names)} runs {count(parallel[path], 'circuit')} and {fault}"
    for node, used in zip(scenario.nodes, problem.transceivers_used(circuits), strict=True):
        if node.transceivers is not None and used > node.transceivers:
            fault = f"{node.name} needs {used} transceivers and has {node.transceivers}"
            yield "transceivers", fault
