"""Cuts: inequalities that every plan meets and the linear relaxation does not, for a better bound.

They are derived from demands that are rounded down, so no exactly full circuit is cut off.
Throughout, `taken` is the relaxation's share of each route (the paper's g) and `circuits` its
fractional number of circuits on each path (ω).

The cuts speak of circuits of one rate. With several modes, they are sought for each rate in turn, and
a circuit of another mode counts as so many of that rate as would carry as much.
"""

from collections import defaultdict
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from experimentdb.core.arrays import Floats, Ints, Mask
from networks.core.model.problem import Problem
from networks.core.scenario import ceil_div
from networks.core.solvers.node_sets import tight_node_sets

_VIOLATION = 0.02
"""A cut is added only if the relaxation breaks it by more than this many circuits."""
_MOST_SINGLES = 180
"""The single paths that one round tries as sets of their own."""
_MOST_ENTRIES = 2_000_000
"""The largest dense matrix of routes by sets of paths."""
_FEW_CUTS = 80
"""Cuts on sets of paths take longest to find, so they are sought only below this many others."""
_ROUNDING_OFFSETS = (0.05, 0.3, 0.5, 0.7)
"""Each is added to a fractional number of crossings before that is rounded down."""


class Rows(NamedTuple):
    """matrix · (g, ω) ≥ least."""

    matrix: sparse.csr_array
    least: Floats


