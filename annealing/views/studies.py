"""The pages that list, start, extend and follow studies."""

from functools import partial
from itertools import count
from typing import cast

from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from annealing.citations import Citation
from annealing.core.studies.design import SCALE_KEY
from annealing.core.studies.design_file import paper_design
from annealing.forms.studies import StudyForm, network_choices
from annealing.models import Study
from annealing.reports import undecomposed, unembedded
from annealing.services.studies import propose
from annealing.views.analysis import analysis
from annealing.views.decompositions import study_decompositions
from annealing.views.listings import study_listing
from experimentdb.access import find, require_owner_or_curator, visible
from experimentdb.pages.browsing import browsed_query
from experimentdb.pages.parts import attachment, page
from experimentdb.services.curation import private_additions
from experimentdb.views.jobs import progress_context, progress_reply


def studies(request: HttpRequest) -> HttpResponse:
    empty = "No studies yet. A study sweeps parameters and keeps every sample."
    listing = browsed_query(
        request,
        visible(Study, request.user).order_by("-pk"),
        partial(study_listing, "", request.user, empty=empty),
        searched=["name", "description"],
        ordered={"Study": "name", "Started": "created"},
    )
    return page(request, "annealing/studies.html", listing=listing)


@login_required
def new_study(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Start a study, or extend the one with this id. Only the Launch button stores anything."""
    user = cast(User, request.user)
    study = find(Study, request, pk) if pk else None
    if study:
        require_owner_or_curator(user, study)  # Do not offer a form that the service would refuse.
    network = request.GET.get("network", "grid:6")
    form = StudyForm(request.POST or None, user, study, name=_unused_name(), network=network)
    try:
        valid = form.is_valid()
    except PermissionDenied as refusal:
        form.add_error(None, str(refusal))
        valid = False
    if valid and "launch" in request.POST:
        return redirect(form.proposal.launch(user))
    # After each change of a field, the page asks for a new estimate alone.
    only_estimate = request.headers.get("HX-Request")
    return page(
        request,
        "annealing/estimate.html" if only_estimate else "annealing/new.html",
        form=form,
        study=study,
        proposal=form.proposal if valid else None,
        networks=network_choices(),
    )


def _unused_name() -> str:
    taken = set(Study.objects.filter(name__startswith="Study ").values_list("name", flat=True))
    names = (f"Study {number}" for number in count(1))
    return next(name for name in names if name not in taken)


@login_required
@require_POST
def start_paper(request: HttpRequest) -> HttpResponse:
    """Start the paper's study, with all of its reads or with a hundredth."""
    user = cast(User, request.user)
    design = paper_design(scale=1 if "whole" in request.POST else 0.01)
    return redirect(propose(design, user, extend=True).launch(user))


def study(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(Study, request, pk)
    progress = progress_context(request, row)
    if request.headers.get("HX-Request"):
        return progress_reply(request, progress)
    citation = Citation.of(request, row) if row.published else None
    if citation and "bibtex" in request.GET:
        kind = "application/x-bibtex; charset=utf-8"
        return attachment(citation.bibtex.encode(), f"study-{pk}.bib", kind)
    context = analysis(request, study=pk)
    scale = row.designs[-1].get(SCALE_KEY) if row.designs else None
    shows_last_design = request.user.is_authenticated or not private_additions(row)
    if shows_last_design and isinstance(scale, int | float) and "Scale" in context["facts"]:
        context["facts"]["Scale"] += f"; {scale:g} times the reads of its design"
    return page(
        request,
        "annealing/study.html",
        study=row,
        unembedded=unembedded(row) if request.user.is_authenticated else [],
        undecomposed=undecomposed(row) if request.user.is_authenticated else [],
        citation=citation,
        **study_decompositions(request, row),
        **progress,
        **context,
    )
