"""One sampler's feasible reads by their cost, stacked by schedule."""

from collections import Counter
from itertools import cycle
from typing import Any, NamedTuple

from annealing.core.analysis.intervals import IntervalEstimate
from annealing.core.analysis.statistics import Group, grouped
from annealing.core.settings.samplers import RANDOM
from annealing.figures.common import LinkMaker, cost_column, figure_name, group_label, linked_bars
from experimentdb.core.amounts import Amount
from experimentdb.pages.figures import COLOURS, Figure, Trace, axis, marked
from qubo.core.registry import COMPACT

_COLUMNS = (
    "sampler",
    "schedule (µs)",
    "feasible reads",
    "per million reads",
    "95 % from",
    "95 % to",
)


class ScheduleCosts(NamedTuple):
    """The feasible reads of one schedule."""

    schedule: str
    reads_by_cost: dict[Amount, int]
    per_million: list[IntervalEstimate]
    """For each cost, out of all the sampler's reads."""
    links: list[str]
    """One URL per cost."""


def costs_by_schedule(sampler: Group, link_to: LinkMaker) -> list[ScheduleCosts]:
    numbers = []
    for group in grouped(sampler.rows, ["schedule"]):
        reads_by_cost = group.counts("reads_by_cost")
        links = [link_to(**sampler.key | group.key, cost=cost) for cost in reads_by_cost]
        weight = group.reads / sampler.reads
        rates = [estimate.times(weight) for estimate in group.per_million_by_cost().values()]
        numbers.append(ScheduleCosts(group.key["schedule"], reads_by_cost, rates, links))
    return numbers


def cost_figure(sampler: Group, link_to: LinkMaker) -> Figure:
    numbers = costs_by_schedule(sampler, link_to)
    label = group_label(sampler)
    caption = (
        "The bars are stacked by schedule, and count per million of all the reads shown. "
        "The number on a bar is that of its reads."
    )
    if sampler.reference_cost is not None:
        caption += " The dashed line is the classical reference."
    return Figure(
        name=figure_name("costs", sampler),
        title=f"Feasible samples by cost: {label}",
        caption=caption,
        columns=(cost_column(sampler), *_COLUMNS),
        rows=[
            (cost, label, one.schedule, reads, *estimate)
            for one in numbers
            for (cost, reads), estimate in zip(
                one.reads_by_cost.items(), one.per_million, strict=True
            )
        ],
        traces=[
            _bars(one, colour, sampler.reads)
            for one, colour in zip(numbers, cycle(COLOURS))
            if one.reads_by_cost
        ],
        layout=_layout(sampler, numbers),
        empty=f"None of {sampler.reads:,} reads is feasible: {sampler.feasible_per_million} per "
        f"million. {_what_to_try(sampler)}",
        links=[link for one in numbers for link in one.links],
    )


def _bars(costs: ScheduleCosts, colour: str, all_reads: int) -> Trace:
    name = f"{costs.schedule} µs" if costs.schedule else "no schedule"
    heights = [1e6 * reads / all_reads for reads in costs.reads_by_cost.values()]
    bars = linked_bars(name, colour, costs.reads_by_cost, heights, costs.links)
    return (
        bars | {"width": 0.8}
        if all(isinstance(cost, int) for cost in costs.reads_by_cost)
        else bars
    )


def _layout(sampler: Group, numbers: list[ScheduleCosts]) -> dict[str, Any]:
    reads_by_cost = sum((Counter(one.reads_by_cost) for one in numbers), Counter[Amount]())
    reference = sampler.reference_cost
    costs = list(reads_by_cost) if reference is None else [*reads_by_cost, reference]
    lowest = min(costs, default=0)
    highest = max(costs, default=0)
    cost_axis = axis("Cost", range=[lowest - 1, highest + 1])
    if highest - lowest < 20:
        cost_axis["dtick"] = 1
    # The count and the reference's label need room above the tallest bar.
    top = 1.3e6 * max(reads_by_cost.values(), default=1) / sampler.reads
    layout = {
        "barmode": "stack",
        "xaxis": cost_axis,
        "yaxis": axis("Feasible reads per million", range=[0, top]),
    }
    mark = {} if reference is None else marked(reference, f"reference {reference}")
    counts = [
        {
            "x": cost,
            "y": 1e6 * reads / sampler.reads,
            "text": f"{reads:,}",
            "textangle": -90 if (highest - lowest + 2) * len(f"{reads:,}") > 55 else 0,
            "showarrow": False,
            "yanchor": "bottom",
            "font": {"size": 11},
        }
        for cost, reads in reads_by_cost.items()
    ]
    return layout | mark | {"annotations": [*mark.get("annotations", []), *counts]}


def _what_to_try(sampler: Group) -> str:
    if sampler.key["sampler"] == RANDOM:
        return "Random guessing is only a baseline."
    is_compact = all(row["encoding"] == COMPACT for row in sampler.rows)
    smaller_qubo = "a lower accuracy" if is_compact else "the compact encoding"
    return f"Try {smaller_qubo}, a longer schedule or more reads."
