"""The page that fails fibres and nodes of a plan, and reports on every single cut."""

from collections.abc import Sequence
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from experimentdb.core.errors import count
from experimentdb.pages.browsing import browsed
from experimentdb.pages.parts import Badge, Listing, PageLink, Tile, csv_response, page, with_query
from networks.core.basics.outage import Failures
from networks.core.display.differences import Difference
from networks.core.display.examined import ExaminedPlan
from networks.core.display.focus import Focus
from networks.core.display.reports import cuts_in_words, cuts_table
from networks.core.operation.recovery import Impact, Recovery, Traffic, recover
from networks.figures.scenes import failure_figure
from networks.models import Plan
from networks.views.plan_parts import (
    capitalised,
    changes_listing,
    chosen,
    part_selectors,
    plan_context,
    plan_tab,
    query_of,
)

# The report on a large plan takes many seconds, so the page asks for it piece by piece.
_SECONDS_WITH_PAGE = 0.05
_SECONDS_PER_POLL = 1
_SECONDS_FOR_FILE = 50
"""A proxy may give up on a request after a minute."""


@plan_tab
def failures(request: HttpRequest, row: Plan, found: ExaminedPlan) -> HttpResponse:
    """The query's `fibre` and `node`, which may be repeated, say what is down."""
    if request.GET.get("csv") == "cuts":
        return _report_as_csv(request, found)
    if request.headers.get("HX-Request"):
        report = _report(request, found, _SECONDS_PER_POLL)
        return render(request, "networks/single_cuts.html", report)

    scenario = found.scenario
    down = [Focus(fibre=link.ends) for link in chosen(request, "fibre", scenario.links)]
    down += [Focus(node=node.name) for node in chosen(request, "node", scenario.nodes)]
    down = list(dict.fromkeys(down))
    failed = Failures(
        tuple(part.fibre for part in down if part.fibre),
        tuple(part.node for part in down if part.node),
    )
    written = query_of(scenario)

    def toggled(part: Focus) -> str:
        then = [one for one in down if one != part] if part in down else [*down, part]
        return f"?{'&'.join(map(written, then))}#workbench"

    recovery = recover(scenario, found.plan, failed) if failed else None
    difference = Difference(scenario, found.plan, recovery.plan if recovery else found.plan)
    context = plan_context(request, row) | _report(request, found, _SECONDS_WITH_PAGE)
    if recovery:
        context |= {
            "verdict": _verdict(recovery),
            "summary": difference.summary(),
            "fates": _fates(recovery),
            "listings": [
                _demands_listing(request, recovery),
                changes_listing(request, "The restoration's changes", difference),
            ],
        }
    return page(
        request,
        "networks/plan_failures.html",
        [failure_figure(found, failed, difference, toggled)],
        down=[PageLink(str(part), toggled(part)) for part in down],
        kept=[written(part).split("=") for part in down],
        selectors=part_selectors(scenario),
        **context,
    )


def _verdict(impact: Impact) -> str:
    interrupted, lost = len(impact.interrupted.demands), len(impact.lost.demands)
    if not interrupted:
        return "No traffic is interrupted."
    outcome = f"{lost:,} cannot be restored" if lost else "all are restored"
    return f"This interrupts {count(interrupted, 'demand')}, and {outcome}."


def _fates(impact: Impact) -> list[Tile]:
    def tile(label: str, traffic: Traffic) -> Tile:
        return Tile(f"{label} (Gbit/s)", traffic.gbps, count(len(traffic.demands), "demand"))

    return [
        tile("Kept up by protection", impact.kept_up),
        tile("Interrupted", impact.interrupted),
        tile("Restored", impact.restored),
        tile("Lost", impact.lost),
    ]


def _demands_listing(request: HttpRequest, recovery: Recovery) -> Listing:
    reasons = {demand.ends: demand.reason for demand in recovery.scenario.outage.unserved}
    fates = {"lost": recovery.lost, "restored": recovery.restored, "kept up": recovery.kept_up}
    rows = [
        (*demand, Badge(fate), reasons.get(demand.ends))
        for fate, traffic in fates.items()
        for demand in traffic.demands
    ]
    columns = ("Source", "Target", "Gbit/s", "Fate", "Why it is lost")
    whole = Listing("Demands that are hit", columns, rows, empty="No route runs through this.")
    return browsed(request, whole, "demands")


def _report(request: HttpRequest, found: ExaminedPlan, seconds: float) -> dict[str, Any]:
    """The context of networks/single_cuts.html."""
    impacts = found.single_cuts(seconds)
    fibres = len(found.scenario.links)
    if len(impacts) < fibres:
        return {"cuts_done": len(impacts), "cuts_in_all": fibres}
    return {"cuts": _cuts_listing(request, found, impacts)}


def _report_as_csv(request: HttpRequest, found: ExaminedPlan) -> HttpResponse:
    impacts = found.single_cuts(_SECONDS_FOR_FILE)
    if len(impacts) < len(found.scenario.links):
        progress = f"{count(len(impacts), 'cut')} are worked out so far. Ask again for the rest."
        return HttpResponse(progress, "text/plain", status=503, headers={"Retry-After": "1"})
    columns, rows = cuts_table(impacts)
    return csv_response("cuts", columns, _cuts_listing(request, found, impacts).as_browsed(rows))


def _cuts_listing(request: HttpRequest, found: ExaminedPlan, impacts: Sequence[Impact]) -> Listing:
    written = query_of(found.scenario)
    columns, rows = cuts_table(impacts)
    whole = Listing(
        "Each fibre cut alone",
        capitalised(["fibre", *columns[2:]]),
        [
            (PageLink(f"{a} – {b}", f"?{written(Focus(fibre=(a, b)))}#workbench"), *numbers)
            for a, b, *numbers in rows
        ],
        lead=cuts_in_words(impacts),
        download=with_query(request, csv="cuts"),
    )
    return browsed(request, whole, "cuts")
