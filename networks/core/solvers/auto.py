"""The search on every core, while HiGHS takes one of them to prove a bound.

A "cooling" is one run of simulated annealing, from its starting temperature down to the coldest.
A "walker" runs coolings one after the other in one thread.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from time import perf_counter

from experimentdb.core.machine import cores
from networks.core.model.problem import Problem
from networks.core.solvers import highs
from networks.core.solvers.bounds import counting_bound
from networks.core.solvers.cuts import Separator
from networks.core.solvers.exact import solve_exactly
from networks.core.solvers.registry import Current, Outcome
from networks.core.solvers.search import WARM, Incumbent, Search

_RELAXED_LEGS_PER_SECOND = 6_000
"""With up to this many legs per second allowed, the relaxation needs a quarter of the time."""
_BRANCHED_ROUTES_PER_SECOND = 250
"""With up to this many routes per second allowed, HiGHS branches after the relaxation."""
_COOLING_SECONDS_PER_ROUTE = 0.0004
"""The seconds per candidate route that one cooling is given. Several coolings beat a longer one."""


def search_and_prove(
    problem: Problem, deadline: float, seed: int, current: Current | None, prove: bool
) -> Outcome:
    """Search until the deadline, or until the best plan meets the bound.

    With `prove`, one thread raises the bound with HiGHS, if the problem is small enough for that.
    """
    search = Search(problem, current)
    found = Incumbent(counting_bound(problem))
    candidates = problem.candidates
    seconds = deadline - perf_counter()
    cooling_seconds = max(_COOLING_SECONDS_PER_ROUTE * candidates.routes, 0.02)

    def walk(walker: int, until: float) -> None:
        """Fill the time with coolings of equal length.

        Given a plan in force, every second one starts only warm, and so keeps much of that plan.
        """
        began = perf_counter()
        coolings = max(int((until - began) / cooling_seconds), 1)
        for cooling in range(coolings):
            warm = current is not None and (walker + cooling) % 2 == 0
            ends_at = began + (until - began) * (cooling + 1) / coolings
            search.walk(found, ends_at, (seed, walker, cooling), WARM if warm else None)
            if found.done.is_set():
                return

    def prover() -> None:
        """Find a first plan, prove what can be proven, and search for the rest of the time."""
        # On a single core nothing searches while HiGHS runs, so the first search gets longer.
        first_search_seconds = min(cooling_seconds, seconds / (20 if cores() > 1 else 2))
        walk(0, perf_counter() + first_search_seconds)
        branch = candidates.routes <= _BRANCHED_ROUTES_PER_SECOND * seconds
        if not found.done.is_set():
            prove_until = deadline if branch else perf_counter() + seconds / 4
            _prove(problem, found, prove_until, seed, branch, current)
        walk(cores(), deadline)  # No other walker has this number, so its seeds are new.

    proving = prove and len(candidates.legs) <= _RELAXED_LEGS_PER_SECOND * seconds
    with ThreadPoolExecutor(cores()) as pool:
        tasks = [
            pool.submit(prover) if proving and core == 0 else pool.submit(walk, core, deadline)
            for core in range(cores())
        ]
        try:
            for task in tasks:
                task.result()
        finally:
            found.done.set()
    if found.choice is None:
        return Outcome(None, None if found.bound == math.inf else int(found.bound))
    return Outcome(search.shortened(found.choice), int(found.bound))


def _prove(
    problem: Problem,
    found: Incumbent,
    deadline: float,
    seed: int,
    branch: bool,
    current: Current | None,
) -> None:
    """Raise the bound by cuts. With `branch`, they get a fifth of the time and branching the rest."""
    solver = highs.load(problem.relaxation, seed)
    cuts_until = deadline if not branch else (4 * perf_counter() + deadline) / 5
    for bound in highs.tighten(solver, Separator(problem, seed), cuts_until):
        found.prove(bound)
        if found.done.is_set():
            return
    if not branch:
        return

    if found.choice is not None:
        highs.leave_plans_to_others(solver)

    def settled(bound: int) -> bool:
        found.prove(bound)
        return found.done.is_set()

    exact = solve_exactly(problem, deadline, highs.LoadedInHighs(solver, settled), found.choice)
    if exact.choice is not None:
        cost_of_moves = 0.0
        if current:
            moved = (exact.choice != current.routes) & (current.routes >= 0)
            cost_of_moves = current.move_cost * moved.sum()
        found.offer(exact.choice, problem.circuits(exact.choice).sum() + cost_of_moves)
    if exact.lower_bound is not None:
        found.prove(exact.lower_bound)
    elif found.choice is None:  # A verified plan would outweigh the claim that none exists.
        found.prove(math.inf)
