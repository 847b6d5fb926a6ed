"""Failures add up in the order in which they are reported, and no plan hides them."""

import csv
import io
import json
import re
from itertools import pairwise

import pytest

from annealing.models import Decomposition
from experimentdb.jobs import running
from experimentdb.models import Job
from networks.core.basics.outage import Failures
from networks.core.formats.graphs.nodelink import scenario_document
from networks.core.generated.grid import grid
from networks.core.operation.control import Policy, step
from networks.models import ControlLoop, Plan
from networks.services.scenarios import store_scenario
from tests.support import figure_on, line, text_of

pytestmark = pytest.mark.django_db
THROUGH_B_C = line(("A", "B", 10), ("A", "C", 20), ("A", "D", 30), ("B", "C", 40))
"""Cutting B – C loses three of its four demands."""


class Loop:
    """A control loop, as its page and the API offer it."""

    def __init__(self, client, scenario, **settings):
        self.client = client
        body = {"scenario": store_scenario(scenario).pk, "time_limit": 0.02, **settings}
        self.pk = client.post("/api/v1/loops/", body, "application/json").json()["id"]

    def press(self, button, *part):
        return self.client.post(
            f"/loops/{self.pk}/step/", {button: "", "what": json.dumps(part)}, follow=True
        )

    def post(self, **body):
        return self.client.post(f"/api/v1/loops/{self.pk}/step/", body, "application/json")

    @property
    def page(self):
        return self.client.get(f"/loops/{self.pk}/")

    @property
    def steps(self):
        return list(ControlLoop.objects.get(pk=self.pk).steps.order_by("number"))


@pytest.fixture
def loop(admin_client, inline_workers):
    return lambda scenario, **settings: Loop(admin_client, scenario, **settings)


def fibres_used(step):
    circuits = step.plan.result.plan.circuits
    return {frozenset(hop) for circuit in circuits for hop in pairwise(circuit.path)}


def test_two_failures_before_the_worker_runs_both_hold(loop, drain):
    grid_loop = loop(grid(4))
    grid_loop.press("fail", "N1", "N2")
    grid_loop.press("fail", "N3", "N4")
    drain()
    first, second = grid_loop.steps
    assert first.cuts == [["N1", "N2"]]
    assert second.cuts == [["N1", "N2"], ["N3", "N4"]]
    assert fibres_used(second) == {
        frozenset(ends) for ends in [("N1", "N3"), ("N2", "N3"), ("N2", "N4")]
    }


def test_a_failure_after_a_queued_mending_stands_alone(loop, drain):
    grid_loop = loop(grid(4))
    grid_loop.post(cuts=[["N1", "N2"]])
    grid_loop.press("mend")
    grid_loop.press("fail", "N3", "N4")
    drain()
    assert grid_loop.steps[-1].cuts == [["N3", "N4"]]


def test_changes_keep_their_order_whichever_job_a_worker_takes_first(loop):
    grid_loop = loop(grid(4))
    grid_loop.press("fail", "N1", "N2")
    grid_loop.press("mend_one", "N1", "N2")
    for job in Job.objects.order_by("-pk"):
        running._attempt(running.claim(job.pk))
    assert [step.cuts for step in grid_loop.steps] == [[["N1", "N2"]], []]


def test_a_step_of_the_api_heeds_a_failure_that_is_still_queued(loop, drain):
    grid_loop = loop(grid(4))
    grid_loop.press("fail", "N1", "N2")
    assert grid_loop.post().json()["cuts"] == [["N1", "N2"]]
    drain()
    assert len(grid_loop.steps) == 2


def test_the_api_queues_changes_for_a_sampler(loop, drain):
    grid_loop = loop(grid(4), solver="random")
    for change in (
        {"fail_links": [["N1", "N2"]]},
        {"fail_links": [["N3", "N4"]], "fail_nodes": ["N4"]},
        {"mend_links": [["N2", "N1"]], "mend_nodes": ["N4"]},
    ):
        assert grid_loop.post(**change).status_code == 202
    drain()
    assert [(step.cuts, step.failed_nodes) for step in grid_loop.steps] == [
        ([["N1", "N2"]], []),
        ([["N1", "N2"], ["N3", "N4"]], ["N4"]),
        ([["N3", "N4"]], []),
    ]


def test_a_list_of_all_cuts_or_failed_nodes_replaces_both(loop):
    grid_loop = loop(grid(4))
    grid_loop.post(cuts=[["N1", "N2"]])
    replaced = grid_loop.post(failed_nodes=["N4"]).json()
    assert replaced["cuts"] == []
    assert replaced["failed_nodes"] == ["N4"]
    assert grid_loop.post(cuts=[]).json()["failed_nodes"] == []


def test_a_step_of_the_api_does_not_wait_for_a_queued_day(loop):
    grid_loop = loop(grid(4))
    grid_loop.press("day")
    assert grid_loop.post().json()["step"] == 1


def test_a_loop_on_what_failures_have_left_keeps_that_outage(loop, admin_client):
    left = step(THROUGH_B_C, None, Failures(cuts=(("B", "C"),)), Policy()).scenario
    later = loop(left)
    assert len(later.post().json()["unserved"]) == 3
    assert "3 of 4 demands" in text_of(admin_client.get(later.steps[0].plan.get_absolute_url()))
    assert "Failures 1 fibre B – C" in text_of(later.page)


