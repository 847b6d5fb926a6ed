"""The energies of each sampler's reads, against those of random bits on the same QUBOs."""

from collections.abc import Sequence
from typing import NamedTuple

from annealing.core.statistics import Group, random_energies
from annealing.figures.common import control_label, group_colour, group_label, legend_entry
from experimentdb.figures import GREY, Figure, Trace, axis, panels
from qubo.core.histogram import edge

_CONTROL = "random bits on the same QUBOs"


class EnergyShares(NamedTuple):
    """The share of a group's reads in each bin of energy, and the same for random bits."""

    group: Group
    sampled: dict[int, float]
    guessed: dict[int, float]


def energy_figure(groups: Sequence[Group]) -> Figure:
    numbers = [
        EnergyShares(group, group.energies(), random_energies(group.rows)) for group in groups
    ]
    rows = []
    plots = []
    for shares in numbers:
        label = group_label(shares.group)
        rows += _rows(control_label(_CONTROL, shares.group, groups), shares.guessed)
        rows += _rows(label, shares.sampled)
        plots.append((label, _curves(shares, groups)))
    traces, layout = panels(plots, axis("QUBO energy", type="log"), "Reads (%)")
    return Figure(
        name="energies",
        title="Energy against random guessing",
        caption="Lower is better, but a low energy does not make a sample feasible.",
        columns=("samples", "energy from", "energy to", "reads (%)"),
        rows=rows,
        traces=traces,
        layout=layout,
        empty="No read is stored.",
    )


def _rows(name: str, shares: dict[int, float]) -> list[tuple[str, float, float, float]]:
    return [(name, edge(k), edge(k + 1), 100 * share) for k, share in shares.items()]


def _curves(shares: EnergyShares, groups: Sequence[Group]) -> list[Trace]:
    """The legend names the control once. Several groups are named by their panels' headings."""
    group = shares.group
    control = _step_curve(shares.guessed, GREY)
    sampler = _step_curve(shares.sampled, group_colour(group, groups))
    return [
        control | legend_entry(_CONTROL, shown=group is groups[0]),
        sampler | legend_entry(group_label(group), shown=len(groups) == 1),
    ]


def _step_curve(shares: dict[int, float], colour: str) -> Trace:
    # An empty bin at each end brings the curve down to the axis.
    bins = range(min(shares) - 1, max(shares) + 2) if shares else range(0)
    return {
        "type": "scatter",
        "mode": "lines",
        "fill": "tozeroy",
        "fillcolor": f"{colour}44",
        "x": [edge(k) for k in bins],
        "y": [100 * shares.get(k, 0) for k in bins],
        "line": {"shape": "hv", "color": colour, "width": 1.5},
    }
