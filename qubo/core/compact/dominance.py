"""The presolve: dropping each route that is never better than another of the same demand.

A demand opens between some least and some most number of circuits on a path, depending on what the
other demands do. One route *dominates* another if the most that it opens on its own paths is no
more than the least that the other opens on its own. Dropping routes makes loads more certain, which
can make further routes dominated.
"""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from networks.core.model.problem import Problem
from networks.core.scenario import ceil_div


@dataclass(frozen=True)
class Reduction:
    routes: list[list[int]]
    """The routes that each demand keeps."""
    fixed: list[int]
    """The load that each circuit path carries, whichever of those are taken."""
    users: list[set[int]]
    """For each circuit path, the demands that take it on some of their routes but not on all."""


class _Opened(NamedTuple):
    """The circuits that one demand adds to a path, over all choices of the other demands."""

    least: int
    most: int


def reduce_routes(problem: Problem, guarded: Collection[int]) -> Reduction:
    """Drop dominated routes until none is left.

    A replacement may not open a circuit on a `guarded` path, which is one under a limit that the
    QUBO holds. So any plan can take it for no more circuits and within the limits, and the optimum
    stays.
    """
    presolve = _Presolve(problem, guarded)
    due = set(range(len(problem.sizes)))
    while due:
        affected: set[int] = set()
        for demand in sorted(due):
            affected |= presolve.drop_dominated(demand)
        due = affected
    return presolve.kept


def most_circuits(problem: Problem, kept: Reduction, path: int) -> int:
    """The circuits that a path needs if every demand that can take it does."""
    undecided = sum(int(problem.sizes[demand]) for demand in kept.users[path])
    return ceil_div(kept.fixed[path] + undecided, problem.capacity)


class _Presolve:
    def __init__(self, problem: Problem, guarded: Collection[int]) -> None:
        candidates = problem.candidates
        self._sizes = problem.sizes.tolist()
        self._capacity = problem.capacity
        self._guarded = guarded
        self._paths = [frozenset(candidates.legs_of(route)) for route in range(candidates.routes)]
        self.kept = Reduction(
            routes=[list(range(*run)) for run in pairwise(candidates.first_route.tolist())],
            fixed=[0] * len(candidates.circuit_paths),
            users=[set() for _ in candidates.circuit_paths],
        )
        for demand in range(len(self._sizes)):
            self._add_load(demand)

    def drop_dominated(self, demand: int) -> set[int]:
        """Drop the demand's dominated routes. If there were any, give the demands to look at again."""
        optional_paths = self._remove_load(demand)
        opened = {path: self._opened(demand, path) for path in optional_paths}
        before = self.kept.routes[demand]
        routes = list(before)
        for route in reversed(before):
            if self._is_dominated(route, routes, opened):
                routes.remove(route)
        neighbours: set[int] = set()
        if len(routes) < len(before):
            neighbours.update(*(self.kept.users[path] for path in optional_paths))
        self.kept.routes[demand] = routes
        self._add_load(demand)
        return neighbours

    def _is_dominated(self, route: int, routes: list[int], opened: dict[int, _Opened]) -> bool:
        own = self._paths[route]
        for other in routes:
            if other == route:
                continue
            added = self._paths[other] - own
            left = own - self._paths[other]
            if sum(opened[path].most for path in added) > sum(opened[path].least for path in left):
                continue
            if not any(opened[path].most for path in added if path in self._guarded):
                return True
        return False

    def _opened(self, demand: int, path: int) -> _Opened:
        """The demand's whole circuits, and one more if its rest does not fit the path's last one."""
        whole, rest = divmod(self._sizes[demand], self._capacity)
        spare = self._possible_spare(path)
        may_fit = bool(spare >> rest)
        may_overflow = bool(spare & ((1 << rest) - 1))
        return _Opened(least=whole + (not may_fit), most=whole + may_overflow)

    def _possible_spare(self, path: int) -> int:
        """A set of integers as bits: bit k is 1 if the path's last circuit can have k units to spare."""
        capacity = self._capacity
        everything = (1 << capacity) - 1
        spare = 1 << (-self.kept.fixed[path] % capacity)
        for user in self.kept.users[path]:
            # If this user takes the path, every possibility shifts by its size, modulo the capacity.
            shift = -self._sizes[user] % capacity
            spare = (spare | spare << shift | spare >> (capacity - shift)) & everything
            if spare == everything:
                break
        return spare

    def _certain_and_optional_paths(self, demand: int) -> tuple[frozenset[int], frozenset[int]]:
        of_each_route = [self._paths[route] for route in self.kept.routes[demand]]
        certain = frozenset.intersection(*of_each_route)
        return certain, frozenset.union(*of_each_route) - certain

    def _add_load(self, demand: int) -> None:
        certain, optional = self._certain_and_optional_paths(demand)
        for path in certain:
            self.kept.fixed[path] += self._sizes[demand]
        for path in optional:
            self.kept.users[path].add(demand)

    def _remove_load(self, demand: int) -> frozenset[int]:
        """Undo `_add_load`, and give the paths that the demand may or may not take."""
        certain, optional = self._certain_and_optional_paths(demand)
        for path in certain:
            self.kept.fixed[path] -= self._sizes[demand]
        for path in optional:
            self.kept.users[path].remove(demand)
        return optional
