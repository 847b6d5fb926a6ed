"""Extending a study on the site: its last document, with some keys changed.

The site opens no files and imports no samplers. It uses what the study has stored in their place.
"""

import json
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from annealing.core.settings.samplers import SamplerEntry
from annealing.core.studies.design import READING_KEYS, SCALE_KEY, Document
from experimentdb.core.errors import InputError, quoted
from experimentdb.core.ids import number_in

_STORED = "scenario:"
_NETWORKS_WITHOUT_FILES = ("grid:", "topohub:", _STORED)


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

    A `scenario:ID` that is none of the study's may be an id of another installation. All networks
    are then left out, so that the user has to name them.
    """
    if names_other_scenarios(document, scenario_ids):
        return _without_networks(document)
    if not (_names_files(document) and scenario_ids) or values_in_cells(document, "network"):
        return document
    kept = {key: value for key, value in document.items() if key not in READING_KEYS}
    return kept | {"network": [f"{_STORED}{pk}" for pk in scenario_ids]}


def names_other_scenarios(document: Document, scenario_ids: Collection[int]) -> bool:
    """Tell whether any `scenario:ID` in the document is not one of these."""
    names = values_in_cells(document, "network") or shared_values(document, "network")
    return any(_is_stored(name) and _scenario_id(name) not in scenario_ids for name in names)


def with_scenario_ids(document: Document, new_ids: Mapping[int, int]) -> Document:
    """Give each `scenario:ID` its new id. One that has none becomes `scenario:unknown`."""

    def renamed(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(renamed, value))
        if not _is_stored(value):
            return value
        return f"{_STORED}{new_ids.get(_scenario_id(value), 'unknown')}"

    result = dict(document)
    for key, value in document.items():
        if key.strip().lower() == "network":
            result[key] = renamed(value)
        elif key == "cells" and value:
            result[key] = [with_scenario_ids(table, new_ids) for table in value]
    return result


def _is_stored(network: str) -> bool:
    return network.strip().startswith(_STORED)


def _scenario_id(network: str) -> int:
    """Return 0, which no row has, where the name holds no number."""
    return number_in(network.strip().removeprefix(_STORED)) or 0


def _without_networks(document: Document) -> Document:
    result = {key: value for key, value in document.items() if key != "network"}
    if tables := _cell_tables(document):
        result["cells"] = _without_keys(tables, {"network"}, document.get("reads", 0))
    return result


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
