"""The plan that tiles improve, call by call."""

from collections.abc import Iterator

import numpy as np

from annealing.core.methods.decomposition import RoundResult, RoundSampler, direct_choice
from annealing.core.methods.tiles.combining import Offer, combine
from annealing.core.methods.tiles.loads import Tables, WorkingPlan
from annealing.core.methods.tiles.proposals import propose
from annealing.core.methods.tiles.quadratic import side_by_side, tile_matrices
from experimentdb.core.amounts import Amount
from experimentdb.core.arrays import Ints
from networks.core.model.problem import Problem
from qubo.core.qubo import QuboMatrix

TILE_BITS = 16
"""Of the sizes tried, this gives the best plans. docs/benchmarks.md has the others."""
MOST_TILE_BITS = 60
"""combining.py holds the moves of a read in one integer."""
LOGICAL_BITS = 84 * TILE_BITS
"""What a sampler without a chip gets per call: as many bits as the tiles of Pegasus P16 have."""

_FIRST_HEAT = 0.08
_LAST_HEAT = 0.02
"""The heat is the size of the random bias on each move, in circuits."""
_RELUCTANCE = 0.2
"""Added to each move in the QUBO alone. Reads with fewer moves split into more groups."""
_TOLL_STEP = 0.15


class TiledSearch:
    """Holds the present choice of routes, and the best one so far."""

    def __init__(
        self, problem: Problem, seed: int, current: Ints | None, tiles: int, tile_bits: int
    ) -> None:
        """`current` are the routes in force, with -1 for a demand that has none."""
        self.problem = problem
        self._shape = (tiles, tile_bits)
        can_move = problem.candidates.routes > len(problem.sizes)
        self.bits = tiles * tile_bits if can_move else 0
        self._random = np.random.default_rng(seed)
        self._tables = _tables_of(problem)
        choice = direct_choice(problem, current)
        load = problem.route_loads[choice].sum(axis=0)
        self._plan = WorkingPlan(choice, load, circuit_prices=np.ones(len(load)))
        self._tolls = np.zeros(len(problem.transceivers) + len(problem.bundles.lead))
        self.best: Ints | None = None
        """The cheapest choice of routes within the limits so far."""
        self.lowest_cost: Amount | None = None
        self._keep_if_best(choice.copy())
        self.start_cost = self.lowest_cost

    def rounds(self, sample: RoundSampler, number: int) -> Iterator[RoundResult]:
        """Make this many calls, and yield the outcome of each, with the best cost so far."""
        for call in range(number if self.bits else 0):
            offer = self._offer(_FIRST_HEAT * (_LAST_HEAT / _FIRST_HEAT) ** (call / number))
            reads = sample(_qubo_of(offer), call)
            by_tile = np.ascontiguousarray(reads.reshape(len(reads), *self._shape).swapaxes(0, 1))
            before = self._plan.choice.copy()
            if (cheapest := combine(self._tables, self._plan, offer, by_tile)) is not None:
                self._keep_if_best(cheapest)
            moved = int((self._plan.choice != before).sum())
            yield RoundResult(offer.routes.ravel(), reads, moved, self.lowest_cost)

    def _offer(self, heat: float) -> Offer:
        self._adjust_tolls()
        routes = propose(self._tables, self._plan, *self._shape, self._random)
        bias = heat * self._random.logistic(size=self._shape)
        return Offer(routes, bias, tile_matrices(self._tables, self._plan, routes))

    def _adjust_tolls(self) -> None:
        """The toll of a node or a path rises while it is over its limit, and falls while it has room."""
        problem = self.problem
        over = problem.over_limits(
            problem.mixes_for(-(-self._plan.load // problem.capacity), rank=0)
        )
        self._tolls = np.maximum(self._tolls + _TOLL_STEP * np.clip(over, -1, 1), 0)
        node_tolls, bundle_tolls = np.split(self._tolls, [len(problem.transceivers)])
        path_tolls = bundle_tolls[problem.bundles.of_path]
        self._plan.circuit_prices[:] = (
            1 + path_tolls + node_tolls[problem.candidates.ends].sum(axis=1)
        )

    def _keep_if_best(self, choice: Ints) -> None:
        """The compiled steps work on demands that may be rounded up, so this counts again exactly."""
        if self.problem.better_of(self.best, choice) is choice:
            self.best = choice
            self.lowest_cost = self.problem.cost(self.problem.circuits(choice))


def _qubo_of(offer: Offer) -> QuboMatrix:
    matrices = offer.matrices.copy()
    diagonal = np.arange(matrices.shape[1])
    matrices[:, diagonal, diagonal] += offer.bias + _RELUCTANCE
    return side_by_side(matrices)


def _tables_of(problem: Problem) -> Tables:
    candidates = problem.candidates
    legs_per_path = np.bincount(candidates.legs, minlength=len(candidates.circuit_paths))
    return Tables(
        tariff=problem.tariff,
        first_route=candidates.first_route,
        first_leg=candidates.first_leg,
        legs=candidates.legs,
        route_demand=candidates.route_demand,
        ends=candidates.ends,
        sizes=problem.sizes,
        capacity=problem.capacity,
        transceivers=problem.transceivers,
        max_circuits=problem.max_circuits,
        first_user=np.append(0, legs_per_path.cumsum()),
        users=candidates.leg_route[np.argsort(candidates.legs, kind="stable")],
    )
