"""Finds the table in each sheet of a workbook or text file, and hands it to its reader.

A table is either a `Matrix` or a `RecordTable`, which has one node, link or demand per row.
"""

from itertools import chain, islice, takewhile
from typing import NamedTuple

from experimentdb.core.errors import quoted
from networks.core.formats.draft import Draft, Role
from networks.core.formats.tables import gnpy_workbook, layouts, positional
from networks.core.formats.tables.header_line import header_line_of
from networks.core.formats.tables.headers import header_of
from networks.core.formats.tables.lists import read_nodes, read_pairs
from networks.core.formats.tables.matrix import Matrix, read_matrix
from networks.core.formats.tables.records import RecordTable
from networks.core.formats.tables.shapes import find_matrix, is_clearly_a_matrix
from networks.core.formats.text.delimited import Row, Sheet
from networks.core.formats.text.numerals import Numerals

_NUMERIC_KINDS = (
    "km",
    "size",
    "value",
    "quantity",
    "longitude",
    "latitude",
    "x",
    "y",
    "transceivers",
)
_MOST_COMMENTS = 100
_DEMAND_SHEET_WORDS = ("demand", "traffic", "service")


class _FoundTable(NamedTuple):
    table: RecordTable | Matrix
    numerals: Numerals
    captions: list[str]
    role: Role
    sheet: str


def read_tables(sheets: list[Sheet], role: Role, draft: Draft) -> None:
    """Add the table of every sheet to the draft."""
    tables = _find_tables(sheets, role, draft)
    lists = [found.table for found in tables if isinstance(found.table, RecordTable)]
    is_gnpy = any(map(gnpy_workbook.has_gnpy_titles, lists))
    has_lengths = any(not table.lists_nodes and "km" in table.header for table in lists)
    # Nodes come first, whatever the order of the sheets, because links refer to them.
    node_types: dict[str, str] = {}
    for nodes in lists:
        if nodes.lists_nodes:
            node_types |= read_nodes(nodes, draft, uses_types=is_gnpy)
    for table, numerals, captions, sheet_role, sheet in tables:
        links_before = len(draft.links)
        if isinstance(table, Matrix):
            read_matrix(table, numerals, captions, sheet_role, draft)
        elif table.lists_nodes:
            continue
        elif gnpy_workbook.lists_spans(table, node_types):
            gnpy_workbook.read_spans(table, node_types, draft)
        elif has_lengths and not table.has_measures and (is_gnpy or sheet_role is Role.NETWORK):
            draft.warn(f"the sheet {quoted(sheet)} holds no lengths or demands and is ignored")
        else:
            read_pairs(table, sheet_role, draft)
        if 0 < links_before < len(draft.links):
            raise draft.error("a second table of links begins; keep one", table.rows[0].place)


def _find_tables(sheets: list[Sheet], role: Role, draft: Draft) -> list[_FoundTable]:
    only_sheet = len(sheets) == 1
    tables = []
    for sheet in sheets:
        named_for_demands = any(word in sheet.name.lower() for word in _DEMAND_SHEET_WORDS)
        sheet_role = Role.DEMANDS if named_for_demands and not only_sheet else role
        if found := _find_table(sheet, sheet_role, draft, only_sheet):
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


def _find_table(sheet: Sheet, role: Role, draft: Draft, only_sheet: bool) -> _FoundTable | None:
    """Look for a matrix, then for records under a header, then for records without one."""
    sheet = _with_header_split_anew(sheet, role, draft)
    rows = layouts.without_margin(sheet.rows)
    uncommented = [row for row in rows if not layouts.is_comment(row)]
    may_be_matrix = role is not Role.TRANSCEIVERS and not positional.has_numbered_ends(role, draft)
    may_be_matrix = may_be_matrix and not layouts.is_list_under_a_comment(rows, role, draft)
    if may_be_matrix and (matrix := find_matrix(uncommented, role, draft)):
        cells = (cell for row in matrix.rows for cell in row.cells)
        captions = _captions(sheet, matrix.rows[0])
        return _FoundTable(
            matrix, Numerals(cells, sheet.delimiter, draft), captions, role, sheet.name
        )

    layout = layouts.with_header(rows, role, draft) or positional.without_header(
        rows, role, draft, only_sheet
    )
    if layout is None:
        return None
    numeric = [column.number for kind in _NUMERIC_KINDS for column in layout.header.get(kind, ())]
    cells = (row.cell(column) for row in layout.records for column in numeric)
    numerals = Numerals(cells, sheet.delimiter, draft)
    captions = _captions(sheet, layout.header_row)
    table = RecordTable(layout.header, layout.header_row, layout.records, numerals, captions)
    return _FoundTable(table, numerals, captions, role, sheet.name)


def _with_header_split_anew(sheet: Sheet, role: Role, draft: Draft) -> Sheet:
    """Try another delimiter on the line above the records, unless a header or a matrix follows it."""
    if not (line := header_line_of(sheet)):
        return sheet
    below = [row for row in sheet.rows[line.number + 1 :] if not layouts.is_comment(row)]
    if header_of(below[0], below, role, draft) or is_clearly_a_matrix(below, role, draft):
        return sheet
    return line.put_into(sheet)


def _captions(sheet: Sheet, first: Row) -> list[str]:
    """Return the sheet's name, the text of each row above this one, and the first comments."""
    above = takewhile(lambda row: row.place != first.place, sheet.rows)
    comments = islice(filter(layouts.is_comment, sheet.rows), _MOST_COMMENTS)
    return [sheet.name, *(" ".join(map(str, row.cells)).strip() for row in chain(above, comments))]
