"""The public collections that networks come from, and their terms."""

import json
import re
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from pathlib import Path

from experimentdb.core.terms import Terms

_TOPOHUB = "TopoHub (Jurkiewicz, SoftwareX 24, 2023)"
SNDLIB = Terms(
    "SNDlib's terms (ZIB Academic License)",
    "Network data: SNDlib (Orlowski et al., Networks 55, 2010).",
)
TOPOLOGY_ZOO = Terms(
    "CC-BY-4.0",
    "Network data: the Internet Topology Zoo (Knight et al., IEEE JSAC 29(9), 2011).",
)
_BY_TOPOHUB_FOLDER = {
    "sndlib": SNDLIB,
    "topozoo": TOPOLOGY_ZOO,
    "caida": Terms("CAIDA's terms", f"Network data: CAIDA, by way of {_TOPOHUB}."),
}
_TOPOHUBS_OWN = Terms("MIT", f"Network data: {_TOPOHUB}.")

_RECOGNISED_FOLDERS = ("sndlib", "topozoo")
# A node's name such as "7", "N7" or "node7".
_MERELY_NUMBERED = re.compile(r"\D{0,4}\d+")

Links = frozenset[frozenset[str]]
"""Each link as the names of its ends."""


@cache
def topohub_files() -> dict[str, Path]:
    """TopoHub's networks by name, such as sndlib/polska."""
    root = Path(str(files("topohub"))) / "data"
    return {
        path.relative_to(root).as_posix().removesuffix(".json"): path
        for path in sorted(root.rglob("*.json"))
    }


def topohub_terms(name: str) -> Terms:
    folder, _, _ = name.partition("/")
    return _BY_TOPOHUB_FOLDER.get(folder, _TOPOHUBS_OWN)


def terms_of_creator(creator: object) -> Terms | None:
    """Return the terms that the `Creator` attribute of a GML or GraphML file implies, if any."""
    return TOPOLOGY_ZOO if "topology zoo" in str(creator).lower() else None


def recognised_terms(name: str, link_ends: Iterable[tuple[str, str]]) -> Terms | None:
    """Return the terms of the public network that this one is, by its TopoHub name or its links.

    A file's format proves nothing: people write their own networks in SNDlib's format, and SNDlib's
    networks in others.
    """
    if name in topohub_files():
        return topohub_terms(name)
    own = _links(link_ends)
    for public_name, public in _public_links().items():
        if _is_copy(own, public):
            return topohub_terms(public_name)
    return None


def _links(link_ends: Iterable[tuple[str, str]]) -> Links:
    return frozenset(frozenset((a.casefold(), b.casefold())) for a, b in link_ends)


def _is_copy(own: Links, public: Links) -> bool:
    """Tell whether a network is a copy of a public one, with at most a few links changed.

    Nodes that are merely numbered can match by chance, so such a copy may not add any link.
    """
    common = own & public
    if len(common) < 0.8 * max(len(own), len(public)):
        return False
    numbered = all(_MERELY_NUMBERED.fullmatch(name) for link in common for name in link)
    return own <= public if numbered else True


@cache
def _public_links() -> dict[str, Links]:
    """Return the links of each SNDlib and Topology Zoo network, by its name in TopoHub."""
    found = {}
    for name, path in topohub_files().items():
        if name.startswith(_RECOGNISED_FOLDERS):
            network = json.loads(path.read_bytes())
            label = {node["id"]: str(node.get("name", node["id"])) for node in network["nodes"]}
            ends = ((label[edge["source"]], label[edge["target"]]) for edge in network["edges"])
            found[name] = _links(ends)
    return found
