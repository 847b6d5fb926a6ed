"""Wide candidates: any short chain of circuits, each on the shortest path between its ends."""

from dataclasses import replace
from itertools import compress, islice

import numpy as np

from experimentdb.core.arrays import Floats, Ints
from networks.core.basics import caps
from networks.core.candidates.connectivity import require_connected
from networks.core.candidates.disjoint import disjoint_pairs
from networks.core.candidates.paths import DETOUR_SLACK, Fibres, NodePath
from networks.core.candidates.published import collected, patterns, protected_routes
from networks.core.candidates.routes import Candidates
from networks.core.choices import Wide
from networks.core.scenario import Scenario

_ALL_ROUTES = 600_000
"""The demands share this many routes equally, within the next two limits per demand."""
_MOST_EACH = 400
_FEWEST_EACH = 12
_MOST_VIAS = 48
"""The most nodes that are considered as intermediate stops of one demand."""
# `_long_chains` follows this many shortest paths, and cuts each into circuits in this many ways.
_LONG_PATHS = 4
_LONG_PATTERNS = 8
# The same for the pairs of paths of a protected demand.
_PROTECTED_PAIRS = 4
_PROTECTED_PATTERNS = 6


def wide_candidates(scenario: Scenario, wide: Wide) -> Candidates:
    """Each demand's chains of circuits that keep within the limits of `wide`.

    A demand's routes with the same first circuit are numbered in a row, so that the search can
    skip them together.
    """
    caps.at_most(len(scenario.demands), caps.ROUTED_DEMANDS, "demands to route", scenario.name)
    caps.at_most(len(scenario.nodes), caps.WIDE_NODES, "nodes for wide candidates", scenario.name)
    require_connected(scenario)
    if not scenario.protected:
        return _unprotected(scenario, wide)
    is_protected = np.array(scenario.is_protected)
    protected = _protected(
        replace(scenario, demands=tuple(compress(scenario.demands, is_protected))), wide
    )
    if is_protected.all():
        return protected
    others = replace(scenario, demands=tuple(compress(scenario.demands, ~is_protected)))
    return _unprotected(others, wide).merged(protected, is_protected)


def _protected(scenario: Scenario, wide: Wide) -> Candidates:
    """More pairs of paths than the published set has, each cut in more ways.

    The detour limit applies to the longer path of the shortest pair.
    """
    fibres = Fibres(scenario)

    def routes_between(source: int, target: int, _protected: bool) -> list[list[NodePath]]:
        pairs = disjoint_pairs(fibres, source, target, _PROTECTED_PAIRS)
        longest = wide.detour * fibres.reaches_of(pairs[0][1])
        short = [pair for pair in pairs if fibres.reaches_of(pair[1]) <= longest]
        return protected_routes(short, fibres, _PROTECTED_PATTERNS)

    return collected(scenario, routes_between)


def _unprotected(scenario: Scenario, wide: Wide) -> Candidates:
    fibres = Fibres(scenario)
    nodes = len(scenario.nodes)
    distance, within_reach = fibres.distances()
    circuit_length = np.where(within_reach, distance, np.inf)
    most = min(max(_ALL_ROUTES // len(scenario.demands), _FEWEST_EACH), _MOST_EACH)
    stops_by_demand = []
    for demand in scenario.demands:
        source, target = scenario.index[demand.source], scenario.index[demand.target]
        longest = wide.detour * distance[source, target] * DETOUR_SLACK
        stops = _chains(circuit_length, distance, source, target, longest, wide.circuits, most)
        if not len(stops):
            stops = _long_chains(fibres, distance, source, target, longest)
        stops_by_demand.append(stops)
    return _numbered(stops_by_demand, fibres, nodes)


def _numbered(stops_by_demand: list[Ints], fibres: Fibres, nodes: int) -> Candidates:
    """Turn rows of stops, as `_chains` gives them, into routes.

    Until the circuit paths have their numbers, each is known by the code start * nodes + end.
    """
    leg_codes = []
    legs_per_route = []
    for stops in stops_by_demand:
        is_leg = stops[:, 1:] != stops[:, :-1]
        leg_codes.append((stops[:, :-1] * nodes + stops[:, 1:])[is_leg])
        legs_per_route.append(is_leg.sum(axis=1))
    codes = np.concatenate(leg_codes)
    used = np.bincount(codes, minlength=nodes * nodes) > 0
    ends = (divmod(code, nodes) for code in np.flatnonzero(used).tolist())
    return Candidates(
        circuit_paths=tuple(fibres.best_path(start, end) for start, end in ends),
        first_route=np.cumsum([0, *map(len, stops_by_demand)]),
        first_leg=np.append(0, np.concatenate(legs_per_route).cumsum()),
        legs=(used.cumsum() - 1)[codes],
    )


def _chains(
    circuit_length: Floats,
    distance: Floats,
    source: int,
    target: int,
    longest: float,
    circuits: int,
    most: int,
) -> Ints:
    """Up to `most` routes of up to `circuits` circuits, found by a beam search.

    Each is a row of the nodes where its circuits start and end, padded by repeating the target.
    Routes of fewer circuits are preferred, and then shorter ones.
    """
    length_via = distance[source] + distance[:, target]
    length_via[[source, target]] = np.inf
    vias = _shortest_within(length_via, longest, _MOST_VIAS)

    stops = np.array([[source]])
    travelled = np.zeros(1)
    found = []
    room = most
    for depth in range(circuits):
        # Finish the partial routes with one circuit to the target.
        kept = _shortest_within(travelled + circuit_length[stops[:, -1], target], longest, room)
        found.append(np.hstack([stops[kept], np.full((len(kept), circuits - depth), target)]))
        room -= len(kept)
        if not room or depth == circuits - 1:
            break
        # Extend them by one circuit to a node that they have not visited.
        to_via = travelled[:, None] + circuit_length[stops[:, -1, None], vias]
        visited = (stops[:, :, None] == vias).any(axis=1)
        at_least = np.where(visited, np.inf, to_via + distance[vias, target]).ravel()
        row, via = np.divmod(_shortest_within(at_least, longest, 4 * most), max(len(vias), 1))
        stops = np.column_stack([stops[row], vias[via]])
        travelled = to_via[row, via]
    chains = np.vstack(found)
    first_stop = np.where(chains[:, 1] == target, -1, chains[:, 1])
    return chains[np.argsort(first_stop, kind="stable")]


def _shortest_within(lengths: Floats, longest: float, most: int) -> Ints:
    """The indices of up to `most` lengths that do not exceed `longest`, the shortest first."""
    within = np.flatnonzero(lengths <= longest)
    return within[np.argsort(lengths[within], kind="stable")[:most]]


def _long_chains(
    fibres: Fibres, distance: Floats, source: int, target: int, longest: float
) -> Ints:
    """Routes for a demand that the reach forces over more circuits than `_chains` allows.

    They follow its shortest paths, with the fewest circuits.
    """
    found: dict[NodePath, None] = {}
    for path in fibres.shortest(source, target, _LONG_PATHS):
        hop_by_hop, *with_fewer = islice(patterns(path, fibres), _LONG_PATTERNS + 1)
        for route in with_fewer or [hop_by_hop]:
            stops = (source, *(leg[-1] for leg in route))
            if distance[stops[:-1], stops[1:]].sum() <= longest or not found:
                found[stops] = None
    width = max(map(len, found))
    return np.array([(*stops, *[target] * (width - len(stops))) for stops in sorted(found)])
