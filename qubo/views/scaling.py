"""The page of the scaling study."""

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from experimentdb.access import find, visible
from experimentdb.pages import Listing, page
from experimentdb.views import progress_context, progress_reply
from qubo.core.scaling import FEWEST_POINTS, WIDEST_FACTOR
from qubo.figures.scaling import scaling_figures
from qubo.models import ScalingStudy
from qubo.queries import fits_table, series_of
from qubo.services.scaling import FULL_STUDY_POINTS, may_start_full_study, start_scaling


def scaling(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Without an id, the latest."""
    studies = visible(ScalingStudy, request.user).order_by("-pk")
    full_study = FULL_STUDY_POINTS if may_start_full_study(request.user) else None
    if not (study := find(ScalingStudy, request, pk) if pk else studies.first()):
        return page(request, "qubo/scaling.html", full_study=full_study)
    context = progress_context(request, study)
    if request.headers.get("HX-Request"):
        return progress_reply(request, context)
    series = series_of(study, public=not request.user.is_authenticated)
    accuracies = sorted({one.accuracy for one in series})
    accuracy = {str(a): a for a in accuracies}.get(
        request.GET.get("accuracy", ""), max(accuracies, default=0)
    )
    shown = [one for one in series if one.accuracy == accuracy]
    fits = Listing(
        "Fits",
        *fits_table(shown),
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
        accuracy=accuracy,
        accuracies=accuracies,
        others=studies.exclude(pk=study.pk)[:8],
        **context,
    )


@login_required
@require_POST
def start(request: HttpRequest) -> HttpResponse:
    return redirect(start_scaling(owner=request.user))
