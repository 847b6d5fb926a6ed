"""A figure on a page: its numbers as a table, and their drawing for Plotly or as a scene."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from html import escape
from typing import Any

from experimentdb.pages.scenes import Scene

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
    traces: list[Trace] = field(default_factory=list)
    """A trace's `meta.links` holds an address for each point, which a click follows."""
    layout: dict[str, Any] = field(default_factory=dict)
    empty: str = ""
    """Shown in place of the drawing when there are no rows."""
    links: Sequence[str] = ()
    """The address that each row links to."""
    wide: bool = False
    scene: Scene | None = None
    """Drawn in place of traces."""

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


def round_numbers(low: float, high: float, most: int = 6) -> list[float]:
    """Return the ticks of a logarithmic axis, from the last one below `low` to the first above `high`."""
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for digits in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
        ticks = [float(f"{digit}e{decade}") for decade in decades for digit in digits]
        first = max((tick for tick in ticks if tick <= low), default=ticks[0])
        last = min((tick for tick in ticks if tick >= high), default=ticks[-1])
        ticks = [tick for tick in ticks if first <= tick <= last]
        if len(ticks) <= most:
            break
    return ticks[:: math.ceil(len(ticks) / most)]


def in_full(number: float) -> str:
    """Write a tick's number without an exponent, as in 0.002 or 20,000."""
    return f"{Decimal(f'{number:.10g}'):,f}"


def log_axis(title: str, values: Iterable[float | None]) -> dict[str, Any]:
    """An axis that spans these values. Plotly's own ticks would write 20 and 200 alike, as 2."""
    positive = [value for value in values if value and value > 0] or [1]
    low = min(positive) / 1.15
    high = max(positive) * 1.15
    ticks = round_numbers(low, high)
    return axis(
        title,
        type="log",
        tickvals=ticks,
        ticktext=[in_full(tick) for tick in ticks],
        range=[math.log10(min(low, ticks[0])), math.log10(max(high, ticks[-1]))],
    )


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
