"""Simulated annealing over routes."""

import math
from threading import Event, Lock
from time import perf_counter
from typing import NamedTuple

import numpy as np

from experimentdb.core.arrays import Ints
from networks.core.candidates.routes import Candidates
from networks.core.generated.grid import grid
from networks.core.model.problem import Problem, build_problem
from networks.core.model.steps import fine_steps
from networks.core.solvers import search_kernel as kernel
from networks.core.solvers.registry import Current

HOT = 0.16
"""The temperature, in circuits, at which a cooling starts."""
WARM = 0.07
"""A start so cool that much of the plan in force survives."""
COLD = 0.04
"""The temperature at which a cooling ends."""
_STEER = 0.2
_GENTLE_STEER = 0.11
"""Neither value of Tables.steer suits every network, so coolings take them in turn."""
_SECONDS_BETWEEN_CLOCKS = 0.001
"""The kernel is given more sweeps per call until one call takes this long."""
_NO_RECORD = 1e300
"""A walker's record until it finds a plan. The kernel's fast arithmetic allows no infinity."""
_FIRST_TOLL = 0.3


class _Tuning(NamedTuple):
    closing: float
    """The share of the paths in use on which a sweep tries to close a circuit."""
    lean: float
    """See Tables.lean."""


_FEW_ROUTES = _Tuning(closing=0.1, lean=0.0)
_MANY_ROUTES = _Tuning(closing=0.3, lean=0.3)
"""For more than ten candidate routes per demand."""


class Incumbent:
    """The best plan and bound so far, shared by all threads. `done` is set once they meet."""

    def __init__(self, bound: int) -> None:
        self.choice: Ints | None = None
        self.value = math.inf
        self.bound = float(bound)
        self.done = Event()
        self._lock = Lock()

    def offer(self, choice: Ints, value: float) -> None:
        """Keep the choice if its value, in circuits and costs of moves, is the lowest so far."""
        with self._lock:
            if value < self.value:
                self.choice = choice.copy()
                self.value = value
        self.prove(0)  # This raises no bound, but notices if the new value meets it.

    def prove(self, bound: float) -> None:
        """Raise the lower bound. An infinite bound says that no plan exists."""
        with self._lock:
            self.bound = max(self.bound, bound)
            if self.value <= self.bound:
                self.done.set()


class Search:
    """The search on one problem. Several threads may walk at once, each with its own state."""

    def __init__(self, problem: Problem, current: Current | None = None) -> None:
        self.problem = problem
        candidates = problem.candidates
        sizes = fine_steps(*problem.exact_traffic)
        demands = len(sizes.whole)
        self._tuning = _MANY_ROUTES if candidates.routes > 10 * demands else _FEW_ROUTES
        self.tables = kernel.Tables(
            first_route=candidates.first_route.astype(np.uint32),
            first_leg=candidates.first_leg.astype(np.uint32),
            legs=candidates.legs.astype(np.uint32),
            skip=_next_with_other_first_leg(candidates).astype(np.uint32),
            ends=candidates.ends.astype(np.uint32),
            first_user=problem.users.indptr.astype(np.uint32),
            users=problem.users.indices.astype(np.uint32),
            whole=sizes.whole,
            rest=sizes.steps,
            parts=sizes.parts,
            parts_per_step=sizes.parts_per_step,
            home=current.routes if current else np.full(demands, -1),
            move_cost=float(current.move_cost if current else 0),
            transceivers=problem.transceivers,
            capacity=sizes.capacity,
            max_circuits=problem.max_circuits,
            limited=not problem.fits(problem.most_circuits),
            lean=self._tuning.lean,
            steer=_STEER,
        )

    def _state(
        self, tables: kernel.Tables, choice: Ints, seed: int | tuple[int, ...] = 0
    ) -> kernel.Walker:
        """Return a new walker on these routes. A demand whose route is -1 takes its cheapest."""
        paths = len(tables.ends)
        state = kernel.Walker(
            choice=choice.copy(),
            best=choice.copy(),
            record=np.array([_NO_RECORD]),
            circuits=np.zeros(paths, np.int64),
            fill=np.full(paths, tables.capacity),
            last_parts=np.full(paths, tables.parts_per_step),
            root=np.full(paths, tables.steer),
            used=np.zeros_like(tables.transceivers),
            toll=np.full(len(tables.transceivers) + 1, _FIRST_TOLL),
            # Padded, so that no two walkers write to one cache line.
            totals=np.zeros(32, np.int64),
            random=np.random.SeedSequence(seed).generate_state(16, np.uint64) | np.uint64(1),
            displaced=np.empty((kernel.MOST_DISPLACED, 2), np.int64),
        )
        kernel.place(tables, state)
        return state

    def walk(
        self, found: Incumbent, deadline: float, seed: tuple[int, ...], hot: float | None = None
    ) -> None:
        """Run one cooling until the deadline, from the plan in force if there is one.

        `seed` is the user's seed, followed by the numbers of the walker and of the cooling.
        `hot` is the starting temperature, HOT unless given. Better plans are offered to `found`.
        """
        _user_seed, *walker_and_cooling = seed
        gentle = sum(walker_and_cooling) % 2 and not self.tables.lean
        tables = self.tables._replace(steer=_GENTLE_STEER) if gentle else self.tables
        state = self._state(tables, tables.home, seed)
        began = perf_counter()
        sweeps = 1
        hot = hot or HOT
        while True:
            if state.record[0] < min(found.value, _NO_RECORD):
                found.offer(state.best, float(state.record[0]))
            if (now := perf_counter()) >= deadline or found.done.is_set():
                return
            progress = (now - began) / (deadline - began)
            temperature = hot * (COLD / hot) ** progress
            kernel.sweep(tables, state, sweeps, temperature, self._tuning.closing)
            if perf_counter() - now < _SECONDS_BETWEEN_CLOCKS:
                sweeps += 1 + sweeps // 2

    def shortened(self, choice: Ints) -> Ints:
        """Return a choice that needs no more circuits, and has no needless detours or moves."""
        state = self._state(self.tables, choice)
        kernel.shorten(self.tables, state, self.problem.route_km)
        return state.choice


def _next_with_other_first_leg(candidates: Candidates) -> Ints:
    """For each route, the next one that starts on another circuit path or serves another demand."""
    first_path = candidates.legs[candidates.first_leg[:-1]]
    run_starts = np.flatnonzero(
        np.diff(first_path, prepend=-1) | np.diff(candidates.route_demand, prepend=-1)
    )
    run_ends = np.append(run_starts[1:], candidates.routes)
    return run_ends.repeat(run_ends - run_starts)


def compile_search() -> None:
    """Compile the kernel or load it from the cache, so that no time limit pays for that."""
    if not kernel.shorten.signatures:  # type: ignore[attr-defined]
        search = Search(build_problem(grid(3)))
        state = search._state(search.tables, search.tables.home)
        kernel.sweep(search.tables, state, 1, COLD, 1.0)
        search.shortened(state.choice)
