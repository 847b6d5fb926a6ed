"""Finds the table in each sheet of a workbook or text file, and tells what it holds.

A table is either a matrix or a `RecordTable`, which has one node, link or demand per row.
"""

from typing import NamedTuple

from experimentdb.core.errors import quoted
from networks.core.formats.delimited import Row, Sheet
from networks.core.formats.draft import Draft, Role
from networks.core.formats.headers import Column, Header, header_of, squeezed
from networks.core.formats.lists import RecordTable, read_gnpy_spans, read_nodes, read_pairs
from networks.core.formats.matrix import Matrix, find_matrix, read_matrix
from networks.core.formats.numerals import Numerals, is_number

_MOST_TITLE_ROWS = 50
"""How many rows of titles and notes may stand above a table."""
_NUMERIC_KINDS = ("km", "size", "value", "longitude", "latitude", "x", "y", "transceivers")
_DEMAND_SHEET_WORDS = ("demand", "traffic", "service")
_VALUE_TITLES = {Role.NETWORK: "km", Role.DEMANDS: "demand", Role.TRANSCEIVERS: "transceivers"}


class _FoundTable(NamedTuple):
    table: RecordTable | Matrix
    numerals: Numerals
    role: Role


class _Layout(NamedTuple):
    """The columns and records of a table."""

    header: Header
    header_row: Row
    """The first record stands in for it where the file has no header."""
    records: list[Row]


def read_tables(sheets: list[Sheet], role: Role, decimal: str | None, draft: Draft) -> None:
    """Add the table of every sheet to the draft. `decimal` is the value of --decimal."""
    tables = _find_tables(sheets, role, decimal, draft)
    # Nodes come first, whatever the order of the sheets, because links refer to them.
    node_types: dict[str, str] = {}
    for found in tables:
        if isinstance(found.table, RecordTable) and found.table.lists_nodes:
            node_types |= read_nodes(found.table, draft)
    for table, numerals, sheet_role in tables:
        links_before = len(draft.links)
        if isinstance(table, Matrix):
            read_matrix(table, numerals, sheet_role, draft)
        elif table.lists_nodes:
            continue
        elif _lists_gnpy_spans(table, node_types):
            read_gnpy_spans(table, node_types, draft)
        else:
            read_pairs(table, sheet_role, draft)
        if 0 < links_before < len(draft.links):
            raise draft.error("a second table of links begins; keep one", table.rows[0].place)


def _lists_gnpy_spans(table: RecordTable, node_types: dict[str, str]) -> bool:
    """GNPy's titles alone prove little: the nodes must have types, or the rows two lengths."""
    if not (table.has_gnpy_titles and node_types):
        return False
    return any(node_types.values()) or len(table.header["km"]) > 1


def _find_tables(
    sheets: list[Sheet], role: Role, decimal: str | None, draft: Draft
) -> list[_FoundTable]:
    only_sheet = len(sheets) == 1
    tables = []
    for sheet in sheets:
        named_for_demands = any(word in sheet.name.lower() for word in _DEMAND_SHEET_WORDS)
        sheet_role = Role.DEMANDS if named_for_demands and not only_sheet else role
        if found := _find_table(sheet, sheet_role, decimal, draft, only_sheet):
            tables.append(found)
        elif not only_sheet:
            draft.warn(
                f"the sheet {quoted(sheet.name)} holds no nodes, links or demands and is ignored"
            )
    if not tables:
        raise draft.error(
            "is in no format that qnet reads: it holds no list of links or demands, and no matrix"
        )
    return tables


def _find_table(
    sheet: Sheet, role: Role, decimal: str | None, draft: Draft, only_sheet: bool
) -> _FoundTable | None:
    """Look for a matrix, then for records under a header, then for records without one."""
    rows = _without_margin(sheet.rows)
    uncommented = [row for row in rows if not _is_comment(row)]
    if role is not Role.TRANSCEIVERS and (matrix := find_matrix(uncommented)):
        cells = (cell for row in matrix.rows for cell in row.cells)
        return _FoundTable(matrix, Numerals(cells, sheet.delimiter, decimal, draft), role)

    layout = _with_header(rows, draft) or _without_header(uncommented, role, draft, only_sheet)
    if layout is None:
        return None
    numeric = [column.number for kind in _NUMERIC_KINDS for column in layout.header.get(kind, ())]
    cells = (row.cell(column) for row in layout.records for column in numeric)
    numerals = Numerals(cells, sheet.delimiter, decimal, draft)
    table = RecordTable(layout.header, layout.header_row, layout.records, numerals)
    return _FoundTable(table, numerals, role)


def _is_comment(row: Row) -> bool:
    """Tell whether the row starts with #. A name such as "#1" starts no comment."""
    first = str(row.cells[0])
    return first.startswith("#") and not first[1:].isdecimal()


