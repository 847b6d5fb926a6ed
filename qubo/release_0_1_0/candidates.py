"""The candidate routes of release 0.1.0, numbered as it numbered them."""

import io
import math
from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from heapq import heappop, heappush
from itertools import accumulate, islice, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Path = tuple[int, ...]
Route = list[Path]
Array = NDArray[Any]


class NumberedRoutes(NamedTuple):
    paths: list[Path]
    by_demand: list[list[list[int]]]
    """Each demand's routes, each as the numbers of its circuit paths."""

    def arrays(self) -> dict[str, Sequence[int]]:
        """The stored form, which networks/core/candidates/stored.py describes."""
        routes = [route for own in self.by_demand for route in own]
        return {
            "path_nodes": [node for path in self.paths for node in path],
            "first_node": [0, *accumulate(map(len, self.paths))],
            "legs": [leg for route in routes for leg in route],
            "first_leg": [0, *accumulate(map(len, routes))],
            "first_route": [0, *accumulate(map(len, self.by_demand))],
        }


def packed(arrays: dict[str, Sequence[int]]) -> bytes:
    buffer = io.BytesIO()
    integers = {name: np.array(values, np.int64) for name, values in arrays.items()}
    np.savez_compressed(buffer, allow_pickle=False, **integers)
    return buffer.getvalue()


