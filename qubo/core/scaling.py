"""The numbers that the paper's scaling study reports, and curve fits with their uncertainties."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

ACCURACIES = range(1, 6)
SEARCH_SECONDS = 10.0
ALWAYS_TRIED = range(3, 6)
"""Networks of these sizes are embedded even if that is slow, so that a series has some points."""
LONGER_SEARCH = 4
"""How many times the usual search time they get, where they are likely to need more."""

# Witt et al., Section V, on an Advantage's working graph at a = 5.
# The keys of the dictionaries are numbers of nodes.
PAPER_CHAIN_PER_NODE = 2.13
PAPER_BITS = {6: 532, 16: 3822}
PAPER_QUBITS = {6: 4682}
PAPER_SIXTEEN_NODES = "50,000 for 12 to 16 nodes"

FEWEST_POINTS = 4
_LARGEST_MISS = 0.25
"""How far a point may lie from its fit, as a share of the fit's value."""
_LARGEST_ERROR = 0.25
"""How uncertain an exponent or a slope may be, as a share of its value."""
WIDEST_FACTOR = 2.0
"""A fit is extrapolated only as far as its interval stays within this factor of its value."""


class Extrapolation(NamedTuple):
    """A fit's value, and the ends of its 95 % interval."""

    value: float
    low: float
    high: float


class Fit(NamedTuple):
    """The curve factor · nodes^exponent, fitted by least squares.

    Each error is half the width of a 95 % confidence interval.
    """

    factor: float
    factor_error: float
    exponent: float
    exponent_error: float
    points: int
    centre: float = 0.0
    """The mean of ln(nodes) over the points. A power law is most certain there."""
    centre_error: float = 0.0
    """The error of ln(value) at the centre."""

    def at(self, nodes: float) -> Extrapolation:
        value = self.factor * nodes**self.exponent
        distance = math.log(nodes) - self.centre
        spread = math.exp(math.hypot(self.centre_error, self.exponent_error * distance))
        return Extrapolation(value, value / spread, value * spread)

    def extrapolated(self, nodes: float) -> Extrapolation | None:
        """Return the value for this many nodes, or None if it is too uncertain to mean anything."""
        guess = self.at(nodes)
        return guess if guess.high <= WIDEST_FACTOR * guess.value else None


class NoFit(NamedTuple):
    """Stands in for a fit that the points do not support."""

    reason: str


def proportional(nodes: Sequence[float], values: Sequence[float]) -> Fit | NoFit:
    """Fit a line through the origin, as the paper does for chain lengths."""
    if len(nodes) < FEWEST_POINTS:
        return _too_few(len(nodes))
    x = np.array(nodes, float)
    y = np.array(values, float)
    slope = float(x @ y / (x @ x))
    freedom = len(x) - 1
    scatter = math.sqrt(((y - slope * x) ** 2).sum() / freedom)
    slope_error = _student_t(freedom) * scatter / math.sqrt(x @ x)
    fit = Fit(
        factor=slope,
        factor_error=slope_error,
        exponent=1.0,
        exponent_error=0.0,
        points=len(x),
        centre_error=math.log1p(slope_error / slope),
    )
    return _if_supported(fit, slope_error / slope, nodes, values)


def power_law(nodes: Sequence[float], values: Sequence[float]) -> Fit | NoFit:
    """Fit a straight line to ln(value) over ln(nodes). All values must be above 0."""
    if len(nodes) < FEWEST_POINTS:
        return _too_few(len(nodes))
    x = np.log(nodes)
    y = np.log(values)
    centre = float(x.mean())
    x_centred = x - centre
    exponent = float(x_centred @ y / (x_centred @ x_centred))
    factor = math.exp(y.mean() - exponent * centre)

    residuals = y - y.mean() - exponent * x_centred
    freedom = len(x) - 2
    point_error = _student_t(freedom) * math.sqrt((residuals**2).sum() / freedom)
    exponent_error = point_error / math.sqrt(x_centred @ x_centred)
    centre_error = point_error / math.sqrt(len(x))
    factor_error = factor * math.hypot(centre_error, exponent_error * centre)
    fit = Fit(factor, factor_error, exponent, exponent_error, len(x), centre, centre_error)
    return _if_supported(fit, exponent_error / max(abs(exponent), 1), nodes, values)


def _student_t(degrees_of_freedom: int) -> float:
    """Return the factor that turns a standard error into half the width of a 95 % interval."""
    return float(stdtrit(degrees_of_freedom, 0.975))


def _too_few(points: int) -> NoFit:
    return NoFit(f"{points} of the {FEWEST_POINTS} points needed")


def _if_supported(
    fit: Fit, relative_error: float, nodes: Sequence[float], values: Sequence[float]
) -> Fit | NoFit:
    """Return the fit only if every point lies near it and its error is small."""
    misses = (abs(value / fit.at(n).value - 1) for n, value in zip(nodes, values, strict=True))
    if max(misses) > _LARGEST_MISS:
        return NoFit("the points do not follow the curve")
    return fit if relative_error <= _LARGEST_ERROR else NoFit("too uncertain")
