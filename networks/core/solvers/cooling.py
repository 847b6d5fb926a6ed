"""What both searches do around their kernels: setting up the loads, and lowering the temperature.

A "cooling" is one run of simulated annealing, from its starting temperature down to the coldest.
"""

from collections.abc import Callable
from time import perf_counter

import numpy as np

from experimentdb.core.arrays import Ints
from networks.core.model.problem import Problem
from networks.core.model.steps import fine_steps
from networks.core.solvers.incumbent import Incumbent
from networks.core.solvers.loads_kernel import BEST_COST, BEST_VALUE, UNAFFORDABLE, Loads, Rules

HOT = 0.16
"""The temperature, in circuits, at which a cooling starts."""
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


def rules_of(problem: Problem, limited: bool, move_cost: float, lean: float) -> Rules:
    sizes = fine_steps(*problem.exact_traffic)
    return Rules(
        ends=problem.candidates.ends.astype(np.uint32),
        whole=sizes.whole,
        rest=sizes.steps,
        parts=sizes.parts,
        parts_per_step=sizes.parts_per_step,
        capacity=sizes.capacity,
        transceivers=problem.transceivers,
        max_circuits=problem.max_circuits,
        limited=limited,
        move_cost=float(move_cost),
        lean=lean,
        steer=STEER,
    )


def no_loads(rules: Rules, seed: Seed) -> Loads:
    paths = len(rules.ends)
    return Loads(
        circuits=np.zeros(paths, np.int64),
        fill=np.full(paths, rules.capacity),
        last_parts=np.full(paths, rules.parts_per_step),
        root=np.full(paths, rules.steer),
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
        if loads.record[BEST_VALUE] < min(found.value, UNAFFORDABLE):
            found.offer(best, int(loads.record[BEST_COST]), float(loads.record[BEST_VALUE]))
        if (now := perf_counter()) >= deadline or found.done.is_set():
            return
        progress = (now - began) / (deadline - began)
        sweep(sweeps, hot * float(np.interp(progress, *_SCHEDULE)))
        if perf_counter() - now < _SECONDS_BETWEEN_CLOCKS:
            sweeps += 1 + sweeps // 2
