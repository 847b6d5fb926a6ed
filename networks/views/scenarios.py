"""The pages that list, add and show networks."""

import json
from collections.abc import Sequence
from functools import partial
from typing import cast
from urllib.parse import urlencode

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.contrib.auth.views import redirect_to_login
from django.db.models import Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone

from experimentdb.access import find, may_edit, visible
from experimentdb.pages.browsing import browsed, browsed_query
from experimentdb.pages.parts import Export, Listing, PageLink, Tile, attachment, link, page
from networks.core.display.tables import failures_table, unserved_table
from networks.core.formats.catalogue import catalogue_entries
from networks.core.formats.graphs.nodelink import scenario_document
from networks.core.formats.sources import topohub_files
from networks.core.generated.grid import SIZES
from networks.figures.charts import traffic_figure
from networks.figures.scenes import network_figure
from networks.forms.plans import SolveForm
from networks.forms.scenarios import NetworkForm
from networks.models import Plan, Scenario
from networks.services.plans import request_plan
from networks.services.scenarios import store_scenario
from networks.views.listings import (
    PLAN_ORDERS,
    listed_plans,
    name_with_outage,
    on_fibres_like,
    plan_label,
    plan_listing,
    unserved_listing,
)
from networks.views.scenario_edits import STORED_ALREADY

_MOST_OFFERED_PLANS = 50
_NETWORK_ORDERS = {
    "Network": "name",
    "Nodes": "topology__node_count",
    "Links": "topology__link_count",
    "Demands": "traffic__demand_count",
    "Traffic (Gbit/s)": "traffic__total_gbps",
    "Stored": "created",
}


def networks(request: HttpRequest) -> HttpResponse:
    """List the networks that someone read in, without the ones that a control loop derives at each step."""
    rows = (
        visible(Scenario, request.user)
        .filter(derived=False)
        .select_related("topology", "traffic")
        .defer("topology__nodes", "topology__links", "traffic__demands")
        .order_by("-pk")
    )
    listing_of = partial(_network_listing, request)
    listing = browsed_query(request, rows, listing_of, searched=["name"], ordered=_NETWORK_ORDERS)
    return page(request, "networks/networks.html", listing=listing)


def _network_listing(request: HttpRequest, scenarios: Sequence[Scenario]) -> Listing:
    plans = visible(Plan, request.user).filter(scenario__in=scenarios)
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
        for scenario in scenarios
    ]
    columns = ("Network", "Nodes", "Links", "Demands", "Traffic (Gbit/s)", "Lowest cost", "Stored")
    return Listing("", columns, rows, "No networks yet. Add one from a file or the catalogue.")


def catalogue(request: HttpRequest) -> HttpResponse:
    add = reverse("new-network")
    rows = []
    for entry in catalogue_entries():
        start = {"network": entry.name} | ({} if entry.demands else {"traffic": "gravity"})
        name = PageLink(entry.name, f"{add}?{urlencode(start)}")
        rows.append(
            (name, entry.collection, entry.nodes, entry.links, entry.demands, entry.licence)
        )
    columns = ("Network", "Collection", "Nodes", "Links", "Demands", "Terms")
    return page(
        request, "networks/catalogue.html", listing=browsed(request, Listing("", columns, rows))
    )


@login_required
def new_network(request: HttpRequest) -> HttpResponse:
    start = {key: request.GET[key] for key in ("network", "traffic") if key in request.GET}
    form = NetworkForm(request.POST or None, request.FILES or None, initial=start)
    if form.is_valid():
        asked_at = timezone.now()
        row = store_scenario(form.scenario, cast(User, request.user))
        if row.created < asked_at:
            messages.info(request, STORED_ALREADY)
        return redirect(row)
    names = [*(f"grid:{n}" for n in SIZES), *(f"topohub:{name}" for name in topohub_files())]
    return page(request, "networks/new.html", form=form, catalogue=names)


def network(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(Scenario, request, pk, "topology", "traffic")
    form = SolveForm(request.POST or None, scenario=row)
    scenario = row.core
    if request.method == "POST" and not request.user.is_authenticated:
        return redirect_to_login(request.path)
    if form.is_valid():
        return redirect(request_plan(row, form.options(), cast(User, request.user)))
    if "json" in request.GET:
        return attachment(
            json.dumps(scenario_document(scenario)).encode(),
            f"scenario-{pk}.json",
            "application/json",
        )
    starts = listed_plans(request.user).filter(cost__isnull=False, scenario__derived=False)
    offered = on_fibres_like(row, starts)[:_MOST_OFFERED_PLANS]
    form.offer_starts({plan.pk: plan_label(plan, request.user) for plan in offered})
    unserved = unserved_listing(request, row)
    columns, lost = unserved_table(scenario)
    exports = [
        Export("failures", *failures_table(scenario)),
        Export("unserved", columns, unserved.as_browsed(lost)),
    ]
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
    listing = browsed_query(
        request,
        listed_plans(request.user).filter(scenario=row),
        partial(plan_listing, "Plans", empty="No plan yet."),
        searched=["solver", "status"],
        ordered=PLAN_ORDERS,
        size=10,
    )
    figures = [network_figure(scenario), traffic_figure(scenario)]
    return page(
        request,
        "networks/network.html",
        figures,
        exports,
        scenario=row,
        tiles=tiles,
        form=form,
        modes=modes,
        may_rename=may_edit(request.user, row),
        plans=listing,
        unserved=unserved,
    )
