"""Figures of the scaling study, at one accuracy."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from experimentdb.pages.figures import (
    BLUE,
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
    log_axis,
    plain,
)
from networks.core.generated.grid import SIZES
from qubo.core import scaling
from qubo.core.hardware.families import Family
from qubo.core.registry import ENCODINGS, encoding_label
from qubo.queries import NO_BITS, NONE_FOUND, NOT_SEARCHED, Point, Series

_COLOURS = (BLUE, GREEN, ORANGE, PINK, RED, SKY, VIOLET, YELLOW)
"""Two for each registered encoding, one per family of hardware. The list repeats."""
_QUANTITIES = {
    "physical_qubits": "Physical qubits",
    "chip_percent": "Share of the chip (%)",
    "logical_qubits": "Logical qubits",
    "couplings": "Logical couplers",
    "mean_chain": "Mean chain length (qubits)",
}
_PAPER: dict[str, Mapping[int, float]] = {
    "logical_qubits": scaling.PAPER_BITS,
    "physical_qubits": scaling.PAPER_QUBITS,
    "mean_chain": {n: scaling.PAPER_CHAIN_PER_NODE * n for n in range(3, 7)},
}


def _colour(series: Series) -> str:
    encodings = [*ENCODINGS.names(), series.encoding]  # Its plugin may no longer be installed.
    encoding_number = encodings.index(series.encoding)
    family_number = list(Family).index(Family(series.family))
    return _COLOURS[(len(Family) * encoding_number + family_number) % len(_COLOURS)]


class _Row(NamedTuple):
    """One row of the table behind a figure."""

    series: str
    nodes: int
    kind: str
    """Where the value comes from, or why there is none."""
    value: float | None = None
    low: float | None = None
    high: float | None = None


class _Part(NamedTuple):
    """Some of a figure's numbers, and their drawing."""

    rows: Sequence[_Row]
    trace: Trace


def scaling_figures(all_series: Sequence[Series]) -> list[Figure]:
    return [_figure(all_series, quantity, title) for quantity, title in _QUANTITIES.items()]


def _figure(all_series: Sequence[Series], quantity: str, title: str) -> Figure:
    of_embedding = quantity not in ("logical_qubits", "couplings")
    named: dict[str, Series] = {}
    for series in all_series:
        # Bits and couplings are the same on every chip, so one series per encoding shows them.
        name = encoding_label(series.encoding) + (f", {series.family}" if of_embedding else "")
        named.setdefault(name, series)
    parts = [_measured(name, series, quantity) for name, series in named.items()]
    if of_embedding:
        parts += [_extrapolated(name, series, quantity) for name, series in named.items()]
    if of_embedding and quantity != "mean_chain":
        parts += [_unembedded(name, series, quantity) for name, series in named.items()]
    if any(part.rows for part in parts):
        parts.append(_from_the_paper(quantity))
    drawn_values = [value for part in parts for value in part.trace["y"]]
    drawn_values += [end for part in parts for row in part.rows for end in (row.low, row.high)]
    y_axis = axis(title) if quantity == "mean_chain" else log_axis(title, drawn_values)
    marked = [NO_BITS, NOT_SEARCHED] if of_embedding else [NO_BITS]
    if quantity == "mean_chain":  # The others draw a failed search at the size of the chip.
        marked.append(NONE_FOUND)
    marks = [
        _without_value(name, series, marked, shift=0.14 * (number - (len(named) - 1) / 2))
        for number, (name, series) in enumerate(named.items())
    ]
    parts += marks
    title_without_unit, _, _ = title.partition(" (")
    return Figure(
        name=quantity.replace("_", "-"),
        title=title_without_unit,
        caption=_caption(quantity, of_embedding),
        columns=("series", "nodes", "kind", title.lower(), "95 % from", "95 % to"),
        rows=[row for part in parts for row in part.rows],
        traces=[part.trace for part in parts if part.trace["x"]],
        layout=_layout(y_axis, strips=sorted({row.kind for part in marks for row in part.rows})),
        empty="Nothing is measured yet.",
    )


