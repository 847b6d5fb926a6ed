"""Figures of networks and plans."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from experimentdb.figures import BLUE, GREY, ORANGE, Figure, Trace, plain
from networks.core.drawing import arc, flat_positions
from networks.core.formats.geometry import Point
from networks.core.plan import Plan
from networks.core.scenario import Scenario
from networks.core.tables import circuit_loads, circuits_table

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


def plan_map(scenario: Scenario, plan: Plan) -> Figure:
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
    traces = [_fibres(scenario, at, 7, 0.25)]
    for (bypass, width), group in sorted(curves.items()):
        name = "bypass circuit" if bypass else "direct circuit"
        line = {"color": ORANGE if bypass else BLUE, "width": thin * width}
        first = all(trace["name"] != name for trace in traces)
        traces.append(lines(group, name=name, line=line, legendgroup=name, showlegend=first))
    return Figure(
        "circuits",
        "Circuits",
        "Each arc joins a circuit's two ends and bows to its right; thicker arcs are parallel "
        "circuits. Point at the middle of one for its path and load.",
        *circuits_table(scenario, plan),
        traces=[*traces, _hover_points(labels), _nodes(at)],
        layout=flat_layout(),
    )
