"""Simulated annealing of many reads at once, across vector lanes and threads."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import Any

import dimod
import numpy as np
from scipy import sparse

from annealing.core.samplers.base import (
    Points,
    Sampler,
    Spins,
    State,
    cooling,
    fractions,
    ising_of,
    sample_set,
    spins_of,
)
from annealing.core.samplers.kernel import LANES, RANDOM_WORDS, sweep
from experimentdb.core.arrays import Floats
from experimentdb.core.errors import InputError
from experimentdb.core.machine import cores
from qubo.core.qubo import Ising

_WORK_BETWEEN_STOPS = 5_000_000


class FastAnnealingSampler(Sampler):
    """Metropolis annealing in float32. Every read has its own random stream.

    A seed gives the same samples on any number of threads. Energies are computed in float64.
    """

    own_parameters = ("num_sweeps", "beta_range", "num_threads")

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        *,
        num_reads: int = 1,
        num_sweeps: int = 1000,
        beta_range: Sequence[float] | None = None,
        anneal_schedule: Points | None = None,
        initial_state: State | None = None,
        seed: int | None = None,
        num_threads: int | None = None,
        **unknown: Any,
    ) -> dimod.SampleSet:
        """Cool geometrically over `beta_range`, which by default follows the model's biases.

        `anneal_schedule` sets the number of sweeps and their course instead of `num_sweeps`.
        Reads start from `initial_state`, or else at random.
        """
        self.remove_unknown_kwargs(**unknown)
        model = ising_of(bqm)
        hot, cold = default_beta_range(model) if beta_range is None else beta_range
        if num_sweeps < 0 or not (0 < hot < math.inf and 0 < cold < math.inf):
            raise InputError("num_sweeps must be at least 0, and beta_range above 0")
        s = (
            np.linspace(1, 0, num_sweeps)[::-1]
            if anneal_schedule is None
            else fractions(anneal_schedule)
        )
        start = spins_of(initial_state, bqm)
        spins = anneal(model, cooling(s, hot, cold), num_reads, seed, start, num_threads)
        return sample_set(bqm, spins, beta_range=[hot, cold])


def default_beta_range(model: Ising) -> tuple[float, float]:
    """From where the stiffest spin still moves to where the weakest bias is rarely defied."""
    biases = np.abs(np.concatenate([model.h, model.j]))
    if not biases.any():
        return 1.0, 1.0
    squares = model.h**2 + np.bincount(model.pairs.ravel(), model.j.repeat(2) ** 2, len(model.h))
    weakest = biases[biases > 1e-9 * biases.max()].min()
    return 0.5 / math.sqrt(squares.max()), math.log(100 * len(model.h)) / (2 * float(weakest))


def anneal(
    model: Ising,
    betas: Floats,
    reads: int,
    seed: int | None,
    start: Spins | None = None,
    threads: int | None = None,
) -> Spins:
    """One row a read. Each block of lanes is seeded by its number, whichever thread runs it."""
    if reads < 1 or (threads is not None and threads < 1):
        raise InputError("num_reads and num_threads must be at least 1")
    largest = float(np.abs(np.concatenate([model.h, model.j])).max(initial=0)) or 1.0
    if not (math.isfinite(largest) and np.isfinite(betas).all() and (betas >= 0).all()):
        raise InputError(
            "biases and inverse temperatures must be finite, and the latter not negative"
        )
    size = len(model.h)
    upper = sparse.coo_array((model.j / largest, model.pairs.T), (size, size))
    rows = sparse.csr_array(upper + upper.T)
    first, neighbours = rows.indptr.astype(np.uint32), rows.indices.astype(np.uint32)
    j = rows.data.astype(np.float32)
    h, scaled = (
        (model.h / largest).astype(np.float32),
        np.minimum(betas * largest, 1e30).astype(np.float32),
    )
    step = max(1, _WORK_BETWEEN_STOPS // (len(j) + 8 * size + 1))
    result, stop = np.empty((reads, size), np.int8), Event()

    def run(block: int, stream: np.random.SeedSequence) -> None:
        generator = np.random.default_rng(stream)
        random, spins = _aligned(RANDOM_WORDS * LANES, np.uint32), _aligned(size * LANES)
        random[:] = generator.integers(1, 2**32, len(random))
        spins[:] = (
            2 * generator.integers(0, 2, size * LANES, np.int8) - 1
            if start is None
            else start.repeat(LANES)
        )
        frozen = np.empty(size, np.float32)
        for done in range(0, len(scaled), step):
            if stop.is_set():
                return
            sweep(first, neighbours, j, h, scaled[done : done + step], spins, random, frozen)
        mine = result[block * LANES : (block + 1) * LANES]
        mine[:] = spins.reshape(size, LANES).T[: len(mine)]

    streams = np.random.SeedSequence(seed).spawn(-(-reads // LANES))
    with ThreadPoolExecutor(threads or cores()) as pool:
        try:
            list(pool.map(run, range(len(streams)), streams))
        finally:
            stop.set()
    return result


def _aligned(size: int, kind: type = np.float32) -> Any:
    """On a cache line of its own, so that no vector straddles two."""
    room: Any = np.empty(size + 32, kind)
    return room[-room.ctypes.data % 64 // 4 :][:size]
