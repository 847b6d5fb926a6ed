"""The page of a plan."""

import json
from collections.abc import Sequence
from typing import Any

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
from networks.core.display.tables import PLAN_TABLES, Table, route_lengths
from networks.core.formats.plan_file import result_document
from networks.core.solvers.watch import gap_percent
from networks.figures.maps import (
    load_figure,
    plan_map,
    transceiver_figure,
)
from networks.models import Plan, Scenario
from networks.views.listings import unserved_listing


def plan(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(Plan, request, pk, "scenario__topology", "scenario__traffic")
    scenario = row.scenario.core
    found = row.result.plan
    if "json" in request.GET:
        document = result_document(row.result, scenario.outage)
        return attachment(json.dumps(document).encode(), f"plan-{pk}.json", "application/json")
    context: dict[str, Any] = {"plan": row, "unserved": unserved_listing(request, row.scenario)}
    if found and (name := request.GET.get("csv", "")) in PLAN_TABLES:
        return csv_response(name, *PLAN_TABLES[name](scenario, found))
    if not (found and found.routes):
        return page(request, "networks/plan.html", **context)

    numbered_routes = {str(number): route for number, route in enumerate(found.routes)}
    route = numbered_routes.get(request.GET.get("route", ""))
    tiles = _tiles(row, route_lengths(scenario, found))
    listings = [
        _listing(request, name, PLAN_TABLES[name](scenario, found))
        for name in ("routes", "circuits")
    ]
    figures = [
        plan_map(scenario, found, route),
        load_figure(scenario, found),
        transceiver_figure(scenario, found),
    ]
    return page(request, "networks/plan.html", figures, tiles=tiles, listings=listings, **context)


def _tiles(plan: Plan, route_km: Sequence[float]) -> list[Tile]:
    rounding = f"rounded to a = {plan.accuracy}; {plan.true_cost} on the true demands"
    mean_km = round(sum(route_km) / len(route_km))
    return [
        Tile(
            "Cost" if plan.scenario.modes else "Circuits",
            plan.cost,
            "" if plan.accuracy is None else rounding,
        ),
        _bound_tile(plan) if plan.verdict != "partial" else _carried_tile(plan.scenario),
        Tile("Transceivers used", 2 * (plan.circuit_count or 0)),
        Tile("Mean route (km)", mean_km, f"the longest has {max(route_km):,.0f} km"),
        Tile("Time (s)", round(plan.seconds, 2), plan.solver),
    ]


def _listing(request: HttpRequest, name: str, table: Table) -> Listing:
    """One page of a plan's table. A route is a link that shows it on the map."""
    columns, rows = table
    shown = paged(request, range(len(rows)), name, 12)
    cells = [rows[number] for number in shown]
    if name == "routes":
        at = columns.index("route")
        cells = [
            (
                *row[:at],
                PageLink(row[at], with_query(request, route=number) + "#map"),
                *row[at + 1 :],
            )
            for number, row in zip(shown, cells, strict=True)
        ]
    titles = [column[0].upper() + column[1:] for column in columns]
    return Listing(name.title(), titles, cells, page=shown, page_key=name, download=f"?csv={name}")


def _bound_tile(plan: Plan) -> Tile:
    cost = plan.cost or 0
    bound = plan.lower_bound or 0
    candidates, _, _ = plan.candidates.partition(":")
    return Tile(
        "Gap to the bound",
        f"{gap_percent(cost, bound):.1f} %",
        f"no plan on the {candidates} candidates costs under {bound:,}",
    )


def _carried_tile(scenario: Scenario) -> Tile:
    return Tile("Demands carried", scenario.traffic.demand_count, f"of {scenario.asked_count:,}")
