"""The classical solvers by name, and what a solver is given and must return.

Another package adds a solver by defining a `SolverEntry` and naming it in an entry point of the
group `qnet.solvers`, or in the environment variable `QNET_SOLVERS=package.module:ENTRY`.

The command line imports this module, so it loads no NumPy, HiGHS or Numba: each built-in solver
is imported when it is first used.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec
from typing import TYPE_CHECKING, Protocol

from experimentdb.core.errors import InputError
from experimentdb.core.registry import Registry

if TYPE_CHECKING:
    from experimentdb.core.arrays import Ints
    from networks.core.model.problem import Problem
    from networks.core.solvers.watch import Watch

__all__ = ["SOLVERS", "Current", "DeadlineWarning", "Outcome", "SolveFunction", "SolverEntry"]

DEFAULT_SOLVER = "auto"
REFERENCE = "reference"
"""Stored in place of a solver's name on the plans that samples are compared with."""


class DeadlineWarning(UserWarning):
    """A solver from another package returned long after its deadline."""


@dataclass(frozen=True, eq=False)
class Current:
    """The plan in force, which a solver may start from."""

    routes: Ints
    """The number of each demand's route, or -1 if that route is not among the candidates."""
    move_cost: float = 0.0
    """Moving one demand off its route counts as this many grains; without modes, circuits."""

    def cost_of(self, choice: Ints) -> float:
        """What the moves from the plan in force to these routes count as."""
        return self.move_cost * int(((choice != self.routes) & (self.routes >= 0)).sum())


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a solver returns."""

    choice: Ints | None
    """The number of the route chosen for each demand, or None if no plan was found."""
    lower_bound: int | None = 0
    """No plan costs fewer grains, which without modes are circuits. None says that no plan exists.

    qnet cannot check a bound, so it ignores that of a solver from another package.
    """


class SolveFunction(Protocol):
    """A function that chooses one candidate route for each demand.

    With `first = problem.candidates.first_route`, demand `d` may take the routes numbered
    `range(first[d], first[d + 1])`. `problem.circuits(choice)` gives the circuits that a choice
    needs on each path, or with modes on each path in each mode. `problem.cost(circuits)` is the
    cost to minimise, and `problem.fits(circuits)` says whether they keep within the limits.
    qnet builds the plan from the choice and verifies it.

    The function must watch the clock and return by its deadline, with the best choice that it has
    by then, or none. A running function cannot be stopped safely from outside, so qnet waits for
    a late one and uses its answer. If it was clearly late, qnet issues a `DeadlineWarning`.

    Args:
        problem: The scenario and its candidate routes. It must not be changed.
        deadline: The time by which it must return, on the clock of `time.perf_counter`.
        seed: The seed of any random numbers.
        current: The plan in force, if there is one.
    """

    def __call__(
        self, problem: Problem, deadline: float, seed: int, current: Current | None, /
    ) -> Outcome: ...


@dataclass(frozen=True)
class SolverEntry:
    """A solver, with all that the rest of qnet needs to know of it."""

    name: str
    """What users type after --solver, and what is stored with its plans."""
    label: str
    """A few words that describe it in a form."""
    solve: SolveFunction
    default_time_limit: float = 1.0
    """In seconds."""
    prepare: Callable[[], None] | None = None
    """Called before the clock starts, for work such as importing or compiling."""

    def __post_init__(self) -> None:
        if self.name == REFERENCE:
            raise InputError(f"the name {REFERENCE!r} is reserved for qnet's reference plans")
        if not callable(self.solve):
            raise InputError("`solve` must be a function", f"the solver {self.name}")
        if not 0 < self.default_time_limit < math.inf:
            raise InputError("the default time limit must be above 0", f"the solver {self.name}")


class WatchedSolveFunction(Protocol):
    """A `SolveFunction` that can also report to a watch, and be stopped by it."""

    def __call__(
        self,
        problem: Problem,
        deadline: float,
        seed: int,
        current: Current | None,
        watch: Watch | None = None,
        /,
    ) -> Outcome: ...


@dataclass(frozen=True)
class OwnSolver(SolverEntry):
    """One of qnet's own solvers, whose bounds are believed."""

    solve: WatchedSolveFunction
    finds_routes: bool = False
    """Whether it can search free candidates without a list of them."""
    proves: bool = True
    extra: str = ""
    """The optional package that it needs, if any."""


def is_missing(name: str) -> bool:
    """Whether this names one of qnet's own solvers, and the package that it needs is not installed."""
    entry = SOLVERS.built_in.get(name)
    return isinstance(entry, OwnSolver) and bool(entry.extra) and not find_spec(entry.extra)


def _auto(
    problem: Problem,
    deadline: float,
    seed: int,
    current: Current | None,
    watch: Watch | None = None,
) -> Outcome:
    from networks.core.solvers.auto import search_and_prove

    return search_and_prove(problem, deadline, seed, current, watch, prove=True)


def _search(
    problem: Problem,
    deadline: float,
    seed: int,
    current: Current | None,
    watch: Watch | None = None,
) -> Outcome:
    from networks.core.solvers.auto import search_and_prove

    return search_and_prove(problem, deadline, seed, current, watch, prove=False)


def _highs(
    problem: Problem,
    deadline: float,
    seed: int,
    current: Current | None,
    watch: Watch | None = None,
) -> Outcome:
    from networks.core.solvers.exact import solve_from_current
    from networks.core.solvers.highs import solve_with_highs

    return solve_from_current(solve_with_highs, problem, deadline, seed, current, watch)


def _cplex(
    problem: Problem,
    deadline: float,
    seed: int,
    current: Current | None,
    watch: Watch | None = None,
) -> Outcome:
    from networks.core.solvers.cplex import solve_with_cplex
    from networks.core.solvers.exact import solve_from_current

    return solve_from_current(solve_with_cplex, problem, deadline, seed, current, watch)


def _prepare_search() -> None:
    from networks.core.solvers.search import compile_search

    compile_search()


def _prepare_auto() -> None:
    from networks.core.solvers.prover import compile_relaxation

    _prepare_search()
    compile_relaxation()


SOLVERS = Registry(
    "solver",
    SolverEntry,
    [
        OwnSolver("auto", "search and proof", _auto, prepare=_prepare_auto, finds_routes=True),
        OwnSolver(
            "search",
            "simulated annealing",
            _search,
            prepare=_prepare_search,
            finds_routes=True,
            proves=False,
        ),
        OwnSolver("highs", "exact, with HiGHS", _highs, default_time_limit=60.0),
        OwnSolver("cplex", "exact, with CPLEX", _cplex, default_time_limit=60.0, extra="cplex"),
    ],
)
