"""The pages of control loops."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, cast

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.contrib.auth.views import redirect_to_login
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from experimentdb.access import find, visible
from experimentdb.core.errors import InputError, some
from experimentdb.pages.browsing import browsed, browsed_query
from experimentdb.pages.parts import Listing, PageLink, Selector, Tile, link, page, with_query
from experimentdb.views.jobs import progress_context, progress_reply
from networks.core.basics.outage import MEND_ALL, FailureChange, Failures, Outage
from networks.core.choices import routes_label
from networks.core.display.differences import Changes
from networks.core.replay import TimedMatrix, generated_day
from networks.figures.control import StepRow, loop_figures, step_rows
from networks.forms.control import LoopForm, ReplayForm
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
        given = form.cleaned_data
        return redirect(
            services.set_up(given["scenario"], form.policy(), given["name"], owner=owner)
        )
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
    parts = [(value, part.names()[0]) for value, part in _parts_of(row).items()]
    return page(
        request,
        "networks/loop.html",
        loop_figures(drawn[::-1], saved.peak_circuits),
        needs_permission=row.solver in SOLVER_PERMISSIONS,
        loop=row,
        tiles=_tiles(last, saved),
        unserved=last and unserved_listing(request, last.plan.scenario),
        steps=listing,
        assumptions=_assumptions(steps),
        breakable=Selector("what", "Fibre or node", parts, request.GET.get("what", "")),
        form=ReplayForm(row, initial=request.GET.dict()),
        step_url=with_query(request, reverse("step-loop", args=[pk])),
        **context,
    )


def _assumptions(steps: QuerySet[ControlStep]) -> list[tuple[str, str]]:
    """Return what readers assumed, the latest first, each with the matrices that it holds for."""
    labels = defaultdict(list)
    for label, warnings in steps.exclude(warnings=[]).values_list("label", "warnings")[
        :_MOST_DRAWN
    ]:
        for warning in warnings:
            labels[warning].append(label)
    return [(warning, some(dict.fromkeys(reversed(own)))) for warning, own in labels.items()]


def step(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a step's changes in words."""
    row = find(ControlStep, request, pk, "plan__scenario")
    changes = Changes(row.changes)
    listing = Listing("Changes", ("Kind", "Change"), changes.in_safe_order(), "Nothing changes.")
    its_loop = visible(ControlLoop, request.user).filter(steps=row).first()
    return page(
        request,
        "networks/step.html",
        step=row,
        loop=its_loop,
        form=its_loop and ReplayForm(its_loop),  # Its warnings name that form's fields.
        summary=changes.summary(),
        short_of_transceivers=some(row.changes["short_of_transceivers"], 10),
        listing=browsed(request, listing, "changes"),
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
            PageLink("Show", step.changes_url),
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
    """Queue steps, and return to the loop's page with what was entered still in its fields."""
    row = find(ControlLoop, request, pk)
    uploads = list(map(upload_of, request.FILES.getlist("matrices")))
    form = ReplayForm(row, request.POST, uploads)
    try:
        matrices = _asked_matrices(request, row, form)
        services.request_steps(row, matrices, _asked_change(request, row), cast(User, request.user))
    except InputError as error:
        messages.error(request, without_flags(str(error), form))
    names = form.fields if "upload" in request.POST else request.POST.keys() & {"what"}
    entered = {name: request.POST.get(name) or None for name in names}
    return redirect(with_query(request, row.get_absolute_url(), **entered).removesuffix("?"))


def _asked_matrices(
    request: HttpRequest, loop: ControlLoop, form: ReplayForm
) -> Sequence[TimedMatrix | None]:
    """None stands for a step on the traffic in force."""
    if "day" in request.POST:
        return generated_day(loop.scenario.core, 24, loop.seed)
    if "upload" not in request.POST:
        return [None]
    if not form.is_valid():
        faults = [f"{field.label}: {error}" for field in form for error in field.errors]
        raise InputError(" ".join([*faults, *map(str, form.non_field_errors())]))
    return form.matrices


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
