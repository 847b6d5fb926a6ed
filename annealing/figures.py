"""The paper's figures, from the summaries of submissions. Samplers are never pooled."""

import re
from collections.abc import Callable, Sequence
from itertools import cycle
from typing import Any

from annealing.core import registry
from annealing.core.registry import RANDOM, SAMPLERS
from annealing.core.statistics import Group, grouped, per_million, random_energies
from experimentdb.core.hashing import content_hash
from experimentdb.figures import (
    BLUE,
    COLOURS,
    GREEN,
    GREY,
    ORANGE,
    PINK,
    RED,
    SKY,
    VIOLET,
    YELLOW,
    Figure,
    Trace,
    axis,
    marked,
    panels,
    plain,
)
from networks.core.model.problem import ROW_KINDS
from qubo.core.histogram import edge
from qubo.core.registry import (
    COMPACT,
)

Address = Callable[..., str]
"""From filters to the page of what lies behind a bar."""

_SAMPLER_COLOURS = (ORANGE, GREEN, PINK, RED, BLUE, VIOLET, SKY, YELLOW)
"""By a sampler's place in the registry. The list repeats if there are more."""
_COMPACT_COLOURS = (RED, YELLOW, SKY, GREEN, VIOLET, ORANGE, BLUE, PINK)
"""The same for the compact encoding, where a figure shows two encodings."""
_BROKEN = dict(zip(ROW_KINDS, ("one route per demand", "capacity", "transceivers"), strict=True))
_MOST_SETTINGS = 10


def label(group: Group) -> str:
    """For a group of one sampler, and of one encoding where there are two."""
    return ", ".join([sampler_label(group), *filter(None, [group.key.get("encoding")])])


def sampler_label(group: Group) -> str:
    return registry.sampler_label(group.key["sampler"])


def _colour(group: Group, shown: Sequence[Group]) -> str:
    """A registered sampler keeps its colour in every figure. Any others follow, as they are shown."""
    palette = _COMPACT_COLOURS if group.key.get("encoding") == COMPACT else _SAMPLER_COLOURS
    names = dict.fromkeys([*SAMPLERS.names(), *(one.key["sampler"] for one in shown)])
    place = list(names).index(group.key["sampler"])
    return palette[place % len(palette)]


def _bars(
    group: Group, colour: str, x: Sequence[Any], y: Sequence[Any], links: Sequence[str]
) -> Trace:
    return {
        "type": "bar",
        "name": plain(label(group)),
        "x": x,
        "y": y,
        "marker": {"color": colour},
        "meta": {"links": links},
        "showlegend": True,
    }


def _control_label(control: str, group: Group, samplers: Sequence[Group]) -> str:
    """The name of a group's own control in a figure's numbers."""
    return f"{control} (control of {label(group)})" if len(samplers) > 1 else control


def _in_legend(name: str, shown: bool) -> Trace:
    return {"name": plain(name), "legendgroup": plain(name), "showlegend": shown}


def _energy_curve(shares: dict[int, float], colour: str) -> Trace:
    bins = range(min(shares) - 1, max(shares) + 2) if shares else range(0)
    return {
        **{"type": "scatter", "mode": "lines", "fill": "tozeroy", "fillcolor": f"{colour}44"},
        "x": [edge(k) for k in bins],
        "y": [100 * shares.get(k, 0) for k in bins],
        "line": {"shape": "hv", "color": colour, "width": 1.5},
    }


def energy_figure(samplers: Sequence[Group]) -> Figure:
    """Each group stands against random bits on its own QUBOs."""
    control = "random bits on the same QUBOs"
    rows = []
    plots = []
    for group in samplers:
        guessed, sampled = random_energies(group.rows), group.energies()
        series = {_control_label(control, group, samplers): guessed, label(group): sampled}
        rows += [
            (name, edge(k), edge(k + 1), 100 * share)
            for name, shares in series.items()
            for k, share in shares.items()
        ]
        curves = [
            _energy_curve(guessed, GREY) | _in_legend(control, group is samplers[0]),
            _energy_curve(sampled, _colour(group, samplers))
            | _in_legend(label(group), len(samplers) == 1),
        ]
        plots.append((label(group), curves))
    return Figure(
        "energies",
        "Energy against random guessing",
        "Lower is better, but a low energy does not make a sample feasible.",
        ("samples", "energy from", "energy to", "reads (%)"),
        rows,
        *panels(plots, axis("QUBO energy (circuits)", type="log"), "Reads (%)"),
        empty="No read is stored.",
    )


