"""Finds the table in each sheet, and tells what it holds."""

from experimentdb.core.errors import quoted
from networks.core.formats.delimited import Row, Sheet
from networks.core.formats.draft import Draft, Role
from networks.core.formats.headers import Column, Header, header_of, squeezed
from networks.core.formats.lists import Listing, read_gnpy_spans, read_nodes, read_pairs
from networks.core.formats.matrix import Matrix, find_matrix, read_matrix
from networks.core.formats.numerals import Numerals, is_number

_MOST_TITLES = 50
_NUMERIC = ("km", "size", "value", "longitude", "latitude", "x", "y", "transceivers")
_DEMAND_SHEETS = ("demand", "traffic", "service")


def read_tables(sheets: list[Sheet], role: Role, decimal: str | None, draft: Draft) -> None:
    tables: list[tuple[Listing | Matrix, Numerals, Role]] = []
    for sheet in sheets:
        named = any(word in sheet.name.lower() for word in _DEMAND_SHEETS)
        own_role = Role.DEMANDS if named and len(sheets) > 1 else role
        if found := _find_table(sheet, own_role, decimal, draft, alone=len(sheets) == 1):
            tables.append((*found, own_role))
        elif len(sheets) > 1:
            draft.warn(
                f"the sheet {quoted(sheet.name)} holds no nodes, links or demands and is ignored"
            )
    if not tables:
        raise draft.error(
            "is in no format that qnet reads: it holds no list of links or demands, and no matrix"
        )

    types: dict[str, str] = {}
    for table, _, _ in tables:
        if isinstance(table, Listing) and "target" not in table.header:
            types |= read_nodes(table, draft)
    for table, numerals, own_role in tables:
        links_before = len(draft.links)
        if isinstance(table, Matrix):
            read_matrix(table, numerals, own_role, draft)
        elif "target" not in table.header:
            continue
        elif table.is_gnpy and (any(types.values()) or (types and len(table.header["km"]) > 1)):
            read_gnpy_spans(table, types, draft)
        else:
            read_pairs(table, own_role, draft)
        if 0 < links_before < len(draft.links):
            raise draft.error("a second table of links begins; keep one", table.rows[0].place)


def _find_table(
    sheet: Sheet, role: Role, decimal: str | None, draft: Draft, alone: bool
) -> tuple[Listing | Matrix, Numerals] | None:
    rows = _without_margin(sheet.rows)
    records = [row for row in rows if not _is_comment(row)]
    if role is not Role.TRANSCEIVERS and (matrix := find_matrix(records)):
        cells = (cell for row in matrix.rows for cell in row.cells)
        return matrix, Numerals(cells, sheet.delimiter, decimal, draft)
    found = _with_header(rows, draft) or _without_header(records, role, draft, alone)
    if not found:
        return None
    header, head, body = found
    columns = [column.number for kind in _NUMERIC for column in header.get(kind, ())]
    numerals = Numerals(
        (row.cell(k) for row in body for k in columns), sheet.delimiter, decimal, draft
    )
    return Listing(header, head, body, numerals), numerals


def _is_comment(row: Row) -> bool:
    """A name such as "#1" starts no comment."""
    first = str(row.cells[0])
    return first.startswith("#") and not first[1:].isdecimal()


def _without_margin(rows: list[Row]) -> list[Row]:
    wide = [row for row in rows[: 2 * _MOST_TITLES] if sum(cell != "" for cell in row.cells) > 1]
    margin = min((next(k for k, c in enumerate(row.cells) if c != "") for row in wide), default=0)
    if not margin or any(cell != "" for row in rows[_MOST_TITLES:] for cell in row.cells[:margin]):
        return rows
    return [Row(row.place, row.cells[margin:]) for row in rows if row.cells[margin:]]


def _with_header(rows: list[Row], draft: Draft) -> tuple[Header, Row, list[Row]] | None:
    for start, head in enumerate(rows[:_MOST_TITLES]):
        # A commented header's mark may stand apart, above no column.
        if head.cells[0] == "#" and len(head.cells) > len(rows[-1].cells):
            head = Row(head.place, head.cells[1:])
        if not (header := header_of(head)) or (
            _is_comment(head) and not _fits(head, rows[start + 1 :])
        ):
            continue
        body = [
            row for row in rows[start + 1 :] if row.cells != head.cells and not _is_comment(row)
        ]
        body = _without_total(body, draft)
        for row in body:
            if len(row.cells) > len(head.cells) and is_number(row.cells[len(head.cells)]):
                cause = "the row has more cells than the header; is a decimal comma or a name's comma unquoted?"
                raise draft.error(cause, row.place)
        return header, head, body
    return None


def _fits(head: Row, below: list[Row]) -> bool:
    return bool(below) and len(below[0].cells) == len(head.cells) and not _is_comment(below[0])


def _without_total(rows: list[Row], draft: Draft) -> list[Row]:
    if (
        rows
        and squeezed(str(rows[-1].cells[0])) in ("total", "totals", "sum")
        and rows[-1].cell(1) == ""
    ):
        draft.warn(f"the total in {rows[-1].place} is ignored")
        return rows[:-1]
    return rows


def _without_header(
    rows: list[Row], role: Role, draft: Draft, alone: bool
) -> tuple[Header, Row, list[Row]] | None:
    """Records by position: source, target and value; or node and transceivers."""
    kinds = ("node", "transceivers") if role is Role.TRANSCEIVERS else ("source", "target", "value")
    width = len(kinds)
    full = [
        k
        for k, row in enumerate(rows[:_MOST_TITLES])
        if len(row.cells) >= width and is_number(row.cells[-1])
    ]
    if (
        not full
        and alone
        and role is Role.NETWORK
        and len(rows) > 1
        and all(len(row.cells) == 2 for row in rows)
    ):
        kinds, width, full = kinds[:2], 2, [0]
    if not full:
        return None
    # Above the records stand titles and counts; a row that names one of their nodes is a record.
    start = next((k for k in full if len(rows[k].cells) == width), full[0])
    names = {cell for row in rows[start:] for cell in row.cells[: max(width - 1, 1)]}
    while (
        start
        and len(rows[start - 1].cells) > 1
        and names.intersection(rows[start - 1].cells[: width - 1])
    ):
        start -= 1
    body = _without_total(rows[start:], draft)
    if odd := next((row for row in body if len(row.cells) > width), None):
        if not alone:
            return None
        cause = (
            f"the row has {len(odd.cells)} cells and no header says which are {', '.join(kinds)}"
        )
        raise draft.error(cause, odd.place)
    meant = {Role.NETWORK: "km", Role.DEMANDS: "demand", Role.TRANSCEIVERS: "transceivers"}[role]
    titles = [meant if kind == "value" else kind for kind in kinds]
    draft.warn(
        f"no header is recognised; from {body[0].place} on the columns are read as {', '.join(titles)}"
    )
    counts = [
        str(row.cells[0])
        for row in rows[:start]
        if len(row.cells) == 1 and str(row.cells[0]).isdecimal()
    ]
    if len(counts) == 2 and counts[1] != str(len(body)):
        draft.warn(f"the file announces {counts[1][:20]} rows and holds {len(body)}")
    header = {
        kind: [Column(k, titles[k], "km" if titles[k] == "km" else "")]
        for k, kind in enumerate(kinds)
    }
    return header, body[0], body
