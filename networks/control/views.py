"""The pages of control loops."""

import json
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from experimentdb.access import find, visible
from experimentdb.core.errors import InputError
from experimentdb.figures import BLUE, GREEN, GREY, ORANGE, Figure, axis
from experimentdb.pages import Link, Listing, Tile, link, page, paged
from experimentdb.views import progress_context, progress_reply
from networks.control import services
from networks.control.forms import LoopForm, require_stepping, uploaded_matrices
from networks.core.replay import generated_day
from networks.core.restoration import Failures
from networks.forms import upload_of
from networks.models import ControlLoop, ControlStep

_MOST_DRAWN = 2000


def loops(request: HttpRequest) -> HttpResponse:
    form = LoopForm(request.POST or None)
    if request.method == "POST" and not request.user.is_authenticated:
        return redirect_to_login(request.path)
    if form.is_valid():
        return redirect(form.save(request.user))
    shown = paged(request, visible(ControlLoop, request.user).order_by("-pk"))
    rows = [(link(one), one.solver, one.candidates, one.move_cost, one.created) for one in shown]
    listing = Listing(
        "",
        ("Loop", "Solver", "Candidates", "Cost of a move", "Set up"),
        rows,
        "No loops yet. Add a network, then set one up.",
        page=shown,
    )
    return page(request, "networks/loops.html", listing=listing, form=form)


def _figures(steps: list[tuple[Any, ...]], peak: int) -> list[Figure]:
    x, links = [one[0] for one in steps], [reverse("plan", args=[one[-1]]) for one in steps]

    def series(k: int, name: str, colour: str, **style: Any) -> dict[str, Any]:
        look = {"type": "bar", "name": name, "marker": {"color": colour}, "meta": {"links": links}}
        return look | {"x": x, "y": [one[k] for one in steps]} | style

    def figure(
        name: str, title: str, caption: str, y: str, columns: dict[int, str], traces: list[Any]
    ) -> Figure:
        rows = [(one[0], one[1], *(one[k] for k in columns)) for one in steps]
        layout = {"xaxis": axis("Step"), "yaxis": axis(y, rangemode="tozero")}
        return Figure(
            name,
            title,
            caption,
            ("step", "matrix", *columns.values()),
            rows,
            traces,
            layout,
            "No step yet.",
            links,
            name == "circuits",
        )

    fixed = {
        "type": "scatter",
        "mode": "lines",
        "name": "provisioned for the peak",
        "x": x,
        "y": [peak] * len(x),
        "line": {"color": GREY, "dash": "dash"},
    }
    counts = {3: "circuits set up", 4: "demands moved", 5: "circuits torn down"}
    return [
        figure(
            "circuits",
            "Circuits",
            "A point leads to its verified plan.",
            "Circuits",
            {2: "circuits"},
            [
                fixed,
                series(2, "in use", BLUE, type="scatter", fill="tonexty", fillcolor=f"{GREEN}22"),
            ],
        ),
        figure(
            "changes",
            "Changes",
            "The first step sets everything up.",
            "Count",
            counts,
            [series(k, counts[k], c) for k, c in zip(counts, (BLUE, ORANGE, GREY), strict=True)],
        ),
        figure(
            "times",
            "Solve time",
            "From the matrix to the verified plan.",
            "Time (s)",
            {6: "time (s)"},
            [series(6, "time", BLUE)],
        ),
    ]


def loop(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(ControlLoop, request, pk, "scenario__topology")
    context = progress_context(request, row)
    if request.headers.get("HX-Request"):
        return progress_reply(request, context)
    steps = visible(ControlStep, request.user).filter(loops=row).order_by("-number")
    columns = ("number", "label", "plan__cost", "set_up", "moved", "torn_down", "seconds", "plan")
    saved, last, shown = (
        services.savings(steps),
        steps.first(),
        paged(request, steps.values_list(*columns, "pk"), size=12),
    )
    tiles = [
        Tile("Steps", shown.paginator.count, f"over {saved['hours']:g} hours"),
        Tile(
            "Circuits now",
            last and link(last.plan, last.plan.cost),
            f"{saved['peak_circuits']:,} at the peak",
        ),
        Tile(
            "Transceiver hours saved",
            saved["transceiver_hours_saved"],
            f"{saved['percent_saved']:g} % against the peak",
        ),
        Tile(
            "Demands not carried",
            last and len(last.unserved),
            last and ", ".join([*map(" – ".join, last.cuts), *last.failed_nodes]),
        ),
    ]
    rows = [
        (
            Link(one[0], reverse("plan", args=[one[7]])),
            *one[1:7],
            Link("JSON", reverse("api:controlstep-detail", args=[one[8]])),
        )
        for one in shown
    ]
    listings = [
        Listing(
            "Demands that cannot be carried",
            ("Source", "Target", "Gbit/s", "Reason"),
            [
                [one[k] for k in ("source", "target", "gbps", "reason")]
                for one in last.unserved[:100]
            ]
            if last
            else [],
        ),
        Listing(
            "Steps",
            ("Step", "Matrix", "Circuits", "Set up", "Moved", "Torn down", "Time (s)", "Changes"),
            rows,
            page=shown,
        ),
    ]
    topology = row.scenario.topology
    breakable = [(json.dumps([a, b]), f"fibre {a} – {b}") for a, b, _ in topology.links] + [
        (json.dumps([n[0]]), f"node {n[0]}") for n in topology.nodes
    ]
    drawn = _figures(list(steps.values_list(*columns)[:_MOST_DRAWN])[::-1], saved["peak_circuits"])
    return page(
        request,
        "networks/loop.html",
        drawn,
        loop=row,
        tiles=tiles,
        listings=listings,
        breakable=breakable,
        **context,
    )


@login_required
@require_POST
def step_loop(request: HttpRequest, pk: int) -> HttpResponse:
    row, asked = find(ControlLoop, request, pk), request.POST
    require_stepping(request.user, row)
    matrices: Any = [None]
    failures = Failures() if "mend" in asked else None
    try:
        if "day" in asked:
            matrices = generated_day(row.scenario.core, 24, row.seed)
        elif "upload" in asked:
            files = sorted(
                (upload_of(file) for file in request.FILES.getlist("matrices")),
                key=lambda file: file.name,
            )
            matrices = uploaded_matrices(row, files)
        elif "fail" in asked:
            failures = _with_failure(row, asked.get("what", ""))
        services.request_steps(row, matrices, failures, request.user)
    except InputError as error:
        messages.error(request, str(error))
    return redirect(row)


def _with_failure(row: ControlLoop, what: str) -> Failures:
    last, topology = services.latest(row), row.scenario.topology
    cuts = [
        link[:2]
        for link in topology.links
        if json.dumps(link[:2]) == what or (last and link[:2] in map(sorted, last.cuts))
    ]
    nodes = [
        n[0]
        for n in topology.nodes
        if json.dumps(n[:1]) == what or (last and n[0] in last.failed_nodes)
    ]
    return Failures.of(cuts, nodes)
