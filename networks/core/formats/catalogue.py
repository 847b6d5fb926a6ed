"""Networks that need no file: grid:N and topohub:NAME."""

import json
from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import NamedTuple

import orjson

from experimentdb.core.errors import InputError, did_you_mean, some
from networks.core.formats.draft import Draft
from networks.core.formats.graphs.nodelink import read_node_link, scenario_document
from networks.core.formats.options import ReadOptions
from networks.core.formats.sources import topohub_files, topohub_terms
from networks.core.generated.grid import SIZES, grid

_COLLECTIONS = {
    "sndlib": "SNDlib",
    "topozoo": "Internet Topology Zoo",
    "backbone": "TopoHub's synthetic backbones",
    "caida": "CAIDA",
    "gabriel": "TopoHub's Gabriel graphs",
}
"""By their folders in TopoHub, with the real networks that planners use most at the top."""


class CatalogueEntry(NamedTuple):
    name: str
    collection: str
    nodes: int
    links: int
    demands: int
    licence: str


@cache
def catalogue_entries() -> list[CatalogueEntry]:
    """Every network of the catalogue, with the sizes that its file states."""
    entries = []
    for size in SIZES:
        network = grid(size)
        sizes = (size, len(network.links), len(network.demands))
        entries.append(CatalogueEntry(f"grid:{size}", "the paper's grids", *sizes, "generated"))
    by_folder: dict[str, list[tuple[str, Path]]] = defaultdict(
        list, {folder: [] for folder in _COLLECTIONS}
    )
    for name, path in topohub_files().items():
        by_folder[name.partition("/")[0]].append((name, path))
    for folder, files in by_folder.items():
        for name, path in files:
            document = orjson.loads(path.read_bytes())
            demands = document["graph"].get("demands", {})
            entry = CatalogueEntry(
                f"topohub:{name}",
                _COLLECTIONS.get(folder, folder),
                nodes=len(document["nodes"]),
                links=len(document["edges"]),
                demands=sum(map(len, demands.values())),
                licence=topohub_terms(name).licence,
            )
            entries.append(entry)
    return entries


def is_catalogued(source: object) -> bool:
    return isinstance(source, str) and source.startswith(("grid:", "topohub:"))


def read_catalogued(source: str, options: ReadOptions) -> Draft:
    """Read grid:N or topohub:NAME."""
    catalogue, _, name = source.partition(":")
    if catalogue == "grid":
        return _read_grid(source, name, options.seed)
    return _read_topohub(source, name, options)


def _read_grid(source: str, size: str, seed: int) -> Draft:
    if not (size.isdecimal() and len(size) < 10):
        raise InputError("give the number of nodes, from grid:3 to grid:16", source)
    draft = Draft(source)
    read_node_link(scenario_document(grid(int(size), seed)), draft)
    return draft


def _read_topohub(source: str, name: str, options: ReadOptions) -> Draft:
    known = topohub_files()
    if name not in known:
        matches = [key for key in known if f"/{key.lower()}".endswith(f"/{name.lower()}")]
        if len(matches) > 1:
            raise InputError(f"several networks have this name: {some(sorted(matches), 5)}", source)
        if not matches:
            by_last_part = {key.rpartition("/")[2]: key for key in known}
            hint = did_you_mean(name, known) or did_you_mean(name, by_last_part)
            raise InputError(f"TopoHub has no such network{hint or '; try sndlib/polska'}", source)
        [name] = matches
    draft = Draft(source, options)
    read_node_link(json.loads(known[name].read_bytes()), draft)
    draft.name = name
    draft.terms = topohub_terms(name)
    # Warnings about units and unknown keys do not apply: TopoHub documents its lengths as km.
    draft.warnings = [text for text in draft.warnings if "dropped" in text]
    return draft
