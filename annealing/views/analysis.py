"""The analysis of a set of submissions: the filters, tiles, figures and tables of its page.

The results page, a study's page and the comparison of two studies all show it.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from django.http import HttpRequest
from django.urls import reverse
from django.utils.text import capfirst

from annealing.core.parameters import (
    PARAMETERS,
    ParameterRole,
    Summary,
    setting_name,
    shown_value,
    varying,
    varying_settings,
    word_for,
)
from annealing.core.statistics import Group, grouped, rounded, sort_key
from annealing.figures.common import LinkMaker, group_label
from annealing.figures.constraints import broken_figure
from annealing.figures.costs import cost_figure
from annealing.figures.distances import distance_figure
from annealing.figures.energies import energy_figure
from annealing.figures.repair import repair_figure
from annealing.figures.times import time_figure
from annealing.filters import chosen_submissions
from annealing.models import Submission
from annealing.statistics import distinct_settings, left_out, summaries, uncounted_summaries
from annealing.views import result_tables as tables
from experimentdb.access import visible
from experimentdb.core.errors import count
from experimentdb.figures import Figure
from experimentdb.pages import PageLink, Tile, with_query

_WITHOUT_VIEW_KEYS = dict.fromkeys(("by", "costs", "a", "b"))
"""For `with_query`: removes the keys that choose how a page looks, and are not filters."""
_COST_MODEL = ("scenario", "accuracy", "candidates")
"""Submissions that agree in these have the same *cost model*. Only their costs can be compared."""


class Selector(NamedTuple):
    """A drop-down list, as parts/choice.html shows it."""

    name: str
    label: str
    options: list[tuple[str, str]]
    """Pairs of a value and its text."""
    value: str


def analysis(request: HttpRequest, study: int | None = None) -> dict[str, Any]:
    """Return the context of parts/analysis.html for the submissions that the query selects.

    With the id of a `study`, only its submissions are shown, whatever the query says.
    """
    fixed = {} if study is None else {"study": study}

    def link_to(**filters: object) -> str:
        words = {name: word_for(name, value) for name, value in filters.items()}
        return with_query(request, reverse("submissions"), **words | fixed | _WITHOUT_VIEW_KEYS)

    chosen, errors = chosen_submissions(request, **fixed)
    rows = summaries(chosen)
    uncounted = uncounted_summaries(chosen)
    excluded = [row for row in uncounted if not row["presolved"]]
    context = {
        "choices": _filter_selectors(request, study),
        "errors": errors,
        "figures": [],
        "left_out": tables.left_out_listing(left_out(rows, uncounted), link_to),
        "grids": [tables.grid(group, link_to) for group in _by_sampler([*rows, *excluded])],
    }
    if rows:
        link_to_counted = partial(link_to, counted="true") if uncounted else link_to
        context |= _statistics_context(request, rows, link_to_counted)
        context["samples_csv"] = with_query(
            request, reverse("api:samples-csv"), **fixed, **_WITHOUT_VIEW_KEYS, counted="true"
        )
    return context


def _statistics_context(
    request: HttpRequest, rows: Sequence[Summary], link_to: LinkMaker
) -> dict[str, Any]:
    samplers = _by_sampler(rows)
    ranked = _ranked_settings(request, rows)
    models = _by_cost_model(rows)
    shown_model = request.GET.get("costs", "")
    if shown_model not in models:
        shown_model = max(models, key=lambda key: len(models[key]))
    return {
        "tiles": _tiles(samplers),
        "cost_models": _cost_model_selector(models, shown_model),
        "figures": [
            *_cost_figures(models[shown_model], link_to, one_of_several=len(models) > 1),
            broken_figure(samplers, link_to),
            time_figure(ranked, link_to),
        ],
        "best": tables.settings_listing(ranked, link_to),
        "groupings": [(name, PARAMETERS[name].label) for name in varying(rows)],
        "submissions": PageLink(count(len(rows), "submission"), link_to()),
    }


def _by_sampler(rows: Sequence[Summary]) -> list[Group]:
    """Group submissions by sampler, and also by encoding if they have several."""
    encodings = {row["encoding"] for row in rows}
    return grouped(rows, ["encoding"] if len(encodings) > 1 else [])


def _ranked_settings(request: HttpRequest, rows: Sequence[Summary]) -> list[Group]:
    """Rank by the lower end of the feasible rate's interval, so that few lucky reads do not win."""
    asked = [name for name in request.GET.getlist("by") if name in PARAMETERS]
    groups = grouped(rows, asked or varying_settings(rows))
    return sorted(groups, key=lambda group: (-(group.feasible_per_million.low or 0), -group.reads))


