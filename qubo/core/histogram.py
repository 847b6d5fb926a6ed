"""Energy histograms on one fixed logarithmic scale, so that any two can be added."""

from collections.abc import Iterable
from itertools import chain
from typing import TypedDict

import numpy as np

from experimentdb.core.arrays import Floats, Ints
from qubo.core.qubo import QuboMatrix

BINS_PER_DOUBLING = 6

_FEWEST_GUESSES = 200
_MOST_GUESSES = 100_000
_GUESSING_WORK = 10**8


class Histogram(TypedDict):
    """Counts of energies. It is a dictionary because it is stored as JSON.

    Bin k runs from edge(k) to edge(k + 1), and bin 0 also takes all energies below 1. gaps.py uses
    the same form with other edges.
    """

    first: int
    """The number of the lowest bin that is listed."""
    counts: list[int]
    """The counts of bin `first` and of those that follow it."""


def edge(k: float) -> float:
    """Return the energy at which bin k begins."""
    return 2 ** (k / BINS_PER_DOUBLING)


def histogram(energies: Floats, weights: Ints | None = None) -> Histogram:
    """Count the energies. `weights` says how often each of them occurred."""
    # The 1e-9 keeps an energy that lies exactly on an edge from being rounded into the bin below.
    bins = (BINS_PER_DOUBLING * np.log2(np.maximum(energies, 1)) + 1e-9).astype(np.int64)
    first = int(bins.min()) if len(bins) else 0
    return {"first": first, "counts": np.bincount(bins - first, weights).astype(int).tolist()}


def pooled(histograms: Iterable[tuple[Histogram, float]]) -> dict[int, float]:
    """Add weighted histograms, and return each occupied bin's share of the sum.

    Each histogram is first scaled so that its counts add up to the weight that is paired with it.
    """
    filled = [(one, weight) for one, weight in histograms if one["counts"]]
    if not filled:
        return {}
    weights = np.array([weight for _, weight in filled])
    first_bins = np.array([one["first"] for one, _ in filled])
    count_lists = [one["counts"] for one, _ in filled]

    # A study has thousands of histograms, so their counts are laid end to end in one array.
    lengths = np.array([len(counts) for counts in count_lists])
    starts = lengths.cumsum() - lengths
    counts = np.fromiter(chain.from_iterable(count_lists), float, lengths.sum())
    bin_of_count = np.arange(len(counts)) + (first_bins - starts).repeat(lengths)

    histogram_totals = np.add.reduceat(counts, starts)
    scales = weights / np.maximum(histogram_totals, 1)
    lowest = int(first_bins.min())
    by_bin = np.bincount(bin_of_count - lowest, counts * scales.repeat(lengths))
    return {lowest + int(k): float(by_bin[k] / by_bin.sum()) for k in np.flatnonzero(by_bin)}


def random_guessing(qubo: QuboMatrix) -> Histogram:
    """Return the paper's baseline: the energies of uniformly random bit strings."""
    return histogram(guessed_energies(qubo, _MOST_GUESSES, _GUESSING_WORK))


def guessed_energies(qubo: QuboMatrix, most: int, work: int) -> Floats:
    """The number of guesses times the QUBO's non-zeros is at most `work`, if that leaves enough."""
    guesses = min(max(work // max(qubo.nonzeros, 1), _FEWEST_GUESSES), most)
    bits = np.random.default_rng(0).integers(0, 2, (guesses, qubo.size), np.uint8)
    return qubo.energies(bits)
