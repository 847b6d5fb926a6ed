"""Who may delete what."""

import pytest

from annealing.models import Sample, Study, Submission
from experimentdb.models import Job
from experimentdb.services.curation import publish, record_tables
from experimentdb.services.deletion import delete_record, hindrances
from networks.core.generated.grid import grid
from networks.models import Plan, Scenario, Topology, TrafficMatrix
from networks.services.plans import request_plan
from networks.services.scenarios import store_scenario
from tests.support import text_of

pytestmark = pytest.mark.django_db
SOLVE = {"solver": "search", "time_limit": 0.05}


def delete(client, row, **ticked):
    meta = row._meta
    return client.post(f"/delete/{meta.app_label}/{meta.model_name}/{row.pk}/", ticked, follow=True)


@pytest.mark.parametrize(("who", "may"), [("user", True), ("curator", True), ("other", False)])
def test_a_mistaken_upload_goes_with_its_links_and_demands(client, people, who, may):
    scenario = store_scenario(grid(3), people.user)
    client.force_login(getattr(people, who))
    assert ("/delete/" in client.get(scenario.get_absolute_url()).text) == may
    assert delete(client, scenario).status_code == (200 if may else 403)
    assert {table.objects.exists() for table in (Scenario, Topology, TrafficMatrix)} == {not may}


def test_what_another_network_shares_stays(admin_client):
    first, second = store_scenario(grid(3, seed=1)), store_scenario(grid(3, seed=2))
    delete(admin_client, first)
    assert Topology.objects.get() == second.topology
    assert TrafficMatrix.objects.get() == second.traffic


def test_a_public_record_is_not_deleted(admin_client):
    scenario = store_scenario(grid(3))
    publish(Scenario.objects.all(), "CC0-1.0", "")
    assert "it is public" in text_of(delete(admin_client, scenario))
    assert Scenario.objects.exists()


def test_a_network_waits_for_its_jobs_and_plans(admin_client, admin_user, inline_workers, drain):
    scenario = store_scenario(grid(3))
    request_plan(scenario, SOLVE, admin_user)
    assert "jobs are under way" in text_of(delete(admin_client, scenario))
    drain()
    assert "1 plan rests on it" in text_of(delete(admin_client, scenario))
    assert delete(admin_client, Plan.objects.get()).context["scenario"] == scenario
    delete(admin_client, scenario)
    assert not Scenario.objects.exists()
    assert not Job.objects.exists()


def test_a_deleted_plan_can_be_asked_for_again(admin_client, admin_user, inline_workers, drain):
    scenario = store_scenario(grid(3))
    request_plan(scenario, SOLVE, admin_user)
    drain()
    delete(admin_client, Plan.objects.get())
    job = request_plan(scenario, SOLVE, admin_user)
    drain()
    assert admin_client.get(job.get_absolute_url()).url == Plan.objects.get().get_absolute_url()


def test_a_network_that_a_study_has_yet_to_use_stays(admin_client):
    design = {"name": "s", "network": "grid:5", "sampler": "sa", "calls": 1}
    admin_client.post("/api/v1/studies/", design, "application/json")
    assert "jobs rest on it" in text_of(delete(admin_client, Scenario.objects.get()))


def test_a_study_holds_its_submissions_and_a_submission_its_samples(admin_client, make_study):
    stored = make_study("ours")
    assert "1 study rests on it" in text_of(delete(admin_client, stored.submission))
    delete(admin_client, stored.study)
    assert not Study.objects.exists()
    assert Submission.objects.count() == 8
    delete(admin_client, stored.submission)
    holders = set(Sample.objects.values_list("submission", flat=True))
    assert holders == set(Submission.objects.values_list("pk", flat=True))
    assert len(holders) == 7


def test_everything_can_be_deleted_from_the_top_down(make_study):
    make_study("ours")

    def rows():
        return [row for table in record_tables() for row in table.objects.all()]

    while free := [row for row in rows() if not any(hindrances(row))]:
        for row in free:
            delete_record(None, row)
    assert rows() == []
    assert not Job.objects.exists()


def test_the_admin_deletes_by_the_same_rules(client, people):
    private, public = store_scenario(grid(3)), store_scenario(grid(4))
    publish(Scenario.objects.filter(pk=public.pk), "CC0-1.0", "")
    client.force_login(people.curator)
    url = "/admin/networks/scenario/"
    both = {"action": "delete_selected", "post": "yes", "_selected_action": [private.pk, public.pk]}
    assert "it is public" in client.post(url, both).text
    client.post(f"{url}{private.pk}/delete/", {"post": "yes"})
    assert Scenario.objects.get() == public
    assert Topology.objects.count() == 1
    assert "Deleted." in client.get("/admin/admin/logentry/").text


def test_a_study_can_take_along_all_that_keeps_its_network(admin_client, inline_workers, drain):
    cells = [{"accuracy": [1, 3], "encoding": "published"}, {"calls": 1}]
    design = {"name": "s", "network": "grid:4", "sampler": "sa", "reads": 9, "cells": cells}
    admin_client.post("/api/v1/studies/", design, "application/json")
    drain()
    assert Submission.objects.count() == 2
    delete(admin_client, Study.objects.get(), results="on")
    assert list(hindrances(Scenario.objects.get())) == []
    assert not Sample.objects.exists()
