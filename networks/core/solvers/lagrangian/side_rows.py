"""Inequalities on the circuits alone, which the relaxation meets through charges on bundles.

They are the nodes' limits on transceivers, and cut sets: the circuits that leave a set of nodes cost
at least as much as the cheapest that would carry all the traffic that leaves it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from experimentdb.core.arrays import Floats, Ints, Mask
from networks.core.basics.caps import UNLIMITED
from networks.core.model.problem import Problem
from networks.core.solvers.lagrangian.supply import CoarseCosts
from networks.core.solvers.node_sets import tight_node_sets

_VIOLATION = 0.03
"""A cut set is added only if the mean answer breaks it by this share of the cheapest circuit."""
_MOST_NODES = 300
"""A larger network gets cut sets around single nodes only."""


@dataclass(frozen=True)
class SideRows:
    """matrix · (the cost of each bundle, and then the circuits of each) ≥ least."""

    matrix: sparse.csr_array
    least: Ints

    @cached_property
    def transposed(self) -> sparse.csc_array:
        """Kept, because making it takes longer than multiplying by it."""
        return self.matrix.T

    def joined(self, other: "SideRows") -> "SideRows":
        matrix = sparse.vstack([self.matrix, other.matrix], format="csr")
        return SideRows(matrix, np.append(self.least, other.least))

    def only(self, rows: Mask) -> "SideRows":
        return SideRows(self.matrix[rows], self.least[rows])


def transceiver_limits(problem: Problem) -> SideRows:
    starting, ending = _incidence(problem.bundles.ends, len(problem.transceivers))
    no_costs = sparse.csr_array(starting.shape, dtype=np.int64)
    matrix = sparse.hstack([no_costs, -(starting + ending)], format="csr")
    return SideRows(matrix, -problem.transceivers).only(problem.transceivers < UNLIMITED)


def cut_sets_at_nodes(problem: Problem, costs: CoarseCosts) -> SideRows:
    """Those out of each single node, and into it."""
    nodes = len(problem.transceivers)
    bundles, demands = (
        _incidence(ends, nodes) for ends in (problem.bundles.ends, problem.demand_ends)
    )
    out_of_nodes = _cut_sets(problem, costs, bundles, demands)
    if problem.scenario.duplex:
        return out_of_nodes
    return out_of_nodes.joined(_cut_sets(problem, costs, bundles[::-1], demands[::-1]))


def _incidence(ends: Ints, nodes: int) -> list[sparse.csr_array]:
    """Two matrices of nodes by items: where each item starts, and where it ends."""
    items = np.arange(len(ends))
    return [
        sparse.csr_array((np.ones_like(end), (end, items)), (nodes, len(items))) for end in ends.T
    ]


def broken_cut_sets(
    problem: Problem,
    costs: CoarseCosts,
    mean_cost: Floats,
    mean_units: Floats,
    random: np.random.Generator,
) -> SideRows:
    """Cut sets that bundles of this mean cost and capacity do not meet."""
    nodes = len(problem.transceivers)
    inside = np.zeros((0, nodes), bool)
    if nodes <= _MOST_NODES:
        smallest = min(problem.scenario.exact_modes.units)
        inside = tight_node_sets(
            problem, mean_units[problem.bundles.of_path] / smallest, smallest, random
        )

    def crossing(ends: Ints) -> list[sparse.csr_array]:
        starts_inside, ends_inside = inside[:, ends[:, 0]], inside[:, ends[:, 1]]
        both_ways = (starts_inside & ~ends_inside, ends_inside & ~starts_inside)
        return [sparse.csr_array(crosses, dtype=np.int64) for crosses in both_ways]

    rows = _cut_sets(problem, costs, crossing(problem.bundles.ends), crossing(problem.demand_ends))
    met = rows.matrix[:, : len(mean_cost)] @ mean_cost
    return rows.only(met < rows.least - _VIOLATION * min(costs.of_modes))


def _cut_sets(
    problem: Problem,
    costs: CoarseCosts,
    bundles: list[sparse.csr_array],
    demands: list[sparse.csr_array],
) -> SideRows:
    """Each list has two matrices with one row per set of nodes: what leaves it, and what enters it."""
    sizes, capacity = problem.for_bounds
    crossing, entering = bundles
    traffic, traffic_back = (matrix @ (sizes * problem.copies) for matrix in demands)
    if problem.scenario.duplex:
        crossing = crossing + entering
        traffic = np.maximum(traffic, traffic_back)
    no_circuits = sparse.csr_array(crossing.shape, dtype=np.int64)
    matrix = sparse.hstack([crossing, no_circuits], format="csr")
    return SideRows(matrix, costs.least(-(-traffic // capacity)))
