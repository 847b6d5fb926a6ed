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

FEWEST_POINTS = 4
_LARGEST_MISS = 0.25
"""How far a point may lie from its fit, as a share of the fit's value."""
_LARGEST_ERROR = 0.25
"""Of an exponent or a slope, as a share of its value."""
WIDEST_FACTOR = 2.0
"""A fit is extrapolated only as far as its interval stays within this factor of its value."""


class Extrapolation(NamedTuple):
    """A fit's value, and the ends of its 95 % interval."""

    value: float
    low: float
    high: float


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
    """The error of the logarithm of its value there."""

    def at(self, nodes: float) -> Extrapolation:
        value = self.factor * nodes**self.exponent
        distance = math.log(nodes) - self.centre
        spread = math.exp(math.hypot(self.centre_error, self.exponent_error * distance))
        return Extrapolation(value, value / spread, value * spread)

    def extrapolated(self, nodes: float) -> Extrapolation | None:
        """Its value there; None where that is too uncertain to mean anything."""
        guess = self.at(nodes)
        return guess if guess.high <= WIDEST_FACTOR * guess.value else None


class NoFit(NamedTuple):
    """Why the points carry none."""

    reason: str


def proportional(nodes: Sequence[float], values: Sequence[float]) -> Fit | NoFit:
    """A line through the origin, as the paper fits to chain lengths."""
    x, y = np.array(nodes, float), np.array(values, float)
    if len(x) < FEWEST_POINTS:
        return _too_few(len(x))
    slope = float(x @ y / (x @ x))
    scatter = math.sqrt(((y - slope * x) ** 2).sum() / (len(x) - 1))
    error = float(stdtrit(len(x) - 1, 0.975)) * scatter / math.sqrt(x @ x)
    fit = Fit(slope, error, 1.0, 0.0, len(x), centre_error=math.log1p(error / slope))
    return _if_carried(fit, error / slope, nodes, values)


def power_law(nodes: Sequence[float], values: Sequence[float]) -> Fit | NoFit:
    """A line in the logarithms. All values must be above 0."""
    if len(nodes) < FEWEST_POINTS:
        return _too_few(len(nodes))
    x, y = np.log(nodes), np.log(values)
    centre = float(x.mean())
    apart = x - centre
    exponent = float(apart @ y / (apart @ apart))
    residuals = y - y.mean() - exponent * apart
    scatter = float(stdtrit(len(x) - 2, 0.975)) * math.sqrt((residuals**2).sum() / (len(x) - 2))
    exponent_error = scatter / math.sqrt(apart @ apart)
    centre_error = scatter / math.sqrt(len(x))
    factor = math.exp(y.mean() - exponent * centre)
    factor_error = factor * math.hypot(centre_error, exponent_error * centre)
    fit = Fit(factor, factor_error, exponent, exponent_error, len(x), centre, centre_error)
    return _if_carried(fit, exponent_error / max(abs(exponent), 1), nodes, values)


def _too_few(points: int) -> NoFit:
    return NoFit(f"{points} of the {FEWEST_POINTS} points needed")


def _if_carried(
    fit: Fit, relative_error: float, nodes: Sequence[float], values: Sequence[float]
) -> Fit | NoFit:
    misses = (abs(value / fit.at(n).value - 1) for n, value in zip(nodes, values, strict=True))
    if max(misses) > _LARGEST_MISS:
        return NoFit("the points do not follow the curve")
    return fit if relative_error <= _LARGEST_ERROR else NoFit("too uncertain")
