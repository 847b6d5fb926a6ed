"""The first page of a plan: its map and its tables, whole or for one node, fibre or demand."""

import json

from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from experimentdb.pages.browsing import browsed
from experimentdb.pages.parts import (
    Export,
    Listing,
    Option,
    PageLink,
    Tile,
    attachment,
    page,
    with_query,
)
from networks.core.choices import routes_label
from networks.core.display.examined import ExaminedPlan
from networks.core.display.focus import Focus, fibre_gbps
from networks.core.formats.writers.plan_file import result_document
from networks.core.solvers.watch import gap_percent
from networks.figures.charts import load_figure, transceiver_figure
from networks.figures.scenes import circuits_figure, fibre_load_figure
from networks.models import Plan, Scenario
from networks.queries import examined
from networks.views.listings import unserved_listing
from networks.views.plan_parts import (
    capitalised,
    chosen,
    find_plan,
    part_selectors,
    plan_context,
    query_of,
    route_headings,
)


def plan(request: HttpRequest, pk: int) -> HttpResponse:
    row = find_plan(request, pk)
    if "json" in request.GET:
        document = result_document(row.result, row.scenario.core.outage)
        return attachment(json.dumps(document).encode(), f"plan-{pk}.json", "application/json")
    context = plan_context(request, row) | {"unserved": unserved_listing(request, row.scenario)}
    if row.allocation is None:
        return page(request, "networks/plan.html", **context)
    found = examined(row)
    focus = _focus_of(request, found)
    by_load = request.GET.get("view") == "load"
    here = "?view=load&" if by_load else "?"
    routes, routes_file = _routes(request, found, focus, here)
    circuits, circuits_file = _circuits(request, found, focus)
    exports = [routes_file, circuits_file]
    charts = [load_figure(found.loads), transceiver_figure(found.scenario, found.plan)]
    if not found.plan.routes:
        exports.append(Export("transceivers", charts[1].columns, charts[1].rows))
        return page(request, "networks/plan.html", exports=exports, **context)

    written = query_of(found.scenario)
    draw = fibre_load_figure if by_load else circuits_figure
    map_figure = draw(found, focus, lambda part: f"{here}{written(part)}#workbench")
    if focus.node or focus.fibre:
        context["fail_url"] = f"{reverse('plan-failures', args=[pk])}?{written(focus)}#workbench"
    return page(
        request,
        "networks/plan.html",
        [map_figure, *charts],
        exports,
        map=map_figure,
        charts=charts,
        tiles=_tiles(row, found),
        views=[
            Option("Circuits", with_query(request, view=None) + "#workbench", not by_load),
            Option("Fibres by load", with_query(request, view="load") + "#workbench", by_load),
        ],
        selectors=part_selectors(found.scenario),
        focus=focus,
        facts=_facts_of(focus, found),
        whole_url=f"{here}#workbench",
        listings=[routes, circuits],
        **context,
    )


def _focus_of(request: HttpRequest, found: ExaminedPlan) -> Focus:
    for route in chosen(request, "route", found.plan.routes):
        return Focus(route=route)
    for link in chosen(request, "fibre", found.scenario.links):
        return Focus(fibre=link.ends)
    for node in chosen(request, "node", found.scenario.nodes):
        return Focus(node=node.name)
    return Focus()


def _facts_of(focus: Focus, found: ExaminedPlan) -> dict[str, object]:
    scenario, plan = found.scenario, found.plan
    circuits = [one for one in plan.circuits if focus.has_circuit(scenario, one.path)]
    number = sum(circuit.count for circuit in circuits)
    routes = list(filter(focus.has_route, plan.routes))
    if focus.route:
        row = dict(
            zip(
                found.routes.columns, found.routes.rows[plan.routes.index(focus.route)], strict=True
            )
        )
        return {
            "Gbit/s": row["demand (Gbit/s)"],
            "Hops": row["circuits"],
            "Length (km)": row["length (km)"],
            "Route": row["route"],
            "Backup": row.get("backup") or "none",
        }
    if focus.fibre:
        return {
            "Circuits": number,
            "Demands": len(routes),
            "Gbit/s, busier way": fibre_gbps(scenario, routes)[focus.fibre],
        }
    if focus.node:
        ending = plan.transceivers_used()[focus.node]
        own = sum(focus.node in route.ends for route in routes)
        return {
            "Circuits that end here": ending,
            "Circuits that bypass it": number - ending,
            "Its own demands": own,
            "Demands in transit": len(routes) - own,
        }
    return {}


def _routes(
    request: HttpRequest, found: ExaminedPlan, focus: Focus, here: str
) -> tuple[Listing, Export]:
    """A route is a link that shows it on the map."""
    columns, rows = found.routes
    at = columns.index("route")
    touching = {k: rows[k] for k, route in enumerate(found.plan.routes) if focus.has_route(route)}
    cells = [
        (*row[:at], PageLink(row[at], f"{here}route={number}#workbench"), *row[at + 1 :])
        for number, row in touching.items()
    ]
    whole = Listing(
        "Routes",
        route_headings(columns),
        cells,
        empty=f"No route touches the {focus}.",
        note="A hop is one circuit. In a route, > follows a fibre, and | is a change of circuit.",
        download=with_query(request, csv="routes"),
    )
    listing = browsed(request, whole, "routes")
    return listing, Export("routes", columns, listing.as_browsed(list(touching.values())))


def _circuits(request: HttpRequest, found: ExaminedPlan, focus: Focus) -> tuple[Listing, Export]:
    columns, rows = found.circuits
    cells = [
        row
        for row, load in zip(rows, found.loads, strict=True)
        if focus.has_circuit(found.scenario, load.path)
    ]
    empty = f"No circuit touches the {focus}."
    download = with_query(request, csv="circuits")
    whole = Listing("Circuits", capitalised(columns), cells, empty, download=download)
    listing = browsed(request, whole, "circuits")
    return listing, Export("circuits", columns, listing.as_browsed(cells))


def _tiles(plan: Plan, found: ExaminedPlan) -> list[Tile]:
    rounding = f"rounded to a = {plan.accuracy}; {plan.true_cost} on the true demands"
    route_km = found.route_km
    return [
        Tile(
            "Cost" if plan.scenario.modes else "Circuits",
            plan.cost,
            "" if plan.accuracy is None else rounding,
        ),
        _bound_tile(plan) if plan.verdict != "partial" else _carried_tile(plan.scenario),
        Tile("Transceivers used", 2 * (plan.circuit_count or 0)),
        Tile(
            "Mean route (km)",
            round(sum(route_km) / len(route_km)),
            f"the longest has {max(route_km):,.0f} km",
        ),
        Tile("Time (s)", round(plan.seconds, 2), plan.solver),
    ]


def _bound_tile(plan: Plan) -> Tile:
    bound = plan.lower_bound or 0
    return Tile(
        "Gap to the bound",
        f"{gap_percent(plan.cost or 0, bound):.1f} %",
        f"no plan on {routes_label(plan.candidates)} costs under {bound:,}",
    )


def _carried_tile(scenario: Scenario) -> Tile:
    return Tile("Demands carried", scenario.traffic.demand_count, f"of {scenario.asked_count:,}")
