"""The page of one sample."""

from dataclasses import replace
from typing import Any

from django.http import HttpRequest, HttpResponse

from annealing.figures.bits import MOST_BITS, bits_of, chains_of, chip_of_bits, network_of_bits
from annealing.models import Sample
from annealing.views.listings import bit_listing
from experimentdb.access import find
from experimentdb.pages.browsing import browsed
from experimentdb.pages.parts import Listing, Option, Tile, page, with_query
from networks.core.display.tables import routes_table
from networks.core.numbered_routes import plan_for
from networks.figures.scenes import plan_figure
from networks.views.plan_parts import route_headings
from qubo.core.encoding import broken_constraints


def sample(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a sample on the chip, with its routes if it is feasible, or else what it breaks."""
    row = find(Sample, request, pk, "submission__qubo__scenario", "submission__qubo__qubo_class")
    encoded = row.submission.qubo.encoded
    problem = encoded.problem
    values = row.unpacked(encoded.qubo.size)  # A matrix with one row.
    context = _bits_context(request, row, values[0].tolist())
    if row.feasible:
        [is_selected] = encoded.decode(values).selected
        [selected_routes] = is_selected.nonzero()
        plan = plan_for(problem, selected_routes)
        title = f"Its routes, with the {plan.size_in_words} that they need"
        context["map"] = replace(plan_figure(problem.scenario, plan), title=title)
        columns, routes = routes_table(problem.scenario, plan)
        listing = Listing("Routes", route_headings(columns), routes)
    else:
        broken = list(broken_constraints(encoded, values))
        listing = Listing("Constraints that it breaks", ("Kind", "What is broken"), broken)
    return page(
        request,
        "annealing/sample.html",
        [context[name] for name in ("map", "chip", "places") if name in context],
        sample=row,
        tiles=_tiles(row, row.submission.qubo.accuracy),
        listing=browsed(request, listing, "rows"),
        bit_string="".join(map(str, values[0])),
        **context,
    )


def _bits_context(request: HttpRequest, row: Sample, values: list[int]) -> dict[str, Any]:
    if not 0 < len(values) <= MOST_BITS:
        return {}
    submission = row.submission
    chains = chains_of(submission, row.copy)
    bits = bits_of(submission, chains, values)
    context = {
        "bits": bits,
        "places": network_of_bits(submission.qubo.scenario.core, bits),
        "bit_listing": browsed(request, bit_listing(bits), "bits"),
    }
    if submission.embedding:
        by_breaks = bool(submission.breaks_by_chain) and request.GET.get("colour") == "breaks"
        context["chip"] = chip_of_bits(submission, chains, bits, by_breaks)
        if submission.breaks_by_chain:
            context["colourings"] = [
                Option("Values", with_query(request, colour=None) + "#bits", not by_breaks),
                Option("Chain breaks", with_query(request, colour="breaks") + "#bits", by_breaks),
            ]
    return context


def _tiles(row: Sample, accuracy: int) -> list[Tile]:
    return [
        Tile("Cost of its circuits", row.cost, f"demands rounded to a = {accuracy}"),
        Tile("After repair", row.repaired_cost),
        Tile("Energy", row.energy),
        Tile("Reads that gave it", row.occurrences, f"on copy {row.copy}" if row.copy else ""),
        Tile("Broken chains", f"{100 * row.chain_break_fraction:.1f} %"),
    ]
