"""Reading time and memory at a usual size and at ten times that, and file to plan."""

import io
import json
import tracemalloc
from functools import partial

import networkx as nx
import openpyxl

from benchmarks.support import SHARED, heading, qnet, row, timed
from networks.core.formats.options import Upload
from networks.core.reading import read_scenario


def files(size: int) -> dict[str, bytes]:
    """A ring with chords, and where the format has demands, 20 a node."""
    nodes = {f"n{i}": (i / size * 20 + 0.01, 40.5 + i % 7) for i in range(size)}
    links = [(f"n{i}", f"n{(i + step) % size}") for i in range(size) for step in (1, 5, 9)]
    demands = [(f"n{i}", f"n{(i + step) % size}") for i in range(size) for step in range(1, 21)]
    graph = nx.Graph(links)
    for name, (x, y) in nodes.items():
        graph.nodes[name].update(Longitude=x, Latitude=y)

    def pairs(form: str, ends: list[tuple[str, str]]) -> str:
        return "".join(form.format(*pair) for pair in ends)

    ends = "<source>{}</source><target>{}</target>"
    points = "".join(
        f'<node id="{n}"><coordinates><x>{x}</x><y>{y}</y></coordinates></node>\n'
        for n, (x, y) in nodes.items()
    )
    fibres = [(f"f{a}{b}", a, b) for link in links for a, b in (link, link[::-1])]
    texts = {
        "SNDlib native": "NODES (\n"
        + "".join(f"{n} ( {x} {y} )\n" for n, (x, y) in nodes.items())
        + ")\nLINKS (\n"
        + pairs("l ( {} {} ) 0 0\n", links)
        + ")\nDEMANDS (\n"
        + pairs("d ( {} {} ) 1 7.5 UNLIMITED\n", demands)
        + ")\n",
        "SNDlib XML": f"<network><networkStructure><nodes>{points}</nodes><links>"
        + pairs(f"<link>{ends}</link>\n", links)
        + "</links></networkStructure><demands>"
        + pairs(f"<demand>{ends}<demandValue>7.5</demandValue></demand>\n", demands)
        + "</demands></network>",
        "GML": "\n".join(nx.generate_gml(graph)),
        "GraphML": "\n".join(nx.generate_graphml(graph)),
        "node-link JSON": json.dumps(nx.node_link_data(graph, edges="edges")),
        "GNPy JSON": json.dumps(
            {
                "elements": [{"uid": n, "type": "Roadm"} for n in nodes]
                + [{"uid": uid, "type": "Fiber", "params": {"length": 80}} for uid, _, _ in fibres],
                "connections": [
                    {"from_node": p, "to_node": q}
                    for f, a, b in fibres
                    for p, q in ((a, f), (f, b))
                ],
            }
        ),
        "CSV": "source,target,km\n" + pairs("{},{},80.5\n", links),
    }
    book = openpyxl.Workbook()
    for cells in [("source", "target", "km"), *((a, b, 80.5) for a, b in links)]:
        book.worksheets[0].append(cells)
    book.save(buffer := io.BytesIO())
    return {name: text.encode() for name, text in texts.items()} | {"xlsx": buffer.getvalue()}


def measure(data: bytes) -> tuple[float, float]:
    read = partial(read_scenario, Upload("file", data))
    seconds = min(timed(read)[0] for _ in range(3))
    tracemalloc.start()
    read()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return 1000 * seconds, peak / 1e6


def main() -> None:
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
        (ms, mb), (more_ms, more_mb) = measure(data), measure(large[name])
        row(name, ms, more_ms, mb, more_mb)

    conus = SHARED / "files/gnpy/CORONET_CONUS_Topology.json"
    network = conus if conus.exists() else "topohub:gabriel/75/0"
    qnet("solve", "grid:3")
    seconds, out = qnet("solve", network, "--traffic", "normal", "--json")
    heading("File to verified plan", "Network", "Demands", "Circuits", "Whole process (s)")
    row(
        getattr(network, "stem", network),
        len(json.loads(out)["routes"]),
        json.loads(out)["cost"],
        seconds,
    )


if __name__ == "__main__":
    main()
