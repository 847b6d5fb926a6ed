"""Two users who sample equal networks alike draw the same samples, which count only once."""

import pytest

from annealing.models import Submission
from annealing.services.anneals import request_anneal
from annealing.statistics import statistics
from networks.core.generated.grid import grid
from networks.services.scenarios import store_scenario

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(("second_seed", "pooled_reads"), [(1, 8), (2, 16)])
def test_equal_draws_are_pooled_once(
    django_user_model, inline_workers, drain, second_seed, pooled_reads
):
    for name, seed in (("first", 1), ("second", second_seed)):
        user = django_user_model.objects.create_user(name)
        arguments = {"sampler": "sa", "seed": seed, "reads": 8, "encoding": "published"}
        request_anneal(store_scenario(grid(3), user), arguments, user)
    drain()
    [pooled] = statistics(Submission.objects)
    assert pooled.reads == pooled_reads
    assert [group.reads for group in statistics(Submission.objects, by=["scenario"])] == [8, 8]
