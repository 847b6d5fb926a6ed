"""The circuits of one path, ⌈(fixed + Σ size·y) / capacity⌉, as a quadratic function.

Each y says whether a demand takes the path. A quadratic in the y alone cannot always give the
circuits, so *helper* bits may be added. With the best values of its helpers, the energy is exactly
the circuits. So helpers constrain nothing, and a wrong one only raises the energy.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from experimentdb.core.arrays import Ints
from networks.core.scenario import ceil_div
from qubo.core.compact.algebra import Builder, Form, combined, span

HELPERS = "helpers"
_MOST_ENUMERATED = 10
"""The most demands on a path for which every combination of their y is listed."""
_FINEST_SCALE = 32
"""The search for a staircase in smaller integers tries the steps below this."""

Polynomial = dict[tuple[int, ...], int]
"""A coefficient for each product of y. The key (0, 2) stands for y₀·y₂, and () for the constant."""


class Slope(NamedTuple):
    """Bounds on what raising one demand's y by 1 adds to a path's cost, over all bit strings."""

    least: int
    most: int


class Staircase(NamedTuple):
    """The function ⌈(offset + Σ weight·y) / step⌉ of the y."""

    weights: tuple[int, ...]
    offset: int
    step: int

    def loads(self) -> set[int]:
        """Return every value that offset + Σ weight·y can take."""
        found = {self.offset}
        for weight in self.weights:
            found |= {load + weight for load in found}
        return found


def add_cost(
    builder: Builder, fixed: int, sizes: Sequence[int], takes: Sequence[Form], capacity: int
) -> list[Slope]:
    """Add one path's circuits to the energy, and give each demand's slope.

    `fixed` is the load that the path always carries. Each undecided demand has a size, and a linear
    form in `takes` that is its y.
    """
    whole, stairs = _split(fixed, sizes, capacity)
    builder.add(1, combined(zip(whole, takes, strict=True)))
    terms = _polynomial(stairs)
    if terms is not None and _needs_at_most_one_helper(terms):
        slopes = _add_polynomial(builder, terms, takes)
    else:
        stairs = _coarsest(stairs)
        builder.add(1, _add_counter(builder, stairs, takes, 1.0, exact=False))
        slopes = _stair_slopes(stairs)
    return _raised(slopes, whole)


def _needs_at_most_one_helper(terms: Polynomial) -> bool:
    above_quadratic = [len(term) for term in terms if len(term) > 2]
    return above_quadratic in ([], [3])


def _raised(slopes: Sequence[Slope], whole: Sequence[int]) -> list[Slope]:
    """The slopes with each demand's whole circuits added."""
    return [
        Slope(slope.least + circuits, slope.most + circuits)
        for slope, circuits in zip(slopes, whole, strict=True)
    ]


def add_counted_cost(
    builder: Builder,
    fixed: int,
    sizes: Sequence[int],
    takes: Sequence[Form],
    capacity: int,
    weight: float,
) -> tuple[list[Slope], Form]:
    """As `add_cost`, for a path under a limit. Also return a linear form that counts its circuits.

    A count that is too low for the load costs a penalty of at least `weight`.
    """
    whole, stairs = _split(fixed, sizes, capacity)
    stairs = _coarsest(stairs)
    counter = _add_counter(builder, stairs, takes, weight, exact=True)
    circuits = combined([*zip(whole, takes, strict=True), (1, counter)])
    builder.add(1, circuits)
    return _raised(_stair_slopes(stairs), whole), circuits


