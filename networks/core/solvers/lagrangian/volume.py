"""Raising the bound, by the volume algorithm of Barahona and Anbil (2000).

It keeps the best prices so far, and a running mean of how far the demands' answers and the paths'
answers disagree. Each step tries prices that are moved from the best ones along that mean.
"""

from collections.abc import Iterator
from operator import mul
from time import perf_counter
from typing import NamedTuple

import numpy as np

from experimentdb.core.arrays import Floats, Ints
from experimentdb.core.compiled import compiled
from networks.core.model.problem import Problem
from networks.core.scenario import ceil_div
from networks.core.solvers.bounds import transit_bound
from networks.core.solvers.incumbent import Incumbent
from networks.core.solvers.lagrangian import knapsacks
from networks.core.solvers.lagrangian.knapsacks import HIGHEST_PRICE, Charges
from networks.core.solvers.lagrangian.routes import Routes
from networks.core.solvers.lagrangian.side_rows import (
    broken_cut_sets,
    cut_sets_at_nodes,
    transceiver_limits,
)
from networks.core.solvers.lagrangian.supply import CoarseCosts, supply_of

_LEGS_PER_SECOND = 1_700_000
_FINEST_UNIT = 2**24
_HIGHEST_MARKUP = 16
"""No price need exceed this many times the circuits that its demand, or its row, stands for."""
_SIZE_POWER = 0.7
"""The price of a use moves in proportion to its demand's size, to this power."""
_ROW_PACE = 0.03
"""How fast the price of a side row moves, beside that of a use by a whole circuit."""
_TARGET_RISE = 0.05
"""A step of stride 1 is long enough to raise the bound by this share, were it linear."""
_STEPS_BETWEEN_CUTS = 50
_LONGEST_STRIDE = 0.3
_FIRST_STRIDE = 2.0
"""The first prices may be far from the best, so the opening steps may be longer than the later ones."""
_OPENING_STEPS = 30


class _Stage(NamedTuple):
    """Easy knapsacks give a good bound soon. Harder ones follow once the stride has shrunk."""

    effort: int
    """The most branches of one knapsack."""
    last_stride: float


_STAGES = (_Stage(60, 1e-3), _Stage(600, 2e-4), _Stage(6_000, 2e-5))


def is_affordable(problem: Problem, legs: int, seconds: float) -> bool:
    """Whether these seconds allow enough steps, on routes with this many legs.

    Besides the legs, a step looks at each number of circuits that a path may need.
    """
    circuits_per_demand = (
        problem.sizes.mean() / problem.capacity / min(problem.scenario.exact_modes.units)
    )
    return bool(legs * (1 + circuits_per_demand / 10) <= _LEGS_PER_SECOND * seconds)


class Prices(NamedTuple):
    """Whole numbers, in which a coarse cost of 1 counts `Lagrangian.unit`."""

    of_uses: Ints
    of_rows: Ints


