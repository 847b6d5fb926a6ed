"""Formats that qnet recognises and does not read. Each is refused by its name, with a way out."""

import re
from collections.abc import Mapping
from typing import NoReturn

from networks.core.formats.draft import Draft

_UNPACK = "unpack it first"
_AS_GRAPH = "convert it to GraphML, GML or a CSV list of links"
_AS_TABLE = "save its table as CSV or xlsx"
_AS_GEOJSON = "convert it to GeoJSON"

_BINARY = {
    rb"%PDF-": ("a PDF document", _AS_TABLE),
    rb"BZh\d1AY": ("compressed with bzip2", _UNPACK),
    rb"\xfd7zXZ": ("compressed with xz", _UNPACK),
    rb"\x28\xb5\x2f\xfd": ("compressed with Zstandard", _UNPACK),
    rb"\x1f\x8b": ("compressed with gzip twice", _UNPACK),
    rb"7z\xbc\xaf|Rar!\x1a|.{257}ustar": ("an archive (7z, RAR or tar)", _UNPACK),
    rb"PAR1\x15|ARROW1\0": ("a Parquet or Arrow table", _AS_TABLE),
    rb"\x89HDF|MATLAB \d\.\d MAT": ("an HDF5 or MATLAB file", _AS_TABLE),
    rb"\x93NUMPY": ("a NumPy array", _AS_TABLE),
    rb"\x80[\x02-\x05]": ("a Python pickle", _AS_GRAPH),
    rb"SQLite format 3": ("an SQLite database or a GeoPackage", f"{_AS_TABLE}, or {_AS_GEOJSON}"),
    rb"\0\0\x27\x0a": ("a shapefile", _AS_GEOJSON),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": ("the binary data of an image", _AS_TABLE),
}
_TEXT = {
    r"\A\s*(NODES|DEMANDS) \d+\s*\nlabel ": ("in REPETITA's format", _AS_GRAPH),
    r"\A(%.*\n|\s)*\*(?i:vertices|network)\b": ("a Pajek network", _AS_GRAPH),
    r"^\s*(strict\s+)?(di)?graph(\s+(\w+|\"[^\"\n]*\"))?\s*\{": (
        "in Graphviz's DOT language",
        _AS_GRAPH,
    ),
    r"\A%%MatrixMarket": ("a Matrix Market file", _AS_GRAPH),
    r"\ATopology: \( \d+ Nodes": ("a BRITE topology", _AS_GRAPH),
    r"^p (sp|edge|max|min) \d+ \d+\s*$": ("a DIMACS graph", _AS_GRAPH),
    r"^(NODE_COORD|EDGE_WEIGHT)_SECTION": ("a TSPLIB file", _AS_GRAPH),
    r"^@nodes\s*$": ("in LEMON's graph format", _AS_GRAPH),
    r"\Anodedef>": ("in the GDF format", _AS_GRAPH),
    r"^\s*network \w+\s*\{": ("an OMNeT++ network", _AS_GRAPH),
    r"\A(#.*\n|---\s*\n|\s)*(nodes|links|edges|topology|network):\s*\n\s*(-|\w+:)": (
        "YAML",
        "convert it to JSON",
    ),
}
_XML_ROOTS = {
    "gexf": ("a GEXF graph", _AS_GRAPH),
    "kml": ("a KML map", _AS_GEOJSON),
    "osm": ("OpenStreetMap data", _AS_GEOJSON),
    "workbook": ("an Excel 2003 XML workbook", _AS_TABLE),
    "graph": ("an XGMML graph", _AS_GRAPH),
    "html": ("a web page", "download the file itself, and not the page that shows it"),
    "svg": ("an image", _AS_TABLE),
}
_HEAD_CHARACTERS = 4000


def _refuse(what: str, advice: str, draft: Draft) -> NoReturn:
    raise draft.error(f"is {what}, which qnet does not read; {advice}")


def refuse_known_binary(data: bytes, draft: Draft) -> None:
    for pattern, (what, advice) in _BINARY.items():
        if re.match(pattern, data[:300], re.S):
            _refuse(what, advice, draft)


def refuse_known_text(text: str, draft: Draft) -> None:
    head = text[:_HEAD_CHARACTERS]
    if head.startswith("version https://git-lfs"):
        raise draft.error("is a Git LFS pointer; fetch the file itself with `git lfs pull`")
    if re.match(r"\s*<(!doctype html|html)\b", head, re.I):
        _refuse(*_XML_ROOTS["html"], draft)
    for pattern, (what, advice) in _TEXT.items():
        if re.search(pattern, head, re.M):
            _refuse(what, advice, draft)


def refuse_known_xml(root_tag: str, draft: Draft) -> None:
    if root_tag in _XML_ROOTS:
        _refuse(*_XML_ROOTS[root_tag], draft)


def refuse_known_json(top: Mapping[str, object], draft: Draft) -> None:
    if top.get("type") == "Topology":
        _refuse("TopoJSON", _AS_GEOJSON, draft)
    if isinstance(top.get("elements"), dict):
        _refuse("Cytoscape's JSON", _AS_GRAPH, draft)
    if "networks" in top and "nodes" not in top:
        _refuse(
            "a package of several networks, as in the Open Fibre Data Standard",
            "give its spans as GeoJSON",
            draft,
        )
    if "adjacency" in top:
        _refuse("NetworkX's adjacency JSON", "write it with node_link_data", draft)


def refuse_archive(member_names: list[str], draft: Draft) -> NoReturn:
    """Name a zip archive that is no workbook."""
    for ending, what, advice in (
        (".kml", "a KMZ map", _AS_GEOJSON),
        (".shp", "a zipped shapefile", _AS_GEOJSON),
        ("word/document.xml", "a Word document", _AS_TABLE),
        (".iwa", "a Numbers document", _AS_TABLE),
        (".npy", "an archive of NumPy arrays", _AS_TABLE),
    ):
        if any(name.endswith(ending) for name in member_names):
            _refuse(what, advice, draft)
    _refuse("a zip archive", _UNPACK, draft)
