"""Which slots each circuit takes on the busiest fibres."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import cycle, pairwise
from typing import NamedTuple

from experimentdb.pages.figures import COLOURS, Figure, Trace, axis, marked, plain
from networks.core.display.examined import ExaminedPlan
from networks.core.display.focus import links_of

_MOST_FIBRES = 30
_MOST_BLOCKS = 5_000


class Block(NamedTuple):
    """The slots of one circuit on one fibre."""

    fibre: str
    first_slot: int
    slots: int
    path: str
    mode: str | None


def slot_word(examined: ExaminedPlan) -> str:
    return "slot" if examined.scenario.modes else "channel"


def blocks_of(examined: ExaminedPlan) -> Iterator[Block]:
    spectrum = examined.spectrum
    is_duplex = examined.scenario.duplex
    for circuit, starts, width in zip(
        examined.plan.circuits, spectrum.channels, spectrum.widths, strict=True
    ):
        path = " > ".join(circuit.path)
        for hop in links_of(circuit.path) if is_duplex else pairwise(circuit.path):
            fibre = (" – " if is_duplex else " → ").join(hop)
            yield from (Block(fibre, start, width, path, circuit.mode) for start in starts)


def spectrum_figure(examined: ExaminedPlan) -> Figure:
    spectrum = examined.spectrum
    blocks = list(blocks_of(examined))
    load: Counter[str] = Counter()
    for block in blocks:
        load[block.fibre] += block.slots
    affordable = max(_MOST_BLOCKS * min(spectrum.widths) // spectrum.busiest_load, 1)
    fibres = [fibre for fibre, _ in load.most_common(min(_MOST_FIBRES, affordable))]
    by_mode = defaultdict(list)
    for block in blocks:
        if block.fibre in fibres:
            by_mode[block.mode].append(block)
    modes: list[str | None] = [mode.name for mode in examined.scenario.modes]
    modes = modes or [None]
    word = slot_word(examined)
    unit = f"Slot of {spectrum.slot_ghz:g} GHz" if spectrum.slot_ghz else "Channel"
    layout = {
        "height": 110 + 19 * len(fibres),
        "barmode": "overlay",
        "xaxis": axis(unit, rangemode="tozero"),
        "yaxis": {
            "type": "category",
            "categoryorder": "array",
            "categoryarray": [plain(fibre) for fibre in reversed(fibres)],
            "dtick": 1,
            "tickfont": {"size": 11},
        },
    }
    which = f"the {len(fibres)} busiest of {len(load):,}" if len(fibres) < len(load) else "all"
    rest = " The numbers list them all." if len(fibres) < len(load) else ""
    return Figure(
        "spectrum",
        "Spectrum by fibre",
        f"Each block is a circuit, which has the same {word}s on all its fibres. "
        f"These are {which} fibres in use.{rest}",
        ("fibre", f"first {word}", f"{word}s", "path", "mode"),
        blocks,
        [
            _bars(by_mode[mode], colour)
            for mode, colour in zip(modes, cycle(COLOURS))
            if by_mode[mode]
        ],
        layout | (marked(spectrum.band, "end of the band") if spectrum.exhausted else {}),
        wide=True,
    )


def _bars(blocks: list[Block], colour: str) -> Trace:
    mode = blocks[0].mode
    gap = 0.12
    return {
        "type": "bar",
        "orientation": "h",
        "name": plain(mode or "circuit"),
        "showlegend": bool(mode),
        "y": [plain(block.fibre) for block in blocks],
        "base": [block.first_slot for block in blocks],
        "x": [block.slots * (1 - gap) for block in blocks],
        "hovertext": [f"{plain(block.path)}, from {block.first_slot}" for block in blocks],
        "hoverinfo": "text",
        "marker": {"color": colour, "line": {"width": 0}},
    }
