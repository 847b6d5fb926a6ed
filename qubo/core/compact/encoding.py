"""The compact encoding, put together in four steps.

1. The presolve drops dominated routes (dominance.py).
2. Each demand's remaining routes become domain-wall bits (walls.py).
3. Each path's circuits become a quadratic function of those bits (path_cost.py).
4. Penalties hold each demand to one wall, and the circuits to the limits that were asked for.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy import sparse

from experimentdb.core.arrays import Bits, Ints
from experimentdb.core.errors import InputError
from networks.core.basics import caps
from networks.core.model.problem import Problem
from qubo.core.compact import walls
from qubo.core.compact.algebra import ONE, Builder, Form, combined, span
from qubo.core.compact.dominance import Reduction, most_circuits, reduce_routes
from qubo.core.compact.path_cost import Slope, add_cost, add_counted_cost
from qubo.core.encoding import Decoder, Encoding
from qubo.core.penalties import Weights, limit_gap, weight_for

_MOST_ENTRIES = 5_000_000


class _Limit(NamedTuple):
    """The circuits on these paths may add up to at most `most`."""

    paths: list[int]
    most: int


def _limit(problem: Problem, number: int) -> _Limit:
    """The limit of this number: a node's transceivers, or one path's parallel circuits."""
    nodes = len(problem.transceivers)
    if number >= nodes:
        return _Limit([number - nodes], problem.max_circuits)
    ends_there = (problem.candidates.ends == number).any(axis=1)
    return _Limit(np.flatnonzero(ends_there).tolist(), int(problem.transceivers[number]))


def _paths_under(limits: list[_Limit]) -> set[int]:
    return {path for limit in limits for path in limit.paths}


def _can_bind(limit: _Limit, problem: Problem, kept: Reduction) -> bool:
    return sum(most_circuits(problem, kept, path) for path in limit.paths) > limit.most


def compact_encoding(
    problem: Problem, penalty: float | None, limits: Collection[int] | None = ()
) -> Encoding:
    """Write a problem in bits that only choose routes. A sample has the circuits that those need.

    The QUBO holds only the given `limits`, or for None all that can bind. Samples are checked
    against all limits either way. Limits are numbered with the nodes first, then the circuit paths.
    """
    built = CompactEncoder(problem, penalty, limits)
    return Encoding(
        problem=problem,
        qubo=built.qubo,
        decoder=built.decoder(),
        start=built.bits_of(problem.candidates.first_route[:-1]),
        weights=built.weights,
        thresholds=built.thresholds,
    )


class CompactEncoder:
    """Builds the QUBO, and remembers which bits it gave to each demand."""

    def __init__(
        self, problem: Problem, penalty: float | None, limits: Collection[int] | None = ()
    ) -> None:
        if problem.scenario.has_equipment:
            raise InputError(
                "the compact encoding cannot hold duplex circuits, modes or protection; use "
                "the published encoding, or a decomposition",
                problem.scenario.name,
            )
        self.problem = problem
        self.weights: Weights = {}
        self.thresholds: Weights = {}
        self._penalty = penalty
        if limits is None:
            limits = problem.broken_limits(problem.most_circuits)
        asked_for = [_limit(problem, number) for number in limits]
        kept = reduce_routes(problem, _paths_under(asked_for))
        entries = sum(len(users) ** 2 for users in kept.users)
        caps.at_most(entries, _MOST_ENTRIES, "entries of the QUBO")
        held = [limit for limit in asked_for if _can_bind(limit, problem, kept)]
        self._gap = limit_gap(problem) if held else 0

        builder = Builder()
        self._add_route_bits(builder, kept)
        slopes, circuits = self._add_path_costs(builder, kept, _paths_under(held))
        self._add_wall_penalties(builder, slopes)
        for limit in held:
            self._add_limit_penalty(builder, limit, circuits)
        self.qubo = builder.qubo()

    def _add_route_bits(self, builder: Builder, kept: Reduction) -> None:
        legs_of = self.problem.candidates.legs_of
        self._paths = {route: frozenset(legs_of(route)) for own in kept.routes for route in own}
        # For each demand: its routes in the order of its walls, and its bits.
        self._orders = [
            walls.in_order({route: self._paths[route] for route in own}) for own in kept.routes
        ]
        self._bits = [[builder.bit("routes") for _ in order[1:]] for order in self._orders]
        # For each route: the linear form that is 1 where it is taken.
        self._taken: dict[int, Form] = {}
        for order, bits in zip(self._orders, self._bits, strict=True):
            self._taken.update(zip(order, walls.route_forms(bits), strict=True))
        self._route_bits = builder.size

    def _add_path_costs(
        self, builder: Builder, kept: Reduction, guarded: set[int]
    ) -> tuple[list[dict[int, Slope]], dict[int, Form]]:
        """Return each demand's slopes by path, and a linear form for each guarded path's circuits.

        A path is `guarded` if it is under a limit that the QUBO holds.
        """
        capacity = self.problem.capacity
        slopes: list[dict[int, Slope]] = [{} for _ in self._orders]
        circuits: dict[int, Form] = {}
        for path, undecided in enumerate(kept.users):
            users = sorted(undecided)
            fixed = kept.fixed[path]
            sizes = self.problem.sizes[users].tolist()
            takes = [self._takes(demand, path) for demand in users]
            if path in guarded:
                weight = self._weight("capacity", 1 + self._gap)
                path_slopes, circuits[path] = add_counted_cost(
                    builder, fixed, sizes, takes, capacity, weight
                )
            else:
                path_slopes = add_cost(builder, fixed, sizes, takes, capacity)
            for demand, slope in zip(users, path_slopes, strict=True):
                slopes[demand][path] = slope
        return slopes, circuits

    def _takes(self, demand: int, path: int) -> Form:
        """The linear form that is 1 where the demand's route runs over this path."""
        over_path = [route for route in self._orders[demand] if path in self._paths[route]]
        return combined((1, self._taken[route]) for route in over_path)

    def _add_wall_penalties(self, builder: Builder, slopes: list[dict[int, Slope]]) -> None:
        for order, bits, own_slopes in zip(self._orders, self._bits, slopes, strict=True):
            if len(bits) > 1:  # With one bit there is always exactly one wall.
                saved = walls.threshold([self._paths[route] for route in order], own_slopes)
                walls.add_one_wall(builder, bits, self._weight("demands", saved + self._gap))

    def _add_limit_penalty(
        self, builder: Builder, limit: _Limit, circuits: dict[int, Form]
    ) -> None:
        excess = combined(((1, circuits[path]) for path in limit.paths), -limit.most)
        least_excess, _ = span(excess)
        half_slack = builder.integer("limit slack", 0, max(-least_excess, 0) // 2)
        weight = self._weight("transceivers", self._gap)
        builder.add_excess(weight, combined([(1, excess), (2, half_slack)]))

    def _weight(self, kind: str, least: float) -> float:
        """The weight of one constraint, which must exceed `least`. Note the largest of each kind."""
        weight = weight_for(least, self._penalty)
        self.weights[kind] = max(self.weights.get(kind, 0), weight)
        self.thresholds[kind] = max(self.thresholds.get(kind, 0), least)
        return weight

    def decoder(self) -> Decoder:
        """Return the map from bits to routes. Bits with surplus walls select several routes."""
        constant = np.zeros(self.problem.candidates.routes, np.int64)
        terms = []
        for route, form in self._taken.items():
            constant[route] = form.get(ONE, 0)
            terms += [(weight, route, bit) for bit, weight in form.items() if bit != ONE]
        weights, *places = np.array(terms, np.int64).reshape(-1, 3).T
        matrix = sparse.csr_array((weights, places), (len(constant), self._route_bits))
        return Decoder(matrix, constant)

    def bits_of(self, choice: Ints) -> Bits:
        """The bits of a choice of routes. A dropped route becomes the first that is kept."""
        bits = np.zeros(self.qubo.size, np.uint8)
        for route, order, own in zip(choice.tolist(), self._orders, self._bits, strict=True):
            wall = order.index(route if route in order else min(order))
            bits[own[:wall]] = 1
        return self._with_helpers_settled(bits)

    def _with_helpers_settled(self, bits: Bits) -> Bits:
        """Flip the helper bit that lowers the energy most, until none lowers it."""
        doubled = 2 * self.qubo.symmetric()
        linear = self.qubo.triangular.diagonal()
        field = doubled @ bits
        while True:
            step = 1 - 2.0 * bits  # +1 where a flip sets the bit, and -1 where it clears it.
            energy_change = (field * step + linear)[self._route_bits :]
            if energy_change.min(initial=0) > -1e-9:
                return bits
            flipped = self._route_bits + energy_change.argmin()
            bits[flipped] ^= 1
            row = slice(doubled.indptr[flipped], doubled.indptr[flipped + 1])
            field[doubled.indices[row]] += step[flipped] * doubled.data[row]
