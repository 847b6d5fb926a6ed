"""The results of all submissions, and those of two studies side by side."""

from dataclasses import replace
from typing import Any

from django.http import HttpRequest, HttpResponse

from annealing.models import Study
from annealing.views.analysis import analysis
from experimentdb.access import visible
from experimentdb.pages import page

_MOST_OFFERED_STUDIES = 200
_MOST_ID_DIGITS = 18
_COMPARED_FIGURES = ("energies", "costs")


def results(request: HttpRequest) -> HttpResponse:
    return page(request, "annealing/results.html", **analysis(request))


def compare(request: HttpRequest) -> HttpResponse:
    """Compare the studies whose ids the query gives as `a` and `b`, or else the latest two."""
    latest_first = visible(Study, request.user).only("name").order_by("-pk")
    studies = list(latest_first[:_MOST_OFFERED_STUDIES])
    defaults = iter(studies)
    sides = [_side(request, key, next(defaults, None)) for key in ("a", "b")]
    figures = [figure for side in sides for figure in side["figures"]]
    return page(request, "annealing/compare.html", figures, sides=sides, studies=studies)


def _side(request: HttpRequest, key: str, default: Study | None) -> dict[str, Any]:
    """Return the context of one column. Its figures are renamed, to differ from the other's."""
    pk = request.GET.get(key, "")
    study = default
    if pk.isdecimal() and len(pk) <= _MOST_ID_DIGITS:
        study = visible(Study, request.user).filter(pk=int(pk)).first()
    context = analysis(request, study=study.pk) if study else {}
    figures = [
        replace(figure, name=f"{key}-{figure.name}")
        for figure in context.get("figures", [])
        if figure.name.startswith(_COMPARED_FIGURES)
    ]
    return context | {"side": key, "study": study, "figures": figures}