def _split(fixed: int, sizes: Sequence[int], capacity: int) -> tuple[list[int], Staircase]:
    """Split each demand into its nearest whole number of circuits and a rest, which may be negative.

    The whole circuits are linear in the y. Only the rests need a staircase.
    """
    whole = [(size + (capacity - 1) // 2) // capacity for size in sizes]
    rests = tuple(size - circuits * capacity for size, circuits in zip(sizes, whole, strict=True))
    return whole, Staircase(rests, fixed, capacity)


def _choices(users: int) -> Ints:
    """Every combination of the y, one per row."""
    return np.arange(2**users)[:, None] >> np.arange(users) & 1


def _levels(stairs: Staircase) -> Ints:
    """The staircase's value for each row of `_choices`."""
    loads = stairs.offset + _choices(len(stairs.weights)) @ np.array(stairs.weights, np.int64)
    return -(-loads // stairs.step)


def _polynomial(stairs: Staircase) -> Polynomial | None:
    """Return the staircase as a polynomial in the y, or None if it has too many of them.

    Taking differences along each y in turn (Möbius inversion) turns values into coefficients.
    """
    users = len(stairs.weights)
    if users > _MOST_ENUMERATED:
        return None
    values = _levels(stairs)
    for k in range(users):
        halves = values.reshape(-1, 2, 2**k)
        halves[:, 1] -= halves[:, 0]
    return {
        tuple(k for k in range(users) if subset >> k & 1): int(values[subset])
        for subset in np.flatnonzero(values)
    }


def _add_polynomial(builder: Builder, terms: Polynomial, takes: Sequence[Form]) -> list[Slope]:
    """Add a polynomial of degree at most three to the energy, and return each demand's slope.

    A cubic term becomes quadratic with one helper w, over which these minima are taken:

        −abc = min w·(2 − a − b − c)
        +abc = min w·(1 − a − b − c) + ab + ac + bc
    """
    forms = list(takes)
    terms = dict(terms)
    for cubic in [term for term in terms if len(term) == 3]:
        value = terms.pop(cubic)
        helper = len(forms)
        forms.append({builder.bit(HELPERS): 1})
        terms[helper,] = abs(value) * (1 if value > 0 else 2)
        terms |= {(k, helper): -abs(value) for k in cubic}
        terms |= {pair: terms.get(pair, 0) + max(value, 0) for pair in combinations(cubic, 2)}
    for term, value in terms.items():
        factors = [forms[k] for k in term] or [combined([], 1)]
        builder.add(value, *factors)
    return [_slope_in(terms, forms, k) for k in range(len(takes))]


def _slope_in(terms: Polynomial, forms: Sequence[Form], k: int) -> Slope:
    """Bounds on what one more of form k adds to a quadratic, whatever the other forms are."""
    least = most = 0
    for term, value in terms.items():
        if k in term:
            partners = [forms[other] for other in term if other != k]
            added = [value * end for partner in partners for end in span(partner)] or [value]
            least += min(added)
            most += max(added)
    return Slope(least, most)


@lru_cache(4096)
def _coarsest(stairs: Staircase) -> Staircase:
    """The same function in smaller integers, which need fewer helpers and smaller coefficients."""
    unit = int(np.gcd.reduce([stairs.step, *stairs.weights]))
    stairs = Staircase(
        tuple(w // unit for w in stairs.weights), ceil_div(stairs.offset, unit), stairs.step // unit
    )
    if len(stairs.weights) > _MOST_ENUMERATED or stairs.step <= 2:
        return stairs
    levels = _levels(stairs)
    choices = _choices(len(stairs.weights))
    finest = min(stairs.step, _FINEST_SCALE)
    steps = np.arange(1, finest)[:, None]
    for scaled in _smaller_weights(stairs, finest):
        room = steps * levels - choices @ np.array(scaled, np.int64)
        # The offset must lift every load into its own stair: room − step < offset ≤ room.
        if len(fitting := np.flatnonzero(np.ptp(room, axis=1) < steps[:, 0])):
            return Staircase(scaled, int(room[fitting[0]].min()), int(steps[fitting[0], 0]))
    return stairs


def _smaller_weights(stairs: Staircase, finest: int) -> Iterator[tuple[int, ...]]:
    """The weights rescaled to ever finer steps, each rounded to the nearest, then down, then up."""
    weights = np.array(stairs.weights, np.int64)
    tried = set()
    for quarter_steps, rounding in product(range(2, 4 * finest), (2, 1, 3)):
        rescaled = (quarter_steps * weights + rounding * stairs.step) // (4 * stairs.step)
        scaled = tuple(rescaled.tolist())
        if scaled not in tried:
            tried.add(scaled)
            yield scaled


def _add_counter(
    builder: Builder, stairs: Staircase, takes: Sequence[Form], weight: float, exact: bool
) -> Form:
    """Add helpers for a counter ω that follows the staircase, and return ω as a linear form.

    A slack t takes up the unused part of the last stair. The penalty is weight·e(e + 1)/2, where
    e = load + 2t − step·ω. At a weight of 1, a load that is one unit too high for ω is penalised by
    just the circuit that ω lacks. Unless ω must be `exact`, it may stay one short at such loads,
    if that needs fewer bits.
    """
    step = stairs.step
    loads = stairs.loads()
    load = combined(zip(stairs.weights, takes, strict=True), stairs.offset)
    if step == 1:
        return load
    options = []
    for overload in [False] if exact else [False, True]:
        counts = {one: ceil_div(one - overload, step) for one in loads}
        slacks = [max(step * count - one, 0) // 2 for one, count in counts.items()]
        ranges = (min(counts.values()), max(counts.values())), (min(slacks), max(slacks))
        bits = sum((high - low).bit_length() for low, high in ranges)
        options.append((bits, ranges))
    _, (counter_range, slack_range) = min(options)
    counter = builder.integer(HELPERS, *counter_range)
    slack = builder.integer(HELPERS, *slack_range)
    builder.add_excess(weight, combined([(1, load), (2, slack), (-step, counter)]))
    return counter


def _stair_slopes(stairs: Staircase) -> list[Slope]:
    return [
        Slope(weight // stairs.step, ceil_div(weight, stairs.step)) for weight in stairs.weights
    ]
