"""Following a solver while it works, and ending it early."""

import signal
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import NamedTuple

from experimentdb.core.amounts import Amount

INTERRUPTED = "the solve was interrupted, so this is the best that it had found by then"
FINDING_ROUTES = "finding the candidate routes"
_UNNOTICED_SECONDS = 0.05
"""Any busy machine can hold a solve up for this long."""
_QUIET_SECONDS = 1.5
"""A solve that is over by then shows no progress."""
_SECONDS_BETWEEN_REPORTS = 1.0


class Progress(NamedTuple):
    seconds: float
    cost: Amount | None
    """That of the best plan so far, which is not yet verified."""
    lower_bound: Amount
    improved: bool
    """Whether the cost or the bound differs from the last report."""

    def __str__(self) -> str:
        if self.cost is None:
            return f"{self.seconds:.0f} s: no plan yet, lower bound {self.lower_bound:,}"
        return (
            f"{self.seconds:.0f} s: best cost {self.cost:,}, lower bound {self.lower_bound:,}, "
            f"gap {gap_percent(self.cost, self.lower_bound):.1f} %"
        )


def gap_percent(cost: float, lower_bound: float) -> float:
    """The share of a plan's cost that a better plan might still save."""
    return 100 * (cost - lower_bound) / cost if cost else 0.0


class Watch:
    """Passes on a solver's progress about once a second. Setting `stop` ends the solve.

    Any thread may note a cost or a bound. Only the caller's thread looks, and so reports.
    """

    def __init__(self, report: Callable[[Progress], None] | None = None) -> None:
        self.stop = threading.Event()
        self._report = report
        self._lock = threading.Lock()
        self.begin()

    def begin(self, cost_of: Callable[[int], Amount] = int) -> None:
        """Start the clock, and forget what an earlier solve found. `cost_of` turns grains into costs."""
        self._cost_of = cost_of
        self._began = perf_counter()
        self._next_report = self._began + _QUIET_SECONDS
        self._cost: int | None = None
        self._bound = 0
        self._reported: tuple[int | None, int] | None = None
        self._seconds_by_chore: defaultdict[str, float] = defaultdict(float)

    @contextmanager
    def doing(self, chore: str) -> Iterator[None]:
        """Count the block's time towards a chore: work that no time limit can cut short."""
        began = perf_counter()
        try:
            yield
        finally:
            self._seconds_by_chore[chore] += perf_counter() - began

    def overrun(self, time_limit: float) -> str | None:
        """Say where the time went, if the solve has taken half as long again as it was given."""
        seconds = perf_counter() - self._began
        if seconds - time_limit <= max(time_limit / 2, _UNNOTICED_SECONDS):
            return None
        chores = self._seconds_by_chore
        shares = {**chores, "the solver": seconds - sum(chores.values())}
        longest_first = sorted(shares, key=shares.__getitem__, reverse=True)
        account = ", ".join(f"{shares[work]:.2f} s for {work}" for work in longest_first)
        return (
            f"it took {seconds:.2f} s although the time limit is {time_limit:g} s: {account}. "
            "The limit stops only the solver, and only between its steps"
        )

    def note(self, cost: int | None = None, bound: int = 0) -> None:
        """Keep the lowest cost and the highest bound. Both are in grains."""
        with self._lock:
            if cost is not None and (self._cost is None or cost < self._cost):
                self._cost = cost
            self._bound = max(self._bound, bound)

    def look(self) -> bool:
        """Report if that is due, and return whether the solver should stop."""
        now = perf_counter()
        if self._report and now >= self._next_report:
            self._next_report = now + _SECONDS_BETWEEN_REPORTS
            cost = self._cost
            bound = self._bound if cost is None else min(self._bound, cost)
            improved = (cost, bound) != self._reported
            self._reported = (cost, bound)
            self._report(
                Progress(
                    now - self._began, cost and self._cost_of(cost), self._cost_of(bound), improved
                )
            )
        return self.stop.is_set()


@contextmanager
def watched_by_a_person(say: Callable[[str], None] | None) -> Iterator[Watch]:
    """Give a watch that says each improvement, and that Ctrl-C stops. A second Ctrl-C raises."""

    def report(progress: Progress) -> None:
        if say and progress.improved:
            say(str(progress))

    def interrupt(*_: object) -> None:
        if watch.stop.is_set():
            raise KeyboardInterrupt
        watch.stop.set()
        if say:
            say("Stopping; Ctrl-C once more gives up the plan.")

    watch = Watch(report)
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield watch  # Ctrl-C is somebody else's to handle.
        return
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield watch
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
