"""Domain walls: choosing one of a demand's n routes with n − 1 bits.

The bits are ones and then zeros, and the *wall* between them marks the route. With four routes,
000 is the first, 100 the second, 110 the third and 111 the fourth. A string such as 010 has a
*surplus* wall, and is penalised. Here `legs` holds the circuit paths of each route.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise, permutations

import numpy as np

from qubo.core.compact.algebra import ONE, Builder, Form, combined
from qubo.core.compact.path_cost import Slope

_MOST_ORDERED = 6
"""The most routes for which every order is tried."""
_MOST_ENUMERATED = 10
"""The most routes for which `threshold` tries every string of bits. Above it, it gives a bound."""


def in_order(legs: Mapping[int, frozenset[int]]) -> list[int]:
    """Order the routes so that similar ones are neighbours, which gives fewer couplings.

    Each bit switches between two neighbours, and is coupled through the paths in which they differ.
    """
    if len(legs) > _MOST_ORDERED:
        return list(legs)
    differing_paths = {(a, b): len(legs[a] ^ legs[b]) for a in legs for b in legs}

    def differences(order: Iterable[int]) -> int:
        return sum(map(differing_paths.__getitem__, pairwise(order)))

    return list(min(permutations(legs), key=differences))


def route_forms(bits: Sequence[int]) -> list[Form]:
    """Return a linear form per route, which is 1 if the route is taken and otherwise 0.

    Each surplus wall makes one more of them 1, and another −1.
    """
    steps: list[Form] = [{ONE: 1}, *({bit: 1} for bit in bits), {}]
    return [combined([(1, before), (-1, after)]) for before, after in pairwise(steps)]


def add_one_wall(builder: Builder, bits: Sequence[int], weight: float) -> None:
    """Penalise surplus walls: add the weight for every 0 that is followed by a 1."""
    for before, after in pairwise(bits):
        builder.add(weight, {ONE: 1, before: -1}, {after: 1})


def threshold(legs: Sequence[frozenset[int]], slopes: Mapping[int, Slope]) -> float:
    """The most that a surplus wall can save, against the best of the demand's routes."""
    uses = np.array([[path in own for path in slopes] for own in legs], np.int64)  # Route by path.
    low, high = np.array(list(slopes.values()), np.int64).reshape(-1, 2).T
    if len(legs) > _MOST_ENUMERATED:
        return 2.0 * (uses @ np.maximum(abs(low), abs(high))).max()
    bits = len(legs) - 1
    all_strings = (np.arange(2**bits)[:, None] >> np.arange(bits)) & 1
    taken = -np.diff(all_strings, prepend=1, append=0)  # The values of route_forms.
    surplus_walls = (taken < 0).sum(axis=1)
    broken = surplus_walls > 0
    # By broken string, by the route that could replace it, and by path.
    change_in_use = uses[None] - (taken[broken] @ uses)[:, None]
    most_added = np.maximum(change_in_use * low, change_in_use * high).sum(axis=2)
    cheapest_mending = most_added.min(axis=1)
    return float((cheapest_mending / surplus_walls[broken]).max(initial=0))
