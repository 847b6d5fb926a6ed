"""The real files of ../shared/files, against the counts in its SOURCES.md."""

import re

import pytest

from experimentdb.core.errors import InputError
from networks.core.formats.options import ReadOptions
from networks.core.reading import read_network, read_scenario
from tests.support import outside_faults, shared

REFUSED = {
    "gnpy/edfa_example_network.json": "no Roadm",
    "plain/deeprmsa_nsfnet_traffic_matrix.csv": "not symmetric.*--demands",
}


def test_every_listed_file_has_its_counts_or_says_why_not():
    # A row of the table has the file's name, three cells that do not matter here, and four counts.
    listed = re.findall(
        r"^\| `([^`]+\.\w+)` \|(?:[^|]*\|){3}((?:[^|]*\|){4})",
        shared("files/SOURCES.md").read_text(),
        re.M,
    )
    assert len(listed) > 55
    for name, counts in listed:
        path = shared(f"files/{name}")
        nodes, _, linked_pairs, demands = (cell.strip() for cell in counts.split("|")[:4])
        if name in REFUSED or name.startswith("licences"):
            with pytest.raises(InputError, match=REFUSED.get(name, "no format")):
                read_network(path, ReadOptions())
        elif nodes != "-":
            read = read_network(path, ReadOptions())
            assert read.nodes == int(nodes), name
            assert read.links == int(linked_pairs), name
            assert read.demands == int(demands), name


@pytest.mark.parametrize(
    ("folder", "twins"),
    [("sndlib-native", "sndlib-xml/{}.xml"), ("zoo-gml", "zoo-graphml/{}.graphml")],
)
def test_a_network_that_comes_in_two_formats_is_the_same_in_both(folder, twins):
    options_for_lengths = {
        "atlanta": {"km_per_unit": 1},
        "newyork": {"km_per_unit": 1},
        "Ai3": {"link_km": 80},
    }
    paths = sorted(shared(f"files/{folder}").iterdir())
    assert len(paths) > 5
    for path in paths:
        if path.stem != "Kdl":
            options = options_for_lengths.get(path.stem, {})
            twin = shared("files/" + twins.format(path.stem))
            assert read_scenario(path, **options) == read_scenario(twin, **options), path.stem


def test_coronets_workbook_and_json_give_the_same_scenario():
    path = shared("files/gnpy/CORONET_Global_Topology.json")
    assert read_scenario(path) == read_scenario(path.with_suffix(".xlsx"))


@pytest.mark.parametrize(
    ("network", "demands", "count", "total_gbps"),
    [
        ("gnpy/meshTopologyExampleV2.json", "gnpy/meshTopologyExampleV2_services.json", 5, 1630),
        ("plain/nsfnet_chen.txt", "plain/deeprmsa_nsfnet_traffic_matrix.csv", 181, 999),
        (
            "sndlib-xml/abilene.xml",
            "sndlib-dynamic/abilene/demandMatrix-abilene-zhang-5min-20040301-0000.xml",
            132,
            2.54172,
        ),
    ],
    ids=["gnpy", "nsfnet", "abilene"],
)
def test_demands_in_a_second_file_meet_their_topology(network, demands, count, total_gbps):
    options = ReadOptions(demands=shared(f"files/{demands}"))
    read = read_network(shared(f"files/{network}"), options)
    assert read.demands == count
    assert round(read.total_gbps, 5) == total_gbps


def test_coronet_goes_from_file_to_verified_plan(qnet):
    path = shared("files/gnpy/CORONET_CONUS_Topology.json")
    scenario = read_scenario(path, traffic="normal")
    assert len(scenario.demands) == 5550
    assert round(sum(link.km for link in scenario.links), 2) == 39185.64
    plan = qnet("solve", path, "--traffic", "normal", "--json").json
    assert outside_faults(scenario, plan) == []
