"""A small file for each trap of SNDlib, the Topology Zoo, GNPy and node-link JSON."""

import json
import re
from contextlib import suppress
from itertools import pairwise

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from experimentdb.core.errors import InputError
from networks.core.formats.options import Upload
from networks.core.reading import read_scenario
from tests.networks.formats.test_other_formats import GEOJSON, NET2PLAN

NATIVE = """?SNDlib native format; type: network; version: 1.0
# <node_id> [(<longitude>, <latitude>)]
META (
  unit = MBITPERSEC
  origin = somewhere (free text
)
NODES (
  a1.at ( 10.5 0.0 17 23 )
  Bö ( 11.5 0.0 )\tBORDERNODE
)
LINKS (
  L1 ( a1.at Bö ) 0.00 0.00 0.00 156.00 ( 155.00 156.00 )
  L2 ( Bö a1.at ) 0.00 0.00 0.00 156.00 ( )
)
DEMANDS (
  D1 ( a1.at Bö ) 1 195.00 UNLIMITED
)
ADMISSIBLE_PATHS (
  D1 (
    P_0 ( L1 )
  )
)
"""
XML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network"><meta><unit>MBITPERSEC</unit></meta>
<networkStructure><nodes coordinatesType="geographical">
<node id="a1.at"><coordinates><x>10.5</x><y>0</y></coordinates></node>
<node id="Bö"><coordinates><x>11.5</x><y>0</y></coordinates></node></nodes>
<links><link id="L"><source>Bö</source><target>a1.at</target></link></links></networkStructure>
<demands><demand id="D"><source>a1.at</source><target>Bö</target><demandValue> 195 </demandValue></demand></demands>
</network>"""
GML = """graph [
  label "C&NL [map]"
  node [ id 0 label "Troy" Longitude 0 Latitude 0 ]
  node [ id 1 label "Troy" Longitude 2 Latitude 0 ]
  node [ id 2 label "None" hyperedge 1 ]
  node [ id 3 label "AT&T K&#246;ln" Longitude 2 Latitude 0 Internal 0 ]
  node [ id 4 label "Alone" Longitude 9 Latitude 9 ]
  edge [ source 0 target 2 id "e1" LinkSpeed "10" ]
  edge [ source 2 target 0 id "e2" ]
  edge [ source 2 target 1 ]
  edge [ source 1 target 3 ]
  edge [ source 3 target 3 ]
]"""
GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="d7" for="node" attr.name="Latitude"><default>0</default></key>
<key id="d1" for="node" attr.name="Longitude"/><key id="d2" for="node" attr.name="label"/>
<graph edgedefault="undirected">
<node id="0"><data key="d1">179.5</data><data key="d2">East</data></node>
<node id="1"><data key="d1">-179.5</data><data key="d2">West</data></node>
<edge source="0" target="1"/></graph></graphml>"""
DEGREE_KM = 111.195  # One degree along the equator.


def gnpy_network(number=float):
    """A GNPy network of two sites, with 50.5 km of fibre one way and 50 km back.

    `number` converts its numbers, since GNPy's YANG form writes them as strings.
    """

    def fibre(uid, length, unit="km", kind="Fiber"):
        return {
            "uid": uid,
            "type": kind,
            "params": {"length": number(length), "length_units": unit},
        }

    place = {"location": {"latitude": number(1), "longitude": number(2), "city": [None]}}
    elements = [
        *(
            {"uid": f"roadm {site}", "type": "Roadm", "metadata": place}
            for site in ("Malmö", "Lund")
        ),
        *({"uid": uid, "type": "Transceiver"} for uid in ("trx Malmö", "box 7")),
        {"uid": "amp", "type": "Edfa"},
        {"uid": "splice", "type": "Fused"},
        fibre("f → 1", 20),
        fibre("f → 2", 30500, "m", "RamanFiber"),
        fibre("back", 50),
    ]
    chains = [
        ["trx Malmö", "roadm Malmö", "f → 1", "amp", "splice", "f → 2", "roadm Lund", "box 7"],
        ["roadm Lund", "back", "roadm Malmö"],
    ]
    steps = [{"from_node": a, "to_node": b} for chain in chains for a, b in pairwise(chain)]
    return {"elements": elements, "connections": steps}


def warns_once(scenario, words):
    return sum(words in warning for warning in scenario.warnings) == 1


