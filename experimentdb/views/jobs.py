"""The pages of jobs, their progress on other pages, and the notifications of their ends."""

from collections.abc import Iterable
from functools import partial
from typing import Any, cast

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.html import escape
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from experimentdb.access import find, may_manage
from experimentdb.core.errors import count
from experimentdb.jobs import services
from experimentdb.models import Job, Record, State
from experimentdb.models.jobs import UNFINISHED
from experimentdb.pages.browsing import browsed_query
from experimentdb.pages.parts import Badge, Listing, link, page
from experimentdb.services import notifications


def job_listing(title: str, jobs: Iterable[Job], **more: Any) -> Listing:
    """Return a table of jobs. `more` holds further fields of Listing."""
    rows = [
        (link(job), Badge(job.state), job.queue, job.started or job.created, job.error)
        for job in jobs
    ]
    return Listing(title, ("Job", "State", "Queue", "Since", "Cause of failure"), rows, **more)


@login_required
def jobs(request: HttpRequest) -> HttpResponse:
    state = request.GET.get("state")
    rows = Job.objects.order_by("-pk")
    if state in State.values:
        rows = rows.filter(state=state)
    listing = browsed_query(
        request,
        rows,
        partial(job_listing, "", empty=f"No jobs. {settings.QNET_JOBS_HINT}"),
        searched=("title", "error"),
        ordered={"Job": "title", "State": "state", "Queue": "queue", "Since": "started"},
    )
    return page(
        request, "experimentdb/jobs.html", listing=listing, states=State.values, state=state
    )


@login_required
def job(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a job until it is done, and then redirect to its result."""
    row = find(Job, request, pk)
    if request.headers.get("HX-Request"):
        # The page polls with the state that it shows, and reloads once that is out of date.
        if request.GET.get("state") != row.state:
            return HttpResponseClientRefresh()
        progress = row.result.get("progress") if row.state == State.RUNNING else None
        return HttpResponse(escape(progress)) if progress else HttpResponse(status=204)
    if row.state == State.DONE and "url" in row.result:
        return redirect(row.result["url"])
    live = row.state in UNFINISHED
    needs = job_listing("It needs", row.needs.order_by("pk"))
    return page(
        request,
        "experimentdb/job.html",
        job=row,
        live=live,
        needs=needs,
        may_manage=may_manage(request.user, row),
    )


def progress_context(request: HttpRequest, subject: Record) -> dict[str, Any]:
    """Return the context of parts/progress.html. It is empty for visitors who are not logged in."""
    if not request.user.is_authenticated:
        return {}
    failed = Job.objects.of(subject).filter(state=State.FAILED).order_by("pk")[:10]
    return {
        "subject": subject,
        "progress": services.progress(subject),
        "may_manage": may_manage(request.user, subject),
        "failed": job_listing("Failed jobs", failed),
    }


def progress_reply(request: HttpRequest, context: dict[str, Any]) -> HttpResponse:
    """Answer a poll of parts/progress.html: with that part again, or a reload once the jobs end."""
    if context and context["progress"].under_way:
        return page(request, "parts/progress.html", **context)
    return HttpResponseClientRefresh()


@login_required
@require_POST
def cancel_or_resume(
    request: HttpRequest, pk: int, table: type[Record | Job], action: str
) -> HttpResponse:
    row = find(table, request, pk)
    if action == "cancel":
        said = f"Cancelled {count(services.cancel_for(request.user, row), 'job')}."
    else:
        said = f"Resumed {count(services.resume_for(request.user, row), 'job')}."
    messages.info(request, said)
    return redirect_to(row)


@login_required
@require_POST
def dismiss(request: HttpRequest) -> HttpResponse:
    notifications.dismiss_all(cast(User, request.user))
    return redirect(settings.LOGIN_REDIRECT_URL)


def redirect_to(row: Record | Job) -> HttpResponse:
    """Redirect to the row's page. The routes that lead here take only tables that have pages."""
    return redirect(row.get_absolute_url())  # type: ignore[union-attr]
