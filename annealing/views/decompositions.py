"""The page of a decomposition."""

from django.http import HttpRequest, HttpResponse

from annealing.figures.rounds import rounds_figure
from annealing.models import Decomposition
from experimentdb.access import find
from experimentdb.pages import Tile, link, page


def decomposition(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(Decomposition, request, pk, "scenario", "plan", "embedding")
    figures = [rounds_figure(row)]
    return page(
        request, "annealing/decomposition.html", figures, decomposition=row, tiles=_tiles(row)
    )


def _tiles(row: Decomposition) -> list[Tile]:
    plan = row.plan and link(row.plan, row.plan.cost)
    qubits = row.embedding and link(row.embedding, f"on {row.embedding.physical_qubits} qubits")
    return [
        Tile("Verified plan (circuits)", plan, "on the true demands"),
        Tile("With random bits", row.control_cost, "after the same number of rounds"),
        Tile("At the start", row.start_cost),
        Tile("Rounds", row.rounds_run, f"in {row.seconds:.1f} s"),
        Tile("Bits per round", row.bits, qubits),
    ]
