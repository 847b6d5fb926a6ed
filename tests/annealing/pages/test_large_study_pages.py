"""What keeps pages quick over millions of samples does not change what they show."""

import pytest

from annealing.core.settings.sampling import Sampling
from annealing.models import Sample, Submission
from annealing.services.submissions import Request, submit
from annealing.statistics import all_summaries
from annealing.views.drawn_summaries import drawn_summaries
from experimentdb.services.curation import publish
from networks.models import Scenario
from networks.services.scenarios import store_scenario
from qubo.core.registry import Formulation
from qubo.services.qubos import store_qubo
from tests.support import line

pytestmark = pytest.mark.django_db


def submitted(seed):
    scenario = store_scenario(line(("A", "C", 60), ("B", "C", 30)))
    qubo = store_qubo(scenario, Formulation("published", accuracy=1, penalty=4))
    return submit(Request(qubo, Sampling("random", reads=20, seed=seed)), None)


def drawn(name):
    return sorted(row[name] for row in drawn_summaries(Submission.objects.all()).rows)


def test_unchanged_summaries_are_read_once(django_assert_num_queries):
    submitted(seed=1)
    assert drawn("seed") == [1]
    with django_assert_num_queries(1):
        assert drawn("seed") == [1]


def test_kept_summaries_follow_every_change():
    first = submitted(seed=1)
    assert drawn("seed") == [1]
    submitted(seed=2)
    assert drawn("seed") == [1, 2]
    Submission.objects.filter(pk=first.pk).update(excluded="a trial")
    assert drawn("seed") == [2]
    Scenario.objects.update(name="renamed")
    assert drawn("network") == ["renamed"]


@pytest.mark.parametrize(
    ("table", "column", "during", "after"),
    [(Submission, "excluded", "a trial", ""), (Scenario, "name", "renamed", "first")],
)
def test_a_change_while_summaries_are_read_is_not_kept_once_undone(
    monkeypatch, table, column, during, after
):
    def read_after_a_change(*arguments):
        table.objects.update(**{column: during})
        return all_summaries(*arguments)

    submitted(seed=1)
    Scenario.objects.update(name="first")
    with monkeypatch.context() as patch:
        patch.setattr("annealing.views.drawn_summaries.all_summaries", read_after_a_change)
        assert drawn("network") != ["first"]
    table.objects.update(**{column: after})
    assert drawn("network") == ["first"]


def test_a_stranger_does_not_get_what_a_curator_has_just_seen(client, admin_client):
    public = submitted(seed=1)
    submitted(seed=2)
    publish(Submission.objects.filter(pk=public.pk), "CC0-1.0", "")
    assert admin_client.get("/results/").context["submissions"].text == "2 submissions"
    assert client.get("/results/").context["submissions"].text == "1 submission"


def test_kept_figures_follow_the_submissions_and_the_filters(admin_client):
    def figure(query=""):
        figures = admin_client.get(f"/results/{query}").context["figures"]
        return next(one for one in figures if one.name == "broken")

    submitted(seed=1)
    of_one = figure()
    assert figure("?goal=cost") == of_one
    assert "penalty=4" not in of_one.links[0]
    assert "penalty=4" in figure("?penalty=4").links[0]
    submitted(seed=2)
    assert figure().rows != of_one.rows


def test_the_admin_finds_a_sample_by_its_id_and_by_its_submissions(admin_client):
    submitted(seed=1)
    second = submitted(seed=2)

    def found(number):
        reply = admin_client.get("/admin/annealing/sample/", {"q": number})
        return {sample.pk for sample in reply.context["cl"].result_list}

    def expected(number):
        samples = Sample.objects.all()
        return {one.pk for one in samples if number in (one.pk, one.submission_id)}

    for number in (second.pk, Sample.objects.latest("pk").pk):
        assert found(number) == expected(number) != set()
