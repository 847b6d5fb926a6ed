"""From a scenario to a verified plan."""

import math
from dataclasses import replace
from time import perf_counter

from experimentdb.core.errors import InputError
from networks.core.choices import Solver
from networks.core.plan import plan_for
from networks.core.problem import Problem, build_problem
from networks.core.result import Result
from networks.core.scenario import Scenario
from networks.core.solvers.bounds import counting_bound, obstacles
from networks.core.solvers.highs import Outcome, missing_transceivers, solve_exactly
from networks.core.solvers.search import compile_search, search

_ROUTES_PROVEN_PER_SECOND = 300


def solve(
    scenario: Scenario,
    *,
    solver: Solver | str = Solver.AUTO,
    time_limit: float | None = None,
    accuracy: int | None = None,
    seed: int = 1,
) -> Result:
    """The best plan found within the time limit: by default 1 s, or 60 s for HiGHS."""
    solver = Solver.parse(solver)
    if time_limit is None:
        time_limit = 60.0 if solver is Solver.HIGHS else 1.0
    if not 0 < time_limit < math.inf:
        raise InputError(f"the time limit must be a number of seconds above 0, not {time_limit}")
    if solver is not Solver.HIGHS:
        compile_search()
    began = perf_counter()
    problem = build_problem(scenario, accuracy)
    if reasons := obstacles(problem):
        return Result(None, None, perf_counter() - began, solver, accuracy, reasons=tuple(reasons))

    # However long the candidates took, the solver keeps half of the time.
    deadline = max(began + time_limit, perf_counter() + time_limit / 2)
    outcome = _run(solver, problem, deadline, seed)
    plan = true_cost = None
    if outcome.choice is not None:
        plan = plan_for(problem, outcome.choice)
        if accuracy is not None:
            true_cost = int(replace(problem, accuracy=None).circuits(outcome.choice).sum())
    elif outcome.lower_bound is None:
        reasons = [missing_transceivers(problem, max(deadline, perf_counter() + 1))]
    else:
        reasons = [f"none was found in {time_limit:g} s; try a longer --time-limit"]
    seconds = perf_counter() - began
    return Result(plan, outcome.lower_bound, seconds, solver, accuracy, true_cost, tuple(reasons))


def _run(solver: Solver, problem: Problem, deadline: float, seed: int) -> Outcome:
    bound, seconds = counting_bound(problem), deadline - perf_counter()
    provable = problem.candidates.routes <= _ROUTES_PROVEN_PER_SECOND * seconds
    choice = None
    if solver is Solver.SEARCH or (solver is Solver.AUTO and not provable):
        return Outcome(search(problem, deadline, seed, bound), bound)
    if solver is Solver.AUTO:
        head_start = min(seconds / 2, problem.candidates.routes / 1000)
        choice = search(problem, perf_counter() + head_start, seed, bound)
    exact = solve_exactly(problem, deadline, choice)
    return (
        exact if exact.lower_bound is None else Outcome(exact.choice, max(exact.lower_bound, bound))
    )
