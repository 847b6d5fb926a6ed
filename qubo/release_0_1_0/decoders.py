"""What the bits of release 0.1.0's QUBOs mean. Their matrices were stored, and are not rebuilt."""

import io
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise, permutations
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from qubo.release_0_1_0.candidates import Array, NumberedRoutes, packed, whole_numbers

ENCODING_NAMES = ("published", "compact")
_UNLIMITED = 2**30


class _BitLayout(NamedTuple):
    terms: list[tuple[int, int, int]]
    """A variable, a bit, and the bit's weight in that variable."""
    constant: list[int]
    start: list[int]
    """The bits with every demand on its first route."""
    blocks: dict[str, int]


def decoder_columns(qubo: Any, candidates: NumberedRoutes) -> dict[str, Any]:
    """The columns `decoder` and `blocks` for a QUBO's row, as qubo/core/stored.py describes them."""
    model = _Model(qubo.scenario, qubo.accuracy, candidates)
    is_published = qubo.encoding == "published"
    layout = _published(model) if is_published else _compact(model, qubo.limits, bytes(qubo.matrix))
    variables, bits, weights = np.array(sorted(layout.terms), np.int64).reshape(-1, 3).T
    arrays: dict[str, Any] = {
        "term_variable": variables,
        "term_bit": bits,
        "term_weight": weights,
        "constant": layout.constant,
        "start": layout.start,
    }
    return {
        "decoder": packed(candidates.arrays() | arrays),
        "blocks": [[name, size] for name, size in layout.blocks.items() if size],
    }


