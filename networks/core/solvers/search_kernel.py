"""The compiled heart of the search: a heat bath over one demand's routes at a time."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from experimentdb.core.arrays import Floats, Ints
from experimentdb.core.compiled import compiled, inlined

COST, EXCESS, BEST = range(3)
"""Places in State.totals: circuits, units over a limit, and the cost of State.best."""

_STEER = 0.2
"""A path's last circuit counts 1 - STEER·(1 - √fill), which steers towards emptying it."""


class Tables(NamedTuple):
    """A problem as the kernel reads it."""

    first_route: Ints
    first_leg: Ints
    legs: Ints
    ends: Ints
    whole: Ints
    """The full circuits in each demand."""
    rest: Ints
    """What remains of it, below the capacity."""
    transceivers: Ints
    capacity: int
    max_circuits: int
    limited: bool


class State(NamedTuple):
    """One walker. A path carries (circuits - 1)·capacity + fill, with fill in (0, capacity]."""

    choice: Ints
    best: Ints
    circuits: Ints
    fill: Ints
    root: Floats
    """√(fill / capacity)."""
    used: Ints
    totals: Ints
    random: NDArray[np.uint64]
    scratch: Floats


@inlined
def _uniform(random: Any) -> Any:
    """xorshift64*."""
    x = random[0]
    x ^= x >> np.uint64(12)
    x ^= x << np.uint64(25)
    x ^= x >> np.uint64(27)
    random[0] = x
    return np.int64((x * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(11)) * 2.0**-53


@inlined
def _shift(t: Tables, s: State, demand: int, route: int, sign: int) -> None:
    """Put a demand on a route (sign 1) or take it off (sign -1)."""
    for leg in range(t.first_leg[route], t.first_leg[route + 1]):
        path = t.legs[leg]
        fill = s.fill[path] + sign * t.rest[demand]
        carry = int(fill > t.capacity) - int(fill <= 0)
        s.fill[path] = fill = fill - carry * t.capacity
        s.root[path] = np.sqrt(fill / t.capacity)
        change = sign * t.whole[demand] + carry
        if t.limited and change:
            over = s.circuits[path] - t.max_circuits
            s.totals[EXCESS] += max(over + change, 0) - max(over, 0)
            for end in range(2):
                node = t.ends[path, end]
                over = s.used[node] - t.transceivers[node]
                s.totals[EXCESS] += max(over + change, 0) - max(over, 0)
                s.used[node] += change
        s.circuits[path] += change
        s.totals[COST] += change


@inlined
def _price(t: Tables, s: State, demand: int, route: int, penalty: float) -> float:
    """What the demand, now on no route, would add on this one."""
    price = 0.0
    arriving = node = 0
    for leg in range(t.first_leg[route], t.first_leg[route + 1]):
        path = t.legs[leg]
        fill = s.fill[path] + t.rest[demand]
        carry = int(fill > t.capacity)
        opened = t.whole[demand] + carry
        price += opened + _STEER * (
            np.sqrt((fill - carry * t.capacity) / t.capacity) - s.root[path]
        )
        if t.limited:
            node = t.ends[path, 0]
            price += penalty * (
                max(opened - max(t.max_circuits - s.circuits[path], 0), 0)
                + max(arriving + opened - max(t.transceivers[node] - s.used[node], 0), 0)
            )
            arriving, node = opened, t.ends[path, 1]
    if t.limited:
        price += penalty * max(arriving - max(t.transceivers[node] - s.used[node], 0), 0)
    return price


@compiled
def sweep(t: Tables, s: State, sweeps: int, temperature: float, penalty: float) -> None:
    """Re-draw each demand's route, `sweeps` times. A choice of -1 is a demand not yet placed."""
    weights = s.scratch
    for _ in range(sweeps):
        placed = True
        for demand in range(len(s.choice)):
            first = t.first_route[demand]
            options = t.first_route[demand + 1] - first
            if s.choice[demand] >= 0:
                _shift(t, s, demand, s.choice[demand], -1)
            else:
                placed = False
            least = 1e300
            for k in range(options):
                weights[k] = _price(t, s, demand, first + k, penalty)
                least = min(least, weights[k])
            total = 0.0
            for k in range(options):
                gap = (weights[k] - least) / temperature
                total += 1.0 if gap == 0 else np.exp(-gap) if gap < 16 else 0.0
                weights[k] = total
            drawn = _uniform(s.random) * total
            k = 0
            while k < options - 1 and weights[k] <= drawn:
                k += 1
            s.choice[demand] = first + k
            _shift(t, s, demand, first + k, 1)
            complete = placed or demand == len(s.choice) - 1
            if complete and s.totals[COST] < s.totals[BEST] and s.totals[EXCESS] == 0:
                s.totals[BEST] = s.totals[COST]
                for other in range(len(s.choice)):
                    s.best[other] = s.choice[other]
