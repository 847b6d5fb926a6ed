"""Simulated annealing over listed routes."""

from functools import partial
from time import perf_counter
from typing import NamedTuple

import numpy as np

from experimentdb.core.arrays import Floats, Ints
from networks.core.candidates.routes import Candidates
from networks.core.generated.grid import grid
from networks.core.model.problem import Problem, build_problem
from networks.core.solvers import search_kernel as kernel
from networks.core.solvers.cooling import HOT, Seed, cool, no_loads, rules_of, ways_back
from networks.core.solvers.incumbent import Incumbent
from networks.core.solvers.interface import Current

_MOST_DISPLACED = 12
"""The most demands that one move takes off their routes. Larger steps of a ladder get twice as many."""
_AMPLE_SECONDS_PER_ROUTE = 0.00005
"""A cooling with less time than this starts cooler, or it would not get down again."""
_GENTLE_STEER = 0.11
"""Neither this nor the usual value of Rules.steer suits every network, so coolings take turns."""


class _Tuning(NamedTuple):
    closing: float
    """The share of the paths in use on which a sweep tries to close a circuit."""
    lean: float
    """See Rules.lean."""


_FEW_ROUTES = _Tuning(closing=0.1, lean=0.0)
_MANY_ROUTES = _Tuning(closing=0.3, lean=0.3)
"""For more than ten candidate routes per demand."""


class _Manner(NamedTuple):
    guidance: float
    """The share of the guidance that a cooling follows."""
    heat: float
    """The share of the usual temperature at which it starts."""


_GUIDED = _Manner(guidance=1.0, heat=1.0)
_UNGUIDED = _Manner(guidance=0.0, heat=1.0)
_HALF_GUIDED = _Manner(guidance=0.5, heat=0.75)
_MANNERS = (_GUIDED, _UNGUIDED, _HALF_GUIDED, _HALF_GUIDED)
"""Coolings take turns at these, so a short solve gets only the first.

Full guidance gives good plans soonest, but may hide the best. Half of it, from a cooler start, finds
the rare best plans most often, and so gets two turns. Without any guidance, only the heat differs.
"""


class Search:
    """The search on one problem. Several threads may walk at once, each with its own state."""

    def __init__(self, problem: Problem, current: Current | None = None) -> None:
        self.problem = problem
        self.has_plan_in_force = current is not None
        candidates = problem.candidates
        demands = len(problem.sizes)
        self._tuning = _MANY_ROUTES if candidates.routes > 10 * demands else _FEW_ROUTES
        limited = not problem.fits(problem.most_circuits)
        move_cost = current.move_cost if current else 0
        users = problem.users + problem.users[problem.bundles.opposite]
        self.tables = kernel.Tables(
            rules=rules_of(problem, limited, move_cost, self._tuning.lean),
            first_route=candidates.first_route.astype(np.uint32),
            first_leg=candidates.first_leg.astype(np.uint32),
            legs=candidates.legs.astype(np.uint32),
            skip=_next_with_other_first_leg(candidates).astype(np.uint32),
            first_user=users.indptr.astype(np.uint32),
            users=users.indices.astype(np.uint32),
            way_back=ways_back(problem),
            home=current.routes if current else np.full(demands, -1),
            bias=np.zeros(candidates.routes),
        )

    def guide(self, bias: Floats) -> None:
        """Add this to the price of each route, also in a fully guided cooling that is under way."""
        if self._tuning is _FEW_ROUTES:  # Among many routes, the favoured ones are mostly chance.
            self.tables.bias[:] = bias

    def walk(self, found: Incumbent, deadline: float, seed: Seed, hot: float = HOT) -> None:
        """Run one cooling until the deadline, from the plan in force if there is one.

        `seed` is the user's seed, followed by the numbers of the walker and of the cooling.
        `hot` is the highest starting temperature. Better plans are offered to `found`.
        """
        tables = self.tables
        _user_seed, walker_number, cooling = seed
        manner = _MANNERS[cooling % len(_MANNERS)]
        if manner is not _GUIDED:  # A guided cooling shares the array, and so gets later guidance.
            tables = tables._replace(bias=manner.guidance * tables.bias)
        if (walker_number + cooling) % 2 and not tables.rules.lean:
            tables = tables._replace(rules=tables.rules._replace(steer=_GENTLE_STEER))
        seconds_per_route = max(deadline - perf_counter(), 0) / self.problem.candidates.routes
        hot = min(hot, HOT * max((seconds_per_route / _AMPLE_SECONDS_PER_ROUTE) ** 0.4, 0.4))
        walker = _walker(tables, tables.home, seed)
        sweep = partial(kernel.sweep, tables, walker, self._tuning.closing)
        cool(sweep, walker.loads, walker.best, found, deadline, manner.heat * hot)

    def after_sweeps(self, sweeps: int) -> Ints:
        """The best choice of one cooling that is measured in sweeps, and so always ends alike."""
        walker = _walker(self.tables, self.tables.home)
        for temperature in np.linspace(HOT, HOT / 4, 10):
            kernel.sweep(
                self.tables, walker, self._tuning.closing, sweeps // 10, float(temperature)
            )
        return walker.best

    def shortened(self, choice: Ints) -> Ints:
        """Return a choice that costs no more, and has no needless detours or moves."""
        walker = _walker(self.tables, choice)
        kernel.shorten(self.tables, walker, self.problem.route_km)
        # The walker knows only one rank of mixes, and so may misjudge the cost.
        return choice if self.problem.better_of(walker.choice, choice) is choice else walker.choice


def _walker(tables: kernel.Tables, choice: Ints, seed: Seed = (0,)) -> kernel.Walker:
    """Return a new walker on these routes. A demand whose route is -1 takes its cheapest."""
    walker = kernel.Walker(
        loads=no_loads(tables.rules, seed),
        choice=choice.copy(),
        best=choice.copy(),
        displaced=np.empty((_MOST_DISPLACED * (1 + tables.rules.tariff.is_stepped), 2), np.int64),
    )
    kernel.place(tables, walker)
    return walker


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
        walker = _walker(search.tables, search.tables.home)
        kernel.sweep(search.tables, walker, 1.0, 1, HOT)
        search.shortened(walker.choice)
