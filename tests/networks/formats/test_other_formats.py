"""Net2Plan, GeoJSON, edge lists, workbooks and gzip; formats that are not read; files that are too large."""

import bz2
import gzip
import io
import pickle
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pytest

from experimentdb.core.errors import InputError
from networks.core.basics import caps
from networks.core.formats.options import Upload
from networks.core.reading import read_scenario
from tests.networks.formats.test_tables import ABC

DEGREE_KM = 111.195
NET2PLAN = """<network name="two layers" version="5">
<node id="7" name="Ulm" xCoord="0" yCoord="0"/><node id="8" name="Kiel" xCoord="0" yCoord="0"/>
<layer id="1" name="upper" demandTrafficUnitsName="Mbps">
 <link id="10" originNodeId="7" destinationNodeId="8" lengthInKm="1"/>
 <demand id="11" ingressNodeId="8" egressNodeId="7" offeredTraffic="500"/></layer>
<layer id="2" name="lower">
 <link id="20" originNodeId="7" destinationNodeId="8" lengthInKm="700" capacity="40"/>
 <demand id="21" ingressNodeId="7" egressNodeId="8" offeredTraffic="100"/></layer>
<layerCouplingDemand lowerLayerDemandId="21" upperLayerLinkId="10"/>
</network>"""


def feature(shape, coordinates, **properties):
    return {
        "type": "Feature",
        "geometry": {"type": shape, "coordinates": coordinates},
        "properties": properties,
    }


def collection(*features):
    return {"type": "FeatureCollection", "features": features}


GEOJSON = collection(
    feature("Point", [0, 0], name="A"),
    feature("Point", [1, 0, 12], name="B"),
    feature("Point", [2, 0], city="C"),
    feature("LineString", [[0, 0], [-1, 0], [1.0001, 0]], Shape_Length=3),
    feature("MultiLineString", [[[1, 0], [1.5, 0]], [[1.5, 0], [2, 0]]], length_m=120_000),
    feature("LineString", [[5, 5], [6, 6]], **{"from": "a", "to": "C", "km": 300}),
    feature("Polygon", []),
)


def test_net2plan_gives_the_lowest_layers_links_and_the_highest_layers_demands(write):
    scenario = read_scenario(write(NET2PLAN))
    assert scenario.links == (("Kiel", "Ulm", 700),)
    assert scenario.demands == (("Kiel", "Ulm", 0.5),)
    assert "ignored attributes of the links: 'capacity'" in scenario.warnings


def test_net2plans_unset_lengths_and_positions_are_unknown(write):
    with pytest.raises(InputError, match="give --link-km"):
        read_scenario(write(NET2PLAN.replace('"700"', '"0.0"')))


def test_net2plans_oldest_traffic_files_meet_their_network_by_position(write):
    traffic = """<network><physicalTopology><node name="Node 0"/><node name="Node 1"/></physicalTopology>
    <demandSet><demandEntry ingressNodeId="0" egressNodeId="1" offeredTrafficInErlangs="3.5"/></demandSet></network>"""
    assert read_scenario(write(NET2PLAN), demands=write(traffic, "d")).demands == (
        ("Ulm", "Kiel", 3.5),
    )


def test_geojson_lines_join_the_points_that_they_name_or_end_at(write):
    scenario = read_scenario(write(GEOJSON))
    assert scenario.links == (
        ("A", "B", pytest.approx(3 * DEGREE_KM, abs=0.02)),
        ("A", "C", 300),
        ("B", "C", 120),
    )
    assert "ignored kinds of geometry: 'Polygon'" in scenario.warnings


def test_geojson_lines_need_no_points(write):
    ends = {"start": {"id": "1", "name": "A"}, "end": {"id": "2", "name": "B"}}
    spans = collection(
        feature("LineString", [[0, 0], [1, 0]], fibreLength=130, **ends),
        feature("LineString", [[1, 0], [2, 0]]),
    )
    assert read_scenario(write(spans)).links == (
        ("0.0000°N 2.0000°E", "B", DEGREE_KM),
        ("A", "B", 130),
    )


