"""A whole solve on free candidates: the published routes, then the wide ones, then any chain."""

from dataclasses import replace
from time import perf_counter

from networks.core.basics import caps
from networks.core.candidates.free import CircuitGraph, free_candidates, needs_longer_paths
from networks.core.choices import Wide
from networks.core.model.problem import Problem, build_problem
from networks.core.plan import Plan
from networks.core.solvers.auto import search_and_prove
from networks.core.solvers.bounds import counting_bound
from networks.core.solvers.free.chain_stage import ChainStage
from networks.core.solvers.free.chains import legs_of_plan
from networks.core.solvers.free.task import Solved, Task
from networks.core.solvers.interface import Outcome
from networks.core.solvers.prover import BRANCHED_ROUTES_PER_SECOND
from networks.core.solvers.watch import FINDING_ROUTES

_PUBLISHED_SHARE = 0.08
_WIDE_SHARE = 0.22
_LEAST_LAST_SHARE = 0.3
"""Shares of the time. The last stage gets this much even where listing routes took all of it."""
_WIDE_DEMANDS_PER_SECOND = 2_000
"""With more demands per second allowed, listing the wide routes would take over half of the time."""
_MOST_LISTED = 20_000
_PUBLISHED_ARE_LONGER = (
    "some routes exceed the detour limit, because the published routes give a cheaper plan than "
    "any that was found within it"
)
_IN_FORCE_ARE_LONGER = "some routes exceed the detour limit, as they did in the plan in force"


def solve_freely(task: Task, deadline: float) -> Solved:
    """Start from the plan in force, or else from the better of the two listed sets."""
    if task.current:
        return _on_chains(task, [], deadline)
    published = task.published
    seconds = deadline - perf_counter()
    affords_wide = len(published.sizes) <= _WIDE_DEMANDS_PER_SECOND * max(seconds, 1)
    share = _PUBLISHED_SHARE if affords_wide else 1 - _LEAST_LAST_SHARE
    earlier = [_on_list(task, published, share * seconds)]
    if affords_wide and not task.watch.look():
        with task.watch.doing(FINDING_ROUTES):
            wide = build_problem(
                published.scenario, published.accuracy, str(Wide(task.free.detour))
            )
        earlier.append(_on_list(task, wide, _WIDE_SHARE * seconds))
    if task.watch.look():
        last = Solved(published, Outcome(None, counting_bound(published)))
    else:
        deadline = max(deadline, perf_counter() + _LEAST_LAST_SHARE * seconds)
        last = _on_full_list(task, deadline) or _on_chains(task, earlier, deadline)

    # Of plans that cost the same, the later one keeps better to the detour limit.
    best = min([last, *reversed(earlier)], key=lambda solved: solved.cost)
    if best is last:
        return last
    bound = last.outcome.lower_bound
    bound = int(best.cost if bound is None else min(bound, best.cost))
    remarks = () if _keeps_the_detour(best, task) else (_PUBLISHED_ARE_LONGER,)
    return Solved(best.problem, Outcome(best.outcome.choice, bound), remarks)


def _on_list(task: Task, problem: Problem, seconds: float, is_last: bool = False) -> Solved:
    deadline = perf_counter() + seconds
    outcome = search_and_prove(problem, deadline, task.seed, None, task.watch, task.prove, is_last)
    return Solved(problem, outcome)


def _on_full_list(task: Task, deadline: float) -> Solved | None:
    """Solve on a list of all free routes, if they are so few that HiGHS may prove the optimum."""
    most = min(int(BRANCHED_ROUTES_PER_SECOND * (deadline - perf_counter())), _MOST_LISTED)
    if not task.prove or len(task.published.sizes) > most:
        return None
    try:
        with task.watch.doing(FINDING_ROUTES):
            routes = free_candidates(task.published.scenario, task.free, most)
    except caps.TooLarge:
        return None
    problem = replace(task.published, candidates=routes)
    return _on_list(task, problem, deadline - perf_counter(), is_last=True)


def _on_chains(task: Task, earlier: list[Solved], deadline: float) -> Solved:
    scenario = task.published.scenario
    in_force = legs_of_plan(scenario, task.current or Plan((), ()))
    other_paths = [leg for legs in in_force for leg in legs]
    start = min(earlier, key=lambda solved: solved.cost).legs if earlier else in_force
    if needs_longer_paths(scenario):
        other_paths += task.published.candidates.circuit_paths
        other_paths += (leg for legs in start for leg in legs)
    with task.watch.doing(FINDING_ROUTES):
        graph = CircuitGraph(scenario, task.free, other_paths)
        has_grown = graph.admit(in_force)
        stage = ChainStage(task, graph, start, in_force)
    wide = earlier[1] if len(earlier) > 1 else None
    solved = stage.run(wide, deadline)
    if has_grown and solved.outcome.choice is not None and not _keeps_the_detour(solved, task):
        return solved._replace(remarks=(_IN_FORCE_ARE_LONGER,))
    return solved


def _keeps_the_detour(solved: Solved, task: Task) -> bool:
    problem = solved.problem
    with task.watch.doing(FINDING_ROUTES):
        graph = CircuitGraph(problem.scenario, task.free, problem.candidates.circuit_paths)
    return all(graph.allows(demand, legs) for demand, legs in enumerate(solved.legs))
