"""The cost of a decomposition's plan as it goes on, beside the controls and the classical solver."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from annealing.core.settings.samplers import QPU
from annealing.models import Decomposition
from experimentdb.core.amounts import Amount
from experimentdb.pages.figures import BLUE, GREEN, GREY, ORANGE, Figure, Trace, axis, plain


class Progress(NamedTuple):
    """Where a decomposition stands after a round. `sampler`, `random` and `descent` are costs."""

    round: int
    sampler: Amount | None
    random: Amount | None
    moves: int
    descent: Amount | None
    calls: int
    qpu_seconds: float | None


def progress_of(decomposition: Decomposition) -> list[Progress]:
    """The start, and then one entry per round."""
    rounds = list(decomposition.rounds.defer("routes", "reads").order_by("number"))
    if not rounds:
        return []
    calls = accumulate(one.calls for one in rounds)
    seconds = accumulate(one.qpu_seconds or 0 for one in rounds)
    is_timed = decomposition.qpu_seconds is not None  # Release 0.1.0 had no times, and no descent.
    start = decomposition.start_cost
    at_start = Progress(
        round=0,
        sampler=start,
        random=start,
        moves=0,
        descent=start if is_timed else None,
        calls=0,
        qpu_seconds=0 if is_timed else None,
    )
    return [at_start] + [
        Progress(
            round=one.number,
            sampler=one.cost,
            random=one.control_cost,
            moves=one.taken,
            descent=one.descent_cost,
            calls=so_far,
            qpu_seconds=round(time, 4) if is_timed else None,
        )
        for one, so_far, time in zip(rounds, calls, seconds, strict=True)
    ]


def rounds_figures(decomposition: Decomposition) -> list[Figure]:
    progress = progress_of(decomposition)
    by_calls = _figure(
        decomposition,
        progress,
        [one.calls for one in progress],
        name="rounds",
        along="calls",
        caption="The controls improve the plan too. Only a lead over them is the sampler's doing.",
    )
    if decomposition.qpu_seconds is None:
        return [by_calls]
    source = "measured" if decomposition.sampler == QPU else "estimated for an Advantage2"
    by_time = _figure(
        decomposition,
        progress,
        [one.qpu_seconds for one in progress],
        name="qpu-seconds",
        along="QPU seconds",
        caption=f"The access time is {source}. The controls use no QPU, and stand at the same calls.",
    )
    return [by_calls, by_time]


def _figure(
    decomposition: Decomposition,
    progress: list[Progress],
    x: Sequence[float | None],
    name: str,
    along: str,
    caption: str,
) -> Figure:
    def line(label: str, colour: str, costs: list[Amount | None], **style: object) -> list[Trace]:
        if all(cost is None for cost in costs):
            return []
        style = {"color": colour, "width": 1.5} | style
        return [
            {
                "type": "scatter",
                "mode": "lines",
                "name": plain(label),
                "x": x,
                "y": costs,
                "line": style,
            }
        ]

    cost = "cost" if decomposition.scenario.modes else "circuits"
    few_calls = along == "calls" and max(filter(None, x), default=0) <= 10
    classical = decomposition.reference.cost if decomposition.reference else None
    return Figure(
        name=name,
        title=f"Cost by {along}",
        caption=caption,
        columns=(
            *("round", cost, f"{cost} with random bits", "moves made"),
            *(f"{cost} with steepest descent", "calls", "QPU seconds"),
        ),
        rows=progress[1:],
        traces=[
            *line("direct routes", GREY, [decomposition.direct_cost] * len(x), dash="dot"),
            *line("random bits", GREY, [one.random for one in progress]),
            *line("steepest descent", BLUE, [one.descent for one in progress]),
            *line(
                decomposition.sampler_label, ORANGE, [one.sampler for one in progress], width=2.5
            ),
            *line("classical solver", GREEN, [classical] * len(x), dash="dash"),
        ],
        layout={
            "height": 420,
            "xaxis": axis(along[0].upper() + along[1:]) | ({"dtick": 1} if few_calls else {}),
            "yaxis": axis("Cost"),
        },
        empty="No round was run.",
    )
