"""The search on every core, while one of them first proves a bound."""

import math
from functools import partial
from time import perf_counter

from experimentdb.core.machine import cores
from networks.core.model.problem import Problem
from networks.core.solvers.bounds import quick_bound
from networks.core.solvers.cooling import HOT, WARM
from networks.core.solvers.incumbent import Incumbent
from networks.core.solvers.interface import Current, Outcome
from networks.core.solvers.prover import Prover
from networks.core.solvers.search import Search
from networks.core.solvers.watch import Watch

_COOLING_SECONDS_PER_ROUTE = 0.0004
"""The seconds per candidate route that one cooling is given. Several coolings beat a longer one."""
_LEAST_SECONDS_PER_ROUTE = 0.00003
"""With less time than this, a hot start cannot catch up with the plan in force."""
_RELAXING_SHARE = 0.35
"""The most of the time that the Lagrangian relaxation takes."""
_WARM_SHARE = 0.2
"""The share of one walker's time in which it tries to keep much of the plan in force."""


def search_and_prove(
    problem: Problem,
    deadline: float,
    seed: int,
    current: Current | None,
    watch: Watch | None = None,
    prove: bool = True,
    is_last_stage: bool = True,
) -> Outcome:
    """Search until the deadline, or until the best plan meets the bound.

    Without `prove`, all threads search, and the bound is only what needs no solving. Unless this
    `is_last_stage` of a solve, the watch is not told of the bound, which holds for these routes only.
    """
    search = Search(problem, current)
    found = Incumbent(quick_bound(problem, problem.candidates.fewest_legs), watch, is_last_stage)
    seconds = deadline - perf_counter()

    def prove_then_walk() -> None:
        prover = Prover(problem, found, seed, search.guide)
        prover.relax(seconds * _RELAXING_SHARE)
        if prover.suits_highs(seconds) and not found.done.is_set():
            if cores() == 1 or found.choice is None:  # HiGHS gains much from a plan to beat.
                ten_coolings = 10 * _COOLING_SECONDS_PER_ROUTE * problem.candidates.routes
                first = min(seconds / 3, ten_coolings) if cores() == 1 else seconds / 50
                walk(search, found, perf_counter() + first, seed, cores())
            prover.hand_over(deadline, current)
        walk(search, found, deadline, seed, 0)

    tasks = [partial(walk, search, found, deadline, seed, walker) for walker in range(cores())]
    found.run([prove_then_walk, *tasks[1:]] if prove else tasks)
    if found.choice is None:
        return Outcome(None, None if found.bound == math.inf else int(found.bound))
    return Outcome(search.shortened(found.choice), int(found.bound))


def walk(search: Search, found: Incumbent, deadline: float, seed: int, walker: int) -> None:
    """Fill the time with coolings of equal length.

    Given a plan in force, the last walker begins with a cooling that starts only warm.
    """
    routes = search.problem.candidates.routes
    if search.has_plan_in_force and walker == cores() - 1:
        seconds = deadline - perf_counter()
        share = _WARM_SHARE if seconds >= _LEAST_SECONDS_PER_ROUTE * routes else 1
        search.walk(found, deadline - (1 - share) * seconds, (seed, walker + 1, 0), WARM)
    began = perf_counter()
    coolings = max(int((deadline - began) / max(_COOLING_SECONDS_PER_ROUTE * routes, 0.02)), 1)
    for cooling in range(coolings):
        if found.done.is_set():
            return
        ends_at = began + (deadline - began) * (cooling + 1) / coolings
        search.walk(found, ends_at, (seed, walker, cooling), HOT)
