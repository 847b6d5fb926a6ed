"""qnet's own scenario file: its round trip, and the message for each mistake in it."""

import copy
import json

import pytest

from networks.core.formats.graphs.nodelink import scenario_document
from networks.core.generated.grid import grid
from networks.core.reading import read_scenario

CLEAN = {
    "graph": {
        "name": "demo",
        "circuit_gbps": 100,
        "reach_km": 1000,
        "demands": [{"source": "A", "target": "B", "gbps": 72.5}],
    },
    "nodes": [{"id": "A", "transceivers": 15}, {"id": "B"}],
    "edges": [{"source": "A", "target": "B", "km": 300}],
}


def changed(*path, to):
    """A copy of CLEAN, in which the value at this path of keys is set to `to`."""
    document = inner = copy.deepcopy(CLEAN)
    for key in path[:-1]:
        inner = inner[key]
    inner[path[-1]] = to
    return document


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            changed("graph", "demands", 0, "target", to="Bb"),
            "graph.demands[0]: unknown node 'Bb'",
        ),
        (changed("edges", 0, "source", to="Z"), "edges[0]: unknown node 'Z'"),
        (changed("graph", "demands", 0, "gbps", to=-1), "graph.demands[0]: the demand is negative"),
        (changed("graph", "demands", 0, "gbps", to="lots"), "the demand is not a number: 'lots'"),
        (changed("graph", "demands", 0, "gbps", to=True), "not a number"),
        (changed("graph", "demands", 0, "gbps", to=None), "the demand is missing"),
        (changed("graph", "demands", 0, "gbps", to=1e17), "add up to more than"),
        (changed("edges", 0, "km", to=float("nan")), "edges[0]: the length is not a number"),
        (changed("edges", 0, "km", to=10**500), "too large"),
        (changed("edges", 0, "km", to=None), "give --link-km"),
        (changed("edges", 0, "km", to=1000.5), "--reach 1000.5"),
        (
            changed("nodes", 0, "transceivers", to=1.5),
            "nodes[0]: transceivers must be a whole number",
        ),
        (
            changed("nodes", 1, "tranceivers", to=3),
            "nodes[1]: unknown key 'tranceivers'; did you mean 'transceivers'?",
        ),
        (changed("nodes", 1, "id", to="A"), "nodes[1]: the node 'A' is listed twice"),
        (changed("nodes", 1, "id", to="B\x1b[0m"), "control character"),
        (changed("nodes", 1, "id", to=["B"]), "must be a name"),
        (changed("nodes", 1, "pos", to=[1]), "two numbers"),
        (changed("graph", "circuit_gbps", to=0), "must be above 0"),
        (changed("graph", "max_circuit", to=2), "did you mean 'max_circuits'?"),
        (changed("reach_km", to=2), "belongs inside 'graph'"),
        (changed("graph", "demands", to=[]), "there are no demands"),
        (changed("graph", "demands", to="many"), "must be a list"),
        (changed("nodes", to=[[1]]), "nodes[0]: must be an object"),
        ('{"nodes": [\n{"id": "A",}]}', "line 2, column 12: is not valid JSON"),
        ('{"nodes": [], "nodes": []}', "the key 'nodes' stands twice"),
        ("[" * 40 + "]" * 40, "nested deeper"),
        ("[" * 100_000, "nested deeper"),
        ("{}", "holds no nodes"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary data"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_bad_input_is_named_with_its_place_and_exits_with_2(qnet, write, content, message):
    run = qnet("solve", write(content, "demo.json"), "--json")
    assert run.status == 2
    assert run.out == ""
    assert message in run.err
    assert "demo" in run.err


@pytest.mark.parametrize(
    ("network", "message"),
    [
        ("grid:2", "3 to 16"),
        ("grid:x", "grid:3 to grid:16"),
        ("topohub:polsk", "did you mean 'polska'"),
        ("topohub:../x", "no such network"),
        ("absent.json", "no such file"),
        (".", "is a directory"),
    ],
)
def test_a_network_that_is_not_there_is_named(qnet, network, message):
    run = qnet("inspect", network)
    assert run.status == 2
    assert message in run.err


def test_a_scenario_survives_a_round_trip_with_its_warnings(qnet, tmp_path):
    for network in ("grid:5", "topohub:sndlib/polska"):
        assert qnet("export", network, "-o", tmp_path / "out.json").status == 0
        before = read_scenario(network)
        after = read_scenario(tmp_path / "out.json")
        assert after == before
        assert after.name == before.name
        assert after.warnings == before.warnings
    assert "Gbit/s is assumed" in after.warnings[-1]


def test_the_order_of_records_changes_nothing(write):
    document = scenario_document(grid(6))
    for records in (document["nodes"], document["edges"], document["graph"]["demands"]):
        records.reverse()
    assert read_scenario(write(document)) == grid(6)


@pytest.mark.parametrize("charset", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_any_usual_encoding_gives_the_same_scenario(write, charset):
    text = json.dumps(CLEAN, indent=1).replace('"A"', '"Köln"')
    saved = text.replace("\n", "\r\n").encode(charset)
    assert read_scenario(write(saved, "saved")) == read_scenario(write(text))


def test_topohub_says_which_unit_it_assumed(qnet):
    run = qnet("solve", "topohub:sndlib/nobel-germany", "--time-limit", 0.1)
    assert run.status == 0
    assert "verified plan" in run.out
    assert "Gbit/s is assumed" in run.err