class _Model:
    """The integer program's numbers. Demands are in steps, of which a circuit carries `capacity`."""

    def __init__(self, scenario: Any, accuracy: int, candidates: NumberedRoutes) -> None:
        self.paths, self.by_demand = candidates
        demands = sorted(scenario.traffic.demands)
        rate, *sizes = whole_numbers([scenario.circuit_gbps, *(gbps for _, _, gbps in demands)])
        self.capacity = 1 << accuracy
        self.sizes = [-(-size * self.capacity // rate) for size in sizes]
        nodes = sorted(scenario.topology.nodes, key=lambda node: node[0])
        self.transceivers = [_limit(transceivers) for _, _, transceivers in nodes]
        self.max_circuits = _limit(scenario.max_circuits)
        possible = [{path for route in own for path in route} for own in self.by_demand]
        self.most_circuits = self.circuits(self.loads(possible))

    def loads(self, paths_by_demand: Any) -> list[int]:
        load = [0] * len(self.paths)
        for size, paths in zip(self.sizes, paths_by_demand, strict=True):
            for path in paths:
                load[path] += size
        return load

    def circuits(self, loads: list[int]) -> list[int]:
        return [-(-load // self.capacity) for load in loads]

    def transceivers_used(self, circuits: list[int]) -> Counter[int]:
        used: Counter[int] = Counter()
        for path, number in zip(self.paths, circuits, strict=True):
            used[path[0]] += number
            used[path[-1]] += number
        return used


def _limit(number: int | None) -> int:
    return _UNLIMITED if number is None else min(number, _UNLIMITED)


def _published(model: _Model) -> _BitLayout:
    """A bit per route, a counter per path, and the slack of each path and each limited node."""
    taken = [int(k == 0) for own in model.by_demand for k in range(len(own))]
    layout = _BitLayout([], [], [], Counter())

    def add_integer(block: str, bound: int, value: int) -> int:
        """Add bits that count up to the bound and start as near to the value as they can."""
        weights = [min(1 << k, bound + 1 - (1 << k)) for k in range(bound.bit_length())]
        if "slack" not in block:
            variable = len(layout.constant)
            layout.constant.append(0)
            layout.terms.extend(
                (variable, bit, weight) for bit, weight in enumerate(weights, len(layout.start))
            )
        bits = [0] * len(weights)
        reached = 0
        for k in reversed(range(len(weights))):
            bits[k] = int(value - reached >= 1 << k)
            reached += bits[k] * weights[k]
        layout.start.extend(bits)
        layout.blocks[block] += len(bits)
        return reached

    for is_taken in taken:
        add_integer("routes", 1, is_taken)
    loads = model.loads(own[0] for own in model.by_demand)
    limited = model.max_circuits < _UNLIMITED
    circuits = [
        add_integer("circuits", model.max_circuits if limited else most, needed)
        for most, needed in zip(model.most_circuits, model.circuits(loads), strict=True)
    ]
    for load, number in zip(loads, circuits, strict=True):
        add_integer("capacity slack", model.capacity - 1, number * model.capacity - load)
    used = model.transceivers_used(circuits)
    for node, installed in enumerate(model.transceivers):
        if installed < _UNLIMITED:
            add_integer("transceivers slack", installed, installed - used[node])
    return layout


def _compact(model: _Model, limits: list[int] | None, matrix: bytes) -> _BitLayout:
    """A domain wall among each demand's undominated routes. All further bits are helpers."""
    terms = []
    constant: list[int] = []
    start: list[int] = []
    kept_by_demand = _undominated(model, _guarded_paths(model, limits))
    for routes, kept in zip(model.by_demand, kept_by_demand, strict=True):
        order = _wall_order(routes, kept)
        first_route = len(constant)
        constant += [int(route == order[0]) for route in range(len(routes))]
        for bit, (before, after) in enumerate(pairwise(order), len(start)):
            terms += [(first_route + before, bit, -1), (first_route + after, bit, 1)]
        wall = order.index(min(order))
        start += [int(k < wall) for k in range(len(order) - 1)]
    bits = _with_helpers_settled(start, matrix)
    blocks = {"routes": len(start), "helpers": len(bits) - len(start)}
    return _BitLayout(terms, constant, bits.tolist(), blocks)


def _guarded_paths(model: _Model, limits: list[int] | None) -> set[int]:
    """The paths under the limits that the QUBO holds. None stands for all that could bind."""
    nodes = len(model.transceivers)
    if limits is None:
        used = model.transceivers_used(model.most_circuits)
        limits = [node for node in range(nodes) if used[node] > model.transceivers[node]]
        limits += [
            nodes + k for k, most in enumerate(model.most_circuits) if most > model.max_circuits
        ]
    held = set(limits)
    return {k for k, path in enumerate(model.paths) if held & {path[0], path[-1], nodes + k}}


def _undominated(model: _Model, guarded: set[int]) -> list[list[int]]:
    """The routes that each demand keeps, by their place among its own."""
    capacity = model.capacity
    paths_of = [[frozenset(route) for route in own] for own in model.by_demand]
    kept = [list(range(len(own))) for own in paths_of]
    fixed = [0] * len(model.paths)
    users: list[set[int]] = [set() for _ in model.paths]

    def shift_load(demand: int, sign: int) -> frozenset[int]:
        """Add or remove the demand. Give the paths that only some of its routes take."""
        own = [paths_of[demand][route] for route in kept[demand]]
        certain = frozenset.intersection(*own)
        optional = frozenset.union(*own) - certain
        for path in certain:
            fixed[path] += sign * model.sizes[demand]
        for path in optional:
            users[path] ^= {demand}
        return optional

    def opened(demand: int, path: int) -> tuple[int, int]:
        """The fewest and the most circuits that the demand can add to the path."""
        spare = 1 << (-fixed[path] % capacity)  # Bit k: the last circuit can have k to spare.
        for user in users[path]:
            shift = -model.sizes[user] % capacity
            spare = (spare | spare << shift | spare >> (capacity - shift)) & ((1 << capacity) - 1)
        whole, rest = divmod(model.sizes[demand], capacity)
        return whole + (not spare >> rest), whole + bool(spare & ((1 << rest) - 1))

    def drop_dominated(demand: int) -> set[int]:
        """Give the demands that must be looked at again."""
        optional = shift_load(demand, -1)
        least, most = {}, {}
        for path in optional:
            least[path], most[path] = opened(demand, path)

        def dominates(other: frozenset[int], own: frozenset[int]) -> bool:
            no_dearer = sum(most[p] for p in other - own) <= sum(least[p] for p in own - other)
            return no_dearer and not any(most[path] for path in (other - own) & guarded)

        paths = paths_of[demand]
        again: set[int] = set()
        for route in kept[demand][::-1]:
            if any(dominates(paths[k], paths[route]) for k in kept[demand] if k != route):
                kept[demand].remove(route)
                again = again or again.union(*(users[path] for path in optional))
        shift_load(demand, 1)
        return again

    due = set(range(len(kept)))
    for demand in due:
        shift_load(demand, 1)
    while due:
        due = {other for demand in sorted(due) for other in drop_dominated(demand)}
    return kept


def _wall_order(routes: list[list[int]], kept: list[int]) -> list[int]:
    """Up to six routes are ordered so that neighbours differ in the fewest paths."""

    def differences(order: Iterable[int]) -> int:
        return sum(len(set(routes[a]) ^ set(routes[b])) for a, b in pairwise(order))

    return kept if len(kept) > 6 else list(min(permutations(kept), key=differences))


def _with_helpers_settled(route_bits: list[int], matrix: bytes) -> Array:
    """Flip the helper bit that lowers the energy most, until none lowers it."""
    with np.load(io.BytesIO(matrix), allow_pickle=False) as stored:
        size = len(stored["indptr"]) - 1
        parts = (stored["data"], stored["indices"], stored["indptr"])
    triangular = sparse.csr_array(parts, (size, size))
    triangular.check_format(full_check=True)
    doubled = sparse.csr_array(triangular + triangular.T)
    linear = triangular.diagonal()
    bits = np.zeros(size, np.uint8)
    bits[: len(route_bits)] = route_bits
    while True:
        step = 1 - 2.0 * bits
        energy_change = ((doubled @ bits + linear * step) * step)[len(route_bits) :]
        if energy_change.min(initial=0) > -1e-9:
            return bits
        bits[len(route_bits) + energy_change.argmin()] ^= 1
