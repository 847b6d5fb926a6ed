"""The bundles and their mixes of circuits, in the numbers that the relaxation counts with."""

from typing import NamedTuple

import numpy as np

from experimentdb.core.arrays import Ints
from networks.core.model.mixes import Mixes
from networks.core.model.problem import Problem
from networks.core.scenario import ceil_div
from networks.core.solvers.lagrangian.routes import Routes

LARGEST_SIZE = 2**28
_DEAREST_MODE = 4_096


class CoarseCosts(NamedTuple):
    """The modes' costs, rounded down to at most _DEAREST_MODE, so that their prices fit 64 bits."""

    grains_each: int
    of_modes: list[int]
    mixes: dict[int, Mixes]
    """The useful ones at these costs, for each number of modes in reach."""

    @classmethod
    def of(cls, problem: Problem, max_circuits: int) -> "CoarseCosts":
        grains = problem.scenario.exact_modes.grains
        grains_each = ceil_div(max(grains), _DEAREST_MODE)
        of_modes = [cost // grains_each for cost in grains]
        return cls(grains_each, of_modes, problem.mixes(of_modes, max_circuits))

    def least(self, units: Ints) -> Ints:
        """What carrying each of these loads costs at the least, on any number of paths."""
        return self.mixes[len(self.of_modes)].least_cost(units)


class Supply(NamedTuple):
    """What the bundles can offer. Sizes and capacities are in steps, and sizes are rounded down."""

    paths: Ints
    """The two circuit paths of each bundle, or its one twice."""
    first_use: Ints
    """The uses of circuit path c are numbered from first_use[c] up to first_use[c + 1]."""
    sizes: Ints
    """The demand of each use."""
    first_mix: Ints
    """For each bundle, its empty mix. Its others follow in the order of their capacity."""
    end_mix: Ints
    capacity: Ints
    cost: Ints
    circuits: Ints
    unit: int
    """The steps in one unit."""
    largest_circuit: int
    least_cost: int
    max_circuits: int


def supply_of(problem: Problem, routes: Routes, costs: CoarseCosts, max_circuits: int) -> Supply:
    bundles = problem.bundles
    paths = len(bundles.of_path)
    sizes, fine_unit = problem.for_bounds
    # Even coarser steps keep a huge demand within LARGEST_SIZE.
    unit = max(fine_unit // ceil_div(int(sizes.max()) + 1, LARGEST_SIZE), 1)
    largest_circuit = max(problem.scenario.exact_modes.units)

    greatest_load = np.zeros(paths, np.int64)
    np.add.at(greatest_load, routes.use_path, problem.sizes[routes.use_demand])
    too_large = bundles.needs(-(-greatest_load // problem.capacity)) + largest_circuit
    first_mix, end_mix = np.zeros((2, len(bundles.lead)), np.int64)
    mixes_before = 0
    for in_reach, mixes in costs.mixes.items():
        these = bundles.modes_in_reach == in_reach
        first_mix[these] = mixes_before
        end_mix[these] = mixes_before + np.searchsorted(mixes.capacity, too_large[these])
        mixes_before += len(mixes.capacity)
    every = costs.mixes.values()
    return Supply(
        paths=np.column_stack([bundles.lead, bundles.opposite[bundles.lead]]),
        first_use=np.searchsorted(routes.use_path, np.arange(paths + 1)),
        sizes=(sizes * unit // fine_unit)[routes.use_demand],
        first_mix=first_mix,
        end_mix=end_mix,
        capacity=np.concatenate([mixes.capacity for mixes in every]) * unit,
        cost=np.concatenate([mixes.cost for mixes in every]),
        circuits=np.concatenate([mixes.size for mixes in every]),
        unit=unit,
        largest_circuit=largest_circuit * unit,
        least_cost=min(costs.of_modes),
        max_circuits=max_circuits,
    )
