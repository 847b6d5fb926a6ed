"""Lines on the globe, and the joining of a line's parts, which a GIS keeps in any order and direction."""

import math
from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from networks.core.formats.building.geometry import EARTH_RADIUS_KM, Point, great_circle_km

if TYPE_CHECKING:
    from scipy.spatial import KDTree

Line = list[Point]

SNAP_KM = 0.1
"""A line that ends this near to a point ends at it."""
_SAME_SPOT_KM = 0.001


def length_km(line: Line) -> float:
    return math.fsum(great_circle_km(p, q) for p, q in pairwise(line))


def _in_space(points: list[Point]) -> NDArray[np.float64]:
    """Return their three coordinates in km, from the earth's centre."""
    lon, lat = np.radians(points).T
    directions = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    return EARTH_RADIUS_KM * np.column_stack(directions)


def _tree_of(points: list[Point]) -> "KDTree":
    from scipy.spatial import KDTree  # It is slow to import, and few files need it.

    return KDTree(_in_space(points))


class _End(NamedTuple):
    position: Point
    line: int
    runs_on: bool
    """Whether the line's next part begins here, or its previous one ends here."""


class Junctions:
    """The places where parts of different lines end, unless each line just runs on there."""

    def __init__(self, parts_of_lines: list[list[Line]]) -> None:
        self._ends: list[_End] = []
        for line, parts in enumerate(parts_of_lines):
            gaps_km = (
                great_circle_km(part[-1], following[0]) for part, following in pairwise(parts)
            )
            runs_on = [False, *(km <= SNAP_KM for km in gaps_km), False]
            for part, (before, after) in zip(parts, pairwise(runs_on), strict=False):
                self._ends += [_End(part[0], line, before), _End(part[-1], line, after)]

    @cached_property
    def _tree(self) -> "KDTree":
        return _tree_of([end.position for end in self._ends])

    def __contains__(self, position: Point) -> bool:
        numbers = self._tree.query_ball_point(_in_space([position])[0], SNAP_KM)
        near = [self._ends[number] for number in numbers]
        return len({end.line for end in near}) > 1 and not all(end.runs_on for end in near)


def joined(parts: list[Line], is_node: Callable[[Point], bool]) -> list[Line]:
    """Join the parts wherever exactly two of them meet, unless they meet at a node.

    Those that touch are joined first, lest a very short part make a fork of its neighbours.
    """
    for radius_km in (_SAME_SPOT_KM, SNAP_KM):
        if len(parts) > 1:
            parts = _chains(parts, _joints(parts, radius_km, is_node))
    return parts


def _joints(
    parts: list[Line], radius_km: float, is_node: Callable[[Point], bool]
) -> dict[int, int]:
    """Return the end that each end is joined to. The ends of part k are numbered 2k and 2k + 1."""
    ends = [part[side] for part in parts for side in (0, -1)]
    distances_km, nearest = _tree_of(ends).query(_in_space(ends), k=3)
    is_near = distances_km <= radius_km
    # An end is near to itself, and so a joint has two.
    only_neighbour = {
        end: int(nearest[end, :2].sum()) - end
        for end in range(len(ends))
        if is_near[end].sum() == 2
    }
    # A part that lies wholly at a node is no link of its own.
    is_stub = [length_km(part) <= SNAP_KM for part in parts]
    return {
        end: other
        for end, other in only_neighbour.items()
        if only_neighbour.get(other) == end
        and (is_stub[end // 2] or is_stub[other // 2] or not is_node(ends[min(end, other)]))
    }


def _chains(parts: list[Line], joints: dict[int, int]) -> list[Line]:
    """Each chain keeps the direction of the first of its parts.

    Parts that would close to a ring stay apart, since a link from a node to itself is dropped.
    """
    used: set[int] = set()
    members: list[Line] = []  # Of the chain at hand, in their own directions.

    def beyond(end: int) -> Line:
        """Return the points that follow this end, up to the end of the chain."""
        points: Line = []
        while end in joints and (part := joints[end] // 2) not in used:
            used.add(part)
            members.append(parts[part])
            is_reversed = joints[end] % 2
            points += parts[part][::-1] if is_reversed else parts[part]
            end = 2 * part + 1 - is_reversed
        return points

    chains = []
    for number, part in enumerate(parts):
        if number not in used:
            used.add(number)
            members[:] = [part]
            chain = [*reversed(beyond(2 * number)), *part, *beyond(2 * number + 1)]
            is_ring = great_circle_km(chain[0], chain[-1]) <= SNAP_KM < length_km(chain) / 2
            chains += members if is_ring else [chain]
    return chains
