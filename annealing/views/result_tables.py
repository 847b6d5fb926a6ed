"""The tables of the results pages."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from django.http import HttpRequest

from annealing.core.analysis.goals import Feasibility
from annealing.core.analysis.ranking import Evidence, Ranking
from annealing.core.analysis.statistics import Group, sort_key
from annealing.core.settings.parameters import (
    PARAMETERS,
    ParameterRole,
    Summary,
    one_per_combination,
    shown_value,
    word_for,
)
from annealing.core.settings.samplers import sampler_label
from annealing.figures.common import LinkMaker
from annealing.statistics import LeftOut
from experimentdb.core import latex
from experimentdb.core.errors import count, some
from experimentdb.pages.browsing import browsed, text_of
from experimentdb.pages.parts import Badge, Export, Listing, PageLink, Quantity, with_query

_ALWAYS_STATED = ("scenario", "sampler", "encoding", "accuracy", "penalty", "schedule", "hardware")
_STANDINGS = {
    Evidence.CLEAR: "behind",
    Evidence.UNSETTLED: "not settled",
    Evidence.CHANCE: "may be as good",
}


def what_was_run(rows: Sequence[Summary]) -> dict[str, str]:
    """The main parameters and all that were swept, each with its values, and then the scale."""
    rows = one_per_combination(rows)
    facts = {}
    for name, parameter in PARAMETERS.items():
        if parameter.role is not ParameterRole.SETTING:
            continue
        one_per_value = {row[name]: row for row in rows if word_for(name, row[name]) != "none"}
        if len(one_per_value) > 1 or (one_per_value and name in _ALWAYS_STATED):
            ordered = sorted(one_per_value.values(), key=lambda row: sort_key(name, row))
            facts[parameter.label] = some((shown_value(name, row) for row in ordered), 10)
    return facts


def scale_in_words(rows: Sequence[Summary]) -> str:
    reads = count(sum(row["requested_reads"] for row in rows), "read")
    embeddings = {row["embedding"] for row in rows} - {None}
    on_chip = f", on {count(len(embeddings), 'embedding')}" if embeddings else ""
    return f"{reads} in {count(len(rows), 'submission')}{on_chip}"


def _standings(ranking: Ranking) -> list[str | None]:
    return [
        "best" if group is ranking.best else _STANDINGS[evidence] if evidence else None
        for group, evidence in zip(ranking.groups, ranking.evidence, strict=True)
    ]


def _other_numbers(group: Group) -> dict[str, float | None]:
    return {
        "Reads": group.reads,
        "Embeddings": len(group.embeddings) or None,
        "Best raw cost": group.best_raw_cost,
        "After repair": group.lowest("best_repaired_cost"),
        "Random bits, repaired": group.lowest("best_random_repaired_cost"),
        "Reference": group.reference_cost,
        "Broken chains (%)": round(100 * group.chain_break_fraction, 2),
    }


def _basis_of_intervals(groups: Sequence[Group]) -> str:
    note = "An interval allows for the variation between its row's embeddings, or else its submissions."
    if any(group.rests_on_one_embedding for group in groups):
        note += " On a single embedding, it says nothing of others."
    if not all(group.degrees_of_freedom for group in groups):
        note += " For a single submission it must take the reads for independent, and may be too narrow."
    return note


def _as_latex(listing: Listing) -> str:
    """The page's rounded cells, up to the number of reads, which is about as wide as a paper."""
    kept = list(listing.columns).index("Reads") + 1
    rows = ([text_of(cell) for cell in row[:kept]] for row in listing.rows)
    return f"% {latex.escaped(listing.title)}\n{latex.table(listing.columns[:kept], rows)}"


def ranking_tables(
    request: HttpRequest, ranking: Ranking, link_to: LinkMaker
) -> tuple[Listing, Export]:
    """Every setting, the best first. The file gives each end of an interval a column of its own."""
    samplers = {sampler_label(group.key["sampler"]) for group in ranking.groups}
    # Where only the samplers differ, they are the settings.
    has_sampler_column = len(samplers) > 1 and any(group.setting for group in ranking.groups)
    goals = (
        [ranking.goal] if isinstance(ranking.goal, Feasibility) else [ranking.goal, Feasibility()]
    )
    headings = [goal.heading for goal in goals]
    shown, exported = [], []
    for group, standing in zip(ranking.groups, _standings(ranking), strict=True):
        sampler = sampler_label(group.key["sampler"])
        setting = group.setting or sampler
        estimates = [goal.shown(group) if goal.measures(group) else None for goal in goals]
        cells = [
            one and Quantity(one.value, goal.written(one))
            for goal, one in zip(goals, estimates, strict=True)
        ]
        numbers = _other_numbers(group)
        link = PageLink(setting, link_to(**group.key))
        named = (link, sampler) if has_sampler_column else (link,)
        shown.append((*named, standing and Badge(standing), *cells, *numbers.values()))
        ends = [end for one in estimates for end in one or (None, None, None)]
        exported.append((setting, sampler, standing, *ends, *numbers.values()))
    first = ("Setting", "Sampler", "Standing")
    split = [
        word for name in headings for word in (name.removesuffix(" (95 %)"), "95 % from", "95 % to")
    ]
    note = _basis_of_intervals(ranking.groups)
    if any(group.networks > 1 for group in ranking.groups):
        note += " A row of several networks has no costs."
    title, columns = "All settings, the best first", [*first, *headings, *numbers]
    if len(samplers) == 1:
        title += f": {samplers.pop()}"
    if not has_sampler_column:
        columns.remove("Sampler")
    whole = Listing(
        title,
        columns,
        shown,
        note=note,
        download=with_query(request, csv="settings"),
        latex=with_query(request, tex="settings"),
    )
    listing = browsed(request, whole, "settings")
    as_latex = partial(_as_latex, replace(whole, rows=listing.as_browsed(shown)))
    return listing, Export(
        "settings", (*first, *split, *numbers), listing.as_browsed(exported), as_latex
    )


def left_out_listing(entries: list[LeftOut], link_to: LinkMaker) -> Listing:
    rows = [
        (
            PageLink(entry.setting or "the only one", link_to(**_filters_for(entry))),
            sampler_label(entry.group.key["sampler"]),
            entry.group.reads,
            entry.reason,
        )
        for entry in entries
    ]
    return Listing(
        "Left out of these statistics",
        ("Setting", "Sampler asked for", "Reads", "Why"),
        rows,
    )


def _filters_for(entry: LeftOut) -> dict[str, object]:
    """Return the filters that select the submissions of this entry."""
    filters = dict(entry.group.key)
    del filters["excluded"], filters["presolved"]
    flag = "presolved" if entry.presolved else "excluded"
    return filters | {flag: "true"}
