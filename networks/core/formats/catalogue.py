"""Networks that need no file: grid:N and topohub:NAME."""

import json

from experimentdb.core.errors import InputError, did_you_mean
from networks.core.formats.draft import Draft
from networks.core.formats.nodelink import read_node_link, scenario_document
from networks.core.formats.sources import topohub_files, topohub_terms
from networks.core.generated.grid import grid


def is_catalogued(source: object) -> bool:
    return isinstance(source, str) and source.startswith(("grid:", "topohub:"))


def read_catalogued(source: str, seed: int) -> Draft:
    """Read grid:N or topohub:NAME. The seed is for the grid's random demands."""
    catalogue, _, name = source.partition(":")
    if catalogue == "grid":
        return _read_grid(source, name, seed)
    return _read_topohub(source, name)


def _read_grid(source: str, size: str, seed: int) -> Draft:
    if not (size.isdecimal() and len(size) < 10):
        raise InputError("give the number of nodes, from grid:3 to grid:16", source)
    draft = Draft(source)
    read_node_link(scenario_document(grid(int(size), seed)), draft)
    return draft


def _read_topohub(source: str, name: str) -> Draft:
    known = topohub_files()
    if name not in known:
        by_ending = [key for key in known if key.lower().endswith(f"/{name.lower()}")]
        hint = did_you_mean(by_ending[0] if by_ending else name, known)
        raise InputError(f"TopoHub has no such network{hint or '; try sndlib/polska'}", source)
    draft = Draft(source)
    read_node_link(json.loads(known[name].read_bytes()), draft)
    draft.name = name
    draft.terms = topohub_terms(name)
    # Warnings about units and unknown keys do not apply: TopoHub documents its lengths as km.
    draft.warnings = [text for text in draft.warnings if "dropped" in text]
    return draft
