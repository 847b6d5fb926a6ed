"""The costs of each sampler's reads after repair, against those of repaired random bits.

Each group has its own control, since what repair makes of random bits depends on the encoding.
"""

from collections.abc import Sequence
from typing import NamedTuple

from annealing.core.analysis.statistics import Group
from annealing.figures.common import (
    LinkMaker,
    control_label,
    cost_column,
    group_colour,
    group_label,
    legend_entry,
    linked_bars,
)
from experimentdb.pages.figures import GREY, Figure, Trace, axis, panels

_CONTROL = "random bits, repaired"


class RepairedCosts(NamedTuple):
    """The percentage of a group's reads at each cost after repair, and the same for random bits."""

    group: Group
    sampled: dict[int, float]
    guessed: dict[int, float]


def repaired_costs(group: Group) -> RepairedCosts:
    def percentages(column: str) -> dict[int, float]:
        return {cost: 100 * reads / group.reads for cost, reads in group.counts(column).items()}

    return RepairedCosts(
        group, percentages("repaired_by_cost"), percentages("random_repaired_by_cost")
    )


def repair_figure(groups: Sequence[Group], link_to: LinkMaker) -> Figure:
    rows = []
    control_rows = []
    all_links = []
    plots = []
    for costs in map(repaired_costs, groups):
        label = group_label(costs.group)
        control = control_label(_CONTROL, costs.group, groups)
        control_rows += [(cost, control, percent) for cost, percent in costs.guessed.items()]
        rows += [(cost, f"{label}, repaired", percent) for cost, percent in costs.sampled.items()]
        heading = f"{label}: mean {_mean_cost(costs.sampled)} against {_mean_cost(costs.guessed)}"
        links = [link_to(**costs.group.key, repaired_cost=cost) for cost in costs.sampled]
        all_links += links
        plots.append((heading, _bars(costs, groups, links)))
    traces, layout = panels(plots, axis("Cost after repair"), "Reads (%)")
    return Figure(
        name="repaired",
        title="After repair, against repaired random bits",
        caption="Repair is classical. The grey bars show what it makes of random bits on the same "
        "QUBOs, so only a lead over them is the sampler's doing.",
        columns=(cost_column(groups[0]), "samples", "reads (%)"),
        rows=rows + control_rows,
        traces=traces,
        layout=layout,
        empty="Repair could not meet the limits for any read.",
        links=all_links,  # The control's bits are not stored, so its rows lead nowhere.
    )


def _bars(costs: RepairedCosts, groups: Sequence[Group], links: Sequence[str]) -> list[Trace]:
    """The legend names the control once. Several groups are named by their panels' headings."""
    group = costs.group
    label = group_label(group)
    control: Trace = {
        "type": "bar",
        "x": list(costs.guessed),
        "y": list(costs.guessed.values()),
        "marker": {"color": GREY},
    }
    sampler = linked_bars(
        label, group_colour(group, groups), costs.sampled, costs.sampled.values(), links
    )
    return [
        control | legend_entry(_CONTROL, shown=group is groups[0]) | {"offsetgroup": "control"},
        sampler | legend_entry(label, shown=len(groups) == 1) | {"offsetgroup": "sampler"},
    ]


def _mean_cost(percentages: dict[int, float]) -> str:
    total = sum(percentages.values())
    if not total:
        return "none"
    mean = sum(cost * percent for cost, percent in percentages.items()) / total
    return f"{mean:.1f}"
