"""The last stage of a solve on free candidates, where they are too many to list."""

from dataclasses import replace
from functools import partial
from time import perf_counter

import numpy as np

from experimentdb.core.arrays import Ints
from experimentdb.core.machine import cores
from networks.core.basics.caps import UNLIMITED
from networks.core.candidates.free import CircuitGraph
from networks.core.choices import Free
from networks.core.generated.grid import grid
from networks.core.model.problem import Problem
from networks.core.solvers import auto
from networks.core.solvers.bounds import quick_bound
from networks.core.solvers.cooling import HOT, WARM
from networks.core.solvers.free import moves
from networks.core.solvers.free.chains import Chains, Legs, legs_of_choice
from networks.core.solvers.free.search import ChainSearch
from networks.core.solvers.free.task import Solved, Task
from networks.core.solvers.incumbent import Incumbent
from networks.core.solvers.interface import Outcome
from networks.core.solvers.lagrangian.routes import ChainedRoutes
from networks.core.solvers.lagrangian.volume import Lagrangian, is_affordable
from networks.core.solvers.search import Search

_COOLING_SECONDS_PER_DEMAND = 0.01
_FIRST_SHARE = 0.35
"""The share of the time for the first round, and so for the relaxation."""
_LONGEST_COUNTED = 20
"""More seconds than this do not make a larger relaxation affordable, whose memory would grow."""
_CLEAR_GAIN = 0.01
"""Unless the first round saves this share of the wide plan, half the threads go back to the list."""


class ChainStage:
    """The search over chains on every core, while one of them first proves a bound."""

    def __init__(
        self, task: Task, graph: CircuitGraph, start: list[Legs], in_force: list[Legs]
    ) -> None:
        self._task = task
        self._graph = graph
        self._chains = Chains(graph)
        self._start = self._chains.near(start)
        self._problem = replace(task.published, candidates=self._chains.candidates(self._start))
        home = self._chains.allowed(in_force)
        self._search = ChainSearch(self._problem, graph, home, task.move_cost)
        self._found = Incumbent(quick_bound(self._problem, graph.fewest_legs), task.watch)

    def run(self, wide: Solved | None, deadline: float) -> Solved:
        found = self._found
        seconds = deadline - perf_counter()
        relaxes = self._task.prove and self._relaxation_is_affordable(_FIRST_SHARE * seconds)
        first_until = perf_counter() + _FIRST_SHARE * seconds
        tasks = [partial(self._walk, walker, first_until) for walker in range(cores())]
        if relaxes:
            tasks[0] = partial(self._relax, first_until)
        found.run(tasks)

        tasks = [partial(self._walk, cores() + walker, deadline) for walker in range(cores())]
        if wide and not found.done.is_set() and found.cost > (1 - _CLEAR_GAIN) * wide.cost:
            search = Search(wide.problem)
            for walker in range(1, cores(), 2):
                tasks[walker] = partial(self._walk_on_list, search, cores() + walker, deadline)
        found.run(tasks)
        if found.choice is None:
            return Solved(self._problem, Outcome(None, int(found.bound)))
        # Shortening knows only one rank of mixes, and so may misjudge the cost.
        results = [
            self._solved(rows) for rows in (self._search.shortened(found.choice), found.choice)
        ]
        return min(results, key=lambda solved: solved.cost)

    def _solved(self, rows: Ints) -> Solved:
        candidates = self._chains.candidates(rows)
        outcome = Outcome(np.arange(candidates.routes), int(self._found.bound))
        return Solved(replace(self._problem, candidates=candidates), outcome)

    def _walk(self, walker: int, deadline: float) -> None:
        """Fill the time with coolings, each from the best chains so far."""
        found = self._found
        began = perf_counter()
        coolings = max(
            int((deadline - began) / (_COOLING_SECONDS_PER_DEMAND * len(self._start))), 1
        )
        for cooling in range(coolings):
            is_warm = self._task.current is not None and (walker + cooling) % 2 == 0
            start = self._start if is_warm or found.choice is None else found.choice
            ends_at = began + (deadline - began) * (cooling + 1) / coolings
            seed = (self._task.seed, walker, cooling)
            self._search.walk(found, start, ends_at, seed, WARM if is_warm else HOT)
            if found.done.is_set():
                return

    def _walk_on_list(self, search: Search, walker: int, deadline: float) -> None:
        on_list = Incumbent(0, self._task.watch, done=self._found.done)
        auto.walk(search, on_list, deadline, self._task.seed, walker)
        if on_list.choice is not None:
            chains = self._chains.near(legs_of_choice(search.problem, on_list.choice))
            self._search.offer(self._found, chains)

    def _relaxation_is_affordable(self, seconds: float) -> bool:
        demands = len(self._start)
        sample = self._graph.flow_demand[:: max(demands // 20, 1)]
        uses_each = np.mean([len(self._graph.usable_by(demand)) for demand in sample])
        # A use costs more than a leg of a list, whose legs share their uses.
        return is_affordable(
            self._problem, int(10 * uses_each * demands), min(seconds, _LONGEST_COUNTED)
        )

    def _relax(self, deadline: float) -> None:
        routes = ChainedRoutes(self._graph)
        lagrangian = Lagrangian(self._problem, routes, UNLIMITED, self._task.seed)
        for _ in lagrangian.improve(self._found, deadline):
            pass
        self._walk(0, deadline)


def compile_chains() -> None:
    """Compile the kernels or load them from the cache, so that no time limit pays for that."""
    if not moves.shorten.signatures:  # type: ignore[attr-defined]
        graph = CircuitGraph(grid(3), Free())
        chains = Chains(graph)
        start = chains.near([[] for _ in graph.demand_ends])
        problem = Problem(grid(3), chains.candidates(start))
        Lagrangian(problem, ChainedRoutes(graph), UNLIMITED, 0)
        search = ChainSearch(problem, graph, start, 0)
        search.compile(start)
