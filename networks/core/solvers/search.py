"""Simulated annealing over routes, one walker a core."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event
from time import perf_counter

import numpy as np

from experimentdb.core.arrays import Ints
from experimentdb.core.machine import cores
from networks.core.grid import grid
from networks.core.problem import Problem, build_problem
from networks.core.solvers.search_kernel import BEST, EXCESS, State, Tables, sweep

_HOT, _COLD = 0.15, 0.03
_NO_PLAN = 2**62
_LEGS_BETWEEN_CLOCKS = 200_000


def tables(problem: Problem) -> Tables:
    candidates = problem.candidates
    whole, rest = np.divmod(problem.sizes, problem.capacity)
    return Tables(
        first_route=candidates.first_route,
        first_leg=candidates.first_leg,
        legs=candidates.legs,
        ends=candidates.ends,
        whole=whole,
        rest=rest,
        transceivers=problem.transceivers,
        capacity=problem.capacity,
        max_circuits=problem.max_circuits,
        limited=not problem.fits(problem.most_circuits),
    )


def _empty(t: Tables, seed: np.random.SeedSequence) -> State:
    paths = len(t.ends)
    return State(
        choice=np.full(len(t.whole), -1),
        best=np.full(len(t.whole), -1),
        circuits=np.zeros(paths, np.int64),
        fill=np.full(paths, t.capacity),
        root=np.ones(paths),
        used=np.zeros_like(t.transceivers),
        totals=np.array([0, 0, _NO_PLAN]),
        random=seed.generate_state(1, np.uint64) | np.uint64(1),
        scratch=np.empty(np.diff(t.first_route).max()),
    )


def compile_search() -> None:
    """Compile the kernel or load it from the cache, so that no time limit pays for that."""
    if not sweep.signatures:  # type: ignore[attr-defined]
        t = tables(build_problem(grid(3)))
        sweep(t, _empty(t, np.random.SeedSequence(0)), 1, _COLD, 1.0)


def search(problem: Problem, deadline: float, seed: int, bound: int) -> Ints | None:
    """The best choice within the limits found by the deadline, or as soon as one meets `bound`."""
    t = tables(problem)
    done = Event()
    chunk = max(1, _LEGS_BETWEEN_CLOCKS // len(t.legs))

    def walk(state: State) -> State:
        began, penalty = perf_counter(), 0.5
        while not done.is_set():
            progress = min((perf_counter() - began) / max(deadline - began, 1e-9), 1.0)
            sweep(t, state, chunk, _HOT * (_COLD / _HOT) ** progress, penalty)
            penalty = min(penalty * 1.1, 20.0) if state.totals[EXCESS] else max(penalty / 1.1, 0.05)
            if progress == 1 or state.totals[BEST] <= bound:
                done.set()
        return state

    starts = [_empty(t, child) for child in np.random.SeedSequence(seed).spawn(cores())]
    with ThreadPoolExecutor(len(starts)) as pool:
        try:
            best = min(pool.map(walk, starts), key=lambda state: state.totals[BEST])
        finally:
            done.set()
    return best.best if best.totals[BEST] < _NO_PLAN else None
