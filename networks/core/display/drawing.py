"""Where a network's nodes stand on a flat page."""

import math

import numpy as np

from networks.core.formats.building.geometry import Point, place_between_neighbours
from networks.core.scenario import Coordinates, Scenario

_BOW = 0.45
"""How far an arc bends. Its middle lies a quarter of this, times its length, off the line."""


def flat_positions(scenario: Scenario) -> dict[str, Point]:
    """Project the nodes' positions onto a page, or lay the graph out if too few are distinct."""
    positions = {node.name: node.position for node in scenario.nodes if node.position}
    if len(set(positions.values())) < max(2, len(scenario.nodes) / 2):
        return _laid_out(scenario)
    spherical = scenario.coordinates is Coordinates.DEGREES
    link_ends = [link.ends for link in scenario.links]
    positions |= place_between_neighbours(positions, link_ends, spherical)
    if spherical:
        # A degree of longitude shrinks with the cosine of the latitude.
        mean_latitude = float(np.mean([latitude for _, latitude in positions.values()]))
        shrink = math.cos(math.radians(mean_latitude))
        return {name: (x * shrink, y) for name, (x, y) in positions.items()}
    # The y axis of pixels points down.
    flip = -1 if scenario.coordinates is Coordinates.DRAWING else 1
    return {name: (x, flip * y) for name, (x, y) in positions.items()}


def _laid_out(scenario: Scenario) -> dict[str, Point]:
    import networkx as nx

    graph = nx.empty_graph(scenario.index)
    graph.add_edges_from(link.ends for link in scenario.links)
    if len(graph) <= 100 and nx.is_connected(graph):
        positions = nx.kamada_kawai_layout(graph)
    else:
        positions = nx.spring_layout(graph, seed=1, iterations=30)
    return {name: (float(x), float(y)) for name, (x, y) in positions.items()}


def arc(start: Point, end: Point, points: int) -> list[Point]:
    """Return points on a parabola that bows to its right, so that opposite circuits lie apart."""
    x, y = start
    end_x, end_y = end
    dx = end_x - x
    dy = end_y - y
    last = points - 1
    curve = []
    for i in range(points):
        along = i / last
        aside = _BOW * i * (last - i) / last**2
        curve.append((round(x + along * dx + aside * dy, 4), round(y + along * dy - aside * dx, 4)))
    return curve
