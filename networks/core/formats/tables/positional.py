"""Lists without a header that qnet understands, whose columns are taken by their position."""

import math

from experimentdb.core.errors import count, quoted
from networks.core.choices import TableShape
from networks.core.formats.draft import Draft, Role
from networks.core.formats.tables.counts import check_row_count, could_be_bare_link, counts_list
from networks.core.formats.tables.headers import (
    Column,
    Header,
    choices_for,
    columns_of,
    lists_pairs,
)
from networks.core.formats.tables.layouts import (
    MOST_TITLE_ROWS,
    Layout,
    is_comment,
    without_comment_mark,
    without_total,
)
from networks.core.formats.text.delimited import Row
from networks.core.formats.text.numerals import is_number, rough_number
from networks.core.formats.words.meanings import meaning_of, measured_kind, squeezed, unit_of
from networks.core.formats.words.units import is_unit

_VALUE_TITLES = {Role.NETWORK: "km", Role.DEMANDS: "demand"}
_NODE_TYPES = (
    "core",
    "metro",
    "access",
    "edge",
    "backbone",
    "roadm",
    "ila",
    "router",
    "switch",
    "pop",
)
_VALUE_COLUMN = 2


def without_header(
    all_rows: list[Row], role: Role, draft: Draft, only_sheet: bool
) -> Layout | None:
    """Take the columns as source, target and value, or as node and transceivers."""
    rows = [row for row in all_rows if not is_comment(row)]
    if has_numbered_ends(role, draft):
        return _as_numbered(rows, role, draft)
    kinds = ["node", "transceivers"] if role is Role.TRANSCEIVERS else ["source", "target", "value"]
    start = _first_complete_record(rows, len(kinds))
    if start is not None:
        start = _include_incomplete_records(rows, start, len(kinds))
    elif only_sheet and role is Role.NETWORK and _are_bare_pairs(rows):
        kinds = ["source", "target"]
        start = int(_has_lone_first_pair(rows))
    else:
        return None
    if "target" in kinds and _starts_with_counts(rows[start:], draft):
        start += 1
    if not (records := without_total(rows[start:], draft)):
        return None

    titles = _titles_above(records[0], all_rows)
    header = {kind: [Column(number, kind)] for number, kind in enumerate(kinds) if kind != "value"}
    if "value" in kinds:
        header |= _value_column(titles, role, draft)
    too_wide = next((row for row in records if len(row.cells) > len(kinds)), None)
    if too_wide and not _third_cells_have_a_unit(records, titles):
        if not only_sheet:
            return None
        _refuse_flattened_matrices(records, draft)
        raise draft.error(
            f"the row has {len(too_wide.cells)} cells and no header says which are {', '.join(kinds)}; "
            f"name them by title or number, as in --column {kinds[0]}=2{_why_no_matrix(records)}",
            too_wide.place,
        )
    if role is Role.NETWORK:
        _refuse_list_of_nodes(records, draft)
    read_as = ", ".join(columns[0].title for columns in header.values())
    draft.warn(
        f"no header is recognised; from {records[0].place} on the columns are read as {read_as}"
    )
    check_row_count(rows[:start], len(records), draft)
    return Layout(header, Row(records[0].place, titles.cells), records)


def _starts_with_counts(rows: list[Row], draft: Draft) -> bool:
    """Tell whether the first row counts the nodes and the other rows, and warn of the choice."""
    first, *others = rows
    if not counts_list(first, others):
        return False
    if could_be_bare_link(first, others):
        draft.warn(
            f"{first.place} is read as a link; if it counts the nodes and the rows, begin it with #"
        )
        return False
    draft.warn(
        f"{first.place} is taken to count the nodes and the rows; "
        "if it is one of the rows, give the table a header"
    )
    return True


def _refuse_flattened_matrices(records: list[Row], draft: Draft) -> None:
    """A series of traffic matrices often has one in each line, perhaps after its time."""
    width = len(records[0].cells)
    size = math.isqrt(width)
    if size < 3 or width - size**2 > 1 or any(len(row.cells) != width for row in records):
        return
    values = [row.cells[width - size**2 :] for row in records]
    has_diagonals = not any(rough_number(cell) for row in values for cell in row[:: size + 1])
    fits_network = draft.network is not None and len(draft.network.sites) == size
    if all(map(is_number, values[0])) and (has_diagonals or fits_network):
        raise draft.error(
            f"each line looks like a flattened {size} × {size} matrix; "
            f"give one matrix, as {size} lines of {size} numbers",
            records[0].place,
        )


def _why_no_matrix(records: list[Row]) -> str:
    """The end of a message about a table that is no list, if it holds only numbers."""
    if not all(is_number(cell) for row in records[:MOST_TITLE_ROWS] for cell in row.cells):
        return ""
    width = max(len(row.cells) for row in records)
    if width == len(records):
        return ""
    return f". It is no matrix either, with {count(len(records), 'row')} of {width} numbers"