class Lagrangian:
    """The relaxation of one problem, on these routes and with this limit on parallel circuits."""

    def __init__(self, problem: Problem, routes: Routes, max_circuits: int, seed: int) -> None:
        self._problem = problem
        self._routes = routes
        self._random = np.random.default_rng(seed)
        self.costs = CoarseCosts.of(problem, max_circuits)
        self._supply = supply_of(problem, routes, self.costs, max_circuits)
        self._scratch = knapsacks.scratch_for(self._supply)
        self._stage = 0
        self._stride = _FIRST_STRIDE
        self._failures = 0
        self.steps = 0

        limits = transceiver_limits(problem)
        self.rows = limits.joined(cut_sets_at_nodes(problem, self.costs))
        self._limit_rows = len(limits.least)
        self._lasting_rows = len(self.rows.least)

        shared_cost, own_cost = self._costs_of_uses()
        self._typical = max(1 / problem.tariff.per_grain / self.costs.grains_each, 1)
        """The cost of a typical circuit."""
        self._pace = self._typical * (shared_cost / self._typical) ** _SIZE_POWER
        self.unit = int(
            np.clip(HIGHEST_PRICE // (_HIGHEST_MARKUP * (own_cost.max() + 1)), 1, _FINEST_UNIT)
        )
        transit_prices = self._transit_prices(shared_cost, own_cost) * self.unit
        first_prices = np.minimum(transit_prices, HIGHEST_PRICE).astype(np.int64)
        self.best = Prices(first_prices, np.zeros_like(self.rows.least))
        self._spare_prices = np.empty_like(first_prices)

        values, mixes = np.zeros((2, len(self._supply.paths)), np.int64)
        self._answers = knapsacks.Answers(values, mixes, np.zeros(len(shared_cost)))
        self._taken = np.zeros(len(shared_cost))
        self.value = self._value_at(self.best)
        """The bound at the best prices, in coarse costs times `unit`."""
        self._mean_excess = self._taken - self._answers.accepted
        self._mean_mixes = self._mixes_run().astype(float)

    def _costs_of_uses(self) -> tuple[Floats, Floats]:
        """What each use's demand would cost on full circuits of its path, and on circuits of its own."""
        problem = self._problem
        units = self._supply.sizes / self._supply.unit
        directions = 2 if problem.scenario.duplex else 1
        per_unit = np.divide(self.costs.of_modes, problem.scenario.exact_modes.units)
        in_reach = problem.bundles.modes_in_reach[problem.bundles.of_path[self._routes.use_path]]
        shared_cost = units * np.minimum.accumulate(per_unit)[in_reach - 1]
        own_cost = self.costs.least(np.ceil(units).astype(np.int64))
        return shared_cost / directions, own_cost / directions

    def _transit_prices(self, shared_cost: Floats, own_cost: Floats) -> Floats:
        """The prices that prove `transit_bound`."""
        problem = self._problem
        share = transit_bound(problem, self._routes.fewest_legs).traffic_share
        ends = problem.candidates.ends[self._routes.use_path]
        goes_straight = (ends == problem.demand_ends[self._routes.use_demand]).all(axis=1)
        return share * shared_cost + goes_straight * np.minimum(
            share * shared_cost, (1 - share) * own_cost
        )

    def _mixes_run(self) -> Ints:
        """The cost, the circuits and the capacity of each bundle's last answer, as three rows."""
        supply = self._supply
        mixes = self._answers.mixes
        return np.array([supply.cost[mixes], supply.circuits[mixes], supply.capacity[mixes]])

    @property
    def bound(self) -> int:
        """No plan costs fewer grains."""
        return ceil_div(self.value, self.unit) * self.costs.grains_each

    @property
    def per_price(self) -> float:
        """What a price of 1 is worth, as a share of a typical circuit."""
        return 1 / (self.unit * self._typical)

    @property
    def has_settled(self) -> bool:
        """Whether more steps would gain next to nothing."""
        return self._stage == len(_STAGES) - 1 and self._stride < _STAGES[-1].last_stride

    @property
    def memory(self) -> float:
        """The weight of the latest answers in the running means."""
        return min(0.1, 6 / max(self.steps, 1))

    def charges(self, prices: Prices) -> Charges:
        off_costs, off_circuits = (self.rows.transposed @ prices.of_rows).reshape(2, -1)
        return Charges(self.unit - off_costs, -off_circuits)

    def bundle_values(self) -> Ints:
        """At the best prices, the least that each bundle pays beyond what it earns."""
        self._value_at(self.best)
        return self._answers.values.copy()

    def improve(self, found: Incumbent, deadline: float) -> Iterator[None]:
        """Raise the bound of `found` until the deadline, and yield after each step.

        It gives up after a third of the time if it has not passed the bound that it started from.
        """
        first_bound = self.bound
        patience_ends = (2 * perf_counter() + deadline) / 3
        while not (self.has_settled or found.done.is_set()):
            found.prove(self.bound)
            if perf_counter() > (deadline if self.bound > first_bound else patience_ends):
                return
            self.step()
            yield
        found.prove(self.bound)

    def step(self) -> None:
        """Try one new set of prices."""
        self.steps += 1
        if self.steps % _STEPS_BETWEEN_CUTS == 0:
            self._renew_cut_sets()
        trial = self._trial_prices()
        value = self._value_at(trial)
        _blend(self._mean_excess, self._taken, self._answers.accepted, self.memory)
        self._mean_mixes += self.memory * (self._mixes_run() - self._mean_mixes)
        self._adjust_stride(succeeded=value > self.value)
        if value > self.value:
            self._spare_prices = self.best.of_uses
            self.best = trial
            self.value = value

    def _value_at(self, prices: Prices) -> int:
        """Solve both parts, and return the bound that these prices prove, times `unit`."""
        self._taken[:] = 0
        paid = self._routes.take_cheapest(prices.of_uses, self._taken)
        effort = _STAGES[self._stage].effort
        charges = self.charges(prices)
        knapsacks.answer(
            self._supply, prices.of_uses, charges, effort, self._scratch, self._answers
        )
        # Python's integers cannot overflow.
        from_rows = map(mul, prices.of_rows.tolist(), self.rows.least.tolist())
        return paid + sum(self._answers.values.tolist()) + sum(from_rows)

    def _trial_prices(self) -> Prices:
        best = self.best
        shortfall = self.rows.least - self.rows.matrix @ self._mean_mixes[:2].ravel()
        shortfall[(best.of_rows == 0) & (shortfall < 0)] = 0
        # The price of a limit is a cost per circuit, and that of a cut set a share of a cost.
        row_scale = np.where(np.arange(len(shortfall)) < self._limit_rows, self._typical, 1)
        row_moves = _ROW_PACE * row_scale * shortfall / np.maximum(np.abs(self.rows.least), 1)
        slope = _slope(best.of_uses, self._pace, self._mean_excess) + (shortfall * row_moves).sum()
        length = (
            self._stride
            * (_TARGET_RISE * abs(self.value) + self._typical * self.unit)
            / max(slope, 1e-9)
        )
        _move(best.of_uses, self._pace, self._mean_excess, length, self._spare_prices)
        of_rows = np.clip(
            best.of_rows + length * row_moves, 0, _HIGHEST_MARKUP * row_scale * self.unit
        )
        return Prices(self._spare_prices, of_rows.astype(np.int64))

    def _adjust_stride(self, succeeded: bool) -> None:
        """Lengthen it after a success, and shorten it once the means have seen enough failures."""
        self._failures = 0 if succeeded else self._failures + 1
        if succeeded:
            self._stride *= 1.1
        elif self._failures >= 5 + 0.15 / self.memory:
            self._failures = 0
            self._stride *= 2 / 3
        opening_stride = _FIRST_STRIDE * (1 - self.steps / _OPENING_STEPS)
        self._stride = min(self._stride, max(opening_stride, _LONGEST_STRIDE))
        if self._stride < _STAGES[self._stage].last_stride and self._stage < len(_STAGES) - 1:
            self._stage += 1
            self._stride *= 20

    def _renew_cut_sets(self) -> None:
        """Drop the cut sets that have no price, and add those that the mean answer breaks."""
        kept = self.best.of_rows > 0
        kept[: self._lasting_rows] = True
        cost, _, capacity = self._mean_mixes
        units = capacity / self._supply.unit
        added = broken_cut_sets(self._problem, self.costs, cost, units, self._random)
        self.rows = self.rows.only(kept).joined(added)
        of_rows = np.append(self.best.of_rows[kept], np.zeros_like(added.least))
        self.best = self.best._replace(of_rows=of_rows)


@compiled
def _slope(prices: Ints, pace: Floats, excess: Floats) -> float:
    """How fast the bound would rise with the length of a step. No price can fall below 0."""
    slope = 0.0
    for use in range(len(prices)):
        if prices[use] > 0 or excess[use] > 0:
            slope += pace[use] * excess[use] ** 2
    return slope


@compiled
def _move(prices: Ints, pace: Floats, excess: Floats, length: float, moved: Ints) -> None:
    for use in range(len(prices)):
        price = prices[use] + length * pace[use] * excess[use] + 0.5
        moved[use] = int(min(max(price, 0.0), HIGHEST_PRICE))


@compiled
def _blend(mean_excess: Floats, taken: Floats, accepted: Floats, weight: float) -> None:
    for use in range(len(mean_excess)):
        mean_excess[use] += weight * (taken[use] - accepted[use] - mean_excess[use])
