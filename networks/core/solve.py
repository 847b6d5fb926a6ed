"""From a scenario to a verified plan."""

import math
import warnings
from time import perf_counter

import numpy as np

from experimentdb.core.arrays import Ints
from experimentdb.core.errors import (
    ConsistencyError,
    InputError,
    QnetError,
    count,
    described,
    quoted,
)
from networks.core.choices import MOVE_COST, CandidateSet, Free, parse_candidates, route_limits
from networks.core.model.problem import Problem, build_problem
from networks.core.numbered_routes import plan_for, routes_taken
from networks.core.plan import Plan
from networks.core.result import Result
from networks.core.scenario import Scenario
from networks.core.solvers.bounds import counting_bound, obstacles
from networks.core.solvers.free.chain_stage import compile_chains
from networks.core.solvers.free.stages import solve_freely
from networks.core.solvers.free.task import Task
from networks.core.solvers.highs import missing_transceivers
from networks.core.solvers.interface import (
    Current,
    DeadlineWarning,
    Outcome,
    OwnSolver,
    SolverEntry,
)
from networks.core.solvers.registry import DEFAULT_SOLVER, SOLVERS
from networks.core.solvers.watch import FINDING_ROUTES, Watch

__all__ = ["solve"]

# A solver is clearly late once it exceeds its time by both this many seconds and this share.
_GRACE_SECONDS = 0.25
_GRACE_SHARE = 0.25
_FOR_EVER_SECONDS = 1e9
"""A longer time limit means the same, and would overflow the counts that are planned from it."""


def solve(
    scenario: Scenario,
    *,
    solver: str = DEFAULT_SOLVER,
    time_limit: float | None = None,
    accuracy: int | None = None,
    seed: int = 1,
    candidates: str = "published",
    current: Plan | None = None,
    move_cost: float = MOVE_COST,
    watch: Watch | None = None,
) -> Result:
    """Route every demand on circuits as cheap as a classical solver can find within a time limit.

    Args:
        scenario: The network, its demands and its equipment.
        solver: "search" (simulated annealing), "highs" or "cplex" (exact), "auto" (the search,
            beside a proof of a bound), or the name of a solver that another package registers.
        time_limit: In seconds. The default is the solver's own: 1, or 60 for HiGHS and CPLEX.
        accuracy: If given, demands are rounded up to multiples of 1/2^accuracy of a circuit
            (the paper's a).
        seed: The seed of the solver's random numbers.
        candidates: The routes to choose from: "published" (the paper's), "wide", "free",
            "wide:DETOUR:CIRCUITS" or "free:DETOUR".
        current: A plan in force, to start from.
        move_cost: What moving one demand off its route in `current` must save.
        watch: Is told of the progress of qnet's own solvers, and can stop them early.

    Returns:
        The best plan found, verified in exact arithmetic, and a lower bound on the cost of any
        plan on the same candidates. If there is no plan, `plan` is None and `reasons` says why.
        It also says why a solve took half as long again as its limit.

    Raises:
        InputError: A setting cannot be used, or the scenario has no demands.
        ConsistencyError: The solver's answer is malformed, or its plan fails verification.

    Warns:
        DeadlineWarning: A solver from another package took clearly longer than it was given.

    Example:
        >>> from networks.core.reading import read_scenario
        >>> result = solve(read_scenario("grid:3"), solver="highs")
        >>> print(result.status, result.plan.cost, result.lower_bound)
        optimal 6 6
        >>> result.plan
        <Plan: 6 circuits on 6 paths, 6 routes>
    """
    entry = SOLVERS.get(solver)
    candidates = parse_candidates(candidates)
    if time_limit is None:
        time_limit = entry.default_time_limit
    check_settings(time_limit, move_cost)
    time_limit = min(time_limit, _FOR_EVER_SECONDS)
    prepare(solver, candidates)
    watch = watch or Watch()
    modes = scenario.exact_modes
    watch.begin(modes.cost_of)
    move_grains = move_cost / float(modes.grain)

    began = perf_counter()
    free = _found_freely(entry, candidates)
    with watch.doing(FINDING_ROUTES):
        problem = build_problem(scenario, accuracy, CandidateSet.PUBLISHED if free else candidates)
    plan = true_cost = lower_bound = None
    reasons = obstacles(problem)
    if not reasons:
        # However long the candidates took, the solver keeps half of the time.
        deadline = max(began + time_limit, perf_counter() + time_limit / 2)
        if free and isinstance(entry, OwnSolver):
            task = Task(problem, free, seed, watch, entry.proves, current, move_grains)
            problem, outcome, remarks = solve_freely(task, deadline)
            reasons = list(remarks)
        else:
            start = Current(routes_taken(problem, current), move_grains) if current else None
            outcome = _run(entry, problem, deadline, seed, start, watch)
        lower_bound = outcome.lower_bound and modes.cost_of(outcome.lower_bound)
        if outcome.choice is not None:
            with watch.doing("verifying the plan"):
                plan = plan_for(problem, outcome.choice)
            if lower_bound is None or lower_bound > plan.cost:
                raise ConsistencyError(
                    f"the lower bound {lower_bound} contradicts a plan of {plan.cost}"
                )
            if accuracy is not None:
                true_cost = problem.cost(problem.unrounded.circuits(outcome.choice))
        elif lower_bound is None:
            explain_until = max(deadline, perf_counter() + min(time_limit, 1))
            with watch.doing("finding what is missing"):
                reasons = [missing_transceivers(problem, explain_until)]
        elif watch.stop.is_set():
            reasons = ["none was found before the solver was stopped"]
        else:
            reasons = [f"none was found in {time_limit:g} s; try a longer --time-limit"]
    if overrun := watch.overrun(time_limit):
        reasons.append(overrun)
    return Result(
        plan=plan,
        lower_bound=lower_bound,
        seconds=perf_counter() - began,
        solver=entry.name,
        accuracy=accuracy,
        true_cost=true_cost,
        reasons=tuple(reasons),
        candidates=candidates,
    )


