"""The cost of every circuit path as a step function of its load, for arrays and for compiled code."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from experimentdb.core.arrays import Floats, Ints
from experimentdb.core.compiled import merged
from networks.core.model.bundles import Bundles
from networks.core.model.mixes import Mixes, ladder

_SPARE_CIRCUITS = (0, 1, 2, 3, 4, 2**40)
"""For each rank, the circuits that its mix may have beyond the fewest."""


class Tariff(NamedTuple):
    """All ladders, one after the other. The first three arrays have one entry per circuit path."""

    opposite: Ints
    first_step: Ints
    """The step without any circuit."""
    last_step: Ints
    capacity: Ints
    """In units."""
    grains: Ints
    """One row per step, and one column per rank."""
    circuits: Ints
    """The number of circuits in each mix, arranged as `grains`."""
    per_grain: float
    """Searches weigh costs in the price of a typical circuit, and a grain is this share of it."""
    is_stepped: bool
    """False in the paper's model, where each unit of load is one circuit of one grain."""


class Ladders(NamedTuple):
    tariff: Tariff
    mixes: Ints
    """The circuits of each mode, by step and rank."""


def ladders_of(
    bundles: Bundles,
    mixes: Mapping[int, Mixes],
    max_circuits: int,
    counts_transceivers: bool,
    typical_grains: int,
) -> Ladders:
    """`mixes` are the useful ones for each number of modes in reach."""
    spare_circuits = _SPARE_CIRCUITS if counts_transceivers else _SPARE_CIRCUITS[-1:]
    modes = max(mixes)
    capacities, grains, circuits = [], [], []
    for in_reach, useful in mixes.items():
        capacity, best = ladder(useful, spare_circuits if modes > 1 else (0,), max_circuits)
        capacities.append(capacity)
        grains.append(useful.cost[best])
        circuits.append(np.pad(useful.circuits, ((0, 0), (0, modes - in_reach)))[best])
    by_step_and_rank = np.concatenate(circuits)
    differs = (by_step_and_rank[:, :-1] != by_step_and_rank[:, 1:]).any(axis=(0, 2))
    ranks = np.flatnonzero(np.append(differs, True))

    first_steps = np.cumsum([0, *map(len, capacities)])
    ladder_of_path = np.searchsorted(list(mixes), bundles.modes_in_reach[bundles.of_path])
    tariff = Tariff(
        opposite=bundles.opposite,
        first_step=first_steps[ladder_of_path],
        last_step=first_steps[ladder_of_path + 1] - 1,
        capacity=np.concatenate(capacities),
        grains=np.concatenate(grains).take(ranks, axis=1),
        circuits=by_step_and_rank.sum(axis=2).take(ranks, axis=1),
        per_grain=1 / typical_grains,
        is_stepped=modes > 1 or len(bundles.lead) < len(bundles.of_path),
    )
    return Ladders(tariff, by_step_and_rank[:, ranks])


def steps_for(tariff: Tariff, paths: Ints, units: Ints) -> Ints:
    """The step that each path needs for its load. The paths run along the last axis of `units`."""
    steps = np.empty(units.shape, np.int64)
    first_steps = tariff.first_step[paths]
    for first in np.unique(first_steps).tolist():
        on_ladder = first_steps == first
        capacities = tariff.capacity[first : tariff.last_step[paths[on_ladder][0]]]
        steps[..., on_ladder] = first + np.searchsorted(capacities, units[..., on_ladder])
    return steps


def smoothed_prices(tariff: Tariff, paths: Ints, units: Floats, discount: float) -> Floats:
    """The price of each load at rank 0, less a share of its last step while that is not full.

    That share is discount·(1 − √fill), so a move that nearly empties a step is rewarded.
    """
    steps = steps_for(tariff, paths, np.ceil(units).astype(np.int64))
    below = np.maximum(steps - 1, tariff.first_step[paths])
    width = np.maximum(tariff.capacity[steps] - tariff.capacity[below], 1)
    fill = np.minimum((units - tariff.capacity[steps] + width) / width, 1)
    grains = tariff.grains[steps, 0]
    rise = np.maximum(grains - tariff.grains[below, 0], 0)
    return (grains - discount * rise * (1 - np.sqrt(fill))) * tariff.per_grain


@merged
def step_of(tariff: Tariff, path: int, units: int) -> int:
    """The step that a path needs for this load."""
    return step_for(tariff, path, units, tariff.first_step[path]) if tariff.is_stepped else units


@merged
def step_for(tariff: Tariff, path: int, units: int, guess: int) -> int:
    """As `step_of`. It is found soonest if it lies beside `guess`."""
    low, high = tariff.first_step[path], tariff.last_step[path]
    if tariff.capacity[guess] < units:
        low = guess = min(guess + 1, high)
    else:
        high = guess
        guess = max(guess - 1, low)
    while low < high:
        if tariff.capacity[guess] < units:
            low = guess + 1
        else:
            high = guess
        guess = (low + high) >> 1
    return low


@merged
def discount_share(
    tariff: Tariff, path: int, step: int, load: float, load_back: float, unit: int
) -> float:
    """1 − √fill of a bundle's step, averaged over its directions. A unit is a load of `unit`."""
    below = tariff.capacity[step - 1] * unit
    width = tariff.capacity[step] * unit - below
    root = np.sqrt(max(load - below, 0) / width)
    if tariff.opposite[path] != path:
        root = (root + np.sqrt(max(load_back - below, 0) / width)) / 2
    return 1 - root


@merged
def rise_of(tariff: Tariff, step: int, rank: int) -> int:
    """The grains that a step costs beyond the one below it."""
    return max(tariff.grains[step, rank] - tariff.grains[step - 1, rank], 0)


@merged
def more_excess(over: int, change: int) -> int:
    """The change in the excess over a limit, if a number that lies `over` above it changes by so much."""
    return max(over + change, 0) - max(over, 0)
