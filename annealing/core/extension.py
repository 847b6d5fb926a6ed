"""Extending a study: its last document, with some keys changed."""

from typing import Any

from annealing.core.design import READING

Document = dict[str, Any]
"""The keys of a study file."""

_SCALE = "reads_scaled_by"


def values_in_cells(document: Document, key: str) -> list[Any]:
    """The values of a key that its cells set for themselves; none where all take the document's."""
    cells = _cells(document)
    if not any(key in cell for cell in cells):
        return []
    given = [cell.get(key, document.get(key, [])) for cell in cells]
    return list(dict.fromkeys(value for one in given for value in _listed(one)))


def shared_values(document: Document, key: str) -> list[Any]:
    """The values of a key that hold for all cells, with reads as they were drawn."""
    if values_in_cells(document, key):
        return []
    values = _listed(document.get(key, []))
    if key == "reads":
        return [max(round(reads * document.get(_SCALE, 1)), 1) for reads in values]
    return values


def on_stored_networks(document: Document, scenarios: list[int]) -> Document:
    """A document that names files, with the scenarios that were read from them in their place.

    The site opens no files. Where cells name their own networks, it cannot tell which is which.
    """
    names = _listed(document.get("network", []))
    names_files = any(
        isinstance(document.get(key), str) for key in ("demands", "transceivers")
    ) or any(not name.startswith(("grid:", "topohub:", "scenario:")) for name in names)
    if not (names_files and scenarios) or values_in_cells(document, "network"):
        return document
    kept = {key: value for key, value in document.items() if key not in READING}
    return kept | {"network": [f"scenario:{pk}" for pk in scenarios]}


def extended(document: Document, changes: Document) -> tuple[Document, float]:
    """The document in which the changes hold for every cell, and the factor for its reads.

    A change to None removes the key. Cells that then differ only in their reads become one, with
    the most reads of any.
    """
    scale = 1 if "reads" in changes else document.get(_SCALE, 1)
    result = {k: v for k, v in (document | changes).items() if v is not None and k != _SCALE}
    if cells := _cells(document):
        result["cells"] = _without(cells, set(changes), result.get("reads", 0))
    return result, scale


def _without(cells: list[Document], keys: set[str], usual_reads: Any) -> list[Document]:
    if not any(keys & cell.keys() for cell in cells):
        return cells
    by_setting: dict[str, list[Document]] = {}
    for cell in cells:
        kept = {key: value for key, value in cell.items() if key not in keys}
        setting = sorted((key, str(value)) for key, value in kept.items() if key != "reads")
        by_setting.setdefault(str(setting), []).append(kept)
    return [
        max(alike, key=lambda cell: sum(_listed(cell.get("reads", usual_reads))))
        for alike in by_setting.values()
    ]


def _cells(document: Document) -> list[Document]:
    """With their keys spelled as the document's own are."""
    return [
        {key.lower().replace("-", "_"): value for key, value in cell.items()}
        for cell in document.get("cells") or ()
    ]


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]
