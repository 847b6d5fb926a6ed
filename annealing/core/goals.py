"""What a setting can be best at: feasibility, cost, or the time to a solution."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from annealing.core.intervals import (
    IntervalEstimate,
    critical_t,
    margin_between_units,
    rate,
    rounded,
)
from annealing.core.parameters import Summary
from annealing.core.statistics import Group, time_to_hit
from experimentdb.core.arrays import Floats

_CLOCK_ERROR = 0.1
"""The share by which a measured time may be off, on a machine that has other work too."""


class Scores(NamedTuple):
    """How well each unit of a group did, on a scale on which effects roughly add up."""

    values: Floats
    """Higher is better."""
    variances: Floats
    """What the chance of single reads explains. It is infinite where a unit has no score."""


class Goal(ABC):
    """A group's *merit* says how well it meets the goal. Higher is better."""

    heading: str
    """Of the column that holds `shown`."""
    uses_time = False

    def measures(self, group: Group) -> bool:
        """Whether the group has anything to be ranked by."""
        return True

    @abstractmethod
    def merit(self, group: Group) -> IntervalEstimate:
        """Its interval allows for the variation between units."""

    @abstractmethod
    def merit_by_reads(self, group: Group) -> IntervalEstimate:
        """Its interval treats all reads as independent."""

    @abstractmethod
    def scores(self, group: Group) -> Scores: ...

    @abstractmethod
    def shown(self, group: Group) -> IntervalEstimate:
        """The merit in the units that people use."""

    def written(self, shown: IntervalEstimate) -> str:
        return str(shown)

    @abstractmethod
    def in_words(self, group: Group) -> str:
        """What the group achieves, to follow "It gives"."""


def _interval_in_words(estimate: IntervalEstimate) -> str:
    return f"95 %: {rounded(estimate.low or 0)} to {rounded(estimate.high or 0)}"


class Feasibility(Goal):
    heading = "Feasible per million (95 %)"

    def merit(self, group: Group) -> IntervalEstimate:
        return group.feasible_share

    def merit_by_reads(self, group: Group) -> IntervalEstimate:
        return rate(group.feasible_reads, group.reads)

    def scores(self, group: Group) -> Scores:
        """On the arcsine scale, the variance of a rate does not depend on the rate."""
        hits = group.by_unit(row["feasible_reads"] for row in group.rows)
        return Scores(np.arcsin(np.sqrt(hits / group.unit_reads)), 1 / (4 * group.unit_reads))

    def shown(self, group: Group) -> IntervalEstimate:
        return group.feasible_per_million

    def in_words(self, group: Group) -> str:
        is_common = (group.feasible_share.value or 0) >= 0.01
        estimate = group.feasible_share.times(100 if is_common else 1e6)
        unit = "% feasible reads" if is_common else "feasible reads per million"
        return f"{rounded(estimate.value or 0)} {unit} ({_interval_in_words(estimate)})"


class TimeToSolution(Goal):
    """A solution is an optimal read, or where no submission has one, a feasible read."""

    uses_time = True

    def __init__(self, rows: Sequence[Summary]) -> None:
        self._kind = "optimal" if any(row["optimal_reads"] for row in rows) else "feasible"
        self._solution = "an optimal read" if self._kind == "optimal" else "a feasible read"
        self._column = f"{self._kind}_reads"
        self.heading = f"Seconds to {self._solution} (95 %)"

    def measures(self, group: Group) -> bool:
        return group.is_timed and group.total("seconds") > 0

    def _share(self, group: Group) -> IntervalEstimate:
        return group.optimal_share if self._kind == "optimal" else group.feasible_share

    def merit(self, group: Group) -> IntervalEstimate:
        """Hits per second."""
        return self._share(group).times(group.reads / group.total("seconds"))

    def merit_by_reads(self, group: Group) -> IntervalEstimate:
        share = rate(group.total(self._column), group.reads)
        value, low, high = (
            number or 0 for number in share.times(group.reads / group.total("seconds"))
        )
        error = 0 if group.quantum else _CLOCK_ERROR * value
        return IntervalEstimate(value, low - error, high + error)

    def scores(self, group: Group) -> Scores:
        hits = group.by_unit(row[self._column] for row in group.rows)
        seconds = np.maximum(group.by_unit(row["seconds"] for row in group.rows), 1e-9)
        return Scores(np.sqrt(hits / seconds), 1 / (4 * seconds))

    def shown(self, group: Group) -> IntervalEstimate:
        return time_to_hit(self._share(group), group.total("seconds") / group.reads)

    def in_words(self, group: Group) -> str:
        seconds = self.shown(group)
        return f"{self._solution} every {rounded(seconds.value or 0)} s ({_interval_in_words(seconds)})"


