"""A figure on a page: its numbers as a table, and their drawing for Plotly."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any

# Okabe and Ito's palette, which colour-blind readers can tell apart on light and dark.
BLUE = "#0072b2"
ORANGE = "#e69f00"
GREEN = "#009e73"
PINK = "#cc79a7"
SKY = "#56b4e9"
RED = "#d55e00"
YELLOW = "#c9b800"
COLOURS = (BLUE, ORANGE, GREEN, PINK, SKY, RED, YELLOW)
GREY = "#8a94a3"
"""Kept for controls and backgrounds."""
VIOLET = "#7e5fb8"
SEQUENTIAL = "Viridis"

Trace = dict[str, Any]


@dataclass(frozen=True)
class Figure:
    name: str
    """Unique on its page; it names the downloads."""
    title: str
    caption: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    traces: list[Trace]
    """A trace's `meta.links` holds an address for each point, which a click follows."""
    layout: dict[str, Any] = field(default_factory=dict)
    empty: str = ""
    """Shown in place of the drawing when there are no rows."""
    links: Sequence[str] = ()
    """The address that each row links to."""
    wide: bool = False

    @property
    def has_rows(self) -> bool:
        return len(self.rows) > 0

    @property
    def drawing(self) -> dict[str, Any]:
        return {"data": self.traces, "layout": self.layout}


def plain(text: object) -> str:
    """Escape users' text for Plotly, which reads tags and %{templates} in its labels."""
    return escape(str(text), quote=False).replace("%{", "%\u200b{")


def axis(title: str, **options: Any) -> dict[str, Any]:
    return {"title": {"text": title}, **options}


def marked(x: float, label: str) -> dict[str, Any]:
    """Return the layout that draws a labelled vertical line at x."""
    line = {"color": GREEN, "width": 2, "dash": "dash"}
    return {
        "shapes": [
            {"type": "line", "x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper", "line": line}
        ],
        "annotations": [
            {
                "x": x,
                "y": 1,
                "yref": "paper",
                "text": label,
                "showarrow": False,
                "xanchor": "left",
                "yanchor": "top",
                "xshift": 4,
            }
        ],
    }


def panels(
    titled: Sequence[tuple[str, list[Trace]]], x_axis: dict[str, Any], y_title: str
) -> tuple[list[Trace], dict[str, Any]]:
    """Return the traces and layout of plots that stand one above the other, on one x axis.

    `titled` holds the heading and the traces of each plot, from the top.
    """
    if len(titled) == 1:
        [(_, only)] = titled
        return only, {"xaxis": x_axis, "yaxis": axis(y_title, rangemode="tozero")}
    number = len(titled)
    traces: list[Trace] = []
    headings: list[dict[str, Any]] = []
    layout: dict[str, Any] = {
        "height": 100 + 125 * number,
        "xaxis": x_axis | {"anchor": f"y{number}"},
        "annotations": headings,
    }
    for position, (title, own) in enumerate(titled, 1):
        suffix = position if position > 1 else ""  # Plotly's axes are y, y2, y3 and so on.
        bottom = 1 - position / number
        top = bottom + 0.76 / number  # The rest of the panel's height is for its heading.
        layout[f"yaxis{suffix}"] = axis(y_title, domain=[bottom, top], rangemode="tozero")
        traces += [trace | {"yaxis": f"y{suffix}"} for trace in own]
        place = {"xref": "paper", "yref": "paper", "x": 0, "y": top, "xanchor": "left"}
        headings.append(place | {"yanchor": "bottom", "text": plain(title), "showarrow": False})
    return traces, layout