def test_an_unknown_part_queues_nothing(loop):
    grid_loop = loop(grid(4))
    assert "Choose a fibre or a node" in text_of(grid_loop.press("fail", "N1", "N4"))
    assert grid_loop.post(mend_links=[["N1", "N4"]]).status_code == 400
    assert not Job.objects.exists()


@pytest.fixture
def outage(loop):
    """A loop with a whole step, and then one that loses three of four demands."""
    cut_loop = loop(THROUGH_B_C)
    cut_loop.post()
    cut_loop.post(cuts=[["B", "C"]])
    return cut_loop


def test_the_page_of_a_plan_that_loses_demands_says_so(outage, admin_client):
    page = text_of(admin_client.get(outage.steps[1].plan.get_absolute_url()))
    assert "optimal" not in page
    assert "every constraint" not in page
    assert "partial" in page
    assert "Down: fibre B – C" in page
    assert "3 of 4 demands" in page
    assert "A D 30 no path is left" in page


def test_a_whole_plan_is_not_called_partial(outage, admin_client):
    page = text_of(admin_client.get(outage.steps[0].plan.get_absolute_url()))
    assert "every constraint" in page
    assert "partial" not in page


def test_files_lists_and_the_api_give_a_plans_outage(outage, admin_client):
    plan = outage.steps[1].plan
    [listed] = admin_client.get("/api/v1/plans/?partial=true").json()["results"]
    detail = admin_client.get(f"/api/v1/plans/{plan.pk}/").json()
    for document in (listed, detail, admin_client.get(f"/plans/{plan.pk}/?json").json()):
        assert document["cuts"] == [["B", "C"]]
        assert [lost["gbps"] for lost in document["unserved"]] == [20, 30, 40]
    network = plan.scenario.get_absolute_url()
    assert re.search("3 demands not carried .* partial", text_of(admin_client.get(network)))
    assert (
        "3 demands not carried"
        in admin_client.get(f"{network}?json").json()["graph"]["warnings"][0]
    )
    assert "partial" in text_of(admin_client.get("/admin/networks/plan/"))


def test_an_outage_is_not_drawn_as_a_saving(outage):
    saved = [trace for trace in figure_on(outage.page, "circuits") if trace["name"] == "saved"]
    assert [trace["x"] for trace in saved] == [[1]]
    numbers = outage.client.get(f"/loops/{outage.pk}/?csv=circuits").content.decode("utf-8-sig")
    *_, last = csv.DictReader(io.StringIO(numbers))
    assert last["circuits saved"] == ""
    assert last["demands not carried"] == "3"


def test_the_tile_of_lost_demands_speaks_of_demands(outage):
    tiles = {tile.label: tile for tile in outage.page.context["tiles"]}
    assert tiles["Demands not carried"][1:] == (3, "90 Gbit/s")
    assert tiles["Failures"][1:] == (1, "fibre B – C")


def test_outages_that_leave_the_same_network_keep_their_own_losses(outage):
    demands = [d._asdict() for d in THROUGH_B_C.demands if d.target != "D"]
    outage.post(demands=demands)
    assert [step.plan.scenario.unserved_count for step in outage.steps] == [0, 3, 2]


def test_a_plan_without_routes_has_a_page(loop, admin_client):
    dead = loop(THROUGH_B_C)
    dead.post(failed_nodes=["A", "B"])
    plan = dead.steps[0].plan
    assert "4 of 4 demands" in text_of(admin_client.get(plan.get_absolute_url()))
    for url in (
        f"/plans/{plan.pk}/?csv=routes",
        plan.scenario.get_absolute_url(),
        f"/loops/{dead.pk}/",
    ):
        assert admin_client.get(url).status_code == 200, url


def test_a_samplers_run_within_an_outage_shows_it(loop, drain, admin_client):
    loop(THROUGH_B_C, solver="random").post(cuts=[["B", "C"]])
    drain()
    run = Decomposition.objects.get()
    for row in (run, run.plan):
        assert "3 of 4 demands" in text_of(admin_client.get(row.get_absolute_url()))


def test_solve_calls_such_a_plan_partial_and_stores_its_outage(qnet, write, tmp_path, admin_client):
    file, tables = write(scenario_document(THROUGH_B_C)), tmp_path / "tables"
    run = qnet("solve", file, "--fail", "B", "C", "--save", "--csv", tables)
    assert "partial plan of 1 circuit for 1 of 4 demands" in run.out
    assert "optimal" not in run.out
    assert "Down: fibre B – C" in run.out
    assert "3 of 4 demands" in text_of(admin_client.get(Plan.objects.get().get_absolute_url()))
    for listing in ("/", "/networks/"):
        assert "3 demands not carried" in text_of(admin_client.get(listing))
    assert (tables / "unserved.csv").read_text().count("no path is left") == 3
    assert '"fibre","B","C"' in (tables / "failures.csv").read_text()

    qnet("solve", file, "--csv", tables)
    assert "no path is left" not in (tables / "unserved.csv").read_text()


def test_a_proof_for_rounded_demands_says_that_they_are_rounded(qnet, write):
    file = write(scenario_document(line(("A", "B", 55), ("A", "C", 40), km=600, max_circuits=1)))
    assert qnet("solve", file).status == 0
    assert "infeasible for demands rounded up to a = 1" in qnet("solve", file, "--accuracy", 1).out
