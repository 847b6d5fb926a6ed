"""A table's header: the kind of each column, by its title or by --column."""

import re
from itertools import dropwhile
from typing import NamedTuple

from experimentdb.core.errors import quoted
from networks.core.formats.draft import Draft, Role
from networks.core.formats.text.delimited import Cell, Row, label_text
from networks.core.formats.text.numerals import is_number
from networks.core.formats.words.meanings import (
    ColumnChoice,
    Evidence,
    Meaning,
    meaning_of,
    measured_kind,
    squeezed,
    words_of,
)

MOST_COLUMNS = 100
_SAMPLE_ROWS = 200
_ONLY_OF_DEMANDS = ("size", "quantity", "bidirectional", "protected")


class Column(NamedTuple):
    number: int
    title: str
    unit: str = ""
    evidence: Evidence = Evidence.TITLE


Header = dict[str, list[Column]]
"""The columns of each kind, from the left."""


def choices_for(role: Role, draft: Draft) -> list[ColumnChoice]:
    """Those of --column that can apply here. So `km=value` leaves a file of demands alone."""
    other_kinds = _ONLY_OF_DEMANDS if role is Role.NETWORK else ("km",)
    return [choice for choice in draft.options.column if choice.kind not in other_kinds]


def header_of(row: Row, table: list[Row], role: Role, draft: Draft) -> Header | None:
    """Return this row of the table as the header of links, demands or nodes, if it is one."""
    # Ends are chosen by number only in a table without a header, lest any row pass for one.
    choices = [
        choice
        for choice in choices_for(role, draft)
        if not (choice.title.isdecimal() and choice.kind in ("source", "target", "node"))
    ]
    header, met = columns_of(row, choices, role)
    if not lists_pairs(header) and not _lists_nodes(header):
        return None
    if any(map(is_number, row.cells[:MOST_COLUMNS])) and _is_a_record(row, header, table, draft):
        return None
    draft.choices_met |= met
    return header


def _is_a_record(row: Row, header: Header, table: list[Row], draft: Draft) -> bool:
    """Tell a record such as `N1,N2,2027` from a header such as `from,to,2027`.

    A record's ends are nodes of the network, or are named like those of other rows.
    So may a header's be, as in `A,Z,km,2027`, and then another of its titles tells.
    """
    kinds = ("source", "target") if lists_pairs(header) else ("node",)
    columns = [column.number for kind in kinds for column in header[kind]]
    titles = [label_text(row.cell(number)) for number in columns]
    others = [other for other in table[:_SAMPLE_ROWS] if other.cells != row.cells]
    names = {_stem(other.cell(number)) for other in others for number in columns}
    if table[-1] is row or any(map(is_number, titles)):
        return True
    below = list(dropwhile(lambda other: other.place != row.place, table[:_SAMPLE_ROWS]))[1:3]
    if _has_chosen_title(row, draft) or has_value_title(header, below):
        return False
    return any(_stem(title) in names for title in titles) or bool(
        draft.network and any(map(draft.network.knows, titles))
    )


def _has_chosen_title(row: Row, draft: Draft) -> bool:
    """Whether --column names one of the cells. A small number rather counts the columns."""
    numbers = {str(number + 1) for number in range(len(row.cells))}
    chosen = {squeezed(choice.title) for choice in draft.options.column} - numbers
    return any(squeezed(label_text(cell)) in chosen for cell in row.cells)


def has_value_title(header: Header, below: list[Row]) -> bool:
    """Whether a word such as `km` heads numbers. In `A,B,100,km` it is a record's unit."""
    return any(
        not is_number(column.title)
        and column.evidence is not Evidence.OPTION
        and any(is_number(record.cell(column.number)) for record in below)
        for kind in ("km", "size", "value")
        for column in header.get(kind, ())
    )


def _stem(name: Cell) -> str:
    """Return what "Site A" and "Site 12" have in common. All single letters have the same stem."""
    return re.sub(r"(?<=\D)\d+$|\b[^\W\d]$", "#", label_text(name).casefold())


