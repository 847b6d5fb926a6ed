"""The analysis of a set of submissions: the filters, tiles, figures and tables of its page.

The results page and a study's page both show it.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.http import HttpRequest
from django.urls import reverse
from django.utils.text import capfirst

from annealing.core.analysis.goals import Feasibility, Goal, MeanCost, TimeToSolution
from annealing.core.analysis.intervals import rounded
from annealing.core.analysis.ranking import Ranking
from annealing.core.analysis.statistics import Group, grouped, sort_key
from annealing.core.analysis.verdicts import Verdict, verdict_of
from annealing.core.settings.parameters import (
    PARAMETERS,
    ParameterRole,
    Summary,
    one_per_combination,
    setting_name,
    shown_value,
    varying,
    varying_settings,
    word_for,
)
from annealing.core.settings.samplers import sampler_label
from annealing.figures.common import LinkMaker, group_label
from annealing.figures.constraints import broken_figure
from annealing.figures.costs import cost_figure
from annealing.figures.distances import distance_figure
from annealing.figures.energies import energy_figure
from annealing.figures.importances import importance_figure
from annealing.figures.repair import repair_figure
from annealing.figures.times import time_figure
from annealing.filters import SubmissionFilter, chosen_submissions
from annealing.models import Study, Submission
from annealing.statistics import distinct_settings, left_out, uncounted_summaries
from annealing.views import result_tables as tables
from annealing.views.drawn_summaries import DrawnSummaries, drawn_summaries
from annealing.views.parameter_grid import Grid
from experimentdb.access import visible
from experimentdb.core.errors import count
from experimentdb.pages.browsing import browsed
from experimentdb.pages.figures import Figure
from experimentdb.pages.parts import Export, Option, PageLink, Selector, Tile, with_query

_COST_MODEL = ("scenario", "accuracy", "candidates")
"""Submissions that agree in these have the same *cost model*. Only their costs can be compared."""


class _GoalEntry(NamedTuple):
    label: str
    create: Callable[[Sequence[Summary]], Goal]


_GOALS = {
    "feasibility": _GoalEntry("Feasibility", lambda _: Feasibility()),
    "cost": _GoalEntry("Cost", MeanCost),
    "time": _GoalEntry("Time to solution", TimeToSolution),
}
"""By the values that `goal` takes in a query. The first is the default."""


def filter_links(request: HttpRequest, route: str, /, **fixed: object) -> LinkMaker:
    """Return a function that links to the route, with the query's filters and further ones."""
    kept = {
        key: value for key, value in request.GET.items() if key in SubmissionFilter.base_filters
    }
    path = reverse(route)

    def link_to(**filters: object) -> str:
        words = {name: word_for(name, value) for name, value in filters.items()}
        return f"{path}?{urlencode(kept | words | fixed)}"

    return link_to


def analysis(request: HttpRequest, study: int | None = None) -> dict[str, Any]:
    """Return the context of parts/analysis.html for the submissions that the query selects.

    With the id of a `study`, only its submissions are shown, whatever the query says.
    """
    fixed = {} if study is None else {"study": study}
    link_to = filter_links(request, "submissions", **fixed)
    chosen, errors = chosen_submissions(request, **fixed)
    drawn = drawn_summaries(chosen)
    rows = drawn.rows
    uncounted = uncounted_summaries(chosen)
    excluded = [row for row in uncounted if not row["presolved"]]
    grids = [Grid(group, link_to) for group in by_sampler([*rows, *excluded])]
    is_filtered = not SubmissionFilter.base_filters.keys().isdisjoint(request.GET)
    everything = one_per_combination([*rows, *uncounted])
    left_out_listing = tables.left_out_listing(left_out(rows, uncounted), link_to)
    context: dict[str, Any] = {
        "choices": _filter_selectors(
            request, _settings_of(request, study) if is_filtered else everything
        ),
        "errors": errors,
        "figures": [],
        "facts": tables.what_was_run(everything),
        "left_out": browsed(request, left_out_listing, "left_out"),
        "grids": [grid for grid in grids if grid.compares],
        "exports": [grid.export() for grid in grids],
    }
    if rows:
        context["facts"]["Scale"] = tables.scale_in_words(rows)
        link_to_counted = partial(link_to, counted="true") if uncounted else link_to
        statistics, settings_file = _statistics_context(request, drawn, link_to_counted)
        context |= statistics
        context["exports"].append(settings_file)
        context["samples_csv"] = filter_links(request, "api:samples-csv", **fixed)(counted="true")
    return context


