"""What the pages of one plan share: its tabs, and the nodes and fibres that a query names."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, TypeVar

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from experimentdb.access import find
from experimentdb.core.ids import number_in
from experimentdb.pages.browsing import browsed
from experimentdb.pages.parts import Listing, Option, Selector
from networks.core.display.differences import Difference
from networks.core.display.examined import ExaminedPlan
from networks.core.display.focus import Focus
from networks.core.scenario import Scenario
from networks.models import Plan
from networks.queries import examined

Item = TypeVar("Item")

_TABS = {
    "plan": "Map",
    "plan-failures": "Failures",
    "plan-spectrum": "Spectrum",
    "plan-bill": "Bill of materials",
}


def find_plan(request: HttpRequest, pk: int) -> Plan:
    return find(Plan, request, pk, "scenario__topology", "scenario__traffic")


def plan_tab(
    view: Callable[[HttpRequest, Plan, ExaminedPlan], HttpResponse],
) -> Callable[[HttpRequest, int], HttpResponse]:
    """Make a view of a plan's id. A row without circuits has only its first page."""

    @wraps(view)
    def by_id(request: HttpRequest, pk: int) -> HttpResponse:
        row = find_plan(request, pk)
        return view(request, row, examined(row)) if row.circuit_count else redirect(row)

    return by_id


def plan_context(request: HttpRequest, row: Plan) -> dict[str, Any]:
    """The context of networks/plan_base.html."""
    urls = {text: reverse(route, args=[row.pk]) for route, text in _TABS.items()}
    tabs = [Option(text, url, url == request.path) for text, url in urls.items()]
    return {"plan": row, "tabs": tabs if row.circuit_count else []}


def chosen(request: HttpRequest, key: str, items: Sequence[Item]) -> list[Item]:
    """The items whose positions the query gives under this key. A scenario's order never changes."""
    positions = (number_in(text, below=len(items)) for text in request.GET.getlist(key))
    return [items[position] for position in positions if position is not None]


def part_selectors(scenario: Scenario) -> list[Selector]:
    """The lists that do by keyboard what a click on the map does."""
    nodes = [(str(k), node.name) for k, node in enumerate(scenario.nodes)]
    fibres = [(str(k), " – ".join(link.ends)) for k, link in enumerate(scenario.links)]
    return [Selector("node", "Node", nodes), Selector("fibre", "Fibre", fibres)]


def query_of(scenario: Scenario) -> Callable[[Focus], str]:
    """Return the function that writes a node or a fibre as a query, such as fibre=3."""
    fibres = {link.ends: k for k, link in enumerate(scenario.links)}

    def written(part: Focus) -> str:
        if part.fibre:
            return f"fibre={fibres[part.fibre]}"
        return f"node={scenario.index[str(part.node)]}"

    return written


def capitalised(columns: Sequence[str]) -> list[str]:
    return [column[0].upper() + column[1:] for column in columns]


def route_headings(columns: Sequence[str]) -> list[str]:
    """The file of routes keeps its released name for the column of hops."""
    return capitalised(["hops" if column == "circuits" else column for column in columns])


def changes_listing(request: HttpRequest, title: str, difference: Difference) -> Listing:
    whole = Listing(title, ("Kind", "Change"), difference.changes(), empty="Nothing changes.")
    return browsed(request, whole, "changes")
