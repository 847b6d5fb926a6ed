"""The compact encoding, put together."""

from collections.abc import Collection
from functools import cached_property

import numpy as np
from scipy import sparse

from experimentdb.core.arrays import Bits, Ints
from networks.core.model import caps
from networks.core.model.problem import Problem
from qubo.core.compact import walls
from qubo.core.compact.algebra import ONE, Builder, Form, combined, span
from qubo.core.compact.dominance import most_circuits, reduce_routes
from qubo.core.compact.path_cost import Slope, add_cost, add_counted_cost
from qubo.core.encoding import Decoded, decoded
from qubo.core.penalties import Weights, limit_gap, weight_for

_MOST_ENTRIES = 5_000_000


class CompactEncoding:
    """Bits choose routes, and a sample's circuits are those that its routes need.

    Only the `limits` named are in the QUBO, or for None all that can bind; every sample is checked
    against all of them. A limit is a node's number, or the number of nodes plus a circuit path's.
    """

    reuse = (
        "They serve every penalty. Other traffic can use them only if it leaves the same structure, "
        "as it does when every demand rounds to the same size."
    )

    def __init__(
        self, problem: Problem, penalty: float | None, limits: Collection[int] | None = ()
    ) -> None:
        self.problem, self._penalty = problem, penalty
        self.weights: Weights = {}
        self.thresholds: Weights = {}
        candidates, builder = problem.candidates, Builder()
        if limits is None:
            limits = problem.broken_limits(problem.most_circuits)
        rows = [self._row(limit) for limit in limits]
        kept = reduce_routes(problem, {path for paths, _ in rows for path in paths})
        caps.at_most(
            sum(len(users) ** 2 for users in kept.users), _MOST_ENTRIES, "entries of the QUBO"
        )
        rows = [
            (paths, most)
            for paths, most in rows
            if sum(most_circuits(problem, kept, p) for p in paths) > most
        ]
        guarded, gap = (
            {path for paths, _ in rows for path in paths},
            limit_gap(problem) if rows else 0,
        )

        legs = {
            route: frozenset(candidates.legs_of(route))
            for routes in kept.routes
            for route in routes
        }
        self._orders = [
            walls.in_order({route: legs[route] for route in routes}) for routes in kept.routes
        ]
        self._bits = [[builder.bit("routes") for _ in order[1:]] for order in self._orders]
        self._taken = {
            r: form
            for order, bits in zip(self._orders, self._bits, strict=True)
            for r, form in zip(order, walls.route_forms(bits), strict=True)
        }
        self._route_bits = builder.size

        slopes: list[dict[int, Slope]] = [{} for _ in self._orders]
        circuits: dict[int, Form] = {}
        for path, undecided in enumerate(kept.users):
            users = sorted(undecided)
            takes = [
                combined((1, self._taken[r]) for r in self._orders[d] if path in legs[r])
                for d in users
            ]
            load = kept.fixed[path], problem.sizes[users].tolist(), takes, problem.capacity
            if path in guarded:
                own, circuits[path] = add_counted_cost(
                    builder, *load, self._weight("capacity", 1 + gap)
                )
            else:
                own = add_cost(builder, *load)
            for demand, slope in zip(users, own, strict=True):
                slopes[demand][path] = slope
        for order, bits, own_slopes in zip(self._orders, self._bits, slopes, strict=True):
            if len(bits) > 1:
                least = walls.threshold([legs[route] for route in order], own_slopes) + gap
                walls.add_one_wall(builder, bits, self._weight("demands", least))
        for paths, most in rows:
            excess = combined(((1, circuits[path]) for path in paths), -most)
            slack = builder.integer("limit slack", 0, max(-span(excess)[0], 0) // 2)
            builder.add_excess(
                self._weight("transceivers", gap), combined([(1, excess), (2, slack)])
            )
        self.qubo = builder.qubo()

    def _row(self, limit: int) -> tuple[list[int], int]:
        """The paths that a limit counts, and how many circuits they may have."""
        problem, nodes = self.problem, len(self.problem.transceivers)
        if limit >= nodes:
            return [limit - nodes], problem.max_circuits
        return np.flatnonzero((problem.candidates.ends == limit).any(axis=1)).tolist(), int(
            problem.transceivers[limit]
        )

    def _weight(self, kind: str, least: float) -> float:
        """Each row gets its own. Of each kind, the largest is reported."""
        weight = weight_for(least, self._penalty)
        self.weights[kind] = max(self.weights.get(kind, 0), weight)
        self.thresholds[kind] = max(self.thresholds.get(kind, 0), least)
        return weight

    @cached_property
    def _routes_of_bits(self) -> sparse.csr_array:
        """Routes by bits, with a last column for the constant."""
        entries = [
            (c, route, self._route_bits if bit == ONE else bit)
            for route, form in self._taken.items()
            for bit, c in form.items()
        ]
        values, *places = np.array(entries, np.int64).T
        return sparse.csr_array(
            (values, places), (self.problem.candidates.routes, self._route_bits + 1)
        )

    def variables(self, bits: Bits) -> Ints:
        """A demand with several walls takes a route at each that falls from 1 to 0."""
        padded = np.pad(bits[:, : self._route_bits], ((0, 0), (0, 1)), constant_values=1)
        taken = np.maximum(padded @ self._routes_of_bits.T, 0)
        loads = taken @ self.problem.route_loads
        return np.hstack([taken, -(-loads // self.problem.capacity)])

    def decode(self, bits: Bits) -> Decoded:
        return decoded(self.problem, self.variables(bits))

    def bits_of(self, choice: Ints) -> Bits:
        """A route that was dropped becomes the first that is kept. Helpers are set downhill."""
        bits = np.zeros(self.qubo.size, np.uint8)
        for route, order, own in zip(choice.tolist(), self._orders, self._bits, strict=True):
            bits[own[: order.index(route if route in order else min(order))]] = 1
        doubled, linear = 2 * self.qubo.symmetric(), self.qubo.triangular.diagonal()
        while True:
            gain = ((doubled @ bits + linear * (1 - 2.0 * bits)) * (1 - 2.0 * bits))[
                self._route_bits :
            ]
            if gain.min(initial=0) > -1e-9:
                return bits
            bits[self._route_bits + gain.argmin()] ^= 1
