"""The pages that list, add and show networks."""

import json
from typing import cast

from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.contrib.auth.views import redirect_to_login
from django.db.models import Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from experimentdb.access import find, visible
from experimentdb.pages import (
    Listing,
    Tile,
    attachment,
    csv_response,
    link,
    page,
    paged,
)
from networks.core.display.tables import OUTAGE_TABLES
from networks.core.formats.nodelink import scenario_document
from networks.core.formats.sources import topohub_files
from networks.core.generated.grid import SIZES
from networks.figures.maps import (
    network_map,
    traffic_figure,
)
from networks.forms.plans import SolveForm
from networks.forms.scenarios import NetworkForm
from networks.models import Plan, Scenario
from networks.services.plans import request_plan
from networks.services.scenarios import store_scenario
from networks.views.listings import listed_plans, name_with_outage, plan_listing, unserved_listing


def networks(request: HttpRequest) -> HttpResponse:
    """List the networks that someone read in, without the ones that a control loop derives at each step."""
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
    plans = visible(Plan, request.user).filter(scenario__in=[scenario.pk for scenario in shown])
    best = dict(plans.values_list("scenario").annotate(Min("cost")))
    rows = [
        (
            link(scenario, name_with_outage(scenario)),
            scenario.topology.node_count,
            scenario.topology.link_count,
            scenario.traffic.demand_count,
            scenario.traffic.total_gbps,
            best.get(scenario.pk),
            scenario.created,
        )
        for scenario in shown
    ]
    columns = (
        "Network",
        "Nodes",
        "Links",
        "Demands",
        "Traffic (Gbit/s)",
        "Lowest cost",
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
        return redirect(store_scenario(form.scenario, cast(User, request.user)))
    catalogue = [*(f"grid:{n}" for n in SIZES), *(f"topohub:{name}" for name in topohub_files())]
    return page(request, "networks/new.html", form=form, catalogue=catalogue)


def network(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(Scenario, request, pk, "topology", "traffic")
    form = SolveForm(request.POST or None)
    scenario = row.core
    if request.method == "POST" and not request.user.is_authenticated:
        return redirect_to_login(request.path)
    if form.is_valid():
        return redirect(request_plan(row, form.cleaned_data, cast(User, request.user)))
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
        Tile("Modes", len(row.modes), limit)
        if row.modes
        else Tile("Circuit (Gbit/s)", row.circuit_gbps, limit),
        Tile("Reach (km)", row.reach_km, "duplex circuits" if row.duplex else "one-way circuits"),
    ]
    if row.protected:
        tiles.append(Tile("Protected demands", len(row.protected), "each with a backup (1+1)"))
    modes = Listing(
        "Modes", ("Name", "Gbit/s", "Reach (km)", "Cost", "Width (GHz)"), list(scenario.modes)
    )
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
        modes=modes,
        plans=listing,
        unserved=unserved_listing(request, row),
    )