def _what_to_try(sampler: Group) -> str:
    if sampler.key["sampler"] == RANDOM:
        return "Random guessing is only a baseline."
    compact = all(row["encoding"] == COMPACT for row in sampler.rows)
    return f"Try {'a lower accuracy' if compact else 'the compact encoding'}, a longer schedule or more reads."


def _file_safe(name: str) -> str:
    """A figure's name goes into ids and file names, where users' own words for a sampler cannot."""
    return name if re.fullmatch(r"[\w-]+", name, re.ASCII) else content_hash(name)[:8]


def cost_figure(sampler: Group, address: Address) -> Figure:
    rows, links, traces = [], [], []
    for group, colour in zip(grouped(sampler.rows, ["schedule"]), cycle(COLOURS)):
        schedule, reads = group.key["schedule"], group.counts("reads_by_cost")
        own = [address(**sampler.key | group.key, cost=cost) for cost in reads]
        rows += [
            (cost, label(sampler), schedule, n, *per_million(n, sampler.reads))
            for cost, n in reads.items()
        ]
        links += own
        bars = _bars(
            group, colour, list(reads), [1e6 * n / sampler.reads for n in reads.values()], own
        )
        if reads:
            name = f"{schedule} µs" if schedule else "no schedule"
            traces.append(bars | {"name": name, "width": 0.8})
    reference = sampler.reference_cost
    costs = [row[0] for row in rows] + ([] if reference is None else [reference])
    tallest = max(sampler.counts("reads_by_cost").values(), default=1)
    low, high = min(costs, default=0), max(costs, default=0)
    return Figure(
        "-".join(["costs", *map(_file_safe, sampler.key.values())]),
        f"Feasible samples by cost: {label(sampler)}",
        "Stacked by schedule, per million of all the reads shown. "
        + ("" if reference is None else "The dashed line is the classical reference."),
        (
            "cost (circuits)",
            "sampler",
            "schedule (µs)",
            "feasible reads",
            "per million reads",
            "95 % from",
            "95 % to",
        ),
        rows,
        traces,
        {
            "barmode": "stack",
            "xaxis": axis(
                "Cost (circuits)",
                range=[low - 1, high + 1],
                **({"dtick": 1} if high - low < 20 else {}),
            ),
            "yaxis": axis(
                "Feasible reads per million", range=[0, 1.15e6 * tallest / sampler.reads]
            ),
            **({} if reference is None else marked(reference, f"reference {reference}")),
        },
        empty=f"None of {sampler.reads:,} reads is feasible: {sampler.feasible_per_million} per million. "
        + _what_to_try(sampler),
        links=links,
    )


def _percent_by_cost(group: Group, column: str) -> dict[int, float]:
    return {cost: 100 * reads / group.reads for cost, reads in group.counts(column).items()}


def _mean_cost(shares: dict[int, float]) -> str:
    total = sum(shares.values())
    return f"{sum(cost * share for cost, share in shares.items()) / total:.1f}" if total else "none"


def repair_figure(samplers: Sequence[Group], address: Address) -> Figure:
    """Each group has its own control: what repair makes of random bits depends on the encoding."""
    control = "random bits, repaired"
    rows = []
    plots = []
    for group in samplers:
        guessed = _percent_by_cost(group, "random_repaired_by_cost")
        sampled = _percent_by_cost(group, "repaired_by_cost")
        name = _control_label(control, group, samplers)
        rows += [(cost, name, share) for cost, share in guessed.items()]
        rows += [(cost, f"{label(group)}, repaired", share) for cost, share in sampled.items()]
        grey = {
            "type": "bar",
            "x": list(guessed),
            "y": list(guessed.values()),
            "marker": {"color": GREY},
        }
        own = _bars(
            group,
            _colour(group, samplers),
            list(sampled),
            list(sampled.values()),
            [address(**group.key)] * len(sampled),
        )
        bars = [
            grey | _in_legend(control, group is samplers[0]) | {"offsetgroup": "control"},
            own | _in_legend(label(group), len(samplers) == 1) | {"offsetgroup": "sampler"},
        ]
        means = f"mean {_mean_cost(sampled)} against {_mean_cost(guessed)}"
        plots.append((f"{label(group)}: {means}", bars))
    return Figure(
        "repaired",
        "After repair, against repaired random bits",
        "Repair is classical. A sampler earns only its lead over the grey bars beside it, "
        "which are random bits on its own QUBOs.",
        ("cost (circuits)", "samples", "reads (%)"),
        rows,
        *panels(plots, axis("Cost after repair (circuits)"), "Reads (%)"),
        empty="Repair could not meet the limits for any read.",
    )


