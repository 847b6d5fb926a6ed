"""Chains on the chip, as a scene."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from experimentdb.core.arrays import Floats
from experimentdb.pages.figures import COLOURS, GREY, Figure
from experimentdb.pages.scenes import HOW_TO_ZOOM, Line, Point, Scene
from qubo.core.embedding.layout import INSIDE_CHAIN, Layout

_MARGIN = 0.02
"""How much of the chip is drawn around the chains, as a share of its width."""


def chain_lines(
    layout: Layout, chains: range, colours: Sequence[str], texts: Sequence[str]
) -> list[Line]:
    """Draw these chains, each with its colour and text, over the qubits around them.

    The k-th of them has the key bit-k.
    """
    chip = layout.chip
    places = chip.positions[np.searchsorted(chip.qubits, layout.qubits)].round(4)
    points: list[Point] = list(map(tuple, places.tolist()))
    chain_of_qubit = np.repeat(np.arange(len(layout.lengths)), layout.lengths)
    couplers = defaultdict(list)
    for a, b in layout.couplers[layout.carries == INSIDE_CHAIN].tolist():
        couplers[chain_of_qubit[a]].append([points[a], points[b]])
    used = places[layout.first[chains.start] : layout.first[chains.stop]]
    qubit_width = 8 if len(used) < 800 else 4
    lines = [_qubits_around(chip.positions, used)]
    for bit, (chain, colour, text) in enumerate(zip(chains, colours, texts, strict=True)):
        qubits = [[point] for point in points[layout.first[chain] : layout.first[chain + 1]]]
        key = f"bit-{bit}"
        if couplers[chain]:
            lines.append(
                Line(curves=couplers[chain], colour=colour, key=key, width=qubit_width / 4)
            )
        lines.append(Line(curves=qubits, colour=colour, key=key, text=text, width=qubit_width))
    return lines


def _qubits_around(all_places: Floats, used: Floats) -> Line:
    inside = (all_places > used.min(axis=0) - _MARGIN) & (all_places < used.max(axis=0) + _MARGIN)
    near = all_places[inside.all(axis=1)].round(4).tolist()
    return Line(curves=[[tuple(point)] for point in near], colour=GREY, opacity=0.5)


def chip_figure(layout: Layout) -> Figure:
    lengths = layout.lengths.tolist()
    bits = range(len(lengths))
    colours = [COLOURS[bit % len(COLOURS)] for bit in bits]
    texts = [f"Bit {bit}: a chain of length {length}" for bit, length in enumerate(lengths)]
    return Figure(
        name="chains",
        title="Chains on the chip",
        caption=f"Each chain stands for one bit, and the colours repeat. {HOW_TO_ZOOM}",
        columns=("bit", "qubit"),
        rows=list(zip(np.repeat(bits, lengths).tolist(), layout.qubits.tolist(), strict=True)),
        scene=Scene(chain_lines(layout, bits, colours, texts)) if lengths else None,
        empty="There are no bits to embed.",
    )
