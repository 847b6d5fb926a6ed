"""From a scenario to a verified plan."""

import math
from time import perf_counter

from experimentdb.core.errors import InputError
from networks.core.choices import MOVE_COST, Solver, parse_candidates
from networks.core.model.problem import Problem, build_problem
from networks.core.plan import Plan, plan_for, routes_taken
from networks.core.result import Result
from networks.core.scenario import Scenario
from networks.core.solvers.auto import search_and_prove
from networks.core.solvers.bounds import counting_bound, obstacles
from networks.core.solvers.cplex import solve_with_cplex
from networks.core.solvers.exact import Outcome
from networks.core.solvers.highs import missing_transceivers, solve_with_highs
from networks.core.solvers.search import Current, compile_search

__all__ = ["solve"]


def solve(
    scenario: Scenario,
    *,
    solver: Solver | str = Solver.AUTO,
    time_limit: float | None = None,
    accuracy: int | None = None,
    seed: int = 1,
    candidates: str = "published",
    current: Plan | None = None,
    move_cost: float = MOVE_COST,
) -> Result:
    """The best plan found within the time limit: by default 1 s, or 60 s for HiGHS and CPLEX.

    The search starts from a `current` plan, and counts each demand that it moves as `move_cost`
    circuits.
    """
    solver, candidates = Solver.parse(solver), parse_candidates(candidates)
    searching = solver in (Solver.AUTO, Solver.SEARCH)
    time_limit = (1.0 if searching else 60.0) if time_limit is None else time_limit
    check_settings(time_limit, move_cost)
    if searching:
        compile_search()
    began = perf_counter()
    problem = build_problem(scenario, accuracy, candidates)
    plan = true_cost = bound = None
    if not (reasons := obstacles(problem)):
        start = Current(routes_taken(problem, current), move_cost) if current else None
        # However long the candidates took, the solver keeps half of the time.
        deadline = max(began + time_limit, perf_counter() + time_limit / 2)
        outcome = _run(solver, problem, deadline, seed, start)
        bound = outcome.lower_bound
        if outcome.choice is not None:
            plan = plan_for(problem, outcome.choice)
            if accuracy is not None:
                true_cost = int(problem.unrounded.circuits(outcome.choice).sum())
        elif bound is None:
            reasons = [
                missing_transceivers(problem, max(deadline, perf_counter() + min(time_limit, 1)))
            ]
        else:
            reasons = [f"none was found in {time_limit:g} s; try a longer --time-limit"]
    return Result(
        plan, bound, perf_counter() - began, solver, accuracy, true_cost, tuple(reasons), candidates
    )


def check_settings(time_limit: float, move_cost: float) -> None:
    if not 0 < time_limit < math.inf:
        raise InputError(f"the time limit must be a number of seconds above 0, not {time_limit}")
    if not 0 <= move_cost <= 1e6:
        raise InputError(f"the cost of a move must be 0 to a million circuits, not {move_cost}")


def _run(
    solver: Solver, problem: Problem, deadline: float, seed: int, current: Current | None
) -> Outcome:
    if solver in (Solver.AUTO, Solver.SEARCH):
        return search_and_prove(problem, deadline, seed, current, solver is Solver.AUTO)
    start = (
        current.routes
        if current
        and (current.routes >= 0).all()
        and problem.fits(problem.circuits(current.routes))
        else None
    )
    with_solver = solve_with_highs if solver is Solver.HIGHS else solve_with_cplex
    exact = with_solver(problem, deadline, seed, start)
    if exact.lower_bound is None:
        return exact
    choice = exact.choice
    if current and start is not None and choice is not None:
        saved = problem.circuits(start).sum() - problem.circuits(choice).sum()
        choice = choice if saved > current.move_cost * (choice != start).sum() else start
    return Outcome(choice, max(exact.lower_bound, counting_bound(problem)))
