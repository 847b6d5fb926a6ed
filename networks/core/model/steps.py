"""Demands as whole numbers that fit 64 bits.

Exact demands are multiples of one tiny unit. A single long decimal, such as a spreadsheet's 100/3,
makes that unit so small that loads overflow an array. Whatever works on arrays must then round,
and the direction matters:

- Rounded up, whatever fits a circuit truly fits it. That is safe for plans, and proves nothing.
- Rounded down, whatever truly fits still fits. That is safe for bounds, and verifies nothing.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from experimentdb.core.arrays import Ints
from networks.core.scenario import ceil_div

_LARGEST_DIGIT = 2**61
"""Two numbers of this size can be added in 64 bits."""


class Steps(NamedTuple):
    """Demands in steps, of which one circuit carries `capacity`."""

    sizes: Ints
    capacity: int


class FineSteps(NamedTuple):
    """Demands in three digits: whole circuits, steps of a circuit, and parts of a step."""

    whole: Ints
    steps: Ints
    parts: Ints
    capacity: int
    """The steps in one circuit."""
    parts_per_step: int


def rounded_up(sizes: Sequence[int], rate: int, most_steps: int) -> Steps:
    """Round demands up to steps, of which a circuit has at most `most_steps`.

    `sizes` are the exact demands and `rate` is what one circuit carries, both in the same unit.
    """
    capacity = _coarsened(rate, most_steps)
    return Steps(np.array([ceil_div(size * capacity, rate) for size in sizes], np.int64), capacity)


def rounded_down(sizes: Sequence[int], rate: int, capacities: Sequence[int]) -> Steps:
    """Round demands down to steps. `capacities` are the steps per circuit to choose from.

    If `rate` is no larger than the largest of them, the demands stay exact. Otherwise the capacity
    that loses the least traffic is used.
    """

    def rounded_off(capacity: int) -> int:
        return sum(size * capacity % rate for size in sizes) // capacity

    capacity = rate if rate <= max(capacities) else min(capacities, key=rounded_off)
    return Steps(np.array([size * capacity // rate for size in sizes], np.int64), capacity)


def fine_steps(sizes: Sequence[int], rate: int) -> FineSteps:
    """Split demands into three digits, exact to about 35 decimal places and rounded up beyond."""
    capacity = _coarsened(rate, _LARGEST_DIGIT)
    parts_per_step = _coarsened(ceil_div(rate, capacity), _LARGEST_DIGIT)
    digits = []
    for size in sizes:
        size_in_parts = ceil_div(size * capacity * parts_per_step, rate)
        size_in_steps, parts = divmod(size_in_parts, parts_per_step)
        whole, steps = divmod(size_in_steps, capacity)
        digits.append((whole, steps, parts))
    all_whole, all_steps, all_parts = np.array(digits, np.int64).reshape(-1, 3).T.copy()
    return FineSteps(all_whole, all_steps, all_parts, capacity, parts_per_step)


def _coarsened(steps: int, most: int) -> int:
    """Drop decimal places until at most `most` steps are left, so that short decimals stay exact."""
    while steps > most:
        steps //= next((factor for factor in (10, 5, 2) if steps % factor == 0), 10)
    return steps
