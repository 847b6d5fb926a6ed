"""Rates, times to a hit, and groups of submissions."""

import math
from collections import Counter

import pytest
from scipy.stats import binomtest

from annealing.core.analysis.statistics import Group, paper_seconds_per_read, rate, time_to_hit
from annealing.core.settings.sampling import Sampling
from annealing.models import Sample, Submission
from annealing.services.submissions import Request, submit
from annealing.statistics import statistics, summaries
from experimentdb.core.errors import ConsistencyError
from networks.services.scenarios import store_scenario
from qubo.core.registry import Formulation
from qubo.services.qubos import store_qubo
from tests.support import line


@pytest.mark.parametrize(("hits", "reads"), [(0, 50_000), (1, 50_000), (66, 5_100_000), (9, 9)])
def test_intervals_are_the_exact_binomial_ones(hits, reads):
    ours = rate(hits, reads)
    exact = binomtest(hits, reads).proportion_ci()
    assert ours.low == pytest.approx(exact.low, rel=1e-4)
    assert ours.high == pytest.approx(exact.high, rel=1e-4)


def test_the_papers_rate_gives_its_time_to_a_feasible_sample():
    seconds = time_to_hit(rate(1, 50_000), paper_seconds_per_read(120))
    assert seconds.value == pytest.approx(63.5)


def test_the_time_to_a_nearly_certain_hit_leaves_one_chance_in_a_hundred():
    seconds = time_to_hit(rate(1, 2), 1, certain=True)
    assert seconds.value == pytest.approx(math.log2(100))


def test_without_a_hit_the_time_has_only_a_lower_bound():
    seconds = time_to_hit(rate(0, 1000), 1)
    assert seconds.value is None
    assert seconds.high is None
    assert str(seconds) == "> 272"


@pytest.mark.django_db
def test_groups_agree_with_the_samples_weighted_by_occurrences():
    scenario = store_scenario(line(("A", "C", 60), ("B", "C", 30)))
    for penalty in (2, 16):
        qubo = store_qubo(scenario, Formulation("published", accuracy=1, penalty=penalty))
        for sampler, seed in (("sa", 1), ("sa", 2), ("sa", 3), ("random", 1)):
            submit(Request(qubo, Sampling(sampler, schedule="3", reads=300, seed=seed)), None)
    Submission.objects.filter(seed=3).update(excluded="a trial")
    groups = statistics(Submission.objects, ["penalty"])
    keys = [tuple(group.key.values()) for group in groups]
    assert keys == [("random", 2), ("random", 16), ("sa", 2), ("sa", 16)]
    documents = {key: group.document() for key, group in zip(keys, groups, strict=True)}
    counted = Sample.objects.filter(submission__sampler="sa", submission__seed__lt=3)

    strong = documents["sa", 16]
    samples = counted.filter(submission__qubo__qubo_class__penalty=16)
    assert strong["reads"] == 600
    assert samples.count() < 600, "some reads must be equal, or occurrences would not matter"
    reads_by_cost = Counter()
    for sample in samples.filter(feasible=True):
        reads_by_cost[sample.cost] += sample.occurrences
    rates = {cost: estimate["value"] for cost, estimate in strong["per_million_by_cost"].items()}
    assert rates == pytest.approx({cost: n / 600 * 1e6 for cost, n in reads_by_cost.items()})
    assert strong["optimal_reads"] == reads_by_cost[Submission.objects.last().reference.cost]
    assert strong["optimal_reads"] > 0
    assert sum(strong["reads_by_distance"].values()) == 600
    assert sum(strong["energies"].values()) == pytest.approx(1)

    weak = documents["sa", 2]
    samples = counted.filter(submission__qubo__qubo_class__penalty=2)
    capacity_flag = 2
    overloaded = sum(sample.occurrences for sample in samples if sample.broken & capacity_flag)
    assert overloaded > 0
    assert weak["reads_by_broken"]["capacity"] == overloaded

    one, other, *_ = summaries(Submission.objects)
    with pytest.raises(ConsistencyError, match="never pooled"):
        Group({}, [one, other | {"quantum": True}])
