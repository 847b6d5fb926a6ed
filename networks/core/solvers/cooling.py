"""What both searches do around their kernels: setting up the loads, and lowering the temperature."""

from collections.abc import Callable
from time import perf_counter

import numpy as np

from experimentdb.core.arrays import Ints
from networks.core.model.problem import Problem
from networks.core.model.steps import fine_steps
from networks.core.solvers.bounds import lowest_unit_cost
from networks.core.solvers.incumbent import Incumbent
from networks.core.solvers.loads_kernel import BEST_COST, BEST_VALUE, UNAFFORDABLE, Loads, Rules

HOT = 0.16
"""The temperature, in typical circuits, at which a cooling starts."""
WARM = 0.08
"""A start so cool that much of the plan in force survives."""
_SCHEDULE = ((0.0, 0.9, 1.0), (1.0, 0.5, 0.25))
"""Shares of a cooling's time, and of its first temperature. Below half of HOT little still moves."""
STEER = 0.2
"""The usual value of `Rules.steer`."""
_SECONDS_BETWEEN_CLOCKS = 0.001
"""The kernel is given more sweeps per call until one call takes this long."""
_FIRST_TOLL = 0.3

Seed = tuple[int, ...]
"""The user's seed, followed by numbers that tell the coolings apart."""


def rules_of(
    problem: Problem, limited: bool, move_cost: float, lean: float, demands: Ints | None = None
) -> Rules:
    """`lean` is per typical circuit's worth of traffic. `demands` may list some of them twice."""
    sizes = fine_steps(*problem.exact_traffic)
    chosen = slice(None) if demands is None else demands
    modes = problem.scenario.exact_modes
    tariff = problem.tariff
    return Rules(
        tariff=tariff,
        ends=problem.candidates.ends.astype(np.uint32),
        whole=sizes.whole[chosen],
        rest=sizes.steps[chosen],
        parts=sizes.parts[chosen],
        parts_per_step=sizes.parts_per_step,
        capacity=sizes.capacity,
        transceivers=problem.transceivers,
        max_circuits=problem.max_circuits,
        limited=limited,
        move_cost=float(move_cost),
        lean=lean * float(lowest_unit_cost(problem)) * tariff.per_grain,
        steer=STEER,
        opening=min(modes.grains) * tariff.per_grain,
    )


def ways_back(problem: Problem) -> Ints:
    """For each demand, the opposite one that could share its duplex circuits, or -1."""
    demands = problem.scenario.demands if problem.scenario.duplex else ()
    number = {demand.ends: k for k, demand in enumerate(demands)}
    return np.array([number.get(demand.ends[::-1], -1) for demand in problem.scenario.demands])


def no_loads(rules: Rules, seed: Seed) -> Loads:
    paths = len(rules.ends)
    units = np.zeros(paths, np.int64)
    is_stepped = rules.tariff.is_stepped
    return Loads(
        units=units,
        fill=np.full(paths, rules.capacity),
        last_parts=np.full(paths, rules.parts_per_step),
        level=units.copy() if is_stepped else units,
        rank=np.zeros(paths, np.int64),
        price=np.full(paths, 0.0 if is_stepped else rules.steer),
        used=np.zeros_like(rules.transceivers),
        toll=np.full(len(rules.transceivers) + 1, _FIRST_TOLL),
        # Padded, so that no two threads write to one cache line.
        totals=np.zeros(32, np.int64),
        record=np.full(2, UNAFFORDABLE),
        random=np.random.SeedSequence(seed).generate_state(16, np.uint64) | np.uint64(1),
    )


def cool(
    sweep: Callable[[int, float], None],
    loads: Loads,
    best: Ints,
    found: Incumbent,
    deadline: float,
    hot: float,
) -> None:
    """Call `sweep(sweeps, temperature)` until the deadline, and offer each better plan to `found`.

    `best` is the array in which the kernel keeps the plan of `loads.record`.
    """
    began = perf_counter()
    sweeps = 1
    while True:
        offer_record(loads, best, found)
        if (now := perf_counter()) >= deadline or found.done.is_set():
            return
        progress = (now - began) / (deadline - began)
        sweep(sweeps, hot * float(np.interp(progress, *_SCHEDULE)))
        if perf_counter() - now < _SECONDS_BETWEEN_CLOCKS:
            sweeps += 1 + sweeps // 2


def offer_record(loads: Loads, best: Ints, found: Incumbent) -> None:
    if loads.record[BEST_VALUE] < min(found.value, UNAFFORDABLE):
        found.offer(best, int(loads.record[BEST_COST]), float(loads.record[BEST_VALUE]))