def columns_of(
    titles_row: Row, choices: list[ColumnChoice], role: Role
) -> tuple[Header, set[ColumnChoice]]:
    """Return the columns under these titles, and the choices that found theirs."""
    titles = [without_comment_sign(label_text(cell)) for cell in titles_row.cells[:MOST_COLUMNS]]
    meanings = [_meaning_in_role(title, role) for title in titles]
    met = set()
    for choice in choices:
        for number in _chosen_columns(choice, titles):
            meanings[number] = choice.meaning(titles[number])
            met.add(choice)
    return _without_doubtful(_by_kind(titles, meanings)), met


def without_comment_sign(title: str) -> str:
    return title if title.startswith("# of ") else title.lstrip("# ")


def _chosen_columns(choice: ColumnChoice, titles: list[str]) -> list[int]:
    wanted = squeezed(choice.title)
    by_title = [
        number
        for number, title in enumerate(titles)
        if wanted in (squeezed(title), squeezed(title.partition("(")[0]))
    ]
    return by_title or [number for number in range(len(titles)) if choice.title == str(number + 1)]


def _meaning_in_role(title: str, role: Role) -> Meaning | None:
    """Weak evidence counts only for what the file was given as. A link's capacity is no demand."""
    if not (meaning := meaning_of(title)):
        return None
    holds_demands = role is Role.DEMANDS
    if meaning.kind == "value" and (kind := measured_kind(meaning.unit, holds_demands)):
        meaning = meaning._replace(kind=kind)
    if meaning.kind == "size" and not holds_demands and meaning.evidence < Evidence.TITLE:
        return meaning if {"demand", "traffic"} & set(words_of(title)) else None
    if meaning.kind == "km" and holds_demands and meaning.evidence is Evidence.HINT:
        return None
    return meaning


def _by_kind(titles: list[str], meanings: list[Meaning | None]) -> Header:
    header: Header = {}
    for number, (title, meaning) in enumerate(zip(titles, meanings, strict=True)):
        if meaning:
            column = Column(number, title or f"column {number + 1}", meaning.unit, meaning.evidence)
            header.setdefault(meaning.kind, []).append(column)
    return header


def _without_doubtful(header: Header) -> Header:
    """Keep, of each kind, the columns with the strongest evidence."""
    has_values = bool(header.keys() & {"km", "size", "value"})
    for end in ("source", "target"):
        # A single letter, as in "u,v,km", counts only beside values and if no word names that end.
        named = [
            column
            for column in header.get(end, ())
            if len(column.title) > 1 or column.evidence is Evidence.OPTION
        ]
        if named or not has_values:
            header[end] = named
    if not lists_pairs(header) and "transceivers" not in header:
        header["transceivers"] = [
            one for one in header.get("quantity", ()) if squeezed(one.title) == "count"
        ]
    return {kind: _strongest(kind, columns) for kind, columns in header.items() if columns}


def _strongest(kind: str, columns: list[Column]) -> list[Column]:
    """A well-named column without a unit does not outweigh one that states a unit."""
    if kind == "unit":
        return columns
    evidence = max(column.evidence for column in columns)
    best = [column for column in columns if column.evidence is evidence]
    if evidence is Evidence.TITLE and not any(column.unit for column in best):
        best += (column for column in columns if column.evidence is Evidence.WORDS and column.unit)
    return best


def lists_pairs(header: Header) -> bool:
    return bool(header.get("source") and header.get("target"))


def _lists_nodes(header: Header) -> bool:
    return "node" in header and bool(header.keys() & {"longitude", "x", "transceivers", "type"})


def only(header: Header, kind: str, row: Row, draft: Draft) -> Column | None:
    """Return the one column of this kind, or None. Two columns of one kind are an error."""
    columns = header.get(kind, [])
    if len(columns) > 1:
        titles = " and ".join(quoted(column.title) for column in columns[:2])
        word = {
            "km": "length",
            "size": "demand",
            "value": "demand" if draft.network else "length",
        }.get(kind, kind)
        cause = f"the columns {titles} mean the same; choose one with --column {word}=TITLE"
        raise draft.error(cause, row.place)
    return columns[0] if columns else None