class Separator:
    """Finds the cuts that a solution of the relaxation breaks."""

    def __init__(self, problem: Problem, seed: int) -> None:
        random = np.random.default_rng(seed)
        routes = sparse.eye_array(problem.candidates.routes)
        bundles = problem.bundles
        self._by_rate = [
            (
                _AtOneRate(problem, units, random),
                sparse.block_diag(
                    [routes, bundles.kinds_of_paths * -(-bundles.kind_units // units)], format="csr"
                ),
            )
            for units in sorted(set(problem.scenario.exact_modes.units))
        ]

    def violated(self, solution: Floats) -> Rows:
        found = []
        for separator, in_that_rate in self._by_rate:
            matrix, least = separator.violated(in_that_rate @ solution)
            found.append(Rows(matrix @ in_that_rate, least))
        return _stacked(found)


def _stacked(found: list[Rows]) -> Rows:
    matrix = sparse.vstack([rows.matrix for rows in found], format="csr")
    return Rows(matrix, np.concatenate([rows.least for rows in found]))


class _AtOneRate:
    """The cuts for circuits of so many units, with one number of them for each circuit path.

    A "use" is one demand together with one circuit path that some route of it takes.
    """

    def __init__(self, problem: Problem, units: int, random: np.random.Generator) -> None:
        self._problem = problem
        self._units = units
        self._random = random
        self._steps = problem.for_bounds._replace(capacity=problem.for_bounds.capacity * units)
        self._route_paths = problem.route_loads.sign()

        candidates = problem.candidates
        self._use_path, use_demand, leg_use = problem.uses
        self._use_size = self._steps.sizes[use_demand]
        exact_sizes, rate = problem.exact_traffic
        self._circuits_alone = np.array([ceil_div(size, rate * units) for size in exact_sizes])[
            use_demand
        ]
        self._use_routes = sparse.csr_array(
            (np.ones(len(leg_use)), (leg_use, candidates.leg_route)),
            (len(use_demand), candidates.routes),
        )

    def violated(self, solution: Floats) -> Rows:
        """The cuts of all three families that this solution, (g, ω), breaks."""
        taken, circuits = np.split(solution, [self._problem.candidates.routes])
        found = [self._opening_cuts(taken, circuits), self._residual_cuts(taken, circuits)]
        if sum(len(rows.least) for rows in found) < _FEW_CUTS:
            found.append(self._cut_sets(taken, circuits))
        return _stacked(found)

    def _on_paths(self, use_weights: sparse.csr_array, paths: Ints, least: Floats | Ints) -> Rows:
        """For each path, the row ω[path] − use_weights · (whether each use is made) ≥ least."""
        own_circuits = sparse.csr_array(
            (np.ones(len(paths)), (np.arange(len(paths)), paths)),
            (len(paths), len(self._problem.candidates.ends)),
        )
        matrix = sparse.hstack([-use_weights @ self._use_routes, own_circuits], format="csr")
        return Rows(matrix, np.asarray(least, float))

    def _opening_cuts(self, taken: Floats, circuits: Floats) -> Rows:
        """A demand on a path needs its own circuits there, rounded up."""
        needs = self._circuits_alone
        use_share = self._use_routes @ taken
        broken = np.flatnonzero(needs * use_share > circuits[self._use_path] + _VIOLATION)
        use_weights = sparse.csr_array(
            (needs[broken], (np.arange(len(broken)), broken)), (len(broken), len(needs))
        )
        return self._on_paths(use_weights, self._use_path[broken], np.zeros(len(broken)))

    def _residual_cuts(self, taken: Floats, circuits: Floats) -> Rows:
        """The residual capacity inequalities of Magnanti, Mirchandani and Vachani (1993).

        Demands of total size k + r, with r in (0, 1], need k + 1 circuits on a path, less
        size / r for each of them that stays away.
        """
        capacity = self._steps.capacity
        paths = len(circuits)
        use_share = self._use_routes @ taken
        member = use_share > (circuits % 1)[self._use_path]

        total = np.zeros(paths, np.int64)
        np.add.at(total, self._use_path[member], self._use_size[member])
        needed = -(-total // capacity)
        residue = total - (needed - 1) * capacity

        weight = np.where(member, self._use_size / residue[self._use_path], 0)
        # A demand that stays away never frees more circuits than it needs alone.
        weight = np.minimum(weight, np.maximum(-(-self._use_size // capacity), 1) * 1.0)
        least = needed - np.bincount(self._use_path, weight, paths)

        required = least + np.bincount(self._use_path, weight * use_share, paths)
        broken = np.flatnonzero(required > circuits + _VIOLATION)
        use_weights = sparse.csr_array(
            (weight, (self._use_path, np.arange(len(weight)))), (paths, len(weight))
        )
        return self._on_paths(use_weights[broken], broken, least[broken])

    def _cut_sets(self, taken: Floats, circuits: Floats) -> Rows:
        """The circuits on a set of paths carry all that crosses it, in whole circuits.

        Each demand is assumed to cross a number of times, and mixed-integer rounding accounts for
        the routes that do otherwise. Each set keeps the assumption that gives its deepest cut.
        """
        sets = self._path_sets(taken, circuits)
        crossings = self._route_paths @ sets.T.astype(np.int64)
        deepest = np.full(len(sets), _VIOLATION)
        best_weights = np.zeros(crossings.shape)
        best_least = np.zeros(len(sets))
        for assumed in self._assumed_crossings(crossings, taken):
            weights, least = self._mixed_integer_rounding(crossings, assumed)
            violation = least + taken @ weights - sets @ circuits
            deeper = violation > deepest
            deepest[deeper] = violation[deeper]
            best_weights[:, deeper] = weights[:, deeper]
            best_least[deeper] = least[deeper]
        broken = np.flatnonzero(deepest > _VIOLATION)
        matrix = sparse.csr_array(np.hstack([-best_weights.T[broken], sets[broken]]))
        return Rows(matrix, best_least[broken])

    def _assumed_crossings(self, crossings: Ints, taken: Floats) -> list[Ints]:
        """Guesses at how often each demand crosses each set: the fewest, then near its mean."""
        first_routes = self._problem.candidates.first_route[:-1]
        fewest = np.minimum.reduceat(crossings, first_routes)
        mean = np.add.reduceat(crossings * taken[:, None], first_routes)
        return [fewest, *((mean + offset).astype(np.int64) for offset in _ROUNDING_OFFSETS)]

    def _mixed_integer_rounding(self, crossings: Ints, assumed: Ints) -> tuple[Floats, Ints]:
        """For each set, the cut (its circuits) ≥ least + weights · g. Returns weights and least."""
        route_demand = self._problem.candidates.route_demand
        sizes, capacity = self._steps
        total = sizes @ assumed
        spare = -total % capacity
        extra_traffic = sizes[route_demand, None] * (crossings - assumed[route_demand])
        whole, rest = np.divmod(extra_traffic, capacity)
        weights = whole + np.maximum(rest - spare, 0) / (capacity - spare)
        return weights, (total + spare) // capacity

    def _path_sets(self, taken: Floats, circuits: Floats) -> Mask:
        """A random sample of the sets of paths that are worth trying, one set per row.

        They are the paths that leave a set of nodes, the paths that use one fibre, single paths
        with a fractional number of circuits, and pairs of such paths.
        """
        candidates = self._problem.candidates
        most = max(_MOST_ENTRIES // candidates.routes, 8)
        fractional = circuits % 1 > 0.01
        sampled = self._random.permutation(np.flatnonzero(fractional))[: min(_MOST_SINGLES, most)]
        singles = sampled[:, None] == np.arange(len(circuits))
        pairs = self._with_partners(singles, taken, fractional)
        inside = tight_node_sets(self._problem, circuits, self._units, self._random)
        leaving = inside[:, candidates.ends[:, 0]] & ~inside[:, candidates.ends[:, 1]]
        sets = np.vstack([leaving, self._on_fibres, singles, pairs])
        return sets[self._random.permutation(len(sets))[:most]]

    def _with_partners(self, singles: Mask, taken: Floats, fractional: Mask) -> Mask:
        """Add to each single path another fractional path over which its demands are split."""
        candidates = self._problem.candidates
        demand_share = np.add.reduceat(
            taken[:, None] * (self._route_paths @ singles.T), candidates.first_route[:-1]
        )
        shared = self._route_paths.T @ (taken[:, None] * demand_share[candidates.route_demand])
        affinity = shared.T * ~singles * fractional
        partner = (affinity * self._random.random(singles.shape)).argmax(axis=1)
        return singles | (partner[:, None] == np.arange(len(fractional)))

    @cached_property
    def _on_fibres(self) -> Mask:
        """For each direction of each link, the paths that use it."""
        paths = self._problem.candidates.circuit_paths
        on_fibre: dict[tuple[int, int], Mask] = defaultdict(lambda: np.zeros(len(paths), bool))
        for number, path in enumerate(paths):
            for fibre in pairwise(path):
                on_fibre[fibre][number] = True
        return np.array(list(on_fibre.values()))
