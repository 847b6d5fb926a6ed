import dimod
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler
from scipy import stats

from annealing.core.samplers import FastAnnealingSampler
from annealing.core.samplers.kernel import LANES
from tests.support import all_bits


def draw(bqm, beta, reads, seed=1, **options):
    options = {"num_sweeps": 300, "beta_range": (beta, beta), "seed": seed} | options
    return FastAnnealingSampler().sample(bqm, num_reads=reads, **options).record.sample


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
    states = all_bits(5).astype(np.int8)
    weights = np.exp(
        -beta
        * bqm.energies((2 * states - 1 if bqm.vartype is dimod.SPIN else states, bqm.variables))
    )
    seen = np.bincount((draw(bqm, beta, 200_000) > 0) @ (1 << np.arange(5)), minlength=32)
    assert stats.chisquare(seen, seen.sum() * weights / weights.sum()).pvalue > 0.001


@pytest.mark.parametrize("lag", [1, 2, 8, LANES - 1, LANES, 2 * LANES])
def test_reads_from_one_start_are_uncorrelated_across_lanes_and_blocks(lag):
    bqm = dimod.generators.uniform(3, "SPIN", low=-1, high=1, seed=4)
    states = (
        draw(bqm, 0.5, 60_000, initial_state=dict.fromkeys(range(3), 1), num_sweeps=20) > 0
    ) @ [1, 2, 4]
    table = np.bincount(8 * states[lag:] + states[:-lag], minlength=64).reshape(8, 8)
    assert stats.chi2_contingency(table).pvalue > 0.001


def test_a_seed_gives_the_same_samples_on_any_number_of_threads():
    bqm = dimod.generators.ran_r(3, 30, seed=1)
    one, *others = (draw(bqm, 0.1, 333, num_threads=n) for n in (1, 2, 7))
    assert all((one == other).all() for other in others)
    assert len(np.unique(one, axis=0)) > 300


def test_it_anneals_as_deeply_as_oceans_sampler():
    bqm = dimod.generators.ran_r(7, 80, seed=1)
    options = {"num_reads": 300, "num_sweeps": 100, "beta_range": (0.005, 0.5), "seed": 1}
    ours, theirs = (
        s.sample(bqm, **options).record.energy
        for s in (FastAnnealingSampler(), SimulatedAnnealingSampler())
    )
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