def test_projected_geojson_is_refused(write):
    with pytest.raises(InputError, match=r"features\[0\].*WGS 84"):
        read_scenario(write(collection(feature("LineString", [[4e5, 5e6], [5e5, 5e6]]))))


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
def test_what_networkx_writes_as_an_edge_list_is_read(write, delimiter):
    graph = nx.Graph(
        [("A", "B", {"length": np.float64(1.234), "owner": "x, y"}), ("B", "C", {"length": 7})]
    )
    scenario = read_scenario(write("\n".join(nx.generate_edgelist(graph, delimiter))))
    assert scenario.links == (("A", "B", 1.234), ("B", "C", 7))
    assert "ignored columns of the links: 'owner'" in scenario.warnings


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def ods(length_cell):
    text = (
        '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    )
    rows = (text("from") + text("to") + text("km"), text("A") + text("B") + length_cell)
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    content = f'<office:spreadsheet><table:table table:name="Links">{table}</table:table></office:spreadsheet>'
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped(
        {"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content}
    )


def test_an_ods_workbook_is_read_and_its_errors_are_not_taken_for_blanks(write):
    number = '<table:table-cell office:value-type="float" office:value="12.5"/>'
    assert read_scenario(write(ods(number))).links == (("A", "B", 12.5),)
    error = (
        '<table:table-cell office:value-type="string" office:string-value="" calcext:value-type="error">'
        "<text:p>#DIV/0!</text:p></table:table-cell>"
    )
    with pytest.raises(InputError, match="row 2: the length is not a number: '#DIV/0!'"):
        read_scenario(write(ods(error)), link_km=5)


@pytest.mark.parametrize("cell", ["Z500000", "XFD1048576"])
def test_a_stray_cell_far_out_is_refused_and_does_not_end_the_process(write, cell):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active[cell] = "x"
    book.save(buffer := io.BytesIO())
    with pytest.raises(InputError, match="stray cell"):
        read_scenario(write(buffer.getvalue()))


def test_gzip_is_unpacked_up_to_the_limit(write, monkeypatch):
    packed = gzip.compress((ABC + "\n" * 5000).encode())
    scenario = read_scenario(write(packed, "ours.csv.gz"))
    assert scenario.name == "ours"
    assert len(scenario.links) == 2
    with pytest.raises(InputError, match="damaged gzip"):
        read_scenario(write(packed[:-12]))
    monkeypatch.setattr(caps, "FILE_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more than"):
        read_scenario(write(packed))


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("NODES 2\nlabel x y\na 1 2\n", "REPETITA"),
        ("\n".join(nx.generate_pajek(nx.path_graph(3))), "Pajek"),
        ("\n".join(nx.generate_gexf(nx.path_graph(3))), "GEXF"),
        (nx.cytoscape_data(nx.path_graph(3)), "Cytoscape"),
        (nx.adjacency_data(nx.path_graph(3)), "adjacency JSON"),
        ("graph G {\n a -- b [len=3];\n}\n", "DOT"),
        ("%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 5\n", "Matrix Market"),
        ('<?xml version="1.0"?><kml xmlns="x"><Document/></kml>', "KML"),
        ("nodes:\n  - a\n", "YAML"),
        (bz2.compress(ABC.encode()), "bzip2"),
        (pickle.dumps([1]), "pickle"),
        (zipped({"doc.kml": ""}), "KMZ"),
        (zipped({"links.csv": ABC}), "zip archive"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 15 else "",
)
def test_a_format_that_is_not_read_is_named(write, content, name):
    with pytest.raises(InputError, match=f"{name}.*, which qnet does not read"):
        read_scenario(write(content))


@pytest.mark.parametrize(
    ("start", "record"),
    [
        ("from,to,km\n", "a,b,1\n"),
        ("", "a b {}\n"),
        ('{"links": [', '{"source": 1, "target": 2},'),
        ("<graphml>", '<edge source="1" target="2"/>'),
    ],
)
def test_too_many_links_are_refused_before_the_file_is_parsed(start, record):
    # The fault at the end would be found first if all of it were parsed.
    content = start + record * 60_000 + '"never closed\n\n\n'
    with pytest.raises(InputError, match="its links are more than the limit of 50,000"):
        read_scenario(Upload("large", content.encode()))


def test_empty_rows_do_not_count_towards_the_limit():
    assert len(read_scenario(Upload("padded", (ABC + ",,\n" * 60_000).encode())).links) == 2


@pytest.mark.parametrize(
    "properties",
    [
        {"source": "OSM", "from": "A", "to": "B"},
        {"source": "OSM"},
        {"start": "2019", "end": "2021"},
        {"length": 111_195},
    ],
)
def test_geojson_properties_that_are_no_ends_or_no_km_do_not_mislead(write, properties):
    content = collection(
        *GEOJSON["features"][:2], feature("LineString", [[0, 0], [1, 0]], **properties)
    )
    assert read_scenario(write(content)).links == (("A", "B", DEGREE_KM),)


def test_net2plans_virtual_nodes_are_left_out(write):
    node = (
        '<node id="4" name="ANYCAST"><tag value="$$$TAGNODE_INDICATIONVIRTUALORIGINNODE"/></node>'
    )
    link = '<link id="5" originNodeId="4" destinationNodeId="8" lengthInKm="1"/>'
    content = NET2PLAN.replace(
        '<layer id="2" name="lower">', f'{node}<layer id="2" name="lower">{link}'
    )
    assert read_scenario(write(content)).links == (("Kiel", "Ulm", 700),)


def test_one_wrong_name_does_not_make_net2plans_demands_match_by_position(write):
    with pytest.raises(InputError, match="unknown node 'Keil'"):
        read_scenario(write(NET2PLAN), demands=write(NET2PLAN.replace("Kiel", "Keil"), "d"))


def test_the_parts_of_a_line_end_at_a_node_and_at_a_fork(write):
    places = {"A": [0, 0], "B": [1, 0], "C": [3, 0], "D": [2, 1]}
    points = [feature("MultiPoint", [place], name=name) for name, place in places.items()]
    parts = [[[0, 0], [1, 0]], [[1, 0], [2, 0]], [[2, 0], [3, 0]], [[2, 1], [2, 0]], []]
    scenario = read_scenario(write(collection(*points, feature("MultiLineString", parts))))
    fork = "0.0000°N 2.0000°E"
    assert [link[:2] for link in scenario.links] == [
        (fork, "B"),
        (fork, "C"),
        (fork, "D"),
        ("A", "B"),
    ]


@pytest.mark.parametrize(
    ("parts", "links"),
    [
        ([[[0, 0], [1, 0]], [[1, 1], [1, 0]]], 3),
        ([[[0, 0], [1, 0]], [[1, 0], [1, 1]]], 3),
        ([[[0, 0], [1, 0]], [[0, 0], [0.5, 0.5], [1, 0]]], 2),
    ],
    ids=["facing", "in order", "parallel"],
)
def test_the_parts_of_a_line_end_where_another_line_ends(write, parts, links):
    branch = feature("LineString", [[1, 0], [2, 0]])
    scenario = read_scenario(write(collection(feature("MultiLineString", parts), branch)))
    assert [link.km for link in scenario.links] == [111.195] * links
    assert all("0.0000°N 1.0000°E" in link[:2] for link in scenario.links)


def test_two_lines_that_run_on_at_one_place_make_no_node_there(write):
    parts = [[[0, 0], [1, 0]], [[1, 0], [2, 0]]]
    content = collection(*[feature("MultiLineString", parts)] * 2)
    assert [link.km for link in read_scenario(write(content)).links] == [222.39]


def test_each_position_of_a_multipoint_is_a_node(write):
    ends = [[0, 0], [1, 0]]
    content = collection(feature("MultiPoint", ends, id=7, name="A"), feature("LineString", ends))
    assert read_scenario(write(content)).links == (("A (point 1)", "A (point 2)", 111.195),)


EDGES = [{"source": "A", "target": "B", "km": 5}, {"source": "B", "target": "C", "km": 7}]


@pytest.mark.parametrize(
    "document",
    [
        {"nodes": ["A", "B", "C"], "edges": EDGES},
        {"nodes": [{"label": name} for name in "ABC"], "edges": EDGES},
        {"version": 1, "network": {"links": EDGES}},
        {"graph": {"name": "ours", "nodes": [{"id": name} for name in "ABC"], "edges": EDGES}},
        {"edges": [edge | {"wavelength": 3, "dst": "?"} for edge in EDGES]},
        {"edges": [{"src": "A", "dst": "B", "km": 5}, {"src": "B", "dst": "C", "km": 7}]},
        {
            "nodes": [{"name": name} for name in "CBA"],
            "links": [{"source": 2, "target": 1, "km": 5}, {"source": 1, "target": 0, "km": 7}],
        },
        *(
            {
                "nodes": [
                    {key: number, "name": name} for name, number in zip("ABC", ids, strict=True)
                ],
                "links": [
                    {"source": ids[0], "target": ids[1], "km": 5},
                    {"source": ids[1], "target": ids[2], "km": 7},
                ],
            }
            for key, ids in [("node_id", (1, 2, 0)), ("index", (1, 2, 3)), ("uid", "xyz")]
        ),
        {"nodes": [{"node_id": ord(name), "name": name} for name in "ABC"], "edges": EDGES},
    ],
)
def test_node_link_json_may_be_wrapped_and_have_other_keys(write, document):
    assert read_scenario(write(document)).links == (("A", "B", 5), ("B", "C", 7))


def test_links_are_not_wired_by_position_if_they_miss_the_nodes_ids(write):
    nodes = [{"node_id": 1, "name": "A"}, {"node_id": 2, "name": "B"}]
    with pytest.raises(InputError, match="unknown node '0'"):
        read_scenario(write({"nodes": nodes, "links": [{"source": 0, "target": 1, "km": 5}]}))


@pytest.mark.parametrize(
    ("node", "edge", "hint"),
    [
        ({}, {"lenght": 900}, "'lenght'; did you mean 'length'"),
        ({"maxtransceivers": 1}, {"km": 900}, "'maxtransceivers'; did you mean 'transceivers'"),
    ],
)
def test_a_misspelt_key_of_a_scenario_file_is_refused_despite_link_km(write, node, edge, hint):
    ends = {"source": "A", "target": "B"}
    document = {
        "graph": {"demands": [ends | {"gbps": 5}]},
        "nodes": [{"id": "A"} | node, {"id": "B"}],
        "edges": [ends | edge],
    }
    with pytest.raises(InputError, match=hint):
        read_scenario(write(document), link_km=50)


def test_json_of_an_unknown_layout_is_called_so(write):
    with pytest.raises(InputError, match="a layout that qnet does not know, with the keys 'arcs'"):
        read_scenario(write({"arcs": [[0, 1]]}))


def test_nan_is_no_name_of_a_node(write):
    with pytest.raises(InputError, match="the source must be a name, not nan"):
        read_scenario(write({"edges": [{"source": float("nan"), "target": 1, "km": 5}]}))
