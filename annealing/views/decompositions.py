"""The page of a decomposition, and the tables of those of a study."""

from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse

from annealing.comparisons import comparison_table, comparisons, decomposition_verdicts
from annealing.core.settings.samplers import sampler_choices
from annealing.figures.rounds import rounds_figures
from annealing.models import Decomposition, Study
from annealing.views.listings import (
    DECOMPOSITION_ORDERS,
    decomposition_listing,
    listed_decompositions,
)
from experimentdb.access import find, visible
from experimentdb.pages.browsing import browsed, browsed_query
from experimentdb.pages.parts import Listing, Tile, link, page


def decomposition(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(Decomposition, request, pk, "scenario", "plan", "reference", "embedding")
    figures = rounds_figures(row)
    return page(
        request,
        "annealing/decomposition.html",
        figures,
        decomposition=row,
        tiles=_headline_numbers(row),
        studies=visible(Study, request.user).filter(decompositions=row),
    )


def _headline_numbers(row: Decomposition) -> list[Tile]:
    plan = row.plan and link(row.plan, row.plan.cost)
    qubits = row.embedding and link(row.embedding, f"on {row.embedding.physical_qubits:,} qubits")
    tiles = [
        Tile("Cost of the verified plan", plan, "on the true demands"),
        Tile(
            "With random bits",
            row.control_cost,
            f"{row.control_density:.0%} ones, in the same rounds",
        ),
    ]
    if row.qpu_seconds is None:  # Release 0.1.0 had no further controls.
        tiles.append(Tile("At the start", row.start_cost))
    else:
        tiles.append(Tile("With steepest descent", row.descent_cost, "in the same rounds"))
        tiles.append(Tile("Direct routes", row.direct_cost, "without any search"))
    if row.reference:
        tiles.append(Tile("Classical solver", link(row.reference, row.reference.cost)))
    calls = row.rounds_run if row.calls is None else row.calls
    tiles.append(Tile("Calls", calls, f"in {row.seconds:.1f} s here"))
    tiles.append(Tile("Bits per round", row.bits, qubits))
    return tiles


def study_decompositions(request: HttpRequest, study: Study) -> dict[str, Any]:
    rows = visible(Decomposition, request.user).filter(studies=study)
    if not (compared := comparisons(rows)):
        return {}
    note = (
        "Costs are medians over the runs. The lead is the mean cost that the sampler "
        "saves over its better control, and counts only where its interval excludes zero. QPU seconds "
        "are estimates for an Advantage2, unless a QPU drew the samples."
    )
    settings = Listing(
        "Decompositions beside their controls", *comparison_table(compared), note=note
    )
    runs = browsed_query(
        request,
        listed_decompositions(rows).order_by("pk"),
        partial(decomposition_listing, "Each decomposition"),
        searched=["network", "sampler"],
        labels={"sampler": dict(sampler_choices())},
        ordered=DECOMPOSITION_ORDERS,
        key="runs",
    )
    return {
        "decomposition_verdicts": decomposition_verdicts(compared),
        "decomposition_listings": [browsed(request, settings, "decompositions"), runs],
    }
