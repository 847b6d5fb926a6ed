"""The parts of Plotly drawings that maps and matrices share."""

from collections.abc import Iterable, Sequence
from typing import Any

from experimentdb.pages.figures import Trace
from networks.core.formats.building.geometry import Point

_GAP = (None, None)
"""Plotly lifts its pen at a point without coordinates."""


def lines(curves: Iterable[Sequence[Point]], **style: Any) -> Trace:
    """Draw many separate curves as one trace, which is much faster than one trace for each."""
    points = [point for curve in curves for point in (*curve, _GAP)]
    return {
        "type": "scatter",
        "mode": "lines",
        "x": [x for x, _ in points],
        "y": [y for _, y in points],
        "hoverinfo": "skip",
        **style,
    }


def flat_layout(height: int = 520) -> dict[str, Any]:
    """Return the layout of a map: no axes, and the same scale in both directions."""
    return {
        "xaxis": {"visible": False},
        "yaxis": {"visible": False, "scaleanchor": "x"},
        "height": height,
        "hovermode": "closest",
    }
