"""The page of a plan."""

import json

from django.http import HttpRequest, HttpResponse

from experimentdb.access import find
from experimentdb.pages import (
    Listing,
    PageLink,
    Tile,
    attachment,
    csv_response,
    page,
    paged,
    with_query,
)
from networks.core.display.tables import PLAN_TABLES, route_lengths
from networks.core.formats.plan_file import result_document
from networks.figures.maps import (
    load_figure,
    plan_map,
    transceiver_figure,
)
from networks.models import Plan, Scenario
from networks.views.listings import unserved_listing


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
                (*rows[k][:-1], PageLink(rows[k][-1], with_query(request, route=k) + "#map"))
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