def test_sndlib_native_and_xml_agree_whatever_the_file_is_called(write):
    scenario = read_scenario(write(NATIVE, "a.xml"))
    assert scenario == read_scenario(write(XML.encode("latin-1"), "b.csv"))
    assert scenario.links == (("Bö", "a1.at", DEGREE_KM),)
    assert scenario.demands == (("a1.at", "Bö", 0.195),)
    assert warns_once(scenario, "both directions")


@pytest.mark.parametrize(
    ("pixels", "km"),
    [
        (NATIVE.replace("10.5 0.0", "10.5 300"), 600.003),
        (NATIVE.replace(".5 0.0", " 0.0"), 2),
        (XML.replace("geographical", "pixel"), 2),
    ],
    ids=["beyond the poles", "whole numbers", "declared"],
)
def test_a_network_in_pixels_can_be_inspected_but_needs_a_scale_for_its_lengths(
    write, qnet, pixels, km
):
    path = write(pixels)
    with pytest.raises(InputError, match=r"pixels.*--km-per-unit"):
        read_scenario(path)
    facts = qnet("inspect", path, "--json").json
    assert facts["nodes"] == 2
    assert facts["links"] == 1
    assert facts["total_km"] is None
    assert "routes" not in facts
    assert read_scenario(path, km_per_unit=2).links[0].km == km


def test_topohubs_lengths_from_pixels_are_dropped():
    with pytest.raises(InputError, match="pixels"):
        read_scenario("topohub:sndlib/atlanta")
    scaled = read_scenario("topohub:sndlib/atlanta", km_per_unit=1)
    assert max(link.km for link in scaled.links) < 400


def test_topohubs_positions_on_a_plane_are_kept_as_km():
    assert read_scenario("topohub:gabriel/25/0").coordinates == "xy_km"


def test_positions_that_look_like_degrees_and_minutes_get_a_warning(write):
    # No fraction reaches .60, as if the digits after the point were minutes.
    nodes = "".join(f"n{i} ( {i}.{5 * i + 3:02} 50.{5 * i + 1:02} )\n" for i in range(10))
    scenario = read_scenario(write(f"NODES (\n{nodes})\nLINKS (\nl ( n0 n1 )\n)"))
    assert warns_once(scenario, "degrees.minutes")


def test_an_empty_dynamic_matrix_is_no_network_and_no_demands(write):
    empty = write(re.sub("<links>.*</links>|<demands>.*</demands>", "", XML), "matrix")
    with pytest.raises(InputError, match="holds no network"):
        read_scenario(empty)
    with pytest.raises(InputError, match="matrix: holds no demands"):
        read_scenario(write(NATIVE), demands=empty)


def test_each_oddity_of_a_zoo_file_gets_one_warning(write):
    scenario = read_scenario(write(GML), traffic="gravity")
    assert scenario.links == (
        ("AT&T Köln", "Troy (1)", 0),
        ("Troy (0)", "junction 2", DEGREE_KM),
        ("Troy (1)", "junction 2", DEGREE_KM),
    )
    for words in (
        "share a label",
        "parallel",
        "self-loop",
        "between their neighbours",
        "isolated",
        "0 km",
        "outside",
    ):
        assert warns_once(scenario, words), words
    assert {demand.source for demand in scenario.demands} == {"AT&T Köln", "Troy (0)", "Troy (1)"}


def test_graphml_keys_are_found_by_name_and_the_date_line_is_crossed(write):
    assert read_scenario(write(GRAPHML)).links == (("East", "West", DEGREE_KM),)


def test_gml_graphics_are_pixels(write):
    path = write(
        "graph [ node [ id 1 graphics [ x 1.5 y 2 ] ] node [ id 2 graphics [ x 3 y 2 ] ] edge [ source 1 target 2 ] ]"
    )
    with pytest.raises(InputError, match="pixels"):
        read_scenario(path)
    assert read_scenario(path, link_km=80).links[0].km == 80


def test_what_networkx_writes_is_read_in_all_three_formats(write):
    graph = nx.Graph([("Ulm", "Köln", {"distance": 12.5})])
    texts = (
        "\n".join(nx.generate_gml(graph)),
        "\n".join(nx.generate_graphml(graph)),
        nx.node_link_data(graph, edges="links"),
    )
    for text in texts:
        assert read_scenario(write(text)).links == (("Köln", "Ulm", 12.5),)


