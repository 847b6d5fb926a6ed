"""Square matrices of lengths or demands, with or without labels."""

import unicodedata
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from experimentdb.core.errors import quoted
from networks.core.formats.delimited import Cell, Row
from networks.core.formats.draft import Draft, Role, Site
from networks.core.formats.numerals import Numerals, is_number
from networks.core.formats.units import UnitLookup, gbps_per, km_per
from networks.core.model import caps

_NO_VALUE = ("", "-", "–", "—")
_MOST_TITLE_ROWS = 20


@dataclass
class Matrix:
    rows: list[Row]
    """The rows of values, without their labels."""
    row_labels: list[Cell] | None = None
    column_labels: list[Cell] | None = None
    corner: str = ""
    """The text above the row labels, which may state a unit."""


class _Entry(NamedTuple):
    value: float
    place: str


_Entries = dict[tuple[Cell, Cell], _Entry]
"""The values above 0, by the labels of their row and column."""


def find_matrix(rows: list[Row]) -> Matrix | None:
    """Return the matrix that the rows hold, if any. Rows of titles may stand above it."""
    for start in range(min(len(rows) - 1, _MOST_TITLE_ROWS)):
        top = rows[start]
        body = rows[start + 1 :]
        if matrix := _labelled_on_both_sides(top, body):
            return matrix
        if _is_row_of_names(top, len(body)) and _is_square(body):
            return Matrix(body, row_labels=top.cells, column_labels=top.cells)
        if _is_square(rows[start:]):
            return Matrix(rows[start:])
        if len(top.cells) > 2 and all(map(is_number, top.cells[2:])):
            break  # A list of records has begun.
    return None


def _is_row_of_names(row: Row, size: int) -> bool:
    """Tell whether the row consists of `size` different names, none of them a number."""
    names = set(row.cells) - {""}
    return len(names) == len(row.cells) == size and not any(map(is_number, row.cells))


def _folded(label: Cell) -> str:
    """Return the form in which labels are compared, whatever their case or cell type."""
    text = f"{label:.15g}" if isinstance(label, float) else label
    return unicodedata.normalize("NFC", text).casefold()


def _is_value(cell: Cell) -> bool:
    return cell in _NO_VALUE or is_number(cell)


def _labelled_on_both_sides(top: Row, body: list[Row]) -> Matrix | None:
    """Return the matrix if the top row and the first column hold mostly the same labels.

    The top row may begin with a corner cell, or directly with the first label.
    """
    row_labels = {_folded(row.cells[0]): row.cells[0] for row in body[: caps.NODES + 1]}
    corner = top.cells[0]
    has_corner = _folded(corner) not in row_labels
    labels = top.cells[1:] if has_corner else top.cells
    if len(body) < 2 or len(labels) < 2 or "" in labels or (has_corner and is_number(corner)):
        return None

    shared = len({_folded(label) for label in labels} & row_labels.keys())
    all_shared = shared == len(labels) == len(body)
    # A blank corner is a strong sign of a matrix, so one shared label then suffices.
    enough_shared = shared > 0 if corner == "" else 2 * shared > len(labels)
    ends_in_values = all(map(_is_value, body[-1].cells[1:]))
    if not (all_shared or (has_corner and enough_shared and ends_in_values)):
        return None
    if not has_corner and max(len(row.cells) for row in body) <= len(labels):
        return None  # The rows have no room for a label beside their values.
    return Matrix(
        rows=[Row(row.place, row.cells[1:]) for row in body],
        row_labels=[row.cells[0] for row in body],
        column_labels=[row_labels.get(_folded(label), label) for label in labels],
        corner=str(corner) if has_corner else "",
    )


def _is_square(rows: list[Row]) -> bool:
    """Tell whether the rows are a square of values. Their last cell may be blank."""
    size = len(rows)
    if size < 2 or not size - 1 <= max(len(row.cells) for row in rows) <= size:
        return False
    first, second = rows[:2]
    if not all(map(_is_value, first.cells + second.cells)):
        return False
    # Three columns of numbers are also a list; only an empty diagonal tells them apart.
    if all(str(row.cell(i)).strip("0.,-–—") == "" for i, row in enumerate(rows)):
        return True
    return size > 3 and len(first.cells) == size and len(second.cells) >= size - 1


