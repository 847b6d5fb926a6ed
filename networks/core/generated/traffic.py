"""Seeded demands for networks that bring none."""

import numpy as np

PAPER_MEAN_GBPS = 75.0
PAPER_DEVIATION_GBPS = 20.0


def normal_traffic(pairs: int, seed: int, deviation: float = PAPER_DEVIATION_GBPS) -> list[float]:
    """The paper's demands in Gbit/s, to one decimal and at least 0.1."""
    # RandomState's stream is frozen, so a seed names the same traffic in every NumPy.
    drawn = np.random.RandomState(seed).normal(PAPER_MEAN_GBPS, deviation, pairs)
    return np.maximum(drawn.round(1), 0.1).tolist()


def gravity_traffic(pairs: list[tuple[str, str]], seed: int) -> list[float]:
    """Demands in proportion to the product of their ends' exponential weights, at the same mean."""
    names = sorted({name for pair in pairs for name in pair})
    weight = dict(zip(names, np.random.RandomState(seed).exponential(size=len(names)), strict=True))
    drawn = np.array([weight[source] * weight[target] for source, target in pairs])
    return np.maximum((drawn * PAPER_MEAN_GBPS / drawn.mean()).round(1), 0.1).tolist()
