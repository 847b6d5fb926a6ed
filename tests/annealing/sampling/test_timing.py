"""A sampler's seconds hold its sampling, and nothing that it does only once."""

import time

import dimod
import numba
import pytest
from numba.core.compiler_lock import global_compiler_lock

from annealing.core.anneal.runner import ExperimentRunner
from annealing.core.methods.rounds import Rounds
from annealing.core.sampling.reads import draw
from annealing.core.settings.samplers import SamplerEntry
from annealing.core.settings.sampling import Sampling
from networks.core.generated.grid import grid
from networks.core.model.problem import build_problem
from qubo.core.encode import encode
from qubo.core.registry import Formulation

HOUR = 3600


@pytest.fixture
def spend(monkeypatch):
    """A function that moves the clocks of qnet and of Numba forward by some seconds."""
    skipped = []

    def clock():
        return time.perf_counter() + sum(skipped)

    monkeypatch.setattr("annealing.core.sampling.timing.perf_counter", clock)
    monkeypatch.setattr(numba.core.event, "timer", clock)
    return skipped.append


@pytest.fixture
def slow_starter(spend):
    """It takes an hour to be made, an hour in Numba's compiler, and 100 s for each call."""

    class SlowStarter(dimod.RandomSampler):
        def __init__(self):
            super().__init__()
            spend(HOUR)
            self.compile_seconds = HOUR

        def sample(self, bqm, num_reads):
            with global_compiler_lock:
                spend(self.compile_seconds)
            self.compile_seconds = 0
            spend(100)
            return super().sample(bqm, num_reads=num_reads)

    return Sampling(SamplerEntry("slow-starter", "slow starter", SlowStarter), reads=5)


def test_the_first_draw_takes_as_long_as_the_next(slow_starter):
    qubo = encode(grid(3), Formulation("published", 1, 4)).qubo
    seconds = [draw(qubo, None, slow_starter).seconds for _ in range(2)]
    assert seconds == pytest.approx([100, 100], abs=50)


def test_rounds_are_timed_without_the_start_too(slow_starter):
    request = Rounds(build_problem(grid(4)), slow_starter, most=2, time_limit=HOUR / 2)
    run = ExperimentRunner().decompose(grid(4), request)
    assert run.seconds == pytest.approx(200, abs=50)
    assert not run.stopped
