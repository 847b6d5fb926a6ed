"""The home page."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from annealing.models import Decomposition, Study, Submission
from annealing.views.listings import (
    decomposition_listing,
    listed_decompositions,
    listed_submissions,
    study_listing,
    submission_listing,
)
from experimentdb.access import Visitor, visible
from experimentdb.models import Job, State
from experimentdb.pages.parts import Listing, page
from experimentdb.services.notifications import unread
from experimentdb.views.jobs import job_listing
from networks.views.listings import listed_plans, plan_listing


def home(request: HttpRequest) -> HttpResponse:
    user = request.user
    active = visible(Job, user).filter(state__in=[State.RUNNING, State.QUEUED])
    running_first = active.order_by("-state", "pk")
    running = job_listing("Running now", running_first[:5], empty="Nothing is running.")
    if request.headers.get("HX-Request"):  # The page polls for this table alone.
        return render(request, "parts/table.html", {"listing": running})
    return page(
        request,
        "home.html",
        running=running,
        listings=[listing for listing in _latest_work(user) if listing.rows],
        notifications=unread(user)[:5] if user.is_authenticated else (),
    )


def _latest_work(user: Visitor) -> list[Listing]:
    studies = visible(Study, user).order_by("-pk")
    submissions = listed_submissions(visible(Submission, user))
    decompositions = listed_decompositions(visible(Decomposition, user))
    plans = listed_plans(user).filter(scenario__derived=False).exclude(solver="reference")
    return [
        study_listing("Latest studies", user, studies[:5]),
        submission_listing("Latest submissions", submissions[:6]),
        decomposition_listing("Latest decompositions", decompositions[:3]),
        plan_listing("Latest plans", plans[:5]),
    ]
