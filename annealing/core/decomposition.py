"""A network of any size through any sampler, a few demands at a time.

In each round some demands get one bit: stay, or take one other route. The QUBO holds what each move
and each pair of moves would change. Its samples are then judged by their full cost.
"""

from collections.abc import Callable, Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import sparse

from experimentdb.core.arrays import Bits, Floats, Ints
from networks.core.model.problem import Problem
from networks.core.model.program import Block
from qubo.core.qubo import CouplingGraph, QuboMatrix

BITS = 40
_STEER = 0.2
"""A path's last circuit counts 1 − STEER·(1 − √fill), so that nearly emptying it counts for something."""
_OVER_A_LIMIT, _TOLL_STEP = 0.3, 0.01
_HOT, _COLD = 0.12, 0.02
"""The size of the random bias on each move, which lets the plan leave a local optimum."""

Sampler = Callable[[QuboMatrix, int], Bits]
"""From a round's QUBO and its number to its reads."""


class RoundResult(NamedTuple):
    routes: Ints
    """The route that each bit offers."""
    reads: Bits
    taken: int
    """The moves that were made."""
    cost: int | None
    """Of the plan after it; None until a plan within the limits is found."""


def complete(bits: int) -> CouplingGraph:
    """Every round's QUBO fits this structure, so one embedding serves them all."""
    return CouplingGraph(
        bits, np.array(list(combinations(range(bits), 2)), np.int64).reshape(-1, 2)
    )


