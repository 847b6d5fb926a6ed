"""The pages of networks and plans."""

import json
from typing import Any

from django.contrib.auth.decorators import login_required
from django.contrib.auth.views import redirect_to_login
from django.db.models import Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from experimentdb.access import find, visible
from experimentdb.pages import (
    Badge,
    Link,
    Listing,
    Tile,
    attachment,
    csv_response,
    link,
    page,
    paged,
    with_query,
)
from networks.core.formats.nodelink import scenario_document
from networks.core.formats.plan_file import result_document
from networks.core.grid import SIZES
from networks.core.outage import Outage
from networks.core.sources import topohub_files
from networks.core.tables import OUTAGE_TABLES, PLAN_TABLES, route_lengths
from networks.figures import load_figure, network_map, plan_map, traffic_figure, transceiver_figure
from networks.forms import NetworkForm, SolveForm
from networks.models import Plan, Scenario
from networks.services import request_plan, store_scenario


def _with_outage(scenario: Scenario) -> str:
    outage = Outage.from_document(scenario.outage)
    return f"{scenario.name}: {outage}" if outage else scenario.name


def unserved_listing(request: HttpRequest, scenario: Scenario) -> Listing:
    """The demands that no plan of this scenario carries."""
    shown = paged(request, Outage.from_document(scenario.outage).unserved, "unserved", 12)
    return Listing(
        "Demands that are not carried",
        ("Source", "Target", "Gbit/s", "Reason"),
        list(shown),
        page=shown,
        page_key="unserved",
        download=f"{scenario.get_absolute_url()}?csv=unserved",
    )


def plan_listing(title: str, plans: Any, **more: Any) -> Listing:
    rows = [
        (
            link(p, f"Plan {p.pk}"),
            link(p.scenario, _with_outage(p.scenario)),
            p.solver,
            Badge(p.verdict),
            p.cost,
            p.lower_bound,
            p.accuracy,
            p.created,
        )
        for p in plans
    ]
    return Listing(
        title,
        (
            "Plan",
            "Network",
            "Found by",
            "Status",
            "Circuits",
            "Lower bound",
            "Rounded to a",
            "Stored",
        ),
        rows,
        **more,
    )


def listed_plans(user: Any) -> Any:
    return visible(Plan, user).select_related("scenario").defer("allocation").order_by("-pk")


def networks(request: HttpRequest) -> HttpResponse:
    """Those that someone read in, without the ones that a control loop derives at each step."""
    words = request.GET.get("q", "").replace("\0", "")
    found = (
        visible(Scenario, request.user)
        .filter(name__icontains=words, derived=False)
        .select_related("topology", "traffic")
    )
    shown = paged(
        request,
        found.defer("topology__nodes", "topology__links", "traffic__demands").order_by("-pk"),
    )
    plans = visible(Plan, request.user).filter(scenario__in=[s.pk for s in shown])
    best = dict(plans.values_list("scenario").annotate(Min("cost")))
    rows = [
        (
            link(s, _with_outage(s)),
            s.topology.node_count,
            s.topology.link_count,
            s.traffic.demand_count,
            s.traffic.total_gbps,
            best.get(s.pk),
            s.created,
        )
        for s in shown
    ]
    columns = (
        "Network",
        "Nodes",
        "Links",
        "Demands",
        "Traffic (Gbit/s)",
        "Best plan (circuits)",
        "Stored",
    )
    empty = (
        "No network has that name."
        if words
        else "No networks yet. Add one from a file or the catalogue."
    )
    return page(
        request,
        "networks/networks.html",
        listing=Listing("", columns, rows, empty, page=shown),
        words=words,
    )


@login_required
def new_network(request: HttpRequest) -> HttpResponse:
    form = NetworkForm(request.POST or None, request.FILES or None)
    if form.is_valid():
        return redirect(store_scenario(form.scenario, request.user, form.cleaned_data["seed"]))
    catalogue = [*(f"grid:{n}" for n in SIZES), *(f"topohub:{name}" for name in topohub_files())]
    return page(request, "networks/new.html", form=form, catalogue=catalogue)


