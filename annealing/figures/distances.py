"""In how many routes each sampler's reads differ from the reference plan."""

from collections.abc import Sequence
from typing import NamedTuple

from annealing.core.analysis.statistics import Group
from annealing.figures.common import LinkMaker, group_colour, group_label, linked_bars
from experimentdb.pages.figures import Figure, axis

_DISTANCE = "Distance (routes)"


class DistanceShares(NamedTuple):
    """The percentage of a group's reads at each distance."""

    group: Group
    percentages: dict[int, float]


def distance_shares(group: Group) -> DistanceShares:
    reads_by_distance = group.counts("reads_by_distance")
    total = sum(reads_by_distance.values())
    percentages = {distance: 100 * reads / total for distance, reads in reads_by_distance.items()}
    return DistanceShares(group, percentages)


def distance_figure(groups: Sequence[Group], link_to: LinkMaker) -> Figure:
    rows = []
    traces = []
    all_links = []
    for group, percentages in map(distance_shares, groups):
        label = group_label(group)
        colour = group_colour(group, groups)
        links = [link_to(**group.key, distance=distance) for distance in percentages]
        all_links += links
        rows += [(distance, label, percent) for distance, percent in percentages.items()]
        traces.append(linked_bars(label, colour, percentages, percentages.values(), links))
    return Figure(
        name="distances",
        title="Distance to the reference",
        caption="The distance counts the routes that either a read or the classical reference takes, "
        "but not both, so a demand on another route counts 2. Another optimal plan can lie far away.",
        columns=(_DISTANCE, "sampler", "reads (%)"),
        rows=rows,
        traces=traces,
        layout={"xaxis": axis(_DISTANCE), "yaxis": axis("Reads (%)")},
        empty="There is no reference plan.",
        links=all_links,
    )
