"""A record keeps the terms of its source."""

import json
import re
from dataclasses import replace

import pytest

from experimentdb.core.terms import Terms
from networks.core.formats.graphs.nodelink import scenario_document
from networks.core.generated.grid import SIZES, grid
from networks.core.reading import read_scenario
from networks.core.solve import solve
from networks.models import ControlLoop, Plan, Scenario, Topology, TrafficMatrix
from networks.services.plans import store_plan
from networks.services.scenarios import store_scenario
from tests.support import shared, text_of

pytestmark = pytest.mark.django_db
POLSKA = "topohub:sndlib/polska"


def offered(page, name):
    field = re.search(rf'<input[^>]*name="{name}"[^>]*>', page.content.decode())[0]
    value = re.search('value="([^"]*)"', field)
    return value[1] if value else ""


def publish(client, row, licence="CC-BY-4.0", citation=""):
    address = f"/publish/{row._meta.app_label}/{row._meta.model_name}/{row.pk}/"
    return client.post(address, {"licence": licence, "citation": citation}, follow=True)


def test_an_sndlib_network_is_offered_under_its_own_terms(admin_client):
    row = store_scenario(read_scenario(POLSKA))
    action = {"action": "publish", "_selected_action": row.pk, "index": 0}
    for page in (
        admin_client.get(row.get_absolute_url()),
        admin_client.post("/admin/networks/scenario/", action),
    ):
        assert "ZIB" in offered(page, "licence")
        assert "Orlowski" in offered(page, "citation")


def test_the_network_keeps_its_licence_and_results_get_its_credit(admin_client):
    scenario = read_scenario(POLSKA, mean=30)
    plan = store_plan(store_scenario(scenario), solve(scenario, time_limit=0.05))
    page = publish(admin_client, plan, citation="Our paper.")
    assert "Network data stays under: SNDlib's terms" in text_of(page)
    for table in (Topology, TrafficMatrix, Scenario):
        row = table.objects.get()
        assert "ZIB" in row.licence
        assert "Orlowski" in row.citation
    assert Plan.objects.get().licence == "CC-BY-4.0"
    assert re.match("Our paper. .*Orlowski", Plan.objects.get().citation)


def test_the_terms_reach_what_failures_leave_of_a_network(admin_client):
    body = {"scenario": store_scenario(read_scenario(POLSKA, mean=30)).pk, "time_limit": 0.02}
    pk = admin_client.post("/api/v1/loops/", body, "application/json").json()["id"]
    step = {
        "failed_nodes": ["Warsaw", "Lodz"],
        "demands": [{"source": "Gdansk", "target": "Lodz", "gbps": 1}],
    }
    admin_client.post(f"/api/v1/loops/{pk}/step/", step, "application/json")
    publish(admin_client, ControlLoop.objects.get())
    for table, rows in ((Topology, 2), (TrafficMatrix, 3), (Scenario, 2)):
        assert table.objects.filter(published=True, licence__contains="ZIB").count() == rows


@pytest.mark.parametrize(
    ("file", "credit"),
    [
        ("files/sndlib-native/germany50.txt", "SNDlib"),
        ("files/sndlib-native/atlanta.txt", "SNDlib"),
        ("files/sndlib-xml/abilene.xml", "SNDlib"),
        ("scenarios/nobel-germany.json", "SNDlib"),
        ("files/zoo-gml/Cogentco.gml", "Topology Zoo"),
        ("files/zoo-graphml/*.graphml", "Topology Zoo"),
    ],
)
def test_public_files_are_known_by_their_content(file, credit):
    [path, *_] = sorted(shared(".").glob(file))
    assert credit in store_scenario(read_scenario(path, link_km=100)).topology.source_citation


def test_a_network_of_ones_own_gets_nobodys_terms(write):
    own = write("NODES (\n A ( 1.5 2.5 )\n B ( 2.5 3.5 )\n)\nLINKS (\n L ( A B ) 0 0 0 0 ( )\n)\n")
    for scenario in (read_scenario(own), *map(grid, SIZES)):
        assert store_scenario(scenario).topology.source_licence == ""


def test_terms_travel_in_a_scenario_file(write, admin_client):
    document = scenario_document(grid(3))
    document["graph"]["source_terms"] = {"licence": "Internal use", "citation": "Our planners."}
    store_scenario(grid(3))
    row = store_scenario(read_scenario(write(document)))
    publish(admin_client, row)
    assert Scenario.objects.get().licence == "Internal use"
    exported = json.loads(admin_client.get(f"{row.get_absolute_url()}?json").content)
    assert exported["graph"]["source_terms"] == document["graph"]["source_terms"]


def test_a_file_cannot_claim_other_terms_for_a_public_network_or_for_anothers(people):
    claimed = Terms("CC0-1.0", "")
    public = store_scenario(
        replace(read_scenario(POLSKA), name="mine", terms=claimed), people.other
    )
    assert "ZIB" in public.topology.source_licence
    theirs = store_scenario(grid(3), people.user)
    store_scenario(replace(grid(3), terms=claimed), people.other)
    assert Topology.objects.get(pk=theirs.topology_id).source_licence == ""


@pytest.mark.parametrize("terms", ["MIT", {}, {"licence": 4}, {"licence": "x" * 101}])
def test_bad_terms_name_their_place(qnet, write, terms):
    document = scenario_document(grid(3))
    document["graph"]["source_terms"] = terms
    run = qnet("inspect", write(document))
    assert run.status == 2
    assert "graph.source_terms" in run.err
