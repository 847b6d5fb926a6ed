"""A plan's circuits as GNPy requests. The slow tests give them to the real GNPy."""

import json
import os
import re
import subprocess
import venv
from itertools import pairwise
from pathlib import Path

import pytest

from networks.core.reading import read_scenario
from tests.networks.formats.test_tables import workbook
from tests.support import shared, unavailable

EXPORT = ("--format", "gnpy-services", "--from")
SLOTS = "effective-freq-slot"


def triangle(amplified):
    """A GNPy network in which the link A - C is longer than the way through B."""
    elements, connections = [], []

    def chain(*uids):
        connections.extend({"from_node": a, "to_node": b} for a, b in pairwise(uids))

    for site in "ABC":
        elements += [
            {"uid": f"roadm {site}", "type": "Roadm"},
            {"uid": f"t{site}", "type": "Transceiver"},
        ]
        chain(f"t{site}", f"roadm {site}", f"t{site}")
    for ends, km in (("AB", 40), ("BC", 40), ("AC", 110)):
        for a, b in (ends, ends[::-1]):
            fibre = {"length": km, "length_units": "km", "loss_coef": 0.2}
            elements.append(
                {"uid": f"fibre {a}{b}", "type": "Fiber", "type_variety": "SSMF", "params": fibre}
            )
            amplifiers = [f"amp {a}{b}"] if amplified else []
            elements += [{"uid": uid, "type": "Edfa"} for uid in amplifiers]
            chain(f"roadm {a}", f"fibre {a}{b}", *amplifiers, f"roadm {b}")
    return {"elements": elements, "connections": connections}


@pytest.fixture
def protected(qnet, write):
    """Exports the plan of one protected demand from A to C, and gives the network file and the run."""

    def export(amplified, *more):
        network = write(triangle(amplified), "network.json")
        flags = (
            network,
            write("from,to,Gbit/s\nA,C,150\n", "demands.csv"),
            "--protect",
            "--duplex",
        )
        plan = write(qnet("solve", *flags, "--json").json, "plan.json")
        return network, qnet("export", *flags, *EXPORT, plan, *more)

    return export


def pinned(request):
    hops = request["explicit-route-objects"]["route-object-include-exclude"]
    assert {hop["num-unnum-hop"]["hop-type"] for hop in hops} == {"STRICT"}
    return [hop["num-unnum-hop"]["node-id"] for hop in hops]


def test_each_circuit_is_a_request_that_is_pinned_to_its_line(protected):
    _, run = protected(True, "--gnpy-transceiver", "ours")
    requests = run.json["path-request"]
    assert [request["request-id"] for request in requests] == ["c0.0", "c0.1", "c1.0", "c1.1"]
    assert pinned(requests[2]) == ["roadm A", "amp AC", "roadm C"]
    assert requests[2]["source"] == "tA"
    assert requests[2]["bidirectional"]
    assert requests[2]["path-constraints"]["te-bandwidth"]["trx_type"] == "ours"
    assert "shorter way" not in run.err


def test_a_link_that_cannot_be_pinned_is_named(protected):
    assert "GNPy may take a shorter way than the links A → C" in protected(False)[1].err


@pytest.fixture
def exported(qnet, write):
    """Solves for these demands, and gives the network's file, the plan and the run of its export."""

    def export(network, demands, flags=(), solving=(), exporting=()):
        file = network if isinstance(network, Path) else write(network, "network.json")
        flags = (file, write(f"from,to,Gbit/s\n{demands}", "demands.csv"), *flags)
        plan = qnet("solve", *flags, *solving, "--json").json
        return file, plan, qnet("export", *flags, *EXPORT, write(plan, "plan.json"), *exporting)

    return export


def edges_thz(slot):
    """The lower and upper edge of a frequency slot, by ITU-T G.694.1."""
    centre = 193.1 + slot["N"] * 0.00625
    return round(centre - slot["M"] * 0.00625, 5), round(centre + slot["M"] * 0.00625, 5)


def requested_edges(run):
    return {
        request["request-id"]: edges_thz(*request["path-constraints"]["te-bandwidth"][SLOTS])
        for request in run.json["path-request"]
    }


