"""Figures of QUBOs and embeddings."""

import math
from collections import Counter

import numpy as np
from scipy import sparse

from experimentdb.core.arrays import Floats
from experimentdb.pages.figures import BLUE, GREY, RED, Figure, Trace, axis
from networks.core.model.program import block_slices
from networks.figures.traces import lines
from qubo.core.embedding.layout import Layout
from qubo.core.qubo import QuboMatrix

_MOST_CELLS = 160
"""The most cells along one side of the drawn matrix."""


def matrix_figure(qubo: QuboMatrix) -> Figure:
    entries = qubo.triangular.tocoo()
    bits_per_cell = max(math.ceil(qubo.size / _MOST_CELLS), 1)
    caption = "The upper triangle of Q, on a logarithmic colour scale."
    if bits_per_cell > 1:
        caption += f" A cell shows the largest of {bits_per_cell} × {bits_per_cell} entries."
    blocks = block_slices(qubo.blocks)
    block_labels = {
        "tickvals": [(block.start + block.stop) / 2 for block in blocks.values()],
        "ticktext": list(blocks),
        "showgrid": False,
        "constrain": "domain",
    }
    horizontal = [[(0, block.stop), (qubo.size, block.stop)] for block in blocks.values()]
    vertical = [[(block.stop, 0), (block.stop, qubo.size)] for block in blocks.values()]
    borders = lines(horizontal + vertical, line={"color": GREY, "width": 0.7}, showlegend=False)
    return Figure(
        name="matrix",
        title="The matrix by block",
        caption=caption,
        columns=("row", "column", "value"),
        # An array of objects keeps the indices whole numbers beside the fractional values.
        rows=np.column_stack([entries.row.astype(object), entries.col, entries.data]),  # type: ignore[arg-type]
        traces=[_heatmap(entries, bits_per_cell), borders],
        layout={
            "height": 640,
            "xaxis": axis("Bit", **block_labels, range=[0, qubo.size]),
            "yaxis": axis("Bit", **block_labels, range=[qubo.size, 0], scaleanchor="x"),
        },
        wide=True,
        empty="Every demand has one best route, so this QUBO needs no bits.",
    )


def _largest_per_cell(entries: sparse.coo_array, bits_per_cell: int) -> Floats:
    """Shrink the matrix to cells. Each holds its entry of the largest magnitude, or else NaN."""
    side = math.ceil(entries.shape[0] / bits_per_cell)
    cells = np.full((side, side), np.nan)
    # The entries are written from the smallest up, so the largest in a cell is the one that stays.
    order = np.abs(entries.data).argsort()
    cell_rows = entries.row[order] // bits_per_cell
    cell_columns = entries.col[order] // bits_per_cell
    cells[cell_rows, cell_columns] = entries.data[order]
    return cells


def _signed_log(values: Floats) -> Floats:
    """Map values to a logarithmic scale that keeps their sign and passes through 0."""
    return np.sign(values) * np.log10(1 + np.abs(values))


def _heatmap(entries: sparse.coo_array, bits_per_cell: int) -> Trace:
    cells = _largest_per_cell(entries, bits_per_cell)
    shades = _signed_log(cells).round(2).tolist()
    darkest = float(_signed_log(np.abs(entries.data).max(initial=1)))
    ticks = [0, *(sign * 10**power for power in range(int(darkest) + 1) for sign in (1, -1))]
    return {
        "type": "heatmap",
        "z": [[None if math.isnan(shade) else shade for shade in row] for row in shades],
        "customdata": np.nan_to_num(cells).round(4).tolist(),
        "x0": bits_per_cell / 2,
        "dx": bits_per_cell,
        "y0": bits_per_cell / 2,
        "dy": bits_per_cell,
        "zmin": -darkest,
        "zmax": darkest,
        "colorscale": [[0, BLUE], [0.5, "#c9ced6"], [1, RED]],
        "colorbar": {
            "title": {"text": "Q", "side": "right"},
            "thickness": 10,
            "outlinewidth": 0,
            "tickvals": _signed_log(np.array(ticks, float)).tolist(),
            "ticktext": ticks,
        },
        "hoverongaps": False,
        "hovertemplate": "%{customdata}<extra></extra>",
    }


def length_figure(layout: Layout) -> Figure:
    rows = sorted(Counter(layout.lengths.tolist()).items())
    bars = {
        "type": "bar",
        "x": [length for length, _ in rows],
        "y": [chains for _, chains in rows],
        "marker": {"color": BLUE},
    }
    return Figure(
        name="lengths",
        title="Chain lengths",
        caption="Long chains break more often, and stop changing earlier in the anneal.",
        columns=("length (qubits)", "chains"),
        rows=rows,
        traces=[bars],
        layout={"height": 520, "xaxis": axis("Length (qubits)"), "yaxis": axis("Chains")},
        empty="There are no chains.",
    )
