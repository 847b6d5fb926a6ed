"""Fitting a model into the ranges that a chip can program."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from experimentdb.core.arrays import Floats
from qubo.core.qubo import Ising

ADVANTAGE: Mapping[str, Any] = {
    "h_range": [-4.0, 4.0],
    "extended_j_range": [-2.0, 1.0],
    "per_qubit_coupling_range": [-18.0, 15.0],
}


def scale_factor(model: Ising, properties: Mapping[str, Any], sums: Floats | None = None) -> float:
    """What auto-scaling divides by, so that the bias nearest to its limit just fits.

    `sums` are the couplings added up by group, for a chip that limits groups and not qubits.
    """
    by_qubit = np.bincount(model.pairs.ravel(), model.j.repeat(2), len(model.h))
    limited = (
        (model.h, properties["h_range"]),
        (model.j, properties.get("extended_j_range") or properties["j_range"]),
        (
            by_qubit if sums is None else sums,
            properties.get("per_qubit_coupling_range")
            or properties.get("per_group_coupling_range"),
        ),
    )
    ratios = (
        max(values.min(initial=0) / limit[0], values.max(initial=0) / limit[1])
        for values, limit in limited
        if limit
    )
    return float(max(ratios)) or 1.0
