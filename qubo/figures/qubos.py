"""Figures of QUBOs and embeddings."""

import math
from collections import Counter

import numpy as np

from experimentdb.figures import BLUE, COLOURS, GREY, RED, Figure, axis
from networks.core.model.program import block_slices
from networks.figures.maps import flat_layout, lines
from qubo.core.embedding import Layout
from qubo.core.qubo import QuboMatrix

_MOST_CELLS = 160


def matrix_figure(qubo: QuboMatrix) -> Figure:
    entries = qubo.triangular.tocoo()
    step = max(-(-qubo.size // _MOST_CELLS), 1)
    side = -(-qubo.size // step)
    cells, order = np.full((side, side), np.nan), np.abs(entries.data).argsort()
    cells[entries.row[order] // step, entries.col[order] // step] = entries.data[order]
    shades = np.sign(cells) * np.log10(1 + np.abs(cells))
    top = float(np.log10(1 + np.abs(entries.data).max(initial=1)))
    marks = [0, *(sign * 10**k for k in range(int(top) + 1) for sign in (1, -1))]
    heat = {
        "type": "heatmap",
        "z": [[None if math.isnan(z) else z for z in row] for row in shades.round(2).tolist()],
        "customdata": np.nan_to_num(cells).round(4).tolist(),
        **{"x0": step / 2, "dx": step, "y0": step / 2, "dy": step, "zmin": -top, "zmax": top},
        "colorscale": [[0, BLUE], [0.5, "#c9ced6"], [1, RED]],
        "colorbar": {
            "title": {"text": "Q (circuits)", "side": "right"},
            "thickness": 10,
            "outlinewidth": 0,
            "tickvals": [float(np.sign(m) * np.log10(1 + abs(m))) for m in marks],
            "ticktext": marks,
        },
        "hoverongaps": False,
        "hovertemplate": "%{customdata}<extra></extra>",
    }
    blocks, whole = block_slices(qubo.blocks), [0, qubo.size]
    ticks = {
        "tickvals": [(run.start + run.stop) / 2 for run in blocks.values()],
        "ticktext": list(blocks),
        "showgrid": False,
        "constrain": "domain",
    }
    borders = [[(a, run.stop) for a in whole] for run in blocks.values()] + [
        [(run.stop, a) for a in whole] for run in blocks.values()
    ]
    return Figure(
        "matrix",
        "The matrix by block",
        "The upper triangle of Q, on a logarithmic colour scale."
        + (f" A cell shows the largest of {step} × {step} entries." if step > 1 else ""),
        ("row", "column", "value"),
        np.column_stack([entries.row.astype(object), entries.col, entries.data]),  # type: ignore[arg-type]
        [heat, lines(borders, line={"color": GREY, "width": 0.7}, showlegend=False)],
        {
            "height": 640,
            "xaxis": axis("Bit", **ticks, range=whole),
            "yaxis": axis("Bit", **ticks, range=whole[::-1], scaleanchor="x"),
        },
        wide=True,
        empty="Every demand has one best route, so this QUBO needs no bits.",
    )


def chip_figure(layout: Layout) -> Figure:
    chip, owner = layout.chip, np.repeat(np.arange(len(layout.lengths)), layout.lengths)
    at = chip.positions[np.searchsorted(chip.qubits, layout.qubits)].round(4)
    near = (
        (chip.positions > at.min(axis=0, initial=1) - 0.04)
        & (chip.positions < at.max(axis=0, initial=0) + 0.04)
    ).all(axis=1)
    x, y = chip.positions[near].round(4).T.tolist()
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "x": x,
            "y": y,
            "marker": {"size": 2, "color": GREY},
            "opacity": 0.5,
            "hoverinfo": "skip",
        }
    ]
    within = layout.couplers[layout.carries < 0]
    for k, colour in enumerate(COLOURS):
        mine = np.flatnonzero(owner % len(COLOURS) == k)
        traces += [
            lines(
                at[within[owner[within[:, 0]] % len(COLOURS) == k]].tolist(),
                line={"color": colour, "width": 1.6},
            ),
            {
                **{
                    "type": "scatter",
                    "mode": "markers",
                    "x": at[mine, 0].tolist(),
                    "y": at[mine, 1].tolist(),
                },
                "marker": {"size": 6 if len(at) < 800 else 3, "color": colour},
                "customdata": np.column_stack([owner[mine], layout.qubits[mine]]).tolist(),
                "hovertemplate": "bit %{customdata[0]}, qubit %{customdata[1]}<extra></extra>",
            },
        ]
    return Figure(
        "chains",
        "Chains on the chip",
        "The part of the chip that is used. Each chain stands for one bit; colours repeat.",
        ("bit", "qubit"),
        list(zip(owner.tolist(), layout.qubits.tolist(), strict=True)),
        traces,
        flat_layout() | {"showlegend": False},
        empty="There are no bits to embed.",
    )


def length_figure(layout: Layout) -> Figure:
    rows = sorted(Counter(layout.lengths.tolist()).items())
    bars = {
        "type": "bar",
        "x": [r[0] for r in rows],
        "y": [r[1] for r in rows],
        "marker": {"color": BLUE},
    }
    return Figure(
        "lengths",
        "Chain lengths",
        "Long chains break more often, and freeze sooner.",
        ("length (qubits)", "chains"),
        rows,
        [bars],
        {"height": 520, "xaxis": axis("Length (qubits)"), "yaxis": axis("Chains")},
        empty="There are no chains.",
    )
