"""Options, names and files as people type them, in commands and on the site."""

import io

import pytest

import qnet as library
from experimentdb.core.errors import InputError
from networks.models import Scenario
from tests.networks.formats.test_tables import ABC

DEMANDS = "from,to,gbps\nA,C,30\n"


@pytest.mark.parametrize(
    ("typed", "km"),
    [
        ("1500km", 1500),
        ("1,500", 1500),
        ("1 500 km", 1500),
        ("1.500", 1.5),
        ("2,5", 2.5),
        ("1.500,5", 1500.5),
        ("1e3", 1000),
        ("1000mi", 1609.344),
    ],
)
def test_a_reach_may_have_a_unit_and_grouped_digits(typed, km):
    assert library.read("grid:3", reach=typed).reach_km == km


@pytest.mark.parametrize(
    ("typed", "gbps"), [("400G", 400), ("400GbE", 400), ("1.6 Tbit/s", 1600), ("2500Mbps", 2.5)]
)
def test_a_rate_may_have_a_unit(typed, gbps):
    assert library.read("grid:3", circuit_gbps=typed).circuit_gbps == gbps


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"reach": "400G"}, "`reach`: must be a number such as 1500 or 1500km, not '400G'"),
        ({"circuit_gbps": "50GB/s"}, "must be a number"),
        ({"reach": "1,2,3"}, "must be a number"),
        ({"reach": "-5km"}, "above 0"),
        ({"scale": "1,500"}, "write 1500 or 1.500"),
    ],
)
def test_a_doubtful_value_is_refused(option, message):
    with pytest.raises(InputError, match=message):
        library.read("grid:3", **option)


def test_a_catalogued_network_needs_its_folder_only_if_its_name_is_taken_twice():
    assert library.read("topohub:Germany50").name == "sndlib/germany50"
    with pytest.raises(InputError, match="sndlib/abilene, topozoo/Abilene"):
        library.read("topohub:abilene")


def test_a_second_file_holds_the_demands_and_either_may_be_standard_input(qnet, write, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(ABC.encode())))
    facts = qnet("inspect", "-", write(DEMANDS), "--reach", "1,500km", "--json").json
    assert (facts["total_km"], facts["total_gbps"]) == (300, 30)
    assert "only one file" in qnet("inspect", "-", "--demands", "-").err
    assert (
        "one file too many" in qnet("inspect", "grid:3", write(DEMANDS), "--demands", "b.csv").err
    )
    assert "extra argument 'G'" in qnet("inspect", "grid:3", "--circuit-gbps", "400", "G").err


def test_failures_name_nodes_in_any_case(qnet):
    run = qnet("solve", "grid:4", "--fail", "n1", "n2", "--fail-node", "n4", "--json")
    assert run.json["cuts"] == [["N1", "N2"]]
    assert run.json["failed_nodes"] == ["N4"]
    assert run.err.count("are matched") == 1


@pytest.mark.django_db
def test_the_site_takes_the_same(admin_client):
    fields = {
        "file": io.BytesIO(b"Nr,Von,Nach,Trasse\n1,A,C,500\n"),
        "demands": io.BytesIO(DEMANDS.encode()),
        "column": "source=Von, target=Nach, m=Trasse",
        "reach": "1,500 km",
        "circuit_gbps": "400G",
    }
    assert admin_client.post("/api/v1/scenarios/", fields).status_code == 201
    scenario = Scenario.objects.get().core
    assert (scenario.reach_km, scenario.circuit_gbps) == (1500, 400)
    assert scenario.links == (("A", "C", 0.5),)


@pytest.mark.django_db
def test_a_study_file_takes_the_same(qnet, write):
    write("from,to,fibre\nA,C,500\n", "links.csv")
    study = 'network = "links.csv"\ntraffic = "normal"\nreach = "1km"\ncolumn = ["m=fibre"]'
    assert qnet("study", write(study, "study.toml"), "--dry-run").status == 0