def _without_margin(rows: list[Row]) -> list[Row]:
    """Drop the empty columns to the left of a table. A lone title may stand in them."""
    first_filled = []
    for row in rows[: 2 * _MOST_TITLE_ROWS]:
        filled = [column for column, cell in enumerate(row.cells) if cell != ""]
        if len(filled) > 1:
            first_filled.append(filled[0])
    margin = min(first_filled, default=0)
    if not margin:
        return rows
    if any(cell != "" for row in rows[_MOST_TITLE_ROWS:] for cell in row.cells[:margin]):
        return rows
    return [Row(row.place, row.cells[margin:]) for row in rows if row.cells[margin:]]


def _with_header(rows: list[Row], draft: Draft) -> _Layout | None:
    """Find the first row that is a header, and take the rows below it as records."""
    for number, candidate in enumerate(rows[:_MOST_TITLE_ROWS]):
        # The # of a commented header may be a cell of its own, above no column.
        if candidate.cells[0] == "#" and len(candidate.cells) > len(rows[-1].cells):
            candidate = Row(candidate.place, candidate.cells[1:])
        header = header_of(candidate)
        if not header:
            continue
        below = rows[number + 1 :]
        if _is_comment(candidate) and not _fits_next_row(candidate, below):
            continue
        # Files that were joined together repeat their header.
        records = [row for row in below if row.cells != candidate.cells and not _is_comment(row)]
        records = _without_total(records, draft)
        _refuse_surplus_numbers(records, len(candidate.cells), draft)
        return _Layout(header, candidate, records)
    return None


def _fits_next_row(comment: Row, below: list[Row]) -> bool:
    """Tell whether a record of the same width follows, so that the comment can be its header."""
    return bool(below) and len(below[0].cells) == len(comment.cells) and not _is_comment(below[0])


def _refuse_surplus_numbers(records: list[Row], width: int, draft: Draft) -> None:
    for row in records:
        if len(row.cells) > width and is_number(row.cells[width]):
            raise draft.error(
                "the row has more cells than the header; "
                "is a decimal comma or a name's comma unquoted?",
                row.place,
            )


def _without_total(rows: list[Row], draft: Draft) -> list[Row]:
    """Drop a last row that sums up the others."""
    if not rows:
        return rows
    last = rows[-1]
    if squeezed(str(last.cells[0])) in ("total", "totals", "sum") and last.cell(1) == "":
        draft.warn(f"the total in {last.place} is ignored")
        return rows[:-1]
    return rows


def _without_header(rows: list[Row], role: Role, draft: Draft, only_sheet: bool) -> _Layout | None:
    """Take the columns by position: source, target and value, or node and transceivers."""
    kinds = ["node", "transceivers"] if role is Role.TRANSCEIVERS else ["source", "target", "value"]
    start = _first_complete_record(rows, len(kinds))
    if start is not None:
        start = _include_incomplete_records(rows, start, len(kinds))
    elif only_sheet and role is Role.NETWORK and _are_bare_pairs(rows):
        kinds = ["source", "target"]
        start = 0
    else:
        return None

    records = _without_total(rows[start:], draft)
    if not records:
        return None
    if too_wide := next((row for row in records if len(row.cells) > len(kinds)), None):
        if not only_sheet:
            return None
        raise draft.error(
            f"the row has {len(too_wide.cells)} cells "
            f"and no header says which are {', '.join(kinds)}",
            too_wide.place,
        )
    titles = [_VALUE_TITLES[role] if kind == "value" else kind for kind in kinds]
    draft.warn(
        f"no header is recognised; from {records[0].place} on "
        f"the columns are read as {', '.join(titles)}"
    )
    _check_announced_count(rows[:start], len(records), draft)
    header = {
        kind: [Column(number, title, unit="km" if title == "km" else "")]
        for number, (kind, title) in enumerate(zip(kinds, titles, strict=True))
    }
    return _Layout(header, records[0], records)


def _first_complete_record(rows: list[Row], width: int) -> int | None:
    """Find the first row that ends in a number and has `width` cells, or failing that, more."""
    complete = [
        number
        for number, row in enumerate(rows[:_MOST_TITLE_ROWS])
        if len(row.cells) >= width and is_number(row.cells[-1])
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


def _check_announced_count(title_rows: list[Row], records: int, draft: Draft) -> None:
    """Some edge lists begin with two lines that give the numbers of nodes and of links."""
    lone_cells = [str(row.cells[0]) for row in title_rows if len(row.cells) == 1]
    counts = [cell for cell in lone_cells if cell.isdecimal()]
    if len(counts) != 2:
        return
    _, announced = counts
    if announced != str(records):
        draft.warn(f"the file announces {announced[:20]} rows and holds {records}")
