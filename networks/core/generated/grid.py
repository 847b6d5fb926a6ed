"""The paper's growing network, with the limits of its Table II."""

import math
from itertools import combinations, permutations

from experimentdb.core.errors import InputError
from networks.core.generated.traffic import PAPER_DEVIATION_GBPS, normal_traffic
from networks.core.scenario import Coordinates, Demand, Link, Node, Scenario

SIZES = range(3, 17)

_SPACING_KM = 300.0
# The column and row of N1, N2 and so on. A network of n nodes takes the first n cells.
_CELLS = (
    *((0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (2, 1), (0, 2), (1, 2)),
    *((2, 2), (3, 0), (3, 1), (3, 2), (0, 3), (1, 3), (2, 3), (3, 3)),
)
# The steps from a cell to those it has links to: along both axes, and along one diagonal.
_NEIGHBOURS = {(1, 0), (-1, 0), (0, 1), (0, -1), (-1, 1), (1, -1)}


def grid(size: int, seed: int = 1) -> Scenario:
    """Return `size` nodes on a 300 km grid, with normally distributed demands between all."""
    if size not in SIZES:
        raise InputError(f"the grid has 3 to 16 nodes, not {size}", f"grid:{size}")
    cells = {f"N{i}": cell for i, cell in enumerate(_CELLS[:size], 1)}
    nodes = tuple(
        Node(name, (x * _SPACING_KM, y * _SPACING_KM), _transceivers_per_node(size))
        for name, (x, y) in cells.items()
    )
    pairs = list(permutations(cells, 2))
    deviation = 10 if size == 3 else PAPER_DEVIATION_GBPS
    traffic = normal_traffic(len(pairs), seed, deviation)
    return Scenario(
        name=f"grid:{size}",
        nodes=nodes,
        links=_links(cells),
        demands=tuple(Demand(*pair, gbps) for pair, gbps in zip(pairs, traffic, strict=True)),
        max_circuits=3 if size <= 11 else 7,
        coordinates=Coordinates.KM,
    )


def _transceivers_per_node(size: int) -> int:
    if size <= 4:
        return 15
    if size <= 7:
        return 31
    if size <= 12:
        return 63
    return 127


def _links(cells: dict[str, tuple[int, int]]) -> tuple[Link, ...]:
    links = []
    for (a, (x_a, y_a)), (b, (x_b, y_b)) in combinations(cells.items(), 2):
        step = (x_b - x_a, y_b - y_a)
        if step in _NEIGHBOURS:
            links.append(Link(a, b, round(_SPACING_KM * math.hypot(*step), 3)))
    return tuple(links)
