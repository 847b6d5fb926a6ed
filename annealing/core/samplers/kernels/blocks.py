"""Drawing reads in *blocks* of LANES, which a kernel anneals side by side. Threads share the blocks."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from annealing.core.samplers.base import Spins
from annealing.core.samplers.kernels.vectors import LANES, RANDOM_WORDS, Singles, Words
from experimentdb.core.errors import InputError
from experimentdb.core.machine import cores

_CACHE_LINE_BYTES = 64

Number = TypeVar("Number", np.float32, np.uint32)
AnnealBlock = Callable[[np.random.Generator, Event], Singles]
"""Gives one row of spins per lane. It may return early once the event is set."""


def draw_in_blocks(
    anneal_block: AnnealBlock, reads: int, size: int, seed: int | None, threads: int | None
) -> Spins:
    """Return one row of `size` spins per read.

    Each block is seeded by its number, so it does not matter which thread runs it.
    """
    if reads < 1 or (threads is not None and threads < 1):
        raise InputError("num_reads and num_threads must be at least 1")
    result = np.empty((reads, size), np.int8)
    stop = Event()

    def fill_block(block: int, block_seed: np.random.SeedSequence) -> None:
        spins = anneal_block(np.random.default_rng(block_seed), stop)
        rows = result[block * LANES : (block + 1) * LANES]
        rows[:] = spins[: len(rows)]  # The last block may have lanes to spare.

    blocks = math.ceil(reads / LANES)
    block_seeds = np.random.SeedSequence(seed).spawn(blocks)
    with ThreadPoolExecutor(threads or cores()) as pool:
        try:
            list(pool.map(fill_block, range(blocks), block_seeds))
        finally:
            stop.set()  # After Ctrl-C, the pool would otherwise wait for the running blocks.
    return result


def new_random_state(generator: np.random.Generator) -> Words:
    """Seed the random generator of each lane."""
    state = aligned_array(RANDOM_WORDS * LANES, np.uint32)
    state[:] = generator.integers(1, 2**32, len(state))
    return state


def aligned_array(size: int, dtype: type[Number]) -> NDArray[Number]:
    """Return an empty array that starts on a cache line, so that no vector straddles two."""
    padded = np.empty(size + 32, dtype)
    bytes_to_next_line = -padded.ctypes.data % _CACHE_LINE_BYTES
    first = bytes_to_next_line // padded.itemsize
    return padded[first : first + size]
