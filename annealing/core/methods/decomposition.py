"""A network of any size through any sampler, a few demands at a time.

In each round some demands get one bit: stay, or move to one other route. The round's QUBO holds what
each move, and each pair of moves, would change in the cost. Three or more moves on one path interact
in ways that a quadratic cannot hold, so the samples are then judged by their full cost.

A *leg* is one circuit path of one candidate route. Loads are integers, in the problem's units.
"""

from collections.abc import Callable, Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import sparse

from experimentdb.core.amounts import Amount
from experimentdb.core.arrays import Bits, Floats, Ints, Mask
from networks.core.candidates.routes import Candidates
from networks.core.model.problem import Problem
from networks.core.model.program import Block
from networks.core.model.tariff import smoothed_prices, steps_for
from networks.core.solvers.bounds import counting_bound
from qubo.core.qubo import CouplingGraph, QuboMatrix

MOST_MOVES = 40
"""The most moves that one round offers. Each is one bit of its QUBO."""
_EMPTY_DISCOUNT = 0.2
"""A path's last circuit counts as 1 − discount·(1 − √fill), where `fill` is the share of it in use.

So a move that nearly empties a circuit is rewarded, although it saves none yet.
"""
_OVER_A_LIMIT = 0.3
"""What each transceiver or circuit above a limit adds to a read's score."""
_TOLL_STEP = 0.01
"""How much a node's toll, the surcharge on circuits that end there, changes per round."""
_FIRST_HEAT = 0.12
_LAST_HEAT = 0.02
"""The heat is the size of the random bias on each move, which lets the plan leave a local optimum."""
_NEARNESS_BONUS = 0.5
"""In circuits. It favours moves that share paths, since only those give the QUBO couplings."""

RoundSampler = Callable[[QuboMatrix, int], Bits]
"""Takes a round's QUBO and the round's number, and returns the reads."""


class RoundResult(NamedTuple):
    routes: Ints
    """The route that each bit offers."""
    reads: Bits
    taken: int
    """The number of moves that were made."""
    cost: Amount | None
    """The cost of the plan after the round; None until a plan within the limits is found."""


class _Moves(NamedTuple):
    """What one round offers."""

    paths: Ints
    """The circuit paths whose load any of the moves changes, and the others of their bundles."""
    load_changes: Ints
    """One row per move, one column for each of those paths."""
    bias: Floats
    """A random addition to each move's cost."""


def complete(bits: int) -> CouplingGraph:
    """The structure in which all pairs of bits are coupled."""
    pairs = np.array(list(combinations(range(bits), 2)), np.int64)
    return CouplingGraph(bits, pairs.reshape(-1, 2))


def round_bits(problem: Problem) -> int:
    """The moves that each round offers. Only a demand with several routes can move."""
    has_alternative = np.diff(problem.candidates.first_route) > 1
    return min(MOST_MOVES, int(has_alternative.sum()))


def round_structure(problem: Problem) -> CouplingGraph:
    """Every round's QUBO has this structure, so one embedding serves them all."""
    return complete(round_bits(problem))


def direct_choice(problem: Problem, current: Ints | None = None) -> Ints:
    """The better of two plans that need no search: fewest circuits per route, or all hop by hop.

    Given `current`, the routes in force, it keeps them and fills in only those that are -1.
    """
    candidates = problem.candidates
    fewest_circuits = _lowest_of_each_demand(candidates, np.diff(candidates.first_leg))
    if current is not None:
        return np.where(current < 0, fewest_circuits, current)

    def excess_then_cost(choice: Ints) -> tuple[int, int]:
        circuits = problem.circuits(choice)
        return np.maximum(problem.over_limits(circuits), 0).sum(), problem.grains(circuits)

    return min(candidates.first_route[:-1].copy(), fewest_circuits, key=excess_then_cost)


def direct_cost(problem: Problem) -> Amount | None:
    """The cost of `direct_choice`, or None if it breaks a limit."""
    circuits = problem.circuits(direct_choice(problem))
    return problem.cost(circuits) if problem.fits(circuits) else None


def least_cost(problem: Problem) -> Amount:
    """The counting bound as a cost. No sampler can improve on a plan that meets it."""
    return problem.scenario.exact_modes.cost_of(counting_bound(problem))


def _lowest_of_each_demand(candidates: Candidates, route_values: Ints | Floats) -> Ints:
    """For each demand, its route with the lowest value."""
    by_demand_then_value = np.lexsort((route_values, candidates.route_demand))
    return by_demand_then_value[candidates.first_route[:-1]]


