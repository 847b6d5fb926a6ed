"""Charts of a network's traffic, and of a plan's loads and transceivers."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from experimentdb.pages.figures import BLUE, ORANGE, SEQUENTIAL, Figure, Trace, axis, plain
from networks.core.display.tables import (
    CircuitLoad,
    transceivers_table,
)
from networks.core.plan import Plan
from networks.core.scenario import Scenario

_MOST_LABELS = 60
"""The most nodes that one figure names."""


def traffic_figure(scenario: Scenario) -> Figure:
    node_gbps: dict[str, float] = defaultdict(float)
    for demand in scenario.demands:
        for node in demand.ends:
            node_gbps[node] += demand.gbps
    busiest_first = sorted(node_gbps, key=lambda node: -node_gbps[node])
    names = sorted(busiest_first[:_MOST_LABELS])
    demand_gbps = {demand.ends: demand.gbps for demand in scenario.demands}
    labels = [plain(name) for name in names]
    heatmap = {
        "type": "heatmap",
        "x": labels,
        "y": labels,
        "xgap": 1,
        "ygap": 1,
        "hoverongaps": False,
        "z": [[demand_gbps.get((a, b)) for b in names] for a in names],
        "colorscale": SEQUENTIAL,
        "colorbar": {
            "title": {"text": "Gbit/s", "side": "right"},
            "thickness": 10,
            "outlinewidth": 0,
        },
        "hovertemplate": "%{y} → %{x}: %{z} Gbit/s<extra></extra>",
    }
    by_name = {"type": "category", "showgrid": False}
    return Figure(
        "traffic",
        "Traffic matrix",
        f"The {len(names)} busiest nodes; the CSV file has all."
        if len(node_gbps) > len(names)
        else "Demands are directed.",
        ("source", "target", "demand (Gbit/s)"),
        scenario.demands,
        [heatmap],
        {
            "height": 480,
            "xaxis": axis("Target", **by_name),
            "yaxis": axis("Source", **by_name, autorange="reversed"),
        },
        empty="There are no demands.",
    )


def load_figure(loads: Sequence[CircuitLoad]) -> Figure:
    circuits_by_tenth = Counter[int]()
    for circuit in loads:
        circuits_by_tenth[min(int(circuit.percent // 10), 9)] += circuit.circuits
    rows = [(10 * k, 10 * k + 10, circuits_by_tenth[k]) for k in range(10)]
    bars = {
        "type": "bar",
        "x": [(low + high) // 2 for low, high, _ in rows],
        "y": [circuits for _, _, circuits in rows],
        "marker": {"color": BLUE},
    }
    return Figure(
        "loads",
        "Load of the circuits",
        "Parallel circuits share their path's load evenly.",
        ("load from (%)", "load to (%)", "circuits"),
        rows,
        [bars],
        {"xaxis": axis("Load (%)", dtick=10), "yaxis": axis("Circuits")},
    )


def transceiver_figure(scenario: Scenario, plan: Plan) -> Figure:
    columns, rows = transceivers_table(scenario, plan)
    used_at = plan.transceivers_used()
    busiest = sorted(scenario.nodes, key=lambda node: -used_at[node.name])[:_MOST_LABELS]
    labels = [plain(node.name) for node in busiest]
    used = [used_at[node.name] for node in busiest]
    installed = [node.transceivers for node in busiest]
    traces: list[Trace] = [
        {"type": "bar", "name": "used", "x": labels, "y": used, "marker": {"color": BLUE}}
    ]
    if limited := any(number is not None for number in installed):
        mark = {"symbol": "line-ew", "size": 16, "line": {"color": ORANGE, "width": 3}}
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": "installed",
                "x": labels,
                "y": installed,
                "marker": mark,
            }
        )
    return Figure(
        "transceivers",
        "Transceivers",
        "The busiest nodes first." + ("" if limited else " None of them has a limit."),
        columns,
        rows,
        traces,
        {"xaxis": axis("Node", type="category"), "yaxis": axis("Transceivers")},
    )
