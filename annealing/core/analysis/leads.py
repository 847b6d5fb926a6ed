"""Comparing decompositions with their controls, over several seeds."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import mean, median, stdev
from typing import Any, NamedTuple

from scipy import stats

from annealing.core.methods.controls import Controls
from experimentdb.core.amounts import Amount

_FEWEST_SEEDS = 3
_LEAST_DEVIATION = 0.5
"""Costs are whole numbers, so a few runs may agree by chance. That must not pass for certainty."""


class Lead(NamedTuple):
    """The cost that a sampler saves over a control, as a mean over runs."""

    circuits: float
    margin: float | None
    """Half the width of the 95 % interval, by Student's t. None for too few seeds."""

    @property
    def is_clear(self) -> bool:
        return self.margin is not None and self.circuits > self.margin

    def __str__(self) -> str:
        margin = "" if self.margin is None else f" ± {self.margin:.1f}"
        return f"{self.circuits:.1f}{margin}"


class Outcome(NamedTuple):
    """One decomposition. A cost of None stands for no plan within the limits."""

    seed: int
    cost: Amount | None
    controls: Controls


def lead_of(outcomes: Sequence[Outcome]) -> Lead | None:
    """Return the lead over the control that is best on average, or None if a plan is missing.

    Runs of one seed share their controls, so they are averaged and count as one.
    """
    leads = []
    for control in ("random", "descent"):
        by_seed = defaultdict(list)
        for one in outcomes:
            theirs = getattr(one.controls, control)
            if theirs is None or one.cost is None:
                return None
            by_seed[one.seed].append(theirs - one.cost)
        leads.append([mean(differences) for differences in by_seed.values()])
    return _lead_from(min(leads, key=mean))


def lead_between(first: Sequence[Outcome], second: Sequence[Outcome]) -> Lead | None:
    """Return what the first runs save over the second on the seeds that both have a plan for."""
    ours, theirs = _costs_by_seed(first), _costs_by_seed(second)
    savings = [mean(theirs[seed]) - mean(ours[seed]) for seed in ours.keys() & theirs.keys()]
    return _lead_from(savings) if savings else None


def _costs_by_seed(outcomes: Sequence[Outcome]) -> dict[int, list[float]]:
    costs: dict[int, list[float]] = defaultdict(list)
    for one in outcomes:
        if one.cost is not None:
            costs[one.seed].append(one.cost)
    return costs


def _lead_from(savings: Sequence[float]) -> Lead:
    seeds = len(savings)
    if seeds < _FEWEST_SEEDS:
        return Lead(float(mean(savings)), None)
    margin = (
        stats.t.ppf(0.975, seeds - 1) * max(stdev(savings), _LEAST_DEVIATION) / math.sqrt(seeds)
    )
    return Lead(float(mean(savings)), float(margin))


def median_cost(costs: Sequence[Amount | None]) -> float | None:
    """A run without a plan counts as worse than any other."""
    middle = median(math.inf if cost is None else cost for cost in costs)
    if middle == math.inf:
        return None
    return int(middle) if middle == int(middle) else middle


@dataclass(frozen=True)
class Comparison:
    """The decompositions of one setting, which differ only in their seeds and embeddings."""

    setting: Mapping[str, Any]
    ids: Sequence[int]
    outcomes: Sequence[Outcome]
    reference_cost: Amount | None
    qpu_seconds: float
    """The median of the runs."""

    @property
    def cost(self) -> float | None:
        return median_cost([one.cost for one in self.outcomes])

    def control_cost(self, control: str) -> float | None:
        return median_cost([getattr(one.controls, control) for one in self.outcomes])

    def document(self) -> dict[str, Any]:
        lead = lead_of(self.outcomes)
        return {
            **self.setting,
            "ids": list(self.ids),
            "cost": self.cost,
            "controls": {name: self.control_cost(name) for name in Controls._fields},
            "reference_cost": self.reference_cost,
            "lead": lead._asdict() if lead else None,
            "qpu_seconds": self.qpu_seconds,
        }
