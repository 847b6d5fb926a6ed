"""A submission's bits: their chains on the chip, how often those break, and their places in the network."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from annealing.models import Submission
from experimentdb.core.colours import COOL_TO_HOT, ColourScale
from experimentdb.core.errors import count
from experimentdb.pages.figures import BLUE, GREEN, GREY, Figure
from experimentdb.pages.scenes import HOW_TO_ZOOM, Line, Scene
from networks.core.scenario import Scenario
from networks.figures.canvas import NetworkCanvas
from qubo.core.meanings import Meaning, meanings
from qubo.figures.chip import chain_lines

MOST_BITS = 6_000
"""A larger QUBO fits no chip, and its bits are not explained one by one."""


class Bit(NamedTuple):
    number: int
    value: int | None
    meaning: Meaning
    qubits: Sequence[int]
    broken_percent: float | None
    """The share of the submission's anneals in which its chain broke."""

    @property
    def text(self) -> str:
        name = f"Bit {self.number}" + ("" if self.value is None else f" is {self.value}")
        chain = f" Its chain has {count(len(self.qubits), 'qubit')}" if self.qubits else ""
        if self.broken_percent is not None:
            chain += f", and broke in {self.broken_percent:.3g} % of the anneals"
        return f"{name}. {self.meaning.text}.{chain}{'.' if chain else ''}"


def chains_of(submission: Submission, copy: int | None) -> range:
    """The numbers that one copy's chains have in the embedding. By default it is the first copy."""
    size = submission.qubo.encoded.qubo.size
    first = ((copy or 1) - 1) * size
    return range(first, first + size)


def bits_of(submission: Submission, chains: range, values: Sequence[int] = ()) -> list[Bit]:
    embedded = submission.embedding.chains if submission.embedding else None
    breaks = submission.breaks_by_chain
    anneals = submission.requested_reads // submission.copies
    return [
        Bit(
            number,
            values[number] if values else None,
            meaning,
            embedded[chain] if embedded else (),
            round(100 * breaks[chain] / anneals, 2) if breaks else None,
        )
        for number, (chain, meaning) in enumerate(
            zip(chains, meanings(submission.qubo.encoded), strict=True)
        )
    ]


def chip_of_bits(
    submission: Submission, chains: range, bits: Sequence[Bit], by_breaks: bool
) -> Figure:
    """Colour the chains by how often they broke, or else by their bits' values."""
    assert submission.embedding, "only an embedded submission has chains"
    scale = None
    legend = {"1": BLUE, "0": GREY}
    colours = [BLUE if bit.value else GREY for bit in bits]
    if by_breaks:
        percentages = [bit.broken_percent or 0 for bit in bits]
        scale = ColourScale(
            "Broken in % of anneals", 0, float(np.max(percentages)) or 1, COOL_TO_HOT
        )
        legend, colours = {}, list(map(scale.colour, percentages))
    lines = chain_lines(submission.embedding.layout, chains, colours, [bit.text for bit in bits])
    return Figure(
        name="chip",
        title="Which chains break most" if by_breaks else "The sample on the chip",
        caption=f"Point at a qubit for its chain and what its bit means. {HOW_TO_ZOOM}",
        columns=("bit", "value", "broken (%)", "qubits", "meaning"),
        rows=[
            (
                bit.number,
                bit.value,
                bit.broken_percent,
                " ".join(map(str, bit.qubits)),
                bit.meaning.text,
            )
            for bit in bits
        ],
        scene=Scene(lines, legend=legend, scale=scale),
    )


def network_of_bits(scenario: Scenario, bits: Sequence[Bit]) -> Figure:
    canvas = NetworkCanvas(scenario)
    lines = [
        Line(
            curves=list(map(canvas.curve, bit.meaning.paths)),
            colour=GREEN,
            # A line without length would hide behind its node.
            width=30 if len(bit.meaning.paths[0]) == 1 else 6,
            key=f"bit-{bit.number}",
            hidden=True,
        )
        for bit in bits
        if bit.meaning.paths
    ]
    return Figure(
        name="places",
        title="The bit in the network",
        caption="The route, path or node of the bit that you point at is drawn in green.",
        columns=("bit", "meaning"),
        rows=[(bit.number, bit.meaning.text) for bit in bits],
        scene=canvas.scene(lines, {}),
    )
