"""Energy histograms on one fixed scale, so that any two can be added."""

from collections.abc import Iterable
from itertools import chain
from typing import TypedDict

import numpy as np

from experimentdb.core.arrays import Floats, Ints
from qubo.core.qubo import QuboMatrix

BINS_PER_DOUBLING = 6
_GUESSES, _GUESSING_WORK = 100_000, 10**8


class Histogram(TypedDict):
    """Bin k runs from edge(k) to edge(k + 1); bin 0 also takes all energies below 1."""

    first: int
    counts: list[int]


def edge(k: float) -> float:
    return 2 ** (k / BINS_PER_DOUBLING)


def histogram(energies: Floats, weights: Ints | None = None) -> Histogram:
    bins = (BINS_PER_DOUBLING * np.log2(np.maximum(energies, 1)) + 1e-9).astype(np.int64)
    first = int(bins.min()) if len(bins) else 0
    return {"first": first, "counts": np.bincount(bins - first, weights).astype(int).tolist()}


def pooled(histograms: Iterable[tuple[Histogram, float]]) -> dict[int, float]:
    """The share of each bin, where each histogram as a whole has the weight beside it."""
    given = [(one, weight) for one, weight in histograms if one["counts"]]
    if not given:
        return {}
    lengths = np.array([len(one["counts"]) for one, _ in given])
    counts = np.fromiter(
        chain.from_iterable(one["counts"] for one, _ in given), float, lengths.sum()
    )
    starts = lengths.cumsum() - lengths
    bins = np.arange(len(counts)) + (np.array([one["first"] for one, _ in given]) - starts).repeat(
        lengths
    )
    scales = np.array([weight for _, weight in given]) / np.maximum(
        np.add.reduceat(counts, starts), 1
    )
    total = np.bincount(bins, counts * scales.repeat(lengths))
    return {int(k): float(total[k] / total.sum()) for k in np.flatnonzero(total)}


def random_guessing(qubo: QuboMatrix) -> Histogram:
    """The paper's baseline: the energies of uniform random bits, fewer for a large QUBO."""
    guesses = min(max(_GUESSING_WORK // max(qubo.nonzeros, 1), 200), _GUESSES)
    bits = np.random.default_rng(0).integers(0, 2, (guesses, qubo.size), np.uint8)
    return histogram(qubo.energies(bits))
