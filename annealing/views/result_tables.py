"""The tables of the results pages."""

from collections.abc import Sequence
from typing import NamedTuple

from annealing.core.parameters import labels_of, varying_settings, word_for
from annealing.core.registry import sampler_label
from annealing.core.statistics import Group, grouped
from annealing.figures.common import LinkMaker, group_label
from annealing.statistics import LeftOut
from experimentdb.pages import Listing, PageLink

_MOST_SETTINGS = 12
_MOST_LEFT_OUT = 20


class GridCell(NamedTuple):
    """The reads of one schedule and penalty. The first two counts leave out excluded reads."""

    reads: int
    feasible_reads: int
    excluded_reads: int
    reasons: str
    """The curators' reasons for excluding reads."""
    url: str


class Grid(NamedTuple):
    """The paper's Table I, for one sampler."""

    label: str
    penalties: list[str]
    rows: list[tuple[str, list[GridCell | None]]]
    """Each schedule, with a cell for each penalty that was run with it."""
    pooled: str
    """The other parameters that differ within its cells."""


def grid(sampler: Group, link_to: LinkMaker) -> Grid:
    """Lay out a sampler's reads. Pass its excluded submissions too, or their cells look empty."""
    penalties = [group.key["penalty"] for group in grouped(sampler.rows, ["penalty"])]
    schedules = [group.key["schedule"] for group in grouped(sampler.rows, ["schedule"])]
    groups = grouped(sampler.rows, ["schedule", "penalty"])
    cells = {}
    for group in groups:
        url = link_to(**sampler.key | group.key)
        cells[group.key["schedule"], group.key["penalty"]] = _cell(group, url)
    rows = [
        (word_for("schedule", schedule), [cells.get((schedule, penalty)) for penalty in penalties])
        for schedule in schedules
    ]
    return Grid(
        label=group_label(sampler),
        penalties=[word_for("penalty", penalty) for penalty in penalties],
        rows=rows,
        pooled=_pooled_in(groups),
    )


def _cell(group: Group, url: str) -> GridCell:
    counted = [row for row in group.rows if not row["excluded"]]
    reads = sum(row["requested_reads"] for row in counted)
    return GridCell(
        reads=reads,
        feasible_reads=sum(row["feasible_reads"] for row in counted),
        excluded_reads=group.reads - reads,
        reasons="; ".join(sorted({row["excluded"] for row in group.rows} - {""})),
        url=url,
    )


def _pooled_in(groups: Sequence[Group]) -> str:
    """List the settings that differ within any of these groups."""
    names = (name for group in groups for name in varying_settings(group.rows))
    return labels_of(list(dict.fromkeys(names)))


def settings_listing(ranked: Sequence[Group], link_to: LinkMaker) -> Listing:
    """List the first of the `ranked` groups, which each stand for one setting."""
    shown = ranked[:_MOST_SETTINGS]
    rows = [
        (
            PageLink(group.setting or "all", link_to(**group.key)),
            sampler_label(group.key["sampler"]),
            group.reads,
            str(group.feasible_per_million),
            group.best_raw_cost,
            group.lowest("best_repaired_cost"),
            group.lowest("best_random_repaired_cost"),
            group.reference_cost,
            round(100 * group.chain_break_fraction, 2),
        )
        for group in shown
    ]
    columns = (
        "Setting",
        "Sampler",
        "Reads",
        "Feasible per million (95 %)",
        "Best raw cost",
        "After repair",
        "Random bits, repaired",
        "Reference",
        "Broken chains (%)",
    )
    note = (
        f"{len(rows)} of {len(ranked):,}, ranked by the lower end of the interval. "
        "Where intervals overlap, the order may be chance."
    )
    if pooled := _pooled_in(shown):
        note += f" Rows pool several values of: {pooled}."
    if any(group.networks > 1 for group in shown):
        note += " A row of several networks has no costs."
    return Listing("Best settings", columns, rows, note=note)


def left_out_listing(entries: list[LeftOut], link_to: LinkMaker) -> Listing:
    rows = [
        (
            PageLink(entry.setting or "all", link_to(**_filters_for(entry))),
            sampler_label(entry.group.key["sampler"]),
            entry.group.reads,
            entry.reason,
        )
        for entry in entries[:_MOST_LEFT_OUT]
    ]
    more = len(entries) - len(rows)
    return Listing(
        "Left out of these statistics",
        ("Setting", "Sampler asked for", "Reads", "Why"),
        rows,
        note=f"And {more:,} more settings." if more else "",
    )


def _filters_for(entry: LeftOut) -> dict[str, object]:
    """Return the filters that select the submissions of this entry."""
    filters = dict(entry.group.key)
    del filters["excluded"], filters["presolved"]
    flag = "presolved" if entry.presolved else "excluded"
    return filters | {flag: "true"}
