"""Figures that lay two studies over each other, on shared axes."""

from collections.abc import Sequence
from typing import NamedTuple

from annealing.core.analysis.statistics import Group
from annealing.core.settings.parameters import setting_name, varying
from annealing.core.settings.samplers import sampler_label
from annealing.figures.common import group_label
from annealing.figures.energies import (
    energy_rows,
    energy_shares,
    gap_axis,
    step_curve,
    usual_reference,
)
from experimentdb.core.amounts import Amount, amount, exactly
from experimentdb.pages.figures import Figure, Trace, axis, log_axis, marked, plain

_MOST_SETTINGS = 24


class Series(NamedTuple):
    """One sampler's reads in one study, of one cost model."""

    study: str
    group: Group
    colour: str

    @property
    def label(self) -> str:
        return f"{self.study}: {group_label(self.group)}"

    @property
    def reference(self) -> float | None:
        return usual_reference([self.group])


def _shared_origin(series: Sequence[Series]) -> float | None:
    """The reference cost if all have the same. Otherwise each is drawn relative to its own."""
    references = {one.reference for one in series}
    return references.pop() if len(references) == 1 else None


def energy_overlay(series: Sequence[Series]) -> Figure:
    origin = _shared_origin(series)
    shares = [energy_shares(one.group, one.reference).sampled for one in series]
    title = "Energy above each one's reference" if origin is None else "QUBO energy"
    energy = "energy above the reference" if origin is None else "energy"
    return Figure(
        name="energies",
        title="Energy",
        caption="The dashed line is the reference cost. The bins widen away from it.",
        columns=("samples", f"{energy} from", f"{energy} to", "reads (%)", "reference"),
        rows=[
            (*row, one.reference)
            for one, own in zip(series, shares, strict=True)
            for row in energy_rows(one.label, own, origin or 0)
        ],
        traces=[
            step_curve(own, one.colour) | {"name": plain(one.label), "showlegend": True}
            for one, own in zip(series, shares, strict=True)
        ],
        layout={
            "height": 400,
            "xaxis": gap_axis(title, [k for own in shares for k in own], origin or 0),
            "yaxis": axis("Reads (%)"),
            "shapes": marked(0, "")["shapes"],
        },
        empty="No read is stored.",
    )


def cost_overlay(series: Sequence[Series], column: str, name: str, title: str) -> Figure:
    """`column` names a tally of reads by cost."""
    origin = _shared_origin(series)
    rows = []
    traces: list[Trace] = []
    for one in series:
        tally = one.group.counts(column)
        percent = [100 * reads / one.group.reads for reads in tally.values()]
        costs = [_above(cost, one.reference if origin is None else 0) for cost in tally]
        rows += [
            (cost, one.label, reads, share, one.reference)
            for cost, reads, share in zip(costs, tally.values(), percent, strict=True)
        ]
        traces.append(
            {
                "type": "bar",
                "name": plain(one.label),
                "showlegend": True,
                "x": costs,
                "y": percent,
                "marker": {"color": one.colour},
            }
        )
    cost_axis = axis("Cost above each one's reference" if origin is None else "Cost")
    layout = {"height": 400, "xaxis": cost_axis, "yaxis": axis("Reads (%)")}
    return Figure(
        name=name,
        title=title,
        caption="The dashed line is the classical reference.",
        columns=(
            "cost above the reference" if origin is None else "cost",
            *("samples", "reads", "reads (%)", "reference"),
        ),
        rows=rows,
        traces=traces,
        layout=layout | {"shapes": marked(origin or 0, "")["shapes"]},
        empty="Neither study has such a read.",
    )


def _above(cost: Amount, reference: float | None) -> Amount:
    return amount(exactly(cost) - exactly(reference or 0))


def settings_overlay(studies: Sequence[tuple[str, str, Sequence[Group]]]) -> Figure:
    """Each study comes with its name, its colour and its settings. Equal settings share a row."""
    names = varying([group.rows[0] for _, _, groups in studies for group in groups])
    names = [name for name in names if any(name in groups[0].key for _, _, groups in studies)]

    def label_of(group: Group) -> str:
        return (
            f"{sampler_label(group.key['sampler'])}: {setting_name(group.rows[0], names)}".rstrip(
                ": "
            )
        )

    everything = [(study, group) for study, _, groups in studies for group in groups]
    everything.sort(key=lambda pair: -(pair[1].feasible_share.value or 0))
    drawn = list(dict.fromkeys(label_of(group) for _, group in everything))[:_MOST_SETTINGS]
    traces = []
    ends: list[float | None] = []
    for number, (study, colour, groups) in enumerate(studies):
        own = [group for group in groups if group.feasible_reads and label_of(group) in drawn]
        rates = [[end or 0 for end in group.feasible_per_million] for group in own]
        ends += [end for value, low, high in rates for end in (max(low, value / 100), high)]
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": plain(study),
                "showlegend": True,
                "x": [value for value, _, _ in rates],
                "y": [drawn.index(label_of(group)) + 0.3 * number - 0.15 for group in own],
                "error_x": {
                    "array": [high - value for value, _, high in rates],
                    "arrayminus": [value - low for value, low, _ in rates],
                    "thickness": 1,
                    "width": 0,
                },
                "hoverinfo": "x+name",
                "marker": {"color": colour, "size": 9, "symbol": ("circle", "diamond")[number]},
            }
        )
    return Figure(
        name="settings",
        title="Feasible reads by setting",
        caption=f"The {len(drawn)} best settings, with 95 % intervals. "
        "One without a feasible read has no point. The numbers list all settings.",
        columns=("setting", "study", "per million reads", "95 % from", "95 % to"),
        rows=[(label_of(group), study, *group.feasible_per_million) for study, group in everything],
        traces=traces,
        layout={
            "height": 130 + 36 * len(drawn),
            "xaxis": log_axis("Feasible reads per million", ends),
            "yaxis": {
                "tickvals": list(range(len(drawn))),
                "ticktext": [plain(label).replace(": ", "<br>", 1) for label in drawn],
                "range": [len(drawn) - 0.5, -0.5],
                "tickfont": {"size": 11},
            },
        },
    )
