"""Users who store equal things do not share their fate."""

from dataclasses import replace

import pytest
from django.test import Client

from annealing.models import Study, Submission
from annealing.services.anneals import request_anneal
from experimentdb.core.terms import Terms
from experimentdb.models import Job
from experimentdb.services.curation import publish
from experimentdb.services.deletion import delete_record
from networks.core.formats.graphs.nodelink import scenario_document
from networks.core.generated.grid import grid
from networks.models import Plan, Scenario, Topology, TrafficMatrix
from networks.services.plans import request_plan
from networks.services.scenarios import rename_scenario, store_scenario
from tests.support import text_of

pytestmark = pytest.mark.django_db
ANNEAL = {"sampler": "sa", "seed": 1, "reads": 8, "encoding": "published", "accuracy": 1}


def browser_of(user):
    client = Client()
    client.force_login(user)
    return client


def upload(user, name):
    document = scenario_document(replace(grid(3), name=name))
    reply = browser_of(user).post("/api/v1/scenarios/", document, "application/json")
    return Scenario.objects.get(pk=reply.json()["id"])


def test_the_second_user_keeps_their_own_network_when_the_first_deletes(people):
    first = upload(people.user, "first")
    second = upload(people.other, "second")
    assert second.name == "second"
    assert second.topology.name == "second"
    delete_record(people.user, first)
    assert Scenario.objects.get() == second
    assert upload(people.other, "second") == second
    delete_record(people.other, second)
    assert not Topology.objects.exists()
    assert not TrafficMatrix.objects.exists()


def test_publishing_one_network_shows_nothing_of_its_twin(people, client):
    store_scenario(replace(grid(3), name="secret", terms=Terms("Secret", "")), people.user)
    second = upload(people.other, "second")
    publish(Scenario.objects.filter(pk=second.pk), "CC0-1.0", "")
    for url in ("/networks/", "/api/v1/scenarios/", "/api/v1/topologies/"):
        assert "second" in client.get(url).text
        assert "secret" not in client.get(url).text.lower()
    assert TrafficMatrix.objects.get(published=True).licence == "CC0-1.0"


def test_the_first_row_of_a_content_has_the_same_hash_whoever_stores_it(people):
    row = store_scenario(grid(3))
    delete_record(None, row)
    assert store_scenario(grid(3), people.user).content_hash == row.content_hash


def test_a_network_on_anothers_topology_is_found_again(people):
    """Earlier releases stored networks so."""
    store_scenario(grid(3, seed=1), people.user)
    row = store_scenario(grid(3, seed=2), people.user)
    Scenario.objects.filter(pk=row.pk).update(owner=people.other)
    assert store_scenario(grid(3, seed=2), people.other) == row
    assert Topology.objects.count() == 1


def test_renaming_a_private_network_leaves_a_public_topology_alone(people):
    public, private = (store_scenario(grid(3, seed), people.user) for seed in (1, 2))
    publish(Scenario.objects.filter(pk=public.pk), "CC0-1.0", "")
    rename_scenario(people.user, Scenario.objects.get(pk=private.pk), "unreviewed")
    assert Topology.objects.get().name == public.name


def test_results_belong_to_the_network_that_they_were_asked_of(people, inline_workers, drain):
    upload(people.user, "same")
    asked = upload(people.other, "same")
    request_anneal(asked, ANNEAL, people.user)
    request_anneal(asked, {"sampler": "sa", "seed": 1, "reads": 4, "calls": 1}, people.curator)
    design = {"name": "s", "network": f"scenario:{asked.pk}", "sampler": "sa", "reads": 4}
    browser_of(people.user).post("/api/v1/studies/", design, "application/json")
    drain()
    assert set(Job.objects.values_list("state", flat=True)) == {"done"}
    assert set(Plan.objects.values_list("scenario", flat=True)) == {asked.pk}
    assert Scenario.objects.count() == 2


def test_equal_plans_are_deleted_one_by_one(people, inline_workers, drain):
    scenario = store_scenario(grid(3))
    for user in (people.user, people.other):
        request_plan(scenario, {"solver": "auto", "time_limit": 5}, user)
        drain()
    assert len({plan.content_address() for plan in Plan.objects.all()}) == 1
    delete_record(people.user, Plan.objects.get(owner=people.user))
    assert Job.objects.get().result["url"] == Plan.objects.get().get_absolute_url()


def test_a_shared_submission_passes_to_the_other_user(people, inline_workers, drain):
    scenario = store_scenario(grid(3))
    for user in (people.user, people.other):
        request_anneal(scenario, ANNEAL, user)
        drain()
    url = f"/delete/annealing/submission/{Submission.objects.get().pk}/"
    assert "becomes theirs" in text_of(browser_of(people.user).get(url))
    browser_of(people.user).post(url)
    assert Submission.objects.get().owner == people.other
    assert Submission.objects.get().samples.exists()
    browser_of(people.other).post(url)
    assert not Submission.objects.exists()


def test_an_import_does_not_land_on_a_users_network(people, qnet, tmp_path, inline_workers, drain):
    upload(people.user, "first")
    second = upload(people.other, "second")
    design = {"name": "s", "network": f"scenario:{second.pk}", "sampler": "sa", "reads": 4}
    browser_of(people.other).post("/api/v1/studies/", design, "application/json")
    drain()
    qnet("archive", "s", "-o", tmp_path / "s.zip")
    assert qnet("import", tmp_path / "s.zip").status == 0
    assert Submission.objects.count() == 1

    delete_record(people.other, Study.objects.get(), with_results=True)
    delete_record(people.other, second)
    upload(people.curator, "third")  # This one takes the number that the archived network had.
    assert qnet("import", tmp_path / "s.zip").status == 0
    imported = Study.objects.get().submissions.get().qubo.scenario
    assert imported.name == "second"
    assert imported.owner is None
    assert qnet("rerun", Submission.objects.get().pk).status == 0


def test_a_study_keeps_its_network_whoever_extends_it(people, inline_workers, drain):
    own = upload(people.user, "mine")
    design = {"name": "s", "encoding": "published", "sampler": "sa", "reads": 4}
    for user, network, penalty in (
        (people.user, f"scenario:{own.pk}", 2),
        (people.curator, "grid:3", 4),
    ):
        asked = design | {"network": network, "penalty": penalty}
        browser_of(user).post("/api/v1/studies/", asked, "application/json")
    drain()
    assert Submission.objects.count() == 2
    assert Scenario.objects.get() == own


def test_studies_of_the_catalogue_share_results_and_use_nobodys_upload(
    people, inline_workers, drain
):
    own = upload(people.user, "mine")
    design = {"network": "grid:3", "encoding": "published", "sampler": "sa", "reads": 4}
    for user in (people.user, people.other):
        browser_of(user).post(
            "/api/v1/studies/", design | {"name": user.username}, "application/json"
        )
    drain()
    assert Submission.objects.get().studies.count() == 2
    delete_record(people.user, own)
    assert Scenario.objects.get().name == "grid:3"


def test_a_user_is_told_of_storing_their_own_network_again(people):
    browser = browser_of(people.user)
    pages = [
        text_of(browser.post("/networks/new/", {"network": "grid:3", "seed": 1}, follow=True))
        for _ in range(2)
    ]
    assert ["is stored already" in page for page in pages] == [False, True]