def network(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(Scenario, request, pk, "topology", "traffic")
    form, scenario = SolveForm(request.POST or None), row.core
    if request.method == "POST" and not request.user.is_authenticated:
        return redirect_to_login(request.path)
    if form.is_valid():
        return redirect(request_plan(row, form.cleaned_data, request.user))
    if "json" in request.GET:
        return attachment(
            json.dumps(scenario_document(scenario)).encode(),
            f"scenario-{pk}.json",
            "application/json",
        )
    if outage_table := OUTAGE_TABLES.get(request.GET.get("csv", "")):
        return csv_response(request.GET["csv"], *outage_table(scenario))
    limit = (
        "no limit on a path"
        if row.max_circuits is None
        else f"at most {row.max_circuits} on a path"
    )
    tiles = [
        Tile("Nodes", row.topology.node_count),
        Tile("Links", row.topology.link_count, f"{row.topology.total_km:,.0f} km in all"),
        Tile("Demands", row.traffic.demand_count, f"{row.traffic.total_gbps:,.0f} Gbit/s in all"),
        Tile("Circuit (Gbit/s)", row.circuit_gbps, limit),
        Tile("Reach (km)", row.reach_km),
    ]
    plans = paged(request, listed_plans(request.user).filter(scenario=row), size=10)
    listing = plan_listing("Plans", plans, page=plans, empty="No plan yet. Solve it above.")
    figures = [network_map(scenario), traffic_figure(scenario)]
    return page(
        request,
        "networks/network.html",
        figures,
        scenario=row,
        tiles=tiles,
        form=form,
        plans=listing,
        unserved=unserved_listing(request, row),
    )


def plan(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(Plan, request, pk, "scenario__topology", "scenario__traffic")
    scenario, found = row.scenario.core, row.result.plan
    if "json" in request.GET:
        document = result_document(row.result, scenario.outage)
        return attachment(json.dumps(document).encode(), f"plan-{pk}.json", "application/json")
    context = {"plan": row, "unserved": unserved_listing(request, row.scenario)}
    if found and (name := request.GET.get("csv", "")) in PLAN_TABLES:
        return csv_response(name, *PLAN_TABLES[name](scenario, found))
    if not (found and found.routes):
        return page(request, "networks/plan.html", **context)

    km, chosen = route_lengths(scenario, found), request.GET.get("route")
    route = {str(k): route for k, route in enumerate(found.routes)}.get(chosen or "")
    rounding = f"rounded to a = {row.accuracy}; {row.true_cost} on the true demands"
    tiles = [
        Tile("Circuits", row.cost, "" if row.accuracy is None else rounding),
        _bound_tile(row) if row.verdict != "partial" else _carried_tile(row.scenario),
        Tile("Transceivers used", 2 * row.cost),
        Tile("Mean route (km)", round(sum(km) / len(km)), f"the longest has {max(km):,.0f} km"),
        Tile("Time (s)", round(row.seconds, 2), row.solver),
    ]
    listings = []
    for name in ("routes", "circuits"):
        columns, rows = PLAN_TABLES[name](scenario, found)
        shown = paged(request, range(len(rows)), name, 12)
        cells = [rows[k] for k in shown]
        if name == "routes":
            cells = [
                (*rows[k][:-1], Link(rows[k][-1], with_query(request, route=k) + "#map"))
                for k in shown
            ]
        titles = [column[0].upper() + column[1:] for column in columns]
        listings.append(
            Listing(name.title(), titles, cells, page=shown, page_key=name, download=f"?csv={name}")
        )
    figures = [
        plan_map(scenario, found, route),
        load_figure(scenario, found),
        transceiver_figure(scenario, found),
    ]
    return page(request, "networks/plan.html", figures, tiles=tiles, listings=listings, **context)


def _bound_tile(plan: Plan) -> Tile:
    cost, bound = plan.cost or 0, plan.lower_bound or 0
    candidates, _, _ = plan.candidates.partition(":")
    return Tile(
        "Gap to the bound",
        f"{100 * (cost - bound) / max(cost, 1):.1f} %",
        f"no plan on the {candidates} candidates has under {bound:,}",
    )


def _carried_tile(scenario: Scenario) -> Tile:
    return Tile("Demands carried", scenario.traffic.demand_count, f"of {scenario.asked_count:,}")
