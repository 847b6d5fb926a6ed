"""Simulated annealing of many reads at once."""

import math
from collections.abc import Sequence
from functools import partial
from threading import Event
from typing import NamedTuple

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
from annealing.core.samplers.kernels.blocks import aligned_array, draw_in_blocks, new_random_state
from annealing.core.samplers.kernels.metropolis import sweep
from annealing.core.samplers.kernels.vectors import LANES, Singles, Words
from experimentdb.core.arrays import Floats
from experimentdb.core.errors import InputError
from qubo.core.qubo import Ising

_WORK_BETWEEN_STOPS = 5_000_000
"""The work of one call of the kernel, which cannot be interrupted. Its unit is one coupling."""
_WORK_PER_SPIN = 8
_LARGEST_BETA = 1e30
"""It keeps an inverse temperature finite in float32."""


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
        **unknown: object,
    ) -> dimod.SampleSet:
        """Cool geometrically over `beta_range`, which by default follows the model's biases.

        An `anneal_schedule` replaces `num_sweeps`: it sets the number of sweeps, and s at each.
        Reads start from `initial_state`, or else at random.
        """
        self.remove_unknown_kwargs(**unknown)
        model = ising_of(bqm)
        hot, cold = default_beta_range(model) if beta_range is None else beta_range
        if num_sweeps < 0 or not (0 < hot < math.inf and 0 < cold < math.inf):
            raise InputError("num_sweeps must be at least 0, and beta_range above 0")
        s = _plain_ramp(num_sweeps) if anneal_schedule is None else fractions(anneal_schedule)
        start = spins_of(initial_state, bqm)
        spins = anneal(model, cooling(s, hot, cold), num_reads, seed, start, num_threads)
        return sample_set(bqm, spins, beta_range=[hot, cold])


def _plain_ramp(sweeps: int) -> Floats:
    """Return s from 0 to 1. It is built from its end, so that a single sweep is a cold one."""
    return np.linspace(1, 0, sweeps)[::-1]


def default_beta_range(model: Ising) -> tuple[float, float]:
    """Return the first and the last inverse temperature of an anneal of this model.

    At the first, even the most strongly held spin still flips often. At the last, a spin defies the
    weakest field or coupling so rarely that it happens in about one sweep of a hundred.
    """
    biases = np.abs(np.concatenate([model.h, model.j]))
    if not biases.any():
        return 1.0, 1.0
    size = len(model.h)
    squares_per_spin = model.h**2 + np.bincount(model.pairs.ravel(), model.j.repeat(2) ** 2, size)
    weakest = biases[biases > 1e-9 * biases.max()].min()  # Smaller ones are rounding errors.
    hot = 0.5 / math.sqrt(squares_per_spin.max())
    cold = math.log(100 * size) / (2 * float(weakest))
    return hot, cold


class _KernelModel(NamedTuple):
    """An Ising model in the form that `sweep` takes, which explains the fields."""

    first: Words
    neighbours: Words
    j: Singles
    h: Singles


def _kernel_model(model: Ising, divisor: float) -> _KernelModel:
    size = len(model.h)
    upper_triangle = sparse.coo_array((model.j / divisor, model.pairs.T), (size, size))
    couplings = sparse.csr_array(upper_triangle + upper_triangle.T)
    return _KernelModel(
        first=couplings.indptr.astype(np.uint32),
        neighbours=couplings.indices.astype(np.uint32),
        j=couplings.data.astype(np.float32),
        h=(model.h / divisor).astype(np.float32),
    )


def anneal(
    model: Ising,
    betas: Floats,
    reads: int,
    seed: int | None,
    start: Spins | None = None,
    threads: int | None = None,
) -> Spins:
    """Run one sweep at each inverse temperature in `betas`, and return one row of spins per read."""
    largest_bias = float(np.abs(np.concatenate([model.h, model.j])).max(initial=0)) or 1.0
    if not (math.isfinite(largest_bias) and np.isfinite(betas).all() and (betas >= 0).all()):
        raise InputError(
            "biases and inverse temperatures must be finite, and the latter not negative"
        )
    # Only the product of β and a bias matters. Biases of at most 1 are sure to fit float32.
    scaled_model = _kernel_model(model, largest_bias)
    scaled_betas = np.minimum(betas * largest_bias, _LARGEST_BETA).astype(np.float32)
    anneal_block = partial(_anneal_block, scaled_model, scaled_betas, start)
    return draw_in_blocks(anneal_block, reads, len(model.h), seed, threads)


def _anneal_block(
    model: _KernelModel,
    betas: Singles,
    start: Spins | None,
    generator: np.random.Generator,
    stop: Event,
) -> Singles:
    """Anneal LANES reads, and return one row of spins for each. They are unfinished after `stop`."""
    size = len(model.h)
    random_state = new_random_state(generator)
    spins = aligned_array(size * LANES, np.float32)
    if start is None:
        spins[:] = 2 * generator.integers(0, 2, size * LANES, np.int8) - 1
    else:
        spins[:] = start.repeat(LANES)
    frozen_from = np.empty(size, np.float32)

    work_per_sweep = len(model.j) + _WORK_PER_SPIN * size + 1
    sweeps_per_call = max(1, _WORK_BETWEEN_STOPS // work_per_sweep)
    for done in range(0, len(betas), sweeps_per_call):
        if stop.is_set():
            break
        sweep(*model, betas[done : done + sweeps_per_call], spins, random_state, frozen_from)
    return spins.reshape(size, LANES).T
