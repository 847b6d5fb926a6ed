"""Inequalities that every plan meets and the relaxation does not, for a better bound.

They are derived from demands that are rounded down, so no exactly full circuit is cut off.
"""

from collections import defaultdict
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from experimentdb.core.arrays import Floats, Ints, Mask
from networks.core.model.problem import Problem
from networks.core.scenario import ceil_div

_ENUMERATED_NODES = 13
_VIOLATION = 0.02
_MOST_SETS, _MOST_ENTRIES = 60, 2_000_000
_FEW_CUTS = 80
"""Cut sets take longest to find, and wait until the others are this few."""


class Rows(NamedTuple):
    """matrix · (g, ω) ≥ least."""

    matrix: sparse.csr_array
    least: Floats


class Separator:
    def __init__(self, problem: Problem, seed: int) -> None:
        self._problem, self._random = problem, np.random.default_rng(seed)
        c, index = problem.candidates, problem.scenario.index
        self._uses = problem.route_loads.sign()
        self._pairs = np.array(
            [(index[d.source], index[d.target]) for d in problem.scenario.demands]
        )
        # One entry for each demand on each path that it can take.
        keys, entry = np.unique(
            c.legs * len(problem.sizes) + c.route_demand[c.leg_route], return_inverse=True
        )
        self._path, demand = np.divmod(keys, len(problem.sizes))
        self._steps = problem.for_bounds
        self._size = self._steps.sizes[demand]
        exact_sizes, rate = problem.exact_traffic
        self._circuits_alone = np.array([ceil_div(size, rate) for size in exact_sizes])[demand]
        self._takes = sparse.csr_array(
            (np.ones(len(entry)), (entry, c.leg_route)), (len(keys), c.routes)
        )

    def violated(self, x: Floats) -> Rows:
        g, circuits = np.split(x, [self._problem.candidates.routes])
        found = [self._opening(g, circuits), self._rounding(g, circuits)]
        if sum(len(rows.least) for rows in found) < _FEW_CUTS:
            found.append(self._cut_sets(g, circuits))
        return Rows(
            sparse.vstack([rows.matrix for rows in found], format="csr"),
            np.concatenate([rows.least for rows in found]),
        )

    def _on_paths(self, entries: sparse.csr_array, paths: Ints, least: NDArray[Any]) -> Rows:
        """ω[path] − entries · (whether each demand takes it) ≥ least."""
        own = sparse.csr_array(
            (np.ones(len(paths)), (np.arange(len(paths)), paths)),
            (len(paths), len(self._problem.candidates.ends)),
        )
        return Rows(sparse.hstack([-entries @ self._takes, own], format="csr"), least)

    def _opening(self, g: Floats, circuits: Floats) -> Rows:
        """A demand on a path needs its own circuits there, rounded up."""
        needs = self._circuits_alone
        chosen = np.flatnonzero(needs * (self._takes @ g) > circuits[self._path] + _VIOLATION)
        entries = sparse.csr_array(
            (needs[chosen], (np.arange(len(chosen)), chosen)), (len(chosen), len(needs))
        )
        return self._on_paths(entries, self._path[chosen], np.zeros(len(chosen)))

    def _rounding(self, g: Floats, circuits: Floats) -> Rows:
        """Residual capacity: demands of total size k + r, with r in (0, 1], need k + 1 circuits,
        less size / r for each that stays away (Magnanti, Mirchandani and Vachani, 1993).
        """
        capacity, takes, paths = self._steps.capacity, self._takes @ g, len(circuits)
        member = takes > (circuits % 1)[self._path]
        total = np.zeros(paths, np.int64)
        np.add.at(total, self._path[member], self._size[member])
        needed = -(-total // capacity)
        rest = total - (needed - 1) * capacity
        weight = np.where(member, self._size / rest[self._path], 0)
        weight = np.minimum(weight, np.maximum(-(-self._size // capacity), 1) * 1.0)
        least = needed - np.bincount(self._path, weight, paths)
        chosen = np.flatnonzero(
            least + np.bincount(self._path, weight * takes, paths) > circuits + _VIOLATION
        )
        entries = sparse.csr_array(
            (weight, (self._path, np.arange(len(weight)))), (paths, len(weight))
        )
        return self._on_paths(entries[chosen], chosen, least[chosen])

    def _cut_sets(self, g: Floats, circuits: Floats) -> Rows:
        """The circuits on a set of paths carry all that crosses it, in whole circuits.

        Each demand is assumed to cross a number of times, and mixed-integer rounding accounts for
        the routes that do otherwise. The sets are those that leave a set of nodes, use one fibre,
        or are one path or two.
        """
        c = self._problem.candidates
        sizes, capacity = self._steps
        sets = self._path_sets(g, circuits)
        crossings, starts = self._uses @ sets.T.astype(np.int64), c.first_route[:-1]
        expected, size = (
            np.add.reduceat(crossings * g[:, None], starts),
            sizes[c.route_demand, None],
        )
        best, weights, least = (
            np.full(len(sets), _VIOLATION),
            np.zeros(crossings.shape),
            np.zeros(len(sets)),
        )
        for assumed in (
            np.minimum.reduceat(crossings, starts),
            *((expected + lean).astype(np.int64) for lean in (0.05, 0.3, 0.5, 0.7)),
        ):
            total = sizes @ assumed
            spare = -total % capacity
            whole, rest = np.divmod(size * (crossings - assumed[c.route_demand]), capacity)
            weight = whole + np.maximum(rest - spare, 0) / (capacity - spare)
            violation = (total + spare) // capacity + g @ weight - sets @ circuits
            better = violation > best
            best[better], weights[:, better], least[better] = (
                violation[better],
                weight[:, better],
                ((total + spare) // capacity)[better],
            )
        chosen = np.flatnonzero(best > _VIOLATION)
        return Rows(sparse.csr_array(np.hstack([-weights.T[chosen], sets[chosen]])), least[chosen])

    def _path_sets(self, g: Floats, circuits: Floats) -> Mask:
        c, random = self._problem.candidates, self._random
        most, partial = max(_MOST_ENTRIES // c.routes, 8), circuits % 1 > 0.01
        single = random.permutation(np.flatnonzero(partial))[: min(3 * _MOST_SETS, most)]
        ones = single[:, None] == np.arange(len(circuits))
        # Each is paired with a path over which its demands are split as well.
        share = np.add.reduceat(g[:, None] * (self._uses @ ones.T), c.first_route[:-1])
        together = (self._uses.T @ (g[:, None] * share[c.route_demand])).T * ~ones * partial
        twos = ones | (
            (together * random.random(ones.shape)).argmax(axis=1)[:, None]
            == np.arange(len(circuits))
        )
        inside = self._node_sets(circuits)
        sets = np.vstack(
            [inside[:, c.ends[:, 0]] & ~inside[:, c.ends[:, 1]], self._on_fibres, ones, twos]
        )
        return sets[random.permutation(len(sets))[:most]]

    @cached_property
    def _on_fibres(self) -> Mask:
        paths = self._problem.candidates.circuit_paths
        on: dict[tuple[int, int], Mask] = defaultdict(lambda: np.zeros(len(paths), bool))
        for number, path in enumerate(paths):
            for fibre in pairwise(path):
                on[fibre][number] = True
        return np.array(list(on.values()))

    def _node_sets(self, circuits: Floats) -> Mask:
        """The most promising: of all sets in a small network, else of those that a descent passes."""
        problem, nodes = self._problem, len(self._problem.transceivers)
        built, traffic = np.zeros((2, nodes, nodes))
        np.add.at(built, tuple(problem.candidates.ends.T), circuits)
        traffic[tuple(self._pairs.T)] = self._steps.sizes / self._steps.capacity

        def surplus(sets: Mask) -> Floats:
            crossing = [((sets @ matrix) * ~sets).sum(axis=-1) for matrix in (built, traffic)]
            return np.where(crossing[1] > 0, crossing[0] - np.ceil(crossing[1] - 1e-9), 9)

        if nodes <= _ENUMERATED_NODES:
            sets = np.arange(1, 2**nodes - 1)[:, None] >> np.arange(nodes) & 1 > 0
        else:
            single = np.eye(nodes, dtype=bool)
            walkers = single[self._random.permutation(nodes)[:30]]
            seen, walkers = [single, ~single], np.vstack([walkers, ~walkers])
            for _ in range(min(nodes, 20) if nodes <= 100 else 0):
                steps = walkers[:, None] ^ single
                best = (surplus(steps) + 0.5 * self._random.random(steps.shape[:2])).argmin(axis=1)
                seen.append(walkers := steps[np.arange(len(steps)), best])
            sets = np.unique(np.vstack(seen), axis=0)
        return sets[np.argsort(surplus(sets), kind="stable")[: max(_MOST_SETS, 2 * nodes)]]