@pytest.mark.parametrize(("band", "low"), [((), 191.3), (("--gnpy-band", "186.5-190"), 186.5)])
def test_the_requests_have_the_plans_channels(exported, band, low):
    demands = "A,B,300\nA,C,200\n"
    _, plan, run = exported(triangle(True), demands, ["--duplex"], ["--wavelengths"], band)
    assert requested_edges(run) == {
        f"c{entry}.{number}": (round(low + 0.05 * channel, 5), round(low + 0.05 * (channel + 1), 5))
        for entry, circuit in enumerate(plan["circuits"])
        for number, channel in enumerate(circuit["channels"])
    }


def test_opposite_one_way_circuits_are_one_request(exported):
    _, _, run = exported(triangle(True), "A,B,100\nB,A,200\n")
    assert list(requested_edges(run)) == ["c0.0+c1.0", "c1.1"]
    assert len(set(requested_edges(run).values())) == 2
    assert run.json["path-request"][0]["bidirectional"]


def test_channels_that_gnpy_cannot_book_are_replaced_with_a_warning(exported):
    _, plan, run = exported(triangle(True), "A,C,100\nB,A,100\n", solving=["--wavelengths"])
    assert [circuit["channels"] for circuit in plan["circuits"]] == [[0], [0]]
    assert len(set(requested_edges(run).values())) == 2
    assert "the requests have other slots" in " ".join(run.err.split())


@pytest.mark.parametrize(
    ("demands", "is_blamed"), [("A,B,9800\n", False), ("A,C,5000\nB,A,4800\n", True)]
)
def test_both_directions_are_blamed_only_if_one_would_have_room(exported, demands, is_blamed):
    warning = " ".join(exported(triangle(True), demands)[2].err.split())
    assert "no room for 2 circuits" in warning
    assert ("both directions" in warning) == is_blamed
    assert "merges" not in warning


def test_the_width_that_is_assumed_without_modes_is_named(exported):
    _, _, run = exported(triangle(True), "A,B,400\n", ["--circuit-gbps", 400])
    assert "400 Gbit/s is assumed to be 50 GHz wide; --modes sets" in " ".join(run.err.split())


@pytest.mark.parametrize("band", ["C", "196-191", "1530-1565", "191.3"])
def test_a_band_that_is_no_range_in_thz_is_refused(protected, band):
    assert "--gnpy-band: must be a range in THz" in protected(True, "--gnpy-band", band)[1].err


def with_a_tail():
    """The triangle, with the transceiver of A behind 30 km of fibre."""
    network = json.loads(json.dumps(triangle(True)).replace('"tA"', '"trx A"'))
    fibre = {"type": "Fiber", "type_variety": "SSMF"}
    fibre["params"] = {"length": 30, "length_units": "km", "loss_coef": 0.2}
    network["elements"] += [{"uid": uid} | fibre for uid in ("in", "out")]
    network["connections"] = [
        *(joint for joint in network["connections"] if "trx A" not in joint.values()),
        *(
            {"from_node": a, "to_node": b}
            for a, b in pairwise(["trx A", "in", "roadm A", "out", "trx A"])
        ),
    ]
    return network


def test_a_fibre_before_the_roadm_counts_towards_the_reach(qnet, write):
    flags = (write(with_a_tail()), write("from,to,Gbit/s\nA,B,50\n", "demands.csv"), "--json")
    assert qnet("solve", *flags, "--reach", 70).json["circuits"][0]["path"] == ["A", "roadm A", "B"]
    assert qnet("solve", *flags, "--reach", 69).json["status"] == "infeasible"


def test_the_export_warns_of_a_transceiver_behind_a_fibre(exported):
    _, _, run = exported(with_a_tail(), "A,B,100\n")
    assert run.json["path-request"][0]["source"] == "trx A"
    assert "lies behind a fibre, as at A" in " ".join(run.err.split())


def with_namespace(network):
    text = re.sub(r'("(?:type|length_units)": ")', r"\1gnpy-network-topology:", json.dumps(network))
    return {"gnpy-network-topology:topology": json.loads(text)}


def test_types_and_units_may_have_yangs_prefix(write):
    plain = read_scenario(write(triangle(True)))
    assert read_scenario(write(with_namespace(triangle(True)))) == plain


def test_a_fibre_that_leads_nowhere_is_named_with_its_length(write):
    network = triangle(False)
    network["connections"].remove({"from_node": "fibre AC", "to_node": "roadm C"})
    assert "'fibre AC' (110 km, elements[10])" in " ".join(read_scenario(write(network)).warnings)


def test_an_element_of_an_unknown_type_is_named(write):
    network = write(json.dumps(triangle(False)).replace('"Fiber"', '"Fibre"'))
    assert "elements of the type 'fibre' count as 0 km" in read_scenario(network).warnings[0]


