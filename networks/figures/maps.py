"""Figures of networks and plans."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from experimentdb.figures import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    SEQUENTIAL,
    Figure,
    Trace,
    axis,
    plain,
)
from networks.core.display.drawing import arc, flat_positions
from networks.core.display.tables import circuit_loads, circuits_table, transceivers_table
from networks.core.formats.geometry import Point
from networks.core.plan import Plan, Route
from networks.core.scenario import Scenario

_MOST_LABELS = 60


def lines(curves: Iterable[Sequence[Point]], **style: Any) -> Trace:
    """Many separate curves as one trace."""
    points = [point for curve in curves for point in (*curve, (None, None))]
    x, y = ([point[k] for point in points] for k in (0, 1))
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "hoverinfo": "skip", **style}


def flat_layout(height: int = 520) -> dict[str, Any]:
    return {
        "xaxis": {"visible": False},
        "yaxis": {"visible": False, "scaleanchor": "x"},
        "height": height,
        "hovermode": "closest",
    }


def _hover_points(labelled: Sequence[tuple[Point, str]]) -> Trace:
    return {
        "type": "scatter",
        "mode": "markers",
        "x": [point[0] for point, _ in labelled],
        "y": [point[1] for point, _ in labelled],
        "hovertext": [text for _, text in labelled],
        "hoverinfo": "text",
        "marker": {"opacity": 0, "color": GREY},
        "showlegend": False,
    }


def _nodes(at: dict[str, Point]) -> Trace:
    names = [plain(name) for name in at]
    return _hover_points(list(zip(at.values(), names, strict=True))) | {
        "mode": "markers+text" if len(at) <= _MOST_LABELS else "markers",
        "text": names,
        "textposition": "top center",
        "textfont": {"size": 12 if len(at) <= 20 else 10, "shadow": "auto"},
        "cliponaxis": False,
        "marker": {
            "size": 10 if len(at) <= _MOST_LABELS else 5,
            "color": "#3d4757",
            "line": {"color": "#fff", "width": 1.5},
        },
    }


def _fibres(scenario: Scenario, at: dict[str, Point], width: float, opacity: float) -> Trace:
    curves = ((at[a], at[b]) for a, b, km in scenario.links if km <= scenario.reach_km)
    return lines(curves, name="fibre", line={"color": GREY, "width": width}, opacity=opacity)


def _failures(scenario: Scenario, at: dict[str, Point]) -> list[Trace]:
    failures, traces = scenario.outage.failures, []
    if failures.cuts:
        curves = ((at[a], at[b]) for a, b in failures.cuts)
        traces.append(
            lines(curves, name="cut fibre", line={"color": RED, "width": 2, "dash": "dash"})
        )
    if failures.nodes:
        crosses = _hover_points([(at[name], plain(name)) for name in failures.nodes])
        marker = {"symbol": "x", "size": 20, "color": RED}
        traces.append(crosses | {"name": "failed node", "marker": marker, "showlegend": True})
    return traces


def network_map(scenario: Scenario) -> Figure:
    at = flat_positions(scenario)
    middles = [
        (
            ((at[a][0] + at[b][0]) / 2, (at[a][1] + at[b][1]) / 2),
            f"{plain(a)} – {plain(b)}: {km:g} km",
        )
        for a, b, km in scenario.links
    ]
    unused = [(at[a], at[b]) for a, b, km in scenario.links if km > scenario.reach_km]
    beyond = lines(
        unused, name="beyond the reach", line={"color": ORANGE, "width": 1.5, "dash": "dot"}
    )
    return Figure(
        "map",
        "Fibres",
        "Point at the middle of a link for its length.",
        ("source", "target", "length (km)"),
        scenario.links,
        [
            _fibres(scenario, at, 2, 1),
            *[beyond] * bool(unused),
            *_failures(scenario, at),
            _hover_points(middles),
            _nodes(at),
        ],
        flat_layout(480),
    )


def traffic_figure(scenario: Scenario) -> Figure:
    busy: Any = Counter()
    for a, b, gbps in scenario.demands:
        busy.update({a: gbps, b: gbps})
    names = sorted(name for name, _ in busy.most_common(_MOST_LABELS))
    size = {demand[:2]: demand.gbps for demand in scenario.demands}
    labels = [plain(name) for name in names]
    heat = {
        **{"type": "heatmap", "x": labels, "y": labels, "xgap": 1, "ygap": 1, "hoverongaps": False},
        "z": [[size.get((a, b)) for b in names] for a in names],
        "colorscale": SEQUENTIAL,
        "colorbar": {
            "title": {"text": "Gbit/s", "side": "right"},
            "thickness": 10,
            "outlinewidth": 0,
        },
        "hovertemplate": "%{y} → %{x}: %{z} Gbit/s<extra></extra>",
    }
    words = {"type": "category", "showgrid": False}
    return Figure(
        "traffic",
        "Traffic matrix",
        f"The {len(names)} busiest nodes; the CSV file has all."
        if len(busy) > len(names)
        else "Demands are directed.",
        ("source", "target", "demand (Gbit/s)"),
        scenario.demands,
        [heat],
        {
            "height": 480,
            "xaxis": axis("Target", **words),
            "yaxis": axis("Source", **words, autorange="reversed"),
        },
        empty="There are no demands.",
    )


def load_figure(scenario: Scenario, plan: Plan) -> Figure:
    tenths = Counter[int]()
    for circuit in circuit_loads(scenario, plan):
        tenths[min(int(circuit.percent // 10), 9)] += circuit.circuits
    rows = [(10 * k, 10 * k + 10, tenths[k]) for k in range(10)]
    bars = {
        "type": "bar",
        "x": [r[0] + 5 for r in rows],
        "y": [r[2] for r in rows],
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
    busiest = sorted(rows, key=lambda row: -row[1])[:_MOST_LABELS]
    names, used, installed = ([row[k] for row in busiest] for k in range(3))
    labels = [plain(name) for name in names]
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


def plan_map(scenario: Scenario, plan: Plan, route: Route | None = None) -> Figure:
    """`route` is drawn on top."""
    at, loads = flat_positions(scenario), circuit_loads(scenario, plan)
    thin = 1.8 if len(loads) < 60 else 1.1 if len(loads) < 300 else 0.6
    curves, labels = defaultdict(list), []
    for circuit in loads:
        curve = arc(at[circuit.path[0]], at[circuit.path[-1]], 17 if len(loads) < 300 else 7)
        curves[len(circuit.path) > 2, min(circuit.circuits, 3)].append(curve)
        text = f"{plain(' → '.join(circuit.path))}<br>{circuit.circuits} × {circuit.km:g} km"
        labels.append(
            (curve[len(curve) // 2], f"{text}, {circuit.gbps:g} Gbit/s ({circuit.percent:g} %)")
        )
    traces = [_fibres(scenario, at, 7, 0.25), *_failures(scenario, at)]
    for (bypass, width), group in sorted(curves.items()):
        name = "bypass circuit" if bypass else "direct circuit"
        line = {"color": ORANGE if bypass else BLUE, "width": thin * width}
        first = all(trace["name"] != name for trace in traces)
        traces.append(lines(group, name=name, line=line, legendgroup=name, showlegend=first))
    if route:
        legs = (arc(at[path[0]], at[path[-1]], 17) for path in route.circuits)
        traces.append(
            lines(
                legs,
                name=plain(f"{route.source} → {route.target}"),
                line={"color": GREEN, "width": 6},
            )
        )
    return Figure(
        "map",
        "Circuits",
        "Each arc joins a circuit's two ends and bows to its right; thicker arcs are parallel "
        "circuits. Point at the middle of one for its path and load.",
        *circuits_table(scenario, plan),
        traces=[*traces, _hover_points(labels), _nodes(at)],
        layout=flat_layout(600),
        wide=True,
        empty="No circuit is needed.",
    )
