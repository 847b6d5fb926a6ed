"""The best plan and bound so far, and the threads that work on them together."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from threading import Event, Lock

from experimentdb.core.arrays import Ints
from networks.core.solvers.watch import Watch

_SECONDS_BETWEEN_LOOKS = 0.05


class Incumbent:
    """The best plan and bound so far, shared by all threads. `done` is set once they meet.

    The bound of an early stage of a solve does not hold for the whole, so it is not shown.
    Another's `done` may be given, to stop together with that one.
    """

    def __init__(
        self,
        bound: int,
        watch: Watch | None = None,
        shows_bound: bool = True,
        done: Event | None = None,
    ) -> None:
        self.choice: Ints | None = None
        self.cost = math.inf
        self.value = math.inf
        """The cost, plus that of the moves away from the plan in force."""
        self.bound = 0.0
        self.done = done or Event()
        self._watch = watch or Watch()
        self._shows_bound = shows_bound
        self._lock = Lock()
        self.prove(bound)

    def offer(self, choice: Ints, cost: int, value: float) -> None:
        """Keep the choice if its value is the lowest so far."""
        with self._lock:
            if value < self.value:
                self.choice = choice.copy()
                self.cost = cost
                self.value = value
                self._watch.note(cost)
        self.prove(0)  # This raises no bound, but notices if the new value meets it.

    def prove(self, bound: float) -> None:
        """Raise the lower bound. An infinite bound says that no plan exists."""
        with self._lock:
            self.bound = max(self.bound, bound)
            if self.value <= self.bound:
                self.done.set()
        if self._shows_bound and bound < math.inf:
            self._watch.note(bound=int(bound))

    def run(self, tasks: Sequence[Callable[[], None]]) -> None:
        """Run each task in a thread of its own. They must return soon after `done` is set."""
        with ThreadPoolExecutor(len(tasks)) as pool:
            try:
                running = {pool.submit(task) for task in tasks}
                while running:
                    ended, running = wait(running, _SECONDS_BETWEEN_LOOKS, FIRST_EXCEPTION)
                    for task in ended:
                        task.result()
                    if self._watch.look():
                        self.done.set()
            except BaseException:
                self.done.set()
                raise
