"""A plan's circuits as GNPy requests. The slow tests give them to the real GNPy."""

import json
import os
import subprocess
import venv
from itertools import pairwise
from pathlib import Path

import pytest

from tests.support import shared, unavailable

EXPORT = ("--format", "gnpy-services", "--from")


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
    assert [request["request-id"] for request in requests] == ["0.0", "0.1", "1.0", "1.1"]
    assert pinned(requests[2]) == ["roadm A", "amp AC", "roadm C"]
    assert requests[2]["source"] == "tA"
    assert requests[2]["bidirectional"]
    assert requests[2]["path-constraints"]["te-bandwidth"]["trx_type"] == "ours"
    assert "shorter way" not in run.err


def test_a_link_that_cannot_be_pinned_is_named(protected):
    assert "GNPy may take a shorter way than the links A → C" in protected(False)[1].err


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
        command = [
            environment / "bin/gnpy-path-request",
            network,
            "requests.json",
            "-o",
            "out.json",
        ]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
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
    assert sites_passed(responses["0.0"]) == ["A", "B", "C"]
    assert sites_passed(responses["1.0"]) == ["A", "C"]


@pytest.mark.slow
def test_gnpy_follows_and_rates_every_circuit_of_coronet(gnpy, qnet, write):
    coronet = json.loads(shared("files/gnpy/CORONET_CONUS_Topology.json").read_text())
    del coronet["metadata"]  # GNPy 3.0 refuses this key of its own example.
    network = write(coronet, "conus.json")
    modes = write(
        "name,gbps,reach_km,cost,ghz\nmode 1,100,2500,1,50\nmode 4,200,1000,1.5,75\n", "modes.csv"
    )
    flags = (network, "--traffic", "normal", "--pairs", 6, "--duplex", "--modes", modes)
    plan = qnet("solve", *flags, "--json").json
    responses = gnpy(network, qnet("export", *flags, *EXPORT, write(plan, "plan.json")).json)
    assert len(responses) == sum(circuit["count"] for circuit in plan["circuits"])
    for name, response in responses.items():
        assert sites_passed(response) == plan["circuits"][int(name.partition(".")[0])]["path"]
        metrics = response.get("no-path", response)["path-properties"]["path-metric"]
        assert any(metric["metric-type"] == "SNR-0.1nm" for metric in metrics)