class _Sums(NamedTuple):
    """Of the costs of repaired reads, unit by unit."""

    reads: Floats
    costs: Floats
    squares: Floats

    @property
    def mean(self) -> float:
        return float(self.costs.sum() / self.reads.sum())

    @property
    def variance(self) -> float:
        """Of one read. If all are equal, it is as though one had differed by 1."""
        reads = float(self.reads.sum())
        scatter = float(self.squares.sum()) - reads * self.mean**2
        return max(scatter, 1) / max(reads - 1, 1)


class MeanCost(Goal):
    """The mean cost of a read after repair. The best cost would favour whoever drew more reads."""

    heading = "Mean cost after repair (95 %)"

    def __init__(self, column: str = "repaired_by_cost") -> None:
        self._column = column
        self._known: dict[int, tuple[Group, _Sums]] = {}
        """By the identity of the group, which is kept so that no other can take its place."""

    def _sums(self, group: Group) -> _Sums:
        if id(group) not in self._known:
            per_row = np.array([_moments(row[self._column]) for row in group.rows])
            self._known[id(group)] = group, _Sums(*map(group.by_unit, per_row.T))
        _, sums = self._known[id(group)]
        return sums

    def measures(self, group: Group) -> bool:
        return group.networks == 1 and self._sums(group).reads.sum() > 0

    def merit(self, group: Group) -> IntervalEstimate:
        sums = self._sums(group)
        kept = sums.reads > 0
        degrees = group.degrees_of_freedom - (~kept).sum()
        between = margin_between_units(sums.costs[kept], sums.reads[kept], degrees)
        margin = max(between, self._margin_by_reads(sums))
        return IntervalEstimate(-sums.mean, -sums.mean - margin, -sums.mean + margin)

    def merit_by_reads(self, group: Group) -> IntervalEstimate:
        sums = self._sums(group)
        margin = self._margin_by_reads(sums)
        return IntervalEstimate(-sums.mean, -sums.mean - margin, -sums.mean + margin)

    @staticmethod
    def _margin_by_reads(sums: _Sums) -> float:
        reads = float(sums.reads.sum())
        return critical_t(max(reads - 1, 1)) * math.sqrt(sums.variance / reads)

    def scores(self, group: Group) -> Scores:
        sums = self._sums(group)
        reads = np.maximum(sums.reads, 1)
        return Scores(-sums.costs / reads, np.where(sums.reads > 0, sums.variance / reads, np.inf))

    def shown(self, group: Group) -> IntervalEstimate:
        value, high, low = self.merit(group).times(-1)
        return IntervalEstimate(value, max(low or 0, 0), high)

    def written(self, shown: IntervalEstimate) -> str:
        return f"{shown.value:,.2f} ({shown.low:,.2f} to {shown.high:,.2f})"

    def in_words(self, group: Group) -> str:
        mean, low, high = self.shown(group)
        words = f"a mean cost after repair of {mean:,.2f} (95 %: {low:,.2f} to {high:,.2f})"
        if (repaired := self._sums(group).reads.sum()) < group.reads:
            words += (
                f" in the {100 * repaired / group.reads:.3g} % of its reads that can be repaired"
            )
        return words


def _moments(reads_by_cost: dict[str, int]) -> tuple[float, float, float]:
    costs = squares = 0.0
    for text, reads in reads_by_cost.items():
        cost = float(text)
        costs += reads * cost
        squares += reads * cost * cost
    return sum(reads_by_cost.values()), costs, squares
