"""Link lengths from the positions of nodes."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from networks.core.formats.draft import Site

Point = tuple[float, float]

EARTH_RADIUS_KM = 6371.0088


def great_circle_km(p: Point, q: Point) -> float:
    """Return the distance between two (longitude, latitude) points, by the haversine formula."""
    lon_p, lat_p = map(math.radians, p)
    lon_q, lat_q = map(math.radians, q)
    north_south = math.sin((lat_q - lat_p) / 2) ** 2
    east_west = math.cos(lat_p) * math.cos(lat_q) * math.sin((lon_q - lon_p) / 2) ** 2
    haversine = min(max(north_south + east_west, 0.0), 1.0)
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(haversine))


def on_earth(point: Point) -> bool:
    longitude, latitude = point
    return abs(longitude) <= 180 and abs(latitude) <= 90


def looks_like_degrees(sites: Iterable[Site], whole_numbers: bool = False) -> bool:
    """Tell whether the positions are longitudes and latitudes rather than pixels.

    One point out of range makes them all pixels. So do whole numbers throughout, unless
    `whole_numbers` allows them.
    """
    points = [site.position for site in sites if site.position]
    fractions = any(not value.is_integer() for point in points for value in point)
    return all(map(on_earth, points)) and (fractions or whole_numbers or not points)


def looks_like_minutes(points: Sequence[Point]) -> bool:
    """Tell whether 52.30 probably means 52° 30′.

    It does if many different fractions occur and all of them lie between .00 and .59.
    """
    hundredths = [round(abs(value) % 1 * 100, 6) for point in points for value in point]
    return len(set(hundredths)) >= 16 and all(h < 60 and h.is_integer() for h in hundredths)


def place_between_neighbours(
    known: dict[str, Point], pairs: Sequence[tuple[str, str]], spherical: bool
) -> dict[str, Point]:
    """Return positions for the linked nodes that have none, each the mean of its neighbours'.

    Neighbours may lack positions too, so the means form a linear system: the graph's Laplacian
    among the free nodes, times their positions, equals the sum of their known neighbours'
    positions. Only a node that lies on a path between two known positions gets one.
    """
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    free = sorted(_between_known(known, pairs))
    placeable = {*free, *known}
    pairs = [pair for pair in pairs if placeable.issuperset(pair)]
    if not free:
        return {}
    index = {name: i for i, name in enumerate(free)}
    laplacian = sparse.dok_array((len(free), len(free)))
    known_sums = np.zeros((len(free), 3))
    for a, b in sorted([*pairs, *((b, a) for a, b in pairs)]):
        if a in index:
            laplacian[index[a], index[a]] += 1
            if b in index:
                laplacian[index[a], index[b]] -= 1
            else:
                known_sums[index[a]] += _on_unit_sphere(known[b]) if spherical else (*known[b], 0.0)
    x, y, z = spsolve(laplacian.tocsc(), known_sums).reshape(-1, 3).T
    if spherical:
        longitude = np.degrees(np.arctan2(y, x))
        latitude = np.degrees(np.arctan2(z, np.hypot(x, y)))
        x, y = longitude, latitude
    return {name: (round(float(x[i]), 6), round(float(y[i]), 6)) for name, i in index.items()}


def _between_known(known: dict[str, Point], pairs: Sequence[tuple[str, str]]) -> set[str]:
    """Return the nodes without a position from which two separate paths lead to two known ones.

    Join all known positions to one extra node. Those nodes then lie on a cycle with it.
    """
    import networkx as nx

    extra = object()
    graph = nx.Graph((known.get(a, a), known.get(b, b)) for a, b in pairs)
    graph.add_edges_from((extra, position) for position in known.values())
    with_extra = (part for part in nx.biconnected_components(graph) if extra in part)
    return {node for part in with_extra for node in part if isinstance(node, str)}


def _on_unit_sphere(point: Point) -> tuple[float, float, float]:
    """Return the point in three dimensions, where a mean is also right across the date line."""
    lon, lat = map(math.radians, point)
    return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)
