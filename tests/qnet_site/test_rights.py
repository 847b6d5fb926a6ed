"""Nobody steers another's work, whichever page, route or service they come through."""

import re

import pytest
from django.core.exceptions import PermissionDenied

from annealing.core.studies.design import design_of
from annealing.models import Study
from annealing.services.studies import Proposal
from experimentdb.jobs.services import cancel
from experimentdb.models import Job
from experimentdb.services.curation import publish, withdraw
from networks.core.formats.draft import Draft
from networks.core.generated.grid import grid
from networks.core.operation.control import Policy
from networks.models import Scenario
from networks.services.control import request_steps, set_up
from networks.services.scenarios import store_scenario
from qubo.services.scaling import start_scaling

pytestmark = pytest.mark.django_db


@pytest.fixture
def stopped_scaling(people):
    """The user's scaling study of 12 jobs, cancelled."""
    study = start_scaling(nodes=[3, 4, 5], accuracies=[1], owner=people.user)
    cancel(Job.objects.all())
    return study


def address_of_button(page, words):
    forms = re.findall(r'<form[^>]*action="([^"]+)"(.*?)</form>', page.content.decode(), re.S)
    return next((action for action, inside in forms if words in inside), None)


def test_run_what_is_missing_resumes_the_study_that_is_shown(client, people, stopped_scaling):
    client.force_login(people.user)
    page = client.get(stopped_scaling.get_absolute_url())
    client.post(address_of_button(page, "Run what is missing"))
    assert Job.objects.count() == 12
    assert not Job.objects.filter(state="cancelled").exists()


def test_the_full_scaling_study_is_offered_by_its_size(client, people, stopped_scaling):
    client.force_login(people.user)
    client.post(address_of_button(client.get("/scaling/"), "Run the full study (280 points)"))
    assert Job.objects.count() == 280
    cancel(Job.objects.all())
    assert address_of_button(client.get("/scaling/"), "Run the full study") is None


def test_start_does_not_resume_anothers_scaling_study(client, people, stopped_scaling):
    client.force_login(people.other)
    assert client.post("/scaling/start/").status_code == 403
    assert list(Job.objects.values_list("state", flat=True)) == ["cancelled"] * 12
    assert address_of_button(client.get("/scaling/"), "Run") is None


def test_asking_for_the_same_plan_does_not_resume_anothers_job(client, people):
    request = {"scenario": store_scenario(grid(3)).pk}
    client.force_login(people.user)
    theirs = client.post("/api/v1/plans/", request, "application/json").json()["id"]
    client.post(f"/api/v1/jobs/{theirs}/cancel/")
    client.force_login(people.other)
    own, again = (
        client.post("/api/v1/plans/", request, "application/json").json()["id"] for _ in range(2)
    )
    assert Job.objects.get(pk=theirs).state == "cancelled"
    assert Job.objects.get(pk=own).owner == people.other
    assert again == own


def test_a_name_that_was_taken_meanwhile_does_not_extend_anothers_study(people):
    design = design_of({"name": "s", "network": "grid:3", "sampler": "sa"}, Draft("study"))
    proposal = Proposal(design, lambda _: grid(3), None)
    Study.objects.create(name="s", owner=people.user)
    with pytest.raises(PermissionDenied):
        proposal.launch(people.other)
    assert not Job.objects.exists()


def test_the_services_refuse_by_themselves(people):
    scenario = store_scenario(grid(3))
    loop = set_up(scenario, Policy(), owner=people.user)
    quantum = design_of({"name": "q", "network": "grid:3", "sampler": "qpu"}, Draft("study"))
    for refused in (
        lambda: request_steps(loop, [None], None, people.other),
        lambda: set_up(scenario, Policy("qpu"), owner=people.other),
        lambda: Proposal(quantum, lambda _: grid(3), None).launch(people.other),
        lambda: publish(Scenario.objects.all(), "MIT", "", people.other),
        lambda: withdraw(Scenario.objects.all(), people.other),
    ):
        with pytest.raises(PermissionDenied):
            refused()
