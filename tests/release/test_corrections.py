"""What release 0.1.0 stored wrongly is corrected when it is opened, and nothing is lost."""

import json
import sqlite3
import sys
from contextlib import closing

import pytest

from networks.core.reading import read_scenario
from tests.processes import Site
from tests.release.stored_data import packed_archive, restore_database

RELEASE = "0.1.0-encodings"
CLAIMS = """
SELECT solver, status, cost, lower_bound, content_hash FROM networks_plan
WHERE withdrawn != '' ORDER BY solver, status
"""
pytestmark = pytest.mark.slow


def python(site, code):
    script = f"import json\nfrom qnet_site.startup import setup\nsetup()\n{code}"
    return site.finish(site.spawn(sys.executable, "-c", script))


def change_database(folder, statement, *values):
    with closing(sqlite3.connect(folder / "home" / "qnet.sqlite3")) as database, database:
        database.execute(statement, values)


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("upgraded")
    restore_database(RELEASE, folder)
    with Site(folder) as site:
        python(site, "print('{}')")
        yield site


def test_bounds_that_rested_on_rounded_demands_are_withdrawn(upgraded):
    assert [claim[:4] for claim in upgraded.rows(CLAIMS)] == [
        ("auto", "feasible", 4, 3),
        ("auto", "unknown", None, 3),
        ("classical simulated annealing", "feasible", 4, 3),
        ("classical simulated annealing, repaired", "feasible", 4, 3),
        ("reference", "feasible", 4, 3),
    ]
    said = upgraded.value(
        "SELECT withdrawn FROM networks_plan WHERE solver = 'reference' AND withdrawn != ''"
    )
    assert "the lower bound 4" in said


def test_an_archive_is_corrected_to_the_same_rows(upgraded, tmp_path):
    with Site(tmp_path) as site:
        site.run("import", packed_archive(RELEASE, tmp_path), "--json")
        imported = site.rows(CLAIMS)
    assert imported == [claim for claim in upgraded.rows(CLAIMS) if "annealing" in claim[0]] != []


def test_new_samples_are_not_held_against_a_withdrawn_reference(tmp_path):
    restore_database(RELEASE, tmp_path)
    code = """
from networks.models import Plan
from networks.services.plans import reference_plan
scenario = Plan.objects.exclude(withdrawn="").get(solver="reference").scenario
plan = reference_plan(scenario, None, "published")
print(json.dumps([plan.status, plan.cost]))
"""
    with Site(tmp_path) as site:
        assert python(site, code) == ["optimal", 3]


def test_the_plan_of_an_old_step_knows_its_outage(upgraded):
    query = "SELECT name, outage, unserved_count FROM networks_scenario WHERE outage != '{}'"
    [(name, outage, unserved)] = upgraded.rows(query)
    assert name == "line (after failures)"
    assert json.loads(outage)["failed_nodes"] == ["C"]
    assert unserved == 3


def test_a_plan_that_a_whole_step_shares_is_copied_for_the_outage(tmp_path):
    restore_database(RELEASE, tmp_path)
    shared_plan = "(SELECT plan_id FROM networks_controlstep WHERE number = 1)"
    change_database(tmp_path, f"UPDATE networks_controlstep SET plan_id = {shared_plan}")
    code = """
from networks.models import ControlStep
plans = [step.plan for step in ControlStep.objects.order_by("number")]
assert all(row.address() == row.content_hash for plan in plans for row in (plan, plan.scenario))
print(json.dumps([plan.verdict for plan in plans]))
"""
    with Site(tmp_path) as site:
        assert python(site, code) == ["optimal", "partial"]


def test_a_step_that_was_queued_before_the_upgrade_is_taken(tmp_path):
    restore_database(RELEASE, tmp_path)
    code = """
import networks.tasks
from experimentdb.jobs import running
from experimentdb.models import Job
from networks.models import ControlStep
running.run(Job.objects.get(kind="control").pk)
step = ControlStep.objects.get(number=3)
print(json.dumps([step.cuts, step.failed_nodes]))
"""
    with Site(tmp_path) as site:
        assert python(site, code) == [[["A", "B"]], ["C"]]


def test_a_whole_network_is_not_taken_for_an_old_outage_that_left_the_same(tmp_path):
    restore_database(RELEASE, tmp_path)
    code = """
from dataclasses import replace
from networks.core.basics.outage import Outage
from networks.models import Scenario
from networks.services.scenarios import store_scenario
whole = replace(Scenario.objects.get(outage_from_steps=True).core, name="own", outage=Outage())
first, again = store_scenario(whole), store_scenario(whole)
print(json.dumps([first.name, first.unserved_count, again.pk - first.pk]))
"""
    with Site(tmp_path) as site:
        assert python(site, code) == ["own", 0, 0]


def test_old_submissions_without_bits_are_marked(upgraded):
    assert upgraded.value("SELECT count(*) FROM annealing_submission WHERE presolved") == 2


def test_a_published_sndlib_network_gets_its_terms_back(tmp_path):
    restore_database(RELEASE, tmp_path)
    polska = read_scenario("topohub:sndlib/polska")
    # The stored nodes and links stay beside polska's, since stored QUBOs rest on them.
    for column, records in (("nodes", polska.nodes), ("links", polska.links)):
        appended = f"json_insert({column}, '$[#]', json(?))"
        for record in records:
            statement = f"UPDATE networks_topology SET {column} = {appended} WHERE id = 1"
            change_database(tmp_path, statement, json.dumps(record))
    with Site(tmp_path) as site:
        python(site, "print('{}')")
        query = "SELECT licence, citation, note FROM networks_scenario WHERE published ORDER BY topology_id"
        (licence, citation, note), *others = site.rows(query)
        study_citation = site.value("SELECT citation FROM annealing_study")
    assert "ZIB" in licence
    assert "Orlowski" in citation
    assert "Orlowski" in study_citation
    assert "First published as CC0-1.0" in note
    assert set(others) == {("CC0-1.0", "", "")}
