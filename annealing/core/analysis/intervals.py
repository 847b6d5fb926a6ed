"""Estimates with 95 % intervals, also where reads come in *units* that differ from each other.

A unit is an embedding or a submission. Its reads share their luck, so they say less about a setting
than as many independent reads would. docs/studies.md gives the method.
"""

import math
from decimal import Decimal
from typing import NamedTuple

from scipy.special import betaincinv, stdtrit

from experimentdb.core.arrays import Floats

CONFIDENCE = 0.95
"""The level of all intervals."""


class IntervalEstimate(NamedTuple):
    """A value with its 95 % interval. A value of None is unknown; a bound of None is absent."""

    value: float | None
    low: float | None
    high: float | None

    def times(self, factor: float) -> "IntervalEstimate":
        return IntervalEstimate(*(None if number is None else factor * number for number in self))

    def __str__(self) -> str:
        if self.value is None:
            return f"> {rounded(self.low or 0)}"
        if not self.value and self.high:
            return f"< {rounded(self.high)}"
        return f"{rounded(self.value)} ({self.span})"

    @property
    def span(self) -> str:
        """The interval alone, in words."""
        low = rounded(self.low or 0)
        if self.high is None:
            return f"at least {low}, no upper bound"
        return f"{low} to {rounded(self.high)}"


def rounded(value: float) -> str:
    """Write a number with three significant digits, and without an exponent."""
    return f"{Decimal(f'{value:.3g}'):,f}"


def rate(hits: float, reads: float) -> IntervalEstimate:
    """Return the share of hits with Clopper and Pearson's exact interval.

    Without any hit, the interval still gives an upper bound. Reads that are worth less than one
    independent hit give no lower bound either: the formula's would be next to 0, such as 1e-58.
    """
    tail = (1 - CONFIDENCE) / 2
    low = betaincinv(hits, reads - hits + 1, tail) if hits >= 1 else 0.0
    high = betaincinv(hits + 1, reads - hits, 1 - tail) if hits < reads else 1.0
    return IntervalEstimate(hits / reads, float(low), float(high))


def critical_t(degrees: float) -> float:
    """Half the width of an interval, in standard errors that have these degrees of freedom."""
    return float(stdtrit(min(degrees, 1e9), (1 + CONFIDENCE) / 2))


def margin_between_units(totals: Floats, counts: Floats, degrees: float) -> float:
    """Half the interval of sum(totals) / sum(counts), from how it moves without each unit in turn."""
    units = len(counts)
    if units < 2:
        return 0.0
    mean = totals.sum() / counts.sum()
    without_each = (totals.sum() - totals) / (counts.sum() - counts)
    variance = (units - 1) / units * ((without_each - mean) ** 2).sum()
    return critical_t(degrees) * math.sqrt(variance)


def rate_over_units(hits: Floats, reads: Floats, degrees: float) -> IntervalEstimate:
    """Return the share of hits with Korn and Graubard's interval.

    That is the exact interval of as many independent reads as would give the margin between the units.
    There are never more of these than reads, nor fewer than units.
    """
    all_reads = float(reads.sum())
    all_hits = float(hits.sum())
    share = all_hits / all_reads
    worth = all_reads
    if margin := margin_between_units(hits, reads, degrees):
        independent = share * (1 - share) * (critical_t(math.inf) / margin) ** 2
        worth = float(min(max(independent, len(reads)), all_reads))
    return rate(all_hits * (worth / all_reads), worth)._replace(value=share)


def lies_above(first: IntervalEstimate, second: IntervalEstimate) -> bool:
    """Whether the interval of their difference is above 0, by Newcombe's method."""
    value, low, _ = (number or 0 for number in first)
    other, _, high = (number or 0 for number in second)
    return value - other > math.hypot(value - low, high - other)
