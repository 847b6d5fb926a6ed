"""The page of one sample."""

from dataclasses import replace

from django.http import HttpRequest, HttpResponse
from django.utils.text import capfirst

from annealing.models import Sample
from experimentdb.access import find
from experimentdb.pages import Listing, Tile, page, paged
from networks.core.display.tables import Table, routes_table
from networks.core.plan import plan_for
from networks.figures.maps import plan_map
from qubo.core.encoding import broken_constraints

_ROWS_PER_PAGE = 15


def sample(request: HttpRequest, pk: int) -> HttpResponse:
    """Show the routes of a feasible sample, or the constraints that an infeasible one breaks."""
    row = find(Sample, request, pk, "submission__qubo__scenario", "submission__qubo__qubo_class")
    encoded = row.submission.qubo.encoded
    problem = encoded.problem
    bits = row.unpacked(encoded.qubo.size)  # A matrix with one row.
    if row.feasible:
        [is_selected] = encoded.decode(bits).selected
        [selected_routes] = is_selected.nonzero()
        plan = plan_for(problem, selected_routes)
        title = f"Its routes, with the {plan.size_in_words} that they need"
        figures = [replace(plan_map(problem.scenario, plan), title=title)]
        listing = _paged_listing(request, "Routes", routes_table(problem.scenario, plan))
    else:
        figures = []
        broken = Table(("Kind", "What is broken"), list(broken_constraints(encoded, bits)))
        listing = _paged_listing(request, "Constraints that it breaks", broken)
    return page(
        request,
        "annealing/sample.html",
        figures,
        sample=row,
        tiles=_tiles(row, row.submission.qubo.accuracy),
        listing=listing,
        bits="".join(map(str, bits[0])),
    )


def _paged_listing(request: HttpRequest, title: str, table: Table) -> Listing:
    shown = paged(request, table.rows, "rows", _ROWS_PER_PAGE)
    columns = [str(capfirst(column)) for column in table.columns]
    return Listing(title, columns, list(shown), page=shown, page_key="rows")


def _tiles(row: Sample, accuracy: int) -> list[Tile]:
    return [
        Tile("Cost of its circuits", row.cost, f"demands rounded to a = {accuracy}"),
        Tile("After repair", row.repaired_cost),
        Tile("Energy", row.energy),
        Tile("Reads that gave it", row.occurrences, f"on copy {row.copy}" if row.copy else ""),
        Tile("Broken chains", f"{100 * row.chain_break_fraction:.1f} %"),
    ]