def typed_workbook(middle_type):
    """The sites A - B - C, in the rows and columns where GNPy expects them."""
    titles = ["City", "State", "Country", "Region", "Latitude", "Longitude", "Type"]
    types = {"A": "ROADM", "B": middle_type, "C": "ROADM"}
    sites = [[site, None, None, None, 1, 1, kind] for site, kind in types.items()]
    return workbook(
        Nodes=[*[["Title"]] * 4, titles, *sites],
        Links=[
            *[["Title"]] * 3,
            [None, None, "east"],
            ["Node A", "Node Z", "Distance (km)"],
            ["A", "B", 20],
            ["B", "C", 30],
        ],
    )


def test_a_type_that_gnpy_does_not_know_is_an_amplifier_with_a_warning(write):
    scenario = read_scenario(write(typed_workbook("Roadm")))
    assert scenario.links == (("A", "C", 50),)
    assert "so these mean an amplifier site: 'Roadm' of B" in " ".join(scenario.warnings)


def test_a_network_from_elsewhere_is_refused(qnet, write):
    run = qnet("export", "grid:3", *EXPORT, write(qnet("solve", "grid:3", "--json").json))
    assert run.status == 2
    assert "grid:3: is no network file of GNPy's" in run.err


@pytest.fixture(scope="module")
def gnpy(tmp_path_factory):
    """Runs gnpy-path-request, from an environment of its own, since GNPy wants an older pandas."""
    folder = tmp_path_factory.mktemp("gnpy")
    environment = Path(os.environ.get("QNET_TEST_GNPY", folder / "environment"))
    if not environment.exists():
        venv.create(environment, with_pip=True)
        install = [environment / "bin/pip", "install", "--quiet", "--no-compile", "gnpy>=3,<4"]
        if subprocess.run(install, capture_output=True).returncode:
            unavailable("GNPy cannot be installed; QNET_TEST_GNPY may name an environment with it")

    def responses(network, requests):
        (folder / "requests.json").write_text(json.dumps(requests))
        (folder / "out.json").unlink(missing_ok=True)
        command = [
            environment / "bin/gnpy-path-request",
            network,
            "requests.json",
            "-o",
            "out.json",
        ]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        # GNPy 3.0 writes its answer, and then fails on its statistics if a link is full.
        assert (folder / "out.json").exists(), done.stdout + done.stderr
        answer = json.loads((folder / "out.json").read_text())
        return {
            one["response-id"]: one
            for one in answer.get("gnpy-path-computation:responses", answer)["response"]
        }

    return responses


def sites_passed(response):
    properties = response.get("no-path", response)["path-properties"]
    hops = (
        one["path-route-object"].get("num-unnum-hop") for one in properties["path-route-objects"]
    )
    return [
        hop["node-id"].removeprefix("roadm ")
        for hop in hops
        if hop and hop["node-id"].startswith("roadm ")
    ]


@pytest.mark.slow
def test_gnpy_follows_a_backup_that_is_not_the_shortest_way(gnpy, protected):
    network, run = protected(True)
    responses = gnpy(network, run.json)
    assert sites_passed(responses["c0.0"]) == ["A", "B", "C"]
    assert sites_passed(responses["c1.0"]) == ["A", "C"]


def coronet():
    network = json.loads(shared("files/gnpy/CORONET_CONUS_Topology.json").read_text())
    del network["metadata"]  # GNPy 3.0 refuses this key of its own example.
    return network


def blocked(responses):
    """GNPy's reason for each circuit that it does not pass. It merges the ids of like requests."""
    return {
        circuit: response["no-path"]["no-path"].rpartition(":")[2]
        for ids, response in responses.items()
        for circuit in re.split(r" \| |\+", ids)
        if "no-path" in response
    }


def booked_edges(response):
    hops = response["path-properties"]["path-route-objects"]
    labels = (hop["path-route-object"].get("label-hop") for hop in hops)
    return {edges_thz(slot) for label in labels if label for slot in label}


@pytest.mark.slow
@pytest.mark.parametrize("naming", [[], ["--gnpy-modes"]])
def test_gnpy_passes_a_circuit_only_at_its_planned_rate(gnpy, exported, write, naming):
    modes = write("name,gbps,reach_km,cost,ghz\nmode 2,400,3000,1,75\n", "modes.csv")
    demands = "Albany,Chicago,400\nNew_York,Newark,400\n"
    network, plan, run = exported(coronet(), demands, ["--modes", modes], exporting=naming)
    assert [circuit["path"][0] for circuit in plan["circuits"]] == ["Albany", "New_York"]
    assert blocked(gnpy(network, run.json)).keys() == {"c0.0"}


