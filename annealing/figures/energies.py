"""The energies of each sampler's reads, against those of random bits on the same QUBOs."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from annealing.core.analysis.statistics import Group
from annealing.figures.common import control_label, group_colour, group_label, legend_entry
from annealing.queries import random_gaps
from experimentdb.pages.figures import GREY, Figure, Trace, axis, in_full, marked, panels
from qubo.core.gaps import gap_edge, gap_position
from qubo.core.histogram import pooled

_CONTROL = "random bits on the same QUBOs"
_MOST_TICKS = 8

Shares = dict[int, float]
"""The share of reads in each bin of qubo/core/gaps.py."""


class EnergyShares(NamedTuple):
    group: Group
    sampled: Shares
    guessed: Shares


def energy_shares(group: Group, reference: float | None) -> EnergyShares:
    """Only submissions with this reference cost have the same bins."""
    rows = [row for row in group.rows if row["reference_cost"] == reference and row["energy_gaps"]]
    reads: Counter[str] = Counter()
    for row in rows:
        reads[row["qubo_hash"]] += row["reads"]
    return EnergyShares(
        group,
        sampled=pooled((row["energy_gaps"], row["reads"]) for row in rows),
        guessed=pooled((random_gaps(qubo, reference), number) for qubo, number in reads.items()),
    )


def usual_reference(groups: Sequence[Group]) -> float | None:
    """Submissions of one cost model differ in it only if some came from another installation."""
    costs = Counter(row["reference_cost"] for group in groups for row in group.rows)
    [(cost, _)] = costs.most_common(1)
    return cost


def energy_figure(groups: Sequence[Group]) -> Figure:
    reference = usual_reference(groups)
    origin = reference or 0
    numbers = [energy_shares(group, reference) for group in groups]
    rows = []
    plots = []
    for shares in numbers:
        label = group_label(shares.group)
        rows += energy_rows(control_label(_CONTROL, shares.group, groups), shares.guessed, origin)
        rows += energy_rows(label, shares.sampled, origin)
        plots.append((label, _curves(shares, groups)))
    bins = [k for shares in numbers for k in (*shares.sampled, *shares.guessed)]
    traces, layout = panels(plots, gap_axis("QUBO energy", bins, origin), "Reads (%)")
    caption = "Lower is better, but a low energy does not make a sample feasible."
    if reference is not None:
        layout["shapes"] = marked(0, "")["shapes"]
        caption += (
            f" The dashed line is the reference cost, {reference:,}. A bin begins there, "
            "and the bins widen away from it."
        )
    if any(row["reference_cost"] != reference for group in groups for row in group.rows):
        caption += " Submissions with another reference are not drawn."
    return Figure(
        name="energies",
        title="Energy against random guessing",
        caption=caption,
        columns=("samples", "energy from", "energy to", "reads (%)"),
        rows=rows,
        traces=traces,
        layout=layout,
        empty="No read is stored.",
    )


def energy_rows(name: str, shares: Shares, origin: float) -> list[tuple[str, float, float, float]]:
    return [
        (name, origin + gap_edge(k), origin + gap_edge(k + 1), 100 * share)
        for k, share in shares.items()
    ]


def gap_axis(title: str, bins: Sequence[int], origin: float) -> dict[str, Any]:
    """An axis of bin numbers, labelled with the origin and with round energies that lie well apart."""
    low, high = min((0, *bins)) - 1, max((0, *bins)) + 2
    least_distance = (high - low) / _MOST_TICKS
    steps = [digit * 10**power for digit in (1, 5, 2) for power in range(18, -1, -1)]
    round_gaps = [sign * step - origin for step in steps for sign in (1, -1)]
    whole_gaps = [sign * step for step in sorted(steps, reverse=True) for sign in (1, -1)]
    ticks = {0.0: origin}
    for gap in round_gaps + whole_gaps:
        place = gap_position(gap)
        if low <= place <= high and all(abs(place - tick) >= least_distance for tick in ticks):
            ticks[place] = origin + gap
    return axis(
        title, range=[low, high], tickvals=list(ticks), ticktext=list(map(in_full, ticks.values()))
    )


def _curves(shares: EnergyShares, groups: Sequence[Group]) -> list[Trace]:
    """The legend names the control once. Several groups are named by their panels' headings."""
    group = shares.group
    control = step_curve(shares.guessed, GREY)
    sampler = step_curve(shares.sampled, group_colour(group, groups))
    return [
        control | legend_entry(_CONTROL, shown=group is groups[0]),
        sampler | legend_entry(group_label(group), shown=len(groups) == 1),
    ]


def step_curve(shares: Shares, colour: str) -> Trace:
    # An empty bin at each end brings the curve down to the axis.
    bins = range(min(shares) - 1, max(shares) + 2) if shares else range(0)
    return {
        "type": "scatter",
        "mode": "lines",
        "fill": "tozeroy",
        "fillcolor": f"{colour}44",
        "x": list(bins),
        "y": [100 * shares.get(k, 0) for k in bins],
        "hovertext": [
            f"{100 * shares.get(k, 0):.3g} %, at a gap from {gap_edge(k):,.0f} up to {gap_edge(k + 1):,.0f}"
            for k in bins
        ],
        "hoverinfo": "text",
        "line": {"shape": "hv", "color": colour, "width": 1.5},
    }