def _titles_above(first: Row, rows: list[Row]) -> Row:
    """Return the row above the first record if it is as wide, and so a header in unknown words."""
    number = rows.index(first)
    above = without_comment_mark(rows[number - 1], first) if number else Row(first.place, [])
    is_as_wide = len(above.cells) == len(first.cells) or (
        len(above.cells) > len(first.cells) and not is_comment(rows[number - 1])
    )
    return above if is_as_wide else Row(first.place, [])


def _third_cells_have_a_unit(records: list[Row], titles: Row) -> bool:
    """Then they are the values, even in a wider table."""
    has_titled_unit = is_unit(unit_of(str(titles.cell(_VALUE_COLUMN))))
    return has_titled_unit or all(is_unit(str(row.cell(_VALUE_COLUMN + 1))) for row in records)


def _value_column(titles: Row, role: Role, draft: Draft) -> Header:
    """Even a title that is not understood may state the unit, and with it what the values are."""
    title = str(titles.cell(_VALUE_COLUMN))
    for choice in choices_for(role, draft):
        is_this_column = squeezed(choice.title) in (str(_VALUE_COLUMN + 1), squeezed(title))
        if choice.kind in ("km", "size") and is_this_column:
            draft.choices_met.add(choice)
            return {
                choice.kind: [
                    Column(_VALUE_COLUMN, title or _VALUE_TITLES[role], choice.meaning(title).unit)
                ]
            }
    unit = title if is_unit(title) else unit_of(title)
    meaning = meaning_of(title)
    kind = meaning.kind if meaning and meaning.kind in ("km", "size") else None
    kind = kind or measured_kind(unit, prefers_rates=role is Role.DEMANDS)
    if kind or unit:
        return {kind or "value": [Column(_VALUE_COLUMN, title, unit)]}
    return {"value": [Column(_VALUE_COLUMN, _VALUE_TITLES[role])]}


def has_numbered_ends(role: Role, draft: Draft) -> bool:
    """Whether --column gives the ends by number, and is not meant for the other file alone."""
    own = choices_for(role, draft)
    if not {"source", "target"} <= {choice.kind for choice in own if choice.title.isdecimal()}:
        return False
    measures = [choice for choice in draft.options.column if choice.kind in ("km", "size")]
    return not measures or any(choice in own for choice in measures)


def _as_numbered(rows: list[Row], role: Role, draft: Draft) -> Layout | None:
    """The records begin with the first row that has a number. A row above it may give titles."""
    with_numbers = (
        number
        for number, row in enumerate(rows[:MOST_TITLE_ROWS])
        if len(row.cells) > 2 and any(map(is_number, row.cells))
    )
    start = next(with_numbers, 0)
    if not rows:
        return None
    titles = _titles_above(rows[start], rows)
    padded = Row(titles.place, [titles.cell(number) for number in range(len(rows[start].cells))])
    header, met = columns_of(padded, choices_for(role, draft), role)
    if not lists_pairs(header):
        return None
    draft.choices_met |= met
    return Layout(header, titles, without_total(rows[start:], draft))


def _refuse_list_of_nodes(records: list[Row], draft: Draft) -> None:
    """In such a list every first cell differs, and the second is no node but a type, a name or a number."""
    firsts = {row.cell(0) for row in records}
    seconds = {row.cell(1) for row in records}
    could_be_nodes = len(firsts) == len(records) > 1 and firsts.isdisjoint(seconds)
    if draft.options.table == TableShape.LIST or not could_be_nodes:
        return
    are_types = all(squeezed(str(cell)) in _NODE_TYPES for cell in seconds)
    are_numbers = all(map(is_number, seconds)) and not any(map(is_number, firsts))
    # As links they would be a star around each second cell, with nothing between the stars.
    falls_apart = len(seconds) > 1 and (len(records) > 2 or are_numbers)
    if are_types or falls_apart:
        raise draft.error(
            f"looks like a list of nodes, such as {quoted(records[0].cell(0))}, and not of links; "
            "if its rows are links, give it a header or --table list",
            records[0].place,
        )


def _has_lone_first_pair(rows: list[Row]) -> bool:
    """Two words that no other row has are a header, such as `Von;Nach`."""
    first, *others = rows
    names = {cell for row in others for cell in row.cells}
    return (
        len(others) > 1 and names.isdisjoint(first.cells) and not any(map(is_number, first.cells))
    )


def _first_complete_record(rows: list[Row], width: int) -> int | None:
    """Find the first row of `width` cells that ends in a number, or failing that, a wider one with one."""
    complete = [
        number
        for number, row in enumerate(rows[:MOST_TITLE_ROWS])
        if any(map(is_number, row.cells[width - 1 :]))
    ]
    if not complete:
        return None
    return next((number for number in complete if len(rows[number].cells) == width), complete[0])


def _include_incomplete_records(rows: list[Row], start: int, width: int) -> int:
    """Move the start up over rows that name a node of the records: those are not titles."""
    name_columns = width - 1
    names = {cell for row in rows[start:] for cell in row.cells[:name_columns]}
    while start > 0:
        above = rows[start - 1].cells
        if len(above) <= 1 or names.isdisjoint(above[:name_columns]):
            break
        start -= 1
    return start


def _are_bare_pairs(rows: list[Row]) -> bool:
    return len(rows) > 1 and all(len(row.cells) == 2 for row in rows)
