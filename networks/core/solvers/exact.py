"""Solving exactly with a floating-point solver, such as HiGHS or CPLEX.

The solver works on demands that are rounded down, and within a tolerance. So its bounds hold for the
exact demands, but its plans can have a circuit too few. Each such plan is forbidden by a row that
every true plan meets, and the solver runs again.
"""

import math
from collections.abc import Callable
from time import perf_counter
from typing import NamedTuple, Protocol

import numpy as np

from experimentdb.core.arrays import Floats, Ints
from networks.core.model.problem import Problem
from networks.core.model.program import IntegerProgram
from networks.core.solvers.bounds import counting_bound
from networks.core.solvers.interface import Current, Outcome
from networks.core.solvers.watch import Watch


class Inequality(NamedTuple):
    """The sum of values times the variables of these columns is at most `most`."""

    columns: Ints
    values: Floats
    most: float


class Solution(NamedTuple):
    """What one run of a solver gives."""

    variables: Ints | None
    lower_bound: int | None
    """None where the program is infeasible."""
    was_stopped: bool = False


def whole_bound(proven: float) -> int:
    """Round a solver's bound up to whole grains, after allowing for its tolerance."""
    return max(math.ceil(proven - 1e-5 - 1e-8 * abs(proven)), 0) if math.isfinite(proven) else 0


class LoadedProgram(Protocol):
    """An integer program inside a solver."""

    def solve(self, deadline: float, start: Ints | None = None) -> Solution: ...

    def add_row(self, row: Inequality) -> None: ...


def solve_from_current(
    exact_solver: Callable[[Problem, float, int, Ints | None, Watch], Outcome],
    problem: Problem,
    deadline: float,
    seed: int,
    current: Current | None,
    watch: Watch | None,
) -> Outcome:
    """Run an exact solver, starting from the plan in force if that still fits.

    The integer program knows nothing of the cost of a move. So the plan in force is kept unless
    the new one saves more than its moves cost.
    """
    start = current.routes if current and _still_fits(problem, current) else None
    outcome = exact_solver(problem, deadline, seed, start, watch or Watch())
    if outcome.lower_bound is None:
        return outcome
    choice = outcome.choice
    if current and start is not None and choice is not None:
        saved = problem.grains(problem.circuits(start)) - problem.grains(problem.circuits(choice))
        if saved <= current.move_cost * (choice != start).sum():
            choice = start
    return Outcome(choice, max(outcome.lower_bound, counting_bound(problem)))


def _still_fits(problem: Problem, current: Current) -> bool:
    """Whether the plan in force routes every demand, and keeps within the limits."""
    return bool((current.routes >= 0).all()) and problem.fits(problem.circuits(current.routes))


def solve_exactly(
    problem: Problem,
    deadline: float,
    relaxation: LoadedProgram,
    start: Ints | None = None,
    load: Callable[[IntegerProgram], LoadedProgram] | None = None,
) -> Outcome:
    """Solve the problem's relaxation until its plan is a true one, or until the deadline.

    The relaxation here is `Problem.relaxation`, the integer program on demands that are rounded
    down. `start` is a choice of routes that fits. `load` puts another program into a new solver.
    Forbidding overloads can take long, so if `load` is given, the first overload also starts one
    run on demands that are rounded up, whose plans are always true ones.
    """
    routes = problem.candidates.routes
    best = start
    bound = 0
    while True:
        best_variables = None if best is None else problem.variables(best)
        found, proven, was_stopped = relaxation.solve(deadline, best_variables)
        if proven is None:
            return Outcome(best, None if best is None else bound)
        bound = max(bound, proven)
        if found is None:
            return Outcome(best, bound)
        route_is_taken, claimed_circuits = np.split(found, [routes])
        choice = np.flatnonzero(route_is_taken)
        best = problem.better_of(best, choice)
        overloads = _overload_rows(problem, choice, claimed_circuits)
        if not overloads or was_stopped or perf_counter() > deadline:
            return Outcome(best, bound)
        for row in overloads:
            relaxation.add_row(row)
        if load:
            halfway = (perf_counter() + deadline) / 2
            safe = load(problem.restriction).solve(halfway).variables
            if safe is not None:
                best = problem.better_of(best, np.flatnonzero(safe[:routes]))
            load = None


def _overload_rows(problem: Problem, choice: Ints, claimed: Ints) -> list[Inequality]:
    """One row for each path on which these routes need more than the `claimed` circuits carry."""
    needed = problem.path_units(choice)
    return [
        _overload_row(problem, choice, path, int(needed[path]))
        for path in np.flatnonzero(needed > problem.bundles.units_of_paths @ claimed).tolist()
    ]


def _overload_row(problem: Problem, choice: Ints, path: int, needed: int) -> Inequality:
    """Return the row: while the demands that overload this path stay on it, it has `needed` units.

    With k such demands, that is needed · (those on the path) - (its units) ≤ needed · (k - 1).
    """
    offered = problem.bundles.units_of_paths[[path]]
    candidates = problem.candidates
    routes_through = candidates.leg_route[candidates.legs == path]
    on_path = candidates.route_demand[np.intersect1d(routes_through, choice)]
    culprits = _fewest_that_need(problem, on_path.tolist(), needed)
    their_routes = routes_through[np.isin(candidates.route_demand[routes_through], culprits)]
    return Inequality(
        columns=np.append(their_routes, candidates.routes + offered.indices),
        values=np.append(np.full(len(their_routes), needed), -1.0 * offered.data),
        most=needed * (len(culprits) - 1),
    )


def _fewest_that_need(problem: Problem, demands: list[int], units: int) -> list[int]:
    """Take the demands, largest first, until they need this many units. Fewer make a stronger row."""
    sizes, rate = problem.exact_traffic
    chosen = []
    load = 0
    for demand in sorted(demands, key=sizes.__getitem__, reverse=True):
        if load <= (units - 1) * rate:
            chosen.append(demand)
            load += sizes[demand]
    return chosen
