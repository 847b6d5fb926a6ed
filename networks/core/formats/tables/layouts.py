"""Finding the header and the records of a list among a sheet's rows."""

from itertools import takewhile
from typing import NamedTuple

from networks.core.formats.draft import Draft, Role
from networks.core.formats.tables.headers import Header, has_value_title, header_of
from networks.core.formats.tables.shapes import (
    filled_on_diagonal,
    is_clearly_a_matrix,
    names_a_total,
)
from networks.core.formats.text.delimited import Row
from networks.core.formats.text.numerals import is_number
from networks.core.formats.words.stated_units import is_other_length, is_other_rate
from networks.core.formats.words.units import is_unit

MOST_TITLE_ROWS = 50
"""How many rows of titles and notes may stand above a table."""


class Layout(NamedTuple):
    """The columns and records of a table."""

    header: Header
    header_row: Row
    """Where the file has no header, a row without cells at the place of the first record."""
    records: list[Row]


def is_comment(row: Row) -> bool:
    """Tell whether the row starts with #. A name such as "#1" starts no comment."""
    first = str(row.cells[0])
    return first.startswith("#") and not first[1:].isdecimal()


def without_margin(rows: list[Row]) -> list[Row]:
    """Drop the empty columns to the left of a table. A lone title may stand in them."""
    first_filled = []
    for row in rows[: 2 * MOST_TITLE_ROWS]:
        filled = [column for column, cell in enumerate(row.cells) if cell != ""]
        if len(filled) > 1 or row.cells[filled[0]] in ("0", 0, "-"):  # Those begin a matrix.
            first_filled.append(filled[0])
    margin = min(first_filled, default=0)
    if not margin:
        return rows
    if any(cell != "" for row in rows[MOST_TITLE_ROWS:] for cell in row.cells[:margin]):
        return rows
    return [Row(row.place, row.cells[margin:]) for row in rows if row.cells[margin:]]


def with_header(rows: list[Row], role: Role, draft: Draft) -> Layout | None:
    """Find the first row that is a header, and take the rows below it as records."""
    for number, candidate in enumerate(rows[:MOST_TITLE_ROWS]):
        candidate = without_comment_mark(candidate, rows[-1])
        header = header_of(candidate, rows, role, draft)
        if not header:
            continue
        below = rows[number + 1 :]
        if is_comment(candidate) and (
            not _fits_next_row(candidate, below) or _begins_with_a_header(below, role, draft)
        ):
            continue
        # Files that were joined together repeat their header.
        records = [row for row in below if row.cells != candidate.cells and not is_comment(row)]
        if records and (units := _row_of_units(records[0], header)):
            header = _with_units(header, units)
            del records[0]
        records = without_total(records, draft)
        _refuse_surplus_numbers(records, len(candidate.cells), draft)
        return Layout(header, candidate, records)
    return None


def is_list_under_a_comment(rows: list[Row], role: Role, draft: Draft) -> bool:
    """Tell whether the last of the leading comments is the header of the rows below it.

    Above a matrix it is rather prose, such as "# traffic from row to column".
    """
    comments = len(list(takewhile(is_comment, rows)))
    below = rows[comments : comments + MOST_TITLE_ROWS]
    if not (comments and below):
        return False
    titles = without_comment_mark(rows[comments - 1], below[0])
    header = header_of(titles, rows, role, draft) if _fits_next_row(titles, below) else None
    if header is None or is_clearly_a_matrix(rows[comments:], role, draft):
        return False
    return 2 * filled_on_diagonal(below) > len(titles.cells)


def without_comment_mark(row: Row, record: Row) -> Row:
    """The # of a commented header may be a cell of its own, above no column."""
    if row.cells[0] == "#" and len(row.cells) > len(record.cells):
        return Row(row.place, row.cells[1:])
    return row


def _row_of_units(row: Row, header: Header) -> dict[int, str]:
    """Return the unit of each column, if this is a second row of the header such as `,,[km]`."""
    if any(map(is_number, row.cells)):
        return {}
    measured = [
        column.number for kind in ("km", "size", "value") for column in header.get(kind, ())
    ]
    words = {
        number: str(row.cell(number)).strip("()[] ").removeprefix("in ") for number in measured
    }
    return {
        number: word
        for number, word in words.items()
        if is_unit(word) or is_other_length(word) or is_other_rate(word)
    }


def _with_units(header: Header, units: dict[int, str]) -> Header:
    return {
        kind: [
            column._replace(unit=column.unit or units.get(column.number, "")) for column in columns
        ]
        for kind, columns in header.items()
    }


def _fits_next_row(comment: Row, below: list[Row]) -> bool:
    """Tell whether a record of the same width follows, so that the comment can be its header."""
    return bool(below) and len(below[0].cells) == len(comment.cells) and not is_comment(below[0])


def _begins_with_a_header(rows: list[Row], role: Role, draft: Draft) -> bool:
    """Ends alone do not show one, since nodes may be called `N1` and `N2`."""
    header = header_of(rows[0], rows, role, draft)
    return header is not None and has_value_title(header, rows[1:3])


def _refuse_surplus_numbers(records: list[Row], width: int, draft: Draft) -> None:
    for row in records:
        if len(row.cells) > width and is_number(row.cells[width]):
            raise draft.error(
                "the row has more cells than the header; "
                "is a decimal comma or a name's comma unquoted?",
                row.place,
            )


def without_total(rows: list[Row], draft: Draft) -> list[Row]:
    """Drop a last row that sums up the others."""
    if not rows:
        return rows
    last = rows[-1]
    if names_a_total(last.cells[0]) and last.cell(1) in ("", "-"):
        draft.warn(f"the total in {last.place} is ignored")
        return rows[:-1]
    return rows
