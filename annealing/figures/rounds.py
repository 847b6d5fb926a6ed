"""The cost of a decomposition's plan after each round, against the same rounds on random bits."""

from typing import NamedTuple

from annealing.models import Decomposition
from experimentdb.figures import GREY, ORANGE, Figure, Trace, axis, plain


class RoundCosts(NamedTuple):
    """The columns of a Round that the figure shows."""

    number: int
    cost: int | None
    control_cost: int | None
    taken: int


def round_costs(decomposition: Decomposition) -> list[RoundCosts]:
    rows = decomposition.rounds.order_by("number").values_list(*RoundCosts._fields)
    return [RoundCosts(*row) for row in rows]


def rounds_figure(decomposition: Decomposition) -> Figure:
    rounds = round_costs(decomposition)
    return Figure(
        name="rounds",
        title="Circuits by round",
        caption="Random bits improve the plan too. Only the gap between the lines is the sampler's doing.",
        columns=("round", "circuits", "circuits with random bits", "moves made"),
        rows=rounds,
        traces=[
            _line("random bits in the same loop", GREY, [one.control_cost for one in rounds]),
            _line(decomposition.sampler_label, ORANGE, [one.cost for one in rounds]),
        ],
        layout={"height": 420, "xaxis": axis("Round"), "yaxis": axis("Circuits")},
        empty="No round was run.",
    )


def _line(name: str, colour: str, costs: list[int | None]) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": plain(name),
        "x0": 1,
        "y": costs,
        "line": {"color": colour, "width": 1.5},
    }
