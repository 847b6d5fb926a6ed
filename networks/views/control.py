"""The pages of control loops."""

import json
from collections.abc import Sequence
from operator import attrgetter
from typing import Any, cast

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from experimentdb.access import find, visible
from experimentdb.browsing import browsed_query
from experimentdb.core.errors import InputError
from experimentdb.pages import Listing, PageLink, Tile, link, page
from experimentdb.views import progress_context, progress_reply
from networks.core.choices import routes_label
from networks.core.model.outage import MEND_ALL, FailureChange, Failures, Outage
from networks.core.operation.replay import TimedMatrix, generated_day
from networks.figures.control import StepRow, loop_figures, step_rows
from networks.forms.control import LoopForm, uploaded_matrices
from networks.forms.scenarios import upload_of
from networks.forms.wording import without_flags
from networks.models import ControlLoop, ControlStep
from networks.permissions import SOLVER_PERMISSIONS
from networks.services import control as services
from networks.views.listings import unserved_listing

_MOST_DRAWN = 2000
"""The figures show only this many of a loop's latest steps."""
_STEP_ORDERS = {
    "Step": "number",
    "Circuits": "plan__circuit_count",
    "Set up": "set_up",
    "Moved": "moved",
    "Torn down": "torn_down",
    "Time (s)": "seconds",
}


def loops(request: HttpRequest) -> HttpResponse:
    form = LoopForm(request.POST or None)
    if request.method == "POST" and not request.user.is_authenticated:
        return redirect_to_login(request.path)
    if form.is_valid():
        owner = cast(User, request.user)
        new_loop = services.set_up(form.cleaned_data["scenario"], form.policy(), owner=owner)
        return redirect(new_loop)
    listing = browsed_query(
        request,
        visible(ControlLoop, request.user).order_by("-pk"),
        _loop_listing,
        searched=["name", "solver"],
        ordered={"Loop": "name", "Solver": "solver", "Cost of a move": "move_cost", "Set up": "pk"},
    )
    return page(request, "networks/loops.html", listing=listing, form=form)


def _loop_listing(shown: Sequence[ControlLoop]) -> Listing:
    rows = [
        (link(one), one.solver, routes_label(one.candidates), one.move_cost, one.created)
        for one in shown
    ]
    columns = ("Loop", "Solver", "Routes", "Cost of a move", "Set up")
    return Listing("", columns, rows, "No loops yet. Add a network, then set one up.")


def loop(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(ControlLoop, request, pk, "scenario__topology")
    context = progress_context(request, row)
    if request.headers.get("HX-Request"):
        return progress_reply(request, context)
    steps = visible(ControlStep, request.user).filter(loops=row).order_by("-number")
    saved = services.savings(steps)
    last = steps.select_related("plan__scenario").first()
    listing = browsed_query(
        request, step_rows(steps), _step_listing, searched=["label"], ordered=_STEP_ORDERS
    )
    drawn = [StepRow(*values) for values in step_rows(steps)[:_MOST_DRAWN]]
    return page(
        request,
        "networks/loop.html",
        loop_figures(drawn[::-1], saved.peak_circuits),
        needs_permission=row.solver in SOLVER_PERMISSIONS,
        loop=row,
        tiles=_tiles(last, saved),
        unserved=last and unserved_listing(request, last.plan.scenario),
        steps=listing,
        breakable=[(value, part.names()[0]) for value, part in _parts_of(row).items()],
        **context,
    )


def _tiles(last: ControlStep | None, saved: services.Savings) -> list[Tile]:
    if last is None:
        return [Tile("Steps", 0)]
    outage = Outage.from_document(last.plan.scenario.outage)
    return [
        Tile("Steps", last.number, f"{saved.hours:g} hours with every demand carried"),
        Tile(
            "Circuits now",
            link(last.plan, last.plan.circuit_count),
            "in a partial plan" if last.unserved else f"{saved.peak_circuits:,} at the peak",
        ),
        Tile(
            "Transceiver hours saved",
            saved.transceiver_hours_saved,
            f"{saved.percent_saved:g} % against the peak",
        ),
        Tile(
            "Demands not carried",
            len(last.unserved),
            f"{outage.unserved_gbps:,.6g} Gbit/s" if last.unserved else "",
        ),
        Tile("Failures", len(outage.failures.names()), str(outage.failures)),
    ]


def _step_listing(shown: Sequence[tuple[Any, ...]]) -> Listing:
    rows = [
        (
            PageLink(step.number, step.plan_url),
            step.label,
            str(step.failures) or None,
            step.unserved,
            step.circuits,
            step.set_up,
            step.moved,
            step.torn_down,
            step.seconds,
            PageLink("JSON", reverse("api:controlstep-detail", args=[step.pk])),
        )
        for step in map(StepRow._make, shown)
    ]
    columns = (
        *("Step", "Matrix", "Down", "Demands not carried", "Circuits"),
        *("Set up", "Moved", "Torn down", "Time (s)", "Changes"),
    )
    return Listing("Steps", columns, rows)


def _parts_of(loop: ControlLoop) -> dict[str, Failures]:
    """Each link and node that can fail, by the value that the page's list sends for it."""
    network = loop.scenario.topology.without_traffic()
    links = {json.dumps([a, b]): Failures(cuts=((a, b),)) for a, b, _ in network.links}
    nodes = {json.dumps([name]): Failures(nodes=(name,)) for name in network.index}
    return links | nodes


@login_required
@require_POST
def step_loop(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(ControlLoop, request, pk)
    try:
        matrices = _asked_matrices(request, row)
        services.request_steps(row, matrices, _asked_change(request, row), cast(User, request.user))
    except InputError as error:
        messages.error(request, without_flags(str(error)))
    return redirect(row)


def _asked_matrices(request: HttpRequest, loop: ControlLoop) -> Sequence[TimedMatrix | None]:
    """None stands for a step on the traffic in force."""
    if "day" in request.POST:
        return generated_day(loop.scenario.core, 24, loop.seed)
    if "upload" in request.POST:
        files = sorted(map(upload_of, request.FILES.getlist("matrices")), key=attrgetter("name"))
        return uploaded_matrices(loop, files)
    return [None]


def _asked_change(request: HttpRequest, loop: ControlLoop) -> FailureChange | None:
    asked = request.POST
    if "mend" in asked:
        return MEND_ALL
    if "fail" not in asked and "mend_one" not in asked:
        return None
    part = _parts_of(loop).get(asked.get("what", ""))
    if part is None:
        raise InputError("Choose a fibre or a node from the list.")
    return FailureChange(fail=part) if "fail" in asked else FailureChange(mend=part)
