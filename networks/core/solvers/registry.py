"""The classical solvers by name.

Another package adds a solver by defining a `SolverEntry` and naming it in an entry point of the
group `qnet.solvers`, or in the environment variable `QNET_SOLVERS=package.module:ENTRY`.

The command line imports this module, so it loads no NumPy, HiGHS or Numba: each built-in solver
is imported when it is first used.
"""

from __future__ import annotations

from importlib.util import find_spec
from typing import TYPE_CHECKING

from experimentdb.core.registry import Registry
from networks.core.solvers.interface import Current, Outcome, OwnSolver, SolverEntry

if TYPE_CHECKING:
    from networks.core.model.problem import Problem
    from networks.core.solvers.watch import Watch


DEFAULT_SOLVER = "auto"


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
