"""Filters choose exactly the samples that a submission's summary counts."""

import pytest

from annealing.core.settings.sampling import Sampling
from annealing.services.submissions import Request, submit
from networks.core.reading import read_scenario
from networks.services.scenarios import store_scenario
from qubo.core.registry import Formulation
from qubo.services.qubos import store_qubo

pytestmark = pytest.mark.django_db


@pytest.fixture(params=["published", "compact"])
def submission(request):
    qubo = store_qubo(store_scenario(read_scenario("grid:6")), Formulation(request.param, 3, 4))
    return submit(Request(qubo, Sampling("random", reads=40)), None)


@pytest.mark.parametrize(
    ("key", "tally"),
    [
        ("distance", "reads_by_distance"),
        ("repaired_cost", "repaired_by_cost"),
        ("sample_breaks", "reads_by_broken"),
    ],
)
def test_a_filter_keeps_the_reads_of_one_bar(admin_client, submission, key, tally):
    counted = getattr(submission, tally)
    assert len(counted) > 1
    for value, reads in counted.items():
        reply = admin_client.get("/api/v1/samples/", {"submission": submission.pk, key: value})
        assert sum(sample["occurrences"] for sample in reply.json()["results"]) == reads


def test_a_distance_that_no_sample_has_keeps_none(admin_client, submission):
    reply = admin_client.get("/api/v1/samples/", {"submission": submission.pk, "distance": 10**30})
    assert reply.json()["results"] == []


def test_a_distance_needs_one_submission(admin_client):
    reply = admin_client.get("/api/v1/samples.csv?distance=2")
    assert reply.status_code == 400
    assert "submission" in reply.json()["distance"][0]


def test_a_page_shows_all_samples_for_a_value_that_it_cannot_read(admin_client, submission):
    listing = admin_client.get(submission.get_absolute_url(), {"distance": "far"}).context[
        "samples"
    ]
    assert listing.title == "Samples"
    assert listing.download.endswith(f"?submission={submission.pk}")
