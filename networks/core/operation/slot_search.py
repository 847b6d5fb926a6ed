"""Packing circuits into a spectrum of given width, by a search with ejections and weights.

A circuit takes neighbouring slots, the same on all its fibres. The search places a waiting circuit
where it pushes out the least weight of others, which then wait. A circuit gains weight each time that
it must push others out, so the hard ones end up being placed first and left alone.
"""

from typing import NamedTuple

import numpy as np

from experimentdb.core.arrays import Ints
from experimentdb.core.compiled import compiled_with_arrays, merged

_FREE = -1
_TABU_MOVES = 10
"""For up to so many moves, a circuit that was pushed out may not go back to the same slots."""


class Circuits(NamedTuple):
    """Circuit k runs over fibres[first_fibre[k]:first_fibre[k + 1]], and takes widths[k] slots."""

    first_fibre: Ints
    fibres: Ints
    widths: Ints


class _Packing(NamedTuple):
    """The state of the search. All but the first two have one entry per circuit."""

    owner: Ints
    """For each fibre and slot, the circuit on it."""
    waiting: Ints
    """The circuits without slots, in its first places."""
    starts: Ints
    """The first slot that a circuit has, or had last."""
    weight: Ints
    tabu_until: Ints
    seen: Ints
    """Scratch space of `_lightest_start`."""


def pack(
    circuits: Circuits, starts: Ints, slots: int, work: int, random: np.random.Generator
) -> int:
    """Move circuits until all lie within so many slots. Return the work that is left, or -1 on failing.

    `starts` holds each circuit's first slot, without overlaps, and is changed in place. Work is
    counted in slots that are looked at.
    """
    waiting, tabu_until, seen = np.zeros((3, len(starts)), np.int64)
    owner = np.full((circuits.fibres.max() + 1, slots), _FREE)
    weight = np.diff(circuits.first_fibre) * circuits.widths
    packing = _Packing(owner, waiting, starts, weight, tabu_until, seen)
    return _search(circuits, packing, work - owner.size, random)


@compiled_with_arrays
def _search(circuits: Circuits, packing: _Packing, work: int, random: np.random.Generator) -> int:
    slots = packing.owner.shape[1]
    waiting = 0
    for circuit in range(len(packing.starts)):
        if packing.starts[circuit] + circuits.widths[circuit] <= slots:
            _mark(circuits, packing, circuit, circuit)
        else:
            packing.waiting[waiting] = circuit
            waiting += 1
    move = 0
    while waiting > 0 and work > 0:
        move += 1
        place = int(random.random() * waiting)
        chosen = packing.waiting[place]
        waiting -= 1
        packing.waiting[place] = packing.waiting[waiting]
        packing.starts[chosen] = _lightest_start(circuits, packing, chosen, move, random)
        waiting = _push_out(circuits, packing, chosen, waiting, move, random)
        _mark(circuits, packing, chosen, chosen)
        packing.weight[chosen] += 1
        fibres = circuits.first_fibre[chosen + 1] - circuits.first_fibre[chosen]
        work -= slots * circuits.widths[chosen] * fibres
    return -1 if waiting else max(work, 0)


@merged
def _mark(circuits: Circuits, packing: _Packing, circuit: int, mark: int) -> None:
    start = packing.starts[circuit]
    for leg in range(circuits.first_fibre[circuit], circuits.first_fibre[circuit + 1]):
        for slot in range(start, start + circuits.widths[circuit]):
            packing.owner[circuits.fibres[leg], slot] = mark


@merged
def _push_out(
    circuits: Circuits,
    packing: _Packing,
    circuit: int,
    waiting: int,
    move: int,
    random: np.random.Generator,
) -> int:
    """Make all that are in this circuit's way wait. Return how many wait then."""
    start = packing.starts[circuit]
    for leg in range(circuits.first_fibre[circuit], circuits.first_fibre[circuit + 1]):
        for slot in range(start, start + circuits.widths[circuit]):
            other = packing.owner[circuits.fibres[leg], slot]
            if other != _FREE:
                _mark(circuits, packing, other, _FREE)
                packing.tabu_until[other] = move + 2 + int(random.random() * _TABU_MOVES)
                packing.waiting[waiting] = other
                waiting += 1
    return waiting


@merged
def _lightest_start(
    circuits: Circuits, packing: _Packing, circuit: int, move: int, random: np.random.Generator
) -> int:
    """The first slot at which the circuit would push out the least weight. Ties are broken by chance."""
    owner, weight, seen = packing.owner, packing.weight, packing.seen
    width = circuits.widths[circuit]
    barred = packing.starts[circuit] if move < packing.tabu_until[circuit] else -1
    stamp = move * owner.shape[1]  # With the start added, it marks the circuits that are counted.
    best = 0
    least = 2**62
    ties = 0
    for start in range(owner.shape[1] - width + 1):
        pushed = 0
        for leg in range(circuits.first_fibre[circuit], circuits.first_fibre[circuit + 1]):
            for slot in range(start, start + width):
                other = owner[circuits.fibres[leg], slot]
                if other != _FREE and seen[other] != stamp + start:
                    seen[other] = stamp + start
                    pushed += weight[other]
            if pushed > least:
                break
        if pushed > least or (start == barred and pushed > 0):
            continue
        ties = ties + 1 if pushed == least else 1
        least = pushed
        if ties == 1 or random.random() * ties < 1:
            best = start
    return best
