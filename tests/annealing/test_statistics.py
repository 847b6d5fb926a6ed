import math
from collections import Counter

import pytest
from scipy.stats import binomtest

from annealing.core.settings import Sampling
from annealing.core.statistics import Group, paper_seconds_per_read, rate, time_to_hit
from annealing.models import Sample, Submission
from annealing.services.submissions import Request, submit
from annealing.statistics import statistics, summaries
from experimentdb.core.errors import ConsistencyError
from networks.services.scenarios import store_scenario
from qubo.core.choices import Formulation
from qubo.services.qubos import store_qubo
from tests.support import line


@pytest.mark.parametrize(("hits", "reads"), [(0, 50_000), (1, 50_000), (66, 5_100_000), (9, 9)])
def test_intervals_are_the_exact_binomial_ones(hits, reads):
    assert rate(hits, reads)[1:] == pytest.approx(
        tuple(binomtest(hits, reads).proportion_ci()), rel=1e-4
    )


def test_the_papers_time_to_a_feasible_sample():
    assert time_to_hit(rate(1, 50_000), paper_seconds_per_read(120)).value == pytest.approx(63.5)
    assert time_to_hit(rate(1, 2), 1, certain=True).value == pytest.approx(math.log2(100))
    never = time_to_hit(rate(0, 1000), 1)
    assert (never.value, never.high, str(never)) == (None, None, "> 272")


@pytest.mark.django_db
def test_groups_agree_with_the_samples_weighted_by_occurrences():
    scenario = store_scenario(line(("A", "C", 60), ("B", "C", 30)))
    for penalty in (2, 16):
        qubo = store_qubo(scenario, Formulation("published", 1, penalty))
        for sampler, seed in (("sa", 1), ("sa", 2), ("sa", 3), ("random", 1)):
            submit(Request(qubo, Sampling(sampler, "3", 300, seed)), None)
    Submission.objects.filter(seed=3).update(excluded="a trial")
    groups = statistics(Submission.objects, ["penalty"])
    assert [tuple(group.key.values()) for group in groups] == [
        ("random", 2),
        ("random", 16),
        ("sa", 2),
        ("sa", 16),
    ]

    samples = Sample.objects.filter(
        submission__sampler="sa", submission__seed__lt=3, submission__qubo=qubo
    )
    by_cost = Counter(s.cost for s in samples if s.feasible for _ in range(s.occurrences))
    found = groups[-1].document()
    assert samples.count() < found["reads"] == 600
    assert {cost: e["value"] for cost, e in found["per_million_by_cost"].items()} == pytest.approx(
        {cost: n / 600 * 1e6 for cost, n in by_cost.items()}
    )
    assert found["optimal_reads"] == by_cost[Submission.objects.last().reference.cost] > 0
    weak = Sample.objects.filter(
        submission__sampler="sa", submission__seed__lt=3, submission__qubo__qubo_class__penalty=2
    )
    overloaded = sum(s.occurrences for s in weak if s.broken & 2)
    assert groups[-2].document()["reads_by_broken"]["capacity"] == overloaded > 0
    assert sum(found["reads_by_distance"].values()) == 600
    assert sum(found["energies"].values()) == pytest.approx(1)

    one, other, *_ = summaries(Submission.objects)
    with pytest.raises(ConsistencyError, match="never pooled"):
        Group({}, [one, other | {"quantum": True}])
