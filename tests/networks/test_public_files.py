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
    listed = re.findall(
        r"^\| `([^`]+\.\w+)` \|(?:[^|]*\|){3}((?:[^|]*\|){4})",
        shared("files/SOURCES.md").read_text(),
        re.M,
    )
    assert len(listed) > 55
    for name, counts in listed:
        path = shared(f"files/{name}")
        nodes, _, pairs, demands = (cell.strip() for cell in counts.split("|")[:4])
        if name in REFUSED or name.startswith("licences"):
            with pytest.raises(InputError, match=REFUSED.get(name, "no format")):
                read_network(path, ReadOptions())
        elif nodes != "-":
            read = read_network(path, ReadOptions())
            assert (read.nodes, read.links, read.demands) == (
                int(nodes),
                int(pairs),
                int(demands),
            ), name


@pytest.mark.parametrize(
    ("folder", "twins"),
    [("sndlib-native", "sndlib-xml/{}.xml"), ("zoo-gml", "zoo-graphml/{}.graphml")],
)
def test_twins_give_the_same_scenario(folder, twins):
    paths = sorted(shared(f"files/{folder}").iterdir())
    assert len(paths) > 5
    for path in paths:
        options = {
            "atlanta": {"km_per_unit": 1},
            "newyork": {"km_per_unit": 1},
            "Ai3": {"link_km": 80},
        }.get(path.stem, {})
        if path.stem != "Kdl":
            twin = shared("files/" + twins.format(path.stem))
            assert read_scenario(path, **options) == read_scenario(twin, **options), path.stem


def test_coronets_workbook_is_its_json():
    path = shared("files/gnpy/CORONET_Global_Topology.json")
    assert read_scenario(path) == read_scenario(path.with_suffix(".xlsx"))


def test_demands_in_a_second_file_meet_their_topology():
    def totals(network, demands):
        read = read_network(
            shared(f"files/{network}"), ReadOptions(demands=shared(f"files/{demands}"))
        )
        return read.demands, round(read.total_gbps, 5)

    assert totals(
        "gnpy/meshTopologyExampleV2.json", "gnpy/meshTopologyExampleV2_services.json"
    ) == (5, 1630)
    assert totals("plain/nsfnet_chen.txt", "plain/deeprmsa_nsfnet_traffic_matrix.csv") == (181, 999)
    matrix = "sndlib-dynamic/abilene/demandMatrix-abilene-zhang-5min-20040301-0000.xml"
    assert totals("sndlib-xml/abilene.xml", matrix) == (132, 2.54172)


def test_coronet_goes_from_file_to_verified_plan(qnet):
    path = shared("files/gnpy/CORONET_CONUS_Topology.json")
    scenario = read_scenario(path, traffic="normal")
    assert (len(scenario.demands), round(sum(link.km for link in scenario.links), 2)) == (
        5550,
        39185.64,
    )
    assert outside_faults(scenario, qnet("solve", path, "--traffic", "normal", "--json").json) == []
