"""The page of a decomposition."""

from django.http import HttpRequest, HttpResponse

from annealing.models import Decomposition
from experimentdb.access import find
from experimentdb.figures import GREY, ORANGE, Figure, axis, plain
from experimentdb.pages import Tile, link, page


def decomposition(request: HttpRequest, pk: int) -> HttpResponse:
    row = find(Decomposition, request, pk, "scenario", "plan", "embedding")
    rounds = list(
        row.rounds.order_by("number").values_list("number", "cost", "control_cost", "taken")
    )
    traces = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": plain(name),
            "x0": 1,
            "y": [one[k] for one in rounds],
            "line": {"color": colour, "width": 1.5},
        }
        for k, name, colour in (
            (2, "random bits in the same loop", GREY),
            (1, row.sampler_label, ORANGE),
        )
    ]
    figure = Figure(
        "rounds",
        "Circuits by round",
        "The sampler earns only what lies between the two lines.",
        ("round", "circuits", "circuits with random bits", "moves made"),
        rounds,
        traces,
        {"height": 420, "xaxis": axis("Round"), "yaxis": axis("Circuits")},
        empty="No round was run.",
    )
    tiles = [
        Tile(
            "Verified plan (circuits)",
            row.plan and link(row.plan, row.plan.cost),
            "on the true demands",
        ),
        Tile("With random bits", row.control_cost, "the same loop and rounds"),
        Tile("At the start", row.start_cost),
        Tile("Rounds", row.rounds_run, f"in {row.seconds:.1f} s"),
        Tile(
            "Bits a round",
            row.bits,
            row.embedding and link(row.embedding, f"on {row.embedding.physical_qubits} qubits"),
        ),
    ]
    return page(request, "annealing/decomposition.html", [figure], decomposition=row, tiles=tiles)
