"""Seeded demands for networks that bring none."""

import numpy as np
from numpy.typing import NDArray

PAPER_MEAN_GBPS = 75.0
PAPER_DEVIATION_GBPS = 20.0


def normal_traffic(pairs: int, seed: int, deviation: float = PAPER_DEVIATION_GBPS) -> list[float]:
    """Draw one demand per pair from the paper's normal distribution, in Gbit/s."""
    # RandomState's stream is frozen, so a seed names the same traffic in every NumPy.
    drawn = np.random.RandomState(seed).normal(PAPER_MEAN_GBPS, deviation, pairs)
    return _rounded(drawn)


def gravity_traffic(pairs: list[tuple[str, str]], seed: int) -> list[float]:
    """Draw one demand per pair from a gravity model, scaled to the paper's mean in Gbit/s.

    Each node draws a weight from an exponential distribution, and a demand is proportional to
    the product of the weights of its ends.
    """
    names = sorted({name for pair in pairs for name in pair})
    drawn = np.random.RandomState(seed).exponential(size=len(names))
    weight = dict(zip(names, drawn, strict=True))
    products = np.array([weight[source] * weight[target] for source, target in pairs])
    return _rounded(products * PAPER_MEAN_GBPS / products.mean())


def _rounded(gbps: NDArray[np.float64]) -> list[float]:
    """Round to one decimal, and raise what is smaller to 0.1 Gbit/s."""
    return np.maximum(gbps.round(1), 0.1).tolist()
