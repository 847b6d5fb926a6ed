"""Publishing again, and what happens to a public study in between."""

import pytest
from django.test import Client

from annealing.models import Study, Submission
from experimentdb.services.curation import add_tag, withdraw
from networks.models import Scenario
from tests.qnet_site.test_terms import offered, publish
from tests.support import text_of

pytestmark = pytest.mark.django_db


@pytest.fixture
def owner(people):
    client = Client()
    client.force_login(people.user)
    return client


@pytest.fixture
def run_study(owner, inline_workers, drain):
    """A function with which a user starts or extends a study, with one submission per penalty."""

    def run(name, penalties, **keys):
        design = {"network": "grid:3", "encoding": "published", "sampler": "sa", "reads": 8}
        design |= {"name": name, "penalty": penalties, **keys}
        assert owner.post("/api/v1/studies/", design, "application/json").status_code == 202
        drain()
        return Study.objects.get(name=name)

    return run


def licences(rows):
    return set(rows.values_list("licence", flat=True))


def admin_form(client, *studies):
    chosen = {"action": "publish", "_selected_action": [study.pk for study in studies], "index": 0}
    return client.post("/admin/annealing/study/", chosen)


@pytest.mark.parametrize("withdrawn", [False, True])
def test_the_form_offers_the_stored_terms(admin_client, run_study, withdrawn):
    study = run_study("s", [2])
    publish(admin_client, study, "ODbL-1.0", "Our paper.")
    if withdrawn:
        withdraw(Study.objects.all())
    for page in (admin_client.get(study.get_absolute_url()), admin_form(admin_client, study)):
        assert offered(page, "licence") == "ODbL-1.0"
        assert offered(page, "citation") == "Our paper."


def test_the_form_offers_no_licence_for_records_that_differ_in_it(admin_client, run_study):
    studies = run_study("a", [2]), run_study("b", [4])
    for study, licence in zip(studies, ("MIT", "CC0-1.0"), strict=True):
        publish(admin_client, study, licence)
    page = admin_form(admin_client, *studies)
    assert offered(page, "licence") == ""
    assert "The chosen records differ in this" in page.text


def test_publishing_again_gives_the_new_terms_to_all_beneath(admin_client, run_study):
    study = run_study("s", [2, 4])
    publish(admin_client, study, "CC-BY-4.0", "A preprint.")
    first_published = Study.objects.get().first_published
    publish(admin_client, study, "CC0-1.0", "The paper.")
    for table in (Study, Submission, Scenario):
        terms = set(table.objects.values_list("published", "licence", "citation"))
        assert terms == {(True, "CC0-1.0", "The paper.")}
    assert Study.objects.get().first_published == first_published


def test_what_another_public_study_holds_keeps_its_licence_and_is_named(admin_client, run_study):
    ours, theirs = run_study("ours", [2, 4]), run_study("theirs", [2])
    for study in (ours, theirs):
        publish(admin_client, study, "CC-BY-4.0")
    page = publish(admin_client, ours, "CC0-1.0")
    assert "1 submission under CC-BY-4.0" in text_of(page)
    assert licences(theirs.submissions) == {"CC-BY-4.0"}
    assert licences(Submission.objects.filter(qubo__qubo_class__penalty=4)) == {"CC0-1.0"}


def test_an_extension_waits_for_a_curator_and_says_so(admin_client, client, owner, run_study):
    study = run_study("s", [2], description="Reviewed words")
    url = study.get_absolute_url()
    publish(admin_client, study)
    assert "partly public" not in admin_client.get(url).text

    run_study("s", [2, 4, 8], description="Unreviewed words")
    for user in (owner, admin_client):
        shown = text_of(user.get(url))
        assert "partly public" in shown
        assert "publishes it again: 2 submissions." in shown
        assert "A new description: “Unreviewed words”" in shown
    for public_url in (url, f"/api/v1/studies/{study.pk}/"):
        assert "Reviewed words" in client.get(public_url).text
        assert "Unreviewed" not in client.get(public_url).text

    publish(admin_client, study)
    assert "partly public" not in admin_client.get(url).text
    assert "Unreviewed words" in client.get(url).text
    assert len(client.get(f"/api/v1/submissions/?study={study.pk}").json()["results"]) == 3


@pytest.mark.parametrize(
    ("last_design", "published"),
    [({"description": "First text"}, "First text"), ({}, "Second text")],
)
def test_only_the_public_description_takes_a_waiting_one_back(
    admin_client, run_study, last_design, published
):
    study = run_study("s", [2], description="First text")
    publish(admin_client, study)
    run_study("s", [2], description="Second text")
    run_study("s", [2], **last_design)
    publish(admin_client, study)
    assert Study.objects.get().description == published


def test_a_curators_description_is_public_at_once(admin_client, client, run_study):
    study = run_study("s", [2])
    publish(admin_client, study)
    admin_client.post(f"/admin/annealing/study/{study.pk}/change/", {"description": "Corrected"})
    assert "Corrected" in client.get(study.get_absolute_url()).text


def test_an_extension_keeps_no_result_public_that_a_curator_withdraws(admin_client, run_study):
    for study in (run_study("ours", [2]), run_study("theirs", [4])):
        publish(admin_client, study)
    ours = run_study("ours", [2, 4])
    assert "publishes it again: 1 submission." in text_of(admin_client.get(ours.get_absolute_url()))
    withdraw(Study.objects.filter(name="theirs"))
    assert Submission.objects.get(published=True).qubo.qubo_class.penalty == 2


def test_a_result_that_is_public_elsewhere_joins_a_public_study_only_through_a_curator(
    admin_client, client, run_study
):
    for study in (run_study("ours", [2]), run_study("theirs", [4])):
        publish(admin_client, study)
    ours = run_study("ours", [2, 4])
    assert client.get(ours.get_absolute_url()).context["submissions"].text == "1 submission"
    assert "ours; theirs" not in client.get("/api/v1/samples.csv").getvalue().decode()
    shown = text_of(admin_client.get(ours.get_absolute_url()))
    assert shown.index("Only part of this is public") < shown.index("Provenance")
    publish(admin_client, ours)
    assert client.get(ours.get_absolute_url()).context["submissions"].text == "2 submissions"
    assert "ours; theirs" in client.get("/api/v1/samples.csv").getvalue().decode()


def test_the_command_line_says_that_an_extension_is_private(admin_client, run_study, qnet):
    publish(admin_client, run_study("s", [2]))
    run_study("s", [2, 4])
    assert "the study is public without 1 submission" in qnet("study", "s").err


def test_the_admin_lists_a_submissions_network_penalty_and_tags(admin_client, run_study):
    study = run_study("s", [2.5])
    add_tag(study.submissions.all(), "checked")
    network = Scenario.objects.get().name
    listed = admin_client.get("/admin/annealing/submission/").text
    for column, value in (("network", network), ("penalty", 2.5), ("tag_names", "checked")):
        assert f'<td class="field-{column}">{value}</td>' in listed
    own_page = admin_client.get(
        f"/admin/annealing/submission/{Submission.objects.get().pk}/change/"
    )
    assert f"Network: {network} Penalty: 2.5" in text_of(own_page)