def broken_figure(samplers: Sequence[Group], address: Address) -> Figure:
    rows, links, traces = [], [], []
    for group in samplers:
        reads = group.counts("reads_by_broken")
        shares = [100 * reads[kind] / max(group.total("reads"), 1) for kind in ROW_KINDS]
        own = [address(**group.key, breaks=kind) for kind in ROW_KINDS]
        rows += [
            (_BROKEN[kind], label(group), share)
            for kind, share in zip(ROW_KINDS, shares, strict=True)
        ]
        links += own
        traces.append(_bars(group, _colour(group, samplers), list(_BROKEN.values()), shares, own))
    return Figure(
        "broken",
        "Which constraints fail",
        "A read can break several kinds.",
        ("constraint", "sampler", "reads (%)"),
        rows,
        traces,
        {"xaxis": axis("Constraint"), "yaxis": axis("Reads that break it (%)", range=[0, 100])},
        links=links,
    )


def distance_figure(samplers: Sequence[Group], address: Address) -> Figure:
    rows, traces = [], []
    for group in samplers:
        reads = group.counts("reads_by_distance")
        shares = [100 * n / sum(reads.values()) for n in reads.values()]
        rows += [(bits, label(group), share) for bits, share in zip(reads, shares, strict=True)]
        traces.append(
            _bars(
                group,
                _colour(group, samplers),
                list(reads),
                shares,
                [address(**group.key)] * len(reads),
            )
        )
    return Figure(
        "distances",
        "Distance to the reference",
        "Another optimum can lie far from the reference.",
        ("Hamming distance (route bits)", "sampler", "reads (%)"),
        rows,
        traces,
        {"xaxis": axis("Hamming distance (route bits)"), "yaxis": axis("Reads (%)")},
        empty="There is no reference plan.",
    )


def time_figure(best: Sequence[Group], address: Address) -> Figure:
    """`best` are the settings, the best first."""
    shown = [group for group in best if group.feasible_reads and group.is_timed][:_MOST_SETTINGS]
    names, links = (
        [f"{sampler_label(g)}: {g.setting}".rstrip(": ") for g in shown],
        [address(**g.key) for g in shown],
    )
    rows, traces = [], []
    for goal, colour, symbol in (("feasible", BLUE, "circle"), ("optimal", ORANGE, "diamond")):
        times = [g.seconds_to(getattr(g, f"{goal}_reads")) for g in shown]
        rows += [
            (name, goal, *t["measured"], t["measured_99"].value, t["paper_formula"].value)
            for name, t in zip(names, times, strict=True)
        ]
        measured = [t["measured"] for t in times]
        spread = {
            "array": [(t.high or 0) - (t.value or 0) for t in measured],
            "arrayminus": [(t.value or 0) - (t.low or 0) for t in measured],
        }
        traces.append(
            {
                **{
                    "type": "scatter",
                    "mode": "markers",
                    "name": f"to {goal}",
                    "meta": {"links": links},
                },
                "x": [t.value for t in measured],
                "y": [plain(name).replace(": ", "<br>", 1) for name in names],
                "error_x": spread | {"thickness": 1, "width": 3},
                "marker": {"color": colour, "symbol": symbol, "size": 9},
            }
        )
    return Figure(
        "times",
        "Time to solution",
        "The mean measured time to a sample, with its 95 % interval. The numbers add the time at 99 % "
        "confidence, and the paper's formula for its QPU, which classical rates say nothing about.",
        (
            "setting",
            "goal",
            "measured (s)",
            "95 % from",
            "95 % to",
            "at 99 % confidence (s)",
            "paper's formula (s)",
        ),
        rows,
        traces,
        {
            "height": 120 + 42 * len(shown),
            "xaxis": axis("Time (s)", type="log", exponentformat="power"),
            "yaxis": {"type": "category", "autorange": "reversed", "tickfont": {"size": 11}},
        },
        empty="No setting gave a feasible read, so only lower bounds are known.",
        links=links * 2,
        wide=len({group.key["sampler"] for group in best}) % 2 == 0,
    )