def _layout(y_axis: dict[str, Any], strips: Sequence[str]) -> dict[str, Any]:
    """Below the plot, each reason why points have no value gets a strip of its own."""
    if not strips:
        return {"xaxis": axis("Nodes", dtick=1), "yaxis": y_axis}
    height = 0.07 * len(strips)
    return {
        "height": 400,
        "xaxis": axis("Nodes", dtick=1, anchor="y2"),
        "yaxis": y_axis | {"domain": [height + 0.05, 1]},
        "yaxis2": {"type": "category", "categoryarray": strips, "domain": [0, height]},
    }


def _caption(quantity: str, of_embedding: bool) -> str:
    if not of_embedding:
        return (
            "These are exact counts. For the compact encoding they are taken after its classical "
            "presolve. A QUBO without bits is marked below the plot."
        )
    caption = "Filled points are measured. Open ones are extrapolated, as far as the measured ones can tell."
    if quantity != "mean_chain":
        caption += " A cross, drawn at the whole chip, is a search that found no embedding."
    return (
        f"{caption} Below the plot are the QUBOs without bits, and those too large to try in time."
    )


def _style(name: str, series: Series) -> Trace:
    colour = _colour(series)
    return {
        "type": "scatter",
        "name": name,
        "legendgroup": name,
        "line": {"color": colour, "width": 1.5},
    }


def _measured(name: str, series: Series, quantity: str) -> _Part:
    nodes, values = series.measured(quantity)
    rows = [_Row(name, n, "measured", value) for n, value in zip(nodes, values, strict=True)]
    return _Part(rows, _style(name, series) | {"mode": "lines+markers", "x": nodes, "y": values})


def _extrapolated(name: str, series: Series, quantity: str) -> _Part:
    measured, _ = series.measured(quantity)
    beyond = [n for n in SIZES if n > max(measured, default=0)]
    guesses = {n: guess for n in beyond if (guess := series.extrapolated(quantity, n))}
    trace = _style(name, series) | {
        "mode": "markers",
        "x": list(guesses),
        "y": [guess.value for guess in guesses.values()],
        "error_y": {
            "array": [guess.high - guess.value for guess in guesses.values()],
            "arrayminus": [guess.value - guess.low for guess in guesses.values()],
            "thickness": 1,
        },
        "marker": {"symbol": "circle-open", "color": _colour(series)},
        "showlegend": False,
    }
    return _Part([_Row(name, n, "extrapolated", *guess) for n, guess in guesses.items()], trace)


def _unembedded(name: str, series: Series, quantity: str) -> _Part:
    """Draw the searches that failed."""

    def whole_chip(point: Point) -> int | None:
        return 100 if quantity == "chip_percent" else point.chip_qubits

    rows = [_Row(name, point.nodes, NONE_FOUND) for point in series.failed]
    drawn = series.failed
    trace = _style(name, series) | {
        "name": f"{name}: none found",
        "mode": "markers",
        "x": [point.nodes for point in drawn],
        "y": [whole_chip(point) for point in drawn],
        "hovertext": [plain(point.failure) for point in drawn],
        "hoverinfo": "text",
        "marker": {"symbol": "x", "size": 10, "color": _colour(series)},
    }
    return _Part(rows, trace)


def _without_value(name: str, series: Series, outcomes: Sequence[str], shift: float) -> _Part:
    """Mark the points of these outcomes. `shift` keeps the marks of several series apart."""
    points = [point for point in series.points if point.outcome in outcomes]
    trace = _style(name, series) | {
        "mode": "markers",
        "x": [point.nodes + shift for point in points],
        "y": [point.outcome for point in points],
        "yaxis": "y2",
        "hovertext": [plain(f"{name}, {point.nodes} nodes: {point.outcome}") for point in points],
        "hoverinfo": "text",
        "marker": {"symbol": "square", "size": 5, "color": _colour(series)},
        "showlegend": not any(point.outcome not in outcomes for point in series.points),
    }
    return _Part([_Row(name, point.nodes, point.outcome) for point in points], trace)


def _from_the_paper(quantity: str) -> _Part:
    values = _PAPER.get(quantity, {})
    name = "the paper's fit" if quantity == "mean_chain" else "the paper, a = 5"
    trace = {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": list(values),
        "y": list(values.values()),
        "marker": {"symbol": "star", "size": 12, "color": GREY},
    }
    return _Part([_Row(name, n, "published", value) for n, value in values.items()], trace)
