"""Proving a bound on listed routes: first by Lagrangian relaxation, then with HiGHS."""

import math
from collections.abc import Callable
from time import perf_counter

import numpy as np

from experimentdb.core.arrays import Floats
from networks.core.generated.grid import grid
from networks.core.model.problem import Problem, build_problem
from networks.core.solvers import highs
from networks.core.solvers.cuts import Separator
from networks.core.solvers.exact import solve_exactly
from networks.core.solvers.incumbent import Incumbent
from networks.core.solvers.interface import Current
from networks.core.solvers.lagrangian import knapsacks
from networks.core.solvers.lagrangian.handover import priced_rows, ruled_out
from networks.core.solvers.lagrangian.routes import ListedRoutes
from networks.core.solvers.lagrangian.volume import Lagrangian, is_affordable

BRANCHED_ROUTES_PER_SECOND = 250
"""With up to this many routes per second allowed, HiGHS takes over from the relaxation."""
_STEPS_BEFORE_GUIDING = 25
_STEPS_BETWEEN_GUIDING = 15
_DISFAVOUR = 0.14
"""What the search adds to the price of a route that the relaxation never takes."""
_SURCHARGE = 0.5
"""It also adds this share of what the route costs there beyond its demand's cheapest."""


class Prover:
    """Raises the bound of `found`, and passes what it learns about routes to `guide`."""

    def __init__(
        self, problem: Problem, found: Incumbent, seed: int, guide: Callable[[Floats], None]
    ) -> None:
        self._problem = problem
        self._found = found
        self._seed = seed
        self._guide = guide
        self._relaxation: tuple[ListedRoutes, Lagrangian] | None = None

    def relax(self, seconds: float) -> None:
        """Improve the prices until they settle, or for this long."""
        problem = self._problem
        deadline = perf_counter() + seconds
        if not is_affordable(problem, len(problem.candidates.legs), seconds):
            return
        routes = ListedRoutes(problem)
        lagrangian = Lagrangian(problem, routes, problem.max_circuits, self._seed)
        self._relaxation = routes, lagrangian
        favour = np.zeros(problem.candidates.routes)
        for _ in lagrangian.improve(self._found, deadline):
            favour *= 1 - lagrangian.memory
            favour[routes.choice] += lagrangian.memory
            steps = lagrangian.steps - _STEPS_BEFORE_GUIDING
            if steps >= 0 and steps % _STEPS_BETWEEN_GUIDING == 0:
                surcharges = routes.surcharges(lagrangian.best.of_uses) * lagrangian.per_price
                self._guide(self._disfavour(favour) + _SURCHARGE * surcharges)

    def _disfavour(self, favour: Floats) -> Floats:
        """`favour` is the share of the recent steps in which each route was taken."""
        candidates = self._problem.candidates
        most = np.maximum.reduceat(favour, candidates.first_route[:-1])
        return _DISFAVOUR * (most[candidates.route_demand] - favour)

    def suits_highs(self, seconds: float) -> bool:
        return self._problem.candidates.routes <= BRANCHED_ROUTES_PER_SECOND * seconds

    def hand_over(self, deadline: float, current: Current | None) -> None:
        """Let HiGHS go on from the best prices: with cuts for a fifth of the time, then by branching."""
        problem = self._problem
        found = self._found
        solver = highs.load(problem.relaxation, self._seed)
        if self._relaxation:
            _, lagrangian = self._relaxation
            highs.add_cuts(solver, priced_rows(problem, lagrangian))
        cuts_until = (4 * perf_counter() + deadline) / 5
        for bound in highs.tighten(solver, Separator(problem, self._seed), cuts_until):
            found.prove(bound)
            if found.done.is_set():
                return

        start = found.choice
        if start is not None:
            highs.leave_plans_to_others(solver)
            if self._relaxation:
                cost = problem.grains(problem.circuits(start))
                highs.forbid(solver, ruled_out(*self._relaxation, cost))

        def settled(_cost: int | None, bound: int) -> bool:
            found.prove(bound)
            return found.done.is_set()

        exact = solve_exactly(problem, deadline, highs.LoadedInHighs(solver, settled), start)
        if exact.choice is not None:
            cost = problem.grains(problem.circuits(exact.choice))
            found.offer(
                exact.choice, cost, cost + (current.cost_of(exact.choice) if current else 0)
            )
        if exact.lower_bound is not None:
            found.prove(exact.lower_bound)
        elif found.choice is None:  # A verified plan would outweigh the claim that none exists.
            found.prove(math.inf)


def compile_relaxation() -> None:
    """Compile the kernels or load them from the cache, so that no time limit pays for that."""
    if not knapsacks.answer.signatures:  # type: ignore[attr-defined]
        problem = build_problem(grid(3))
        Lagrangian(problem, ListedRoutes(problem), problem.max_circuits, 0).step()
