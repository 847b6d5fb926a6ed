"""Histograms of how far energies lie from a reference cost. No bin straddles that cost.

A *gap* is an energy less the reference. Bin 0 runs from a gap of 0 up to 1, and bin -1 from -1 up to 0.
The nearest bins are 1 wide, and farther ones grow geometrically.
"""

import numpy as np

from experimentdb.core.arrays import Floats, Ints
from qubo.core.histogram import Histogram

# Stored histograms rest on these edges, so they must never change.
_ABOVE = np.unique(np.floor(2 ** (np.arange(301) / 5) + 1e-9))
_EDGES = np.concatenate([-_ABOVE[::-1], [0], _ABOVE])
_BIN_ZERO = len(_ABOVE)
_ROUNDING = 1e-6
"""An energy that falls short of an edge by less than this lies on that edge."""


def gap_edge(k: int) -> float:
    """The gap at which bin k begins."""
    return float(_EDGES[min(max(_BIN_ZERO + k, 0), len(_EDGES) - 1)])


def gap_position(gap: float) -> float:
    """Where a gap lies on an axis on which bin k runs from k to k + 1."""
    return float(np.interp(gap, _EDGES, np.arange(len(_EDGES)) - _BIN_ZERO))


def gap_histogram(
    energies: Floats, reference: float | None, weights: Ints | None = None
) -> Histogram:
    """Without a reference, the gaps are counted from 0."""
    gaps = energies - (reference or 0) + _ROUNDING
    bins = np.searchsorted(_EDGES, gaps, side="right") - 1 - _BIN_ZERO
    first = int(bins.min()) if len(bins) else 0
    return {"first": first, "counts": np.bincount(bins - first, weights).astype(int).tolist()}
