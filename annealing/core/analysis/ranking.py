"""Which setting is best, and whether its lead is more than chance."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

import numpy as np

from annealing.core.analysis.goals import Goal, Scores
from annealing.core.analysis.intervals import IntervalEstimate, critical_t, lies_above
from annealing.core.analysis.statistics import Group
from annealing.core.settings.parameters import (
    Summary,
    labels_of,
    one_per_combination,
    varying_settings,
)

_EVEN_ENOUGH = 0.05
"""Two mixtures of settings count as alike if no setting's share of the reads differs by more."""


class Evidence(Enum):
    """For the lead of one setting over another."""

    CLEAR = "clear"
    UNSETTLED = "unsettled"
    """The reads show a lead, but other embeddings or submissions might not."""
    CHANCE = "chance"


@dataclass(frozen=True)
class _Contender:
    """A group's numbers for one goal. The best one's are needed once for each rival."""

    goal: Goal
    group: Group

    @cached_property
    def merit(self) -> IntervalEstimate:
        return self.goal.merit(self.group)

    @cached_property
    def merit_by_reads(self) -> IntervalEstimate:
        return self.goal.merit_by_reads(self.group)

    @cached_property
    def scores(self) -> Scores:
        return self.goal.scores(self.group)


def _evidence_of_lead(better: _Contender, worse: _Contender) -> Evidence:
    if not lies_above(better.merit_by_reads, worse.merit_by_reads):
        return Evidence.CHANCE
    if not (better.group.degrees_of_freedom and worse.group.degrees_of_freedom):
        return Evidence.UNSETTLED
    if better.group.embeddings == worse.group.embeddings and len(better.group.embeddings) > 1:
        holds = _leads_on_shared_embeddings(better.scores, worse.scores)
    elif _may_be_one_embeddings_luck(better.group, worse.group):
        holds = False
    else:
        holds = lies_above(better.merit, worse.merit)
    return Evidence.CLEAR if holds else Evidence.UNSETTLED


def _may_be_one_embeddings_luck(one: Group, other: Group) -> bool:
    are_on_others = bool(one.embeddings and other.embeddings) and one.embeddings != other.embeddings
    return are_on_others and (one.rests_on_one_embedding or other.rests_on_one_embedding)


def _leads_on_shared_embeddings(first: Scores, second: Scores) -> bool:
    """A paired t-test, in which what an embedding does to both settings cancels out."""
    differences = first.values - second.values
    variance = max(differences.var(ddof=1), np.mean(first.variances + second.variances))
    pairs = len(differences)
    return bool(differences.mean() > critical_t(pairs - 1) * math.sqrt(variance / pairs))


@dataclass(frozen=True)
class Ranking:
    goal: Goal
    groups: Sequence[Group]
    """The best first, and those that the goal cannot measure last."""

    @classmethod
    def of(cls, goal: Goal, groups: Sequence[Group]) -> "Ranking":
        def place(group: Group) -> tuple[float, int]:
            merit = goal.merit(group).value if goal.measures(group) else None
            return math.inf if merit is None else -merit, -group.reads

        return cls(goal, sorted(groups, key=place))

    @cached_property
    def best(self) -> Group | None:
        """None if no group has achieved anything."""
        first = self.groups[0]
        return first if self.goal.measures(first) and self.goal.merit(first).value else None

    @cached_property
    def evidence(self) -> list[Evidence | None]:
        """For the best's lead over each group. None stands for itself, and for what is not measured.

        The best is called the best only if it passes a two-sided test against every other. That
        makes up for its having been picked after the fact.
        """
        best = self.best and _Contender(self.goal, self.best)
        return [
            _evidence_of_lead(best, _Contender(self.goal, group))
            if best and group is not best.group and self.goal.measures(group)
            else None
            for group in self.groups
        ]

    def of_sampler(self, sampler: str) -> "Ranking":
        return Ranking(self.goal, [one for one in self.groups if one.key["sampler"] == sampler])

    def cautions(self) -> Iterator[str]:
        """Yield a sentence for each way in which the groups are not alike but for their settings."""
        rows = one_per_combination([row for group in self.groups for row in group.rows])
        varied = varying_settings(rows)
        if pooled := [name for name in varied if name not in self.groups[0].key]:
            if self._are_mixed_alike(pooled):
                yield f"Each row pools the same mixture of: {labels_of(pooled)}."
            else:
                yield (
                    f"This ranking pools unequal settings: its rows hold different mixtures of "
                    f"{labels_of(pooled)}, which may be what sets them apart."
                )
        if "qubo" in varied:
            yield (
                "An encoding was edited, so some settings have several QUBOs. Running or extending "
                "the study says which of them it gives today."
            )
        networks = {row["scenario"] for row in rows}
        if len(networks) > 1:
            yield "It spans several networks, so an easy network can win as well as a good setting."
        if len({(row["scenario"], row["accuracy"], row["candidates"]) for row in rows}) > len(
            networks
        ):
            yield (
                "It spans several accuracies or sets of routes, which are different problems. Each "
                "cost is that on the setting's own rounded demands, and the true one may be lower."
            )
        if len({group.key["sampler"] for group in self.groups}) > 1 and self.goal.uses_time:
            yield "A classical sampler's time is this machine's, and says nothing of a QPU's."

    def _are_mixed_alike(self, pooled: Sequence[str]) -> bool:
        first, *others = (_reads_by_setting(group.rows, pooled) for group in self.groups)
        return all(
            other.keys() == first.keys()
            and all(
                abs(other[key] / other.total() - first[key] / first.total()) <= _EVEN_ENOUGH
                for key in first
            )
            for other in others
        )


def _reads_by_setting(rows: Sequence[Summary], names: Sequence[str]) -> Counter[tuple[object, ...]]:
    reads: Counter[tuple[object, ...]] = Counter()
    for row in rows:
        reads[tuple(row[name] for name in names)] += row["requested_reads"]
    return reads
