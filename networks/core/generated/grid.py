"""The paper's growing network, with the limits of its Table II."""

import math
from itertools import combinations, permutations

from experimentdb.core.errors import InputError
from networks.core.generated.traffic import PAPER_DEVIATION_GBPS, normal_traffic
from networks.core.scenario import Coordinates, Demand, Link, Node, Scenario

SIZES = range(3, 17)

_SPACING_KM = 300.0
_CELLS = (
    *((0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (2, 1), (0, 2), (1, 2)),
    *((2, 2), (3, 0), (3, 1), (3, 2), (0, 3), (1, 3), (2, 3), (3, 3)),
)
_NEIGHBOURS = {(1, 0), (-1, 0), (0, 1), (0, -1), (-1, 1), (1, -1)}


def grid(size: int, seed: int = 1) -> Scenario:
    """`size` nodes on a 300 km grid, with normal demands between all of them."""
    if size not in SIZES:
        raise InputError(f"the grid has 3 to 16 nodes, not {size}", f"grid:{size}")
    cells = {f"N{i}": cell for i, cell in enumerate(_CELLS[:size], 1)}
    transceivers = 15 if size <= 4 else 31 if size <= 7 else 63 if size <= 12 else 127
    links = [
        Link(a, b, round(_SPACING_KM * math.dist(p, q), 3))
        for (a, p), (b, q) in combinations(cells.items(), 2)
        if (q[0] - p[0], q[1] - p[1]) in _NEIGHBOURS
    ]
    pairs = list(permutations(cells, 2))
    sizes = normal_traffic(len(pairs), seed, deviation=10 if size == 3 else PAPER_DEVIATION_GBPS)
    return Scenario(
        name=f"grid:{size}",
        nodes=tuple(
            Node(name, (x * _SPACING_KM, y * _SPACING_KM), transceivers)
            for name, (x, y) in cells.items()
        ),
        links=tuple(links),
        demands=tuple(Demand(*pair, gbps) for pair, gbps in zip(pairs, sizes, strict=True)),
        max_circuits=3 if size <= 11 else 7,
        coordinates=Coordinates.KM,
    )
