"""Simulated annealing over routes."""

import math
from threading import Event, Lock
from time import perf_counter
from typing import Any

import numpy as np

from experimentdb.core.arrays import Ints
from networks.core.generated.grid import grid
from networks.core.model.problem import Problem, build_problem
from networks.core.model.steps import fine_steps
from networks.core.solvers import search_kernel as kernel
from networks.core.solvers.registry import Current

HOT, COLD, WARM = 0.16, 0.04, 0.07
_STEER, _GENTLE_STEER = 0.2, 0.11
"""Neither suits every network, so coolings take them in turn."""
_FEW_ROUTES, _MANY_ROUTES = (0.1, 0.0), (0.3, 0.3)
"""The share of circuits to try closing in a sweep, and Tables.lean, by a demand's choice of routes."""
_SECONDS_BETWEEN_CLOCKS = 0.001


class Incumbent:
    """The best plan and bound so far, shared by all threads. `done` is set once they meet."""

    def __init__(self, bound: int) -> None:
        self.choice: Ints | None = None
        self.value, self.bound = math.inf, float(bound)
        self.done, self._lock = Event(), Lock()

    def offer(self, choice: Ints, value: float) -> None:
        with self._lock:
            if value < self.value:
                self.choice, self.value = choice.copy(), value
        self.prove(0)

    def prove(self, bound: float) -> None:
        """An infinite bound says that no plan exists."""
        with self._lock:
            self.bound = max(self.bound, bound)
            if self.value <= self.bound:
                self.done.set()


class Search:
    def __init__(self, problem: Problem, current: Current | None = None) -> None:
        self.problem, c = problem, problem.candidates
        sizes = fine_steps(*problem.exact_traffic)
        demands = len(sizes.whole)
        starts = np.flatnonzero(
            np.diff(c.legs[c.first_leg[:-1]], prepend=-1) | np.diff(c.route_demand, prepend=-1)
        )
        skip = np.append(starts[1:], c.routes).repeat(np.diff(starts, append=c.routes))
        indices = (
            c.first_route,
            c.first_leg,
            c.legs,
            skip,
            c.ends,
            problem.users.indptr,
            problem.users.indices,
        )
        self._closing, lean = _MANY_ROUTES if c.routes > 10 * demands else _FEW_ROUTES
        narrow: list[Any] = [array.astype(np.uint32) for array in indices]
        self.tables = kernel.Tables._make(
            (
                *narrow,
                sizes.whole,
                sizes.steps,
                sizes.parts,
                sizes.parts_per_step,
                current.routes if current else np.full(demands, -1),
                float(current.move_cost if current else 0),
                problem.transceivers,
                sizes.capacity,
                problem.max_circuits,
                not problem.fits(problem.most_circuits),
                lean,
                _STEER,
            )
        )

    def _state(self, t: kernel.Tables, choice: Ints, seed: Any = 0) -> kernel.Walker:
        paths = len(t.ends)
        state = kernel.Walker(
            choice=choice.copy(),
            best=choice.copy(),
            record=np.array([1e300]),
            circuits=np.zeros(paths, np.int64),
            fill=np.full(paths, t.capacity),
            last_parts=np.full(paths, t.parts_per_step),
            root=np.full(paths, t.steer),
            used=np.zeros_like(t.transceivers),
            toll=np.full(len(t.transceivers) + 1, 0.3),
            # Padded, so that no two walkers write to one cache line.
            totals=np.zeros(32, np.int64),
            random=np.random.SeedSequence(seed).generate_state(16, np.uint64) | np.uint64(1),
            displaced=np.empty((kernel.MOST_DISPLACED, 2), np.int64),
        )
        kernel.place(t, state)
        return state

    def walk(
        self, found: Incumbent, deadline: float, seed: tuple[int, ...], hot: float | None = None
    ) -> None:
        """One cooling, from the current plan if there is one, that ends at the deadline."""
        gentle = sum(seed[1:]) % 2 and not self.tables.lean
        t = self.tables._replace(steer=_GENTLE_STEER) if gentle else self.tables
        state, began, sweeps = self._state(t, t.home, seed), perf_counter(), 1
        hot = hot or HOT
        while True:
            if state.record[0] < min(found.value, 1e299):
                found.offer(state.best, float(state.record[0]))
            if (now := perf_counter()) >= deadline or found.done.is_set():
                return
            progress = (now - began) / (deadline - began)
            kernel.sweep(t, state, sweeps, hot * (COLD / hot) ** progress, self._closing)
            sweeps += 1 + sweeps // 2 if perf_counter() - now < _SECONDS_BETWEEN_CLOCKS else 0

    def shortened(self, choice: Ints) -> Ints:
        """The same circuits or fewer, without needless detours and moves."""
        state = self._state(self.tables, choice)
        kernel.shorten(self.tables, state, self.problem.route_km)
        return state.choice


def compile_search() -> None:
    """Compile the kernel or load it from the cache, so that no time limit pays for that."""
    if not kernel.shorten.signatures:  # type: ignore[attr-defined]
        search = Search(build_problem(grid(3)))
        state = search._state(search.tables, search.tables.home)
        kernel.sweep(search.tables, state, 1, COLD, 1.0)
        search.shortened(state.choice)
