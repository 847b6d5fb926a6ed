"""FastAnnealingSampler, against exact distributions and Ocean's annealer."""

import dimod
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler
from scipy import stats

from annealing.core.samplers import FastAnnealingSampler
from annealing.core.samplers.kernels.vectors import LANES
from tests.support import all_bits


def draw_at_fixed_beta(bqm, beta, reads, seed=1, **options):
    options = {"num_sweeps": 300, "beta_range": (beta, beta), "seed": seed} | options
    return FastAnnealingSampler().sample(bqm, num_reads=reads, **options).record.sample


def state_numbers(reads):
    """Each read as a binary number, which is its row in `all_bits`."""
    return (reads > 0) @ (1 << np.arange(reads.shape[1]))


@pytest.mark.parametrize(
    ("bqm", "beta"),
    [
        (dimod.generators.uniform(5, "SPIN", low=-1, high=1, seed=1), 0.7),
        (dimod.generators.uniform(5, "BINARY", low=-2, high=2, seed=2), 1.3),
        (dimod.generators.ran_r(1, 5, seed=3), 0.4),
        (dimod.BQM({}, {(k, (k + 1) % 5): -1 for k in range(5)}, 0, "SPIN"), 0.5),
        (dimod.BQM(dict.fromkeys(range(5), 0), {}, 0, "SPIN"), 1),
    ],
    ids=["glass", "binary", "ties", "ring", "free"],
)
def test_at_a_fixed_temperature_samples_follow_boltzmann(bqm, beta):
    bits = all_bits(5).astype(np.int8)
    states = 2 * bits - 1 if bqm.vartype is dimod.SPIN else bits
    weights = np.exp(-beta * bqm.energies((states, bqm.variables)))
    seen = np.bincount(state_numbers(draw_at_fixed_beta(bqm, beta, 200_000)), minlength=32)
    expected = seen.sum() * weights / weights.sum()
    assert stats.chisquare(seen, expected).pvalue > 0.001


@pytest.mark.parametrize("lag", [1, 2, 8, LANES - 1, LANES, 2 * LANES])
def test_reads_from_one_start_are_uncorrelated_across_lanes_and_blocks(lag):
    bqm = dimod.generators.uniform(3, "SPIN", low=-1, high=1, seed=4)
    all_up = dict.fromkeys(range(3), 1)
    reads = draw_at_fixed_beta(bqm, 0.5, 60_000, initial_state=all_up, num_sweeps=20)
    states = state_numbers(reads)
    pair_counts = np.bincount(8 * states[lag:] + states[:-lag], minlength=64).reshape(8, 8)
    assert stats.chi2_contingency(pair_counts).pvalue > 0.001


def test_a_seed_gives_the_same_samples_on_any_number_of_threads():
    bqm = dimod.generators.ran_r(3, 30, seed=1)
    on_one_thread = draw_at_fixed_beta(bqm, 0.1, 333, num_threads=1)
    assert len(np.unique(on_one_thread, axis=0)) > 300
    for threads in (2, 7):
        assert (draw_at_fixed_beta(bqm, 0.1, 333, num_threads=threads) == on_one_thread).all()


def test_the_kernel_reaches_energies_as_low_as_oceans_sampler():
    bqm = dimod.generators.ran_r(7, 80, seed=1)
    options = {"num_reads": 300, "num_sweeps": 100, "beta_range": (0.005, 0.5), "seed": 1}
    ours = FastAnnealingSampler().sample(bqm, **options).record.energy
    theirs = SimulatedAnnealingSampler().sample(bqm, **options).record.energy
    assert stats.ttest_ind(ours, theirs, alternative="greater").pvalue > 0.001


@pytest.mark.parametrize("size", [1e-42, 1e42])
def test_biases_outside_float32_work(size):
    sampler = FastAnnealingSampler()
    answer = sampler.sample_ising({"a": size}, {"ab": 2 * size}, num_reads=200, seed=1)
    # The best read proves nothing: a quarter of random reads are the ground state too.
    in_ground_state = (answer.record.sample == [-1, 1]).all(axis=1)
    assert in_ground_state.mean() > 0.9


@pytest.mark.parametrize(
    "options", [{"num_reads": 0}, {"num_sweeps": -1}, {"beta_range": (0, 1)}, {"num_threads": 0}]
)
def test_bad_parameters_are_refused(options):
    with pytest.raises(ValueError, match="must be"):
        FastAnnealingSampler().sample_ising({0: 1}, {}, **options)
