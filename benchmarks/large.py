"""Networks near the limits: the time and memory of a solve, and of the report on all single cuts."""

import json
import math
import os
import random
import subprocess
import sys
from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from scipy.spatial import Delaunay

from benchmarks.support import heading, qnet, row, scenario, timed
from networks.core.formats.graphs.nodelink import scenario_document
from networks.core.operation.recovery import single_cuts
from networks.core.scenario import Demand, Link, Node, Scenario
from networks.core.solve import solve

_SIDE_KM = 2000


def mesh(nodes: int, demands: int) -> Scenario:
    """Random sites in a square, linked as in their Delaunay triangulation, with unrounded lengths."""
    rng = random.Random(1)
    sites = [(_SIDE_KM * rng.random(), _SIDE_KM * rng.random()) for _ in range(nodes)]
    triangles = Delaunay(sites).simplices.tolist()
    pairs = {pair for triangle in triangles for pair in combinations(sorted(triangle), 2)}
    return _with_traffic(nodes, ((a, b, math.dist(sites[a], sites[b])) for a, b in pairs), demands)


def lattice(columns: int, rows: int, demands: int) -> Scenario:
    """All links are equally long, so that very many paths tie."""
    nodes = columns * rows
    across = [(a, a + 1, 40.0) for a in range(nodes) if (a + 1) % columns]
    down = [(a, a + columns, 40.0) for a in range(nodes - columns)]
    return _with_traffic(nodes, across + down, demands)


def ring(nodes: int, demands: int) -> Scenario:
    """Its paths are the longest that so many nodes can have."""
    return _with_traffic(nodes, ((a, (a + 1) % nodes, 40.0) for a in range(nodes)), demands)


def _with_traffic(nodes: int, links: Iterable[tuple[int, int, float]], demands: int) -> Scenario:
    rng = random.Random(2)
    names = [f"n{number}" for number in range(nodes)]
    pairs = (divmod(code, nodes - 1) for code in rng.sample(range(nodes * (nodes - 1)), demands))
    return Scenario(
        "large",
        tuple(map(Node, names)),
        tuple(Link(names[a], names[b], km) for a, b, km in links),
        tuple(Demand(names[a], names[b + (b >= a)], rng.randint(1, 20)) for a, b in pairs),
    )


def _measured(command: str, network: Scenario, *options: str) -> tuple[float, float, str]:
    """Run the command on the network. Return its seconds, its peak MB and what it said beside its result."""
    with TemporaryDirectory() as folder:
        file = Path(folder) / "network.json"
        file.write_text(json.dumps(scenario_document(network)))
        began = perf_counter()
        with subprocess.Popen(
            [sys.executable, "-m", "qnet", command, file, "--json", *options],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        ) as process:
            assert process.stderr
            said = process.stderr.read()
            _, _, usage = os.wait4(process.pid, 0)
    last_line = said.strip().rpartition("\n")[-1].partition(". The limit")[0]
    return perf_counter() - began, usage.ru_maxrss / 1024, last_line


def solves() -> None:
    heading("`qnet solve --time-limit 1`", "Network", "Time (s)", "Memory (MB)", "Its last word")
    qnet("solve", "grid:6", "--candidates=free")  # This compiles.
    row("mesh of 2,000 nodes, 2,000 demands", *_measured("solve", mesh(2000, 2000)))
    row("mesh of 5,000 nodes, 2,000 demands", *_measured("solve", mesh(5000, 2000)))
    row("lattice of 5,000 nodes, 2,000 demands", *_measured("solve", lattice(100, 50, 2000)))
    row("ring of 5,000 nodes, 2,000 demands", *_measured("solve", ring(5000, 2000)))
    row("160 nodes, 13,000 protected demands", *_measured("solve", mesh(160, 13_000), "--protect"))
    free = _measured("solve", mesh(500, 2000), "--candidates=free")
    row("500 nodes, 2,000 demands, free routes", *free)


def cuts() -> None:
    heading("All single cuts of a plan", "Network", "Cuts", "Time (s)")
    networks = [scenario("germany50"), scenario("germany50-equipment")]
    networks.append(replace(mesh(160, 13_000), name="160 nodes, 13,000 demands"))
    for network in networks:
        plan = solve(network).plan
        assert plan
        seconds, impacts = timed(lambda: list(single_cuts(network, plan)))  # noqa: B023
        row(network.name, len(impacts), seconds)


def main() -> None:
    solves()
    cuts()