@pytest.mark.slow
@pytest.mark.parametrize("solving", [[], ["--wavelengths"]])
def test_gnpy_has_room_for_one_way_circuits_that_fit(gnpy, exported, solving):
    network, plan, run = exported(triangle(True), "A,B,6000\nB,A,6000\n", solving=solving)
    assert plan["cost"] == 120
    responses = gnpy(network, run.json)
    assert len(responses) == 60
    assert blocked(responses) == {}


@pytest.mark.slow
def test_gnpy_blocks_just_the_circuits_that_the_warning_counts(gnpy, exported):
    network, _, run = exported(triangle(True), "A,C,5000\nB,A,4800\n")
    assert "no room for 2 circuits, since GNPy books each in both" in " ".join(run.err.split())
    assert list(blocked(gnpy(network, run.json)).values()) == ["NO_SPECTRUM"] * 2


@pytest.mark.slow
def test_gnpy_blocks_all_the_merged_requests_that_the_warning_counts(gnpy, exported, write):
    modes = write("name,gbps,reach_km,cost,ghz\nmode 1,100,3000,1,50\n", "modes.csv")
    network, _, run = exported(
        triangle(True), "A,B,9800\nB,C,100\n", ["--modes", modes], exporting=["--gnpy-modes"]
    )
    assert "and so blocks 98 circuits" in " ".join(run.err.split())
    assert list(blocked(gnpy(network, run.json)).values()) == ["NO_SPECTRUM"] * 98


@pytest.mark.slow
def test_gnpy_books_the_plans_slots(gnpy, exported, write):
    modes = "name,gbps,reach_km,cost,ghz\nmode 1,100,900,1,37.5\nmode 3,300,50,2,62.5\n"
    flags = ["--duplex", "--modes", write(modes, "modes.csv")]
    network, plan, run = exported(
        triangle(True), "A,B,700\nA,C,100\n", flags, ["--wavelengths"], ["--gnpy-modes"]
    )
    assert {circuit["mode"] for circuit in plan["circuits"]} == {"mode 1", "mode 3"}
    responses = gnpy(network, run.json)
    assert len(responses) == len(plan["circuits"])
    for ids, response in responses.items():
        circuit = plan["circuits"][int(ids[1:].partition(".")[0])]
        assert booked_edges(response) == {
            tuple(round(191.3 + 0.0125 * slot, 5) for slot in (first, first + circuit["slots"]))
            for first in circuit["channels"]
        }


@pytest.mark.slow
def test_gnpy_takes_types_with_yangs_prefix_too(gnpy, exported):
    file, _, run = exported(with_namespace(triangle(True)), "A,B,100\n")
    [response] = gnpy(file, run.json).values()
    assert "no-path" not in response
    assert sites_passed(response) == ["A", "B"]


@pytest.mark.slow
@pytest.mark.parametrize("middle_type", ["ROADM", "Roadm", "ILA", "FUSED"])
def test_gnpy_has_the_same_nodes_in_a_workbook(gnpy, exported, write, middle_type):
    book = write(typed_workbook(middle_type), "network.xlsx")
    _, plan, run = exported(book, "A,C,100\n")
    [response] = gnpy(book, run.json).values()
    assert sites_passed(response) == plan["circuits"][0]["path"]


@pytest.mark.slow
def test_gnpy_follows_and_rates_every_circuit_of_coronet(gnpy, qnet, write):
    network = write(coronet(), "conus.json")
    modes = write(
        "name,gbps,reach_km,cost,ghz\nmode 1,100,2500,1,50\nmode 4,200,1000,1.5,75\n", "modes.csv"
    )
    flags = (network, "--traffic", "normal", "--pairs", 6, "--duplex", "--modes", modes)
    plan = qnet("solve", *flags, "--json").json
    responses = gnpy(network, qnet("export", *flags, *EXPORT, write(plan, "plan.json")).json)
    assert len(responses) == sum(circuit["count"] for circuit in plan["circuits"])
    for name, response in responses.items():
        assert sites_passed(response) == plan["circuits"][int(name[1:].partition(".")[0])]["path"]
        metrics = response.get("no-path", response)["path-properties"]["path-metric"]
        assert any(metric["metric-type"] == "SNR-0.1nm" for metric in metrics)