def _statistics_context(
    request: HttpRequest, drawn: DrawnSummaries, link_to: LinkMaker
) -> tuple[dict[str, Any], Export]:
    rows = drawn.rows
    samplers = by_sampler(rows)
    models = by_cost_model(rows)
    shown_model = request.GET.get("costs", "")
    if shown_model not in models:
        shown_model = max(models, key=lambda key: len(models[key]))
    goal = chosen_goal(request, rows)
    ranked_rows = rows_for(goal, rows, models[shown_model])
    settings = grouped(ranked_rows, varying_settings(ranked_rows))
    asked = [name for name in request.GET.getlist("by") if name in PARAMETERS]
    ranking = Ranking.of(goal, grouped(ranked_rows, asked) if asked else settings)
    cautions = list(ranking.cautions())
    link_to_ranked = link_to
    if len(ranked_rows) < len(rows):
        link_to_ranked = partial(link_to, scenario=ranked_rows[0]["scenario"])
        network = shown_value("scenario", ranked_rows[0])
        cautions.append(f"Costs are compared on one network at a time, here on {network}.")
    listing, settings_file = tables.ranking_tables(request, ranking, link_to_ranked)
    importance = importance_figure(goal, settings)

    def figures_for_any_goal() -> list[Figure]:
        of_costs = _cost_figures(models[shown_model], link_to, one_of_several=len(models) > 1)
        return [*of_costs, broken_figure(samplers, link_to)]

    charts = [
        *drawn.figures(figures_for_any_goal, shown_model, link_to()),
        time_figure(ranking.groups, link_to_ranked),
    ]
    context = {
        "goals": goal_options(request),
        "verdict": verdict_of(ranking),
        "sampler_verdicts": _verdicts_by_sampler(ranking),
        "cautions": cautions,
        "best": listing,
        "importance": importance,
        "tiles": _tiles(samplers),
        "cost_models": _cost_model_selector(models, shown_model),
        "charts": charts,
        "figures": [*charts, *filter(None, [importance])],
        "groupings": [(name, PARAMETERS[name].label) for name in varying(rows)],
        "submissions": PageLink(count(len(rows), "submission"), link_to()),
    }
    return context, settings_file


def _goal_word(request: HttpRequest) -> str:
    word = request.GET.get("goal", "")
    return word if word in _GOALS else next(iter(_GOALS))


def chosen_goal(request: HttpRequest, rows: Sequence[Summary]) -> Goal:
    return _GOALS[_goal_word(request)].create(rows)


def goal_options(request: HttpRequest) -> list[Option]:
    current = _goal_word(request)
    return [
        Option(entry.label, with_query(request, goal=word, settings=None), word == current)
        for word, entry in _GOALS.items()
    ]


def rows_for(goal: Goal, rows: Sequence[Summary], shown: Sequence[Summary]) -> Sequence[Summary]:
    """The submissions that are ranked. For costs, those are on the network of the `shown` ones."""
    if not isinstance(goal, MeanCost):
        return rows
    return [row for row in rows if row["scenario"] == shown[0]["scenario"]]


def _verdicts_by_sampler(ranking: Ranking) -> list[tuple[str, Verdict]]:
    """A classical sampler often wins, while the study is about the settings of another."""
    settings = Counter(group.key["sampler"] for group in ranking.groups)
    if len(settings) == 1 or not ranking.best:
        return []
    return [
        (sampler_label(sampler), verdict_of(ranking.of_sampler(sampler)))
        for sampler, number in settings.items()
        if number > 1
    ]


def by_sampler(rows: Sequence[Summary]) -> list[Group]:
    """Group submissions by sampler, and also by encoding if they have several."""
    encodings = {row["encoding"] for row in rows}
    return grouped(rows, ["encoding"] if len(encodings) > 1 else [])


def by_cost_model(rows: Sequence[Summary]) -> dict[str, list[Summary]]:
    """Split submissions by cost model. The keys are the values that `costs` takes in a query."""
    models: dict[str, list[Summary]] = {}
    model_of = itemgetter(*_COST_MODEL)
    for model, own in groupby(sorted(rows, key=model_of), model_of):
        models["-".join(map(str, model))] = list(own)
    return models


def cost_model_name(row: Summary) -> str:
    names = list(_COST_MODEL)
    if row["candidates"] == "published":  # The default goes without saying.
        names.remove("candidates")
    return setting_name(row, names)


def _cost_model_selector(models: dict[str, list[Summary]], shown: str) -> Selector | None:
    options = [(key, cost_model_name(rows[0])) for key, rows in models.items()]
    return Selector("costs", "Draw the costs of", options, shown) if len(options) > 1 else None


def _cost_figures(
    rows: Sequence[Summary], link_to: LinkMaker, one_of_several: bool
) -> list[Figure]:
    """Draw the submissions of one cost model. If the page has others, titles and links name it."""
    if one_of_several:
        link_to = partial(link_to, **{name: rows[0][name] for name in _COST_MODEL})
    samplers = by_sampler(rows)
    figures = [
        energy_figure(samplers),
        repair_figure(samplers, link_to),
        *(cost_figure(group, link_to) for group in samplers),
        distance_figure(samplers, link_to),
    ]
    if not one_of_several:
        return figures
    model = cost_model_name(rows[0])
    return [replace(figure, title=f"{figure.title} · {model}") for figure in figures]


def _settings_of(request: HttpRequest, study: int | None) -> Sequence[Summary]:
    submissions = visible(Submission, request.user)
    if study is not None:
        links = Study.links_visible_to(request.user).filter(study=study)
        submissions = submissions.filter(pk__in=links.values("submission"))
    return distinct_settings(submissions)


def _filter_selectors(request: HttpRequest, settings: Sequence[Summary]) -> list[Selector]:
    """Return a selector for each parameter that has several values, or that the query sets."""
    selectors = []
    for name, parameter in PARAMETERS.items():
        if parameter.role is ParameterRole.REPETITION:
            continue
        one_per_value = {row[name]: row for row in settings}.values()
        ordered = sorted(one_per_value, key=partial(sort_key, name))
        options = [(word_for(name, row[name]), shown_value(name, row)) for row in ordered]
        # Unless an encoding was edited, the other selectors already choose among the QUBOs.
        is_implied = name == "qubo" and name not in varying(settings)
        if (len(options) > 1 and not is_implied) or request.GET.get(name):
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
    estimate = group.feasible_per_million
    return Tile(label, rounded(estimate.value or 0), f"95 %: {estimate.span}")
