"""What a classical solver is given, and what it must return. Importing this loads nothing heavy."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from experimentdb.core.errors import InputError

if TYPE_CHECKING:
    from experimentdb.core.arrays import Ints
    from networks.core.model.problem import Problem
    from networks.core.solvers.watch import Watch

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
