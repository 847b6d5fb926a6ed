"""The page of the scaling study."""

from collections.abc import Sequence
from typing import cast

from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from experimentdb.access import find, visible
from experimentdb.pages.browsing import browsed
from experimentdb.pages.parts import Listing, page
from experimentdb.views.jobs import progress_context, progress_reply
from qubo.core.registry import encoding_label
from qubo.core.scaling import ALWAYS_TRIED, FEWEST_POINTS, LONGER_SEARCH, WIDEST_FACTOR
from qubo.figures.scaling import scaling_figures
from qubo.forms import ScalingForm
from qubo.models import ScalingStudy
from qubo.queries import Series, series_of
from qubo.reports import fits_table
from qubo.services.scaling import FULL_STUDY_POINTS, may_start_full_study, start_scaling


def scaling(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Show a scaling study at one accuracy. Without an id, show the latest study."""
    studies = visible(ScalingStudy, request.user).order_by("-pk")
    full_study = FULL_STUDY_POINTS if may_start_full_study(request.user) else None
    study = find(ScalingStudy, request, pk) if pk else studies.first()
    if study is None:
        return page(request, "qubo/scaling.html", full_study=full_study)
    context = progress_context(request, study)
    if request.headers.get("HX-Request"):
        return progress_reply(request, context)
    series = series_of(study, public=not request.user.is_authenticated)
    accuracies = sorted({one.accuracy for one in series})
    accuracy = _chosen_accuracy(request, accuracies)
    shown = [one for one in series if one.accuracy == accuracy]
    table = fits_table(shown)
    encodings = {one.encoding for one in shown}
    fits = Listing(
        "Fits",
        table.columns,
        [
            (encoding_label(name) if name in encodings else name, *rest)
            for name, *rest in table.rows
        ],
        note="N is the number of nodes. Errors and ranges are 95 % intervals of the fit. "
        f"A fit needs {FEWEST_POINTS} points that follow it, and is extrapolated only while its "
        f"interval stays within a factor of {WIDEST_FACTOR:g}. A longer search gives more points.",
    )
    return page(
        request,
        "qubo/scaling.html",
        scaling_figures(shown),
        study=study,
        full_study=full_study,
        fits=fits,
        search_times=_search_times(study, series),
        points=browsed(request, _points_listing(shown), "points", size=14),
        accuracy=accuracy,
        accuracies=accuracies,
        others=studies.exclude(pk=study.pk)[:8],
        **context,
    )


def _search_times(study: ScalingStudy, all_series: Sequence[Series]) -> str:
    given = (
        f"A search for an embedding is given {study.timeout:g} s, or on {ALWAYS_TRIED[0]} to "
        f"{ALWAYS_TRIED[-1]} nodes up to {LONGER_SEARCH * study.timeout:g} s, and may overrun that."
    )
    taken = [point.search_seconds or 0 for series in all_series for point in series.points]
    return f"{given} The longest took {max(taken):,.1f} s." if any(taken) else given


def _points_listing(all_series: Sequence[Series]) -> Listing:
    rows = [
        (
            encoding_label(series.encoding),
            series.family,
            point.nodes,
            point.logical_qubits,
            point.outcome,
            point.physical_qubits or None,
            *(
                (point.search_timeout, point.search_seconds)
                if point.logical_qubits
                else (None, None)
            ),
        )
        for series in all_series
        for point in series.points
    ]
    columns = (
        *("Encoding", "Hardware", "Nodes", "Bits", "Outcome", "Qubits"),
        *("Search was given (s)", "Search took (s)"),
    )
    note = "An embedding that was stored before is used again, with the times of its own search."
    return Listing("Points", columns, rows, note=note)


def _chosen_accuracy(request: HttpRequest, measured: list[int]) -> int:
    """Return the accuracy that the query asks for if it was measured, and otherwise the highest."""
    for accuracy in measured:
        if request.GET.get("accuracy") == str(accuracy):
            return accuracy
    return max(measured, default=0)


@login_required
def new_scaling(request: HttpRequest) -> HttpResponse:
    form = ScalingForm(request.POST or None)
    if form.is_valid():
        try:
            return redirect(start_scaling(**form.arguments(), owner=cast(User, request.user)))
        except PermissionDenied:
            form.add_error(
                "seed", "Someone else's study has this seed and search time. Change one."
            )
    return page(request, "qubo/new_scaling.html", form=form)


@login_required
@require_POST
def start(request: HttpRequest) -> HttpResponse:
    return redirect(start_scaling(owner=cast(User, request.user)))
