"""Lines on the globe, and the joining of a line's parts, which a GIS keeps in any order and direction."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from networks.core.formats.geometry import EARTH_RADIUS_KM, Point, great_circle_km

Line = list[Point]

SNAP_KM = 0.1
"""A line that ends this near to a point ends at it."""
_SAME_SPOT_KM = 0.001


def length_km(line: Line) -> float:
    return math.fsum(great_circle_km(p, q) for p, q in pairwise(line))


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
    from scipy.spatial import KDTree  # It is slow to import, and few files need it.

    ends = [part[side] for part in parts for side in (0, -1)]
    lon, lat = np.radians(ends).T
    in_space = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    distances, nearest = KDTree(in_space).query(in_space, k=3)
    is_near = distances * EARTH_RADIUS_KM <= radius_km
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
    """Each chain keeps the direction of the first of its parts."""
    used: set[int] = set()

    def beyond(end: int) -> Line:
        """Return the points that follow this end, up to the end of the chain."""
        points: Line = []
        while end in joints and (part := joints[end] // 2) not in used:
            used.add(part)
            is_reversed = joints[end] % 2
            points += parts[part][::-1] if is_reversed else parts[part]
            end = 2 * part + 1 - is_reversed
        return points

    chains = []
    for number, part in enumerate(parts):
        if number not in used:
            used.add(number)
            chains.append([*reversed(beyond(2 * number)), *part, *beyond(2 * number + 1)])
    return chains
