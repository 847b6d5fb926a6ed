"""Timing a sampler without the work that it does only once in a process."""

from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

from numba.core.event import install_timer


class Stopwatch:
    """Adds up the time spent in `running`, less that in which Numba compiles or loads code."""

    def __init__(self) -> None:
        self.seconds = 0.0

    @contextmanager
    def running(self) -> Iterator[None]:
        compiling: list[float] = []
        began = perf_counter()
        with install_timer("numba:compiler_lock", compiling.append):
            yield
        self.seconds += perf_counter() - began - sum(compiling)
