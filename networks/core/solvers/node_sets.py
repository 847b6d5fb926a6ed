"""Sets of nodes that a fractional plan leaves short of circuits. Each gives a cut set."""

import numpy as np

from experimentdb.core.arrays import Floats, Mask
from networks.core.model.problem import Problem

_ENUMERATED_NODES = 13
"""In a network of up to this many nodes, every set of nodes is tried."""
_MOST_SETS = 60
"""The sets that are returned. A large network gets two per node instead."""


def tight_node_sets(
    problem: Problem, circuits: Floats, units: int, random: np.random.Generator
) -> Mask:
    """The sets of nodes whose outgoing circuits fall furthest short of their outgoing traffic.

    `circuits` are those on each path, of so many `units` each. The result has one row per set,
    and one column per node.
    """
    nodes = len(problem.transceivers)
    sizes, capacity = problem.for_bounds
    built, traffic = np.zeros((2, nodes, nodes))
    np.add.at(built, tuple(problem.candidates.ends.T), circuits)
    traffic[tuple(problem.demand_ends.T)] = sizes * problem.copies / (capacity * units)
    if nodes <= _ENUMERATED_NODES:
        sets = (np.arange(1, 2**nodes - 1)[:, None] >> np.arange(nodes) & 1) > 0
    else:
        sets = _sets_by_descent(built, traffic, random)
    least_surplus_first = np.argsort(_surplus(sets, built, traffic), kind="stable")
    return sets[least_surplus_first[: max(_MOST_SETS, 2 * nodes)]]


def _sets_by_descent(built: Floats, traffic: Floats, random: np.random.Generator) -> Mask:
    """The sets that a noisy descent on the surplus passes, adding or dropping a node per step."""
    nodes = len(built)
    single = np.eye(nodes, dtype=bool)
    seen = [single, ~single]
    starts = single[random.permutation(nodes)[:30]]
    walkers = np.vstack([starts, ~starts])
    for _ in range(min(nodes, 20) if nodes <= 100 else 0):
        circuits_out = _leaving_after_one_change(walkers, built)
        traffic_out = _leaving_after_one_change(walkers, traffic)
        noise = 0.5 * random.random(walkers.shape)
        walkers = walkers ^ single[(_spare(circuits_out, traffic_out) + noise).argmin(axis=1)]
        seen.append(walkers)
    return _distinct(np.vstack(seen))


def _distinct(node_sets: Mask) -> Mask:
    """As np.unique(node_sets, axis=0), which compares node by node and so takes far longer."""
    packed = np.packbits(node_sets, axis=1)
    _, first_rows = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_index=True)
    return node_sets[first_rows]


def _leaving(node_sets: Mask, amounts: Floats) -> Floats:
    """How much leaves each set, given the amounts from node to node."""
    return ((node_sets @ amounts) * ~node_sets).sum(axis=1)


def _leaving_after_one_change(node_sets: Mask, amounts: Floats) -> Floats:
    """For each set and each node: how much leaves the set once that node has joined or left it."""
    on_joining = ~node_sets @ amounts.T - node_sets @ amounts
    return _leaving(node_sets, amounts)[:, None] + np.where(node_sets, -on_joining, on_joining)


def _surplus(node_sets: Mask, built: Floats, traffic: Floats) -> Floats:
    return _spare(_leaving(node_sets, built), _leaving(node_sets, traffic))


def _spare(circuits: Floats, traffic: Floats) -> Floats:
    """The circuits less those that the traffic needs. No traffic gives no cut, and so counts as much."""
    return np.where(traffic > 1e-9, circuits - np.ceil(traffic - 1e-9), 9)
