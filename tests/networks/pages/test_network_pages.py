"""What the pages of networks say."""

import pytest

from experimentdb.jobs import running
from networks.core.reading import read_scenario
from networks.core.solvers import watch
from networks.services.plans import request_plan, run_solve_job
from networks.services.scenarios import store_scenario

pytestmark = pytest.mark.django_db


def test_the_list_of_networks_gives_traffic_in_gbit_per_second(admin_client):
    store_scenario(read_scenario("grid:3"))
    assert "Traffic (Gbit/s)" in admin_client.get("/networks/").text


@pytest.mark.parametrize("words", ["Gbit/s in all", "Circuit (Gbit/s)"])
def test_the_page_of_a_network_gives_rates_in_gbit_per_second(admin_client, words):
    scenario = store_scenario(read_scenario("grid:3"))
    assert words in admin_client.get(scenario.get_absolute_url()).text


def test_planners_are_offered_free_routes_first(admin_client):
    page = admin_client.get(store_scenario(read_scenario("grid:3")).get_absolute_url())
    assert '<option value="free" selected>' in page.text


def test_a_running_solve_shows_its_best_cost_and_bound(admin_client, admin_user, monkeypatch):
    monkeypatch.setattr(watch, "_QUIET_SECONDS", 0)
    scenario = store_scenario(read_scenario("grid:16"))
    job = request_plan(scenario, {"solver": "search", "time_limit": 0.3}, admin_user)
    run_solve_job(running.claim(job.pk), lambda: None)
    polled = admin_client.get(f"/jobs/{job.pk}/?state=running", headers={"HX-Request": "true"})
    assert "lower bound" in polled.text
