"""What a setting can be best at: feasibility, cost, or the time to a solution."""

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from annealing.core.analysis.intervals import (
    IntervalEstimate,
    critical_t,
    margin_between_units,
    rate,
    rounded,
)
from annealing.core.analysis.statistics import CostSums, Group, time_to_hit
from annealing.core.settings.parameters import Summary
from experimentdb.core.arrays import Floats
from experimentdb.core.errors import count

_CLOCK_ERROR = 0.1
"""The share by which a measured time may be off, on a machine that has other work too."""


class Scores(NamedTuple):
    """How well each unit of a group did, on a scale on which effects roughly add up."""

    values: Floats
    """Higher is better."""
    variances: Floats
    """What the chance of single reads explains."""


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
        return f"{rounded(estimate.value or 0)} {unit} (95 %: {estimate.span})"


class TimeToSolution(Goal):
    """A solution is an optimal read, or where no submission has one, a feasible read.

    Coarsely rounded demands have a higher optimum, which is easier to reach. So a read counts as
    optimal only if it meets the lowest reference that any of the submissions has on its network.
    """

    uses_time = True

    def __init__(self, rows: Sequence[Summary]) -> None:
        self._targets: dict[int, float] = defaultdict(lambda: math.inf)
        references = set(map(itemgetter("scenario", "reference_cost"), rows))
        for network, cost in references:
            if cost is not None:
                self._targets[network] = min(self._targets[network], cost)
        self._hits: Callable[[Summary], int] = itemgetter("feasible_reads")
        self._solution = "a feasible read"
        if any(map(self._optimal_reads, rows)):
            self._solution = "an optimal read"
            is_one_each = len(references) == len(self._targets)
            self._hits = itemgetter("optimal_reads") if is_one_each else self._optimal_reads
        self.heading = f"Seconds to {self._solution} (95 %)"

    def _optimal_reads(self, row: Summary) -> int:
        target = self._targets[row["scenario"]]
        if not row["optimal_reads"] or row["reference_cost"] == target:
            return row["optimal_reads"]
        return sum(reads for cost, reads in row["reads_by_cost"].items() if float(cost) <= target)

    def measures(self, group: Group) -> bool:
        return group.is_timed and group.seconds > 0

    def merit(self, group: Group) -> IntervalEstimate:
        """Hits per second."""
        return group.share_of(map(self._hits, group.rows)).times(group.reads / group.seconds)

    def merit_by_reads(self, group: Group) -> IntervalEstimate:
        share = rate(sum(map(self._hits, group.rows)), group.reads)
        value, low, high = (number or 0 for number in share.times(group.reads / group.seconds))
        error = 0 if group.quantum else _CLOCK_ERROR * value
        return IntervalEstimate(value, low - error, high + error)

    def scores(self, group: Group) -> Scores:
        hits = group.by_unit(map(self._hits, group.rows))
        seconds = np.maximum(group.by_unit(row["seconds"] for row in group.rows), 1e-9)
        return Scores(np.sqrt(hits / seconds), 1 / (4 * seconds))

    def shown(self, group: Group) -> IntervalEstimate:
        return time_to_hit(self.merit(group), read_seconds=1)

    def in_words(self, group: Group) -> str:
        seconds = self.shown(group)
        return f"{self._solution} every {rounded(seconds.value or 0)} s (95 %: {seconds.span})"


class MeanCost(Goal):
    """The mean cost of a read after repair. The best cost would favour whoever drew more reads.

    A read that cannot be repaired counts with the highest cost of any read on its network. Leaving
    it out would favour a setting that has only a few lucky reads.
    """

    heading = "Mean cost after repair (95 %)"

    def __init__(self, rows: Sequence[Summary], column: str = "repaired_by_cost") -> None:
        self._rows = rows
        self._column = column

    @cached_property
    def _highest_costs(self) -> dict[int, float]:
        costs: dict[int, set[str]] = defaultdict(set)
        for row in self._rows:
            costs[row["scenario"]].update(row["repaired_by_cost"], row["random_repaired_by_cost"])
        return {network: max(map(float, own), default=0) for network, own in costs.items()}

    def of_control(self) -> "MeanCost":
        """The same measure of the random bits that each submission has repaired."""
        return MeanCost(self._rows, "random_repaired_by_cost")

    def _sums(self, group: Group) -> CostSums:
        sums = group.cost_sums(self._column)
        lost = group.unit_reads - sums.reads
        if not lost.any():
            return sums
        highest = self._highest_costs[group.rows[0]["scenario"]]
        return CostSums(
            group.unit_reads, sums.costs + lost * highest, sums.squares + lost * highest**2
        )

    def measures(self, group: Group) -> bool:
        return group.networks == 1 and bool(group.cost_sums(self._column).reads.any())

    def merit(self, group: Group) -> IntervalEstimate:
        sums = self._sums(group)
        between = margin_between_units(sums.costs, sums.reads, group.degrees_of_freedom)
        return _around(-sums.mean, max(between, _margin_by_reads(sums)))

    def merit_by_reads(self, group: Group) -> IntervalEstimate:
        sums = self._sums(group)
        return _around(-sums.mean, _margin_by_reads(sums))

    def scores(self, group: Group) -> Scores:
        sums = self._sums(group)
        return Scores(-sums.costs / sums.reads, sums.variance / sums.reads)

    def shown(self, group: Group) -> IntervalEstimate:
        merit, worst, best = (number or 0 for number in self.merit(group))
        return IntervalEstimate(-merit, low=max(-best, 0), high=-worst)

    def written(self, shown: IntervalEstimate) -> str:
        return f"{shown.value:,.2f} ({shown.low:,.2f} to {shown.high:,.2f})"

    def in_words(self, group: Group) -> str:
        mean, low, high = self.shown(group)
        words = f"a mean cost after repair of {mean:,.2f} (95 %: {low:,.2f} to {high:,.2f})"
        if lost := group.reads - int(group.cost_sums(self._column).reads.sum()):
            words += (
                f", in which {count(lost, 'read')} beyond repair count at the highest cost seen"
            )
        return words


def _around(value: float, margin: float) -> IntervalEstimate:
    return IntervalEstimate(value, value - margin, value + margin)


def _margin_by_reads(sums: CostSums) -> float:
    reads = float(sums.reads.sum())
    return critical_t(max(reads - 1, 1)) * math.sqrt(sums.variance / reads)