class Decomposer:
    def __init__(self, problem: Problem, seed: int, current: Ints | None = None) -> None:
        """`current` are the routes in force, with -1 for a demand that has none."""
        self.problem, self._random = problem, np.random.default_rng(seed)
        c = problem.candidates
        self._movable = np.diff(c.first_route) > 1
        self.bits = min(BITS, int(self._movable.sum()))
        self._leg_size = problem.sizes[c.route_demand[c.leg_route]]
        fewest_circuits = np.lexsort((np.diff(c.first_leg), c.route_demand))[c.first_route[:-1]]
        starts = [
            (choice, problem.route_loads[choice].sum(axis=0))
            for choice in (
                [c.first_route[:-1].copy(), fewest_circuits]
                if current is None
                else [np.where(current < 0, fewest_circuits, current)]
            )
        ]
        self._choice, self._load = min(
            starts, key=lambda start: (self._excess(start[1]), self._circuits(start[1]).sum())
        )
        self.best: Ints | None = None
        self.lowest_cost: int | None = None
        self._node_tolls = np.zeros(len(problem.transceivers))
        self.start_cost = self._note()

    def rounds(self, sample: Sampler, number: int) -> Iterator[RoundResult]:
        for k in range(number if self.bits else 0):
            heat = _HOT * (_COLD / _HOT) ** (k / number)
            self._adjust_tolls()
            routes = self._propose(heat)
            paths, moves = self._load_changes(routes)
            bias = heat * self._random.logistic(size=len(routes))
            reads = sample(self._qubo(paths, moves, bias), k)
            taken = routes[self._judge(reads, paths, moves, bias)]
            self._load[paths] += np.isin(routes, taken) @ moves
            self._choice[self.problem.candidates.route_demand[taken]] = taken
            yield RoundResult(routes, reads, len(taken), self._note())

    def _circuits(self, load: Ints) -> Ints:
        return -(-load // self.problem.capacity)

    def _smoothed(self, load: Ints | Floats) -> Floats:
        share = np.maximum(load, 0) / self.problem.capacity
        circuits = np.ceil(share)
        return circuits - _STEER * (1 - np.sqrt(share - circuits + 1))

    def _excess(self, load: Ints) -> int:
        problem, circuits = self.problem, self._circuits(load)
        over = np.concatenate(
            [
                problem.transceivers_used(circuits) - problem.transceivers,
                circuits - problem.max_circuits,
            ]
        )
        return int(np.maximum(over, 0).sum())

    def _note(self) -> int | None:
        """Keep the plan if it is the best so far, and give its exact cost; None if it breaks a limit."""
        problem = self.problem
        exact = problem.sizes_are_exact
        circuits = self._circuits(self._load) if exact else problem.circuits(self._choice)
        if not problem.fits(circuits):
            return None
        cost = int(circuits.sum())
        if self.lowest_cost is None or cost < self.lowest_cost:
            self.best, self.lowest_cost = self._choice.copy(), cost
        return cost

    def _adjust_tolls(self) -> None:
        """A node's toll rises while it is over its limit, and falls while it has room."""
        problem = self.problem
        over = problem.transceivers_used(self._circuits(self._load)) - problem.transceivers
        self._node_tolls = np.maximum(self._node_tolls + _TOLL_STEP * np.clip(over, -1, 1), 0)
        self._tolls = 1 + self._node_tolls[problem.candidates.ends].sum(axis=1)

    def _propose(self, heat: float) -> Ints:
        """Each demand's cheapest other route, with some chance in it; then demands whose moves meet."""
        c, load, random = self.problem.candidates, self._load, self._random
        demand = c.route_demand[c.leg_route]
        taken = self._choice[demand] == c.leg_route
        keys = demand * len(load) + c.legs
        others = load[c.legs] - np.isin(keys, keys[taken]) * self._leg_size
        added = (self._smoothed(others + self._leg_size) - self._smoothed(others)) * self._tolls[
            c.legs
        ]
        # Half of an opened circuit is forgiven, since another move may make the room.
        price = np.add.reduceat(np.where(added > 0.5, added / 2, added), c.first_leg[:-1])
        rise = price - price[self._choice][c.route_demand] - 3 * heat * random.gumbel(size=c.routes)
        rise[self._choice] = np.inf
        other = np.lexsort((rise, c.route_demand))[c.first_route[:-1]]
        touched = taken | (other[demand] == c.leg_route)
        near = np.zeros(len(load))
        near[random.choice(c.legs[taken], 2)] = 1
        meets = np.bincount(demand[touched], near[c.legs[touched]], len(other)) > 0
        near[c.legs[touched & meets[demand]]] = 1
        meets_those = np.bincount(demand[touched], near[c.legs[touched]], len(other)) > 0
        return other[
            np.argsort(rise[other] - 0.5 * meets - 0.5 * meets_those, kind="stable")[: self.bits]
        ]

    def _load_changes(self, routes: Ints) -> tuple[Ints, Ints]:
        """The paths that the moves touch, and what each move does to their loads."""
        c = self.problem.candidates
        moves = np.zeros((len(routes), len(self._load)), np.int64)
        for row, route, demand in zip(moves, routes, c.route_demand[routes], strict=True):
            row[c.legs_of(route)] += self.problem.sizes[demand]
            row[c.legs_of(self._choice[demand])] -= self.problem.sizes[demand]
        paths = np.flatnonzero(moves.any(axis=0))
        return paths, moves[:, paths]

    def _qubo(self, paths: Ints, moves: Ints, bias: Floats) -> QuboMatrix:
        load, tolls = self._load[paths], self._tolls[paths]
        now = self._smoothed(load) @ tolls
        alone = self._smoothed(load + moves) @ tolls - now
        upper = self._smoothed(load + moves + moves[:, None]) @ tolls - now - alone - alone[:, None]
        np.fill_diagonal(upper, alone + bias)
        # Zero couplings stay stored, so that the structure is the complete one.
        places = np.triu_indices(len(upper))
        return QuboMatrix(
            sparse.csr_array((upper[places], places)), 0.0, (Block("moves", len(upper)),)
        )

    def _judge(self, reads: Bits, paths: Ints, moves: Ints, bias: Floats) -> Ints:
        """The moves of the best read, or none. A plan within the limits never leaves them."""
        problem = self.problem
        options = np.vstack([np.zeros((1, len(moves)), np.int64), reads])
        loads = self._load[paths] + options @ moves
        circuits = self._circuits(loads)
        nodes, ends = np.unique(problem.candidates.ends[paths], return_inverse=True)
        touches = (ends.reshape(-1, 2, 1) == np.arange(len(nodes))).sum(axis=1)
        used = (
            problem.transceivers_used(self._circuits(self._load))[nodes]
            + (circuits - circuits[0]) @ touches
        )
        excess = np.maximum(used - problem.transceivers[nodes], 0).sum(axis=1) + np.maximum(
            circuits - problem.max_circuits, 0
        ).sum(axis=1)
        score = self._smoothed(loads) @ self._tolls[paths] + options @ bias + _OVER_A_LIMIT * excess
        if self.best is not None:
            score[excess > 0] = np.inf
        return np.flatnonzero(options[score.argmin()])


def random_bits(reads: int, seed: int) -> Sampler:
    """The control: the same loop, without an annealer."""
    random = np.random.default_rng(seed)
    return lambda qubo, _: random.integers(0, 2, (reads, qubo.size), np.uint8)
