"""The paper's views of any set of submissions, filtered by the address."""

from dataclasses import replace
from typing import Any, NamedTuple

from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from annealing import figures
from annealing.core.statistics import Group, grouped, natural
from annealing.filters import chosen_submissions
from annealing.models import Study, Submission
from annealing.statistics import PARAMETERS, setting, summaries, varying, word_for
from experimentdb.access import visible
from experimentdb.pages import Link, Listing, Tile, page, with_query
from networks.models import Scenario

_MOST_SETTINGS = 12


class Choice(NamedTuple):
    name: str
    label: str
    options: list[tuple[str, str]]
    value: str


class Marked(NamedTuple):
    """A cell of the penalty-by-schedule table."""

    reads: int
    feasible_reads: int
    url: str


def analysis(request: HttpRequest, **fixed: Any) -> dict[str, Any]:
    """The context of parts/analysis.html."""
    chosen, errors = chosen_submissions(request, **fixed)
    rows = summaries(chosen)
    context = {"choices": _choices(request, fixed), "errors": errors, "figures": []}
    if not rows:
        return context

    def address(**filters: Any) -> str:
        words = {name: word_for(name, value) for name, value in filters.items()}
        return with_query(
            request, reverse("submissions"), **words, **fixed, by=None, a=None, b=None
        )

    varied = varying(rows)
    samplers = grouped(rows, ["encoding"] if len({row["encoding"] for row in rows}) > 1 else [])
    by = [name for name in request.GET.getlist("by") if name in PARAMETERS] or [
        n for n in varied if n != "embedding"
    ]
    best = sorted(
        grouped(rows, by), key=lambda group: (-(group.feasible_per_million.low or 0), -group.reads)
    )
    return context | {
        "tiles": [*map(_tile, samplers), *_more_tiles(samplers)],
        "figures": [
            figures.energy_figure(samplers),
            *(figures.cost_figure(group, address) for group in samplers),
            figures.repair_figure(samplers, address),
            figures.broken_figure(samplers, address),
            figures.distance_figure(samplers, address),
            figures.time_figure(best, address),
        ],
        "grids": [_grid(group, address) for group in samplers],
        "best": _settings(best, address),
        "groupings": [(name, PARAMETERS[name].label) for name in varied],
        "submissions": Link(f"{len(rows):,} submissions", address()),
        "samples_csv": with_query(
            request, reverse("api:samples-csv"), **fixed, by=None, a=None, b=None, excluded="false"
        ),
    }


def _choices(request: HttpRequest, fixed: dict[str, Any]) -> list[Choice]:
    """A filter for each parameter that has several values, or is set."""
    rows = visible(Submission, request.user)
    if "study" in fixed:
        rows = rows.filter(studies=fixed["study"])
    combinations = list(
        rows.values("duration_us", *(p.path for p in PARAMETERS.values())).distinct()
    )
    names = dict(
        Scenario.objects.filter(pk__in={row["qubo__scenario"] for row in combinations}).values_list(
            "pk", "name"
        )
    )
    choices = []
    for name, (label, path) in PARAMETERS.items():
        order = {row[path]: natural(name, row[path], row) for row in combinations}
        options = [
            (
                word_for(name, value),
                f"{names[value]} ({value})" if name == "scenario" else word_for(name, value),
            )
            for value in sorted(order, key=order.__getitem__)
        ]
        if len(options) > 1 or request.GET.get(name):
            choices.append(Choice(name, label, options, request.GET.get(name, "")))
    return choices


def _tile(group: Group) -> Tile:
    best = "" if group.best_raw_cost is None else f"; best cost {group.best_raw_cost:,}"
    return Tile(
        figures.label(group).capitalize(),
        f"{group.feasible_reads:,} feasible",
        f"of {group.reads:,} raw reads{best}",
    )


def _more_tiles(samplers: list[Group]) -> list[Tile]:
    if len(samplers) > 1:
        return []
    [group], references = samplers, {row["reference_cost"] for row in samplers[0].rows}
    rate, _, interval = str(group.feasible_per_million).partition(" (")
    return [
        Tile("Feasible per million", rate, f"95 %: {interval.rstrip(')') or 'an upper bound'}"),
        Tile(
            "Optimal reads",
            group.optimal_reads,
            f"the reference costs {references.pop()}" if len(references) == 1 else "",
        ),
        Tile("Broken chains", f"{100 * group.chain_break_fraction:.1f} %"),
    ]


def _grid(sampler: Group, address: figures.Address) -> dict[str, Any]:
    """The paper's Table I."""
    penalties, schedules = (
        [g.key[name] for g in grouped(sampler.rows, [name])] for name in ("penalty", "schedule")
    )
    cells = {
        (g.key["schedule"], g.key["penalty"]): Marked(
            g.reads, g.feasible_reads, address(**sampler.key | g.key)
        )
        for g in grouped(sampler.rows, ["schedule", "penalty"])
    }
    return {
        "label": figures.label(sampler),
        "penalties": [word_for("penalty", p) for p in penalties],
        "rows": [
            (schedule, [cells.get((schedule, p)) for p in penalties]) for schedule in schedules
        ],
    }


def _settings(best: list[Group], address: figures.Address) -> Listing:
    rows = [
        (
            Link(setting(group) or "all", address(**group.key)),
            figures.sampler_label(group),
            group.reads,
            str(group.feasible_per_million),
            group.best_raw_cost,
            group.lowest("best_repaired_cost"),
            group.lowest("reference_cost"),
            round(100 * group.chain_break_fraction, 2),
        )
        for group in best[:_MOST_SETTINGS]
    ]
    return Listing(
        "Best settings",
        (
            "Setting",
            "Sampler",
            "Reads",
            "Feasible per million (95 %)",
            "Best raw cost",
            "After repair",
            "Reference",
            "Broken chains (%)",
        ),
        rows,
        note=f"{len(rows)} of {len(best):,}, ranked by the lower end of the interval. "
        "Where intervals overlap, the order may be chance.",
    )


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
