"""The page that compares two plans."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from experimentdb.core.amounts import Amount, amount, exactly
from experimentdb.core.errors import some
from experimentdb.core.ids import number_in
from experimentdb.pages.browsing import browsed
from experimentdb.pages.parts import Listing, Selector, page
from networks.core.display.differences import Difference, demand_changes, scenario_differences
from networks.core.display.examined import ExaminedPlan
from networks.core.scenario import Scenario
from networks.figures.scenes import comparison_figure
from networks.models import Plan
from networks.queries import examined
from networks.services.plans import start_of
from networks.views.listings import listed_plans, on_fibres_like, plan_label, plan_listing
from networks.views.plan_parts import changes_listing

_MOST_OFFERED = 200


def compare_plans(request: HttpRequest) -> HttpResponse:
    """Compare the plans whose ids the query gives as `a` and `b`.

    Unless the query gives both, the older comes first, so that the changes lead to the newer.
    """
    plans = listed_plans(request.user).filter(cost__isnull=False).defer("scenario__protected")
    latest = plans.filter(scenario__derived=False)
    first, second = _asked(request, "a", plans), _asked(request, "b", plans)
    if not (first and second):
        first = first or second or latest.first()
        second = first and _counterpart(first, plans)
    if not (first and second):
        return page(request, "networks/plan_comparison.html")
    if first.pk > second.pk and not (request.GET.get("a") and request.GET.get("b")):
        first, second = second, first
    offered = {row.pk: row for row in (first, second, *latest[:_MOST_OFFERED])}
    options = [
        (str(pk), plan_label(row, request.user))
        for pk, row in sorted(offered.items(), reverse=True)
    ]
    selectors = [
        Selector("a", "First plan", options, str(first.pk)),
        Selector("b", "Second plan", options, str(second.pk)),
    ]
    return page(
        request,
        "networks/plan_comparison.html",
        selectors=selectors,
        **_comparison(request, first, second),
    )


def _asked(request: HttpRequest, key: str, plans: QuerySet[Plan]) -> Plan | None:
    """Raise 404 for a plan that cannot be shown, since no other may pass for it."""
    text = request.GET.get(key)
    return get_object_or_404(plans, pk=number_in(text)) if text else None


def _counterpart(plan: Plan, plans: QuerySet[Plan]) -> Plan | None:
    """Choose among `plans` the one that this plan started from, or else its owner's latest.

    Failing that, anyone's will do. Among either, a plan on the same fibres goes first.
    """
    others = plans.exclude(pk=plan.pk)
    if start := start_of(plan, others):
        return start
    latest = others.filter(scenario__derived=False)
    owners = latest.filter(owner=plan.owner_id)
    choices = owners if owners.exists() else latest
    return on_fibres_like(plan.scenario, choices).first() or choices.first()


def _comparison(request: HttpRequest, first_row: Plan, second_row: Plan) -> dict[str, Any]:
    first, second = examined(first_row), examined(second_row)
    figures_of_both = _figures_of(first), _figures_of(second)
    totals = [
        (name, value, other, _less(other, value))
        for (name, value), other in zip(
            figures_of_both[0].items(), figures_of_both[1].values(), strict=True
        )
    ]
    listings = [
        plan_listing("The two plans", [first_row, second_row]),
        Listing("Side by side", ("Measure", "First", "Second", "Second less first"), totals),
    ]
    if first.scenario.demands != second.scenario.demands:
        listings.append(browsed(request, _demands_listing(first, second), "demands", size=25))
    context: dict[str, Any] = {
        "verdict": _verdict(first.plan.cost, second.plan.cost),
        "caveat": _caveat(first.scenario, second.scenario),
        "differences": some(scenario_differences(first.scenario, second.scenario), 10),
        "overview": listings,
    }
    if first.scenario.index.keys() == second.scenario.index.keys():
        difference = Difference(second.scenario, first.plan, second.plan)
        context |= {
            "summary": difference.summary(),
            "figures": [comparison_figure(first, second, difference)],
            "listings": [
                browsed(request, _transceivers_listing(first, second), "nodes"),
                changes_listing(request, "From the first to the second", difference),
            ],
        }
    return context


def _less(value: float, other: float) -> Amount:
    return amount(exactly(value) - exactly(other))


def _verdict(first: Amount, second: Amount) -> str:
    if first == second:
        return f"Both plans cost {first:,}."
    change = _less(second, first)
    share = f" ({abs(change) / first:.1%})".replace("%", " %") if first else ""
    return (
        f"The second plan costs {second:,}, which is {abs(change):,}{share} "
        f"{'more' if change > 0 else 'less'} than the first."
    )


def _caveat(first: Scenario, second: Scenario) -> str:
    if first.demands != second.demands:
        return "They do not carry the same traffic."
    if first.duplex != second.duplex or bool(first.modes) != bool(second.modes):
        return "Their circuits are of different kinds, so the costs may not be in the same unit."
    return ""


def _figures_of(found: ExaminedPlan) -> dict[str, float]:
    plan = found.plan
    route_km = found.route_km or [0]
    hops = [len(route.circuits) for route in plan.routes] or [0]
    return {
        "Cost": plan.cost,
        "Circuits": plan.circuit_count,
        "Circuits that bypass a node": sum(one.count for one in plan.circuits if len(one.path) > 2),
        "Demands carried": len(plan.routes),
        "Demands with a backup": sum(bool(route.backup) for route in plan.routes),
        "Mean hops": round(sum(hops) / len(hops), 2),
        "Mean route (km)": round(sum(route_km) / len(route_km)),
        "Longest route (km)": round(max(route_km)),
    }


def _demands_listing(first: ExaminedPlan, second: ExaminedPlan) -> Listing:
    rows = [
        (*change, _less(change.second or 0, change.first or 0))
        for change in demand_changes(first.scenario, second.scenario)
    ]
    columns = ("Source", "Target", "First (Gbit/s)", "Second (Gbit/s)", "Second less first")
    return Listing("Demands that differ", columns, rows, empty="Only their order differs.")


def _transceivers_listing(first: ExaminedPlan, second: ExaminedPlan) -> Listing:
    before, after = first.plan.transceivers_used(), second.plan.transceivers_used()
    rows = [
        (node, before[node], after[node], after[node] - before[node])
        for node in first.scenario.index
    ]
    return Listing("Transceivers", ("Node", "First", "Second", "Second less first"), rows)
