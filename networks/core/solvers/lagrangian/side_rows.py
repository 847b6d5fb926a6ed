"""Inequalities on the circuits alone, which the relaxation meets through prices on circuits.

They are the nodes' limits on transceivers, and cut sets: the circuits that leave a set of nodes
must carry all the traffic that leaves it.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from experimentdb.core.arrays import Floats, Ints, Mask
from networks.core.model.problem import UNLIMITED, Problem
from networks.core.solvers.node_sets import tight_node_sets

_VIOLATION = 0.03
"""A cut set is added only if the mean answer of the paths breaks it by this many circuits."""
_MOST_NODES = 300
"""A larger network gets cut sets around single nodes only."""


class SideRows(NamedTuple):
    """matrix · (the circuits on each path) ≥ least."""

    matrix: sparse.csr_array
    least: Ints

    def joined(self, other: "SideRows") -> "SideRows":
        matrix = sparse.vstack([self.matrix, other.matrix], format="csr")
        return SideRows(matrix, np.append(self.least, other.least))

    def only(self, rows: Mask) -> "SideRows":
        return SideRows(self.matrix[rows], self.least[rows])


def rows_at_nodes(problem: Problem) -> SideRows:
    """The cut sets into and out of each single node, and the limits on transceivers."""
    sizes, capacity = problem.for_bounds
    nodes = len(problem.transceivers)
    starting, ending = (_incidence(ends, nodes) for ends in problem.candidates.ends.T)
    sent, received = (_incidence(ends, nodes) @ sizes for ends in problem.demand_ends.T)
    limited = problem.transceivers < UNLIMITED
    limits = SideRows(-(starting + ending), -problem.transceivers).only(limited)
    out_of_nodes = SideRows(starting, -(-sent // capacity))
    into_nodes = SideRows(ending, -(-received // capacity))
    return limits.joined(out_of_nodes).joined(into_nodes)


def _incidence(node_of: Ints, nodes: int) -> sparse.csr_array:
    items = len(node_of)
    return sparse.csr_array((np.ones_like(node_of), (node_of, np.arange(items))), (nodes, items))


def broken_cut_sets(problem: Problem, circuits: Floats, random: np.random.Generator) -> SideRows:
    """Cut sets that these fractional circuits on each path do not meet."""
    nodes = len(problem.transceivers)
    inside = np.zeros((0, nodes), bool)
    if nodes <= _MOST_NODES:
        inside = tight_node_sets(problem, circuits, random)

    def leaving(ends: Ints) -> sparse.csr_array:
        return sparse.csr_array(inside[:, ends[:, 0]] & ~inside[:, ends[:, 1]], dtype=np.int64)

    sizes, capacity = problem.for_bounds
    traffic = leaving(problem.demand_ends) @ sizes
    rows = SideRows(leaving(problem.candidates.ends), -(-traffic // capacity))
    return rows.only(rows.matrix @ circuits < rows.least - _VIOLATION)
