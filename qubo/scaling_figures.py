"""Figures of the scaling study, at one accuracy."""

from collections.abc import Sequence
from typing import Any

from experimentdb.figures import BLUE, GREEN, GREY, ORANGE, PINK, Figure, Trace, axis
from networks.core.grid import SIZES
from qubo.core import scaling
from qubo.scaling import Series

_COLOURS = {
    ("published", "pegasus"): ORANGE,
    ("published", "zephyr"): PINK,
    ("compact", "pegasus"): BLUE,
    ("compact", "zephyr"): GREEN,
}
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


def scaling_figures(all_series: Sequence[Series]) -> list[Figure]:
    return [_figure(all_series, quantity, title) for quantity, title in _QUANTITIES.items()]


def _figure(all_series: Sequence[Series], quantity: str, title: str) -> Figure:
    embedded = quantity not in ("logical_qubits", "couplings")
    named = {
        f"{s.encoding}, {s.family}" if embedded else s.encoding: s for s in reversed(all_series)
    }
    rows: list[tuple[Any, ...]] = []
    traces: list[Trace] = []
    for name, series in reversed(named.items()):
        colour, (nodes, values), fit = (
            _COLOURS[series.encoding, series.family],
            series.measured(quantity),
            series.fit(quantity),
        )
        rows += [
            (name, n, "measured", value, None, None) for n, value in zip(nodes, values, strict=True)
        ]
        style = {
            "type": "scatter",
            "name": name,
            "legendgroup": name,
            "line": {"color": colour, "width": 1.5},
        }
        traces.append(style | {"mode": "lines+markers", "x": nodes, "y": values})
        if fit and embedded and (beyond := [n for n in SIZES if n > nodes[-1]]):
            guessed = [
                fit.at(n) if fit.exponent_error else (fit.at(n)[0], None, None) for n in beyond
            ]
            rows += [
                (name, n, "extrapolated", *guess) for n, guess in zip(beyond, guessed, strict=True)
            ]
            dotted = {
                "line": {"color": colour, "width": 1, "dash": "dot"},
                "marker": {"symbol": "circle-open"},
                "showlegend": False,
            }
            traces.append(
                style
                | dotted
                | {"mode": "lines+markers", "x": beyond, "y": [g[0] for g in guessed]}
            )
    if rows and (paper := _PAPER.get(quantity)):
        name = "the paper's fit" if quantity == "mean_chain" else "the paper, a = 5"
        rows += [(name, n, "published", value, None, None) for n, value in paper.items()]
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": name,
                "x": list(paper),
                "y": list(paper.values()),
                "marker": {"symbol": "star", "size": 12, "color": GREY},
            }
        )
    return Figure(
        quantity.replace("_", "-"),
        title.split(" (")[0],
        "Filled points are measured; open ones are extrapolated, and their intervals are in the numbers."
        if embedded
        else "Counted. A QUBO without bits is not drawn.",
        ("series", "nodes", "kind", title.lower(), "95 % from", "95 % to"),
        rows,
        traces,
        {
            "xaxis": axis("Nodes", dtick=1),
            "yaxis": axis(title, type="linear" if quantity == "mean_chain" else "log"),
        },
        empty="Nothing is measured yet.",
    )
