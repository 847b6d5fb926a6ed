"""The paper's figures, from the summaries of submissions. Samplers are never pooled."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import cycle
from typing import Any

from annealing.core.settings import SamplerName
from annealing.core.statistics import Group, grouped, per_million, random_energies
from annealing.statistics import setting
from experimentdb.figures import (
    BLUE,
    COLOURS,
    GREEN,
    GREY,
    ORANGE,
    RED,
    SKY,
    YELLOW,
    Figure,
    Trace,
    axis,
    marked,
    plain,
)
from networks.core.problem import ROW_KINDS
from qubo.core.choices import EncodingName
from qubo.core.histogram import edge

Address = Callable[..., str]
"""From filters to the page of what lies behind a bar."""

_SAMPLER_COLOURS = dict(zip(SamplerName, (ORANGE, *COLOURS[2:4], COLOURS[5], BLUE), strict=True))
_SECOND_COLOURS = dict(zip(SamplerName, (RED, YELLOW, SKY, GREEN, GREY), strict=True))
_BROKEN = dict(zip(ROW_KINDS, ("one route a demand", "capacity", "transceivers"), strict=True))
_MOST_SETTINGS = 10


def label(group: Group) -> str:
    """For a group of one sampler, and of one encoding where there are two."""
    return ", ".join([sampler_label(group), *filter(None, [group.key.get("encoding")])])


def sampler_label(group: Group) -> str:
    return SamplerName(group.key["sampler"]).label


def _colour(group: Group) -> str:
    compact = group.key.get("encoding") == EncodingName.COMPACT
    return (_SECOND_COLOURS if compact else _SAMPLER_COLOURS)[group.key["sampler"]]


def _bars(group: Group, x: Sequence[Any], y: Sequence[Any], links: Sequence[str]) -> Trace:
    colour = _colour(group)
    return {
        "type": "bar",
        "name": label(group),
        "x": x,
        "y": y,
        "marker": {"color": colour},
        "meta": {"links": links},
        "showlegend": True,
    }


def energy_figure(samplers: Sequence[Group]) -> Figure:
    series = [
        (
            "random bits on the same QUBOs",
            GREY,
            random_energies([row for g in samplers for row in g.rows]),
        )
    ]
    series += [(label(g), _colour(g), g.energies()) for g in samplers]
    traces = []
    for name, colour, shares in series:
        bins = range(min(shares) - 1, max(shares) + 2) if shares else range(0)
        traces.append(
            {
                **{"type": "scatter", "mode": "lines", "name": name, "fill": "tozeroy"},
                "x": [edge(k) for k in bins],
                "y": [100 * shares.get(k, 0) for k in bins],
                "line": {"shape": "hv", "color": colour, "width": 1.5},
                "fillcolor": f"{colour}44",
            }
        )
    return Figure(
        "energies",
        "Energy against random guessing",
        "Lower is better, but a low energy does not make a sample feasible.",
        ("samples", "energy from", "energy to", "reads (%)"),
        [
            (name, edge(k), edge(k + 1), 100 * share)
            for name, _, shares in series
            for k, share in shares.items()
        ],
        traces,
        {
            "xaxis": axis("QUBO energy (circuits)", type="log"),
            "yaxis": axis("Reads (%)", rangemode="tozero"),
        },
        empty="No read is stored.",
    )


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
        bars = _bars(group, list(reads), [1e6 * n / sampler.reads for n in reads.values()], own)
        traces += [
            bars | {"name": f"{schedule} µs", "marker": {"color": colour}, "width": 0.8}
        ] * bool(reads)
    references = {row["reference_cost"] for row in sampler.rows} - {None}
    costs = [row[0] for row in rows] + list(references)
    tallest = max(sampler.counts("reads_by_cost").values(), default=1)
    low, high = min(costs, default=0), max(costs, default=0)
    return Figure(
        "-".join(["costs", *sampler.key.values()]),
        f"Feasible samples by cost: {label(sampler)}",
        "Stacked by schedule, per million of all the reads shown. "
        + (
            "The dashed line is the classical reference."
            if len(references) == 1
            else "Choose one scenario and accuracy to see its reference."
        ),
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
            **(
                marked(min(references), f"reference {min(references)}")
                if len(references) == 1
                else {}
            ),
        },
        empty=f"None of {sampler.reads:,} reads is feasible: {sampler.feasible_per_million} per million. "
        "Try the compact encoding, a longer schedule or more reads.",
        links=links,
    )


def repair_figure(samplers: Sequence[Group], address: Address) -> Figure:
    control: Counter[int] = Counter()
    for group in samplers:
        control.update(group.counts("random_repaired_by_cost"))
    shares = {
        cost: 100 * control[cost] / sum(group.reads for group in samplers)
        for cost in sorted(control)
    }
    rows = [(cost, "random bits, repaired", share) for cost, share in shares.items()]
    traces: list[Trace] = [
        {
            "type": "bar",
            "name": "random bits, repaired",
            "x": list(shares),
            "y": list(shares.values()),
            "marker": {"color": GREY},
        }
    ]
    for group in samplers:
        shares = {
            cost: 100 * n / group.reads for cost, n in group.counts("repaired_by_cost").items()
        }
        rows += [(cost, f"{label(group)}, repaired", share) for cost, share in shares.items()]
        traces.append(
            _bars(group, list(shares), list(shares.values()), [address(**group.key)] * len(shares))
        )
    return Figure(
        "repaired",
        "After repair, against repaired random bits",
        "Repair is classical. A sampler earns only its lead over the grey bars.",
        ("cost (circuits)", "samples", "reads (%)"),
        rows,
        traces,
        {"xaxis": axis("Cost after repair (circuits)"), "yaxis": axis("Reads (%)")},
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
        traces.append(_bars(group, list(_BROKEN.values()), shares, own))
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
        traces.append(_bars(group, list(reads), shares, [address(**group.key)] * len(reads)))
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
    shown = [group for group in best if group.feasible_reads][:_MOST_SETTINGS]
    names, links = (
        [f"{sampler_label(g)}: {setting(g)}".rstrip(": ") for g in shown],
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