def read_matrix(matrix: Matrix, numerals: Numerals, role: Role, draft: Draft) -> None:
    """Add the values to the draft: as link lengths in a network's file, otherwise as demands."""
    caps.at_most(len(matrix.rows), caps.NODES, "nodes", draft.file)
    holds_lengths = role is Role.NETWORK
    # Without labels, numbers from 1 name new nodes, and numbers from 0 index known ones.
    first_number = 1 if holds_lengths else 0
    numbers: list[Cell] = [str(first_number + i) for i in range(len(matrix.rows))]
    sources = matrix.row_labels or numbers
    targets = matrix.column_labels or numbers
    factor = _corner_factor(matrix.corner, km_per if holds_lengths else gbps_per)
    _refuse_repeated_labels(sources, draft)
    _refuse_repeated_labels(targets, draft)
    entries = _entries(matrix.rows, sources, targets, numerals, factor or Decimal(1), draft)

    if not holds_lengths:
        draft.unlabelled = 0 if matrix.row_labels else len(targets)
        draft.unit = "Gbit/s" if factor else None
        for (source, target), entry in entries.items():
            draft.add_demand(source, target, entry.value, entry.place)
        return

    _require_symmetry(entries, draft)
    if factor is None:
        draft.warn(
            "the matrix is read as link lengths in km; if it is traffic, give it with --demands"
        )
    if not draft.sites:
        for label, row in zip(sources, matrix.rows, strict=True):
            draft.add_site(Site(draft.text(label, "the label", row.place), row.place))
    draft.one_way_links = True
    for (source, target), entry in entries.items():
        draft.add_link(source, target, entry.value, entry.place)


def _corner_factor(corner: str, factor_of: UnitLookup) -> Decimal | None:
    """Return the factor of the first unit that the corner cell names, if it names one."""
    for word in corner.replace("(", " ").replace(")", " ").split():
        if len(word) > 1 and (factor := factor_of(word)):
            return factor
    return None


def _refuse_repeated_labels(labels: list[Cell], draft: Draft) -> None:
    if repeated := [label for label, times in Counter(labels).items() if times > 1]:
        raise draft.error(f"the matrix has the label {quoted(repeated[0])} twice")


def _entries(
    rows: list[Row],
    sources: list[Cell],
    targets: list[Cell],
    numerals: Numerals,
    factor: Decimal,
    draft: Draft,
) -> _Entries:
    size = len(targets)
    entries: _Entries = {}
    for source, row in zip(sources, rows, strict=True):
        width = len(row.cells)
        if width > size or (width < size and not numerals.keeps_blanks):
            raise draft.error(f"the row has {width} values in a matrix of {size}", row.place)
        for column, (target, cell) in enumerate(zip(targets, row.cells, strict=False), 1):
            if cell in _NO_VALUE or cell == "0":
                continue
            place = f"{row.place}, value {column}"
            value = draft.amount(numerals.read(cell, place, factor=factor), "the value", place)
            if value:
                entries[source, target] = _Entry(value, place)
                caps.at_most(len(entries), caps.DEMANDS, "filled cells", draft.file)
    return entries


def _require_symmetry(entries: _Entries, draft: Draft) -> None:
    """Require that lengths fill both halves of the matrix alike, unless each is given once."""
    if not any(a != b and (b, a) in entries for a, b in entries):
        return
    for (a, b), entry in entries.items():
        back = entries[b, a].value if (b, a) in entries else 0
        if back != entry.value:
            raise draft.error(
                f"the matrix is not symmetric: {quoted(a)} to {quoted(b)} is {entry.value:g}, "
                f"and back {back:g}. Mend that if these are km; "
                "if they are traffic, give it with --demands",
                entry.place,
            )
