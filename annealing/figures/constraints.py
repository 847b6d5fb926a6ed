"""How often each sampler's reads break each kind of constraint."""

from collections.abc import Sequence
from typing import NamedTuple

from annealing.core.analysis.statistics import Group
from annealing.figures.common import LinkMaker, group_colour, group_label, linked_bars
from experimentdb.pages.figures import Figure, axis
from networks.core.model.formulation import ROW_KINDS

_KIND_LABELS = ("one route per demand", "capacity", "transceivers")
"""One label for each of ROW_KINDS."""


class BrokenShares(NamedTuple):
    """The percentage of a group's stored reads that break each of ROW_KINDS, and a URL for each."""

    group: Group
    percentages: list[float]
    links: list[str]


def broken_shares(group: Group, link_to: LinkMaker) -> BrokenShares:
    reads_by_kind = group.counts("reads_by_broken")
    stored_reads = max(group.total("reads"), 1)
    return BrokenShares(
        group,
        percentages=[100 * reads_by_kind[kind] / stored_reads for kind in ROW_KINDS],
        links=[link_to(**group.key, breaks=kind) for kind in ROW_KINDS],
    )


def broken_figure(groups: Sequence[Group], link_to: LinkMaker) -> Figure:
    numbers = [broken_shares(group, link_to) for group in groups]
    return Figure(
        name="broken",
        title="Which constraints fail",
        caption="One read can break several kinds of constraint.",
        columns=("constraint", "sampler", "reads (%)"),
        rows=[
            (kind, group_label(one.group), percent)
            for one in numbers
            for kind, percent in zip(_KIND_LABELS, one.percentages, strict=True)
        ],
        traces=[
            linked_bars(
                group_label(one.group),
                group_colour(one.group, groups),
                _KIND_LABELS,
                one.percentages,
                one.links,
            )
            for one in numbers
        ],
        layout={
            "xaxis": axis("Constraint"),
            "yaxis": axis("Reads that break it (%)", range=[0, 100]),
        },
        links=[link for one in numbers for link in one.links],
    )
