"""Embedding many copies of one structure side by side on a chip."""

from collections.abc import Callable, Iterator
from itertools import islice
from time import perf_counter

import numpy as np

from experimentdb.core.arrays import Ints, Mask
from qubo.core.embedding.chain_search import require_room
from qubo.core.embedding.fit import likely_qubits
from qubo.core.embedding.layout import Chains, NoEmbedding
from qubo.core.embedding.processes import find_best_chains
from qubo.core.hardware.chip import DWAVE_FAMILIES, Chip
from qubo.core.qubo import CouplingGraph

_FIRST_WINDOW = 2.2
"""The qubits of a window, per qubit that a copy is likely to need."""
_SMALLEST_WINDOW = 30
_WINDOW_GROWTH = 1.4
_LEAST_FREE_SHARE = 0.6


def repeated(tile: CouplingGraph, copies: int) -> CouplingGraph:
    """Return the structure of this many copies, one after the other, with no coupling between them."""
    first_bits = tile.size * np.arange(copies)[:, None, None]
    return CouplingGraph(tile.size * copies, (first_bits + tile.pairs).reshape(-1, 2))


def find_tiling(
    tile: CouplingGraph,
    chip: Chip,
    seed: int,
    timeout: float,
    copies: int | None = None,
    tick: Callable[[], None] | None = None,
) -> Chains:
    """Return the chains of this many copies, or for None of as many as are found.

    Raise NoEmbedding if too few are found. `timeout` is for all copies together, and `tick` is that
    of `find_best_chains`.
    """
    require_room(repeated(tile, copies or 1), chip)
    is_complete = len(tile.pairs) == tile.size * (tile.size - 1) // 2
    if is_complete and chip.family in DWAVE_FAMILIES:
        found = _cliques(tile.size, chip, seed, tick or (lambda: None))
    else:
        found = _in_windows(tile, chip, seed, timeout, tick)
    kept = list(islice(found, copies))
    if len(kept) < (copies or 1):
        raise NoEmbedding(
            f"{len(kept):,} copies of {tile.size:,} bits were found on {chip.name} in up to {timeout:g} s"
            + (f", and not {copies:,}" if copies else "")
        )
    return [chain for copy in kept for chain in copy]


def _cliques(size: int, chip: Chip, seed: int, tick: Callable[[], None]) -> Iterator[Chains]:
    """busclique knows the shape of a complete graph on D-Wave's chips, so it needs no time-out."""
    from minorminer.busclique import find_clique_embedding

    free = chip.dwave_graph()
    longest_allowed = 0
    while free.number_of_edges():  # Without a coupler, busclique aborts the whole process.
        tick()
        if not (found := find_clique_embedding(size, free, seed=seed, use_cache=False)):
            return
        copy = [sorted(found[bit]) for bit in range(size)]
        longest = max(map(len, copy))
        longest_allowed = longest_allowed or longest + 1
        if longest > longest_allowed:
            return  # What is left of the chip takes only long chains, which sample badly.
        yield copy
        free.remove_nodes_from(qubit for chain in copy for qubit in chain)


def _in_windows(
    tile: CouplingGraph, chip: Chip, seed: int, timeout: float, tick: Callable[[], None] | None
) -> Iterator[Chains]:
    """Search for each copy in a small part of the chip, which is quick and leaves the rest in one piece.

    A *window* is the free qubits nearest to a corner of what is free. It grows until a copy fits.
    """
    deadline = perf_counter() + timeout
    is_free = np.ones(len(chip.qubits), bool)
    usual_size = int(_FIRST_WINDOW * likely_qubits(tile)) + _SMALLEST_WINDOW
    size = usual_size
    while (seconds_left := deadline - perf_counter()) > 0:
        free = _open_qubits(chip, is_free)
        positions = chip.positions[free]
        corner = positions[np.argmin(positions @ [1, 1.001])] if len(free) else 0
        nearest = np.abs(positions - corner).max(axis=1).argsort(kind="stable")[:size]
        window = chip.restricted_to(chip.qubits[free[nearest]], chip.name)
        if len(window.qubits) < tile.size or not len(window.couplers):
            return
        try:
            copy = find_best_chains(tile, window, seed, seconds_left, tick=tick, quick=True)
        except NoEmbedding:
            if size >= len(free):
                return
            size = int(size * _WINDOW_GROWTH)
            continue
        yield copy
        is_free &= ~np.isin(chip.qubits, [qubit for chain in copy for qubit in chain])
        size = usual_size


def _open_qubits(chip: Chip, is_free: Mask) -> Ints:
    """Return the places in `chip.qubits` of the free qubits that are worth searching.

    Those that earlier copies have walled in would only fill a window with useless qubits.
    """
    ends = np.searchsorted(chip.qubits, chip.couplers)
    degree = np.bincount(ends.ravel(), minlength=len(is_free))
    free_degree = np.bincount(ends[is_free[ends].all(axis=1)].ravel(), minlength=len(is_free))
    return np.flatnonzero(is_free & (free_degree >= _LEAST_FREE_SHARE * degree))