def test_gnpy_chains_are_added_up_and_services_find_their_sites(write):
    def request(bits_per_second, bidirectional):
        return {
            "source": "trx Malmö",
            "destination": "box 7",
            "bidirectional": bidirectional,
            "path-constraints": {"te-bandwidth": {"path_bandwidth": bits_per_second}},
        }

    requests = [request(1e11, bidirectional=True), request(6e10, bidirectional=False)]
    services = write({"path-request": requests}, "services")
    scenario = read_scenario(write(gnpy_network()), demands=services)
    assert scenario.links == (("Lund", "Malmö", 50.5),)
    assert scenario.demands == (("Lund", "Malmö", 100), ("Malmö", "Lund", 160))
    assert warns_once(scenario, "the longer counts")
    assert {node.transceivers for node in scenario.nodes} == {None}


def test_gnpys_yang_form_gives_the_same_links(write):
    yang = {"gnpy-network-topology:topology": gnpy_network(number=str)}
    assert read_scenario(write(yang)).links == (("Lund", "Malmö", 50.5),)


def gnpy_network_with_a_loop():
    network = gnpy_network()
    network["connections"].append({"from_node": "splice", "to_node": "amp"})
    return network


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (NATIVE[: NATIVE.index("  D1")], "line 15: the section DEMANDS is never closed"),
        (NATIVE.replace(" 1 195.00 UNLIMITED", " 195"), "line 16: .* is not of the form"),
        (NATIVE.replace("L2 ( Bö", "L2 ( Ba"), "line 13: unknown node 'Ba'"),
        (NATIVE.replace("MBITPERSEC", "ERLANG"), "the unit 'ERLANG' is unknown"),
        (XML.replace(" 195 ", "much"), "line 7: the demand is not a number"),
        (XML[:-10], "line 8: is not valid XML"),
        (XML.replace("<x>10.5", "<x>410.5"), "line 4: .* no longitude and latitude"),
        (
            '<!DOCTYPE n [<!ENTITY a "aaaa">]><network>&a;</network>',
            "entities, which are never expanded",
        ),
        ("<network>" + "<a>" * 50, "nested deeper"),
        ("<html><body>Not found</body></html>", "is a web page"),
        (GML[:-1], "line 1: the list 'graph' is never closed"),
        (GML.replace("target 3 ]", "target 8 ]"), "line 11: unknown node '8'"),
        ("graph [" + "a [" * 50, "nested deeper"),
        ({"elements": gnpy_network()["elements"][2:]}, "no Roadm"),
        (gnpy_network_with_a_loop(), "forks or joins"),
    ],
    ids=range(15),
)
def test_a_broken_file_is_refused_with_its_place(write, content, message):
    with pytest.raises(InputError, match=message):
        read_scenario(write(content))


VALID_FILES = [
    NATIVE,
    XML,
    GML,
    GRAPHML,
    json.dumps(gnpy_network()),
    "from;to;km\nA;B;1,5\nB;C;2\n",
    ",A,B\nA,0,7\nB,7,0\n",
    "from,to,length,unit,id\nA,B,1,mi,1\nB,C,2,km,2\n",
    "0,1,2,3\n1,0,120,0\n2,120,0,340\n3,0,340,0\n",
    "A B {'weight': 120}\nB C {'weight': 5, 'x': None}\n",
    NET2PLAN,
    json.dumps(GEOJSON),
]
SCRAPS = [
    "",
    '"',
    "[",
    "]",
    "(",
    ")",
    "\n",
    ",",
    "-",
    "1e999",
    "null",
    "[]",
    "{}",
    "<",
    "²",
    " ",
    "#",
]


@pytest.mark.parametrize("text", VALID_FILES, ids=range(len(VALID_FILES)))
def test_each_file_is_read_while_it_is_undamaged(text):
    assert read_scenario(Upload("x", text.encode())).links


@settings(max_examples=1500)
@given(
    text=st.sampled_from(VALID_FILES),
    start=st.integers(0, 10**6),
    length=st.integers(0, 12),
    scrap=st.sampled_from(SCRAPS),
)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(text, start, length, scrap):
    start %= len(text)
    damaged = text[:start] + scrap + text[start + length :]
    with suppress(InputError):
        assert read_scenario(Upload("x", damaged.encode())).links
