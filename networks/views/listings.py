"""The tables of plans and of lost demands, which several pages show."""

from collections.abc import Iterable
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest

from experimentdb.access import Visitor, visible
from experimentdb.pages.browsing import browsed
from experimentdb.pages.parts import Badge, Listing, link, with_query
from networks.core.basics.outage import Outage
from networks.core.choices import routes_label
from networks.models import Plan, Scenario, Topology

PLAN_ORDERS = {
    "Plan": "pk",
    "Found by": "solver",
    "Chosen among": "candidates",
    "Status": "status",
    "Cost": "cost",
    "Lower bound": "lower_bound",
    "Rounded to a": "accuracy",
    "Stored": "created",
}
"""The field behind each column that a table of plans can be sorted by."""


def name_with_outage(scenario: Scenario) -> str:
    outage = Outage.from_document(scenario.outage)
    return f"{scenario.name}: {outage}" if outage else scenario.name


def unserved_listing(request: HttpRequest, scenario: Scenario) -> Listing:
    """The demands that no plan of this scenario carries."""
    whole = Listing(
        "Demands that are not carried",
        ("Source", "Target", "Gbit/s", "Reason"),
        Outage.from_document(scenario.outage).unserved,
        download=with_query(request, scenario.get_absolute_url(), csv="unserved"),
    )
    return browsed(request, whole, "unserved")


def plan_listing(title: str, plans: Iterable[Plan], **more: Any) -> Listing:
    rows = [
        (
            link(plan, f"Plan {plan.pk}"),
            link(plan.scenario, name_with_outage(plan.scenario)),
            plan.solver,
            routes_label(plan.candidates),
            Badge(plan.verdict),
            plan.cost,
            plan.lower_bound,
            plan.accuracy,
            plan.created,
        )
        for plan in plans
    ]
    return Listing(
        title,
        (
            "Plan",
            "Network",
            "Found by",
            "Chosen among",
            "Status",
            "Cost",
            "Lower bound",
            "Rounded to a",
            "Stored",
        ),
        rows,
        **more,
    )


def plan_label(plan: Plan, viewer: Visitor) -> str:
    """Name a plan in a list to choose from."""
    mark = " (yours)" if viewer.is_authenticated and plan.owner_id == viewer.pk else ""
    return f"Plan {plan.pk}{mark}: {plan.scenario.name}, {plan.solver}, cost {plan.cost:,}"


def on_fibres_like(scenario: Scenario, plans: QuerySet[Plan]) -> QuerySet[Plan]:
    """Keep the plans of this network and of its copies, whose topologies may differ in equipment."""
    own = scenario.topology
    fibres = _fibres_of(own)
    as_large = Topology.objects.filter(link_count=own.link_count, total_km=own.total_km)
    alike = [other.pk for other in as_large.only("links") if _fibres_of(other) == fibres]
    return plans.filter(scenario__topology__in=alike)


def _fibres_of(topology: Topology) -> set[tuple[frozenset[str], float]]:
    return {(frozenset(ends), km) for *ends, km in topology.links}


def listed_plans(user: Visitor) -> QuerySet[Plan]:
    """Return the plans that this user may read, newest first, without their bulky allocation."""
    return visible(Plan, user).select_related("scenario").defer("allocation").order_by("-pk")