def whole_numbers(numbers: Sequence[float]) -> list[int]:
    """The smallest integers in the same ratios as these decimals."""
    ratios = [Decimal(repr(float(number))).as_integer_ratio() for number in numbers]
    common = math.lcm(*(denominator for _, denominator in ratios))
    whole = [numerator * common // denominator for numerator, denominator in ratios]
    divisor = math.gcd(*whole)
    return [number // divisor for number in whole]


def candidates_of(scenario: Any, candidate_set: str) -> NumberedRoutes:
    """Return a stored scenario's routes. The set is `published` or `wide:DETOUR:CIRCUITS`."""
    network = _Network(scenario)
    if candidate_set == "published":
        routes = [_published_routes(network, *ends) for ends in network.demand_ends]
        paths = list(dict.fromkeys(path for own in routes for route in own for path in route))
    else:
        _, detour, circuits = candidate_set.split(":")
        routes = _wide_routes(network, float(detour), int(circuits))
        used = {path for own in routes for route in own for path in route}
        paths = sorted(used, key=lambda path: (path[0], path[-1]))
    number = {path: k for k, path in enumerate(paths)}
    return NumberedRoutes(
        paths, [[[number[path] for path in route] for route in own] for own in routes]
    )


class _Network:
    """Nodes are numbered by name. Paths are ranked by length, then by hops, then by their nodes."""

    def __init__(self, scenario: Any) -> None:
        names = sorted(name for name, _, _ in scenario.topology.nodes)
        index = {name: k for k, name in enumerate(names)}
        self.size = len(names)
        self.demand_ends = sorted((index[a], index[b]) for a, b, _ in scenario.traffic.demands)
        links = scenario.topology.links
        self.reach, *lengths = whole_numbers([scenario.reach_km, *(km for _, _, km in links)])
        self.fibres: list[dict[int, int]] = [{} for _ in names]
        for (a, b, _), length in zip(links, lengths, strict=True):
            if length <= self.reach:
                self.fibres[index[a]][index[b]] = self.fibres[index[b]][index[a]] = length

    def length(self, path: Path) -> int:
        return sum(self.fibres[a][b] for a, b in pairwise(path))

    def best_paths(self, start: Path, not_next: Collection[int] = ()) -> Iterator[Path]:
        """For each node, the best path that begins with `start` and does not go on to `not_next`."""
        reached = set(start[:-1])
        heap = [(0, len(start), start)]
        while heap:
            length, nodes, path = heappop(heap)
            if path[-1] not in reached:
                reached.add(path[-1])
                yield path
                for other, step in self.fibres[path[-1]].items():
                    if other not in reached and not (path == start and other in not_next):
                        heappush(heap, (length + step, nodes + 1, (*path, other)))

    def shortest(self, source: int, target: int, wanted: int) -> list[Path]:
        """The best paths without loops (Yen's method)."""
        found: list[Path] = []
        waiting: set[Path] = set()
        starts: list[Path] = [(source,)]
        while len(found) < wanted:
            for start in starts:
                taken = {path[len(start)] for path in found if path[: len(start)] == start}
                arriving = (path for path in self.best_paths(start, taken) if path[-1] == target)
                waiting.update(islice(arriving, 1))
            if not waiting:
                break
            best = min(waiting, key=lambda path: (self.length(path), len(path), path))
            waiting.remove(best)
            found.append(best)
            starts = [best[:end] for end in range(1, len(best))]
        return found

    def patterns(self, path: Path) -> Iterator[Route]:
        """The ways to cut a path into circuits: hop by hop, then the fewest, the earliest cut first."""
        yield list(pairwise(path))
        hops = len(path) - 1
        position = [0, *accumulate(self.fibres[a][b] for a, b in pairwise(path))]
        farthest = [bisect_right(position, here + self.reach) - 1 for here in position]
        fewest = [0] * (hops + 1)
        for start in reversed(range(hops)):
            fewest[start] = fewest[farthest[start]] + 1
        for circuits in range(fewest[0], hops):
            stack: list[tuple[int, Route]] = [(0, [])]
            while stack:
                start, route = stack.pop()
                left = circuits - len(route) - 1
                if left == 0:
                    yield [*route, path[start:]]
                    continue
                for cut in range(min(farthest[start], hops - left), start, -1):
                    if fewest[cut] <= left:
                        stack.append((cut, [*route, path[start : cut + 1]]))


def _published_routes(network: _Network, source: int, target: int) -> list[Route]:
    """Return the first three ways to cut each of the two shortest paths into circuits."""
    paths = network.shortest(source, target, 2)
    return [route for path in paths for route in islice(network.patterns(path), 3)]


def _wide_routes(network: _Network, detour: float, circuits: int) -> list[list[Route]]:
    """Chains of circuits, each on the best path between its ends. Distances are in reaches."""
    best_path = {
        (source, path[-1]): path
        for source in range(network.size)
        for path in network.best_paths((source,))
    }
    distance = np.full((network.size, network.size), np.inf)
    circuit_length = distance.copy()
    for ends, path in best_path.items():
        distance[ends] = network.length(path) / network.reach
        if network.length(path) <= network.reach:
            circuit_length[ends] = distance[ends]
    most = min(max(600_000 // len(network.demand_ends), 12), 400)
    routes = []
    for ends in network.demand_ends:
        longest = detour * distance[ends] * (1 + 1e-12)
        chains = _chains(circuit_length, distance, ends, longest, circuits, most)
        chains = chains or _long_chains(network, distance, ends, longest)
        routes.append([[best_path[leg] for leg in pairwise(stops)] for stops in chains])
    return routes


def _chains(
    circuit_length: Array,
    distance: Array,
    ends: tuple[int, int],
    longest: float,
    circuits: int,
    most: int,
) -> list[Path]:
    """A beam search for the nodes at which a route's circuits start and end."""

    def shortest(lengths: Array, wanted: int) -> Array:
        within = np.flatnonzero(lengths <= longest)
        return within[np.argsort(lengths[within], kind="stable")[:wanted]]

    source, target = ends
    by_way_of = distance[source] + distance[:, target]
    by_way_of[[source, target]] = np.inf
    vias = shortest(by_way_of, 48)
    stops = np.array([[source]])
    travelled = np.zeros(1)
    found: list[Path] = []
    for _ in range(circuits):
        finished = shortest(travelled + circuit_length[stops[:, -1], target], most - len(found))
        found += [(*row, target) for row in stops[finished].tolist()]
        to_via = travelled[:, None] + circuit_length[stops[:, -1, None], vias]
        visited = (stops[:, :, None] == vias).any(axis=1)
        at_least = np.where(visited, np.inf, to_via + distance[vias, target]).ravel()
        row, via = np.divmod(shortest(at_least, 4 * most), max(len(vias), 1))
        stops = np.column_stack([stops[row], vias[via]])
        travelled = to_via[row, via]
    return sorted(found, key=lambda chain: -1 if chain[1] == target else chain[1])


def _long_chains(
    network: _Network, distance: Array, ends: tuple[int, int], longest: float
) -> list[Path]:
    """For a demand that needs more circuits than the beam search allows."""
    found: set[Path] = set()
    for path in network.shortest(*ends, 4):
        hop_by_hop, *with_fewer = islice(network.patterns(path), 9)
        for route in with_fewer or [hop_by_hop]:
            stops = (path[0], *(leg[-1] for leg in route))
            if distance[stops[:-1], stops[1:]].sum() <= longest or not found:
                found.add(stops)
    return sorted(found)
