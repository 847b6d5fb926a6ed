"""A header whose titles are parted by another delimiter than the cells of its records."""

import re
from collections import Counter
from typing import NamedTuple

from networks.core.formats.tables.layouts import is_comment
from networks.core.formats.text.delimited import BLANKS, Row, Sheet
from networks.core.formats.text.numerals import is_number
from networks.core.formats.words.meanings import meaning_of

_TABS = "\t+"
_SINGLE_BLANKS = r"\s+(?![(\[])"
"""A unit in brackets stays with its title."""
_DELIMITERS = (_TABS, ";", r"\|", ",", r"\s{2,}", _SINGLE_BLANKS)


class HeaderLine(NamedTuple):
    number: int
    """Among the sheet's rows."""
    titles: Row

    def put_into(self, sheet: Sheet) -> Sheet:
        rows = sheet.rows.copy()
        rows[self.number] = self.titles
        return sheet._replace(rows=rows)


def header_line_of(sheet: Sheet) -> HeaderLine | None:
    """Return the line directly above the first record, if another delimiter makes titles of it."""
    head = sheet.rows[: len(sheet.first_lines)]
    with_digits = [row for row in head if _has_digits(row) and not is_comment(row)]
    widths = Counter(len(row.cells) for row in with_digits)
    width = max(widths, key=lambda cells: (widths[cells], cells), default=0)
    if width < 2:
        return None
    record = next(row for row in with_digits if len(row.cells) == width)
    if (number := head.index(record) - 1) < 0:
        return None
    above = head[number]
    line = sheet.first_lines[number].strip()
    if len(above.cells) > 1 and (sheet.delimiter != BLANKS or '"' in line):
        return None
    titles = _titles_in(line, record)
    return HeaderLine(number, Row(above.place, [*titles])) if titles else None


def _has_digits(row: Row) -> bool:
    return any(str(cell)[:1].isdecimal() for cell in row.cells)


def _titles_in(line: str, record: Row) -> list[str]:
    """Return a title for each cell of the record, if some delimiter gives them."""
    comment_sign = "#" if line.startswith("#") else ""
    for delimiter in _DELIMITERS:
        # The sign may be the title of a column of numbers.
        for text in (line.lstrip("# "), line.lstrip("# \t")):
            titles = [title.strip(' "') for title in re.split(delimiter, text)]
            if len(titles) == len(record.cells) and not _is_prose(titles, delimiter, record):
                return [comment_sign + titles[0], *titles[1:]]
    return []


def _is_prose(titles: list[str], delimiter: str, record: Row) -> bool:
    """Prose has no tabs. It has commas, and words such as "from" and "to" among others."""
    if delimiter == _TABS:
        return False
    kinds = [meaning.kind if meaning else None for meaning in map(meaning_of, titles)]
    if not {"source", "target"} <= set(kinds):
        return True
    if delimiter != _SINGLE_BLANKS:
        return False
    heads_a_value = any(
        kind in ("km", "size", "value") and is_number(cell)
        for kind, cell in zip(kinds, record.cells, strict=True)
    )
    are_all_known = all(kind or is_number(title) for kind, title in zip(kinds, titles, strict=True))
    return not (heads_a_value or are_all_known)
