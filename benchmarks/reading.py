"""Reading time and memory at a usual size and at ten times that, and file to plan."""

import io
import json
import resource
import subprocess
import sys
import tracemalloc
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import networkx as nx
import openpyxl

from benchmarks.support import SHARED, heading, qnet, row, timed
from networks.core.formats.options import Upload
from networks.core.reading import read_scenario

Ends = tuple[str, str]


class Ring(NamedTuple):
    """A ring with chords, and 20 demands per node for the formats that can hold demands."""

    positions: dict[str, tuple[float, float]]
    links: list[Ends]
    demands: list[Ends]


def _ring(size: int) -> Ring:
    return Ring(
        positions={f"n{i}": (i / size * 20 + 0.01, 40.5 + i % 7) for i in range(size)},
        links=[(f"n{i}", f"n{(i + step) % size}") for i in range(size) for step in (1, 5, 9)],
        demands=[(f"n{i}", f"n{(i + step) % size}") for i in range(size) for step in range(1, 21)],
    )


def _sndlib_native(ring: Ring) -> str:
    nodes = "".join(f"{name} ( {x} {y} )\n" for name, (x, y) in ring.positions.items())
    links = "".join(f"l ( {a} {b} ) 0 0\n" for a, b in ring.links)
    demands = "".join(f"d ( {a} {b} ) 1 7.5 UNLIMITED\n" for a, b in ring.demands)
    return f"NODES (\n{nodes})\nLINKS (\n{links})\nDEMANDS (\n{demands})\n"


def _sndlib_xml(ring: Ring) -> str:
    nodes = "".join(
        f'<node id="{name}"><coordinates><x>{x}</x><y>{y}</y></coordinates></node>\n'
        for name, (x, y) in ring.positions.items()
    )
    links = "".join(
        f"<link><source>{a}</source><target>{b}</target></link>\n" for a, b in ring.links
    )
    demands = "".join(
        f"<demand><source>{a}</source><target>{b}</target><demandValue>7.5</demandValue></demand>\n"
        for a, b in ring.demands
    )
    return (
        f"<network><networkStructure><nodes>{nodes}</nodes><links>{links}</links>"
        f"</networkStructure><demands>{demands}</demands></network>"
    )


def _gnpy_json(ring: Ring) -> str:
    elements: list[dict[str, object]] = [{"uid": name, "type": "Roadm"} for name in ring.positions]
    connections = []
    for a, b in ring.links:
        for source, target in ((a, b), (b, a)):
            fibre = f"f{source}{target}"
            elements.append({"uid": fibre, "type": "Fiber", "params": {"length": 80}})
            connections.append({"from_node": source, "to_node": fibre})
            connections.append({"from_node": fibre, "to_node": target})
    return json.dumps({"elements": elements, "connections": connections})


def _workbook(ring: Ring) -> bytes:
    book = openpyxl.Workbook()
    [sheet] = book.worksheets
    sheet.append(("source", "target", "km"))
    for a, b in ring.links:
        sheet.append((a, b, 80.5))
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def files(size: int) -> dict[str, bytes]:
    """Return a network of this many nodes in every format, by the format's name."""
    ring = _ring(size)
    graph = nx.Graph(ring.links)
    for name, (x, y) in ring.positions.items():
        graph.nodes[name].update(Longitude=x, Latitude=y)
    texts = {
        "SNDlib native": _sndlib_native(ring),
        "SNDlib XML": _sndlib_xml(ring),
        "GML": "\n".join(nx.generate_gml(graph)),
        "GraphML": "\n".join(nx.generate_graphml(graph)),
        "node-link JSON": json.dumps(nx.node_link_data(graph, edges="edges")),
        "GNPy JSON": _gnpy_json(ring),
        "CSV": "source,target,km\n" + "".join(f"{a},{b},80.5\n" for a, b in ring.links),
    }
    return {name: text.encode() for name, text in texts.items()} | {"xlsx": _workbook(ring)}


def measure(data: bytes) -> tuple[float, float]:
    """Return the best of three reading times in ms, and the peak memory in MB."""
    read = partial(read_scenario, Upload("file", data))
    seconds = min(timed(read)[0] for _ in range(3))
    tracemalloc.start()
    read()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return 1000 * seconds, peak / 1e6


def refusal() -> None:
    """Time a whole command on a list of 2.5 million links. Run it alone, for the memory to be its own."""
    heading("Refusing a file that is too large", "MB of file", "Seconds", "Peak memory (MB)")
    with TemporaryDirectory() as folder:
        file = Path(folder) / "links.csv"
        with file.open("w") as stream:
            stream.write("source,target,km\n")
            stream.writelines(
                f"n{i % 4000},n{(7 * i + 1) % 4000},{100 + i % 900}.125\n" for i in range(2_500_000)
            )
        command = [sys.executable, "-m", "qnet", "inspect", str(file)]
        seconds, done = timed(lambda: subprocess.run(command, capture_output=True, text=True))
        assert "more than the limit" in done.stderr
        row(
            file.stat().st_size / 1e6,
            seconds,
            resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e3,
        )


def main() -> None:
    refusal()
    heading(
        "Reading",
        "Format",
        "200 nodes (ms)",
        "2,000 nodes (ms)",
        "200 nodes (MB)",
        "2,000 nodes (MB)",
    )
    large = files(2000)
    for name, data in files(200).items():
        small_ms, small_mb = measure(data)
        large_ms, large_mb = measure(large[name])
        row(name, small_ms, large_ms, small_mb, large_mb)

    conus = SHARED / "files/gnpy/CORONET_CONUS_Topology.json"
    network = conus if conus.exists() else "topohub:gabriel/75/0"
    name = conus.stem if conus.exists() else str(network)
    qnet("solve", "grid:3")  # This compiles the search, so that the timed run does not.
    seconds, out = qnet("solve", network, "--traffic", "normal", "--json")
    heading("File to verified plan", "Network", "Demands", "Circuits", "Whole process (s)")
    plan = json.loads(out)
    row(name, len(plan["routes"]), plan["cost"], seconds)


if __name__ == "__main__":
    main()
