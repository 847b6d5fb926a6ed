"""The results of all submissions, and those of two studies on shared axes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import cycle
from typing import Any

from django.http import HttpRequest, HttpResponse

from annealing.core.analysis.ranking import Ranking
from annealing.core.analysis.statistics import grouped
from annealing.core.analysis.verdicts import verdict_of
from annealing.core.settings.parameters import Summary, varying_settings
from annealing.figures.overlays import Series, cost_overlay, energy_overlay, settings_overlay
from annealing.filters import chosen_submissions
from annealing.models import Study
from annealing.views.analysis import (
    analysis,
    by_cost_model,
    by_sampler,
    chosen_goal,
    cost_model_name,
    goal_options,
    rows_for,
)
from annealing.views.drawn_summaries import drawn_summaries
from annealing.views.result_tables import scale_in_words, what_was_run
from experimentdb.access import visible
from experimentdb.core.ids import number_in
from experimentdb.pages.figures import BLUE, GREEN, ORANGE, PINK, RED, SKY, VIOLET, YELLOW
from experimentdb.pages.parts import Listing, Selector, page

_MOST_OFFERED_STUDIES = 200
_COLOURS = {"a": (BLUE, SKY, GREEN, VIOLET), "b": (ORANGE, RED, PINK, YELLOW)}
"""Cool ones for the samplers of the first study, and warm ones for those of the second."""


def results(request: HttpRequest) -> HttpResponse:
    return page(request, "annealing/results.html", **analysis(request))


@dataclass(frozen=True)
class _Side:
    key: str
    study: Study
    rows: Sequence[Summary]


def compare(request: HttpRequest) -> HttpResponse:
    """Compare the studies whose ids the query gives as `a` and `b`, or else the latest two."""
    studies = list(
        visible(Study, request.user).only("name").order_by("-pk")[:_MOST_OFFERED_STUDIES]
    )
    first = _asked(request, "a", default=next(iter(studies), None))
    second = _asked(request, "b", default=next((one for one in studies if one != first), None))
    chosen = {key: study for key, study in (("a", first), ("b", second)) if study}
    key, _, _ = request.GET.get("csv", "").partition("-")
    if key in chosen:  # csv=a-NAME gives the numbers of a figure on the first study's own page.
        own = analysis(request, study=chosen[key].pk)["figures"]
        return page(request, "", [replace(one, name=f"{key}-{one.name}") for one in own])

    options = [(str(one.pk), one.name) for one in dict.fromkeys([*studies, *chosen.values()])]
    selectors = [
        Selector(key, label, options, str(chosen[key].pk) if key in chosen else "")
        for key, label in (("a", "First study"), ("b", "Second study"))
        if options
    ]
    sides = []
    for key, study in chosen.items():
        submissions, _ = chosen_submissions(request, study=study.pk)
        sides.append(_Side(key, study, drawn_summaries(submissions).rows))
    context = (
        _comparison(request, sides) if len(sides) == 2 and all(one.rows for one in sides) else {}
    )
    unsampled = [side.study for side in sides if not side.rows]
    return page(
        request, "annealing/compare.html", selectors=selectors, unsampled=unsampled, **context
    )


def _asked(request: HttpRequest, key: str, default: Study | None) -> Study | None:
    """No other study may pass for one that is asked for and cannot be shown."""
    pk = number_in(request.GET.get(key, ""))
    return default if pk is None else visible(Study, request.user).filter(pk=pk).first()


def _comparison(request: HttpRequest, sides: Sequence[_Side]) -> dict[str, Any]:
    drawn = _cost_models_to_draw(sides)
    goal = chosen_goal(request, [row for side in sides for row in side.rows])
    series: list[Series] = []
    settings = []
    verdicts = []
    for side, rows in zip(sides, drawn, strict=True):
        name = side.study.name
        colours = _COLOURS[side.key]
        series += (Series(name, *pair) for pair in zip(by_sampler(rows), cycle(colours)))
        groups = grouped(side.rows, varying_settings(side.rows))
        settings.append((name, colours[0], groups))
        ranked = {row["scenario"] for row in rows_for(goal, side.rows, rows)}
        ranking = Ranking.of(goal, [one for one in groups if one.rows[0]["scenario"] in ranked])
        verdicts.append((side.study, verdict_of(ranking)))
    return {
        "goals": goal_options(request),
        "verdicts": verdicts,
        "designs": _designs_listing(sides),
        "cost_models": list(dict.fromkeys(cost_model_name(rows[0]) for rows in drawn)),
        "figures": [
            energy_overlay(series),
            cost_overlay(series, "reads_by_cost", "costs", "Feasible samples by cost"),
            cost_overlay(series, "repaired_by_cost", "repaired", "Cost after repair"),
            settings_overlay(settings),
        ],
    }


def _cost_models_to_draw(sides: Sequence[_Side]) -> list[Sequence[Summary]]:
    """Each side's submissions of one cost model: one that both have, or else its most sampled."""
    models = [by_cost_model(side.rows) for side in sides]
    sides_with = Counter(key for own in models for key in own)
    sizes = {key: sum(len(own.get(key, ())) for own in models) for key in sides_with}
    return [own[max(own, key=lambda key: (sides_with[key], sizes[key], key))] for own in models]


def _designs_listing(sides: Sequence[_Side]) -> Listing:
    first, second = (what_was_run(one.rows) | {"Scale": scale_in_words(one.rows)} for one in sides)
    rows = [(label, first.get(label), second.get(label)) for label in first | second]
    return Listing("What was run", ("Parameter", "First study", "Second study"), rows)
