"""The paper's scaling study: its figures, and fits with their uncertainties."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

ACCURACIES = range(1, 6)
SEARCH_SECONDS = 10.0

# Witt et al., Section V, on an Advantage's working graph at a = 5.
PAPER_CHAIN_PER_NODE = 2.13
PAPER_BITS = {6: 532, 16: 3822}
PAPER_QUBITS = {6: 4682}
PAPER_SIXTEEN_NODES = "50,000 for 12 to 16 nodes"


class Fit(NamedTuple):
    """factor · nodes^exponent, by least squares. Errors are half of a 95 % interval."""

    factor: float
    factor_error: float
    exponent: float
    exponent_error: float
    points: int
    centre: float = 0.0
    """The mean of ln(nodes), about which a power law is best known."""
    centre_error: float = 0.0

    def at(self, nodes: float) -> tuple[float, float, float]:
        """The value, and the ends of its interval."""
        value = self.factor * nodes**self.exponent
        spread = math.exp(
            math.hypot(self.centre_error, self.exponent_error * (math.log(nodes) - self.centre))
        )
        return value, value / spread, value * spread


def proportional(nodes: Sequence[float], values: Sequence[float]) -> Fit | None:
    """A line through the origin, as the paper fits to chain lengths."""
    x, y = np.array(nodes, float), np.array(values, float)
    if len(x) < 2:
        return None
    slope = x @ y / (x @ x)
    error = stdtrit(len(x) - 1, 0.975) * math.sqrt(
        ((y - slope * x) ** 2).sum() / (len(x) - 1) / (x @ x)
    )
    return Fit(float(slope), float(error), 1.0, 0.0, len(x))


def power_law(nodes: Sequence[float], values: Sequence[float]) -> Fit | None:
    """A line in the logarithms, of the values above 0."""
    x, y = np.log([(n, v) for n, v in zip(nodes, values, strict=True) if v > 0]).reshape(-1, 2).T
    if len(x) < 3:
        return None
    apart = x - x.mean()
    exponent = apart @ y / (apart @ apart)
    scatter = stdtrit(len(x) - 2, 0.975) * math.sqrt(
        ((y - y.mean() - exponent * apart) ** 2).sum() / (len(x) - 2)
    )
    factor, slope_error, centre_error = (
        math.exp(y.mean() - exponent * x.mean()),
        scatter / math.sqrt(apart @ apart),
        scatter / math.sqrt(len(x)),
    )
    factor_error = factor * math.hypot(centre_error, slope_error * x.mean())
    return Fit(
        factor,
        factor_error,
        float(exponent),
        float(slope_error),
        len(x),
        float(x.mean()),
        float(centre_error),
    )
