"""Figures of the scaling study, at one accuracy."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from experimentdb.figures import (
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
    plain,
)
from networks.core.generated.grid import SIZES
from qubo.core import scaling
from qubo.core.choices import Family
from qubo.core.registry import ENCODINGS
from qubo.queries import Point, Series

_COLOURS = (BLUE, GREEN, ORANGE, PINK, RED, SKY, VIOLET, YELLOW)
"""Two for each registered encoding, one per family of hardware. The list repeats."""
_QUANTITIES = {
    "physical_qubits": "Physical qubits",
    "chip_percent": "Share of the chip (%)",
    "logical_qubits": "Logical qubits",
    "couplings": "Logical couplers",
    "mean_chain": "Mean chain length (qubits)",
}
_PAPER: dict[str, dict[int, Any]] = {
    "logical_qubits": scaling.PAPER_BITS,
    "physical_qubits": scaling.PAPER_QUBITS,
    "mean_chain": {n: scaling.PAPER_CHAIN_PER_NODE * n for n in range(3, 7)},
}


def _colour(series: Series) -> str:
    encodings = [*ENCODINGS.names(), series.encoding]
    place = len(Family) * encodings.index(series.encoding) + list(Family).index(
        Family(series.family)
    )
    return _COLOURS[place % len(_COLOURS)]


class _Part(NamedTuple):
    """Some of a figure's numbers, and their drawing."""

    rows: Sequence[tuple[Any, ...]]
    trace: Trace


def scaling_figures(all_series: Sequence[Series]) -> list[Figure]:
    return [_figure(all_series, quantity, title) for quantity, title in _QUANTITIES.items()]


def _figure(all_series: Sequence[Series], quantity: str, title: str) -> Figure:
    embedded = quantity not in ("logical_qubits", "couplings")
    named: dict[str, Series] = {}
    for series in all_series:  # What is counted is the same on every chip.
        named.setdefault(
            f"{series.encoding}, {series.family}" if embedded else series.encoding, series
        )
    parts = [_measured(name, series, quantity) for name, series in named.items()]
    if embedded:
        parts += [_extrapolated(name, series, quantity) for name, series in named.items()]
        parts += [_unembedded(name, series, quantity) for name, series in named.items()]
    if any(part.rows for part in parts):
        parts.append(_from_the_paper(quantity))
    return Figure(
        quantity.replace("_", "-"),
        title.split(" (")[0],
        _caption(quantity, embedded),
        ("series", "nodes", "kind", title.lower(), "95 % from", "95 % to"),
        [row for part in parts for row in part.rows],
        [part.trace for part in parts if part.trace["x"]],
        {
            "xaxis": axis("Nodes", dtick=1),
            "yaxis": axis(title, type="linear" if quantity == "mean_chain" else "log"),
        },
        empty="Nothing is measured yet.",
    )


def _caption(quantity: str, embedded: bool) -> str:
    if not embedded:
        return "Counted; for the compact encoding, after its classical presolve. A QUBO without bits is not drawn."
    caption = "Filled points are measured. Open ones are extrapolated, as far as the measured ones can tell."
    if quantity != "mean_chain":
        caption += " A cross, drawn at the whole chip, is a search that found no embedding."
    return caption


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
    rows = [
        (name, n, "measured", value, None, None) for n, value in zip(nodes, values, strict=True)
    ]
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
    return _Part([(name, n, "extrapolated", *guess) for n, guess in guesses.items()], trace)


def _unembedded(name: str, series: Series, quantity: str) -> _Part:
    """The searches that failed, and in the numbers also those that were too large to begin."""

    def whole_chip(point: Point) -> int | None:
        return 100 if quantity == "chip_percent" else point.chip_qubits

    rows = [
        (
            name,
            point.nodes,
            "no embedding found" if point.failure else "not searched",
            None,
            None,
            None,
        )
        for point in series.points
        if point.physical_qubits is None
    ]
    drawn = [] if quantity == "mean_chain" else series.failed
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
    return _Part([(name, n, "published", value, None, None) for n, value in values.items()], trace)
