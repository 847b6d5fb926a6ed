"""Maps of networks and plans for Plotly, as `qnet.plot` gives them. The site draws scenes."""

from collections import defaultdict
from collections.abc import Sequence

from experimentdb.pages.figures import BLUE, GREY, ORANGE, RED, Figure, Trace, plain
from networks.core.display.drawing import arc, flat_positions
from networks.core.display.tables import (
    CircuitLoad,
    circuit_loads,
    circuits_table,
)
from networks.core.formats.building.geometry import Point
from networks.core.plan import Plan
from networks.core.scenario import Scenario
from networks.figures.traces import flat_layout, lines

_MOST_LABELS = 60
"""The most nodes that one figure names."""
_POINTS_PER_ARC = 17


def _hover_points(labelled: Sequence[tuple[Point, str]]) -> Trace:
    """Draw invisible points that show a text when the pointer is near."""
    return {
        "type": "scatter",
        "mode": "markers",
        "x": [x for (x, _), _ in labelled],
        "y": [y for (_, y), _ in labelled],
        "hovertext": [text for _, text in labelled],
        "hoverinfo": "text",
        "marker": {"opacity": 0, "color": GREY},
        "showlegend": False,
    }


def _nodes(positions: dict[str, Point]) -> Trace:
    names = [plain(name) for name in positions]
    return _hover_points(list(zip(positions.values(), names, strict=True))) | {
        "mode": "markers+text" if len(positions) <= _MOST_LABELS else "markers",
        "text": names,
        "textposition": "top center",
        "textfont": {"size": 12 if len(positions) <= 20 else 10, "shadow": "auto"},
        "cliponaxis": False,
        "marker": {
            "size": 10 if len(positions) <= _MOST_LABELS else 5,
            "color": "#3d4757",
            "line": {"color": "#fff", "width": 1.5},
        },
    }


def _fibres(scenario: Scenario, positions: dict[str, Point], width: float, opacity: float) -> Trace:
    curves = (
        (positions[a], positions[b]) for a, b, km in scenario.links if km <= scenario.reach_km
    )
    return lines(curves, name="fibre", line={"color": GREY, "width": width}, opacity=opacity)


def _failures(scenario: Scenario, positions: dict[str, Point]) -> list[Trace]:
    failures = scenario.outage.failures
    traces = []
    if failures.cuts:
        curves = ((positions[a], positions[b]) for a, b in failures.cuts)
        traces.append(
            lines(curves, name="cut fibre", line={"color": RED, "width": 2, "dash": "dash"})
        )
    if failures.nodes:
        crosses = _hover_points([(positions[name], plain(name)) for name in failures.nodes])
        marker = {"symbol": "x", "size": 20, "color": RED}
        traces.append(crosses | {"name": "failed node", "marker": marker, "showlegend": True})
    return traces


def _midpoint(a: Point, b: Point) -> Point:
    (ax, ay), (bx, by) = a, b
    return (ax + bx) / 2, (ay + by) / 2


def network_map(scenario: Scenario) -> Figure:
    positions = flat_positions(scenario)
    traces = [_fibres(scenario, positions, width=2, opacity=1)]
    if too_long := [
        (positions[a], positions[b]) for a, b, km in scenario.links if km > scenario.reach_km
    ]:
        dotted = {"color": ORANGE, "width": 1.5, "dash": "dot"}
        traces.append(lines(too_long, name="beyond the reach", line=dotted))
    link_labels = [
        (_midpoint(positions[a], positions[b]), f"{plain(a)} – {plain(b)}: {km:g} km")
        for a, b, km in scenario.links
    ]
    return Figure(
        "map",
        "Fibres",
        "Point at the middle of a link for its length.",
        ("source", "target", "length (km)"),
        scenario.links,
        [*traces, *_failures(scenario, positions), _hover_points(link_labels), _nodes(positions)],
        flat_layout(480),
    )


def _circuit_traces(
    loads: Sequence[CircuitLoad], positions: dict[str, Point]
) -> tuple[list[Trace], Trace]:
    """Return the arcs of the circuits, and the invisible points that describe them.

    A bypass circuit is one that passes through a node without stopping there.
    """
    is_crowded = len(loads) >= 300
    points_per_arc = 7 if is_crowded else _POINTS_PER_ARC
    width_per_circuit = 0.6 if is_crowded else 1.1 if len(loads) >= 60 else 1.8

    arcs_by_style = defaultdict(list)
    labels = []
    for load in loads:
        curve = arc(positions[load.path[0]], positions[load.path[-1]], points_per_arc)
        is_bypass = len(load.path) > 2
        thickness = min(load.circuits, 3)
        arcs_by_style[is_bypass, thickness].append(curve)
        mode = f"{plain(load.mode)}, " if load.mode else ""
        text = (
            f"{plain(' → '.join(load.path))}<br>"
            f"{load.circuits} × {mode}{load.km:g} km, {load.gbps:g} Gbit/s ({load.percent:g} %)"
        )
        labels.append((curve[len(curve) // 2], text))

    traces: list[Trace] = []
    for (is_bypass, thickness), arcs in sorted(arcs_by_style.items()):
        name = "bypass circuit" if is_bypass else "direct circuit"
        line = {"color": ORANGE if is_bypass else BLUE, "width": width_per_circuit * thickness}
        is_new = all(trace["name"] != name for trace in traces)
        traces.append(lines(arcs, name=name, line=line, legendgroup=name, showlegend=is_new))
    return traces, _hover_points(labels)


def plan_map(scenario: Scenario, plan: Plan) -> Figure:
    """Draw the plan's circuits over the fibres."""
    positions = flat_positions(scenario)
    circuits, circuit_labels = _circuit_traces(circuit_loads(scenario, plan), positions)
    traces = [
        _fibres(scenario, positions, width=7, opacity=0.25),
        *_failures(scenario, positions),
        *circuits,
    ]
    return Figure(
        "map",
        "Circuits",
        "Each arc joins a circuit's two ends and bows to its right; thicker arcs are parallel "
        "circuits. Point at the middle of one for its path and load.",
        *circuits_table(scenario, plan),
        traces=[*traces, circuit_labels, _nodes(positions)],
        layout=flat_layout(600),
        wide=True,
        empty="No circuit is needed.",
    )
