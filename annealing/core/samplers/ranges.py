"""Fitting a model into the ranges that a chip can program."""

from collections.abc import Mapping, Sequence
from typing import Any

import dimod
import networkx as nx
import numpy as np

from annealing.core.samplers.base import ising_of
from experimentdb.core.arrays import Floats, Ints
from experimentdb.core.errors import InputError
from qubo.core.hardware.chip import Chip
from qubo.core.qubo import Ising

Ranges = Mapping[str, Any]
"""A solver's properties, or at least those that limit its biases."""

ADVANTAGE: Ranges = {
    "h_range": [-4.0, 4.0],
    "extended_j_range": [-2.0, 1.0],
    "per_qubit_coupling_range": [-18.0, 15.0],
}
ADVANTAGE2: Ranges = {
    "h_range": [-6.0, 6.0],
    "extended_j_range": [-2.0, 1.0],
    "per_group_coupling_range": [-13.0, 10.0],
}


def fitted_to(chip: Chip, ranges: Ranges, bqm: dimod.BinaryQuadraticModel) -> tuple[Ising, float]:
    """Check a model against a chip. Return its Ising form, and what auto-scaling divides that by."""
    model = ising_of(bqm)
    qubits = np.array(list(bqm.variables))
    if not chip.offers(qubits, qubits[model.pairs]):
        raise dimod.BinaryQuadraticModelStructureError(
            f"the model does not fit the graph of {chip.name}: embed it first"
        )
    if not (np.isfinite(model.h).all() and np.isfinite(model.j).all()):
        raise InputError("the model has a bias that is not finite")
    limited: list[tuple[Any, Sequence[float]]] = [
        (model.h, ranges["h_range"]),
        (model.j, ranges.get("extended_j_range") or ranges["j_range"]),
    ]
    if limits := ranges.get("per_qubit_coupling_range"):
        limited.append((np.bincount(model.pairs.ravel(), model.j.repeat(2), len(model.h)), limits))
    if limits := ranges.get("per_group_coupling_range"):
        limited.append((_sums_by_group(chip, qubits[model.pairs], model.j), limits))
    overshoots = (
        max(values.min(initial=0) / lowest, values.max(initial=0) / highest)
        for values, (lowest, highest) in limited
    )
    return model, float(max(overshoots)) or 1.0


def _sums_by_group(chip: Chip, couplers: Ints, j: Floats) -> Floats:
    """A Zephyr chip limits the sum of J over each half of a qubit's couplers."""
    from dwave.system.coupling_groups import coupling_groups

    used = nx.Graph(family=chip.family, rows=chip.shape[0])
    used.add_weighted_edges_from(zip(*couplers.T.tolist(), j.tolist(), strict=True))
    groups = coupling_groups(used)
    return np.array([sum(used.edges[pair]["weight"] for pair in group) for group in groups], float)
