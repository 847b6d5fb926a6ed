"""The paper's views of any set of submissions, filtered by the address."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.text import capfirst

from annealing import figures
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
from annealing.core.statistics import Group, grouped, natural
from annealing.filters import chosen_submissions
from annealing.models import Study, Submission
from annealing.statistics import distinct_settings, left_out, summaries, uncounted_summaries
from annealing.views import result_tables as tables
from experimentdb.access import visible
from experimentdb.core.errors import count
from experimentdb.figures import Figure
from experimentdb.pages import PageLink, Tile, page, with_query

_PAGE_ONLY = dict.fromkeys(("by", "costs", "a", "b"))
"""Keys of the address that choose a view, and are no filter."""
_COST_MODEL = ("scenario", "accuracy", "candidates")
"""Costs can be compared only where these agree."""


class Selector(NamedTuple):
    name: str
    label: str
    options: list[tuple[str, str]]
    value: str


def analysis(request: HttpRequest, **fixed: Any) -> dict[str, Any]:
    """The context of parts/analysis.html. `fixed` are filters that the address cannot change."""

    def address(**filters: Any) -> str:
        words = {name: word_for(name, value) for name, value in filters.items()}
        return with_query(request, reverse("submissions"), **words | fixed | _PAGE_ONLY)

    chosen, errors = chosen_submissions(request, **fixed)
    rows, uncounted = summaries(chosen), uncounted_summaries(chosen)
    excluded = [row for row in uncounted if not row["presolved"]]
    context = {
        "choices": _choices(request, fixed),
        "errors": errors,
        "figures": [],
        "left_out": tables.left_out_listing(left_out(rows, uncounted), address),
        "grids": [tables.grid(group, address) for group in _by_sampler([*rows, *excluded])],
    }
    if not rows:
        return context

    def counted_address(**filters: Any) -> str:
        return address(**filters, **({"counted": "true"} if uncounted else {}))

    samplers, best = _by_sampler(rows), _ranked(request, rows)
    among_networks = len({row["scenario"] for row in rows}) > 1
    models = _by_cost_model(rows)
    shown = request.GET.get("costs", "")
    shown = shown if shown in models else max(models, key=lambda key: len(models[key]))
    return context | {
        "tiles": [*(_tile(group, among_networks) for group in samplers), *_more_tiles(samplers)],
        "cost_models": _cost_model_choice(models, shown),
        "figures": [
            *_cost_figures(models[shown], counted_address, named=len(models) > 1),
            figures.broken_figure(samplers, counted_address),
            figures.time_figure(best, counted_address),
        ],
        "best": tables.settings_listing(best, counted_address),
        "groupings": [(name, PARAMETERS[name].label) for name in varying(rows)],
        "submissions": PageLink(count(len(rows), "submission"), counted_address()),
        "samples_csv": with_query(
            request, reverse("api:samples-csv"), **fixed, **_PAGE_ONLY, counted="true"
        ),
    }


def _by_sampler(rows: Sequence[Summary]) -> list[Group]:
    """And by encoding, where there are several."""
    return grouped(rows, ["encoding"] if len({row["encoding"] for row in rows}) > 1 else [])


def _ranked(request: HttpRequest, rows: Sequence[Summary]) -> list[Group]:
    asked = [name for name in request.GET.getlist("by") if name in PARAMETERS]
    groups = grouped(rows, asked or varying_settings(rows))
    return sorted(groups, key=lambda group: (-(group.feasible_per_million.low or 0), -group.reads))


def _by_cost_model(rows: Sequence[Summary]) -> dict[str, list[Summary]]:
    """The submissions whose costs can be compared, under the word that an address has for them."""
    models: dict[str, list[Summary]] = {}
    for row in sorted(rows, key=lambda row: [row[name] for name in _COST_MODEL]):
        models.setdefault("-".join(str(row[name]) for name in _COST_MODEL), []).append(row)
    return models


def _cost_model_name(row: Summary) -> str:
    usual = row["candidates"] == "published"
    return setting_name(row, [name for name in _COST_MODEL if not (usual and name == "candidates")])


def _cost_model_choice(models: dict[str, list[Summary]], shown: str) -> Selector | None:
    options = [(key, _cost_model_name(rows[0])) for key, rows in models.items()]
    return Selector("costs", "Draw the costs of", options, shown) if len(options) > 1 else None


def _cost_figures(rows: Sequence[Summary], address: figures.Address, named: bool) -> list[Figure]:
    """For submissions of one cost model. With `named`, the figures say which."""
    model = {name: rows[0][name] for name in _COST_MODEL} if named else {}

    def own_address(**filters: Any) -> str:
        return address(**model | filters)

    samplers = _by_sampler(rows)
    drawn = [
        figures.energy_figure(samplers),
        figures.repair_figure(samplers, own_address),
        *(figures.cost_figure(group, own_address) for group in samplers),
        figures.distance_figure(samplers, own_address),
    ]
    if not named:
        return drawn
    return [replace(one, title=f"{one.title} · {_cost_model_name(rows[0])}") for one in drawn]


def _choices(request: HttpRequest, fixed: dict[str, Any]) -> list[Selector]:
    """A filter for each parameter that has several values, or is set."""
    submissions = visible(Submission, request.user)
    if "study" in fixed:
        submissions = submissions.filter(studies=fixed["study"])
    settings, choices = distinct_settings(submissions), []
    for name, parameter in PARAMETERS.items():
        if parameter.role is ParameterRole.REPETITION:
            continue
        one_per_value = {row[name]: row for row in settings}.values()
        ordered = sorted(one_per_value, key=partial(natural, name))
        options = [(word_for(name, row[name]), shown_value(name, row)) for row in ordered]
        if len(options) > 1 or request.GET.get(name):
            choices.append(Selector(name, parameter.label, options, request.GET.get(name, "")))
    return choices


def _tile(group: Group, among_networks: bool) -> Tile:
    """Beside the tiles of other networks a best cost would invite a false comparison."""
    hint = f"of {group.reads:,} raw reads"
    if among_networks:
        only = shown_value("scenario", group.rows[0])
        hint += f" on {only if group.networks == 1 else count(group.networks, 'network')}"
    elif group.best_raw_cost is not None:
        hint += f"; best cost {group.best_raw_cost:,}"
    return Tile(capfirst(figures.label(group)), f"{group.feasible_reads:,} feasible", hint)


def _more_tiles(samplers: list[Group]) -> list[Tile]:
    if len(samplers) > 1:
        return []
    [group] = samplers
    rate, _, interval = str(group.feasible_per_million).partition(" (")
    reference = group.reference_cost
    return [
        Tile("Feasible per million", rate, f"95 %: {interval.rstrip(')') or 'an upper bound'}"),
        Tile(
            "Optimal reads",
            group.optimal_reads,
            "each against its own reference"
            if reference is None
            else f"the reference costs {reference}",
        ),
        Tile("Broken chains", f"{100 * group.chain_break_fraction:.1f} %"),
    ]


def results(request: HttpRequest) -> HttpResponse:
    return page(request, "annealing/results.html", **analysis(request))


def compare(request: HttpRequest) -> HttpResponse:
    studies = list(visible(Study, request.user).only("name").order_by("-pk")[:200])
    sides, drawn = [], []
    for side, default in zip("ab", [*studies, None, None], strict=False):
        pk = request.GET.get(side, "")
        study = (
            visible(Study, request.user).filter(pk=int(pk)).first()
            if pk.isdecimal() and len(pk) < 19
            else default
        )
        context = analysis(request, study=study.pk) if study else {"figures": []}
        own = [
            replace(f, name=f"{side}-{f.name}")
            for f in context["figures"]
            if f.name.startswith(("energies", "costs"))
        ]
        sides.append(context | {"side": side, "study": study, "figures": own})
        drawn += own
    return page(request, "annealing/compare.html", drawn, sides=sides, studies=studies)
