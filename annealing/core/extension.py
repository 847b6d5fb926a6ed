"""Extending a study on the site: its last document, with some keys changed.

The site opens no files and imports no samplers. It uses what the study has stored in their place.
"""

import json
from collections.abc import Sequence
from typing import Any

from annealing.core.design import READING_KEYS, SCALE_KEY, Document
from annealing.core.registry import SamplerEntry
from experimentdb.core.errors import InputError, quoted

_NETWORKS_WITHOUT_FILES = ("grid:", "topohub:", "scenario:")


def values_in_cells(document: Document, key: str) -> list[Any]:
    """Return the values that a key takes in the `[[cells]]` tables, or [] if none of them sets it."""
    tables = _cell_tables(document)
    if not any(key in table for table in tables):
        return []
    shared = document.get(key, [])
    values = (value for table in tables for value in _as_list(table.get(key, shared)))
    return list(dict.fromkeys(values))


def shared_values(document: Document, key: str) -> list[Any]:
    """Return the values of a key that hold for all cells. Reads are given after scaling."""
    if values_in_cells(document, key):
        return []
    values = _as_list(document.get(key, []))
    if key == "reads":
        scale = document.get(SCALE_KEY, 1)
        return [max(round(reads * scale), 1) for reads in values]
    return values


def on_stored_networks(document: Document, scenario_ids: list[int]) -> Document:
    """Replace the files that a document names with the scenarios that were read from them.

    If `[[cells]]` tables name their own networks, nothing says which scenario belongs to which
    table. The document is then returned as it is.
    """
    if not (_names_files(document) and scenario_ids) or values_in_cells(document, "network"):
        return document
    kept = {key: value for key, value in document.items() if key not in READING_KEYS}
    return kept | {"network": [f"scenario:{pk}" for pk in scenario_ids]}


def _names_files(document: Document) -> bool:
    if any(isinstance(document.get(key), str) for key in ("demands", "transceivers")):
        return True
    networks = _as_list(document.get("network", []))
    return any(not name.startswith(_NETWORKS_WITHOUT_FILES) for name in networks)


def sampler_among(known: Sequence[SamplerEntry], written: str) -> SamplerEntry:
    """Return the known sampler that a document means by `package.module:Class key=value`.

    Nothing is imported. A file may reach the class through another module than its stored name
    does, or spell the parameters differently, so the class's name and the values decide.
    """
    same_name = [sampler for sampler in known if sampler.name == written]
    wanted = _class_and_parameters(written)
    matches = same_name or [one for one in known if _class_and_parameters(one.name) == wanted]
    if len(matches) != 1:
        raise InputError(
            f"{quoted(written)} is not among the samplers that this study has run here, and the "
            "site imports no others; leave it out, or run the study's file with `qnet study`"
        )
    return matches[0]


def _class_and_parameters(sampler: str) -> tuple[str, dict[str, object]]:
    reference, *assignments = sampler.split()
    parameters = {}
    for assignment in assignments:
        key, _, value = assignment.partition("=")
        try:
            parameters[key] = json.loads(value)
        except ValueError:
            parameters[key] = value
    _, _, class_name = reference.partition(":")
    return class_name, parameters


def extended(document: Document, changes: Document) -> tuple[Document, float]:
    """Return the document in which the changes hold for every cell, and the factor for its reads.

    A change to None removes the key. Reads that are changed are taken as they are, and not scaled.
    """
    scale = 1 if "reads" in changes else document.get(SCALE_KEY, 1)
    result = {
        key: value
        for key, value in (document | changes).items()
        if value is not None and key != SCALE_KEY
    }
    if tables := _cell_tables(document):
        result["cells"] = _without_keys(tables, set(changes), result.get("reads", 0))
    return result, scale


def _without_keys(
    tables: list[Document], keys: set[str], shared_reads: int | list[int]
) -> list[Document]:
    """Remove keys from `[[cells]]` tables.

    Of the tables that then differ only in their reads, the one with the most reads is kept.
    """
    if not any(keys & table.keys() for table in tables):
        return tables
    by_setting: dict[str, list[Document]] = {}
    for table in tables:
        kept = {key: value for key, value in table.items() if key not in keys}
        setting = sorted((key, str(value)) for key, value in kept.items() if key != "reads")
        by_setting.setdefault(str(setting), []).append(kept)

    def total_reads(table: Document) -> int:
        return sum(_as_list(table.get("reads", shared_reads)))

    return [max(alike, key=total_reads) for alike in by_setting.values()]


def _cell_tables(document: Document) -> list[Document]:
    """Return the `[[cells]]` tables, with their keys spelled as those at the top are."""
    return [
        {key.lower().replace("-", "_"): value for key, value in table.items()}
        for table in document.get("cells") or ()
    ]


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]
