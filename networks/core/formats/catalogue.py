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
    kind, _, name = source.partition(":")
    draft = Draft(source)
    if kind == "grid":
        if not (name.isdecimal() and len(name) < 10):
            raise InputError("give the number of nodes, from grid:3 to grid:16", source)
        read_node_link(scenario_document(grid(int(name), seed)), draft)
        return draft
    known = topohub_files()
    if name not in known:
        by_ending = [key for key in known if key.lower().endswith(f"/{name.lower()}")]
        hint = did_you_mean(by_ending[0] if by_ending else name, known)
        raise InputError(f"TopoHub has no such network{hint or '; try sndlib/polska'}", source)
    read_node_link(json.loads(known[name].read_bytes()), draft)
    draft.name = name
    draft.terms = topohub_terms(name)
    # TopoHub documents its lengths as km, and its other attributes are its own business.
    draft.warnings = [text for text in draft.warnings if "dropped" in text]
    return draft
