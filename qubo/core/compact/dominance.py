"""Dropping routes that another of the same demand can never cost more than."""

from collections.abc import Collection
from dataclasses import dataclass

from networks.core.model.problem import Problem
from networks.core.scenario import ceil_div


@dataclass(frozen=True)
class Reduction:
    routes: list[list[int]]
    """What each demand keeps."""
    fixed: list[int]
    """The load that each circuit path carries, whichever of those are taken."""
    users: list[set[int]]
    """The demands that may take it or not."""


def reduce_routes(problem: Problem, guarded: Collection[int]) -> Reduction:
    """Until nothing changes. No replacement may open a circuit on a `guarded` path.

    Any plan can take the replacement for no more circuits, and no more under a limit that the
    QUBO holds, so the optimum stays.
    """
    candidates, sizes, capacity = problem.candidates, problem.sizes.tolist(), problem.capacity
    legs = [frozenset(candidates.legs_of(route)) for route in range(candidates.routes)]
    first = candidates.first_route.tolist()
    kept = Reduction(
        [[] for _ in sizes],
        [0] * len(candidates.circuit_paths),
        [set() for _ in candidates.circuit_paths],
    )

    def enter(demand: int, sign: int) -> set[int]:
        own = [legs[route] for route in kept.routes[demand]]
        always, ever = frozenset.intersection(*own), frozenset.union(*own)
        for path in always:
            kept.fixed[path] += sign * sizes[demand]
        for path in ever - always:
            (kept.users[path].add if sign > 0 else kept.users[path].remove)(demand)
        return set(ever - always)

    def opens(demand: int, path: int) -> tuple[int, int]:
        """The fewest and the most circuits that the demand can add there."""
        whole, rest = divmod(sizes[demand], capacity)
        every = (1 << capacity) - 1
        spare = 1 << -kept.fixed[path] % capacity  # Bit k: the last circuit can have k to spare.
        for other in kept.users[path] - {demand}:
            turn = -sizes[other] % capacity
            if (spare := (spare | spare << turn | spare >> (capacity - turn)) & every) == every:
                break
        return whole + (not spare >> rest), whole + bool(spare & ((1 << rest) - 1))

    for demand in range(len(sizes)):
        kept.routes[demand] = list(range(first[demand], first[demand + 1]))
        enter(demand, 1)
    due = set(range(len(sizes)))
    while due:
        now, due = sorted(due), set()
        for demand in now:
            paths = enter(demand, -1)
            span = {path: opens(demand, path) for path in paths}
            routes = list(kept.routes[demand])
            for route in reversed(kept.routes[demand]):
                for other in routes:
                    added = legs[other] - legs[route]
                    if (
                        other != route
                        and sum(span[p][1] for p in added)
                        <= sum(span[p][0] for p in legs[route] - legs[other])
                        and not any(span[p][1] for p in added if p in guarded)
                    ):
                        routes.remove(route)
                        due.update(*(kept.users[p] for p in paths))
                        break
            kept.routes[demand] = routes
            enter(demand, 1)
    return kept


def most_circuits(problem: Problem, kept: Reduction, path: int) -> int:
    return ceil_div(
        kept.fixed[path] + sum(int(problem.sizes[d]) for d in kept.users[path]), problem.capacity
    )
