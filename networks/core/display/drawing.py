"""Where a network's nodes stand on a flat page."""

import math

import numpy as np

from networks.core.formats.geometry import Point, place_between_neighbours
from networks.core.scenario import Coordinates, Scenario


def flat_positions(scenario: Scenario) -> dict[str, Point]:
    """A map projection of the nodes' positions; a graph layout where those are of no use."""
    at = {node.name: node.position for node in scenario.nodes if node.position}
    if len(set(at.values())) < max(2, len(scenario.nodes) / 2):
        return _laid_out(scenario)
    spherical = scenario.coordinates is Coordinates.DEGREES
    at |= place_between_neighbours(at, [link[:2] for link in scenario.links], spherical)
    if spherical:
        squeeze = math.cos(math.radians(float(np.mean([y for _, y in at.values()]))))
        return {name: (x * squeeze, y) for name, (x, y) in at.items()}
    flip = -1 if scenario.coordinates is Coordinates.DRAWING else 1
    return {name: (x, flip * y) for name, (x, y) in at.items()}


def _laid_out(scenario: Scenario) -> dict[str, Point]:
    import networkx as nx

    graph = nx.empty_graph(scenario.index)
    graph.add_edges_from(link[:2] for link in scenario.links)
    small = len(graph) <= 100 and nx.is_connected(graph)
    at = nx.kamada_kawai_layout(graph) if small else nx.spring_layout(graph, seed=1, iterations=30)
    return {name: (float(x), float(y)) for name, (x, y) in at.items()}


def arc(start: Point, end: Point, points: int) -> list[Point]:
    """A curve that bows to its right, so that opposite circuits lie apart."""
    (x, y), dx, dy = start, end[0] - start[0], end[1] - start[1]
    steps = [
        (i / (points - 1), 0.45 * i * (points - 1 - i) / (points - 1) ** 2) for i in range(points)
    ]
    return [(round(x + t * dx + bow * dy, 4), round(y + t * dy - bow * dx, 4)) for t, bow in steps]
