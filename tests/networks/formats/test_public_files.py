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
    }
    paths = sorted(shared(f"files/{folder}").iterdir())
    assert len(paths) > 5
    for path in paths:
        if path.stem != "Kdl":
            options = options_for_lengths.get(path.stem, {"link_km": 80})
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


def _read_failing(network, demands=None, **options):
    demands = demands and shared(f"failing-files/{demands}")
    given = ReadOptions.as_typed(demands=demands, **options)
    return read_network(shared(f"failing-files/{network}"), given)


@pytest.mark.parametrize(
    ("name", "nodes", "links", "km"),
    [
        *((name, 4, 4, 1070) for name in ("matrix-zero-corner.csv", "ring-id.csv")),
        *(
            (name, 4, 4, 1085.5)
            for name in (
                "weight.gml",
                "weight-nopos.gml",
                "nodelink-weight.json",
                "foreign-header-metres.csv",
            )
        ),
        *(
            (name, 4, 4, 1085.5)
            for name in ("gnpy-eqpt.xlsx", "links.xls", "links.ods", "links.csv.gz")
        ),
        *(
            (name, 3, 2, 482.8032)
            for name in ("unknown-header-miles.csv", "length-unit-column.csv")
        ),
        *((name, 3, 2, None) for name in ("adjacency01.csv", "unplaced-leaf.gml")),
        *((name, 2, 1, 120) for name in ("net2plan.n2p", "spans.geojson")),
        ("matrix-inf.csv", 3, 2, 320),
        ("topologybench.xlsx", 4, 5, 1590.5),
        ("link-distance.csv", 3, 2, 460),
        ("networkx.edgelist", 3, 3, 670),
        ("public/NSFNet_N14_E42.n2p", 14, 21, 22_700),
        ("public/example7nodes_ipOverWDM.n2p", 7, 8, pytest.approx(2183.361)),
        ("public/ila_constraint.xlsx", 2, 1, 113.181),
    ],
)
def test_the_networks_that_the_first_release_got_wrong(name, nodes, links, km):
    read = _read_failing(name)
    assert (read.nodes, read.links, read.total_km) == (nodes, links, km)


@pytest.mark.parametrize(
    ("network", "name", "demands", "gbps"),
    [
        ("ring.csv", "four-demands-id.csv", 4, 300),
        ("links.csv", "matrix-totals.csv", 6, 210),
        ("links.csv", "count-column.csv", 2, 520),
        ("links.csv", "bidirectional-column.csv", 3, 210),
        ("links.csv", "offered-traffic.csv", 2, 210),
        ("links.csv", "unit-column.csv", 2, 100.5),
        *(
            ("links.csv", name, 3, 255.5)
            for name in ("unknown-header-mbps.csv", "demands-case.csv", "demands-accents.csv")
        ),
        ("net2plan.n2p", None, 1, 55),
        ("public/NSFNet_N14_E42.n2p", "public/NSFNet.n2p", 182, 3999.996),
        ("public/example7nodes_ipOverWDM.n2p", None, 42, 10_000),
    ],
)
def test_the_demands_that_the_first_release_got_wrong(network, name, demands, gbps):
    read = _read_failing(network, name)
    assert read.demands == demands
    assert read.total_gbps == pytest.approx(gbps)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (["node-list.csv"], "looks like a list of nodes"),
        (["matrix-label-typo.csv"], "the row 'Brich' matches no column"),
        (["gnpy-untyped-site.xlsx", "demands.csv"], "'Birch Bay' was taken as an amplifier site"),
        (["repetita.graph"], "REPETITA"),
    ],
)
def test_the_refusals_that_the_first_release_got_wrong(files, message):
    with pytest.raises(InputError, match=message):
        _read_failing(*files)


def test_gnpys_old_workbook_gives_the_scenario_of_its_json_files():
    book = _read_failing("public/meshTopologyExampleV2.xls").scenario()
    topology = shared("files/gnpy/meshTopologyExampleV2.json")
    twin = read_scenario(topology, demands=topology.with_stem(f"{topology.stem}_services"))
    assert book.links == twin.links
    assert book.demands == twin.demands


@pytest.mark.parametrize(
    ("name", "options", "nodes", "links", "km"),
    [
        ("count-misread.csv", {}, 5, 5, 1124),
        ("count-symmetric.csv", {}, 5, 6, 570),
        ("tab-header.txt", {}, 3, 3, 285),
        ("wavelength-column.csv", {"link_km": 50}, 3, 2, 100),
        ("src-dst.json", {}, 3, 2, 500),
        ("gnpy-tail.json", {}, 3, 2, 125),
        ("nested-edges.json", {"link_km": 50}, 3, 2, 100),
        ("named-nodes.json", {}, 3, 2, 95),
    ],
)
def test_more_ordinary_networks(name, options, nodes, links, km):
    read = _read_failing(f"more/{name}", **options)
    assert (read.nodes, read.links, read.total_km) == (nodes, links, km)
    assert "did you mean" not in " ".join(read.warnings)


@pytest.mark.parametrize("name", ["empty-line", "multipoint", "unordered-parts"])
def test_more_ordinary_maps(name):
    [link] = _read_failing(f"more/{name}.geojson").scenario().links
    assert (link.source, link.target) == ("A", "B")


@pytest.mark.parametrize(
    ("name", "options", "demands", "gbps"),
    [
        ("count-demands.txt", {}, 12, 258),
        ("tab-header-misread.txt", {}, 3, 9),
        ("years.csv", {"column": "demand=2028 Gbit/s"}, 3, 117),
        ("framed-matrix.txt", {}, 8, 320),
    ],
)
def test_more_ordinary_demands(name, options, demands, gbps):
    read = _read_failing("more/ring.csv", f"more/{name}", **options)
    assert (read.demands, read.total_gbps) == (demands, gbps)


@pytest.mark.parametrize(
    ("files", "warning"),
    [
        (["wavelength-column.csv"], "ignored columns of the links: 'wavelength'"),
        (["gnpy-net.json", "gnpy-disjoint.json"], "'synchronization' is ignored"),
        (["gnpy-tail.json"], "behind a fibre are nodes of their own: 'trx A'"),
        (["stray-point.csv"], "'Linz.' looks like 'Linz'"),
        (["empty-line.geojson"], "without a position or two ends: 'features[3]'"),
    ],
)
def test_more_things_that_are_not_dropped_in_silence(files, warning):
    assert warning in " ".join(_read_failing(*(f"more/{name}" for name in files)).warnings)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (["labels-typo.csv"], "not symmetric: '2' to '4' is 520"),
        (["ring.csv", "matrix-per-line.txt"], "each line looks like a flattened 4 × 4 matrix"),
        (["ring.csv", "years.csv"], "choose one with --column demand=TITLE"),
    ],
)
def test_more_refusals_with_their_true_cause(files, message):
    with pytest.raises(InputError, match=message):
        _read_failing(*(f"more/{name}" for name in files))
