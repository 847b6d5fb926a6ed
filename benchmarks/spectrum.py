"""Assigning spectrum on generated plans whose best assignment is known."""

import random
from functools import partial
from itertools import pairwise
from operator import add
from statistics import median

import networkx as nx

from benchmarks.solvers import spread
from benchmarks.support import heading, row, timed
from networks.core.operation.wavelengths import Fibre, first_slots
from networks.core.reading import read_scenario

_NETWORKS = ("nobel-us", "nobel-eu", "germany50")
_SEEDS = range(1, 6)
_TRIES_PER_LAYER = 1_000


def planted(
    graph: nx.Graph, slots: int, widths: tuple[int, ...], seed: int
) -> tuple[list[list[Fibre]], list[int]]:
    """Return the fibres and widths of circuits that fit into so many slots, and into no fewer.

    Random circuits of three or more links are placed until hardly another fits. Single hops
    then fill up one fibre.
    """
    draw = random.Random(seed)
    for _, _, link in graph.edges(data=True):
        link["weight"] = draw.uniform(1, 2)
    paths = [
        list(pairwise(path))
        for _, by_target in nx.all_pairs_dijkstra_path(graph)
        for path in by_target.values()
        if len(path) > 3
    ]
    lit: set[tuple[Fibre, int]] = set()
    circuits = []

    def place(fibres: list[Fibre], start: int, width: int) -> None:
        cells = {(fibre, slot) for fibre in fibres for slot in range(start, start + width)}
        if start + width <= slots and lit.isdisjoint(cells):
            lit.update(cells)
            circuits.append((fibres, width))

    for start in range(slots):
        for _ in range(_TRIES_PER_LAYER):
            place(draw.choice(paths), start, draw.choice(widths))
    for start in range(slots):
        place(paths[0][:1], start, 1)
    draw.shuffle(circuits)
    return [fibres for fibres, _ in circuits], [width for _, width in circuits]


def main() -> None:
    heading(
        "Planted spectrum",
        "Network",
        "Widths",
        "Circuits",
        "Planted",
        "First fit",
        "Search",
        "Matched, of 5",
        "Seconds",
    )
    for name in _NETWORKS:
        graph = nx.Graph(link.ends for link in read_scenario(f"topohub:sndlib/{name}").links)
        for slots, widths in ((28, (1,)), (80, (1,)), (160, (4, 6))):
            circuits, first_fit, found, seconds = [], [], [], []
            for seed in _SEEDS:
                fibres, own_widths = planted(graph, slots, widths, seed)
                taken, starts = timed(partial(first_slots, fibres, own_widths))
                circuits.append(len(fibres))
                found.append(max(map(add, starts, own_widths)))
                first_fit.append(max(map(add, first_slots(fibres, own_widths, work=0), own_widths)))
                seconds.append(taken)
            row(
                name,
                " and ".join(map(str, widths)),
                max(circuits),
                slots,
                spread(first_fit),
                spread(found),
                found.count(slots),
                median(seconds),
            )