def _by_cost_model(rows: Sequence[Summary]) -> dict[str, list[Summary]]:
    """Split submissions by cost model. The keys are the values that `costs` takes in a query."""
    models: dict[str, list[Summary]] = {}
    for row in sorted(rows, key=lambda row: [row[name] for name in _COST_MODEL]):
        key = "-".join(str(row[name]) for name in _COST_MODEL)
        models.setdefault(key, []).append(row)
    return models


def _cost_model_name(row: Summary) -> str:
    names = list(_COST_MODEL)
    if row["candidates"] == "published":  # The default goes without saying.
        names.remove("candidates")
    return setting_name(row, names)


def _cost_model_selector(models: dict[str, list[Summary]], shown: str) -> Selector | None:
    options = [(key, _cost_model_name(rows[0])) for key, rows in models.items()]
    return Selector("costs", "Draw the costs of", options, shown) if len(options) > 1 else None


def _cost_figures(
    rows: Sequence[Summary], link_to: LinkMaker, one_of_several: bool
) -> list[Figure]:
    """Draw the submissions of one cost model. If the page has others, titles and links name it."""
    if one_of_several:
        link_to = partial(link_to, **{name: rows[0][name] for name in _COST_MODEL})
    samplers = _by_sampler(rows)
    figures = [
        energy_figure(samplers),
        repair_figure(samplers, link_to),
        *(cost_figure(group, link_to) for group in samplers),
        distance_figure(samplers, link_to),
    ]
    if not one_of_several:
        return figures
    model = _cost_model_name(rows[0])
    return [replace(figure, title=f"{figure.title} · {model}") for figure in figures]


def _filter_selectors(request: HttpRequest, study: int | None) -> list[Selector]:
    """Return a selector for each parameter that has several values, or that the query sets."""
    submissions = visible(Submission, request.user)
    if study is not None:
        submissions = submissions.filter(studies=study)
    settings = distinct_settings(submissions)
    selectors = []
    for name, parameter in PARAMETERS.items():
        if parameter.role is ParameterRole.REPETITION:
            continue
        one_per_value = {row[name]: row for row in settings}.values()
        ordered = sorted(one_per_value, key=partial(sort_key, name))
        options = [(word_for(name, row[name]), shown_value(name, row)) for row in ordered]
        if len(options) > 1 or request.GET.get(name):
            selectors.append(Selector(name, parameter.label, options, request.GET.get(name, "")))
    return selectors


def _tiles(samplers: Sequence[Group]) -> list[Tile]:
    networks = {row["scenario"] for group in samplers for row in group.rows}
    tiles = [_sampler_tile(group, among_networks=len(networks) > 1) for group in samplers]
    if len(samplers) == 1:
        tiles += _detail_tiles(samplers[0])
    return tiles


def _sampler_tile(group: Group, among_networks: bool) -> Tile:
    """On a page of several networks, name the network and omit the cost, which is not comparable."""
    hint = f"of {group.reads:,} raw reads"
    if group.networks > 1:
        hint += f" on {count(group.networks, 'network')}"
    elif among_networks:
        hint += f" on {shown_value('scenario', group.rows[0])}"
    elif group.best_raw_cost is not None:
        hint += f"; best cost {group.best_raw_cost:,}"
    return Tile(capfirst(group_label(group)), f"{group.feasible_reads:,} feasible", hint)


def _detail_tiles(group: Group) -> list[Tile]:
    if group.reference_cost is None:
        reference = "each against its own reference"
    else:
        reference = f"the reference costs {group.reference_cost}"
    return [
        _rate_tile(group),
        Tile("Optimal reads", group.optimal_reads, reference),
        Tile("Broken chains", f"{100 * group.chain_break_fraction:.1f} %"),
    ]


def _rate_tile(group: Group) -> Tile:
    label = "Feasible per million"
    if not group.feasible_reads:
        return Tile(label, str(group.feasible_per_million), "95 %: an upper bound")
    value, low, high = (rounded(number or 0) for number in group.feasible_per_million)
    return Tile(label, value, f"95 %: {low} to {high}")
