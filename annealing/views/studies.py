"""The home page, and starting and following studies."""

from itertools import count
from typing import Any

from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.db.models import Count, F, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from annealing.core.design_file import paper_design
from annealing.forms import StudyForm, network_choices
from annealing.models import Decomposition, Study, Submission
from annealing.reports import unembedded
from annealing.services.studies import propose
from annealing.views.results import analysis
from annealing.views.submissions import listed_submissions, submission_listing
from experimentdb.access import find, require_owner_or_curator, visible
from experimentdb.jobs.services import states
from experimentdb.models import Job, State
from experimentdb.notifications import unread
from experimentdb.pages import Badge, Listing, link, page, paged
from experimentdb.views import job_listing, progress_context, progress_reply
from networks.views.listings import listed_plans, plan_listing


def _study_listing(title: str, request: HttpRequest, studies: Any, **more: Any) -> Listing:
    ids, private = [study.pk for study in studies], request.user.is_authenticated
    sizes = (
        visible(Submission, request.user)
        .filter(studies__in=ids)
        .values_list("studies")
        .annotate(Count("pk"), Sum("requested_reads"))
    )
    size, state = {pk: rest for pk, *rest in sizes}, states(Study, ids) if private else {}
    rows = [
        (
            link(s),
            Badge(state.get(s.pk, "done") if private else "published"),
            *size.get(s.pk, (0, 0)),
            s.created,
        )
        for s in studies
    ]
    return Listing(title, ("Study", "State", "Submissions", "Reads", "Started"), rows, **more)


def home(request: HttpRequest) -> HttpResponse:
    user = request.user
    active = (
        visible(Job, user)
        .filter(state__in=[State.RUNNING, State.QUEUED])
        .order_by("-state", "pk")[:5]
    )
    running = job_listing("Running now", active, empty="Nothing is running.")
    if request.headers.get("HX-Request"):
        return render(request, "parts/table.html", {"listing": running})
    listings = [
        _study_listing("Latest studies", request, visible(Study, user).order_by("-pk")[:5]),
        submission_listing("Latest submissions", listed_submissions(visible(Submission, user))[:6]),
        Listing(
            "Latest decompositions",
            ("Decomposition", "Network", "Sampler", "Circuits", "With random bits"),
            [
                (
                    link(d, f"Decomposition {d.pk}"),
                    d.network,
                    d.sampler_label,
                    d.cost,
                    d.control_cost,
                )
                for d in visible(Decomposition, user)
                .annotate(network=F("scenario__name"), cost=F("plan__cost"))
                .order_by("-pk")[:3]
            ],
        ),
        plan_listing(
            "Latest plans",
            listed_plans(user).filter(scenario__derived=False).exclude(solver="reference")[:5],
        ),
    ]
    notifications = unread(user)[:5] if user.is_authenticated else ()
    return page(
        request,
        "home.html",
        running=running,
        listings=[one for one in listings if one.rows],
        notifications=notifications,
    )


def studies(request: HttpRequest) -> HttpResponse:
    shown = paged(request, visible(Study, request.user).order_by("-pk"))
    listing = _study_listing(
        "",
        request,
        shown,
        page=shown,
        empty="No studies yet. A study sweeps parameters and keeps every sample.",
    )
    return page(request, "annealing/studies.html", listing=listing)


@login_required
def new_study(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """With an id it extends that study. Only the launch button stores anything."""
    study = find(Study, request, pk) if pk else None
    if study:
        require_owner_or_curator(request.user, study)
    taken = set(Study.objects.filter(name__startswith="Study ").values_list("name", flat=True))
    name = next(f"Study {k}" for k in count(1) if f"Study {k}" not in taken)
    form = StudyForm(
        request.POST or None,
        request.user,
        study,
        name=name,
        network=request.GET.get("network", "grid:6"),
    )
    try:
        valid = form.is_valid()
    except PermissionDenied as refusal:
        form.add_error(None, str(refusal))
        valid = False
    if valid and "launch" in request.POST:
        return redirect(form.proposal.launch(request.user))
    template = "estimate" if request.headers.get("HX-Request") else "new"
    return page(
        request,
        f"annealing/{template}.html",
        form=form,
        study=study,
        proposal=valid and form.proposal,
        networks=network_choices(),
    )


@login_required
@require_POST
def start_paper(request: HttpRequest) -> HttpResponse:
    design = paper_design(1 if "whole" in request.POST else 0.01)
    return redirect(propose(design, request.user, extend=True).launch(request.user))


def study(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(Study, request, pk)
    context = progress_context(request, row)
    if request.headers.get("HX-Request"):
        return progress_reply(request, context)
    reasons = unembedded(row) if context else []
    return page(
        request,
        "annealing/study.html",
        study=row,
        unembedded=reasons,
        **context,
        **analysis(request, study=pk),
    )