def prepare(solver: str, candidates: str) -> None:
    """Compile or load what the solver needs. `solve` does so before its clock starts."""
    entry = SOLVERS.get(solver)
    if entry.prepare:
        entry.prepare()
    if _found_freely(entry, candidates):
        compile_chains()


def _found_freely(entry: SolverEntry, candidates: str) -> Free | None:
    """The limit of the candidates, if they are free and the solver needs no list of them."""
    limits = route_limits(candidates)
    finds_routes = isinstance(entry, OwnSolver) and entry.finds_routes
    return limits if finds_routes and isinstance(limits, Free) else None


def check_settings(time_limit: float, move_cost: float) -> None:
    """Raise InputError unless both numbers are in their range."""
    if not 0 < time_limit < math.inf:
        raise InputError(f"the time limit must be a number of seconds above 0, not {time_limit}")
    if not 0 <= move_cost <= 1e6:
        raise InputError(f"the cost of a move must be 0 to a million circuits, not {move_cost}")


def _run(
    entry: SolverEntry,
    problem: Problem,
    deadline: float,
    seed: int,
    current: Current | None,
    watch: Watch,
) -> Outcome:
    """Run a solver, and keep only as much of its answer as qnet can vouch for.

    A plan can be verified, but a bound cannot, nor a claim that no plan exists. So for a solver
    from another package, the counting bound takes the place of both.
    """
    if entry.name in SOLVERS.built_in and isinstance(entry, OwnSolver):
        return entry.solve(problem, deadline, seed, current, watch)
    lower_bound = counting_bound(problem)
    called = perf_counter()
    try:
        answer = entry.solve(problem, deadline, seed, current)
    except Exception as error:  # Other people's code can fail in any way.
        raise QnetError(f"the solver {entry.name} failed ({described(error)})") from error
    _warn_if_late(entry.name, allowed=deadline - called, taken=perf_counter() - called)
    return Outcome(_checked_choice(entry.name, problem, answer), lower_bound)


def _warn_if_late(solver: str, allowed: float, taken: float) -> None:
    """Warn if a solver took clearly more seconds than it was allowed."""
    if taken - allowed > max(_GRACE_SECONDS, _GRACE_SHARE * allowed):
        warnings.warn(
            f"the solver {solver} overran its deadline: it had {max(allowed, 0):.2f} s and took "
            f"{taken:.2f} s. qnet cannot stop a solver, so it must return in time by itself",
            DeadlineWarning,
            stacklevel=1,
        )


def _checked_choice(solver: str, problem: Problem, answer: object) -> Ints | None:
    """The answer's choice, once it is known to give each demand one of that demand's routes."""
    returned = f"the solver {solver} returned"
    if not isinstance(answer, Outcome):
        raise ConsistencyError(f"{returned} {quoted(answer)}, which is no Outcome")
    if answer.choice is None:
        return None

    demands = problem.scenario.demands
    choice = _integer_array(answer.choice)
    if choice is None or choice.shape != (len(demands),):
        raise ConsistencyError(
            f"{returned} the choice {quoted(answer.choice)}, but it must be "
            f"{count(len(demands), 'integer')}: the number of one route for each demand"
        )
    first_route = problem.candidates.first_route
    strays = np.flatnonzero((choice < first_route[:-1]) | (choice >= first_route[1:]))
    if len(strays):
        stray = strays[0]
        raise ConsistencyError(
            f"{returned} route {choice[stray]} for the demand from {demands[stray].source} to "
            f"{demands[stray].target}, whose routes are {first_route[stray]} to "
            f"{first_route[stray + 1] - 1}"
        )
    return choice


def _integer_array(values: object) -> Ints | None:
    """The values as an array, or None if they are not all integers."""
    try:
        array = np.asarray(values)
    except (TypeError, ValueError):
        return None
    return array.astype(np.int64) if array.dtype.kind in "iu" else None