class Decomposer:
    """Holds the present choice of routes, and improves it round by round."""

    def __init__(self, problem: Problem, seed: int, current: Ints | None = None) -> None:
        """`current` are the routes in force, with -1 for a demand that has none."""
        self.problem = problem
        self._candidates = candidates = problem.candidates
        self._random = np.random.default_rng(seed)
        self._leg_demand = candidates.leg_demand
        self._leg_size = problem.sizes[self._leg_demand]
        self.bits = round_bits(problem)

        self._choice = direct_choice(problem, current)
        self._load = self._load_of(self._choice)
        self._node_tolls = np.zeros(len(problem.transceivers))
        self.best: Ints | None = None
        self.lowest_cost: Amount | None = None
        self.start_cost = self._keep_if_best()

    def rounds(self, sample: RoundSampler, count: int) -> Iterator[RoundResult]:
        """Run `count` rounds, over which the heat falls. If no demand can move, run none."""
        for number in range(count if self.bits else 0):
            heat = _FIRST_HEAT * (_LAST_HEAT / _FIRST_HEAT) ** (number / count)
            self._adjust_tolls()
            routes = self._propose(heat)
            moves = self._moves_to(routes, heat)
            reads = sample(self._qubo(moves), number)
            taken = routes[self._judge(reads, moves)]
            self._load[moves.paths] += np.isin(routes, taken) @ moves.load_changes
            self._choice[self._candidates.route_demand[taken]] = taken
            yield RoundResult(routes, reads, len(taken), self._keep_if_best())

    def first_qubo(self) -> QuboMatrix:
        """The QUBO of the first round, which rests on no sample. Call it in place of `rounds`."""
        self._adjust_tolls()
        return self._qubo(self._moves_to(self._propose(_FIRST_HEAT), _FIRST_HEAT))

    def _load_of(self, choice: Ints) -> Ints:
        return self.problem.route_loads[choice].sum(axis=0)

    def _units(self, load: Ints) -> Ints:
        return -(-load // self.problem.capacity)

    def _present_circuits(self) -> Ints:
        return self.problem.mixes_for(self._units(self._load), rank=0)

    def _smoothed(self, paths: Ints, load: Ints) -> Floats:
        """The price of each path's bundle at this load, with its last step counted as _EMPTY_DISCOUNT says."""
        units = np.maximum(load, 0) / self.problem.capacity
        return smoothed_prices(self.problem.tariff, paths, units, _EMPTY_DISCOUNT)

    def _bundle_loads(self, paths: Ints, loads: Ints) -> tuple[Ints, Ints]:
        """Return one path of each bundle among these sorted paths, and its busier direction's load."""
        opposite = self.problem.bundles.opposite[paths]
        leads = paths <= opposite
        opposite_loads = loads[..., np.searchsorted(paths, opposite[leads])]
        return paths[leads], np.maximum(loads[..., leads], opposite_loads)

    def _price(self, paths: Ints, loads: Ints) -> Floats:
        """The price of these paths together, for each row of loads."""
        leads, bundle_loads = self._bundle_loads(paths, loads)
        return self._smoothed(leads, bundle_loads) @ self._circuit_prices[leads]

    def _keep_if_best(self) -> Amount | None:
        """Keep the present plan if it is the best yet. Return its cost, or None if it breaks a limit."""
        problem = self.problem
        exact = problem.sizes_are_exact
        circuits = (
            problem.circuits_for(self._units(self._load))
            if exact
            else problem.circuits(self._choice)
        )
        if not problem.fits(circuits):
            return None
        cost = problem.cost(circuits)
        if self.lowest_cost is None or cost < self.lowest_cost:
            self.best = self._choice.copy()
            self.lowest_cost = cost
        return cost

    def _adjust_tolls(self) -> None:
        """A node's toll rises while it is over its limit, and falls while it has room.

        A circuit costs 1 plus the tolls at its two ends.
        """
        problem = self.problem
        over = problem.transceivers_used(self._present_circuits()) - problem.transceivers
        self._node_tolls = np.maximum(self._node_tolls + _TOLL_STEP * np.clip(over, -1, 1), 0)
        self._circuit_prices = 1 + self._node_tolls[self._candidates.ends].sum(axis=1)

    def _propose(self, heat: float) -> Ints:
        """The routes to offer: cheap alternatives, of demands whose moves lie near each other."""
        in_use = self._legs_of(self._choice)
        prices = self._route_prices(in_use)
        rise = prices - prices[self._choice][self._candidates.route_demand]
        rise -= 3 * heat * self._random.gumbel(size=self._candidates.routes)
        rise[self._choice] = np.inf
        alternatives = _lowest_of_each_demand(self._candidates, rise)

        offered = self._legs_of(alternatives)
        first_ring, second_ring = self._demands_near_random_paths(in_use, offered)
        rank = rise[alternatives] - _NEARNESS_BONUS * first_ring - _NEARNESS_BONUS * second_ring
        return alternatives[np.argsort(rank, kind="stable")[: self.bits]]

    def _legs_of(self, choice: Ints) -> Mask:
        """Which legs belong to these routes, one of each demand."""
        return choice[self._leg_demand] == self._candidates.leg_route

    def _route_prices(self, in_use: Mask) -> Floats:
        """What each route would add to the cost if its demand were the last to be placed."""
        leg_paths = self._candidates.legs
        demand_and_path = self._leg_demand * len(self._load) + leg_paths
        is_there_already = np.isin(demand_and_path, demand_and_path[in_use])
        load_of_others = self._load[leg_paths] - is_there_already * self._leg_size
        opposite = self.problem.bundles.opposite[leg_paths]
        load_back = np.where(opposite == leg_paths, 0, self._load[opposite])
        loads = np.maximum([load_of_others + self._leg_size, load_of_others], load_back)
        with_it, without_it = self._smoothed(leg_paths, loads)
        added = with_it - without_it
        added *= self._circuit_prices[leg_paths]
        # Half of an opened circuit is forgiven, since another move may make the room.
        forgiven = np.where(added > 0.5, added / 2, added)
        return np.add.reduceat(forgiven, self._candidates.first_leg[:-1])

    def _demands_near_random_paths(self, in_use: Mask, offered: Mask) -> tuple[Mask, Mask]:
        """Pick two paths in use at random, and return two rings of demands around them.

        A demand of the first ring has one of them on its present or its offered route. A demand of
        the second ring shares any path with one of the first.
        """
        leg_paths = self._candidates.legs
        touched = in_use | offered
        is_near = np.zeros(len(self._load))

        def demands_on_near_paths() -> Mask:
            on_near_path = is_near[leg_paths[touched]]
            return np.bincount(self._leg_demand[touched], on_near_path, len(self._choice)) > 0

        is_near[self._random.choice(leg_paths[in_use], 2)] = 1
        first_ring = demands_on_near_paths()
        is_near[leg_paths[touched & first_ring[self._leg_demand]]] = 1
        return first_ring, demands_on_near_paths()

    def _moves_to(self, routes: Ints, heat: float) -> _Moves:
        candidates = self._candidates
        changes = np.zeros((len(routes), len(self._load)), np.int64)
        for row, route, demand in zip(
            changes, routes, candidates.route_demand[routes], strict=True
        ):
            row[candidates.legs_of(route)] += self.problem.sizes[demand]
            row[candidates.legs_of(self._choice[demand])] -= self.problem.sizes[demand]
        changed = np.flatnonzero(changes.any(axis=0))
        paths = np.union1d(changed, self.problem.bundles.opposite[changed])
        return _Moves(paths, changes[:, paths], heat * self._random.logistic(size=len(routes)))

    def _qubo(self, moves: _Moves) -> QuboMatrix:
        """The diagonal holds each move's own effect, and the rest what a pair adds to those."""
        load = self._load[moves.paths]
        changes = moves.load_changes
        now = self._price(moves.paths, load)
        alone = self._price(moves.paths, load + changes) - now
        together = self._price(moves.paths, load + changes + changes[:, None]) - now
        matrix = together - alone - alone[:, None]
        np.fill_diagonal(matrix, alone + moves.bias)
        # Zero couplings stay stored, so that the structure is the complete one.
        upper = np.triu_indices(len(matrix))
        triangular = sparse.csr_array((matrix[upper], upper))
        return QuboMatrix(triangular, 0.0, (Block("moves", len(matrix)),))

    def _judge(self, reads: Bits, moves: _Moves) -> Ints:
        """Return the moves of the best read, or none if staying is better.

        Once a plan within the limits is known, reads that would break them are passed over.
        """
        no_move = np.zeros((1, len(moves.bias)), np.int64)
        options: Ints = np.vstack([no_move, reads])
        loads: Ints = self._load[moves.paths] + options @ moves.load_changes
        leads, bundle_loads = self._bundle_loads(moves.paths, loads)
        tariff = self.problem.tariff
        circuits = tariff.circuits[steps_for(tariff, leads, self._units(bundle_loads)), 0]
        excess = self._excess_of_options(circuits, leads)
        cost = self._price(moves.paths, loads)
        score = cost + options @ moves.bias + _OVER_A_LIMIT * excess
        if self.best is not None:
            score[excess > 0] = np.inf
        return np.flatnonzero(options[score.argmin()])

    def _excess_of_options(self, circuits: Ints, paths: Ints) -> Ints:
        """For each row of circuits on these paths: the transceivers and circuits above their limits.

        Row 0 is the present.
        """
        problem = self.problem
        nodes, ends = np.unique(self._candidates.ends[paths], return_inverse=True)
        path_ends_at_node = (ends.reshape(-1, 2, 1) == np.arange(len(nodes))).sum(axis=1)
        used_now = problem.transceivers_used(self._present_circuits())[nodes]
        used = used_now + (circuits - circuits[0]) @ path_ends_at_node
        at_nodes = np.maximum(used - problem.transceivers[nodes], 0).sum(axis=1)
        on_paths = np.maximum(circuits - problem.max_circuits, 0).sum(axis=1)
        return at_nodes + on_paths
