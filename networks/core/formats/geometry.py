"""Link lengths from the positions of nodes."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from networks.core.formats.draft import Site
from networks.core.model.connectivity import islands

Point = tuple[float, float]

_EARTH_KM = 6371.0088


def great_circle_km(p: Point, q: Point) -> float:
    """Between two points given as (longitude, latitude)."""
    x1, y1, x2, y2 = map(math.radians, (*p, *q))
    h = math.sin((y2 - y1) / 2) ** 2 + math.cos(y1) * math.cos(y2) * math.sin((x2 - x1) / 2) ** 2
    return 2 * _EARTH_KM * math.asin(math.sqrt(min(max(h, 0.0), 1.0)))


def on_earth(point: Point) -> bool:
    return abs(point[0]) <= 180 and abs(point[1]) <= 90


def looks_like_degrees(sites: Iterable[Site], whole_numbers: bool = False) -> bool:
    """One point out of range makes them all pixels; so do whole numbers throughout."""
    points = [site.position for site in sites if site.position]
    fractions = any(not value.is_integer() for point in points for value in point)
    return all(map(on_earth, points)) and (fractions or whole_numbers or not points)


def looks_like_minutes(points: Sequence[Point]) -> bool:
    """Whether the fractions are too many to all fall in .00 to .59 by chance."""
    hundredths = [round(abs(value) % 1 * 100, 6) for point in points for value in point]
    return len(set(hundredths)) >= 16 and all(h < 60 and h.is_integer() for h in hundredths)


def place_between_neighbours(
    known: dict[str, Point], pairs: Sequence[tuple[str, str]], spherical: bool
) -> dict[str, Point]:
    """Positions for linked nodes that have none, each the mean of its neighbours'."""
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    island = islands({name for pair in pairs for name in pair}, pairs)
    anchored = {island[name] for name in known if name in island}
    free = sorted(name for name in island if name not in known and island[name] in anchored)
    if not free:
        return {}
    index = {name: i for i, name in enumerate(free)}
    laplacian = sparse.dok_array((len(free), len(free)))
    pull = np.zeros((len(free), 3))
    for a, b in sorted([*pairs, *((b, a) for a, b in pairs)]):
        if a in index:
            laplacian[index[a], index[a]] += 1
            if b in index:
                laplacian[index[a], index[b]] -= 1
            else:
                pull[index[a]] += _in_space(known[b]) if spherical else (*known[b], 0.0)
    x, y, z = spsolve(laplacian.tocsc(), pull).reshape(-1, 3).T
    if spherical:
        x, y = np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))
    return {name: (round(float(x[i]), 6), round(float(y[i]), 6)) for name, i in index.items()}


def _in_space(point: Point) -> tuple[float, float, float]:
    """On the unit sphere, where a mean is also right across the date line."""
    x, y = map(math.radians, point)
    return math.cos(y) * math.cos(x), math.cos(y) * math.sin(x), math.sin(y)
